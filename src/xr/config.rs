//! Bindings and comfort settings: the user's own if there are any, else the bundled ones.

use crate::base::error::Result;
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;

const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum Control {
    Aim,
    OtherHand,
    Tick,
    Draw,
    /// Left and right scrub; up and down change the size.
    Stick,
    Undo,
    Redo,
    NextTool,
    Flip,
    Play,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bindings {
    #[serde(rename = "version")]
    _version: u32,
    pub profiles: BTreeMap<String, Vec<(Control, String)>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comfort {
    #[serde(rename = "version")]
    _version: u32,
    pub model_width: f64,
    pub model_gap: f64,
    pub model_below_eyes: f64,
    pub tremor: f64,
}

pub struct Config {
    pub bindings: Bindings,
    pub comfort: Comfort,
}

impl Config {
    pub fn load(folder: &Path) -> Result<Self> {
        let open = |name: &str, bundled| {
            let path = folder.join(name);
            if path.exists() { Input::read(&path) } else { Ok(Input::embedded(name, bundled)) }
                .map(|input| RonFile::new(&input))
        };
        let file = open("comfort.ron", &include_bytes!("../../xr-config/comfort.ron")[..])?;
        let comfort: Comfort = file.parse(VERSION)?;
        let Comfort { model_width, model_gap, model_below_eyes, tremor, .. } = comfort;
        for (name, value) in [
            ("model_width", model_width),
            ("model_gap", model_gap),
            ("model_below_eyes", model_below_eyes),
            ("tremor", tremor),
        ] {
            file.field(name).require(
                (0.01..=20.0).contains(&value),
                format!("make {name} between 0.01 and 20"),
            )?;
        }
        Ok(Self {
            comfort,
            bindings: open("bindings.ron", include_bytes!("../../xr-config/bindings.ron"))?
                .parse(VERSION)?,
        })
    }
}
