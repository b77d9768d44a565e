//! The command line, one file a command.

mod check;
mod options;
mod outputs;
mod play;
mod progress;
mod render;
mod report;
mod runs;
mod signal;
mod simulate;
mod simulate_sewer;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Stand in your own town as it floods, lay sandbags, and see what would change.
///
/// Without a command, it plays the bundled town: in a headset if there is one, else in a window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten, next_help_heading = "Options without a command")]
    play: play::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Watch a flood in a headset or a window, and sketch defences against it
    Play(play::Arguments),
    /// Run a flood without a display, and write rasters and tables
    Simulate(simulate::Arguments),
    /// Draw one picture without a display
    Render(render::Arguments),
    /// Write a briefing that compares plans
    Report(report::Arguments),
    /// Load a scenario or a plan with all that it refers to, and report every problem
    Check(check::Arguments),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let line = CommandLine::parse();
    let result = match line.command {
        None => play::run(None, &line.play),
        Some(Command::Play(arguments)) => {
            play::run(arguments.scenario.as_deref(), &arguments.options)
        }
        Some(Command::Simulate(arguments)) => simulate::run(arguments),
        Some(Command::Render(arguments)) => render::run(arguments),
        Some(Command::Report(arguments)) => report::run(arguments),
        Some(Command::Check(arguments)) => check::run(arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.to_string().lines().for_each(|line| eprintln!("error: {line}"));
            ExitCode::FAILURE
        }
    }
}
