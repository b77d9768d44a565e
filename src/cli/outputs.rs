//! The files that `simulate` writes.

use crate::base::error::Result;
use crate::formats::{atomic, geotiff, table::text_cell};
use crate::plan::Works;
use crate::scenario::World;
use crate::sewer::Network;
use crate::timeline::{Outcome, Peak, Run, Volumes};
use rayon::prelude::*;
use std::fmt::Write;
use std::path::Path;

pub fn write_rasters(
    folder: &Path,
    world: &World,
    outcome: &Outcome,
    description: &str,
) -> Result<()> {
    type Value<'a> = &'a (dyn Fn(Peak) -> f32 + Sync);
    let level =
        |peak: Peak| peak.level().map_or(f32::NAN, |level| (world.datum + f64::from(level)) as f32);
    let rasters: [(&str, Value); 5] = [
        ("max_depth.tif", &|peak| peak.depth),
        ("max_level.tif", &level),
        ("max_speed.tif", &|peak| peak.speed),
        ("arrival_time.tif", &|peak| peak.arrival().unwrap_or(f32::NAN)),
        ("final_depth.tif", &|peak| peak.final_depth),
    ];
    rasters.par_iter().try_for_each(|(name, value)| {
        let mut values = outcome.peaks.dense(|planes| value(planes.into()));
        let holes = values.iter_mut().zip(&world.terrain).filter(|(_, ground)| ground.is_nan());
        holes.for_each(|(value, _)| *value = f32::NAN);
        atomic::write(
            &folder.join(name),
            geotiff::encode(&world.grid, &world.map, &values, description)?,
        )
    })
}

pub fn gauges_csv(world: &World, works: &Works, run: &Run) -> String {
    let mut text = String::from("time_s,id,level_m,depth_m,u_ms,v_ms\n");
    let ground_at = |time: f64| {
        let surface = works.surface_at(time);
        world
            .gauges
            .iter()
            .map(|gauge| world.datum + f64::from(surface[gauge.cell]))
            .collect::<Vec<_>>()
    };
    let (mut ground, mut changes) = (ground_at(0.0), works.changes().into_iter().peekable());
    for (output, readings) in run.readings.iter().enumerate() {
        let time = world.output_time(output);
        if let Some(change) = std::iter::from_fn(|| changes.next_if(|&change| change < time)).last()
        {
            ground = ground_at(change);
        }
        for ((gauge, [depth, u, v]), ground) in
            world.gauges.iter().zip(readings.iter()).zip(&ground)
        {
            let level = Some(ground + f64::from(*depth)).filter(|level| !level.is_nan());
            let level = level.map_or(String::new(), |level| format!("{level:.6}"));
            let _ =
                writeln!(text, "{time},{},{level},{depth:.6},{u:.6},{v:.6}", text_cell(&gauge.id));
        }
    }
    text
}

pub fn buildings_csv(world: &World, outcome: &Outcome) -> String {
    let mut text = String::from("id,max_depth_m,arrival_time_s,damage_fraction\n");
    for (building, harm) in world.buildings.iter().zip(&outcome.buildings) {
        let arrival = harm.arrival.map_or(String::new(), |time| format!("{time:.2}"));
        let _ = writeln!(
            text,
            "{},{:.4},{arrival},{:.4}",
            text_cell(&building.id),
            harm.depth,
            harm.damage
        );
    }
    text
}

pub fn ledger(volumes: Volumes) -> serde_json::Value {
    let mut ledger = serde_json::json!(volumes);
    ledger["error"] = volumes.error().into();
    ledger
}

pub fn write_sewer<'a>(
    folder: &Path,
    network: &Network,
    rows: impl Iterator<Item = (f64, &'a [[f32; 3]])> + Clone,
) -> Result<()> {
    atomic::write_with(&folder.join("sewer_nodes.csv"), |file| {
        writeln!(file, "time_s,id,head_m,overflow_m3s")?;
        for (time, readings) in rows.clone() {
            for (node, [depth, overflow, _]) in network.nodes.iter().zip(readings) {
                writeln!(
                    file,
                    "{time},{},{:.5},{overflow:.7}",
                    text_cell(&node.id),
                    node.invert + f64::from(*depth)
                )?;
            }
        }
        Ok(())
    })?;
    atomic::write_with(&folder.join("sewer_links.csv"), |file| {
        writeln!(file, "time_s,id,flow_m3s,depth_m")?;
        for (time, readings) in rows {
            for (link, [flow, depth, _]) in
                network.links.iter().zip(&readings[network.nodes.len()..])
            {
                writeln!(file, "{time},{},{flow:.7},{depth:.5}", text_cell(&link.id))?;
            }
        }
        Ok(())
    })
}
