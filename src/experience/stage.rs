//! Builds scenes, and keeps what need not be built again for the next one.

use super::{BuildingState, Layer, Mark, Scene, Spill, Style};
use crate::base::geometry::nearest_on_segment;
use crate::base::tiles::Tiles;
use crate::plan::{Span, Works};
use crate::scenario::{Measure, Reconstruction, World};
use crate::sewer::Readings;
use crate::surface::{Flood, Landscape, Paged, Relief, Sheet};
use crate::timeline::{Frame, Harm, Outcome, Peak, Run};
use std::sync::{Arc, OnceLock};

/// Water this far above a crest is shown as spilling, in metres.
const SPILLING: f32 = 0.005;
const LOWEST_BARRIER: f32 = 0.05;

/// A plan's outcome, with outcomes of the same exactness to hold it against.
#[derive(Clone, Default)]
pub struct Results {
    pub outcome: Option<Arc<Outcome>>,
    pub without_measures: Option<Arc<Outcome>>,
    pub other_plan: Option<Arc<Outcome>>,
    pub is_preview: bool,
}

struct Overlay {
    layer: Layer,
    made_from: [Arc<Outcome>; 2],
    values: Arc<Paged<f32>>,
}

pub struct Stage {
    works: Works,
    changes: Vec<f64>,
    /// How many of the changes the landscape includes.
    epoch: Option<usize>,
    landscape: Arc<Landscape>,
    sheets: Vec<(Frame, Arc<Sheet>)>,
    next: Option<(Frame, Arc<OnceLock<Arc<Sheet>>>)>,
    flood: Option<Flood>,
    sewer: Option<Arc<Readings>>,
    overlay: Option<Overlay>,
}

impl Stage {
    pub fn new(world: &Arc<World>, filter: Reconstruction) -> Self {
        let (works, relief) = (Works::new(world, &[]), Arc::new(Relief::new(world, filter)));
        let landscape = Arc::new(Landscape::new(world, &relief, &works, 0.0));
        Self {
            changes: works.changes(),
            works,
            epoch: Some(0),
            landscape,
            sheets: Vec::new(),
            next: None,
            flood: None,
            sewer: None,
            overlay: None,
        }
    }

    pub fn landscape(&self) -> &Arc<Landscape> {
        &self.landscape
    }

    /// Without a run, the water of the last scene stays, so that the flood never blinks.
    pub fn scene(
        &mut self,
        plan: &[Measure],
        time: f64,
        run: Option<&Run>,
        results: &Results,
        style: Style,
    ) -> Scene {
        self.set_landscape(plan, time);
        if let Some((run, (frames, blend))) =
            run.and_then(|run| Some((run, run.frames_around(time)?)))
        {
            let has_moved_on = self
                .sheets
                .last()
                .is_some_and(|(last, _)| Arc::ptr_eq(&last.water, &frames[0].water));
            let sheets = frames.each_ref().map(|frame| self.sheet(run, frame));
            if has_moved_on {
                self.prepare_the_next(run, &frames[1]);
            }
            self.sheets.retain(|(_, kept)| sheets.iter().any(|sheet| Arc::ptr_eq(sheet, kept)));
            self.flood = Some(Flood { sheets, blend });
            self.sewer = run.sewer_at(&self.landscape.world, time).map(Arc::new);
        }
        let spill = |span| spill(span, self.flood.as_ref()?, &self.landscape);
        Scene {
            spills: self.landscape.spans.iter().filter_map(spill).collect(),
            landscape: self.landscape.clone(),
            flood: self.flood.clone(),
            sewer: self.sewer.clone(),
            overlay: self.overlay(results, style.layer),
            style,
            rain: self.landscape.world.rain_at(time),
            buildings: self
                .buildings(results, if style.layer.is_of_whole_event() { f64::MAX } else { time }),
            planned: plan
                .iter()
                .filter(|m| {
                    m.starts_at() > time || m.is_in_sewer() || matches!(m, Measure::Breach { .. })
                })
                .cloned()
                .collect(),
            ghost: None,
            selected: None,
            cursor: None,
            beams: Vec::new(),
            marks: Default::default(),
            fade: 0.0,
            seconds: 0.0,
        }
    }

    fn set_landscape(&mut self, plan: &[Measure], time: f64) {
        let (world, relief) = (self.landscape.world.clone(), self.landscape.relief.clone());
        if self.works.measures()[world.defences.len()..] != *plan {
            self.works = Works::new(&world, plan);
            (self.changes, self.epoch) = (self.works.changes(), None);
        }
        let epoch = self.changes.partition_point(|&change| change <= time);
        if self.epoch.replace(epoch) != Some(epoch) {
            self.landscape = Arc::new(Landscape::new(&world, &relief, &self.works, time));
            (self.sheets, self.next) = (Vec::new(), None);
        }
    }

