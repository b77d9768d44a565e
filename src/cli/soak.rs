//! `floodwalk soak`

use super::open::Opened;
use super::options::SolverOptions;
use super::progress::Progress;
use super::signal;
use super::studio::Studio;
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::experience::{Camera, Guidance, Intent, Layer, Pointer, Style, Tool};
use crate::render::{Quality, Settings};
use crate::session::{Kiosk, Log, Session, Setup, Tape};
use crate::surface::Ray;
use clap::ValueEnum;
use fastrand::Rng;
use glam::{DVec2, DVec3, UVec2, dvec2};
use std::path::PathBuf;
use std::time::Duration;

const ALLOWED_GROWTH: f64 = 1.1;
/// By this visitor, caches and buffers have had their chance to grow.
const SETTLED_AFTER: u32 = 50;
const PICTURE: UVec2 = UVec2::new(192, 108);

#[derive(clap::Args)]
#[command(
    after_help = "It fails if the memory after the last visitor is over 1.1 times that after the 50th (or half way, if that is sooner).

Example:
  floodwalk soak town/tour.ron --visitors 500"
)]
pub struct Arguments {
    /// A tour or a scenario; without one, the bundled tour
    file: Option<PathBuf>,
    #[arg(long, default_value_t = 500, value_parser = clap::value_parser!(u32).range(1..))]
    visitors: u32,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (opened, tape, mut random) =
        (Opened::new(arguments.file.as_deref())?, Tape::default(), Rng::with_seed(arguments.seed));
    signal::catch();
    let setup = Setup {
        tour: opened.tour(None)?,
        kiosk: Some(Kiosk::new(60.0, 0, Log::default())),
        sound: tape.sound(),
        ..Setup::default()
    };
    let mut session =
        Session::new(&opened.world, arguments.solver.means(&opened.world, true)?, setup)?;
    let mut camera = Camera::new(&session.visit, PICTURE);
    let mut studio = Studio::new(
        &Gpu::headless()?,
        &session.visit.scene,
        &[camera.view(&session.visit)],
        Settings::for_pictures(Quality::Low),
    )?;
    let (mut progress, mut memory, mut intents) =
        (Progress::counting("Visitors", arguments.visitors), Vec::new(), 0);
    for visitor in 1..=arguments.visitors {
        for _ in 0..random.u32(3..40) {
            for intent in whim(&mut random, &session) {
                session.act(intent);
                intents += 1;
            }
            let seconds = 12.0 * random.f64().powi(3);
            session.step(seconds);
            camera.tick(seconds, &session.visit);
            session.listen(&camera.view(&session.visit));
            tape.record(64);
        }
        // Some wait for their preview, and a few for the full run.
        let patience = random.u32(..100);
        while patience < 30
            && session.visit.answers.shown.error.is_none()
            && !session.visit.answers.shown.has_preview()
            && !session.visit.answers.shown.is_final()
        {
            std::thread::sleep(Duration::from_millis(20));
            session.step(0.0);
        }
        if patience == 0 {
            session.settle()?;
        }
        studio.take(&session.visit.scene, &[camera.view(&session.visit)], |interface, view| {
            Some(interface.captions(&session, view))
        })?;
        session.reset("soak");
        if visitor == arguments.visitors.div_ceil(2).min(SETTLED_AFTER)
            || visitor == arguments.visitors
        {
            memory.push(resting_memory(&mut session)?);
        }
        progress.reach(visitor.into())?;
    }
    let (early, last) = (memory[0], memory[memory.len() - 1]);
    let summary = serde_json::json!({
        "version": 1,
        "visitors": arguments.visitors,
        "intents": intents,
        "early_mib": early,
        "last_mib": last,
        "growth": last / early,
    });
    super::print(format!("{summary}\n"))?;
    if last > ALLOWED_GROWTH * early {
        return Err(Error::new(format!(
            "the memory grew from {early:.0} to {last:.0} MiB. Restart the exhibit each day, and report this with its --seed"
        )));
    }
    Ok(())
}

/// Resident, in MiB, once the solver has nothing left to do.
fn resting_memory(session: &mut Session) -> Result<f64> {
    session.settle()?;
    std::thread::sleep(Duration::from_secs(3));
    let usage = memory_stats::memory_stats()
        .ok_or_else(|| Error::new("this system does not say how much memory is used"))?;
    Ok(usage.physical_mem as f64 / f64::from(1 << 20))
}

/// One thing that a visitor might do.
fn whim(random: &mut Rng, session: &Session) -> Vec<Intent> {
    let (bounds, style) = (session.visit.world.grid.bounds(), session.visit.style);
    let above = |at: DVec2| {
        Intent::Point(Some(Pointer {
            ray: Ray { origin: at.extend(1e4), direction: DVec3::NEG_Z },
            tremor: 1e-4,
        }))
    };
    let mut at = bounds.min + bounds.size() * (dvec2(random.f64(), random.f64()) * 1.1 - 0.05);
    let (index, step) = (random.usize(..4), random.i32(-2..=2));
    let guidance = [
        Guidance::Pause,
        Guidance::Back,
        Guidance::Choose(index),
        Guidance::Hint,
        Guidance::Solve,
        Guidance::Language(index),
        Guidance::Explore,
        Guidance::Explore,
    ];
    let others = [
        Intent::Undo,
        Intent::Redo,
        Intent::Finish,
        Intent::Cancel,
        Intent::EraseSelected,
        Intent::TogglePlay,
        Intent::Flip,
        Intent::NewPlan,
        Intent::DuplicatePlan,
        Intent::ClosePlan,
        Intent::SavePlan,
        Intent::ExportPlan,
        Intent::ToggleCutaway,
        Intent::ToModel,
        Intent::Return,
        Intent::ChoosePlan(index),
        Intent::CompareWith(Some(index)),
        Intent::Resize(step),
        Intent::Faster(step),
        Intent::CycleTool(step),
        Intent::BuildNow(random.bool()),
        Intent::Scrub(random.f64() - 0.3),
        Intent::Press,
        Intent::Release,
        Intent::Show(Style {
            layer: random.choice(Layer::value_variants()).copied().unwrap_or_default(),
            ..style
        }),
    ];
    match random.u32(..10) {
        0..2 => vec![Intent::Guide(Guidance::Skip); 1 + index],
        2..4 => Vec::from_iter(random.choice(guidance).map(Intent::Guide)),
        4..7 => {
            let mut stroke = vec![
                Intent::ChooseTool(random.choice(Tool::ALL).unwrap_or(Tool::Sandbags)),
                above(at),
                Intent::Press,
            ];
            for _ in 0..random.u32(..8) {
                at += bounds.size() * 0.06 * (dvec2(random.f64(), random.f64()) - 0.5);
                stroke.push(above(at));
            }
            stroke.into_iter().chain([Intent::Release]).collect()
        }
        _ => [above(at)].into_iter().chain(random.choice(others)).collect(),
    }
}
