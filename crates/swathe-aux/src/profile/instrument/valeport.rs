//! Valeport's files: `.vp2` and `.vpd`, the `.000` of the MIDAS and Monitor, and the text of the mini and rapid.

use super::{Format, with_units};
use crate::text::{Header, Layout, Order};

fn is_untared(header: &Header) -> bool {
    let tares = ["taresetting", "tare", "pressuretare", "pressuretaresubtracted"];
    tares.into_iter().any(|name| header.number(name) == Some(0.0))
}

/// `.vp2` and `.vpd`: `[COLUMNS]` has a line such as `Depth=Float;m;` for each column of `[DATA]`.
pub(super) fn sections(header: &Header) -> Option<Format> {
    let (columns, _) = header.starting("[columns]")?;
    let (data, _) = header.starting("[data]")?;
    let headings = header.below(columns).take_while(|line| line.number < data).filter_map(|line| {
        let (name, kind) =
            line.text.split_once('=').filter(|(name, _)| !name.eq_ignore_ascii_case("count"))?;
        let unit = kind.split(';').nth(1).unwrap_or_default();
        // Some versions label mS/cm as mS/M; these files all have a salinity or a speed of their own.
        Some(if unit.eq_ignore_ascii_case("ms/m") { String::new() } else { format!("{name} ({unit})") })
    });
    Some(Format { is_untared: is_untared(header), ..Layout::new(header.before_rows(data), headings).into() })
}

/// `.000`: headings such as `PRESSURE;DBAR` between tabs, and dates with the day first.
pub(super) fn midas(header: &Header) -> Option<Format> {
    header.value("modelname")?;
    let (line, rest) = header.starting("date / time")?;
    let split = |cell: &str| {
        let (name, unit) = cell.split_once(';').unwrap_or((cell, ""));
        (name.trim().to_owned(), unit.trim().to_owned())
    };
    let (names, mut units): (Vec<_>, Vec<_>) = rest.split('\t').map(split).unzip();
    // Some firmware leaves out the unit of the speed, and moves the others up by one.
    if names.first()? == "sound velocity" && ["dbar", "m", "ft"].contains(&units[0].as_str()) {
        units.insert(0, "m/s".into());
    }
    let headings = ["date time".into()].into_iter().chain(with_units(names, units));
    Some(
        Format { is_untared: is_untared(header), ..Layout::new(line, headings).into() }
            .dated(Order::DayFirst),
    )
}

/// The model's name says which columns follow the line `Pressure units`.
pub(super) fn mini(header: &Header) -> Option<Format> {
    let (line, _) = header.starting("pressure units")?;
    let pressure = format!("pressure ({})", header.value("pressureunits")?);
    let is_any = |models: &[&str]| models.iter().any(|model| header.value(model).is_some());
    let others: &[&str] = if is_any(&["minisvp", "rapidsvt"]) {
        &["temperature", "sound speed"]
    } else if is_any(&["minictd", "rapidctd"]) {
        &["temperature", "conductivity (mS/cm)"]
    } else if is_any(&["rapidsv"]) {
        &["sound speed"]
    } else {
        return None;
    };
    let layout = Layout::new(line, [pressure.as_str()].iter().chain(others).copied());
    Some(Format { is_untared: is_untared(header), ..layout.into() }.dated(Order::DayFirst))
}
