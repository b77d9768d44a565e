//! Gets `simulate` its run: here or on another machine, and from where an earlier one left off.

use super::options::SolverOptions;
use super::progress::Progress;
use crate::base::error::{Error, Result};
use crate::formats::input::Input;
use crate::remote::{Failure, Station};
use crate::scenario::World;
use crate::solver::{BackendChoice, Engine};
use crate::timeline::{Effort, Job, Keep, Run, Simulation, Stamp};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub const CHECKPOINTS: &str = "checkpoints.run";
pub const UNFINISHED: &str = "unfinished.run";
/// So that a job that is killed outright loses little.
const SAVE_EVERY: Duration = Duration::from_secs(30);

pub struct Task<'a> {
    pub world: &'a Arc<World>,
    pub job: Job,
    pub options: &'a SolverOptions,
    pub out: &'a Path,
}

pub struct Solved {
    pub run: Run,
    pub effort: Effort,
    pub stamp: Stamp,
    pub is_remote: bool,
}

pub fn earlier_run(folder: &Path, world: &Arc<World>) -> Result<(Run, Stamp)> {
    if !folder.join(CHECKPOINTS).exists() {
        let cure = "Name the --out folder of a finished run that was no preview";
        return Err(Error::in_file(folder, format!("has no {CHECKPOINTS}. {cure}")));
    }
    Run::load(&folder.join(CHECKPOINTS), world)
}

/// With its plan's name.
pub fn finished_run(folder: &Path, world: &Arc<World>) -> Result<(String, Arc<Run>)> {
    let (run, _) = earlier_run(folder, world)?;
    let summary = Input::read(&folder.join("summary.json")).ok().filter(|_| run.outcome.is_some());
    let summary =
        summary.and_then(|input| serde_json::from_slice::<serde_json::Value>(&input.bytes).ok());
    let summary = summary.ok_or_else(|| {
        Error::in_file(folder, "holds no finished run. Run `floodwalk simulate` into it again")
    })?;
    Ok((summary["plan"].as_str().unwrap_or_default().into(), Arc::new(run)))
}

impl Task<'_> {
    fn keep(&self) -> Keep {
        Keep { frames: 0, checkpoints: self.options.budget() }
    }

    /// None if the server is lost, and the work must be done here.
    pub fn elsewhere(&self, mut station: Station) -> Result<Option<Solved>> {
        let (mut progress, mut reached) =
            (Progress::new("Simulating", self.world.duration), Ok(()));
        let mut go_on = |time, _: &Run| {
            reached = progress.reach(time);
            reached.is_ok()
        };
        let solved = match station.connect() {
            Err(Failure::Refused(why)) => return Err(why),
            connected => connected
                .map_err(Error::from)
                .and_then(|stamp| Ok((station.run(&self.job, self.keep(), &mut go_on)?, stamp))),
        };
        reached?;
        let solved =
            solved.inspect_err(|why| eprintln!("warning: solving locally, because of {why}")).ok();
        Ok(solved.and_then(|((run, effort), stamp)| {
            Some(Solved { run, effort: effort?, stamp, is_remote: true })
        }))
    }

    pub fn here(&self, from: Option<(Run, Stamp)>) -> Result<Solved> {
        let engine = self.engine(from.as_ref().map(|(_, stamp)| stamp))?;
        let (stamp, unfinished) = (Stamp::new(self.world, &engine), self.out.join(UNFINISHED));
        let left = Run::load(&unfinished, self.world).ok().filter(|(_, known)| *known == stamp);
        let earlier: Vec<_> = from.into_iter().chain(left).map(|(run, _)| Arc::new(run)).collect();
        let mut simulation = Simulation::of(self.world, &self.job, &engine, &earlier, self.keep())?;
        drop(earlier);
        let (mut progress, mut reached, mut saved) =
            (Progress::new("Simulating", self.world.duration), Ok(()), Instant::now());
        simulation.advance(|time, run| {
            reached = progress.reach(time);
            if run.has_checkpoints() && (reached.is_err() || saved.elapsed() > SAVE_EVERY) {
                let began = Instant::now();
                run.save_latest(&unfinished, &stamp)
                    .unwrap_or_else(|error| eprintln!("warning: {error}"));
                // A slow disk must not take over the run.
                saved = Instant::now() + 10 * began.elapsed();
            }
            reached.is_ok()
        })?;
        reached.map_err(|why| Error::new(format!("{why}. Run the same command again to go on")))?;
        Ok(Solved { run: simulation.run, effort: simulation.effort, stamp, is_remote: false })
    }

    /// A resumed run equals a whole one only on the backend that began it.
    fn engine(&self, earlier: Option<&Stamp>) -> Result<Engine> {
        let earlier = earlier.filter(|_| !self.job.is_preview);
        let choice = match (self.options.backend, earlier) {
            (BackendChoice::Auto, Some(stamp)) if stamp.backend == "gpu" => BackendChoice::Gpu,
            (BackendChoice::Auto, Some(_)) => BackendChoice::Cpu,
            (choice, _) => choice.for_run(self.job.is_preview),
        };
        let engine = Engine::choose(choice, self.options.threads(), &self.world.grid, false)?;
        if let Some(stamp) = earlier.filter(|stamp| stamp.backend != engine.name()) {
            return Err(Error::new(format!(
                "the run in --from was computed with --backend {}. Use that backend, or leave out --from",
                stamp.backend
            )));
        }
        if let Some(stamp) = earlier.filter(|stamp| stamp.device != engine.device()) {
            eprintln!(
                "warning: --from was computed on other hardware ({}), so the last digits may differ",
                stamp.device
            );
        }
        Ok(engine)
    }
}
