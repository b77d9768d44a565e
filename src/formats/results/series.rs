//! Numbered files, one for each frame: rasters as LISFLOOD-FP writes them, or points as CSV.

use super::{Geometry, Hints, Results, Snapshot, damaged, path_of};
use crate::base::error::{Error, Result};
use crate::formats::columns::Columns;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::mesh::Mesh;
use crate::formats::raster::{Header, Raster};
use glam::dvec2;
use std::collections::HashMap;

const USUAL_INTERVAL: f64 = 60.0;
const BED: &[&str] =
    &["z", "bed", "bottom", "ground", "terrain", "elevation", "bed_level", "zb", "points:2"];
const DEPTH: &[&str] = &["depth", "h", "d", "water_depth", "waterdepth", "wd"];
const LEVEL: &[&str] = &[
    "level",
    "wse",
    "water_level",
    "waterlevel",
    "stage",
    "surface",
    "free_surface",
    "eta",
    "wsp",
];
const EAST: &[&str] = &["u", "vx", "ux", "vel_x", "velocity_x", "velocity_u"];
const NORTH: &[&str] = &["v", "vy", "uy", "vel_y", "velocity_y", "velocity_v"];

/// A pattern's files; or a folder's; or a file and those that differ from it only in their number.
fn names(folder: &Folder, name: &str) -> Result<Vec<String>> {
    if path_of(folder, name)?.is_dir() {
        let any = ["wd", "tif", "asc", "csv"]
            .iter()
            .find_map(|extension| folder.matching(&format!("{name}/*.{extension}")).ok());
        return any.ok_or_else(|| {
            Error::in_file(
                name,
                "has no .wd, .tif, .asc or .csv files. Name the result file itself",
            )
        });
    }
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let start = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    if name.contains('*') || start == stem || extension.is_empty() {
        return folder.matching(name);
    }
    let is_numbered = |other: &String| {
        other[start.len()..other.len() - extension.len() - 1].parse::<u64>().is_ok()
    };
    Ok(folder.matching(&format!("{start}*.{extension}"))?.into_iter().filter(is_numbered).collect())
}

pub fn open(folder: &Folder, name: &str, hints: &Hints) -> Result<Results> {
    let names = names(folder, name)?;
    let files = names.iter().map(|name| path_of(folder, name)).collect::<Result<Vec<_>>>()?;
    let first = folder.read(names.first().map_or(name, String::as_str))?;
    let (interval, count) = (hints.interval.unwrap_or(USUAL_INTERVAL), names.len());
    let times = (0..count).map(|frame| frame as f64 * interval).collect();
    let mut results = if matches!(first.extension().as_str(), "csv" | "txt") {
        points(folder, names, &first, times)?
    } else {
        rasters(folder, names, times)?
    };
    if hints.interval.is_none() && count > 1 {
        results.notes.push(format!(
            "the {count} files are taken to be {interval} s apart. Give `results` their `interval`"
        ));
    }
    Ok(Results { files, ..results })
}

fn raster(folder: &Folder, name: &str) -> Result<(Raster, Vec<f64>)> {
    let raster = Raster::read(&folder.read(name)?, folder, name, &|_| Ok(()))?;
    let values = raster.values.iter().map(|&value| raster.datum + f64::from(value)).collect();
    Ok((raster, values))
}

