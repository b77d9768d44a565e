//! Walls and roofs from a footprint and a height.

use super::Colour;
use super::mesh::{Corner, Finish, Material, Mesh};
use crate::base::geometry::{Polygon, distance_to, ring_edges, signed_area};
use crate::formats::models::{Skin, Triangle, corners};
use crate::scenario::Building;
use crate::surface::Landscape;
use glam::{DVec2, DVec3};

const WALLS: [Colour; 4] = [[246, 243, 236], [240, 233, 220], [236, 235, 232], [243, 236, 228]];
const ROOFS: [Colour; 4] = [[176, 172, 170], [192, 184, 174], [164, 166, 170], [200, 195, 188]];
/// Rise over run.
const PITCH: f64 = 0.72;
const OVERHANG: f64 = 0.3;
/// Anything lower is no house, and anything larger has a flat roof.
const LOWEST_HOUSE: f32 = 2.4;
const LARGEST_HOUSE: f64 = 900.0;

pub fn buildings(landscape: &Landscape) -> Mesh {
    let mut mesh = Mesh::new(landscape);
    for (index, building) in landscape.world.buildings.iter().enumerate() {
        add(&mut mesh, landscape, building, index);
    }
    mesh
}

fn add(mesh: &mut Mesh, landscape: &Landscape, building: &Building, index: usize) {
    let grounds = building.edges().map(|[corner, _]| f64::from(landscape.relief.height(corner)));
    let (low, high) = grounds
        .fold((f64::MAX, f64::MIN), |(low, high), ground| (ground.min(low), ground.max(high)));
    let height = f64::from(building.height);
    let floor = low.midpoint(high).max(high - 0.3 * height);
    let pick = index.wrapping_mul(2_654_435_761) >> 8;
    let finish = |material, colour| Finish { material, colour, building: Some(index) };
    let (wall, roof) =
        (finish(Material::Facade, WALLS[pick % 4]), finish(Material::Roof, ROOFS[pick / 4 % 4]));
    if !building.triangles.is_empty() {
        let columns = landscape.world.scenery.atlas.as_ref().map_or(1, |atlas| atlas.columns);
        return model(mesh, building, low, [wall, roof], columns);
    }
    for part in &building.footprint {
        let mut rings = part.rings.clone();
        for (number, ring) in rings.iter_mut().enumerate() {
            if (signed_area(ring) > 0.0) != (number == 0) {
                ring.reverse();
            }
        }
        for [from, to] in rings.iter().flat_map(|ring| ring_edges(ring)) {
            let corner = |at: DVec2, z: f64| Corner {
                face: [from.distance(at), z - floor, from.distance(to), height],
                ..at.extend(z).into()
            };
            let (foot, eaves) = (low - 0.5 * height.min(6.0), floor + height);
            mesh.face(
                [corner(from, foot), corner(to, foot), corner(to, eaves), corner(from, eaves)],
                wall,
            );
        }
        mesh.cap(&rings, floor + height, roof);
        if let ([outline], true) =
            (&rings[..], building.height >= LOWEST_HOUSE && part.area() < LARGEST_HOUSE)
        {
            match **outline {
                [a, b, c, d] if (a + c).distance(b + d) < 1.0 => {
                    gabled(mesh, [a, b, c, d], floor + height, roof, wall)
                }
                _ => hipped(mesh, outline, floor + height, roof),
            }
        }
    }
}

