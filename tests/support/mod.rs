//! Runs the real program on files in a scratch folder, for tests and benchmarks alike.
#![allow(dead_code, reason = "each test or benchmark program uses its own part of this")]

pub mod cases;
pub mod exact;
pub mod files;
pub mod measured;
pub mod swmm;
pub mod timing;

use files::{Picture, Raster};
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Arc;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_floodwalk");
pub const BACKENDS: [&str; 2] = ["cpu", "gpu"];

/// Says so past the test harness's capture. In CI nothing may be skipped.
pub fn skip(why: &str) {
    assert!(std::env::var_os("CI").is_none(), "this cannot be skipped in CI: {why}");
    let _ = writeln!(
        std::io::stderr(),
        "SKIPPED {}: {why}",
        std::thread::current().name().unwrap_or("")
    );
}

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file or folder of the real cases, which are not part of the project.
pub fn shared(path: &str) -> Option<PathBuf> {
    let found = in_project("../shared").join(path).canonicalize().ok();
    found.or_else(|| {
        skip(&format!("../shared/{path} is not there"));
        None
    })
}

pub struct Project {
    folder: Arc<tempfile::TempDir>,
}

/// What `simulate` wrote.
pub struct Results {
    pub folder: PathBuf,
    pub summary: Value,
    _kept: Arc<tempfile::TempDir>,
}

impl Project {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap().into() }
    }

    pub fn copy_of(folder: &Path) -> Self {
        fn copy(from: &Path, to: &Path) {
            std::fs::create_dir_all(to).unwrap();
            for entry in from.read_dir().unwrap().map(Result::unwrap) {
                let (from, to) = (entry.path(), to.join(entry.file_name()));
                if from.is_dir() {
                    copy(&from, &to)
                } else {
                    std::fs::write(to, std::fs::read(from).unwrap()).unwrap()
                }
            }
        }
        let project = Self::new();
        copy(folder, &project.path(""));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    /// An ESRI ASCII grid with its south-west corner at (0, 0). NaN is nodata.
    pub fn grid(
        &self,
        name: &str,
        size: [usize; 2],
        cell: f64,
        value: impl Fn(f64, f64) -> f64,
    ) -> &Self {
        self.write(name, files::ascii_grid(size, [0.0; 2], cell, value))
    }

    /// `scenario.ron`, on `terrain.asc`.
    pub fn scenario(&self, fields: &str) -> &Self {
        self.write(
            "scenario.ron",
            format!("Scenario(version: 1, terrain: (file: \"terrain.asc\"),\n{fields})"),
        )
    }

    pub fn plan(&self, name: &str, measures: &str) -> &Self {
        self.write(name, format!("Plan(version: 1, measures: [{measures}])"))
    }

    /// Keeps the program's caches and plans in this folder.
    pub fn confine<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        let folders = ["CACHE", "DATA", "CONFIG"]
            .map(|kind| (format!("FLOODWALK_{kind}"), self.path(&kind.to_lowercase())));
        command
            .current_dir(self.path(""))
            .envs(folders)
            .env("XDG_RUNTIME_DIR", self.path(""))
            .env_remove("WAYLAND_DISPLAY")
    }

    /// Words in `line` are split at spaces, and `extra` follows as it is.
    pub fn command(&self, line: &str, extra: &[&Path]) -> Command {
        let mut command = Command::new(PROGRAM);
        self.confine(&mut command).args(line.split_whitespace()).args(extra).env_remove("DISPLAY");
        command
    }

    pub fn run(&self, line: &str, extra: &[&Path]) -> Output {
        let output = self.command(line, extra).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    /// What a command that must succeed wrote to standard error.
    pub fn remarks(&self, line: &str, extra: &[&Path]) -> String {
        String::from_utf8_lossy(&self.run(line, extra).stderr).into_owned()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The message of a command that must refuse its input.
    pub fn refusal(&self, line: &str) -> String {
        let output = self.command(line, &[]).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(1), "{line}: {message}");
        message
    }

    pub fn simulate(&self, out: &str, options: &str) -> Results {
        self.simulate_file(Path::new("scenario.ron"), out, options)
    }

    pub fn simulate_file(&self, scenario: &Path, out: &str, options: &str) -> Results {
        self.run(&format!("simulate --out {out} {options}"), &[scenario]);
        Results {
            summary: self.json(&format!("{out}/summary.json")),
            folder: self.path(out),
            _kept: self.folder.clone(),
        }
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.path(name)).unwrap()).unwrap()
    }

    pub fn render(&self, options: &str) -> Picture {
        self.run(&format!("render scenario.ron --out picture.png {options}"), &[]);
        Picture::read(&self.path("picture.png"))
    }
}

impl Results {
    pub fn raster(&self, name: &str) -> Raster {
        Raster::read(&self.folder.join(name).with_extension("tif"))
    }

    pub fn figure(&self, name: &str) -> f64 {
        self.summary[name].as_f64().unwrap()
    }

    pub fn volume(&self, term: &str) -> f64 {
        self.summary["volume_m3"][term].as_f64().unwrap()
    }

    pub fn table(&self, name: &str) -> Vec<files::Row> {
        files::table(&self.folder.join(name).with_extension("csv"))
    }

    pub fn assert_same_bits(&self, other: &Self) {
        let rasters = ["max_depth", "max_level", "max_speed", "arrival_time", "final_depth"]
            .map(|name| format!("{name}.tif"));
        for name in rasters.iter().map(String::as_str).chain(["gauges.csv", "buildings.csv"]) {
            let [ours, theirs] =
                [self, other].map(|results| std::fs::read(results.folder.join(name)).unwrap());
            assert!(ours == theirs, "{name} differs");
        }
        assert_eq!(self.summary["volume_m3"], other.summary["volume_m3"]);
    }
}
