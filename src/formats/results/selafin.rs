//! TELEMAC's Selafin: Fortran records, in either byte order and precision.

use super::stream::Stream;
use super::{Geometry, Results, Snapshot, start_of};
use crate::base::error::{Error, Result};
use glam::dvec2;
use std::path::Path;

const DEPTH: &[&str] = &["WATER DEPTH", "HAUTEUR D'EAU", "WASSERTIEFE"];
const LEVEL: &[&str] = &["FREE SURFACE", "SURFACE LIBRE", "FREIE OBERFLAECH"];
const BED: &[&str] = &["BOTTOM", "FOND", "SOHLE"];
const EAST: &[&str] = &["VELOCITY U", "VITESSE U"];
const NORTH: &[&str] = &["VELOCITY V", "VITESSE V"];

fn record(stream: &mut Stream) -> Result<Vec<u8>> {
    let length = stream.count()?;
    let bytes = stream.take(length)?;
    if stream.count()? == length { Ok(bytes) } else { Err(stream.damaged()) }
}

fn wholes(stream: &mut Stream, least: usize) -> Result<Vec<i32>> {
    let bytes = record(stream)?;
    Some(stream.wholes(&bytes)).filter(|all| all.len() >= least).ok_or_else(|| stream.damaged())
}

fn reals(stream: &mut Stream, count: usize) -> Result<(Vec<f64>, usize)> {
    let bytes = record(stream)?;
    let size = [4, 8]
        .into_iter()
        .find(|size| size * count == bytes.len())
        .ok_or_else(|| stream.damaged())?;
    Ok((stream.reals(&bytes, size), size))
}

pub fn open(path: &Path) -> Result<Results> {
    let is_big_endian = start_of(path)?[0] == 0;
    let stream = &mut Stream::open(path, 0, is_big_endian)?;
    let (_, counts) = (record(stream)?, wholes(stream, 2)?);
    let name = |_| {
        Ok(String::from_utf8_lossy(record(stream)?.chunks(16).next().unwrap_or_default())
            .trim()
            .to_uppercase())
    };
    let names: Vec<_> =
        (0..counts[0].saturating_add(counts[1])).map(name).collect::<Result<_>>()?;
    let settings = wholes(stream, 10)?;
    if settings[9] == 1 {
        record(stream)?;
    }
    let sizes = wholes(stream, 3)?;
    let (count, corners) = (sizes[1] as u32 as usize, sizes[2] as usize);
    if !matches!(corners, 3 | 4) || settings[6] > 1 {
        return Err(Error::in_file(path, "is a 3D result. Name the run's 2D result file"));
    }
    let cells = wholes(stream, 3)?
        .chunks_exact(corners)
        .map(|cell| cell.iter().map(|&node| node.wrapping_sub(1) as u32).collect())
        .collect();
    let (_, (x, size), (y, _)) = (record(stream)?, reals(stream, count)?, reals(stream, count)?);
    let nodes = x
        .iter()
        .zip(y)
        .map(|(x, y)| dvec2(x + f64::from(settings[2]), y + f64::from(settings[3])))
        .collect();

    let (start, time_length, field_length) =
        (stream.offset, 8 + size as u64, 8 + (size * count) as u64);
    let mut times = Vec::new();
    while stream.remaining() > 0 {
        times.extend(reals(stream, 1)?.0);
        stream.skip(names.len() * field_length as usize)?;
    }
    let path = path.to_owned();
    let field = move |frame: usize, wanted: &[&str]| {
        let Some(index) = names.iter().position(|name| wanted.contains(&name.as_str())) else {
            return Ok(Vec::new());
        };
        let offset = start
            + frame as u64 * (time_length + names.len() as u64 * field_length)
            + time_length
            + index as u64 * field_length;
        reals(&mut Stream::open(&path, offset, is_big_endian)?, count).map(|(values, _)| values)
    };
    let bed = field(0, BED)?;
    let frame = move |frame| {
        Ok(Snapshot {
            depth: field(frame, DEPTH)?,
            level: field(frame, LEVEL)?,
            velocity: [field(frame, EAST)?, field(frame, NORTH)?],
        })
    };
    Ok(Results {
        bed,
        ..Results::new("TELEMAC", Geometry::Mesh { nodes, cells, is_on_cells: false }, times, frame)
    })
}
