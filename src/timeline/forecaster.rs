//! Answers plans on a thread of its own: first with a preview, then in full.

use super::board::{Answer, Job, MOST_ANSWERS, Shared};
use super::run::{Keep, Run};
use super::worker::Worker;
use crate::base::error::{Error, Result};
use crate::scenario::{Measure, World};
use crate::solver::Engine;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread::JoinHandle;

/// What this machine solves with.
#[derive(Clone)]
pub struct Means {
    pub engine: Engine,
    /// For all frames and checkpoints together, in bytes.
    pub budget: usize,
    pub cache_folder: Option<PathBuf>,
}

/// A solver that is not on this machine.
pub trait Elsewhere: Send {
    /// Runs a job until it is done or `go_on` says no. Fails if the solver is lost on the way.
    fn solve(&mut self, job: &Job, keep: Keep, go_on: &mut dyn FnMut(&Run) -> bool) -> Result<Run>;

    /// Keeps in touch, or gets in touch again. Says why, if it is out of reach.
    fn tend(&mut self) -> Result<()>;
}

/// What the people at a station should be told.
#[derive(Clone, Debug)]
pub enum News {
    Connected,
    /// With the reason.
    SolvingHere(Error),
}

pub struct Forecaster {
    shared: Arc<Shared>,
    worker: Option<JoinHandle<()>>,
}

impl Means {
    /// What each full run may keep. The previews together get one such share.
    pub fn share(&self) -> Keep {
        Keep::within(self.budget / (MOST_ANSWERS + 1))
    }
}

impl Forecaster {
    pub fn new(
        world: &Arc<World>,
        means: Means,
        elsewhere: Option<Box<dyn Elsewhere>>,
    ) -> Result<Self> {
        let shared = Arc::new(Shared::default());
        let worker = Worker::new(&shared, world, means, elsewhere)?;
        let mut forecaster = Self { shared, worker: None };
        forecaster.want(&[]);
        let thread = std::thread::Builder::new().name("forecaster".into()).spawn(|| worker.work());
        forecaster.worker = Some(thread.map_err(Error::new)?);
        Ok(forecaster)
    }

    /// Names the plans to answer, the most urgent first; the run without measures is always among
    /// them. Work on anything less urgent stops at once.
    pub fn want(&self, plans: &[&[Measure]]) {
        self.shared.change(|board| board.want(plans));
    }

    /// Names plans that will be wanted again and again. They are kept on disk, and with
    /// `in_advance` computed whenever there is nothing else to do.
    pub fn expect(&self, plans: Vec<Arc<[Measure]>>, in_advance: bool) {
        self.shared.change(|board| {
            board.ahead = if in_advance { plans.clone() } else { Vec::new() };
            board.lasting = plans;
        });
    }

    /// Lets go of all that is not wanted now.
    pub fn forget(&self) {
        self.shared
            .change(|board| board.answers.retain(|(measures, _)| board.wanted.contains(measures)));
    }

    pub fn answer(&self, measures: &[Measure]) -> Answer {
        self.shared.board().answer(measures).cloned().unwrap_or_default()
    }

    pub fn take_news(&self) -> Vec<News> {
        std::mem::take(&mut self.shared.board().news)
    }
}

impl Drop for Forecaster {
    fn drop(&mut self) {
        self.shared.change(|board| board.closing = true);
        self.worker.take().map(JoinHandle::join);
    }
}
