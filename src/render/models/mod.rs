//! Triangle meshes: the town, its barriers, and what the visitor is drawing.

mod barriers;
mod buildings;
mod figures;
mod marks;
mod mesh;
mod scenery;
mod sketch;

pub use barriers::barriers;
pub use buildings::buildings;
pub use figures::figures;
pub use mesh::{Mesh, Vertex};
pub use scenery::scenery;
pub use sketch::sketch;

/// sRGB.
type Colour = [u8; 3];

/// The one colour of what the visitor drew.
const ACCENT: Colour = [255, 178, 20];
const WARNING: Colour = [210, 56, 64];
