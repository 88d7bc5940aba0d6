//! Pings, and what their flags mean.

use swathe_wire::{Be, Field, If, Reserved, group, record};

use super::{LonLat, Stamp, SubrecordKind, Subrecords, Tilt};

/// The bits of a ping's flags.
pub(crate) mod ping_flags {
    /// No sounding of the ping is to be used.
    pub const IGNORE: u16 = 1;
    /// The corrector from GNSS heights was added to the depths, and not that of the tide.
    pub const GNSS_CONTROL: u16 = 1 << 13;
}

/// The bits of a beam's flag.
pub(crate) mod beam_flags {
    use swathe_model::Edit;

    /// The beam is not to be used. With no other bit, it detected nothing.
    pub const IGNORE: u8 = 1;
    /// The sounding was selected: as a least depth, a feature or a designated sounding.
    pub const SELECTED: u8 = 1 << 1;
    /// With `IGNORE`: a person rejected it.
    pub const BY_HAND: u8 = 1 << 2;
    /// With `IGNORE`: a filter rejected it.
    pub const BY_FILTER: u8 = 1 << 3;
    /// With `SELECTED`: it is the least depth of a feature for the chart, which a surface must honour.
    pub const FEATURE: u8 = 1 << 5;
    /// With `SELECTED`: a surface must honour it, though it is no feature.
    pub const DESIGNATED: u8 = 1 << 7;

    /// What a person decided about a beam with `flag`.
    pub fn edit(flag: u8) -> Edit {
        match flag & (IGNORE | SELECTED) {
            0 => Edit::None,
            SELECTED if flag & (FEATURE | DESIGNATED) != 0 => Edit::Designated,
            SELECTED => Edit::None,
            _ if flag & BY_HAND != 0 => Edit::Rejected,
            _ => Edit::None,
        }
    }
}

/// The length of a ping's header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PingLayout {
    /// 42 bytes, before version 3.
    Short,
    /// 56 bytes, with a [`VerticalControl`].
    Long,
}

impl PingLayout {
    /// The layout of a ping whose file has lost its header. Behind the short header comes the type of an array
    /// or of the scale factors, and no height on Earth starts with such a byte.
    #[inline]
    pub(crate) fn of(body: &[u8]) -> Self {
        let next = body.get(const { SwathPing::SHAPE.size() }).map(|&byte| SubrecordKind(byte));
        let short = next.is_none_or(|kind| kind.is_array() || kind == SubrecordKind::SCALE_FACTORS);
        if short { Self::Short } else { Self::Long }
    }
}

group! {
    /// What refers a ping to the ellipsoid.
    pub struct VerticalControl {
        /// The reference point above the ellipsoid, mm; 9999.99 m for none.
        height: Be<i32>,
        /// The vertical datum above the ellipsoid, mm; 9999.99 m for none.
        separation: Be<i32>,
        /// What was added to the depths in place of the tide corrector if bit 13 of the flags is set, mm.
        gnss_tide_corrector: Be<i32>,
        /// Spare.
        reserved: Reserved<2>,
    }
}

record! {
    /// The soundings of one ping, in arrays of one value for each beam.
    pub struct SwathPing<'a>(layout: PingLayout) {
        /// When it was sent.
        time: Stamp,
        /// Where the distances across and along start.
        position: LonLat,
        /// Number of beams.
        beams: Be<u16>,
        /// The beam nearest to the keel, from 0.
        centre_beam: Be<u16>,
        /// Bit 0 rejects the ping, and bits 1 to 11 say why. Bits 12 to 15 say what was applied.
        flags: Be<u16>,
        /// Spare.
        reserved: Reserved<2>,
        /// What was added to the depths for the tide, cm; 99.99 m for none.
        tide_corrector: Be<i16>,
        /// What was added to the depths for the draft or the depth of the vehicle, cm; 99.99 m for none.
        depth_corrector: Be<i32>,
        /// Clockwise from true north, 0.01 degree; 361 degrees for none.
        heading: Be<u16>,
        /// Pitch, roll and heave.
        tilt: Tilt,
        /// Course, 0.01 degree; 361 degrees for none.
        course: Be<u16>,
        /// Speed, 0.01 knot; 99 knots for none.
        speed: Be<u16>,
        /// From version 3.
        vertical: Option<VerticalControl> = If(layout == PingLayout::Long),
        /// Scale factors, arrays, and the sensor's own data.
        subrecords: Subrecords<'a>,
    }
}

record! {
    /// One depth below the vessel, in a form that pings of one beam have replaced.
    pub struct SingleBeamPing<'a> {
        /// When it was sent.
        time: Stamp,
        /// Where.
        position: LonLat,
        /// What was added to the depth for the tide, cm; 99.99 m for none.
        tide_corrector: Be<i16>,
        /// What was added to the depth for the draft, cm; 99.99 m for none.
        depth_corrector: Be<i32>,
        /// Clockwise from true north, 0.01 degree; 361 degrees for none.
        heading: Be<u16>,
        /// Pitch, roll and heave.
        tilt: Tilt,
        /// Depth, cm; 0 for none.
        depth: Be<i32>,
        /// Correction for the speed of sound, cm; 99.99 m for none.
        sound_speed_correction: Be<i16>,
        /// The kind of positioning system.
        positioning_system: Be<u16>,
        /// The sensor's own data.
        subrecords: Subrecords<'a>,
    }
}
