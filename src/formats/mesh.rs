//! Triangles on the map, and which of them each cell of a grid lies in.

use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use glam::{DVec2, DVec3, dvec3};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

/// A triangle with a side this many times the spacing at its corners spans a gap.
const GAP: f64 = 2.3;

#[derive(Clone, Default)]
pub struct Mesh {
    pub points: Vec<DVec2>,
    pub triangles: Vec<[u32; 3]>,
}

/// A cell's centre as a mix of three points.
#[derive(Clone, Copy)]
pub struct Tap {
    pub cell: u32,
    pub points: [u32; 3],
    pub weights: [f32; 3],
}

struct Numbered(Point2<f64>, u32);

impl HasPosition for Numbered {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

impl Tap {
    pub fn mix(&self, value: impl Fn(usize) -> f64) -> f64 {
        let terms = self.points.iter().zip(self.weights).filter(|(_, weight)| *weight > 0.0);
        let (sum, total) = terms.fold((0.0, 0.0), |(sum, total), (&point, weight)| {
            (sum + f64::from(weight) * value(point as usize), total + f64::from(weight))
        });
        sum / total
    }
}

impl Mesh {
    /// Delaunay's triangles. With `keeps_gaps`, buildings and bays that have no points stay empty.
    pub fn between(points: Vec<DVec2>, keeps_gaps: bool) -> Self {
        let usable =
            (0..).zip(&points).filter(|(_, at)| at.is_finite() && at.abs().max_element() < 1e12);
        let numbered = usable
            .map(|(index, at)| Numbered(spade::mitigate_underflow(Point2::new(at.x, at.y)), index));
        let delaunay =
            DelaunayTriangulation::<Numbered>::bulk_load(numbered.collect()).unwrap_or_default();
        let mut spacing = vec![0.0; points.len()];
        for vertex in delaunay.vertices() {
            let mut lengths: Vec<_> =
                vertex.out_edges().map(|edge| edge.length_2().sqrt()).collect();
            lengths.sort_by(f64::total_cmp);
            spacing[vertex.data().1 as usize] =
                lengths.get(2).or(lengths.last()).copied().unwrap_or(0.0);
        }
        let spans_a_gap = |&[a, b, c]: &[u32; 3]| {
            let is_long = |(from, to): (u32, u32)| {
                points[from as usize].distance(points[to as usize])
                    > GAP * f64::max(spacing[from as usize], spacing[to as usize])
            };
            keeps_gaps && [(a, b), (b, c), (c, a)].into_iter().any(is_long)
        };
        let triangles =
            delaunay.inner_faces().map(|face| face.vertices().map(|vertex| vertex.data().1));
        Self { triangles: triangles.filter(|triangle| !spans_a_gap(triangle)).collect(), points }
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [DVec2; 3] {
        triangle.map(|point| self.points[point as usize])
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.triangles.iter().flat_map(|&triangle| self.corners(triangle)))
    }

    /// The side of a square of twice its area.
    pub fn size_of(&self, triangle: [u32; 3]) -> f64 {
        let [a, b, c] = self.corners(triangle);
        (b - a).perp_dot(c - a).abs().sqrt()
    }

    /// For the cells that it covers, in their order.
    pub fn taps(&self, grid: &Grid) -> Vec<Tap> {
        let (mut taps, mut is_taken) = (Vec::new(), vec![false; grid.cells()]);
        for &points in &self.triangles {
            let [a, b, c] = self.corners(points);
            let area = (b - a).perp_dot(c - a);
            for cell in grid.cells_within(Bounds::around([a, b, c]).grown(1e-6 * grid.cell)) {
                let at = grid.centre(cell);
                let weights = dvec3(
                    (b - at).perp_dot(c - at),
                    (c - at).perp_dot(a - at),
                    (a - at).perp_dot(b - at),
                ) / area;
                if weights.cmpge(DVec3::splat(-1e-6)).all()
                    && weights.is_finite()
                    && !std::mem::replace(&mut is_taken[cell], true)
                {
                    taps.push(Tap {
                        cell: cell as u32,
                        points,
                        weights: weights.max(DVec3::ZERO).as_vec3().to_array(),
                    });
                }
            }
        }
        taps.sort_unstable_by_key(|tap| tap.cell);
        taps
    }
}
