//! The controllers' state, through OpenXR's actions.

use super::config::{Bindings, Control};
use super::failed;
use super::table::Pose;
use crate::base::error::Result;
use glam::{Vec2, vec2};
use openxr as xr;

const BUTTONS: [Control; 6] =
    [Control::Draw, Control::Undo, Control::Redo, Control::NextTool, Control::Flip, Control::Play];

#[derive(Clone, Default)]
pub struct HandState {
    /// None while it is not tracked.
    pub aim: Option<Pose>,
    pub other_hand: Option<Pose>,
    pub down: Vec<Control>,
    pub stick: Vec2,
}

pub struct Actions {
    set: xr::ActionSet,
    buttons: Vec<xr::Action<bool>>,
    stick: xr::Action<xr::Vector2f>,
    tick: xr::Action<xr::Haptic>,
    /// The drawing hand, and the other.
    hands: Vec<(xr::Action<xr::Posef>, xr::Space)>,
}

impl Actions {
    pub fn new(session: &xr::Session<xr::Vulkan>, bindings: &Bindings) -> Result<Self> {
        let instance = session.instance();
        let set = instance.create_action_set("floodwalk", "Floodwalk", 0).map_err(failed)?;
        let hand = |control| {
            let action = action::<xr::Posef>(&set, control)?;
            let space = action
                .create_space(session, xr::Path::NULL, xr::Posef::IDENTITY)
                .map_err(failed)?;
            Ok((action, space))
        };
        let actions = Self {
            buttons: BUTTONS.iter().map(|&control| action(&set, control)).collect::<Result<_>>()?,
            stick: action(&set, Control::Stick)?,
            tick: action(&set, Control::Tick)?,
            hands: [Control::Aim, Control::OtherHand]
                .into_iter()
                .map(hand)
                .collect::<Result<_>>()?,
            set,
        };
        // Each profile by itself, so that one that the runtime rejects costs no other.
        for (profile, inputs) in &bindings.profiles {
            if let Err(error) = actions.suggest(instance, profile, inputs) {
                eprintln!(
                    "warning: the OpenXR runtime rejects the bindings for {profile}: {error}"
                );
            }
        }
        session.attach_action_sets(&[&actions.set]).map_err(failed)?;
        Ok(actions)
    }

    fn suggest(
        &self,
        instance: &xr::Instance,
        profile: &str,
        inputs: &[(Control, String)],
    ) -> xr::Result<()> {
        let bind = |(control, input): &(Control, String)| {
            let path = instance.string_to_path(input)?;
            Ok(match (control, BUTTONS.iter().position(|button| button == control)) {
                (_, Some(button)) => xr::Binding::new(&self.buttons[button], path),
                (Control::Stick, _) => xr::Binding::new(&self.stick, path),
                (Control::Tick, _) => xr::Binding::new(&self.tick, path),
                _ => xr::Binding::new(
                    &self.hands[usize::from(*control == Control::OtherHand)].0,
                    path,
                ),
            })
        };
        let bindings: xr::Result<Vec<_>> = inputs.iter().map(bind).collect();
        instance.suggest_interaction_profile_bindings(instance.string_to_path(profile)?, &bindings?)
    }

    pub fn read(
        &self,
        session: &xr::Session<xr::Vulkan>,
        stage: &xr::Space,
        time: xr::Time,
    ) -> xr::Result<HandState> {
        session.sync_actions(&[(&self.set).into()])?;
        let locate = |hand: usize| {
            let location = self.hands[hand].1.locate(stage, time)?;
            let valid =
                xr::SpaceLocationFlags::POSITION_VALID | xr::SpaceLocationFlags::ORIENTATION_VALID;
            xr::Result::Ok(
                Pose::from_xr(location.pose).filter(|_| location.location_flags.contains(valid)),
            )
        };
        let stick = self.stick.state(session, xr::Path::NULL)?.current_state;
        let mut state = HandState {
            aim: locate(0)?,
            other_hand: locate(1)?,
            down: Vec::new(),
            stick: vec2(stick.x, stick.y),
        };
        for (control, button) in BUTTONS.into_iter().zip(&self.buttons) {
            state
                .down
                .extend(button.state(session, xr::Path::NULL)?.current_state.then_some(control));
        }
        Ok(state)
    }

    pub fn tick(&self, session: &xr::Session<xr::Vulkan>) {
        let pulse = xr::HapticVibration::new().amplitude(0.4).duration(xr::Duration::MIN_HAPTIC);
        // A controller that cannot buzz is no reason to stop.
        let _ = self.tick.apply_feedback(session, xr::Path::NULL, &pulse);
    }
}

fn action<T: xr::ActionTy>(set: &xr::ActionSet, control: Control) -> Result<xr::Action<T>> {
    let name = format!("{control:?}");
    set.create_action(&name.to_lowercase(), &name, &[]).map_err(failed)
}
