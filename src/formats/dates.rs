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

/// Such as "2026-03-01 14:00", in UTC. Any finer, and a log could tell who a visitor was.
pub fn this_hour() -> String {
    let seconds = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() / 3600 * 3600;
    let hour = chrono::DateTime::from_timestamp(seconds as i64, 0).unwrap_or_default();
    hour.naive_utc().to_string().chars().take(16).collect()
}
