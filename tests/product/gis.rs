//! Files as people have them, from `new` to the outputs.

use crate::support::files::{ascii_grid, is_water, polygons, rectangle};
use crate::support::{Project, Results, shared};
use serde_json::json;
use std::path::Path;

/// Still water at a level, so that the depths are the terrain.
fn ponded(project: &Project, terrain: &str, level: f64, more: &str) -> Results {
    project.write("scenario.ron", format!("Scenario(version: 1, terrain: ({terrain}), initial_water: [Level(level: {level})], duration: 0.01, output_interval: 0.01, {more})"));
    project.simulate(&format!("out{}", fastrand::u32(..)), "")
}

fn furthest_apart(ours: &Results, theirs: &Results) -> f32 {
    let [ours, theirs] = [ours, theirs].map(|results| results.raster("final_depth"));
    assert!(
        ours.values.len() == theirs.values.len()
            && (0..2).all(|axis| (ours.north_west[axis] - theirs.north_west[axis]).abs() < 1e-3)
    );
    ours.values.iter().zip(&theirs.values).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn every_encoding_of_merewether_is_the_same_ground() {
    let Some(cases) = shared("cases") else { return };
    let project = Project::new();
    let pond = |file: &Path| ponded(&project, &format!("file: {file:?}"), 60.0, "");
    let (original, files) = (
        pond(&cases.join("merewether/terrain.tif")),
        cases.join("gis_files/dem_reencoded").read_dir().unwrap(),
    );
    let files: Vec<_> = files
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "tif")
        .collect();
    assert_eq!(files.len(), 7);
    files
        .iter()
        .for_each(|file| assert!(furthest_apart(&original, &pond(file)) < 0.0051, "{file:?}"));
}

#[test]
fn tiles_xyz_and_holes_make_the_same_ground_as_one_grid() {
    let (project, height) = (Project::new(), |x: f64, y: f64| 5.0 + 0.1 * x + 0.02 * y);
    let holed = |x: f64, y: f64| if (x, y) == (9.0, 9.0) { -999.0 } else { height(x, y) };
    project
        .grid("whole.asc", [20, 10], 2.0, height)
        .write("tile-1.asc", ascii_grid([10, 10], [0.0; 2], 2.0, holed));
    project.write("tile-2.asc", ascii_grid([10, 10], [20.0, 0.0], 2.0, height));
    let points = (0..200)
        .rev()
        .map(|index| (f64::from(index / 10) * 2.0 + 1.0, f64::from(index % 10) * 2.0 + 1.0));
    project.write(
        "points.xyz",
        "Y;X;Z\r\n".to_owned()
            + &points
                .map(|(x, y)| format!("{y};{x};{}\r\n", height(x, y)).replace('.', ","))
                .collect::<String>(),
    );
    let whole = ponded(&project, "file: \"whole.asc\"", 12.0, "");
    for terrain in ["file: \"points.xyz\"", "file: \"tile-*.asc\""] {
        assert!(furthest_apart(&whole, &ponded(&project, terrain, 12.0, "")) < 1e-4, "{terrain}");
    }
    assert!(project.remarks("check scenario.ron", &[]).contains("1 small hole was filled"));
}

#[test]
fn gothenburgs_three_footprint_files_give_the_same_town() {
    let Some(folder) = shared("cases/gothenburg") else { return };
    let (project, terrain) = (Project::new(), format!("file: {:?}", folder.join("DEM_KRbig.tif")));
    let [shapes, package, degrees] = ["buildings.shp", "buildings.gpkg", "buildings_wgs84.geojson"]
        .map(|name| {
            let more = format!(
                "buildings: (file: {:?}, id_field: \"operatÖr\", surface: {:?})",
                folder.join(name),
                folder.join("DSM_KRbig.tif")
            );
            ponded(&project, &terrain, 30.0, &more)
        });
    let ids = |town: &Results| {
        town.table("buildings").iter().map(|row| row.text("id").to_owned()).collect::<Vec<_>>()
    };
    assert!(
        ids(&shapes).len() == 41 && ids(&shapes) == ids(&package) && ids(&shapes) == ids(&degrees)
    );
    assert!(
        furthest_apart(&shapes, &package) == 0.0
            && (shapes.figure("flooded_area_m2") - degrees.figure("flooded_area_m2")).abs() < 20.0
    );
}

