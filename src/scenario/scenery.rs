//! What is drawn for orientation, and has no effect on the flow.

use super::file::Layer;
use super::site::Site;
use crate::base::error::Result;
use crate::base::geometry::{Bounds, Polygon};
use crate::formats::models::Atlas;
use crate::formats::photograph;
use crate::formats::picture::Picture;
use crate::formats::ron_file::Place;
use crate::formats::vector::Feature;
use glam::DVec2;

const MOST_LABELS: usize = 300;

#[derive(Clone, Default)]
pub struct Scenery {
    pub streets: Vec<Street>,
    /// Roughness zones as smooth as a road.
    pub paving: Vec<Polygon>,
    pub trees: Vec<Tree>,
    pub labels: Vec<(DVec2, String)>,
    pub imagery: Option<(Picture, Bounds)>,
    /// The pictures on the buildings' models.
    pub atlas: Option<Atlas>,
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

impl Layer {
    fn features(
        &self,
        site: &Site,
        is_wanted: fn(&Feature) -> bool,
        lack: &str,
        place: Place,
    ) -> Result<Vec<Feature>> {
        let features = site.features(
            &site.read(&self.file, place)?,
            (&self.file, self.layer.as_deref()),
            is_wanted,
            lack,
            place,
        )?;
        self.name_field
            .iter()
            .try_for_each(|field| super::buildings::require_field(&features, field, place))
            .map(|()| features)
    }

    fn name_of(&self, feature: &Feature) -> Option<String> {
        self.name_field.as_deref().map_or_else(
            || ["name", "label", "text"].iter().find_map(|field| feature.text(field)),
            |field| feature.text(field),
        )
    }
}

fn size(feature: &Feature, field: &str) -> Option<f64> {
    feature.length(&format!("{field}_m"), 1.0).or_else(|| feature.length(field, 1.0))
}

pub fn streets(layer: &Layer, site: &Site, place: Place) -> Result<Vec<Street>> {
    let mut streets = Vec::new();
    for feature in layer.features(
        site,
        |feature| !feature.lines.is_empty(),
        "has no lines. Export the streets' middles",
        place,
    )? {
        let on_terrain =
            |line: &&Vec<DVec2>| Bounds::around(line.iter().copied()).overlaps(site.extent);
        streets.extend(feature.lines.iter().filter(on_terrain).map(|line| Street {
            name: layer.name_of(&feature),
            line: line.clone(),
            width: size(&feature, "width").unwrap_or(6.0).clamp(0.5, 60.0),
            is_bridge:
                feature.property("bridge").is_some_and(|value| {
                    value == true || value == "yes" || value == "T" || value == 1
                }),
        }));
    }
    Ok(streets)
}

pub fn trees(layer: &Layer, site: &Site, place: Place) -> Result<Vec<Tree>> {
    let mut trees = Vec::new();
    for feature in layer.features(
        site,
        |feature| !feature.points.is_empty(),
        "has no points. Export the trees as points",
        place,
    )? {
        let height = size(&feature, "height").unwrap_or(9.0).clamp(1.0, 80.0) as f32;
        trees.extend(
            feature
                .points
                .iter()
                .filter(|&&at| site.extent.contains(at))
                .map(|&at| Tree { at, height }),
        );
    }
    Ok(trees)
}

pub fn labels(layer: &Layer, site: &Site, place: Place) -> Result<Vec<(DVec2, String)>> {
    let label = |mut feature: Feature| {
        Some((Bounds::around(feature.places().map(|at| *at)).centre(), layer.name_of(&feature)?))
    };
    let labels =
        layer.features(site, |_| true, "has no features", place)?.into_iter().filter_map(label);
    let labels: Vec<_> =
        labels.filter(|(at, _)| site.extent.contains(*at)).take(MOST_LABELS).collect();
    place
        .require(
            !labels.is_empty(),
            format!("nothing in {} has a `name`. Give its `name_field`", layer.file),
        )
        .map(|()| labels)
}

pub fn imagery(name: &str, site: &Site, place: Place) -> Result<(Picture, Bounds)> {
    let (picture, bounds) =
        photograph::read(&site.read(name, place)?, site.folder, name, &site.map)?;
    site.require_overlap(name, [bounds.moved(|at| site.map.to_map(at)), bounds], place)
        .map(|()| (picture, bounds))
}
