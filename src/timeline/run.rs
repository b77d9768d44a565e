//! What is kept of a run, complete or not, within a memory budget.

use super::coupling::Kept;
use super::outcome::{Outcome, Volumes};
use super::packed::Packed;
use super::preview::Coarse;
use crate::base::grid::Grid;
use crate::plan::Works;
use crate::scenario::{Measure, World};
use crate::sewer::{Readings, Recording};
use crate::solver::{State, Water};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// For all frames and checkpoints together, in bytes.
pub const DEFAULT_BUDGET: usize = 1 << 30;

/// How many bytes one run may keep. When it has more, it keeps every other one.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Keep {
    pub frames: usize,
    pub checkpoints: usize,
}

impl Keep {
    pub fn within(bytes: usize) -> Self {
        Self { frames: bytes / 2, checkpoints: bytes / 2 }
    }
}

#[derive(Clone)]
pub struct Frame {
    pub output: usize,
    pub time: f64,
    pub water: Arc<Packed>,
}

#[derive(Clone)]
pub struct Checkpoint {
    pub notes: Notes,
    pub cells: Arc<Packed>,
}

/// What a run carries along beside its cells.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Notes {
    pub output: usize,
    pub fastest: f32,
    pub volumes: Volumes,
    /// For wet cells whose bed has changed: the highest level so far, and the peak depth then.
    pub levels: BTreeMap<usize, (f32, f32)>,
    #[serde(default)]
    pub sewer: Option<Kept>,
    /// In m³.
    #[serde(default)]
    pub in_sewer: f64,
}

#[derive(Clone)]
pub struct Run {
    pub grid: Grid,
    /// The plan's measures, without the scenario's defences.
    pub measures: Arc<[Measure]>,
    pub(super) coarse: Option<Arc<Coarse>>,
    pub(super) frames: Vec<Frame>,
    pub(super) checkpoints: Vec<Checkpoint>,
    /// Depth, u and v at each gauge, and then the sewer's readings, for each output time so far.
    pub readings: Vec<Arc<[[f32; 3]]>>,
    pub outcome: Option<Arc<Outcome>>,
}

impl Checkpoint {
    pub fn state(&self, grid: Grid) -> State {
        State { cells: self.cells.to_exact(grid), fastest: self.notes.fastest }
    }
}

impl Run {
    pub fn new(grid: Grid, measures: &[Measure]) -> Self {
        Self {
            grid,
            measures: measures.into(),
            coarse: None,
            frames: Vec::new(),
            checkpoints: Vec::new(),
            readings: Vec::new(),
            outcome: None,
        }
    }

    pub(super) fn conclude(
        &mut self,
        world: &World,
        works: &Works,
        mut state: State,
        notes: &Notes,
    ) {
        let volumes = Volumes { remaining: state.volume() + notes.in_sewer, ..notes.volumes };
        if let Some(coarse) = &self.coarse {
            state = coarse.refine_state(&state);
        }
        self.outcome = Some(Arc::new(Outcome::new(world, works, &state, &notes.levels, volumes)));
    }

    /// The one that it is computed on.
    pub(super) fn own_grid(&self) -> Grid {
        self.coarse.as_ref().map_or(self.grid, |coarse| coarse.grid)
    }

    pub fn has_checkpoints(&self) -> bool {
        !self.checkpoints.is_empty()
    }

    pub fn is_preview(&self) -> bool {
        self.coarse.is_some()
    }

    /// The time of the last frame.
    pub fn computed_until(&self) -> Option<f64> {
        self.frames.last().map(|frame| frame.time)
    }

    /// The frames on either side of a time, and how far the time is from the first to the second.
    pub fn frames_around(&self, time: f64) -> Option<([Frame; 2], f32)> {
        let after = self
            .frames
            .partition_point(|frame| frame.time < time)
            .min(self.frames.len().checked_sub(1)?);
        let [first, second] =
            [after.saturating_sub(1), after].map(|index| self.frames[index].clone());
        let blend = (time - first.time) / (second.time - first.time).max(f64::MIN_POSITIVE);
        Some(([first, second], blend.clamp(0.0, 1.0) as f32))
    }

