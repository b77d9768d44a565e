//! `floodwalk simulate`

use super::options::{SolverOptions, open_plan, open_world};
use super::{outputs, progress, signal, simulate_sewer};
use crate::base::error::{Error, Result};
use crate::base::words::{clock, count, grouped};
use crate::formats::atomic;
use crate::plan::{Plan, Works, to_geojson};
use crate::scenario::World;
use crate::solver::{BackendChoice, Engine};
use crate::timeline::{Keep, Outcome, Run, Simulation, Stamp};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

const CHECKPOINTS: &str = "checkpoints.run";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk simulate town/scenario.ron --out base
  floodwalk simulate town/scenario.ron --plan bags.ron --from base --out bags")]
pub struct Arguments {
    /// The scenario, or a SWMM network to run alone; without one, the bundled town
    scenario: Option<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Measures to build
    #[arg(long)]
    plan: Option<PathBuf>,
    /// An earlier run of this scenario, to resume from where the plans cannot yet differ
    #[arg(long, value_name = "DIR")]
    from: Option<PathBuf>,
    /// A quick answer from a coarser grid
    #[arg(long)]
    preview: bool,
    /// With a SWMM network: write the tables from this output of SWMM's instead
    #[arg(long, value_name = "OUT")]
    replay: Option<PathBuf>,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    signal::catch();
    let is_for_surface = arguments.plan.is_some() || arguments.from.is_some() || arguments.preview;
    match arguments.scenario.as_deref().filter(|path| simulate_sewer::is_network(path)) {
        Some(path) if is_for_surface => {
            return Err(Error::in_file(
                path,
                "--plan, --from and --preview need a scenario. Name this file in one, as its `sewer`",
            ));
        }
        Some(path) => {
            return simulate_sewer::run(path, arguments.replay.as_deref(), &arguments.out);
        }
        None if arguments.replay.is_some() => {
            return Err(Error::new("--replay goes with a SWMM network. Name its .inp file"));
        }
        None => {}
    }
    let world = open_world(arguments.scenario.as_deref())?;
    let plan = open_plan(arguments.plan.as_deref(), &world)?;
    let earlier =
        arguments.from.as_deref().map(|folder| earlier_run(folder, &world)).transpose()?;
    let engine = engine(&arguments, &world, earlier.as_ref().map(|(_, stamp)| stamp))?;
    atomic::prepare_folder(&arguments.out)?;

    let (began, keep) =
        (Instant::now(), Keep { frames: 0, checkpoints: arguments.solver.budget() });
    let mut simulation = if arguments.preview {
        Simulation::preview(&world, &plan.measures, &engine, keep)?
    } else {
        let earlier = Vec::from_iter(earlier.map(|(run, _)| Arc::new(run)));
        Simulation::full(&world, &plan.measures, &engine, &earlier, keep)?
    };
    let outcome = progress::finish(&mut simulation, "Simulating", world.duration)?;
    let seconds = began.elapsed().as_secs_f64();

    let mut summary = summary(&world, &plan, &simulation, &outcome);
    (summary["backend"], summary["device"]) = (engine.name().into(), engine.device().into());
    summary["solve_seconds"] = seconds.into();
    let Simulation { run, .. } = simulation;
    engine.install(|| write_results(&arguments.out, &world, &plan, &run, &outcome, &engine))?;
    atomic::write(&arguments.out.join("summary.json"), format!("{summary:#}\n"))?;
    eprintln!(
        "{} 100 %: {} in {seconds:.2} s on the {}. {} m² and {} flooded, volume error {:.1e}. Results are in {}",
        if arguments.preview { "Preview" } else { "Simulated" },
        clock(world.duration),
        engine.name().to_uppercase(),
        grouped(outcome.flooded_area as u64),
        count(outcome.buildings_flooded(), "building", "buildings"),
        outcome.volumes.relative_error(),
        arguments.out.display(),
    );
    Ok(())
}

fn earlier_run(folder: &Path, world: &Arc<World>) -> Result<(Run, Stamp)> {
    if !folder.join(CHECKPOINTS).exists() {
        let cure = "Give --from the --out folder of a finished run that was no preview";
        return Err(Error::in_file(folder, format!("has no {CHECKPOINTS}. {cure}")));
    }
    Run::load(&folder.join(CHECKPOINTS), world)
}

