//! The flux through a face. Twin of shaders/solver/flux.wgsl.

use super::lanes::*;
use crate::solver::GRAVITY;

/// Of a broad-crested weir: q = 1.705 H^1.5.
const WEIR: f32 = 1.705;
/// A face is a wall to the water when less than its depth over this can pass.
const OPEN_ENOUGH: f32 = 8.0;

lanes_struct! {
    /// One cell's water at a face.
    Side {
        depth,
        /// Velocity along the axis, through the face.
        along,
        across,
        /// Measured from any height that both sides share.
        bed,
        /// The most that may leave the cell through this face.
        cap,
    }
}

lanes_struct! {
    Flux {
        mass,
        /// Momentum along the axis as each side feels it, less that side's own hydrostatic
        /// pressure. Still water gives zero exactly, with no large terms that must cancel.
        push_behind,
        push_ahead,
        /// Momentum across the axis.
        shear,
    }
}

lanes_struct! {
    /// `crest` is above the bed of the cell behind the face.
    Sill { crest, width }
}

/// A cell may lose what its velocity carries, and a quarter of the rest through each face. The
/// four caps add up to its whole depth, so no depth turns negative, at any stable step.
#[inline(always)]
pub fn spare_speed<S: Simd>(u: Lanes<S>, v: Lanes<S>, cells_per_step: f32) -> Lanes<S> {
    ((u.abs() + v.abs()).mul_add(-0.25, 0.2499 * cells_per_step)).max(0.0)
}

#[inline(always)]
pub fn flux<S: Simd>(behind: &Side<S>, ahead: &Side<S>, sill: Option<&Sill<S>>) -> Flux<S> {
    // Hydrostatic reconstruction: only water above the higher bed meets (Audusse et al. 2004).
    let step = ahead.bed - behind.bed;
    let mut floor = step.max(0.0);
    if let Some(sill) = sill {
        floor = floor.max(sill.crest);
    }
    let left = (behind.depth - floor).max(0.0);
    let right = (ahead.depth + (step - floor)).max(0.0);

    // HLL, with one wave speed from the deeper side to save a square root.
    let wave = (left.max(right) * GRAVITY).sqrt();
    let slowest = (behind.along.min(ahead.along) - wave).min(0.0);
    let fastest = (behind.along.max(ahead.along) + wave).max(0.0);
    let from_left = fastest / (fastest - slowest + 1e-20);
    let from_right = 1.0 - from_left;
    let diffusion = slowest * from_left;
    let (q_left, q_right) = (left * behind.along, right * ahead.along);
    let (carried_left, carried_right) = (from_left * q_left, from_right * q_right);
    let mut mass = diffusion.mul_add(right - left, carried_left + carried_right);
    let mut momentum = diffusion
        .mul_add(q_right - q_left, carried_left.mul_add(behind.along, carried_right * ahead.along));
    let pressure = (right - left) * (right + left) * (GRAVITY / 2.0);

    // A film thinner than the step below it still feels the whole slope (Chen and Noelle 2017).
    let mut fall_behind = (step + ahead.depth).min(0.0) * (left * GRAVITY);
    let mut fall_ahead = (behind.depth - step).min(0.0) * (right * GRAVITY);
    // Water that runs into a wall gives up its momentum there, or it would race on the spot.
    let (onward, backward) = (behind.along.max(0.0), ahead.along.min(0.0));
    let blocked_behind = left.mul_add(-OPEN_ENOUGH, behind.depth).max(0.0) * onward * onward;
    let blocked_ahead = right.mul_add(-OPEN_ENOUGH, ahead.depth).max(0.0) * backward * backward;

    if let Some(sill) = sill {
        let open = sill.crest.simd_le(step.max(0.0));
        (fall_behind, fall_ahead) = (only(open, fall_behind), only(open, fall_ahead));
        (mass, momentum) = (mass * sill.width, momentum * sill.width);
    }
    let mut push_behind = from_right.mul_add(pressure, momentum) + (fall_behind + blocked_behind);
    let mut push_ahead = (-from_left).mul_add(pressure, momentum) + (fall_ahead + blocked_ahead);

    if let Some(sill) = sill {
        // Over a barrier the flow is critical until the tailwater drowns it.
        let (forward, head) = (left.simd_gt(right), left.max(right));
        let free = ((head * 0.9 - left.min(right)) / (head * 0.25 + 1e-20)).max(0.0).min(1.0);
        let free = only(sill.crest.simd_gt(step.max(0.0)), free);
        let approach = forward.select(onward, -backward);
        let jet = (head.sqrt() * WEIR).max(approach);
        let spill = head * jet * sill.width;
        mass += free * (forward.select(spill, -spill) - mass);
        push_behind += free * (spill * forward.select(approach, jet) - push_behind);
        push_ahead += free * (spill * forward.select(jet, approach) - push_ahead);
    }

    let forward = mass.simd_gt(0.0);
    let allowed = mass.min(behind.cap).max(-ahead.cap);
    let withheld = (allowed - mass) * forward.select(behind.along, ahead.along);
    Flux {
        mass: allowed,
        push_behind: push_behind + withheld,
        push_ahead: push_ahead + withheld,
        shear: allowed * forward.select(behind.across, ahead.across),
    }
}
