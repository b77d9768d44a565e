//! Wavefront OBJ, with the colours and pictures of its MTL files.

use super::{Face, Model, Pictures, colour_of};
use crate::base::error::Result;
use crate::formats::folder::Folder;
use crate::formats::input::{Input, number};
use glam::{DVec3, Vec2, dvec2};
use std::collections::HashMap;

#[derive(Default)]
struct Material {
    colour: Option<[u8; 3]>,
    picture: Option<String>,
}

/// Each line's number, its first word and the rest.
fn statements(text: &str) -> impl Iterator<Item = (usize, &str, &str)> {
    (1..).zip(text.lines()).filter_map(|(line, content)| {
        let content = content.split('#').next()?.trim();
        let (keyword, rest) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
        Some((line, keyword, rest.trim()))
    })
}

fn numbers<const N: usize>(words: &str) -> Option<[f64; N]> {
    Vec::from_iter(words.split_whitespace().take(N).map_while(number)).try_into().ok()
}

/// The item that one part of a face's corner names. Below zero it counts from the end.
fn named<T: Copy>(items: &[T], corner: &str, part: usize) -> Option<T> {
    let index: isize = corner.split('/').nth(part)?.parse().ok()?;
    let index = if index < 0 {
        items.len().checked_add_signed(index)
    } else {
        (index as usize).checked_sub(1)
    };
    items.get(index?).copied()
}

/// Each object is a building. Where some have a building's material, the rest are land and water.
pub fn read(input: &Input, folder: &Folder, pictures: &mut Pictures) -> Result<Vec<Model>> {
    let (text, mut corners, mut places) = (input.text(), Vec::new(), Vec::<Vec2>::new());
    let (mut objects, mut materials) = (vec![(Model::default(), false)], HashMap::new());
    let (has_objects, mut is_building) = (text.contains("\no "), false);
    let (mut colour, mut picture) = (None, None);
    for (line, keyword, rest) in statements(&text) {
        let refusal = |why: &str| input.error_at(line, format!("{why}. Export it again"));
        match keyword {
            "v" => corners.push(DVec3::from(
                numbers(rest).ok_or_else(|| refusal("a `v` needs three numbers"))?,
            )),
            "vt" => places.push(numbers(rest).map_or(Vec2::ZERO, |[u, v]| dvec2(u, v).as_vec2())),
            "f" => {
                let words = || rest.split_whitespace();
                let ring = words().map(|word| named(&corners, word, 0)).collect::<Option<_>>();
                let ring =
                    ring.ok_or_else(|| refusal("this face names a corner that is not there"))?;
                let picture = picture.zip(words().map(|word| named(&places, word, 1)).collect());
                let last = objects.len() - 1;
                Face { rings: vec![ring], colour, picture }.add_to(&mut objects[last].0.triangles);
                objects[last].1 |= is_building;
            }
            "mtllib" => {
                if let Some(library) = pictures.noting(folder.read_moved(rest)) {
                    materials.extend(read_materials(&library.text()));
                }
            }
            "usemtl" => {
                let material: Option<&Material> = materials.get(rest);
                let file = material.and_then(|material| material.picture.as_ref());
                is_building = rest.to_lowercase().contains("building");
                colour = material.and_then(|material| material.colour);
                picture = file.and_then(|file| pictures.number(file, || folder.read_moved(file)));
            }
            "o" | "g" if (keyword == "o") == has_objects => {
                let id = rest.split_whitespace().next().map(Into::into);
                objects.push((Model { id, ..Model::default() }, false));
            }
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

fn read_materials(text: &str) -> Vec<(String, Material)> {
    let mut materials = Vec::<(String, Material)>::new();
    for (_, keyword, rest) in statements(text) {
        match (keyword, materials.last_mut()) {
            ("newmtl", _) => materials.push((rest.into(), Material::default())),
            ("Kd", Some((_, material))) => {
                material.colour =
                    numbers(rest).map(|shares| colour_of(DVec3::from(shares).as_vec3()));
            }
            ("map_Kd", Some((_, material))) => {
                // A name may have spaces, unless options come before it.
                let file =
                    if rest.starts_with('-') { rest.split_whitespace().last() } else { Some(rest) };
                material.picture = file.map(Into::into);
            }
            _ => {}
        }
    }
    materials
}
