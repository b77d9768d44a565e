//! Runs that are wanted again and again, kept on disk under names made from their inputs.

use super::forecaster::Means;
use super::run::{Keep, Run};
use super::store::Stamp;
use crate::base::error::Result;
use crate::scenario::{Measure, World};
use std::path::PathBuf;
use std::sync::Arc;

const MOST_FILES: usize = 16;

#[derive(Clone)]
pub struct Cache {
    folder: PathBuf,
    stamp: Stamp,
    keep: Keep,
    world: Arc<World>,
}

impl Cache {
    pub fn of(world: &Arc<World>, means: &Means) -> Option<Self> {
        let folder = means.cache_folder.clone()?;
        Some(Self {
            folder,
            stamp: Stamp::new(world, &means.engine),
            keep: means.share(),
            world: world.clone(),
        })
    }

    fn path(&self, measures: &[Measure]) -> PathBuf {
        let name = blake3::hash(format!("{:?}{:?}{measures:?}", self.stamp, self.keep).as_bytes());
        self.folder.join(format!("{}.run", &name.to_hex()[..24]))
    }

    pub fn has(&self, measures: &[Measure]) -> bool {
        self.path(measures).exists()
    }

    /// A file that is missing or damaged is no error: the run is simply computed again.
    pub fn load(&self, measures: &[Measure]) -> Option<Run> {
        let (run, stamp) = Run::load(&self.path(measures), &self.world).ok()?;
        (stamp == self.stamp && run.outcome.is_some() && *run.measures == *measures).then_some(run)
    }

    pub fn save(&self, run: &Run) -> Result<()> {
        run.save(&self.path(&run.measures), &self.stamp)?;
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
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
