//! The moment of the flood that is on show.

/// At first the whole event plays in this many seconds.
const USUAL_SECONDS: f64 = 80.0;

#[derive(Clone, Copy, Debug)]
pub struct Playback {
    pub time: f64,
    pub is_playing: bool,
    /// Seconds of flood for each second of the viewer's.
    pub speed: f64,
    /// Where it stops.
    until: f64,
    duration: f64,
}

impl Playback {
    pub fn new(duration: f64) -> Self {
        Self {
            time: 0.0,
            is_playing: true,
            speed: (duration / USUAL_SECONDS).ceil(),
            until: duration,
            duration,
        }
    }

    /// Waits at `computed`, and stops at the end.
    pub fn tick(&mut self, seconds: f64, computed: f64) {
        if self.is_playing {
            self.time =
                (self.time + seconds * self.speed).min(computed).min(self.until).max(self.time);
            self.is_playing = self.time < self.until;
        }
    }

    pub fn run(&mut self, span: std::ops::Range<f64>, speed: f64) {
        (self.time, self.until, self.speed) = (span.start, span.end, speed);
        self.hold(false);
    }

    pub fn hold(&mut self, is_held: bool) {
        self.is_playing = !is_held && self.speed > 0.0 && self.time < self.until;
    }

    /// Free of any tour, and standing still.
    pub fn release(&mut self) {
        *self = Self { time: self.time, is_playing: false, ..Self::new(self.duration) };
    }

    pub fn toggle(&mut self) {
        self.is_playing = !self.is_playing;
        if self.is_playing && self.time >= self.duration {
            self.time = 0.0;
        }
    }

    pub fn seek(&mut self, time: f64) {
        self.time = time.max(0.0).min(self.duration);
    }

    pub fn faster(&mut self, doublings: i32) {
        self.speed = (self.speed * 2f64.powi(doublings)).clamp(0.125, self.duration.max(2.0) / 2.0);
    }
}
