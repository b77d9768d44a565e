//! ESRI ASCII grids.

use super::crs::Crs;
use super::input::{Input, number};
use super::raster::{Accept, Header, Raster};
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use glam::dvec2;
use std::collections::HashMap;

pub fn is_one(input: &Input) -> bool {
    let start: Vec<_> = input
        .bytes
        .iter()
        .take(400)
        .filter(|byte| byte.is_ascii_graphic())
        .map(u8::to_ascii_lowercase)
        .collect();
    [b"ncols", b"nrows", b"xllco", b"xllce"].iter().any(|word| start.starts_with(*word))
}

pub fn read(input: &Input, accept: Accept) -> Result<Raster> {
    let text = input.text();
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).peekable();
    let mut fields = HashMap::new();
    while let Some((line, content)) = lines.next_if(|(_, content)| is_header(content)) {
        let mut words = content.split_whitespace();
        let key = words.next().unwrap_or("").to_lowercase();
        let value = words.next().and_then(value_of);
        let cure = || input.error_at(line, format!("`{key}` needs a number after it"));
        fields.insert(key.clone(), value.ok_or_else(cure)?);
    }
    let header = header(input, &fields)?;
    header.check(input)?;
    accept(&header)?;

    let (expected, nodata) = (header.columns * header.rows, fields.get("nodata_value").copied());
    let mut values = Vec::new();
    let mut last_line = 1;
    for (line, content) in lines {
        last_line = line;
        for word in content.split_whitespace() {
            let cure = "is not a number. Mark missing cells with the NODATA_value";
            let value =
                value_of(word).ok_or_else(|| input.error_at(line, format!("`{word}` {cure}")))?;
            values.push(if Some(value) == nodata { f64::NAN } else { value });
        }
        if values.len() > expected {
            break;
        }
    }
    if values.len() != expected {
        let found = if values.len() > expected { "more".into() } else { values.len().to_string() };
        return Err(input.error_at(
            last_line,
            format!(
                "the header promises {} × {} = {expected} values, but there are {found}. \
                 Correct ncols and nrows, or export the file again",
                header.columns, header.rows
            ),
        ));
    }
    Ok(Raster::from_north(header, Crs::default(), |index| values[index]))
}

fn value_of(word: &str) -> Option<f64> {
    number(word).or_else(|| word.eq_ignore_ascii_case("nan").then_some(f64::NAN))
}

fn is_header(line: &str) -> bool {
    let first = line.split_whitespace().next().unwrap_or("");
    first.starts_with(char::is_alphabetic) && value_of(first).is_none()
}

fn header(input: &Input, fields: &HashMap<String, f64>) -> Result<Header> {
    let field = |name: &str| {
        let missing = || input.error_at(1, format!("the header has no `{name}`. Add that line"));
        fields.get(name).copied().ok_or_else(missing)
    };
    let pixel = match (field("dx"), field("dy")) {
        (Ok(dx), Ok(dy)) => dvec2(dx, dy),
        _ => dvec2(field("cellsize")?, field("cellsize")?),
    };
    let corner = |axis: &str, pixel: f64| match field(&format!("{axis}llcenter")) {
        Ok(centre) => Ok(centre - pixel / 2.0),
        Err(_) => field(&format!("{axis}llcorner")),
    };
    let min = dvec2(corner("x", pixel.x)?, corner("y", pixel.y)?);
    let (columns, rows) = (field("ncols")? as usize, field("nrows")? as usize);
    let bounds = Bounds { min, max: min + pixel * dvec2(columns as f64, rows as f64) };
    Ok(Header { bounds, columns, rows })
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str =
        "NCOLS 2\nnrows 2\nxllcenter 11\nyllcorner 20\ncellsize 2\nNODATA_value -1\n";

    fn parse(body: &str) -> Result<Raster> {
        let bytes = format!("{HEAD}{body}").into_bytes().into();
        read(&Input { path: "dem.asc".into(), bytes }, &|_| Ok(()))
    }

    #[test]
    fn rows_are_turned_to_run_north() {
        let raster = parse("3 -1\n0 1,5\n").unwrap();
        assert_eq!(raster.values[..3], [0.0, 1.5, 3.0]);
        assert!(raster.values[3].is_nan());
        assert_eq!(raster.bounds.min, dvec2(10.0, 20.0));
    }

    #[test]
    fn errors_name_the_line() {
        let message = |body| parse(body).err().unwrap().to_string();
        assert!(message("1 2\n3 x4\n").starts_with("dem.asc:8: `x4` is not a number"));
        assert!(message("1 2\n3\n").starts_with("dem.asc:8: the header promises"));
    }
}
