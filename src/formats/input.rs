//! The one place where input is read and text is decoded.

use crate::base::error::{Error, Result};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

const MAX_FILE_BYTES: u64 = 4 << 30;

pub struct Input {
    pub path: PathBuf,
    pub bytes: Cow<'static, [u8]>,
}

impl Input {
    pub fn embedded(name: &str, bytes: &'static [u8]) -> Self {
        Self { path: name.into(), bytes: bytes.into() }
    }

    /// For a file that is read a part at a time, and may be of any size.
    pub fn open(path: &Path) -> Result<std::fs::File> {
        let unreadable = |error: std::io::Error| match error.kind() {
            std::io::ErrorKind::NotFound => {
                Error::in_file(path, "no such file. Check its spelling and its folder")
            }
            _ => Error::in_file(path, format!("cannot be read: {error}")),
        };
        let metadata = std::fs::metadata(path).map_err(unreadable)?;
        if !metadata.is_file() {
            return Err(Error::in_file(path, "is not a file. Name the file itself"));
        }
        std::fs::File::open(path).map_err(unreadable)
    }

    pub fn read(path: &Path) -> Result<Self> {
        let (mut file, mut bytes) = (Self::open(path)?, Vec::new());
        if file.metadata().is_ok_and(|metadata| metadata.len() > MAX_FILE_BYTES) {
            return Err(Error::in_file(path, "is larger than 4 GiB. Clip it in your GIS"));
        }
        std::io::Read::read_to_end(&mut file, &mut bytes)
            .map_err(|error| Error::in_file(path, format!("cannot be read: {error}")))?;
        Ok(Self { path: path.to_owned(), bytes: bytes.into() })
    }

    /// UTF-8 or UTF-16, else Windows-1252; every kind of line end becomes `\n`.
    pub fn text(&self) -> Cow<'_, str> {
        let encoding = match *self.bytes {
            [first, 0, ..] if first != 0 => encoding_rs::UTF_16LE,
            [0, second, ..] if second != 0 => encoding_rs::UTF_16BE,
            _ if std::str::from_utf8(&self.bytes).is_ok() => encoding_rs::UTF_8,
            _ => encoding_rs::WINDOWS_1252,
        };
        // A byte-order mark overrides the guess.
        let text = match encoding.decode(&self.bytes) {
            (_, used, _) if used == encoding_rs::WINDOWS_1252 && is_mostly_utf8(&self.bytes) => {
                String::from_utf8_lossy(&self.bytes)
            }
            (text, ..) => text,
        };
        if text.contains(['\r', '\u{1a}']) {
            let text = text.trim_end_matches('\u{1a}');
            return text.replace("\r\n", "\n").replace('\r', "\n").into();
        }
        text
    }

    pub fn extension(&self) -> String {
        self.path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::in_file(&self.path, message)
    }

    pub fn error_at(&self, line: usize, message: impl std::fmt::Display) -> Error {
        Error::at_line(&self.path, line, message)
    }
}

/// One stray byte must not garble every other accent.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64
            - chunk.invalid().len() as i64
    };
    bytes.utf8_chunks().map(balance).sum::<i64>() > 0
}

/// The line, counted from 1, that holds a byte of the text.
pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// A finite number, with a decimal point or comma.
pub fn number(word: &str) -> Option<f64> {
    let parsed = word.parse().or_else(|_| word.replace(',', ".").replace('\u{2212}', "-").parse());
    parsed.ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_reads_alike_however_it_was_saved() {
        for bytes in [
            &b"\xef\xbb\xbfa\xc3\xa4\r\nb"[..],
            b"\xff\xfea\0\xe4\0\n\0b\0",
            b"a\0\xe4\0\n\0b\0",
            b"a\xe4\rb",
        ] {
            assert_eq!(Input::embedded("x", bytes).text(), "aä\nb");
        }
        assert_eq!(Input::embedded("x", b"\xc3\xa4\xc3\xb6\xff").text(), "äö\u{fffd}");
    }
}
