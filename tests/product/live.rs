//! A running `floodwalk play`, watched through its log and its screen.

use crate::support::Project;
use crate::support::files::Picture;
use serde_json::Value;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

/// Only so that a failing test ends. Nothing here measures speed.
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "never saw {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// Reads `log.json` from the top, one awaited event after another.
pub struct Log<'a> {
    project: &'a Project,
    read: usize,
}

impl<'a> Log<'a> {
    pub fn of(project: &'a Project) -> Self {
        Self { project, read: 0 }
    }

    fn entries(&self) -> Vec<Value> {
        let text = std::fs::read_to_string(self.project.path("log.json")).unwrap_or_default();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn all(&self, event: &str) -> Vec<Value> {
        self.entries().into_iter().filter(|entry| entry["event"] == event).collect()
    }

    pub fn next(&mut self, event: &str) -> Value {
        let (index, entry) = eventually(event, || {
            self.entries()
                .into_iter()
                .enumerate()
                .skip(self.read)
                .find(|(_, entry)| entry["event"] == event)
        });
        assert!(entry["seconds"].is_number());
        self.read = index + 1;
        entry
    }
}

pub fn xdotool(display: &str, script: &str) -> String {
    String::from_utf8(
        Command::new("xdotool")
            .args(script.split_whitespace())
            .env("DISPLAY", display)
            .output()
            .unwrap()
            .stdout,
    )
    .unwrap()
}

/// Screenshots, until one is as wanted.
pub fn see(
    project: &Project,
    display: &str,
    what: &str,
    is_wanted: impl Fn(&Picture) -> bool,
) -> Picture {
    eventually(what, || {
        let mut import = Command::new("import");
        let taken = project
            .confine(&mut import)
            .args(["-display", display, "-window", "root", "PNG24:screen.png"])
            .status()
            .unwrap();
        Some(Picture::read(&project.path("screen.png")))
            .filter(|screen| taken.success() && is_wanted(screen))
    })
}

pub fn has_tools(names: &[&str]) -> bool {
    let is_installed = |name: &&&str| {
        std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
            .any(|folder| folder.join(name).exists())
    };
    let missing = names.iter().find(|name| !is_installed(name));
    missing.inspect(|name| crate::support::skip(&format!("{name} is not installed"))).is_none()
}
