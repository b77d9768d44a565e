//! A TIFF's pixels, its tags and its place on the map.

use crate::base::contain::has_room_for;
use crate::base::error::{Error, Result};
use crate::base::geometry::Bounds;
use crate::formats::crs::{Crs, RASTER_TYPE};
use crate::formats::input::{Input, number};
use crate::formats::raster::Header;
use glam::{DVec2, dvec2};
use tiff::tags::Tag;
use tiff_reader::{Ifd, OpenOptions, RasterLayout, TagValue, TiffError, TiffFile};

const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;
const PHOTOMETRIC_MASK: u16 = 4;

pub struct Image<'a> {
    input: &'a Input,
    file: TiffFile,
    /// 0, or an overview's.
    index: usize,
    pub header: Header,
    pub crs: Crs,
    is_south_first: bool,
}

pub struct Samples {
    bytes: Vec<u8>,
    pub layout: RasterLayout,
    value: fn(&[u8]) -> f64,
    is_south_first: bool,
    /// The size of a tile or a strip, and which of them a sparse file leaves out.
    block: [usize; 2],
    is_missing: Vec<bool>,
}

pub fn damaged(input: &Input, why: impl std::fmt::Display) -> Error {
    input.error(format!(
        "cannot be read as a GeoTIFF ({why}). Export it again from your GIS, with deflate or LZW"
    ))
}

fn value_of(ifd: &Ifd, tag: Tag) -> Option<&TagValue> {
    Some(&ifd.tag(tag.to_u16())?.value)
}

fn doubles(ifd: &Ifd, tag: Tag) -> Vec<f64> {
    value_of(ifd, tag).and_then(TagValue::as_f64_vec).unwrap_or_default()
}

fn text(ifd: &Ifd, tag: Tag) -> &str {
    value_of(ifd, tag).and_then(TagValue::as_str).unwrap_or_default()
}

impl<'a> Image<'a> {
    pub fn open(input: &'a Input, world_file: Option<&Input>) -> Result<Self> {
        let options = OpenOptions {
            block_cache_bytes: 0,
            decode_output_bytes: u32::MAX as usize,
            ..Default::default()
        };
        let file = TiffFile::from_bytes_with_options(input.bytes.to_vec(), options)
            .map_err(|error| damaged(input, error))?;
        let ifd = file.ifd(0).map_err(|error| damaged(input, error))?;
        let keys = value_of(ifd, Tag::GeoKeyDirectoryTag).and_then(TagValue::as_u16_slice);
        let crs = Crs {
            keys: keys.unwrap_or_default().into(),
            doubles: doubles(ifd, Tag::GeoDoubleParamsTag),
            text: text(ifd, Tag::GeoAsciiParamsTag).into(),
        };
        let (columns, rows) = (ifd.width(), ifd.height());
        let (corner, step) = placement(input, ifd, &crs, world_file)?;
        let bounds = Bounds::around([corner, corner + step * dvec2(columns.into(), rows.into())]);
        let header = Header { bounds, columns: columns as usize, rows: rows as usize };
        Ok(Self { input, file, index: 0, header, crs, is_south_first: step.y > 0.0 })
    }

    pub fn ifd(&self) -> &Ifd {
        &self.file.ifds()[self.index]
    }

    pub fn text(&self, tag: Tag) -> &str {
        text(&self.file.ifds()[0], tag)
    }

    /// Compared as f32, since the tag is decimal text and the cells may be single precision.
    pub fn nodata(&self) -> Option<f32> {
        number(self.text(Tag::GdalNodata).trim()).map(|nodata| nodata as f32)
    }

    /// Takes the largest overview that has no more pixels than this, or else the smallest.
    pub fn reduce_to(&mut self, pixels: usize) {
        for (index, ifd) in self.file.ifds().iter().enumerate().skip(1) {
            let is_too_large = self.header.columns.saturating_mul(self.header.rows) > pixels;
            if is_too_large && ifd.photometric_interpretation() != Some(PHOTOMETRIC_MASK) {
                self.index = index;
                (self.header.columns, self.header.rows) =
                    (ifd.width() as usize, ifd.height() as usize);
            }
        }
    }

    pub fn first_band(&self) -> Result<Samples> {
        let layout = self
            .ifd()
            .raster_layout()
            .map(|layout| RasterLayout { samples_per_pixel: 1, ..layout });
        self.samples(layout, || self.file.read_band_bytes(self.index, 0))
    }

