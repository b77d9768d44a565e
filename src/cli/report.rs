//! `floodwalk report`

use super::options::{SolverOptions, open_world};
use super::runs::Runs;
use crate::base::error::{Error, Problems, Result};
use crate::formats::atomic;
use crate::plan::Plan;
use crate::report::{self, Studied};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Example:
  floodwalk report town/scenario.ron --plan bags.ron --plan wall.ron --out briefing.html")]
pub struct Arguments {
    /// The scenario; without one, the bundled town
    scenario: Option<PathBuf>,
    /// A plan to compare with no measures; give it once for each
    #[arg(long = "plan", value_name = "PLAN")]
    plans: Vec<PathBuf>,
    #[arg(long, value_name = "HTML")]
    out: PathBuf,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (world, mut problems) = (open_world(arguments.scenario.as_deref())?, Problems::default());
    let plans: Vec<_> = arguments
        .plans
        .iter()
        .filter_map(|path| problems.keep(Plan::load(path, Some(&world))))
        .collect();
    problems.finish()?;
    atomic::prepare_folder(atomic::folder_of(&arguments.out))?;
    let mut runs = Runs::new(&world, &arguments.solver)?;
    let mut study = |(number, plan): (usize, Plan)| {
        let run = runs.get(
            &plan.measures,
            &format!("Simulating {} of {}", number + 1, arguments.plans.len() + 1),
            None,
        )?;
        let outcome =
            run.outcome.clone().ok_or_else(|| Error::new("the simulation stopped early"))?;
        Ok(Studied { plan, outcome, readings: run.readings.clone() })
    };
    let studied: Vec<_> = [Plan::named("No measures")]
        .into_iter()
        .chain(plans)
        .enumerate()
        .map(&mut study)
        .collect::<Result<_>>()?;
    atomic::write(&arguments.out, report::html(&world, &studied, runs.engine.name())?)?;
    eprintln!("The briefing is in {}", arguments.out.display());
    Ok(())
}
