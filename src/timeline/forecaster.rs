//! Answers plans on a thread of its own: first with a preview, then in full.

use super::cache::Cache;
use super::run::{Keep, Run};
use super::simulation::Simulation;
use crate::base::error::{Error, Result};
use crate::scenario::{Measure, World};
use crate::solver::Engine;
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The plan being edited, its previous state, the one it is compared with, and no plan at all.
const MOST_ANSWERS: usize = 4;
const PUBLISH_EVERY: Duration = Duration::from_millis(40);

/// What is known about one list of measures so far.
#[derive(Clone, Default)]
pub struct Answer {
    pub preview: Option<Arc<Run>>,
    pub full: Option<Arc<Run>>,
    pub error: Option<Error>,
}

#[derive(Clone, PartialEq)]
struct Job {
    measures: Arc<[Measure]>,
    is_preview: bool,
}

#[derive(Default)]
struct Board {
    /// The most urgent first.
    wanted: Vec<Arc<[Measure]>>,
    /// The most recently wanted first.
    answers: Vec<(Arc<[Measure]>, Answer)>,
    closing: bool,
}

#[derive(Default)]
struct Shared {
    board: Mutex<Board>,
    changed: Condvar,
}

pub struct Forecaster {
    shared: Arc<Shared>,
    worker: Option<JoinHandle<()>>,
}

struct Worker {
    shared: Arc<Shared>,
    world: Arc<World>,
    engine: Engine,
    /// A preview is too small a job for a graphics card.
    preview_engine: Engine,
    keep: Keep,
    cache: Option<Cache>,
}

fn is_done(run: &Option<Arc<Run>>) -> bool {
    run.as_ref().is_some_and(|run| run.outcome.is_some())
}

impl Answer {
    pub fn is_final(&self) -> bool {
        is_done(&self.full)
    }

    pub fn has_preview(&self) -> bool {
        is_done(&self.preview)
    }

    /// The best run that has come as far as `time`, or else the one that has come furthest.
    pub fn run_at(&self, time: f64) -> Option<&Arc<Run>> {
        let reach = |run: &&Arc<Run>| run.computed_until().map_or(-1.0, |until| until.min(time));
        self.preview.iter().chain(&self.full).max_by(|a, b| reach(a).total_cmp(&reach(b)))
    }
}

impl Board {
    fn answer(&self, measures: &[Measure]) -> Option<&Answer> {
        self.answers.iter().find(|(known, _)| **known == *measures).map(|(_, answer)| answer)
    }

    /// Previews come first, since a preview is compared only with another preview.
    fn next_job(&self) -> Option<Job> {
        let pending = |is_preview: bool| {
            self.wanted.iter().filter_map(move |measures| {
                let answer = self.answer(measures)?;
                let is_needed = if is_preview { !answer.has_preview() } else { !answer.is_final() };
                (is_needed && answer.error.is_none())
                    .then(|| Job { measures: measures.clone(), is_preview })
            })
        };
        pending(true).chain(pending(false)).next()
    }
}

impl Shared {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, measures: &[Measure], change: impl FnOnce(&mut Answer)) {
        let mut board = self.board();
        if let Some((_, answer)) = board.answers.iter_mut().find(|(known, _)| **known == *measures)
        {
            change(answer);
        }
    }
}

impl Forecaster {
    /// All frames and checkpoints together stay within `budget` bytes.
    pub fn new(
        world: &Arc<World>,
        engine: Engine,
        budget: usize,
        cache_folder: Option<PathBuf>,
    ) -> Result<Self> {
        let (shared, keep) = (Arc::new(Shared::default()), Self::share_of(budget));
        let preview_engine =
            if matches!(engine, Engine::Cpu(_)) { engine.clone() } else { Engine::cpu(None)? };
        let cache = cache_folder.map(|folder| Cache::new(&folder, world, &engine, keep));
        let worker = Worker {
            shared: shared.clone(),
            world: world.clone(),
            engine,
            preview_engine,
            keep,
            cache,
        };
        let mut forecaster = Self { shared, worker: None };
        forecaster.want(&[]);
        let thread = std::thread::Builder::new().name("forecaster".into()).spawn(|| worker.work());
        forecaster.worker = Some(thread.map_err(Error::new)?);
        Ok(forecaster)
    }

    /// What each full run may keep. The previews together get one such share.
    pub fn share_of(budget: usize) -> Keep {
        Keep::within(budget / (MOST_ANSWERS + 1))
    }

    /// Names the plans to answer, the most urgent first; the run without measures is always among
    /// them. Work on anything less urgent stops at once.
    pub fn want(&self, plans: &[&[Measure]]) {
        let mut board = self.shared.board();
        board.wanted = plans.iter().take(2).map(|&measures| measures.into()).collect();
        board.wanted.insert(plans.len().min(1), Arc::default());
        for measures in board.wanted.clone().into_iter().rev() {
            let known = board.answers.extract_if(.., |(known, _)| *known == measures).next();
            board.answers.insert(0, known.unwrap_or((measures, Answer::default())));
        }
        board.answers.truncate(MOST_ANSWERS);
        self.shared.changed.notify_one();
    }

    pub fn answer(&self, measures: &[Measure]) -> Answer {
        self.shared.board().answer(measures).cloned().unwrap_or_default()
    }
}

impl Drop for Forecaster {
    fn drop(&mut self) {
        self.shared.board().closing = true;
        self.shared.changed.notify_one();
        self.worker.take().map(JoinHandle::join);
    }
}

impl Worker {
    fn work(self) {
        if let Some(run) = self.cache.as_ref().and_then(Cache::load) {
            self.shared.update(&[], |answer| answer.full = Some(Arc::new(run)));
        }
        loop {
            let idle = |board: &mut Board| !board.closing && board.next_job().is_none();
            let board = self.shared.changed.wait_while(self.shared.board(), idle);
            let board = board.unwrap_or_else(PoisonError::into_inner);
            let Some(job) = board.next_job().filter(|_| !board.closing) else { return };
            let earlier: Vec<_> =
                board.answers.iter().filter_map(|(_, answer)| answer.full.clone()).collect();
            drop(board);
            if let Err(error) = self.run(&job, earlier) {
                self.shared.update(&job.measures, |answer| answer.error = Some(error));
            }
        }
    }

    fn run(&self, job: &Job, earlier: Vec<Arc<Run>>) -> Result<()> {
        let mut simulation = if job.is_preview {
            let keep = Keep { frames: self.keep.frames * 2 / MOST_ANSWERS, checkpoints: 0 };
            Simulation::preview(&self.world, &job.measures, &self.preview_engine, keep)?
        } else {
            Simulation::full(&self.world, &job.measures, &self.engine, &earlier, self.keep)?
        };
        drop(earlier);
        let publish = |run: &Run| {
            let run = Some(Arc::new(run.clone()));
            self.shared.update(&job.measures, |a| {
                *if job.is_preview { &mut a.preview } else { &mut a.full } = run
            });
        };
        let mut published = Instant::now();
        simulation.advance(|_, run| {
            if published.elapsed() > PUBLISH_EVERY {
                publish(run);
                published = Instant::now();
            }
            let board = self.shared.board();
            !board.closing && board.next_job().as_ref() == Some(job)
        })?;
        publish(&simulation.run);
        let is_baseline =
            job.measures.is_empty() && !job.is_preview && simulation.run.outcome.is_some();
        if let Some(Err(error)) =
            self.cache.as_ref().filter(|_| is_baseline).map(|cache| cache.save(&simulation.run))
        {
            eprintln!("warning: {error}");
        }
        Ok(())
    }
}
