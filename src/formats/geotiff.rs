//! GeoTIFF: one band in, Float32 out.

use super::crs::{Crs, RASTER_TYPE};
use super::input::{Input, number};
use super::picture::Picture;
use super::raster::{Header, Raster};
use crate::base::error::{Error, Result};
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use glam::{DVec2, dvec2};
use std::io::Cursor;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

const NODATA: f32 = -9999.0;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

type Tiff<'a> = Decoder<Cursor<&'a [u8]>>;

fn damaged(input: &Input, error: tiff::TiffError) -> Error {
    input.error(format!("cannot be read as a GeoTIFF ({error}). Export it again from your GIS"))
}

/// All but the values. The last part says whether rows run from the south.
fn open<'a>(input: &'a Input, world_file: Option<&Input>) -> Result<(Tiff<'a>, Header, Crs, bool)> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (4 << 30, 4 << 30);
    let mut tiff =
        Decoder::new(Cursor::new(&*input.bytes)).map_err(|error| damaged(input, error))?;
    let crs = Crs {
        keys: tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
        doubles: tiff.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
        text: tiff.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default(),
    };
    let (columns, rows) = tiff.dimensions().map_err(|error| damaged(input, error))?;
    let (corner, step) = placement(input, &mut tiff, &crs, world_file)?;
    let bounds = Bounds::around([corner, corner + step * dvec2(columns.into(), rows.into())]);
    let header = Header { bounds, columns: columns as usize, rows: rows as usize };
    header.check(input)?;
    Ok((tiff.with_limits(limits), header, crs, step.y > 0.0))
}

/// An orthophoto with 8 bits a band, and where it lies.
pub fn read_photograph(input: &Input, world_file: Option<&Input>) -> Result<(Picture, Bounds)> {
    let (mut tiff, Header { bounds, columns, rows }, _, is_south_first) = open(input, world_file)?;
    let colours = tiff.colortype().map_err(|error| damaged(input, error))?;
    let bands = usize::from(colours.num_samples());
    let bytes = match tiff.read_image().map_err(|error| damaged(input, error))? {
        DecodingResult::U8(bytes) if bytes.len() == columns * rows * bands => bytes,
        _ => {
            return Err(input.error(
                "is no 8-bit photograph with interleaved bands. Export it as a rendered image",
            ));
        }
    };
    let pixel = |bands: &[u8]| match (colours, bands) {
        (ColorType::YCbCr(_), &[luma, blue, red]) => {
            let [luma, blue, red] =
                [f32::from(luma), f32::from(blue) - 128.0, f32::from(red) - 128.0];
            [luma + 1.402 * red, luma - 0.344 * blue - 0.714 * red, luma + 1.772 * blue, 255.0]
                .map(|part| part as u8)
        }
        (ColorType::RGBA(_), &[red, green, blue, alpha]) => [red, green, blue, alpha],
        (_, &[red, green, blue, ..]) => [red, green, blue, 255],
        _ => [bands[0], bands[0], bands[0], 255],
    };
    let row = |row: usize| {
        &bytes[if is_south_first { rows - 1 - row } else { row } * columns * bands..]
            [..columns * bands]
    };
    Ok((
        Picture {
            width: columns,
            pixels: (0..rows).flat_map(|index| row(index).chunks(bands)).map(pixel).collect(),
        },
        bounds,
    ))
}

pub fn read(
    input: &Input,
    world_file: Option<&Input>,
    accept: impl FnOnce(&Header) -> Result<()>,
) -> Result<Raster> {
    let (mut tiff, header, crs, is_south_first) = open(input, world_file)?;
    if !matches!(tiff.colortype().map_err(|error| damaged(input, error))?, ColorType::Gray(_)) {
        return Err(input.error("has several bands, like a photograph. Export one band of heights"));
    }
    accept(&header)?;
    let Header { columns, rows, .. } = header;
    let nodata = tiff.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|n| number(n.trim()));
    let metadata = tiff.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    let scale = metadata_item(&metadata, "scale").unwrap_or(1.0);
    let offset = metadata_item(&metadata, "offset").unwrap_or(0.0);
    let image = tiff.read_image().map_err(|error| damaged(input, error))?;
    Ok(Raster::from_north(header, crs, |index| {
        let south_up = || (rows - 1 - index / columns) * columns + index % columns;
        let stored = sample(&image, if is_south_first { south_up() } else { index });
        // Compared as f32, since the tag is decimal text and the cells may be single precision.
        let missing = nodata.is_some_and(|nodata| nodata as f32 == stored as f32);
        if missing { f64::NAN } else { stored * scale + offset }
    }))
}

