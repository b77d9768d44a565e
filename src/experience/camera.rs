//! The camera of a window or a film: over the model, or standing in the street.

use super::whereabouts::Viewpoint;
use super::{Layout, Orbit, Rig, Stance, View, Visit};
use glam::{DVec2, DVec3, UVec2, dvec2};

const GLIDE_SECONDS: f64 = 1.8;
/// Of half the vertical field of view: in the street, and in a usual headset.
const STREET_TANGENT: f64 = 0.55;
const HEADSET_TANGENT: f64 = 1.0;
/// Metres walked for a drag across the picture, and for a notch of the wheel.
const DRAG_WALK: f64 = 25.0;
const STRIDE: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Camera {
    pub size: UVec2,
    /// In the street, its target is at the viewer's feet.
    orbit: Orbit,
    /// The eyes' height, while it stands in the street.
    standing: Option<f64>,
    /// Where a glide began and ends, and how many seconds it has gone.
    glide: Option<(Orbit, Orbit, f64)>,
    /// In degrees a second, until the viewer takes over.
    turn: f64,
    moves: u64,
}

fn overview(visit: &Visit, size: UVec2) -> Orbit {
    let mut orbit = Orbit::overview(visit.landscape(), size, dvec2(0.92, 0.9));
    // Clear of the time line.
    orbit.pan(dvec2(0.0, -0.07));
    orbit
}

impl Camera {
    pub fn new(visit: &Visit, size: UVec2) -> Self {
        let mut camera = Self {
            size,
            orbit: overview(visit, size),
            standing: None,
            glide: None,
            turn: 0.0,
            moves: 0,
        };
        camera.go(visit, false);
        camera
    }

    fn go(&mut self, visit: &Visit, may_glide: bool) {
        let (whereabouts, landscape) = (visit.whereabouts, visit.landscape());
        let heading = |facing: f64| {
            if whereabouts.keeps_heading { self.orbit.heading } else { -facing.to_radians() }
        };
        let (orbit, standing) = match whereabouts.now {
            Viewpoint::Overview => (overview(visit, self.size), None),
            Viewpoint::Table { at, width, facing, tilt } => {
                let mut orbit =
                    Orbit::over(landscape.on_ground(at), width, heading(facing), tilt, self.size);
                // Clear of the captions.
                orbit.pan(dvec2(0.0, -0.06));
                (orbit, None)
            }
            Viewpoint::Street { at, facing, height } => (
                Orbit {
                    target: landscape.on_ground(at),
                    heading: heading(facing),
                    pitch: 0.12,
                    distance: 1.0,
                },
                Some(height),
            ),
        };
        let glides = may_glide && standing.or(self.standing).is_none();
        self.glide = glides.then_some((self.orbit, orbit, 0.0));
        self.orbit = if glides { self.orbit } else { orbit };
        (self.standing, self.turn, self.moves) = (standing, whereabouts.turn, whereabouts.moves);
    }

    pub fn tick(&mut self, seconds: f64, visit: &Visit) {
        if self.moves != visit.whereabouts.moves {
            self.go(visit, true);
        }
        if let Some((from, to, elapsed)) = &mut self.glide {
            *elapsed += seconds;
            let share = (*elapsed / GLIDE_SECONDS).min(1.0);
            self.orbit = from.towards(*to, share * share * (3.0 - 2.0 * share));
            self.glide.take_if(|_| share >= 1.0);
        }
        self.orbit.heading += self.turn.to_radians() * seconds * f64::from(self.glide.is_none());
    }

    pub fn is_moving(&self) -> bool {
        self.glide.is_some() || self.turn != 0.0
    }

    fn ahead(&self) -> DVec2 {
        DVec2::from_angle(self.orbit.heading).perp()
    }

    pub fn view(&self, visit: &Visit) -> View {
        let Some(height) = self.standing else {
            return self.orbit.view(visit.landscape(), self.size);
        };
        let eye = visit.landscape().on_ground(self.orbit.target.truncate()) + DVec3::Z * height;
        View::looking_at(eye, eye + self.ahead().extend(-self.orbit.pitch.tan()), self.size)
            .widened(STREET_TANGENT)
    }

    /// As a tour would name it.
    pub fn viewpoint(&self, visit: &Visit) -> Viewpoint {
        let facing = -self.orbit.heading.to_degrees();
        if let Some(height) = self.standing {
            return Viewpoint::Street { at: self.orbit.target.truncate(), facing, height };
        }
        let mut orbit = self.orbit;
        orbit.pan(dvec2(0.0, 0.06));
        orbit.keep_over(visit.landscape());
        let width = orbit.distance * Orbit::width_per_metre(self.size);
        Viewpoint::Table {
            at: orbit.target.truncate(),
            width,
            facing,
            tilt: orbit.pitch.to_degrees(),
        }
    }

    /// What a standing adult would see from here, with the usual comfort settings.
    pub fn as_in_headset(&self, visit: &Visit) -> View {
        let stance = Stance { head: DVec3::Y * 1.65, yaw: 0.0, floor: 0.0 };
        let rig = Rig::at(self.viewpoint(visit), stance, visit.landscape(), Layout::default());
        let gaze = DVec3::new(0.0, if self.standing.is_some() { -0.15 } else { -0.55 }, -1.0);
        View::looking_at(rig.on_map(stance.head), rig.on_map(stance.head + gaze), self.size)
            .widened(HEADSET_TANGENT)
    }

    fn take_over(&mut self) {
        (self.glide, self.turn) = (None, 0.0);
    }

    pub fn turn(&mut self, radians: DVec2) {
        self.take_over();
        if self.standing.is_none() {
            return self.orbit.turn(radians);
        }
        self.orbit.heading += 0.4 * radians.x;
        self.orbit.pitch = (self.orbit.pitch - 0.4 * radians.y).clamp(-1.3, 1.3);
    }

    /// Drags the ground by a share of the picture's height, x to the right and y down.
    pub fn pan(&mut self, by: DVec2, visit: &Visit) {
        self.take_over();
        match self.standing {
            Some(_) => {
                self.walk((self.ahead() * by.y + self.ahead().perp() * by.x) * DRAG_WALK, visit)
            }
            None => self.orbit.pan(by),
        }
        self.orbit.keep_over(visit.landscape());
    }

    pub fn zoom(&mut self, notches: f64, visit: &Visit) {
        self.take_over();
        match self.standing {
            Some(_) => self.walk(self.ahead() * notches * STRIDE, visit),
            None => {
                self.orbit.zoom(0.85f64.powf(notches), visit.editor.cursor(), visit.landscape())
            }
        }
    }

    fn walk(&mut self, by: DVec2, visit: &Visit) {
        let to = self.orbit.target.truncate() + by;
        if visit.can_stand_at(to) {
            self.orbit.target = visit.landscape().on_ground(to);
        }
    }

    pub fn is_standing(&self) -> bool {
        self.standing.is_some()
    }
}
