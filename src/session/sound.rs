//! Narration, water and rain, through kira. The tour's clock leads, and the voice follows it.

use super::synthesis;
use crate::experience::Soundscape;
use crate::tour::Player;
use kira::backend::{Backend, Renderer};
use kira::listener::ListenerHandle;
use kira::sound::PlaybackState;
use kira::sound::static_sound::{StaticSoundData, StaticSoundHandle};
use kira::track::{SpatialTrackBuilder, SpatialTrackHandle, TrackBuilder, TrackHandle};
use kira::{AudioManager, AudioManagerSettings, Decibels, DefaultBackend, Tween};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// By how much the water and rain give way to the voice.
const DUCKING: f32 = -12.0;
/// Seconds that the voice may stray from the captions.
const SLACK: f64 = 0.5;
const SMOOTHLY: Tween = Tween {
    start_time: kira::StartTime::Immediate,
    duration: Duration::from_millis(300),
    easing: kira::Easing::Linear,
};

pub struct Sound {
    foreground: TrackHandle,
    ambience: TrackHandle,
    streams: Vec<SpatialTrackHandle>,
    rain: StaticSoundHandle,
    thud: StaticSoundData,
    /// With the take that it belongs to.
    voice: Option<(u64, StaticSoundHandle)>,
    is_ducked: Option<bool>,
    /// It stays at the origin, and the streams are placed round it.
    _listener: ListenerHandle,
    _device: Option<Box<dyn Send>>,
}

fn decibels(loudness: f64) -> Decibels {
    Decibels((20.0 * loudness.max(1e-3).log10()) as f32)
}

impl Sound {
    /// None without a sound device.
    pub fn on_the_device() -> Option<Self> {
        // Without a card, ALSA would fill the terminal with its own complaints.
        let has_none =
            cfg!(target_os = "linux") && !std::path::Path::new("/dev/snd/timer").exists();
        let mut manager =
            (!has_none).then(|| AudioManager::<DefaultBackend>::new(Default::default()).ok())??;
        Self::on(&mut manager).map(|sound| Self { _device: Some(Box::new(manager)), ..sound })
    }

    pub fn on<B: Backend>(manager: &mut AudioManager<B>) -> Option<Self> {
        let origin = mint::Vector3::from([0.0; 3]);
        let listener = manager.add_listener(origin, mint::Quaternion { v: origin, s: 1.0 }).ok()?;
        let mut ambience = manager.add_sub_track(TrackBuilder::new()).ok()?;
        let stream = |seed| {
            let silent =
                SpatialTrackBuilder::new().attenuation_function(None).volume(Decibels::SILENCE);
            let mut track = ambience
                .add_spatial_sub_track(&listener, mint::Vector3::from([0.0, 0.0, -1.0]), silent)
                .ok()?;
            track.play(synthesis::stream(seed)).ok().map(|_| track)
        };
        Some(Self {
            streams: (2..6).map(stream).collect::<Option<_>>()?,
            rain: ambience.play(synthesis::rain().volume(Decibels::SILENCE)).ok()?,
            foreground: manager.add_sub_track(TrackBuilder::new()).ok()?,
            ambience,
            thud: synthesis::thud(),
            voice: None,
            is_ducked: None,
            _listener: listener,
            _device: None,
        })
    }

    pub fn thud(&mut self) {
        // A sound that cannot play is not worth a word to the visitor.
        let _ = self.foreground.play(self.thud.clone());
    }

    pub fn hush(&mut self) {
        self.follow(None, &Soundscape::default());
    }

    pub fn follow(&mut self, player: Option<&Player>, soundscape: &Soundscape) {
        let due = player.filter(|player| !player.is_paused).and_then(|player| {
            let recording = player.stop().voice(player.language)?;
            (player.elapsed < recording.duration().as_secs_f64()).then_some((player, recording))
        });
        let is_in_step = |(take, voice): &(u64, StaticSoundHandle)| {
            due.is_some_and(|(player, _)| {
                player.take == *take
                    && ((voice.position() - player.elapsed).abs() < SLACK
                        || voice.state() == PlaybackState::Stopped)
            })
        };
        if let Some((_, mut voice)) = self.voice.take_if(|voice| !is_in_step(voice)) {
            voice.stop(Tween { duration: Duration::from_millis(80), ..SMOOTHLY });
        }
        if let Some((player, recording)) = due.filter(|_| self.voice.is_none()) {
            // The first frame of a stop may be late, and must not swallow the first word.
            let from = if player.elapsed < SLACK / 2.0 { 0.0 } else { player.elapsed };
            self.voice = self
                .foreground
                .play(recording.start_position(from))
                .ok()
                .map(|voice| (player.take, voice));
        }
        if self.is_ducked.replace(due.is_some()) != Some(due.is_some()) {
            self.ambience.set_volume(Decibels(if due.is_some() { DUCKING } else { 0.0 }), SMOOTHLY);
        }
        for (track, &(direction, loudness)) in self.streams.iter_mut().zip(&soundscape.streams) {
            track.set_position(mint::Vector3::from(direction.as_vec3().to_array()), SMOOTHLY);
            track.set_volume(decibels(loudness), SMOOTHLY);
        }
        self.rain.set_volume(decibels(0.7 * soundscape.rain), SMOOTHLY);
    }

    #[cfg(test)]
    pub fn voice_position(&self) -> Option<f64> {
        Some(self.voice.as_ref()?.1.position())
    }
}

/// In place of a device, for a film.
#[derive(Clone, Default)]
pub struct Tape(Arc<Mutex<Option<Renderer>>>);

impl Backend for Tape {
    type Settings = Self;
    type Error = std::convert::Infallible;

    fn setup(tape: Self, _: usize) -> Result<(Self, u32), Self::Error> {
        Ok((tape, Self::RATE))
    }

    fn start(&mut self, renderer: Renderer) -> Result<(), Self::Error> {
        if let Ok(mut slot) = self.0.lock() {
            *slot = Some(renderer);
        }
        Ok(())
    }
}

impl Tape {
    pub const RATE: u32 = 44_100;

    pub fn sound(&self) -> Option<Sound> {
        let Ok(mut manager) = AudioManager::<Self>::new(AudioManagerSettings {
            backend_settings: self.clone(),
            ..Default::default()
        });
        Sound::on(&mut manager).map(|sound| Sound { _device: Some(Box::new(manager)), ..sound })
    }

    /// The next frames, left and right in turn.
    pub fn record(&self, frames: usize) -> Vec<f32> {
        let mut samples = vec![0.0; 2 * frames];
        if let Ok(Some(renderer)) = self.0.lock().as_deref_mut() {
            renderer.on_start_processing();
            renderer.process(&mut samples, 2);
        }
        samples
    }
}
