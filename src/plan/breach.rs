//! A gap that opens in whatever holds the water back: a barrier, a levee, or a bank of the terrain.

use super::earthworks::cells_along;
use crate::base::geometry::{nearest_on, segments};
use crate::scenario::{Measure, World};
use glam::DVec2;

/// A breach deepens in this many equal stages.
const STAGES: f64 = 24.0;
/// Ground must fall by this much on both sides to count as a bank.
const LEAST_BANK: f32 = 0.3;

pub struct Breach {
    centre: DVec2,
    radius: f64,
    starts_at: f64,
    takes: f64,
    /// The cells of a bank that it cuts, and the height that it cuts them to.
    cut: Option<(Vec<usize>, f32)>,
}

impl Breach {
    /// `bed` is the ground as it stands when the breach starts.
    pub fn new(measure: &Measure, all: &[Measure], bed: &[f32], world: &World) -> Option<Self> {
        let Measure::Breach { at, width, starts_at, takes } = *measure else { return None };
        let radius = width / 2.0;
        let lines = all.iter().filter_map(Measure::barrier).flat_map(|(line, _)| segments(line));
        let on_barrier =
            nearest_on(lines, at).filter(|on| on.distance(at) <= radius.max(world.grid.cell));
        let cut = if on_barrier.is_some() { None } else { cut_bank(at, width, bed, world) };
        Some(Self { centre: on_barrier.unwrap_or(at), radius, starts_at, takes, cut })
    }

    pub fn stage_times(&self) -> impl Iterator<Item = f64> + '_ {
        (0..STAGES as usize).map(|stage| self.stage_time(stage as f64))
    }

    fn stage_time(&self, stage: f64) -> f64 {
        self.starts_at + self.takes * stage / (STAGES - 1.0)
    }

    /// From 0 before it starts to 1 when it is complete.
    fn progress(&self, time: f64) -> f32 {
        (self.stage_times().filter(|&stage| stage <= time).count() as f64 / STAGES) as f32
    }

    pub fn lower_ground(&self, bed: &mut [f32], time: f64) {
        let (Some((cells, floor)), progress) = (&self.cut, self.progress(time)) else { return };
        for &cell in cells {
            bed[cell] -= progress * (bed[cell] - floor).max(0.0);
        }
    }

    /// The share of a barrier's height that still stands at a point. On a coarse grid `slack`
    /// makes sure that a narrow breach still opens a face.
    pub fn remains_at(&self, point: DVec2, slack: f64, time: f64) -> f32 {
        let inside = point.distance(self.centre) <= self.radius.max(slack);
        if inside { 1.0 - self.progress(time) } else { 1.0 }
    }
}

/// Finds the way across the bank in which the ground falls most steeply on both sides.
fn cut_bank(at: DVec2, width: f64, bed: &[f32], world: &World) -> Option<(Vec<usize>, f32)> {
    let grid = &world.grid;
    let height =
        |point| grid.cell_at(point).filter(|&cell| !world.solid[cell]).map(|cell| bed[cell]);
    let reach = (3.0 * width).max(30.0).max(4.0 * grid.cell);
    let crown = height(at)?;
    // The nearest point of the low ground on one side.
    let toe = |direction: DVec2| {
        let steps = (1..=(2.0 * reach / grid.cell).min(2000.0) as usize)
            .map(|step| step as f64 * grid.cell / 2.0);
        let mut toe = (0.0, crown);
        for distance in steps {
            let Some(ground) = height(at + direction * distance) else { break };
            let still_steep = f64::from(toe.1 - ground) > 0.08 * (distance - toe.0);
            if still_steep || (ground < toe.1 && crown - toe.1 < LEAST_BANK) {
                toe = (distance, ground);
            }
        }
        toe
    };
    let ways = (0..36).map(|turn| {
        let direction = DVec2::from_angle(f64::from(turn) * std::f64::consts::PI / 36.0);
        let (ahead, behind) = (toe(direction), toe(-direction));
        (direction, [-behind.0, ahead.0], ahead.1.max(behind.1))
    });
    let steepness = |way: &(DVec2, [f64; 2], f32)| f64::from(crown - way.2) / (way.1[1] - way.1[0]);
    let banks = ways.filter(|way| crown - way.2 >= LEAST_BANK);
    let (direction, toes, floor) = banks.max_by(|a, b| steepness(a).total_cmp(&steepness(b)))?;
    let mut cells = cells_along(grid, &toes.map(|distance| at + direction * distance), width);
    cells.retain(|&cell| !world.solid[cell]);
    Some((cells, floor))
}
