//! Takes the wearer from place to place, and never while they can see it.

use super::config::Comfort;
use crate::experience::{Pose, Rig, Stance, Viewpoint, Visit};
use glam::DVec3;

/// Where the runtime's floor cannot be believed, the eyes are this far above it, in metres.
const STANDING_EYES: f64 = 1.6;
const SEATED_EYES: f64 = 1.2;
const PLAUSIBLE_EYES: std::ops::Range<f64> = 0.6..2.3;
/// A model shows no less town than this, in metres for each metre of room.
const LEAST_SCALE: f64 = 8.0;

pub struct Travel {
    pub rig: Rig,
    /// From 0 to 1, which is black.
    pub fade: f64,
    /// Where it last put the wearer, unless they have moved the model since.
    arrived: Option<Viewpoint>,
    /// The visit's moves and recentrings that it has made.
    made: (u64, u64),
    pub is_street: bool,
}

pub fn stance(head: Pose, visit: &Visit, comfort: &Comfort) -> Stance {
    let height = head.position.y;
    let floor = match visit.whereabouts.is_seated || comfort.seated {
        true => height - SEATED_EYES,
        false if PLAUSIBLE_EYES.contains(&height) => 0.0,
        false => height - STANDING_EYES,
    };
    Stance { head: head.position, yaw: head.yaw(), floor }
}

impl Travel {
    pub fn new(head: Pose, visit: &Visit, comfort: &Comfort) -> Self {
        Self { fade: 1.0, ..Self::to(visit.whereabouts.now, head, visit, comfort) }
    }

    fn to(viewpoint: Viewpoint, head: Pose, visit: &Visit, comfort: &Comfort) -> Self {
        let whereabouts = visit.whereabouts;
        Self {
            rig: Rig::at(
                viewpoint,
                stance(head, visit, comfort),
                visit.landscape(),
                comfort.layout(whereabouts.is_seated || comfort.seated),
            ),
            fade: 1.0,
            arrived: Some(whereabouts.now),
            made: (whereabouts.moves, whereabouts.recentrings),
            is_street: viewpoint.is_street(),
        }
    }

    /// Returns whether it has just moved them.
    pub fn tick(&mut self, seconds: f64, head: Pose, visit: &Visit, comfort: &Comfort) -> bool {
        let (whereabouts, step) = (visit.whereabouts, seconds / comfort.fade_seconds);
        if self.arrived == Some(whereabouts.now) {
            self.made.0 = whereabouts.moves;
        }
        if self.made == (whereabouts.moves, whereabouts.recentrings) {
            self.fade = (self.fade - step).max(0.0);
            if let Some(at) =
                whereabouts.now.at().filter(|_| comfort.tours_may_turn_the_model && !self.is_street)
            {
                self.rig = self.rig.turned(
                    whereabouts.turn.to_radians() * seconds,
                    self.rig.in_room(visit.landscape().on_ground(at)),
                );
            }
            return false;
        }
        self.fade += step;
        if self.fade < 1.0 {
            return false;
        }
        let mut viewpoint = whereabouts.now;
        if let (Viewpoint::Table { facing, .. } | Viewpoint::Street { facing, .. }, true) =
            (&mut viewpoint, whereabouts.keeps_heading)
        {
            *facing = self.rig.facing(head.yaw());
        }
        *self = Self::to(viewpoint, head, visit, comfort);
        true
    }

    pub fn turn(&mut self, degrees: f64, head: DVec3) {
        (self.rig, self.arrived) = (self.rig.turned(degrees.to_radians(), head), None);
    }

    /// Each hand that holds the model, from where it was to where it is.
    pub fn handle(&mut self, grips: &[[DVec3; 2]], visit: &Visit) {
        let widest = 4.0 * visit.landscape().relief.extent.size().max_element();
        self.rig = match *grips {
            [one] if !self.is_street => self.rig.dragged(one),
            [left, right] if !self.is_street => {
                self.rig.stretched([left, right], [LEAST_SCALE, widest])
            }
            _ => return,
        };
        self.arrived = None;
    }
}