/// A resumed run equals a whole one only on the backend that began it.
fn engine(arguments: &Arguments, world: &World, earlier: Option<&Stamp>) -> Result<Engine> {
    let earlier = earlier.filter(|_| !arguments.preview);
    let choice = match (arguments.solver.backend, earlier) {
        (BackendChoice::Auto, Some(stamp)) if stamp.backend == "gpu" => BackendChoice::Gpu,
        (BackendChoice::Auto, Some(_)) => BackendChoice::Cpu,
        (BackendChoice::Auto, None) if arguments.preview => BackendChoice::Cpu,
        (choice, _) => choice,
    };
    let engine = Engine::choose(choice, arguments.solver.threads(), &world.grid, false)?;
    match earlier {
        Some(stamp) if stamp.backend != engine.name() => Err(Error::new(format!(
            "the run in --from was computed with --backend {}. Use that backend, or leave out --from",
            stamp.backend
        ))),
        Some(stamp) if stamp.device != engine.device() => {
            eprintln!(
                "warning: --from was computed on other hardware ({}), so the last digits may differ",
                stamp.device
            );
            Ok(engine)
        }
        _ => Ok(engine),
    }
}

fn write_results(
    folder: &Path,
    world: &Arc<World>,
    plan: &Plan,
    run: &Run,
    outcome: &Outcome,
    engine: &Engine,
) -> Result<()> {
    // The summary goes first and comes back last, so a folder that has one is a whole run.
    for stale in ["summary.json", CHECKPOINTS, "plan.geojson", "sewer_nodes.csv", "sewer_links.csv"]
    {
        let _ = std::fs::remove_file(folder.join(stale));
    }
    let description =
        if run.is_preview() { "Floodwalk preview, from a coarse grid" } else { "Floodwalk" };
    let save = || {
        if run.is_preview() {
            Ok(())
        } else {
            run.save(&folder.join(CHECKPOINTS), &Stamp::new(world, engine))
        }
    };
    let (saved, drawn) =
        rayon::join(save, || outputs::write_rasters(folder, world, outcome, description));
    saved.and(drawn)?;
    atomic::write(
        &folder.join("gauges.csv"),
        outputs::gauges_csv(world, &Works::new(world, &plan.measures), run),
    )?;
    atomic::write(&folder.join("buildings.csv"), outputs::buildings_csv(world, outcome))?;
    if let Some(sewer) = &world.sewer {
        let rows: Vec<_> = match &sewer.recording {
            Some(recording) => recording
                .times
                .iter()
                .copied()
                .zip(recording.rows.iter().map(Vec::as_slice))
                .collect(),
            None => (0..)
                .zip(&run.readings)
                .map(|(output, row)| (world.output_time(output), &row[world.gauges.len()..]))
                .collect(),
        };
        outputs::write_sewer(folder, &sewer.network, rows.iter().copied())?;
    }
    if !plan.measures.is_empty() {
        atomic::write(&folder.join("plan.geojson"), to_geojson(plan, world))?;
    }
    Ok(())
}

fn summary(
    world: &World,
    plan: &Plan,
    simulation: &Simulation,
    outcome: &Outcome,
) -> serde_json::Value {
    json!({
        "version": 1,
        "scenario": world.name,
        "plan": (!plan.measures.is_empty()).then_some(&plan.name),
        "preview": simulation.run.is_preview(),
        "scheme": format!("{:?}", simulation.scheme()),
        "cell_size_m": simulation.cell_size(),
        "steps": simulation.steps,
        "cell_updates": simulation.cell_updates,
        "resumed_from_s": simulation.resumed_from,
        "flooded_area_m2": outcome.flooded_area,
        "buildings_flooded": outcome.buildings_flooded(),
        "people_at_risk": outcome.people_at_risk(world),
        "damaged_area_m2": outcome.damaged_area(world),
        "damage_cost": world.impact.value_per_m2.map(|value| value * outcome.damaged_area(world)),
        "sandbags": outcome.cost.bags,
        "sand_tonnes": outcome.cost.sand_tonnes,
        "person_hours": outcome.cost.person_hours,
        "volume_m3": outputs::ledger(outcome.volumes),
    })
}