/// As it is, on a plinth that reaches the ground.
fn model(
    mesh: &mut Mesh,
    building: &Building,
    ground: f64,
    [wall, roof]: [Finish; 2],
    columns: usize,
) {
    let foot = corners(&building.triangles).map(|at| at.z).fold(f64::MAX, f64::min);
    // A face of no size gets no windows.
    let corner =
        |at: DVec3| Corner { face: [0.0, at.z - ground.min(foot) + 1.0, 0.0, 0.0], ..at.into() };
    for &Triangle { corners: [a, b, c], skin } in &building.triangles {
        let is_roof = (b - a).cross(c - a).normalize_or_zero().z.abs() > 0.3;
        if skin != Skin::default() {
            let (number, places) =
                skin.picture.map_or(Default::default(), |(number, places)| (number + 1, places));
            let own = |index: usize| {
                let place = places[index].as_dvec2();
                Corner {
                    face: [place.x, place.y, number.into(), columns as f64],
                    ..[a, b, c][index].into()
                }
            };
            let material = if is_roof { Material::OwnRoof } else { Material::OwnWall };
            mesh.face(
                [0, 1, 2].map(own),
                Finish { material, colour: skin.colour.unwrap_or([255; 3]), ..wall },
            );
        } else if is_roof {
            mesh.face([a, b, c], roof)
        } else {
            mesh.face([a, b, c].map(corner), wall)
        }
    }
    for [from, to] in building.edges().filter(|_| foot > ground) {
        mesh.face(
            [
                from.extend(ground - 0.5),
                to.extend(ground - 0.5),
                to.extend(foot),
                from.extend(foot),
            ]
            .map(corner),
            wall,
        );
    }
}

fn slope(mesh: &mut Mesh, corners: [DVec3; 4], roof: Finish) {
    mesh.face(
        corners
            .map(|at| Corner { face: [0.0, (at.z - corners[0].z) * 1.7, 0.0, 0.0], ..at.into() }),
        roof,
    );
}

fn gabled(mesh: &mut Mesh, mut corners: [DVec2; 4], eaves: f64, roof: Finish, wall: Finish) {
    if corners[0].distance(corners[1]) < corners[1].distance(corners[2]) {
        corners.rotate_left(1);
    }
    let ridge = eaves + PITCH * (corners[1].distance(corners[2]) / 2.0).min(5.0);
    for _ in 0..2 {
        let [a, b, c, d] = corners;
        let (along, out) = ((b - a).normalize() * OVERHANG, (b - c).normalize() * OVERHANG);
        let low = eaves - PITCH * OVERHANG + 0.05;
        let top = [b.midpoint(c) + along, a.midpoint(d) - along].map(|at| at.extend(ridge + 0.05));
        slope(
            mesh,
            [(a - along + out).extend(low), (b + along + out).extend(low), top[0], top[1]],
            roof,
        );
        let gable = [b.extend(eaves), c.extend(eaves), b.midpoint(c).extend(ridge)];
        mesh.face(gable.map(|at| Corner { face: [0.0, 4.0, 0.0, 0.0], ..at.into() }), wall);
        corners.rotate_left(2);
    }
}

/// Slopes in from every wall for as far as the outline allows, and is flat from there.
fn hipped(mesh: &mut Mesh, outline: &[DVec2], eaves: f64, roof: Finish) {
    let polygon = Polygon::outline(outline.to_vec());
    let fits = |run: &f64| {
        let inner = inset(outline, *run);
        inner.iter().all(|&corner| {
            polygon.contains(corner) && distance_to(polygon.edges(), corner) > 0.95 * run
        }) && ring_edges(&inner)
            .zip(ring_edges(outline))
            .all(|([a, b], [c, d])| (b - a).dot(d - c) >= 0.0)
    };
    let Some(run) = (3..=16).rev().map(|quarters| f64::from(quarters) / 4.0).find(fits) else {
        return;
    };
    let (outer, inner) = (inset(outline, -OVERHANG), inset(outline, run));
    let (low, top) = (eaves - PITCH * OVERHANG + 0.05, eaves + PITCH * run + 0.05);
    for ([a, b], [c, d]) in ring_edges(&outer).zip(ring_edges(&inner)) {
        slope(mesh, [a.extend(low), b.extend(low), d.extend(top), c.extend(top)], roof);
    }
    mesh.cap(&[inner], top, roof);
}

fn inset(ring: &[DVec2], by: f64) -> Vec<DVec2> {
    let inward = |index: usize| {
        (ring[(index + 1) % ring.len()] - ring[index % ring.len()]).normalize().perp()
    };
    let corner = |index: usize| {
        let (before, after) = (inward(index + ring.len() - 1), inward(index));
        ring[index] + (before + after) / (1.0 + before.dot(after)).max(0.2) * by
    };
    (0..ring.len()).map(corner).collect()
}
