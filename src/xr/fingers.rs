//! A bare hand as a controller, where the runtime tracks its joints and offers no more.

use super::config::Control;
use super::hands::Hand;
use super::pose_of;
use crate::experience::Pose;
use glam::{DQuat, DVec3};
use openxr as xr;

/// Between thumb and finger, in metres. The gap keeps a pinch from flickering.
const CLOSES: f64 = 0.015;
const OPENS: f64 = 0.03;
const SHOULDER_BELOW_EYES: f64 = 0.2;

pub struct Fingers {
    tracker: xr::HandTracker,
    is_pinching: bool,
}

impl Fingers {
    pub fn new(session: &xr::Session<xr::Vulkan>, side: usize) -> Option<Self> {
        session.instance().exts().ext_hand_tracking?;
        let tracker = session.create_hand_tracker([xr::Hand::LEFT, xr::Hand::RIGHT][side]).ok()?;
        Some(Self { tracker, is_pinching: false })
    }

    pub fn read(&mut self, room: &xr::Space, time: xr::Time, head: DVec3) -> Option<Hand> {
        let joints = room.locate_hand_joints(&self.tracker, time).ok()??;
        let at = |joint: xr::HandJoint| {
            let is_valid =
                joints[joint].location_flags.contains(xr::SpaceLocationFlags::POSITION_VALID);
            Some(pose_of(joints[joint].pose).filter(|_| is_valid)?.position)
        };
        let gap = at(xr::HandJoint::THUMB_TIP)?.distance(at(xr::HandJoint::INDEX_TIP)?);
        self.is_pinching = gap < if self.is_pinching { OPENS } else { CLOSES };
        // From the shoulder through the knuckle, which a pinch does not move.
        let position = at(xr::HandJoint::INDEX_PROXIMAL)?;
        let ahead = (position - head + DVec3::Y * SHOULDER_BELOW_EYES).try_normalize()?;
        Some(Hand {
            aim: Some(Pose { position, rotation: DQuat::from_rotation_arc(DVec3::NEG_Z, ahead) }),
            down: Vec::from_iter(self.is_pinching.then_some(Control::Draw)),
            names: vec![(Control::Draw, "pinch_ext".into())],
            ..Hand::default()
        })
    }
}
