//! Files as people bring them, and what is said about bad ones.

use crate::hamlet;
use crate::support::files::ascii_grid;
use crate::support::{Project, shared};

#[test]
fn every_real_scenario_loads_unchanged() {
    let Some(cases) = shared("cases") else { return };
    let scenarios: Vec<_> = cases
        .read_dir()
        .unwrap()
        .map(|case| case.unwrap().path().join("scenario.ron"))
        .filter(|path| path.exists())
        .collect();
    assert!(scenarios.len() >= 4);
    for scenario in scenarios {
        assert!(Project::new().run("check", &[&scenario]).stderr.is_empty());
    }
}

#[test]
fn a_bad_scenario_gets_its_line_and_a_cure() {
    let project = Project::new();
    project
        .grid("terrain.asc", [10, 10], 1.0, |_, _| 0.0)
        .write("flow.csv", "time,q\n0,1\n60,lots\n")
        .write("broken.geojson", "{\n\"features\": [,\n");
    let inflow = |area: &str, discharge: &str| {
        format!("duration: 1, sources: [\nInflow(area: {area}, discharge: {discharge})]")
    };
    let circle = "Circle(center: (5, 5), radius: 2)";
    for (fields, place, cure) in [
        ("duraton: 5".into(), "scenario.ron:2:", "Did you mean `duration`?"),
        ("\nduration: -5".into(), "scenario.ron:3:", "above 0"),
        (
            "duration: 1,\nboundaries: [(edge: Nort, kind: Open)]".into(),
            "scenario.ron:3:",
            "Did you mean `North`?",
        ),
        ("duration: 1,\nroughness: (manning: 30)".into(), "scenario.ron:3:", "Strickler"),
        (
            "duration: 1,\nbuildings: (file: \"gone.geojson\")".into(),
            "scenario.ron:3: gone.geojson",
            "spelling",
        ),
        (
            "duration: 1, buildings: (file: \"broken.geojson\")".into(),
            "broken.geojson:2:",
            "Export it again",
        ),
        (
            "duration: 1,\ndefences: [\nSandbags(line: [(1, 1)], height: 1)]".into(),
            "scenario.ron:4:",
            "two or more",
        ),
        (
            inflow("Circle(center: (382265, 6354280), radius: 2)", "Constant(1)"),
            "scenario.ron:3:",
            "same coordinate system",
        ),
        (inflow(circle, "Csv(\"flow.csv\")"), "flow.csv:3:", "`lots`"),
        (inflow(circle, "Table([(5, 1), (2, 1)])"), "scenario.ron:3:", "Sort"),
        (inflow(circle, "Constant(NaN)"), "scenario.ron:3:", "0 or more"),
    ] {
        let message = project.scenario(&fields).refusal("simulate scenario.ron --out out");
        assert!(message.contains(place) && message.contains(cure), "{fields}: {message}");
    }
    assert!(!project.path("out").exists());
    let newer = project
        .write("scenario.ron", "Scenario(future: 1,\nversion: 2)")
        .refusal("check scenario.ron");
    assert!(newer.contains("scenario.ron:2:") && newer.contains("update Floodwalk"), "{newer}");
}

#[test]
fn check_reports_every_problem() {
    let project = hamlet(
        "\ninitial_water: [Depth(file: \"gone.tif\")],\ndefences: [Wall(line: [(900, 0), (990, 0)], crest: Level(1))]",
    );
    assert_eq!(project.refusal("check scenario.ron").lines().count(), 2);
    project.plan(
        "plan.ron",
        "Sandbags(line: [(0, 0), (1, 1)], height: -1),\nBreach(at: (0, 0), width: 0)",
    );
    let message = project.refusal("check plan.ron");
    assert!(message.contains("plan.ron:1:") && message.contains("plan.ron:2:"), "{message}");
}

#[test]
fn a_terrain_past_the_limit_is_refused_from_its_header_with_a_cell_size() {
    let project = Project::new();
    project
        .write(
            "terrain.asc",
            "ncols 15000\nnrows 15000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3",
        )
        .scenario("duration: 1");
    assert!(project.refusal("check scenario.ron").contains("Set cell_size: 5.0"));
}

#[test]
fn files_from_a_windows_spreadsheet_give_the_same_flood() {
    let project = hamlet(
        "sources: [Inflow(area: Circle(center: (100, 30), radius: 5), discharge: Csv(\"flow.csv\"))]",
    );
    let clean =
        project.write("flow.csv", "time_s,discharge_m3s\n0,0.5\n120,1.5\n").simulate("clean", "");
    let scenario =
        std::fs::read_to_string(project.path("scenario.ron")).unwrap().replace('\n', "\r\n");
    project.write(
        "scenario.ron",
        format!("\u{feff}{scenario}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    project.write(
        "flow.csv",
        b"Pegel M\xfchle\r\n\r\nZeit (min);Q (L/s)\r\n0;500,0\r\n2;1500,0\r\n;\r\n",
    );
    clean.assert_same_bits(&project.simulate("messy", ""));
}

#[test]
fn the_finest_of_several_terrains_wins_where_it_lies() {
    let project = Project::new();
    project
        .grid("region.asc", [20, 20], 30.0, |_, _| 10.0)
        .write("town.asc", ascii_grid([60, 60], [240.0; 2], 1.0, |_, _| 9.0));
    let depths = |more: &str| {
        let terrain = format!("terrain: (file: [\"town.asc\", \"region.asc\"], {more})");
        project.write(
            "scenario.ron",
            format!(
                "Scenario(version: 1, {terrain}, initial_water: [Level(level: 10.5)], duration: 1)"
            ),
        );
        project.simulate("out", "").raster("final_depth")
    };
    let whole = depths("cell_size: 10.0");
    assert_eq!((whole.columns, whole.at(270.0, 270.0), whole.at(100.0, 100.0)), (60, 1.5, 0.5));
    let town = depths("flood_area: Polygon([(220, 220), (320, 220), (320, 320), (220, 320)])");
    assert_eq!((town.columns, town.at(270.0, 270.0), town.at(225.0, 225.0)), (100, 1.5, 0.5));
}

#[test]
fn bad_usage_and_a_missing_display_have_their_own_exit_codes() {
    let project = hamlet("");
    assert_eq!(
        project.command("simulate scenario.ron", &[]).output().unwrap().status.code(),
        Some(2)
    );
    if cfg!(target_os = "linux") {
        assert!(project.refusal("play scenario.ron --desktop").contains("no display"));
        let without_runtime = project
            .command("play scenario.ron --xr", &[])
            .env("XR_RUNTIME_JSON", project.path("none.json"))
            .output()
            .unwrap();
        assert!(
            without_runtime.status.code() == Some(1)
                && String::from_utf8_lossy(&without_runtime.stderr).contains("OpenXR")
        );
    }
}