fn sample(image: &DecodingResult, index: usize) -> f64 {
    match image {
        DecodingResult::U8(values) => values[index].into(),
        DecodingResult::U16(values) => values[index].into(),
        DecodingResult::U32(values) => values[index].into(),
        DecodingResult::U64(values) => values[index] as f64,
        DecodingResult::I8(values) => values[index].into(),
        DecodingResult::I16(values) => values[index].into(),
        DecodingResult::I32(values) => values[index].into(),
        DecodingResult::I64(values) => values[index] as f64,
        DecodingResult::F16(values) => values[index].into(),
        DecodingResult::F32(values) => values[index].into(),
        DecodingResult::F64(values) => values[index],
    }
}

fn metadata_item(metadata: &str, role: &str) -> Option<f64> {
    let item = metadata.split_once(&format!("role=\"{role}\""))?.1;
    number(item.split_once('>')?.1.split_once('<')?.0.trim())
}

/// The outer corner of the first pixel, and the step to the next column and row.
fn placement(
    input: &Input,
    tiff: &mut Tiff,
    crs: &Crs,
    world_file: Option<&Input>,
) -> Result<(DVec2, DVec2)> {
    let mut doubles = |tag| tiff.get_tag_f64_vec(tag).unwrap_or_default();
    let (scale, tie) = (doubles(Tag::ModelPixelScaleTag), doubles(Tag::ModelTiepointTag));
    let matrix = doubles(Tag::ModelTransformationTag);
    let world = world_file.map(|file| file.text().split_whitespace().filter_map(number).collect());
    let world: Vec<f64> = world.unwrap_or_default();
    let is_point = crs.key(RASTER_TYPE) == Some(2);
    let (anchor, step, skew, at_centre) = match (&scale[..], &tie[..], &matrix[..], &world[..]) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], _, _) => {
            (dvec2(x - column * dx, y + row * dy), dvec2(dx, -dy), [0.0; 2], is_point)
        }
        (_, _, &[dx, a, _, x, b, dy, _, y, ..], _) => {
            (dvec2(x, y), dvec2(dx, dy), [a, b], is_point)
        }
        (_, _, _, &[dx, a, b, dy, x, y]) => (dvec2(x, y), dvec2(dx, dy), [a, b], true),
        _ => return Err(input.error("does not say where it lies. Export it as a GeoTIFF")),
    };
    if skew != [0.0; 2] || step.x < 0.0 {
        return Err(input.error("is rotated or mirrored. Warp it to north-up in your GIS"));
    }
    Ok((if at_centre { anchor - step / 2.0 } else { anchor }, step))
}

/// `values` run from the south row up, with NaN for nodata.
pub fn encode(grid: &Grid, crs: &Crs, values: &[f32], description: &str) -> Result<Vec<u8>> {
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

    #[test]
    fn what_is_written_reads_back_in_the_same_place() {
        let grid = Grid { origin: dvec2(382_000.5, 6_354_000.0), cell: 2.0, columns: 3, rows: 2 };
        let crs = Crs { keys: vec![1, 1, 0, 1, 3072, 0, 1, 32756], ..Crs::default() };
        let bytes = encode(&grid, &crs, &[0.0, 1.0, 2.0, 3.0, 4.0, f32::NAN], "test").unwrap();
        let input = Input { path: "a.tif".into(), bytes: bytes.into() };
        let raster = read(&input, None, |_| Ok(())).unwrap();
        assert_eq!((raster.bounds, raster.crs.epsg()), (grid.bounds(), Some(32756)));
        assert_eq!(raster.values[..5], [0.0, 1.0, 2.0, 3.0, 4.0]);
        assert!(raster.values[5].is_nan());
    }
}
