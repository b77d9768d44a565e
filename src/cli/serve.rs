//! `floodwalk serve`

use super::options::{SolverOptions, TokenOption};
use crate::base::error::Result;
use crate::remote::{self, Address, Limits};
use crate::solver::Engine;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk serve
  floodwalk serve --listen 0.0.0.0:7878 --token-file token.txt")]
pub struct Arguments {
    /// Any address but loopback needs a token
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7878")]
    listen: String,
    #[command(flatten)]
    token: TokenOption,
    /// Each has one job at a time, and --memory of its own
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = clap::value_parser!(u16).range(1..=1000))]
    max_stations: u16,
    #[arg(long, value_name = "N", default_value_t = 20_000_000)]
    max_cells: usize,
    /// The largest message, which is the one with a scenario's files
    #[arg(long, value_name = "MIB", default_value_t = 256, value_parser = clap::value_parser!(u16).range(1..=4096))]
    max_message: u16,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(
    Arguments { listen, token, max_stations, max_cells, max_message, solver }: Arguments,
) -> Result<()> {
    let limits = Limits {
        stations: max_stations.into(),
        cells: max_cells,
        message: usize::from(max_message) << 20,
        memory: solver.budget(),
    };
    remote::serve(&Address(listen), &token.token()?, limits, &|world, is_preview| {
        Engine::choose(solver.backend.for_run(is_preview), solver.threads(), &world.grid, false)
    })
}
