//! The solver's grid and its ground, from one terrain file or several.

use super::file::{FileNames, Terrain};
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::words::grouped;
use crate::formats::crs::Crs;
use crate::formats::folder::Folder;
use crate::formats::raster::{Header, Raster};
use crate::formats::ron_file::Place;
use glam::dvec2;

const MAX_CELLS: f64 = 50e6;
const MAX_SIDE: f64 = 100_000.0;
/// What a region of several files is coarsened to, when the author names no cell size.
const COMFORTABLE_CELLS: f64 = 2e6;

pub struct Land {
    pub grid: Grid,
    pub datum: f64,
    pub crs: Crs,
    pub heights: Vec<f32>,
    /// The files themselves, coarsest first, where they show more than the grid does.
    pub relief: Vec<Raster>,
}

pub fn load(
    spec: &Terrain,
    folder: &Folder,
    place: Place,
    warnings: &mut Vec<String>,
) -> Result<Land> {
    let names = match &spec.file {
        FileNames::One(name) => std::slice::from_ref(name),
        FileNames::Several(names) => names,
    };
    place.require(!names.is_empty(), "the list of terrain files is empty. Name at least one")?;
    let sound = spec.cell_size.is_none_or(|size| size > 0.0 && size.is_finite());
    place.require(sound, "cell_size must be above 0 metres")?;
    let is_plain = names.len() == 1 && spec.flood_area.is_none();
    let mut rasters = Vec::new();
    for name in names {
        let input = folder.read(name).map_err(|error| place.error(error))?;
        let accept = |header: &Header| {
            let cell = spec.cell_size.unwrap_or(header.pixel().min_element());
            if is_plain { covering(header.bounds, cell, place).map(drop) } else { Ok(()) }
        };
        let raster = Raster::read(&input, folder, name, accept)?;
        if raster.values.iter().all(|value| value.is_nan()) {
            return Err(input.error("every cell is nodata. Check its nodata value in your GIS"));
        }
        rasters.push(raster);
    }
    rasters.sort_by(|a, b| b.pixel().x.total_cmp(&a.pixel().x));
    let datum = share_datum(&mut rasters, place)?;

    let whole = Bounds::around(rasters.iter().flat_map(|r| [r.bounds.min, r.bounds.max]));
    let bounds = match &spec.flood_area {
        Some(area) => {
            let area = area.resolve(folder, whole, place, "the flood_area")?.bounds();
            Bounds { min: area.min.max(whole.min), max: area.max.min(whole.max) }
        }
        None => whole,
    };
    let mut cell = spec.cell_size.unwrap_or(rasters[rasters.len() - 1].pixel().min_element());
    let comfortable = round_up((bounds.size().element_product() / COMFORTABLE_CELLS).sqrt());
    if !is_plain && spec.cell_size.is_none() && cell < comfortable {
        cell = comfortable;
        let advice = "Set cell_size, or a smaller flood_area, for more detail";
        warnings.push(
            place.error(format!("the flood is computed on {cell} m cells. {advice}")).to_string(),
        );
    }
    let grid = covering(bounds, cell, place)?;
    let heights = overlay(&rasters, &grid);
    let crs = rasters.iter().map(|r| &r.crs).find(|crs| !crs.keys.is_empty()).cloned();
    let relief = if is_plain { Vec::new() } else { rasters };
    Ok(Land { grid, datum, crs: crs.unwrap_or_default(), heights, relief })
}

/// The finest file that has a value wins.
fn overlay(rasters: &[Raster], grid: &Grid) -> Vec<f32> {
    let layers = rasters.iter().map(|raster| raster.resampled(grid));
    let over = |mut below: Vec<f32>, above: Vec<f32>| {
        below
            .iter_mut()
            .zip(above)
            .filter(|(_, new)| !new.is_nan())
            .for_each(|(old, new)| *old = new);
        below
    };
    layers.reduce(over).unwrap_or_default()
}

fn share_datum(rasters: &mut [Raster], place: Place) -> Result<f64> {
    let datum = rasters.iter().map(|raster| raster.datum).fold(f64::MAX, f64::min);
    let code = rasters.iter().find_map(|raster| raster.crs.epsg());
    for raster in rasters {
        let agrees = raster.crs.epsg().is_none_or(|own| Some(own) == code);
        place.require(
            agrees,
            "the terrain files have different coordinate systems. Reproject them to one",
        )?;
        let lift = (raster.datum - datum) as f32;
        raster.values.iter_mut().for_each(|value| *value += lift);
        raster.datum = datum;
    }
    Ok(datum)
}

/// The grid that covers the bounds from their north-west corner, as a GIS lays it.
fn covering(bounds: Bounds, cell: f64, place: Place) -> Result<Grid> {
    let counts = (bounds.size() / cell - 1e-3).ceil().max(dvec2(1.0, 1.0));
    if counts.element_product() > MAX_CELLS || counts.max_element() > MAX_SIDE {
        let by_count = (bounds.size().element_product() / (MAX_CELLS / 4.0)).sqrt();
        return Err(place.error(format!(
            "the terrain has {} × {} cells, and the limit is {} in all and {} a side. \
             Set cell_size: {:?} or more",
            grouped(counts.x as u64),
            grouped(counts.y as u64),
            grouped(MAX_CELLS as u64),
            grouped(MAX_SIDE as u64),
            round_up(by_count.max(bounds.size().max_element() / MAX_SIDE)),
        )));
    }
    let origin = dvec2(bounds.min.x, bounds.max.y - counts.y * cell);
    Ok(Grid { origin, cell, columns: counts.x as usize, rows: counts.y as usize })
}

/// Up to one significant digit.
fn round_up(size: f64) -> f64 {
    let scale = 10f64.powf(-size.log10().floor());
    (size * scale).ceil() / scale
}
