//! Times that count from a date, as in `days since 1850-01-01`.

use super::Attributes;
use super::calendar::Calendar;

/// In milliseconds.
const SECOND: i64 = 1000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;

/// The times as ISO 8601 dates in UTC, with the time of day as far as any of them needs it. `None`
/// if they are no such times, or if different ones would get one name.
pub(super) fn dates(counts: &[f64], attributes: &Attributes) -> Option<Vec<String>> {
    let calendar = Calendar::named(attributes.text("calendar").unwrap_or("standard"))?;
    let units = attributes.text("units")?.to_ascii_lowercase();
    let (unit, origin) = units.split_once(" since ")?;
    let (unit, origin) = (milliseconds_in(unit.trim())?, moment(origin.trim(), calendar)?);

    let after_origin = |count: &f64| origin.checked_add((count * unit).round() as i64);
    let moments = counts.iter().map(after_origin).collect::<Option<Vec<_>>>()?;
    if (1..counts.len()).any(|at| moments[at] == moments[at - 1] && counts[at] != counts[at - 1]) {
        return None;
    }
    let are_whole = |step: i64| moments.iter().all(|moment| moment % step == 0);
    let len = match [DAY, MINUTE, SECOND].map(are_whole) {
        [true, ..] => "2000-01-01".len(),
        [_, true, _] => "2000-01-01T00:00".len(),
        [.., true] => "2000-01-01T00:00:00".len(),
        _ => "2000-01-01T00:00:00.000".len(),
    };
    moments.iter().map(|&moment| Some(written(moment, calendar)?[..len].to_owned())).collect()
}

fn written(moment: i64, calendar: Calendar) -> Option<String> {
    let ([year, month, day], time) = (calendar.date_of(moment.div_euclid(DAY))?, moment % DAY);
    let (hour, minute, second) = (time / HOUR, time % HOUR / MINUTE, time % MINUTE / SECOND);
    let rest = time % SECOND;
    Some(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{rest:03}"))
}

/// Months and years are left out, since they have no one length.
fn milliseconds_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "days" | "day" | "d" => DAY as f64,
        "hours" | "hour" | "hrs" | "hr" | "h" => HOUR as f64,
        "minutes" | "minute" | "mins" | "min" => MINUTE as f64,
        "seconds" | "second" | "secs" | "sec" | "s" => SECOND as f64,
        "milliseconds" | "millisecond" | "msec" | "ms" => 1.0,
        "microseconds" | "microsecond" | "usec" | "us" => 1e-3,
        "nanoseconds" | "nanosecond" | "ns" => 1e-6,
        _ => return None,
    })
}

/// A date in lower case, perhaps with a time of day and a zone, as in `1992-10-8 15:15:42.5 -6:00`.
fn moment(text: &str, calendar: Calendar) -> Option<i64> {
    let text = ["z", "utc", "gmt"].iter().fold(text, |text, zone| text.trim_end_matches(zone));
    let (date, rest) = text.split_once([' ', 't']).unwrap_or((text, ""));
    let date = date.split('-').map(|part| part.parse().ok()).collect::<Option<Vec<i64>>>()?;
    let day = calendar.day_of(date.try_into().ok()?)?;

    let rest = rest.trim();
    let (time, zone) = rest.split_at(rest.find(['+', '-', ' ']).unwrap_or(rest.len()));
    let sign = if zone.contains('-') { -1 } else { 1 };
    let zone = zone.trim_start_matches(['+', '-', ' ']);
    let ahead_of_utc = match zone.split_at_checked(2) {
        Some((hours, minutes)) if zone.len() == 4 && !zone.contains(':') => {
            time_of_day(&format!("{hours}:{minutes}"))?
        }
        _ => time_of_day(zone)?,
    };
    Some(day * DAY + time_of_day(time)? - sign * ahead_of_utc)
}

/// Hours, minutes and seconds, as far as they are given.
fn time_of_day(text: &str) -> Option<i64> {
    let (mut units, mut total) = ([HOUR, MINUTE, SECOND].into_iter(), 0);
    for part in text.split_terminator(':') {
        let count = part.parse::<f64>().ok().filter(|count| (0.0..=60.0).contains(count))?;
        total += (count * units.next()? as f64).round() as i64;
    }
    Some(total)
}
