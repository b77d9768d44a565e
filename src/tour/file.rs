//! The tour file, as its author writes it.

use crate::experience::{Style, Viewpoint};
use glam::DVec2;
use serde::Deserialize;
use std::collections::BTreeMap;

pub const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(rename = "Tour", deny_unknown_fields)]
pub struct TourFile {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(default)]
    pub title: Words,
    pub scenario: Option<String>,
    #[serde(default)]
    pub languages: Vec<String>,
    /// The languages that `narrate` speaks. The others get captions over the first one's voice.
    pub spoken: Option<Vec<String>>,
    /// For each language, a file with the interface's words.
    #[serde(default)]
    pub phrases: BTreeMap<String, String>,
    #[serde(default)]
    pub credit: Words,
    pub stops: Vec<StopFile>,
}

/// One text, which is in the first language, or one for each language.
#[derive(Clone, Deserialize)]
#[serde(
    untagged,
    expecting = "expected text in quotes, or one for each language, like {\"en\": \"Hello\", \"de\": \"Hallo\"}"
)]
pub enum Words {
    One(String),
    Several(BTreeMap<String, String>),
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StopFile {
    pub id: String,
    #[serde(default)]
    pub title: Words,
    /// Without one, that of the stop before.
    pub view: Option<Viewpoint>,
    /// Degrees a second by which the view circles.
    #[serde(default)]
    pub turn: f64,
    pub time: Option<f64>,
    pub until: Option<f64>,
    pub speed: Option<f64>,
    pub plan: Option<String>,
    /// Goes on with what the visitor drew.
    #[serde(default)]
    pub keep_plan: bool,
    #[serde(default)]
    pub show: Style,
    pub names: Option<bool>,
    #[serde(default)]
    pub labels: Vec<Label>,
    #[serde(default)]
    pub highlight: Vec<String>,
    pub picture: Option<String>,
    pub say: Words,
    pub audio: Option<Words>,
    /// The least that it lasts.
    #[serde(default)]
    pub seconds: f64,
    #[serde(default)]
    pub then: Then,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Label {
    pub at: DVec2,
    pub text: Words,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Then {
    #[default]
    Next,
    Go(String),
    Wait,
    End,
    Choice(Vec<Branch>),
    #[serde(rename = "Task")]
    TaskFields {
        keep_dry: Vec<String>,
        bags: u64,
        hint: Words,
        solution: String,
        won: Option<String>,
        lost: Option<String>,
    },
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branch {
    pub text: Words,
    pub go: String,
}

/// A task, with what it names looked up.
#[derive(Clone)]
pub struct Task {
    pub buildings: Vec<usize>,
    pub bags: u64,
    pub hint: Words,
    pub solution: crate::plan::Plan,
}

impl Default for Words {
    fn default() -> Self {
        Self::One(String::new())
    }
}

impl Words {
    /// `languages` are the tour's.
    pub fn exactly(&self, languages: &[String], language: usize) -> Option<&str> {
        match self {
            Self::One(text) => (language == 0).then_some(text),
            Self::Several(texts) => texts.get(&languages[language]).map(String::as_str),
        }
    }

    /// In the first language, where there is no translation.
    pub fn get(&self, languages: &[String], language: usize) -> &str {
        self.exactly(languages, language).or_else(|| self.exactly(languages, 0)).unwrap_or("")
    }
}
