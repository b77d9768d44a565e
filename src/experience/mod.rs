//! What a visitor is doing: intents in, a scene to draw out.
//!
//! Nothing here does I/O or reads a clock, so the window and the headset cannot drift apart, and
//! tests step it by hand.

mod camera;
mod editor;
mod intent;
mod orbit;
mod plans;
mod playback;
mod probe;
mod rig;
mod scene;
mod soundscape;
mod stage;
mod style;
mod verdict;
mod view;
mod visit;
mod whereabouts;

#[cfg(test)]
mod tests;

pub use camera::Camera;
pub use editor::Editor;
pub use intent::{Effect, Guidance, Intent, Pointer, Tool};
pub use orbit::Orbit;
pub use probe::Probe;
pub use rig::{Layout, Pose, Rig, Stance};
pub use scene::{Beam, BuildingState, Mark, Marks, Scene, Spill};
pub use soundscape::Soundscape;
pub use stage::{Results, Stage};
pub use style::{Band, Layer, PipeColours, Style, WaterLook};
pub use verdict::{Tone, damage_text, effort_lines, verdict};
pub use view::{Lens, View};
pub use visit::{Answers, Visit};
pub use whereabouts::Viewpoint;
