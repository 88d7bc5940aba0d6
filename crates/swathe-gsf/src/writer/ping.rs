//! A ping with its arrays.

use std::io;

use swathe_model::{Pose, Time, make};
use swathe_wire::{Be, Field};

use super::bearing;
use crate::packet::append;
use crate::records::{
    BeamArray, LonLat, ScaleFactor, ScaleFactors, Stamp, Subrecord, SubrecordKind, Subrecords, SwathPing,
    Tilt, VerticalControl, beam_flags, ping_flags, units,
};

/// The most beams in a ping. The arrays that every ping has then fit [`ROOM_FOR_ARRAYS`].
const MOST_BEAMS: usize = 24_000;
/// What the arrays may take of the 512 KiB that libgsf allows a record, bytes.
const ROOM_FOR_ARRAYS: usize = 511 << 10;
/// The relative amplitude of a beam that has none, dB.
pub(crate) const NO_INTENSITY: f64 = -300.0;

/// Whether a beam is to be used, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BeamFlag(pub u8);

impl BeamFlag {
    /// It is good.
    pub const GOOD: Self = Self(0);
    /// It is good, and a surface must honour it.
    pub const DESIGNATED: Self = Self(beam_flags::SELECTED | beam_flags::DESIGNATED);
    /// It detected nothing.
    pub const EMPTY: Self = Self(beam_flags::IGNORE);
    /// A person rejected it.
    pub const REJECTED: Self = Self(beam_flags::IGNORE | beam_flags::BY_HAND);
    /// The sonar or a filter doubts it.
    pub const FILTERED: Self = Self(beam_flags::IGNORE | beam_flags::BY_FILTER);

    /// This flag with the further bits of `stored`, if those say the same in more detail.
    #[must_use]
    pub fn refined_by(self, stored: Self) -> Self {
        let meaning = |flag: Self| (flag.0 & beam_flags::IGNORE, beam_flags::edit(flag.0));
        if meaning(stored) == meaning(self) { stored } else { self }
    }
}

impl Default for BeamFlag {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// One beam of a ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Beam {
    /// Whether it is to be used.
    pub flag: BeamFlag,
    /// Ahead of the ping's position along its heading, m.
    pub along: f64,
    /// To starboard of it, m.
    pub across: f64,
    /// With draft, heave and tide applied, m.
    pub depth: f64,
    /// Two-way, s.
    pub travel_time: f64,
    /// The level direction in which it left the sonar: forward, starboard and down, of any length.
    pub direction: [f64; 3],
    /// Strength of the echo, dB.
    pub intensity: Option<f32>,
    /// Vertical uncertainty at 95%, m.
    pub vertical_uncertainty: f32,
    /// Horizontal uncertainty at 95%, m.
    pub horizontal_uncertainty: f32,
}

impl Beam {
    /// From straight down, degrees.
    fn take_off(&self) -> f64 {
        let [forward, starboard, down] = self.direction;
        forward.hypot(starboard).atan2(down).to_degrees()
    }

    /// Anticlockwise from starboard, degrees.
    fn azimuth(&self) -> f64 {
        let [forward, starboard, _] = self.direction;
        forward.atan2(starboard).to_degrees().rem_euclid(360.0)
    }
}

/// How far the water was above the datum of the depths, m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WaterLevel {
    /// By a tide.
    Tide(f64),
    /// By GNSS heights.
    Gnss {
        /// The water above the datum.
        level: f64,
        /// The datum above the ellipsoid.
        separation: Option<f64>,
    },
}

impl Default for WaterLevel {
    fn default() -> Self {
        Self::Tide(0.0)
    }
}

/// One ping.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ping {
    /// When it was sent.
    pub time: Time,
    /// Its geographic position and its motion. The depth is that of the transducer at rest.
    pub pose: Pose,
    /// The reference point above the ellipsoid, m.
    pub height: Option<f64>,
    /// What was taken off the depths.
    pub water_level: WaterLevel,
    /// The intensities are backscatter strengths.
    pub calibrated: bool,
    /// From port to starboard.
    pub beams: Vec<Beam>,
}

/// How one array is written.
struct Layout {
    scale: ScaleFactor,
    /// Bytes of one number.
    width: u8,
    value: fn(&Beam) -> f64,
}

impl Layout {
    fn new(array: SubrecordKind, width: u8, multiplier: u32, value: fn(&Beam) -> f64) -> Self {
        // Only these arrays have a choice of widths, and libgsf wants none stated for the others.
        let chosen = array.0 <= SubrecordKind::RELATIVE_AMPLITUDE.0 && array != SubrecordKind::BEAM_ANGLE;
        let storage = if chosen { width << 4 } else { 0 };
        Self { scale: make!(ScaleFactor { array, storage, multiplier: Be(multiplier) }), width, value }
    }

    fn offset(mut self, offset: f64) -> Self {
        self.scale.offset = Be(offset as i32);
        self
    }
}

