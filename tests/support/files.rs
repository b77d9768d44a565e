//! Reads what the program writes, without using any of its code.

use std::collections::HashMap;
use std::fmt::Write;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

pub fn ascii_grid(
    [columns, rows]: [usize; 2],
    [west, south]: [f64; 2],
    cell: f64,
    value: impl Fn(f64, f64) -> f64,
) -> String {
    let mut text = format!(
        "ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}\ncellsize {cell}\nNODATA_value -9999\n"
    );
    for (row, column) in
        (0..rows).rev().flat_map(|row| (0..columns).map(move |column| (row, column)))
    {
        let value = value(west + (column as f64 + 0.5) * cell, south + (row as f64 + 0.5) * cell);
        let _ = write!(
            text,
            "{:.7}{}",
            if value.is_nan() { -9999.0 } else { value },
            if column + 1 == columns { '\n' } else { ' ' }
        );
    }
    text
}

/// For grids too large for text. The south-west corner is at (0, 0).
pub fn write_geotiff(
    path: &Path,
    [columns, rows]: [u32; 2],
    cell: f64,
    value: impl Fn(f64, f64) -> f64,
) {
    let centre = |index: u32| (f64::from(index) + 0.5) * cell;
    let values: Vec<_> = (0..columns * rows)
        .map(|at| value(centre(at % columns), centre(rows - 1 - at / columns)) as f32)
        .collect();
    let mut tiff = TiffEncoder::new(File::create(path).unwrap()).unwrap();
    let mut image = tiff.new_image::<Gray32Float>(columns, rows).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[cell, cell, 0.0][..]).unwrap();
    image
        .encoder()
        .write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 0.0, f64::from(rows) * cell, 0.0][..])
        .unwrap();
    image.write_data(&values).unwrap();
}

/// A GeoJSON file of polygons, each with its properties.
pub fn polygons(features: &[(&[[f64; 2]], serde_json::Value)]) -> String {
    let feature = |(corners, properties): &(&[[f64; 2]], _)| {
        let ring = [corners, &corners[..1]].concat();
        serde_json::json!({"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    };
    serde_json::json!({"type": "FeatureCollection", "features": features.iter().map(feature).collect::<Vec<_>>()}).to_string()
}

pub fn rectangle(west: f64, south: f64, east: f64, north: f64) -> [[f64; 2]; 4] {
    [[west, south], [east, south], [east, north], [west, north]]
}

pub struct Raster {
    pub columns: usize,
    pub cell: f64,
    pub north_west: [f64; 2],
    /// From the north row down. Nodata is −9999.
    pub values: Vec<f32>,
    pub keys: Vec<u16>,
}

impl Raster {
    pub fn read(path: &Path) -> Self {
        let mut tiff = Decoder::new(File::open(path).unwrap())
            .unwrap()
            .with_limits(tiff::decoder::Limits::unlimited());
        let (scale, tie) = (
            tiff.get_tag_f64_vec(Tag::ModelPixelScaleTag).unwrap(),
            tiff.get_tag_f64_vec(Tag::ModelTiepointTag).unwrap(),
        );
        let DecodingResult::F32(values) = tiff.read_image().unwrap() else {
            panic!("{path:?} is not Float32")
        };
        let keys = tiff.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
        Self {
            columns: tiff.dimensions().unwrap().0 as usize,
            cell: scale[0],
            north_west: [tie[3], tie[4]],
            values,
            keys,
        }
    }

    /// Each cell's x, y and value.
    pub fn cells(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        self.values.iter().enumerate().map(|(index, &value)| {
            let [east, south] = [index % self.columns, index / self.columns]
                .map(|count| (count as f64 + 0.5) * self.cell);
            (self.north_west[0] + east, self.north_west[1] - south, value.into())
        })
    }

    pub fn at(&self, x: f64, y: f64) -> f64 {
        let [column, row] = [x - self.north_west[0], self.north_west[1] - y]
            .map(|offset| (offset / self.cell) as usize);
        self.values[row * self.columns + column].into()
    }

    pub fn greatest(&self, is_counted: impl Fn(f64, f64) -> bool) -> f64 {
        self.cells()
            .filter(|&(x, y, _)| is_counted(x, y))
            .map(|(.., value)| value)
            .reduce(f64::max)
            .unwrap()
    }

    pub fn volume(&self) -> f64 {
        self.cells().map(|(.., depth)| depth.max(0.0)).sum::<f64>() * self.cell * self.cell
    }

    /// Relative L1.
    pub fn error(&self, exact: impl Fn(f64, f64) -> f64) -> f64 {
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            self.cells().map(|(x, y, value)| term(value, exact(x, y))).sum::<f64>()
        };
        sum(&|value, exact| (value - exact).abs()) / sum(&|_, exact| exact)
    }
}

pub struct Row(pub HashMap<String, String>);

impl Row {
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    pub fn number(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap_or(f64::NAN)
    }
}

pub fn table(path: &Path) -> Vec<Row> {
    csv::Reader::from_path(path).unwrap().deserialize().map(|row| Row(row.unwrap())).collect()
}

pub struct Picture {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    pub fn read(path: &Path) -> Self {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let pixels = bytes
            .chunks(frame.color_type.samples())
            .map(|pixel| [0, 1, 2].map(|n| pixel[n % pixel.len()]));
        Self { width: frame.width as usize, pixels: pixels.collect() }
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Each pixel of a top-down picture of land `metres` wide, at its x and y.
    pub fn on_map(&self, metres: f64) -> impl Iterator<Item = (f64, f64, [u8; 3])> {
        self.pixels.iter().enumerate().map(move |(index, &pixel)| {
            let place = [index % self.width, self.height() - 1 - index / self.width];
            let [x, y] = place.map(|count| (count as f64 + 0.5) * metres / self.width as f64);
            (x, y, pixel)
        })
    }

    pub fn halves(&self) -> [Self; 2] {
        let half = self.width / 2;
        [0, half].map(|start| Self {
            width: half,
            pixels: self
                .pixels
                .chunks(self.width)
                .flat_map(|row| &row[start..start + half])
                .copied()
                .collect(),
        })
    }

    pub fn count(&self, is_wanted: fn([u8; 3]) -> bool) -> usize {
        self.pixels.iter().filter(|&&pixel| is_wanted(pixel)).count()
    }

    /// The share of pixels that differ by more than an eye would miss.
    pub fn share_unlike(&self, other: &Self) -> f64 {
        let differs = |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|n| a[n].abs_diff(b[n]) > 12);
        self.pixels.iter().zip(&other.pixels).filter(differs).count() as f64
            / self.pixels.len() as f64
    }
}

pub fn is_white(pixel: [u8; 3]) -> bool {
    pixel == [255; 3]
}

pub fn is_water([red, _, blue]: [u8; 3]) -> bool {
    blue > 110 && blue.saturating_sub(red) > 60
}

pub fn is_accent([red, green, blue]: [u8; 3]) -> bool {
    red > 150 && red > green && green > 90 && red - 110 > blue
}
