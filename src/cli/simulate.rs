//! `floodwalk simulate`

use super::open::Opened;
use super::options::{RemoteOptions, SolverOptions};
use super::solving::{self, CHECKPOINTS, Solved, Task, UNFINISHED};
use super::{outputs, signal, simulate_sewer};
use crate::base::error::{Error, Result};
use crate::base::words::{clock, count, grouped};
use crate::formats::atomic;
use crate::plan::{Plan, Works, to_geojson};
use crate::scenario::World;
use crate::solver::Engine;
use crate::timeline::{Job, Outcome};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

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
    #[command(flatten)]
    remote: RemoteOptions,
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
    let opened = Opened::new(arguments.scenario.as_deref())?;
    let (world, plan) =
        (&opened.world, opened.plan(arguments.plan.as_deref())?.unwrap_or_default());
    let earlier =
        arguments.from.as_deref().map(|folder| solving::earlier_run(folder, world)).transpose()?;
    let (station, job) = (
        arguments.remote.station(&opened)?,
        Job { measures: plan.measures.as_slice().into(), is_preview: arguments.preview },
    );
    atomic::prepare_folder(&arguments.out)?;

    let (began, task) =
        (Instant::now(), Task { world, job, options: &arguments.solver, out: &arguments.out });
    let remote = station.map(|station| task.elsewhere(station)).transpose()?.flatten();
    let solved = remote.map_or_else(|| task.here(earlier), Ok)?;
    let (seconds, outcome) = (
        began.elapsed().as_secs_f64(),
        solved.run.outcome.as_ref().ok_or_else(|| Error::new("the simulation stopped early"))?,
    );
    let summary = summary(world, &plan, &solved, outcome, seconds);
    Engine::cpu(arguments.solver.threads())?
        .install(|| write_results(&arguments.out, world, &plan, &solved, outcome))?;
    atomic::write(&arguments.out.join("summary.json"), format!("{summary:#}\n"))?;
    let _ = std::fs::remove_file(arguments.out.join(UNFINISHED));
    eprintln!(
        "{} 100 %: {} in {seconds:.2} s on the {}. {} m² and {} flooded, volume error {:.1e}. Results are in {}",
        if arguments.preview { "Preview" } else { "Simulated" },
        clock(world.duration),
        solved.stamp.backend.to_uppercase(),
        grouped(outcome.flooded_area as u64),
        count(outcome.buildings_flooded(), "building", "buildings"),
        outcome.volumes.relative_error(),
        arguments.out.display(),
    );
    Ok(())
}

fn write_results(
    folder: &Path,
    world: &Arc<World>,
    plan: &Plan,
    Solved { run, stamp, .. }: &Solved,
    outcome: &Outcome,
) -> Result<()> {
    // The summary goes first and comes back last, so a folder that has one is a whole run.
    for stale in ["summary.json", CHECKPOINTS, "plan.geojson", "sewer_nodes.csv", "sewer_links.csv"]
    {
        let _ = std::fs::remove_file(folder.join(stale));
    }
    let description =
        if run.is_preview() { "Floodwalk preview, from a coarse grid" } else { "Floodwalk" };
    let save = || {
        if run.is_preview() { Ok(()) } else { run.save(&folder.join(CHECKPOINTS), stamp) }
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
    Solved { run, effort, stamp, is_remote }: &Solved,
    outcome: &Outcome,
    seconds: f64,
) -> serde_json::Value {
    json!({
        "version": 1,
        "scenario": world.name,
        "plan": (!plan.measures.is_empty()).then_some(&plan.name),
        "preview": run.is_preview(),
        "backend": if world.replay.is_some() { "replay" } else { &stamp.backend },
        "replay_of": world.replay.as_ref().map(|replay| &replay.model),
        "device": stamp.device,
        "remote": is_remote,
        "scheme": effort.scheme,
        "cell_size_m": effort.cell_size_m,
        "steps": effort.steps,
        "cell_updates": effort.cell_updates,
        "solve_seconds": seconds,
        "resumed_from_s": effort.resumed_from_s,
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
