//! Chooses the patches of ground and water for a frame, once for all its views.
//!
//! Each level of detail reaches as far as the next one's error would still show on the screen.
//! shaders/render/patches.wgsl morphs between them, so there are no cracks and nothing pops.

use super::uniforms::clip_from_offset;
use super::{Origin, Quality};
use crate::base::geometry::Bounds;
use crate::experience::{Lens, View};
use crate::surface::{Flood, Landscape};
use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, DVec4, IVec2, IVec3, Vec2, Vec4, ivec2};

/// Quads along a patch's side.
pub const PATCH: i32 = 8;
pub const MOST_LEVELS: usize = 32;
/// Levels finer than the finest cell, which round a cubic surface off from close by.
const SUBDIVISIONS: usize = 3;
/// Where a level starts to morph, as a share of its range.
const MORPH_FROM: f64 = 0.78;
/// The shortest range, in a level's own quads.
const LEAST_RANGE: f64 = 64.0;
/// The water's surface bends where the ground does not, so some error is always assumed: this
/// share of a quad.
const LEAST_ERROR: f64 = 0.04;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Side {
    pub ends: [Vec2; 2],
    /// Below zero, the ends are points. Otherwise they are vertices of this level's lattice.
    pub level: f32,
}

#[derive(Default)]
pub struct Selection {
    /// Column, row and level.
    pub ground: Vec<IVec3>,
    pub water: Vec<IVec3>,
    pub sides: Vec<Side>,
}

pub struct Detail<'a> {
    landscape: &'a Landscape,
    origin: Origin,
    /// Each level's quad width, and its range.
    levels: Vec<(f64, f64)>,
    viewer: DVec2,
    /// No ground is nearer than this.
    pub clearance: f64,
    is_orthographic: bool,
    /// Each view's eye, and the planes that bound it, from that eye.
    frusta: Vec<(DVec3, [DVec4; 4])>,
}

impl<'a> Detail<'a> {
    pub fn new(landscape: &'a Landscape, views: &[View], quality: Quality) -> Self {
        let eye = views.iter().map(|view| view.eye).sum::<DVec3>() / views.len() as f64;
        let is_orthographic = matches!(views[0].lens, Lens::Orthographic { .. });
        // An orthographic view is like a distant one whose pixels are as wide.
        let (angle, clearance) = match views[0].pixel() {
            pixel if is_orthographic => (1e-3, pixel.x / 1e-3),
            pixel => (pixel.y, clearance(landscape, eye)),
        };
        let planes = |view: &View| {
            let rows = clip_from_offset(view).transpose();
            (
                view.eye,
                [
                    rows.w_axis + rows.x_axis,
                    rows.w_axis - rows.x_axis,
                    rows.w_axis + rows.y_axis,
                    rows.w_axis - rows.y_axis,
                ],
            )
        };
        Self {
            landscape,
            origin: Origin::of(&landscape.world),
            levels: levels(landscape, angle, quality),
            viewer: eye.truncate(),
            clearance,
            is_orthographic,
            frusta: views.iter().map(planes).collect(),
        }
    }

    pub fn viewer(&self) -> glam::Vec3 {
        self.origin.flat(self.viewer).extend(self.clearance as f32)
    }

    pub fn morphs(&self) -> [Vec4; MOST_LEVELS] {
        std::array::from_fn(|level| {
            let (quad, range) = self.levels[level.min(self.levels.len() - 1)];
            DVec4::new(MORPH_FROM * range, range, quad, 0.0).as_vec4()
        })
    }

    /// No quad near a barrier is wider than this for each metre from the viewer.
    pub fn quad_per_metre(&self) -> f32 {
        let fine = self.levels.iter().take(SUBDIVISIONS + 1);
        fine.map(|(quad, range)| 2.0 * quad / range).fold(0.0, f64::max) as f32
    }

    /// Ground under opaque water is left out if `may_hide` says so.
    pub fn select(&self, flood: Option<&Flood>, may_hide: bool) -> Selection {
        let mut selection = Selection::default();
        let mut open: Vec<_> = (0..4)
            .map(|n| ivec2(n % 2 - 1, n / 2 - 1).extend(self.levels.len() as i32 - 1))
            .collect();
        while let Some(patch) = open.pop() {
            let (bounds, extent) = (self.bounds(patch), self.landscape.relief.extent);
            let [low, high] = self.landscape.range(bounds).map(f64::from);
            let wet = flood.filter(|flood| flood.has_water(bounds));
            let top = high + wet.map_or(0.0, |flood| flood.deepest().into());
            let is_at_edge =
                !(extent.contains(bounds.min - 1e-3) && extent.contains(bounds.max + 1e-3));
            let bottom = if is_at_edge { base(self.landscape) } else { low };
            // A cubic overshoots its cells a little.
            let margin = 0.2 * (high - low);
            if !bounds.grown(-1e-6).overlaps(extent)
                || low > high
                || !self.sees(bounds, bottom - margin, top + margin)
            {
                continue;
            }
            if patch.z > 0 && self.distance(bounds) < self.levels[patch.z as usize - 1].1 {
                open.extend(
                    (0..4)
                        .map(|n| (patch.truncate() * 2 + ivec2(n % 2, n / 2)).extend(patch.z - 1)),
                );
                continue;
            }
            selection.water.extend(wet.map(|_| patch));
            let is_hidden = may_hide
                && self.frusta.iter().all(|(eye, _)| eye.z > top)
                && wet.is_some_and(|flood| flood.hides_ground(bounds));
            selection.ground.extend((!is_hidden).then_some(patch));
            if is_at_edge {
                self.add_sides(patch, &mut selection.sides);
            }
        }
        selection
    }

