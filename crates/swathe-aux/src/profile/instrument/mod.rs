//! The text files of probes: how each is recognised, and what its header says of its columns, time and place.

mod aml;
mod others;
mod seabird;
mod sippican;
mod valeport;

pub(super) use sippican::remove_broken_wire;
use swathe_model::{Notice, Position, Severity, Time};

use crate::error::{Result, quote};
use crate::text::{Header, Layout, Measure, Order, Separator};

/// What is known of a file before its rows are read.
#[derive(Default)]
pub(super) struct Format {
    /// `None` for a table under plain headings.
    pub layout: Option<Layout>,
    /// The order of day and month where a date leaves it open.
    pub order: Option<Order>,
    pub time: Option<Time>,
    pub position: Option<Position>,
    /// The pressure of the air was not taken off.
    pub is_untared: bool,
    /// The probe falls freely on a wire, and logs on after that parts.
    pub is_expendable: bool,
    pub notice: Option<Notice>,
}

impl From<Layout> for Format {
    fn from(layout: Layout) -> Self {
        Self { layout: Some(layout), ..Self::default() }
    }
}

impl Format {
    fn dated(self, order: Order) -> Self {
        Self { order: Some(order), ..self }
    }

    /// The format of a file, with the time and place that its header states.
    pub fn of(header: &Header) -> Result<Self> {
        let makers = [
            seabird::cnv,
            seabird::underway_ctd,
            valeport::sections,
            valeport::midas,
            valeport::mini,
            sippican::export,
            aml::logger,
            aml::seacast,
            aml::calc,
            others::elac,
            others::iss_60,
            others::sea_and_sun,
            others::sonardyne,
            others::digibar,
            others::saiv,
            others::unb,
            others::dated_columns,
        ];
        let found =
            aml::moving_vessel_profiler(header)?.or_else(|| makers.iter().find_map(|maker| maker(header)));
        let mut format = found.unwrap_or_default();
        format.time = format.time.or_else(|| header.time(format.order));
        format.position = format.position.or_else(|| header.position());
        let stated = ["casttime", "caststarttime", "starttime", "dateoflaunch"]
            .into_iter()
            .find_map(|name| header.value(name));
        if let Some(text) = stated.filter(|_| format.time.is_none()) {
            let text = format!(
                "the cast's time {} is not clear, and is not used: write it as 2024-12-31 23:59",
                quote(text)
            );
            format.notice = Some(Notice::new(Severity::Skipped, text));
        }
        Ok(format)
    }
}

/// The cells of a line of headings or units, by the first separator that it holds.
fn cells(text: &str) -> Vec<String> {
    let split = |separator: Separator| Some(separator.split(text)).filter(|cells| cells.len() > 1);
    let cells = ['\t', ';', ','].into_iter().find_map(|c| split(Separator::Character(c)));
    cells.unwrap_or_else(|| Separator::Spaces.split(text)).into_iter().map(Into::into).collect()
}

/// Each name with its unit in brackets.
fn with_units(names: Vec<String>, units: Vec<String>) -> Vec<String> {
    let mut units = units.into_iter();
    names.into_iter().map(|name| format!("{name} ({})", units.next().unwrap_or_default())).collect()
}

/// The place at a latitude and a longitude, in NMEA's form if `packed`.
pub(super) fn position(latitude: &str, longitude: &str, packed: bool) -> Option<Position> {
    let longitude = Header::degrees(longitude.trim(), packed, &Measure::LONGITUDE)?;
    Position::from_degrees(longitude, Header::degrees(latitude.trim(), packed, &Measure::LATITUDE)?)
}

/// The instant at `hhmm` or `hhmmss` on the day `yyddd`.
fn packed_time(day: &str, clock: &str) -> Option<Time> {
    let part = |text: &str, range: std::ops::Range<usize>| text.get(range)?.parse::<i64>().ok();
    let year = part(day, 0..2)?;
    let century = if year < 70 { 2000 } else { 1900 };
    let second = part(clock, 4..6).unwrap_or(0) as f64;
    Time::from_ordinal(century + year, part(day, 2..5)?, part(clock, 0..2)?, part(clock, 2..4)?, second)
}
