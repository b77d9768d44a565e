//! ESRI Shapefiles with their dBASE tables. No count in them is trusted with an allocation.

use super::bytes::Bytes;
use super::folder::Folder;
use super::input::{Input, number};
use super::vector::Feature;
use crate::base::error::Result;
use crate::base::geometry::{Polygon, signed_area};
use encoding_rs::Encoding;
use glam::{DVec2, dvec2};
use serde_json::{Map, Value};

const HEADER: usize = 100;

pub fn read(input: &Input, folder: &Folder, name: &str) -> Result<Vec<Feature>> {
    let mut bytes = Bytes::of(input);
    bytes.take(24)?;
    bytes.is_big_endian = true;
    let length = 2 * bytes.u32()? as usize;
    bytes.take(HEADER - 28)?;
    let mut features = Vec::new();
    while bytes.offset < length {
        bytes.is_big_endian = true;
        let (_, size) = (bytes.u32()?, 2 * bytes.u32()? as usize);
        let end = bytes.offset + size;
        bytes.is_big_endian = false;
        features.push(shape(&mut bytes, input)?);
        bytes.take(end.checked_sub(bytes.offset).ok_or_else(|| bytes.damaged())?)?;
    }
    let Some(table) = folder.sidecar(name, "dbf") else { return Ok(features) };
    let mut records = records(&table, folder.sidecar(name, "cpg"))?.into_iter();
    features.retain_mut(|feature| {
        records
            .next()
            .unwrap_or(Some(Map::new()))
            .map(|properties| feature.properties = properties)
            .is_some()
    });
    Ok(features)
}

fn points(bytes: &mut Bytes, count: usize) -> Result<Vec<DVec2>> {
    (0..count).map(|_| Ok(dvec2(bytes.f64()?, bytes.f64()?))).collect()
}

fn shape(bytes: &mut Bytes, input: &Input) -> Result<Feature> {
    let (kind, mut feature) = (bytes.u32()?, Feature::default());
    // Those with heights and measures are 10 and 20 further on, and start alike.
    match kind {
        0 => {}
        1 | 11 | 21 => feature.points = points(bytes, 1)?,
        8 | 18 | 28 => {
            let (_, count) = (bytes.take(32)?, bytes.count(16)?);
            feature.points = points(bytes, count)?;
        }
        3 | 13 | 23 | 5 | 15 | 25 => {
            let (_, parts, count) = (bytes.take(32)?, bytes.count(4)?, bytes.count(16)?);
            let starts: Vec<_> = (0..parts)
                .map(|_| Ok(bytes.u32()? as usize))
                .chain([Ok(count)])
                .collect::<Result<_>>()?;
            let all = points(bytes, count)?;
            let lines = starts.windows(2).map(|ends| {
                all.get(ends[0]..ends[1]).map(<[_]>::to_vec).ok_or_else(|| bytes.damaged())
            });
            let lines = lines.collect::<Result<Vec<_>>>()?;
            if kind % 10 == 3 { feature.lines = lines } else { feature.polygons = polygons(lines) }
        }
        31 => {
            return Err(input.error(
                "holds multipatches. Export their footprints, or the models as CityJSON or OBJ",
            ));
        }
        _ => return Err(bytes.damaged()),
    }
    Ok(feature)
}

/// A ring within another is its hole. Which way they run is often wrong in real files.
fn polygons(mut rings: Vec<Vec<DVec2>>) -> Vec<Polygon> {
    rings.retain(|ring| ring.len() >= 3);
    rings.sort_by(|a, b| signed_area(b).abs().total_cmp(&signed_area(a).abs()));
    let mut polygons: Vec<Polygon> = Vec::new();
    for ring in rings {
        let holds = |polygon: &&mut Polygon| {
            ring.iter().take(5).filter(|&&corner| polygon.contains(corner)).count() >= 3
        };
        match polygons.iter_mut().take(1000).find(holds) {
            Some(polygon) => polygon.rings.extend(Polygon::outline(ring).rings),
            None => polygons.push(Polygon::outline(ring)),
        }
    }
    polygons
}

fn encoding_of(code_page: Option<Input>, language: u8) -> Option<&'static Encoding> {
    let named = code_page.and_then(|file| {
        let name = file
            .text()
            .trim()
            .to_lowercase()
            .replace("ansi", "")
            .replace("cp", "")
            .replace("88591", "8859-1")
            .replace("65001", "utf-8")
            .replace("932", "shift_jis")
            .replace("936", "gbk");
        ["", "windows-", "iso-"]
            .iter()
            .find_map(|prefix| Encoding::for_label(format!("{prefix}{}", name.trim()).as_bytes()))
    });
    let by_language = [
        (0xc8, "windows-1250"),
        (0xc9, "windows-1251"),
        (0xca, "windows-1254"),
        (0xcb, "windows-1253"),
        (0x65, "866"),
        (0x13, "shift_jis"),
        (0x4d, "gbk"),
    ];
    named.or_else(|| {
        Encoding::for_label(by_language.iter().find(|(code, _)| *code == language)?.1.as_bytes())
    })
}

/// None for a record that was deleted.
fn records(table: &Input, code_page: Option<Input>) -> Result<Vec<Option<Map<String, Value>>>> {
    let mut bytes = Bytes::of(table);
    let (_, count, start, size) =
        (bytes.take(4)?, bytes.count(1)?, usize::from(bytes.u16()?), usize::from(bytes.u16()?));
    let encoding = encoding_of(code_page, bytes.take(20)?[17]);
    let text = |raw: &[u8]| {
        let raw = raw.split(|&byte| byte == 0).next().unwrap_or(raw);
        let guess = if std::str::from_utf8(raw).is_ok() {
            encoding_rs::UTF_8
        } else {
            encoding_rs::WINDOWS_1252
        };
        encoding.unwrap_or(guess).decode(raw).0.trim().to_owned()
    };
    let mut fields = Vec::new();
    while bytes.offset + 32 < start && table.bytes.get(bytes.offset) != Some(&b'\r') {
        let field = bytes.take(32)?;
        fields.push((text(&field[..11]), field[11], usize::from(field[16])));
    }
    if fields.iter().any(|field| field.2 == 0)
        || 1 + fields.iter().map(|field| field.2).sum::<usize>() > size
    {
        return Err(bytes.damaged());
    }
    bytes.offset = start;
    let record = |_| {
        let (mark, mut rest) = bytes.take(size)?.split_at(1);
        let property = |(name, kind, width): &(String, u8, usize)| {
            let cell = text(rest.split_off(..*width).unwrap_or_default());
            let value = match kind {
                b'N' | b'F' => {
                    cell.parse::<i64>().map_or_else(|_| number(&cell).into(), Value::from)
                }
                b'L' => cell.starts_with(['T', 't', 'Y', 'y']).into(),
                _ => cell.into(),
            };
            (name.clone(), value)
        };
        Ok(Some(fields.iter().map(property).collect()).filter(|_| mark != b"*"))
    };
    (0..count).map(record).collect()
}
