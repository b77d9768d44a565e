//! The town as GeoTIFF, GeoJSON, CSV, SWMM input and a scenario.

use crate::land::{
    BANK, BRIDGE_X, SIZE, WALL, bank_level, beside_river, height, north_of_river, river_level,
};
use crate::streets::Street;
use crate::town::Town;
use glam::{DVec2, dvec2};
use serde_json::{Value, json};
use std::error::Error;
use std::fs::{File, write};
use std::path::Path;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

const CELL: f64 = 2.0;
const RIVER_FLOW: &str = "time_s,discharge_m3s\n0,22\n60,30\n240,130\n420,210\n720,240\n1140,220\n1560,120\n1980,60\n2400,45\n";
const RAIN: &str = "time_s,intensity_mm_per_h\n0,10\n300,45\n480,70\n780,35\n960,8\n1200,0\n";

pub fn write_all(folder: &Path, streets: &[Street], town: &Town) -> Result<(), Box<dyn Error>> {
    let ground = |point| (height(point) * 200.0).round() / 200.0;
    let river_depth = |point: DVec2| {
        if north_of_river(point).abs() < BANK {
            (river_level(point.x) - ground(point)).max(0.0)
        } else {
            0.0
        }
    };
    raster(&folder.join("terrain.tif"), ground)?;
    raster(&folder.join("river_depth.tif"), river_depth)?;

    let buildings = (1..).zip(&town.buildings).map(|(number, building): (u32, _)| {
        let id = building.name.map_or(format!("house {number}"), str::to_owned);
        polygon(
            &building.outline,
            json!({"id": id, "height_m": rounded(building.height), "people": building.people}),
        )
    });
    let lines = streets.iter().map(|street| {
        let properties =
            json!({"name": street.name, "width_m": street.width, "bridge": street.is_bridge});
        feature("LineString", positions(&street.line), properties)
    });
    let paving = streets.iter().filter(|street| !street.is_bridge);
    let paving = paving
        .map(|street| polygon(&strip(&street.line, street.width), json!({"name": street.name})));
    let river: Vec<_> = (-1..=101).map(|step| beside_river(f64::from(step) * 10.0, 0.0)).collect();
    let trees = town.trees.iter().map(|(at, height)| {
        feature("Point", json!(at.to_array().map(rounded)), json!({"height_m": height}))
    });
    write(folder.join("buildings.geojson"), collection(buildings))?;
    write(folder.join("streets.geojson"), collection(lines))?;
    write(folder.join("paving.geojson"), collection(paving))?;
    write(
        folder.join("river.geojson"),
        collection([polygon(&strip(&river, 2.0 * BANK), json!({"name": "Alder"}))]),
    )?;
    write(folder.join("trees.geojson"), collection(trees))?;

    let places = town
        .places
        .iter()
        .map(|(name, at)| format!("{name},{},{}\n", rounded(at.x), rounded(at.y)));
    write(folder.join("places.csv"), format!("id,x_m,y_m\n{}", places.collect::<String>()))?;
    write(folder.join("river_flow.csv"), RIVER_FLOW)?;
    write(folder.join("sewer.inp"), crate::sewer::network(streets)?)?;
    write(folder.join("rain.csv"), RAIN)?;
    Ok(write(
        folder.join("scenario.ron"),
        include_str!("scenario.ron").replace("        // WALLS\n", &walls()),
    )?)
}

fn walls() -> String {
    let along = |from: f64, to: f64| {
        let steps = ((to - from) / 14.0).ceil();
        (0..=steps as u32)
            .map(move |step| beside_river(from + (to - from) * f64::from(step) / steps, WALL))
    };
    let wall = |comment: &str, line: Vec<DVec2>, crest: f64| {
        let points: Vec<_> = line
            .iter()
            .map(|point| format!("({:?}, {:?})", rounded(point.x), rounded(point.y)))
            .collect();
        let rows: String =
            points.chunks(5).map(|row| format!("            {},\n", row.join(", "))).collect();
        format!(
            "        // {comment}\n        Wall(crest: Level({:?}), line: [\n{rows}        ]),\n",
            rounded(crest)
        )
    };
    // Both ends turn into the hillside.
    let west = [beside_river(110.0, 85.0)].into_iter().chain(along(110.0, 300.0));
    let east = along(BRIDGE_X + 5.0, 930.0).chain([beside_river(930.0, 85.0)]);
    [
        wall("The floodwall, from the western spur", west.collect(), bank_level(200.0) + 2.5),
        wall(
            "Its low stretch, at the old ford",
            along(300.0, 365.0).collect(),
            bank_level(330.0) + 0.65,
        ),
        wall("On to the bridge", along(365.0, BRIDGE_X - 5.0).collect(), bank_level(470.0) + 2.5),
        wall("Below the bridge", east.collect(), bank_level(750.0) + 1.9),
    ]
    .concat()
}

fn raster(path: &Path, value: impl Fn(DVec2) -> f64) -> Result<(), Box<dyn Error>> {
    let [columns, rows] = (SIZE / CELL).as_uvec2().to_array();
    let centre = |index: u32| {
        (dvec2((index % columns).into(), (rows - 1 - index / columns).into()) + 0.5) * CELL
    };
    let values: Vec<_> = (0..columns * rows).map(|index| value(centre(index)) as f32).collect();
    let mut tiff = TiffEncoder::new(File::create(path)?)?
        .with_compression(Compression::Deflate(DeflateLevel::Best));
    let mut image = tiff.new_image::<Gray32Float>(columns, rows)?;
    image.encoder().write_tag(Tag::ImageDescription, "Alderford, an invented town")?;
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[CELL, CELL, 0.0][..])?;
    image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 0.0, SIZE.y, 0.0][..])?;
    Ok(image.write_data(&values)?)
}

/// The outline of a line that has a width.
fn strip(line: &[DVec2], width: f64) -> Vec<DVec2> {
    let edge = |side: f64| {
        (0..line.len()).map(move |index| {
            let along = line[(index + 1).min(line.len() - 1)] - line[index.saturating_sub(1)];
            line[index] + along.normalize().perp() * side * width / 2.0
        })
    };
    edge(-1.0).chain(edge(1.0).rev()).collect()
}

fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

fn positions(points: &[DVec2]) -> Value {
    points.iter().map(|point| json!(point.to_array().map(rounded))).collect()
}

fn polygon(outline: &[DVec2], properties: Value) -> Value {
    feature("Polygon", json!([positions(&[outline, &outline[..1]].concat())]), properties)
}

fn feature(kind: &str, coordinates: Value, properties: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn collection(features: impl IntoIterator<Item = Value>) -> String {
    let features: Vec<_> = features.into_iter().map(|feature| feature.to_string()).collect();
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{}\n]}}\n", features.join(",\n"))
}
