//! Surfaces must not mislead: no climbing, diving or leaking, and no cracks.

use crate::hamlet;
use crate::support::Project;
use crate::support::files::{Picture, ascii_grid, is_accent, is_water, is_white, polygons};
use glam::{DVec2, dvec2};

const MASK: &str = "--top-down --layer water-mask --size 600x600";
const MIDDLE: DVec2 = dvec2(101.3, 98.2);

/// 200 m square, on a 5 m grid.
fn square(bed: impl Fn(f64, f64) -> f64, fields: &str) -> Project {
    let project = Project::new();
    project.grid("terrain.asc", [40; 2], 5.0, bed).scenario(fields);
    project
}

fn assert_mask(mask: &Picture, must_be_wet: impl Fn(DVec2) -> Option<bool>) {
    let wrong: Vec<_> = mask
        .on_map(200.0)
        .filter(|&(x, y, pixel)| must_be_wet(dvec2(x, y)).is_some_and(|wet| wet != is_white(pixel)))
        .collect();
    assert!(wrong.is_empty(), "{} pixels are wrong, such as {:?}", wrong.len(), wrong[0]);
}

/// How far a point is outside a square turned by 0.4 rad, and that square's corners.
fn turned_square(half: f64) -> (impl Fn(DVec2) -> f64, [DVec2; 4]) {
    let turn = DVec2::from_angle(0.4);
    let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
        .map(|corner| MIDDLE + turn.rotate(DVec2::from(corner) * half));
    (
        move |point: DVec2| {
            DVec2::from_angle(-0.4).rotate(point - MIDDLE).abs().max_element() - half
        },
        corners,
    )
}

fn ring_wall(crest: f64) -> (impl Fn(DVec2) -> f64, Project) {
    let (outside_by, corners) = turned_square(40.0);
    let line: String =
        [0, 1, 2, 3, 0].map(|n| format!("({}, {}),", corners[n].x, corners[n].y)).concat();
    let fields = format!(
        "defences: [Wall(line: [{line}], crest: Level({crest}))], roughness: (manning: 0.1), duration: 900,
        boundaries: [(edge: West, kind: Level(Table([(0, 0), (500, 1)])))]"
    );
    (outside_by, square(|_, _| 0.0, &fields))
}

#[test]
fn each_eye_sees_nearly_what_a_single_view_does() {
    let project = crate::hamlet("");
    let [single, both] = ["", "--stereo"]
        .map(|option| project.render(&format!("--time 150 --size 240x160 {option}")));
    let [left, right] = both.halves();
    assert!(left.share_unlike(&single) < 0.15 && right.share_unlike(&single) < 0.15);
    assert!(left.share_unlike(&right) > 0.001);
}

#[test]
fn a_round_lake_has_its_shore_within_half_a_cell() {
    let bowl = square(
        |x, y| dvec2(x, y).distance_squared(MIDDLE) / 1800.0,
        "initial_water: [Level(level: 2.0)], duration: 10",
    );
    let pool = square(
        |_, _| 0.0,
        "initial_water: [Level(level: 1.0, area: Circle(center: (101.3, 98.2), radius: 60))], duration: 10",
    );
    let true_shore = |point: DVec2| {
        Some(point.distance(MIDDLE) - 60.0).filter(|off| off.abs() > 2.5).map(|off| off < 0.0)
    };
    for filter in ["b-spline", "catmull-rom", "bilinear"] {
        assert_mask(&bowl.render(&format!("{MASK} --reconstruction {filter}")), true_shore);
    }
    assert_mask(&pool.render(&format!("{MASK} --time 0")), true_shore);
}

#[test]
fn water_reaches_a_ring_wall_and_not_one_pixel_inside_is_wet() {
    let (outside_by, project) = ring_wall(2.0);
    for options in [
        "--time 900",
        "--time 754.5 --reconstruction catmull-rom",
        "--time 900 --reconstruction nearest --quality low",
    ] {
        assert_mask(&project.render(&format!("{MASK} {options}")), |point| {
            Some(outside_by(point)).filter(|by| by.abs() > 0.05).map(|by| by > 0.0)
        });
    }
}

#[test]
fn an_overtopped_ring_is_wet_on_both_sides_and_shows_where() {
    let (outside_by, project) = ring_wall(0.9);
    assert_mask(&project.render(&format!("{MASK} --time 900")), |point| {
        (outside_by(point).abs() > 0.05).then_some(true)
    });
    let is_warning = |[red, green, _]: [u8; 3]| red > 170 && green < 90;
    let warnings = |time| {
        project.render(&format!("--top-down --size 400x400 --time {time}")).count(is_warning)
    };
    assert!(warnings(300) == 0 && warnings(540) > 200);
}

