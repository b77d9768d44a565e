//! Where the viewer is. Positions are on the map, with z up from the world's datum.

use crate::base::geometry::Bounds;
use crate::surface::{Landscape, Ray};
use glam::{DMat3, DQuat, DVec2, DVec3, UVec2, dvec2, dvec3};

/// Of half the window's vertical field of view.
const TANGENT: f64 = 0.364;
const STEEPEST: f64 = 1.55;
const FLATTEST: f64 = 0.03;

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

    /// North up, covering exactly the terrain.
    pub fn top_down(landscape: &Landscape, size: UVec2) -> Self {
        let extent = landscape.relief.extent;
        let [low, high] = landscape.range(extent).map(f64::from);
        let headroom = 2000.0;
        let lens = Lens::Orthographic { size: extent.size(), far: high - low + 2.0 * headroom };
        Self { eye: extent.centre().extend(high + headroom), rotation: DQuat::IDENTITY, lens, size }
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

/// The window's camera, which circles a point on the ground.
#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    target: DVec3,
    /// Anticlockwise from looking north.
    heading: f64,
    pitch: f64,
    distance: f64,
}

impl Orbit {
    /// All of the flood's grid, filling at most `share` of the picture's width and height.
    pub fn overview(landscape: &Landscape, size: UVec2, share: DVec2) -> Self {
        let bounds = landscape.world.grid.bounds();
        let [low, high] = landscape.range(bounds).map(f64::from);
        let heading = if bounds.size().y > 1.2 * bounds.size().x { 1.3 } else { 0.2 };
        let target = bounds.centre().extend(low.midpoint(high));
        let mut orbit = Self {
            target,
            heading,
            pitch: 0.75,
            distance: 2.0 * bounds.size().length() + high - low,
        };
        let corners = [
            bounds.min,
            bounds.max,
            bounds.min.with_x(bounds.max.x),
            bounds.max.with_x(bounds.min.x),
        ];
        for _ in 0..12 {
            let view = orbit.unobstructed_view(size);
            let points = corners
                .iter()
                .flat_map(|corner| [corner.extend(low), landscape.on_ground(*corner)]);
            let seen = Bounds::around(points.filter_map(|point| view.pixel_of(point)));
            orbit.pan((size.as_dvec2() / 2.0 - seen.centre()) / f64::from(size.y));
            orbit.distance *= (seen.size() / size.as_dvec2() / share).max_element().powf(0.7);
        }
        orbit
    }

    fn eye(&self) -> DVec3 {
        let (back, level) =
            (DVec2::from_angle(self.heading).rotate(DVec2::NEG_Y), self.pitch.cos());
        self.target + dvec3(back.x * level, back.y * level, self.pitch.sin()) * self.distance
    }

    fn unobstructed_view(&self, size: UVec2) -> View {
        View::looking_at(self.eye(), self.target, size)
    }

    /// The eye stays above the ground.
    pub fn view(&self, landscape: &Landscape, size: UVec2) -> View {
        let mut eye = self.eye();
        if landscape.relief.has_ground(eye.truncate()) {
            eye.z =
                eye.z.max(landscape.on_ground(eye.truncate()).z + (0.05 * self.distance).min(1.6));
        }
        View::looking_at(eye, self.target, size)
    }

    pub fn turn(&mut self, radians: DVec2) {
        self.heading -= radians.x;
        self.pitch = (self.pitch + radians.y).clamp(FLATTEST, STEEPEST);
    }

    /// Drags the ground by a share of the picture's height, x to the right and y down.
    pub fn pan(&mut self, by: DVec2) {
        let along_ground =
            dvec2(-by.x, by.y / self.pitch.sin().max(0.4)) * 2.0 * TANGENT * self.distance;
        self.target += DVec2::from_angle(self.heading).rotate(along_ground).extend(0.0);
    }

    /// Keeps `anchor`, or else the target, where it is in the picture.
    pub fn zoom(&mut self, factor: f64, anchor: Option<DVec3>, landscape: &Landscape) {
        let (nearest, furthest) = (
            2.0 * landscape.relief.finest_cell().min(2.0),
            6.0 * landscape.relief.extent.size().length(),
        );
        let factor = (self.distance * factor).min(furthest).max(nearest) / self.distance;
        let anchor = anchor.unwrap_or_else(|| landscape.on_ground(self.target.truncate()));
        self.target = anchor + (self.target - anchor) * factor;
        self.distance *= factor;
    }

    pub fn keep_over(&mut self, landscape: &Landscape) {
        let extent = landscape.relief.extent;
        self.target = self.target.truncate().clamp(extent.min, extent.max).extend(self.target.z);
    }
}
