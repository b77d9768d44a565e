//! Narrated tours: the file, its narration, and the player that takes a visit through it.

mod bundled;
mod caption;
mod file;
mod load;
pub mod narration;
mod player;
mod review;
mod rewrite;

pub use file::{Task, Then};
pub use load::Tour;
pub use player::{Player, Verdict};
pub use rewrite::Change;
