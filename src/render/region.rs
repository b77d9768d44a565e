//! The part of the land that the shared maps cover: around the viewer, or else all of it.

use super::Origin;
use super::uniforms::SUN;
use crate::experience::{Lens, View};
use crate::surface::Landscape;
use glam::{DVec2, Mat4, Vec3, Vec4, vec3};

/// In metres.
const LEAST_RADIUS: f64 = 64.0;
const CAUSTIC_WIDTH: f64 = 24.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Region {
    middle: Vec3,
    radius: f32,
}

impl Region {
    /// It moves in large steps, so that what is drawn for it is seldom drawn again.
    pub fn new(landscape: &Landscape, view: &View, clearance: f64) -> Self {
        let town = landscape.world.grid.bounds();
        let whole = 0.6 * town.size().length();
        let mut radius = (4.0 * clearance).max(LEAST_RADIUS).log2().ceil().exp2();
        let mut centre =
            snapped(view.eye.truncate() + view.forward().truncate() * 0.7 * radius, radius / 8.0);
        if radius > 0.6 * whole || matches!(view.lens, Lens::Orthographic { .. }) {
            (centre, radius) = (town.centre(), whole);
        }
        Self {
            middle: Origin::of(&landscape.world).local(landscape.on_ground(centre)),
            radius: radius as f32,
        }
    }

    /// Least x and y, width, and a height nearby.
    pub fn square(&self) -> Vec4 {
        (self.middle.truncate() - self.radius).extend(2.0 * self.radius).extend(self.middle.z)
    }

    /// The shadow map's matrix, and the width of its texels. It moves by whole texels, so shadows
    /// never crawl.
    pub fn shadow(&self, size: u32) -> (Mat4, f32) {
        let (texel, depth) = (2.0 * self.radius / size as f32, 4.0 * self.radius + 200.0);
        let sun_from_world = glam::camera::rh::view::look_to_mat4(Vec3::ZERO, -SUN, Vec3::Z);
        let middle = (sun_from_world.transform_point3(self.middle) / texel).round() * texel;
        let fit = Mat4::from_translation(vec3(0.0, 0.0, 0.5))
            * Mat4::from_scale(1.0 / vec3(self.radius, self.radius, depth));
        (fit * Mat4::from_translation(-middle) * sun_from_world, texel)
    }
}

fn snapped(point: DVec2, step: f64) -> DVec2 {
    (point / step).round() * step
}

/// Caustics are too fine to see from afar, so they are made only just ahead of the viewer.
pub fn caustic_square(view: &View, origin: Origin) -> Vec4 {
    let centre = snapped(
        view.eye.truncate() + view.forward().truncate() * 0.35 * CAUSTIC_WIDTH,
        CAUSTIC_WIDTH / 32.0,
    );
    origin.flat(centre - CAUSTIC_WIDTH / 2.0).extend(CAUSTIC_WIDTH as f32).extend(0.0)
}
