//! Dates and clock times, as seconds since 1970 with no time zone.

use super::input::number;
use chrono::{NaiveDate, NaiveTime};

pub const DAY: f64 = 86_400.0;

pub fn midnight(date: NaiveDate) -> f64 {
    date.and_time(NaiveTime::MIN).and_utc().timestamp() as f64
}

/// Hours and minutes, and perhaps seconds. There may be more than 24 hours.
pub fn clock_seconds(text: &str) -> Option<f64> {
    let parts: Vec<f64> = text.split(':').map(number).collect::<Option<_>>()?;
    let seconds = parts.iter().zip([3600.0, 60.0, 1.0]).map(|(part, unit)| part * unit).sum();
    ((2..=3).contains(&parts.len()) && (0.0..1e10).contains(&seconds)).then_some(seconds)
}

/// A date, a clock time or both, as a cell of a table has it.
#[derive(Clone, Copy)]
pub struct Moment {
    /// Read with the day first, and with the month first. Most dates are the same both ways.
    dates: Option<[Option<NaiveDate>; 2]>,
    seconds: f64,
}

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

fn dates(text: &str) -> Option<[Option<NaiveDate>; 2]> {
    let parts: Vec<_> =
        text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).collect();
    let month = |part: &str| {
        MONTHS.iter().position(|name| part.starts_with(name)).map(|index| index as u32 + 1)
    };
    let value = |part: &str| month(part).or_else(|| part.parse().ok());
    let &[first, second, third] = &parts[..] else { return None };
    let (a, b, c) = (value(first)?, value(second)?, value(third)?);
    let date = |year: u32, month, day| {
        NaiveDate::from_ymd_opt(
            i32::try_from(if year < 100 { 2000 + year } else { year }).ok()?,
            month,
            day,
        )
    };
    let both = match () {
        () if first.len() == 4 && month(first).is_none() => [date(a, b, c); 2],
        () if month(first).is_some() => [date(c, a, b); 2],
        () if text.contains('.') || month(second).is_some() => [date(c, b, a); 2],
        () => [date(c, b, a), date(c, a, b)],
    };
    both.iter().any(Option::is_some).then_some(both)
}

impl Moment {
    pub fn read(text: &str) -> Option<Self> {
        let text = Some(text).filter(|text| text.len() < 40)?.trim().to_lowercase();
        let Some(colon) = text.find(':') else {
            return Some(Self { dates: Some(dates(&text)?), seconds: 0.0 });
        };
        let (date, time) = text.split_at(text[..colon].rfind([' ', 't']).map_or(0, |gap| gap + 1));
        let (clock, rest) = time.split_at(
            time.find(|c: char| !c.is_ascii_digit() && !matches!(c, ':' | '.' | ','))
                .unwrap_or(time.len()),
        );
        let (clock, rest) = (clock_seconds(clock)?, rest.trim());
        let seconds = match rest {
            "" | "z" | "utc" | "gmt" => clock,
            "am" => clock % (DAY / 2.0),
            "pm" => clock % (DAY / 2.0) + DAY / 2.0,
            _ => {
                let digits = rest.strip_prefix(['+', '-'])?.replace(':', "");
                let zone = clock_seconds(&format!("{}:0{}", digits.get(..2)?, digits.get(2..)?))?;
                if rest.starts_with('+') { clock - zone } else { clock + zone }
            }
        };
        let dates = if date.is_empty() { None } else { Some(dates(date.trim_end_matches('t'))?) };
        Some(Self { dates, seconds })
    }

    pub fn has_date(&self) -> bool {
        self.dates.is_some()
    }

    /// Since 1970, or since midnight if it has no date.
    pub fn seconds(&self, is_month_first: bool) -> Option<f64> {
        Some(
            self.seconds
                + self
                    .dates
                    .map_or(Some(0.0), |dates| dates[usize::from(is_month_first)].map(midnight))?,
        )
    }
}

/// Seconds for each, or why they cannot be told.
pub fn in_order(moments: &[Moment]) -> Result<Vec<f64>, &'static str> {
    let reading = |is_month_first: bool| {
        let mut times: Vec<_> =
            moments.iter().map(|moment| moment.seconds(is_month_first)).collect::<Option<_>>()?;
        // A clock without a date starts again at midnight.
        for index in (1..times.len()).filter(|&index| !moments[index].has_date()) {
            times[index] += DAY * ((times[index - 1] - times[index]) / DAY + 0.5).floor().max(0.0);
        }
        Some(times)
    };
    let longest_gap = |times: &[f64]| {
        times
            .windows(2)
            .map(|pair| if pair[1] < pair[0] { f64::MAX } else { pair[1] - pair[0] })
            .fold(0.0, f64::max)
    };
    match (reading(false), reading(true)) {
        (Some(one), Some(other)) if one.iter().zip(&other).all(|(a, b)| a - one[0] == b - other[0]) => Ok(one),
        // Read the wrong way round, the next day is a month on.
        (Some(one), Some(other)) => match [&one, &other].map(|times| longest_gap(times) < 20.0 * DAY) {
            [true, false] => Ok(one),
            [false, true] => Ok(other),
            _ => Err("these dates are ambiguous: the day or the month could come first. Write them like 2024-05-31"),
        },
        (one, other) => one.or(other).ok_or("some of these dates have the day first, and some the month. Write them like 2024-05-31"),
    }
}

/// Such as "2026-03-01 14:00", in UTC. Any finer, and a log could tell who a visitor was.
pub fn this_hour() -> String {
    let seconds = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() / 3600 * 3600;
    let hour = chrono::DateTime::from_timestamp(seconds as i64, 0).unwrap_or_default();
    hour.naive_utc().to_string().chars().take(16).collect()
}
