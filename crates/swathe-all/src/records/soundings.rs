//! Raw ranges and angles, and the soundings that the sonar made of them.

use swathe_wire::{List, Reserved, flags, group, record};

flags! {
    /// How the seabed was found in a beam.
    pub struct DetectionInfo(u8) {
        METHOD = 0x0f "amplitude (0) or phase (1), or why it is invalid",
        COMPENSATED = 0x10 "reflectivity corrected for the angle",
        INVALID = 0x80 "invalid",
    }
}

group! {
    /// One pulse of a [`RangeAndAngle`].
    pub struct TransmitSector {
        /// Against the transmit array, positive forward, 0.01°.
        tilt: i16,
        /// Range of focus, 0.1 m; 0 for none.
        focus: u16,
        /// Length of the pulse, s.
        pulse_length: f32,
        /// Time since the first pulse of the ping, s.
        delay: f32,
        /// Centre frequency, Hz.
        frequency: f32,
        /// Mean absorption, 0.01 dB/km.
        absorption: u16,
        /// 0 for a tone, 1 for a sweep up, 2 for a sweep down.
        waveform: u8,
        /// The number of the sector, or of the sub-array that sent it.
        number: u8,
        /// Bandwidth, Hz.
        bandwidth: f32,
    }
}

group! {
    /// One beam of a [`RangeAndAngle`].
    pub struct RawBeam {
        /// Against the receive array, positive to port, 0.01°.
        angle: i16,
        /// The place of its sector in the list.
        sector: u8,
        /// How the seabed was found.
        detection: DetectionInfo,
        /// Length of the detection window, samples.
        window: u16,
        /// Scaled standard deviation of the range.
        quality: u8,
        /// The correction for Doppler shift that was applied.
        doppler: i8,
        /// Two-way time since its sector was sent, s.
        travel_time: f32,
        /// Backscatter strength, 0.1 dB.
        reflectivity: i16,
        /// Negative if real-time cleaning rejected it.
        cleaning: i8,
        /// Spare.
        spare: Reserved<1>,
    }
}

record! {
    /// The travel times and angles of one swath of one head.
    pub struct RangeAndAngle<'a> {
        /// At the transducer, dm/s.
        sound_speed: u16,
        /// Number of sectors.
        sector_count: u16,
        /// Number of beams.
        beam_count: u16,
        /// How many of them are valid.
        valid_beams: u16,
        /// Samples a second.
        sample_rate: f32,
        /// Scale of the corrections for Doppler shift.
        doppler_scale: u32,
        /// The sectors.
        sectors: List<'a, TransmitSector> = sector_count,
        /// The beams.
        beams: List<'a, RawBeam> = beam_count,
    }
}

group! {
    /// One beam of an [`Xyz`].
    pub struct XyzBeam {
        /// Below the transmit array, m.
        depth: f32,
        /// To starboard of the active antenna, m.
        across: f32,
        /// Forward of it, m.
        along: f32,
        /// Length of the detection window, samples.
        window: u16,
        /// Scaled standard deviation of the range.
        quality: u8,
        /// What refraction adds to the angle of incidence, 0.1°.
        incidence_adjustment: i8,
        /// How the seabed was found.
        detection: DetectionInfo,
        /// Negative if real-time cleaning rejected it.
        cleaning: i8,
        /// Backscatter strength, 0.1 dB.
        reflectivity: i16,
    }
}

record! {
    /// The sonar's own soundings for one swath of one head.
    pub struct Xyz<'a> {
        /// Of the vessel, 0.01°.
        heading: u16,
        /// At the transducer, dm/s.
        sound_speed: u16,
        /// Of the transmit array below the water line, m.
        transducer_depth: f32,
        /// Number of beams.
        beam_count: u16,
        /// How many of them are valid.
        valid_beams: u16,
        /// Samples a second.
        sample_rate: f32,
        /// The step of a scanning sonar.
        scanning: u8,
        /// Spare.
        spare: Reserved<3>,
        /// The beams.
        beams: List<'a, XyzBeam> = beam_count,
    }
}