#[test]
fn feet_become_metres_and_the_outputs_lie_where_the_terrain_does() {
    let Some(folder) = shared("cases/autzen") else { return };
    let (project, terrain) =
        (Project::new(), format!("file: {:?}", folder.join("terrain_feet.tif")));
    project.write(
        "house.geojson",
        polygons(&[(&rectangle(636_300.0, 849_300.0, 636_360.0, 849_330.0), json!({}))]),
    );
    let pond = ponded(
        &project,
        &terrain,
        140.0,
        "buildings: (file: \"house.geojson\"), gauges: Points([(id: \"g\", at: (636500, 849200))])",
    );
    let depths = pond.raster("max_depth");
    assert!(
        (depths.north_west[0] - 636_001.0).abs()
            + (depths.north_west[1] - 849_498.0).abs()
            + (depths.cell - 3.0).abs()
            < 1e-6
            && depths.keys.contains(&2994)
    );
    assert!(
        (depths.greatest(|_, _| true) - (140.0 - 406.33 * 0.3048)).abs() < 0.01
            && depths.at(636_330.0, 849_315.0) == 0.0
    );
    assert!(
        (pond.table("gauges")[0].number("depth_m") - depths.at(636_500.0, 849_200.0)).abs() < 0.01
    );
    assert!(project.remarks("check scenario.ron", &[]).contains("taken to be in feet"));
    assert_eq!(
        ponded(&project, &format!("{terrain}, height_unit: Metres"), 140.0, "")
            .figure("flooded_area_m2"),
        0.0
    );

    let [bare, tiff, jpeg] = [None, Some("orthophoto.tif"), Some("orthophoto.jpg")].map(|name| {
        ponded(
            &project,
            &terrain,
            0.0,
            &name.map_or(String::new(), |name| format!("imagery: {:?}", folder.join(name))),
        );
        project.render("--time 0 --top-down --size 393x173 --quality low")
    });
    assert!(tiff.share_unlike(&bare) > 0.7 && tiff.share_unlike(&jpeg) < 0.03);
}

#[test]
fn degrees_are_projected_and_a_layer_from_elsewhere_shows_both_extents() {
    let Some(cases) = shared("cases") else { return };
    let (project, terrain) = (
        Project::new(),
        format!("file: {:?}", cases.join("gis_files/dem/texas_int16_tiled_latlon.tif")),
    );
    let pond =
        ponded(&project, &terrain, 400.0, "gauges: Points([(id: \"g\", at: (-97.3, 32.7))])");
    // PROJ puts the gauge there.
    let depths = pond.raster("max_depth");
    assert!(
        depths.keys.contains(&32614)
            && (depths.at(659_352.0, 3_619_307.1) - pond.table("gauges")[0].number("depth_m"))
                .abs()
                < 0.1
    );
    project.write(
        "scenario.ron",
        format!(
            "Scenario(version: 1, terrain: ({terrain}), duration: 1, buildings: (file: {:?}))",
            cases.join("gothenburg/buildings_wgs84.geojson")
        ),
    );
    let said = project.refusal("check scenario.ron");
    assert!(said.contains("(x 11.9") && said.contains("terrain (x -97.4"), "{said}");
}

#[test]
fn a_fine_terrain_in_degrees_keeps_its_detail() {
    let project = Project::new();
    project.write("fine.asc", ascii_grid([40, 40], [11.96, 57.7], 1e-5, |_, _| 2.0));
    let depths =
        ponded(&project, "file: \"fine.asc\", crs: \"EPSG:4326\"", 3.0, "").raster("max_depth");
    assert!(depths.keys.contains(&32632) && (0.6..1.2).contains(&depths.cell));
}

#[test]
fn city_models_are_solid_to_the_flow() {
    let Some(folder) = shared("cases/gis_files/city") else { return };
    let project = Project::new();
    project.write("terrain.asc", ascii_grid([270, 170], [84_610.0, 447_420.0], 2.0, |_, _| 0.0));
    let pond = |name: &str, more: &str| {
        ponded(
            &project,
            "file: \"terrain.asc\"",
            1.0,
            &format!("buildings: (file: {:?}, {more})", folder.join(name)),
        )
    };
    let built = |town: &Results| 540.0 * 340.0 - town.figure("flooded_area_m2");
    let (city, object) = (pond("delft.json", ""), pond("delft_testarea.obj", ""));
    assert!(city.table("buildings").len() == 160 && object.table("buildings").len() == 160);
    assert!(built(&city) > 5000.0 && (built(&city) / built(&object) - 1.0).abs() < 0.02);
    assert!(built(&pond("house1-1.glb", "at: (84700, 447500), turn: 30")) > 30.0);
}

#[test]
fn new_writes_a_tour_with_a_flood_in_it_and_overwrites_nothing() {
    let (project, hamlet) = (Project::new(), crate::hamlet(""));
    let line = format!(
        "new town --terrain {} --buildings {}",
        hamlet.path("terrain.asc").display(),
        hamlet.path("houses.geojson").display()
    );
    project.run(&line, &[]);
    project.run("check town/tour.ron", &[]);
    project
        .run("render town/tour.ron --stop closer --size 320x180 --quality low --out stop.png", &[]);
    assert!(crate::support::files::Picture::read(&project.path("stop.png")).count(is_water) > 500);
    assert!(
        project.read("town/scenario.ron").contains("ONLY AN EXAMPLE")
            && project.refusal(&line).contains("left alone")
    );
    assert!(
        project.refusal("new other --terrain none.tif").contains("no such file")
            && !project.path("other").exists()
    );
}
