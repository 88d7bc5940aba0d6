//! The export files of Sippican's expendable probes.

use super::Format;
use crate::profile::samples::Sample;
use crate::text::{Header, Layout, Order};

/// The recorder reads a parted wire as a temperature at either end of its range, degrees Celsius.
const RANGE: std::ops::Range<f64> = -2.2..35.45;
/// On the way there, the temperature changes by more than this from row to row.
const RAMP: f64 = 0.05;

/// `.edf`: lines such as `Field3 : Depth (m)`, or in older files one of headings between dashes.
pub(super) fn export(header: &Header) -> Option<Format> {
    header.value("dateoflaunch")?;
    let is_field =
        |line: &str| line.strip_prefix("field").is_some_and(|rest| rest.starts_with(char::is_numeric));
    let fields = header.plain_lines().filter(|(_, line)| is_field(line));
    let (lines, names): (Vec<_>, Vec<_>) =
        fields.filter_map(|(number, line)| Some((number, line.split_once(':')?.1.trim().to_owned()))).unzip();
    let layout = match lines.last() {
        Some(&last) => Layout::new(last, names),
        None => {
            let (number, line) =
                header.plain_lines().find(|(_, line)| line.starts_with("depth (") && line.contains(" - "))?;
            Layout::new(number, line.split(" - "))
        }
    };
    Some(Format { is_expendable: true, ..layout.into() }.dated(Order::MonthFirst))
}

/// Leaves out the end of a drop where the wire had parted, and gives the depth at which it did.
pub(in crate::profile) fn remove_broken_wire(samples: &mut Vec<Sample>) -> Option<f64> {
    let is_broken =
        |sample: &Sample| sample.temperature.is_some_and(|temperature| !RANGE.contains(&temperature));
    let is_ramp = |pair: &[Sample]| {
        pair[0].temperature.zip(pair[1].temperature).is_some_and(|(a, b)| (a - b).abs() > RAMP)
    };
    // One row out of range is a spike; two together are not.
    let broken = samples.windows(2).skip(1).position(|pair| pair.iter().all(is_broken))? + 1;
    let last_good =
        samples[..=broken].windows(2).rposition(|pair| !is_ramp(pair) && !is_broken(&pair[1]))? + 1;
    samples.truncate(last_good + 1);
    Some(samples[last_good].point.depth)
}
