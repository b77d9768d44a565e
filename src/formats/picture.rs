//! Pictures in memory, from PNG and JPEG, and to PNG.

use super::input::Input;
use crate::base::error::{Error, Result};
use std::io::Cursor;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

pub const MOST_PIXELS: usize = 150_000_000;

/// sRGB with alpha, from the top row down.
#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    pub fn read(input: &Input) -> Result<Self> {
        let decoded = if input.bytes.starts_with(&[0xff, 0xd8]) {
            from_jpeg(&input.bytes)
        } else {
            from_png(&input.bytes)
        };
        decoded.map_err(|why| input.error(format!("cannot be read as a picture ({why}). Save it as a PNG or JPEG of at most 150 megapixels")))
    }

    /// Halved until no side is longer than this.
    pub fn within(mut self, side: usize) -> Self {
        while self.width.max(self.height()) > side {
            self = self.halved();
        }
        self
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn beside(&self, right: &Self) -> Self {
        let rows = self.pixels.chunks(self.width).zip(right.pixels.chunks(right.width));
        let pixels = rows.flat_map(|(left, right)| left.iter().chain(right)).copied().collect();
        Self { width: self.width + right.width, pixels }
    }

    /// The next level of a mipmap.
    pub fn halved(&self) -> Self {
        let (width, height) = ((self.width / 2).max(1), (self.height() / 2).max(1));
        let pixel = |index: usize| {
            let (x, y) = (index % width * 2, index / width * 2);
            let (right, below) = ((x + 1).min(self.width - 1), (y + 1).min(self.height() - 1));
            let four = [(x, y), (right, y), (x, below), (right, below)]
                .map(|(x, y)| self.pixels[y * self.width + x]);
            [0, 1, 2, 3].map(|part| {
                ((four.iter().map(|pixel| u16::from(pixel[part])).sum::<u16>() + 2) / 4) as u8
            })
        };
        Self { width, pixels: (0..width * height).map(pixel).collect() }
    }

    pub fn to_png(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height() as u32);
        encoder.set_color(png::ColorType::Rgb);
        let colours: Vec<u8> = self.pixels.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&colours))
            .map_err(|error| Error::new(format!("the picture could not be encoded: {error}")))?;
        Ok(bytes)
    }
}

type Decoded = std::result::Result<Picture, Box<dyn std::error::Error>>;

/// Grey or colour, with alpha or without.
fn pixel_of(bands: &[u8]) -> [u8; 4] {
    match *bands {
        [red, green, blue, alpha, ..] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => [bands[0], bands[0], bands[0], 255],
    }
}

fn check_size(width: usize, height: usize) -> Result<(), String> {
    (1..=MOST_PIXELS)
        .contains(&width.saturating_mul(height))
        .then_some(())
        .ok_or(format!("it has {width} × {height} pixels"))
}

fn from_png(bytes: &[u8]) -> Decoded {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    check_size(width, height)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let bands = reader.next_frame(&mut samples)?.color_type.samples();
    Ok(Picture { width, pixels: samples.chunks_exact(bands).map(pixel_of).collect() })
}

fn from_jpeg(bytes: &[u8]) -> Decoded {
    let options = DecoderOptions::default()
        .jpeg_set_out_colorspace(ColorSpace::RGB)
        .set_max_width(65_535)
        .set_max_height(65_535);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers()?;
    let (width, height) = decoder.dimensions().ok_or("it has no size")?;
    check_size(width, height)?;
    let samples = decoder.decode()?;
    let bands = (samples.len() / (width * height)).max(1);
    Ok(Picture { width, pixels: samples.chunks_exact(bands).map(pixel_of).collect() })
}
