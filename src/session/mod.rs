//! A visit joined to the outside world: its tour, the solver's thread, saved plans, the log and sound.

mod author;
mod effects;
mod guiding;
mod kiosk;
mod log;
mod pulse;
mod shelf;
mod sound;
mod synthesis;
#[cfg(test)]
mod tests;

pub use author::{Author, Authoring};
pub use kiosk::Kiosk;
pub use log::Log;
pub use sound::{Sound, Tape};

use crate::base::error::Result;
use crate::base::phrases;
use crate::experience::{Answers, Beam, Guidance, Intent, Soundscape, View, Visit};
use crate::plan::{Library, Plan};
use crate::scenario::{Reconstruction, World};
use crate::timeline::{Elsewhere, Forecaster, Means};
use crate::tour::{Player, Tour};
use pulse::Pulse;
use serde_json::json;
use shelf::Shelf;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const NOTICE_LASTS: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Setup {
    /// With the index of its language.
    pub tour: Option<(Arc<Tour>, usize)>,
    pub plan: Option<Plan>,
    pub filter: Option<Reconstruction>,
    pub elsewhere: Option<Box<dyn Elsewhere>>,
    /// Without one, no plan is kept.
    pub data_folder: Option<PathBuf>,
    /// Whether to compute the tour's plans before they are shown.
    pub looks_ahead: bool,
    pub kiosk: Option<Kiosk>,
    pub author: Option<Author>,
    pub log: Log,
    pub sound: Option<Sound>,
    pub exit_after: Option<Duration>,
}

pub enum Headset {
    Absent,
    Starting,
    Worn(Wearer),
}

#[derive(Clone)]
pub struct Wearer {
    pub head: View,
    /// Their head, hands and ray, for others to see.
    pub body: Vec<Beam>,
}

pub struct Session {
    pub visit: Visit,
    pub player: Option<Player>,
    /// The tour waits while the visitor has all the tools.
    pub is_exploring: bool,
    pub kiosk: Option<Kiosk>,
    pub author: Option<Author>,
    pub headset: Headset,
    pub log: Log,
    pub is_closing: bool,
    means: Means,
    forecaster: Forecaster,
    shelf: Option<Shelf>,
    sound: Option<Sound>,
    pulse: Pulse,
    notice: Option<(String, Instant)>,
    last_tick: Option<Instant>,
    exit_after: Option<Duration>,
    /// The last of each that was logged.
    display: Option<&'static str>,
    take: u64,
}

