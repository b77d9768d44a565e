//! Sources and boundaries for one leg of a run, cell by cell.

use super::{Domain, GRAVITY, courant_number};
use crate::plan::SOLID;
use crate::scenario::{Action, Driver, Edge};
use std::collections::HashMap;

const METRES_A_SECOND: f64 = 1e-3 / 3600.0;
/// Legs last at most this many seconds for each metre of a cell, so that f32 can time them.
const LEG_SECONDS_PER_METRE: f64 = 30.0;
/// The surface and a sewer trade water once a leg, which is then some twenty steps long.
const EXCHANGE_SECONDS_PER_METRE: f64 = 2.5;

#[derive(Clone, Default)]
pub struct Forcing {
    pub start: f64,
    pub length: f32,
    /// In m/s.
    pub rain: f32,
    pub infiltration: f32,
    /// The rain of the whole leg, in m³.
    pub rain_volume: f64,
    /// Whether rain wets dry ground.
    pub wakes_all: bool,
    /// Keeps water that has yet to enter from outrunning a step.
    pub longest_step: f32,
    /// Sorted by cell. The cells are the same in every leg.
    pub taps: Vec<Tap>,
}

/// One cell's part in a source or a boundary. shaders/solver/taps.wgsl reads the same layout.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Tap {
    pub cell: u32,
    pub action: u32,
    /// Out of the terrain through the cell's edge, or zero for a tap on the cell itself.
    pub outward: [f32; 2],
    /// A level, or a discharge for each metre of the cell's side, at the leg's start. For a drain,
    /// how far the ground falls in one cell.
    pub value: f32,
    /// How `value` changes each second.
    pub rate: f32,
}

impl Tap {
    pub const DRAIN: u32 = 0;
    pub const LEVEL: u32 = 1;
    pub const DISCHARGE: u32 = 2;
    /// A discharge of either sign, which is left out of the ledger.
    pub const EXCHANGE: u32 = 3;

    pub fn can_wet(&self) -> bool {
        if self.action == Self::EXCHANGE { self.value > 0.0 } else { self.action != Self::DRAIN }
    }
}

/// A field's values at the cells that sources and boundaries look at.
pub struct Sampled(HashMap<usize, f32>);

impl std::ops::Index<usize> for Sampled {
    type Output = f32;

    fn index(&self, cell: usize) -> &f32 {
        &self.0[&cell]
    }
}

impl Domain {
    pub fn sample(&self, field: &[f32]) -> Sampled {
        let tapped = self.drivers.iter().flat_map(|driver| &driver.cells);
        Sampled(
            tapped
                .flat_map(|&cell| self.grid.neighbours(cell).chain([cell]))
                .map(|cell| (cell, field[cell]))
                .collect(),
        )
    }

    /// Where the leg that begins at `start` must end, if it is to end by `latest`.
    pub fn leg_end(&self, start: f64, latest: f64) -> f64 {
        let series = self.drivers.iter().filter_map(Driver::series).chain(&self.rain);
        let end = series.filter_map(|series| series.next_row_after(start)).fold(latest, f64::min);
        let longest = match self.manholes[..] {
            [] => LEG_SECONDS_PER_METRE * self.grid.cell,
            _ => (EXCHANGE_SECONDS_PER_METRE * self.grid.cell).clamp(1.0, 15.0),
        };
        let parts = ((end - start) / longest).ceil();
        if parts > 1.0 { start + (end - start) / parts } else { end }
    }

    /// `bed` and `depth` are those at the start of the run. `spills` are the manholes', in m³/s.
    pub fn forcing(
        &self,
        [start, end]: [f64; 2],
        bed: &Sampled,
        depth: &Sampled,
        spills: &[f64],
    ) -> Forcing {
        let rain =
            self.rain.iter().map(|series| series.held_at(start)).sum::<f64>() * METRES_A_SECOND;
        let infiltration = (self.infiltration * METRES_A_SECOND) as f32;
        let mut taps = Vec::new();
        for driver in &self.drivers {
            self.add_taps(&mut taps, driver, [start, end], bed, depth);
        }
        taps.extend(self.manholes.iter().zip(spills).map(|(&cell, spill)| Tap {
            cell: cell as u32,
            action: Tap::EXCHANGE,
            outward: [0.0; 2],
            value: (spill / self.grid.cell) as f32,
            rate: 0.0,
        }));
        taps.sort_by_key(|tap| (tap.cell, tap.outward == [0.0; 2] && tap.action != Tap::DISCHARGE));
        let (length, most_rain) = ((end - start) as f32, rain as f32 * self.greatest_share);
        let steps = taps.iter().map(|tap| self.longest_step(tap, length, bed));
        Forcing {
            start,
            length,
            rain: rain as f32,
            infiltration,
            rain_volume: rain * (end - start) * self.rain_cells * self.grid.cell_area(),
            wakes_all: most_rain > infiltration,
            longest_step: steps.fold(self.step_to_fill(most_rain).min(length), f32::min),
            taps,
        }
    }