    fn bounds(&self, patch: IVec3) -> Bounds {
        let side = self.levels[patch.z as usize].0 * f64::from(PATCH);
        let min = self.origin.0 + patch.truncate().as_dvec2() * side;
        Bounds { min, max: min + side }
    }

    fn distance(&self, bounds: Bounds) -> f64 {
        let across = self.viewer.clamp(bounds.min, bounds.max).distance(self.viewer);
        self.clearance.max(if self.is_orthographic { 0.0 } else { across })
    }

    fn sees(&self, bounds: Bounds, low: f64, high: f64) -> bool {
        let (min, max) = (bounds.min.extend(low), bounds.max.extend(high));
        self.frusta.iter().any(|(eye, planes)| {
            let furthest_in =
                |plane: &DVec4| DVec3::select(plane.truncate().cmpge(DVec3::ZERO), max, min);
            planes.iter().all(|plane| plane.dot((furthest_in(plane) - eye).extend(1.0)) >= 0.0)
        })
    }

    /// The cut sides use the patch's own vertices, so that they meet its edge exactly.
    fn add_sides(&self, patch: IVec3, sides: &mut Vec<Side>) {
        let (bounds, extent) = (self.bounds(patch), self.landscape.relief.extent.grown(-1e-3));
        let edges = [
            (bounds.min.y < extent.min.y, ivec2(0, 0), IVec2::X),
            (bounds.max.x > extent.max.x, ivec2(PATCH, 0), IVec2::Y),
            (bounds.max.y > extent.max.y, ivec2(PATCH, PATCH), IVec2::NEG_X),
            (bounds.min.x < extent.min.x, ivec2(0, PATCH), IVec2::NEG_Y),
        ];
        for (_, start, along) in edges.into_iter().filter(|(is_outside, ..)| *is_outside) {
            let vertex = |step: i32| (patch.truncate() * PATCH + start + along * step).as_vec2();
            sides.extend((0..PATCH).map(|step| Side {
                ends: [vertex(step), vertex(step + 1)],
                level: patch.z as f32,
            }));
        }
    }
}

/// The height of the model's underside.
pub fn base(landscape: &Landscape) -> f64 {
    let extent = landscape.relief.extent;
    f64::from(landscape.range(extent)[0]) - 0.012 * extent.size().max_element()
}

fn levels(landscape: &Landscape, pixel_angle: f64, quality: Quality) -> Vec<(f64, f64)> {
    // The error that may show, and the smallest quad worth drawing, in pixels.
    let (tolerance, least_quad) = match quality {
        Quality::Low => (2.0, 8.0),
        Quality::Medium => (1.0, 4.0),
        Quality::High => (0.5, 2.5),
    };
    let (relief, edit) =
        (&landscape.relief, f64::from(landscape.edit_range[1] - landscape.edit_range[0]));
    let cell = relief.finest_cell();
    let error = |level: usize, quad: f64| {
        let measured = relief.mesh_errors
            [level.saturating_sub(SUBDIVISIONS).min(relief.mesh_errors.len() - 1)];
        let edit = edit * (quad / landscape.world.grid.cell / 2.0).min(1.0).powi(2);
        (f64::from(measured) * (quad / cell).min(1.0).powi(2) + edit).max(LEAST_ERROR * quad)
    };
    let (mut levels, mut quad) = (Vec::<(f64, f64)>::new(), cell / f64::from(1 << SUBDIVISIONS));
    while levels
        .last()
        .is_none_or(|last| last.0 * f64::from(PATCH) < relief.extent.size().max_element())
    {
        let wanted =
            (error(levels.len() + 1, 2.0 * quad) / tolerance).min(quad / least_quad) / pixel_angle;
        // A patch must not have begun to morph where it meets a finer one.
        let clear_of_finer = levels
            .last()
            .map_or(0.0, |finer| (finer.1 + 1.5 * f64::from(PATCH) * quad) / MORPH_FROM);
        levels.push((quad, wanted.max(LEAST_RANGE * quad).max(clear_of_finer)));
        quad *= 2.0;
    }
    levels
}

/// About how far the nearest ground is, and never further. It changes smoothly as the eye moves.
fn clearance(landscape: &Landscape, eye: DVec3) -> f64 {
    let extent = landscape.relief.extent;
    let [low, high] = landscape.range(extent).map(f64::from);
    let to_box = eye.clamp(extent.min.extend(low), extent.max.extend(high)).distance(eye);
    // Among hills, half the height above the ground allows for slopes up to 60°.
    let beneath = landscape.on_ground(eye.truncate().clamp(extent.min, extent.max));
    to_box.max((eye.z - beneath.z).abs() / 2.0)
}