fn rasters(folder: &Folder, names: Vec<String>, times: Vec<f64>) -> Result<Results> {
    let (Raster { bounds, columns, rows, crs, .. }, first) = raster(folder, &names[0])?;
    let is_lisflood =
        [".wd", ".elev", ".max"].iter().any(|extension| names[0].ends_with(extension));
    let dem = names[0]
        .rsplit_once('-')
        .filter(|_| is_lisflood)
        .and_then(|(run, _)| raster(folder, &format!("{run}.dem")).ok());
    let (folder, bed) = (
        folder.clone(),
        dem.map(|(_, bed)| bed).filter(|bed| bed.len() == first.len()).unwrap_or_default(),
    );
    let frame = move |frame: usize| {
        let (name, values) = (&names[frame], raster(&folder, &names[frame])?.1);
        let velocity = [("Vx", 1), ("Vy", 0)].map(|(extension, is_east): (&str, usize)| {
            let other =
                format!("{}.{extension}", name.rsplit_once('.').map_or("", |(stem, _)| stem));
            let Some((faces, speeds)) = is_lisflood.then(|| raster(&folder, &other).ok()).flatten()
            else {
                return Vec::new();
            };
            // They are on the cells' faces, and its y runs south.
            let (sign, step) = if is_east == 1 {
                (0.5, faces.columns.saturating_sub(columns))
            } else {
                (-0.5, faces.rows.saturating_sub(rows) * faces.columns)
            };
            let centre = |cell: usize| {
                Some(cell / columns * faces.columns + cell % columns)
                    .and_then(|face| Some(sign * (speeds.get(face)? + speeds.get(face + step)?)))
            };
            (0..columns * rows).map(|cell| centre(cell).unwrap_or(0.0)).collect()
        });
        Ok(if name.ends_with(".elev") {
            Snapshot { level: values, velocity, ..Snapshot::default() }
        } else {
            Snapshot { depth: values, velocity, ..Snapshot::default() }
        })
    };
    let model = if is_lisflood { "LISFLOOD-FP" } else { "a raster model" };
    Ok(Results {
        bed,
        crs,
        ..Results::new(model, Geometry::Raster(Header { bounds, columns, rows }), times, frame)
    })
}

fn table(input: &Input) -> Result<(Columns, [usize; 2])> {
    let layout = || {
        input.error_at(
            1,
            "needs headings with x, y, and depth or level, and rows of numbers. Add them",
        )
    };
    let columns = Columns::read(input).ok_or_else(layout)??;
    let position = columns
        .position()
        .filter(|_| columns.named(DEPTH).or(columns.named(LEVEL)).is_some())
        .ok_or_else(layout)?;
    Ok((columns, position))
}

/// One file may have every frame, with a column of times. Points that a frame lacks are dry.
fn points(
    folder: &Folder,
    names: Vec<String>,
    first: &Input,
    mut times: Vec<f64>,
) -> Result<Results> {
    let (columns, [x, y]) = table(first)?;
    let (mut index_of, mut places) = (HashMap::new(), Vec::new());
    for row in columns.rows() {
        index_of
            .entry([row[x].to_bits(), row[y].to_bits()])
            .or_insert_with(|| (places.len(), places.push(dvec2(row[x], row[y]))).0);
    }
    let gather =
        move |columns: &Columns, [x, y]: [usize; 2], names: &[&str], only: Option<(usize, f64)>| {
            let Some(column) = columns.named(names) else { return Vec::new() };
            let mut values = vec![f64::NAN; index_of.len()];
            for row in
                columns.rows().filter(|row| only.is_none_or(|(column, time)| row[column] == time))
            {
                index_of
                    .get(&[row[x].to_bits(), row[y].to_bits()])
                    .into_iter()
                    .for_each(|&index| values[index] = row[column]);
            }
            values
        };
    let (clock, bed, folder) = (
        columns.named(&["time", "t", "seconds"]).filter(|_| names.len() == 1),
        gather(&columns, [x, y], BED, None),
        folder.clone(),
    );
    if let Some(column) = clock {
        times = columns.rows().map(|row| row[column]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
    }
    let (Mesh { points: nodes, triangles }, known) = (Mesh::between(places, true), times.clone());
    if triangles.is_empty() {
        return Err(damaged(&first.path, "its points enclose no area"));
    }
    let frame = move |frame: usize| {
        let own = clock.is_none().then(|| table(&folder.read(&names[frame])?)).transpose()?;
        let (columns, position) =
            own.as_ref().map_or((&columns, [x, y]), |(columns, position)| (columns, *position));
        let field =
            |names| gather(columns, position, names, clock.map(|column| (column, known[frame])));
        Ok(Snapshot {
            depth: field(DEPTH),
            level: field(LEVEL),
            velocity: [field(EAST), field(NORTH)],
        })
    };
    let geometry = Geometry::Mesh {
        nodes,
        cells: triangles.into_iter().map(Vec::from).collect(),
        is_on_cells: false,
    };
    Ok(Results { bed, ..Results::new("a model's points", geometry, times, frame) })
}
