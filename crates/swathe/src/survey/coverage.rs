//! The seabed that each ping saw.

use std::ops::Range;

use swathe_model::{PingId, Time};
use swathe_process::bathymetry::Sounding;
use swathe_process::geodesy::Place;
use swathe_process::sidescan::Side;

use super::{Counts, Line, Request};
use crate::Result;

/// The line on the seabed that one ping saw.
pub(crate) struct Sweep {
    pub id: PingId,
    pub time: Time,
    /// Its port end, its middle and its starboard end.
    pub places: [Place; 3],
}

impl Line {
    /// The outermost good soundings of each swath in `pings`.
    pub(crate) fn sounding_sweeps(&self, pings: Range<usize>) -> Result<(Vec<Sweep>, Counts)> {
        let mut sweeps = Vec::new();
        let counts = self.soundings(pings, Request::default(), |located| {
            let swath = &located.georeferenced;
            let good = || swath.soundings.iter().filter(|sounding| sounding.flags.is_clear());
            let least = |key: fn(&Sounding) -> f32| good().min_by(|a, b| key(a).total_cmp(&key(b)));
            let ends = [least(|s| s.across), least(|s| s.across.abs()), least(|s| -s.across)];
            if let [Some(port), Some(middle), Some(starboard)] = ends {
                let places = [port, middle, starboard].map(|end| swath.place(end));
                sweeps.push(Sweep { id: swath.ping.id, time: swath.ping.time, places });
            }
            Ok(())
        })?;
        Ok((sweeps, counts.into()))
    }

    /// Where the longest echo of each side of `pings` ends in the mosaic.
    pub(crate) fn side_scan_sweeps(&self, pings: Range<usize>) -> Result<(Vec<Sweep>, Counts)> {
        // By ping, since the bands of one come apart.
        let mut widest = std::collections::BTreeMap::<usize, (f64, Sweep)>::new();
        let counts = self.side_scan(pings, None, |row| {
            let [port, starboard] = Side::BOTH.map(|side| {
                let echoes = row.echoes.iter().filter(|echo| echo.side == side && !echo.rejected);
                side.sign() * echoes.map(|echo| echo.ground(echo.range(), row.altitude)).fold(0.0, f64::max)
            });
            let width = starboard - port;
            if let [Some(port), Some(middle), Some(starboard)] =
                [port, 0.0, starboard].map(|end| row.place_across(end))
                && width > widest.get(&row.index).map_or(0.0, |(width, _)| *width)
            {
                let sweep = Sweep { id: row.id, time: row.time, places: [port, middle, starboard] };
                widest.insert(row.index, (width, sweep));
            }
            Ok(())
        })?;
        Ok((widest.into_values().map(|(_, sweep)| sweep).collect(), counts.into()))
    }
}
