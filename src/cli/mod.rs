//! The command line, one file a command.

mod check;
mod doctor;
mod edit;
mod film;
mod folders;
mod heap;
mod narrate;
mod new;
mod open;
mod options;
mod outputs;
mod play;
mod programs;
mod progress;
mod render;
mod report;
mod runs;
mod serve;
mod signal;
mod simulate;
mod simulate_sewer;
mod soak;
mod solving;
mod starter;
mod studio;

use crate::base::error::Result;
use clap::{CommandFactory, Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;

/// Stand in your own town as it floods, lay sandbags, and see what would change.
///
/// Without a command, it plays the bundled tour: in a headset if there is one, else in a window.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
#[command(after_help = "Examples:
  floodwalk
  floodwalk new town --terrain dem.tif --buildings houses.shp
  floodwalk play town/tour.ron
  floodwalk simulate town/scenario.ron --out results")]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten, next_help_heading = "Options without a command")]
    play: play::Options,
}

#[derive(Subcommand)]
enum Command {
    /// Take a tour or watch a flood, in a headset or a window, and sketch defences
    Play(play::Arguments),
    /// Run a flood without a display, and write rasters and tables
    Simulate(simulate::Arguments),
    /// Draw one picture without a display
    Render(render::Arguments),
    /// Write a briefing that compares plans
    Report(report::Arguments),
    /// Load a tour, a scenario or a plan with all that it refers to, and report every problem
    Check(check::Arguments),
    /// Start a scenario and a tour from your GIS files
    New(new::Arguments),
    /// Write a tour in a window
    Edit(edit::Arguments),
    /// Speak the stops of a tour that have no recording
    Narrate(narrate::Arguments),
    /// Make a video of a tour
    Film(film::Arguments),
    /// Solve for other machines
    Serve(serve::Arguments),
    /// Play an exhibit's day of random visitors, and watch the memory
    Soak(soak::Arguments),
    /// Say what this machine has, and how to mend what it lacks
    Doctor,
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  floodwalk completions bash > ~/.local/share/bash-completion/completions/floodwalk"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the licences of the parts that others wrote
    Licences,
}

/// A reader that has gone, such as `head`, is no error.
fn print(text: impl AsRef<[u8]>) -> Result<()> {
    match std::io::stdout().write_all(text.as_ref()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(
            crate::base::error::Error::new(format!("standard output cannot be written: {error}")),
        ),
        _ => Ok(()),
    }
}

/// Runs the command that the process was started with. Call it before starting any thread.
pub fn run() -> ExitCode {
    let line = CommandLine::parse();
    if matches!(line.command, None | Some(Command::Play(_) | Command::Serve(_) | Command::Soak(_)))
    {
        heap::give_large_blocks_back();
    }
    crate::xr::Runtime::silence_the_loader();
    let result = match line.command {
        None => play::run(None, &line.play),
        Some(Command::Play(arguments)) => play::run(arguments.file.as_deref(), &arguments.options),
        Some(Command::Simulate(arguments)) => simulate::run(arguments),
        Some(Command::Render(arguments)) => render::run(arguments),
        Some(Command::Report(arguments)) => report::run(arguments),
        Some(Command::Check(arguments)) => check::run(arguments),
        Some(Command::New(arguments)) => new::run(arguments),
        Some(Command::Edit(arguments)) => edit::run(arguments),
        Some(Command::Narrate(arguments)) => narrate::run(arguments),
        Some(Command::Film(arguments)) => film::run(arguments),
        Some(Command::Serve(arguments)) => serve::run(arguments),
        Some(Command::Soak(arguments)) => soak::run(arguments),
        Some(Command::Doctor) => print(doctor::findings()),
        Some(Command::Licences) => print(include_str!("../../THIRD-PARTY.md")),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "floodwalk", &mut script);
            print(script)
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error.to_string().lines().for_each(|line| eprintln!("error: {line}"));
            ExitCode::FAILURE
        }
    }
}
