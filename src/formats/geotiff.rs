//! GeoTIFF: one band in, Float32 out.

use super::crs::{Crs, RASTER_TYPE, unit_named};
use super::input::{Input, number};
use super::map::Map;
use super::picture::{MOST_PIXELS, Picture, pixel_of};
use super::raster::{Accept, Header, Raster};
use crate::base::contain::{contained, has_room_for};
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

pub fn is_one(input: &Input) -> bool {
    [b"II*\0", b"II+\0", b"MM\0*", b"MM\0+"].iter().any(|magic| input.bytes.starts_with(*magic))
}

fn damaged(input: &Input, why: impl std::fmt::Display) -> Error {
    input.error(format!("cannot be read as a GeoTIFF ({why}). Export it again from your GIS"))
}

/// A file's first image, or one of its overviews.
struct Image<'a> {
    tiff: Tiff<'a>,
    header: Header,
    crs: Crs,
    is_south_first: bool,
}

struct Samples {
    values: DecodingResult,
    bands: usize,
    /// The steps to the next pixel and to the next band.
    strides: [usize; 2],
    size: [usize; 2],
    is_south_first: bool,
}

impl<'a> Image<'a> {
    fn open(input: &'a Input, world_file: Option<&Input>) -> Result<Self> {
        let mut limits = Limits::default();
        (limits.decoding_buffer_size, limits.intermediate_buffer_size) =
            (4 << 30, input.bytes.len().max(128 << 20));
        limits.ifd_value_size = input.bytes.len();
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
        Ok(Self { tiff: tiff.with_limits(limits), header, crs, is_south_first: step.y > 0.0 })
    }

    fn samples(&mut self, input: &Input) -> Result<Samples> {
        let (tiff, size) = (&mut self.tiff, [self.header.columns, self.header.rows]);
        let mut parts = |tags: [Tag; 2]| {
            tags.into_iter().find_map(|tag| tiff.get_tag_u64_vec(tag).ok()).unwrap_or_default()
        };
        let (starts, lengths) = (
            parts([Tag::TileOffsets, Tag::StripOffsets]),
            parts([Tag::TileByteCounts, Tag::StripByteCounts]),
        );
        if starts
            .iter()
            .zip(lengths)
            .any(|(start, length)| start.saturating_add(length) > input.bytes.len() as u64)
        {
            return Err(damaged(input, "it is cut short"));
        }
        let bands =
            usize::from(tiff.colortype().map_err(|error| damaged(input, error))?.num_samples());
        let needed =
            tiff.image_buffer_layout().map_err(|error| damaged(input, error))?.complete_len;
        if !has_room_for(needed) {
            return Err(damaged(input, "it is more than the memory holds"));
        }
        let mut values = DecodingResult::U8(Vec::new());
        let layout =
            tiff.read_image_to_buffer(&mut values).map_err(|error| damaged(input, error))?;
        let strides = if layout.planes > 1 { [1, size[0] * size[1]] } else { [bands, 1] };
        Ok(Samples { values, bands, strides, size, is_south_first: self.is_south_first })
    }
}

impl Samples {
    /// Pixels are counted from the north-west.
    fn get(&self, pixel: usize, band: usize) -> f64 {
        let [columns, rows] = self.size;
        let pixel = if self.is_south_first {
            (rows - 1 - pixel / columns) * columns + pixel % columns
        } else {
            pixel
        };
        sample(&self.values, pixel * self.strides[0] + band * self.strides[1])
    }
}

