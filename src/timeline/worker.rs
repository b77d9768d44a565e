//! The forecaster's thread. It takes each job from the disk, another machine or this one.

use super::board::{Job, MOST_ANSWERS, Shared};
use super::cache::Cache;
use super::forecaster::{Elsewhere, Means, News};
use super::run::{Keep, Run};
use super::simulation::Simulation;
use crate::base::error::{Error, Result};
use crate::scenario::World;
use crate::solver::Engine;
use std::sync::Arc;
use std::time::{Duration, Instant};

const PUBLISH_EVERY: Duration = Duration::from_millis(40);
const TEND_EVERY: Duration = Duration::from_secs(2);

pub struct Worker {
    shared: Arc<Shared>,
    world: Arc<World>,
    means: Means,
    /// A preview is too small a job for a graphics card.
    processor: Engine,
    cache: Option<Cache>,
    elsewhere: Option<Box<dyn Elsewhere>>,
    /// Whether the other machine was in reach, once that is known.
    is_connected: Option<bool>,
    has_previews: bool,
}

impl Worker {
    pub fn new(
        shared: &Arc<Shared>,
        world: &Arc<World>,
        means: Means,
        elsewhere: Option<Box<dyn Elsewhere>>,
    ) -> Result<Self> {
        let processor = if matches!(means.engine, Engine::Cpu(_)) {
            means.engine.clone()
        } else {
            Engine::cpu(None)?
        };
        let (shared, has_previews, world) = (shared.clone(), world.replay.is_none(), world.clone());
        Ok(Self {
            shared,
            world,
            means,
            processor,
            cache: None,
            elsewhere,
            is_connected: None,
            has_previews,
        })
    }

    pub fn work(mut self) {
        self.cache = Cache::of(&self.world, &self.means);
        self.tend();
        while !self.shared.board().closing {
            self.shared.wait(TEND_EVERY, |board| {
                !board.closing && board.next_job(self.has_previews).is_none()
            });
            let job = self.shared.board().next_job(self.has_previews);
            let Some(job) = job else {
                self.tend();
                continue;
            };
            match self.run(&job) {
                Err(error) if self.means.engine.has_failed() => self.leave_the_card(error),
                Err(error) => {
                    self.shared.update(&job.measures, |answer| answer.error = Some(error));
                    self.shared.board().ahead.retain(|ahead| *ahead != job.measures);
                }
                Ok(()) => {}
            }
        }
    }

    fn tend(&mut self) {
        if let Some(reach) = self.elsewhere.as_mut().map(|elsewhere| elsewhere.tend()) {
            self.note(reach);
        }
    }

    fn note(&mut self, reach: Result<()>) {
        if self.is_connected.replace(reach.is_ok()) != Some(reach.is_ok()) {
            self.shared
                .board()
                .news
                .push(reach.map_or_else(News::SolvingHere, |()| News::Connected));
        }
    }

    fn leave_the_card(&mut self, error: Error) {
        self.means.engine = self.processor.clone();
        self.cache = Cache::of(&self.world, &self.means);
        let mut board = self.shared.board();
        // Half a run from the card and half from the processor would equal neither.
        for run in board.answers.iter_mut().filter_map(|(_, answer)| answer.full.as_mut()) {
            Arc::make_mut(run).checkpoints.clear();
        }
        board.news.push(News::SolvingHere(error));
    }

    fn run(&mut self, job: &Job) -> Result<()> {
        let (is_lasting, is_wanted) = {
            let board = self.shared.board();
            (
                job.measures.is_empty() || board.lasting.contains(&job.measures),
                board.answer(&job.measures).is_some_and(|answer| !answer.is_final()),
            )
        };
        let cache = self.cache.clone().filter(|_| is_lasting);
        let kept = cache.as_ref().filter(|_| is_wanted).and_then(|cache| cache.load(&job.measures));
        let is_kept = kept.is_some()
            || (!is_wanted && cache.as_ref().is_none_or(|cache| cache.has(&job.measures)));
        kept.into_iter().for_each(|run| {
            self.shared.update(&job.measures, |answer| answer.full = Some(Arc::new(run)))
        });
        if job.is_preview || !is_kept {
            let run = self.solve(job)?;
            publish(&self.shared, job, &run);
            if job.is_preview || run.outcome.is_none() {
                return Ok(());
            }
            // Only what was computed here has checkpoints, and is what this machine would repeat.
            if let Some(Err(error)) =
                cache.filter(|_| !run.checkpoints.is_empty()).map(|cache| cache.save(&run))
            {
                eprintln!("warning: {error}");
            }
        }
        self.shared.board().ahead.retain(|ahead| *ahead != job.measures);
        Ok(())
    }

    fn solve(&mut self, job: &Job) -> Result<Run> {
        let (shared, share, has_previews) =
            (self.shared.clone(), self.means.share(), self.has_previews);
        let keep = if job.is_preview {
            Keep { frames: share.frames * 2 / MOST_ANSWERS, checkpoints: 0 }
        } else {
            share
        };
        let mut published = Instant::now();
        let mut go_on = |run: &Run| {
            if published.elapsed() > PUBLISH_EVERY {
                publish(&shared, job, run);
                published = Instant::now();
            }
            shared.board().next_job(has_previews).as_ref() == Some(job)
        };
        if let Some(elsewhere) = self.elsewhere.as_mut().filter(|_| self.is_connected == Some(true))
        {
            match elsewhere.solve(job, Keep { checkpoints: 0, ..keep }, &mut go_on) {
                Ok(run) => return Ok(run),
                Err(lost) => self.note(Err(lost)),
            }
        }
        let earlier: Vec<_> =
            shared.board().answers.iter().filter_map(|(_, answer)| answer.full.clone()).collect();
        let engine = if job.is_preview { &self.processor } else { &self.means.engine };
        let mut simulation = Simulation::of(&self.world, job, engine, &earlier, keep)?;
        drop(earlier);
        simulation.advance(|_, run| go_on(run))?;
        Ok(simulation.run)
    }
}

/// What was shown stays until there is more.
fn publish(shared: &Shared, job: &Job, run: &Run) {
    shared.update(&job.measures, |answer| {
        let known = if job.is_preview { &mut answer.preview } else { &mut answer.full };
        if known.as_ref().is_none_or(|known| known.computed_until() <= run.computed_until()) {
            *known = Some(Arc::new(run.clone()));
        }
    });
}