    /// Grey or RGB, however they are stored, and then any further bands.
    pub fn colours(&self) -> Result<Samples> {
        match self.ifd().raster_layout() {
            Ok(layout) if layout.sample_format == UNSIGNED => self
                .samples(self.ifd().decoded_raster_layout(), || {
                    self.file.read_decoded_image_bytes(self.index)
                }),
            layout => self.samples(layout, || self.file.read_image_bytes(self.index)),
        }
    }

    fn samples(
        &self,
        layout: Result<RasterLayout, TiffError>,
        read: impl FnOnce() -> Result<Vec<u8>, TiffError>,
    ) -> Result<Samples> {
        let (input, ifd) = (self.input, self.ifd());
        let layout = layout.map_err(|error| damaged(input, error))?;
        let value = reader(&layout)
            .ok_or_else(|| input.error("has cells of a rare type. Export it as Float32"))?;
        let starts = ifd.tile_offsets().or_else(|| ifd.strip_offsets()).unwrap_or_default();
        let lengths =
            ifd.tile_byte_counts().or_else(|| ifd.strip_byte_counts()).unwrap_or_default();
        if starts
            .iter()
            .zip(&lengths)
            .any(|(start, length)| start.saturating_add(*length) > input.bytes.len() as u64)
        {
            return Err(damaged(input, "it is cut short"));
        }
        let pixel_bytes = usize::from(ifd.samples_per_pixel()) * layout.bytes_per_sample;
        let block = [
            ifd.tile_width().unwrap_or(ifd.width()),
            ifd.tile_height().unwrap_or(ifd.rows_per_strip().min(ifd.height())),
        ]
        .map(|side| side.max(1) as usize);
        let pixels =
            (layout.width * layout.height).saturating_add(block[0].saturating_mul(block[1]));
        if !has_room_for(pixels.saturating_mul(2 * pixel_bytes)) {
            return Err(damaged(input, "it is more than the memory holds"));
        }
        let bytes = read().map_err(|error| damaged(input, error))?;
        let is_missing = if lengths.contains(&0) {
            lengths.iter().map(|&length| length == 0).collect()
        } else {
            Vec::new()
        };
        Ok(Samples { bytes, layout, value, is_south_first: self.is_south_first, block, is_missing })
    }
}

fn reader(layout: &RasterLayout) -> Option<fn(&[u8]) -> f64> {
    macro_rules! read {
        ($kind:ty) => {
            |bytes| bytemuck::pod_read_unaligned::<$kind>(bytes) as f64
        };
    }
    Some(match (layout.sample_format, layout.bytes_per_sample) {
        (UNSIGNED, 1) => read!(u8),
        (UNSIGNED, 2) => read!(u16),
        (UNSIGNED, 4) => read!(u32),
        (UNSIGNED, 8) => read!(u64),
        (SIGNED, 1) => read!(i8),
        (SIGNED, 2) => read!(i16),
        (SIGNED, 4) => read!(i32),
        (SIGNED, 8) => read!(i64),
        (FLOAT, 4) => read!(f32),
        (FLOAT, 8) => read!(f64),
        _ => return None,
    })
}

impl Samples {
    /// Pixels are counted from the north-west. NaN where a sparse file has none.
    pub fn get(&self, pixel: usize, band: usize) -> f64 {
        let RasterLayout { width, height, samples_per_pixel, bytes_per_sample, .. } = self.layout;
        let pixel = if self.is_south_first {
            (height - 1 - pixel / width) * width + pixel % width
        } else {
            pixel
        };
        let block = || {
            pixel / width / self.block[1] * width.div_ceil(self.block[0])
                + pixel % width / self.block[0]
        };
        if !self.is_missing.is_empty() && self.is_missing.get(block()) == Some(&true) {
            return f64::NAN;
        }
        (self.value)(
            &self.bytes[(pixel * samples_per_pixel + band) * bytes_per_sample..]
                [..bytes_per_sample],
        )
    }
}

/// The outer corner of the first pixel, and the step to the next column and row.
fn placement(
    input: &Input,
    ifd: &Ifd,
    crs: &Crs,
    world_file: Option<&Input>,
) -> Result<(DVec2, DVec2)> {
    let doubles = |tag| doubles(ifd, tag);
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

pub fn by_world_file(file: &Input) -> Result<(DVec2, DVec2)> {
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
