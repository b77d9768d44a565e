//! The headset. This is the only module that knows OpenXR.

mod actions;
mod board;
mod config;
mod fingers;
mod hands;
mod headset;
mod keeper;
mod pad;
mod runtime;
mod swapchain;
mod travel;
mod wearing;

pub use config::Config;
pub use keeper::keep;
pub use runtime::Runtime;

use crate::base::error::Error;
use crate::experience::Pose;
use crate::render::{Effect, Quality};
use openxr as xr;

pub struct Wishes {
    pub config: Config,
    pub quality: Option<Quality>,
    pub without: Vec<Effect>,
    pub shows_test_card: bool,
}

fn failed(error: xr::sys::Result) -> Error {
    Error::new(format!("the OpenXR runtime failed: {error}"))
}

/// None for the zero quaternion of a controller that has been lost.
fn pose_of(xr::Posef { orientation: q, position: p }: xr::Posef) -> Option<Pose> {
    let rotation =
        glam::DQuat::from_vec4(glam::Vec4::new(q.x, q.y, q.z, q.w).as_dvec4().try_normalize()?);
    Some(Pose { position: glam::Vec3::new(p.x, p.y, p.z).as_dvec3(), rotation })
        .filter(|pose| pose.position.is_finite())
}
