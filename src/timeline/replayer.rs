//! Stands in for a solver, and reads each frame from another model's results.

use crate::base::error::{Error, Result};
use crate::base::tiles::Tiles;
use crate::plan::Ground;
use crate::scenario::World;
use crate::solver::{ARRIVAL_DEPTH, Backend, Cell, Clock, Forcing, State, Tally, Water};
use std::sync::Arc;

type Wet = Vec<(u32, [f32; 3])>;

pub struct Replayer {
    world: Arc<World>,
    cells: Vec<Cell>,
    /// The last two frames that were read, and how many have been.
    frames: [Wet; 2],
    read: usize,
    leg_end: f64,
    volume: f64,
}

impl Replayer {
    pub fn new(world: &Arc<World>, state: &State, time: f64) -> Result<Self> {
        let cells = (0..world.grid.cells()).map(|cell| state.cell(cell)).collect();
        let read = world.replay.as_ref().map_or(0, |replay| {
            replay.times.partition_point(|&frame| frame < time).saturating_sub(1)
        });
        let mut replayer = Self {
            world: world.clone(),
            cells,
            frames: Default::default(),
            read,
            leg_end: time,
            volume: 0.0,
        };
        replayer.end_leg().map(|_| replayer)
    }

    fn note_peaks(&mut self, time: f64) {
        for &(index, [depth, u, v]) in &self.frames[1] {
            let cell = &mut self.cells[index as usize];
            cell.arrival = if cell.peak_depth > ARRIVAL_DEPTH { cell.arrival } else { time as f32 };
            (cell.peak_depth, cell.peak_speed) =
                (cell.peak_depth.max(depth), cell.peak_speed.max(u.hypot(v)));
        }
    }
}

impl Backend for Replayer {
    fn set_ground(&mut self, _: &Ground) -> Result<()> {
        Ok(())
    }

    fn begin_leg(&mut self, forcing: &Forcing) -> Result<()> {
        self.leg_end = forcing.start + f64::from(forcing.length);
        Ok(())
    }

    fn advance(&mut self, pause_at: f32) -> Result<Clock> {
        Ok(Clock { elapsed: pause_at, fastest: 0.0 })
    }

    /// All that it can tell of inflow and outflow is how the volume has changed.
    fn end_leg(&mut self) -> Result<Tally> {
        let world = self.world.clone();
        let replay =
            world.replay.as_ref().ok_or_else(|| Error::new("there are no results to replay"))?;
        let (times, slack) = (&replay.times, 1e-3 * world.output_interval);
        let wanted =
            times.partition_point(|&time| time < self.leg_end - slack).min(times.len() - 1);
        while self.read <= wanted {
            let mut wet = replay.water(self.read, &world.terrain, world.datum)?;
            wet.retain(|(cell, _)| !world.solid[*cell as usize]);
            self.frames = [std::mem::take(&mut self.frames[1]), wet];
            self.note_peaks(times[self.read]);
            self.read += 1;
        }
        let to_go = times[wanted] - self.leg_end;
        let behind = if to_go > slack && wanted > 0 {
            (to_go / (times[wanted] - times[wanted - 1])) as f32
        } else {
            0.0
        };
        self.cells.iter_mut().for_each(|cell| (cell.depth, cell.u, cell.v) = (0.0, 0.0, 0.0));
        for (frame, share) in self.frames.iter().zip([behind, 1.0 - behind]) {
            for &(index, [depth, u, v]) in frame {
                let cell = &mut self.cells[index as usize];
                (cell.depth, cell.u, cell.v) =
                    (cell.depth + share * depth, cell.u + share * u, cell.v + share * v);
            }
        }
        let volume = self.cells.iter().map(|cell| f64::from(cell.depth)).sum::<f64>()
            * world.grid.cell_area();
        let gain = volume - std::mem::replace(&mut self.volume, volume);
        Ok(Tally { inflow: gain.max(0.0), outflow: (-gain).max(0.0), ..Tally::default() })
    }

    fn water(&mut self) -> Result<Water> {
        let (grid, flow) = (self.world.grid, |cell: &Cell| [cell.depth, cell.u, cell.v]);
        Ok(Tiles::from_fn(grid, 0..grid.tile_count() as u32, |cell| flow(&self.cells[cell])))
    }

    fn state(&mut self) -> Result<State> {
        let grid = self.world.grid;
        Ok(State {
            cells: Tiles::from_fn(grid, 0..grid.tile_count() as u32, |cell| {
                bytemuck::cast(self.cells[cell])
            }),
            fastest: 0.0,
        })
    }
}
