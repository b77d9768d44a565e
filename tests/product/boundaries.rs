//! Where water enters and leaves real maps.

use crate::support::files::{polygons, rectangle};
use crate::support::{BACKENDS, Project, Results};

fn on_both(project: &Project, check: impl Fn(&Results)) {
    BACKENDS
        .iter()
        .for_each(|backend| check(&project.simulate("out", &format!("--backend {backend}"))));
}

#[test]
fn a_discharge_on_part_of_an_edge_enters_only_there() {
    let project = Project::new();
    project.grid(
        "terrain.asc",
        [30, 40],
        1.0,
        |_, y| if (18.0..22.0).contains(&y) { 5.0 } else { 0.0 },
    );
    project.scenario("boundaries: [(edge: West, from: 25, to: 32, kind: Discharge(Table([(0, 0), (20, 2)])))], duration: 30");
    on_both(&project, |results| {
        assert!((results.raster("final_depth").volume() - 40.0).abs() < 1e-3);
        assert_eq!(results.raster("max_depth").greatest(|_, y| y < 20.0), 0.0);
    });
}

#[test]
fn a_discharge_on_a_whole_edge_keeps_to_the_valley() {
    let project = Project::new();
    project.grid("terrain.asc", [30, 40], 2.0, |x, y| 0.2 * (y - 40.0).abs() - 0.01 * x);
    project.scenario("boundaries: [(edge: West, kind: Discharge(Constant(5))), (edge: East, kind: Open)], duration: 30");
    on_both(&project, |results| {
        assert_eq!(results.raster("max_depth").greatest(|_, y| (y - 40.0).abs() > 14.0), 0.0)
    });
}

#[test]
fn a_tide_on_part_of_an_edge_fills_and_empties_a_bay() {
    let project = Project::new();
    project.grid("terrain.asc", [16, 16], 4.0, |_, _| 100.0);
    project.write("tide.csv", "time_s,level_m\n0,100.5\n200,101\n400,101\n600,100.6\n");
    project.scenario(
        "initial_water: [Level(level: 100.5)], roughness: (manning: 0.1), duration: 900,
        boundaries: [(edge: North, from: 10, to: 50, kind: Level(Csv(\"tide.csv\")))]",
    );
    on_both(&project, |results| {
        assert!((results.raster("max_level").at(30.0, 5.0) - 101.0).abs() < 0.08);
        assert!((results.raster("final_depth").at(30.0, 5.0) - 0.6).abs() < 0.04);
    });
}

#[test]
fn an_open_edge_lets_water_out_and_none_in() {
    let project = Project::new();
    project.grid("terrain.asc", [20, 4], 1.0, |_, _| 0.0);
    project.scenario(
        "initial_water: [Level(level: 1)], boundaries: [(edge: East, kind: Open)], duration: 300",
    );
    on_both(&project, |results| {
        assert!(results.volume("inflow") == 0.0 && results.volume("final") < 4.0)
    });
}

#[test]
fn terrain_clipped_by_nodata_drains_or_holds_a_level_inside_an_area() {
    let project = Project::new();
    project.grid("terrain.asc", [40, 12], 2.0, |x, y| {
        if (4.0..76.0).contains(&x) && (4.0..20.0).contains(&y) { 5.0 - 0.01 * x } else { f64::NAN }
    });
    let with = |kind: &str| {
        project.scenario(&format!(
            "sources: [Inflow(area: Circle(center: (10, 12), radius: 4), discharge: Constant(2))], duration: 400,
            boundaries: [(area: Polygon([(70, 0), (80, 0), (80, 24), (70, 24)]), kind: {kind})]"
        ))
    };
    on_both(with("Open"), |results| {
        assert!(results.volume("final") < 200.0 && results.volume("outflow") > 600.0);
        assert!(results.volume("error").abs() < 1e-3);
    });
    on_both(with("Level(Constant(5.2))"), |results| {
        assert!((results.raster("final_depth").at(73.0, 11.0) - 0.93).abs() < 1e-3);
        assert!((results.raster("final_depth").at(51.0, 11.0) - 0.71).abs() < 0.05);
    });
    project.scenario("boundaries: [(edge: West, kind: Discharge(Constant(1)))], duration: 1");
    assert!(project.refusal("check scenario.ron").contains("an `area` inside the terrain"));
}

#[test]
fn rain_on_roofs_is_not_lost_and_infiltration_is_counted() {
    let project = Project::new();
    project.grid("terrain.asc", [20, 20], 2.0, |_, _| 0.0);
    project.write(
        "hall.geojson",
        polygons(&[(&rectangle(10.0, 10.0, 30.0, 30.0), serde_json::json!({}))]),
    );
    project.scenario(
        "buildings: (file: \"hall.geojson\"), duration: 600,
        sources: [Rain(mm_per_hour: Table([(0, 72), (500, 0)])), Infiltration(mm_per_hour: 18)]",
    );
    on_both(&project, |results| {
        assert!((results.volume("inflow") - 16.0).abs() < 1e-3, "{}", results.summary);
        assert!((results.volume("outflow") - 3.6).abs() < 1e-3);
    });
}
