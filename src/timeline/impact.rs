//! What the water does to buildings and the people in them.

use super::outcome::{Outcome, Peak};
use crate::base::geometry::{Bounds, nearest_on};
use crate::base::tiles::Tiles;
use crate::plan::{Span, Works};
use crate::scenario::{Building, World};
use crate::solver::ARRIVAL_DEPTH;
use glam::DVec2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Harm {
    /// The deepest water against the building.
    pub depth: f32,
    /// The cell in which it is that deep.
    pub cell: Option<usize>,
    pub arrival: Option<f32>,
    pub is_flooded: bool,
    /// The share of its value that is lost.
    pub damage: f64,
}

/// A plan's outcome beside the outcome without it. Lists hold indices of buildings.
#[derive(Debug, Default)]
pub struct Comparison {
    pub saved: Vec<usize>,
    pub newly_harmed: Vec<usize>,
}

pub fn assess(world: &World, works: &Works, surface: &[f32], peaks: &Tiles<5>) -> Vec<Harm> {
    let spans = works.spans_at(world.duration, surface, world.grid.cell);
    let assess_one = |building: &Building| {
        let near = building.bounds.grown(world.grid.cell);
        let shields: Vec<_> =
            spans.iter().filter(|span| Bounds::around(span.ends).overlaps(near)).collect();
        let mut harm = Harm::default();
        for cell in world.grid.cells_within(near).filter(|&cell| !world.solid[cell]) {
            let (peak, centre) = (Peak::from(peaks.get(cell)), world.grid.centre(cell));
            let Some(level) = peak.level() else { continue };
            let Some(wall) = nearest_on(building.edges(), centre) else { continue };
            // Sandbags may stand closer to a wall than the grid can tell.
            let holds_back = |span: &&Span| {
                let built_at = works.measures()[span.measure].starts_at() as f32;
                stands_between(span, centre, wall)
                    && span.crests[0].min(span.crests[1]) >= level
                    && peak.arrival().is_none_or(|arrival| built_at <= arrival)
            };
            let touches = wall.distance(centre) <= world.grid.cell;
            if touches && !shields.iter().any(holds_back) && !is_caught_rain(world, peaks, cell) {
                if peak.depth > harm.depth {
                    (harm.depth, harm.cell) = (peak.depth, Some(cell));
                }
                harm.arrival = harm.arrival.into_iter().chain(peak.arrival()).reduce(f32::min);
            }
        }
        harm.judged(world)
    };
    world.buildings.iter().map(assess_one).collect()
}

/// On a slope, the steps of a building's cells catch rain that a straight wall would shed. Such a
/// puddle is known by the open ground beside it, which never has more than a film.
fn is_caught_rain(world: &World, peaks: &Tiles<5>, cell: usize) -> bool {
    let is_clear = |&cell: &usize| world.grid.around(cell, 1).all(|near| !world.solid[near]);
    let open_ground = || world.grid.around(cell, 2).filter(is_clear).map(|cell| peaks.get(cell)[0]);
    !world.rain.is_empty()
        && open_ground().reduce(f32::max).is_some_and(|depth| depth < ARRIVAL_DEPTH)
}

fn stands_between(span: &Span, water: DVec2, wall: DVec2) -> bool {
    // A barrier laid right along the wall counts too.
    let past_wall = wall + (wall - water).normalize_or_zero() * 0.01;
    let parts = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) <= 0.0
    };
    parts(span.ends, [water, past_wall]) && parts([water, past_wall], span.ends)
}

impl Harm {
    fn judged(self, world: &World) -> Self {
        let is_flooded = self.depth > world.impact.flooded_above;
        let damage = if is_flooded { world.impact.damage_curve.at(self.depth.into()) } else { 0.0 };
        Self { is_flooded, damage, ..self }
    }
}

impl Outcome {
    /// This preview, less the error that the preview without measures is known to have. A plan
    /// that changes nothing then shows the full run's own figures.
    pub fn corrected(&self, coarse_without: &Self, full_without: &Self, world: &World) -> Self {
        let correct = |((own, coarse), full): ((&Harm, &Harm), &Harm)| {
            // The error shrinks with the water, so what the plan keeps dry stays dry.
            let share = if coarse.depth > ARRIVAL_DEPTH {
                (own.depth / coarse.depth).min(1.0)
            } else {
                1.0
            };
            let depth = (own.depth + share * (full.depth - coarse.depth)).max(0.0);
            Harm { depth, arrival: own.arrival.or(full.arrival), ..*own }.judged(world)
        };
        let buildings =
            self.buildings.iter().zip(&coarse_without.buildings).zip(&full_without.buildings);
        let scale = if coarse_without.flooded_area > 0.0 {
            full_without.flooded_area / coarse_without.flooded_area
        } else {
            1.0
        };
        Self {
            buildings: buildings.map(correct).collect(),
            flooded_area: self.flooded_area * scale,
            ..self.clone()
        }
    }

    fn flooded<'a>(&'a self, world: &'a World) -> impl Iterator<Item = (&'a Building, &'a Harm)> {
        world.buildings.iter().zip(&self.buildings).filter(|(_, harm)| harm.is_flooded)
    }

    pub fn buildings_flooded(&self) -> usize {
        self.buildings.iter().filter(|harm| harm.is_flooded).count()
    }

    /// None unless the scenario counts the people in its buildings.
    pub fn people_at_risk(&self, world: &World) -> Option<u64> {
        let people =
            self.flooded(world).filter_map(|(building, _)| building.people).map(u64::from).sum();
        world.buildings.iter().any(|building| building.people.is_some()).then_some(people)
    }

    /// Each flooded footprint's area times its damage, in m².
    pub fn damaged_area(&self, world: &World) -> f64 {
        self.flooded(world).fold(0.0, |sum, (building, harm)| sum + building.area() * harm.damage)
    }

    pub fn compared_with(&self, without: &Self) -> Comparison {
        let changed = |from: bool| {
            let pairs = without.buildings.iter().zip(&self.buildings).enumerate();
            pairs
                .filter(|(_, (a, b))| a.is_flooded == from && b.is_flooded != from)
                .map(|(i, _)| i)
                .collect()
        };
        Comparison { saved: changed(true), newly_harmed: changed(false) }
    }

    /// How much deeper each cell gets than in `other`. Negative is better.
    pub fn deeper_than(&self, other: &Self) -> Tiles<1> {
        let mut ids = [&self.peaks.ids[..], &other.peaks.ids].concat();
        ids.sort_unstable();
        ids.dedup();
        let mut difference = Tiles::empty(self.peaks.grid);
        for id in ids {
            let [ours, theirs] =
                [self, other].map(|run| run.peaks.tile(id).map_or([0.0; _], |tile| tile[0]));
            difference
                .push_unless_zero(id, &[std::array::from_fn(|place| ours[place] - theirs[place])]);
        }
        difference
    }
}