/// An orthophoto, where it lies, and in which system. Of a very large one, an overview is taken.
pub(super) fn read_photograph(
    input: &Input,
    world_file: Option<&Input>,
) -> Result<(Picture, Bounds, Crs)> {
    let read = || {
        let mut image = Image::open(input, world_file)?;
        for _ in 0..20 {
            let Image { tiff, header, .. } = &mut image;
            if header.columns * header.rows <= MOST_PIXELS / 2 || !tiff.more_images() {
                break;
            }
            let (columns, rows) = tiff
                .next_image()
                .and_then(|()| tiff.dimensions())
                .map_err(|error| damaged(input, error))?;
            (header.columns, header.rows) = (columns as usize, rows as usize);
        }
        image.header.check(input)?;
        let (colours, samples) =
            (image.tiff.colortype().map_err(|error| damaged(input, error))?, image.samples(input)?);
        let count = image.header.columns * image.header.rows;
        let has_alpha = matches!(colours, ColorType::RGBA(_) | ColorType::GrayA(_))
            && image.tiff.get_tag_u16_vec(Tag::ExtraSamples).is_ok_and(|kinds| kinds != [0]);
        let bands = if has_alpha {
            samples.bands
        } else if samples.bands >= 3 {
            3
        } else {
            1
        };
        let brightest = || (0..count).map(|pixel| samples.get(pixel, 0)).fold(1.0, f64::max);
        let gain =
            if matches!(samples.values, DecodingResult::U8(_)) { 1.0 } else { 255.0 / brightest() };
        let pixel = |pixel: usize| {
            let parts = [0, 1, 2, 3]
                .map(|band| if band < bands { samples.get(pixel, band) * gain } else { 0.0 });
            let [luma, blue, red] = [parts[0], parts[1] - 128.0, parts[2] - 128.0];
            let parts = if matches!(colours, ColorType::YCbCr(_)) {
                [luma + 1.402 * red, luma - 0.344 * blue - 0.714 * red, luma + 1.772 * blue, 0.0]
            } else {
                parts
            };
            pixel_of(&parts.map(|part| part as u8)[..bands])
        };
        Ok((
            Picture { width: image.header.columns, pixels: (0..count).map(pixel).collect() },
            image.header.bounds,
            image.crs,
        ))
    };
    contained(read).unwrap_or_else(|| Err(damaged(input, "it is damaged")))
}

pub(super) fn read(input: &Input, world_file: Option<&Input>, accept: Accept) -> Result<Raster> {
    let read = || {
        let mut image = Image::open(input, world_file)?;
        image.header.check(input)?;
        if image
            .tiff
            .colortype()
            .is_ok_and(|colours| colours.num_samples() >= 3 && colours.bit_depth() == 8)
        {
            return Err(
                input.error("has several bands, like a photograph. Export one band of heights")
            );
        }
        accept(&image.header)?;
        let nodata = image
            .tiff
            .get_tag_ascii_string(Tag::GdalNodata)
            .ok()
            .and_then(|text| number(text.trim()));
        let metadata = image.tiff.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
        let item = |role: &str| {
            Some(
                metadata
                    .split_once(&format!("role=\"{role}\""))?
                    .1
                    .split_once('>')?
                    .1
                    .split_once('<')?
                    .0
                    .trim(),
            )
        };
        let (scale, offset) = (
            item("scale").and_then(number).unwrap_or(1.0),
            item("offset").and_then(number).unwrap_or(0.0),
        );
        let samples = image.samples(input)?;
        let raster = Raster::from_north(image.header, image.crs, |index| {
            let stored = samples.get(index, 0);
            // Compared as f32, since the tag is decimal text and the cells may be single precision.
            if nodata.is_some_and(|nodata| nodata as f32 == stored as f32) {
                f64::NAN
            } else {
                stored * scale + offset
            }
        });
        Ok(Raster {
            height_unit: item("unittype").and_then(unit_named).or(raster.height_unit),
            ..raster
        })
    };
    contained(read).unwrap_or_else(|| Err(damaged(input, "it is damaged")))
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
    let (anchor, step, skew) = match (&scale[..], &tie[..], &matrix[..], world_file) {
        (&[dx, dy, ..], &[column, row, _, x, y, ..], ..) => {
            (dvec2(x - column * dx, y + row * dy), dvec2(dx, -dy), [0.0; 2])
        }
        (_, _, &[dx, a, _, x, b, dy, _, y, ..], _) => (dvec2(x, y), dvec2(dx, dy), [a, b]),
        (.., Some(file)) => return by_world_file(file),
        _ => return Err(input.error(
            "does not say where it lies. Export it as a GeoTIFF, or put its world file beside it",
        )),
    };
    north_up(
        input,
        if crs.key(RASTER_TYPE) == Some(2) { anchor - step / 2.0 } else { anchor },
        step,
        skew,
    )
}

pub(super) fn by_world_file(file: &Input) -> Result<(DVec2, DVec2)> {
    let numbers: Vec<_> = file.text().split_whitespace().filter_map(number).take(7).collect();
    let &[dx, a, b, dy, x, y] = &numbers[..] else {
        return Err(file.error("needs six numbers, one a line. Export it again from your GIS"));
    };
    north_up(file, dvec2(x - dx / 2.0, y - dy / 2.0), dvec2(dx, dy), [a, b])
}

fn north_up(input: &Input, corner: DVec2, step: DVec2, skew: [f64; 2]) -> Result<(DVec2, DVec2)> {
    if skew.iter().any(|skew| skew.abs() > 1e-7 * step.x) || step.x < 0.0 {
        return Err(input.error("is rotated or mirrored. Warp it to north-up in your GIS"));
    }
    Ok((corner, step))
}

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
