//! Shares the strips so that all bands finish together. Where the cuts fall changes no result.

use std::time::Instant;

/// How much of its share a band gains or loses in a step.
const NUDGE: f32 = 0.01;

pub struct Balance {
    shares: Vec<f32>,
}

impl Balance {
    pub fn new(threads: usize) -> Self {
        Self { shares: vec![1.0; threads] }
    }

    /// The part of all the work that goes to the bands before this one.
    pub fn before(&self, band: u32, bands: u32) -> f32 {
        let sum = |count: u32| self.shares[..count as usize].iter().sum::<f32>();
        sum(band) / sum(bands)
    }

    /// Moves a little work from the band that finished last to the one that finished first.
    pub fn learn(&mut self, finished: impl Iterator<Item = Instant> + Clone) {
        let (first, last) = (finished.clone().zip(0..).min(), finished.zip(0..).max());
        for (band, nudge) in [(first, NUDGE), (last, -NUDGE)] {
            if let Some((_, band)) = band {
                self.shares[band] = (self.shares[band] + nudge).clamp(0.6, 1.4);
            }
        }
    }
}
