//! Pictures in memory, and as PNG.

use crate::base::error::{Error, Result};

/// sRGB with alpha, from the top row down.
#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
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
