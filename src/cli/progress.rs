//! A progress bar on standard error, or a line now and then where that is not a terminal.

use crate::base::error::{Error, Result};
use crate::base::words::clock;
use crate::timeline::{Outcome, Simulation};
use indicatif::{ProgressBar, ProgressStyle};
use std::sync::Arc;
use std::time::{Duration, Instant};

const LINE_EVERY: Duration = Duration::from_secs(5);

/// Runs a simulation until it has a frame at or after `until`, or to its end.
pub fn advance(
    simulation: &mut Simulation,
    label: &str,
    duration: f64,
    until: Option<f64>,
) -> Result<()> {
    let style =
        ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3} % {msg}, {eta} left");
    let bar =
        ProgressBar::new(1000).with_style(style.map_err(Error::new)?).with_prefix(label.to_owned());
    let (goal, mut last_line) = (until.unwrap_or(duration), Instant::now());
    let result = simulation.advance(|time, run| {
        let (share, reached) = (time / goal, format!("{} of {}", clock(time), clock(goal)));
        if !bar.is_hidden() {
            bar.set_position((share * 1000.0) as u64);
            bar.set_message(reached);
        } else if last_line.elapsed() > LINE_EVERY {
            eprintln!("{label} {:.0} %, {reached}", share * 100.0);
            last_line = Instant::now();
        }
        until.is_none_or(|until| run.computed_until().is_none_or(|computed| computed < until))
    });
    bar.finish_and_clear();
    result
}

pub fn finish(simulation: &mut Simulation, label: &str, duration: f64) -> Result<Arc<Outcome>> {
    advance(simulation, label, duration, None)?;
    simulation.run.outcome.clone().ok_or_else(|| Error::new("the simulation stopped early"))
}
