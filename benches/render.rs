//! Triangles, uploads, memory and time of the renderer, from `render --stats`.
//!
//!     cargo bench --bench render

#[path = "../tests/support/mod.rs"]
mod support;

use serde_json::Value;
use support::Project;
use support::files::write_geotiff;
use support::timing::peak_bytes;

const SIDE: f64 = 8192.0;

/// The same hills at any resolution, with lakes in their lowest parts.
fn hills(cells: u32) -> Project {
    let project = Project::new();
    let wave = |x: f64, y: f64, size: f64| {
        0.06 * size * (x / size + (y / size).sin()).sin() * (y / size * 1.3).cos()
    };
    write_geotiff(&project.path("terrain.tif"), [cells; 2], SIDE / f64::from(cells), |x, y| {
        [1500.0, 430.0, 120.0, 37.0].iter().map(|&size| wave(x, y, size)).sum()
    });
    project.write("scenario.ron", "Scenario(version: 1, terrain: (file: \"terrain.tif\"), initial_water: [Level(level: -75)], duration: 10)");
    project
}

fn statistics(project: &Project, options: &str) -> Value {
    project.run(&format!("render --out picture.png --stats stats.json {options}"), &[]);
    project.json("stats.json")
}

fn main() {
    let [fine, coarse] =
        [4096, 1024].map(|cells| statistics(&hills(cells), "scenario.ron --time 0"));
    let figure = |statistics: &Value, name: &str| statistics[name].as_f64().unwrap();
    let (triangles, cells) = (figure(&fine, "triangles"), 4096.0 * 4096.0);
    println!(
        "4096²: {triangles} triangles, {:.1} % of the full mesh, {:.2} times those at 1024²",
        50.0 * triangles / cells,
        triangles / figure(&coarse, "triangles")
    );
    println!(
        "  a water frame uploads {:.1} % of what the whole grid would take",
        100.0 * figure(&fine, "water_upload_bytes") / 2.0 / (16.0 * cells)
    );
    if let Some(bytes) =
        peak_bytes(hills(4473).command("render scenario.ron --time 0.1 --out picture.png", &[]))
    {
        println!(
            "20 million cells are simulated and drawn within {:.2} GiB",
            bytes / f64::from(1 << 30)
        );
    }

    let project = Project::new();
    for quality in ["low", "medium", "high"] {
        let town = statistics(&project, &format!("--time 1500 --quality {quality}"));
        println!(
            "Alderford, {quality}: {} triangles, {} draw calls, {:.0} ms: {}",
            town["triangles"],
            town["draw_calls"],
            figure(&town, "frame_ms"),
            town["passes_ms"]
        );
    }
}
