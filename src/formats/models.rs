//! Buildings as triangles: CityJSON, OBJ and glTF.

use super::city_json;
use super::crs::Crs;
use super::folder::Folder;
use super::input::{Input, number};
use crate::base::contain::contained;
use crate::base::error::Result;
use base64::Engine;
use glam::{DMat4, DVec3, Mat4, Vec3};

const MOST_TRIANGLES: usize = 5_000_000;

pub struct Models {
    pub models: Vec<Model>,
    pub crs: Crs,
    /// None where the format does not say.
    pub is_y_up: Option<bool>,
}

#[derive(Default)]
pub struct Model {
    /// Without one, it may be several buildings.
    pub id: Option<String>,
    pub triangles: Vec<[DVec3; 3]>,
}

/// None if it is none of the three.
pub fn read(input: &Input, folder: &Folder, name: &str) -> Option<Result<Models>> {
    let is_city = || {
        input.bytes.windows(13).any(|word| word == b"\"CityObjects\"")
            || input.extension() == "cityjson"
    };
    let read = match input.extension().as_str() {
        "obj" => {
            obj(input).map(|models| Models { models, crs: folder.crs_beside(name), is_y_up: None })
        }
        "glb" | "gltf" => gltf(input, &folder.beside(name)).map(|model| Models {
            models: vec![model],
            crs: folder.crs_beside(name),
            is_y_up: Some(true),
        }),
        "json" | "cityjson" if is_city() => city_json::read(input),
        _ => return None,
    };
    Some(read.and_then(|read| {
        let corners = || read.models.iter().flat_map(|model| model.triangles.as_flattened());
        let are_places = corners().all(|at| at.is_finite() && at.abs().max_element() < 1e9);
        match corners().count() / 3 {
            _ if !are_places => Err(input.error("has a corner that is no place. Export it again")),
            1..=MOST_TRIANGLES => Ok(read),
            _ => Err(input.error("needs buildings, of at most 5 million triangles. Export a part, or a lower level of detail")),
        }
    }))
}

/// A flat face, which may be concave and have holes.
pub(super) fn triangulate(rings: &[Vec<DVec3>], triangles: &mut Vec<[DVec3; 3]>) {
    let Some(outline) = rings.first().filter(|outline| outline.len() >= 3) else { return };
    let area: DVec3 =
        outline.windows(2).map(|pair| (pair[0] - outline[0]).cross(pair[1] - outline[0])).sum();
    let Some(normal) = area.try_normalize() else { return };
    let rings = || rings.iter().filter(|ring| ring.len() >= 3);
    let (corners, (across, up)) =
        (rings().flatten().copied().collect::<Vec<_>>(), normal.any_orthonormal_pair());
    let holes: Vec<u32> = rings()
        .scan(0, |count, ring| Some(std::mem::replace(count, *count + ring.len() as u32)))
        .skip(1)
        .collect();
    let mut indices = Vec::new();
    earcut::Earcut::new().earcut(
        corners.iter().map(|at| [across, up].map(|axis| (at - outline[0]).dot(axis))),
        &holes,
        &mut indices,
    );
    for [a, b, c] in indices
        .as_chunks()
        .0
        .iter()
        .map(|triangle: &[u32; 3]| triangle.map(|index| corners[index as usize]))
    {
        triangles.push(if (b - a).cross(c - a).dot(normal) < 0.0 { [a, c, b] } else { [a, b, c] });
    }
}

