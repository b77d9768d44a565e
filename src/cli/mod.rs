//! The command line, one file a command.

mod check;
mod options;
mod outputs;
mod progress;
mod render;
mod runs;
mod simulate;

use clap::Parser;
use std::process::ExitCode;

/// Stand in your own town as it floods, lay sandbags, and see what would change.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Run a flood without a display, and write rasters and tables
    Simulate(simulate::Arguments),
    /// Draw one picture without a display
    Render(render::Arguments),
    /// Load a scenario or a plan with all that it refers to, and report every problem
    Check(check::Arguments),
}

pub fn run() -> ExitCode {
    let result = match Command::parse() {
        Command::Simulate(arguments) => simulate::run(arguments),
        Command::Render(arguments) => render::run(arguments),
        Command::Check(arguments) => check::run(arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.to_string().lines().for_each(|line| eprintln!("error: {line}"));
            ExitCode::FAILURE
        }
    }
}
