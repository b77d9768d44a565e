//! `floodwalk render`

use super::options::{SolverOptions, open_plan, open_world};
use super::runs::Runs;
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::experience::{Layer, Orbit, Results, Scene, Stage, Style, View};
use crate::formats::atomic;
use crate::plan::Plan;
use crate::render::{Effect, Offscreen, Pace, Quality, Settings, Stretch};
use crate::scenario::{Reconstruction, World};
use crate::surface::Landscape;
use crate::ui::{Interface, Painter};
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
    if arguments.style.cutaway && world.sewer.is_none() {
        return Err(Error::new(
            "--cutaway shows a sewer, and the scenario has none. Give it a `sewer`",
        ));
    }
    let gpu = Gpu::headless()?;

    let scene = scene(&arguments, &world, &plan)?;
    let (time, views) = (scene.seconds, views(&arguments, &scene.landscape));
    let (pace, without) = (Pace::Fixed(arguments.quality), arguments.without.clone());
    let settings =
        Settings { format: Stretch::FORMAT, pace, is_mask: arguments.layer.is_none(), without };
    let mut offscreen = Offscreen::new(&gpu, &scene.landscape, &views, settings)?;
    offscreen.draw(&scene, &views)?;
    if arguments.labels || scene.style.cutaway || scene.style.layer != Layer::Scene {
        for (view, [_, bytes]) in views.iter().zip(&offscreen.targets) {
            let mut interface = Interface::new();
            let output = interface.annotations(&scene, view, time);
            Painter::new(&gpu, Stretch::FORMAT.remove_srgb_suffix()).paint(
                &interface.context,
                output,
                bytes,
                wgpu::LoadOp::Load,
            );
        }
    }
    atomic::write(&arguments.out, offscreen.picture()?.to_png()?)?;
    if let Some(path) = &arguments.stats {
        atomic::write(path, format!("{:#}\n", offscreen.measure(&scene, &views)?))?;
    }
    eprintln!("The flood at {time} s is drawn in {}", arguments.out.display());
    Ok(())
}

fn scene(arguments: &Arguments, world: &Arc<World>, plan: &Plan) -> Result<Scene> {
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
    Ok(Scene { seconds: time, ..stage.scene(&plan.measures, time, Some(&run), &results, style) })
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
