//! A gamepad steers a pointer, as a mouse does, so it reaches every tool and every panel.

use crate::experience::Intent;
use gilrs::{Axis, Button, EventType, Gilrs};
use glam::{DVec2, dvec2};
use std::time::Instant;

/// What the gamepads did since the last frame. Sticks run from −1 to 1, with y down.
#[derive(Default)]
pub struct PadInput {
    pub seconds: f64,
    pub left_stick: DVec2,
    pub right_stick: DVec2,
    /// The right trigger less the left.
    pub triggers: f64,
    /// Each with whether it went down.
    pub buttons: Vec<(Button, bool)>,
}

impl PadInput {
    pub fn is_at_rest(&self) -> bool {
        self.buttons.is_empty()
            && self.left_stick == DVec2::ZERO
            && self.right_stick == DVec2::ZERO
            && self.triggers == 0.0
    }
}

pub struct Gamepads {
    /// None where the system has no way to reach them.
    gilrs: Option<Gilrs>,
    last_poll: Instant,
}

/// The south button is the pointer's own.
pub fn intent(button: Button) -> Option<Intent> {
    Some(match button {
        Button::East => Intent::Undo,
        Button::West => Intent::Redo,
        Button::North => Intent::Flip,
        Button::LeftTrigger => Intent::CycleTool(-1),
        Button::RightTrigger => Intent::CycleTool(1),
        Button::DPadUp => Intent::Resize(1),
        Button::DPadDown => Intent::Resize(-1),
        Button::DPadLeft => Intent::Scrub(-0.05),
        Button::DPadRight => Intent::Scrub(0.05),
        Button::LeftThumb => Intent::ToggleCutaway,
        Button::RightThumb => Intent::Return,
        Button::Start => Intent::TogglePlay,
        Button::Select => Intent::ToggleDifference,
        _ => return None,
    })
}

impl Gamepads {
    pub fn new() -> Self {
        Self { gilrs: Gilrs::new().ok(), last_poll: Instant::now() }
    }

    pub fn names(&self) -> Vec<String> {
        self.gilrs.iter().flat_map(Gilrs::gamepads).map(|(_, pad)| pad.name().to_owned()).collect()
    }

    pub fn poll(&mut self) -> PadInput {
        let seconds =
            std::mem::replace(&mut self.last_poll, Instant::now()).elapsed().as_secs_f64().min(0.2);
        let mut input = PadInput { seconds, ..PadInput::default() };
        let Some(gilrs) = &mut self.gilrs else { return input };
        while let Some(event) = gilrs.next_event() {
            match event.event {
                EventType::ButtonPressed(button, _) => input.buttons.push((button, true)),
                EventType::ButtonReleased(button, _) => input.buttons.push((button, false)),
                _ => {}
            }
        }
        for (_, pad) in gilrs.gamepads() {
            let stick = |x, y| dvec2(pad.value(x).into(), (-pad.value(y)).into());
            let pull =
                |trigger| f64::from(pad.button_data(trigger).map_or(0.0, |data| data.value()));
            input.left_stick += stick(Axis::LeftStickX, Axis::LeftStickY);
            input.right_stick += stick(Axis::RightStickX, Axis::RightStickY);
            input.triggers += pull(Button::RightTrigger2) - pull(Button::LeftTrigger2);
        }
        input
    }
}
