//! Results as Float32 GeoTIFF.

use crate::base::error::{Error, Result};
use crate::base::grid::Grid;
use crate::formats::crs::RASTER_TYPE;
use crate::formats::map::Map;
use std::io::Cursor;
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

const NODATA: f32 = -9999.0;

/// `values` run from the south row up, with NaN for nodata.
pub fn encode(grid: &Grid, map: &Map, values: &[f32], description: &str) -> Result<Vec<u8>> {
    let (grid, crs) =
        (Grid { origin: grid.origin / map.unit, cell: grid.cell / map.unit, ..*grid }, &map.crs);
    let mut north_first = Vec::with_capacity(values.len());
    for row in values.chunks(grid.columns).rev() {
        north_first.extend(row.iter().map(|&value| if value.is_nan() { NODATA } else { value }));
    }
    let mut keys = crs.keys.clone();
    for entry in keys.chunks_exact_mut(4).filter(|entry| entry[0] == RASTER_TYPE) {
        // The tie point below is a corner, whatever the input's was.
        entry[3] = 1;
    }
    let mut bytes = Cursor::new(Vec::new());
    let mut write = || {
        let mut tiff = TiffEncoder::new(&mut bytes)?;
        let mut image = tiff.new_image::<Gray32Float>(grid.columns as u32, grid.rows as u32)?;
        let tags = image.encoder();
        let tie = [0.0, 0.0, 0.0, grid.origin.x, grid.bounds().max.y, 0.0];
        tags.write_tag(Tag::ImageDescription, description)?;
        tags.write_tag(Tag::ModelPixelScaleTag, &[grid.cell, grid.cell, 0.0][..])?;
        tags.write_tag(Tag::ModelTiepointTag, &tie[..])?;
        tags.write_tag(Tag::GdalNodata, NODATA.to_string().as_str())?;
        if !keys.is_empty() {
            tags.write_tag(Tag::GeoKeyDirectoryTag, &keys[..])?;
        }
        if !crs.doubles.is_empty() {
            tags.write_tag(Tag::GeoDoubleParamsTag, &crs.doubles[..])?;
        }
        if !crs.text.is_empty() {
            // Byte for byte, since the keys point into this text.
            let ascii = |byte: u8| if byte.is_ascii() { char::from(byte) } else { '?' };
            let text: String = crs.text.bytes().map(ascii).collect();
            tags.write_tag(Tag::GeoAsciiParamsTag, text.as_str())?;
        }
        image.write_data(&north_first)
    };
    write().map_err(|error| Error::new(format!("a GeoTIFF could not be encoded: {error}")))?;
    Ok(bytes.into_inner())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{crs::Crs, geotiff::read, input::Input};
    use glam::dvec2;

    #[test]
    fn what_is_written_reads_back_in_the_same_place() {
        let grid = Grid { origin: dvec2(382_000.5, 6_354_000.0), cell: 2.0, columns: 3, rows: 2 };
        let crs = Crs { keys: vec![1, 1, 0, 1, 3072, 0, 1, 32756], ..Crs::default() };
        let bytes = encode(
            &grid,
            &Map::of(&crs, grid.bounds()),
            &[0.0, 1.0, 2.0, 3.0, 4.0, f32::NAN],
            "test",
        )
        .unwrap();
        let input = Input { path: "a.tif".into(), bytes: bytes.into() };
        let raster = read(&input, None, &|_| Ok(())).unwrap();
        assert_eq!((raster.bounds, raster.crs.epsg()), (grid.bounds(), Some(32756)));
        assert_eq!(raster.values[..5], [0.0, 1.0, 2.0, 3.0, 4.0]);
        assert!(raster.values[5].is_nan());
    }
}
