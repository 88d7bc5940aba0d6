//! The bottom detections of multibeams.

use swathe_wire::{Array, Bytes, Later, List, Reserved, Strided, codes, flags, group, record};

use super::{PingKey, PulseEnvelope, PulseType, samples::IfWhole};

flags! {
    /// What the sonar has corrected travel times for.
    pub struct Compensation(u8) {
        LAYER = 0x01 "layer",
        TRANSMITTER_OFFSET = 0x02 "offset between the arrays",
    }
}

record! {
    /// A travel time for each beam, as older sonars and BlueView give them. The angles are in the beam geometry.
    pub struct Bathymetry<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of beams.
        count: u32,
        /// Corrections that have been made.
        compensation: Compensation,
        /// 0 if the speed of sound was measured, 1 if it was typed in.
        manual_velocity: u8,
        /// Speed of sound at the sonar, m/s.
        sound_velocity: f32,
        /// Two-way travel times, s.
        travel_time: Array<'a, f32> = count,
        /// Bit 0: bright enough; 1: in line with its neighbours; 2: found by amplitude; 3: found by phase;
        /// 5: failed PDS's nadir filter.
        quality: Array<'a, u8> = count,
        /// Amplitudes, not calibrated.
        intensity: Array<'a, f32> = count,
        /// Two-way times at which the gates open, s.
        gate_start: Option<Array<'a, f32>> = Later(IfWhole(count)),
        /// Two-way times at which they close, s.
        gate_end: Option<Array<'a, f32>> = Later(IfWhole(count)),
    }
}

codes! {
    /// A method of bottom detection.
    pub struct DetectionAlgorithm(u8) {
        G1_SIMPLE = 0 "G1 simple",
        G1_BLEND = 1 "G1 blend filter",
        G2 = 2 "G2",
        G3 = 3 "G3",
        IF1 = 4 "IF1",
        PS1 = 5 "PS1",
        HS1 = 6 "HS1",
        HS2 = 7 "HS2",
    }
}

flags! {
    /// What the detections of a ping come with.
    pub struct DetectionSetFlags(u32) {
        UNCERTAINTY = 0x0f "uncertainty method (1 Hare, 2 Ifremer)",
        MULTI_DETECT = 0x10 "multi-detect",
        PULSE_CORRELATED = 0x20 "pulse correlated",
        SNIPPET_FLAGS = 0x40 "snippet flags are filled in",
        CLIPPING_FLAGS = 0x80 "clipping flags are filled in",
    }
}

flags! {
    /// How a detection was made.
    pub struct DetectionFlags(u32) {
        AMPLITUDE = 0x0001 "by amplitude",
        PHASE = 0x0002 "by phase",
        QUALITY_TYPE = 0x01fc "type of the quality word",
        PRIORITY = 0x1e00 "priority in its beam",
        BETWEEN_BEAMS = 0x2000 "by interferometry between beams",
        NO_SNIPPET = 0x4000 "has no snippet",
        CLIPPED = 0x8000 "clipped",
    }
}

flags! {
    /// The checks that a detection passed, where its quality word is of type 1.
    pub struct DetectionQuality(u32) {
        BRIGHT = 0x01 "brightness",
        COLLINEAR = 0x02 "collinearity",
    }
}

group! {
    /// What every raw detection has.
    pub struct Echo {
        /// Two-way travel time, in samples.
        sample: f32,
        /// Receive angle from the array's normal, positive to starboard, rad.
        angle: f32,
        /// How it was made.
        flags: DetectionFlags,
        /// The checks that it passed.
        quality: DetectionQuality,
        /// Its uncertainty, as a fraction of the travel time.
        uncertainty: f32,
    }
}

group! {
    /// One detection, of 22, 26, 30 or 34 bytes.
    pub struct RawDetection {
        /// Beam number.
        beam: u16,
        /// Its time, angle and quality.
        echo: Echo,
        /// Amplitude.
        intensity: Option<f32>,
        /// The sample at which the gate opens.
        gate_start: Option<f32>,
        /// The sample at which it closes.
        gate_end: Option<f32>,
    }
}

record! {
    /// The travel times and angles of one ping, with no correction made.
    pub struct RawDetections<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of detections.
        count: u32,
        /// Bytes in each.
        stride: u32,
        /// How they were found.
        algorithm: DetectionAlgorithm,
        /// What they come with.
        flags: DetectionSetFlags,
        /// Samples a second.
        sample_rate: f32,
        /// Steering of the transmit beam, positive forward, rad.
        transmit_angle: f32,
        /// The roll that the gates were turned by, rad.
        applied_roll: f32,
        reserved: Reserved<60>,
        /// The detections.
        detections: List<'a, RawDetection> = Strided(count, stride),
    }
}

group! {
    /// One sector of a transmission.
    pub struct Segment {
        /// The number that detections know it by.
        number: u16,
        /// Steering along the track, positive forward, rad.
        along: f32,
        /// Steering across the track, rad.
        across: f32,
        /// Its delay after the first sector, s.
        delay: f32,
        /// Frequency, Hz.
        frequency: f32,
        /// Kind of pulse in bits 0 to 7, where 11 to 14 are Barker codes. Bit 8: parametric; 10: pilot pulse.
        pulse_type: PulseType,
        /// Width of the sweep, Hz.
        pulse_bandwidth: f32,
        /// Length of the pulse, s.
        pulse_length: f32,
        /// Width of the transmit beam across the track, rad.
        width_across: f32,
        /// Its width along the track, rad.
        width_along: f32,
        /// Envelope of the pulse. In this record 0 is rectangular and 3 is "Deconv", not Hann.
        pulse_envelope: PulseEnvelope,
        /// The envelope's parameter.
        envelope_parameter: f32,
        /// Relative source level, percent.
        source_level: f32,
        /// Width of a receive beam, rad.
        receive_width: f32,
        /// How its detections were found.
        algorithm: DetectionAlgorithm,
        /// What they come with.
        flags: DetectionSetFlags,
        /// Samples a second.
        sample_rate: f32,
        /// The time-varied gain that was applied.
        tvg: u8,
        /// Bandwidth of the receiver, Hz.
        receiver_bandwidth: Option<f32>,
    }
}

group! {
    /// One detection of a segmented ping.
    pub struct SegmentedDetection {
        /// The beam of the water column that it was found in.
        beam: u16,
        /// The number of its segment.
        segment: u16,
        /// Its time, angle and quality.
        echo: Echo,
        /// Amplitude.
        intensity: Option<f32>,
        /// Ratio of signal to noise, dB.
        signal_to_noise: Option<f32>,
    }
}

record! {
    /// The travel times and angles of a ping that was sent in several sectors.
    pub struct SegmentedDetections<'a> {
        /// Bytes before the segments.
        header_size: u16,
        /// Number of segments.
        segment_count: u32,
        /// Bytes in each.
        segment_stride: u16,
        /// Number of detections.
        count: u32,
        /// Bytes in each.
        stride: u16,
        /// The ping.
        ping: PingKey,
        /// Speed of sound at the sonar, m/s.
        sound_velocity: f32,
        /// Samples from the first transmission to the start of recording.
        receive_delay: f32,
        /// What later versions have added to the header.
        extension: Bytes<'a> = header_size.saturating_sub(36),
        /// The segments.
        segments: List<'a, Segment> = Strided(segment_count, segment_stride),
        /// The detections.
        detections: List<'a, SegmentedDetection> = Strided(count, stride),
    }
}
