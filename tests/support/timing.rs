//! Clocks and memory, for the benchmarks.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64()
}

/// The least of each. They take turns, so that a busy spell on the machine hits all alike.
pub fn best_in_turn<const N: usize>(rounds: usize, measures: [&dyn Fn() -> f64; N]) -> [f64; N] {
    (0..rounds).fold([f64::MAX; N], |best, _| {
        std::array::from_fn(|index| best[index].min(measures[index]()))
    })
}

/// The most memory that a command held. None where the system does not tell.
pub fn peak_bytes(mut command: Command) -> Option<f64> {
    let (mut child, mut peak) = (command.stderr(Stdio::null()).spawn().unwrap(), None);
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
        });
        peak = kilobytes.map(|kilobytes| kilobytes * 1024.0).or(peak);
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success());
    peak
}
