//! The rims of nodata holes, by marching squares.

use super::AdaptiveField;
use super::adaptive::Texel;
use super::paged::{APRON, PAGE, cell_of};
use crate::base::tiles::TILE;
use glam::{DVec2, dvec2};

/// Anticlockwise around a square of four cell centres.
const CORNERS: [(usize, DVec2); 4] = [
    (0, dvec2(0.0, 0.0)),
    (1, dvec2(1.0, 0.0)),
    (PAGE + 1, dvec2(1.0, 1.0)),
    (PAGE, dvec2(0.0, 1.0)),
];

/// Each piece has the ground on its left.
pub fn rims(field: &AdaptiveField) -> Vec<[DVec2; 2]> {
    let mut rims = Vec::new();
    for (index, level) in field.levels.iter().enumerate() {
        let has_holes = |page: &[Texel]| page.iter().any(|t| t.is_known() && !t.is_valid());
        for (&tile, page) in
            level.tiles.iter().zip(&level.pages).filter(|(_, page)| has_holes(&page[..]))
        {
            // The first tiles also take the squares that hang over the grid's edge.
            let first = |tile: i32| APRON - usize::from(tile == 0);
            let rows = first(tile.y)..APRON + TILE;
            for texel in rows.flat_map(|y| (first(tile.x)..APRON + TILE).map(move |x| y * PAGE + x))
            {
                let (cell, texels) =
                    (cell_of(tile, texel), CORNERS.map(|(offset, _)| page[texel + offset]));
                let is_refined = || {
                    index > 0
                        && field.levels[index - 1].cell(cell * 2 + 1).is_some_and(|t| t.is_known())
                };
                let ground = texels.map(|texel| texel.is_valid() || !texel.is_known());
                if ground.iter().all(|&is| is == ground[0])
                    || cell.cmpge(level.grid.size()).any()
                    || is_refined()
                {
                    continue;
                }
                let middle_of = |side: usize| {
                    let within = CORNERS[side % 4].1.midpoint(CORNERS[(side + 1) % 4].1);
                    level.grid.origin + (cell.as_dvec2() + 0.5 + within) * level.grid.cell
                };
                for leaves in (0..4).filter(|&side| ground[side] && !ground[(side + 1) % 4]) {
                    let returns = (leaves + 1..leaves + 4).find(|side| ground[(side + 1) % 4]);
                    rims.extend(returns.map(|returns| [middle_of(leaves), middle_of(returns)]));
                }
            }
        }
    }
    rims
}
