//! Long lists of numbers in columns, such as survey points.

use super::input::{Input, number};
use crate::base::error::Result;

pub struct Columns {
    /// In lower case. There may be none.
    pub headings: Vec<String>,
    pub width: usize,
    /// Row after row. An empty cell is NaN.
    values: Vec<f64>,
}

fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let parts = line
        .split(move |c: char| c == separator || (separator == ' ' && c == '\t'))
        .map(|cell| cell.trim().trim_matches('"'));
    parts.filter(move |cell| separator != ' ' || !cell.is_empty())
}

fn value(cell: &str) -> Option<f64> {
    number(cell)
        .or_else(|| (cell.is_empty() || cell.eq_ignore_ascii_case("nan")).then_some(f64::NAN))
}

impl Columns {
    /// None if it does not start with rows of three or more numbers.
    pub fn read(input: &Input) -> Option<Result<Self>> {
        let text = input.text();
        let lines = || {
            (1..)
                .zip(text.lines())
                .filter(|(_, line)| !line.trim_matches([' ', '\t', ',', ';']).is_empty())
        };
        let fits =
            |line: &str, separator| cells(line, separator).take(3).filter_map(number).count() == 3;
        let (first, separator, width) =
            lines().take(50).enumerate().find_map(|(index, (_, line))| {
                let separator =
                    [';', '\t', ' ', ','].into_iter().find(|&separator| fits(line, separator))?;
                Some((
                    index,
                    separator,
                    cells(line, separator)
                        .take(64)
                        .take_while(|cell| value(cell).is_some())
                        .count(),
                ))
            })?;
        let named = |(_, line): (usize, &str)| {
            cells(line.trim_start_matches(['#', '/']), separator).map(str::to_lowercase).collect()
        };
        let mut columns = Self {
            headings: lines().take(first).last().map(named).unwrap_or_default(),
            width,
            values: Vec::new(),
        };
        for (place, line) in lines().skip(first).filter(|(_, line)| !line.starts_with('#')) {
            let before = columns.values.len();
            columns.values.extend(cells(line, separator).take(width).map_while(value));
            if columns.values.len() != before + width {
                return Some(Err(input.error_at(place, format!("this row does not have {width} numbers, as the first has. Mend it, or remove it"))));
            }
        }
        Some(Ok(columns))
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width)
    }

    /// The first whose heading, without its unit, is one of these.
    pub fn named(&self, names: &[&str]) -> Option<usize> {
        let bare = |heading: &String| {
            heading.split(['(', '[']).next().unwrap_or("").trim().replace([' ', '-'], "_")
        };
        let is_named = |heading: String| {
            names.iter().any(|name| {
                ["", "_m", "_s", "_ms"].iter().any(|unit| heading.strip_suffix(unit) == Some(name))
            })
        };
        self.headings.iter().take(self.width).map(bare).position(is_named)
    }

    /// Of x and y.
    pub fn position(&self) -> Option<[usize; 2]> {
        Some([
            self.named(&["x", "easting", "east", "lon", "longitude", "points:0"])?,
            self.named(&["y", "northing", "north", "lat", "latitude", "points:1"])?,
        ])
    }
}
