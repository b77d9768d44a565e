//! Writes THIRD-PARTY.md. With a folder, it gathers the licences' own texts there, to go with a binary.
//!
//!     cargo run --example licences [FOLDER]

use serde_json::Value;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

const HEADING: &str = "# Parts that others wrote

Floodwalk is built from these crates, on Linux and Windows together. `cargo run --example licences FOLDER`
gathers their licence texts, to pass on with a binary. egui brings the fonts, and rusqlite brings SQLite,
which is in the public domain. The bundled narration was spoken by Piper with the voice Joe, whose
recordings are under CC0. Piper, espeak-ng and ffmpeg are separate programs, and are not part of Floodwalk.

| crate | licence |
|---|---|
";

fn cargo(line: &str) -> Fallible<String> {
    Ok(String::from_utf8(Command::new(env!("CARGO")).args(line.split(' ')).output()?.stdout)?)
}

fn gather(package: &Value, to: &Path) -> Fallible<()> {
    let folder =
        Path::new(package["manifest_path"].as_str().ok_or("no manifest")?).with_file_name("");
    let inner =
        [folder.join("fonts"), folder].into_iter().filter_map(|folder| folder.read_dir().ok());
    for entry in inner.flatten().flatten().filter(|entry| entry.path().is_file()) {
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if ["LICEN", "COPYING", "NOTICE", "OFL", "UFL"].iter().any(|word| name.contains(word)) {
            std::fs::create_dir_all(to)?;
            std::fs::copy(entry.path(), to.join(entry.file_name()))?;
        }
    }
    Ok(())
}

fn main() -> Fallible<()> {
    let used = cargo(
        "tree --locked --edges normal --prefix none --target x86_64-unknown-linux-gnu --target x86_64-pc-windows-msvc",
    )?;
    let metadata: Value = serde_json::from_str(&cargo("metadata --locked --format-version 1")?)?;
    let mut page = String::from(HEADING);
    for package in metadata["packages"].as_array().ok_or("cargo gave no metadata")? {
        let [name, version, licence] = ["name", "version", "license"]
            .map(|field| package[field].as_str().unwrap_or("see its folder"));
        if name != "floodwalk"
            && used.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")]))
        {
            writeln!(page, "| `{name}` {version} | {licence} |")?;
            if let Some(folder) = std::env::args_os().nth(1).map(PathBuf::from) {
                gather(package, &folder.join(format!("{name}-{version}")))?;
            }
        }
    }
    Ok(std::fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("THIRD-PARTY.md"), page)?)
}
