//! A run in pieces, so that another machine can show it while it is being computed.

use super::board::Job;
use super::packed::Packed;
use super::preview::Coarse;
use super::run::{Checkpoint, Frame, Keep, Notes, Run};
use super::simulation::{Effort, Simulation};
use crate::base::error::{Error, Result};
use crate::plan::Works;
use crate::scenario::World;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Each goes with a block of bytes.
#[derive(Deserialize, Serialize)]
pub enum Piece {
    /// With its output's number, and its wet tiles.
    Frame(usize),
    /// For the next output.
    Readings,
    Checkpoint(Notes),
    /// With the cells that the outcome is made from.
    End(Notes, Effort),
}

/// How much of a run has been sent.
#[derive(Default)]
pub struct Dispatch {
    frames_until: Option<usize>,
    readings: usize,
}

type Sink<'a> = &'a mut dyn FnMut(Piece, &[u8]) -> Result<()>;

impl Dispatch {
    pub fn send_news(&mut self, run: &Run, send: Sink) -> Result<()> {
        for row in &run.readings[std::mem::replace(&mut self.readings, run.readings.len())..] {
            send(
                Piece::Readings,
                &row.as_flattened()
                    .iter()
                    .flat_map(|value| value.to_le_bytes())
                    .collect::<Vec<_>>(),
            )?;
        }
        for frame in &run.frames
            [run.frames.partition_point(|frame| Some(frame.output) <= self.frames_until)..]
        {
            send(Piece::Frame(frame.output), &frame.water.0)?;
            self.frames_until = Some(frame.output);
        }
        Ok(())
    }

    pub fn send_rest(
        &mut self,
        simulation: &mut Simulation,
        with_checkpoints: bool,
        send: Sink,
    ) -> Result<()> {
        self.send_news(&simulation.run, send)?;
        for checkpoint in simulation.run.checkpoints.iter().filter(|_| with_checkpoints) {
            send(Piece::Checkpoint(checkpoint.notes.clone()), &checkpoint.cells.0)?;
        }
        let ending = simulation.ending()?;
        send(Piece::End(ending.notes, simulation.effort.clone()), &ending.cells.0)
    }
}

impl Run {
    /// Empty, and ready for its pieces.
    pub fn awaited(world: &Arc<World>, job: &Job) -> Self {
        let coarse = job
            .is_preview
            .then(|| Arc::new(Coarse::new(world, &Arc::new(Works::new(world, &job.measures)))));
        Self { coarse, ..Self::new(world.grid, &job.measures) }
    }

    /// The last piece brings what the run took.
    pub fn receive(
        &mut self,
        piece: Piece,
        bytes: Vec<u8>,
        world: &Arc<World>,
        keep: Keep,
    ) -> Result<Option<Effort>> {
        let (outputs, packed) =
            (self.readings.len(), |bytes: Vec<u8>| Arc::new(Packed(bytes.into())));
        match piece {
            Piece::Readings
                if outputs < world.output_count() && bytes.len() == 12 * world.reading_count() =>
            {
                let values: Vec<_> =
                    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
                self.readings.push(values.as_chunks().0.into());
            }
            Piece::Frame(output)
                if output < outputs
                    && self.frames.last().is_none_or(|last| last.output < output) =>
            {
                self.add_frame(
                    Frame { output, time: world.output_time(output), water: packed(bytes) },
                    keep,
                );
            }
            Piece::Checkpoint(notes) if notes.output < outputs => {
                self.checkpoints.push(Checkpoint { notes, cells: packed(bytes) })
            }
            Piece::End(notes, effort) if outputs == world.output_count() => {
                let ending = Checkpoint { notes, cells: packed(bytes) };
                self.conclude(
                    world,
                    &Works::new(world, &self.measures),
                    ending.state(self.own_grid()),
                    &ending.notes,
                );
                return Ok(Some(effort));
            }
            _ => return Err(Error::new("it sent a piece that does not fit the run")),
        }
        Ok(None)
    }
}
