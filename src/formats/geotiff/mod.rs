//! GeoTIFF: heights and photographs in, Float32 out.

mod image;
mod write;

pub(super) use image::by_world_file;
pub use write::encode;

use super::crs::{Crs, unit_named};
use super::input::{Input, number};
use super::picture::{MOST_PIXELS, Picture};
use super::raster::{Accept, Raster};
use crate::base::contain::contained;
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use image::{Image, damaged};
use tiff::tags::Tag;
use tiff_reader::ExtraSample;

const GDAL_METADATA: Tag = Tag::Unknown(42112);

pub fn is_one(input: &Input) -> bool {
    [b"II*\0", b"II+\0", b"MM\0*", b"MM\0+"].iter().any(|magic| input.bytes.starts_with(*magic))
}

/// An orthophoto, where it lies, and in which system. Of a very large one, an overview is taken.
pub(super) fn read_photograph(
    input: &Input,
    world_file: Option<&Input>,
) -> Result<(Picture, Bounds, Crs)> {
    let read = || {
        let mut image = Image::open(input, world_file)?;
        image.reduce_to(MOST_PIXELS / 2);
        image.header.check(input)?;
        let (samples, nodata) = (image.colours()?, image.nodata());
        let (count, bands) =
            (image.header.columns * image.header.rows, samples.layout.samples_per_pixel);
        // A fourth band may be infrared instead.
        let last = image.ifd().extra_samples().unwrap_or_default().pop();
        let has_alpha =
            matches!(last, Some(ExtraSample::AssociatedAlpha | ExtraSample::UnassociatedAlpha));
        let colours = if bands >= 3 { 3 } else { 1 };
        let brightest = || (0..count).map(|pixel| samples.get(pixel, 0)).fold(1.0, f64::max);
        let gain = if samples.layout.bytes_per_sample == 1 { 1.0 } else { 255.0 / brightest() };
        let pixel = |pixel: usize| {
            let parts = [0, 1, 2].map(|band| samples.get(pixel, band.min(colours - 1)));
            let is_void = parts.iter().all(|&part| part.is_nan() || Some(part as f32) == nodata);
            let alpha = if has_alpha { samples.get(pixel, bands - 1) as u8 } else { 255 };
            let [red, green, blue] = parts.map(|part| (part * gain) as u8);
            [red, green, blue, if is_void { 0 } else { alpha }]
        };
        let picture =
            Picture { width: image.header.columns, pixels: (0..count).map(pixel).collect() };
        Ok((picture, image.header.bounds, image.crs))
    };
    contained(read).unwrap_or_else(|| Err(damaged(input, "it is damaged")))
}

pub(super) fn read(input: &Input, world_file: Option<&Input>, accept: Accept) -> Result<Raster> {
    let read = || {
        let image = Image::open(input, world_file)?;
        image.header.check(input)?;
        let layout = image.ifd().raster_layout();
        if layout.is_ok_and(|layout| layout.samples_per_pixel >= 3 && layout.bits_per_sample == 8) {
            return Err(
                input.error("has several bands, like a photograph. Export one band of heights")
            );
        }
        accept(&image.header)?;
        let item = |role: &str| {
            let after = image.text(GDAL_METADATA).split_once(&format!("role=\"{role}\""))?.1;
            Some(after.split_once('>')?.1.split_once('<')?.0.trim())
        };
        let (scale, offset) = (
            item("scale").and_then(number).unwrap_or(1.0),
            item("offset").and_then(number).unwrap_or(0.0),
        );
        let (samples, nodata, unit) =
            (image.first_band()?, image.nodata(), item("unittype").and_then(unit_named));
        let raster = Raster::from_north(image.header, image.crs, |index| {
            let stored = samples.get(index, 0);
            if nodata == Some(stored as f32) { f64::NAN } else { stored * scale + offset }
        });
        Ok(Raster { height_unit: unit.or(raster.height_unit), ..raster })
    };
    contained(read).unwrap_or_else(|| Err(damaged(input, "it is damaged")))
}
