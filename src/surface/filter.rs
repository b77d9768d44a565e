//! The weights of four cells in a row, for a point between the middle two.

use crate::scenario::Reconstruction;
use glam::{Vec2, Vec4, vec4};

pub fn weights(filter: Reconstruction, t: f32) -> Vec4 {
    let s = 1.0 - t;
    match filter {
        Reconstruction::BSpline => {
            vec4(s * s * s, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + s * s * (3.0 * s - 6.0), t * t * t)
                / 6.0
        }
        Reconstruction::CatmullRom => {
            vec4(
                -t * s * s,
                2.0 + t * t * (3.0 * t - 5.0),
                2.0 + s * s * (3.0 * s - 5.0),
                -s * t * t,
            ) / 2.0
        }
        Reconstruction::Bilinear => vec4(0.0, s, t, 0.0),
        Reconstruction::Nearest if t < 0.5 => Vec4::Y,
        Reconstruction::Nearest => Vec4::Z,
    }
}

/// The cubic Hermite step, whose slope is zero at both cells.
pub fn hermite(t: f32) -> Vec4 {
    let blend = t * t * (3.0 - 2.0 * t);
    vec4(0.0, 1.0 - blend, blend, 0.0)
}

/// The weights of 4 × 4 cells, row by row.
pub fn both_ways(along: impl Fn(f32) -> Vec4, fraction: Vec2) -> [f32; 16] {
    let (x, y) = (along(fraction.x), along(fraction.y));
    std::array::from_fn(|tap| x[tap % 4] * y[tap / 4])
}

pub fn weighted(weights: &[f32; 16], value: impl Fn(usize) -> f32) -> f32 {
    weights.iter().enumerate().map(|(tap, weight)| weight * value(tap)).sum()
}
