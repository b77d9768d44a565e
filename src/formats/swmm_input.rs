//! The text of a SWMM input file, as sections of rows of words.

use super::input::{Input, number};
use crate::base::error::{Error, Result};
use std::path::Path;

pub struct Sections<'a> {
    /// Each with its name in capitals, and without brackets.
    pub all: Vec<(String, Vec<Row<'a>>)>,
}

#[derive(Clone)]
pub struct Row<'a> {
    pub file: &'a Path,
    pub line: usize,
    pub words: Vec<&'a str>,
}

impl<'a> Sections<'a> {
    pub fn split(input: &'a Input, text: &'a str) -> Self {
        let mut all: Vec<(String, Vec<Row>)> = Vec::new();
        for row in rows(&input.path, text) {
            match (row.words[0].strip_prefix('['), all.last_mut()) {
                (Some(name), _) => all.push((name.trim_end_matches(']').to_uppercase(), vec![])),
                (None, Some((_, rows))) => rows.push(row),
                (None, None) => {}
            }
        }
        Self { all }
    }

    /// SWMM knows a section by the start of its name, and lets it come more than once.
    pub fn rows(&self, start: &'static str) -> impl Iterator<Item = &Row<'a>> + Clone {
        self.all.iter().filter(move |(name, _)| name.starts_with(start)).flat_map(|(_, rows)| rows)
    }
}

/// Without comments and empty lines.
pub fn rows<'a>(file: &'a Path, text: &'a str) -> impl Iterator<Item = Row<'a>> {
    (1..).zip(text.lines()).filter_map(move |(line, content)| {
        let parts = content.split(';').next()?.split('"').enumerate();
        let mut words = Vec::new();
        for (index, part) in parts {
            if index % 2 == 1 { words.push(part) } else { words.extend(part.split_whitespace()) }
        }
        (!words.is_empty()).then_some(Row { file, line, words })
    })
}

impl<'a> Row<'a> {
    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::at_line(self.file, self.line, message)
    }

    /// Empty past the row's end.
    pub fn word(&self, index: usize) -> &'a str {
        self.words.get(index).copied().unwrap_or("")
    }

    pub fn capitals(&self, index: usize) -> String {
        self.word(index).to_uppercase()
    }

    pub fn is(&self, index: usize, keyword: &str) -> bool {
        self.word(index).eq_ignore_ascii_case(keyword)
    }

    pub fn number(&self, index: usize) -> Result<f64> {
        number(self.word(index)).filter(|value| value.abs() < 1e12).ok_or_else(|| {
            let found = match self.word(index) {
                "" => "missing".into(),
                word => format!("`{word}`"),
            };
            self.error(format!("item {} of this line is {found}. Give a number", index + 1))
        })
    }

    pub fn number_or(&self, index: usize, default: f64) -> Result<f64> {
        if matches!(self.word(index), "" | "*") { Ok(default) } else { self.number(index) }
    }

    pub fn positive(&self, index: usize, what: &str) -> Result<f64> {
        let value = Some(self.number(index)?).filter(|&value| value > 0.0);
        value.ok_or_else(|| {
            self.error(format!("the {what} is {}. Make it above 0", self.word(index)))
        })
    }

    /// 0 where it is left out.
    pub fn amount(&self, index: usize) -> Result<f64> {
        Ok(self.number_or(index, 0.0)?.max(0.0))
    }

    /// The value that goes with whichever keyword stands here.
    pub fn choose<T: Clone>(&self, index: usize, choices: &[(&str, T)]) -> Result<T> {
        let found = choices.iter().find(|(keyword, _)| self.is(index, keyword));
        found.map(|(_, value)| value.clone()).ok_or_else(|| {
            let known: Vec<_> = choices.iter().map(|(keyword, _)| *keyword).collect();
            self.unknown(index, &known.join(", "))
        })
    }

    pub fn unknown(&self, index: usize, known: &str) -> Error {
        let (place, word) = (index + 1, self.word(index));
        self.error(format!("item {place} of this line is `{word}`. Choose from: {known}"))
    }

    /// A clock time, or else a number of `unit` seconds.
    pub fn seconds(&self, index: usize, unit: f64) -> Result<f64> {
        if !self.word(index).contains(':') {
            return Ok(self.number(index)? * unit);
        }
        super::dates::clock_seconds(self.word(index)).ok_or_else(|| {
            self.error(format!("`{}` is no time. Write it like 13:30", self.word(index)))
        })
    }

    /// Seconds since 1970 of a date with the month first, if one stands here.
    pub fn date(&self, index: usize) -> Option<f64> {
        let word = self.word(index).replace('-', "/");
        let date = ["%m/%d/%Y", "%b/%d/%Y", "%Y/%m/%d"]
            .iter()
            .find_map(|format| chrono::NaiveDate::parse_from_str(&word, format).ok());
        date.map(super::dates::midnight)
    }
}
