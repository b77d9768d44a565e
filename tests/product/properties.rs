//! What must hold on any terrain, and between backends.

use crate::support::cases::{CPU, CPU_WENO, GPU, GPU_WENO, Solver};
use crate::support::{BACKENDS, Project};
use crate::{hamlet, seeded};
use proptest::prelude::*;

fn stays_sound(solver: Solver, seed: u64) {
    let (project, mut random) = (Project::new(), fastrand::Rng::with_seed(seed));
    let (size, cell) =
        ([random.usize(3..45), random.usize(3..45)], [0.1, 1.0, 3.0, 30.0][random.usize(..4)]);
    let (slope, roughness, altitude) =
        (random.f64() * 0.4, random.f64().powi(2) * cell, random.f64() * 3000.0);
    project.grid("terrain.asc", size, cell, |x, y| {
        let mut here = fastrand::Rng::with_seed(seed ^ (x * 7919.0 + y * 104_729.0) as u64);
        if x.min(y) > 2.0 * cell && here.u8(..30) == 0 {
            f64::NAN
        } else {
            altitude + slope * x + roughness * here.f64()
        }
    });
    let kinds = [
        "Open".into(),
        "Wall".into(),
        format!("Level(Constant({}))", altitude + cell),
        format!("Discharge(Constant({}))", cell * cell),
    ];
    let mut kind = || kinds[random.usize(..4)].clone();
    let boundaries = format!(
        "(edge: West, kind: {}), (edge: South, kind: {}), (edge: East, kind: Open)",
        kind(),
        kind()
    );
    let fields = format!(
        "roughness: (manning: {}), boundaries: [{boundaries}], duration: {duration}, output_interval: {duration},
        initial_water: [Level(level: {}, area: Circle(center: ({cell}, {cell}), radius: {}))],
        sources: [Rain(mm_per_hour: Table([(0, {}), ({}, 0)])), Infiltration(mm_per_hour: {}),
            Inflow(area: Circle(center: ({cell}, {cell}), radius: {cell}), discharge: Constant({}))]",
        [0.0, 0.01, 0.1][random.usize(..3)],
        altitude + 4.0 * cell * random.f64(),
        12.0 * cell,
        random.u32(..300),
        8.0 * cell.sqrt(),
        random.u32(..100),
        random.f64() * cell * cell,
        duration = 15.0 * cell.sqrt(),
    );
    let results = solver.run(&project, &fields);
    for name in ["final_depth", "max_depth", "max_speed"] {
        assert!(
            results
                .raster(name)
                .values
                .iter()
                .all(|&value| value == -9999.0 || (value >= 0.0 && value.is_finite())),
            "{name}"
        );
    }
    let all = results.volume("initial") + results.volume("inflow");
    assert!(results.volume("error").abs() <= 1e-5 * all, "{}", results.summary["volume_m3"]);
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn depth_is_sound_and_the_ledger_closes_on_the_cpu(seed: u64, weno: bool) {
        stays_sound(if weno { CPU_WENO } else { CPU }, seed);
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn depth_is_sound_and_the_ledger_closes_on_the_gpu(seed: u64, weno: bool) {
        stays_sound(if weno { GPU_WENO } else { GPU }, seed);
    }
}

#[test]
fn the_backends_agree_on_wet_and_dry_ground() {
    for scheme in ["FiniteVolume", "PifWeno"] {
        let project = hamlet(&format!(
            "scheme: {scheme}, defences: [Sandbags(line: [(60, 50), (70, 110)], height: 0.3)],
            sources: [Rain(mm_per_hour: Table([(0, 0), (150, 90)])), Infiltration(mm_per_hour: 20)]"
        ));
        let [cpu, gpu] =
            BACKENDS.map(|backend| project.simulate(backend, &format!("--backend {backend}")));
        for name in ["final_depth", "max_depth"] {
            let reference = cpu.raster(name);
            let error = gpu.raster(name).error(|x, y| reference.at(x, y));
            assert!(error < 1e-3, "{scheme}, {name}: {error}");
        }
        assert_eq!(
            (&cpu.summary["backend"], &gpu.summary["backend"]),
            (&"cpu".into(), &"gpu".into())
        );
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for scheme in ["FiniteVolume", "PifWeno"] {
        let project = hamlet(&format!(
            "scheme: {scheme}, sources: [Rain(mm_per_hour: Table([(0, 0), (100, 50), (130, 0)])), Infiltration(mm_per_hour: 30)]"
        ));
        let finer = std::fs::read_to_string(project.path("scenario.ron"))
            .unwrap()
            .replace(".asc\"", ".asc\", cell_size: 1.0");
        project.write("scenario.ron", finer);
        let one = project.simulate("one", "--backend cpu --threads 1");
        for threads in [2, 7] {
            one.assert_same_bits(
                &project.simulate("many", &format!("--backend cpu --threads {threads}")),
            );
        }
    }
}

#[test]
fn dry_land_costs_no_updates() {
    let updates = |backend: &str, side: usize| {
        let project = Project::new();
        project.grid("terrain.asc", [side; 2], 2.0, |x, y| 0.05 * (x - 60.0).hypot(y - 60.0));
        project.scenario("sources: [Inflow(area: Circle(center: (60, 60), radius: 5), discharge: Constant(3))], duration: 40");
        project.simulate("out", &format!("--backend {backend}")).figure("cell_updates")
    };
    for backend in BACKENDS {
        assert_eq!(updates(backend, 100), updates(backend, 320));
    }
}

#[test]
fn tiles_go_back_to_sleep() {
    for backend in BACKENDS {
        let updates = |duration: u32| {
            let project = Project::new();
            project.grid("terrain.asc", [40; 2], 2.0, |_, _| 0.0);
            project.scenario(&format!("initial_water: [Level(level: 0.001)], sources: [Infiltration(mm_per_hour: 100)], duration: {duration}, output_interval: 20"));
            project.simulate("out", &format!("--backend {backend}")).figure("cell_updates")
        };
        assert_eq!(updates(200), updates(2000));
    }
}

#[test]
fn a_run_that_blows_up_says_when_and_where() {
    let project = Project::new();
    project.grid("terrain.asc", [4; 2], 1.0, |_, _| 0.0);
    project.scenario("sources: [Inflow(area: Circle(center: (1.5, 2.5), radius: 0.2), discharge: Constant(9e6))], duration: 60");
    for backend in BACKENDS {
        let message =
            project.refusal(&format!("simulate scenario.ron --out out --backend {backend}"));
        assert!(message.contains("blew up at 0.0") && message.contains("(1.5, 2.5)"), "{message}");
    }
}

/// The state of 9 million cells is 144 MB, and a software card binds at most 128 MiB.
#[test]
fn the_gpu_runs_a_grid_past_one_storage_binding() {
    let project = Project::new();
    project.grid("terrain.asc", [30; 2], 100.0, |x, y| 0.001 * (x + y));
    project.write(
        "scenario.ron",
        "Scenario(version: 1, terrain: (file: \"terrain.asc\", cell_size: 1.0), duration: 5, output_interval: 5,
        sources: [Inflow(area: Circle(center: (2990, 2990), radius: 3), discharge: Constant(2))])",
    );
    let depths = project.simulate("out", "--backend gpu").raster("final_depth");
    assert!((depths.volume() - 10.0).abs() < 1e-3 && depths.at(2990.0, 2990.0) > 0.01);
}
