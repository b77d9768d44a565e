//! Curves, time series, patterns and rain gauges.

use super::{Named, Reader};
use crate::base::error::Result;
use crate::base::series::Series;
use crate::formats::dates::{DAY, midnight};
use crate::formats::input::number;
use crate::formats::swmm_input::{self, Row, Sections};
use crate::sewer::network::{Pattern, Period};
use std::sync::Arc;

/// Each with its kind, and in the file's units.
pub fn curves(sections: &Sections) -> Result<Named<(String, Series)>> {
    let mut curves = Named::new("curve");
    for row in sections.rows("CURVE") {
        let (_, curve) =
            curves.items.entry(row.capitals(0)).or_insert((row.capitals(1), Series(Vec::new())));
        let first = 1 + usize::from(number(row.word(1)).is_none());
        for index in (first..row.words.len()).step_by(2) {
            push(curve, row, row.number(index)?, row.number(index + 1)?)?;
        }
    }
    curves.items.retain(|_, (_, curve)| !curve.0.is_empty());
    Ok(curves)
}

fn push(series: &mut Series, row: &Row, first: f64, second: f64) -> Result<()> {
    if series.0.last().is_some_and(|last| last.0 > first) {
        return Err(row.error("this entry comes before the one above it. Sort the rows"));
    }
    series.0.push((first, second));
    Ok(())
}

impl Reader<'_> {
    pub(super) fn curve(&self, row: &Row, index: usize) -> Result<&Series> {
        Ok(&self.curves.get(row, index)?.1)
    }

    /// In seconds from the start, with the values in the file's units.
    pub(super) fn series(&self, user: &Row, index: usize) -> Result<Series> {
        // Until a date is given, times count from the start.
        let (mut series, mut day) = (Series(Vec::new()), self.start);
        let mut add = |row: &Row, mut index: usize| {
            while index < row.words.len() {
                if let Some(date) = row.date(index) {
                    (day, index) = (date, index + 1);
                }
                push(
                    &mut series,
                    row,
                    day + row.seconds(index, 3600.0)? - self.start,
                    row.number(index + 1)?,
                )?;
                index += 2;
            }
            Result::<()>::Ok(())
        };
        for row in self.series.get(user, index)? {
            if row.is(1, "FILE") {
                let input = self.file(row, 2)?;
                swmm_input::rows(&input.path, &input.text()).try_for_each(|row| add(&row, 0))?;
            } else {
                add(row, 1)?;
            }
        }
        let empty = || {
            user.error(format!("the time series `{}` is empty. Give it a row", user.word(index)))
        };
        if series.0.is_empty() { Err(empty()) } else { Ok(series) }
    }

    pub(super) fn patterns(&self) -> Result<Named<Arc<Pattern>>> {
        let periods = [
            ("MONTHLY", Period::Month),
            ("DAILY", Period::Weekday),
            ("HOURLY", Period::Hour),
            ("WEEKEND", Period::WeekendHour),
        ];
        let mut patterns = Named::new("pattern");
        for rows in Named::grouping("pattern", self.sections.rows("PATTERN")).items.values() {
            let places =
                rows.iter().flat_map(|row| (1..row.words.len()).map(move |index| (row, index)));
            let factors = places
                .filter(|(row, index)| row.choose(*index, &periods).is_err())
                .map(|(row, index)| row.number(index));
            let pattern = Pattern {
                period: rows[0].choose(1, &periods)?,
                factors: factors.collect::<Result<_>>()?,
            };
            patterns.add(rows[0], Arc::new(pattern))?;
        }
        Ok(patterns)
    }

    pub(super) fn read_gauges(&self) -> Result<(Named<usize>, Vec<Series>)> {
        let (mut names, mut all) = (Named::new("rain gauge"), Vec::new());
        for row in self.sections.rows("RAINGAGE") {
            names.add(row, all.len())?;
            let interval = row.seconds(2, 3600.0)?.round().max(1.0);
            let (records, unit) = if row.choose(4, &[("FILE", true), ("TIMESERIES", false)])? {
                (self.rain_file(row)?, if row.is(7, "MM") { 0.001 } else { 0.0254 })
            } else {
                (self.series(row, 5)?, self.units.rain)
            };
            let kinds = [
                ("INTENSITY", (3600.0, false)),
                ("VOLUME", (interval, false)),
                ("CUMULATIVE", (interval, true)),
            ];
            let (per, adds_up) = row.choose(1, &kinds)?;
            // A record lasts for one interval, and then the rain stops.
            let (mut rain, mut before) = (Series(vec![(f64::MIN, 0.0)]), 0.0);
            for (time, value) in records.0 {
                let fallen = if adds_up && value >= before { value - before } else { value };
                rain.0.pop_if(|last| last.0 >= time - 1.0);
                rain.0.extend([(time, fallen.max(0.0) * unit / per), (time + interval, 0.0)]);
                before = value;
            }
            all.push(rain);
        }
        Ok((names, all))
    }

    /// Rows of station, year, month, day, hour, minute and value.
    fn rain_file(&self, gauge: &Row) -> Result<Series> {
        let mut records = Series(Vec::new());
        let Ok(input) = self.file(gauge, 5) else {
            self.leave_out(format!(
                "the rain of `{}`, as that file is missing (put it beside the network)",
                gauge.word(5)
            ));
            return Ok(records);
        };
        for row in
            swmm_input::rows(&input.path, &input.text()).filter(|row| row.is(0, gauge.word(6)))
        {
            let date = chrono::NaiveDate::from_ymd_opt(
                row.number(1)? as i32,
                row.number(2)? as u32,
                row.number(3)? as u32,
            );
            let date = date.ok_or_else(|| {
                row.error("this is no date. A row is station, year, month, day, hour, minute, rain")
            })?;
            let time = midnight(date) + 3600.0 * row.number(4)? + 60.0 * row.number(5)?;
            push(&mut records, &row, time - self.start, row.number(6)?)?;
        }
        if records.0.is_empty() {
            let layout = "Its rows must be station, year, month, day, hour, minute, rain";
            return Err(gauge.error(format!(
                "{} has no rows for the station `{}`. {layout}",
                gauge.word(5),
                gauge.word(6)
            )));
        }
        Ok(records)
    }

    pub(super) fn read_evaporation(&self) -> Result<[f64; 12]> {
        let mut rates = [0.0; 12];
        for row in self.sections.rows("EVAP") {
            match row.capitals(0).as_str() {
                kind @ ("CONSTANT" | "MONTHLY") => {
                    for (month, rate) in rates.iter_mut().enumerate() {
                        *rate = row.amount(if kind == "MONTHLY" { month + 1 } else { 1 })?
                            * self.units.rain
                            / DAY;
                    }
                }
                "DRY_ONLY" if !row.is(1, "YES") => {}
                _ => self.leave_out(format!("evaporation by {}", row.capitals(0))),
            }
        }
        Ok(rates)
    }
}
