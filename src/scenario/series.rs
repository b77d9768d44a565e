//! Series and curves as a scenario gives them, with their units.

use crate::base::error::Result;
use crate::base::series::Series;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::ron_file::Place;
use crate::formats::table::Table;
use serde::Deserialize;

#[derive(Deserialize)]
pub enum SeriesSource {
    Constant(f64),
    Table(Vec<(f64, f64)>),
    Csv(String),
}

/// What a series holds, which decides its range and the units that a heading may name.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Discharge,
    Level,
    Rain,
    Damage,
}

impl Series {
    pub(super) fn from_csv(input: &Input, quantity: Quantity) -> Result<Self> {
        let is_curve = quantity == Quantity::Damage;
        let layout =
            if is_curve { "a depth, then a fraction" } else { "a time in seconds, then a value" };
        let table = Table::read(input, 0..2, layout)?;
        let time_unit = if is_curve { length_unit } else { time_unit }(&words(&table.heading(0)));
        let value_unit = quantity.unit(&words(&table.heading(1)));
        let value_unit = value_unit.map_err(|cure| input.error_at(table.rows[0].line - 1, cure))?;
        let row = |row| (table.number(row, 0) * time_unit, table.number(row, 1) * value_unit);
        Self::checked(table.rows.iter().map(row).collect(), quantity)
            .map_err(|(index, message)| table.error(&table.rows[index], message))
    }

    fn checked(rows: Vec<(f64, f64)>, quantity: Quantity) -> Result<Self, (usize, String)> {
        let (range, rule) = match quantity {
            Quantity::Discharge => {
                (0.0..=1e7, "a discharge is 0 or more m³/s; an Open boundary takes water out")
            }
            Quantity::Level => (-1e4..=1e4, "a level is in metres, like the terrain"),
            Quantity::Rain => (0.0..=1e5, "rain is 0 or more mm an hour"),
            Quantity::Damage => (0.0..=1.0, "damage is a fraction from 0 to 1"),
        };
        for (index, &(time, value)) in rows.iter().enumerate() {
            if !range.contains(&value) {
                return Err((index, format!("{value} cannot be right: {rule}")));
            }
            if !time.is_finite() || (index > 0 && time < rows[index - 1].0) {
                return Err((index, format!("the row for {time} is out of order. Sort the rows")));
            }
        }
        if rows.is_empty() {
            return Err((0, "the table is empty. Give it a row such as (0.0, 1.0)".into()));
        }
        Ok(Self(rows))
    }
}

impl SeriesSource {
    pub fn load(&self, quantity: Quantity, folder: &Folder, place: Place) -> Result<Series> {
        let rows = match self {
            Self::Constant(value) => vec![(0.0, *value)],
            Self::Table(rows) => rows.clone(),
            Self::Csv(name) => {
                let input = folder.read(name).map_err(|error| place.error(error))?;
                return Series::from_csv(&input, quantity);
            }
        };
        Series::checked(rows, quantity).map_err(|(_, message)| place.error(message))
    }
}

/// A heading's words, each between spaces, so that a unit is never found inside a longer word.
fn words(heading: &str) -> String {
    let parts = heading.split(|c: char| !c.is_alphanumeric() && c != '%').filter(|w| !w.is_empty());
    format!(" {} ", parts.collect::<Vec<_>>().join(" "))
}

fn names(heading: &str, units: &[&str]) -> bool {
    units.iter().any(|unit| heading.contains(&format!(" {unit} ")))
}

fn first_named(heading: &str, factors: &[(&[&str], f64)]) -> f64 {
    factors.iter().find(|(units, _)| names(heading, units)).map_or(1.0, |&(_, factor)| factor)
}

const MINUTES: &[&str] = &["min", "mins", "minute", "minutes"];
const HOURS: &[&str] = &["h", "hr", "hrs", "hour", "hours"];

fn time_unit(heading: &str) -> f64 {
    first_named(heading, &[(MINUTES, 60.0), (HOURS, 3600.0), (&["day", "days"], 86400.0)])
}

fn length_unit(heading: &str) -> f64 {
    first_named(heading, &[(&["cm"], 0.01), (&["mm"], 0.001), (&["ft", "feet"], 0.3048)])
}

impl Quantity {
    fn unit(self, heading: &str) -> Result<f64, &'static str> {
        Ok(match self {
            Self::Level => length_unit(heading),
            Self::Damage => first_named(heading, &[(&["%", "percent"], 0.01)]),
            Self::Discharge => first_named(
                heading,
                &[
                    (&["l s", "lps", "l per s"], 0.001),
                    (&["cfs", "ft3 s", "ft³ s"], 0.028_316_846_592),
                    (&["m3 h", "m³ h"], 1.0 / 3600.0),
                ],
            ),
            Self::Rain if names(heading, &["in h", "in hr"]) => 25.4,
            Self::Rain if names(heading, &["mm min", "mm per min"]) => 60.0,
            Self::Rain if names(heading, &["mm"]) && !names(heading, HOURS) => {
                return Err(
                    "this rain is in mm, and a rate is needed. Convert it, and head it mm/h",
                );
            }
            Self::Rain => 1.0,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flow_is_linear_and_rain_is_held() {
        let series = Series(vec![(10.0, 2.0), (20.0, 4.0)]);
        assert_eq!([0.0, 15.0, 99.0].map(|time| series.at(time)), [2.0, 3.0, 4.0]);
        assert_eq!([0.0, 15.0, 99.0].map(|time| series.held_at(time)), [0.0, 2.0, 4.0]);
    }

    #[test]
    fn units_in_the_heading_are_converted() {
        let input = Input::embedded("q.csv", b"Time (min),Flow [L/s]\n2,500\n");
        assert_eq!(Series::from_csv(&input, Quantity::Discharge), Ok(Series(vec![(120.0, 0.5)])));
    }
}
