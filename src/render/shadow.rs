//! The sun's shadow map, fitted to where the viewer looks and shared by both eyes.

use super::Origin;
use super::uniforms::SUN;
use crate::experience::{Lens, View};
use crate::surface::Landscape;
use glam::{Mat4, Vec3, vec3};

/// Close shadows cover at least this radius, in metres.
const LEAST_RADIUS: f64 = 100.0;

#[derive(Clone, Copy, PartialEq)]
pub struct ShadowFit {
    pub shadow_from_world: Mat4,
    pub texel: f32,
}

impl ShadowFit {
    /// It moves in steps of whole texels, so shadows never crawl and are seldom drawn again.
    pub fn new(landscape: &Landscape, view: &View, clearance: f64, size: u32) -> Self {
        let town = landscape.world.grid.bounds();
        let whole = 0.6 * town.size().length();
        let mut radius = (4.0 * clearance).max(LEAST_RADIUS).log2().ceil().exp2();
        let mut centre = view.eye.truncate() + view.forward().truncate() * 0.7 * radius;
        centre = (centre / radius * 8.0).round() * radius / 8.0;
        if radius > 0.6 * whole || matches!(view.lens, Lens::Orthographic { .. }) {
            (centre, radius) = (town.centre(), whole);
        }
        let target = Origin::of(&landscape.world).local(landscape.on_ground(centre));
        let (radius, depth) = (radius as f32, 4.0 * radius as f32 + 200.0);
        let texel = 2.0 * radius / size as f32;
        let sun_from_world = glam::camera::rh::view::look_to_mat4(Vec3::ZERO, -SUN, Vec3::Z);
        let middle = (sun_from_world.transform_point3(target) / texel).round() * texel;
        let fit = Mat4::from_translation(vec3(0.0, 0.0, 0.5))
            * Mat4::from_scale(vec3(1.0 / radius, 1.0 / radius, 1.0 / depth));
        Self { shadow_from_world: fit * Mat4::from_translation(-middle) * sun_from_world, texel }
    }
}
