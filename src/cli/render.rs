//! `floodwalk render`

use super::open::Opened;
use super::options::SolverOptions;
use super::runs::Runs;
use super::studio::Studio;
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::experience::{Camera, Layer, Orbit, Results, Scene, Stage, Style, View};
use crate::formats::atomic;
use crate::plan::Plan;
use crate::render::{Effect, Quality, Settings};
use crate::scenario::{Reconstruction, World};
use crate::session::{Session, Setup};
use crate::surface::Landscape;
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use glam::{DVec2, DVec3, UVec2};
use std::path::PathBuf;
use std::sync::Arc;

const EYES_APART: f64 = 0.064;

const MASK: &str = "water-mask";

/// A layer, or None for the mask.
fn layers() -> impl TypedValueParser<Value = Option<Layer>> {
    let mask = PossibleValue::new(MASK).help("White where water is drawn, black elsewhere");
    let names = Layer::value_variants().iter().filter_map(Layer::to_possible_value).chain([mask]);
    PossibleValuesParser::new(names).map(|name| Layer::from_str(&name, false).ok())
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk render --time 1500 --out town.png
  floodwalk render town/tour.ron --stop welcome --out stop.png
  floodwalk render town/scenario.ron --plan bags.ron --top-down --layer difference --out map.png")]
pub struct Arguments {
    /// A scenario or a tour; without one, the bundled town
    scenario: Option<PathBuf>,
    #[arg(long, value_name = "PNG")]
    out: PathBuf,
    /// Seconds into the flood [default: when there is most water]
    #[arg(long, value_name = "S", value_parser = super::options::seconds)]
    time: Option<f64>,
    /// One of the tour's stops, with its caption
    #[arg(long, value_name = "ID", conflicts_with = "time")]
    stop: Option<String>,
    /// Of the caption [default: the tour's first]
    #[arg(long, value_name = "L", requires = "stop")]
    language: Option<String>,
    /// Measures to build
    #[arg(long)]
    plan: Option<PathBuf>,
    /// Where the camera is, in map coordinates and metres of height
    #[arg(long, value_name = "X,Y,Z", value_parser = point, requires = "look_at", allow_hyphen_values = true)]
    eye: Option<DVec3>,
    #[arg(long, value_name = "X,Y,Z", value_parser = point, requires = "eye", allow_hyphen_values = true)]
    look_at: Option<DVec3>,
    /// A map of exactly the terrain, north up
    #[arg(long, conflicts_with = "eye")]
    top_down: bool,
    /// In pixels [default: 1280x720, or the terrain's shape with --top-down]
    #[arg(long, value_name = "WxH", value_parser = super::options::size)]
    size: Option<UVec2>,
    /// The left and the right eye side by side, each of --size
    #[arg(long)]
    stereo: bool,
    #[arg(long, value_parser = layers(), default_value = "scene")]
    // Spelled out, or clap would take the option itself for optional.
    layer: std::option::Option<Layer>,
    #[command(flatten)]
    style: Style,
    /// Add names, north and a scale, as every layer with a legend has
    #[arg(long)]
    labels: bool,
    /// Effects to leave out
    #[arg(long, value_enum, value_delimiter = ',', value_name = "EFFECTS")]
    without: Vec<Effect>,
    #[arg(long, value_enum, default_value = "high")]
    quality: Quality,
    /// How surfaces run between cells [default: the scenario's]
    #[arg(long, value_enum)]
    reconstruction: Option<Reconstruction>,
    /// Write triangles and times to this file
    #[arg(long, value_name = "JSON")]
    stats: Option<PathBuf>,
    #[command(flatten)]
    solver: SolverOptions,
}

fn point(text: &str) -> Result<DVec3, &'static str> {
    let parts: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let point = parts.and_then(|parts| parts.try_into().ok()).map(DVec3::from_array);
    point.filter(|point| point.is_finite()).ok_or("write three numbers, such as 120,80,45.5")
}

pub fn run(arguments: Arguments) -> Result<()> {
    let opened = Opened::new(arguments.scenario.as_deref())?;
    let (world, plan) = (&opened.world, opened.plan(arguments.plan.as_deref())?);
    if arguments.time.is_some_and(|time| time > world.duration) {
        return Err(Error::new(format!(
            "the flood ends at {} s. Choose a --time up to that",
            world.duration
        )));
    }
    if arguments.eye.is_some() && arguments.eye == arguments.look_at {
        return Err(Error::new("--eye and --look-at are the same point. Move one of them"));
    }
    if arguments.style.cutaway && world.sewer.is_none() {
        return Err(Error::new(
            "--cutaway shows a sewer, and the scenario has none. Give it a `sewer`",
        ));
    }
    let gpu = Gpu::headless()?;

    let session = arguments
        .stop
        .as_ref()
        .map(|id| at_stop(id, &arguments, &opened, plan.clone()))
        .transpose()?;
    let (scene, time) = match &session {
        Some(session) => (session.visit.scene.clone(), session.visit.playback.time),
        None => scene(&arguments, world, &plan.unwrap_or_default())?,
    };
    let (views, is_mask) =
        (views(&arguments, &scene.landscape, session.as_ref()), arguments.layer.is_none());
    let settings = Settings {
        is_mask,
        without: arguments.without.clone(),
        ..Settings::for_pictures(arguments.quality)
    };
    let has_legend = arguments.labels || scene.style.cutaway || scene.style.layer != Layer::Scene;
    let mut studio = Studio::new(&gpu, &scene, &views, settings)?;
    let picture = studio.take(&scene, &views, |interface, view| match &session {
        _ if is_mask => None,
        Some(session) => Some(interface.captions(session, view)),
        None => has_legend.then(|| interface.annotations(&scene, &view, time)),
    })?;
    atomic::write(&arguments.out, picture.to_png()?)?;
    if let Some(path) = &arguments.stats {
        atomic::write(path, format!("{:#}\n", studio.offscreen.measure(&scene, &views)?))?;
    }
    eprintln!("The flood at {time:.0} s is drawn in {}", arguments.out.display());
    Ok(())
}

