//! Takes a visit from stop to stop. It reads no clock.

use super::file::{Then, Words};
use super::load::{Stop, Tour};
use crate::experience::{Guidance, Intent, Tool, Visit};
use crate::plan::{Cost, Plan};
use std::sync::Arc;

/// How long a won task stays on show before the tour goes on, in seconds.
const APPLAUSE: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    NotTried,
    TooManyBags,
    Computing,
    /// Whether it stays dry, and whether the full run says so or only the preview.
    Judged {
        is_dry: bool,
        is_final: bool,
    },
}

pub struct Player {
    pub tour: Arc<Tour>,
    pub language: usize,
    pub index: usize,
    /// Seconds into the stop.
    pub elapsed: f64,
    pub is_paused: bool,
    pub is_over: bool,
    pub shows_hint: bool,
    /// Takes the first branch and the author's solution, and waits for nobody.
    pub is_automatic: bool,
    /// Goes up each time that a stop begins.
    pub take: u64,
    pub has_won: bool,
    trail: Vec<usize>,
    /// What the visitor drew last.
    sketch: Option<Plan>,
    won_for: f64,
}

impl Player {
    pub fn new(tour: &Arc<Tour>, language: usize, visit: &mut Visit) -> Self {
        let mut player = Self {
            tour: tour.clone(),
            language,
            index: 0,
            elapsed: 0.0,
            is_paused: false,
            is_over: false,
            shows_hint: false,
            is_automatic: false,
            take: 0,
            has_won: false,
            trail: Vec::new(),
            sketch: None,
            won_for: 0.0,
        };
        player.enter(0, visit);
        player
    }

    pub fn stop(&self) -> &Stop {
        &self.tour.stops[self.index]
    }

