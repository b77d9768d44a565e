//! `floodwalk play`

use super::options::{self, SolverOptions, open_world};
use crate::base::error::{Error, Result};
use crate::experience::Visit;
use crate::plan::{Library, Plan};
use crate::render::Quality;
use crate::scenario::Reconstruction;
use crate::session::{Log, Session};
use crate::timeline::Forecaster;
use crate::{desktop, xr};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk play
  floodwalk play town/scenario.ron --desktop --plan bags.ron")]
pub struct Arguments {
    /// The scenario; without one, the bundled town
    pub scenario: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(clap::Args)]
pub struct Options {
    /// In the headset, or not at all
    #[arg(long, conflicts_with = "desktop")]
    xr: bool,
    /// In a window, even if there is a headset
    #[arg(long)]
    desktop: bool,
    /// A plan to start with
    #[arg(long)]
    plan: Option<PathBuf>,
    /// [default: whatever keeps the frames coming]
    #[arg(long, value_enum)]
    quality: Option<Quality>,
    /// How surfaces run between cells [default: the scenario's]
    #[arg(long, value_enum)]
    reconstruction: Option<Reconstruction>,
    /// Append what happens to this file, one JSON object a line
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    exit_after: Option<f64>,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(scenario: Option<&Path>, arguments: &Options) -> Result<()> {
    let log = Log::open(arguments.log.as_deref())?;
    let mut session = start(scenario, arguments, log)?;
    if !arguments.desktop {
        let config = xr::Config::load(&options::settings_folder())?;
        match xr::Runtime::find() {
            Err(why) if arguments.xr => {
                return Err(Error::new(format!("--xr needs a headset, but {why}")));
            }
            Err(why) => session.tell(format!("Using a window, because {why}")),
            Ok(runtime) => match xr::run(&runtime, config, &mut session, arguments.quality) {
                Ok(()) => return Ok(()),
                Err(why) if arguments.xr && !session.has_been_shown() => return Err(why),
                Err(why) => session.tell(format!("Going on in a window, because {why}")),
            },
        }
    }
    desktop::run(&mut session, arguments.quality)
}

fn start(scenario: Option<&Path>, arguments: &Options, log: Log) -> Result<Session> {
    let world = open_world(scenario)?;
    let given = arguments.plan.as_deref().map(|path| Plan::load(path, Some(&world))).transpose()?;
    let library = Library::for_world(&world, &options::data_folder());
    let unfinished = library.in_progress(&world);
    let mut plans = unfinished.clone().unwrap_or_default();
    if given.is_some() {
        plans.retain(|plan| !plan.measures.is_empty() && Some(plan) != given.as_ref());
    }
    let visit = Visit::new(
        &world,
        given.into_iter().chain(plans).collect(),
        arguments.reconstruction.unwrap_or(world.reconstruction),
    );
    let engine = arguments.solver.engine(&world, true)?;
    let forecaster =
        Forecaster::new(&world, engine, arguments.solver.budget(), Some(options::cache_folder()))?;
    let mut session = Session::new(
        visit,
        forecaster,
        library,
        log,
        arguments.exit_after.map(Duration::from_secs_f64),
    );
    unfinished.err().into_iter().for_each(|error| session.tell(error));
    Ok(session)
}
