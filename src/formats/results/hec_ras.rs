//! A HEC-RAS plan's HDF file: its 2D flow areas, as one mesh.

use super::hdf::Hdf;
use super::{Geometry, Results, Snapshot};
use crate::base::error::{Error, Result};
use crate::formats::crs::{Crs, FOOT};
use crate::formats::dates::DAY;
use glam::{DMat2, DVec2, dvec2};
use std::path::Path;

const AREAS: &str = "Geometry/2D Flow Areas";
const SERIES: &str = "Results/Unsteady/Output/Output Blocks/Base Output/Unsteady Time Series";

struct Area {
    name: String,
    /// Each face's normal, and the cells on its two sides.
    faces: Vec<(DVec2, [usize; 2])>,
}

pub fn is_one(path: &Path) -> bool {
    Hdf::open(path).is_ok_and(|file| file.text("", "File Type").contains("HEC-RAS"))
}

pub fn open(path: &Path) -> Result<Results> {
    let file = Hdf::open(path)?;
    let (mut nodes, mut cells, mut bed, mut areas) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for name in file.groups(&format!("{SERIES}/2D Flow Areas")) {
        let named = |part: &str| format!("{AREAS}/{name}/{part}");
        let Some(&width) = file.shape(&named("Cells FacePoint Indexes")).get(1) else { continue };
        let (first, lowest) =
            (nodes.len() as u32, file.read(&named("Cells Minimum Elevation"), None)?);
        nodes.extend(
            file.read(&named("FacePoints Coordinate"), None)?
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(DVec2::from_array),
        );
        for (corners, lowest) in
            file.read(&named("Cells FacePoint Indexes"), None)?.chunks(width.max(1)).zip(&lowest)
        {
            // The ghosts along the boundary have no bed.
            cells.push(
                corners
                    .iter()
                    .filter(|&&corner| corner >= 0.0 && !lowest.is_nan())
                    .map(|&corner| first.saturating_add(corner as u32))
                    .collect(),
            );
        }
        bed.extend(lowest);
        let (normals, sides) = (
            file.read(&named("Faces NormalUnitVector and Length"), None)?,
            file.read(&named("Faces Cell Indexes"), None)?,
        );
        let faces = normals.chunks_exact(3).zip(sides.chunks_exact(2)).map(|(normal, sides)| {
            (dvec2(normal[0], normal[1]), [sides[0] as usize, sides[1] as usize])
        });
        areas.push(Area { faces: faces.collect(), name });
    }
    if areas.is_empty() {
        return Err(Error::in_file(
            path,
            "has no results for a 2D flow area. Name the plan's file, such as run.p01.hdf, once it is computed",
        ));
    }
    let times = file
        .read(&format!("{SERIES}/Time"), None)?
        .iter()
        .map(|days| (days * DAY * 100.0).round() / 100.0)
        .collect();
    let (crs, unit) = (
        Crs::from_wkt(&file.text("", "Projection")),
        if file.text("", "Units System").starts_with("US") { FOOT } else { 1.0 },
    );
    let frame = move |frame| {
        let mut snapshot = Snapshot::default();
        for area in &areas {
            let named = |part: &str| format!("{SERIES}/2D Flow Areas/{}/{part}", area.name);
            let (levels, through) =
                (file.read(&named("Water Surface"), Some(frame))?, named("Face Velocity"));
            let through = if file.shape(&through).is_empty() {
                Vec::new()
            } else {
                file.read(&through, Some(frame))?
            };
            let velocities = velocities(area, &through, levels.len());
            (0..2).for_each(|axis| {
                snapshot.velocity[axis].extend(velocities.iter().map(|velocity| velocity[axis]))
            });
            snapshot.level.extend(levels);
        }
        Ok(snapshot)
    };
    Ok(Results {
        bed,
        crs,
        unit: Some(unit),
        ..Results::new("HEC-RAS", Geometry::Mesh { nodes, cells, is_on_cells: true }, times, frame)
    })
}

/// For each cell, the velocity that best fits what goes through its faces.
fn velocities(area: &Area, through: &[f64], cells: usize) -> Vec<DVec2> {
    let mut sums = vec![(DMat2::ZERO, DVec2::ZERO); cells];
    for (&(normal, sides), speed) in area.faces.iter().zip(through) {
        for side in sides.into_iter().filter(|&side| side < cells) {
            sums[side].0 += DMat2::from_cols(normal * normal.x, normal * normal.y);
            sums[side].1 += normal * speed;
        }
    }
    sums.iter()
        .map(|(fit, sum)| if fit.determinant() > 1e-3 { fit.inverse() * *sum } else { DVec2::ZERO })
        .collect()
}
