//! `floodwalk check`

use super::options::open_world;
use super::simulate_sewer;
use crate::base::error::Result;
use crate::base::words::{clock, count};
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use crate::plan::Plan;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scenario or a plan
    file: PathBuf,
    /// The scenario that a plan is for, to check where its measures lie
    #[arg(long)]
    scenario: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let input = Input::read(&arguments.file)?;
    let findings = if simulate_sewer::is_network(&arguments.file) {
        let network = simulate_sewer::open(&arguments.file)?;
        format!(
            "{}, {}, {} long",
            count(network.nodes.len(), "node", "nodes"),
            count(network.links.len(), "link", "links"),
            clock(network.settings.duration)
        )
    } else if RonFile::new(&input).kind() == Some("Plan") {
        let world = arguments.scenario.as_deref().map(|path| open_world(Some(path))).transpose()?;
        count(Plan::parse(&input, world.as_deref())?.measures.len(), "measure", "measures")
    } else {
        let world = open_world(Some(&arguments.file))?;
        let (grid, buildings) = (world.grid, count(world.buildings.len(), "building", "buildings"));
        let cells = format!("{} × {} cells of {:.2} m", grid.columns, grid.rows, grid.cell);
        format!("{cells} ({}), {buildings}, {} long", grid.bounds(), clock(world.duration))
    };
    println!("{} is sound: {findings}", arguments.file.display());
    Ok(())
}
