//! Turns pointing and pressing into measures, and into changes to them.

use super::{Pointer, Tool};
use crate::base::geometry::{Polygon, distance_to, length, segments};
use crate::base::phrases::say;
use crate::base::words::{Units, count, grouped};
use crate::plan::{Cost, History, Snapper, Stroke};
use crate::scenario::{Change, Crest, Measure, Shape, World};
use crate::surface::Landscape;
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// A measure can be grabbed from this many tremors away.
const GRAB: f64 = 5.0;

enum Gesture {
    Idle,
    /// Pressed, and waiting for the pointer to reach the ground.
    Armed,
    Sweeping(Stroke),
    Placing(Stroke),
    Moving {
        index: usize,
        from: DVec2,
        by: DVec2,
    },
}

/// What a finished gesture asks for.
pub enum Edit {
    Add(Measure),
    Replace(usize, Measure),
    Remove(usize),
}

pub struct Editor {
    world: Arc<World>,
    pub tool: Tool,
    /// Each tool's height, depth or width.
    sizes: [f64; Tool::ALL.len()],
    /// When new measures are built.
    pub built_at: f64,
    pub selected: Option<usize>,
    /// The point on the ground, and the tremor there in metres.
    hover: Option<(DVec3, f64)>,
    gesture: Gesture,
}

/// What a measure's size is called, its value, and one step of it.
pub fn size_of(measure: &mut Measure) -> Option<(&'static str, &mut f64, f64)> {
    Some(match measure {
        Measure::Sandbags { height, .. }
        | Measure::Wall { crest: Crest::AboveGround(height), .. } => ("high", height, 0.1),
        Measure::Wall { crest: Crest::Level(level), .. }
        | Measure::Earthwork { change: Change::To(level), .. } => ("level", level, 0.1),
        Measure::Earthwork { change: Change::By(by), .. } => {
            if *by < 0.0 {
                ("deep", by, -0.25)
            } else {
                ("high", by, 0.25)
            }
        }
        Measure::Basin { depth, .. } => ("deep", depth, 0.25),
        Measure::Breach { width, .. } => ("wide", width, 2.0),
        Measure::BlockPipe { .. } | Measure::SealManhole { .. } => return None,
    })
}

fn resized(mut measure: Measure, steps: i32) -> Measure {
    let Some((name, size, step)) = size_of(&mut measure) else { return measure };
    let changed = ((*size + step * f64::from(steps)) * 100.0).round() / 100.0;
    if name == "level" || (0.99..=200.0).contains(&(changed / step)) {
        *size = changed;
    }
    measure
}

fn size_text(mut measure: Measure, units: Units) -> Option<String> {
    Some(match size_of(&mut measure)? {
        ("level", level, _) => say!("at {}", units.length(*level)),
        (name, size, _) => format!("{} {}", units.length(size.abs()), say!(name)),
    })
}