/// The window and the headset each have a thread.
pub fn lock(session: &Mutex<Session>) -> MutexGuard<'_, Session> {
    session.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Session {
    pub fn new(world: &Arc<World>, means: Means, setup: Setup) -> Result<Self> {
        let mut visit = Visit::new(world, Vec::new(), setup.filter.unwrap_or(world.reconstruction));
        let library = setup
            .data_folder
            .filter(|_| setup.kiosk.is_none())
            .map(|folder| Library::for_world(world, &folder));
        let mut session = Self {
            player: setup.tour.map(|(tour, language)| Player::new(&tour, language, &mut visit)),
            visit,
            is_exploring: false,
            kiosk: setup.kiosk,
            author: setup.author,
            headset: Headset::Absent,
            log: setup.log,
            is_closing: false,
            forecaster: Forecaster::new(world, means.clone(), setup.elsewhere)?,
            means,
            shelf: library.map(Shelf::new),
            sound: setup.sound,
            pulse: Pulse::default(),
            notice: None,
            last_tick: None,
            exit_after: setup.exit_after,
            display: None,
            take: 0,
        };
        session.list_saved();
        session.expect_the_tours_plans(setup.looks_ahead);
        match (&session.player, setup.plan) {
            (_, None) if session.kiosk.is_some() => session.attract(),
            (Some(_), None) => {}
            (None, plan) => session.open_plans(plan),
            (Some(_), Some(plan)) => {
                session.visit.begin_with(vec![plan]);
                session.guide(Guidance::Explore);
            }
        }
        session.carry_out_effects();
        Ok(session)
    }

    fn expect_the_tours_plans(&self, in_advance: bool) {
        let plans = self.player.iter().flat_map(|player| player.tour.plans());
        self.forecaster
            .expect(plans.map(|plan| plan.measures.as_slice().into()).collect(), in_advance);
    }

    /// The one given, and then those that were open last time.
    fn open_plans(&mut self, given: Option<Plan>) {
        let unfinished = self
            .shelf
            .as_ref()
            .map_or(Ok(Vec::new()), |shelf| shelf.in_progress(&self.visit.world));
        let mut plans = unfinished.clone().unwrap_or_default();
        if given.is_some() {
            plans.retain(|plan| !plan.measures.is_empty() && Some(plan) != given.as_ref());
        }
        self.visit.begin_with(given.into_iter().chain(plans).collect());
        unfinished.err().into_iter().for_each(|error| self.tell(error));
    }

    /// The plans in the library. None where visitors have no files.
    pub fn saved(&self) -> Option<&[Plan]> {
        Some(&self.shelf.as_ref()?.saved)
    }

    /// The tour, while it leads.
    pub fn guiding(&self) -> Option<&Player> {
        self.player.as_ref().filter(|_| !self.is_exploring)
    }

    pub fn is_attracting(&self) -> bool {
        self.kiosk.as_ref().is_some_and(|kiosk| kiosk.is_attracting)
    }

    /// As a visitor, who may do only what the tour allows.
    pub fn act(&mut self, intent: Intent) {
        if let Some(intent) = self.let_in(intent).and_then(|intent| self.as_the_tour_allows(intent))
        {
            self.present(intent);
        }
        self.carry_out_effects();
    }

    /// As a presenter, who may do anything.
    pub fn present(&mut self, intent: Intent) {
        match intent {
            Intent::Guide(guidance) => self.guide(guidance),
            other => self.visit.act(other),
        }
        self.carry_out_effects();
    }

    /// Puts this thread's words into the visitor's language.
    pub fn speak(&self) {
        let own =
            self.player.as_ref().and_then(|player| player.tour.phrases[player.language].clone());
        phrases::speak(&own.unwrap_or_default());
    }

    /// Once a frame. It never waits for the solver.
    pub fn tick(&mut self) -> f64 {
        let now = Instant::now();
        let seconds = self.last_tick.replace(now).map_or(0.0, |last| (now - last).as_secs_f64());
        // A stall must not make the flood jump.
        self.step(seconds.min(1.0));
        seconds.min(1.0)
    }

    /// While nothing shows it, the tour stands still, but an exhibit still resets.
    pub fn tick_unseen(&mut self) {
        self.last_tick
            .take()
            .into_iter()
            .for_each(|last| self.watch_the_kiosk(last.elapsed().as_secs_f64()));
        self.last_tick = Some(Instant::now());
        self.step(0.0);
        self.sound.iter_mut().for_each(Sound::hush);
    }

    pub fn step(&mut self, seconds: f64) {
        self.speak();
        self.watch_the_files(seconds);
        self.watch_the_kiosk(seconds);
        if let Some(player) = self.player.as_mut().filter(|_| !self.is_exploring) {
            player.tick(seconds, &mut self.visit);
        }
        self.carry_out_effects();
        let plans = &self.visit.plans;
        let answers = Answers {
            shown: self.forecaster.answer(&plans.shown().measures),
            hidden: self.forecaster.answer(&plans.hidden().measures),
            without_measures: self.forecaster.answer(&[]),
        };
        if let Some(error) =
            answers.shown.error.as_ref().filter(|_| self.visit.answers.shown.error.is_none())
        {
            self.tell(error);
        }
        self.visit.tick(seconds, answers);
        self.pass_on_news();
        self.carry_out_effects();
    }

    /// For a clock that is stepped by hand: waits until all that is on show is final.
    pub fn settle(&mut self) -> Result<()> {
        loop {
            self.step(0.0);
            let answers = [&self.visit.answers.shown, &self.visit.answers.without_measures];
            if let Some(error) = answers.iter().find_map(|answer| answer.error.clone()) {
                return Err(error);
            }
            if answers.iter().all(|answer| answer.is_final()) {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Once a frame, from where the visitor's head is.
    pub fn listen(&mut self, head: &View) {
        let is_heard = !self.is_exploring && !self.is_attracting();
        if let Some(sound) = &mut self.sound {
            sound.follow(
                self.player.as_ref().filter(|_| is_heard),
                &Soundscape::around(&self.visit.scene, head),
            );
        }
    }

    /// A display has shown a frame, on which its thread worked this long.
    pub fn has_shown(&mut self, kind: &'static str, work: Duration) {
        if self.display.replace(kind) != Some(kind) {
            self.log.write("display", json!({"kind": kind}));
        }
        self.pulse.note(work, !self.visit.answers.shown.is_final());
    }

    /// Whatever shows it next is a change, even if it is the same headset again.
    pub fn lose_the_headset(&mut self) {
        if !matches!(std::mem::replace(&mut self.headset, Headset::Absent), Headset::Absent) {
            self.display = self.display.map(|_| "none");
            // What was being drawn is kept, as far as it had come.
            self.act(Intent::Release);
            self.act(Intent::Point(None));
        }
    }

    /// Time counts from the start, but a slow start still gets its first frame.
    pub fn is_over(&self) -> bool {
        let grace = if self.display.is_some() { Duration::ZERO } else { Duration::from_secs(20) };
        self.is_closing
            || self
                .exit_after
                .is_some_and(|limit| self.log.elapsed() >= limit.saturating_add(grace))
    }

    /// Says something on screen and on standard error.
    pub fn tell(&mut self, message: impl std::fmt::Display) {
        eprintln!("{message}");
        self.notice = Some((message.to_string(), Instant::now()));
    }

    pub fn notice(&self) -> Option<&str> {
        let recent = self.notice.as_ref().filter(|(_, since)| since.elapsed() < NOTICE_LASTS);
        recent.map(|(text, _)| text.as_str())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.display.is_some() {
            self.log.write("frames", self.pulse.summary());
        }
    }
}
