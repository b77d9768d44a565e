//! Bindings and comfort settings: the user's own if there are any, else the bundled ones.

use crate::base::error::Result;
use crate::experience::Layout;
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;

const VERSION: u32 = 1;
const BINDINGS: &[u8] = include_bytes!("../../xr-config/bindings.ron");
const COMFORT: &[u8] = include_bytes!("../../xr-config/comfort.ron");

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum Control {
    Aim,
    Tick,
    Stick,
    Draw,
    Grab,
    Undo,
    Redo,
    NextTool,
    Flip,
    Play,
    Recentre,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bindings {
    #[serde(rename = "version")]
    _version: u32,
    pub profiles: BTreeMap<String, Vec<(Control, String)>>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(default, deny_unknown_fields)]
pub struct Comfort {
    version: u32,
    model_width: f64,
    model_gap: f64,
    model_below_eyes: f64,
    pub tremor: f64,
    pub left_handed: bool,
    pub seated: bool,
    pub snap_turn_degrees: f64,
    pub fade_seconds: f64,
    pub captions_follow: f64,
    pub smooth_turning: bool,
    pub tours_may_turn_the_model: bool,
}

pub struct Config {
    pub bindings: Bindings,
    pub comfort: Comfort,
}

impl Default for Comfort {
    fn default() -> Self {
        let Layout { width, gap, below_eyes } = Layout::default();
        Self {
            version: VERSION,
            model_width: width,
            model_gap: gap,
            model_below_eyes: below_eyes,
            tremor: 0.3,
            left_handed: false,
            seated: false,
            snap_turn_degrees: 30.0,
            fade_seconds: 0.25,
            captions_follow: 40.0,
            smooth_turning: false,
            tours_may_turn_the_model: false,
        }
    }
}

impl Comfort {
    /// Someone seated has the model above their knees.
    pub fn layout(&self, is_seated: bool) -> Layout {
        Layout {
            width: self.model_width,
            gap: self.model_gap,
            below_eyes: self.model_below_eyes * if is_seated { 0.75 } else { 1.0 },
        }
    }
}

impl Config {
    pub fn load(folder: &Path) -> Result<Self> {
        let open = |name: &str, bundled| {
            let path = folder.join(name);
            if path.exists() { Input::read(&path) } else { Ok(Input::embedded(name, bundled)) }
                .map(|input| RonFile::new(&input))
        };
        let file = open("comfort.ron", COMFORT)?;
        let comfort: Comfort = file.parse(VERSION)?;
        for (name, value, most) in [
            ("model_width", comfort.model_width, 20.0),
            ("model_gap", comfort.model_gap, 20.0),
            ("model_below_eyes", comfort.model_below_eyes, 20.0),
            ("tremor", comfort.tremor, 20.0),
            ("snap_turn_degrees", comfort.snap_turn_degrees, 180.0),
            ("fade_seconds", comfort.fade_seconds, 5.0),
            ("captions_follow", comfort.captions_follow, 180.0),
        ] {
            file.field(name).require(
                (0.01..=most).contains(&value),
                format!("make {name} between 0.01 and {most}"),
            )?;
        }
        let mut bindings: Bindings = open("bindings.ron", BINDINGS)?.parse(VERSION)?;
        for inputs in bindings.profiles.values_mut() {
            let sides = |(control, path): &(Control, String)| {
                ["left", "right"].map(|side| (*control, path.replace('*', side)))
            };
            *inputs = inputs.iter().flat_map(sides).collect();
            inputs.dedup();
        }
        Ok(Self { comfort, bindings })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bundled_files_say_what_the_defaults_are_and_let_either_hand_draw() {
        let Config { comfort, bindings } = Config::load(Path::new("nowhere")).unwrap();
        assert_eq!(comfort, Comfort::default());
        for inputs in bindings.profiles.values() {
            let count = |wanted| inputs.iter().filter(|(control, _)| *control == wanted).count();
            assert_eq!([Control::Aim, Control::Draw, Control::Grab].map(count), [2; 3]);
        }
    }
}
