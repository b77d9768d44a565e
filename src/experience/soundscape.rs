//! What a listener would hear of the flood.

use super::{Scene, View};
use glam::{DVec2, DVec3};

/// In mm an hour, and in m²/s. Any more sounds the same.
const DOWNPOUR: f64 = 70.0;
const TORRENT: f64 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Soundscape {
    /// One for each quarter of the compass: its direction from the head, and its loudness to 1.
    pub streams: [(DVec3, f64); 4],
    pub rain: f64,
}

impl Soundscape {
    pub fn around(scene: &Scene, head: &View) -> Self {
        let landscape = &scene.landscape;
        // Over a model one hears as far as one is high, round the place that one looks at.
        let height = (head.eye.z - landscape.on_ground(head.eye.truncate()).z).max(1.5);
        let middle = head.eye.truncate() + head.forward().truncate() * (height - 1.5);
        let stream = |quarter: usize| {
            let (mut towards, mut loudness) = (DVec3::ZERO, 0.0);
            for sample in 0..12 {
                let turn = (quarter as f64 + (f64::from(sample) + 0.5) / 12.0)
                    * std::f64::consts::FRAC_PI_2;
                let out = f64::from(1 + sample * 5 % 12) / 12.0;
                let at = middle + DVec2::from_angle(turn) * out * (12.0 + 0.6 * height);
                let Some(water) =
                    scene.flood.as_ref().and_then(|flood| flood.sample(landscape, at))
                else {
                    continue;
                };
                let flow = f64::from(water.velocity.length() * water.depth.min(0.6));
                let own = (flow / TORRENT).min(1.0).sqrt() * (1.3 - out) / 9.0;
                (towards, loudness) = (
                    towards + (at.extend(water.level.into()) - head.eye).normalize_or_zero() * own,
                    loudness + own,
                );
            }
            ((head.rotation.inverse() * towards).normalize_or(DVec3::NEG_Z), loudness.min(1.0))
        };
        Self { streams: std::array::from_fn(stream), rain: (scene.rain / DOWNPOUR).min(1.0).sqrt() }
    }
}
