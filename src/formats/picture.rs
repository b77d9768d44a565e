//! Pictures in memory, and as PNG.

use crate::base::error::{Error, Result};

/// sRGB with alpha, from the top row down.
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
