//! The installation, the settings and the profiles.

use swathe_wire::{List, Rest, Str, group, record};

record! {
    /// The installation when logging began.
    pub struct InstallationStart<'a> {
        /// The serial number of the second head.
        second_serial_number: u16,
        /// `KEY=value` pairs between commas.
        parameters: Str<'a> = Rest,
    }
}

record! {
    /// The installation when logging ended.
    pub struct InstallationStop<'a> {
        /// The serial number of the second head.
        second_serial_number: u16,
        /// `KEY=value` pairs between commas.
        parameters: Str<'a> = Rest,
    }
}

record! {
    /// The operator's settings.
    pub struct Runtime<'a> {
        /// Status of the operator station.
        station_status: u8,
        /// Status of the processing unit.
        processor_status: u8,
        /// Status of the beamformer.
        beamformer_status: u8,
        /// Status of the head or transceiver.
        head_status: u8,
        /// Depth mode, pulse form and dual swath, coded by model.
        mode: u8,
        /// The filters in use.
        filters: u8,
        /// The least depth that is searched, m.
        min_depth: u16,
        /// The greatest, m.
        max_depth: u16,
        /// Absorption, 0.01 dB/km.
        absorption: u16,
        /// Length of the pulse, µs.
        pulse_length: u16,
        /// Width of the transmit beam, 0.1°.
        transmit_width: u16,
        /// Transmit power against the maximum, dB.
        power: i8,
        /// Width of a receive beam, 0.1°.
        receive_width: u8,
        /// Bandwidth of the receiver, 50 Hz.
        receive_bandwidth: u8,
        /// The receiver's fixed gain in dB, or more of the mode.
        gain_or_mode: u8,
        /// Where the gain law crosses over from normal to oblique incidence, degrees.
        crossover_angle: u8,
        /// Where the speed of sound at the transducer comes from.
        sound_speed_source: u8,
        /// The widest swath to port, m.
        port_width: u16,
        /// How the beams are spaced.
        beam_spacing: u8,
        /// The widest angle to port, degrees.
        port_coverage: u8,
        /// Stabilisation against yaw and pitch.
        stabilisation: u8,
        /// The widest angle to starboard, degrees.
        starboard_coverage: Option<u8>,
        /// The widest swath to starboard, m.
        starboard_width: Option<u16>,
        /// Tilt of the transmit fan, 0.1°.
        tilt: Option<i16>,
        /// More filters.
        more_filters: Option<u8>,
    }
}

group! {
    /// One point of a [`Profile`].
    pub struct ProfilePoint {
        /// Below the surface, in steps of the resolution.
        depth: u32,
        /// Speed of sound, dm/s.
        speed: u32,
    }
}

record! {
    /// The profile that the sonar uses from here on.
    pub struct Profile<'a> {
        /// When the cast was made: the year, month and day, as the digits of one number.
        date: u32,
        /// Time since midnight, s.
        seconds: u32,
        /// Number of points.
        point_count: u16,
        /// Size of a step of depth, cm.
        resolution: u16,
        /// The points.
        points: List<'a, ProfilePoint> = point_count,
    }
}

group! {
    /// One point of an [`OldProfile`].
    pub struct OldProfilePoint {
        /// Below the surface, in steps of the resolution.
        depth: u16,
        /// Speed of sound, dm/s.
        speed: u16,
    }
}

record! {
    /// The same in half the bytes.
    pub struct OldProfile<'a> {
        /// When the cast was made: the year, month and day, as the digits of one number.
        date: u32,
        /// Time since midnight, s.
        seconds: u32,
        /// Number of points.
        point_count: u16,
        /// Size of a step of depth, cm.
        resolution: u16,
        /// The points.
        points: List<'a, OldProfilePoint> = point_count,
    }
}
