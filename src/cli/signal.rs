//! Lets a long command stop cleanly on Ctrl+C, or when a scheduler ends its job.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_RAISED: AtomicBool = AtomicBool::new(false);

/// A second signal ends the process at once.
pub fn catch() {
    let raise = || {
        if IS_RAISED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    };
    // Without a handler, a signal still leaves no half-written file.
    let _ = ctrlc::set_handler(raise);
}

pub fn is_raised() -> bool {
    IS_RAISED.load(Ordering::Relaxed)
}
