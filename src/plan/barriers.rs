//! Barriers on cell faces.
//!
//! A face is closed when the link between its two cell centres crosses the barrier's line. Water
//! moves only along such links, so a closed line is watertight whatever its angle or the grid.

use crate::base::geometry::{Bounds, crossing_at_y, distance_to, nearest_of, nearest_on, segments};
use crate::base::grid::Grid;
use crate::scenario::{Building, World};
use glam::{DVec2, Vec2Swizzles, dvec2};

/// An end this near to a building, a barrier or the terrain's rim is meant to touch it.
const TOUCHING: f64 = 0.5;
/// How far a joint is pushed past what it meets, so that rounding cannot open it.
const OVERLAP: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Axis {
    X,
    Y,
}

/// The face on the east or north side of a cell.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub struct Face {
    pub cell: usize,
    pub axis: Axis,
}

/// What stands on a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sill {
    pub crest: f32,
    /// The share of the face that carries flow. A slanted barrier closes a staircase of faces
    /// longer than itself, which would otherwise spill too much.
    pub width: f32,
}

/// A short straight piece of a barrier as it stands, for drawing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub ends: [DVec2; 2],
    pub crests: [f32; 2],
    /// Its measure's place among the scenario's defences, followed by the plan's measures.
    pub measure: usize,
}

pub struct Crossing {
    pub face: Face,
    pub at: DVec2,
    pub width: f32,
}

impl Face {
    pub fn between(first: usize, second: usize, grid: &Grid) -> Self {
        let same_row = first / grid.columns == second / grid.columns;
        Self { cell: first.min(second), axis: if same_row { Axis::X } else { Axis::Y } }
    }

    pub fn cells(self, grid: &Grid) -> [usize; 2] {
        [self.cell, self.cell + if self.axis == Axis::X { 1 } else { grid.columns }]
    }
}

pub fn crossings(grid: &Grid, [from, to]: [DVec2; 2]) -> Vec<Crossing> {
    // Off the lattice by a hair, so that a line through a cell centre passes on one side of it.
    let hair = dvec2(1.37e-7, 0.61e-7);
    let ends = [from, to].map(|point| grid.lattice(point) + hair);
    let mut found = Vec::new();
    for axis in [Axis::X, Axis::Y] {
        let turned = |point: DVec2| if axis == Axis::X { point } else { point.yx() };
        let [a, b] = ends.map(turned);
        // Each face takes the part of the flow across the line that runs along its own axis.
        let width = ((b.y - a.y).abs() / a.distance(b)) as f32;
        let counts = turned(dvec2(grid.columns as f64, grid.rows as f64));
        for line in a.y.min(b.y).ceil() as usize..a.y.max(b.y).ceil().min(counts.y) as usize {
            let Some(along) = crossing_at_y([a, b], line as f64) else { continue };
            if (0.0..counts.x - 1.0).contains(&along) {
                let position = turned(dvec2(along, line as f64));
                let cell = grid.index(position.x as usize, position.y as usize);
                let at = grid.origin + (position + 0.5) * grid.cell;
                found.push(Crossing { face: Face { cell, axis }, at, width });
            }
        }
    }
    // A coarse grid has up to a face too few or too many for the line's length.
    let closed = found.iter().map(|crossing| f64::from(crossing.width)).sum::<f64>() * grid.cell;
    if closed > 2.0 * grid.cell {
        let correction = (grid.bounds().length_within([from, to]) / closed).clamp(0.8, 1.25) as f32;
        found.iter_mut().for_each(|crossing| crossing.width *= correction);
    }
    found
}

/// Short pieces that carry an open line's ends into whatever they touch.
pub fn joints<'a>(
    line: &[DVec2],
    others: impl Iterator<Item = &'a [DVec2]> + Clone,
    world: &World,
) -> Vec<[DVec2; 2]> {
    let (first, last) = (line[0], line[line.len() - 1]);
    if first == last {
        return Vec::new();
    }
    let reach = TOUCHING.min(world.grid.cell);
    let mut joints = Vec::new();
    for (end, other_end) in [(first, last), (last, first)] {
        let near = |building: &&Building| building.bounds.grown(reach).contains(end);
        let buildings = world.buildings.iter().filter(near).map(|b| nearest_on(b.edges(), end));
        let barriers = others.clone().map(|other| nearest_on(segments(other), end));
        let targets =
            buildings.chain(barriers).flatten().chain((line.len() > 2).then_some(other_end));
        for target in targets.filter(|target| target.distance(end) <= reach) {
            joints.push([end, target]);
            // A tiny cross passes through the target's line, whichever way that runs.
            let arms = [dvec2(OVERLAP, OVERLAP), dvec2(OVERLAP, -OVERLAP)];
            joints.extend(arms.map(|arm| [target - arm, target + arm]));
        }
        joints.extend(joint_to_rim(end, reach, world));
    }
    joints.retain(|[from, to]| from != to);
    joints
}

/// Joins an end to the edge of the grid, or to nodata beside it.
fn joint_to_rim(end: DVec2, reach: f64, world: &World) -> Option<[DVec2; 2]> {
    let (grid, bounds) = (&world.grid, world.grid.bounds());
    let gap_to = |centre: DVec2| ((centre - end).abs() - grid.cell / 2.0).max_element();
    let holes = grid.around(grid.cell_at(end)?, 1).filter(|&cell| world.terrain[cell].is_nan());
    let holes = holes.map(|cell| grid.centre(cell)).filter(|&centre| gap_to(centre) <= reach);
    let edges = [
        end.with_x(bounds.min.x),
        end.with_x(bounds.max.x),
        end.with_y(bounds.min.y),
        end.with_y(bounds.max.y),
    ];
    let edges = edges.into_iter().filter(|edge| edge.distance(end) <= reach);
    nearest_of(holes.chain(edges), end).map(|target| [end, target])
}

/// The buildings that are part of a barrier: those that it meets, and those built on to them.
/// Their outlines close faces too, since a grid may be too coarse to hold them as solid cells.
pub fn buildings_met<'a>(pieces: &[[DVec2; 2]], world: &'a World) -> Vec<&'a Building> {
    let meets = |building: &Building, piece: [DVec2; 2]| {
        building.bounds.grown(2.0 * OVERLAP).overlaps(Bounds::around(piece))
            && (piece.iter().any(|&end| building.contains(end))
                || building.edges().any(|edge| touch(edge, piece)))
    };
    let (mut met, mut rest): (Vec<_>, Vec<_>) = world
        .buildings
        .iter()
        .partition(|building| pieces.iter().any(|&piece| meets(building, piece)));
    let mut next = 0;
    while let Some(&building) = met.get(next) {
        met.extend(rest.extract_if(.., |other| {
            other.bounds.grown(2.0 * OVERLAP).overlaps(building.bounds)
                && building.edges().any(|edge| meets(other, edge))
        }));
        next += 1;
    }
    met
}

fn touch(first: [DVec2; 2], second: [DVec2; 2]) -> bool {
    let straddles = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0
    };
    let ends_near = |ends: [DVec2; 2], other: [DVec2; 2]| {
        ends.iter().any(|&end| distance_to([other].into_iter(), end) <= 2.0 * OVERLAP)
    };
    (straddles(first, second) && straddles(second, first))
        || ends_near(first, second)
        || ends_near(second, first)
}
