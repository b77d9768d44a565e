//! glTF and GLB: every mesh of the scene, with its base colours and their pictures.

use super::{MOST_TRIANGLES, Model, Pictures, Skin, Triangle, colour_of};
use crate::base::contain::contained;
use crate::base::error::Result;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{DMat4, Mat4, Vec2, Vec3, Vec4};

pub fn read(input: &Input, folder: &Folder, pictures: &mut Pictures) -> Result<Model> {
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
        let fetch = |uri: &str| match uri.split_once(";base64,") {
            Some((_, data)) => STANDARD.decode(data).map_err(|error| damaged(&error)),
            None => Ok(folder.read(&uri.replace("%20", " "))?.bytes.into()),
        };
        let buffer = |buffer: gltf::Buffer| match buffer.source() {
            gltf::buffer::Source::Bin => Ok(file.blob.clone().unwrap_or_default()),
            gltf::buffer::Source::Uri(uri) => fetch(uri),
        };
        let buffers = file.buffers().map(buffer).collect::<Result<Vec<_>>>()?;
        let mut picture = |image: gltf::Image| {
            pictures.number(&image.index().to_string(), || {
                let bytes = match image.source() {
                    gltf::image::Source::Uri { uri, .. } => fetch(uri)?,
                    gltf::image::Source::View { view, .. } => {
                        buffers[view.buffer().index()][view.offset()..][..view.length()].to_vec()
                    }
                };
                Ok(Input { path: input.path.clone(), bytes: bytes.into() })
            })
        };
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
            let parts = node.mesh().into_iter().flat_map(|mesh| mesh.primitives());
            for part in parts.filter(|part| part.mode() == gltf::mesh::Mode::Triangles) {
                let found = triangles(&part, placing, &buffers, &mut picture);
                model.triangles.extend(found.map_err(|why| damaged(&why))?);
            }
        }
        Ok(model)
    };
    contained(read).unwrap_or_else(|| Err(damaged(&"it is damaged")))
}

fn triangles(
    part: &gltf::Primitive,
    placing: DMat4,
    buffers: &[Vec<u8>],
    picture: impl FnOnce(gltf::Image) -> Option<u16>,
) -> Result<Vec<Triangle>, &'static str> {
    let mut lists = part.attributes().map(|(_, values)| values).chain(part.indices());
    if lists.any(|values| values.count() > 3 * MOST_TRIANGLES) {
        return Err("it has over 5 million triangles");
    }
    let reader = part.reader(|buffer| buffers.get(buffer.index()).map(Vec::as_slice));
    let corners = reader.read_positions().ok_or("its corners are missing")?;
    let corners: Vec<_> =
        corners.map(|at| placing.transform_point3(Vec3::from(at).as_dvec3())).collect();
    let indices: Vec<u32> = reader
        .read_indices()
        .map_or_else(|| (0..corners.len() as u32).collect(), |all| all.into_u32().collect());

    let (material, tints) = (part.material(), reader.read_colors(0));
    let (paint, tints) =
        (material.pbr_metallic_roughness(), tints.map(|all| Vec::from_iter(all.into_rgb_f32())));
    let picture = paint.base_color_texture().and_then(|used| {
        let places = reader.read_tex_coords(used.tex_coord())?.into_f32().map(Vec2::from);
        Some((picture(used.texture().source())?, Vec::from_iter(places)))
    });
    let triangle = |indices: &[u32; 3]| {
        let indices = indices.map(|index| index as usize);
        let tint = tints.as_ref().map_or(Vec3::ONE, |tints| tints[indices[0]].into());
        let linear = tint * Vec4::from(paint.base_color_factor()).truncate();
        let skin = Skin {
            colour: (linear != Vec3::ONE).then(|| colour_of(linear.powf(1.0 / 2.2))),
            picture: picture
                .as_ref()
                .map(|(number, places)| (*number, indices.map(|index| places[index]))),
        };
        Triangle { corners: indices.map(|index| corners[index]), skin }
    };
    Ok(indices.as_chunks().0.iter().map(triangle).collect())
}
