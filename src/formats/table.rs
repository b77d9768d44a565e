//! CSV as spreadsheets save it, and as they can safely open it.

use super::dates::Moment;
use super::input::{Input, number};
use crate::base::error::{Error, Result};
use std::ops::Range;

pub struct Table<'a> {
    input: &'a Input,
    pub header: Option<Row>,
    pub rows: Vec<Row>,
}

#[derive(Clone)]
pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    fn has_numbers(&self, columns: &Range<usize>) -> bool {
        columns.clone().all(|column| self.is_sound(column))
    }

    /// The first column may be a date or a clock time.
    fn is_sound(&self, column: usize) -> bool {
        self.cells.get(column).is_some_and(|cell| {
            number(cell).is_some() || (column == 0 && Moment::read(cell).is_some())
        })
    }

    /// Tells a mistyped first row from a title or a header.
    fn starts_a_number(&self, columns: &Range<usize>) -> bool {
        let numeric = |cell: &String| cell.trim_start_matches('-').starts_with(char::is_numeric);
        self.cells.get(columns.clone()).is_some_and(|cells| cells.iter().any(numeric))
    }
}

impl<'a> Table<'a> {
    /// Reads the rows that have numbers in `numeric`. `layout` describes the columns, for errors.
    pub fn read(input: &'a Input, numeric: Range<usize>, layout: &str) -> Result<Self> {
        let text = input.text();
        // The comma comes late, as it may be a decimal mark among other separators.
        let candidates = [b';', b'\t', b'|', b',', b' ']
            .map(|delimiter| arranged(split(&text, delimiter), &numeric));
        let score = |rows: &Vec<Row>| {
            let count = |test: fn(&Row, &Range<usize>) -> bool| {
                rows.iter().filter(|row| test(row, &numeric)).count()
            };
            count(Row::has_numbers) + count(Row::starts_a_number)
        };
        let mut rows = candidates.into_iter().rev().max_by_key(score).unwrap_or_default();
        // A title may have numbers in it, so whatever is above a header of words is left out.
        let first_sound = rows.iter().position(|row| row.has_numbers(&numeric)).unwrap_or(0);
        let is_header =
            |row: &Row| row.cells.len() >= numeric.end && !row.starts_a_number(&numeric);
        let below = rows[..first_sound].iter().rposition(is_header).unwrap_or(0);
        let is_data = |row: &Row| row.starts_a_number(&numeric) || row.is_sound(numeric.start);
        let Some(first) = (below..rows.len()).find(|&index| is_data(&rows[index])) else {
            return Err(input.error_at(1, format!("has no rows of numbers. It needs {layout}")));
        };
        let data = rows.split_off(first);
        let mut above = rows.into_iter().rev().filter(|row| row.cells.len() >= numeric.end);
        let mut header = above.next();
        // Units may have a row of their own, under the names.
        let is_a_unit = |cell: &String| cell.len() <= 7 || cell.starts_with(['(', '[']);
        if let Some((units, names)) = header.as_mut().zip(above.next()).filter(|(units, names)| {
            names.line + 1 == units.line
                && names.cells.len() == units.cells.len()
                && units.cells.iter().all(is_a_unit)
                && !names.starts_a_number(&numeric)
        }) {
            units
                .cells
                .iter_mut()
                .zip(names.cells)
                .for_each(|(unit, name)| *unit = format!("{name} {unit}"));
        }
        let table = Self { input, header, rows: data };
        for row in &table.rows {
            table.check(row, &numeric, layout)?;
        }
        Ok(table)
    }

    fn check(&self, row: &Row, numeric: &Range<usize>, layout: &str) -> Result<()> {
        for column in numeric.clone() {
            let cell = row.cells.get(column).map_or("", String::as_str);
            if !row.is_sound(column) {
                let found = if cell.is_empty() { "nothing".into() } else { format!("`{cell}`") };
                let place = column + 1;
                let problem = format!("column {place} has {found} where a plain number belongs");
                return Err(self.error(row, format!("{problem}. Each row needs {layout}")));
            }
        }
        let named = self.header.as_ref().map_or(usize::MAX, |header| header.cells.len());
        if row.cells.get(named).is_some_and(|extra| extra.bytes().all(|b| b.is_ascii_digit())) {
            let cure = "If its numbers have commas in them, write them with a decimal point only";
            return Err(self.error(row, format!("has more columns than the header. {cure}")));
        }
        Ok(())
    }

    /// For a column that [`Self::read`] was told is numeric.
    pub fn number(&self, row: &Row, column: usize) -> f64 {
        number(&row.cells[column]).unwrap_or(f64::NAN)
    }

    pub fn heading(&self, column: usize) -> String {
        let cell = self.header.as_ref().and_then(|header| header.cells.get(column));
        cell.map_or(String::new(), |cell| cell.to_lowercase())
    }

