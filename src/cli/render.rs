//! `floodwalk render`

use super::options::{SolverOptions, open_plan, open_world};
use super::runs::Runs;
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::experience::{Layer, Orbit, Results, Scene, Stage, View};
use crate::formats::atomic;
use crate::render::{Look, Offscreen, Quality};
use crate::scenario::Reconstruction;
use crate::surface::Landscape;
use glam::{DVec2, DVec3, UVec2};
use std::path::PathBuf;

const EYES_APART: f64 = 0.064;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum LayerChoice {
    /// The water as it would look
    Scene,
    /// White where water is drawn, black elsewhere
    WaterMask,
    /// Where the plan makes the greatest depth better or worse
    Difference,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk render --time 1500 --out town.png
  floodwalk render town/scenario.ron --plan bags.ron --top-down --layer difference --out map.png")]
pub struct Arguments {
    /// The scenario; without one, the bundled town
    scenario: Option<PathBuf>,
    #[arg(long, value_name = "PNG")]
    out: PathBuf,
    /// Seconds into the flood [default: when there is most water]
    #[arg(long, value_name = "S", value_parser = super::options::seconds)]
    time: Option<f64>,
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
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<UVec2>,
    /// The left and the right eye side by side, each of --size
    #[arg(long)]
    stereo: bool,
    #[arg(long, value_enum, default_value = "scene")]
    layer: LayerChoice,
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

fn size(text: &str) -> Result<UVec2, &'static str> {
    let size = text
        .split_once(['x', 'X'])
        .and_then(|(w, h)| Some(UVec2::new(w.parse().ok()?, h.parse().ok()?)));
    size.filter(|size| size.min_element() >= 1 && size.max_element() <= 8192)
        .ok_or("write two numbers from 1 to 8192, such as 1280x720")
}

pub fn run(arguments: Arguments) -> Result<()> {
    let world = open_world(arguments.scenario.as_deref())?;
    let plan = open_plan(arguments.plan.as_deref(), &world)?;
    if arguments.time.is_some_and(|time| time > world.duration) {
        return Err(Error::new(format!(
            "the flood ends at {} s. Choose a --time up to that",
            world.duration
        )));
    }
    if arguments.eye.is_some() && arguments.eye == arguments.look_at {
        return Err(Error::new("--eye and --look-at are the same point. Move one of them"));
    }
    let gpu = Gpu::headless()?;

    let compares = arguments.layer == LayerChoice::Difference;
    let mut runs = Runs::new(&world, &arguments.solver)?;
    if compares {
        runs.get(&[], "Simulating without the plan", None)?;
    }
    // Buildings are marked by the whole event, so only a picture without them can stop early.
    let needs_end =
        compares || (arguments.layer == LayerChoice::Scene && !world.buildings.is_empty());
    let until = arguments.time.filter(|&time| time == 0.0 || !needs_end).filter(|_| !compares);
    let run = runs.get(&plan.measures, "Simulating", until)?;
    if needs_end && until.is_none() {
        runs.get(&[], "Simulating without the plan", None)?;
    }
    let without_measures = runs.known_baseline().and_then(|run| run.outcome.clone());
    let results = Results {
        outcome: run.outcome.clone(),
        other_plan: without_measures.clone(),
        without_measures,
        is_preview: false,
    };

    let mut stage = Stage::new(&world, arguments.reconstruction.unwrap_or(world.reconstruction));
    let (time, layer) = (
        arguments.time.unwrap_or_else(|| run.fullest_time()),
        if compares { Layer::Difference } else { Layer::Scene },
    );
    let scene = stage.scene(&plan.measures, time, Some(&run), &results, layer);
    let scene = Scene { seconds: time, ..scene };
    let views = views(&arguments, &scene.landscape);
    let look =
        if arguments.layer == LayerChoice::WaterMask { Look::WaterMask } else { Look::Scene };
    let mut offscreen = Offscreen::new(
        &gpu,
        &scene.landscape,
        views[0].size,
        views.len(),
        arguments.quality,
        look,
    )?;
    atomic::write(&arguments.out, offscreen.picture(&scene, &views)?.to_png()?)?;
    if let Some(path) = &arguments.stats {
        atomic::write(path, format!("{:#}\n", offscreen.measure(&scene, &views)?))?;
    }
    eprintln!("The flood at {time} s is drawn in {}", arguments.out.display());
    Ok(())
}

fn views(arguments: &Arguments, landscape: &Landscape) -> Vec<View> {
    let (shape, datum) = (landscape.relief.extent.size(), DVec3::Z * landscape.world.datum);
    let usual = if arguments.top_down {
        (shape * 1280.0 / shape.max_element()).ceil().as_uvec2()
    } else {
        UVec2::new(1280, 720)
    };
    let size = arguments.size.unwrap_or(usual);
    let view = match arguments.eye.zip(arguments.look_at) {
        Some((eye, target)) => View::looking_at(eye - datum, target - datum, size),
        None if arguments.top_down => View::top_down(landscape, size),
        None => Orbit::overview(landscape, size, DVec2::splat(0.96)).view(landscape, size),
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