impl Editor {
    pub fn new(world: &Arc<World>) -> Self {
        Self {
            world: world.clone(),
            tool: Tool::offered(world)[0],
            sizes: [0.8, 1.5, 1.5, -1.5, 2.0, 12.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            built_at: 0.0,
            selected: None,
            hover: None,
            gesture: Gesture::Idle,
        }
    }

    pub fn cursor(&self) -> Option<DVec3> {
        self.hover.map(|(at, _)| at)
    }

    pub fn is_busy(&self) -> bool {
        !matches!(self.gesture, Gesture::Idle)
    }

    pub fn is_placing(&self) -> bool {
        matches!(self.gesture, Gesture::Placing(_))
    }

    pub fn cancel(&mut self) {
        (self.gesture, self.selected) = (Gesture::Idle, None);
    }

    pub fn point(&mut self, pointer: Option<Pointer>, landscape: &Landscape) {
        self.hover = pointer.and_then(|Pointer { ray, tremor }| {
            let at = landscape.pick(ray)?;
            Some((at, (tremor * at.distance(ray.origin)).max(self.world.grid.cell / 50.0)))
        });
        let Some((at, tremor)) = self.on_grid() else { return };
        match &mut self.gesture {
            Gesture::Idle => {}
            Gesture::Armed => self.gesture = Gesture::Sweeping(Stroke::begin(at, tremor)),
            Gesture::Sweeping(stroke) => stroke.sweep_to(at),
            Gesture::Placing(stroke) => stroke.aim_at(at),
            Gesture::Moving { from, by, .. }
                if *by != DVec2::ZERO || from.distance(at) > 2.0 * tremor =>
            {
                *by = ((at - *from) * 100.0).round() / 100.0;
            }
            Gesture::Moving { .. } => {}
        }
    }

    fn on_grid(&self) -> Option<(DVec2, f64)> {
        self.hover
            .map(|(at, tremor)| (at.truncate(), tremor))
            .filter(|(at, _)| self.world.grid.bounds().contains(*at))
    }

    pub fn press(&mut self, plan: &[Measure]) -> Option<Edit> {
        let Some((at, tremor)) = self.on_grid() else {
            if !self.is_busy()
                && !self.tool.is_for_a_point()
                && !matches!(self.tool, Tool::Select | Tool::Erase)
            {
                self.gesture = Gesture::Armed;
            }
            return None;
        };
        if let Gesture::Placing(stroke) = &mut self.gesture {
            return stroke.place_corner(at).then(|| self.finish(plan))?;
        }
        self.selected = None;
        match self.tool {
            Tool::Erase => return grabbed(plan, at, tremor).map(Edit::Remove),
            Tool::Select => {
                self.selected = grabbed(plan, at, tremor);
                self.gesture = self.selected.map_or(Gesture::Idle, |index| Gesture::Moving {
                    index,
                    from: at,
                    by: DVec2::ZERO,
                });
            }
            tool if tool.is_for_a_point() => {
                return self.ghost(plan).filter(|new| !plan.contains(new)).map(Edit::Add);
            }
            _ => self.gesture = Gesture::Sweeping(Stroke::begin(at, tremor)),
        }
        None
    }

    pub fn release(&mut self, plan: &[Measure]) -> Option<Edit> {
        match &self.gesture {
            // A click that went nowhere is the first corner of a line.
            Gesture::Sweeping(stroke) if !stroke.has_moved() => {
                self.gesture = Gesture::Placing(stroke.clone())
            }
            Gesture::Placing(_) => {}
            _ => return self.finish(plan),
        }
        None
    }

    pub fn finish(&mut self, plan: &[Measure]) -> Option<Edit> {
        let ghost = self.is_busy().then(|| self.ghost(plan)).flatten();
        match std::mem::replace(&mut self.gesture, Gesture::Idle) {
            Gesture::Moving { index, .. } => ghost.map(|moved| Edit::Replace(index, moved)),
            _ => ghost.map(Edit::Add),
        }
    }

    pub fn resize(&mut self, steps: i32, plan: &[Measure]) -> Option<Edit> {
        if let Some(index) = self.selected {
            let changed = resized(plan[index].clone(), steps);
            return (changed != plan[index]).then_some(Edit::Replace(index, changed));
        }
        let mut sample = resized(self.make(vec![DVec2::ZERO, DVec2::X])?, steps);
        self.sizes[self.tool as usize] = *size_of(&mut sample)?.1;
        None
    }

    /// The size that [`Self::resize`] would change, such as "0.8 m high".
    pub fn size_text(&self, plan: &[Measure]) -> Option<String> {
        let selected = self.selected.map(|index| plan[index].clone());
        selected
            .or_else(|| self.make(vec![DVec2::ZERO, DVec2::X]))
            .and_then(|measure| size_text(measure, self.world.units))
    }

    /// The measure as it would be if the gesture ended now.
    pub fn ghost(&self, plan: &[Measure]) -> Option<Measure> {
        let snapper = Snapper { world: &self.world, measures: plan };
        match &self.gesture {
            Gesture::Sweeping(stroke) | Gesture::Placing(stroke) => {
                self.make(stroke.line(&snapper)?)
            }
            Gesture::Moving { index, by, .. } if *by != DVec2::ZERO => {
                let mut moved = plan[*index].clone();
                moved.shift(*by);
                moved.bounds().overlaps(self.world.grid.bounds()).then_some(moved)
            }
            Gesture::Idle if self.tool == Tool::Breach => {
                let (at, tremor) = self.on_grid()?;
                self.make(vec![snapper.snap_to_barrier(at, GRAB * tremor)])
            }
            Gesture::Idle if self.tool.is_for_a_point() => {
                let (at, sewer) = (self.on_grid()?.0, self.world.sewer.as_ref()?);
                let (_, distance) = if self.tool == Tool::Block {
                    sewer.link_near(at)
                } else {
                    sewer.manhole_near(at)
                }?;
                (distance <= self.reach()?.max(4.0))
                    .then(|| self.make(vec![at])?.in_sewer(&self.world).ok())?
            }
            _ => None,
        }
    }

    /// How far from the cursor something can be grabbed, in metres.
    pub fn reach(&self) -> Option<f64> {
        self.hover.map(|(_, tremor)| GRAB * tremor)
    }

    /// Such as "42 m long, 0.8 m high, 1,950 bags".
    pub fn describe(&self, measure: &Measure) -> String {
        let cost = Cost::of(std::slice::from_ref(measure), &self.world);
        let units = self.world.units;
        let long = say!(
            "{} {} long, ",
            (length(&measure.outlines()[0]) / units.metres()).round(),
            units.symbol()
        );
        let size = size_text(measure.clone(), units).unwrap_or_default();
        match measure {
            Measure::Sandbags { .. } => {
                format!("{long}{size}, {}", count(cost.bags as usize, "bag", "bags"))
            }
            Measure::Wall { .. } => format!("{long}{size}"),
            Measure::Earthwork { .. } => {
                say!("{}{}, {} m³ of earth", long, size, grouped(cost.earth_m3 as u64))
            }
            Measure::Basin { .. } => {
                say!("{}, holds {} m³", size, grouped(cost.earth_m3 as u64))
            }
            Measure::Breach { .. } => size,
            Measure::BlockPipe { pipe, .. } => say!("Block pipe {}", pipe),
            Measure::SealManhole { manhole, .. } => say!("Seal manhole {}", manhole),
        }
    }

    fn make(&self, line: Vec<DVec2>) -> Option<Measure> {
        let (size, built_at) = (self.sizes[self.tool as usize], self.built_at);
        Some(match self.tool {
            Tool::Sandbags => Measure::Sandbags { line, height: size, built_at },
            Tool::Wall => Measure::Wall { line, crest: Crest::AboveGround(size), built_at },
            Tool::Levee | Tool::Trench => {
                let width = (4.0 * size.abs()).max(2.0 * self.world.grid.cell).round();
                Measure::Earthwork {
                    line,
                    width: width.max(1.0),
                    change: Change::By(size),
                    built_at,
                }
            }
            Tool::Basin => Measure::Basin { area: enclosed(line), depth: size, built_at },
            Tool::Breach => {
                Measure::Breach { at: line[0], width: size, starts_at: built_at, takes: 60.0 }
            }
            Tool::Block => Measure::BlockPipe { pipe: String::new(), at: Some(line[0]), built_at },
            Tool::Seal => {
                Measure::SealManhole { manhole: String::new(), at: Some(line[0]), built_at }
            }
            Tool::Select | Tool::Erase | Tool::Stand => return None,
        })
    }
}

/// A line that goes round something is its outline, and a straight one is the radius of a circle.
fn enclosed(line: Vec<DVec2>) -> Shape {
    let outline = Polygon::outline(line.clone());
    if outline.area() > 0.03 * length(&line).powi(2) {
        return Shape::Polygon(outline.rings.concat());
    }
    let radius = line.iter().map(|point| point.distance(line[0])).fold(0.0, f64::max);
    Shape::Circle { center: line[0], radius: (radius * 100.0).ceil() / 100.0 }
}

fn grabbed(plan: &[Measure], at: DVec2, tremor: f64) -> Option<usize> {
    let distance = |measure: &Measure| {
        let outlines = measure.outlines();
        let to_line = distance_to(outlines.iter().flat_map(|line| segments(line)), at);
        match measure {
            Measure::Earthwork { width, .. } => (to_line - width / 2.0).max(0.0),
            Measure::Basin { .. }
            | Measure::Breach { .. }
            | Measure::BlockPipe { .. }
            | Measure::SealManhole { .. }
                if Polygon::new(outlines.clone()).contains(at) =>
            {
                to_line.min(tremor)
            }
            _ => to_line,
        }
    };
    let near =
        plan.iter().map(distance).enumerate().filter(|(_, distance)| *distance <= GRAB * tremor);
    near.rev().min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

impl Edit {
    pub fn apply(self, history: &mut History) {
        match self {
            Self::Add(measure) => history.add(measure),
            Self::Replace(index, measure) => history.replace(index, measure),
            Self::Remove(index) => history.remove(index),
        }
    }
}