    pub fn frame_after(&self, frame: &Frame) -> Option<&Frame> {
        self.frames.iter().find(|other| other.time > frame.time)
    }

    /// A frame's water on the world's grid, whichever grid it was computed on.
    pub fn water(&self, frame: &Frame) -> Water {
        match &self.coarse {
            Some(coarse) => coarse.refine_water(&frame.water.to_water(coarse.grid), frame.time),
            None => frame.water.to_water(self.grid),
        }
    }

    /// The sewer's readings, between two outputs.
    pub fn sewer_at(&self, world: &World, time: f64) -> Option<Readings> {
        if let Some(recording) = &world.sewer.as_ref()?.recording {
            return Some(recording.at(time));
        }
        let after = ((time / world.output_interval).ceil() as usize)
            .min(self.readings.len().checked_sub(1)?);
        let outputs = [after.saturating_sub(1), after];
        let rows = outputs.map(|output| self.readings[output][world.gauges.len()..].to_vec());
        Some(
            Recording {
                times: outputs.map(|output| world.output_time(output)).into(),
                rows: rows.into(),
            }
            .at(time),
        )
    }

    /// Time and depth at one cell, from at most `most` frames.
    pub fn depths_at(&self, cell: usize, most: usize) -> Vec<(f64, f32)> {
        let depth = |frame: &Frame| match &self.coarse {
            Some(coarse) => coarse.reading(&frame.water.to_water(coarse.grid), cell, frame.time)[0],
            None => frame.water.cell(self.grid, cell)[0],
        };
        let frames = self.frames.iter().step_by(self.frames.len().div_ceil(most).max(1));
        frames.map(|frame| (frame.time, depth(frame))).collect()
    }

    /// When the most water is on the ground. Deeper than a storey counts no more, or that would be
    /// before a dam breaks.
    pub fn fullest_time(&self) -> f64 {
        const A_STOREY: f32 = 3.0;
        let extent = |frame: &Frame| {
            let water = frame.water.to_water(self.own_grid());
            water
                .data
                .iter()
                .flat_map(|[depths, ..]| depths)
                .map(|depth| depth.min(A_STOREY))
                .sum::<f32>()
        };
        let extents = self.frames.iter().map(|frame| (extent(frame), frame.time));
        extents.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, time)| time)
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        frame_bytes(&self.frames) + checkpoint_bytes(&self.checkpoints)
    }

    /// The newest frame always stays, so that the flood plays up to where it is computed.
    pub(super) fn add_frame(&mut self, frame: Frame, keep: Keep) {
        let mut stride = match &self.frames[..] {
            [first, second, _, ..] => second.output - first.output,
            _ => 1,
        };
        self.frames.pop_if(|last| last.output % stride != 0);
        self.frames.push(frame);
        while frame_bytes(&self.frames) > keep.frames && self.frames.len() > 2 {
            stride *= 2;
            let newest = self.frames[self.frames.len() - 1].output;
            self.frames.retain(|frame| frame.output % stride == 0 || frame.output == newest);
        }
    }

    pub(super) fn add_checkpoint(&mut self, checkpoint: Checkpoint, keep: Keep) {
        self.checkpoints.push(checkpoint);
        while checkpoint_bytes(&self.checkpoints) > keep.checkpoints {
            // The one whose loss leaves the shortest gap goes, and the newest goes last.
            let output = |index: usize| self.checkpoints[index].notes.output;
            let gap = |&index: &usize| output(index + 1) - index.checked_sub(1).map_or(0, output);
            let least_missed = (0..self.checkpoints.len() - 1).min_by_key(gap).unwrap_or(0);
            self.checkpoints.remove(least_missed);
        }
    }
}

fn frame_bytes(frames: &[Frame]) -> usize {
    frames.iter().map(|frame| frame.water.0.len() + size_of::<Frame>()).sum()
}

fn checkpoint_bytes(checkpoints: &[Checkpoint]) -> usize {
    checkpoints.iter().map(|checkpoint| checkpoint.cells.0.len()).sum()
}
