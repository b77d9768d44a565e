//! The values that go with a 2DM mesh: DAT as text or binary, and XMDF.

use super::hdf::Hdf;
use super::stream::Stream;
use super::{damaged, start_of};
use crate::base::error::{Error, Result};
use crate::formats::input::{Input, number};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;

/// TUFLOW files its maxima as a frame at this many hours.
const MAXIMA: f64 = 99_999.0;

pub struct Dataset {
    pub name: String,
    pub is_vector: bool,
    /// Of places. A vector has two or three values at each.
    pub count: usize,
    pub times: Vec<f64>,
    pub read: Box<dyn Fn(usize) -> Result<Vec<f64>> + Send + Sync>,
}

/// One dataset of a DAT file, as far as it has been read.
#[derive(Clone, Default)]
struct Draft {
    name: String,
    is_vector: bool,
    count: usize,
    /// Each with where its values start.
    frames: Vec<(f64, u64)>,
}

impl Draft {
    fn finish(
        mut self,
        path: &Path,
        unit: f64,
        read: impl Fn(&Path, u64, usize) -> Result<Vec<f64>> + Send + Sync + 'static,
    ) -> Dataset {
        self.frames.retain(|(time, _)| unit != 3600.0 || time.abs() < MAXIMA);
        let (path, Self { name, is_vector, count, frames }) = (path.to_owned(), self);
        let name = if name.is_empty() {
            path.file_stem().unwrap_or_default().to_string_lossy().into()
        } else {
            name
        };
        let times = frames.iter().map(|(time, _)| (time * unit * 100.0).round() / 100.0).collect();
        Dataset {
            name,
            is_vector,
            count,
            times,
            read: Box::new(move |frame| read(&path, frames[frame].1, count)),
        }
    }
}

fn seconds_in(unit: &str) -> f64 {
    match unit.trim_matches('"').to_lowercase().chars().next() {
        Some('m' | '1') => 60.0,
        Some('s' | '2') => 1.0,
        Some('d' | '3' | '4') => 86_400.0,
        _ => 3600.0,
    }
}

pub fn open(path: &Path) -> Result<Vec<Dataset>> {
    match start_of(path)?[..] {
        [0x89, b'H', b'D', b'F', ..] => xmdf(path),
        [0xb8, 0x0b, 0, 0, ..] => binary(path),
        _ => text(path),
    }
}

fn xmdf(path: &Path) -> Result<Vec<Dataset>> {
    let (file, mut waiting, mut datasets) =
        (Arc::new(Hdf::open(path)?), vec![String::new()], Vec::new());
    for _ in 0..2000 {
        let Some(group) = waiting.pop() else { break };
        waiting.extend(file.groups(&group).iter().rev().map(|child| format!("{group}/{child}")));
        let (values, own) = (format!("{group}/Values"), file.clone());
        let shape = file.shape(&values);
        let Some(&count) = shape.get(1) else { continue };
        let unit = seconds_in(&file.text(&group, "TimeUnits"));
        let times = file
            .read(&format!("{group}/Times"), None)?
            .iter()
            .map(|time| (time * unit * 100.0).round() / 100.0)
            .collect();
        // The outermost group is the run's name, which says nothing of what this is.
        let name = group[1..].split_once('/').map_or(&group[1..], |(_, rest)| rest).into();
        datasets.push(Dataset {
            name,
            is_vector: shape.len() > 2,
            count,
            times,
            read: Box::new(move |frame| own.read(&values, Some(frame))),
        });
    }
    Ok(datasets)
}

