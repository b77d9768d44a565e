//! Where the viewer is. Positions are on the map, with z up from the world's datum.

use crate::base::geometry::Bounds;
use crate::surface::{Landscape, Ray};
use glam::{DMat3, DQuat, DVec2, DVec3, UVec2, dvec2};

/// Of half the window's vertical field of view.
pub(super) const TANGENT: f64 = 0.364;

/// It looks along its own −z, with y up.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub eye: DVec3,
    pub rotation: DQuat,
    pub lens: Lens,
    pub size: UVec2,
}

#[derive(Clone, Copy, Debug)]
pub enum Lens {
    /// `window` is what is seen of a plane one metre ahead.
    Perspective {
        window: Bounds,
        near: f64,
    },
    Orthographic {
        size: DVec2,
        far: f64,
    },
}

impl View {
    pub fn looking_at(eye: DVec3, target: DVec3, size: UVec2) -> Self {
        let back = (eye - target).try_normalize().unwrap_or(DVec3::Z);
        let right = DVec3::Z.cross(back).try_normalize().unwrap_or(DVec3::X);
        let rotation = DQuat::from_mat3(&DMat3::from_cols(right, back.cross(right), back));
        let half = TANGENT * size.as_dvec2() / f64::from(size.y);
        Self {
            eye,
            rotation,
            lens: Lens::Perspective { window: Bounds { min: -half, max: half }, near: 0.02 },
            size,
        }
    }

    /// With this tangent of half the vertical field of view.
    pub fn widened(self, tangent: f64) -> Self {
        let half = tangent * self.size.as_dvec2() / f64::from(self.size.y);
        Self {
            lens: Lens::Perspective { window: Bounds { min: -half, max: half }, near: 0.02 },
            ..self
        }
    }

    /// The way on the map that it faces, or that is up in its picture.
    pub fn heading(&self) -> DVec2 {
        (self.rotation * DVec3::X).truncate().perp().normalize_or(DVec2::Y)
    }

    /// North up, covering exactly the terrain.
    pub fn top_down(landscape: &Landscape, size: UVec2) -> Self {
        let extent = landscape.relief.extent;
        let [low, high] = landscape.range(extent).map(f64::from);
        let headroom = 2000.0;
        let lens = Lens::Orthographic { size: extent.size(), far: high - low + 2.0 * headroom };
        Self { eye: extent.centre().extend(high + headroom), rotation: DQuat::IDENTITY, lens, size }
    }

    /// From street level, houses hide all but what is near.
    pub fn can_make_out(&self, ground: DVec3) -> bool {
        let distance = ground.distance(self.eye);
        self.eye.z - ground.z > 0.12 * distance || distance < 40.0
    }

    pub fn forward(&self) -> DVec3 {
        self.rotation * DVec3::NEG_Z
    }

    /// The width of a pixel, at the eye and for each metre of distance.
    pub fn pixel(&self) -> DVec2 {
        match self.lens {
            Lens::Perspective { window, .. } => {
                dvec2(0.0, window.size().y / f64::from(self.size.y))
            }
            Lens::Orthographic { size, .. } => {
                dvec2((size / self.size.as_dvec2()).min_element(), 0.0)
            }
        }
    }

    /// Pixels are counted from the top left.
    pub fn ray_through(&self, pixel: DVec2) -> Ray {
        let share = pixel / self.size.as_dvec2();
        let share = dvec2(share.x, 1.0 - share.y);
        match self.lens {
            Lens::Perspective { window, .. } => {
                let direction =
                    self.rotation * (window.min + window.size() * share).extend(-1.0).normalize();
                Ray { origin: self.eye, direction }
            }
            Lens::Orthographic { size, .. } => Ray {
                origin: self.eye + self.rotation * (size * (share - 0.5)).extend(0.0),
                direction: self.forward(),
            },
        }
    }

    /// None behind the eye.
    pub fn pixel_of(&self, point: DVec3) -> Option<DVec2> {
        let seen = self.rotation.inverse() * (point - self.eye);
        let share = match self.lens {
            Lens::Perspective { window, .. } => {
                (seen.truncate() / -seen.z - window.min) / window.size()
            }
            Lens::Orthographic { size, .. } => seen.truncate() / size + 0.5,
        };
        (seen.z < 0.0).then(|| dvec2(share.x, 1.0 - share.y) * self.size.as_dvec2())
    }
}
