//! GeoPackage: SQLite tables whose geometries are well-known binary.

use super::bytes::Bytes;
use super::crs::Crs;
use super::input::Input;
use super::vector::{Feature, Layer};
use crate::base::error::{Error, Result};
use crate::base::geometry::Polygon;
use glam::{DVec2, dvec2};
use rusqlite::{Connection, types::ValueRef};
use std::io::Read;

const DEEPEST: usize = 8;
/// Only plain tables are read. A view could compute for ever.
const TABLES: &str = "SELECT table_name, column_name, organization, organization_coordsys_id, definition \
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) \
    JOIN sqlite_master ON name = table_name AND type = 'table' ORDER BY gpkg_geometry_columns.rowid";
const VIEWS: &str = "SELECT 1 FROM sqlite_master WHERE lower(name) IN ('gpkg_geometry_columns', 'gpkg_spatial_ref_sys') AND type = 'view'";

fn damaged(input: &Input, why: impl std::fmt::Display) -> Error {
    input.error(format!("cannot be read as a GeoPackage ({why}). Export it again from your GIS"))
}

pub fn read(input: &Input, wanted: Option<&str>, is_wanted: fn(&Feature) -> bool) -> Result<Layer> {
    let database = open(input).map_err(|error| damaged(input, error))?;
    let tables = tables(&database).map_err(|error| damaged(input, error))?;
    let is_named = |name: &str| wanted.is_none_or(|wanted| wanted.eq_ignore_ascii_case(name));
    if let Some(wanted) = wanted.filter(|_| !tables.iter().any(|(name, ..)| is_named(name))) {
        let names: Vec<_> = tables.iter().map(|(name, ..)| name.as_str()).collect();
        return Err(
            input.error(format!("has no layer `{wanted}`. Choose from: {}", names.join(", ")))
        );
    }
    for (name, column, crs) in tables.into_iter().filter(|(name, ..)| is_named(name)) {
        let features =
            features(&database, &name, &column, input).map_err(|error| damaged(input, error))??;
        if features.iter().any(is_wanted) {
            return Ok(Layer { features, crs });
        }
    }
    Ok(Layer { features: Vec::new(), crs: Crs::default() })
}

fn open(input: &Input) -> rusqlite::Result<Connection> {
    // A database in memory cannot have the write-ahead log that these two bytes may ask for.
    let bytes = input
        .bytes
        .get(..18)
        .unwrap_or_default()
        .chain(&[1, 1][..])
        .chain(input.bytes.get(20..).unwrap_or_default());
    let mut database = Connection::open_in_memory()?;
    database.deserialize_read_exact(rusqlite::MAIN_DB, bytes, input.bytes.len(), true)?;
    Ok(database)
}

/// Each with its geometry's column.
fn tables(database: &Connection) -> rusqlite::Result<Vec<(String, String, Crs)>> {
    if database.prepare(VIEWS)?.exists([])? {
        return Err(rusqlite::Error::InvalidQuery);
    }
    let table = |row: &rusqlite::Row| {
        let is_epsg = row.get::<_, String>(2).is_ok_and(|name| name.eq_ignore_ascii_case("epsg"));
        let by_code = row.get(3).ok().filter(|_| is_epsg).and_then(Crs::from_epsg);
        Ok((
            row.get(0)?,
            row.get(1)?,
            by_code.unwrap_or_else(|| Crs::from_wkt(&row.get::<_, String>(4).unwrap_or_default())),
        ))
    };
    database.prepare(TABLES)?.query_map([], table)?.collect()
}

