//! The scenario file, as its author writes it.

use super::area::Area;
use super::impact_rules::BagRule;
use super::measure::Measure;
use super::series::SeriesSource;
use crate::base::words::Units;
use glam::DVec2;
use serde::Deserialize;

pub const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(rename = "Scenario", deny_unknown_fields)]
pub struct ScenarioFile {
    #[serde(rename = "version")]
    _version: u32,
    pub name: Option<String>,
    #[serde(default)]
    pub terrain: Terrain,
    pub imagery: Option<String>,
    pub buildings: Option<Buildings>,
    pub streets: Option<Layer>,
    pub trees: Option<Layer>,
    pub labels: Option<Layer>,
    #[serde(default)]
    pub roughness: Roughness,
    #[serde(default)]
    pub initial_water: Vec<Initial>,
    #[serde(default)]
    pub sources: Vec<Source>,
    #[serde(default)]
    pub boundaries: Vec<Boundary>,
    #[serde(default)]
    pub defences: Vec<Measure>,
    pub sewer: Option<Sewer>,
    pub results: Option<Results>,
    pub gauges: Option<Gauges>,
    #[serde(default)]
    pub impact: Impact,
    #[serde(default)]
    pub units: Units,
    pub start: Option<String>,
    pub duration: Option<f64>,
    pub output_interval: Option<f64>,
    #[serde(default)]
    pub scheme: Scheme,
    #[serde(default)]
    pub reconstruction: Reconstruction,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terrain {
    pub file: Option<FileNames>,
    pub cell_size: Option<f64>,
    pub flood_area: Option<Area>,
    /// Without a `cell_size`, about the most cells to have.
    pub cells: Option<f64>,
    /// These four override what the files say, or fail to.
    pub crs: Option<String>,
    pub unit: Option<Units>,
    pub height_unit: Option<Units>,
    pub nodata: Option<f64>,
    /// The most cells that a hole may have and still be filled.
    pub fill_holes: Option<usize>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Results {
    pub file: String,
    #[serde(default)]
    pub data: Vec<String>,
    pub interval: Option<f64>,
    pub model: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a file name in quotes, or a [list] of them")]
pub enum FileNames {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Buildings {
    pub file: String,
    pub height_field: Option<String>,
    pub id_field: Option<String>,
    pub people_field: Option<String>,
    pub layer: Option<String>,
    pub storeys_field: Option<String>,
    pub height_unit: Option<Units>,
    /// A raster with the roofs in it.
    pub surface: Option<String>,
    /// For a model that does not say where it stands.
    pub at: Option<DVec2>,
    #[serde(default)]
    pub turn: f64,
    pub scale: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layer {
    pub file: String,
    pub layer: Option<String>,
    pub name_field: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sewer {
    pub file: String,
    pub results: Option<String>,
    pub opening_m2: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Roughness {
    pub manning: Option<f32>,
    #[serde(default)]
    pub zones: Vec<Zone>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Zone {
    pub area: Area,
    pub manning: f32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Initial {
    Level { level: f64, area: Option<Area> },
    Depth { file: String },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Source {
    Inflow { area: Area, discharge: SeriesSource },
    Rain { mm_per_hour: SeriesSource },
    Infiltration { mm_per_hour: f64 },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Boundary {
    pub edge: Option<Side>,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub area: Option<Area>,
    pub kind: BoundaryKind,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
pub enum Side {
    East,
    North,
    West,
    South,
    /// Wherever the ground meets nodata.
    Nodata,
}

#[derive(Deserialize)]
pub enum BoundaryKind {
    Wall,
    Open,
    Level(SeriesSource),
    Discharge(SeriesSource),
}

#[derive(Deserialize)]
pub enum Gauges {
    Points(Vec<GaugePoint>),
    Csv(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GaugePoint {
    pub id: String,
    pub at: DVec2,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Impact {
    pub flooded_above: Option<f32>,
    pub damage_curve: Option<SeriesSource>,
    pub value_per_m2: Option<f64>,
    pub currency: Option<String>,
    #[serde(default)]
    pub sandbags: BagRule,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq)]
pub enum Scheme {
    #[default]
    FiniteVolume,
    PifWeno,
}

/// How surfaces are drawn between cell centres.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, clap::ValueEnum)]
pub enum Reconstruction {
    #[default]
    BSpline,
    CatmullRom,
    Bilinear,
    Nearest,
}
