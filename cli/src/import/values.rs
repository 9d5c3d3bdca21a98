//! Flags and times, as databases and spreadsheets write them.

use std::ops::RangeInclusive;

use countersign::internal::base::{DAY, HOUR};
use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use unicode_normalization::UnicodeNormalization;

/// No time zone is further from UTC.
const ANY_ZONE: i64 = 14 * HOUR;
const DATE_FORMATS: [&str; 17] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%m-%Y",
    "%m-%d-%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%b %d %Y",
    "%a, %d %b %Y",
    "%a %b %d %Y",
    "%a %b %d %H:%M:%S UTC %Y",
];
/// A spreadsheet counts days from the end of 1899.
const SPREADSHEET_1970: f64 = 25_569.0;

pub enum Value {
    Nothing,
    Flag(bool),
    /// Each way to read it, as the seconds since 1970 that it may stand for. There is at least one.
    Time(Vec<RangeInclusive<i64>>),
}

impl Value {
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(flag) = yes_or_no(text) {
            return Some(Self::Flag(flag));
        }
        let readings = match text.to_lowercase().as_str() {
            "" | "null" | "[null]" | "(null)" | "<null>" | "none" | "nil" | "nan" | "nat" | "undefined"
            | "-infinity" => Vec::new(),
            "infinity" | "forever" | "permanent" => vec![i64::MAX..=i64::MAX],
            zeros if zeros.starts_with("0000-00-00") => Vec::new(),
            _ => written(text).or_else(|| counted(text)).map(|one| vec![one]).or_else(|| dated(text))?,
        };
        // Where a time cannot be null, the start of the calendar or of 1970 stands for none.
        let is_none = readings.iter().all(|reading| *reading.end() <= DAY + ANY_ZONE);
        Some(if is_none { Self::Nothing } else { Self::Time(readings) })
    }
}

pub fn yes_or_no(text: &str) -> Option<bool> {
    match String::from_iter(text.nfkc()).to_lowercase().as_str() {
        // The last of each are MySQL's bits.
        "true" | "t" | "yes" | "y" | "on" | "1" | "1.0" | "b'1'" | "0x01" | "\u{1}" => Some(true),
        "false" | "f" | "no" | "n" | "off" | "0" | "0.0" | "b'0'" | "0x00" | "\\0" => Some(false),
        _ => None,
    }
}

/// ISO 8601, also with a space for the `T` or before the zone.
fn written(text: &str) -> Option<RangeInclusive<i64>> {
    let text = text.replace(" UTC", "Z").replace(" +", "+").replace(" -", "-");
    let pieces = Pieces::parse(&text).ok()?;
    let Some(time) = pieces.time() else { return Some(day(pieces.date())) };
    let local = seconds(pieces.date().to_datetime(time));
    Some(match pieces.to_numeric_offset().map(|offset| local - i64::from(offset.seconds())) {
        Some(exact) => exact..=exact,
        None => local - ANY_ZONE..=local + ANY_ZONE,
    })
}

/// Its size says what it counts. Any other is a code, a packed date or a count from another year than 1970.
fn counted(text: &str) -> Option<RangeInclusive<i64>> {
    let number: f64 = text.parse().ok()?;
    let (seconds, doubt) = match number {
        SPREADSHEET_1970..3e6 => ((number - SPREADSHEET_1970) * DAY as f64, DAY + ANY_ZONE),
        // Up to the year 2286, and the end of 9999.
        1e8..1e10 | 2.53e11..2.54e11 => (number, 0),
        3e11..1e13 | 2.53e14..2.54e14 => (number / 1e3, 0),
        1e15..1e16 => (number / 1e6, 0),
        1e18..1e19 => (number / 1e9, 0),
        _ => return None,
    };
    Some(seconds as i64 - doubt..=seconds as i64 + doubt)
}

/// Only its day is read. The day and the month may be either way round, and a short year may be in any century.
fn dated(text: &str) -> Option<Vec<RangeInclusive<i64>>> {
    let mut readings = Vec::new();
    for format in DATE_FORMATS {
        let Ok((parsed, length)) = BrokenDownTime::parse_prefix(format, text) else { continue };
        let is_whole = text
            .get(length..)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', ',', 'T']) && rest.contains([':', '.']));
        let Some(date) = parsed.to_date().ok().filter(|_| is_whole) else { continue };
        let centuries: &[i16] = if date.year() < 100 { &[2000, 2100] } else { &[0] };
        let dates = centuries.iter().filter_map(|century| date.with().year(date.year() + century).build().ok());
        readings.extend(dates.map(day));
    }
    (!readings.is_empty()).then_some(readings)
}

fn day(date: Date) -> RangeInclusive<i64> {
    let start = seconds(date.to_datetime(Time::midnight()));
    start - ANY_ZONE..=start + DAY + ANY_ZONE
}

fn seconds(time: DateTime) -> i64 {
    time.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_secs()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2031-03-13 09:15:00 UTC.
    const INSTANT: i64 = 1_931_159_700;

    fn readings(text: &str) -> Vec<RangeInclusive<i64>> {
        match Value::parse(text) {
            Some(Value::Time(readings)) => readings,
            _ => panic!("{text} is no time"),
        }
    }

    #[test]
    fn a_time_is_exact_if_it_names_its_zone_and_otherwise_spans_every_zone() {
        for text in [
            "2031-03-13T09:15:00Z",
            "2031-03-13 09:15:00.123456+00",
            "2031-03-13 14:45:00+0530",
            "2031-03-13 04:15:00.1234567 -05:00",
            "2031-03-13 09:15:00 UTC",
            "1931159700",
            "1931159700.5",
            "1931159700000",
            "1.9311597E+12",
            "1931159700000000",
        ] {
            assert_eq!(readings(text), [INSTANT..=INSTANT], "{text}");
        }
        for text in [
            "2031-03-13 09:15:00",
            "2031-03-13",
            "20310313",
            "2031/03/13 9:15",
            "13.03.2031",
            "3/13/2031 9:15:00 AM",
            "March 13, 2031",
            "Thu, 13 Mar 2031 09:15:00 GMT",
            "Thu Mar 13 09:15:00 UTC 2031",
            "13-MAR-2031 09.15.00.000000 AM",
            "47920.385",
        ] {
            let [reading] = &readings(text)[..] else { panic!("{text} has several readings") };
            assert!(reading.contains(&INSTANT) && reading.end() - reading.start() < 4 * DAY, "{text}");
        }
        assert_eq!(readings("1970-01-02").len(), 1);
        assert!(*readings("9999-12-31 23:59:59.9999999 +00:00")[0].start() > INSTANT);
        assert_eq!([readings("3/4/2031").len(), readings("13.03.31").len() % 2], [2, 0]);
    }

    #[test]
    fn stand_ins_for_null_are_no_time_and_other_text_is_not_understood() {
        for text in ["0000-00-00 00:00:00", "0001-01-01T00:00:00Z", "1970-01-01 00:00:00", "1/1/1900", "None"] {
            assert!(matches!(Value::parse(text), Some(Value::Nothing)), "{text}");
        }
        for text in [
            "2",
            "-1",
            "soon",
            "never",
            "2031-13-45",
            "2031-03-13 or later",
            "{}",
            "inf",
            "20240301100000",
            "133500000000000000",
        ] {
            assert!(Value::parse(text).is_none(), "{text}");
        }
    }
}
