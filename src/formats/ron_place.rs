//! Finding a value in the text of a RON file, to blame it or to change it.

use super::input::line_at;
use super::ron_file::RonFile;
use crate::base::error::{Error, Result};
use std::fmt::Display;
use std::ops::Range;

#[derive(Clone, Copy)]
enum Step<'a> {
    Field(&'a str),
    Item(usize),
    Quoted(&'a str),
}

/// The way to a value. It is followed only when there is something to say.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    file: &'a RonFile,
    steps: [Option<Step<'a>>; 5],
}

impl<'a> Place<'a> {
    pub(super) fn whole(file: &'a RonFile) -> Self {
        Self { file, steps: [None; 5] }
    }

    fn then(mut self, step: Step<'a>) -> Self {
        self.steps
            .iter_mut()
            .filter(|slot| slot.is_none())
            .take(1)
            .for_each(|slot| *slot = Some(step));
        self
    }

    /// A struct's field, or a map's key with its quotes.
    pub fn inner(self, field: &'a str) -> Self {
        self.then(Step::Field(field))
    }

    /// Of the first list in this value.
    pub fn item(self, index: usize) -> Self {
        self.then(Step::Item(index))
    }

    /// The first place within this value that has this text in quotes.
    pub fn quoting(self, text: &'a str) -> Self {
        self.then(Step::Quoted(text))
    }

    /// At the innermost value on the way that the file has.
    pub fn error(self, message: impl Display) -> Error {
        let offset = self.spans().flatten().last().map_or(0, |span| span.start);
        Error::at_line(&self.file.path, line_at(&self.file.text, offset), message)
    }

    pub fn require(self, holds: bool, message: impl Display) -> Result<()> {
        if holds { Ok(()) } else { Err(self.error(message)) }
    }

    /// None if the file leaves it out.
    pub fn span(self) -> Option<Range<usize>> {
        self.spans().last()?
    }

    fn spans(self) -> impl Iterator<Item = Option<Range<usize>>> {
        let text = &self.file.text;
        self.steps.into_iter().flatten().scan(Some(0..text.len()), |span, step| {
            *span = span.take().and_then(|outer| {
                let inner = step.find(&text[outer.clone()])?;
                Some(outer.start + inner.start..outer.start + inner.end)
            });
            Some(span.clone())
        })
    }
}

impl Step<'_> {
    fn find(self, value: &str) -> Option<Range<usize>> {
        match self {
            Self::Item(index) => parts(value, &["["]).into_iter().nth(index),
            Self::Field(name) => parts(value, &["(", "{"]).into_iter().find_map(|part| {
                let mut words = tokens(&value[part.clone()]);
                words.next().filter(|(_, word)| *word == name)?;
                Some(part.start + words.nth(1)?.0..part.end)
            }),
            Self::Quoted(text) => {
                let (start, token) = tokens(value)
                    .find(|(_, token)| token.starts_with('"') && token.trim_matches('"') == text)?;
                Some(start..start + token.len())
            }
        }
    }
}

/// What the commas separate within the first of these brackets.
fn parts(value: &str, brackets: &[&str]) -> Vec<Range<usize>> {
    let (mut parts, mut part, mut depth) = (Vec::new(), None::<Range<usize>>, 0);
    // An `#![enable(…)]` line comes before the outermost struct.
    let is_attribute = tokens(value).next().is_some_and(|(_, token)| token == "#");
    let rest = tokens(value).skip_while(|(_, token)| is_attribute && *token != "]");
    for (offset, token) in rest.skip_while(|(_, token)| !brackets.contains(token)).skip(1) {
        depth += i32::from(matches!(token, "(" | "[" | "{"))
            - i32::from(matches!(token, ")" | "]" | "}"));
        match token {
            _ if depth < 0 => break,
            "," if depth == 0 => parts.extend(part.take()),
            _ => part.get_or_insert(offset..offset).end = offset + token.len(),
        }
    }
    parts.extend(part);
    parts
}

/// Words, strings and punctuation with their offsets; comments are left out.
pub(super) fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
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
