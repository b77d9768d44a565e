//! A progress bar on standard error, or a line now and then where that is not a terminal.

use crate::base::error::{Error, Result};
use crate::base::words::clock;
use crate::timeline::Simulation;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::time::{Duration, Instant};

const LINE_EVERY: Duration = Duration::from_secs(5);

pub struct Progress {
    bar: ProgressBar,
    goal: f64,
    last_line: Instant,
    words: fn(f64) -> String,
}

impl Progress {
    /// `goal` is in seconds of whatever is being computed.
    pub fn new(label: &str, goal: f64) -> Self {
        let style =
            ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3} % {msg}, {eta} left");
        let bar = ProgressBar::new(1000)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let bar = bar.with_prefix(label.to_owned()).with_finish(ProgressFinish::AndClear);
        Self { bar, goal, last_line: Instant::now(), words: clock }
    }

    pub fn counting(label: &str, goal: u32) -> Self {
        Self { words: |count| count.to_string(), ..Self::new(label, goal.into()) }
    }

    /// Fails once the process has been asked to stop.
    pub fn reach(&mut self, time: f64) -> Result<()> {
        let (share, reached) =
            (time / self.goal, format!("{} of {}", (self.words)(time), (self.words)(self.goal)));
        if super::signal::is_raised() {
            return Err(Error::new(format!("stopped by a signal at {reached}")));
        }
        if !self.bar.is_hidden() {
            self.bar.set_position((share * 1000.0) as u64);
            self.bar.set_message(reached);
        } else if self.last_line.elapsed() > LINE_EVERY {
            eprintln!("{} {:.0} %, {reached}", self.bar.prefix(), share * 100.0);
            self.last_line = Instant::now();
        }
        Ok(())
    }
}

/// Runs a simulation until it has a frame at or after `until`, or to its end.
pub fn advance(
    simulation: &mut Simulation,
    label: &str,
    duration: f64,
    until: Option<f64>,
) -> Result<()> {
    let (mut progress, mut result) = (Progress::new(label, until.unwrap_or(duration)), Ok(()));
    simulation.advance(|time, run| {
        result = progress.reach(time);
        result.is_ok()
            && until
                .is_none_or(|until| run.computed_until().is_none_or(|computed| computed < until))
    })?;
    result
}
