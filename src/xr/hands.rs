//! What the hands do becomes intents, pointing at a panel, or a move of the model.

use super::board::Placed;
use super::config::{Comfort, Control};
use super::travel::Travel;
use crate::base::phrases::say;
use crate::experience::{Beam, Intent, Pointer, Pose, Rig};
use crate::session::Session;
use crate::surface::Ray;
use crate::ui::{Interface, click};
use glam::{DVec2, DVec3};

/// A hand this close above the model draws straight down when it points at nothing, in metres.
const HOVER: f64 = 0.45;
const STICK_ON: f64 = 0.7;
const STICK_OFF: f64 = 0.4;
/// With the stick right over, the whole event goes by in this many seconds.
const SCRUB_SECONDS: f64 = 8.0;
const SMOOTH_DEGREES_A_SECOND: f64 = 70.0;

#[derive(Clone, Default)]
pub struct Hand {
    /// None while it is not tracked.
    pub aim: Option<Pose>,
    pub down: Vec<Control>,
    pub stick: DVec2,
    /// What the bindings call its controls.
    pub names: Vec<(Control, String)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Town,
    Panel(usize),
}

#[derive(Default)]
pub struct Hands {
    now: [Hand; 2],
    /// The side that points.
    pub main: usize,
    /// What the trigger went down on.
    held: Option<Target>,
    /// Whether each stick has been pushed, and not yet let go.
    is_pushed: [bool; 2],
    used: Vec<Control>,
    panel_point: egui::Pos2,
    ray_end: Option<DVec3>,
}

pub struct Surroundings<'a> {
    pub head: Pose,
    pub panels: [Placed; 2],
    pub interface: &'a Interface,
    pub comfort: &'a Comfort,
    pub seconds: f64,
}

impl Hands {
    pub fn new(comfort: &Comfort) -> Self {
        Self { main: usize::from(!comfort.left_handed), ..Self::default() }
    }

    pub fn pointing(&self) -> Option<Pose> {
        self.now[self.main].aim
    }

    pub fn other(&self) -> Option<Pose> {
        self.now[1 - self.main].aim
    }

    pub fn is_gripping(&self) -> bool {
        self.now.iter().any(|hand| hand.aim.is_some() && hand.down.contains(&Control::Grab))
    }

    /// For a new visitor.
    pub fn forget(&mut self, comfort: &Comfort) {
        self.used.clear();
        self.main = if self.held.is_some() { self.main } else { usize::from(!comfort.left_handed) };
    }

    /// Returns what the panels need to know of it.
    pub fn update(
        &mut self,
        now: [Hand; 2],
        around: &Surroundings,
        travel: &mut Travel,
        session: &mut Session,
    ) -> Vec<egui::Event> {
        let before = std::mem::replace(&mut self.now, now);
        let fresh = [0, 1].map(|side| {
            self.now[side]
                .down
                .iter()
                .copied()
                .filter(|control| !before[side].down.contains(control))
                .collect::<Vec<_>>()
        });
        let other = 1 - self.main;
        if self.held.is_none()
            && self.other().is_some()
            && (self.pointing().is_none() && !before[self.main].down.contains(&Control::Draw)
                || fresh[other].contains(&Control::Draw))
        {
            self.main = other;
        }
        for control in fresh.concat() {
            self.used.extend((!self.used.contains(&control)).then_some(control));
            session.stir();
            shortcut(control).into_iter().for_each(|intent| session.act(intent));
        }
        let grip = |side: usize| {
            let holds = [&before[side], &self.now[side]]
                .iter()
                .all(|hand| hand.down.contains(&Control::Grab));
            Some([before[side].aim?.position, self.now[side].aim?.position])
                .filter(|_| holds && self.held.is_none())
        };
        travel.handle(&(0..2).filter_map(grip).collect::<Vec<_>>(), &session.visit);
        let events =
            self.point(fresh[self.main].contains(&Control::Draw), around, &travel.rig, session);
        (0..2).for_each(|side| self.use_stick(side, around, travel, session));
        events
    }

    fn point(
        &mut self,
        is_fresh: bool,
        around: &Surroundings,
        rig: &Rig,
        session: &mut Session,
    ) -> Vec<egui::Event> {
        let aim = self.pointing();
        let on_panel = around.panels.iter().enumerate().find_map(|(index, panel)| {
            let (point, at) = panel.hit(aim?);
            let is_on = self.held.map_or(at.is_some() && around.interface.covers(point), |held| {
                held == Target::Panel(index)
            });
            (is_on && point.is_finite()).then_some((index, point, at))
        });
        let ray = aim
            .filter(|_| on_panel.is_none() && !self.is_gripping())
            .map(|hand| ray_to_town(rig, hand, session));
        session.act(Intent::Point(
            ray.map(|ray| Pointer { ray, tremor: around.comfort.tremor.to_radians() }),
        ));
        self.panel_point = on_panel.map_or(self.panel_point, |(_, point, _)| point);
        self.ray_end = on_panel.and_then(|(.., at)| at).or(session
            .visit
            .editor
            .cursor()
            .map(|at| rig.in_room(at)));
        let mut events =
            vec![on_panel.map_or(egui::Event::PointerGone, |(_, point, _)| {
                egui::Event::PointerMoved(point)
            })];

        // A hand that is lost in mid-stroke lets go, and keeps what it has drawn.
        let is_pressed = aim.is_some() && self.now[self.main].down.contains(&Control::Draw);
        let target = match self.held {
            None if is_pressed && is_fresh => Some(
                *self
                    .held
                    .insert(on_panel.map_or(Target::Town, |(index, ..)| Target::Panel(index))),
            ),
            _ => self.held.take_if(|_| !is_pressed),
        };
        match target {
            Some(Target::Town) => {
                session.act(if is_pressed { Intent::Press } else { Intent::Release })
            }
            Some(Target::Panel(_)) => events.push(click(self.panel_point, is_pressed)),
            None => {}
        }
        events
    }

