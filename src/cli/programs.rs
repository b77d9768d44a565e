//! Outside programs. They get their input as data, and never through a shell.

use crate::base::error::{Error, Result};
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn find(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|folder| folder.join(&file))
        .find(|path| path.is_file())
}

pub fn ffmpeg() -> Result<Command> {
    let missing = || {
        Error::new(
            "ffmpeg is not installed. Install it (Debian: apt install ffmpeg), and put it on the PATH",
        )
    };
    let mut command = Command::new(find("ffmpeg").ok_or_else(missing)?);
    command.args(["-hide_banner", "-loglevel", "error", "-y"]);
    Ok(command)
}

/// So that ffmpeg takes it for neither an option nor a protocol.
pub fn plain_file(path: &Path) -> OsString {
    ["file:".as_ref(), path.as_os_str()].into_iter().collect()
}

/// `feed` writes the program's standard input.
pub fn run(
    command: &mut Command,
    feed: impl FnOnce(&mut dyn Write) -> Result<std::io::Result<()>>,
) -> Result<()> {
    let program = PathBuf::from(command.get_program());
    let failed = |why: &dyn std::fmt::Display| Error::in_file(&program, format!("failed: {why}"));
    let mut complaints = tempfile::tempfile().map_err(|error| failed(&error))?;
    let errors = complaints.try_clone().map_err(|error| failed(&error))?;
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(errors)
        .spawn()
        .map_err(|error| failed(&error))?;
    let fed = child.stdin.take().map_or(Ok(Ok(())), |mut input| feed(&mut input));
    let status = child.wait().map_err(|error| failed(&error))?;
    if fed?.is_err() || !status.success() {
        let _ = std::io::Seek::rewind(&mut complaints);
        let said = std::io::read_to_string(complaints).unwrap_or_default();
        return Err(failed(
            &said.lines().rfind(|line| !line.trim().is_empty()).unwrap_or(&status.to_string()),
        ));
    }
    Ok(())
}
