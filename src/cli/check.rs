//! `floodwalk check`

use super::open::{self, Opened};
use super::simulate_sewer;
use crate::base::error::Result;
use crate::base::words::{clock, count};
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::ron_file::RonFile;
use crate::plan::Plan;
use crate::tour::Tour;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk check town/tour.ron
  floodwalk check bags.ron --scenario town/scenario.ron")]
pub struct Arguments {
    /// A tour, a scenario, a plan or a SWMM network
    file: PathBuf,
    /// The scenario that a plan is for, to check where its measures lie
    #[arg(long)]
    scenario: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (input, folder) = (Input::read(&arguments.file)?, Folder::containing(&arguments.file));
    let findings = match RonFile::new(&input).kind() {
        _ if simulate_sewer::is_network(&arguments.file) => {
            let network = simulate_sewer::open(&arguments.file)?;
            let (nodes, links) = (
                count(network.nodes.len(), "node", "nodes"),
                count(network.links.len(), "link", "links"),
            );
            format!("{nodes}, {links}, {} long", clock(network.settings.duration))
        }
        Some("Plan") => {
            let world = arguments
                .scenario
                .as_deref()
                .map(|path| Opened::new(Some(path)).map(|opened| opened.world))
                .transpose()?;
            count(
                Plan::parse(&input, &folder, world.as_deref())?.measures.len(),
                "measure",
                "measures",
            )
        }
        Some("Tour") => {
            let (tour, mut problems) = Tour::load_leniently(&input, &folder, open::world)?;
            let [faults, warnings] = tour.review();
            warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
            problems.extend(faults);
            problems.finish()?;
            format!(
                "{} in {}, about {} long",
                count(tour.stops.len(), "stop", "stops"),
                tour.languages.join(", "),
                clock(tour.usual_seconds(0))
            )
        }
        _ => {
            let world = open::world(&input, &folder)?;
            let (grid, buildings) =
                (world.grid, count(world.buildings.len(), "building", "buildings"));
            let cells = format!("{} × {} cells of {:.2} m", grid.columns, grid.rows, grid.cell);
            format!("{cells} ({}), {buildings}, {} long", grid.bounds(), clock(world.duration))
        }
    };
    super::print(format!("{} is sound: {findings}\n", arguments.file.display()))
}