impl Ping {
    /// Its arrays, the most needed first.
    fn layouts(&self) -> Vec<Layout> {
        use SubrecordKind as Kind;
        // Depths are unsigned, so those above the datum need an offset.
        let lift = -self.beams.iter().map(|beam| beam.depth).fold(0.0, f64::min).floor();
        let mut layouts = vec![
            Layout::new(Kind::DEPTH, 4, 1000, |beam| beam.depth).offset(lift),
            Layout::new(Kind::ACROSS, 4, 1000, |beam| beam.across),
            Layout::new(Kind::ALONG, 4, 1000, |beam| beam.along),
            Layout::new(Kind::TRAVEL_TIME, 4, 10_000_000, |beam| beam.travel_time),
            Layout::new(Kind::BEAM_ANGLE, 2, 200, Beam::take_off),
            Layout::new(Kind::BEAM_FLAGS, 1, 1, |beam| beam.flag.0.into()),
            Layout::new(Kind::FORWARD_ANGLE, 2, 100, Beam::azimuth),
        ];
        if self.beams.iter().any(|beam| beam.intensity.is_some()) {
            let level: fn(&Beam) -> f64 = |beam| beam.intensity.map_or(NO_INTENSITY, f64::from);
            layouts.push(match self.calibrated {
                true => Layout::new(Kind::CALIBRATED_AMPLITUDE, 2, 100, level),
                false => Layout::new(Kind::RELATIVE_AMPLITUDE, 2, 100, level).offset(-NO_INTENSITY),
            });
        }
        layouts.push(self.uncertainties(Kind::VERTICAL_ERROR, |beam| beam.vertical_uncertainty.into()));
        layouts.push(self.uncertainties(Kind::HORIZONTAL_ERROR, |beam| beam.horizontal_uncertainty.into()));
        let mut bytes = 0;
        layouts.retain(|layout| {
            bytes += usize::from(layout.width) * self.beams.len();
            bytes <= ROOM_FOR_ARRAYS
        });
        layouts
    }

    /// An array of 16-bit numbers, in the finest of mm, cm and dm that holds the greatest.
    fn uncertainties(&self, array: SubrecordKind, value: fn(&Beam) -> f64) -> Layout {
        let greatest = self.beams.iter().map(value).fold(0.0, f64::max);
        let holds = |&multiplier: &u32| greatest * f64::from(multiplier) <= u16::MAX.into();
        Layout::new(array, 2, [1000, 100].into_iter().find(holds).unwrap_or(10), value)
    }

    fn subrecords(&self) -> Subrecords<'static> {
        let layouts = self.layouts();
        let factors = layouts.iter().map(|layout| layout.scale.clone()).collect();
        let scales = make!(ScaleFactors { count: Be(layouts.len() as u32), factors });
        let mut parts = vec![Subrecord::new(SubrecordKind::SCALE_FACTORS, scales.to_vec())];
        for layout in &layouts {
            parts.push(BeamArray::store(&layout.scale, layout.width, self.beams.iter().map(layout.value)));
        }
        parts.push(Subrecord::new(SubrecordKind::NO_SENSOR, Vec::new()));
        Subrecords(parts)
    }

    /// Appends its record, unless it has no beams.
    pub fn append(&self, out: &mut Vec<u8>) -> io::Result<()> {
        let Self { pose, beams, time, .. } = self;
        if beams.len() > MOST_BEAMS || u32::try_from(time.unix_seconds()).is_err() {
            let limits = format!("GSF holds at most {MOST_BEAMS} beams a ping, from 1970 to 2105");
            let cause = format!("the ping of {time} has {} beams: {limits}", beams.len());
            return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
        }
        if beams.is_empty() {
            return Ok(());
        }
        let detected = beams.iter().enumerate().filter(|(_, beam)| beam.flag != BeamFlag::EMPTY);
        let centre = detected.min_by(|a, b| a.1.across.abs().total_cmp(&b.1.across.abs()));
        let (flags, tide, gnss_tide, separation) = match self.water_level {
            WaterLevel::Tide(level) => (0, level, 0.0, None),
            WaterLevel::Gnss { level, separation } => (ping_flags::GNSS_CONTROL, 0.0, level, separation),
        };
        let vertical = make!(VerticalControl {
            height: units::HEIGHT.store(self.height),
            separation: units::HEIGHT.store(separation),
            gnss_tide_corrector: units::HEIGHT.store(Some(-gnss_tide)),
        });
        let record = make!(SwathPing {
            time: Stamp::of(*time),
            position: LonLat::of(pose.position),
            beams: Be(beams.len() as u16),
            centre_beam: Be(centre.map_or(0, |(index, _)| index as u16)),
            flags: Be(flags),
            tide_corrector: units::CORRECTOR.store(Some(-tide)),
            depth_corrector: units::CORRECTOR.store(pose.depth.or(Some(0.0))),
            heading: bearing(pose.heading),
            tilt: Tilt::of(pose),
            course: bearing(pose.course),
            speed: units::SPEED.store(pose.speed),
            vertical: Some(vertical),
            subrecords: self.subrecords(),
            // libgsf looks at the last subrecord only if more bytes follow its prefix.
            tail: vec![0].into(),
        });
        append(record, out);
        Ok(())
    }
}
