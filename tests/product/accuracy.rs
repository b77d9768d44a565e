//! The limits of docs/validation.md. The runs that take minutes on a software GPU are left to
//! `cargo bench --bench validation`, which holds them to the same limits.

use crate::support::cases::{self, CPU, CPU_WENO, Finding, GPU, GPU_WENO, Solver};
use crate::support::measured::RealCase;

fn holds(case: fn(Solver) -> Finding, solvers: &[Solver], limit: f64) {
    for &solver in solvers {
        let error = case(solver).error;
        assert!(
            error <= limit,
            "{} on the {}: {error} is above {limit}",
            solver.scheme,
            solver.backend
        );
    }
}

#[test]
fn dam_breaks() {
    for case in [cases::stoker, cases::ritter] {
        holds(case, &[CPU, GPU], 0.004);
        holds(case, &[CPU_WENO, GPU_WENO], 0.015);
    }
}

#[test]
fn steady_flow_over_a_bump_with_a_shock() {
    holds(cases::bump, &[CPU, GPU, CPU_WENO], 0.01);
}

#[test]
fn macdonalds_channel_with_friction() {
    holds(cases::macdonald, &[CPU, GPU, CPU_WENO, GPU_WENO], 0.01);
}

#[test]
fn thackers_bowl() {
    holds(cases::thacker, &[CPU, GPU], 0.03);
}

#[test]
fn a_mountain_lake_stays_at_rest() {
    holds(cases::lake_at_rest, &[CPU, GPU, CPU_WENO, GPU_WENO], 0.001);
}

#[test]
fn rain_on_mountain_slopes() {
    holds(cases::rain_on_slopes, &[CPU, GPU], 0.03);
}

#[test]
fn a_closed_basin_keeps_its_volume() {
    holds(cases::closed_basin, &[CPU, GPU, CPU_WENO, GPU_WENO], 1e-5);
}

#[test]
fn smooth_flow_converges_at_second_order() {
    for solver in [CPU, GPU, CPU_WENO] {
        let order = cases::order(solver);
        assert!(order > 1.8, "{} on the {}: {order}", solver.scheme, solver.backend);
    }
}

#[test]
fn weno_keeps_a_smooth_wave_better() {
    let [usual, weno] = [CPU, CPU_WENO].map(|solver| cases::standing_wave(solver).error);
    assert!(weno < usual, "{weno} against {usual}");
}

#[test]
fn merewether() {
    let Some(case) = RealCase::run("merewether", CPU) else { return };
    let error = case.level_error("observed_peak_levels.csv", "peak_level_m");
    assert!(error <= 0.16, "{error}");
    assert!((case.results.volume("inflow") / 19_700.0 - 1.0).abs() < 1e-5);
    assert!(case.results.volume("error").abs() < 1e-4 * 19_700.0);
    assert!(case.results.raster("max_depth").keys.contains(&32756));
}

#[test]
fn malpasset() {
    let Some(case) = RealCase::run("malpasset", CPU) else { return };
    let [marks, gauges] = ["police_high_water_marks.csv", "physical_model_gauges.csv"]
        .map(|file| case.level_error(file, "max_water_level_m"));
    assert!(
        marks <= 3.7 && gauges <= 4.07 && case.travel_error() <= 0.1,
        "{marks}, {gauges}, {}",
        case.travel_error()
    );
}

#[test]
fn the_flume_with_a_building() {
    let Some(case) = RealCase::run("isolated_building", CPU) else { return };
    assert!(case.flume_error() < 0.03, "{}", case.flume_error());
}

#[test]
fn rain_on_a_city_does_not_collapse_the_step() {
    let Some(case) = RealCase::run("newcastle_rain", CPU) else { return };
    assert!(case.step_ratio(7200.0) > 0.5, "{}", case.step_ratio(7200.0));
    assert!(case.results.volume("error").abs() < 1e-5 * case.results.volume("inflow"));
}