/// Each object is a building. Where some have a building's material, the rest are land and water.
fn obj(input: &Input) -> Result<Vec<Model>> {
    let (text, mut corners, mut objects) =
        (input.text(), Vec::new(), vec![(Model::default(), false)]);
    let (has_objects, mut is_building) = (text.contains("\no "), false);
    for (line, content) in (1..).zip(text.lines()) {
        let (mut words, last) =
            (content.split('#').next().unwrap_or("").split_whitespace(), objects.len() - 1);
        match words.next().unwrap_or("") {
            "v" => {
                let numbers: Vec<_> = words.take(3).map_while(number).collect();
                corners.push(DVec3::from_array(numbers.try_into().map_err(|_| {
                    input.error_at(line, "a `v` needs three numbers. Export it again")
                })?));
            }
            "f" => {
                let corner = |word: &str| {
                    let index: isize = word.split('/').next()?.parse().ok()?;
                    corners
                        .get(if index < 0 {
                            corners.len().checked_add_signed(index)?
                        } else {
                            (index as usize).checked_sub(1)?
                        })
                        .copied()
                };
                let face = words.map(corner).collect::<Option<_>>().ok_or_else(|| {
                    input.error_at(
                        line,
                        "this face names a corner that is not there. Export it again",
                    )
                })?;
                triangulate(&[face], &mut objects[last].0.triangles);
                objects[last].1 |= is_building;
            }
            "usemtl" => is_building = content.to_lowercase().contains("building"),
            kind @ ("o" | "g") if (kind == "o") == has_objects => objects
                .push((Model { id: words.next().map(Into::into), ..Model::default() }, false)),
            _ => {}
        }
    }
    let some_are_buildings = objects.iter().any(|(_, is_building)| *is_building);
    objects.retain(|(model, is_building)| {
        *is_building == some_are_buildings && !model.triangles.is_empty()
    });
    if let [(only, _)] = &mut objects[..] {
        only.id = None;
    }
    Ok(objects.into_iter().map(|(model, _)| model).collect())
}

fn gltf(input: &Input, folder: &Folder) -> Result<Model> {
    let damaged = |why: &dyn std::fmt::Display| {
        input.error(format!(
            "cannot be read as glTF ({why}). Export it again, without Draco or other compression"
        ))
    };
    let read = || {
        // A binary file's own length is the only count that the reader takes on trust.
        let promised = input
            .bytes
            .strip_prefix(b"glTF")
            .and_then(|rest| Some(u32::from_le_bytes(*rest.get(4..)?.first_chunk()?)));
        if promised.is_some_and(|length| length as usize > input.bytes.len()) {
            return Err(damaged(&"it is cut short"));
        }
        let file = gltf::Gltf::from_slice(&input.bytes).map_err(|error| damaged(&error))?;
        let buffer = |buffer: gltf::Buffer| match buffer.source() {
            gltf::buffer::Source::Bin => Ok(file.blob.clone().unwrap_or_default()),
            gltf::buffer::Source::Uri(uri) => match uri.split_once(";base64,") {
                Some((_, data)) => base64::engine::general_purpose::STANDARD
                    .decode(data)
                    .map_err(|error| damaged(&error)),
                None => Ok(folder.read(&uri.replace("%20", " "))?.bytes.into()),
            },
        };
        let buffers = file.buffers().map(buffer).collect::<Result<Vec<_>>>()?;
        let roots = file
            .default_scene()
            .or(file.scenes().next())
            .into_iter()
            .flat_map(|scene| scene.nodes());
        let (mut model, mut waiting, mut visits) =
            (Model::default(), Vec::from_iter(roots.map(|node| (node, DMat4::IDENTITY))), 0);
        while let Some((node, parent)) =
            waiting.pop().filter(|_| model.triangles.len() <= MOST_TRIANGLES)
        {
            visits += 1;
            if visits > file.nodes().len() {
                return Err(damaged(&"a node is its own descendant"));
            }
            let placing = parent * Mat4::from_cols_array_2d(&node.transform().matrix()).as_dmat4();
            waiting.extend(node.children().map(|child| (child, placing)));
            for part in node
                .mesh()
                .iter()
                .flat_map(gltf::Mesh::primitives)
                .filter(|part| part.mode() == gltf::mesh::Mode::Triangles)
            {
                if part
                    .attributes()
                    .map(|(_, values)| values)
                    .chain(part.indices())
                    .any(|values| values.count() > 3 * MOST_TRIANGLES)
                {
                    return Err(damaged(&"it has over 5 million triangles"));
                }
                let reader = part.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
                let corners =
                    reader.read_positions().ok_or_else(|| damaged(&"its corners are missing"))?;
                let corners: Vec<_> =
                    corners.map(|at| placing.transform_point3(Vec3::from(at).as_dvec3())).collect();
                let indices: Vec<u32> = reader.read_indices().map_or_else(
                    || (0..corners.len() as u32).collect(),
                    |all| all.into_u32().collect(),
                );
                model.triangles.extend(
                    indices
                        .as_chunks()
                        .0
                        .iter()
                        .map(|triangle: &[u32; 3]| triangle.map(|index| corners[index as usize])),
                );
            }
        }
        Ok(model)
    };
    contained(read).unwrap_or_else(|| Err(damaged(&"it is damaged")))
}
