//! Full runs for commands that draw them, with the cache's help.

use super::options::SolverOptions;
use super::progress;
use crate::base::error::Result;
use crate::scenario::{Measure, World};
use crate::solver::Engine;
use crate::timeline::{Cache, Keep, Run, Simulation};
use std::sync::Arc;

pub struct Runs {
    world: Arc<World>,
    pub engine: Engine,
    keep: Keep,
    cache: Option<Cache>,
    /// The run without measures, once it is complete.
    baseline: Option<Arc<Run>>,
}

impl Runs {
    pub fn new(world: &Arc<World>, options: &SolverOptions) -> Result<Self> {
        let means = options.means(world, false)?;
        let cache = Cache::of(world, &means);
        let baseline = cache.as_ref().and_then(|cache| cache.load(&[])).map(Arc::new);
        Ok(Self {
            world: world.clone(),
            baseline,
            keep: means.share(),
            engine: means.engine,
            cache,
        })
    }

    /// One that was computed elsewhere.
    pub fn adopt_baseline(&mut self, run: &Arc<Run>) {
        self.baseline = Some(run.clone());
    }

    pub fn known_baseline(&self) -> Option<&Arc<Run>> {
        self.baseline.as_ref()
    }

    /// As far as `until`, or to the end.
    pub fn get(
        &mut self,
        measures: &[Measure],
        label: &str,
        until: Option<f64>,
    ) -> Result<Arc<Run>> {
        if let Some(baseline) = self.baseline.clone().filter(|_| measures.is_empty()) {
            return Ok(baseline);
        }
        let mut simulation = Simulation::full(
            &self.world,
            measures,
            &self.engine,
            self.baseline.as_slice(),
            self.keep,
        )?;
        progress::advance(&mut simulation, label, self.world.duration, until)?;
        let run = Arc::new(simulation.run);
        if measures.is_empty() && run.outcome.is_some() {
            self.cache.iter().for_each(|cache| {
                cache.save(&run).unwrap_or_else(|error| eprintln!("warning: {error}"))
            });
            self.baseline = Some(run.clone());
        }
        Ok(run)
    }
}
