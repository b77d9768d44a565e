//! Building footprints, which are solid to the flow.

use super::area::outside;
use super::file::Buildings;
use crate::base::error::Result;
use crate::base::geometry::{Bounds, Polygon};
use crate::base::words::did_you_mean;
use crate::formats::folder::Folder;
use crate::formats::geojson::{self, Feature};
use crate::formats::ron_file::Place;
use glam::DVec2;

const DEFAULT_HEIGHT: f64 = 6.0;

#[derive(Clone, Debug)]
pub struct Building {
    pub id: String,
    pub footprint: Vec<Polygon>,
    pub bounds: Bounds,
    pub height: f32,
    pub people: Option<u32>,
}

impl Building {
    pub fn edges(&self) -> impl Iterator<Item = [DVec2; 2]> + '_ {
        self.footprint.iter().flat_map(Polygon::edges)
    }

    pub fn contains(&self, point: DVec2) -> bool {
        self.bounds.contains(point) && self.footprint.iter().any(|part| part.contains(point))
    }

    pub fn area(&self) -> f64 {
        self.footprint.iter().map(Polygon::area).sum()
    }
}

pub fn load(
    spec: &Buildings,
    folder: &Folder,
    terrain: Bounds,
    place: Place,
) -> Result<Vec<Building>> {
    let input = folder.read(&spec.file).map_err(|error| place.error(error))?;
    let mut features = geojson::read(&input)?;
    features.retain(|feature| !feature.polygons.is_empty());
    let Some(first) = features.first() else {
        return Err(input.error_at(1, "has no polygons. Export the buildings' footprints"));
    };
    for field in [&spec.height_field, &spec.id_field, &spec.people_field].into_iter().flatten() {
        let known: Vec<_> = first.properties.keys().map(String::as_str).collect();
        let hint = did_you_mean(field, known.iter().copied());
        let hint = hint.unwrap_or_else(|| format!("Choose from: {}", known.join(", ")));
        let found = features.iter().any(|feature| feature.property(field).is_some());
        place.require(found, format!("no building in {} has a `{field}`. {hint}", spec.file))?;
    }
    let amount = |feature: &Feature, field: &str, most: f64| match feature.number(field) {
        Some(value) if (0.0..=most).contains(&value) => Ok(Some(value)),
        _ => feature.text(field).map_or(Ok(None), |text| {
            let cure = format!("Give a number from 0 to {most}, or leave it empty");
            Err(input.error_at(feature.line, format!("a building's `{field}` is `{text}`. {cure}")))
        }),
    };
    let mut buildings = Vec::new();
    for (number, feature) in (1..).zip(&features) {
        let height = match &spec.height_field {
            Some(field) => amount(feature, field, 1000.0)?,
            None => feature.number("height_m").or_else(|| feature.number("height")),
        };
        let people = spec.people_field.as_ref().map(|field| amount(feature, field, 1e6));
        let id = match &spec.id_field {
            Some(field) => feature.text(field),
            None => feature.text("id").or(feature.id.clone()).or_else(|| feature.text("name")),
        };
        buildings.push(Building {
            id: id.unwrap_or_else(|| u32::to_string(&number)),
            bounds: Bounds::around(
                feature.polygons.iter().flat_map(|p| p.rings[0].iter().copied()),
            ),
            footprint: feature.polygons.clone(),
            height: height.filter(|&height| height > 0.0).unwrap_or(DEFAULT_HEIGHT) as f32,
            people: people.transpose()?.flatten().map(|people| people.round() as u32),
        });
    }
    let example = buildings[0].bounds.centre();
    buildings.retain(|building| building.bounds.overlaps(terrain));
    place.require(
        !buildings.is_empty(),
        outside("every building, such as the one", example, terrain),
    )?;
    Ok(buildings)
}
