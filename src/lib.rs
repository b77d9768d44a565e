//! Floodwalk simulates a flood, shows it in a headset or a window, and answers what a line of
//! sandbags would change.
//!
//! Its interface is its command line and its files, which `docs/reference.md` describes.
//! `docs/architecture.md` has a map of the modules.

mod base;
mod cli;
mod desktop;
mod experience;
mod formats;
mod gamepad;
mod plan;
mod remote;
mod render;
mod report;
mod scenario;
mod session;
mod sewer;
mod solver;
mod surface;
mod timeline;
mod tour;
mod ui;
mod xr;

pub use cli::run;
