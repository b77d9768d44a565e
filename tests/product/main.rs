//! The product as users meet it: through its command line, its window and a real OpenXR runtime.

#[path = "../support/mod.rs"]
mod support;

mod accuracy;
mod barriers;
#[cfg(unix)]
mod batch;
mod boundaries;
mod briefing;
#[cfg(target_os = "linux")]
mod desktop;
#[cfg(target_os = "linux")]
mod fuzz;
mod gis;
mod inputs;
mod live;
mod look;
mod manual;
mod measures;
mod models;
mod outputs;
mod pictures;
mod properties;
mod remote;
mod replay;
mod resimulation;
mod sewer;
mod tours;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
#[path = "../xr/mod.rs"]
mod xr;

use support::Project;
use support::files::{polygons, rectangle};

/// 200 × 160 m, with a stream that rises from the west and runs past four houses.
fn hamlet(more_fields: &str) -> Project {
    let project = Project::new();
    project
        .grid("terrain.asc", [100, 80], 2.0, |x, y| 12.0 - 0.01 * x + 0.0004 * (y - 80.0).powi(2));
    let houses = [(90.0, 84.0), (130.0, 62.0), (160.0, 86.0), (100.0, 140.0)]
        .map(|(x, y)| rectangle(x, y, x + 12.0, y + 9.0));
    let named = houses.iter().zip(["mill", "inn", "forge", "chapel"]);
    project.write(
        "houses.geojson",
        polygons(
            &named
                .map(|(house, id)| (&house[..], serde_json::json!({"id": id, "people": 3})))
                .collect::<Vec<_>>(),
        ),
    );
    project.scenario(&format!(
        "buildings: (file: \"houses.geojson\", people_field: \"people\"), gauges: Points([(id: \"ford\", at: (151, 79))]),
        boundaries: [(edge: West, kind: Discharge(Table([(0, 0), (60, 25)]))), (edge: East, kind: Open)],
        duration: 200, output_interval: 5, {more_fields}"
    ));
    project
}

/// The bundled tours on cells twice as wide, which take an eighth of the time.
fn coarse_alderford() -> Project {
    let project = Project::copy_of(&support::in_project("tours/alderford"));
    let scenario = std::fs::read_to_string(project.path("scenario.ron")).unwrap();
    project.write(
        "scenario.ron",
        scenario.replace("\"terrain.tif\"", "\"terrain.tif\", cell_size: 4"),
    );
    project
}

/// Seeded, so that a failure comes back.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2026);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Default::default()
    }
}
