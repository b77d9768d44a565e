//! Resumed runs, previews and the cache.

use crate::hamlet;
use crate::support::files::{polygons, rectangle};
use crate::support::{BACKENDS, Project, in_project, shared};

const FAR_BAGS: &str = "Sandbags(line: [(150, 50), (156, 110)], height: 0.6)";

#[test]
fn a_resumed_run_equals_a_whole_one() {
    for backend in BACKENDS {
        let project = hamlet("sources: [Infiltration(mm_per_hour: 20)]");
        project.simulate("base", &format!("--backend {backend}"));
        let late_wall =
            "Wall(line: [(40, 50), (44, 110)], crest: AboveGround(0.5), built_at: 122.5)";
        for (measures, resumes) in [(FAR_BAGS, 60.0..150.0), (late_wall, 120.0..120.1)] {
            project.plan("plan.ron", measures);
            let whole = project.simulate("whole", &format!("--plan plan.ron --backend {backend}"));
            let resumed = project.simulate("resumed", "--plan plan.ron --from base");
            whole.assert_same_bits(&resumed);
            assert!(resumes.contains(&resumed.figure("resumed_from_s")), "{}", resumed.summary);
            assert!(resumed.figure("steps") < whole.figure("steps"));
        }
    }
}

#[test]
fn any_change_of_plan_resumes_exactly() {
    let plans = [
        FAR_BAGS,
        "",
        "Basin(area: Circle(center: (120, 80), radius: 15), depth: 1, built_at: 143), Breach(at: (70, 80), width: 9, starts_at: 101, takes: 30)",
        "Basin(area: Circle(center: (120, 80), radius: 15), depth: 1, built_at: 143), Breach(at: (70, 80), width: 9, starts_at: 171, takes: 0)",
        "Earthwork(line: [(0, 60), (30, 60)], width: 8, change: By(-1))",
        "Sandbags(line: [(20, 150), (60, 155)], height: 1)",
        "",
    ];
    for scheme in ["FiniteVolume", "PifWeno"] {
        let project = hamlet(&format!(
            "scheme: {scheme}, defences: [Wall(line: [(70, 40), (70, 120)], crest: AboveGround(0.4))]"
        ));
        project.simulate("chain", "");
        let mut resumed_from = Vec::new();
        for measures in plans {
            let whole = project.plan("plan.ron", measures).simulate("whole", "--plan plan.ron");
            let resumed = project.simulate("chain", "--plan plan.ron --from chain");
            whole.assert_same_bits(&resumed);
            resumed_from.push(resumed.figure("resumed_from_s"));
        }
        assert_eq!((resumed_from[4], resumed_from[6]), (0.0, 200.0), "{resumed_from:?}");
    }
}

#[test]
fn a_run_of_other_inputs_or_a_damaged_one_is_refused() {
    let project = hamlet("");
    project.simulate("base", "--backend cpu");
    project.simulate("quick", "--preview");
    assert!(project.refusal("simulate scenario.ron --out out --from quick").contains("no preview"));
    assert!(
        project
            .refusal("simulate scenario.ron --out out --from base --backend gpu")
            .contains("--backend cpu")
    );
    let mut bytes = std::fs::read(project.path("base/checkpoints.run")).unwrap();
    project.grid("terrain.asc", [100, 80], 2.0, |x, _| 12.0 - 0.01 * x);
    assert!(
        project.refusal("simulate scenario.ron --out out --from base").contains("other inputs")
    );
    bytes[5000] ^= 1;
    assert!(
        project
            .write("base/checkpoints.run", bytes)
            .refusal("simulate scenario.ron --out out --from base")
            .contains("damaged")
    );
}

#[test]
fn checkpoints_keep_within_the_memory_budget() {
    let project = hamlet("sources: [Rain(mm_per_hour: Constant(50))]");
    let bytes = |options| {
        std::fs::metadata(project.simulate("out", options).folder.join("checkpoints.run"))
            .unwrap()
            .len()
    };
    assert!(bytes("") > 2 << 20 && bytes("--memory 1") < (1 << 20) + 10_000);
}

