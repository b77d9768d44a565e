//! One frame of someone's time in the headset: poses in, and what to draw out.

use super::board::{self, Desk};
use super::config::Comfort;
use super::hands::{Hand, Hands, Surroundings};
use super::pad::Pad;
use super::travel::{Travel, stance};
use crate::base::geometry::{Bounds, length};
use crate::experience::{Beam, Lens, Pose, Rig, Scene, Tool, View};
use crate::gamepad::PadInput;
use crate::render::Panel;
use crate::session::{Headset, Session, Wearer};
use crate::ui::{ATLAS, Interface, Worn};
use egui::{Pos2, Rect};
use glam::{DVec2, DVec3, UVec2};
use serde_json::json;

pub const PIXELS_PER_POINT: f32 = 1.75;
/// In metres of room. shaders/render/panel.wgsl counts on it.
pub const NEAR: f64 = 0.02;
/// A head that has turned this far, in radians, is not lying on a table.
const SIGN_OF_LIFE: f64 = 0.03;
/// A hand ticks for each stretch of a line, in metres of room.
const TICK_EVERY: f64 = 0.015;

pub struct Wearing {
    pub interface: Interface,
    comfort: Comfort,
    shows_test_card: bool,
    travel: Travel,
    desk: Desk,
    hands: Hands,
    pad: Pad,
    stirred: Pose,
    visitors: u64,
    ticks: u32,
    logged_scale: f64,
    buttons: [String; 2],
    seconds: f64,
}

pub struct Sight {
    pub scene: Scene,
    pub rig: Rig,
    pub panels: Vec<Panel>,
    /// Each is taken when it is used: the interface's new picture, and the hand that should tick.
    pub picture: Option<egui::FullOutput>,
    pub tick: Option<usize>,
}

/// `window` is what the eye sees of a plane one metre ahead.
pub fn view(rig: &Rig, eye: Pose, window: Bounds, size: UVec2) -> View {
    View {
        eye: rig.on_map(eye.position),
        rotation: rig.rotation() * eye.rotation,
        lens: Lens::Perspective { window, near: NEAR * rig.scale },
        size,
    }
}

impl Wearing {
    pub fn new(head: Pose, session: &Session, comfort: Comfort, shows_test_card: bool) -> Self {
        let (interface, travel) = (Interface::new(), Travel::new(head, &session.visit, &comfort));
        // A hand wanders as it pulls a trigger, and is in no hurry to let go.
        interface.context.options_mut(|options| {
            (options.input_options.max_click_dist, options.input_options.max_click_duration) =
                (30.0, 10.0)
        });
        Self {
            interface,
            shows_test_card,
            desk: Desk::new(stance(head, &session.visit, &comfort)),
            hands: Hands::new(&comfort),
            pad: Pad::default(),
            stirred: head,
            visitors: 0,
            ticks: 0,
            buttons: ["[]"; 2].map(Into::into),
            logged_scale: travel.rig.scale,
            seconds: 0.0,
            travel,
            comfort,
        }
    }

    /// `seconds` have passed since the session last moved on.
    pub fn update(
        &mut self,
        session: &mut Session,
        head: Pose,
        mut hands: [Hand; 2],
        pad: PadInput,
        seconds: f64,
    ) -> Sight {
        self.seconds += seconds;
        self.notice_the_visitor(session, head);
        self.pad.stand_in(pad, head, &mut hands, session);
        self.go_along(session, head, seconds);
        let buttons = hands.each_ref().map(|hand| {
            format!("{:?}{}", hand.down, if hand.stick.length() > 0.5 { " Stick" } else { "" })
        });
        if self.buttons != buttons {
            session.log.write("buttons", json!({"left": buttons[0], "right": buttons[1]}));
            self.buttons = buttons;
        }
        let panels = self.desk.placed(head.position, self.hands.other(), self.travel.is_street);
        let around = Surroundings {
            head,
            panels,
            interface: &self.interface,
            comfort: &self.comfort,
            seconds,
        };
        let events = self.hands.update(hands, &around, &mut self.travel, session);

        let rig = self.travel.rig;
        let head_view =
            view(&rig, head, Bounds { min: DVec2::NEG_ONE, max: DVec2::ONE }, UVec2::splat(1000));
        session.listen(&head_view);
        let hints =
            self.hands.hints(self.travel.is_street, session.visit.editor.tool != Tool::Stand);
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, ATLAS));
        let mut input =
            egui::RawInput { screen_rect, events, time: Some(self.seconds), ..Default::default() };
        input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(PIXELS_PER_POINT);
        let (picture, asked) = self.interface.headset(
            input,
            session,
            &Worn { head: head_view, hints, shows_test_card: self.shows_test_card },
        );
        asked.intents.into_iter().for_each(|intent| session.act(intent));

        let scene = Scene {
            beams: self.hands.beams(&rig),
            fade: self.travel.fade as f32,
            ..session.visit.scene.clone()
        };
        let skull = Beam {
            ends: [0.14, -0.06]
                .map(|back| rig.on_map(head.position + head.rotation * DVec3::Z * back)),
            radius: 0.08 * rig.scale,
            glows: false,
        };
        session.headset =
            Headset::Worn(Wearer { head: head_view, body: [&[skull], &scene.beams[..]].concat() });
        let drawn: f64 =
            scene.ghost.iter().flat_map(|ghost| ghost.outlines()).map(|line| length(&line)).sum();
        let ticks = (drawn / (TICK_EVERY * rig.scale).max(0.5)) as u32;
        let placed = self.desk.placed(head.position, self.hands.other(), self.travel.is_street);
        Sight {
            panels: board::panels(placed, self.hands.pointing(), &rig, &scene, &head_view),
            tick: (std::mem::replace(&mut self.ticks, ticks) < ticks).then_some(self.hands.main),
            picture: Some(picture),
            scene,
            rig,
        }
    }

    fn notice_the_visitor(&mut self, session: &mut Session, head: Pose) {
        if head
            .rotation
            .angle_between(self.stirred.rotation)
            .max(head.position.distance(self.stirred.position))
            > SIGN_OF_LIFE
        {
            self.stirred = head;
            session.stir();
        }
        let visitors = session.kiosk.as_ref().map_or(0, |kiosk| kiosk.visitors);
        if std::mem::replace(&mut self.visitors, visitors) != visitors {
            self.hands.forget(&self.comfort);
        }
    }

    fn go_along(&mut self, session: &mut Session, head: Pose, seconds: f64) {
        let stance = stance(head, &session.visit, &self.comfort);
        self.desk.follow(stance, seconds, &self.comfort);
        let (has_moved, rig) =
            (self.travel.tick(seconds, head, &session.visit, &self.comfort), self.travel.rig);
        if has_moved {
            self.desk = Desk::new(stance);
        }
        if has_moved || (rig.scale != self.logged_scale && !self.hands.is_gripping()) {
            self.logged_scale = rig.scale;
            let eyes = rig.on_map(head.position);
            let above = eyes.z - session.visit.landscape().on_ground(eyes.truncate()).z;
            let at = session.visit.world.map.to_map(eyes.truncate());
            let place = json!({"scale": rig.scale, "at": at, "eyes_above_ground_m": above});
            session.log.write("moved", place);
        }
    }
}
