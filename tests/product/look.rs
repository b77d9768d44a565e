//! The look, against the pictures in tests/snapshots/. `UPDATE_SNAPSHOTS=1` draws them again.

use crate::hamlet;
use crate::support::files::{Picture, is_white};
use crate::support::{Project, in_project};
use tiff::encoder::{TiffEncoder, colortype::RGB8};

/// The share of pixels in which a snapshot may look different.
const TOLERANCE: f64 = 0.002;

/// CIELAB after a small blur, as an eye at arm's length sees it.
fn perceived(picture: &Picture) -> Vec<[f64; 3]> {
    let colour = |index: usize| {
        let square = [0, 1, picture.width, picture.width + 1]
            .map(|offset| picture.pixels[(index + offset).min(picture.pixels.len() - 1)]);
        let [r, g, b] = [0, 1, 2].map(|part| {
            square.iter().map(|pixel| (f64::from(pixel[part]) / 255.0).powf(2.2) / 4.0).sum::<f64>()
        });
        let [x, y, z] = [
            0.434 * r + 0.376 * g + 0.19 * b,
            0.213 * r + 0.715 * g + 0.072 * b,
            0.018 * r + 0.109 * g + 0.873 * b,
        ]
        .map(f64::cbrt);
        [116.0 * y, 500.0 * (x - y), 200.0 * (y - z)]
    };
    (0..picture.pixels.len()).map(colour).collect()
}

/// The share of pixels that differ by more than a just noticeable 2.3.
fn noticeable(first: &Picture, second: &Picture) -> f64 {
    let differs = |(a, b): &([f64; 3], [f64; 3])| {
        (0..3).map(|part| (a[part] - b[part]).powi(2)).sum::<f64>() > 2.3 * 2.3
    };
    perceived(first).into_iter().zip(perceived(second)).filter(differs).count() as f64
        / first.pixels.len() as f64
}

/// The snapshot holds, and fails without any one of the effects.
fn snapshot(name: &str, project: &Project, view: &str, effects: &[&str]) {
    let (path, options) =
        (in_project(&format!("tests/snapshots/{name}.png")), format!("--size 256x144 {view}"));
    let picture = project.render(&options);
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::copy(project.path("picture.png"), &path).unwrap();
    }
    let reference = Picture::read(&path);
    assert!(
        noticeable(&picture, &reference) <= TOLERANCE,
        "{name} has changed: {}",
        noticeable(&picture, &reference)
    );
    let change =
        |effect| noticeable(&project.render(&format!("{options} --without {effect}")), &reference);
    let unseen: Vec<_> = effects
        .iter()
        .map(|effect| (effect, change(effect)))
        .filter(|(_, change)| *change <= 2.0 * TOLERANCE)
        .collect();
    assert!(unseen.is_empty(), "{name} would pass without {unseen:?}");
}

fn with_street(more_fields: &str) -> Project {
    let project = hamlet(&format!("streets: (file: \"street.geojson\"), {more_fields}"));
    project.write("street.geojson", r#"{"type": "Feature", "properties": {"name": "Mill Lane"}, "geometry": {"type": "LineString", "coordinates": [[0, 74], [200, 80]]}}"#);
    project
}

#[test]
fn the_street() {
    let effects = [
        "fresnel",
        "reflection",
        "ripples",
        "waves",
        "shadows",
        "occlusion",
        "facades",
        "wet-mark",
        "figures",
        "multisampling",
        "tone-mapping",
    ];
    snapshot(
        "street",
        &with_street(""),
        "--time 200 --eye 80,76,12.9 --look-at 100,84,12.2",
        &effects,
    );
}

#[test]
fn clear_water() {
    let view = "--time 200 --water clear --eye 60,68,14.2 --look-at 57,73,11.4";
    snapshot(
        "clear",
        &with_street(""),
        view,
        &["refraction", "absorption", "caustics", "driftwood"],
    );
}

#[test]
fn muddy_water_over_a_wall_towards_the_sun() {
    let project = with_street("defences: [Sandbags(line: [(50, 30), (50, 130)], height: 0.5)]");
    snapshot(
        "muddy",
        &project,
        "--time 200 --water muddy --eye 60,86,18 --look-at 51,79,11.7",
        &["glitter", "foam"],
    );
}

#[test]
fn rain_and_the_land_beyond() {
    let project = with_street("sources: [Rain(mm_per_hour: Constant(80))]");
    snapshot(
        "rain",
        &project,
        "--time 100 --eye 150,120,14 --look-at 200,90,12",
        &["rain", "surroundings", "haze"],
    );
}

#[test]
fn a_head_under_water() {
    snapshot(
        "murk",
        &with_street(""),
        "--time 200 --eye 85,80,11.3 --look-at 95,84,11.4",
        &["murk"],
    );
}

#[test]
fn the_sewer_through_the_ground() {
    let project = crate::sewer::behind_a_wall();
    snapshot("cutaway", &project, "--cutaway --time 45 --eye 62,10,17 --look-at 46,24,8.5", &[]);
}

#[test]
fn the_layers() {
    let project = with_street("");
    project.plan("plan.ron", "Sandbags(line: [(120, 50), (124, 100)], height: 1)");
    for layer in ["depth", "speed", "hazard", "max-depth", "arrival", "difference", "damage"] {
        let extras = if layer == "depth" { "--arrows --contours" } else { "" };
        let picture = project.render(&format!("--plan plan.ron --time 200 --top-down --size 500x400 --quality low --layer {layer} {extras}"));
        let path = in_project(&format!("tests/snapshots/{layer}.png"));
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            std::fs::copy(project.path("picture.png"), &path).unwrap();
        }
        assert!(noticeable(&picture, &Picture::read(&path)) <= TOLERANCE, "{layer}");
    }
}

