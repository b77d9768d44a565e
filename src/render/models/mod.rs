//! Triangle meshes: the town, its barriers, and what the visitor is drawing.

mod barriers;
mod buildings;
mod mesh;
mod scenery;
mod sketch;

pub use barriers::barriers;
pub use mesh::{Mesh, Vertex};
pub use sketch::sketch;

use crate::surface::Landscape;

/// sRGB.
type Colour = [u8; 3];

/// The one colour of what the visitor drew.
const ACCENT: Colour = [255, 178, 20];
const WARNING: Colour = [220, 45, 80];

/// What no plan changes.
pub fn town(landscape: &Landscape) -> Mesh {
    let mut mesh = Mesh::new(landscape);
    for (index, building) in landscape.world.buildings.iter().enumerate() {
        buildings::add(&mut mesh, &landscape.relief, building, index);
    }
    scenery::add(&mut mesh, &landscape.relief, &landscape.world.scenery);
    mesh
}
