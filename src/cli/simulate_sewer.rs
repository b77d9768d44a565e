//! `floodwalk simulate network.inp`

use super::outputs;
use super::progress::Progress;
use crate::base::error::Result;
use crate::base::words::clock;
use crate::formats::atomic;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::sewer::{Flow, Network, Recording};
use crate::timeline::Volumes;
use serde_json::json;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

pub fn is_network(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("inp"))
}

pub fn open(path: &Path) -> Result<Network> {
    let network = Network::read(&Input::read(path)?, &Folder::containing(path))?;
    network.warning.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(network)
}

/// With `replay`, the tables are those of SWMM's own output.
pub fn run(path: &Path, replay: Option<&Path>, out: &Path) -> Result<()> {
    let network = Arc::new(open(path)?);
    atomic::prepare_folder(out)?;
    let (began, mut flow) = (Instant::now(), Flow::new(&network));
    let (initial, mut progress) =
        (flow.volume(), Progress::new("Simulating", network.settings.duration));
    let recording = match replay {
        Some(path) => Recording::read(&Input::read(path)?, &network)?,
        None => Recording::of(&mut flow, |time| progress.reach(time))?,
    };
    drop(progress);
    let seconds = began.elapsed().as_secs_f64();
    let volumes = Volumes {
        initial,
        inflow: flow.state.inflow,
        outflow: flow.state.outflow,
        remaining: flow.volume(),
    };
    let summary = json!({
        "version": 1,
        "backend": if replay.is_some() { "replay" } else { "cpu" },
        "nodes": network.nodes.len(),
        "links": network.links.len(),
        "steps": flow.steps,
        "cell_updates": 0,
        "solve_seconds": seconds,
        "resumed_from_s": 0.0,
        "flooded_area_m2": 0.0,
        "buildings_flooded": 0,
        "sandbags": 0,
        "volume_m3": outputs::ledger(volumes),
    });
    let _ = std::fs::remove_file(out.join("summary.json"));
    outputs::write_sewer(
        out,
        &network,
        recording.times.iter().copied().zip(recording.rows.iter().map(Vec::as_slice)),
    )?;
    atomic::write(&out.join("summary.json"), format!("{summary:#}\n"))?;
    eprintln!(
        "Simulated 100 %: {} of the sewer in {seconds:.2} s. Results are in {}",
        clock(network.settings.duration),
        out.display()
    );
    Ok(())
}
