//! What `simulate` writes.

use crate::hamlet;
use crate::support::Project;
use crate::support::files::{ascii_grid, polygons, rectangle};

#[test]
fn dry_ground_is_zero_in_depth_and_nodata_in_level_and_arrival() {
    let results = hamlet("").simulate("out", "");
    let at = |x, y| {
        ["max_depth", "max_speed", "final_depth", "max_level", "arrival_time"]
            .map(|name| results.raster(name).at(x, y))
    };
    assert_eq!(at(101.0, 5.0), [0.0, 0.0, 0.0, -9999.0, -9999.0]);
    let [depth, speed, last, level, arrival] = at(151.0, 79.0);
    assert!(depth >= last && last > 0.1 && speed > 0.3 && (level - depth - 10.4904).abs() < 1e-3);

    let gauge = results.table("gauges");
    assert_eq!(
        (gauge.len(), gauge[0].number("time_s"), gauge[40].number("time_s")),
        (41, 0.0, 200.0)
    );
    assert!((gauge[40].number("depth_m") - last).abs() < 1e-5 && gauge[40].number("u_ms") > 0.3);
    let first_wet = gauge.iter().find(|row| row.number("depth_m") > 0.05).unwrap().number("time_s");
    assert!(arrival <= first_wet && arrival > first_wet - 5.0);
    let flooded = results.raster("max_depth").values.iter().filter(|&&depth| depth > 0.05).count();
    assert_eq!(results.figure("flooded_area_m2"), 4.0 * flooded as f64);
}

#[test]
fn rasters_lie_where_the_terrain_does_and_names_stay_text() {
    let project = Project::new();
    project.write("terrain.asc", ascii_grid([10, 5], [382_000.0, 6_354_000.0], 2.0, |_, _| 1.0));
    project.write(
        "houses.geojson",
        polygons(&[(
            &rectangle(382_004.0, 6_354_002.0, 382_008.0, 6_354_006.0),
            serde_json::json!({"id": "=1+1, \"x\""}),
        )]),
    );
    let results = project
        .scenario(
            "buildings: (file: \"houses.geojson\"), duration: 0.3, output_interval: 0.1,
        gauges: Points([(id: \"@SUM(A1)\", at: (382001, 6354001))])",
        )
        .simulate("out", "");
    assert_eq!(results.raster("max_depth").north_west, [382_000.0, 6_354_010.0]);
    assert_eq!(results.table("buildings")[0].0["id"], "'=1+1, \"x\"");
    let gauge = results.table("gauges");
    assert_eq!(
        (gauge.len(), gauge[3].0["time_s"].as_str(), gauge[3].0["id"].as_str()),
        (4, "0.3", "'@SUM(A1)")
    );
}
