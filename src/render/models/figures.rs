//! People and parked cars, for scale. They are not simulated, and stand still.

use super::Colour;
use super::mesh::{Material, Mesh};
use crate::base::geometry::{segments, signed_area, subdivide};
use crate::surface::Landscape;
use glam::{DVec2, DVec3, dvec3};

const CLOTHES: [Colour; 4] = [[52, 64, 88], [88, 92, 100], [70, 104, 110], [226, 224, 218]];
const PAINT: [Colour; 4] = [[232, 232, 230], [96, 108, 124], [158, 164, 170], [60, 66, 78]];
const SKIN: [Colour; 3] = [[226, 190, 160], [168, 122, 90], [112, 78, 58]];
const DARK: Colour = [40, 46, 56];
/// Of each kind, so that a city's stay cheap.
const MOST: usize = 400;

pub fn figures(landscape: &Landscape) -> Mesh {
    let (mut mesh, world, mut random) =
        (Mesh::new(landscape), &landscape.world, fastrand::Rng::with_seed(5));
    let is_free = |at: DVec2| {
        world.grid.cell_at(at).is_some_and(|cell| !world.solid[cell])
            && !world.buildings.iter().any(|b| b.contains(at))
    };
    let place = |at: DVec2| at.extend(landscape.relief.height(at).into());

    // Each kerb as a line with the road on its left, and how far into the road a car parks.
    let streets = world.scenery.streets.iter().filter(|street| !street.is_bridge);
    let mut kerbs: Vec<(Vec<DVec2>, f64)> =
        streets.map(|street| (street.line.clone(), 1.1 - street.width / 2.0)).collect();
    if kerbs.is_empty() {
        let inward = |ring: &Vec<DVec2>| (ring.clone(), 1.3 * signed_area(ring).signum());
        kerbs.extend(world.scenery.paving.iter().map(|paving| inward(&paving.rings[0])));
    }
    let (mut cars, mut people) = (Vec::new(), Vec::new());
    for (line, inset) in &kerbs {
        for [from, to] in segments(&subdivide(line, 7.0)) {
            let along = (to - from).normalize_or(DVec2::X);
            match random.u8(..12) {
                0 | 1 => cars.push((from + along.perp() * *inset, along)),
                2 => people.push((from - along.perp() * (inset - 1.6), along)),
                _ => {}
            }
        }
    }
    for building in world.buildings.iter().filter(|building| building.height > 2.4).step_by(3) {
        let middle = building.bounds.centre();
        people.extend(
            building
                .edges()
                .next()
                .map(|[a, b]| (a.midpoint(b).move_towards(middle, -2.0), (b - a).normalize())),
        );
    }
    for (all, add) in [(cars, car as fn(&mut Mesh, DVec3, DVec2, usize)), (people, person)] {
        let chosen =
            all.iter().step_by(all.len().div_ceil(MOST).max(1)).filter(|(at, _)| is_free(*at));
        chosen.for_each(|&(at, along)| add(&mut mesh, place(at), along, random.usize(..12)));
    }
    mesh
}

/// A box that may taper. `low` and `high` are each half its length and width, and its height.
fn block(
    mesh: &mut Mesh,
    at: DVec3,
    along: DVec2,
    [low, high]: [DVec3; 2],
    [sides, top]: [Colour; 2],
) {
    let ring = |size: DVec3| {
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|corner| at + along.rotate(DVec2::from(corner) * size.truncate()).extend(size.z))
    };
    let (low, high) = (ring(low), ring(high));
    (0..4).for_each(|n| {
        mesh.face(
            [low[n], low[(n + 1) % 4], high[(n + 1) % 4], high[n]],
            Material::Plain.coloured(sides),
        )
    });
    mesh.face(high, Material::Plain.coloured(top));
}

fn car(mesh: &mut Mesh, at: DVec3, along: DVec2, pick: usize) {
    let (paint, shifted) = (PAINT[pick % 4], |by: f64| at + along.extend(0.0) * by);
    block(mesh, at, along, [dvec3(2.1, 0.88, 0.25), dvec3(2.04, 0.84, 0.88)], [paint; 2]);
    block(
        mesh,
        shifted(-0.3),
        along,
        [dvec3(1.4, 0.8, 0.88), dvec3(0.85, 0.66, 1.45)],
        [DARK, paint],
    );
    for axle in [-1.3, 1.3] {
        block(
            mesh,
            shifted(axle),
            along,
            [dvec3(0.2, 0.9, -0.1), dvec3(0.34, 0.9, 0.3)],
            [DARK; 2],
        );
        block(
            mesh,
            shifted(axle),
            along,
            [dvec3(0.34, 0.9, 0.3), dvec3(0.18, 0.9, 0.62)],
            [DARK; 2],
        );
    }
}

/// 1.75 m tall.
fn person(mesh: &mut Mesh, at: DVec3, along: DVec2, pick: usize) {
    let (clothes, beside) = ([CLOTHES[pick % 4]; 2], |by: f64| at + along.perp().extend(0.0) * by);
    for side in [-1.0, 1.0] {
        block(
            mesh,
            beside(0.1 * side),
            along,
            [dvec3(0.06, 0.05, -0.05), dvec3(0.1, 0.09, 0.9)],
            [DARK; 2],
        );
        block(
            mesh,
            beside(0.25 * side),
            along,
            [dvec3(0.035, 0.03, 0.78), dvec3(0.06, 0.05, 1.44)],
            clothes,
        );
    }
    block(mesh, at, along, [dvec3(0.11, 0.18, 0.85), dvec3(0.12, 0.21, 1.48)], clothes);
    mesh.ball(
        at + DVec3::Z * 1.62,
        dvec3(0.1, 0.1, 0.13),
        Material::Plain.coloured(SKIN[pick % 3]),
    );
}
