//! The solver's speed and memory, as ratios within one run.
//!
//!     cargo bench --bench solver [-- --peers PYTHON]
//!
//! PYTHON is an interpreter that has anuga, itzi-core and rasterio.

#[path = "../tests/support/mod.rs"]
mod support;

use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use support::files::write_geotiff;
use support::timing::{best_in_turn, peak_bytes, seconds};
use support::{Project, shared};

/// Counted in the AVX2 machine code of the kernel's loops: a fused multiply-add is two, and any other arithmetic,
/// minimum, maximum or comparison is one.
const OPERATIONS_PER_UPDATE: f64 = 419.0;

fn main() {
    if let Some(scenario) = shared("cases/merewether/scenario.ron") {
        merewether(&scenario);
    }
    scaling();
    memory();
}

fn merewether(scenario: &Path) {
    let project = Project::new();
    let whole_process = |threads: usize| {
        seconds(|| {
            project.run(
                &format!("simulate --out out{threads} --backend cpu --threads {threads}"),
                &[scenario],
            )
        })
    };
    let ours = best_in_turn(5, [&|| whole_process(1), &|| whole_process(2)]);
    println!(
        "Merewether, whole process: {:.2} s on one thread, {:.2} s on two: {:.2} times",
        ours[0],
        ours[1],
        ours[0] / ours[1]
    );
    let updates = project.json("out1/summary.json")["cell_updates"].as_f64().unwrap();
    let share = updates / ours[0] * OPERATIONS_PER_UPDATE / arithmetic_peak();
    println!(
        "CPU: {:.0} and {:.0} million cell updates a second; one thread reaches {:.0} % of its peak",
        updates / ours[0] / 1e6,
        updates / ours[1] / 1e6,
        100.0 * share
    );

    let Some(python) = std::env::args().skip_while(|argument| argument != "--peers").nth(1) else {
        return;
    };
    let Some(script) = shared("peers/merewether.py") else { return };
    for (peer, threads) in [("itzi", 2), ("itzi", 1), ("anuga", 2), ("anuga", 1)] {
        let mut command = Command::new(&python);
        let output = command
            .arg(&script)
            .arg(peer)
            .env("OMP_NUM_THREADS", threads.to_string())
            .output()
            .unwrap();
        let line = String::from_utf8_lossy(&output.stdout).lines().last().unwrap_or("").to_owned();
        let theirs =
            serde_json::from_str::<serde_json::Value>(&line).expect("the peer failed")["seconds"]
                .as_f64()
                .unwrap();
        // The median of three runs straight after, since a peer's long run has no best case either.
        let mut beside = [(); 3].map(|()| whole_process(threads));
        beside.sort_by(f64::total_cmp);
        println!(
            "{peer}'s time loop on {threads}: {theirs:.1} s, against {:.2} s: {:.1} times",
            beside[1],
            theirs / beside[1]
        );
    }
}

/// Operations a second of one core, in independent fused multiply-adds.
fn arithmetic_peak() -> f64 {
    const ROUNDS: usize = 20_000_000;
    #[inline(always)]
    fn spin<S: Simd>(simd: S) -> f32 {
        let factor = f32x8::splat(simd, std::hint::black_box(0.5));
        let mut chains: [_; 12] = std::array::from_fn(|chain| f32x8::splat(simd, chain as f32));
        for _ in 0..ROUNDS {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, factor);
            }
        }
        chains.iter().map(|chain| chain[0]).sum()
    }
    let time = || {
        let began = Instant::now();
        std::hint::black_box(dispatch!(Level::new(), simd => spin(simd)));
        began.elapsed().as_secs_f64()
    };
    (ROUNDS * 12 * 8 * 2) as f64 / best_in_turn(5, [&time])[0]
}

/// A lake of `lake` cells a side sloshes in the corner of land of `land` cells a side.
fn lake(lake: u32, land: u32, duration: f64) -> Project {
    let (project, side) = (Project::new(), f64::from(lake));
    write_geotiff(&project.path("terrain.tif"), [land; 2], 1.0, |x, y| {
        if x.max(y) < side { 0.0 } else { 5.0 }
    });
    let fields = format!(
        "initial_water: [Level(level: 1), Level(level: 1.3, area: Circle(center: (70, 60), radius: 30))], duration: {duration}, output_interval: 10"
    );
    project.write(
        "scenario.ron",
        format!("Scenario(version: 1, terrain: (file: \"terrain.tif\"), {fields})"),
    );
    project
}

fn scaling() {
    let (small, roomy, large) =
        (lake(200, 283, 500.0), lake(200, 663, 500.0), lake(632, 700, 100.0));
    let solve = |project: &Project| {
        project.simulate("out", "--backend cpu --threads 1").figure("solve_seconds")
    };
    let [plain, dry, wet] =
        best_in_turn(3, [&|| solve(&small), &|| solve(&roomy), &|| solve(&large)]);
    let steps = |project: &Project| project.json("out/summary.json")["steps"].as_f64().unwrap();
    println!("Ten times the dry land adds {:.0} % of solve time", 100.0 * (dry / plain - 1.0));
    println!(
        "Ten times the wet cells cost {:.1} times as much a step",
        wet / steps(&large) / (plain / steps(&small))
    );

    let short = lake(200, 283, 30.0);
    let rate = |options| {
        let results = short.simulate("out", options);
        (
            results.figure("cell_updates") / results.figure("solve_seconds") / 1e6,
            results.summary["device"].clone(),
        )
    };
    rate("--backend gpu");
    for (rate, device) in ["--backend cpu", "--backend gpu"].map(rate) {
        println!("A lake on {device}: {rate:.1} million cell updates a second");
    }
}

fn memory() {
    let peak = |land: u32| {
        let project = lake(200, land, 1.0);
        peak_bytes(project.command("simulate scenario.ron --out out --backend cpu", &[]))
    };
    if let (Some(small), Some(large)) = (peak(1000), peak(3000)) {
        println!("Each further cell takes {:.0} bytes of the whole process", (large - small) / 8e6);
    }
}
