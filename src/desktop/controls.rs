//! Mouse, keys and gamepad become intents, and move the camera.

use super::gamepad::{self, PadInput};
use super::keys;
use crate::experience::{Intent, Orbit, Pointer, View};
use crate::session::Session;
use crate::ui::Interface;
use glam::{DVec2, UVec2, dvec2, uvec2};
use std::time::{Duration, Instant};
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::ModifiersState;

/// How far a hand on a mouse strays, in points.
const TREMOR: f64 = 2.5;
const IDLE_AFTER: Duration = Duration::from_secs(1);

pub struct Controls {
    orbit: Orbit,
    size: UVec2,
    /// In pixels.
    pointer: Option<DVec2>,
    is_pad_pointer: bool,
    /// The button that is held, if it went down on the town and not on a panel.
    held: Option<MouseButton>,
    modifiers: ModifiersState,
    last_input: Instant,
    pixels_per_point: f64,
}

impl Controls {
    pub fn new(session: &Session, size: UVec2) -> Self {
        let mut orbit = Orbit::overview(session.visit.landscape(), size, dvec2(0.92, 0.9));
        // Clear of the time line.
        orbit.pan(dvec2(0.0, -0.07));
        let (modifiers, last_input) = (ModifiersState::empty(), Instant::now());
        Self {
            orbit,
            size,
            pointer: None,
            is_pad_pointer: false,
            held: None,
            modifiers,
            last_input,
            pixels_per_point: 1.0,
        }
    }

    pub fn view(&self, session: &Session) -> View {
        self.orbit.view(session.visit.landscape(), self.size)
    }

    pub fn is_idle(&self) -> bool {
        self.held.is_none() && self.last_input.elapsed() > IDLE_AFTER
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

    /// Tells the visit where the pointer is, which changes with the camera too.
    pub fn aim(&mut self, session: &mut Session, interface: &Interface) {
        self.pixels_per_point = interface.context.pixels_per_point().into();
        let view = self.view(session);
        let moves_camera = self.held.is_some_and(|button| button != MouseButton::Left);
        let pixel = self.pointer.filter(|_| !self.is_on_panel(interface) && !moves_camera);
        let tremor = TREMOR * self.pixels_per_point * view.pixel().y;
        session.act(Intent::Point(
            pixel.map(|pixel| Pointer { ray: view.ray_through(pixel), tremor }),
        ));
    }

    pub fn handle(&mut self, event: &WindowEvent, session: &mut Session, interface: &Interface) {
        match event {
            WindowEvent::Resized(size) => {
                self.size = uvec2(size.width, size.height).max(UVec2::ONE)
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
                self.zoom(notches, session);
                self.aim(session, interface);
            }
            WindowEvent::KeyboardInput { event, .. }
                if event.state.is_pressed() && !interface.context.text_edit_focused() =>
            {
                keys::intent(&event.logical_key, self.modifiers)
                    .into_iter()
                    .for_each(|intent| session.act(intent));
            }
            _ => return,
        }
        self.last_input = Instant::now();
    }

    fn move_to(&mut self, pixel: DVec2, session: &mut Session, interface: &Interface) {
        let moved = (pixel - self.pointer.replace(pixel).unwrap_or(pixel)) / f64::from(self.size.y);
        match self.held {
            Some(MouseButton::Right) if !self.modifiers.shift_key() => self.orbit.turn(moved * 3.5),
            Some(MouseButton::Right | MouseButton::Middle) => self.pan(moved, session),
            // At once, since a stroke needs every point, however slow the frames are.
            _ => self.aim(session, interface),
        }
    }

    fn pan(&mut self, by: DVec2, session: &Session) {
        self.orbit.pan(by);
        self.orbit.keep_over(session.visit.landscape());
    }

    fn zoom(&mut self, notches: f64, session: &Session) {
        self.orbit.zoom(
            0.85f64.powf(notches),
            session.visit.editor.cursor(),
            session.visit.landscape(),
        );
    }

    fn press(
        &mut self,
        button: MouseButton,
        is_down: bool,
        session: &mut Session,
        interface: &Interface,
    ) {
        if is_down && self.held.is_none() && !self.is_on_panel(interface) {
            self.held = Some(button);
        } else if is_down || self.held.take_if(|held| *held == button).is_none() {
            return;
        }
        if button == MouseButton::Left {
            session.act(if is_down { Intent::Press } else { Intent::Release });
        }
    }

    /// Returns what the panels need to know of it.
    pub fn use_gamepad(
        &mut self,
        pad: PadInput,
        session: &mut Session,
        interface: &Interface,
    ) -> Vec<egui::Event> {
        if pad.buttons.is_empty()
            && pad.left_stick == DVec2::ZERO
            && pad.right_stick == DVec2::ZERO
            && pad.triggers == 0.0
        {
            return Vec::new();
        }
        (self.is_pad_pointer, self.last_input) = (true, Instant::now());
        let size = self.size.as_dvec2();
        let wanted = self.pointer.unwrap_or(size / 2.0)
            + pad.left_stick * pad.left_stick.length() * pad.seconds * 0.7 * size.y;
        let pixel = wanted.clamp(DVec2::ZERO, size - 1.0);
        // Pushing against the window's edge pans.
        self.pan((pixel - wanted) / size.y, session);
        self.orbit.turn(pad.right_stick * pad.seconds * 1.6);
        if pad.triggers != 0.0 {
            self.zoom(pad.triggers * pad.seconds * 8.0, session);
        }
        self.move_to(pixel, session, interface);

        let pos = self.in_points().unwrap_or_default();
        let mut events = vec![egui::Event::PointerMoved(pos)];
        for (button, pressed) in pad.buttons {
            if button == gilrs::Button::South {
                self.press(MouseButton::Left, pressed, session, interface);
                events.push(egui::Event::PointerButton {
                    pos,
                    button: egui::PointerButton::Primary,
                    pressed,
                    modifiers: Default::default(),
                });
            } else if let Some(intent) = gamepad::intent(button).filter(|_| pressed) {
                session.act(intent);
            }
        }
        events
    }
}
