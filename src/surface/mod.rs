//! Continuous surfaces from cells: what is drawn, pointed at and probed.
//!
//! shaders/common/fields.wgsl and water.wgsl sample the same data in the same way.

mod adaptive;
mod barrier_index;
mod filter;
mod landscape;
mod outline;
mod paged;
mod relief;
mod sheet;

pub use adaptive::AdaptiveField;
pub use landscape::{Landscape, Ray};
pub use paged::{PAGE_TEXELS, Paged};
pub use relief::Relief;
pub use sheet::{Flood, Sheet};

#[cfg(test)]
pub use adaptive::tests::random_quadtree;
