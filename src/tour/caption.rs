//! A stop's text as captions. A sentence that quotes a result is shown and never spoken, so no
//! recording can go stale when the flood changes.

use crate::base::phrases::say;
use crate::base::words::{clock, depth_on_body, did_you_mean, grouped};
use crate::experience::{Visit, damage_text};
use crate::plan::Cost;
use crate::scenario::World;

/// Of an unhurried reader.
const LETTERS_A_SECOND: f64 = 14.0;
const LONGEST_CAPTION: usize = 130;

const FIGURES: [(&str, Figure); 12] = [
    ("flooded", Figure::Flooded),
    ("saved", Figure::Saved),
    ("harmed", Figure::Harmed),
    ("people", Figure::People),
    ("damage", Figure::Damage),
    ("hectares", Figure::Hectares),
    ("bags", Figure::Bags),
    ("hours", Figure::Hours),
    ("wall", Figure::Wall),
    ("time", Figure::Time),
    ("depth", Figure::Depth(0)),
    ("arrival", Figure::Arrival(0)),
];

#[derive(Clone, Copy)]
enum Figure {
    Flooded,
    Saved,
    Harmed,
    People,
    Damage,
    Hectares,
    Bags,
    Hours,
    Wall,
    Time,
    /// At a gauge.
    Depth(usize),
    Arrival(usize),
}

#[derive(Default)]
pub struct Script {
    captions: Vec<String>,
    /// Each figure comes after a piece of text.
    quoted: Vec<(String, Option<Figure>)>,
}

fn sentences(text: &str) -> Vec<String> {
    let mut sentences = vec![String::new()];
    for word in text.split_whitespace() {
        let last = sentences.len() - 1;
        let gap = if sentences[last].is_empty() { "" } else { " " };
        sentences[last] += gap;
        sentences[last] += word;
        if word.trim_end_matches(['"', '”', '“', ')']).ends_with(['.', '!', '?', '。']) {
            sentences.push(String::new());
        }
    }
    sentences.retain(|sentence| !sentence.is_empty());
    sentences
}

impl Script {
    pub fn new(text: &str, world: &World) -> Result<Self, String> {
        let mut script = Self::default();
        for sentence in sentences(text) {
            if sentence.contains('{') {
                script.quote(&sentence, world)?;
                continue;
            }
            // Short sentences share a caption, and a very long one is cut between words.
            let pieces: Vec<_> = if sentence.len() > 2 * LONGEST_CAPTION {
                sentence.split(' ').collect()
            } else {
                vec![&sentence]
            };
            for piece in pieces {
                match script
                    .captions
                    .last_mut()
                    .filter(|last| last.len() + piece.len() < LONGEST_CAPTION)
                {
                    Some(last) => *last += &format!(" {piece}"),
                    None => script.captions.push(piece.into()),
                }
            }
        }
        Ok(script)
    }

    fn quote(&mut self, mut rest: &str, world: &World) -> Result<(), String> {
        while let Some((before, open)) = rest.split_once('{') {
            let (inside, after) = open.split_once('}').ok_or("a { has no } after it. Close it")?;
            let (name, place) = inside.split_once(':').unwrap_or((inside, ""));
            let unknown = |what: &str, found: &str, known: Vec<&str>| {
                let hint = did_you_mean(found, known.iter().copied())
                    .unwrap_or_else(|| format!("Choose from: {}", known.join(", ")));
                format!("{{{inside}}} names no {what}. {hint}")
            };
            let gauge = || {
                let ids: Vec<_> = world.gauges.iter().map(|gauge| gauge.id.as_str()).collect();
                ids.iter()
                    .position(|id| *id == place.trim())
                    .ok_or_else(|| unknown("gauge", place, ids))
            };
            let figure = match FIGURES.iter().find(|(known, _)| *known == name.trim()) {
                None => return Err(unknown("figure", name, FIGURES.map(|(name, _)| name).into())),
                Some((_, Figure::Depth(_))) => Figure::Depth(gauge()?),
                Some((_, Figure::Arrival(_))) => Figure::Arrival(gauge()?),
                Some((_, figure)) => *figure,
            };
            self.quoted.push((before.into(), Some(figure)));
            rest = after;
        }
        self.quoted.push((format!("{rest} "), None));
        Ok(())
    }

    pub fn spoken(&self) -> String {
        self.captions.join(" ")
    }

    pub fn reading_seconds(&self) -> f64 {
        self.spoken().chars().count() as f64 / LETTERS_A_SECOND
    }

    pub fn figure_seconds(&self) -> f64 {
        self.quoted.iter().map(|(text, _)| text.chars().count() + 4).sum::<usize>() as f64
            / LETTERS_A_SECOND
    }

    /// The caption for when this share of the text has been spoken.
    pub fn caption(&self, share: f64) -> &str {
        let mut left = share * self.captions.iter().map(String::len).sum::<usize>() as f64;
        let is_reached = |caption: &&String| {
            left -= caption.len() as f64;
            left < 0.0
        };
        self.captions.iter().find(is_reached).or(self.captions.last()).map_or("", String::as_str)
    }

    /// The sentences that quote results, as those stand now.
    pub fn figures(&self, visit: &Visit) -> String {
        let value = |figure: Figure| figure.text(visit).unwrap_or("…".into());
        let text: String = self
            .quoted
            .iter()
            .map(|(text, figure)| text.clone() + &figure.map_or(String::new(), value))
            .collect();
        if visit.results.is_preview && !text.is_empty() {
            text + &say!("(preview)")
        } else {
            text.trim_end().into()
        }
    }
}

impl Figure {
    fn text(self, visit: &Visit) -> Option<String> {
        let (world, outcome) = (&*visit.world, || visit.results.outcome.as_ref());
        let change = || Some(outcome()?.compared_with(visit.results.without_measures.as_ref()?));
        let cost = || Cost::of(&visit.plans.shown().measures, world);
        Some(match self {
            Self::Flooded => grouped(outcome()?.buildings_flooded() as u64),
            Self::Saved => grouped(change()?.saved.len() as u64),
            Self::Harmed => grouped(change()?.newly_harmed.len() as u64),
            Self::People => grouped(outcome()?.people_at_risk(world).unwrap_or(0)),
            Self::Damage => damage_text(world, outcome()?),
            Self::Hectares => grouped((outcome()?.flooded_area / 1e4).round() as u64),
            Self::Bags => grouped(cost().bags),
            Self::Hours => grouped(cost().person_hours.ceil() as u64),
            Self::Wall => grouped(cost().wall_metres.ceil() as u64),
            Self::Time => clock(visit.playback.time),
            Self::Depth(gauge) => {
                let water = visit
                    .scene
                    .flood
                    .as_ref()?
                    .sample(&visit.scene.landscape, world.gauges[gauge].at);
                let depth = water.map_or(0.0, |water| water.depth);
                let words = depth_on_body(depth);
                if depth < 0.005 {
                    words
                } else {
                    format!("{words} ({})", world.units.length(depth.into()))
                }
            }
            Self::Arrival(gauge) => outcome()?
                .peak(world.gauges[gauge].cell)
                .arrival()
                .map_or(say!("never"), |time| clock(time.into())),
        })
    }
}
