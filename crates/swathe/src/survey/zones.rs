//! A tide from several gauges, by the zones of a CARIS zone definition file.

use std::path::Path;

use swathe_aux::{Tide, TideZone, TideZones, ZoneGauge};
use swathe_model::Time;
use swathe_process::geodesy::Place;
use swathe_process::navigation::Series;

use super::corrections::{TIDE_GAP, assumed};
use crate::{Error, Result, Warning};

/// The zones, and the records of their gauges.
pub(super) struct ZonedTide {
    /// The datum that all the gauges name.
    pub datum: Option<String>,
    file: TideZones,
    /// For each station. A zone file lists gauges that a survey never needs, so their files may be absent.
    records: Vec<Option<Series<f64>>>,
}

/// The tide at one place and time.
pub(super) enum ZoneLevel<'a> {
    /// The height of the water above the datum, m.
    Known { height: f64, is_from_primary: bool },
    /// None of the gauges of this zone has a record for the time.
    Unrecorded(&'a TideZone),
    /// The place is in no zone.
    Outside,
}

impl ZonedTide {
    /// Reads the gauges of `file`, which is at `path`, with `read_tide`.
    pub fn new(
        path: &Path,
        file: TideZones,
        read_tide: impl Fn(&Path) -> Result<Tide>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        warnings.extend(assumed(path, &file.notices));
        let mut records = Vec::new();
        let mut datums = Vec::new();
        for station in &file.stations {
            if !station.path.exists() {
                records.push(None);
                continue;
            }
            let tide = read_tide(&station.path)?;
            warnings.extend(assumed(&station.path, &tide.notices));
            let heights = tide.points.iter().map(|point| (point.time, point.height)).collect();
            records.push(Series::new(heights, file.outage.unwrap_or(TIDE_GAP)));
            datums.push(tide.datum);
        }
        let named = || datums.iter().flatten();
        if let Some((first, other)) = named().zip(named().skip(1)).find(|(a, b)| !a.eq_ignore_ascii_case(b)) {
            let cause =
                format!("its gauges are on different datums, {first} and {other}: export them all on one");
            return Err(Error::unusable(path.display(), cause));
        }
        let datum = named().next().filter(|_| named().count() == datums.len()).cloned();
        Ok(Self { datum, file, records })
    }

    /// The tide of the first zone that holds `place`, from the first of its gauges that has a record.
    pub fn level(&self, place: Place, time: Time) -> ZoneLevel<'_> {
        let point = place.degrees();
        let Some(zone) = self.file.zones.iter().find(|zone| zone.contains(point)) else {
            return ZoneLevel::Outside;
        };
        let known = zone.gauges.iter().enumerate().find_map(|(rank, gauge)| {
            Some(ZoneLevel::Known { height: self.height(gauge, time)?, is_from_primary: rank == 0 })
        });
        known.unwrap_or(ZoneLevel::Unrecorded(zone))
    }

    fn height(&self, gauge: &ZoneGauge, time: Time) -> Option<f64> {
        let record = self.records[gauge.station].as_ref()?;
        let time = time.after(-gauge.delay);
        // A series holds its last value for a while past its end, and a tide does not stand still.
        let ([(before, _), (after, _)], _) = record.around(time)?;
        let height = record.at(time).filter(|_| (before..=after).contains(&time))?;
        Some(gauge.shift + gauge.scale * height)
    }

    /// Why `zone` has no tide at `time`.
    pub fn explain(&self, zone: &TideZone, time: Time) -> String {
        let lack = |gauge: &ZoneGauge| {
            let path = self.file.stations[gauge.station].path.display();
            match self.records[gauge.station] {
                Some(_) => format!("{path} has no height for {:.0}", time.after(-gauge.delay)),
                None => format!("{path} is missing"),
            }
        };
        let lacks: Vec<_> = zone.gauges.iter().map(lack).collect();
        let cause = if lacks.is_empty() { "it has no gauge".into() } else { lacks.join(", and ") };
        format!("zone \"{}\" has no tide for its ping at {time:.0}: {cause}", zone.name)
    }
}