#[test]
fn water_stands_level_against_a_wall() {
    let (_, project) = ring_wall(2.0);
    // From just above the water, a level surface ends on the horizon, and a dip leaves a gap under it.
    let towards_wall = MIDDLE + DVec2::from_angle(0.4).rotate(dvec2(-46.0, 0.0));
    let view = format!("--eye {},{},1.3 --look-at 101.3,98.2,1.3", towards_wall.x, towards_wall.y);
    let mask = project.render(&format!("--layer water-mask --size 300x300 --time 900 {view}"));
    let waterline = (0..300).find(|row| is_white(mask.pixels[row * 300 + 150])).unwrap();
    let level = 1.3 - 6.0 * (waterline as f64 - 150.0) / 150.0 * 0.364;
    assert!((level - 1.0).abs() < 0.06, "{level}");
}

#[test]
fn water_reaches_a_buildings_walls() {
    let (outside_by, corners) = turned_square(22.0);
    let project = square(
        |_, _| 0.0,
        "buildings: (file: \"hall.geojson\"), initial_water: [Level(level: 1.0)], duration: 10",
    );
    project.write(
        "hall.geojson",
        polygons(&[(&corners.map(|corner| corner.to_array()), serde_json::json!({"height_m": 9}))]),
    );
    assert_mask(&project.render(MASK), |point| {
        Some(outside_by(point)).filter(|by| by.abs() > 0.05).map(|by| by > 0.0)
    });
}

#[test]
fn a_levee_one_cell_wide_does_not_leak() {
    let lake = "initial_water: [Level(level: 1.8, area: Polygon([(0, 0), (100, 0), (100, 200), (0, 200)]))], duration: 10";
    let project = square(|x, _| if (100.0..105.0).contains(&x) { 2.0 } else { 0.0 }, lake);
    assert_mask(&project.render(MASK), |point| {
        (!(99.0..103.0).contains(&point.x)).then_some(point.x < 100.0)
    });
}

#[test]
fn a_rain_film_fades_out_and_its_stream_shows() {
    let rain = "sources: [Rain(mm_per_hour: Constant(3))], boundaries: [(edge: East, kind: Open)], duration: 3000";
    let mask = square(|x, y| 0.1 * (y - 102.5).abs() - 0.02 * x, rain)
        .render(&format!("{MASK} --time 3000"));
    assert_mask(&mask, |point| match (point.y - 102.5).abs() {
        ..0.5 if (60.0..190.0).contains(&point.x) => Some(true),
        12.0.. => Some(false),
        _ => None,
    });
}

#[test]
fn no_water_hangs_under_the_ground() {
    let project = square(
        |x, y| dvec2(x, y).distance_squared(MIDDLE) / 900.0,
        "initial_water: [Level(level: 4.0)], duration: 10",
    );
    // From under the model, and from inside the bank beside the lake.
    for view in ["--eye 60,-80,-90 --look-at 100,100,0", "--eye 100,12,1 --look-at 100,100,2"] {
        assert_eq!(
            project.render(&format!("--layer water-mask --size 320x240 {view}")).count(is_white),
            0,
            "{view}"
        );
    }
}

#[test]
fn any_size_is_drawn_whole_and_nodata_is_a_hole() {
    for [columns, rows] in [[37, 23], [1, 1], [129, 3]] {
        let (project, is_hole) = (Project::new(), |x: f64, y: f64| {
            (10.0..16.0).contains(&x) && (8.0..14.0).contains(&y)
        });
        project.grid("terrain.asc", [columns, rows], 1.0, |x, y| {
            if is_hole(x, y) { f64::NAN } else { 0.0 }
        });
        let mask = project
            .scenario("initial_water: [Level(level: 1)], duration: 1")
            .render(&format!("--top-down --layer water-mask --size {}x{}", 5 * columns, 5 * rows));
        for (x, y, pixel) in mask
            .on_map(columns as f64)
            .filter(|(x, y, _)| (x.fract() - 0.5).abs().max((y.fract() - 0.5).abs()) < 0.01)
        {
            assert_eq!(is_white(pixel), !is_hole(x, y), "({x}, {y})");
        }
        assert!(is_white(mask.pixels[0]) && is_white(*mask.pixels.last().unwrap()));
    }
}

fn hills(x: f64, y: f64) -> f64 {
    40.0 * (x / 310.0).sin() * (y / 270.0).cos() + 3.0 * (x / 19.0).sin() * (y / 23.0).sin()
}

