//! Terrain as surveys deliver it: in tiles, and with holes.

use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::formats::raster::{MAX_FILE_CELLS, Raster};
use glam::{DVec2, dvec2};

/// Joins those that are cut from one grid.
pub fn mosaics(rasters: Vec<Raster>) -> Vec<Raster> {
    let mut groups: Vec<Vec<Raster>> = Vec::new();
    for raster in rasters {
        let fits = |group: &&mut Vec<Raster>| {
            let (first, pixel) = (&group[0], group[0].pixel());
            let shift = (raster.bounds.min - first.bounds.min) / pixel;
            let is_same_system = raster.crs == first.crs
                || raster.crs.epsg().is_some_and(|code| Some(code) == first.crs.epsg());
            is_same_system
                && (raster.pixel() / pixel - 1.0).abs().max_element() < 1e-5
                && (shift - shift.round()).abs().max_element() < 0.02
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(raster),
            None => groups.push(vec![raster]),
        }
    }
    groups.into_iter().flat_map(joined).collect()
}

fn joined(mut tiles: Vec<Raster>) -> Vec<Raster> {
    let (bounds, pixel) = (
        Bounds::around(tiles.iter().flat_map(|tile| [tile.bounds.min, tile.bounds.max])),
        tiles[0].pixel(),
    );
    let (counts, given) = (
        (bounds.size() / pixel).round(),
        tiles.iter().map(|tile| tile.values.len()).sum::<usize>(),
    );
    if tiles.len() == 1
        || counts.element_product() > (MAX_FILE_CELLS as f64).min(8.0 * given as f64)
    {
        return tiles;
    }
    let (columns, rows, datum) = (
        counts.x as usize,
        counts.y as usize,
        tiles.iter().map(|tile| tile.datum).fold(f64::MAX, f64::min),
    );
    let mut values = vec![f32::NAN; columns * rows];
    for tile in &tiles {
        let corner = ((tile.bounds.min - bounds.min) / pixel).round();
        for (row, own) in
            values.chunks_mut(columns).skip(corner.y as usize).zip(tile.values.chunks(tile.columns))
        {
            let pairs = row
                .iter_mut()
                .skip(corner.x as usize)
                .zip(own)
                .filter(|(_, value)| !value.is_nan());
            pairs.for_each(|(cell, value)| *cell = value + (tile.datum - datum) as f32);
        }
    }
    vec![Raster { bounds, columns, rows, datum, values, ..tiles.swap_remove(0) }]
}

/// Fills those of at most `largest` cells that the ground encloses. Returns how many.
pub fn fill_holes(raster: &mut Raster, largest: usize) -> usize {
    let grid = Grid { origin: DVec2::ZERO, cell: 1.0, columns: raster.columns, rows: raster.rows };
    let (values, mut is_seen, mut filled) = (&mut raster.values, vec![false; grid.cells()], 0);
    for start in 0..grid.cells() {
        if !values[start].is_nan() || std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        let (mut hole, mut waiting, mut is_small) =
            (Vec::new(), std::collections::VecDeque::from([start]), true);
        while let Some(cell) = waiting.pop_front() {
            is_small &= hole.len() < largest && grid.neighbours(cell).count() == 4;
            hole.extend(is_small.then_some(cell));
            // Corner to corner counts, since a slanting line of nodata is a wall.
            waiting.extend(grid.around(cell, 1).filter(|&other| {
                values[other].is_nan() && !std::mem::replace(&mut is_seen[other], true)
            }));
        }
        let rim: Vec<_> = hole
            .iter()
            .filter(|_| is_small)
            .flat_map(|&cell| grid.neighbours(cell))
            .filter(|&cell| !values[cell].is_nan())
            .collect();
        for &cell in hole.iter().filter(|_| is_small) {
            let weighted = |&other: &usize| {
                dvec2(values[other].into(), 1.0)
                    / grid.centre(other).distance_squared(grid.centre(cell))
            };
            let sum: DVec2 = rim.iter().map(weighted).sum();
            values[cell] = (sum.x / sum.y) as f32;
        }
        filled += usize::from(is_small);
    }
    filled
}
