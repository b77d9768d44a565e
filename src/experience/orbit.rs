//! A camera that circles a point on the ground.

use super::view::{TANGENT, View};
use crate::base::geometry::Bounds;
use crate::surface::Landscape;
use glam::{DVec2, DVec3, UVec2, dvec2, dvec3};

const STEEPEST: f64 = 1.55;
const FLATTEST: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub struct Orbit {
    pub target: DVec3,
    /// Anticlockwise from looking north.
    pub heading: f64,
    pub pitch: f64,
    pub distance: f64,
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

    /// From `tilt` degrees above, with this many metres across the picture.
    pub fn over(target: DVec3, width: f64, heading: f64, tilt: f64, size: UVec2) -> Self {
        let pitch = tilt.to_radians().clamp(FLATTEST, STEEPEST);
        Self { target, heading, pitch, distance: width / Self::width_per_metre(size) }
    }

    pub fn width_per_metre(size: UVec2) -> f64 {
        2.0 * TANGENT * f64::from(size.x) / f64::from(size.y)
    }

    pub fn towards(self, other: Self, share: f64) -> Self {
        let turn = DVec2::from_angle(other.heading - self.heading).to_angle();
        Self {
            target: self.target.lerp(other.target, share),
            heading: self.heading + turn * share,
            pitch: self.pitch + (other.pitch - self.pitch) * share,
            distance: self.distance * (other.distance / self.distance).powf(share),
        }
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
