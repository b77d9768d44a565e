//! GeoJSON features, each with the line at which it starts.

use super::crs::Crs;
use super::input::Input;
use super::vector::{Feature, Layer, as_text};
use crate::base::error::Result;
use crate::base::geometry::Polygon;
use glam::{DVec2, dvec2};
use serde::Deserialize;
use serde_json::{Value, value::RawValue};

#[derive(Deserialize)]
struct Collection<'a> {
    #[serde(borrow)]
    features: Option<Vec<&'a RawValue>>,
    #[serde(default)]
    crs: Value,
}

pub fn read(input: &Input) -> Result<Layer> {
    let text = input.text();
    let invalid = |first_line: usize, error: serde_json::Error| {
        let reason = error.to_string();
        let reason = reason.split(" at line").next().unwrap_or("");
        let message = format!("is not valid GeoJSON: {reason}. Export it again as GeoJSON");
        input.error_at(first_line + error.line().saturating_sub(1), message)
    };
    let collection: Collection = serde_json::from_str(&text).map_err(|error| invalid(1, error))?;
    let parts = match collection.features {
        Some(features) => features.into_iter().map(RawValue::get).collect(),
        None => vec![&*text],
    };
    let (mut line, mut counted) = (1, 0);
    let mut features = Vec::new();
    for part in parts {
        let offset = part.as_ptr() as usize - text.as_ptr() as usize;
        line += text[counted..offset].matches('\n').count();
        counted = offset;
        let value: Value = serde_json::from_str(part).map_err(|error| invalid(line, error))?;
        let mut feature = Feature {
            line: Some(line),
            id: as_text(&value["id"]),
            properties: value["properties"].as_object().cloned().unwrap_or_default(),
            ..Feature::default()
        };
        let geometry = if value["type"] == "Feature" { &value["geometry"] } else { &value };
        feature.add(geometry).ok_or_else(|| {
            let which = features.len() + 1;
            let cure = "Repair it in your GIS, or remove it";
            input.error_at(line, format!("feature {which} has a broken geometry. {cure}"))
        })?;
        features.push(feature);
    }
    Ok(Layer {
        features,
        crs: collection.crs["properties"]["name"]
            .as_str()
            .and_then(Crs::from_name)
            .unwrap_or_default(),
    })
}

impl Feature {
    fn add(&mut self, geometry: &Value) -> Option<()> {
        if geometry.is_null() {
            return Some(());
        }
        let coordinates = &geometry["coordinates"];
        match geometry["type"].as_str()? {
            "Point" => self.points.push(point(coordinates)?),
            "MultiPoint" => self.points.extend(line(coordinates)?),
            "LineString" => self.lines.push(line(coordinates)?),
            "MultiLineString" => self.lines.extend(each(coordinates, line)?),
            "Polygon" => self.polygons.push(polygon(coordinates)?),
            "MultiPolygon" => self.polygons.extend(each(coordinates, polygon)?),
            "GeometryCollection" => {
                geometry["geometries"].as_array()?.iter().try_for_each(|part| self.add(part))?;
            }
            _ => return None,
        }
        Some(())
    }
}

fn each<T>(list: &Value, item: fn(&Value) -> Option<T>) -> Option<Vec<T>> {
    list.as_array()?.iter().map(item).collect()
}

fn point(position: &Value) -> Option<DVec2> {
    let point = dvec2(position[0].as_f64()?, position[1].as_f64()?);
    (point.abs().max_element() < 1e9).then_some(point)
}

fn line(positions: &Value) -> Option<Vec<DVec2>> {
    each(positions, point)
}

fn polygon(rings: &Value) -> Option<Polygon> {
    each(rings, line).map(Polygon::new)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_feature_is_reported_at_its_line() {
        let text = br#"{"features": [
            {"type": "Feature", "geometry": null},
            {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[[1]]]}}]}"#;
        let error = read(&Input::embedded("a.geojson", text)).err().unwrap();
        assert!(error.to_string().starts_with("a.geojson:3: feature 2"), "{error}");
    }

    #[test]
    fn a_bare_geometry_is_one_feature() {
        let text = br#"{"type": "Polygon", "coordinates": [[[0,0,5],[2,0,5],[0,2,5],[0,0,5]]]}"#;
        assert_eq!(read(&Input::embedded("a", text)).unwrap().features[0].polygons[0].area(), 2.0);
    }
}