#[test]
fn a_damaged_cache_is_computed_again() {
    let project = hamlet("");
    let first = project.render("--size 160x90 --quality low");
    let cached = project.path("cache/runs").read_dir().unwrap().next().unwrap().unwrap().path();
    let (bytes, written) =
        (std::fs::read(&cached).unwrap(), cached.metadata().unwrap().modified().unwrap());
    assert!(project.render("--size 160x90 --quality low").pixels == first.pixels);
    assert_eq!(cached.metadata().unwrap().modified().unwrap(), written);
    std::fs::write(&cached, &bytes[..bytes.len() / 2]).unwrap();
    assert!(project.render("--size 160x90 --quality low").pixels == first.pixels);
    assert!(std::fs::read(&cached).unwrap() == bytes);
}

#[test]
fn a_preview_is_near_the_full_run_for_a_twentieth_of_the_work() {
    for scenario in
        [Some(in_project("tours/alderford/scenario.ron")), shared("cases/merewether/scenario.ron")]
            .into_iter()
            .flatten()
    {
        let project = Project::new();
        let (preview, full) = (
            project.simulate_file(&scenario, "quick", "--preview"),
            project.simulate_file(&scenario, "full", ""),
        );
        assert!(preview.summary["preview"] == true && full.summary["preview"] == false);
        assert!(
            (preview.figure("flooded_area_m2") / full.figure("flooded_area_m2") - 1.0).abs() < 0.2
        );
        assert!(preview.figure("cell_updates") * 20.0 < full.figure("cell_updates"));
        if scenario.ends_with("alderford/scenario.ron") {
            assert!(full.table("buildings").len() >= 400);
            let school = full
                .table("gauges")
                .into_iter()
                .find(|row| row.0["id"] == "School" && row.number("time_s") == 1200.0);
            assert!(
                school.unwrap().number("depth_m") > 0.2,
                "the streets are under water by minute 20"
            );
        }
    }
}

/// A lake in the west, and whatever `fields` put between it and the east.
fn east_gets_wet(project: &Project, bed: impl Fn(f64) -> f64, fields: &str) -> [bool; 2] {
    project.grid("terrain.asc", [64, 48], 1.0, |x, _| bed(x));
    project.scenario(&format!("boundaries: [(edge: West, kind: Level(Table([(0, 0), (60, 0.6)])))], duration: 200, {fields}"));
    ["", "--preview"].map(|options| {
        project.simulate("out", options).raster("max_depth").greatest(|x, _| x > 49.0) > 0.0
    })
}

#[test]
fn a_preview_keeps_thin_things_shut_and_narrow_ways_open() {
    let project = Project::new();
    for shift in [0.0, 1.0, 2.0, 3.0, 4.0, 5.0] {
        let (x, y) = (28.0 + shift, 21.0 + shift);
        let wall = |from: f64, to: f64| {
            format!(
                "Wall(line: [({}, {from}), ({}, {to})], crest: Level(2)),",
                x + from / 5.0,
                x + to / 5.0
            )
        };
        assert_eq!(
            east_gets_wet(&project, |_| 0.0, &format!("defences: [{}]", wall(0.0, 48.0))),
            [false; 2]
        );
        assert_eq!(
            east_gets_wet(
                &project,
                |_| 0.0,
                &format!("defences: [{}{}]", wall(0.0, y), wall(y + 1.5, 48.0))
            ),
            [true; 2]
        );
        assert_eq!(
            east_gets_wet(&project, |at| if (x..x + 1.0).contains(&at) { 2.0 } else { 0.0 }, ""),
            [false; 2]
        );

        let rows = |blocks: &[[[f64; 2]; 4]]| {
            project.write(
                "rows.geojson",
                polygons(
                    &blocks
                        .iter()
                        .map(|block| (&block[..], serde_json::json!({})))
                        .collect::<Vec<_>>(),
                ),
            );
            east_gets_wet(&project, |_| 0.0, "buildings: (file: \"rows.geojson\")")
        };
        assert_eq!(rows(&[rectangle(x, 0.0, x + 1.0, 48.0)]), [false; 2]);
        assert_eq!(
            rows(&[rectangle(20.0, 0.0, 44.0, y), rectangle(20.0, y + 1.0, 44.0, 48.0)]),
            [true; 2]
        );
        // An alley between thin walls, with closed yards on both sides.
        let alley = [
            rectangle(20.0, 0.0, 21.0, y),
            rectangle(20.0, y - 1.0, 44.0, y),
            rectangle(20.0, y + 1.0, 44.0, y + 2.0),
            rectangle(20.0, y + 1.0, 21.0, 48.0),
        ];
        assert_eq!(rows(&alley), [true; 2], "shifted by {shift}");
    }
}
