//! An orthophoto, laid on the map.

use super::folder::Folder;
use super::geotiff;
use super::input::Input;
use super::map::Map;
use super::picture::Picture;
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use glam::dvec2;
use rayon::prelude::*;

const LONGEST_SIDE: usize = 8192;

/// With where it lies, in the map's metres.
pub fn read(input: &Input, folder: &Folder, name: &str, map: &Map) -> Result<(Picture, Bounds)> {
    let world_file = folder.world_file(name);
    let (picture, bounds, crs) = if geotiff::is_one(input) {
        geotiff::read_photograph(input, world_file.as_ref())?
    } else {
        let picture = Picture::read(input)?;
        let lost = || {
            input.error("does not say where it lies. Put its world file (.pgw or .jgw) beside it")
        };
        let (corner, step) = geotiff::by_world_file(&world_file.ok_or_else(lost)?)?;
        let far = corner + step * dvec2(picture.width as f64, picture.height() as f64);
        (picture, Bounds::around([corner, far]), Default::default())
    };
    let (picture, crs) =
        (picture.within(LONGEST_SIDE), if crs.is_known() { crs } else { folder.crs_beside(name) });
    let [forth, back] = map.ways(&crs);
    let placed = bounds.moved(forth);
    let grid = Grid::covering(
        placed,
        (placed.size().element_product() / picture.pixels.len() as f64).sqrt(),
    );
    if map.is_aligned_with(&crs)
        || !placed.size().is_finite()
        || grid.cells() > 4 * picture.pixels.len()
    {
        return Ok((picture, placed));
    }
    let size = dvec2(picture.width as f64, picture.height() as f64);
    let pixel = |index: usize| {
        let share = (back(
            grid.centre(grid.index(index % grid.columns, grid.rows - 1 - index / grid.columns)),
        ) - bounds.min)
            / bounds.size();
        let at = dvec2(share.x, 1.0 - share.y) * size;
        let is_inside = at.min_element() >= 0.0 && at.cmplt(size).all();
        if is_inside {
            picture.pixels[at.y as usize * picture.width + at.x as usize]
        } else {
            [0; 4]
        }
    };
    Ok((
        Picture {
            width: grid.columns,
            pixels: (0..grid.cells()).into_par_iter().map(pixel).collect(),
        },
        grid.bounds(),
    ))
}
