//! Sources and boundaries, one cell at a time. Twin of shaders/solver/taps.wgsl.

use crate::solver::forcing::Tap;
use crate::solver::{DRY, GRAVITY};
use glam::{Vec2, Vec3};

pub struct TappedCell {
    pub depth: f32,
    pub velocity: Vec2,
    pub bed: f32,
    /// Net mass flux into the cell so far.
    pub gain: f32,
}

/// The flux of momentum (x, y) and mass (z) that the tap adds to its cell.
pub fn apply(tap: &Tap, cell: &TappedCell, time: f32, ratio: f32) -> Vec3 {
    let (value, outward) = (tap.value + tap.rate * time, Vec2::from(tap.outward));
    let held = if tap.action == Tap::LEVEL { (value - cell.bed).max(0.0) } else { 0.0 };
    if outward == Vec2::ZERO {
        if tap.action == Tap::DISCHARGE {
            return Vec3::Z * value.max(0.0);
        }
        // Water leaves with its momentum, and enters at rest.
        let added = (held - cell.depth) / ratio - cell.gain;
        // A sewer never takes more than the cell holds.
        let added = if tap.action == Tap::EXCHANGE { value.max(added.min(0.0)) } else { added };
        return (cell.velocity * added.min(0.0)).extend(added);
    }
    let depth = if cell.depth > DRY { cell.depth } else { 0.0 };
    let speed = cell.velocity.dot(outward);
    let (edge_depth, edge_speed) = match tap.action {
        Tap::DISCHARGE => entering(value.max(0.0), depth),
        _ => against_level(held, depth, speed),
    };
    let spare = (0.2499 / ratio - 0.25 * cell.velocity.abs().element_sum()).max(0.0);
    let leaving = (edge_depth * edge_speed).min(depth * (speed.max(0.0) + spare));
    // The scheme took this face for a wall, and stopped the momentum that ran into it.
    let stopped = depth * speed.max(0.0).powi(2);
    let pressure = GRAVITY / 2.0 * (edge_depth - depth) * (edge_depth + depth);
    // Deep water has felt half of the fall at the face behind, and a film none of it.
    let fall = if tap.action == Tap::DRAIN { value - depth.min(value / 2.0) } else { 0.0 };
    let push = leaving * edge_speed + pressure
        - GRAVITY * depth * fall
        - if leaving > 0.0 { stopped } else { 0.0 };
    let sideways = cell.velocity - outward * speed;
    -(outward * push + sideways * leaving.max(0.0)).extend(leaving)
}

/// Depth and outward speed at an edge that admits `discharge`, no faster than critical flow.
fn entering(discharge: f32, depth: f32) -> (f32, f32) {
    let edge_depth = depth.max((discharge * discharge / GRAVITY).cbrt()).max(1e-20);
    (edge_depth, -discharge / edge_depth)
}

/// Depth and outward speed at an edge beyond which the depth is `held`, from the Riemann
/// invariant that leaves the terrain. A low level cannot draw more than a free overfall.
fn against_level(held: f32, depth: f32, speed: f32) -> (f32, f32) {
    let (wave, held_wave) = ((GRAVITY * depth).sqrt(), (GRAVITY * held).sqrt());
    let edge_speed = speed + 2.0 * (wave - held_wave);
    if edge_speed <= held_wave {
        (held, edge_speed.max(-held_wave))
    } else if speed >= wave {
        (depth, speed)
    } else {
        let critical = (speed + 2.0 * wave) / 3.0;
        (critical * critical / GRAVITY, critical)
    }
}
