//! How long a display's thread works on a frame, with the solver busy and at rest.

use serde_json::{Value, json};
use std::collections::VecDeque;
use std::time::Duration;

const MOST_FRAMES: usize = 2000;

#[derive(Default)]
pub struct Pulse([VecDeque<Duration>; 2]);

impl Pulse {
    pub fn note(&mut self, work: Duration, is_solving: bool) {
        let frames = &mut self.0[usize::from(is_solving)];
        frames.truncate(MOST_FRAMES);
        frames.push_front(work);
    }

    /// Medians of the latest frames.
    pub fn summary(&mut self) -> Value {
        let [idle, solving] = self.0.each_mut().map(|frames| {
            frames.make_contiguous().sort();
            frames.get(frames.len() / 2).map(|work| work.as_secs_f64() * 1e3)
        });
        json!({"idle_ms": idle, "solving_ms": solving})
    }
}
