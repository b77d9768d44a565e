//! RON files, with errors at the line that the author must change.

use super::input::Input;
pub use super::ron_place::Place;
use super::ron_place::tokens;
use crate::base::error::{Error, Result};
use crate::base::words::did_you_mean;
use serde::de::DeserializeOwned;
use std::path::PathBuf;

pub struct RonFile {
    pub path: PathBuf,
    pub text: String,
}

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

pub fn options() -> ron::Options {
    ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME)
}

impl RonFile {
    pub fn new(input: &Input) -> Self {
        // Text pasted from a web page brings no-break spaces.
        Self { path: input.path.clone(), text: input.text().replace('\u{a0}', " ") }
    }

    /// The name of the outermost struct, such as `Scenario`.
    pub fn kind(&self) -> Option<&str> {
        tokens(&self.text).map(|(_, token)| token).take_while(|&token| token != "(").last()
    }

    /// Parses a file whose `version` field may be at most `newest`.
    pub fn parse<T: DeserializeOwned>(&self, newest: u32) -> Result<T> {
        // The version comes first: a newer file's unknown fields are not the user's mistake.
        let place = self.field("version");
        if let Some(version) = place.span().and_then(|span| self.text[span].parse::<u64>().ok())
            && !(1..=newest.into()).contains(&version)
        {
            return Err(place.error(format!(
                "this Floodwalk reads version {newest}, and the file has version {version}. \
                 Correct the number, or update Floodwalk"
            )));
        }
        options()
            .from_str(&self.text)
            .map_err(|error| Error::at_line(&self.path, error.span.end.line, explain(&error.code)))
    }

    pub fn field<'a>(&'a self, field: &'a str) -> Place<'a> {
        Place::whole(self).inner(field)
    }
}

fn explain(error: &ron::Error) -> String {
    let unknown = |what: &str, found: &str, known: &[&str]| {
        let hint = did_you_mean(found, known.iter().copied());
        let hint = hint.unwrap_or_else(|| format!("Choose from: {}", known.join(", ")));
        format!("unknown {what} `{found}`. {hint}")
    };
    match error {
        ron::Error::NoSuchStructField { expected, found, .. } => unknown("field", found, expected),
        ron::Error::NoSuchEnumVariant { expected, found, .. } => unknown("word", found, expected),
        ron::Error::MissingStructField { field, .. } => {
            format!("`{field}` is missing. Add it before this closing bracket")
        }
        ron::Error::ExpectedDifferentStructName { expected, found } => {
            format!("this is a `{found}`, where a `{expected}` is needed")
        }
        ron::Error::InvalidEscape(_) => {
            "a backslash in text starts an escape. In a path, write / instead".into()
        }
        ron::Error::ExpectedString => "expected text. Put it in straight \"quotes\"".into(),
        ron::Error::ExpectedFloat => "expected a number, written like 12 or 0.5".into(),
        ron::Error::Message(message) => message.clone(),
        other => format!("{other}. Check the commas and brackets here and on the line before"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_is_found_past_comments_strings_and_nested_lists() {
        let text =
            "// list: [\nFile(\n name: \"list, \\\" (\",\n list: [\n  A([1, 2]),\n  B,\n ],\n)";
        let file = RonFile::new(&Input::embedded("a.ron", text.as_bytes()));
        assert_eq!(file.kind(), Some("File"));
        assert_eq!(file.field("list").error("x").to_string(), "a.ron:4: x");
        assert_eq!(file.field("list").item(1).error("x").to_string(), "a.ron:6: x");
    }
}