group! {
    /// One pulse of an [`OldRangeAndAngle`].
    pub struct OldTransmitSector {
        /// Against the transmit array, positive forward, 0.01°.
        tilt: i16,
        /// Range of focus, 0.1 m; 0 for none.
        focus: u16,
        /// Length of the pulse, µs.
        pulse_length: u32,
        /// Time since the first pulse of the ping, µs.
        delay: u32,
        /// Centre frequency, Hz.
        frequency: u32,
        /// Bandwidth, 10 Hz.
        bandwidth: u16,
        /// 0 for a tone, 1 for a sweep.
        waveform: u8,
        /// The number of the sector.
        number: u8,
    }
}

group! {
    /// One valid beam of an [`OldRangeAndAngle`].
    pub struct OldRawBeam {
        /// Against the receive array, positive to port, 0.01°.
        angle: i16,
        /// Two-way time since its sector was sent, quarters of a sample.
        range: u16,
        /// The place of its sector in the list.
        sector: u8,
        /// Backscatter strength, 0.5 dB.
        reflectivity: i8,
        /// The sonar's quality factor.
        quality: u8,
        /// Length of the detection window, samples.
        window: u8,
        /// The beam's number, from 0.
        number: i16,
        /// Spare.
        spare: Reserved<2>,
    }
}

record! {
    /// The travel times and angles of one ping of an older sonar.
    pub struct OldRangeAndAngle<'a> {
        /// Number of sectors.
        sector_count: u16,
        /// Number of valid beams.
        beam_count: u16,
        /// Sample rate, 0.01 Hz.
        sample_rate: u32,
        /// Depth of a vehicle, cm.
        vehicle_depth: i32,
        /// At the transducer, dm/s.
        sound_speed: u16,
        /// How many beams the sonar forms.
        max_beams: u16,
        /// Spare.
        spare: Reserved<4>,
        /// The sectors.
        sectors: List<'a, OldTransmitSector> = sector_count,
        /// The beams.
        beams: List<'a, OldRawBeam> = beam_count,
    }
}

group! {
    /// One valid beam of a [`Depth`].
    pub struct DepthBeam {
        /// Below the transmit array, in vertical steps. It is unsigned for an EM 120 or EM 300.
        depth: i16,
        /// To starboard of the active antenna, in horizontal steps.
        across: i16,
        /// Forward of it, in horizontal steps.
        along: i16,
        /// Below the horizontal, 0.01°.
        depression: i16,
        /// Clockwise from the heading, 0.01°.
        azimuth: u16,
        /// Two-way time, quarters of a sample.
        range: u16,
        /// The sonar's quality factor.
        quality: u8,
        /// Length of the detection window, 4 samples.
        window: u8,
        /// Backscatter strength, 0.5 dB.
        reflectivity: i8,
        /// The beam's number, from 1.
        number: u8,
    }
}

record! {
    /// An older sonar's own soundings for one ping.
    pub struct Depth<'a> {
        /// Of the vessel, 0.01°.
        heading: u16,
        /// At the transducer, dm/s.
        sound_speed: u16,
        /// Of the transmit array below the water line, cm, modulo 65,536.
        transducer_depth: u16,
        /// How many beams the sonar forms.
        max_beams: u8,
        /// Number of valid beams.
        beam_count: u8,
        /// Size of a vertical step, cm.
        vertical_step: u8,
        /// Size of a horizontal step, cm.
        horizontal_step: u8,
        /// Samples a second; for an EM 3000D, the difference in depth between its heads.
        sample_rate: u16,
        /// The beams.
        beams: List<'a, DepthBeam> = beam_count,
        /// How many times 65,536 cm to add to the depth of the transducer.
        depth_multiplier: i8,
    }
}
