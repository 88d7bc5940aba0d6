//! One ping of one band, ready to be drawn.

use swathe_model::{PingId, Time, Trace};

use super::{Conditioning, Echo, Placement, Side};
use crate::geodesy::Place;
use crate::platform::Missing;

/// Where the altitude of a row comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AltitudeSource {
    /// The file.
    Recorded,
    /// The bottom track, which follows the first return of the seabed along the line.
    Tracked,
    /// The seabed around an obstacle, which the recorded altitude may be measured to.
    Bridged,
    /// The edits file.
    Edited,
    /// Nothing gave one.
    Assumed,
}

/// One ping of one band.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The place of its ping in the file.
    pub index: usize,
    /// Which ping it is.
    pub id: PingId,
    /// When it was sent.
    pub time: Time,
    /// Its band.
    pub band: u8,
    /// Its beams: port before starboard, and aft before forward. A side may be lacking.
    pub echoes: Vec<Echo>,
    /// The slant range at which the seabed begins, m.
    pub altitude: f64,
    /// Where that comes from.
    pub altitude_source: AltitudeSource,
    /// The altitude in the file, unless that is withheld, m.
    pub recorded_altitude: Option<f64>,
    /// Where the sonar was and how it pointed, or what is lacking to say so.
    pub placement: Result<Placement, Missing>,
    /// The usual time from one ping to the next around it, s.
    pub interval: f64,
    /// Its time does not fit those of its neighbours, so it has no placement.
    pub bad_time: bool,
    /// It counts the side-scan pings from wherever decoding began.
    pub(super) ordinal: usize,
}

impl Row {
    /// Takes the samples of the `traces` of one band of the ping at `index` in its file, and leaves them buffers
    /// from `spare`. The row has no altitude or placement yet. There is none if the traces are empty.
    pub fn take<'a>(
        index: usize,
        traces: impl Iterator<Item = &'a mut Trace>,
        recorded_altitude: Option<f64>,
        conditioning: &Conditioning,
        spare: &mut Vec<Vec<f32>>,
    ) -> Option<Self> {
        let mut echoes = Vec::with_capacity(2);
        let mut about = None;
        for trace in traces.filter(|trace| !trace.samples.is_empty()) {
            about.get_or_insert((trace.ping.id, trace.ping.time, trace.channel.band));
            echoes.push(Echo::take(trace, conditioning, spare.pop().unwrap_or_default()));
        }
        let (id, time, band) = about?;
        echoes.sort_by(|a, b| a.side.cmp(&b.side).then(a.forward.total_cmp(&b.forward)));
        Some(Self {
            index,
            id,
            time,
            band,
            echoes,
            altitude: 0.0,
            altitude_source: AltitudeSource::Assumed,
            recorded_altitude: recorded_altitude.filter(|altitude| *altitude > 0.0 && altitude.is_finite()),
            placement: Err(Missing::Position),
            interval: 0.0,
            bad_time: false,
            ordinal: 0,
        })
    }

    /// A copy with the middle beam of each side alone, averaged down to at most `samples`.
    pub fn thinned(&self, samples: usize) -> Self {
        let echoes = Side::BOTH.into_iter().filter_map(|side| self.echo(side));
        Self { echoes: echoes.map(|echo| echo.thinned(samples)).collect(), ..*self }
    }

    /// The middle beam of one side.
    pub fn echo(&self, side: Side) -> Option<&Echo> {
        let beams = self.echoes.iter().filter(|echo| echo.side == side);
        beams.clone().nth(beams.count() / 2)
    }

    /// How far ahead of the sonar the fan meets the seabed, m. A bow that points up throws it forward.
    pub(super) fn lead(&self, placement: &Placement) -> f64 {
        self.altitude * placement.pitch.sin()
    }

    /// The place on the seabed that is `across` metres to starboard in this row, as the mosaic has it.
    pub fn place_across(&self, across: f64) -> Option<Place> {
        let placement = self.placement.as_ref().ok()?;
        let [north, east] = placement.offset(self.lead(placement), across);
        Some(placement.tangent.place(north, east))
    }

    /// The place on the seabed of the sample at `range` on one side. The water column is at the nadir.
    pub fn place(&self, side: Side, range: f64) -> Option<Place> {
        let echo = self.echo(side).or(self.echoes.first())?;
        self.place_across(side.sign() * echo.ground(range, self.altitude))
    }

    /// How far `place` is ahead of this row's line on the seabed, and to starboard along it, m.
    pub fn locate(&self, place: Place) -> Option<[f64; 2]> {
        let placement = self.placement.as_ref().ok()?;
        let [north, east] = placement.tangent.offset(place);
        let (sin, cos) = placement.heading.sin_cos();
        Some([north * cos + east * sin - self.lead(placement), east * cos - north * sin])
    }
}
