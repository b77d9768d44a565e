//! What a visitor is doing: intents in, a scene to draw out.
//!
//! Nothing here does I/O or reads a clock, so the window and the headset cannot drift apart, and
//! tests step it by hand.

mod editor;
mod intent;
mod plans;
mod playback;
mod probe;
mod scene;
mod stage;
mod style;
mod verdict;
mod view;
mod visit;

#[cfg(test)]
mod tests;

pub use intent::{Effect, Intent, Pointer, Tool};
pub use probe::Probe;
pub use scene::{Beam, BuildingState, Mark, Scene, Spill};
pub use stage::{Results, Stage};
pub use style::{Band, Layer, PipeColours, Style, WaterLook};
pub use verdict::{Tone, damage_text, effort_lines, verdict};
pub use view::{Lens, Orbit, View};
pub use visit::{Answers, Visit};