    pub fn text<'a>(&self, words: &'a Words) -> &'a str {
        words.get(&self.tour.languages, self.language)
    }

    pub fn seconds(&self) -> f64 {
        self.stop().seconds(self.language)
    }

    /// Nothing more will happen until the visitor acts.
    pub fn is_waiting(&self) -> bool {
        self.is_paused || self.elapsed >= self.seconds()
    }

    pub fn can_go_back(&self) -> bool {
        !self.trail.is_empty()
    }

    pub fn caption(&self) -> &str {
        let stop = self.stop();
        stop.scripts[self.language]
            .caption(self.elapsed / stop.speech_seconds(self.language).max(0.1))
    }

    pub fn figures(&self, visit: &Visit) -> String {
        self.stop().scripts[self.language].figures(visit)
    }

    pub fn enter(&mut self, index: usize, visit: &mut Visit) {
        (self.index, self.elapsed, self.won_for, self.take) = (index, 0.0, 0.0, self.take + 1);
        (self.is_paused, self.is_over, self.shows_hint) = (false, false, false);
        let (tour, stop) = (self.tour.clone(), &self.tour.stops[index]);
        // Someone who drew nothing sees the stop's own plan.
        let sketch = self
            .sketch
            .as_ref()
            .filter(|sketch| stop.spec.keep_plan && !sketch.measures.is_empty());
        let solution = stop.task.as_ref().filter(|_| self.is_automatic).map(|task| &task.solution);
        visit.begin_with(vec![solution.or(sketch).unwrap_or(&stop.plan).clone()]);
        visit.act(Intent::ChooseTool(if stop.task.is_some() {
            Tool::Sandbags
        } else {
            Tool::Stand
        }));
        visit.act(Intent::BuildNow(false));
        visit.act(Intent::Show(stop.spec.show));
        visit.whereabouts.go_home(stop.view, stop.spec.turn);
        let end = stop.end_time(self.language, tour.world.duration);
        let speed = stop.spec.speed.unwrap_or((end - stop.time) / self.seconds());
        visit.playback.run(stop.time..stop.spec.until.unwrap_or(tour.world.duration), speed);
        visit.marks.labels = stop
            .spec
            .labels
            .iter()
            .map(|label| (label.at, self.text(&label.text).to_owned()))
            .collect();
        visit.marks.hides_names = stop.spec.names == Some(false);
        visit.marks.highlights = stop
            .highlights
            .iter()
            .chain(stop.task.iter().flat_map(|task| &task.buildings))
            .copied()
            .collect();
    }

    /// Goes on with a tour that has been rewritten.
    pub fn replace(&mut self, tour: &Arc<Tour>, index: usize, visit: &mut Visit) {
        (self.tour, self.trail) = (tour.clone(), Vec::new());
        self.language = self.language.min(tour.languages.len() - 1);
        self.enter(index.min(tour.stops.len() - 1), visit);
    }

    pub fn restart(&mut self, visit: &mut Visit) {
        (self.trail, self.sketch, self.has_won) = (Vec::new(), None, false);
        self.enter(0, visit);
    }

    pub fn verdict(&self, visit: &Visit) -> Option<Verdict> {
        let (task, measures) = (self.stop().task.as_ref()?, &visit.plans.active().measures);
        let is_current =
            visit.answers.shown.run_at(f64::MAX).is_some_and(|run| *run.measures == **measures);
        Some(match visit.results.outcome.as_ref().filter(|_| is_current) {
            _ if measures.is_empty() => Verdict::NotTried,
            _ if Cost::of(measures, &visit.world).bags > task.bags => Verdict::TooManyBags,
            None => Verdict::Computing,
            Some(outcome) => Verdict::Judged {
                is_dry: task
                    .buildings
                    .iter()
                    .all(|&building| !outcome.buildings[building].is_flooded),
                is_final: !visit.results.is_preview,
            },
        })
    }

    /// Whether a visitor may do this here. Outside a task they only look.
    pub fn allows(&self, intent: &Intent) -> bool {
        match intent {
            Intent::Point(_)
            | Intent::Press
            | Intent::Release
            | Intent::Cancel
            | Intent::StandHere
            | Intent::ToModel
            | Intent::Return
            | Intent::Recentre
            | Intent::Sit(_) => true,
            Intent::ChooseTool(Tool::Sandbags | Tool::Erase | Tool::Stand)
            | Intent::Finish
            | Intent::Resize(_)
            | Intent::Undo
            | Intent::Redo => self.stop().task.is_some(),
            Intent::Seek(_) | Intent::Scrub(_) => self.stop().task.is_some() || self.is_waiting(),
            _ => false,
        }
    }

    pub fn guide(&mut self, guidance: Guidance, visit: &mut Visit) {
        match guidance {
            Guidance::Pause => {
                self.is_paused = !self.is_paused;
                visit.playback.hold(self.is_paused);
            }
            Guidance::Back => {
                let index = self.trail.pop().unwrap_or(self.index);
                self.enter(index, visit);
            }
            Guidance::Skip => {
                let is_lost = self.verdict(visit).is_some_and(|verdict| {
                    !matches!(verdict, Verdict::Judged { is_dry: true, .. })
                });
                self.leave(usize::from(is_lost), visit);
            }
            Guidance::Choose(branch) if matches!(self.stop().spec.then, Then::Choice(_)) => {
                self.leave(branch, visit)
            }
            Guidance::Hint => self.shows_hint = true,
            Guidance::Solve => self
                .stop()
                .task
                .iter()
                .for_each(|task| visit.begin_with(vec![task.solution.clone()])),
            Guidance::Language(language) if language < self.tour.languages.len() => {
                self.language = language;
                // What was drawn for a task is not thrown away for a change of language.
                let plan = visit.plans.active().clone();
                self.enter(self.index, visit);
                visit.begin_with(vec![plan]);
            }
            _ => {}
        }
    }

    fn leave(&mut self, exit: usize, visit: &mut Visit) {
        let Some(&next) = self.stop().exits.get(exit) else { return };
        if self.stop().task.is_some() {
            self.sketch = Some(visit.plans.active().clone());
        }
        match next {
            Some(next) => {
                self.trail.drain(..self.trail.len().saturating_sub(1000));
                self.trail.push(self.index);
                self.enter(next, visit);
            }
            None => (self.is_over, self.elapsed) = (true, self.elapsed.max(self.seconds())),
        }
    }

    pub fn tick(&mut self, seconds: f64, visit: &mut Visit) {
        if self.is_paused || self.is_over {
            return;
        }
        self.elapsed += seconds;
        let is_won = self.verdict(visit) == Some(Verdict::Judged { is_dry: true, is_final: true });
        self.has_won |= is_won;
        self.won_for = if is_won && !visit.editor.is_busy() { self.won_for + seconds } else { 0.0 };
        let goes_on = self.is_automatic
            || matches!(self.stop().spec.then, Then::Next | Then::Go(_) | Then::End)
            || self.won_for > APPLAUSE;
        if self.elapsed >= self.seconds() && goes_on {
            // Left to itself it takes the first way that it has not been, so that it comes to an end.
            let is_new = |exit: &Option<usize>| {
                exit.is_none_or(|next| !self.trail.contains(&next) && next != self.index)
            };
            match self.stop().exits.iter().position(is_new) {
                _ if !self.is_automatic => self.leave(0, visit),
                Some(exit) => self.leave(exit, visit),
                None if self.trail.len() < 3 * self.tour.stops.len() => self.leave(0, visit),
                None => self.is_over = true,
            }
        }
    }
}
