//! What is painted on the ground: paving as a distance field, and the shade beside buildings.

use crate::base::geometry::{Bounds, nearest_on_segment, segments, subdivide};
use crate::base::gpu::Gpu;
use crate::base::grid::Grid;
use crate::scenario::World;
use glam::DVec2;
use wgpu::{TextureFormat, TextureUsages};

const LONGEST_SIDE: f64 = 2048.0;
/// How far distances reach, in texels. shaders/render/terrain.wgsl agrees.
const REACH: f64 = 4.0;

/// Each texel within `reach` of the edges, with its distance.
fn near(
    grid: &Grid,
    edges: impl Iterator<Item = [DVec2; 2]>,
    reach: f64,
    mut visit: impl FnMut(usize, f64),
) {
    for edge in edges.filter(|edge| Bounds::around(*edge).grown(reach).overlaps(grid.bounds())) {
        for piece in
            segments(&subdivide(&edge, (8.0 * reach).max(edge[0].distance(edge[1]) / 1000.0)))
        {
            for texel in grid.cells_within(Bounds::around(piece).grown(reach)) {
                visit(
                    texel,
                    nearest_on_segment(piece, grid.centre(texel)).distance(grid.centre(texel)),
                );
            }
        }
    }
}

pub fn texture(gpu: &Gpu, world: &World) -> wgpu::Texture {
    let (bounds, scenery) = (world.grid.bounds(), &world.scenery);
    let is_bare =
        scenery.streets.is_empty() && scenery.paving.is_empty() && world.buildings.is_empty();
    let cell = bounds.size().max_element() / if is_bare { 1.0 } else { LONGEST_SIDE };
    let counts = (bounds.size() / cell).round().max(DVec2::ONE);
    let grid =
        Grid { origin: bounds.min, cell, columns: counts.x as usize, rows: counts.y as usize };
    let (reach, mut texels) = (REACH * cell, vec![[255u8; 2]; grid.cells()]);
    let encode = |distance: f64| (127.5 + 127.5 * distance / reach).round() as u8;

    for polygon in &scenery.paving {
        // Its own rim, not its neighbours', so that touching polygons join without a seam.
        let (inside, mut rim) = (grid.cells_inside(polygon), std::collections::HashMap::new());
        near(&grid, polygon.edges(), reach, |texel, distance| {
            texels[texel][0] = texels[texel][0].min(encode(distance));
            rim.entry(texel)
                .and_modify(|least: &mut f64| *least = least.min(distance))
                .or_insert(distance);
        });
        inside.into_iter().for_each(|texel| {
            texels[texel][0] = texels[texel][0].min(encode(-rim.get(&texel).unwrap_or(&reach)))
        });
    }
    for street in scenery.streets.iter().filter(|street| !street.is_bridge) {
        near(&grid, segments(&street.line), street.width / 2.0 + reach, |texel, distance| {
            texels[texel][0] = texels[texel][0].min(encode(distance - street.width / 2.0));
        });
    }
    let mut shade = |texel: usize, depth: f64, nearness: f64| {
        texels[texel][1] =
            texels[texel][1].min((255.0 * (1.0 - depth * nearness.max(0.0).powi(2))) as u8);
    };
    for building in &world.buildings {
        let reach = f64::from(building.height).min(8.0) * 0.7;
        near(&grid, building.edges(), reach, |texel, distance| {
            shade(texel, 0.45, 1.0 - distance / reach)
        });
    }
    for tree in &scenery.trees {
        let reach = f64::from(tree.height) * 0.55;
        near(&grid, [[tree.at, tree.at + 0.01]].into_iter(), reach, |texel, distance| {
            shade(texel, 0.5, 1.0 - distance / reach)
        });
    }
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let texture = gpu.texture(
        "Store::paint",
        [grid.columns as u32, grid.rows as u32, 1],
        TextureFormat::Rg8Unorm,
        usage,
    );
    gpu.write_texels(&texture, [0; 3], grid.columns, &texels);
    texture
}
