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

    /// The signs that cells of their own give to a latitude and a longitude: those under headings such as `N/S`,
    /// or else the cell behind each.
    fn hemispheres(&self, latitude: usize, longitude: usize) -> Result<[Option<f64>; 2]> {
        const SIDES: [[&str; 2]; 2] = [["north", "south"], ["east", "west"]];
        let sign = |column: usize, sides: [&str; 2]| {
            let cell = self.text(column);
            let names = |side: &str| side.eq_ignore_ascii_case(cell) || side[..1].eq_ignore_ascii_case(cell);
            sides.into_iter().zip([1.0, -1.0]).find(|(side, _)| names(side)).map(|(_, sign)| sign)
        };
        if let behind @ [Some(_), Some(_)] = [sign(latitude + 1, SIDES[0]), sign(longitude + 1, SIDES[1])] {
            return Ok(behind);
        }
        let named = |sides| {
            (0..self.columns.len())
                .find_map(|at| sign(at, sides).filter(|_| self.columns[at].is_hemisphere()))
        };
        match SIDES.map(named) {
            [Some(_), None] | [None, Some(_)] => {
                Err(self.error("the row has a hemisphere for one coordinate alone"))
            }
            signs => Ok(signs),
        }
    }

    /// The place in a latitude and a longitude column, each of whose units is `scale` degrees.
    pub(crate) fn position(&self, [latitude, longitude]: [usize; 2], scale: f64) -> Result<Option<Position>> {
        let [north, east] = self.hemispheres(latitude, longitude)?;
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
