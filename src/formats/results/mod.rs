//! What other flood models wrote. Frames are read one at a time, when they are asked for.

mod datasets;
mod hdf;
mod hec_ras;
mod netcdf;
mod selafin;
mod series;
mod sms;
mod stream;

use super::crs::Crs;
use super::folder::Folder;
use super::input::Input;
use super::raster::Header;
use crate::base::contain::contained;
use crate::base::error::{Error, Result};
use glam::DVec2;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Of a mesh's nodes or cells, and of any one array.
const MOST_VALUES: usize = 50_000_000;
const MOST_FRAMES: usize = 100_000;

pub enum Geometry {
    /// Each cell lists its nodes. Values are at the nodes, or else on the cells.
    Mesh { nodes: Vec<DVec2>, cells: Vec<Vec<u32>>, is_on_cells: bool },
    /// Values run from the south row up.
    Raster(Header),
}

/// Any may be empty, and NaN is dry.
#[derive(Default)]
pub struct Snapshot {
    pub depth: Vec<f64>,
    pub level: Vec<f64>,
    pub velocity: [Vec<f64>; 2],
}

type Reader = Box<dyn Fn(usize) -> Result<Snapshot> + Send + Sync>;

pub struct Results {
    /// The program that made them.
    pub model: String,
    pub geometry: Geometry,
    /// It may be empty.
    pub bed: Vec<f64>,
    /// In seconds.
    pub times: Vec<f64>,
    pub crs: Crs,
    /// Metres in a unit of length, where the file says.
    pub unit: Option<f64>,
    /// What had to be assumed.
    pub notes: Vec<String>,
    pub files: Vec<PathBuf>,
    reader: Reader,
}

/// What a scenario may add to the name of a file.
#[derive(Default)]
pub struct Hints {
    pub data: Vec<String>,
    pub interval: Option<f64>,
}

fn damaged(path: &Path, why: impl std::fmt::Display) -> Error {
    Error::in_file(
        path,
        format!(
            "cannot be read as a model's results ({why}). Copy it again, or have the model write it again"
        ),
    )
}

fn path_of(folder: &Folder, name: &str) -> Result<PathBuf> {
    folder.on_disk(name).ok_or_else(|| {
        Error::in_file(name, "is replayed where it lies, and needs no solver. Leave out --solver")
    })
}

fn start_of(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    Input::open(path)?.take(8).read_to_end(&mut start).map_err(|error| damaged(path, error))?;
    Ok(start)
}

impl Results {
    fn new(
        model: &str,
        geometry: Geometry,
        times: Vec<f64>,
        reader: impl Fn(usize) -> Result<Snapshot> + Send + Sync + 'static,
    ) -> Self {
        Self {
            model: model.into(),
            geometry,
            bed: Vec::new(),
            times,
            crs: Crs::default(),
            unit: None,
            notes: Vec::new(),
            files: Vec::new(),
            reader: Box::new(reader),
        }
    }

    pub fn open(folder: &Folder, name: &str, hints: &Hints) -> Result<Self> {
        let path = path_of(folder, name)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let open = || match (if name.contains('*') || path.is_dir() {
            Vec::new()
        } else {
            start_of(&path)?
        })
        .as_slice()
        {
            [0, 0, 0, 80, ..] | [80, 0, 0, 0, ..] => selafin::open(&path),
            _ if matches!(extension.as_str(), "2dm" | "dat" | "xmdf") => {
                sms::open(folder, name, hints)
            }
            [b'C', b'D', b'F', ..] => netcdf::open(&path),
            [0x89, b'H', b'D', b'F', ..] if matches!(extension.as_str(), "nc" | "nc4" | "sww") => {
                netcdf::open(&path)
            }
            [0x89, b'H', b'D', b'F', ..] if hec_ras::is_one(&path) || extension == "hdf" => {
                hec_ras::open(&path)
            }
            [0x89, b'H', b'D', b'F', ..] => sms::open(folder, name, hints),
            _ if matches!(extension.as_str(), "slf" | "ser" | "nc" | "sww" | "hdf" | "h5") => {
                Err(damaged(&path, "it does not start as one"))
            }
            _ => series::open(folder, name, hints),
        };
        let mut results =
            contained(open).unwrap_or_else(|| Err(damaged(&path, "it is damaged")))?;
        results.files.insert(0, path.clone());
        if !results.crs.is_known() {
            results.crs = folder.crs_beside(name);
        }
        results.check().map_err(|why| damaged(&path, why)).map(|()| results)
    }

    fn check(&self) -> Result<(), &'static str> {
        if let Geometry::Mesh { nodes, cells, .. } = &self.geometry {
            let is_sound = |&node: &u32| {
                nodes
                    .get(node as usize)
                    .is_some_and(|at| at.is_finite() && at.abs().max_element() < 1e9)
            };
            if !cells.iter().flatten().all(is_sound) || cells.iter().all(|cell| cell.len() < 3) {
                return Err("its mesh is empty, or names a node that is not there");
            }
        }
        let is_in_order = self.times.iter().all(|time| time.is_finite()) && self.times.is_sorted();
        match () {
            () if !(1..=MOST_FRAMES).contains(&self.times.len()) => {
                Err("it needs from 1 to 100,000 frames")
            }
            () if !is_in_order => Err("its times are out of order"),
            () if ![0, self.count()].contains(&self.bed.len()) => {
                Err("its bed does not fit its mesh")
            }
            () => Ok(()),
        }
    }

    /// Of the values in a frame.
    pub fn count(&self) -> usize {
        match &self.geometry {
            Geometry::Mesh { nodes, cells, is_on_cells } => {
                if *is_on_cells {
                    cells.len()
                } else {
                    nodes.len()
                }
            }
            Geometry::Raster(header) => header.columns * header.rows,
        }
    }

    pub fn frame(&self, index: usize) -> Result<Snapshot> {
        let mut frame = contained(|| (self.reader)(index))
            .unwrap_or_else(|| Err(damaged(&self.files[0], "it is damaged")))?;
        let [u, v] = &mut frame.velocity;
        for values in [&mut frame.depth, &mut frame.level, u, v] {
            if ![0, self.count()].contains(&values.len()) {
                return Err(damaged(
                    &self.files[0],
                    format!("frame {} does not fit its mesh", index + 1),
                ));
            }
            values.iter_mut().filter(|value| !is_real(**value)).for_each(|value| *value = f64::NAN);
        }
        Ok(frame)
    }
}

/// Models mark what is dry or missing with huge numbers, or with nines.
pub fn is_real(value: f64) -> bool {
    (-9998.0..3e4).contains(&value) && value != -999.0
}
