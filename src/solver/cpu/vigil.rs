//! Keeps a pool's threads awake between steps. Waking one can take as long as the step itself.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// For how long after the last step.
const LINGER: Duration = Duration::from_millis(2);

thread_local! {
    /// A thread that has work of its own under way must not keep watch on top of it.
    static IS_WORKING: Cell<bool> = const { Cell::new(false) };
}

#[derive(Default)]
pub struct Vigil {
    steps: Arc<AtomicU64>,
}

impl Vigil {
    /// Before each step, which is shared among this many of the current pool's threads.
    pub fn keep(&self, threads: usize) {
        // The watchers hold a copy until the last has left.
        if threads > 1 && Arc::strong_count(&self.steps) == 1 {
            let steps = self.steps.clone();
            rayon::spawn_broadcast(move |thread| {
                if thread.index() < threads && !IS_WORKING.get() {
                    watch(&steps);
                }
            });
            // This thread's own copy of that job would otherwise wait until it has nothing to do.
            rayon::yield_local();
        }
        self.steps.fetch_add((threads > 1).into(), Relaxed);
    }
}

/// Marks a pool's thread as working, for as long as `work` takes.
pub fn working<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_WORKING.replace(true);
    let result = work();
    IS_WORKING.set(before);
    result
}

fn watch(steps: &AtomicU64) {
    let (mut seen, mut since) = (steps.load(Relaxed), Instant::now());
    while since.elapsed() < LINGER {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
        let now = steps.load(Relaxed);
        if std::mem::replace(&mut seen, now) != now {
            since = Instant::now();
        }
    }
}

/// As `rayon::join`, but the first does not fall asleep while it waits for the second.
pub fn join<T: Send>(
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> (T, T) {
    let [has_begun, is_done] = [false; 2].map(AtomicBool::new);
    let first = || {
        let (result, since) = (first(), Instant::now());
        while has_begun.load(Relaxed) && !is_done.load(Relaxed) && since.elapsed() < LINGER {
            std::thread::yield_now();
        }
        result
    };
    let second = || {
        has_begun.store(true, Relaxed);
        let result = working(second);
        is_done.store(true, Relaxed);
        result
    };
    rayon::join(first, second)
}
