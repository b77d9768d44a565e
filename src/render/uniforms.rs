//! The uniforms of shaders/render/scene.wgsl.

use super::Origin;
use super::detail::{Detail, MOST_LEVELS, base};
use super::effects::{Effect, Effects};
use super::fields::Level;
use super::region::{Region, caustic_square};
use crate::base::geometry::Bounds;
use crate::experience::{Lens, Scene, View};
use crate::scenario::Reconstruction;
use bytemuck::{Pod, Zeroable};
use glam::{DMat4, Mat4, Vec2, Vec3, Vec4, dvec3, dvec4};

/// In mm an hour. Any more looks the same.
const HEAVY_RAIN: f64 = 80.0;
/// From the south-west, so that the usual view has lit walls and shadows that show.
pub const SUN: Vec3 = Vec3::new(-0.72, -0.30, 0.62);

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
    shadow_from_world: Mat4,
    pub sheets: [Level; 2],
    pub edits: Level,
    pub overlay: Level,
    pub barriers: Level,
    extent: [Vec2; 2],
    flood_grid: [Vec2; 2],
    imagery: [Vec2; 2],
    region: Vec4,
    caustic_region: Vec4,
    pub cut_region: Vec4,
    detail: [Vec4; MOST_LEVELS],
    bands: [Vec4; 6],
    viewer: Vec3,
    blend: f32,
    sun: Vec3,
    seconds: f32,
    base: f32,
    haze_distance: f32,
    shadow_texel: f32,
    finest_cell: f32,
    heights: [f32; 2],
    quad_per_metre: f32,
    pub rain: f32,
    layer: u32,
    water_look: u32,
    effects: u32,
    is_submerged: f32,
    fade: Vec4,
}

pub fn linear(srgb: [u8; 3]) -> Vec3 {
    srgb.map(|part| ((f32::from(part) / 255.0 + 0.055) / 1.055).powf(2.4)).into()
}

impl SceneUniform {
    /// Sets all but the fields, which change only when they are uploaded.
    pub fn describe(
        &mut self,
        scene: &Scene,
        view: &View,
        detail: &Detail,
        region: &Region,
        shadow_size: u32,
        effects: Effects,
    ) {
        let (landscape, world) = (&scene.landscape, &scene.landscape.world);
        let (origin, extent) = (Origin::of(world), landscape.relief.extent);
        let corners = |bounds: Bounds| [bounds.min, bounds.max].map(|corner| origin.flat(corner));
        let bands = scene.style.layer.bands(world);
        let at_eye =
            scene.flood.as_ref().and_then(|flood| flood.sample(landscape, view.eye.truncate()));
        let is_submerged = at_eye.is_some_and(|water| {
            (water.level - water.depth - 0.5..water.level).contains(&(view.eye.z as f32))
        });
        let (shadow_from_world, shadow_texel) = region.shadow(shadow_size);
        *self = Self {
            shadow_from_world,
            shadow_texel,
            extent: corners(extent),
            flood_grid: corners(world.grid.bounds()),
            imagery: corners(world.scenery.imagery.as_ref().map_or(extent, |(_, bounds)| *bounds)),
            region: region.square(),
            caustic_region: caustic_square(view, origin),
            detail: detail.morphs(),
            bands: std::array::from_fn(|index| {
                bands.get(index).map_or(Vec4::MAX, |band| linear(band.colour).extend(band.from))
            }),
            viewer: detail.viewer(),
            blend: scene.flood.as_ref().map_or(0.0, |flood| flood.blend),
            sun: SUN,
            // Wrapped after a whole number of every cycle, before f32 gets coarse.
            seconds: (scene.seconds % 2400.0) as f32,
            base: base(landscape) as f32,
            haze_distance: ((2.5 * extent.size().length()).max(2500.0) + 25.0 * detail.clearance)
                as f32,
            finest_cell: landscape.relief.finest_cell() as f32,
            heights: landscape.relief.range(extent),
            quad_per_metre: detail.quad_per_metre(),
            rain: if is_submerged { 0.0 } else { (scene.rain / HEAVY_RAIN).min(1.0).sqrt() as f32 },
            layer: scene.style.layer as u32,
            water_look: scene.style.water as u32,
            effects: effects.0,
            fade: Vec4::splat(scene.fade),
            is_submerged: (is_submerged && effects.has(Effect::Murk)).into(),
            ..*self
        };
    }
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
