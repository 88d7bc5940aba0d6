//! The values in one row of a table.

use std::borrow::Cow;

use swathe_model::Position;

use super::{Column, Mark, Measure, packed_degrees};
use crate::error::{Error, Result, quote};

/// One row of a table.
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(super) cells: Vec<Cow<'a, str>>,
    pub(super) columns: &'a [Column],
    pub(super) mark: Mark,
}

impl Row<'_> {
    pub(crate) fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.line, message)
    }

    pub(crate) fn number(&self, column: usize, measure: &Measure) -> Result<Option<f64>> {
        self.mark.number(self.text(column), measure).map_err(|message| self.error(message))
    }

    /// The number in `text`, which is part of one of its cells, as it is written and however implausible.
    pub(crate) fn unchecked(&self, text: &str, measure: &Measure) -> Result<Option<f64>> {
        self.mark.unchecked(text, measure).map_err(|message| self.error(message))
    }

    /// The sign that a cell of its own gives to the coordinate in `column`: the next cell if that is one of
    /// `sides`, or else one under a heading such as `N/S`.
    fn hemisphere(&self, column: usize, sides: [&str; 2]) -> Option<f64> {
        let sign = |cell: &str| {
            let names = |side: &str| side.eq_ignore_ascii_case(cell) || side[..1].eq_ignore_ascii_case(cell);
            sides.into_iter().zip([1.0, -1.0]).find(|(side, _)| names(side)).map(|(_, sign)| sign)
        };
        let named = self.columns.iter().zip(&self.cells).filter(|(column, _)| column.is_hemisphere());
        sign(self.text(column + 1)).or_else(|| named.filter_map(|(_, cell)| sign(cell)).next())
    }

    /// The place in a latitude and a longitude column, each of whose units is `scale` degrees.
    pub(crate) fn position(&self, [latitude, longitude]: [usize; 2], scale: f64) -> Result<Option<Position>> {
        let north = self.hemisphere(latitude, ["north", "south"]);
        let east = self.hemisphere(longitude, ["east", "west"]);
        let written =
            |column, measure: &Measure| self.mark.unchecked(self.text(column), measure).ok().flatten();
        // Beside hemispheres, a latitude over 90 is in NMEA's degrees and minutes.
        let packed = self.columns[latitude].says(&["ddmm"])
            || (north.is_some() && written(latitude, &Measure::LATITUDE).is_some_and(|value| value > 90.0));
        let read = |column, measure: Measure, sign: Option<f64>| {
            let text = self.text(column);
            let degrees = match written(column, &measure).filter(|_| packed) {
                Some(value) => measure.checked(packed_degrees(value).unwrap_or(f64::NAN), text).map(Some),
                None => self.mark.coordinate(text, &measure.scaled(scale)),
            };
            match (degrees.map_err(|message| self.error(message))?, sign) {
                (Some(..0.0), Some(1.0)) => {
                    Err(self.error(format!("the sign of {} is not that of its hemisphere", quote(text))))
                }
                (Some(degrees), Some(sign)) => Ok(Some(degrees.abs() * sign)),
                (degrees, _) => Ok(degrees),
            }
        };
        let degrees =
            read(longitude, Measure::LONGITUDE, east)?.zip(read(latitude, Measure::LATITUDE, north)?);
        Ok(degrees.and_then(|(east, north)| {
            Position::from_degrees(if east > 180.0 { east - 360.0 } else { east }, north)
        }))
    }
}
