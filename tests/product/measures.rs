//! What each kind of measure does to the water, and to the figures.

use crate::hamlet;
use crate::support::{BACKENDS, Project, Results};

/// A pond a metre deep, west of x = 30, on flat ground.
fn pond(bed: impl Fn(f64) -> f64, defences: &str) -> Project {
    let project = Project::new();
    project.grid("terrain.asc", [50, 20], 2.0, |x, _| bed(x));
    project.scenario(&format!(
        "initial_water: [Level(level: 1.0, area: Polygon([(0, 0), (30, 0), (30, 40), (0, 40)]))], defences: [{defences}],
        gauges: Points([(id: \"behind\", at: (45, 21))]), duration: 150, output_interval: 5"
    ));
    project
}

fn with_plan(project: &Project, measures: &str, options: &str) -> Results {
    project.plan("plan.ron", measures).simulate("out", &format!("--plan plan.ron {options}"))
}

fn first_water(results: &Results) -> Option<f64> {
    results
        .table("gauges")
        .iter()
        .find(|row| row.number("depth_m") > 0.0)
        .map(|row| row.number("time_s"))
}

#[test]
fn a_breach_opens_a_wall_a_levee_or_a_bank_of_the_terrain() {
    let bank = |x: f64| (2.0 - (x - 32.0).abs() / 2.0).max(0.0);
    for project in [
        pond(|_| 0.0, "Wall(line: [(30, 0), (30, 40)], crest: AboveGround(1.2))"),
        pond(|_| 0.0, "Earthwork(line: [(32, 0), (32, 40)], width: 6, change: By(1.3))"),
        pond(bank, ""),
    ] {
        assert_eq!(first_water(&project.simulate("out", "")), None);
        for options in ["--backend cpu", "--backend gpu", "--preview"] {
            let results = with_plan(
                &project,
                "Breach(at: (31, 20), width: 8, starts_at: 50, takes: 20)",
                options,
            );
            assert!(
                first_water(&results).is_some_and(|time| (55.0..=90.0).contains(&time)),
                "{options}: {:?}",
                first_water(&results)
            );
            assert!(results.volume("error").abs() < 1e-3);
        }
    }
}

#[test]
fn a_wall_holds_only_from_when_it_is_built() {
    let project = pond(|_| 0.0, "");
    let escaped = |built_at: f64, backend: &str| {
        let wall =
            format!("Wall(line: [(60, 0), (60, 40)], crest: Level(3), built_at: {built_at})");
        with_plan(&project, &wall, &format!("--backend {backend}"))
            .raster("final_depth")
            .at(90.0, 20.0)
    };
    for backend in BACKENDS {
        assert_eq!(escaped(2.0, backend), 0.0);
        assert!(escaped(22.0, backend) > 0.05);
    }
}

#[test]
fn a_thin_slanted_levee_has_no_gap_and_a_thin_trench_carries_water() {
    let levee = with_plan(
        &pond(|_| 0.0, ""),
        "Earthwork(line: [(33, 0), (41, 40)], width: 0.5, change: To(2.5))",
        "",
    );
    assert_eq!(first_water(&levee), None);
    let plateau = pond(|x| if (30.0..60.0).contains(&x) { 2.0 } else { 0.0 }, "");
    let trench =
        with_plan(&plateau, "Earthwork(line: [(28, 5), (62, 33)], width: 0.5, change: By(-2))", "");
    assert!(trench.raster("max_depth").at(63.0, 33.0) > 0.01);
}

#[test]
fn a_basin_dug_under_water_keeps_the_volume_and_the_highest_level() {
    let project = Project::new();
    project
        .grid("terrain.asc", [20, 20], 2.0, |_, _| 50.0)
        .scenario("initial_water: [Level(level: 50.2)], duration: 400");
    let results = with_plan(
        &project,
        "Basin(area: Circle(center: (20, 20), radius: 10), depth: 2, built_at: 30)",
        "",
    );
    assert!((results.raster("final_depth").volume() - 320.0).abs() < 1e-2);
    assert!(results.raster("final_depth").at(20.0, 20.0) > 0.8);
    assert!((results.raster("max_level").at(20.0, 20.0) - 50.2).abs() < 1e-3);
}

#[test]
fn sandbags_close_round_a_house_save_it_and_are_counted() {
    let project = hamlet(
        "impact: (sandbags: (bag: (0.5, 0.2, 0.1), base_per_height: 1, kg_per_bag: 10), damage_curve: Table([(0, 0), (10, 1)]))",
    );
    let without = project.simulate("without", "");
    let with = with_plan(
        &project,
        "Sandbags(line: [(89.5, 83.5), (102.5, 83.5), (102.5, 93.5), (89.5, 93.5), (89.5, 83.5)], height: 1.8)",
        "",
    );
    assert_eq!([&without, &with].map(|results| results.figure("buildings_flooded")), [3.0, 2.0]);
    assert_eq!([&without, &with].map(|results| results.figure("people_at_risk")), [9.0, 6.0]);
    // 46 m of a section that is 1.8 m high, 0.2 m wide on top and 1.8 m at the foot.
    assert!(
        (with.figure("sandbags") - 8280.0).abs() <= 1.0
            && (with.figure("sand_tonnes") - 82.8).abs() < 0.02
    );
    let mill = &without.table("buildings")[0];
    assert!(
        mill.number("max_depth_m") > 0.2
            && (mill.number("damage_fraction") - mill.number("max_depth_m") / 10.0).abs() < 1e-4
    );
    assert_eq!(with.table("buildings")[0].number("max_depth_m"), 0.0);
    assert_eq!(
        project.json("out/plan.geojson")["features"][0]["geometry"]["coordinates"][1],
        serde_json::json!([102.5, 83.5])
    );
}
