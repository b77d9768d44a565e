//! Plans: measures, their history and cost, and what they do to cells and faces.

mod barriers;
mod breach;
mod cost;
mod earthworks;
mod export;
mod file;
mod history;
mod library;
mod stroke;
mod works;

pub use barriers::{Axis, Face, Sill, Span};
pub use cost::Cost;
pub use export::to_geojson;
pub use file::Plan;
pub use history::History;
pub use library::Library;
pub use stroke::{Snapper, Stroke};
pub use works::{Ground, SOLID, Works};