fn features(
    database: &Connection,
    table: &str,
    column: &str,
    input: &Input,
) -> rusqlite::Result<Result<Vec<Feature>>> {
    // Asked for as values, since GDAL passes a Shapefile's names on in their old encoding.
    let name = |row: &rusqlite::Row| Ok(text_of(row.get_ref(0)?.as_bytes().unwrap_or_default()));
    let mut columns = database.prepare("SELECT name FROM pragma_table_xinfo(?1)")?;
    let names: Vec<_> = columns.query_map([table], name)?.collect::<rusqlite::Result<_>>()?;
    let mut query =
        database.prepare(&format!("SELECT * FROM \"{}\"", table.replace('"', "\"\"")))?;
    let (mut rows, mut features) = (query.query([])?, Vec::new());
    while let Some(row) = rows.next()? {
        let mut feature = Feature::default();
        for (index, name) in names.iter().enumerate() {
            let value = match row.get_ref(index)? {
                ValueRef::Blob(blob) if name.eq_ignore_ascii_case(column) => {
                    if geometry(
                        &Input { path: input.path.clone(), bytes: blob.to_vec().into() },
                        &mut feature,
                    )
                    .is_err()
                    {
                        let which = features.len() + 1;
                        return Ok(Err(input.error(format!("feature {which} has a broken or curved geometry. Repair or segmentize it in your GIS"))));
                    }
                    continue;
                }
                ValueRef::Integer(whole) => whole.into(),
                ValueRef::Real(real) => real.into(),
                ValueRef::Text(text) => text_of(text).into(),
                _ => serde_json::Value::Null,
            };
            feature.properties.insert(name.clone(), value);
        }
        features.push(feature);
    }
    Ok(Ok(features))
}

fn text_of(bytes: &[u8]) -> String {
    Input { path: Default::default(), bytes: bytes.to_vec().into() }.text().into()
}

fn geometry(blob: &Input, feature: &mut Feature) -> Result<()> {
    let mut bytes = Bytes::of(blob);
    let flags = bytes.take(8)?[3];
    bytes.take(
        [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).copied().unwrap_or(usize::MAX),
    )?;
    let is_empty = flags & 16 != 0;
    if is_empty { Ok(()) } else { well_known(&mut bytes, feature, 0) }
}

fn well_known(bytes: &mut Bytes, feature: &mut Feature, depth: usize) -> Result<()> {
    bytes.is_big_endian = bytes.u8()? == 0;
    let code = bytes.u32()?;
    // Heights and measures are told by the thousands, or else by the top two bits.
    let extra =
        [0, 1, 1, 2][(code & 0xffff) as usize / 1000 % 4] + (code >> 30).count_ones() as usize;
    let point = |bytes: &mut Bytes| -> Result<DVec2> {
        Ok((dvec2(bytes.f64()?, bytes.f64()?), bytes.take(8 * extra)?).0)
    };
    let line =
        |bytes: &mut Bytes| (0..bytes.count(16)?).map(|_| point(bytes)).collect::<Result<Vec<_>>>();
    match (code & 0xffff) % 1000 {
        1 => feature.points.extend(Some(point(bytes)?).filter(|at| !at.is_nan())),
        2 => feature.lines.push(line(bytes)?),
        3 | 17 => feature
            .polygons
            .push(Polygon::new((0..bytes.count(4)?).map(|_| line(bytes)).collect::<Result<_>>()?)),
        4..=7 | 11 | 12 | 15 | 16 if depth < DEEPEST => {
            (0..bytes.count(5)?).try_for_each(|_| well_known(bytes, feature, depth + 1))?
        }
        _ => return Err(bytes.damaged()),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_may_be_named_in_an_old_encoding() {
        let mut database = Connection::open_in_memory().unwrap();
        database
            .execute_batch("CREATE TABLE houses (HxHE); INSERT INTO houses VALUES (7)")
            .unwrap();
        let mut bytes = database.serialize(rusqlite::MAIN_DB).unwrap().to_vec();
        let at = bytes.windows(4).position(|name| name == b"HxHE").unwrap();
        bytes[at + 1] = 0xd6;
        let input = Input { path: "a.gpkg".into(), bytes: bytes.into() };
        let houses = features(&open(&input).unwrap(), "houses", "geom", &input).unwrap().unwrap();
        assert_eq!(houses[0].text("HÖHE").unwrap(), "7");
    }
}
