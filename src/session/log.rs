//! `--log`: one JSON object a line.

use crate::base::error::{Error, Result};
use serde_json::Value;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

pub struct Log {
    file: Option<File>,
    started: Instant,
}

impl Default for Log {
    fn default() -> Self {
        Self { file: None, started: Instant::now() }
    }
}

impl Log {
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let open = |path: &Path| {
            let file = File::options().create(true).append(true).open(path);
            file.map_err(|error| {
                Error::in_file(path, format!("cannot be written: {error}. Choose another --log"))
            })
        };
        Ok(Self { file: path.map(open).transpose()?, started: Instant::now() })
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn write(&mut self, event: &str, mut details: Value) {
        details["version"] = 1.into();
        details["seconds"] = (self.elapsed().as_millis() as f64 / 1000.0).into();
        details["event"] = event.into();
        // One write a line, so that a reader never sees half of one.
        if let Some(Err(error)) =
            self.file.as_mut().map(|file| file.write_all(format!("{details}\n").as_bytes()))
        {
            eprintln!("warning: the log cannot be written, and stops here: {error}");
            self.file = None;
        }
    }
}
