//! A mesh under construction. shaders/render/models.wgsl reads its vertices.

use super::Colour;
use crate::render::Origin;
use crate::surface::Landscape;
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec3, dvec2};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    position: Vec3,
    normal: [i8; 4],
    colour: [u8; 4],
    face: [f32; 4],
    swell: [f32; 4],
    tag: u32,
}

#[derive(Clone, Copy)]
pub enum Material {
    Plain,
    Facade,
    Roof,
    Bags,
    Panels,
    Glow,
    Spill,
    Foliage,
    /// A model's own. `face` has the place on its picture, that picture's number from 1, and the
    /// atlas's columns.
    OwnWall,
    OwnRoof,
}

#[derive(Clone, Copy)]
pub struct Finish {
    pub material: Material,
    pub colour: Colour,
    /// The building whose state colours it.
    pub building: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Corner {
    pub at: DVec3,
    /// Metres along and up its face, then the face's length and height.
    pub face: [f64; 4],
    /// The way that it moves to stay a pixel wide, and its true half width.
    pub swell: (DVec3, f64),
}

pub struct Mesh {
    origin: Origin,
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

impl Material {
    pub fn coloured(self, colour: Colour) -> Finish {
        Finish { material: self, colour, building: None }
    }
}

impl From<DVec3> for Corner {
    fn from(at: DVec3) -> Self {
        Self { at, ..Self::default() }
    }
}

impl Mesh {
    pub fn new(landscape: &Landscape) -> Self {
        Self { origin: Origin::of(&landscape.world), vertices: Vec::new(), indices: Vec::new() }
    }

    pub fn vertex(&mut self, corner: Corner, normal: DVec3, finish: Finish) -> u32 {
        let [red, green, blue] = finish.colour;
        self.vertices.push(Vertex {
            position: self.origin.local(corner.at),
            normal: (normal.normalize_or(DVec3::Z) * 127.0)
                .extend(0.0)
                .to_array()
                .map(|part| part as i8),
            colour: [red, green, blue, 255],
            face: corner.face.map(|part| part as f32),
            swell: corner.swell.0.extend(corner.swell.1).as_vec4().to_array(),
            tag: finish.material as u32
                | finish.building.map_or(0, |index| (index as u32 + 1) << 8),
        });
        self.vertices.len() as u32 - 1
    }

    /// A flat, convex face, anticlockwise from outside.
    pub fn face<C: Into<Corner>, const N: usize>(&mut self, corners: [C; N], finish: Finish) {
        let corners: [Corner; N] = corners.map(Into::into);
        let normal = (corners[2].at - corners[0].at).cross(corners[N - 1].at - corners[1].at);
        let normal = if N == 3 {
            (corners[1].at - corners[0].at).cross(corners[2].at - corners[0].at)
        } else {
            normal
        };
        let numbers = corners.map(|corner| self.vertex(corner, normal, finish));
        self.indices.extend((2..N).flat_map(|last| [numbers[0], numbers[last - 1], numbers[last]]));
    }

    /// A level polygon, which may have holes.
    pub fn cap(&mut self, rings: &[Vec<DVec2>], height: f64, finish: Finish) {
        let points = rings.iter().flatten();
        let holes: Vec<u32> = rings
            .iter()
            .scan(0, |count, ring| Some(std::mem::replace(count, *count + ring.len() as u32)))
            .skip(1)
            .collect();
        let mut triangles: Vec<u32> = Vec::new();
        earcut::Earcut::new().earcut(
            points.clone().map(|point| (point - rings[0][0]).to_array()),
            &holes,
            &mut triangles,
        );
        let numbers: Vec<_> = points
            .map(|point| self.vertex(point.extend(height).into(), DVec3::Z, finish))
            .collect();
        self.indices.extend(triangles.iter().map(|&corner| numbers[corner as usize]));
    }

    /// A bank along a line, with the ground's and its own top's height at each point. `widths` are
    /// at the foot and the top. It stays visible from any distance.
    pub fn bank(&mut self, line: &[(DVec2, [f64; 2])], widths: [f64; 2], finish: Finish) {
        let mut along = 0.0;
        let section = |index: usize| {
            let ((at, [foot, top]), last) = (line[index], line.len() - 1);
            let direction =
                |from: usize, to: usize| (line[to.min(last)].0 - line[from].0).normalize_or_zero();
            let (before, after) =
                (direction(index.saturating_sub(1), index), direction(index, index + 1));
            let left = (before + after).normalize_or(before).perp();
            let left = left / left.dot(before.perp()).max(left.dot(after.perp())).max(0.5);
            along += at.distance(line[index.saturating_sub(1)].0);
            [(-1.0, 0), (-1.0, 1), (1.0, 1), (1.0, 0)].map(|(side, high): (f64, usize)| Corner {
                at: (at + left * side * widths[high] / 2.0).extend([foot, top][high]),
                face: [
                    along,
                    (high as f64 - 1.0) * dvec2(top - foot, (widths[0] - widths[1]) / 2.0).length(),
                    0.0,
                    0.0,
                ],
                swell: ((left * side).extend(high as f64), widths[high] / 2.0),
            })
        };
        let sections: Vec<_> = (0..line.len()).map(section).collect();
        for pair in sections.windows(2) {
            (0..3).for_each(|n| {
                self.face([pair[0][n], pair[1][n], pair[1][n + 1], pair[0][n + 1]], finish)
            });
        }
        if let (Some(&first), Some(&[a, b, c, d])) = (sections.first(), sections.last()) {
            self.face(first, finish);
            self.face([d, c, b, a], finish);
        }
    }

    pub fn rod(&mut self, [from, to]: [DVec3; 2], radius: f64, finish: Finish) {
        const SIDES: usize = 6;
        let axis = (to - from).normalize_or(DVec3::Z);
        let across = axis.any_orthonormal_vector();
        let out = |side: usize| {
            glam::DQuat::from_axis_angle(axis, std::f64::consts::TAU * side as f64 / SIDES as f64)
                * across
        };
        let corner = |end: DVec3, side: usize| Corner {
            at: end + out(side) * radius,
            swell: (out(side) * 0.6, radius),
            ..Corner::default()
        };
        for side in 0..SIDES {
            self.face(
                [
                    corner(from, side),
                    corner(from, side + 1),
                    corner(to, side + 1),
                    corner(to, side),
                ],
                finish,
            );
            self.face([from.into(), corner(from, side + 1), corner(from, side)], finish);
        }
    }

    /// A smooth egg.
    pub fn ball(&mut self, centre: DVec3, radii: DVec3, finish: Finish) {
        const AROUND: u32 = 8;
        const RINGS: u32 = 5;
        let first = self.vertices.len() as u32;
        for (ring, step) in (0..=RINGS).flat_map(|ring| (0..AROUND).map(move |step| (ring, step))) {
            let (spread, rise) =
                (std::f64::consts::PI * f64::from(ring) / f64::from(RINGS)).sin_cos();
            let turn = std::f64::consts::TAU * (f64::from(step) + 0.5 * f64::from(ring))
                / f64::from(AROUND);
            let out = (DVec2::from_angle(turn) * spread).extend(rise);
            self.vertex((centre + out * radii).into(), out / radii, finish);
            let number = |ring: u32, step: u32| first + ring * AROUND + step % AROUND;
            if (1..RINGS).contains(&ring) {
                self.indices.extend([
                    number(ring, step),
                    number(ring + 1, step),
                    number(ring, step + 1),
                ]);
                self.indices.extend([
                    number(ring, step),
                    number(ring, step + 1),
                    number(ring - 1, step + 1),
                ]);
            }
        }
    }
}
