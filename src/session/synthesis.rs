//! Sandbags, running water and rain, made from noise.

use kira::Frame;
use kira::sound::static_sound::StaticSoundData;
use std::f32::consts::TAU;

const RATE: u32 = 22_050;
const LOOP_SECONDS: usize = 6;

fn sound(samples: impl Iterator<Item = f32>) -> StaticSoundData {
    StaticSoundData {
        sample_rate: RATE,
        frames: samples.map(Frame::from_mono).collect(),
        settings: Default::default(),
        slice: None,
    }
}

/// Noise with what is above about `brightness` of the range taken off.
fn noise(seed: u64, brightness: f32) -> impl Iterator<Item = f32> {
    let (mut random, mut level) = (fastrand::Rng::with_seed(seed), 0.0);
    std::iter::repeat_with(move || {
        level += brightness * (random.f32() - 0.5 - level);
        level
    })
}

pub fn thud() -> StaticSoundData {
    sound((0..RATE / 4).zip(noise(1, 0.2)).map(|(index, rustle)| {
        let time = index as f32 / RATE as f32;
        (0.4 * (TAU * 85.0 * time * (1.0 - time)).sin() + rustle)
            * (time * 400.0).min(1.0)
            * (-time * 22.0).exp()
    }))
}

/// A hiss with bubbles, each a short tone that rises as it dies (Minnaert). It loops without a seam.
fn bubbling(
    seed: u64,
    brightness: f32,
    bubbles_a_second: usize,
    [low, high]: [f32; 2],
    strength: f32,
) -> StaticSoundData {
    let length = LOOP_SECONDS * RATE as usize;
    let mut samples: Vec<_> =
        noise(seed, brightness).take(length).map(|hiss| hiss * 0.13 / brightness.sqrt()).collect();
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..bubbles_a_second * LOOP_SECONDS {
        let (start, pitch, loudness) = (
            random.usize(..length),
            low * (high / low).powf(random.f32()),
            strength * random.f32().powi(3),
        );
        for index in 0..(40.0 / pitch * RATE as f32) as usize {
            let cycles = pitch * index as f32 / RATE as f32;
            samples[(start + index) % length] +=
                loudness * (TAU * cycles * (1.0 + 0.008 * cycles)).sin() * (-cycles / 7.0).exp();
        }
    }
    sound(samples.into_iter()).loop_region(..)
}

pub fn stream(seed: u64) -> StaticSoundData {
    bubbling(seed, 0.08, 220, [280.0, 1800.0], 0.12)
}

pub fn rain() -> StaticSoundData {
    bubbling(9, 0.55, 500, [1800.0, 7000.0], 0.1)
}
