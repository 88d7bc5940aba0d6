//! Sea-Bird's converted files, and those of the underway CTD that it builds for Oceanscience.

use swathe_model::{Notice, Severity, Time};

use super::{Format, packed_time};
use crate::text::{Header, Layout, Stamp};

/// The heading for a line such as `# name 0 = prdM: Pressure, Strain Gauge [db]`.
fn heading(line: &str) -> Option<String> {
    let (_, description) = line.strip_prefix("name ")?.split_once('=')?;
    let (code, description) = description.split_once(':').unwrap_or((description, ""));
    let name = description.split([',', '[']).next()?.trim();
    let unit = description.split(['[', ']']).nth(1).unwrap_or_default();
    let wanted = ["depth", "pressure", "temperature", "conductivity", "salinity", "sound velocity"];
    Some(match name {
        _ if code.trim() == "flag" => "scan flag".into(),
        _ if wanted.contains(&name) && !description.contains("difference") => format!("{name} ({unit})"),
        _ => String::new(),
    })
}

/// The time in a raw file's name such as `2016_223_005846.hex`, as NOAA's ships name their casts.
fn time_in_name(path: &str) -> Option<Time> {
    let parts: Vec<_> = path.rsplit(['\\', '/']).next()?.split(|c: char| !c.is_ascii_digit()).collect();
    let found = parts.windows(3).find(|run| [run[0].len(), run[1].len(), run[2].len()] == [4, 3, 6])?;
    packed_time(&format!("{}{}", &found[0][2..], found[1]), found[2])
}

/// `.cnv`: the header names each column on a line of its own, and ends with `*END*`.
pub(super) fn cnv(header: &Header) -> Option<Format> {
    let (end, _) = header.starting("end*")?;
    let headings: Vec<_> = header.plain_lines().filter_map(|(_, line)| heading(&line)).collect();
    let start = header.value("starttime").unwrap_or_default().to_lowercase();
    let is_upload = start.contains("upload")
        || header.value("systemuploadtime").is_some_and(|time| time.to_lowercase() == start);
    let time = header.value("filename").filter(|_| is_upload).and_then(time_in_name);
    let text =
        "the cast's time is that at which it was uploaded, by the computer's clock, and is read as UTC";
    let notice = (is_upload && time.is_none()).then(|| Notice::new(Severity::Assumed, text));
    (!headings.is_empty()).then(|| Format { time, notice, ..Layout::new(end, headings).into() })
}

/// `.asc`: scan, conductivity, temperature and pressure, under a line such as `*Cast 3 21 Apr 2014 18:20:00 ...`.
pub(super) fn underway_ctd(header: &Header) -> Option<Format> {
    header.value("devicetype").filter(|device| device.to_lowercase().contains("uctd"))?;
    let time = header.plain_lines().find_map(|(_, line)| {
        let words: Vec<_> = line.strip_prefix("cast ")?.split_whitespace().collect();
        Stamp::parse(&words.get(1..5)?.join(" "))?.utc(None)
    });
    let headings = ["", "conductivity (S/m)", "temperature", "pressure (dbar)"];
    Some(Format { time, ..Layout::new(header.before_rows(0), headings).into() })
}
