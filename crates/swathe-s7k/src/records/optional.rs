//! What recording software adds behind the body of a record.

use swathe_wire::{Bytes, Field, List, Record, Rest, Value, codes, group, record};

use super::Snippets;

group! {
    /// Where the vessel's reference point was at a transmission.
    pub struct PingPosition {
        /// Frequency, Hz.
        frequency: f32,
        /// Latitude, rad.
        latitude: f64,
        /// Longitude, rad.
        longitude: f64,
        /// Heading, rad.
        heading: f32,
    }
}

codes! {
    /// How depths were reduced to chart datum.
    pub struct HeightSource(u8) {
        NONE = 0 "not reduced",
        RTK = 1 "RTK",
        TIDE = 2 "tide",
    }
}

group! {
    /// A finished sounding.
    pub struct CorrectedSounding {
        /// Depth below chart datum, or below the water line if it is not reduced, m.
        depth: f32,
        /// Ahead of the reference point, m.
        along: f32,
        /// To starboard of it, m.
        across: f32,
        /// Angle from the vertical, rad.
        pointing_angle: f32,
        /// Azimuth, rad.
        azimuth: f32,
    }
}

record! {
    /// The soundings as PDS corrected them, one for each of the body's.
    pub struct CorrectedSoundings<'a> {
        /// Where the vessel was.
        position: PingPosition,
        /// How the depths were reduced.
        height_source: HeightSource,
        /// Tide, m.
        tide: f32,
        /// Roll at the transmission, rad.
        roll: f32,
        /// Pitch at the transmission, rad.
        pitch: f32,
        /// Heave at the transmission, m.
        heave: f32,
        /// Depth of the vehicle, m.
        vehicle_depth: f32,
        /// The soundings.
        soundings: List<'a, CorrectedSounding> = Rest,
    }
}

record! {
    /// Where a side-scan ping was.
    pub struct SideScanPosition<'a> {
        /// Where the vessel was.
        position: PingPosition,
        /// The height above the seabed to correct slant ranges with, m.
        nadir_depth: f32,
    }
}

group! {
    /// Where a beam met the seabed.
    pub struct Footprint {
        /// Ahead of the reference point, m.
        along: f32,
        /// To starboard of it, m.
        across: f32,
        /// The sample of the detection.
        centre_sample: u32,
    }
}

record! {
    /// Where the snippets of a ping lie.
    pub struct SnippetPositions<'a> {
        /// Where the vessel was.
        position: PingPosition,
        /// A place for each beam.
        footprints: List<'a, Footprint> = Rest,
    }
}

record! {
    /// Where a file's catalogue is; zeros if it was never written.
    pub struct CataloguePointer<'a> {
        /// Its size in bytes.
        size: u32,
        /// Its offset in the file.
        offset: u64,
    }
}

record! {
    /// How the clock was set.
    pub struct ClockDetails<'a> {
        /// Time of day as the digits HHMMSS.SS.
        utc_time: f64,
        /// The external time, ms since 1970.
        external_time: f64,
        /// Time T0, ms since 1970.
        t0: f64,
        /// Time T1, ms since 1970.
        t1: f64,
        /// Length of the pulse, ms.
        pulse_length: f64,
        /// The computer's clock against the external time, ms.
        difference: f64,
        /// State of the I/O module's synchronisation.
        status: u16,
    }
}

/// The optional data of a record. Their layout follows from the record's type.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum OptionalData<'a> {
    /// Of 7006, 7027 and 7047.
    Soundings(CorrectedSoundings<'a>),
    /// Of 7007 and 7057.
    SideScan(SideScanPosition<'a>),
    /// Of 7008, 7028 and 7058.
    Snippets(SnippetPositions<'a>),
    /// Of 7200.
    Catalogue(CataloguePointer<'a>),
    /// Of 7400.
    Clock(ClockDetails<'a>),
    /// Of any other type, or too short for the layout of theirs.
    Unknown(Bytes<'a>),
}

macro_rules! each {
    ($data:expr, $inner:ident => $result:expr) => {
        match $data {
            OptionalData::Soundings($inner) => $result,
            OptionalData::SideScan($inner) => $result,
            OptionalData::Snippets($inner) => $result,
            OptionalData::Catalogue($inner) => $result,
            OptionalData::Clock($inner) => $result,
            OptionalData::Unknown($inner) => $result,
        }
    };
}

impl<'a> OptionalData<'a> {
    /// Where they start in the `data` of a record of type `kind` whose frame puts them at `stated`.
    pub(crate) fn start(kind: u32, data: &[u8], stated: usize) -> Option<usize> {
        let stated_start = (1..=data.len()).contains(&stated).then_some(stated);
        if kind == 7028 {
            early_start(data).filter(|&start| start < stated).or(stated_start)
        } else {
            stated_start
        }
    }

    pub(crate) fn decode(kind: u32, bytes: &'a [u8]) -> Option<Self> {
        let known = match kind {
            _ if bytes.is_empty() => return None,
            7006 | 7027 | 7047 => Record::decode(bytes).map(Self::Soundings).ok(),
            7007 | 7057 => Record::decode(bytes).map(Self::SideScan).ok(),
            7008 | 7028 | 7058 => Record::decode(bytes).map(Self::Snippets).ok(),
            7200 => Record::decode(bytes).map(Self::Catalogue).ok(),
            7400 => Record::decode(bytes).map(Self::Clock).ok(),
            _ => None,
        };
        known.or(Some(Self::Unknown(bytes.into())))
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        each!(self, data => data.encode(out))
    }

    pub(crate) fn value(&self) -> Value<'_> {
        each!(self, data => data.value())
    }
}

/// PDS states too late an offset for the optional data of snippets. They follow the samples and have a
/// footprint for each snippet, which bears out where they start.
fn early_start(data: &[u8]) -> Option<usize> {
    let snippets = Snippets::decode(data).ok()?;
    let size = PingPosition::SHAPE.size() + snippets.windows.len() * Footprint::SHAPE.size();
    (snippets.tail.len() == size).then(|| data.len() - size)
}
