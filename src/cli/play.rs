//! `floodwalk play`

use super::open::Opened;
use super::options::{self, RemoteOptions, SolverOptions};
use super::{folders, signal};
use crate::base::error::{Error, Result};
use crate::render::{Effect, Quality};
use crate::scenario::Reconstruction;
use crate::session::{Headset, Kiosk, Log, Session, Setup, Sound, lock};
use crate::{desktop, xr};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk play town/tour.ron --language de
  floodwalk play town/tour.ron --kiosk
  floodwalk play town/scenario.ron --desktop --plan bags.ron")]
pub struct Arguments {
    /// A tour or a scenario; without one, the bundled tour
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(clap::Args)]
pub struct Options {
    /// In the headset. It is an error if no OpenXR runtime is running
    #[arg(long, conflicts_with = "desktop")]
    xr: bool,
    /// In a window, even if there is a headset
    #[arg(long)]
    desktop: bool,
    /// With --xr, a window for the audience as well
    #[arg(long)]
    spectator: bool,
    /// A plan to start with, and all the tools
    #[arg(long, conflicts_with = "kiosk")]
    plan: Option<PathBuf>,
    /// As an unattended exhibit. Ctrl+Shift+Q ends it
    #[arg(long)]
    kiosk: bool,
    /// How long an exhibit waits for a visitor who does nothing
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = options::seconds)]
    idle: f64,
    /// One of the tour's languages [default: its first]
    #[arg(long, value_name = "L")]
    language: Option<String>,
    /// [default: whatever keeps the frames coming]
    #[arg(long, value_enum)]
    quality: Option<Quality>,
    /// How surfaces run between cells [default: the scenario's]
    #[arg(long, value_enum)]
    reconstruction: Option<Reconstruction>,
    /// Draw each eye in a pass of its own, for a driver whose multiview is at fault
    #[arg(long)]
    two_passes: bool,
    /// Show a grey ramp in the headset
    #[arg(long)]
    test_card: bool,
    /// Append what happens to this file, one JSON object a line
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    exit_after: Option<f64>,
    #[command(flatten)]
    solver: SolverOptions,
    #[command(flatten)]
    remote: RemoteOptions,
}

pub fn run(file: Option<&Path>, arguments: &Options) -> Result<()> {
    let mut session = start(file, arguments)?;
    let window = desktop::Wishes {
        quality: arguments.quality,
        has_spectators: !arguments.xr || arguments.spectator,
        can_do_without: false,
    };
    if arguments.desktop {
        return show(session, window, |_| ());
    }
    let without = Vec::from_iter(arguments.two_passes.then_some(Effect::Multiview));
    let headset = xr::Wishes {
        config: xr::Config::load(&folders::settings())?,
        quality: arguments.quality,
        without,
        shows_test_card: arguments.test_card,
    };
    let runtime = xr::Runtime::find();
    match &runtime {
        Err(why) if arguments.xr => {
            return Err(Error::new(format!("--xr needs a headset, but {why}")));
        }
        Err(why) => eprintln!("Using a window, because {why}"),
        Ok(_) => session.headset = Headset::Starting,
    }
    show(session, desktop::Wishes { can_do_without: runtime.is_ok(), ..window }, |session| {
        xr::keep(session, runtime, &headset)
    })
}

/// The window has this thread, and `beside` gets another.
pub fn show(
    session: Session,
    window: desktop::Wishes,
    beside: impl FnOnce(&Mutex<Session>) + Send,
) -> Result<()> {
    let session = Mutex::new(session);
    signal::catch();
    std::thread::scope(|scope| {
        scope.spawn(|| beside(&session));
        scope.spawn(|| {
            while !signal::is_raised() && !lock(&session).is_closing {
                std::thread::sleep(Duration::from_millis(200));
            }
            lock(&session).is_closing = true;
        });
        let closing = Closing(&session);
        desktop::run(closing.0, window)
    })
}

/// Lets the other threads end, however this one does.
struct Closing<'a>(&'a Mutex<Session>);

impl Drop for Closing<'_> {
    fn drop(&mut self) {
        lock(self.0).is_closing = true;
    }
}

fn start(file: Option<&Path>, arguments: &Options) -> Result<Session> {
    let (log, opened) = (Log::open(arguments.log.as_deref())?, Opened::new(file)?);
    let tour = opened.tour(arguments.language.as_deref())?;
    let kiosk = || {
        let _ = std::fs::create_dir_all(folders::data());
        let visits = Log::open(Some(&folders::data().join("visits.jsonl")))
            .inspect_err(|error| eprintln!("warning: {error}"));
        Kiosk::new(
            arguments.idle,
            tour.as_ref().map_or(0, |(_, language)| *language),
            visits.unwrap_or_default(),
        )
    };
    let setup = Setup {
        kiosk: arguments.kiosk.then(kiosk),
        tour,
        plan: opened.plan(arguments.plan.as_deref())?,
        filter: arguments.reconstruction,
        elsewhere: arguments.remote.station(&opened)?.map(|station| Box::new(station) as _),
        data_folder: Some(folders::data()),
        looks_ahead: true,
        author: None,
        log,
        sound: Sound::on_the_device(),
        exit_after: arguments.exit_after.map(Duration::from_secs_f64),
    };
    Session::new(&opened.world, arguments.solver.means(&opened.world, true)?, setup)
}
