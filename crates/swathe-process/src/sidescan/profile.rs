//! What is known of a band only once its whole line has been seen: the bottom track and the changes of gain.

use swathe_model::Time;

use super::bottom::{Edges, Envelope, Hints, SEGMENTS};
use super::{AltitudeSource, Conditioning, Row, Side, bottom_track, exp2, gain_steps};

/// No altitude or depth is greater than this, m.
const DEEPEST: f64 = 1e6;

/// What the first pass keeps of one ping of one band.
#[derive(Clone, Debug, Default)]
pub struct PingSummary {
    pub(super) index: usize,
    pub(super) time: Time,
    /// The altitude in the file, and the depth of the sonar, m.
    pub(super) recorded: Option<f32>,
    pub(super) depth: Option<f32>,
    pub(super) edges: Edges,
    /// The slant range at which it ends, m.
    pub(super) range: f32,
    /// For each side, the mean level of each part of the range, in factors of two.
    pub(super) segments: [Option<[f32; SEGMENTS]>; 2],
}

impl PingSummary {
    /// Of a row whose sonar was `depth` metres below the surface.
    pub fn of(row: &Row, depth: Option<f64>, conditioning: &Conditioning) -> Self {
        let envelopes: Vec<_> = row.echoes.iter().map(Envelope::of).collect();
        let depth = depth.filter(|depth| *depth > 0.0 && *depth < DEEPEST);
        let recorded_altitude = row.recorded_altitude.filter(|altitude| *altitude >= conditioning.blanking);
        let hints = Hints { recorded_altitude, depth, blanking: conditioning.blanking };
        let usable = || row.echoes.iter().zip(&envelopes).filter(|(echo, _)| !echo.rejected);
        Self {
            index: row.index,
            time: row.time,
            recorded: recorded_altitude.map(|altitude| altitude.min(DEEPEST) as f32),
            depth: depth.map(|depth| depth as f32),
            edges: if conditioning.track {
                Edges::of(&row.echoes, &envelopes, hints)
            } else {
                Edges::default()
            },
            range: usable().next().map_or(0.0, |(echo, _)| echo.range() as f32),
            segments: Side::BOTH.map(|side| usable().find(|(echo, _)| echo.side == side)?.1.segments()),
        }
    }

    /// When it was sent.
    pub fn time(&self) -> Time {
        self.time
    }
}

/// What a [`LineProfile`] holds for one ping.
#[derive(Clone, Copy, Debug)]
struct Entry {
    index: u32,
    altitude: f32,
    source: AltitudeSource,
    /// Its gain over the usual one of the line, in factors of two.
    gain: f32,
}

/// The altitude and the gain of every ping of one band of one sonar in one line.
#[derive(Clone, Debug, Default)]
pub struct LineProfile(Vec<Entry>);

impl LineProfile {
    /// From the summaries of all its pings, in order.
    pub fn new(pings: &[PingSummary], conditioning: &Conditioning) -> Self {
        let bottom = bottom_track::follow(pings, conditioning);
        let altitudes: Vec<_> = bottom.iter().map(|pick| pick.map_or(0.0, |pick| pick.altitude)).collect();
        let gains = if conditioning.follow_gain {
            gain_steps::follow(pings, &altitudes)
        } else {
            vec![0.0; pings.len()]
        };
        let entries = pings.iter().zip(bottom).zip(gains).map(|((ping, pick), gain)| Entry {
            index: ping.index as u32,
            altitude: pick.map_or(conditioning.default_altitude as f32, |pick| pick.altitude),
            source: pick.map_or(AltitudeSource::Assumed, |pick| pick.source),
            gain,
        });
        Self(entries.collect())
    }

    /// Gives a row that has its placement its altitude, and undoes the changes of gain before it.
    pub fn apply(&self, row: &mut Row) {
        let Ok(at) = self.0.binary_search_by_key(&(row.index as u32), |entry| entry.index) else { return };
        let Entry { altitude, source, gain, .. } = self.0[at];
        row.altitude_source = source;
        row.altitude = altitude.into();
        if source == AltitudeSource::Recorded {
            // The file's own number has more digits. It is vertical, and the fan pitches with the sonar.
            let own = row.recorded_altitude.filter(|own| *own as f32 == altitude).unwrap_or(row.altitude);
            let pitch = row.placement.as_ref().map_or(0.0, |placement| placement.pitch);
            row.altitude = (own / pitch.cos().abs()).min(DEEPEST);
        }
        row.echoes.iter_mut().for_each(|echo| echo.destripe = exp2(-gain));
    }
}
