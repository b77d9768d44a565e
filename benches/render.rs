//! Triangles, uploads, memory and time of the renderer, from `render --stats`.
//!
//!     cargo bench --bench render

#[path = "../tests/support/mod.rs"]
mod support;

use serde_json::Value;
use support::files::write_geotiff;
use support::timing::{best_in_turn, peak_bytes};
use support::{Project, shared};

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

    alderford();
    cutaway();
}

fn milliseconds(project: &Project, options: &str) -> f64 {
    statistics(project, options)["frame_ms"].as_f64().unwrap()
}

fn alderford() {
    let project = Project::new();
    let frame = |name: &str, options: &str| {
        let town = statistics(&project, &format!("--time 1500 {options}"));
        println!(
            "Alderford, {name}: {} triangles, {} draw calls, {} ms: {}",
            town["triangles"], town["draw_calls"], town["frame_ms"], town["passes_ms"]
        );
        town["frame_ms"].as_f64().unwrap()
    };
    let [low, medium, high] =
        ["low", "medium", "high"].map(|quality| frame(quality, &format!("--quality {quality}")));
    frame("high, in the street", "--eye 470,359,43.4 --look-at 560,366,42.8");
    println!("  low costs {:.2} and medium {:.2} of high", low / high, medium / high);
    let stereo = milliseconds(&project, "--time 1500 --stereo --quality medium");
    println!("  stereo costs {:.2} of one view", stereo / medium);
}

fn cutaway() {
    let Some(folder) = shared("cases/bellinge") else { return };
    let (project, [terrain, network]) = (
        Project::new(),
        ["terrain_utm32.tif", "network_made_up_storm.inp"].map(|name| folder.join(name)),
    );
    project.write("scenario.ron", format!("Scenario(version: 1, terrain: (file: {terrain:?}, cell_size: 10), sewer: (file: {network:?}), duration: 1800)"));
    let frame =
        |option: &str| milliseconds(&project, &format!("scenario.ron --time 1200 {option}"));
    let [cut, plain] = best_in_turn(2, [&|| frame("--cutaway"), &|| frame("")]);
    println!("Bellinge's cutaway adds {:.0} % to a frame", 100.0 * (cut / plain - 1.0));
}
