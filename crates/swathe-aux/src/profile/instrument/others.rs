//! Formats that take few lines to describe.

use swathe_model::Time;

use super::{Format, cells, packed_time, position, with_units};
use crate::text::{Header, Layout, Order, Separator, Stamp, is_number};

const DEPTH_AND_SPEED: [&str; 2] = ["depth (m)", "sound speed"];

fn time(text: &str, order: Option<Order>) -> Option<Time> {
    Stamp::parse(text)?.utc(order)
}

/// ELAC's `.sva`: depths and speeds under `.profile`.
pub(super) fn elac(header: &Header) -> Option<Format> {
    let (line, _) = header.starting(".profile")?;
    Some(Layout::new(line, DEPTH_AND_SPEED).open().into())
}

/// Leidos ISS-60: one line of place and time, either as the first or under `# SVP Observation`.
pub(super) fn iss_60(header: &Header) -> Option<Format> {
    let observation = header.starting("svp observation").map(|(line, _)| line);
    header.below(observation.unwrap_or(0)).take(10).find_map(|line| {
        let words: Vec<_> = line.text.split_whitespace().collect();
        let (time, position) = match words[..] {
            [date, clock, ref place @ ..] if observation.is_some() && place.len() == 6 => (
                time(&format!("{date} {clock}"), None),
                position(&place[..3].join(" "), &place[3..].join(" "), false),
            ),
            [_, kind, latitude, longitude, clock, day, ..] if kind.to_lowercase().starts_with("sv") => {
                (Some(packed_time(day, clock)?), position(latitude, longitude, false))
            }
            _ => return None,
        };
        // Rows that were edited out stay, behind a mark.
        let layout =
            Layout { is_aside: |text| text.starts_with('!'), ..Layout::new(line.number, DEPTH_AND_SPEED) };
        Some(Format { time, position, ..layout.open().into() })
    })
}

/// Sea & Sun's `.tob`: a date in German or English, a place, and headings and units behind semicolons.
pub(super) fn sea_and_sun(header: &Header) -> Option<Format> {
    const MONTHS: [(&str, &str); 8] = [
        ("januar ", "jan "),
        ("februar ", "feb "),
        ("märz", "mar"),
        ("mai", "may"),
        ("juni", "jun"),
        ("juli", "jul"),
        ("oktober", "oct"),
        ("dezember", "dec"),
    ];
    let (line, names) = header.starting("datasets")?;
    let units = header.below(line).next()?;
    let units_of = |text: &str| text.split('[').skip(1).map(|unit| unit.replace(']', "")).collect();
    let headings = [String::new()].into_iter().chain(with_units(cells(&names), units_of(&units.text)));
    let time = header.plain_lines().take_while(|(number, _)| *number < line).find_map(|(_, text)| {
        let date = text.split_once(',')?.1.to_owned();
        time(&MONTHS.iter().fold(date, |date, (german, english)| date.replace(german, english)), None)
    });
    let position = header.plain_lines().find_map(|(_, text)| {
        let (latitude, longitude) = text.split_once("lat.:")?.1.split_once("lon.:")?;
        position(latitude, longitude, false)
    });
    Some(Format { time, position, ..Layout::new(units.number, headings).into() })
}

/// Sonardyne's `.pro`, and the `.sv1` of a Moving Vessel Profiler: a date with the day first and a time, each
/// alone on a line, then lines of words, then depths and speeds.
pub(super) fn sonardyne(header: &Header) -> Option<Format> {
    let (last, time) = header.lines.windows(2).take(10).find_map(|pair| {
        let is_alone = pair.iter().all(|line| !line.text.contains([' ', '\t']) && !is_number(&line.text));
        let has_slashes = pair.iter().any(|line| line.text.contains('/'));
        let text = format!("{} {}", pair[0].text, pair[1].text);
        Some((pair[1].number, time(&text, Some(Order::DayFirst)).filter(|_| is_alone && has_slashes)?))
    })?;
    let after = header.before_rows(last);
    let words = header.below(last).take_while(|line| line.number <= after);
    // A table under headings is not one of these.
    words.into_iter().all(|line| !line.text.to_lowercase().contains("depth")).then_some(())?;
    Some(Format { time: Some(time), ..Layout::new(after, DEPTH_AND_SPEED).open().into() })
}

/// Odom's Digibar S: no header, and rows of date, time, speed, depth, temperature and voltage.
pub(super) fn digibar(header: &Header) -> Option<Format> {
    let first = header.below(header.before_rows(0)).next()?;
    let has_headings = header.plain_lines().any(|(_, line)| line.contains("depth"));
    let mut splits = Separator::ALL.into_iter().map(|separator| separator.split(&first.text));
    let cells = splits.find(|cells| cells.len() > 1).filter(|_| !has_headings)?;
    let [date, clock, speed, _, _, _] = &cells[..] else { return None };
    let is_speed = speed.replace(',', ".").parse().is_ok_and(|speed: f64| speed == 0.0 || speed > 1000.0);
    time(&format!("{date} {clock}"), Some(Order::MonthFirst)).filter(|_| is_speed && date.contains('-'))?;
    let layout =
        Layout::new(first.number - 1, ["date", "time", "sound speed", "depth (m)", "temperature", ""]);
    Some(Format::from(layout).dated(Order::MonthFirst))
}

/// The University of New Brunswick's `.unb`: lines of values with remarks, then numbered depths and speeds.
pub(super) fn unb(header: &Header) -> Option<Format> {
    header.holding("jwc watercolumn")?;
    let values = |remark: &str| {
        let (_, line) = header.plain_lines().find(|(_, line)| line.contains(remark))?;
        Some(line.split('#').next()?.trim().to_owned())
    };
    let time = values("time of observation").and_then(|text| time(&text, None));
    let position = values("long of observation").and_then(|text| {
        let (latitude, longitude) = text.split_once(' ')?;
        position(latitude, longitude, false)
    });
    let layout = Layout::new(header.holding("raw observations")?, ["", "depth (m)", "sound speed"]).open();
    Some(Format { time, position, ..layout.into() })
}

/// Depths, speeds and perhaps more under one line: `## DATE:... LATITUDE:... LONGITUDE:...`.
pub(super) fn dated_columns(header: &Header) -> Option<Format> {
    let (line, _) = header.starting("date:").filter(|(_, rest)| rest.contains("latitude:"))?;
    let is_bare = header.below(line).next()?.number > header.before_rows(line);
    is_bare.then(|| Layout::new(line, DEPTH_AND_SPEED).open().into())
}

/// SAIV's export is a plain table, with the day first in its dates.
pub(super) fn saiv(header: &Header) -> Option<Format> {
    header.starting("from file:").filter(|(_, rest)| rest.contains("instrument no"))?;
    Some(Format::default().dated(Order::DayFirst))
}
