//! What a survey could be converted to.

use std::collections::BTreeMap;

use swathe_format::{Format, Losses, Want};
use swathe_model::Item;

use super::sonar;
use crate::formats::writable;
use crate::index::Content;
use crate::survey::{Line, Survey};
use crate::{Monitor, Result};

/// Each kind of data with the open formats that hold it.
const OPEN: [(Content, &[&str]); 6] = [
    (Content::SOUNDINGS, &["csv", "xyz", "parquet", "las", "laz", "gsf"]),
    (Content::SIDE_SCAN, &[]),
    (Content::SUB_BOTTOM, &["sgy"]),
    (Content::ECHOGRAM, &["sgy"]),
    (Content::SNIPPETS, &[]),
    (Content::WATER_COLUMN, &[]),
];

/// The kinds of data in `line` that `format` holds, found by trying it with the first ping of each.
pub(super) fn held(line: &Line, format: &dyn Format) -> Result<Content> {
    let mut held = Content::default();
    for (content, _) in OPEN {
        let Some(first) = line.index.pings.iter().position(|ping| ping.content.has(content)) else {
            continue;
        };
        line.index.decode(first..first + 1, Want::ALL, |ping| {
            sonar::fill_poses(line, &mut ping.items);
            let mut lost = Losses::default();
            let mut whole = Losses::default();
            format.encoder(&sonar::outline(line)).write(&ping.items, &mut Vec::new(), &mut lost);
            ping.items
                .iter()
                .filter(|item| Content::of(item) == content)
                .for_each(|item: &Item| whole.add_item(item));
            if whole.iter().any(|name| lost.iter().all(|lost| lost != name)) {
                held |= content;
            }
            Ok(())
        })?;
    }
    Ok(held)
}

/// Says that the survey has none of what is `wanted`, and which formats hold what it has.
pub(super) fn nothing_to_hold(survey: &Survey, wanted: &str, monitor: &dyn Monitor) -> Result<String> {
    let mut homes = BTreeMap::new();
    for (content, open) in OPEN {
        let Some(number) = survey.files.iter().position(|file| file.overview.content.has(content)) else {
            continue;
        };
        let line = survey.line(number, monitor)?;
        let mut names = open.to_vec();
        for format in writable() {
            names.extend(held(&line, format)?.has(content).then(|| format.name()));
        }
        homes.insert(content.names().concat(), names);
    }
    let homes = homes.iter().map(|(content, names)| format!("{content} can go to .{}; ", names.join(", .")));
    Ok(format!(
        "the input has no {wanted}: {}tracks can go to .geojson or .kml, and navigation to .csv with --table",
        homes.collect::<String>()
    ))
}
