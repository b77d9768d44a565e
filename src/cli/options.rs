//! Options and inputs that several commands share.

use crate::base::error::Result;
use crate::plan::Plan;
use crate::scenario::{self, World};
use crate::solver::{BackendChoice, Engine};
use crate::timeline::DEFAULT_BUDGET;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct SolverOptions {
    /// The hardware that solves
    #[arg(long, value_enum, default_value_t)]
    pub backend: BackendChoice,
    /// Threads of the CPU backend [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Memory for frames and checkpoints, in MiB
    #[arg(long, value_name = "MIB", default_value_t = (DEFAULT_BUDGET >> 20) as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    memory: u32,
}

impl SolverOptions {
    pub fn threads(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }

    pub fn budget(&self) -> usize {
        (self.memory as usize) << 20
    }

    pub fn engine(&self, world: &World, beside_display: bool) -> Result<Engine> {
        Engine::choose(self.backend, self.threads(), &world.grid, beside_display)
    }
}

/// Without a path, the bundled town.
pub fn open_world(path: Option<&Path>) -> Result<Arc<World>> {
    let world = path.map_or_else(scenario::load_bundled, scenario::load)?;
    world.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(Arc::new(world))
}

pub fn open_plan(path: Option<&Path>, world: &World) -> Result<Plan> {
    path.map_or_else(|| Ok(Plan::default()), |path| Plan::load(path, Some(world)))
}

fn folder(variable: &str, usual: Option<PathBuf>) -> PathBuf {
    let usual = || usual.unwrap_or_else(std::env::temp_dir).join("floodwalk");
    std::env::var_os(variable).map_or_else(usual, PathBuf::from)
}

pub fn cache_folder() -> PathBuf {
    folder("FLOODWALK_CACHE", dirs::cache_dir()).join("runs")
}

pub fn settings_folder() -> PathBuf {
    folder("FLOODWALK_CONFIG", dirs::config_dir())
}

pub fn data_folder() -> PathBuf {
    folder("FLOODWALK_DATA", dirs::data_dir())
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..1e9).contains(seconds))
        .ok_or("write a number of seconds, 0 or more")
}
