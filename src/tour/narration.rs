//! A tour's recordings, and the list that tells a synthetic one from a person's.

use crate::base::error::{Error, Result};
use crate::formats::atomic;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use kira::sound::static_sound::StaticSoundData;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

const VERSION: u32 = 1;
const KINDS: [&str; 4] = ["wav", "flac", "mp3", "ogg"];
const LARGEST_FILE: usize = 200 << 20;

#[derive(Default)]
pub struct Recording {
    /// None where it is missing or stale.
    pub sound: Option<StaticSoundData>,
    /// The name of a synthetic one, which may be replaced.
    pub synthetic: Option<String>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Narration {
    version: u32,
    /// For each file that `narrate` made: digests of its text, and of the file itself.
    synthetic: BTreeMap<String, (String, String)>,
    #[serde(skip)]
    folder: String,
}

fn digest(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_hex()[..16].into()
}

impl Recording {
    pub fn of_a_person(input: &Input) -> Result<Self> {
        if input.bytes.len() > LARGEST_FILE {
            return Err(input.error("is over 200 MB. Cut it into a recording for each stop"));
        }
        let unreadable = |error| {
            input.error(format!(
                "cannot be played ({error}). Save it as WAV, Ogg Vorbis, MP3 or FLAC"
            ))
        };
        let sound = StaticSoundData::from_cursor(std::io::Cursor::new(input.bytes.clone()))
            .map_err(unreadable)?;
        Ok(Self { sound: Some(sound), synthetic: None })
    }
}

impl Narration {
    /// Each tour has a folder of its own under `narration/`.
    pub fn open(folder: &Folder, tour: &Path) -> Result<Self> {
        let own = format!("narration/{}", tour.file_stem().unwrap_or_default().display());
        let list = folder.read(&format!("{own}/synthetic.ron")).ok();
        let known =
            list.map_or(Ok(Self::default()), |input| RonFile::new(&input).parse(VERSION))?;
        Ok(Self { version: VERSION, folder: own, ..known })
    }

    pub fn file_name(&self, stop: &str, language: &str, kind: &str) -> String {
        format!("{}/{stop}.{language}.{kind}", self.folder)
    }

    /// Any file that is not exactly as `narrate` left it is a person's, and comes first.
    pub fn find(
        &self,
        folder: &Folder,
        stop: &str,
        language: &str,
        text: &str,
    ) -> Result<Recording> {
        let mut found = Recording::default();
        for name in KINDS.map(|kind| self.file_name(stop, language, kind)) {
            let Ok(input) = folder.read(&name) else { continue };
            match self.synthetic.get(&name).filter(|(_, file)| *file == digest(&input.bytes)) {
                None => return Recording::of_a_person(&input),
                Some((spoken, _)) if *spoken == digest(text.as_bytes()) => {
                    found = Recording { synthetic: Some(name), ..Recording::of_a_person(&input)? };
                }
                Some(_) => found.synthetic = found.synthetic.or(Some(name)),
            }
        }
        Ok(found)
    }

    /// The list is written first, so that a kill between the two cannot leave a synthetic voice
    /// that passes for a person's.
    pub fn keep(
        &mut self,
        beside: &Path,
        name: &str,
        text: &str,
        sound: &[u8],
        replaces: Option<&String>,
    ) -> Result<()> {
        if let Some(old) = replaces {
            std::fs::remove_file(beside.join(old))
                .map_err(|error| Error::in_file(old, format!("cannot be replaced: {error}")))?;
            self.synthetic.remove(old);
        }
        self.synthetic.insert(name.into(), (digest(text.as_bytes()), digest(sound)));
        let list = ron::ser::to_string_pretty(self, ron::ser::PrettyConfig::new().new_line("\n"))
            .map_err(Error::new)?;
        let heading = "// The synthetic voices here. `floodwalk narrate` replaces these files, and no others.";
        atomic::write(
            &beside.join(&self.folder).join("synthetic.ron"),
            format!("{heading}\n{list}\n"),
        )?;
        atomic::write(&beside.join(name), sound)
    }
}
