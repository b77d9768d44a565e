//! Options that several commands share.

use super::open::Opened;
use crate::base::error::Result;
use crate::formats::input::Input;
use crate::remote::{Address, Station, Token};
use crate::scenario::World;
use crate::solver::{BackendChoice, Engine};
use crate::timeline::{DEFAULT_BUDGET, Means};
use glam::UVec2;
use std::path::PathBuf;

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

    pub fn means(&self, world: &World, beside_display: bool) -> Result<Means> {
        let engine = Engine::choose(self.backend, self.threads(), &world.grid, beside_display)?;
        Ok(Means { engine, budget: self.budget(), cache_folder: Some(super::folders::cache()) })
    }
}

#[derive(clap::Args)]
pub struct TokenOption {
    /// A file with the secret that both machines share [default: FLOODWALK_TOKEN]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl TokenOption {
    pub fn token(&self) -> Result<Token> {
        let from_file = self
            .token_file
            .as_deref()
            .map(|path| Input::read(path).map(|input| input.text().into_owned()))
            .transpose()?;
        Token::new(from_file.or_else(|| std::env::var("FLOODWALK_TOKEN").ok()))
    }
}

#[derive(clap::Args)]
pub struct RemoteOptions {
    /// Solve on the machine that runs `floodwalk serve` at this address
    #[arg(long = "solver", value_name = "ADDRESS")]
    address: Option<String>,
    #[command(flatten)]
    token: TokenOption,
}

impl RemoteOptions {
    pub fn station(&self, opened: &Opened) -> Result<Option<Station>> {
        let station = |address: &String| {
            Station::new(
                Address(address.clone()),
                self.token.token()?,
                &opened.world,
                &opened.scenario,
                &opened.folder,
            )
        };
        // Results are replayed where they lie.
        self.address.as_ref().filter(|_| opened.world.replay.is_none()).map(station).transpose()
    }
}

pub fn size(text: &str) -> Result<UVec2, &'static str> {
    let size = text
        .split_once(['x', 'X'])
        .and_then(|(w, h)| Some(UVec2::new(w.parse().ok()?, h.parse().ok()?)));
    size.filter(|size| size.min_element() >= 1 && size.max_element() <= 8192)
        .ok_or("write two numbers from 1 to 8192, such as 1280x720")
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..1e9).contains(seconds))
        .ok_or("write a number of seconds, 0 or more")
}