    fn sheet(&mut self, run: &Run, frame: &Frame) -> Arc<Sheet> {
        if let Some((_, sheet)) =
            self.sheets.iter().find(|(known, _)| Arc::ptr_eq(&known.water, &frame.water))
        {
            return sheet.clone();
        }
        let next = self.next.take_if(|(next, _)| Arc::ptr_eq(&next.water, &frame.water));
        let make = || Arc::new(Sheet::new(&run.water(frame), &self.landscape));
        let sheet = next.map_or_else(make, |(_, promised)| promised.get_or_init(make).clone());
        self.sheets.push((frame.clone(), sheet.clone()));
        sheet
    }

    /// Beside the display's thread, since a sheet takes about as long as a headset's frame.
    fn prepare_the_next(&mut self, run: &Run, after: &Frame) {
        let Some(frame) = run.frame_after(after) else { return };
        let (frame, promised) = self.next.insert((frame.clone(), Arc::default())).clone();
        let (run, landscape) = (run.clone(), self.landscape.clone());
        rayon::spawn(move || {
            promised.get_or_init(|| Arc::new(Sheet::new(&run.water(&frame), &landscape)));
        });
    }

    fn overlay(&mut self, results: &Results, layer: Layer) -> Option<Arc<Paged<f32>>> {
        let own = results.outcome.clone().filter(|_| layer.is_overlay())?;
        let other =
            if layer == Layer::Difference { results.other_plan.clone()? } else { own.clone() };
        let made_from = [own, other];
        let is_current = |known: &Overlay| {
            known.layer == layer
                && known
                    .made_from
                    .iter()
                    .zip(&made_from)
                    .all(|(a, b)| Arc::ptr_eq(&a.peaks, &b.peaks))
        };
        self.overlay.take_if(|known| !is_current(known));
        let make = || {
            let [own, other] = &made_from;
            let of_peaks = |value: fn(Peak) -> f32| {
                Tiles::from_fn(own.peaks.grid, own.peaks.ids.clone(), |cell| {
                    [value(own.peak(cell))]
                })
            };
            let values = match layer {
                Layer::Difference => own.deeper_than(other),
                Layer::Arrival => {
                    of_peaks(|peak| peak.arrival().map_or(0.0, |time| time.max(1e-3)))
                }
                _ => of_peaks(|peak| peak.depth),
            };
            Overlay { layer, values: Arc::new(Paged::from_tiles(&values)), made_from }
        };
        Some(self.overlay.get_or_insert_with(make).values.clone())
    }

    /// A building is marked from the moment that the water reaches it, or would have.
    fn buildings(&self, results: &Results, time: f64) -> Vec<BuildingState> {
        let by_now = |harm: Harm| harm.is_flooded && f64::from(harm.arrival.unwrap_or(0.0)) <= time;
        let state = |index: usize| {
            let harm = |outcome: &Option<Arc<Outcome>>| {
                outcome.as_ref().map(|outcome| outcome.buildings[index])
            };
            let mark = match (harm(&results.outcome), harm(&results.without_measures)) {
                (Some(now), Some(before)) if by_now(now) && !before.is_flooded => Mark::NewlyHarmed,
                (Some(now), _) if by_now(now) => Mark::Flooded,
                (Some(now), Some(before)) if !now.is_flooded && by_now(before) => Mark::Saved,
                _ => Mark::Dry,
            };
            let harm = harm(&results.outcome).unwrap_or_default();
            let cell = harm.cell.filter(|_| by_now(harm));
            let now = || {
                self.flood
                    .as_ref()?
                    .sample(&self.landscape, self.landscape.world.grid.centre(cell?))
            };
            let highest = || results.outcome.as_ref()?.peak(cell?).level();
            let levels =
                [now().map(|water| water.level), highest()].map(|level| level.unwrap_or(-1e6));
            BuildingState { mark, damage: harm.damage as f32, levels }
        };
        (0..self.landscape.world.buildings.len()).map(state).collect()
    }
}

fn spill(span: &Span, flood: &Flood, landscape: &Landscape) -> Option<Spill> {
    let [from, to] = span.ends;
    let (middle, left) = (from.midpoint(to), (to - from).perp().normalize_or_zero());
    let crest = span.crests[0].midpoint(span.crests[1]);
    flood.may_reach(crest, middle).then_some(())?;
    let level = |side: f64| {
        let at = middle + left * side * 0.1 * landscape.world.grid.cell;
        flood.sample(landscape, at).map(|sample| sample.level)
    };
    let (on_left, on_right) = (level(1.0), level(-1.0));
    let (high, low, downstream) =
        if on_left > on_right { (on_left?, on_right, -left) } else { (on_right?, on_left, left) };
    let low = || low.unwrap_or_else(|| landscape.height(middle));
    // Rain runs over a wall's buried end, and the river over an old wall beside a higher one.
    let is_shielded = || {
        landscape.spans.iter().filter(|other| other.crests[0] > high).any(|other| {
            let way = nearest_on_segment(other.ends, middle) - middle;
            way.length() < landscape.world.grid.cell && way.normalize_or(left).dot(left).abs() > 0.9
        })
    };
    (high > crest + SPILLING && crest > landscape.height(middle) + LOWEST_BARRIER && !is_shielded())
        .then(|| Spill { ends: span.ends, downstream, levels: [high, low()] })
}
