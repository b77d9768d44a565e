//! Mouse, keys and gamepad become intents, and move the camera.

use super::keys;
use crate::experience::{Camera, Intent, Pointer, Tool, View};
use crate::gamepad::{self, PadInput};
use crate::session::Session;
use crate::ui::Interface;
use glam::{DVec2, UVec2, dvec2, uvec2};
use std::time::{Duration, Instant};
use winit::event::{KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::ModifiersState;

/// How far a hand on a mouse strays, in points.
const TREMOR: f64 = 2.5;
const IDLE_AFTER: Duration = Duration::from_secs(1);
const BEACON_LASTS: Duration = Duration::from_secs(5);

pub struct Controls {
    pub camera: Camera,
    /// What the window last showed.
    pub view: View,
    /// The pointer is then a presenter's, and draws nothing.
    pub is_spectating: bool,
    /// In pixels.
    pointer: Option<DVec2>,
    is_pad_pointer: bool,
    /// The button that is held, if it went down on the town and not on a panel, and how far it has moved.
    held: Option<(MouseButton, f64)>,
    modifiers: ModifiersState,
    last_input: Instant,
    pointed: Option<Instant>,
    pixels_per_point: f64,
}

impl Controls {
    pub fn new(session: &Session, size: UVec2) -> Self {
        let camera = Camera::new(&session.visit, size);
        Self {
            view: camera.view(&session.visit),
            camera,
            is_spectating: false,
            pointer: None,
            is_pad_pointer: false,
            held: None,
            modifiers: ModifiersState::empty(),
            last_input: Instant::now(),
            pointed: None,
            pixels_per_point: 1.0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.held.is_none() && self.last_input.elapsed() > IDLE_AFTER && !self.camera.is_moving()
    }

    fn in_points(&self) -> Option<egui::Pos2> {
        self.pointer.map(|pixel| (pixel / self.pixels_per_point).as_vec2().to_array().into())
    }

    pub fn pad_cursor(&self) -> Option<egui::Pos2> {
        self.in_points().filter(|_| self.is_pad_pointer)
    }

    fn is_on_panel(&self, interface: &Interface) -> bool {
        self.held.is_none() && self.in_points().is_some_and(|point| interface.covers(point))
    }

    /// With nothing to draw, the left button moves the view too.
    fn draws(&self, button: MouseButton, session: &Session) -> bool {
        button == MouseButton::Left
            && (self.is_spectating
                || session.is_attracting()
                || session.visit.editor.tool != Tool::Stand)
    }

    /// Tells the visit where the pointer is, which changes with the camera too.
    pub fn aim(&mut self, session: &mut Session, interface: &Interface) {
        self.pixels_per_point = interface.context.pixels_per_point().into();
        let moves_camera =
            self.held.is_some_and(|(button, moved)| !self.draws(button, session) && moved > 0.0);
        let ray = self
            .pointer
            .filter(|_| !self.is_on_panel(interface) && !moves_camera)
            .map(|pixel| self.view.ray_through(pixel));
        if self.pointed.take_if(|since| since.elapsed() > BEACON_LASTS).is_some() {
            session.visit.marks.beacon = None;
        }
        if !self.is_spectating {
            let tremor = TREMOR * self.pixels_per_point * self.view.pixel().y;
            session.act(Intent::Point(ray.map(|ray| Pointer { ray, tremor })));
        } else if let Some(ray) = ray.filter(|_| self.held.is_some() && session.kiosk.is_none()) {
            (session.visit.marks.beacon, self.pointed) =
                (session.visit.landscape().pick(ray), Some(Instant::now()));
        }
    }

    pub fn send(&self, intent: Intent, session: &mut Session) {
        if self.is_spectating && session.kiosk.is_none() && !matches!(intent, Intent::TogglePlay) {
            session.present(intent)
        } else {
            session.act(intent)
        }
    }

    pub fn handle(&mut self, event: &WindowEvent, session: &mut Session, interface: &Interface) {
        match event {
            WindowEvent::Resized(size) => {
                self.camera.size = uvec2(size.width, size.height).max(UVec2::ONE)
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::CursorLeft { .. } if self.held.is_none() => self.pointer = None,
            WindowEvent::CursorMoved { position, .. } => {
                self.is_pad_pointer = false;
                self.move_to(dvec2(position.x, position.y), session, interface);
            }
            WindowEvent::MouseInput { state, button, .. } => {
                self.press(*button, state.is_pressed(), session, interface)
            }
            WindowEvent::MouseWheel { delta, .. } if !self.is_on_panel(interface) => {
                let notches = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => f64::from(*lines),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / 60.0,
                };
                self.camera.zoom(notches, &session.visit);
            }
            WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed() => {
                self.key(event, session, interface)
            }
            _ => return,
        }
        self.last_input = Instant::now();
        session.stir();
    }

    fn key(&self, event: &KeyEvent, session: &mut Session, interface: &Interface) {
        match keys::operators_letter(&event.logical_key, self.modifiers).as_deref() {
            Some("q") => session.is_closing = true,
            Some("r") => session.reset("operator"),
            _ if interface.context.text_edit_focused() => {}
            _ => {
                let intent =
                    keys::intent(&event.logical_key, self.modifiers, session.guiding().is_some());
                intent.into_iter().for_each(|intent| self.send(intent, session));
            }
        }
    }

    fn move_to(&mut self, pixel: DVec2, session: &mut Session, interface: &Interface) {
        let moved =
            (pixel - self.pointer.replace(pixel).unwrap_or(pixel)) / f64::from(self.camera.size.y);
        self.held.iter_mut().for_each(|(_, distance)| *distance += moved.length());
        match self.held.map(|(button, _)| button).filter(|&button| !self.draws(button, session)) {
            Some(MouseButton::Left) if self.camera.is_standing() => self.camera.turn(moved * 3.5),
            Some(MouseButton::Right) if !self.modifiers.shift_key() => {
                self.camera.turn(moved * 3.5)
            }
            Some(_) => self.camera.pan(moved, &session.visit),
            // At once, since a stroke needs every point, however slow the frames are.
            None => self.aim(session, interface),
        }
    }

    fn press(
        &mut self,
        button: MouseButton,
        is_down: bool,
        session: &mut Session,
        interface: &Interface,
    ) {
        let released = self.held.take_if(|(held, _)| !is_down && *held == button);
        if is_down && self.held.is_none() && !self.is_on_panel(interface) {
            self.held = Some((button, if session.is_attracting() { 1.0 } else { 0.0 }));
        } else if released.is_none() {
            return;
        }
        self.aim(session, interface);
        if self.is_spectating || button != MouseButton::Left {
            return;
        }
        if self.draws(button, session) {
            session.act(if is_down { Intent::Press } else { Intent::Release });
        } else if released.is_some_and(|(_, moved)| moved < 0.008) {
            session.act(Intent::StandHere);
        }
    }

    /// Returns what the panels need to know of it.
    pub fn use_gamepad(
        &mut self,
        pad: PadInput,
        session: &mut Session,
        interface: &Interface,
    ) -> Vec<egui::Event> {
        // While the headset is worn, the gamepad is the wearer's.
        if pad.is_at_rest() || self.is_spectating {
            return Vec::new();
        }
        (self.is_pad_pointer, self.last_input) = (true, Instant::now());
        session.stir();
        let size = self.camera.size.as_dvec2();
        let wanted = self.pointer.unwrap_or(size / 2.0)
            + pad.left_stick * pad.left_stick.length() * pad.seconds * 0.7 * size.y;
        let pixel = wanted.clamp(DVec2::ZERO, size - 1.0);
        // Pushing against the window's edge pans.
        self.camera.pan((pixel - wanted) / size.y, &session.visit);
        self.camera.turn(pad.right_stick * pad.seconds * 1.6);
        if pad.triggers != 0.0 {
            self.camera.zoom(pad.triggers * pad.seconds * 8.0, &session.visit);
        }
        self.move_to(pixel, session, interface);
        let pos = self.in_points().unwrap_or_default();
        let mut events = vec![egui::Event::PointerMoved(pos)];
        for (button, pressed) in pad.buttons {
            if button == gilrs::Button::South {
                self.press(MouseButton::Left, pressed, session, interface);
                events.push(crate::ui::click(pos, pressed));
            } else if let Some(intent) = gamepad::intent(button).filter(|_| pressed) {
                session.act(intent);
            }
        }
        events
    }
}
