//! A visit joined to the outside world: the solver's thread, saved plans, the log and sound.

mod log;
mod sound;

pub use log::Log;

use crate::base::error::Result;
use crate::experience::{Answers, Effect, Intent, Visit};
use crate::plan::{Cost, Library, Plan};
use crate::timeline::Forecaster;
use serde_json::json;
use sound::Sound;
use std::time::{Duration, Instant};

const NOTICE_LASTS: Duration = Duration::from_secs(10);

pub struct Session {
    pub visit: Visit,
    /// The plans in the library.
    pub saved: Vec<Plan>,
    forecaster: Forecaster,
    library: Library,
    log: Log,
    sound: Sound,
    notice: Option<(String, Instant)>,
    last_tick: Option<Instant>,
    exit_after: Option<Duration>,
    has_been_shown: bool,
}

impl Session {
    pub fn new(
        visit: Visit,
        forecaster: Forecaster,
        library: Library,
        log: Log,
        exit_after: Option<Duration>,
    ) -> Self {
        let (saved, sound) = (Vec::new(), Sound::new());
        let mut session = Self {
            visit,
            saved,
            forecaster,
            library,
            log,
            sound,
            notice: None,
            last_tick: None,
            exit_after,
            has_been_shown: false,
        };
        session.list_saved();
        session.ask();
        session
    }

    pub fn act(&mut self, intent: Intent) {
        self.visit.act(intent);
        self.carry_out_effects();
    }

    /// Once a frame. It never waits for the solver.
    pub fn tick(&mut self) {
        let now = Instant::now();
        let seconds = self.last_tick.replace(now).map_or(0.0, |last| (now - last).as_secs_f64());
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
        // A stall must not make the flood jump.
        self.visit.tick(seconds.min(1.0), answers);
        self.carry_out_effects();
    }

    /// A display has shown its first frame.
    pub fn display_is_up(&mut self, kind: &str) {
        self.has_been_shown = true;
        self.log.write("display", json!({"kind": kind}));
    }

    pub fn has_been_shown(&self) -> bool {
        self.has_been_shown
    }

    /// Time counts from the start, but a slow start still gets its first frame.
    pub fn time_is_up(&self) -> bool {
        let grace = if self.has_been_shown { Duration::ZERO } else { Duration::from_secs(20) };
        self.exit_after.is_some_and(|limit| self.log.elapsed() >= limit.saturating_add(grace))
    }

    /// Says something on screen and on standard error.
    pub fn tell(&mut self, message: impl std::fmt::Display) {
        eprintln!("{message}");
        self.notice = Some((message.to_string(), Instant::now()));
    }

    pub fn notice(&self) -> Option<&str> {
        self.notice
            .as_ref()
            .filter(|(_, since)| since.elapsed() < NOTICE_LASTS)
            .map(|(text, _)| text.as_str())
    }

    fn ask(&self) {
        let plans = &self.visit.plans;
        self.forecaster.want(&[&plans.shown().measures, &plans.hidden().measures]);
    }

    fn list_saved(&mut self) {
        self.saved.clear();
        for plan in self.library.saved(&self.visit.world) {
            match plan {
                Ok(plan) => self.saved.push(plan),
                Err(error) => self.tell(error),
            }
        }
    }

    fn carry_out_effects(&mut self) {
        for effect in self.visit.take_effects() {
            if let Err(error) = self.carry_out(effect) {
                self.tell(error);
            }
        }
    }

    fn carry_out(&mut self, effect: Effect) -> Result<()> {
        let (world, plans) = (&self.visit.world, &self.visit.plans);
        match effect {
            Effect::PlansChanged => {
                self.ask();
                self.library.keep_in_progress(&plans.to_keep())?;
            }
            Effect::MeasureAdded(kind) => {
                self.sound.thud();
                let bags = Cost::of(&plans.active().measures, world).bags;
                self.log.write("measure_added", json!({"kind": kind, "sandbags": bags}));
            }
            Effect::Save(plan) => {
                let path = self.library.save(&plan, world)?;
                self.list_saved();
                self.tell(format!("Saved as {}", path.display()));
            }
            Effect::Export(plan) => {
                let path = self.library.export(&plan, world)?;
                self.list_saved();
                self.tell(format!("Exported as {}", path.display()));
            }
            Effect::PreviewReady | Effect::RunFinished => {
                let answer = &self.visit.answers.shown;
                let (event, run) = if effect == Effect::PreviewReady {
                    ("preview_ready", &answer.preview)
                } else {
                    ("run_finished", &answer.full)
                };
                let outcome = run.as_ref().and_then(|run| run.outcome.as_ref());
                let details = json!({
                    "measures": plans.shown().measures.len(),
                    "flooded_area_m2": outcome.map(|outcome| outcome.flooded_area),
                    "buildings_flooded": outcome.map(|outcome| outcome.buildings_flooded()),
                });
                self.log.write(event, details);
            }
        }
        Ok(())
    }
}