    fn use_stick(
        &mut self,
        side: usize,
        around: &Surroundings,
        travel: &mut Travel,
        session: &mut Session,
    ) {
        let (stick, comfort) = (self.now[side].stick, around.comfort);
        let was_pushed = self.is_pushed[side];
        self.is_pushed[side] = stick.length() > if was_pushed { STICK_OFF } else { STICK_ON };
        if !self.is_pushed[side] || (side == self.main && self.held.is_some()) {
            return;
        }
        self.used.extend(
            (side == self.main && !self.used.contains(&Control::Stick)).then_some(Control::Stick),
        );
        match (side == self.main, stick.x.abs() > stick.y.abs(), was_pushed) {
            (true, true, _) if comfort.smooth_turning => travel
                .turn(-stick.x * SMOOTH_DEGREES_A_SECOND * around.seconds, around.head.position),
            (true, true, false) => {
                travel.turn(-stick.x.signum() * comfort.snap_turn_degrees, around.head.position)
            }
            (true, false, false) => {
                session.act(if stick.y > 0.0 { Intent::StandHere } else { Intent::ToModel })
            }
            (false, true, _) => {
                session.act(Intent::Scrub(stick.x * around.seconds / SCRUB_SECONDS))
            }
            (false, false, false) => session.act(Intent::Resize(stick.y.signum() as i32)),
            _ => {}
        }
    }

    /// For the pointing hand's controls that have not been used yet.
    pub fn hints(&self, is_street: bool, can_draw: bool) -> Vec<String> {
        let hint = |(control, name): &(Control, String)| {
            let button = match name.as_str() {
                "trigger" | "select" => say!("Trigger"),
                "squeeze" => say!("Grip"),
                "thumbstick" => say!("Stick"),
                "trackpad" => say!("Pad"),
                "pinch_ext" => say!("Pinch"),
                "grasp_ext" => say!("Fist"),
                "menu" => say!("Menu"),
                letter => letter.to_uppercase(),
            };
            Some(match control {
                _ if self.used.contains(control) => return None,
                Control::Draw if can_draw => say!("{}: draw, or choose", button),
                Control::Draw => say!("{}: choose, or stand there", button),
                Control::Grab if !is_street => say!("{}: move the model", button),
                Control::Stick => say!("{}: turn, or go there", button),
                Control::Undo if can_draw => say!("{}: undo", button),
                Control::Play => say!("{}: pause", button),
                _ => return None,
            })
        };
        self.now[self.main].names.iter().filter_map(hint).collect()
    }

    /// Both controllers, and the ray.
    pub fn beams(&self, rig: &Rig) -> Vec<Beam> {
        let beam = |ends: [DVec3; 2], radius: f64, glows| Beam {
            ends: ends.map(|end| rig.on_map(end)),
            radius: radius * rig.scale,
            glows,
        };
        let controller = |hand: Pose| {
            let at = |up: f64, back: f64| hand.position + hand.rotation * DVec3::new(0.0, up, back);
            [
                beam([at(-0.06, 0.12), at(-0.008, 0.045)], 0.016, false),
                beam([at(0.0, 0.065), at(0.0, 0.008)], 0.019, false),
                beam([at(0.0, 0.008), at(0.0, 0.0)], 0.008, true),
            ]
        };
        let ray = self.pointing().filter(|_| !self.is_gripping());
        let ray = ray.map(|hand| {
            beam(
                [hand.position, self.ray_end.unwrap_or(hand.position + hand.forward() * 0.3)],
                0.0012,
                true,
            )
        });
        self.now.iter().filter_map(|hand| hand.aim).flat_map(controller).chain(ray).collect()
    }
}

fn shortcut(control: Control) -> Option<Intent> {
    Some(match control {
        Control::Undo => Intent::Undo,
        Control::Redo => Intent::Redo,
        Control::NextTool => Intent::CycleTool(1),
        Control::Flip => Intent::Flip,
        Control::Play => Intent::TogglePlay,
        Control::Recentre => Intent::Recentre,
        _ => return None,
    })
}

fn ray_to_town(rig: &Rig, hand: Pose, session: &Session) -> Ray {
    let (landscape, pointing) = (session.visit.landscape(), rig.ray(hand));
    let down = Ray { direction: DVec3::NEG_Z, ..pointing };
    let hovers =
        || landscape.pick(down).is_some_and(|at| at.distance(down.origin) < HOVER * rig.scale);
    // Only a level hand hovers, or a stroke would jump back whenever its ray slid off the model.
    if pointing.direction.z.abs() < 0.2 && landscape.pick(pointing).is_none() && hovers() {
        down
    } else {
        pointing
    }
}
