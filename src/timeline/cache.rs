//! The run without measures, kept on disk under a name made from its inputs.

use super::run::{Keep, Run};
use super::store::Stamp;
use crate::base::error::Result;
use crate::scenario::World;
use crate::solver::Engine;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MOST_FILES: usize = 8;

pub struct Cache {
    path: PathBuf,
    stamp: Stamp,
    world: Arc<World>,
}

impl Cache {
    pub fn new(folder: &Path, world: &Arc<World>, engine: &Engine, keep: Keep) -> Self {
        let stamp = Stamp::new(world, engine);
        let name = blake3::hash(format!("{stamp:?}{keep:?}").as_bytes()).to_hex();
        Self { path: folder.join(format!("{}.run", &name[..24])), stamp, world: world.clone() }
    }

    /// A file that is missing or damaged is no error: the run is simply computed again.
    pub fn load(&self) -> Option<Run> {
        let (run, stamp) = Run::load(&self.path, &self.world).ok()?;
        (stamp == self.stamp && run.outcome.is_some() && run.measures.is_empty()).then_some(run)
    }

    pub fn save(&self, run: &Run) -> Result<()> {
        run.save(&self.path, &self.stamp)?;
        let entries = self
            .path
            .parent()
            .and_then(|folder| folder.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let runs = entries.filter(|entry| entry.path().extension().is_some_and(|e| e == "run"));
        let mut dated: Vec<_> =
            runs.filter_map(|e| Some((e.metadata().ok()?.modified().ok()?, e.path()))).collect();
        dated.sort();
        for (_, path) in dated.iter().rev().skip(MOST_FILES) {
            // Another process may have removed it first.
            let _ = std::fs::remove_file(path);
        }
        Ok(())
    }
}
