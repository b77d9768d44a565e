//! Series and curves as a scenario gives them, with their units.

use crate::base::error::Result;
use crate::base::series::Series;
use crate::formats::dates::{self, Moment};
use crate::formats::folder::Folder;
use crate::formats::input::{Input, number};
use crate::formats::ron_file::Place;
use crate::formats::table::{Row, Table};
use serde::Deserialize;

/// A spreadsheet's dates, where their format has been lost: 1927 to 2119.
const SERIAL_DAYS: std::ops::Range<f64> = 10_000.0..80_000.0;
const SERIAL_DAY_OF_1970: f64 = 25_569.0;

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
    /// `start` is the date at which the flood begins. Without one, the first series with dates sets it.
    pub(super) fn from_csv(
        input: &Input,
        quantity: Quantity,
        start: &mut Option<f64>,
    ) -> Result<Self> {
        let is_curve = quantity == Quantity::Damage;
        let table = Table::read(
            input,
            0..2,
            if is_curve { "a depth, then a fraction" } else { "a time in seconds, then a value" },
        )?;
        let [first, second] = [0, 1].map(|column| words(&table.heading(column)));
        let numbers: Option<Vec<_>> = table.rows.iter().map(|row| number(&row.cells[0])).collect();
        let times = match numbers {
            Some(days)
                if names(&first, &["date", "datum", "datetime"])
                    && days.iter().all(|day| SERIAL_DAYS.contains(day)) =>
            {
                let seconds = |day: &f64| ((day - SERIAL_DAY_OF_1970) * dates::DAY).round();
                let origin = *start.get_or_insert(seconds(&days[0]));
                days.iter().map(|day| seconds(day) - origin).collect()
            }
            Some(numbers) => {
                let unit = if is_curve { length_unit(&first) } else { time_unit(&first) };
                numbers.iter().map(|number| number * unit).collect()
            }
            None => dated(&table, &first, start)?,
        };
        let mut rows: Vec<_> = times
            .into_iter()
            .zip(&table.rows)
            .map(|(time, row)| (time, table.number(row, 1) * quantity.unit(&second)))
            .collect();
        if quantity == Quantity::Rain && is_an_amount(&second) {
            rows = rates(&rows, second.contains(" cum") || second.contains(" accum")).ok_or_else(|| {
                table.error(&table.rows[0], "this rain is in mm a step, which takes two or more different times. Add a row, or head it mm/h")
            })?;
        }
        Self::checked(rows, quantity).map_err(|(index, message)| {
            table.error(&table.rows[index.min(table.rows.len() - 1)], message)
        })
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
    pub fn load(
        &self,
        quantity: Quantity,
        folder: &Folder,
        start: &mut Option<f64>,
        place: Place,
    ) -> Result<Series> {
        let rows = match self {
            Self::Constant(value) => vec![(0.0, *value)],
            Self::Table(rows) => rows.clone(),
            Self::Csv(name) => {
                let input = folder.read(name).map_err(|error| place.error(error))?;
                return Series::from_csv(&input, quantity, start);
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
    first_named(heading, &[(MINUTES, 60.0), (HOURS, 3600.0), (&["d", "day", "days"], 86400.0)])
}

fn length_unit(heading: &str) -> f64 {
    first_named(heading, &[(&["cm"], 0.01), (&["mm"], 0.001), (&["ft", "feet"], 0.3048)])
}

fn dated(table: &Table, heading: &str, start: &mut Option<f64>) -> Result<Vec<f64>> {
    let moment = |row: &Row| {
        Moment::read(&row.cells[0]).ok_or_else(|| {
            table
                .error(row, "this time is a plain number, and others are not. Write them all alike")
        })
    };
    let moments: Vec<_> = table.rows.iter().map(moment).collect::<Result<_>>()?;
    let times = dates::in_order(&moments).map_err(|why| table.error(&table.rows[0], why))?;
    let origin = if moments[0].has_date() { *start.get_or_insert(times[0]) } else { times[0] };
    let is_in_minutes = heading.contains(" mm ss ") && !names(heading, &["h", "hh"]);
    Ok(times.iter().map(|time| (time - origin) / if is_in_minutes { 60.0 } else { 1.0 }).collect())
}

/// Whether a rain's heading names a depth, and no time for it to fall in.
fn is_an_amount(heading: &str) -> bool {
    let is_a_rate = names(heading, HOURS)
        || names(heading, &["mmh", "mmph", "intensity", "rate"])
        || rate_unit(heading) != 1.0;
    !is_a_rate && names(heading, &["mm", "in", "inch", "inches"])
}

fn rate_unit(heading: &str) -> f64 {
    let per = |units: &[&str]| {
        ["mm", "mm per", "in", "in per"]
            .iter()
            .any(|depth| units.iter().any(|unit| heading.contains(&format!(" {depth} {unit} "))))
    };
    [(MINUTES, 60.0), (&["s", "sec"], 3600.0), (&["d", "day"], 1.0 / 24.0)]
        .iter()
        .find(|(units, _)| per(units))
        .map_or(1.0, |(_, factor)| *factor)
}

/// Each amount falls from its row to the next, and the last for as long as the one before.
fn rates(amounts: &[(f64, f64)], is_cumulative: bool) -> Option<Vec<(f64, f64)>> {
    let &[.., before, last] = amounts else { return None };
    let end = (2.0 * last.0 - before.0, last.1);
    let rate = |(row, next): (&(f64, f64), &(f64, f64))| {
        Some((
            row.0,
            if is_cumulative { next.1 - row.1 } else { row.1 } * 3600.0 / (next.0 - row.0).abs(),
        ))
        .filter(|_| next.0 != row.0)
    };
    let mut rates: Vec<_> =
        amounts.iter().zip(amounts[1..].iter().chain([&end])).map(rate).collect::<Option<_>>()?;
    rates.extend((rates[rates.len() - 1].1 != 0.0).then_some((end.0, 0.0)));
    Some(rates)
}

impl Quantity {
    fn unit(self, heading: &str) -> f64 {
        match self {
            Self::Level => length_unit(heading),
            Self::Damage => first_named(heading, &[(&["%", "percent"], 0.01)]),
            Self::Discharge => first_named(
                heading,
                &[
                    (
                        &[
                            "l s",
                            "ls",
                            "lps",
                            "l per s",
                            "l sec",
                            "litres s",
                            "liters s",
                            "litres per second",
                            "liters per second",
                        ],
                        0.001,
                    ),
                    (&["l min"], 0.001 / 60.0),
                    (&["cfs", "ft3 s", "ft3s", "ft³ s", "ft 3 s"], 0.028_316_846_592),
                    (&["m3 h", "m³ h", "m3h", "m3 hr"], 1.0 / 3600.0),
                    (&["m3 min", "m³ min"], 1.0 / 60.0),
                    (&["m3 d", "m³ d", "m3 day"], 1.0 / 86400.0),
                    (&["ml d", "mld"], 1000.0 / 86400.0),
                    (&["gpm"], 6.309_019_64e-5),
                    (&["mgd"], 0.043_812_636_4),
                ],
            ),
            Self::Rain if names(heading, &["l s ha"]) => 0.36,
            Self::Rain if !names(heading, &["mm"]) && names(heading, &["in", "inch", "inches"]) => {
                25.4 * rate_unit(heading)
            }
            Self::Rain => rate_unit(heading),
        }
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
        assert_eq!(
            Series::from_csv(&input, Quantity::Discharge, &mut None),
            Ok(Series(vec![(120.0, 0.5)]))
        );
    }

    fn rain(text: &'static str) -> Result<Series> {
        Series::from_csv(&Input::embedded("rain.csv", text.as_bytes()), Quantity::Rain, &mut None)
    }

    #[test]
    fn dates_clocks_and_amounts_give_the_same_rain() {
        for text in [
            "time,mm/h\n2024-05-31T23:50:00Z,60\n2024-06-01T02:00:00+02:00,30\n2024-06-01 00:10,0",
            "Station 7, 2024\nDatum;Uhrzeit;N [mm]\n31.05.2024;23:50;10,0\n01.06.2024;00:00;5\n01.06.2024;00:10;0",
            "when,rain (mm/min)\n5/1/24 11:50 PM,1\n5/2/24 12:00 AM,0.5\n5/2/24 12:10 AM,0",
            "when,rain\n01/05/2024 23:50,60\n02/05/2024 00:00,30\n02/05/2024 00:10,0",
            "clock cumulative_mm\n23:50 0\n0:00 10\n0:10 15",
            "Date,mm/h\n45443.5,60\n45443.5069444,30\n45443.5138889,0",
            "time,rain\nmin,mm\n0,10\n10,5\n20,0",
            "t\tmm per hour\n31-Oct-2024 09:00\t60\n31-Oct-2024 09:10\t30\n31-Oct-2024 09:20\t0",
        ] {
            assert_eq!(
                rain(text),
                Ok(Series(vec![(0.0, 60.0), (600.0, 30.0), (1200.0, 0.0)])),
                "{text}"
            );
        }
        assert!(
            rain("day,rain\n01/02/2024,1\n05/04/2024,2")
                .unwrap_err()
                .to_string()
                .starts_with("rain.csv:2: these dates are ambiguous")
        );
    }
}
