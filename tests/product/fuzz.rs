//! Damaged files of every kind, under a memory cap. FUZZ_ROUNDS makes the search longer.

use crate::support::{PROGRAM, Project, shared};
use fastrand::Rng;
use std::process::Command;

const NASTY: [&str; 12] = [
    "NaN",
    "inf",
    "-1",
    "0",
    "1e308",
    "99999999999",
    "4294967295",
    "1e-300",
    "\"",
    "(",
    "[[[[",
    "\n",
];

fn damaged(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    let (mut bytes, is_text) = (bytes.to_vec(), !bytes.iter().take(200).any(|&byte| byte == 0));
    for _ in 0..random.usize(1..4) {
        // Most of a file's structure is at its start.
        let at = (bytes.len() as f64 * random.f64().powi(if is_text { 1 } else { 4 })) as usize;
        let end = |length: usize| (at + length).min(bytes.len());
        let word =
            bytes[at..].iter().take_while(|byte| byte.is_ascii_digit() || **byte == b'.').count();
        let (end, new) = match random.u32(..8) {
            0 => (bytes.len(), Vec::new()),
            1 => (end(random.usize(..30)), Vec::new()),
            2 => (end(1), vec![random.u8(..)]),
            _ if is_text => (end(word), NASTY[random.usize(..NASTY.len())].into()),
            _ => (
                end(4),
                [[0xff; 4], [0x7f, 0xff, 0xff, 0x7f], [0; 4], [0, 0, 1, 0]][random.usize(..4)]
                    .into(),
            ),
        };
        bytes.splice(at..end, new);
    }
    bytes
}

/// Returns what it said, unless it ended in any other way than by success or refusal.
fn check(project: &Project, file: &str) -> Result<String, String> {
    let mut command = Command::new("prlimit");
    let output = project
        .confine(&mut command)
        .args(["--as=2000000000", "--cpu=20", "--core=0", PROGRAM, "check", file])
        .env("RAYON_NUM_THREADS", "2")
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    if matches!(output.status.code(), Some(0 | 1)) {
        Ok(said)
    } else {
        Err(format!("{}: {said}", output.status))
    }
}

fn fuzz(project: &Project, checked: &str, victims: &[&str]) {
    let (rounds, mut faults) =
        (std::env::var("FUZZ_ROUNDS").map_or(12, |rounds| rounds.parse().unwrap()), Vec::new());
    assert!(!check(project, checked).unwrap().contains("error:"), "{:?}", check(project, checked));
    for victim in victims {
        let sound = std::fs::read(project.path(victim)).unwrap();
        for seed in 0..rounds {
            project.write(victim, damaged(&sound, &mut Rng::with_seed(seed)));
            faults.extend(
                check(project, checked)
                    .err()
                    .map(|fault| format!("{victim}, seed {seed}: {fault}")),
            );
        }
        project.write(victim, sound);
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_damage_to_a_text_file_ends_in_a_crash() {
    let (tour, street) = (crate::tours::small_tour(), crate::sewer::behind_a_wall());
    fuzz(&tour, "tour.ron", &["tour.ron", "scenario.ron", "terrain.asc", "houses.geojson"]);
    street
        .write("rain.csv", "Date;Time;mm\n31.05.2024;23:50;1,5\n01.06.2024;00:00;0\n")
        .write("house.obj", "o a\nv 5 5 10\nv 9 5 10\nv 9 9 14\nv 5 9 14\nf 1 2 3 -1\n");
    street.scenario("sewer: (file: \"network.inp\"), sources: [Rain(mm_per_hour: Csv(\"rain.csv\"))], buildings: (file: \"house.obj\"), duration: 9");
    fuzz(&street, "scenario.ron", &["network.inp", "rain.csv", "house.obj"]);
    street
        .write("a.xyz", "0 0 1\n2 0 1\n0 2 1\n2 2.7 3\n")
        .write("a1.csv", "x,y,z,h\n0,0,1,1\n2,0,1,1\n0,2,1,0\n");
    street.write(
        "scenario.ron",
        "Scenario(version: 1, terrain: (file: \"a.xyz\"), results: (file: \"a1.csv\"))",
    );
    fuzz(&street, "scenario.ron", &["a.xyz", "a1.csv"]);
}

#[test]
fn no_damage_to_a_painted_model_ends_in_a_crash() {
    let project = crate::models::painted_houses();
    for victims in [&["house.obj", "house.mtl", "a wall.png"][..], &["house.json"], &["house.gltf"]]
    {
        project.scenario(&format!("buildings: (file: \"{}\"), duration: 1", victims[0]));
        fuzz(&project, "scenario.ron", victims);
    }
}

#[test]
fn no_damage_to_a_real_file_ends_in_a_crash() {
    let Some(cases) = shared("cases") else { return };
    let (town, results) = (
        "terrain: (file: \"DEM_KRbig.tif\"), duration: 1, buildings: (file: \"#\")",
        "terrain: (cells: 5000), results: (file: \"#\")",
    );
    for (folder, fields, victims) in [
        (
            "gothenburg",
            town,
            &["buildings.shp", "buildings.dbf", "buildings.prj", "DEM_KRbig.tif"][..],
        ),
        ("gothenburg", town, &["buildings.gpkg"]),
        (
            "autzen",
            "terrain: (file: \"terrain_feet.tif\"), duration: 1, imagery: \"#\"",
            &["orthophoto.jpg", "orthophoto.jgw"],
        ),
        (
            "gis_files/city",
            "terrain: (file: \"flat.asc\"), duration: 1, buildings: (file: \"#\", at: (900, 900))",
            &["multi_lod.json"],
        ),
        (
            "gis_files/city",
            "terrain: (file: \"flat.asc\"), duration: 1, buildings: (file: \"#\", at: (900, 900))",
            &["house1-1.glb"],
        ),
        ("model_results/telemac", results, &["init_Fudaa_simplePrecision.ser"]),
        ("model_results/tuflow", results, &["regular_grid_scalar.dat", "regular_grid.2dm"]),
        ("model_results/hydro_as_2d", results, &["wspl.dat", "veloc.h5"]),
        ("model_results/hec_ras", results, &["temp.p01.hdf"]),
        ("model_results/sfincs", results, &["sfincs_map.nc"]),
        ("model_results/3di", results, &["results_3di.nc"]),
    ] {
        let project = Project::copy_of(&cases.join(folder));
        project.grid("flat.asc", [9, 9], 200.0, |_, _| 0.0).write(
            "scenario.ron",
            format!("Scenario(version: 1, {})", fields.replace('#', victims[0])),
        );
        fuzz(&project, "scenario.ron", victims);
    }
}

#[test]
fn huge_promises_and_deep_nesting_are_refused_by_name() {
    let project = crate::hamlet("");
    let sides = |side: &str| {
        format!("ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3")
    };
    for (file, text) in [
        ("houses.geojson", "[".repeat(500_000)),
        ("terrain.asc", sides("2000000")),
        ("terrain.asc", sides("19000")),
        ("scenario.ron", format!("Scenario(version: 1, terrain: (file: {}", "[".repeat(500_000))),
    ] {
        let said = check(project.write(file, text), "scenario.ron").unwrap();
        assert!(said.starts_with(&format!("error: {file}")), "{said}");
    }
}