fn binary(path: &Path) -> Result<Vec<Dataset>> {
    let (mut stream, mut drafts) = (Stream::open(path, 4, false)?, vec![Draft::default()]);
    let (mut real, mut flag, mut cells, mut unit) = (4, 1, 0, 3600.0);
    while stream.remaining() > 0 {
        let (card, last) = (stream.count()?, drafts.len() - 1);
        match card {
            100 | 150 | 160 => stream.skip(4)?,
            110 => {
                real = Some(stream.count()?)
                    .filter(|size| matches!(size, 4 | 8))
                    .ok_or_else(|| stream.damaged())?
            }
            120 => flag = stream.count()?.clamp(1, 4),
            130 | 140 => drafts.push(Draft { is_vector: card == 140, ..Draft::default() }),
            170 => drafts[last].count = stream.count()?,
            180 => cells = stream.count()?,
            190 => {
                drafts[last].name =
                    String::from_utf8_lossy(&stream.take(40)?).replace('\0', " ").trim().into()
            }
            195 | 240 => stream.skip(if card == 195 { 8 } else { flag + real })?,
            250 => unit = seconds_in(&stream.count()?.to_string()),
            200 => {
                let (has_flags, time) = (stream.take(flag)?[0] != 0, stream.take(real)?);
                stream.skip(if has_flags { cells * flag } else { 0 })?;
                drafts[last].frames.push((stream.reals(&time, real)[0], stream.offset));
                stream
                    .skip(drafts[last].count * real * (1 + usize::from(drafts[last].is_vector)))?;
            }
            210 => {}
            _ => return Err(stream.damaged()),
        }
    }
    let finish = |draft: Draft| {
        let width = real * (1 + usize::from(draft.is_vector));
        draft.finish(path, unit, move |path, offset, count| {
            let mut stream = Stream::open(path, offset, false)?;
            stream.take(count * width).map(|bytes| stream.reals(&bytes, real))
        })
    };
    Ok(drafts.into_iter().map(finish).collect())
}

/// Each with the offset after it.
fn lines_from(path: &Path, mut offset: u64) -> Result<impl Iterator<Item = (String, u64)> + use<>> {
    let mut file = BufReader::new(Input::open(path)?);
    file.seek(SeekFrom::Start(offset)).map_err(|error| damaged(path, error))?;
    Ok(std::iter::from_fn(move || {
        let mut line = Vec::new();
        offset += file
            .by_ref()
            .take(4096)
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|&length| length > 0)? as u64;
        Some((
            String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().to_owned(),
            offset,
        ))
    }))
}

fn text(path: &Path) -> Result<Vec<Dataset>> {
    let (mut drafts, mut cells, mut unit) = (vec![Draft::default()], 0, 3600.0);
    // Of the frame being read: the flags still to pass, and the rows of values so far.
    let (mut flags, mut rows) = (0, 0);
    for (place, (line, offset)) in
        (1..).zip(lines_from(path, 0)?).filter(|(_, (line, _))| !line.is_empty())
    {
        let ((card, rest), last) =
            (line.split_once(char::is_whitespace).unwrap_or((&line, "")), drafts.len() - 1);
        let (draft, numbers) =
            (&mut drafts[last], || rest.split_whitespace().filter_map(number).collect::<Vec<_>>());
        let lacking = || {
            Error::at_line(
                path,
                place,
                format!("`{card}` needs a number after it. Export the file again"),
            )
        };
        match card {
            // The old style repeats its heading before every frame.
            "SCALAR" | "VECTOR"
                if !draft.frames.is_empty() && draft.is_vector == (card == "VECTOR") => {}
            "BEGSCL" | "SCALAR" | "BEGVEC" | "VECTOR" => {
                drafts.push(Draft { is_vector: card.contains("VEC"), ..Draft::default() })
            }
            "NC" => cells = *numbers().first().ok_or_else(lacking)? as usize,
            "NAME" => draft.name = rest.trim().trim_matches('"').into(),
            "TIMEUNITS" => unit = seconds_in(rest.trim()),
            "TS" => {
                let numbers = numbers();
                (flags, rows) = (if matches!(numbers[..], [1.0, _]) { cells } else { 0 }, 0);
                draft.frames.push((*numbers.last().ok_or_else(lacking)?, offset));
            }
            _ if number(card).is_none() && !card.eq_ignore_ascii_case("nan") => {}
            _ if flags > 0 => {
                flags -= 1;
                draft.frames.last_mut().into_iter().for_each(|frame| frame.1 = offset);
            }
            // Counted, since `ND` says nothing of values that are on the cells.
            _ => (rows, draft.count) = (rows + 1, draft.count.max(rows + 1)),
        }
    }
    let finish = |draft: Draft| {
        let width = 1 + usize::from(draft.is_vector);
        draft.finish(path, unit, move |path, offset, count| {
            let lines =
                lines_from(path, offset)?.map(|(line, _)| line).filter(|line| !line.is_empty());
            let rows = lines.take(count).map_while(|line| {
                line.split_whitespace()
                    .take(width)
                    .map(|word| word.parse().ok())
                    .collect::<Option<Vec<f64>>>()
            });
            Some(rows.flatten().collect::<Vec<_>>())
                .filter(|values| values.len() == count * width)
                .ok_or_else(|| damaged(path, "a frame is cut short"))
        })
    };
    Ok(drafts.into_iter().map(finish).collect())
}
