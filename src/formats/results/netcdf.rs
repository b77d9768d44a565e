//! NetCDF results: ANUGA's SWW, UGRID, 3Di and SFINCS.

use super::{Geometry, MOST_VALUES, Results, Snapshot, damaged, is_real};
use crate::base::error::{Error, Result};
use crate::formats::crs::Crs;
use glam::{DVec2, dvec2};
use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcVariable};
use std::path::{Path, PathBuf};

// The ends of variables' names, and CF's standard names.
const DEPTH: &[&str] = &["waterdepth", "h", "sea_floor_depth_below_sea_surface"];
const LEVEL: &[&str] =
    &["s1", "zs", "stage", "sea_surface_height", "water_surface_height_above_reference_datum"];
const BED: &[&str] = &["flowelem_bl", "zb", "zcc", "elevation", "z", "altitude"];
const EAST: &[&str] =
    &["ucx", "u", "xmomentum", "sea_water_x_velocity", "eastward_sea_water_velocity"];
const NORTH: &[&str] =
    &["ucy", "v", "ymomentum", "sea_water_y_velocity", "northward_sea_water_velocity"];

struct File {
    path: PathBuf,
    file: NcFile,
}

/// A model's name, nodes and cells, and whether its values are on the cells.
type Layout = (&'static str, Vec<DVec2>, Vec<Vec<u32>>, bool);

fn text(variable: &NcVariable, attribute: &str) -> String {
    variable.attribute(attribute).and_then(|found| found.value.as_string()).unwrap_or_default()
}

fn amount(variable: &NcVariable, attribute: &str) -> Option<f64> {
    variable.attribute(attribute)?.value.as_f64()
}

impl File {
    fn variables(&self) -> &[NcVariable] {
        self.file.variables().unwrap_or_default()
    }

    fn shape(&self, name: &str) -> Vec<usize> {
        self.file
            .variable(name)
            .map(|variable| variable.shape().iter().map(|&side| side as usize).collect())
            .unwrap_or_default()
    }

    /// All of it, or one frame. What is filled in is NaN.
    fn read(&self, name: &str, frame: Option<usize>) -> Result<Vec<f64>> {
        let failed = |why: &dyn std::fmt::Display| damaged(&self.path, format!("{name}: {why}"));
        let (variable, shape) =
            (self.file.variable(name).map_err(|error| failed(&error))?, self.shape(name));
        if shape
            .iter()
            .skip(frame.iter().len())
            .fold(1usize, |count, side| count.saturating_mul(*side))
            > MOST_VALUES
        {
            return Err(failed(&"it has over 50 million values a frame"));
        }
        let mut part = NcSliceInfo::all(shape.len());
        part.selections
            .iter_mut()
            .zip(frame)
            .for_each(|(first, frame)| *first = NcSliceInfoElem::Index(frame as u64));
        let stored =
            self.file.read_variable_slice_as_f64(name, &part).map_err(|error| failed(&error))?;
        let (fill, scale, offset) = (
            amount(variable, "_FillValue"),
            amount(variable, "scale_factor").unwrap_or(1.0),
            amount(variable, "add_offset").unwrap_or(0.0),
        );
        Ok(stored
            .iter()
            .map(|&value| if Some(value) == fill { f64::NAN } else { value * scale + offset })
            .collect())
    }

    fn places(&self, x: &str, y: &str) -> Result<Vec<DVec2>> {
        Ok(self.read(x, None)?.into_iter().zip(self.read(y, None)?).map(DVec2::from).collect())
    }

    fn cells(&self, name: &str, first: f64) -> Result<Vec<Vec<u32>>> {
        let (shape, all) = (self.shape(name), self.read(name, None)?);
        let (count, width) =
            (shape.first().copied().unwrap_or(0), shape.get(1).copied().unwrap_or(0));
        // Some store one row for each corner, and not for each cell.
        let (count, width, strides) = if width > 20 && count <= 20 {
            (width, count, [1, width])
        } else {
            (count, width, [width, 1])
        };
        let cell = |cell: usize| {
            (0..width)
                .map(|corner| all[cell * strides[0] + corner * strides[1]] - first)
                .filter(|node| *node >= 0.0)
                .map(|node| node as u32)
                .collect()
        };
        Ok((0..count.min(all.len())).map(cell).collect())
    }

    /// The first so named that has `count` values, and whether it has them for each frame.
    fn field(&self, names: &[&str], count: usize) -> Option<(String, bool)> {
        let fits = |name: &str, variable: &NcVariable| {
            let own = variable.name().to_lowercase();
            let is_named = own == name
                || own.ends_with(&format!("_{name}"))
                || text(variable, "standard_name") == name;
            let (shape, size) = (self.shape(variable.name()), |sides: &[usize]| {
                sides.iter().fold(1usize, |all, side| all.saturating_mul(*side))
            });
            let has_frames = variable
                .dimensions()
                .first()
                .is_some_and(|first| first.name.to_lowercase().contains("time"));
            (is_named && size(&shape[usize::from(has_frames)..]) == count)
                .then(|| (variable.name().into(), has_frames))
        };
        names
            .iter()
            .find_map(|name| self.variables().iter().find_map(|variable| fits(name, variable)))
    }

    fn layout(&self) -> Result<Layout> {
        let has = |name: &str| self.file.variable(name).is_ok();
        let is_flat_mesh = |variable: &&NcVariable| {
            text(variable, "cf_role") == "mesh_topology"
                && amount(variable, "topology_dimension") == Some(2.0)
        };
        if has("volumes") && has("stage") {
            let corner = |name| {
                self.file
                    .global_attribute(name)
                    .ok()
                    .and_then(|found| found.value.as_f64())
                    .unwrap_or(0.0)
            };
            let nodes = self
                .places("x", "y")?
                .into_iter()
                .map(|at| at + dvec2(corner("xllcorner"), corner("yllcorner")));
            Ok(("ANUGA", nodes.collect(), self.cells("volumes", 0.0)?, false))
        } else if has("Mesh2DContour_x") {
            let nodes = self.places("Mesh2DContour_x", "Mesh2DContour_y")?;
            let cells = (0..nodes.len() as u32 / 4)
                .map(|cell| (4 * cell..4 * cell + 4).collect())
                .collect();
            Ok(("3Di", nodes, cells, true))
        } else if let Some(mesh) = self.variables().iter().find(is_flat_mesh) {
            let (coordinates, faces) =
                (text(mesh, "node_coordinates"), text(mesh, "face_node_connectivity"));
            let mut axes = coordinates.split_whitespace();
            let nodes = self.places(axes.next().unwrap_or(""), axes.next().unwrap_or(""))?;
            let cells = self.cells(
                &faces,
                self.file
                    .variable(&faces)
                    .ok()
                    .and_then(|faces| amount(faces, "start_index"))
                    .unwrap_or(0.0),
            )?;
            let is_on_cells =
                [DEPTH, LEVEL].iter().any(|names| self.field(names, cells.len()).is_some());
            let source = self
                .file
                .global_attribute("source")
                .ok()
                .and_then(|found| found.value.as_string())
                .unwrap_or_default();
            Ok((
                if source.contains("D-Flow") {
                    "D-Flow FM"
                } else if has("zs") {
                    "SFINCS"
                } else {
                    "a UGRID model"
                },
                nodes,
                cells,
                is_on_cells,
            ))
        } else if let (&[rows @ 2..=MOST_VALUES, columns @ 2..=MOST_VALUES], true) =
            (&self.shape("x")[..], has("zb"))
        {
            self.turned_grid(rows, columns)
        } else {
            Err(Error::in_file(
                &self.path,
                "has no 2D mesh of ANUGA, UGRID, 3Di or SFINCS. Name the model's map or results file",
            ))
        }
    }

    /// SFINCS gives the centres of square cells, and a mask.
    fn turned_grid(&self, rows: usize, columns: usize) -> Result<Layout> {
        let (centres, mask) = (self.places("x", "y")?, self.read("msk", None).unwrap_or_default());
        let (along, up) = (
            (centres[columns - 1] - centres[0]) / (columns - 1) as f64,
            (centres[(rows - 1) * columns] - centres[0]) / (rows - 1) as f64,
        );
        let node = |index: usize| {
            centres[0]
                + along * ((index % (columns + 1)) as f64 - 0.5)
                + up * ((index / (columns + 1)) as f64 - 0.5)
        };
        let cell = |index: usize| {
            let (first, row) = ((index + index / columns) as u32, columns as u32 + 1);
            if mask.get(index).is_none_or(|&mask| mask > 0.0) {
                vec![first, first + 1, first + row + 1, first + row]
            } else {
                Vec::new()
            }
        };
        Ok((
            "SFINCS",
            (0..(rows + 1) * (columns + 1)).map(node).collect(),
            (0..rows * columns).map(cell).collect(),
            true,
        ))
    }

    fn crs(&self) -> Crs {
        let by_code = self.variables().iter().find_map(|variable| {
            Crs::from_epsg(amount(variable, "epsg")? as u16)
                .or_else(|| Crs::from_name(&text(variable, "EPSG_code")))
        });
        let is_in_degrees = self.variables().iter().any(|variable| {
            text(variable, "standard_name") == "longitude" && variable.name().ends_with("_x")
        });
        by_code.or(is_in_degrees.then(Crs::longitude_and_latitude)).unwrap_or_default()
    }

    fn times(&self) -> Result<Vec<f64>> {
        let units = self
            .file
            .variable("time")
            .map(|time| text(time, "units").to_lowercase())
            .unwrap_or_default();
        let unit = [("min", 60.0), ("hour", 3600.0), ("day", 86400.0)]
            .into_iter()
            .find(|(name, _)| units.starts_with(name))
            .map_or(1.0, |(_, unit)| unit);
        Ok(self.read("time", None)?.iter().map(|time| time * unit).collect())
    }
}

pub fn open(path: &Path) -> Result<Results> {
    let file =
        File { path: path.into(), file: NcFile::open(path).map_err(|error| damaged(path, error))? };
    let ((model, nodes, cells, is_on_cells), times, crs) =
        (file.layout()?, file.times()?, file.crs());
    let count = if is_on_cells { cells.len() } else { nodes.len() };
    let [depth, level, bed, east, north] =
        [DEPTH, LEVEL, BED, EAST, NORTH].map(|names| file.field(names, count));
    let read = move |field: &Option<(String, bool)>, frame| {
        field.as_ref().map_or(Ok(Vec::new()), |(name, has_frames)| {
            file.read(name, has_frames.then_some(frame))
        })
    };
    let first_bed = read(&bed, 0)?;
    let frame = move |frame| {
        let mut snapshot = Snapshot {
            depth: read(&depth, frame)?,
            level: read(&level, frame)?,
            velocity: [read(&east, frame)?, read(&north, frame)?],
        };
        if model == "ANUGA" {
            snapshot.depth = snapshot
                .level
                .iter()
                .zip(read(&bed, frame)?)
                .map(|(level, bed)| level - bed)
                .collect();
            for (momentum, &depth) in
                snapshot.velocity.iter_mut().flat_map(|all| all.iter_mut().zip(&snapshot.depth))
            {
                *momentum *= if is_real(depth) { depth / (depth * depth + 1e-6) } else { 0.0 };
            }
        }
        Ok(snapshot)
    };
    Ok(Results {
        bed: first_bed,
        crs,
        ..Results::new(model, Geometry::Mesh { nodes, cells, is_on_cells }, times, frame)
    })
}
