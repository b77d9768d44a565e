//! CityJSON: each building with its parts, at their highest level of detail.

use super::crs::Crs;
use super::input::Input;
use super::models::{Model, Models, triangulate};
use crate::base::error::Result;
use glam::DVec3;
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct City {
    #[serde(rename = "CityObjects")]
    objects: BTreeMap<String, Object>,
    vertices: Vec<DVec3>,
    transform: Option<Transform>,
    #[serde(default)]
    metadata: Value,
}

#[derive(Deserialize)]
struct Transform {
    scale: DVec3,
    translate: DVec3,
}

#[derive(Deserialize)]
struct Object {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    parents: Vec<String>,
    #[serde(default)]
    geometry: Vec<Value>,
}

pub fn read(input: &Input) -> Result<Models> {
    let invalid = |error: serde_json::Error| {
        input.error_at(error.line(), format!("is not valid CityJSON: {error}. Export it again"))
    };
    let mut city: City = serde_json::from_str(&input.text()).map_err(invalid)?;
    if let Some(Transform { scale, translate }) = city.transform {
        city.vertices.iter_mut().for_each(|vertex| *vertex = *vertex * scale + translate);
    }
    let mut buildings = BTreeMap::<_, Vec<_>>::new();
    for (id, object) in city
        .objects
        .iter()
        .filter(|(_, object)| matches!(object.kind.as_str(), "Building" | "BuildingPart"))
    {
        let detail = |geometry: &&Value| geometry["lod"].to_string().replace('"', "");
        let has_faces = |geometry: &&Value| {
            geometry["type"]
                .as_str()
                .is_some_and(|kind| kind.ends_with("Surface") || kind.ends_with("Solid"))
        };
        let Some(geometry) = object.geometry.iter().filter(has_faces).max_by_key(detail) else {
            continue;
        };
        let owner = object.parents.first().filter(|_| object.kind == "BuildingPart").unwrap_or(id);
        let broken = || {
            input.error(format!(
                "the building `{id}` names a corner that is not there. Export it again"
            ))
        };
        faces(&geometry["boundaries"], &city.vertices, buildings.entry(owner).or_default())
            .ok_or_else(broken)?;
    }
    let models = buildings
        .into_iter()
        .map(|(id, triangles)| Model { id: Some(id.clone()), triangles })
        .collect();
    Ok(Models {
        models,
        crs: city.metadata["referenceSystem"].as_str().and_then(Crs::from_name).unwrap_or_default(),
        is_y_up: Some(false),
    })
}

/// Solids and shells only nest lists. A face is a list of rings of numbers.
fn faces(nested: &Value, vertices: &[DVec3], triangles: &mut Vec<[DVec3; 3]>) -> Option<()> {
    if !nested[0][0].is_number() {
        return nested.as_array()?.iter().try_for_each(|inner| faces(inner, vertices, triangles));
    }
    let ring = |ring: &Value| {
        ring.as_array()?
            .iter()
            .map(|index| vertices.get(index.as_u64()? as usize).copied())
            .collect()
    };
    triangulate(&nested.as_array()?.iter().map(ring).collect::<Option<Vec<_>>>()?, triangles);
    Some(())
}
