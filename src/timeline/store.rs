//! A run in a file: a signature and version, a RON header, the packed parts, and a checksum.

use super::packed::Packed;
use super::run::{Checkpoint, Frame, Notes, Run};
use crate::base::error::{Error, Result};
use crate::formats::atomic;
use crate::formats::input::Input;
use crate::plan::Works;
use crate::scenario::{Measure, World};
use crate::solver::Engine;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::sync::Arc;

const SIGNATURE: &[u8] = b"floodwalk run ";
const VERSION: &[u8] = b"1\n";
/// Raised whenever the same inputs would give other bits.
const SOLVER_REVISION: u32 = 2;

/// What a run was computed from, and by what.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Stamp {
    pub inputs: String,
    pub solver: u32,
    pub backend: String,
    pub device: String,
}

#[derive(Deserialize, Serialize)]
struct Header {
    stamp: Stamp,
    measures: Vec<Measure>,
    frames: Vec<usize>,
    checkpoints: Vec<Notes>,
    /// Of the frames, the checkpoints and the gauges' readings, in that order.
    lengths: Vec<usize>,
}

impl Stamp {
    /// Whether two machines were given the same task, and would go about it in the same way.
    pub fn is_of(&self, world: &World) -> bool {
        self.solver == SOLVER_REVISION
            && self.inputs == blake3::Hash::from(world.fingerprint()).to_string()
    }

    pub fn new(world: &World, engine: &Engine) -> Self {
        Self {
            inputs: blake3::Hash::from(world.fingerprint()).to_string(),
            solver: SOLVER_REVISION,
            backend: engine.name().into(),
            device: engine.device(),
        }
    }
}

impl Run {
    /// Just enough to go on from.
    pub fn save_latest(&self, path: &Path, stamp: &Stamp) -> Result<()> {
        Self {
            checkpoints: Vec::from_iter(self.checkpoints.last().cloned()),
            frames: Vec::new(),
            ..self.clone()
        }
        .save(path, stamp)
    }

    pub fn save(&self, path: &Path, stamp: &Stamp) -> Result<()> {
        let readings = self
            .readings
            .iter()
            .flat_map(|row| row.as_flattened())
            .flat_map(|value| value.to_le_bytes());
        let readings: Vec<u8> = readings.collect();
        let frames = self.frames.iter().map(|frame| &frame.water.0[..]);
        let parts: Vec<_> = frames
            .chain(self.checkpoints.iter().map(|c| &c.cells.0[..]))
            .chain([&readings[..]])
            .collect();
        let header = Header {
            stamp: stamp.clone(),
            measures: self.measures.to_vec(),
            frames: self.frames.iter().map(|frame| frame.output).collect(),
            checkpoints: self
                .checkpoints
                .iter()
                .map(|checkpoint| checkpoint.notes.clone())
                .collect(),
            lengths: parts.iter().map(|part| part.len()).collect(),
        };
        let header = ron::to_string(&header).map_err(Error::new)? + "\n";
        atomic::write_with(path, |file| {
            let mut checksum = blake3::Hasher::new();
            for part in [SIGNATURE, VERSION, header.as_bytes()].into_iter().chain(parts) {
                checksum.update(part);
                file.write_all(part)?;
            }
            file.write_all(checksum.finalize().as_bytes())
        })
    }

    /// Refuses a run of other inputs than `world`'s, and one that this solver would not repeat.
    pub fn load(path: &Path, world: &Arc<World>) -> Result<(Self, Stamp)> {
        let input = Input::read(path)?;
        let refuse = |why: &str| input.error(format!("{why}. Simulate from the start instead"));
        let damaged = || refuse("is damaged");
        let versioned = input.bytes.strip_prefix(SIGNATURE).ok_or_else(damaged)?;
        let body =
            versioned.strip_prefix(VERSION).ok_or_else(|| refuse("is from a newer Floodwalk"))?;
        let (body, checksum) = body.split_last_chunk::<32>().ok_or_else(damaged)?;
        if blake3::hash(&input.bytes[..input.bytes.len() - 32]) != *checksum {
            return Err(damaged());
        }
        let (header, parts) =
            body.split_at(body.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)? + 1);
        let header: Header = ron::de::from_bytes(header).map_err(|_| damaged())?;
        if header.stamp.inputs != blake3::Hash::from(world.fingerprint()).to_string() {
            return Err(refuse(
                "is a run of other inputs: the scenario or one of its files differs",
            ));
        }
        if header.stamp.solver != SOLVER_REVISION {
            return Err(refuse("was computed by another version of the solver"));
        }
        let stamp = header.stamp.clone();
        Ok((Self::assemble(header, parts, world).ok_or_else(damaged)?, stamp))
    }

    fn assemble(header: Header, mut bytes: &[u8], world: &Arc<World>) -> Option<Self> {
        let mut parts = header.lengths.iter().map_while(|&length| bytes.split_off(..length));
        let mut next = || Some(Arc::new(Packed(parts.next()?.into())));
        let mut run = Self::new(world.grid, &header.measures);
        for output in header.frames {
            run.frames.push(Frame { output, time: world.output_time(output), water: next()? });
        }
        for notes in header.checkpoints {
            run.checkpoints.push(Checkpoint { notes, cells: next()? });
        }
        let values: Vec<f32> =
            parts.next()?.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
        let (readings, gauges) = (values.as_chunks().0, world.reading_count());
        let row =
            |output: usize| readings.get(output * gauges..(output + 1) * gauges).map(Arc::from);
        // An unfinished run is of use as far as its last checkpoint.
        let last = run.checkpoints.iter().map(|checkpoint| checkpoint.notes.output).max();
        let last = last.filter(|&last| last < world.output_count())?;
        run.readings = (0..=last).map(row).collect::<Option<_>>()?;
        if let Some(last) =
            run.checkpoints.last().filter(|_| last + 1 == world.output_count()).cloned()
        {
            run.conclude(
                world,
                &Works::new(world, &run.measures),
                last.state(world.grid),
                &last.notes,
            );
        }
        Some(run)
    }
}
