//! The controllers' state, through OpenXR's actions.

use super::config::{Bindings, Control};
use super::fingers::Fingers;
use super::hands::Hand;
use super::pose_of;
use glam::{DVec3, dvec2};
use openxr as xr;

const BUTTONS: [Control; 8] = {
    use Control::*;
    [Draw, Grab, Undo, Redo, NextTool, Flip, Play, Recentre]
};
const SIDES: [&str; 2] = ["/user/hand/left", "/user/hand/right"];

type Session = xr::Session<xr::Vulkan>;

pub struct Actions {
    set: xr::ActionSet,
    sides: [xr::Path; 2],
    buttons: Vec<xr::Action<bool>>,
    stick: xr::Action<xr::Vector2f>,
    tick: xr::Action<xr::Haptic>,
    aim: xr::Action<xr::Posef>,
    spaces: Vec<xr::Space>,
    fingers: Vec<Fingers>,
    /// What each hand's controls are called, on the controller that it holds.
    names: [Vec<(Control, String)>; 2],
    had_controller: [bool; 2],
}

impl Actions {
    pub fn new(session: &Session, bindings: &Bindings) -> xr::Result<Self> {
        let instance = session.instance();
        let set = instance.create_action_set("floodwalk", "Floodwalk", 0)?;
        let sides = [instance.string_to_path(SIDES[0])?, instance.string_to_path(SIDES[1])?];
        let aim: xr::Action<xr::Posef> = action(&set, Control::Aim, &sides)?;
        let actions = Self {
            buttons: BUTTONS
                .iter()
                .map(|&control| action(&set, control, &sides))
                .collect::<xr::Result<_>>()?,
            stick: action(&set, Control::Stick, &sides)?,
            tick: action(&set, Control::Tick, &sides)?,
            spaces: sides
                .iter()
                .map(|&side| aim.create_space(session, side, xr::Posef::IDENTITY))
                .collect::<xr::Result<_>>()?,
            fingers: (0..2).map_while(|side| Fingers::new(session, side)).collect(),
            names: Default::default(),
            had_controller: [false; 2],
            aim,
            sides,
            set,
        };
        // Each profile by itself, so that one that the runtime rejects costs no other.
        let is_offered = |profile: &str| {
            !profile.ends_with("hand_interaction_ext")
                || instance.exts().ext_hand_interaction.is_some()
        };
        for (profile, inputs) in bindings.profiles.iter().filter(|(profile, _)| is_offered(profile))
        {
            if let Err(error) = actions.suggest(instance, profile, inputs) {
                eprintln!(
                    "warning: the OpenXR runtime rejects the bindings for {profile}: {error}"
                );
            }
        }
        session.attach_action_sets(&[&actions.set])?;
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
                _ => xr::Binding::new(&self.aim, path),
            })
        };
        let bindings: xr::Result<Vec<_>> = inputs.iter().map(bind).collect();
        instance.suggest_interaction_profile_bindings(instance.string_to_path(profile)?, &bindings?)
    }

    /// When the runtime says that the controllers have changed.
    pub fn learn_names(&mut self, session: &Session, bindings: &Bindings) {
        self.names = [0, 1].map(|side| {
            let profile = session
                .current_interaction_profile(self.sides[side])
                .ok()
                .filter(|&path| path != xr::Path::NULL);
            let inputs = profile.and_then(|path| {
                bindings.profiles.get(&session.instance().path_to_string(path).ok()?)
            });
            let name = |(control, path): &(Control, String)| {
                Some((*control, path.strip_prefix(SIDES[side])?.split('/').nth(2)?.to_owned()))
            };
            inputs.into_iter().flatten().filter_map(name).collect()
        });
    }

    /// Left, then right. Without the focus they are as if put down.
    pub fn read(
        &mut self,
        session: &Session,
        room: &xr::Space,
        time: xr::Time,
        head: DVec3,
    ) -> xr::Result<[Hand; 2]> {
        session.sync_actions(&[(&self.set).into()])?;
        let mut hands: [Hand; 2] = Default::default();
        for (index, (hand, &side)) in hands.iter_mut().zip(&self.sides).enumerate() {
            let (location, stick) = (
                self.spaces[index].locate(room, time)?,
                self.stick.state(session, side)?.current_state,
            );
            let valid =
                xr::SpaceLocationFlags::POSITION_VALID | xr::SpaceLocationFlags::ORIENTATION_VALID;
            let is_held =
                location.location_flags.contains(valid) && self.aim.is_active(session, side)?;
            (hand.aim, hand.stick, hand.names) = (
                pose_of(location.pose).filter(|_| is_held),
                dvec2(stick.x.into(), stick.y.into()),
                self.names[index].clone(),
            );
            for (control, button) in BUTTONS.into_iter().zip(&self.buttons) {
                hand.down.extend(button.state(session, side)?.current_state.then_some(control));
            }
            // For one frame it is lost, so that a stroke ends and does not jump to where the fingers point.
            let had_controller =
                std::mem::replace(&mut self.had_controller[index], hand.aim.is_some());
            if let Some(bare) = self
                .fingers
                .get_mut(index)
                .filter(|_| hand.aim.is_none() && !had_controller)
                .and_then(|fingers| fingers.read(room, time, head))
            {
                *hand = bare;
            }
        }
        Ok(hands)
    }

    pub fn tick(&self, session: &Session, side: usize) {
        let pulse = xr::HapticVibration::new().amplitude(0.4).duration(xr::Duration::MIN_HAPTIC);
        // A controller that cannot buzz is no reason to stop.
        let _ = self.tick.apply_feedback(session, self.sides[side], &pulse);
    }
}

fn action<T: xr::ActionTy>(
    set: &xr::ActionSet,
    control: Control,
    sides: &[xr::Path],
) -> xr::Result<xr::Action<T>> {
    let name = format!("{control:?}");
    set.create_action(&name.to_lowercase(), &name, sides)
}
