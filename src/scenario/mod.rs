//! From a scenario file, and all that it refers to, to a checked [`World`].

mod area;
mod buildings;
mod drivers;
mod file;
mod impact_rules;
mod load;
mod measure;
mod mending;
mod modelled;
mod replay;
#[cfg(test)]
mod sample;
mod scenery;
mod series;
mod sewer;
mod site;
mod stencil;
mod terrain;
mod world;

pub use crate::base::series::Series;
pub use area::Shape;
pub use buildings::Building;
pub use drivers::{Action, Driver, Edge};
pub use file::{Reconstruction, Scheme};
pub use impact_rules::ImpactRules;
pub use load::{Purpose, load};
pub use measure::{Change, Crest, Measure};
pub use replay::Replay;
#[cfg(test)]
pub use sample::sample_world;
pub use scenery::{Scenery, Street};
pub use sewer::Sewer;
pub use world::World;
