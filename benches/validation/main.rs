//! Runs every validation case on both backends, and writes docs/validation.md and its plots.
//!
//!     cargo bench --bench validation

#[path = "../../tests/support/mod.rs"]
mod support;

mod plot;

use std::process::ExitCode;
use support::cases::{self, CPU, CPU_WENO, Finding, GPU, GPU_WENO, Solver};
use support::in_project;
use support::measured::RealCase;

const SOLVERS: [Solver; 4] = [CPU, GPU, CPU_WENO, GPU_WENO];

#[derive(Default)]
struct Table {
    rows: String,
    misses: Vec<String>,
}

fn percent(share: f64) -> String {
    format!("{:.2} %", 100.0 * share)
}

fn metres(length: f64) -> String {
    format!("{length:.3} m")
}

fn tiny(value: f64) -> String {
    format!("{value:.0e}")
}

fn plain(value: f64) -> String {
    format!("{value:.2}")
}

impl Table {
    /// `limits` are those of the two schemes. A solver without a figure was not run.
    fn add(
        &mut self,
        case: &str,
        limits: [Option<f64>; 2],
        figures: [Option<f64>; 4],
        show: fn(f64) -> String,
    ) {
        let mut shown_limits: Vec<_> = limits.into_iter().flatten().map(show).collect();
        shown_limits.dedup();
        let cells = figures.map(|figure| figure.map_or("not run".into(), show)).join(" | ");
        let row = format!("| {case} | {} | {cells} |\n", shown_limits.join(" / "));
        print!("{row}");
        self.rows += &row;
        let is_over = |(index, figure): (usize, &Option<f64>)| {
            figure
                .zip(limits[index / 2])
                .is_some_and(|(figure, limit)| figure.is_nan() || figure > limit)
        };
        self.misses.extend(figures.iter().enumerate().any(is_over).then(|| case.to_owned()));
    }
}

fn exact_cases(table: &mut Table) -> String {
    type Case = (&'static str, fn(Solver) -> Finding, [Option<f64>; 2], fn(f64) -> String);
    let all: [Case; 9] = [
        ("Stoker's dam break, 400 cells", cases::stoker, [Some(0.004), Some(0.015)], percent),
        ("Ritter's dam break, 400 cells", cases::ritter, [Some(0.004), Some(0.015)], percent),
        ("Bump with a shock, 200 cells", cases::bump, [Some(0.01); 2], percent),
        ("MacDonald's channel, 200 cells", cases::macdonald, [Some(0.01); 2], percent),
        ("Thacker's bowl, 200², three periods", cases::thacker, [Some(0.03), None], percent),
        (
            "Rain on mountain slopes of 2 to 30 %",
            cases::rain_on_slopes,
            [Some(0.03), None],
            percent,
        ),
        ("Standing wave of 16 cells, five periods", cases::standing_wave, [None; 2], percent),
        (
            "Lake with islands at 3,000 m, metres moved in 10 minutes",
            cases::lake_at_rest,
            [Some(1e-3); 2],
            tiny,
        ),
        ("Volume in a closed basin, from the rasters", cases::closed_basin, [Some(1e-5); 2], tiny),
    ];
    let mut plots = Vec::new();
    for (name, case, limits, show) in all {
        let findings = SOLVERS.map(case);
        table.add(name, limits, findings.each_ref().map(|finding| Some(finding.error)), show);
        plots.extend(
            (!findings[0].profile.is_empty())
                .then(|| plot::panel(name, &findings[0].profile, &findings[2].profile)),
        );
    }
    table.add(
        "Order of convergence on a smooth hump",
        [None; 2],
        SOLVERS.map(|solver| Some(cases::order(solver))),
        plain,
    );
    plot::sheet(&plots)
}

type Figure<'a> = &'a dyn Fn(&RealCase) -> f64;

/// `count` says how many of the solvers run the case, the CPU's first.
fn real(name: &str, count: usize) -> impl Fn(Figure) -> [Option<f64>; 4] {
    let runs = [0, 2, 1, 3]
        .map(|rank| (rank < count).then(|| SOLVERS[[0, 2, 1, 3][rank]]))
        .map(|solver| RealCase::run(name, solver?));
    move |measure| runs.each_ref().map(|run| run.as_ref().map(measure))
}

fn real_cases(table: &mut Table) {
    let merewether = real("merewether", 3);
    let marks = merewether(&|case| case.level_error("observed_peak_levels.csv", "peak_level_m"));
    table.add("Merewether, 5 field marks, RMSE", [Some(0.16), None], marks, metres);
    let volume =
        merewether(&|case| (case.results.volume("error") / case.results.volume("inflow")).abs());
    table.add("Merewether, volume error over inflow", [Some(1e-4); 2], volume, tiny);
    let malpasset = real("malpasset", 3);
    let levels = |file| malpasset(&|case| case.level_error(file, "max_water_level_m"));
    table.add(
        "Malpasset, 17 police marks, RMSE",
        [Some(3.7), None],
        levels("police_high_water_marks.csv"),
        metres,
    );
    table.add(
        "Malpasset, 9 gauges, RMSE",
        [Some(4.07), None],
        levels("physical_model_gauges.csv"),
        metres,
    );
    table.add(
        "Malpasset, the worse of two travel times",
        [Some(0.1), None],
        malpasset(&RealCase::travel_error),
        percent,
    );
    table.add(
        "Flume with a building, 6 gauges, RMSE of depth",
        [None; 2],
        real("isolated_building", 3)(&RealCase::flume_error),
        metres,
    );
    table.add(
        "Rain on Newcastle, mean step over still water's",
        [None; 2],
        real("newcastle_rain", 2)(&|case| case.step_ratio(7200.0)),
        plain,
    );
}

fn main() -> ExitCode {
    let mut table = Table::default();
    let plots = exact_cases(&mut table);
    real_cases(&mut table);
    std::fs::write(in_project("docs/images/validation.svg"), plots).unwrap();
    std::fs::write(
        in_project("docs/validation.md"),
        include_str!("page.md").replace("ROWS\n", &table.rows),
    )
    .unwrap();
    table.misses.iter().for_each(|case| eprintln!("over its limit: {case}"));
    ExitCode::from(u8::from(!table.misses.is_empty()))
}
