//! The files of AML's probes, and of its Moving Vessel Profiler.

use super::{Format, cells, packed_time, with_units};
use crate::error::{Error, Result, quote};
use crate::text::{Header, Layout, Line, Order};

/// `.aml`: `[MeasurementMetadata]` has the columns and units of `[MeasurementData]`.
pub(super) fn logger(header: &Header) -> Option<Format> {
    let (data, _) = header.starting("[measurementdata]")?;
    Some(Layout::new(data, with_units(cells(header.value("columns")?), cells(header.value("units")?))).into())
}

/// The CSV of the X series. Without headings, `[data]` has a date, a time and a value from each sensor in turn.
pub(super) fn seacast(header: &Header) -> Option<Format> {
    header.starting("[cast header]")?;
    let (data, _) = header.starting("[data]")?;
    let first = header.below(data).next()?;
    if header.before_rows(data) >= first.number {
        return Some(Layout::new(first.number, cells(&first.text)).into());
    }
    let mut headings = vec!["date", "time"];
    for (_, line) in header.plain_lines().filter(|(_, line)| line.starts_with("sensorname")) {
        for sensor in line.split_whitespace().filter_map(|word| word.strip_suffix(".x")) {
            headings.extend::<&[&str]>(match sensor {
                "sv" => &["sound speed"],
                "ct" => &["conductivity (mS/cm)", "temperature"],
                "c" => &["conductivity (mS/cm)"],
                "t" => &["temperature"],
                "p" => &["pressure (dbar)"],
                _ => &[""],
            });
        }
    }
    Some(Format::from(Layout::new(data, headings).open()).dated(Order::MonthFirst))
}

/// `.calc`, which Odom's Digibar Pro writes too: `DATE:yyddd TIME:hhmm`, then depths and speeds.
pub(super) fn calc(header: &Header) -> Option<Format> {
    header.starting("calc")?;
    let (line, text) =
        header.plain_lines().find(|(_, line)| line.starts_with("depth (") && line.contains("velocity"))?;
    let mut layout =
        Layout::new(line, text.split_inclusive(')').map(|name| name.trim_matches([' ', ',', ';', '\t'])));
    layout.before = header.holding("nav *").unwrap_or(usize::MAX);
    let packed = header.starting("date:").and_then(|(_, rest)| {
        let (day, clock) = rest.split_once("time:")?;
        packed_time(day.trim(), clock.trim())
    });
    Some(Format { time: header.time(None).or(packed), ..layout.into() })
}

/// The least, the greatest, the mean and the deviation of each column.
const STATISTICS: usize = 4;

fn is_statistics(block: &[&Line]) -> bool {
    let pressure = |line: &&Line| cells(&line.text).first()?.replace(',', ".").parse::<f64>().ok();
    matches!(block.iter().filter_map(pressure).collect::<Vec<_>>()[..], [least, most, mean, _] if least < mean && mean < most)
}

/// `.m1` has headings, units, and statistics of the whole log and of the downcast; `.raw` has what the sensor in the fish sent.
pub(super) fn moving_vessel_profiler(header: &Header) -> Result<Option<Format>> {
    let Some((end, _)) = header.starting("<end_of_header>") else { return Ok(None) };
    let below: Vec<_> = header.below(end).take(2 + 2 * STATISTICS).collect();
    if let [names, units, rows @ ..] = &below[..]
        && names.text.to_lowercase().contains("press")
    {
        let last = rows.chunks(STATISTICS).take_while(|block| is_statistics(block)).flatten().last();
        let headings = with_units(cells(&names.text), cells(&units.text));
        return Ok(Some(Layout::new(last.unwrap_or(units).number, headings).into()));
    }
    let sensor = header.value("ser1type").unwrap_or_default();
    let offsets = ["ser1pressoffset", "ser1csvoffset", "ser1tempoffset"];
    let has_offsets = offsets.into_iter().any(|name| header.number(name).is_some_and(|offset| offset != 0.0));
    let mut headings = match sensor.to_lowercase().rsplit('_').next() {
        Some("usvp" | "usvpt") if !has_offsets => vec!["pressure (dbar)", "sound speed"],
        Some("uctd") if !has_offsets => vec!["pressure (dbar)", "conductivity (mS/cm)", "temperature"],
        _ => {
            let cause =
                if has_offsets { "has offsets to apply" } else { "is not one whose raw data are known" };
            return Err(Error::at(
                end,
                format!("the MVP's sensor {} {cause}: give the cast's .m1 file", quote(sensor)),
            ));
        }
    };
    // Where several instruments share the line, each begins its rows with its own letter.
    let is_shared = below.iter().any(|line| line.text.starts_with(char::is_alphabetic));
    if is_shared {
        headings.insert(0, "");
    }
    let mut layout = Layout::new(end, headings).open();
    layout.is_aside = |text| text.starts_with(char::is_alphabetic) && !text.starts_with(['M', 'm']);
    Ok(Some(layout.into()))
}
