//! What a tour or a presenter points out.

use super::Colour;
use super::mesh::{Material, Mesh};
use crate::base::geometry::circle;
use crate::experience::{Scene, View};
use glam::DVec3;

const PIN: Colour = [250, 250, 255];
const BEACON: Colour = [214, 60, 190];

pub fn add(mesh: &mut Mesh, scene: &Scene, view: &View) {
    let (landscape, pixel) =
        (&scene.landscape, |at: DVec3| view.pixel().x + view.pixel().y * at.distance(view.eye));
    for building in scene.marks.highlights.iter().map(|&index| &landscape.world.buildings[index]) {
        let roof =
            landscape.on_ground(building.bounds.centre()) + DVec3::Z * f64::from(building.height);
        let outline = building.edges().map(|ends| ends.map(|end| end.extend(roof.z + 0.3)));
        outline.take(200).for_each(|ends| {
            mesh.rod(ends, (1.5 * pixel(roof)).max(0.12), Material::Glow.coloured(BEACON))
        });
    }
    if let Some(at) = scene.marks.beacon {
        let size = (0.03 * at.distance(view.eye)).max(0.3);
        let foot = at.with_z(super::sketch::surface(scene, at.truncate()));
        mesh.rod([foot, foot + DVec3::Z * 3.0 * size], 0.06 * size, Material::Glow.coloured(PIN));
        mesh.ball(
            foot + DVec3::Z * 3.0 * size,
            DVec3::splat(0.45 * size),
            Material::Glow.coloured(BEACON),
        );
        let ring: Vec<_> = circle(at.truncate(), size)
            .into_iter()
            .map(|point| (point, [foot.z + 0.1 * size; 2]))
            .collect();
        mesh.bank(&ring, [0.15 * size; 2], Material::Glow.coloured(BEACON));
    }
}
