//! A gamepad stands in for a hand: the ray goes where the head looks, and the left stick nudges it.

use super::config::Control;
use super::hands::Hand;
use crate::experience::Pose;
use crate::gamepad::{self, PadInput};
use crate::session::Session;
use glam::{DQuat, DVec2, DVec3, dvec2};

/// In radians, and in radians a second.
const FURTHEST_NUDGE: f64 = 0.6;
const NUDGING: f64 = 0.6;

#[derive(Default)]
pub struct Pad {
    /// Until it is used, and again once a controller is, there is none.
    hand: Option<Hand>,
    nudge: DVec2,
}

impl Pad {
    pub fn stand_in(
        &mut self,
        input: PadInput,
        head: Pose,
        hands: &mut [Hand; 2],
        session: &mut Session,
    ) {
        if !input.is_at_rest() {
            self.hand.get_or_insert_default();
            session.stir();
        }
        self.hand.take_if(|_| hands.iter().any(|hand| !hand.down.is_empty()));
        let Some(hand) = &mut self.hand else { return };
        self.nudge = (self.nudge + input.left_stick * input.seconds * NUDGING)
            .clamp_length_max(FURTHEST_NUDGE);
        let rotation = head.rotation
            * DQuat::from_rotation_y(-self.nudge.x)
            * DQuat::from_rotation_x(0.1 - self.nudge.y);
        hand.aim = Some(Pose {
            position: head.position + head.rotation * DVec3::new(0.05, -0.2, -0.15),
            rotation,
        });
        hand.stick = dvec2(input.right_stick.x, -input.right_stick.y);
        for (button, is_down) in input.buttons {
            if button == gilrs::Button::South {
                hand.down = Vec::from_iter(is_down.then_some(Control::Draw));
            }
            gamepad::intent(button)
                .filter(|_| is_down)
                .into_iter()
                .for_each(|intent| session.act(intent));
        }
        *hands = [Hand::default(), hand.clone()];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_south_button_is_a_trigger_until_a_controller_is_picked_up() {
        let (mut pad, mut session, mut hands) =
            (Pad::default(), Session::sample(), Default::default());
        pad.stand_in(
            PadInput { buttons: vec![(gilrs::Button::South, true)], ..Default::default() },
            Pose::default(),
            &mut hands,
            &mut session,
        );
        assert!(
            hands[1].down == [Control::Draw]
                && hands[1].aim.is_some_and(|aim| aim.forward().z < -0.9)
        );
        let mut hands = [Hand { down: vec![Control::Grab], ..Hand::default() }, Hand::default()];
        pad.stand_in(PadInput::default(), Pose::default(), &mut hands, &mut session);
        assert!(hands[1].aim.is_none());
    }
}