/// Most of the way through it, when its flood has had time to come.
fn at_stop(
    id: &str,
    arguments: &Arguments,
    opened: &Opened,
    plan: Option<Plan>,
) -> Result<Session> {
    let (tour, language) = opened.needed_tour(arguments.language.as_deref())?;
    let (index, setup) = (
        tour.stop_named(id)?,
        Setup {
            tour: Some((tour.clone(), language)),
            filter: arguments.reconstruction,
            ..Setup::default()
        },
    );
    let mut session =
        Session::new(&opened.world, arguments.solver.means(&opened.world, false)?, setup)?;
    session.player.iter_mut().for_each(|player| player.enter(index, &mut session.visit));
    plan.into_iter().for_each(|plan| session.visit.begin_with(vec![plan]));
    let style = &mut session.visit.style;
    style.cutaway |= arguments.style.cutaway;
    style.layer = arguments.layer.filter(|&layer| layer != Layer::Scene).unwrap_or(style.layer);
    session.settle()?;
    session.step(0.75 * tour.stops[index].seconds(language));
    Ok(session)
}

fn scene(arguments: &Arguments, world: &Arc<World>, plan: &Plan) -> Result<(Scene, f64)> {
    let style = Style { layer: arguments.layer.unwrap_or_default(), ..arguments.style };
    // Buildings are marked by the whole event, once any time has passed.
    let has_marks = arguments.layer == Some(Layer::Scene)
        && !world.buildings.is_empty()
        && arguments.time != Some(0.0);
    let mut runs = Runs::new(world, &arguments.solver)?;
    if has_marks || style.layer == Layer::Difference {
        runs.get(&[], "Simulating", None)?;
    }
    let until = arguments.time.filter(|_| !has_marks && !style.layer.is_of_whole_event());
    let run = runs.get(&plan.measures, "Simulating", until)?;
    let without_measures = runs.known_baseline().and_then(|run| run.outcome.clone());
    // Not what the cache happens to know, so that a picture is always the same.
    let outcome = run.outcome.clone().filter(|_| until.is_none());
    let results = Results {
        outcome,
        other_plan: without_measures.clone(),
        without_measures,
        is_preview: false,
    };
    let time = arguments.time.unwrap_or_else(|| run.fullest_time());
    let mut stage = Stage::new(world, arguments.reconstruction.unwrap_or(world.reconstruction));
    Ok((
        Scene { seconds: time, ..stage.scene(&plan.measures, time, Some(&run), &results, style) },
        time,
    ))
}

fn views(arguments: &Arguments, landscape: &Landscape, session: Option<&Session>) -> Vec<View> {
    let (shape, world) = (landscape.relief.extent.size(), &landscape.world);
    let placed = |point: DVec3| world.map.to_metres(point.truncate()).extend(point.z - world.datum);
    let usual = if arguments.top_down {
        (shape * 1280.0 / shape.max_element()).ceil().as_uvec2()
    } else {
        UVec2::new(1280, 720)
    };
    let size = arguments.size.unwrap_or(usual);
    let view = match arguments.eye.zip(arguments.look_at) {
        Some((eye, target)) => View::looking_at(placed(eye), placed(target), size),
        None if arguments.top_down => View::top_down(landscape, size),
        None => session.map_or_else(
            || Orbit::overview(landscape, size, DVec2::splat(0.96)).view(landscape, size),
            |session| Camera::new(&session.visit, size).view(&session.visit),
        ),
    };
    if !arguments.stereo {
        return vec![view];
    }
    // From high up the town is a model on a table, seen with eyes as far apart as a giant's.
    let height = view.eye.z - landscape.on_ground(view.eye.truncate()).z;
    let apart = if arguments.top_down { 0.0 } else { EYES_APART * (height / 2.0).max(1.0) };
    [-0.5, 0.5]
        .map(|side| View { eye: view.eye + view.rotation * DVec3::X * side * apart, ..view })
        .to_vec()
}
