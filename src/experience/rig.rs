//! How the wearer's room lies on the map. The room has y up, and is in metres.

use super::whereabouts::{EYE_HEIGHT, Viewpoint};
use crate::surface::{Landscape, Ray};
use glam::{DQuat, DVec3};

/// A model may be this much deeper than it is wide before it is made smaller.
const DEEPEST: f64 = 1.35;

/// It looks along its own −z.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pose {
    pub position: DVec3,
    pub rotation: DQuat,
}

/// Where someone stands in the room, and which way they face.
#[derive(Clone, Copy, Debug)]
pub struct Stance {
    pub head: DVec3,
    pub yaw: f64,
    pub floor: f64,
}

/// Where the model stands, in metres of room.
#[derive(Clone, Copy)]
pub struct Layout {
    pub width: f64,
    pub gap: f64,
    pub below_eyes: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Rig {
    /// The room's origin, on the map.
    origin: DVec3,
    /// Anticlockwise, from north to the room's −z.
    heading: f64,
    /// Metres of town in a metre of room.
    pub scale: f64,
    /// Below the eyes, in the room: the height of the model's ground.
    pub table: f64,
}

impl Default for Layout {
    fn default() -> Self {
        Self { width: 1.5, gap: 0.3, below_eyes: 0.65 }
    }
}

impl Pose {
    pub fn forward(&self) -> DVec3 {
        self.rotation * DVec3::NEG_Z
    }

    /// By the right ear, which points level whether one looks ahead or at one's feet.
    pub fn yaw(&self) -> f64 {
        let right = self.rotation * DVec3::X;
        (-right.z).atan2(right.x)
    }
}

impl Stance {
    /// `offset` is to the right, up and backwards from the head.
    pub fn near(&self, offset: DVec3) -> DVec3 {
        self.head + DQuat::from_rotation_y(self.yaw) * offset
    }
}

impl Rig {
    pub fn at(viewpoint: Viewpoint, stance: Stance, landscape: &Landscape, layout: Layout) -> Self {
        let on_table = |depth: f64| {
            stance.near(DVec3::new(0.0, -layout.below_eyes, -layout.gap - depth / 2.0))
        };
        let (on_map, in_room, scale, facing) = match viewpoint {
            Viewpoint::Overview => {
                let bounds = landscape.world.grid.bounds();
                let scale = bounds.size().x.max(bounds.size().y / DEEPEST) / layout.width;
                let [low, high] = landscape.range(bounds).map(f64::from);
                (
                    bounds.centre().extend(low + 0.25 * (high - low)),
                    on_table(bounds.size().y / scale),
                    scale,
                    0.0,
                )
            }
            Viewpoint::Table { at, width, facing, .. } => (
                landscape.on_ground(at),
                on_table(0.7 * layout.width),
                width / layout.width,
                facing,
            ),
            // Only a viewpoint that is plainly up on something lifts the floor off the ground.
            Viewpoint::Street { at, facing, height } => {
                let lift = if height > 2.2 { height - EYE_HEIGHT } else { 0.0 };
                (
                    landscape.on_ground(at) + DVec3::Z * lift,
                    stance.head.with_y(stance.floor),
                    1.0,
                    facing,
                )
            }
        };
        let rig = Self {
            origin: DVec3::ZERO,
            heading: -facing.to_radians() - stance.yaw,
            scale,
            table: in_room.y,
        };
        rig.pinning(in_room, on_map)
    }

    /// Moved, so that this point of the room is that point of the map.
    fn pinning(self, in_room: DVec3, on_map: DVec3) -> Self {
        Self { origin: self.origin + on_map - self.on_map(in_room), ..self }
    }

    pub fn rotation(&self) -> DQuat {
        DQuat::from_rotation_z(self.heading) * DQuat::from_rotation_x(std::f64::consts::FRAC_PI_2)
    }

    pub fn on_map(&self, in_room: DVec3) -> DVec3 {
        self.origin + self.rotation() * in_room * self.scale
    }

    pub fn in_room(&self, on_map: DVec3) -> DVec3 {
        self.rotation().inverse() * (on_map - self.origin) / self.scale
    }

    pub fn ray(&self, hand: Pose) -> Ray {
        Ray { origin: self.on_map(hand.position), direction: self.rotation() * hand.forward() }
    }

    /// In degrees clockwise from north, for someone with this yaw in the room.
    pub fn facing(&self, yaw: f64) -> f64 {
        -(self.heading + yaw).to_degrees()
    }

    /// The wearer turns anticlockwise, about their own head.
    pub fn turned(self, radians: f64, head: DVec3) -> Self {
        Self { heading: self.heading + radians, ..self }.pinning(head, self.on_map(head))
    }

    pub fn dragged(self, [from, to]: [DVec3; 2]) -> Self {
        Self { table: self.table + to.y - from.y, ..self }.pinning(to, self.on_map(from))
    }

    /// By two hands, each from one place to another. It stays level and at its height.
    pub fn stretched(self, [left, right]: [[DVec3; 2]; 2], scales: [f64; 2]) -> Self {
        let [before, after] = [0, 1].map(|when| right[when] - left[when]);
        if before.length().min(after.length()) < 0.05 {
            return self;
        }
        let angle = |span: DVec3| (-span.z).atan2(span.x);
        let scale = (self.scale * before.length() / after.length()).min(scales[1]).max(scales[0]);
        let [from, to] = [0, 1].map(|when| left[when].midpoint(right[when]).with_y(self.table));
        Self { scale, heading: self.heading + angle(before) - angle(after), ..self }
            .pinning(to, self.on_map(from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experience::Stage;
    use glam::{dvec2, dvec3};

    fn rig(viewpoint: Viewpoint) -> (Rig, Stance) {
        let stage = Stage::new(&crate::scenario::sample_world(10.0), Default::default());
        let stance = Stance { head: dvec3(0.4, 1.2, -2.0), yaw: 0.7, floor: 0.0 };
        (Rig::at(viewpoint, stance, stage.landscape(), Layout::default()), stance)
    }

    #[test]
    fn in_the_street_the_floor_is_the_ground_and_a_turn_moves_nobody() {
        let (rig, stance) =
            rig(Viewpoint::Street { at: dvec2(30.0, 20.0), facing: 90.0, height: EYE_HEIGHT });
        assert!(rig.on_map(stance.near(DVec3::NEG_Z)).distance(dvec3(31.0, 20.0, 1.2)) < 1e-6);
        let turned = rig.turned(std::f64::consts::FRAC_PI_2, stance.head);
        assert!(turned.on_map(stance.near(DVec3::NEG_Z)).distance(dvec3(30.0, 21.0, 1.2)) < 1e-6);
    }

    #[test]
    fn what_two_hands_hold_stays_under_them() {
        let (rig, _) = rig(Viewpoint::Overview);
        let hands = [
            [dvec3(0.0, 1.0, 0.0), dvec3(-0.2, 1.0, 0.1)],
            [dvec3(0.3, 1.0, 0.0), dvec3(0.4, 1.0, -0.3)],
        ];
        let stretched = rig.stretched(hands, [1.0, 1e4]);
        assert!(hands.iter().all(|[from, to]| {
            (rig.on_map(*from) - stretched.on_map(*to)).truncate().length() < 1e-6
        }));
    }
}
