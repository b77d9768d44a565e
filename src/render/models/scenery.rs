//! Trees and bridges.

use super::Colour;
use super::mesh::{Material, Mesh};
use crate::base::geometry::{length, subdivide};
use crate::scenario::{Scenery, Street};
use crate::surface::{Landscape, Relief};
use glam::{DVec2, DVec3, dvec3};

const LEAVES: [Colour; 4] = [[138, 168, 112], [122, 156, 106], [152, 176, 116], [112, 146, 108]];
const BARK: Colour = [120, 104, 88];
const STONE: Colour = [226, 220, 208];

pub fn scenery(landscape: &Landscape) -> Mesh {
    let mut mesh = Mesh::new(landscape);
    add(&mut mesh, &landscape.relief, &landscape.world.scenery);
    mesh
}

fn add(mesh: &mut Mesh, relief: &Relief, scenery: &Scenery) {
    for (index, tree) in scenery.trees.iter().enumerate() {
        let (foot, height) =
            (tree.at.extend(relief.height(tree.at).into()), f64::from(tree.height));
        let spread = 0.27 + 0.03 * (index % 3) as f64;
        mesh.ball(
            foot + DVec3::Z * 0.62 * height,
            dvec3(spread, spread, 0.38) * height,
            Material::Foliage.coloured(LEAVES[index % 4]),
        );
        let ring = [0.0, 1.0, 2.0, 3.0, 0.0].map(|turn| {
            (DVec2::from_angle(turn * std::f64::consts::FRAC_PI_2) * 0.028 * height).extend(0.0)
        });
        for pair in ring.windows(2) {
            let (low, high) = (foot - DVec3::Z * 0.5, foot + DVec3::Z * 0.4 * height);
            mesh.face(
                [low + pair[0], low + pair[1], high + pair[1], high + pair[0]],
                Material::Plain.coloured(BARK),
            );
        }
    }
    scenery
        .streets
        .iter()
        .filter(|street| street.is_bridge)
        .for_each(|street| bridge(mesh, relief, street));
}

/// One shallow arch, since the simulation has no piers.
fn bridge(mesh: &mut Mesh, relief: &Relief, street: &Street) {
    let span = length(&street.line);
    let line = subdivide(&street.line, (span / 16.0).max(0.1));
    let Some((&first, &last)) = line.first().zip(line.last()).filter(|_| span > 0.0) else {
        return;
    };
    let [start, end] = [first, last].map(|end| f64::from(relief.height(end)));
    let left = (last - first).normalize_or_zero().perp();
    let profile = |offset: f64, rise: f64| {
        let point = |(index, at): (usize, &DVec2)| {
            let share = index as f64 / (line.len() - 1) as f64;
            let arch = 4.0 * share * (1.0 - share);
            let deck = start + (end - start) * share + 0.02 * span * arch + 0.03;
            (at + left * offset, [deck - 0.5 - 0.08 * span * (1.0 - arch).powi(2), deck + rise])
        };
        line.iter().enumerate().map(point).collect::<Vec<_>>()
    };
    mesh.bank(&profile(0.0, 0.0), [street.width; 2], Material::Plain.coloured([222, 220, 214]));
    for side in [-0.5, 0.5] {
        mesh.bank(&profile(side * street.width, 0.9), [0.5; 2], Material::Plain.coloured(STONE));
    }
}