    pub fn error(&self, row: &Row, message: impl std::fmt::Display) -> Error {
        self.input.error_at(row.line, message)
    }
}

fn split(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());
    let to_row = |record: csv::StringRecord| {
        let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        if delimiter == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        join_date_and_time(&mut cells);
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // The reader places a record where it began to look for it, before any blank lines.
        let position = record.position()?;
        let ahead = text.as_bytes()[position.byte() as usize..].iter();
        let line = position.line() as usize + ahead.take_while(|&&byte| byte == b'\n').count();
        (!cells.first()?.starts_with('#')).then_some(Row { line, cells })
    };
    reader.records().map_while(|record| record.ok()).filter_map(to_row).collect()
}

/// The columns in their usual order, where the header shows that they are in another.
fn arranged(mut rows: Vec<Row>, numeric: &Range<usize>) -> Vec<Row> {
    let order = |header: &Row| {
        let column = |names: &[&str]| {
            let starts_with_a_name = |cell: &String| {
                let word = cell.split(|c: char| !c.is_alphabetic()).next().unwrap_or("");
                names.iter().any(|name| word.eq_ignore_ascii_case(name))
            };
            header.cells.iter().position(starts_with_a_name)
        };
        if numeric.start == 0 {
            let time = column(&["time", "t", "date", "datetime", "timestamp", "zeit", "datum"]);
            return (header.cells.len() == 2 && time? == 1).then(|| vec![1, 0]);
        }
        let x = column(&["x", "easting", "lon", "lng", "longitude"])?;
        let y = column(&["y", "northing", "lat", "latitude"])?;
        let other = || (0..header.cells.len()).find(|index| ![x, y].contains(index));
        (x != 1 || y != 2).then_some(vec![column(&["id", "name"]).or_else(other)?, x, y])
    };
    let header = rows.iter().take_while(|row| !row.has_numbers(numeric)).take(20).find_map(order);
    for (row, order) in rows.iter_mut().zip(header.iter().cycle()) {
        row.cells = order
            .iter()
            .map(|&column| row.cells.get(column).cloned().unwrap_or_default())
            .collect();
    }
    rows
}

fn join_date_and_time(cells: &mut Vec<String>) {
    while cells.len() > 2 && number(&cells[0]).is_none() && number(&cells[1]).is_none() {
        let joined = format!("{} {}", cells[0], cells[1]);
        let are_headings = ["date time", "datum zeit", "datum uhrzeit"]
            .iter()
            .any(|words| joined.to_lowercase().starts_with(words))
            && !cells[0].contains(' ');
        if !are_headings && Moment::read(&joined).is_none() {
            return;
        }
        cells.splice(..2, [joined]);
    }
}

/// A user's text as a CSV cell that no spreadsheet runs as a formula.
pub fn text_cell(text: &str) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@']) && number(text).is_none();
    let text = if formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        return format!("\"{}\"", text.replace('"', "\"\""));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn second_column(text: &'static str) -> Result<Vec<f64>> {
        let input = Input::embedded("flow.csv", text.as_bytes());
        let table = Table::read(&input, 0..2, "a time and a value")?;
        Ok(table.rows.iter().map(|row| table.number(row, 1)).collect())
    }

    #[test]
    fn every_dialect_gives_the_same_numbers() {
        for text in [
            "time,q\n0,1.5\n60,2\n",
            "0,1.5\n60,2",
            "Gauge 7, 2024\n\ntime;q\n0;1,5\n;\n60;2\n",
            "time\tq\n0\t1,5\n60\t2\n",
            "q,time (s)\n1.5,0\n2,60\n",
            "\"time\",\"q\",\n\"0\",\"1,5\",\n60, 2,\n",
        ] {
            assert_eq!(second_column(text), Ok(vec![1.5, 2.0]), "{text}");
        }
    }

    #[test]
    fn a_bad_row_is_never_skipped() {
        for (text, place) in [
            ("t,q\n0,x\n60,2\n", "flow.csv:2:"),
            ("t,q\n0,\n60,2\n", "flow.csv:2:"),
            ("t,q\n0,1\n\n60,1,5\n", "flow.csv:4:"),
        ] {
            let error = second_column(text).unwrap_err().to_string();
            assert!(error.starts_with(place), "{error}");
        }
    }

    #[test]
    fn points_are_read_by_their_headings() {
        let input = Input::embedded("gauges.csv", b"Y,X,fid,name\n2,1,7,Mill\n");
        assert_eq!(Table::read(&input, 1..3, "").unwrap().rows[0].cells, ["Mill", "1", "2"]);
    }

    #[test]
    fn formulas_stay_text() {
        assert_eq!(text_cell("=SUM(A1,B1)"), "\"'=SUM(A1,B1)\"");
        assert_eq!(text_cell("-12"), "-12");
    }
}
