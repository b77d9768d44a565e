//! Stands the interface's panels in the room: the board ahead, and the palette on a hand.

use super::config::Comfort;
use crate::experience::{Pose, Rig, Scene, Stance, View};
use crate::render::Panel;
use crate::ui::{ATLAS, BOARD, HINTS, PALETTE, TIP, label_place};
use egui::{Pos2, Rect};
use glam::{DVec2, DVec3, Vec2, dvec3};

/// The angle that a point of the interface fills, in radians. Body text is then 1° high.
const POINT_ANGLE: f64 = 0.0011;
const BOARD_DISTANCE: f64 = 1.5;
/// Metres that the head may stray before the board follows, and seconds in which it catches up.
const STRAY: f64 = 0.7;
const CATCHING_UP: f64 = 0.3;

/// A part of the picture. `right` and `down` are one point long.
#[derive(Clone, Copy)]
pub struct Placed {
    part: Rect,
    corner: DVec3,
    right: DVec3,
    down: DVec3,
}

/// It stays where it is until the head has turned or gone a long way.
pub struct Desk {
    stance: Stance,
    is_following: bool,
}

impl Placed {
    /// With `anchor`, a share of its width and height, at a point, and square to the eye.
    fn facing(part: Rect, anchor: [f64; 2], at: DVec3, eye: DVec3, up: DVec3) -> Self {
        let (towards, point) = ((at - eye).normalize_or(DVec3::X), POINT_ANGLE * at.distance(eye));
        let right = towards.cross(up).normalize_or(DVec3::X) * point;
        let down = towards.cross(right);
        let corner = at
            - right * anchor[0] * f64::from(part.width())
            - down * anchor[1] * f64::from(part.height());
        Self { part, corner, right, down }
    }

    /// Where a hand's ray meets its plane: in the picture, and in the room.
    pub fn hit(&self, hand: Pose) -> (Pos2, Option<DVec3>) {
        let normal = self.right.cross(self.down);
        let distance = (self.corner - hand.position).dot(normal) / hand.forward().dot(normal);
        let at = hand.position + hand.forward() * distance;
        let along = |axis: DVec3| ((at - self.corner).dot(axis) / axis.length_squared()) as f32;
        let point = self.part.min + egui::vec2(along(self.right), along(self.down));
        (point, Some(at).filter(|_| (0.0..20.0).contains(&distance) && self.part.contains(point)))
    }

    fn panel(&self, on_map: impl Fn(DVec3) -> DVec3) -> Panel {
        let (right, down) =
            (self.right * f64::from(self.part.width()), self.down * f64::from(self.part.height()));
        let uv = [self.part.min, self.part.max]
            .map(|corner| Vec2::new(corner.x / ATLAS.x, corner.y / ATLAS.y));
        Panel {
            corners: [DVec3::ZERO, right, down, right + down]
                .map(|offset| on_map(self.corner + offset)),
            uv,
        }
    }
}

impl Desk {
    pub fn new(stance: Stance) -> Self {
        Self { stance, is_following: false }
    }

    pub fn follow(&mut self, now: Stance, seconds: f64, comfort: &Comfort) {
        let (turn, way) =
            (DVec2::from_angle(now.yaw - self.stance.yaw).to_angle(), now.head - self.stance.head);
        let lag = (turn.abs() / comfort.captions_follow.to_radians()).max(way.length() / STRAY);
        self.is_following = lag > if self.is_following { 0.08 } else { 1.0 };
        let share = f64::from(self.is_following) * (1.0 - (-seconds / CATCHING_UP).exp());
        (self.stance.yaw, self.stance.head) =
            (self.stance.yaw + turn * share, self.stance.head + way * share);
    }

    /// The palette, and then the board: over the model's far side, or low in the street.
    pub fn placed(&self, head: DVec3, other_hand: Option<Pose>, is_street: bool) -> [Placed; 2] {
        let (foot, point) = (if is_street { -0.8 } else { -0.2 }, POINT_ANGLE * BOARD_DISTANCE);
        let along = |axis: DVec3| self.stance.near(axis * point) - self.stance.head;
        let corner = dvec3(
            -f64::from(BOARD.width()) / 2.0 * point,
            foot + f64::from(BOARD.height()) * point,
            -BOARD_DISTANCE,
        );
        let board = Placed {
            part: BOARD,
            corner: self.stance.near(corner),
            right: along(DVec3::X),
            down: along(DVec3::NEG_Y),
        };
        let palette = match other_hand {
            Some(hand) => {
                Placed::facing(PALETTE, [0.5, 1.0], hand.position + DVec3::Y * 0.04, head, DVec3::Y)
            }
            None => Placed::facing(
                PALETTE,
                [0.5, 1.0],
                self.stance.near(dvec3(-1.0, -0.4, -0.75)),
                self.stance.head,
                DVec3::Y,
            ),
        };
        [palette, board]
    }
}

/// All panels on the map, the furthest first.
pub fn panels(
    placed: [Placed; 2],
    pointing: Option<Pose>,
    rig: &Rig,
    scene: &Scene,
    head: &View,
) -> Vec<Panel> {
    let mut taken: Vec<DVec3> = Vec::new();
    let label = |(part, (at, _)): (Rect, (DVec2, String))| {
        let ground = scene.landscape.on_ground(at);
        let way = (ground - head.eye).normalize_or_zero();
        let is_clear =
            taken.iter().all(|other| (way - other).z.abs() > 0.035 || way.distance(*other) > 0.14);
        taken.push(way);
        (is_clear && (head.can_make_out(ground) || rig.scale > 1.0))
            .then(|| Placed::facing(part, [0.5, 1.6], ground, head.eye, DVec3::Z))
    };
    let labels = (0..).map_while(label_place).zip(scene.labels()).filter_map(label);
    let tip = scene
        .cursor
        .map(|at| Placed::facing(TIP, [-0.08, 0.5], at.lerp(head.eye, 0.1), head.eye, DVec3::Z));
    let hints = pointing.map(|hand| {
        Placed::facing(HINTS, [0.5, -0.25], hand.position, rig.in_room(head.eye), DVec3::Y)
    });
    let on_map = labels.chain(tip).map(|placed| placed.panel(|at| at));
    on_map
        .chain(
            placed.into_iter().rev().chain(hints).map(|placed| placed.panel(|at| rig.on_map(at))),
        )
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn captions_follow_only_a_large_turn() {
        let facing =
            |degrees: f64| Stance { head: DVec3::Y, yaw: degrees.to_radians(), floor: 0.0 };
        let mut desk = Desk::new(facing(0.0));
        let mut after = |degrees| {
            (0..200).for_each(|_| desk.follow(facing(degrees), 0.011, &Comfort::default()));
            desk.stance.yaw.to_degrees()
        };
        assert_eq!(after(30.0), 0.0);
        assert!((after(90.0) - 90.0).abs() < 4.0);
    }
}
