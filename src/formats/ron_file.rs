//! RON files, with errors at the line that the author must change.

use super::input::{Input, line_at};
use crate::base::error::{Error, Result};
use crate::base::words::did_you_mean;
use serde::de::DeserializeOwned;
use std::fmt::Display;
use std::path::PathBuf;

pub struct RonFile {
    pub path: PathBuf,
    text: String,
}

/// A value in a file: a field of the outermost struct, and perhaps an item of that field's list.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    file: &'a RonFile,
    field: &'a str,
    item: Option<usize>,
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
        let version = place.offset().and_then(|offset| tokens(&self.text[offset..]).nth(2));
        if let Some(version) = version.and_then(|(_, token)| token.parse::<u64>().ok())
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
        Place { file: self, field, item: None }
    }
}

impl Place<'_> {
    pub fn item(self, index: usize) -> Self {
        Self { item: Some(index), ..self }
    }

    pub fn error(self, message: impl Display) -> Error {
        let line = line_at(&self.file.text, self.offset().unwrap_or(0));
        Error::at_line(&self.file.path, line, message)
    }

    pub fn require(self, holds: bool, message: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(message)) }
    }

    fn offset(self) -> Option<usize> {
        let (mut depth, mut field_offset, mut commas, mut list_depth) = (0, None, 0, None);
        for (offset, token) in tokens(&self.file.text) {
            match field_offset {
                None if depth == 1 && token == self.field => field_offset = Some(offset),
                Some(_) if depth == 1 && token == "," => break,
                Some(_) if list_depth.is_none() && token == "[" => list_depth = Some(depth + 1),
                Some(_) if list_depth == Some(depth) && self.item == Some(commas) => {
                    return Some(offset);
                }
                Some(_) if list_depth == Some(depth) && token == "," => commas += 1,
                _ => {}
            }
            depth += i32::from(matches!(token, "(" | "[")) - i32::from(matches!(token, ")" | "]"));
        }
        field_offset
    }
}

/// Words, strings and punctuation with their offsets; comments are left out.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = text[offset..].trim_start();
            let start = text.len() - rest.len();
            let first = rest.chars().next()?;
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let length = if rest.starts_with("//") {
                rest.find('\n')
            } else if rest.starts_with("/*") {
                rest.find("*/").map(|end| end + 2)
            } else if first == '"' {
                let mut escaped = true;
                rest.find(|c| {
                    let closes = c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                    closes
                })
                .map(|end| end + 1)
            } else if is_word(first) {
                rest.find(|c| !is_word(c))
            } else {
                Some(first.len_utf8())
            };
            offset = start + length.unwrap_or(rest.len());
            if first != '/' {
                return Some((start, &text[start..offset]));
            }
        }
    })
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
