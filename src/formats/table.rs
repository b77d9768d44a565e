//! CSV as spreadsheets save it, and as they can safely open it.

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
        self.cells
            .get(columns.clone())
            .is_some_and(|cells| cells.iter().all(|c| number(c).is_some()))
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
        let candidates = [b';', b'\t', b'|', b',', b' '].map(|delimiter| split(&text, delimiter));
        let score = |rows: &Vec<Row>| {
            let count = |test: fn(&Row, &Range<usize>) -> bool| {
                rows.iter().filter(|row| test(row, &numeric)).count()
            };
            count(Row::has_numbers) + count(Row::starts_a_number)
        };
        let mut rows = candidates.into_iter().rev().max_by_key(score).unwrap_or_default();
        let Some(first) = rows.iter().position(|row| row.starts_a_number(&numeric)) else {
            return Err(input.error_at(1, format!("has no rows of numbers. It needs {layout}")));
        };
        let data = rows.split_off(first);
        let header = rows.into_iter().rfind(|row| row.cells.len() >= numeric.end);
        let table = Self { input, header, rows: data };
        for row in &table.rows {
            table.check(row, &numeric, layout)?;
        }
        Ok(table)
    }

    fn check(&self, row: &Row, numeric: &Range<usize>, layout: &str) -> Result<()> {
        for column in numeric.clone() {
            let cell = row.cells.get(column).map_or("", String::as_str);
            if number(cell).is_none() {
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
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // The reader places a record where it began to look for it, before any blank lines.
        let position = record.position()?;
        let ahead = text.as_bytes()[position.byte() as usize..].iter();
        let line = position.line() as usize + ahead.take_while(|&&byte| byte == b'\n').count();
        (!cells.first()?.starts_with('#')).then_some(Row { line, cells })
    };
    reader.records().map_while(|record| record.ok()).filter_map(to_row).collect()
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
            "\"time\",\"q\",\n\"0\",\"1,5\",\n60, 2,\n",
        ] {
            assert_eq!(second_column(text), Ok(vec![1.5, 2.0]), "{text}");
        }
    }

    #[test]
    fn a_bad_row_is_never_skipped() {
        for (text, place) in
            [("t,q\n0,x\n60,2\n", "flow.csv:2:"), ("t,q\n0,1\n\n60,1,5\n", "flow.csv:4:")]
        {
            let error = second_column(text).unwrap_err().to_string();
            assert!(error.starts_with(place), "{error}");
        }
    }

    #[test]
    fn formulas_stay_text() {
        assert_eq!(text_cell("=SUM(A1,B1)"), "\"'=SUM(A1,B1)\"");
        assert_eq!(text_cell("-12"), "-12");
    }
}
