//! The text that POSPac exports: a header, headings between commas, and rows between spaces.

use std::io::{Read, Seek};

use swathe_model::Time;

use crate::error::{Error, Result, quote};
use crate::text::{Header, Layout, Lines, Stamp};

/// Its header has fewer lines than this.
const LONGEST_HEADER: usize = 60;

pub(super) struct Export {
    pub layout: Layout,
    /// The day of the mission, which dates its seconds of the week.
    pub start: Option<Time>,
}

impl Export {
    /// `None` for any other file.
    pub fn of<R: Read + Seek>(lines: &mut Lines<R>) -> Result<Option<Self>> {
        let header = Header::of_first(lines, LONGEST_HEADER)?;
        let Some((units_line, units)) = header.starting("(time in sec") else { return Ok(None) };
        let Some((_, headings)) = header.plain_lines().take_while(|(line, _)| *line < units_line).last()
        else {
            return Ok(None);
        };
        if !["position in meter", "long in degrees", "angles and sd in degrees"]
            .iter()
            .all(|unit| units.contains(unit))
        {
            let message =
                format!("the export's units are {}: export it in metres and decimal degrees", quote(&units));
            return Err(Error::at(units_line, message));
        }
        let headings = headings.split([',', ';', '\t']).map(|heading| heading.trim_matches([' ', '"']));
        let start = header.value("dateofmission").and_then(|date| Stamp::parse(date)?.time(None));
        Ok(Some(Self { layout: Layout::new(units_line, headings), start }))
    }
}
