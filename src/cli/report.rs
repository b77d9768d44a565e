//! `floodwalk report`

use super::open::Opened;
use super::options::SolverOptions;
use super::runs::Runs;
use super::solving;
use crate::base::error::{Error, Problems, Result};
use crate::formats::atomic;
use crate::plan::Plan;
use crate::report::{self, Studied};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  floodwalk report town/scenario.ron --plan bags.ron --plan wall.ron --out briefing.html
  floodwalk report town/scenario.ron --run results/* --out briefing.html")]
pub struct Arguments {
    /// The scenario; without one, the bundled town
    scenario: Option<PathBuf>,
    /// A plan to compare with no measures; give it once for each
    #[arg(long = "plan", value_name = "PLAN")]
    plans: Vec<PathBuf>,
    /// The --out folders of finished runs to compare, which are not computed again
    #[arg(long = "run", value_name = "DIR", num_args = 1..)]
    runs: Vec<PathBuf>,
    #[arg(long, value_name = "HTML")]
    out: PathBuf,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (world, mut problems) =
        (Opened::new(arguments.scenario.as_deref())?.world, Problems::default());
    let plans: Vec<_> = arguments
        .plans
        .iter()
        .filter_map(|path| problems.keep(Plan::load(path, Some(&world))))
        .collect();
    let finished: Vec<_> = arguments
        .runs
        .iter()
        .filter_map(|folder| problems.keep(solving::finished_run(folder, &world)))
        .collect();
    problems.finish()?;
    atomic::prepare_folder(atomic::folder_of(&arguments.out))?;
    let mut runs = Runs::new(&world, &arguments.solver)?;
    finished
        .iter()
        .filter(|(_, run)| run.measures.is_empty())
        .for_each(|(_, run)| runs.adopt_baseline(run));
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
    let mut studied: Vec<_> = [Plan::named("No measures")]
        .into_iter()
        .chain(plans)
        .enumerate()
        .map(&mut study)
        .collect::<Result<_>>()?;
    for (name, run) in finished.into_iter().filter(|(_, run)| !run.measures.is_empty()) {
        let plan = Plan { name, measures: run.measures.to_vec() };
        studied.extend(run.outcome.clone().map(|outcome| Studied {
            plan,
            outcome,
            readings: run.readings.clone(),
        }));
    }
    atomic::write(&arguments.out, report::html(&world, &studied, runs.engine.name())?)?;
    eprintln!("The briefing is in {}", arguments.out.display());
    Ok(())
}
