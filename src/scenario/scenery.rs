//! What is drawn for orientation, and has no effect on the flow.

use super::area::outside;
use super::file::Layer;
use crate::base::error::Result;
use crate::base::geometry::{Bounds, Polygon};
use crate::formats::folder::Folder;
use crate::formats::geojson::{self, Feature};
use crate::formats::geotiff;
use crate::formats::picture::Picture;
use crate::formats::ron_file::Place;
use glam::DVec2;

#[derive(Clone, Default)]
pub struct Scenery {
    pub streets: Vec<Street>,
    /// Roughness zones as smooth as a road.
    pub paving: Vec<Polygon>,
    pub trees: Vec<Tree>,
    pub imagery: Option<(Picture, Bounds)>,
}

#[derive(Clone)]
pub struct Street {
    pub name: Option<String>,
    pub line: Vec<DVec2>,
    pub width: f64,
    /// Spans from end to end instead of lying on the ground.
    pub is_bridge: bool,
}

#[derive(Clone)]
pub struct Tree {
    pub at: DVec2,
    pub height: f32,
}

fn features(layer: &Layer, folder: &Folder, terrain: Bounds, place: Place) -> Result<Vec<Feature>> {
    let features = geojson::read(&folder.read(&layer.file).map_err(|error| place.error(error))?)?;
    let points = features.iter().flat_map(|f| f.lines.iter().flatten().chain(&f.points));
    let bounds = Bounds::around(points.copied());
    place.require(bounds.min.is_finite(), format!("{} has no lines or points", layer.file))?;
    place.require(bounds.overlaps(terrain), outside(&layer.file, bounds.centre(), terrain))?;
    Ok(features)
}

pub fn streets(
    layer: &Layer,
    folder: &Folder,
    terrain: Bounds,
    place: Place,
) -> Result<Vec<Street>> {
    let mut streets = Vec::new();
    for feature in features(layer, folder, terrain, place)? {
        let on_terrain =
            |line: &&Vec<DVec2>| Bounds::around(line.iter().copied()).overlaps(terrain);
        streets.extend(feature.lines.iter().filter(on_terrain).map(|line| Street {
            name: feature.text("name"),
            line: line.clone(),
            width: feature.number("width_m").unwrap_or(6.0).clamp(0.5, 60.0),
            is_bridge:
                feature.property("bridge").is_some_and(|value| value == true || value == "yes"),
        }));
    }
    Ok(streets)
}

pub fn trees(layer: &Layer, folder: &Folder, terrain: Bounds, place: Place) -> Result<Vec<Tree>> {
    let mut trees = Vec::new();
    for feature in features(layer, folder, terrain, place)? {
        let height = feature.number("height_m").unwrap_or(9.0).clamp(1.0, 80.0) as f32;
        let on_terrain = feature.points.iter().filter(|&&at| terrain.contains(at));
        trees.extend(on_terrain.map(|&at| Tree { at, height }));
    }
    Ok(trees)
}

pub fn imagery(
    name: &str,
    folder: &Folder,
    terrain: Bounds,
    place: Place,
) -> Result<(Picture, Bounds)> {
    let input = folder.read(name).map_err(|error| place.error(error))?;
    let (picture, bounds) = geotiff::read_photograph(&input, folder.world_file(name).as_ref())?;
    place.require(bounds.overlaps(terrain), outside("the imagery", bounds.centre(), terrain))?;
    Ok((picture, bounds))
}
