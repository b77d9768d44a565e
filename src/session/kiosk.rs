//! An unattended exhibit: it plays to itself until someone comes, and forgets them when they go.

use super::{Headset, Log, Session};
use crate::experience::{Guidance, Intent, Style, Viewpoint, Visit};
use serde_json::json;

/// Seconds. A headset that lies as still as this is on nobody's head.
const STILL_HEADSET: f64 = 20.0;
const AFTER_THE_END: f64 = 20.0;

pub struct Kiosk {
    pub is_attracting: bool,
    /// Counts up with each new visitor.
    pub visitors: u64,
    pub(super) stops: u64,
    patience: f64,
    language: usize,
    idle: f64,
    seconds: f64,
    visits: Log,
}

impl Kiosk {
    /// `patience` is how many seconds it waits for a visitor who does nothing.
    pub fn new(patience: f64, language: usize, visits: Log) -> Self {
        Self {
            is_attracting: false,
            visitors: 0,
            stops: 0,
            patience,
            language,
            idle: 0.0,
            seconds: 0.0,
            visits,
        }
    }
}

impl Session {
    /// Someone is there.
    pub fn stir(&mut self) {
        self.kiosk.iter_mut().for_each(|kiosk| kiosk.idle = 0.0);
    }

    pub fn headset_was_put_down(&mut self) {
        if self.kiosk.is_some() && !self.is_attracting() {
            self.reset("headset put down");
        }
    }

    /// During the attract loop, a press or a choice of language begins a visit, and nothing else counts.
    pub(super) fn let_in(&mut self, intent: Intent) -> Option<Intent> {
        let Some(kiosk) = self.kiosk.as_mut().filter(|kiosk| kiosk.is_attracting) else {
            return Some(intent);
        };
        let language = match intent {
            Intent::Guide(Guidance::Language(language)) => language,
            Intent::Press | Intent::TogglePlay | Intent::Finish | Intent::StandHere => {
                kiosk.language
            }
            _ => return None,
        };
        (kiosk.is_attracting, kiosk.idle, kiosk.seconds, kiosk.stops) = (false, 0.0, 0.0, 0);
        kiosk.visitors += 1;
        self.begin_afresh(language, false);
        None
    }

    pub(super) fn attract(&mut self) {
        let Some(kiosk) = &mut self.kiosk else { return };
        kiosk.is_attracting = true;
        let language = kiosk.language;
        self.begin_afresh(language, true);
    }

    fn begin_afresh(&mut self, language: usize, is_automatic: bool) {
        let visit = &mut self.visit;
        clear(visit);
        if let Some(player) = &mut self.player {
            (player.language, player.is_automatic) =
                (language.min(player.tour.languages.len() - 1), is_automatic);
            player.restart(visit);
        }
        (self.is_exploring, self.notice) = (false, None);
        self.speak();
        self.carry_out_effects();
        self.forecaster.forget();
    }

    pub fn reset(&mut self, why: &str) {
        let Some(kiosk) = &mut self.kiosk else { return };
        if !kiosk.is_attracting {
            let player = self.player.as_ref();
            let visit = json!({
                "hour_utc": crate::formats::dates::this_hour(),
                "length_s": kiosk.seconds.round(),
                "language": player.map(|player| &player.tour.languages[player.language]),
                "stops": kiosk.stops,
                "finished": player.is_some_and(|player| player.is_over),
                "task_won": player.is_some_and(|player| player.has_won),
                "ended_by": why,
            });
            kiosk.visits.write("visit", visit);
        }
        self.log.write("reset", json!({"why": why}));
        self.attract();
    }

    pub(super) fn watch_the_kiosk(&mut self, seconds: f64) {
        let is_over = self
            .guiding()
            .map_or(!self.visit.playback.is_playing && self.is_attracting(), |player| {
                player.is_over
            });
        // Someone who watches a screen need not move, but a head in a headset always does.
        let is_worn = matches!(self.headset, Headset::Worn(_));
        let should_move = is_worn || self.guiding().is_none_or(|player| player.is_waiting());
        let Some(kiosk) = &mut self.kiosk else { return };
        kiosk.seconds += seconds;
        kiosk.idle = if should_move { kiosk.idle + seconds } else { 0.0 };
        let patience = kiosk.patience.min(if is_worn {
            STILL_HEADSET
        } else if is_over {
            AFTER_THE_END
        } else {
            f64::MAX
        });
        match kiosk.is_attracting {
            true if is_over => self.reset("loop"),
            false if kiosk.idle > patience => self.reset("idle"),
            _ => {}
        }
    }
}

/// Leaves nothing of the last visitor.
fn clear(visit: &mut Visit) {
    visit.begin_with(Vec::new());
    visit.editor = crate::experience::Editor::new(&visit.world);
    visit.marks = Default::default();
    visit.playback.release();
    visit.whereabouts.go_home(Viewpoint::Overview, 0.0);
    for intent in [
        Intent::Show(Style::default()),
        Intent::BuildNow(false),
        Intent::Sit(false),
        Intent::Seek(0.0),
        Intent::TogglePlay,
    ] {
        visit.act(intent);
    }
}
