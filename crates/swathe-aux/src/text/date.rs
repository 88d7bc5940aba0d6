//! Dates and times in their many spellings.

use swathe_model::Time;

use super::zone::Zone;

const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];
const WEEKDAYS: [&str; 7] = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];

/// Which comes first in a date that ends with its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    DayFirst,
    MonthFirst,
}

/// A date and time as it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp {
    /// The instant on its own clock if the day comes first, and if the month does. One at least is possible.
    readings: [Option<Time>; 2],
    /// The spelling itself does not fix the order.
    pub(super) open: bool,
    pub(super) has_clock: bool,
    pub(super) zone: Option<Zone>,
}

impl Stamp {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = Some(text).filter(|text| text.len() <= 64)?.trim().to_ascii_uppercase();
        let text = punctuated(&text).unwrap_or(text);
        let (mut date, mut seconds, mut zone) = (text.clone(), None, None);
        if let Some(colon) = text.find(':') {
            let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
            let (time_of_day, rest) = clock(&text[start..])?;
            let rest = rest.trim_start();
            let (found, rest) = Zone::leading(rest).map_or((None, rest), |(zone, rest)| (Some(zone), rest));
            (date, seconds, zone) = (format!("{} {rest}", &text[..start]), Some(time_of_day), found);
        }
        let (days, open) = days(date.trim())?;
        let readings = days.map(|day| Some(day?.after(seconds.unwrap_or(0.0))));
        (readings != [None; 2]).then_some(Self { readings, open, has_clock: seconds.is_some(), zone })
    }

    /// The instant in UTC of a date with a time of day. `usual` settles an order that the date leaves open.
    pub(crate) fn utc(&self, usual: Option<Order>) -> Option<Time> {
        let time = self.time(self.order().or(usual)).filter(|_| self.has_clock)?;
        self.zone.unwrap_or(Zone::Ahead(0.0)).to_utc(time)
    }

    /// The order that this date shows its file to have.
    pub(super) fn order(&self) -> Option<Order> {
        match self.readings {
            [Some(_), None] => Some(Order::DayFirst),
            [None, Some(_)] => Some(Order::MonthFirst),
            _ => None,
        }
    }

    /// The instant on its own clock; `None` if that is impossible in `order`, or needs one to be known.
    pub(crate) fn time(&self, order: Option<Order>) -> Option<Time> {
        let [day_first, month_first] = self.readings;
        match order.or(self.order()) {
            Some(Order::DayFirst) => day_first,
            Some(Order::MonthFirst) => month_first,
            None => day_first.filter(|_| day_first == month_first),
        }
    }
}

/// `202402011200`, `20240201120000` or `20240201T120000.5Z` with a space and colons put in.
fn punctuated(text: &str) -> Option<String> {
    let (date, rest) =
        text.split_at_checked(8).filter(|(date, _)| date.bytes().all(|byte| byte.is_ascii_digit()))?;
    let rest = rest.strip_prefix(['T', '_']).unwrap_or(rest);
    match rest.bytes().take_while(u8::is_ascii_digit).count() {
        4 => Some(format!("{date} {}:{}", &rest[..2], &rest[2..])),
        6 => Some(format!("{date} {}:{}:{}", &rest[..2], &rest[2..4], &rest[4..])),
        _ => None,
    }
}

/// The seconds past midnight that `text` begins with, and what follows.
fn clock(text: &str) -> Option<(f64, &str)> {
    let (digits, rest) =
        text.split_at(text.find(|c: char| !"0123456789:.,".contains(c)).unwrap_or(text.len()));
    let mut parts = digits.trim_end_matches(',').splitn(3, ':');
    let (mut hour, minute) = (parts.next()?.parse::<u8>().ok()?, parts.next()?.parse::<u8>().ok()?);
    let second: f64 = parts.next().map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    let halves = [("AM", 0), ("A.M.", 0), ("PM", 12), ("P.M.", 12)];
    let half = halves.iter().find_map(|(name, hours)| Some((rest.trim_start().strip_prefix(name)?, hours)));
    if let Some((_, hours)) = half {
        hour = (hour <= 12).then_some(hour % 12 + hours)?;
    }
    let seconds = f64::from(hour) * 3600.0 + f64::from(minute) * 60.0 + second;
    (minute < 60 && second < 61.0 && seconds < 86_401.0)
        .then_some((seconds, half.map_or(rest, |(rest, _)| rest)))
}

/// The midnight that begins a date, with the day first and with the month first, and whether those can differ.
fn days(text: &str) -> Option<([Option<Time>; 2], bool)> {
    let (mut numbers, mut month, mut rest) = (Vec::with_capacity(3), None, text);
    while let Some(first) = rest.chars().next() {
        let alike = |c: char| {
            (c.is_ascii_digit(), c.is_alphabetic()) == (first.is_ascii_digit(), first.is_alphabetic())
        };
        let (token, after) = rest.split_at(rest.find(|c| !alike(c)).unwrap_or(rest.len()));
        let abbreviates = |name: &&str| token.len() >= 3 && name.starts_with(token);
        if first.is_ascii_digit() {
            numbers.push((token.parse::<i64>().ok()?, token.len()));
        } else if let Some(index) = MONTHS.iter().position(abbreviates) {
            month.replace(index as i64 + 1).is_none().then_some(())?;
        } else {
            let filler = ["T", "ST", "ND", "RD", "TH", "OF", "AT"].contains(&token)
                || WEEKDAYS.iter().any(abbreviates);
            (filler || token.chars().all(|c| " -/.,_".contains(c))).then_some(())?;
        }
        rest = after;
    }
    let day = |year: i64, month, day| {
        let year = year + [2000, 1900, 0][usize::from(year >= 70) + usize::from(year >= 100)];
        Time::from_civil(year, month, day, 0, 0, 0.0).filter(|_| (1900..2200).contains(&year))
    };
    let only = match (month, &numbers[..]) {
        (None, &[(packed, 8)]) => {
            day(packed / 10_000, packed / 100 % 100, packed % 100).filter(|_| packed > 1e7 as i64)
        }
        (None, &[(year @ 1900..2200, 4), (day, 3)]) if !text.contains(['.', ',']) => {
            Time::from_ordinal(year, day, 0, 0, 0.0)
        }
        (None, &[(year, 4), (month, ..=2), (date, ..=2)]) => day(year, month, date),
        (Some(month), &[(year, 4), (date, ..=2)] | &[(date, ..=2), (year, 2 | 4)]) => day(year, month, date),
        // Where dates are written with points, the day comes first.
        (None, &[(date, ..=2), (month, ..=2), (year, 2 | 4)]) if text.matches('.').count() == 2 => {
            day(year, month, date)
        }
        (None, &[(a, ..=2), (b, ..=2), (year, 2 | 4)]) if !text.contains('.') => {
            return Some(([day(year, b, a), day(year, a, b)], true));
        }
        _ => None,
    };
    Some(([only; 2], false))
}