#[test]
fn levels_of_detail_and_of_data_leave_no_cracks() {
    let project = Project::new();
    project
        .grid("region.asc", [100; 2], 30.0, hills)
        .write("town.asc", ascii_grid([300; 2], [1400.0; 2], 1.0, hills));
    project.write("scenario.ron", "Scenario(version: 1, terrain: (file: [\"region.asc\", \"town.asc\"], cell_size: 10.0), duration: 1)");
    // Through a crack one would see the brown inside of the model, or the sky.
    let is_not_grass = |[red, green, blue]: [u8; 3]| blue > green || red > green.saturating_add(12);
    for quality in ["low", "high"] {
        let picture = project.render(&format!(
            "--time 0 --size 640x360 --quality {quality} --eye 1450,1380,90 --look-at 1560,1560,-30"
        ));
        assert_eq!(picture.count(is_not_grass), 0);
    }
}

#[test]
fn a_picture_is_the_same_at_utm_coordinates_on_a_mountain() {
    let picture = |east: f64, north: f64, up: f64| {
        let project = Project::new();
        project.write(
            "terrain.asc",
            ascii_grid([60; 2], [east, north], 1.0, |x, y| {
                up + 5.0 + 0.1 * hills(9.0 * (x - east), 9.0 * (y - north))
            }),
        );
        project.scenario(&format!("initial_water: [Level(level: {})], duration: 1", up + 5.5));
        project.render(&format!(
            "--time 0 --size 320x180 --eye {},{},{} --look-at {},{},{}",
            east + 3.01,
            north + 3.01,
            up + 8.0,
            east + 30.0,
            north + 30.0,
            up + 5.0
        ))
    };
    let near_zero = picture(0.0, 0.0, 0.0);
    assert!(near_zero.count(is_water) > 1000, "{}", near_zero.count(is_water));
    assert!(near_zero.share_unlike(&picture(682_000.0, 6_354_000.0, 3000.0)) < 0.002);
}

#[test]
fn depth_holds_from_ten_centimetres_to_thirty_kilometres() {
    let project = Project::new();
    project
        .grid("terrain.asc", [300, 30], 100.0, |_, _| 0.0)
        .scenario("initial_water: [Level(level: 0.03)], duration: 1");
    for eye in ["10,1500,0.13", "10,1500,400"] {
        let mask = project.render(&format!(
            "--time 0 --layer water-mask --size 200x200 --eye {eye} --look-at 30000,1500,0"
        ));
        let column: Vec<_> = (0..200).map(|row| is_white(mask.pixels[row * 200 + 100])).collect();
        assert!(column[101..].iter().all(|&wet| wet) && !column[..99].contains(&true), "{eye}");
    }
}

#[test]
fn both_eyes_see_the_town_and_its_measures_and_they_differ() {
    let project = hamlet("");
    project.plan("plan.ron", "Earthwork(line: [(20, 130), (70, 130)], width: 6, change: By(2)), Earthwork(line: [(20, 20), (70, 20)], width: 6, change: By(-2))");
    let [left, right] =
        project.render("--plan plan.ron --stereo --size 320x180 --stats stats.json").halves();
    let is_dug = |[red, green, blue]: [u8; 3]| blue > green.saturating_add(15) && red > green;
    assert!([&left, &right].iter().all(|eye| eye.count(is_water) > 1000
        && eye.count(is_accent) > 30
        && eye.count(is_dug) > 30));
    assert!(left.width == 320 && left.share_unlike(&right) > 0.01);
    let statistics = project.json("stats.json");
    assert!(
        statistics["triangles"].as_u64() > Some(1000)
            && statistics["frame_ms"].is_f64()
            && statistics["passes_ms"]["water"].is_f64()
    );
}

#[test]
fn dry_blocks_draw_no_water_and_deep_water_hides_the_ground() {
    let triangles = |level: f64| {
        let project = Project::new();
        project
            .grid("terrain.asc", [256; 2], 2.0, |_, _| 0.0)
            .scenario(&format!("initial_water: [Level(level: {level})], duration: 1"));
        project.render("--time 0 --size 320x180 --quality low --stats stats.json");
        ["terrain_triangles", "water_triangles", "water_upload_bytes"]
            .map(|name| project.json("stats.json")[name].as_u64().unwrap())
    };
    let (dry, shallow, deep) = (triangles(-1.0), triangles(0.5), triangles(5.0));
    assert!(
        dry[0] > 0 && dry[1..] == [0, 0] && shallow[0] == shallow[1] && deep[0] < shallow[0] / 2,
        "{dry:?} {shallow:?} {deep:?}"
    );
}
