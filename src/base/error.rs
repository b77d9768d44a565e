//! Errors as users read them: the file, the place, what is wrong and the cure.

use std::fmt::{self, Display};
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq)]
pub struct Error(String);

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self(message.to_string())
    }

    pub fn in_file(file: impl AsRef<Path>, message: impl Display) -> Self {
        Self(format!("{}: {message}", file.as_ref().display()))
    }

    pub fn at_line(file: impl AsRef<Path>, line: usize, message: impl Display) -> Self {
        Self(format!("{}:{line}: {message}", file.as_ref().display()))
    }
}

impl Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Gathers independent errors, so that one attempt reports them all.
#[derive(Default)]
pub struct Problems(Vec<Error>);

impl Problems {
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub fn extend(&mut self, errors: impl IntoIterator<Item = Error>) {
        self.0.extend(errors);
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let lines: Vec<_> = self.0.into_iter().map(|error| error.0).collect();
        Err(Error(lines.join("\n")))
    }
}
