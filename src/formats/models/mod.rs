//! Buildings as triangles: CityJSON, OBJ and glTF.

mod atlas;
mod city_json;
mod gltf;
mod obj;

pub use atlas::Atlas;

use super::crs::Crs;
use super::folder::Folder;
use super::input::Input;
use crate::base::error::Result;
use atlas::Pictures;
use glam::{DVec3, Vec2, Vec3};

const MOST_TRIANGLES: usize = 5_000_000;

pub struct Models {
    pub models: Vec<Model>,
    pub crs: Crs,
    /// None where the format does not say.
    pub is_y_up: Option<bool>,
    pub pictures: Pictures,
}

#[derive(Default)]
pub struct Model {
    /// Without one, it may be several buildings.
    pub id: Option<String>,
    pub triangles: Vec<Triangle>,
}

#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    pub corners: [DVec3; 3],
    pub skin: Skin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Skin {
    /// sRGB.
    pub colour: Option<[u8; 3]>,
    /// Its number in the atlas, and where each corner lies on it, from its top left.
    pub picture: Option<(u16, [Vec2; 3])>,
}

impl Models {
    pub fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.models.iter().flat_map(|model| corners(&model.triangles))
    }

    /// One colour for every face only says that they are buildings.
    fn drop_lone_colour(&mut self) {
        let mut skins = self.models.iter().flat_map(|model| &model.triangles).map(|it| it.skin);
        if skins.next().is_some_and(|first| first.picture.is_none() && skins.all(|it| it == first))
        {
            let triangles = self.models.iter_mut().flat_map(|model| &mut model.triangles);
            triangles.for_each(|triangle| triangle.skin = Skin::default());
        }
    }
}

pub fn corners(triangles: &[Triangle]) -> impl Iterator<Item = DVec3> {
    triangles.iter().flat_map(|triangle| triangle.corners)
}

/// None if it is none of the three.
pub fn read(input: &Input, folder: &Folder, name: &str) -> Option<Result<Models>> {
    let is_city = || {
        input.bytes.windows(13).any(|word| word == b"\"CityObjects\"")
            || input.extension() == "cityjson"
    };
    let (beside, mut pictures) = (folder.beside(name), Pictures::default());
    let read = match input.extension().as_str() {
        "obj" => obj::read(input, &beside, &mut pictures)
            .map(|models| (models, folder.crs_beside(name), None)),
        "glb" | "gltf" => gltf::read(input, &beside, &mut pictures)
            .map(|model| (vec![model], folder.crs_beside(name), Some(true))),
        "json" | "cityjson" if is_city() => city_json::read(input, &beside, &mut pictures)
            .map(|(models, crs)| (models, crs, Some(false))),
        _ => return None,
    };
    Some(read.and_then(|(models, crs, is_y_up)| {
        let mut read = Models { models, crs, is_y_up, pictures };
        read.drop_lone_colour();
        let are_places = read.corners().all(|at| at.is_finite() && at.abs().max_element() < 1e9);
        match read.corners().count() / 3 {
            _ if !are_places => Err(input.error("has a corner that is no place. Export it again")),
            1..=MOST_TRIANGLES => Ok(read),
            _ => Err(input.error("needs buildings, of at most 5 million triangles. Export a part, or a lower level of detail")),
        }
    }))
}

/// From shares of sRGB's range.
fn colour_of(shares: Vec3) -> [u8; 3] {
    shares.to_array().map(|share| (share * 255.0).round() as u8)
}

/// A flat face, which may be concave and have holes.
struct Face {
    rings: Vec<Vec<DVec3>>,
    colour: Option<[u8; 3]>,
    /// With a place on it for each corner, ring after ring, from its bottom left.
    picture: Option<(u16, Vec<Vec2>)>,
}

impl Face {
    fn add_to(&self, triangles: &mut Vec<Triangle>) {
        let Some(outline) = self.rings.first().filter(|outline| outline.len() >= 3) else { return };
        let area: DVec3 =
            outline.windows(2).map(|pair| (pair[0] - outline[0]).cross(pair[1] - outline[0])).sum();
        let Some(normal) = area.try_normalize() else { return };
        let rings = || self.rings.iter().filter(|ring| ring.len() >= 3);
        let (corners, (across, up)) =
            (rings().flatten().copied().collect::<Vec<_>>(), normal.any_orthonormal_pair());
        let holes: Vec<usize> = rings()
            .scan(0, |count, ring| Some(std::mem::replace(count, *count + ring.len())))
            .skip(1)
            .collect();
        let mut indices = Vec::new();
        earcut::Earcut::new().earcut(
            corners.iter().map(|at| [across, up].map(|axis| (at - outline[0]).dot(axis))),
            &holes,
            &mut indices,
        );
        let picture = self.picture.as_ref().filter(|(_, places)| places.len() == corners.len());
        for &[a, b, c] in indices.as_chunks().0 {
            let facing = (corners[b] - corners[a]).cross(corners[c] - corners[a]).dot(normal);
            let order = if facing < 0.0 { [a, c, b] } else { [a, b, c] };
            let picture = picture.map(|(number, places)| {
                (*number, order.map(|index| places[index].with_y(1.0 - places[index].y)))
            });
            let skin = Skin { colour: self.colour.filter(|_| picture.is_none()), picture };
            triangles.push(Triangle { corners: order.map(|index| corners[index]), skin });
        }
    }
}
