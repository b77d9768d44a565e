//! CityJSON: each building with its parts, at their highest level of detail.

use super::{Face, Model, Pictures, Triangle, colour_of};
use crate::base::error::Result;
use crate::formats::crs::Crs;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use glam::{DVec3, Vec2, Vec3};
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
    #[serde(default)]
    appearance: Appearance,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Appearance {
    materials: Vec<Value>,
    textures: Vec<Value>,
    #[serde(rename = "vertices-texture")]
    places: Vec<Vec2>,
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

pub fn read(input: &Input, folder: &Folder, pictures: &mut Pictures) -> Result<(Vec<Model>, Crs)> {
    let invalid = |error: serde_json::Error| {
        input.error_at(error.line(), format!("is not valid CityJSON: {error}. Export it again"))
    };
    let mut city: City = serde_json::from_str(&input.text()).map_err(invalid)?;
    if let Some(Transform { scale, translate }) = city.transform {
        city.vertices.iter_mut().for_each(|vertex| *vertex = *vertex * scale + translate);
    }
    let mut builder = Builder { city: &city, folder, pictures };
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
        let [material, texture] = ["material", "texture"].map(|kind| first_theme(&geometry[kind]));
        let material = material.get("value").unwrap_or(&material["values"]);
        builder
            .faces(
                [&geometry["boundaries"], material, &texture["values"]],
                buildings.entry(owner).or_default(),
            )
            .ok_or_else(broken)?;
    }
    let models = buildings
        .into_iter()
        .map(|(id, triangles)| Model { id: Some(id.clone()), triangles })
        .collect();
    let crs = city.metadata["referenceSystem"].as_str().and_then(Crs::from_name);
    Ok((models, crs.unwrap_or_default()))
}

/// The entries of a geometry's first theme, which nest as its boundaries do.
fn first_theme(themes: &Value) -> &Value {
    themes.as_object().and_then(|themes| themes.values().next()).unwrap_or(&Value::Null)
}

fn listed<'a, T>(items: &'a [T], index: &Value) -> Option<&'a T> {
    items.get(index.as_u64()? as usize)
}

struct Builder<'a> {
    city: &'a City,
    folder: &'a Folder,
    pictures: &'a mut Pictures,
}

impl Builder<'_> {
    /// Solids and shells only nest lists. A face is a list of rings of numbers.
    fn faces(
        &mut self,
        [nested, material, texture]: [&Value; 3],
        triangles: &mut Vec<Triangle>,
    ) -> Option<()> {
        if !nested[0][0].is_number() {
            return nested.as_array()?.iter().enumerate().try_for_each(|(index, inner)| {
                let material = if material.is_array() { &material[index] } else { material };
                self.faces([inner, material, &texture[index]], triangles)
            });
        }
        let corner = |index| listed(&self.city.vertices, index).copied();
        let rings =
            nested.as_array()?.iter().map(|ring| ring.as_array()?.iter().map(corner).collect());
        let paint = listed(&self.city.appearance.materials, material);
        let colour = paint.and_then(|paint| Vec3::deserialize(&paint["diffuseColor"]).ok());
        let (rings, colour) = (rings.collect::<Option<_>>()?, colour.map(colour_of));
        Face { rings, colour, picture: self.picture(texture) }.add_to(triangles);
        Some(())
    }

    /// Each ring has its texture's number, and then those of its corners' places.
    fn picture(&mut self, rings: &Value) -> Option<(u16, Vec<Vec2>)> {
        let Appearance { textures, places, .. } = &self.city.appearance;
        let file = listed(textures, &rings[0][0])?["image"].as_str()?;
        let indices = rings
            .as_array()?
            .iter()
            .filter_map(Value::as_array)
            .flat_map(|ring| ring.iter().skip(1));
        let places = indices.map(|index| listed(places, index).copied()).collect();
        self.pictures.number(file, || self.folder.read_moved(file)).zip(places)
    }
}
