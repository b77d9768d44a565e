//! The sound of a measure being set down. Without a sound device there is silence.

use kira::sound::static_sound::{StaticSoundData, StaticSoundSettings};
use kira::{AudioManager, AudioManagerSettings, DefaultBackend, Frame};

const SAMPLE_RATE: u32 = 22_050;

pub struct Sound {
    manager: Option<AudioManager>,
    thud: StaticSoundData,
}

impl Sound {
    pub fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let mut rustle = 0.0;
        let sample = |index: u32| {
            let time = index as f32 / SAMPLE_RATE as f32;
            rustle += 0.2 * (random.f32() - 0.5 - rustle);
            let body = (std::f32::consts::TAU * 85.0 * time * (1.0 - time)).sin();
            Frame::from_mono((0.4 * body + rustle) * (time * 400.0).min(1.0) * (-time * 22.0).exp())
        };
        let frames = (0..SAMPLE_RATE / 4).map(sample).collect();
        let thud = StaticSoundData {
            sample_rate: SAMPLE_RATE,
            frames,
            settings: StaticSoundSettings::new(),
            slice: None,
        };
        Self { manager: open_device(), thud }
    }

    pub fn thud(&mut self) {
        if let Some(manager) = &mut self.manager {
            // A sound that cannot play is not worth a word to the visitor.
            let _ = manager.play(self.thud.clone());
        }
    }
}

fn open_device() -> Option<AudioManager> {
    // Without a card, ALSA would fill the terminal with its own complaints.
    let has_none = cfg!(target_os = "linux") && !std::path::Path::new("/dev/snd/timer").exists();
    (!has_none)
        .then(|| AudioManager::<DefaultBackend>::new(AudioManagerSettings::default()).ok())?
}
