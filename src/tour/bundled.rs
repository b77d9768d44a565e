//! What tours bring with the program.

use crate::base::error::Result;
use crate::base::phrases::Phrases;
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(rename = "Phrases", deny_unknown_fields)]
struct PhrasesFile {
    #[serde(rename = "version")]
    _version: u32,
    words: Phrases,
}

pub fn read_phrases(input: &Input) -> Result<Phrases> {
    Ok(RonFile::new(input).parse::<PhrasesFile>(1)?.words)
}

/// The interface's own words in a language, if they come with the program.
pub fn phrases(language: &str) -> Option<Phrases> {
    match language.split(['-', '_']).next()? {
        "en" => Some(Phrases::new()),
        "de" => {
            read_phrases(&Input::embedded("de.ron", include_bytes!("../../assets/phrases/de.ron")))
                .ok()
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_phrase_of_the_interface_has_its_german() {
        let (german, source) = (
            super::phrases("de").unwrap(),
            std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        );
        let files = ["base", "experience", "tour", "session", "ui", "xr"]
            .iter()
            .flat_map(|folder| source.join(folder).read_dir().unwrap());
        let text: String = files
            .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap_or_default())
            .collect();
        let starts = ["say!", "button", "choice"].map(|call| format!("{call}("));
        let calls = starts.iter().flat_map(|start| text.split(start).skip(1));
        let literals = calls.filter_map(|call| {
            call.trim_start()
                .trim_start_matches("ui,")
                .trim_start()
                .strip_prefix('"')?
                .split('"')
                .next()
        });
        let mut missing: Vec<_> = literals
            .filter(|english| {
                english.contains(char::is_alphabetic) && !german.contains_key(*english)
            })
            .collect();
        missing.extend(
            german
                .iter()
                .filter(|(a, b)| a.matches("{}").count() != b.matches("{}").count())
                .map(|(a, _)| a.as_str()),
        );
        assert!(german.len() > 100 && missing.is_empty(), "{missing:#?}");
    }
}
