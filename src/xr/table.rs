//! The town as a model in front of the visitor.
//!
//! The room has x to the right, y up and z backwards from where the visitor first stood and looked.

use super::config::Comfort;
use crate::base::geometry::Bounds;
use crate::experience::{Lens, View};
use crate::surface::{Landscape, Ray};
use glam::{DQuat, DVec2, DVec3, UVec2, dvec2, dvec3};
use openxr as xr;

/// A model may be this much deeper than it is wide before it is made smaller.
const DEEPEST: f64 = 1.35;
const NEAR: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub position: DVec3,
    pub rotation: DQuat,
}

#[derive(Clone, Copy)]
pub struct Table {
    /// The visitor's first head position, and the way that they faced, in the runtime's space.
    room: Pose,
    /// The middle of the model, in the room and on the map.
    middle: (DVec3, DVec3),
    /// Metres of town in a metre of room.
    pub scale: f64,
    /// How far behind the visitor's first position the model ends, which is below zero.
    pub far_edge: f64,
}

/// Turns the room's up into the map's, and straight ahead into north.
fn map_from_room() -> DQuat {
    DQuat::from_rotation_x(std::f64::consts::FRAC_PI_2)
}

impl Pose {
    /// None for the zero quaternion of a controller that has been lost.
    pub fn from_xr(xr::Posef { orientation: q, position: p }: xr::Posef) -> Option<Self> {
        let rotation = glam::Vec4::new(q.x, q.y, q.z, q.w).as_dvec4().try_normalize()?;
        Some(Self {
            position: glam::Vec3::new(p.x, p.y, p.z).as_dvec3(),
            rotation: DQuat::from_vec4(rotation),
        })
    }

    pub fn forward(&self) -> DVec3 {
        self.rotation * DVec3::NEG_Z
    }
}

impl Table {
    pub fn before(head: Pose, landscape: &Landscape, comfort: &Comfort) -> Self {
        let bounds = landscape.world.grid.bounds();
        let scale = bounds.size().x.max(bounds.size().y / DEEPEST) / comfort.model_width;
        let depth = bounds.size().y / scale;
        // The right ear points level whether the visitor looks ahead or at their feet.
        let right = head.rotation * DVec3::X;
        let room = Pose {
            position: head.position,
            rotation: DQuat::from_rotation_y((-right.z).atan2(right.x)),
        };
        let [low, high] = landscape.range(bounds).map(f64::from);
        let in_room = dvec3(0.0, -comfort.model_below_eyes, -comfort.model_gap - depth / 2.0);
        Self {
            room,
            middle: (in_room, bounds.centre().extend(low + 0.25 * (high - low))),
            scale,
            far_edge: -comfort.model_gap - depth,
        }
    }

    pub fn in_room(&self, pose: Pose) -> Pose {
        let back = self.room.rotation.inverse();
        Pose {
            position: back * (pose.position - self.room.position),
            rotation: back * pose.rotation,
        }
    }

    pub fn on_map(&self, in_room: DVec3) -> DVec3 {
        self.middle.1 + map_from_room() * (in_room - self.middle.0) * self.scale
    }

    pub fn ray(&self, in_room: Pose) -> Ray {
        Ray {
            origin: self.on_map(in_room.position),
            direction: map_from_room() * in_room.forward(),
        }
    }

    pub fn view(&self, eye: Pose, fov: xr::Fovf, size: UVec2) -> View {
        let tangents = |across: f32, up: f32| DVec2::map(dvec2(across.into(), up.into()), f64::tan);
        let window = Bounds {
            min: tangents(fov.angle_left, fov.angle_down),
            max: tangents(fov.angle_right, fov.angle_up),
        };
        let eye = self.in_room(eye);
        let lens = Lens::Perspective { window, near: NEAR * self.scale };
        View {
            eye: self.on_map(eye.position),
            rotation: map_from_room() * eye.rotation,
            lens,
            size,
        }
    }
}
