//! What the forecaster and its worker share: which plans are wanted, and what is known of them.

use super::forecaster::News;
use super::run::Run;
use crate::base::error::Error;
use crate::scenario::Measure;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The plan being edited, its previous state, the one it is compared with, and no plan at all.
pub const MOST_ANSWERS: usize = 4;

/// What is known about one list of measures so far.
#[derive(Clone, Default)]
pub struct Answer {
    pub preview: Option<Arc<Run>>,
    pub full: Option<Arc<Run>>,
    pub error: Option<Error>,
}

#[derive(Clone, PartialEq)]
pub struct Job {
    pub measures: Arc<[Measure]>,
    pub is_preview: bool,
}

#[derive(Default)]
pub struct Board {
    /// The most urgent first.
    pub wanted: Vec<Arc<[Measure]>>,
    /// The most recently wanted first.
    pub answers: Vec<(Arc<[Measure]>, Answer)>,
    /// Those that are kept on disk, and those of them that may not be there yet.
    pub lasting: Vec<Arc<[Measure]>>,
    pub ahead: Vec<Arc<[Measure]>>,
    pub news: Vec<News>,
    pub closing: bool,
}

#[derive(Default)]
pub struct Shared {
    board: Mutex<Board>,
    changed: Condvar,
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
    pub fn want(&mut self, plans: &[&[Measure]]) {
        self.wanted = plans.iter().take(2).map(|&measures| measures.into()).collect();
        self.wanted.insert(plans.len().min(1), Arc::default());
        for measures in self.wanted.clone().into_iter().rev() {
            let known = self.answers.extract_if(.., |(known, _)| *known == measures).next();
            self.answers.insert(0, known.unwrap_or((measures, Answer::default())));
        }
        self.answers.truncate(MOST_ANSWERS);
    }

    pub fn answer(&self, measures: &[Measure]) -> Option<&Answer> {
        self.answers.iter().find(|(known, _)| **known == *measures).map(|(_, answer)| answer)
    }

    /// Previews come first, since a preview is compared only with another preview.
    pub fn next_job(&self, has_previews: bool) -> Option<Job> {
        let pending = |is_preview: bool| {
            self.wanted.iter().filter_map(move |measures| {
                let answer = self.answer(measures)?;
                let is_needed = if is_preview {
                    has_previews && !answer.has_preview()
                } else {
                    !answer.is_final()
                };
                (is_needed && answer.error.is_none())
                    .then(|| Job { measures: measures.clone(), is_preview })
            })
        };
        let ahead =
            self.ahead.iter().map(|measures| Job { measures: measures.clone(), is_preview: false });
        pending(true).chain(pending(false)).chain(ahead).next().filter(|_| !self.closing)
    }
}

impl Shared {
    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn change(&self, change: impl FnOnce(&mut Board)) {
        change(&mut self.board());
        self.changed.notify_one();
    }

    pub fn wait(&self, longest: Duration, is_idle: impl FnMut(&mut Board) -> bool) {
        drop(self.changed.wait_timeout_while(self.board(), longest, is_idle));
    }

    pub fn update(&self, measures: &[Measure], change: impl FnOnce(&mut Answer)) {
        let mut board = self.board();
        if let Some((_, answer)) = board.answers.iter_mut().find(|(known, _)| **known == *measures)
        {
            change(answer);
        }
    }
}
