//! The uniforms of shaders/render/scene.wgsl.

use super::Origin;
use super::detail::MOST_LEVELS;
use super::fields::Level;
use crate::base::geometry::Bounds;
use crate::experience::{Lens, View};
use crate::scenario::Reconstruction;
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, Mat4, Vec2, Vec3, Vec4, dvec3, dvec4};

/// From the south-west, so that the usual view has lit walls and shadows that show.
pub const SUN: Vec3 = Vec3::new(-0.6, -0.48, 0.64);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Camera {
    clip_from_offset: Mat4,
    ray_from_screen: [Vec4; 3],
    eye: Vec3,
    is_orthographic: f32,
    pixel: Vec2,
    unused: Vec2,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct SceneUniform {
    pub shadow_from_world: Mat4,
    pub sheets: [Level; 2],
    pub edits: Level,
    pub overlay: Level,
    pub barriers: Level,
    pub extent: [Vec2; 2],
    pub flood_grid: [Vec2; 2],
    pub detail: [Vec4; MOST_LEVELS],
    pub viewer: Vec3,
    pub blend: f32,
    pub sun: Vec3,
    pub seconds: f32,
    pub base: f32,
    pub haze_distance: f32,
    pub shadow_texel: f32,
    pub has_holes: f32,
    pub finest_cell: f32,
    pub layer: u32,
    pub heights: [f32; 2],
    pub quad_per_metre: f32,
    unused: [f32; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Levels {
    levels: [Level; 20],
    count: u32,
    reconstruction: u32,
    unused: [u32; 2],
}

impl Levels {
    pub fn new(levels: &[Level], filter: Reconstruction) -> Self {
        let padded = std::array::from_fn(|index| levels.get(index).copied().unwrap_or_default());
        Self {
            levels: padded,
            count: levels.len() as u32,
            reconstruction: filter as u32,
            unused: [0; 2],
        }
    }
}

/// Depth runs from 1 at the near plane to 0 at infinity. With a float depth buffer, that keeps
/// the same relative precision at every distance.
pub fn clip_from_offset(view: &View) -> DMat4 {
    let clip_from_view = match view.lens {
        Lens::Perspective { window, near } => {
            let (scale, shift) = (2.0 / window.size(), 2.0 * window.centre() / window.size());
            let depth = dvec4(shift.x, shift.y, 0.0, -1.0);
            DMat4::from_cols(
                dvec4(scale.x, 0.0, 0.0, 0.0),
                dvec4(0.0, scale.y, 0.0, 0.0),
                depth,
                dvec4(0.0, 0.0, near, 0.0),
            )
        }
        Lens::Orthographic { size, far } => {
            DMat4::from_translation(dvec3(0.0, 0.0, 1.0))
                * DMat4::from_scale((2.0 / size).extend(1.0 / far))
        }
    };
    clip_from_view * DMat4::from_quat(view.rotation.inverse())
}

impl Camera {
    pub fn new(view: &View, origin: Origin) -> Self {
        let (window, is_orthographic) = match view.lens {
            Lens::Perspective { window, .. } => (window, false),
            Lens::Orthographic { .. } => (Bounds::around([glam::DVec2::ZERO]), true),
        };
        let half = window.size() / 2.0;
        let axes = [dvec3(half.x, 0.0, 0.0), dvec3(0.0, half.y, 0.0), window.centre().extend(-1.0)];
        Self {
            clip_from_offset: clip_from_offset(view).as_mat4(),
            ray_from_screen: axes.map(|axis| (view.rotation * axis).as_vec3().extend(0.0)),
            eye: origin.local(view.eye),
            is_orthographic: is_orthographic.into(),
            pixel: view.pixel().as_vec2(),
            unused: Vec2::ZERO,
        }
    }
}
