//! `floodwalk edit`

use super::options::{self, SolverOptions};
use super::{folders, open, play};
use crate::base::error::Result;
use crate::desktop;
use crate::formats::input::Input;
use crate::render::Quality;
use crate::session::{Author, Authoring, Log, Session, Setup, Sound};
use crate::tour::Tour;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  floodwalk edit town/tour.ron")]
pub struct Arguments {
    tour: PathBuf,
    /// The language to write in [default: the tour's first]
    #[arg(long, value_name = "L")]
    language: Option<String>,
    #[arg(long, value_enum)]
    quality: Option<Quality>,
    /// Append what happens to this file, one JSON object a line
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    exit_after: Option<f64>,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    if !Tour::is_one(&Input::read(&arguments.tour)?) {
        return Err(open::not_a_tour(&arguments.tour));
    }
    let (author, tour) = Author::open(&arguments.tour)?;
    let setup = Setup {
        tour: Some((tour.clone(), tour.language(arguments.language.as_deref())?)),
        author: Some(author),
        data_folder: Some(folders::data()),
        log: Log::open(arguments.log.as_deref())?,
        sound: Sound::on_the_device(),
        exit_after: arguments.exit_after.map(Duration::from_secs_f64),
        ..Setup::default()
    };
    let mut session = Session::new(&tour.world, arguments.solver.means(&tour.world, true)?, setup)?;
    session.edit(Authoring::Go(0));
    play::show(
        session,
        desktop::Wishes { quality: arguments.quality, has_spectators: true, can_do_without: false },
        |_| (),
    )
}
