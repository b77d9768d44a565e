//! Points, lines and polygons with their properties, whatever the format.

use super::crs::{Crs, FOOT};
use super::folder::Folder;
use super::input::{Input, number};
use super::{geojson, geopackage, shapefile};
use crate::base::error::{Error, Result};
use crate::base::geometry::Polygon;
use glam::DVec2;
use serde_json::{Map, Value};

pub struct Layer {
    pub features: Vec<Feature>,
    pub crs: Crs,
}

#[derive(Default)]
pub struct Feature {
    /// Where it starts, in a text file.
    pub line: Option<usize>,
    pub id: Option<String>,
    pub properties: Map<String, Value>,
    pub polygons: Vec<Polygon>,
    pub lines: Vec<Vec<DVec2>>,
    pub points: Vec<DVec2>,
}

/// Of a GeoPackage's tables it takes the one named, or else the first with a feature that `is_wanted`.
pub fn read(
    input: &Input,
    folder: &Folder,
    name: &str,
    table: Option<&str>,
    is_wanted: fn(&Feature) -> bool,
) -> Result<Layer> {
    let mut layer = match *input.bytes {
        [0, 0, 0x27, 0x0a, ..] => {
            Layer { features: shapefile::read(input, folder, name)?, crs: folder.crs_beside(name) }
        }
        [b'P', b'K', ..] => {
            return Err(input.error("is a zip archive. Unpack it, and name the file inside"));
        }
        _ if input.bytes.starts_with(b"SQLite format 3") => {
            geopackage::read(input, table, is_wanted)?
        }
        _ if matches!(input.extension().as_str(), "shp" | "gpkg" | "dbf" | "shx") => {
            return Err(input.error("is damaged, or is not the .shp or .gpkg file itself. Export it again from your GIS"));
        }
        _ => geojson::read(input)?,
    };
    for feature in &mut layer.features {
        feature
            .polygons
            .iter_mut()
            .for_each(|polygon| polygon.rings.retain(|ring| ring.len() >= 3));
        feature.polygons.retain(|polygon| !polygon.rings.is_empty());
        feature.lines.retain(|line| line.len() >= 2);
        if !feature.places().all(|at| at.is_finite() && at.abs().max_element() < 1e9) {
            return Err(feature.error(
                input,
                "a feature has a coordinate that is no place. Repair it in your GIS, or remove it",
            ));
        }
    }
    layer.features.retain(is_wanted);
    Ok(layer)
}

impl Feature {
    pub fn places(&mut self) -> impl Iterator<Item = &mut DVec2> {
        let rings = self.polygons.iter_mut().flat_map(|polygon| &mut polygon.rings);
        rings.chain(&mut self.lines).flatten().chain(&mut self.points)
    }

    pub fn error(&self, input: &Input, message: impl std::fmt::Display) -> Error {
        self.line.map_or_else(|| input.error(&message), |line| input.error_at(line, &message))
    }

    /// A property, whatever the letter case of its name.
    pub fn property(&self, name: &str) -> Option<&Value> {
        let loosely = || self.properties.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        self.properties.get(name).or_else(|| loosely().map(|(_, value)| value))
    }

    pub fn text(&self, name: &str) -> Option<String> {
        as_text(self.property(name)?)
    }

    /// In metres. A GIS may have stored it as text such as "7.5 m" or "25 ft", which overrides `unit`.
    pub fn length(&self, name: &str, unit: f64) -> Option<f64> {
        let text = self.text(name)?;
        let suffixed = [("m", 1.0), ("ft", FOOT), ("'", FOOT)]
            .into_iter()
            .find_map(|(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)));
        let (digits, unit) = suffixed.unwrap_or((&text, unit));
        Some(number(digits.trim())? * unit)
    }
}

/// A whole number is the same whether it was stored as one or not.
pub(super) fn as_text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) if !text.trim().is_empty() => Some(text.trim().into()),
        Value::Number(number) => Some(number.to_string().trim_end_matches(".0").into()),
        _ => None,
    }
}