#[test]
fn an_orthophoto_lies_where_it_belongs() {
    let project = hamlet("imagery: \"photo.tif\"");
    // Red in the north-west quarter of the terrain, and green in the north-east.
    let pixels: Vec<u8> = (0..8 * 4)
        .flat_map(|index| if index % 8 < 4 { [200, 20, 20] } else { [20, 160, 20] })
        .collect();
    TiffEncoder::new(std::fs::File::create(project.path("photo.tif")).unwrap())
        .unwrap()
        .write_image::<RGB8>(8, 4, &pixels)
        .unwrap();
    project.write("photo.tfw", "25\n0\n0\n-20\n12.5\n150\n");
    let map = project.render("--time 0 --top-down --size 200x160 --quality low");
    let at = |x: usize, y: usize| map.pixels[(159 - y) * 200 + x];
    assert!(
        at(30, 120)[0] > 170
            && at(30, 120)[1] < 60
            && at(170, 120)[0] < 60
            && at(170, 120)[1] > 130
            && at(30, 40)[2] > 100
    );
}

#[test]
fn the_pattern_moves_with_the_water() {
    let project = Project::new();
    project.grid("terrain.asc", [20, 60], 2.0, |_, y| 1.0 - 0.002 * y);
    project.scenario("roughness: (manning: 0.03), gauges: Points([(id: \"here\", at: (20, 60))]), duration: 300, output_interval: 50,
        boundaries: [(edge: South, kind: Discharge(Constant(16))), (edge: North, kind: Open)]");
    let speed = project.simulate("out", "").table("gauges").last().unwrap().number("v_ms");
    let frame = |time| {
        perceived(&project.render(&format!(
            "--time {time} --size 200x200 --eye 20,60,9.3 --look-at 20,60,0 --without driftwood"
        )))
    };
    let (before, after) = (frame(299.7), frame(300.0));
    let mismatch = |&(east, north): &(isize, isize)| {
        let pairs = (40..160)
            .flat_map(|y| (40..160).map(move |x| (y * 200 + x, (y - north) * 200 + x + east)));
        pairs
            .map(|(from, to)| (before[from as usize][0] - after[to as usize][0]).powi(2))
            .sum::<f64>() as u64
    };
    let (east, north) = (-16..=16)
        .flat_map(|east| (-16..=16).map(move |north| (east, north)))
        .min_by_key(mismatch)
        .unwrap();
    // From 8 m above the water, a pixel is 2.9 cm.
    let seen = north as f64 * 0.029 / 0.3;
    assert!(
        east.abs() <= 1 && (seen / speed - 1.0).abs() < 0.25,
        "({east}, {north}) against {speed} m/s"
    );
}

#[test]
fn both_eyes_share_the_maps_and_a_steady_frame_makes_nothing() {
    let project = with_street("");
    project.render("--time 200 --eye 80,76,12.9 --look-at 100,84,12.2 --stereo --size 96x96 --stats stats.json");
    let statistics = project.json("stats.json");
    let runs =
        ["shadow", "caustics", "foam"].map(|pass| statistics["passes_run"][pass].as_u64().unwrap());
    assert!(runs == [1; 3] && statistics["resources_made"] == 0, "{statistics}");
}

#[test]
fn alderfords_water_stands_out_from_its_ground() {
    let project = Project::new();
    let picture = |options: &str| {
        project.run(&format!("render --time 1500 --out picture.png {options}"), &[]);
        Picture::read(&project.path("picture.png"))
    };
    let (scene, mask) = (
        picture("--top-down --size 500x400"),
        picture("--top-down --size 500x400 --layer water-mask"),
    );
    let mean = |is_water: bool| {
        let pixels: Vec<_> = scene
            .pixels
            .iter()
            .zip(&mask.pixels)
            .filter(|(_, mask)| is_white(**mask) == is_water)
            .collect();
        pixels.iter().map(|(pixel, _)| glam::DVec3::from(pixel.map(f64::from))).sum::<glam::DVec3>()
            / pixels.len() as f64
    };
    assert!(mean(true).distance(mean(false)) >= 60.0, "{} and {}", mean(true), mean(false));
}