    fn add_taps(
        &self,
        taps: &mut Vec<Tap>,
        driver: &Driver,
        leg: [f64; 2],
        bed: &Sampled,
        depth: &Sampled,
    ) {
        // The middle, not the end: a series may jump at the row where the leg ends.
        let half = (leg[1] - leg[0]) / 2.0;
        let values = driver.series().map(|series| [series.at(leg[0]), series.at(leg[0] + half)]);
        let [first, middle] = values.unwrap_or_default();
        let count = driver.cells.len();
        let (action, weights) = match (&driver.action, driver.edge) {
            (Action::Drain, _) => (Tap::DRAIN, vec![0.0; count]),
            (Action::Level(_), _) => (Tap::LEVEL, vec![1.0; count]),
            (Action::Discharge(_), None) => {
                (Tap::DISCHARGE, vec![1.0 / (count as f64 * self.grid.cell); count])
            }
            (Action::Discharge(_), Some(_)) => {
                (Tap::DISCHARGE, self.spread(&driver.cells, middle, bed, depth))
            }
        };
        let outward = driver.edge.map_or([0.0; 2], |edge| match edge {
            Edge::East => [1.0, 0.0],
            Edge::North => [0.0, 1.0],
            Edge::West => [-1.0, 0.0],
            Edge::South => [0.0, -1.0],
        });
        // Beyond an open edge the ground goes on falling as it did before it.
        let fall = |cell: usize| {
            let inner = self.grid.offset(cell, -outward[0] as isize, -outward[1] as isize);
            inner
                .filter(|&inner| bed[inner] < SOLID)
                .map_or(0.0, |inner| (bed[inner] - bed[cell]).max(0.0))
        };
        taps.extend(driver.cells.iter().zip(weights).map(|(&cell, weight)| Tap {
            cell: cell as u32,
            action,
            outward,
            value: if action == Tap::DRAIN { fall(cell) } else { (first * weight) as f32 },
            rate: ((middle - first) / half * weight) as f32,
        }));
    }

    /// Shares a discharge along an edge as a river would fill its valley, so that none is poured
    /// on the hillsides: by depth^1.5 under the level that carries it at a Froude number of 0.5.
    fn spread(&self, cells: &[usize], discharge: f64, bed: &Sampled, depth: &Sampled) -> Vec<f64> {
        let beds = || cells.iter().map(|&cell| f64::from(bed[cell]));
        let share = |level: f64, bed: f64| (level - bed).max(0.0).powf(1.5);
        let total = |level: f64| beds().map(|bed| share(level, bed)).sum::<f64>() * self.grid.cell;
        let needed = discharge / (0.5 * f64::from(GRAVITY).sqrt());
        let standing =
            cells.iter().filter(|&&cell| depth[cell] > 0.0).map(|&c| f64::from(bed[c] + depth[c]));
        let mut low = standing.fold(beds().fold(f64::MAX, f64::min) + 1e-3, f64::max);
        let mut high = low + (needed / self.grid.cell).powf(2.0 / 3.0);
        for _ in 0..24 {
            let level = low.midpoint(high);
            *if total(level) < needed { &mut low } else { &mut high } = level;
        }
        let whole = total(high);
        beds().map(|bed| share(high, bed) / whole).collect()
    }

    fn longest_step(&self, tap: &Tap, length: f32, bed: &Sampled) -> f32 {
        let most = tap.value.max(tap.value + tap.rate * length);
        let speed = match tap.action {
            Tap::LEVEL => 2.0 * (GRAVITY * (most - bed[tap.cell as usize]).max(0.0)).sqrt(),
            Tap::DISCHARGE | Tap::EXCHANGE if tap.outward == [0.0; 2] => {
                return self.step_to_fill(most.max(0.0) / self.grid.cell as f32);
            }
            Tap::DISCHARGE => 3.0 * (GRAVITY * most).cbrt(),
            _ => 0.0,
        };
        self.reach() / speed.abs()
    }

    /// The step after which water rising at `rate` from dry ground is just slow enough for it.
    fn step_to_fill(&self, rate: f32) -> f32 {
        (self.reach() / (2.0 * (GRAVITY * rate.abs()).sqrt())).powf(2.0 / 3.0)
    }

    /// How far signals may travel in a step.
    pub(super) fn reach(&self) -> f32 {
        courant_number(self.scheme) * self.grid.cell as f32
    }
}
