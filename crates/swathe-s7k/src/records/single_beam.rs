//! The pings of a single-beam sounder. Enumerators 1 and 2 are its channels.

use swathe_wire::{Array, List, Reserved, SampleType::F32, Samples, Strided, Text, flags, group, record};

use super::{Device, Interleaved, PulseEnvelope, PulseType, ReceiveFlags, samples::unsigned};
use crate::frame::Timestamp;

group! {
    /// The ping that a single-beam record belongs to.
    pub struct ChannelPing {
        /// Ping number; 0 in the answer to a request.
        number: u32,
        /// Place in a multi-ping sequence, from 0.
        sequence: u32,
    }
}

group! {
    /// A transducer and its beam.
    pub struct TransducerBeam {
        /// Its index in the sounder's configuration.
        index: u32,
        /// Width across the track, degrees.
        width_across: f32,
        /// Width along the track, degrees.
        width_along: f32,
    }
}

group! {
    /// What the user has added to the tracker's choices.
    pub struct Tweaks {
        /// To the absorption, dB/km.
        absorption: f32,
        /// A factor on the length of the pulse.
        pulse_length: f32,
        /// To the spreading, dB.
        spreading: f32,
        /// To the gain, dB.
        gain: f32,
        /// A factor on the range.
        range: f32,
        /// To the source level, dB.
        power: f32,
    }
}

record! {
    /// The settings of one channel in one ping.
    pub struct ChannelSettings<'a> {
        /// The ping.
        ping: ChannelPing,
        reserved_1: Reserved<4>,
        /// From the first sample until this was sent, µs.
        latency: u32,
        /// Centre frequency, Hz.
        frequency: f32,
        /// End frequency less start frequency, Hz.
        sweep: f32,
        /// Samples a second.
        sample_rate: f32,
        /// Bandwidth of the receiver, Hz.
        receiver_bandwidth: f32,
        /// Absorption, dB/km.
        absorption: f32,
        /// Spreading, dB.
        spreading: f32,
        /// Gain at the start, dB.
        gain: f32,
        /// Range, m.
        range: f32,
        reserved_2: Reserved<4>,
        /// Source level, dB re 1 µPa at 1 m; 0 for none.
        power: f32,
        /// Length of the pulse, s.
        pulse_length: f32,
        /// Kind of pulse.
        pulse_type: PulseType,
        /// Its envelope.
        pulse_envelope: PulseEnvelope,
        /// The envelope's parameter.
        envelope_parameter: f32,
        /// Pings in a multi-ping sequence.
        pings: u32,
        reserved_3: Reserved<4>,
        /// Most pings a second.
        max_ping_rate: f32,
        /// Time since the last ping, s.
        ping_period: f32,
        reserved_4: Reserved<4>,
        /// The transmitter.
        transmitter: TransducerBeam,
        /// The receiver.
        receiver: TransducerBeam,
        /// Draft with its index correction, m.
        corrected_draft: f32,
        /// The user's changes.
        tweaks: Option<Tweaks>,
        /// Least depth of the gate, m.
        gate_start: Option<f32>,
        /// Greatest depth of the gate, m.
        gate_end: Option<f32>,
        /// 0 for no gate, 1 for one at fixed depths.
        gate_mode: Option<u32>,
        /// Depth of the transducer's face, m.
        draft: Option<f32>,
        /// The correction from a bar check, m.
        index_correction: Option<f32>,
    }
}

record! {
    /// What one channel is achieving.
    pub struct ChannelStatus<'a> {
        /// Ping number.
        ping_number: u32,
        /// Pings a second, smoothed.
        ping_rate: f32,
        /// Processing.
        receive_flags: Option<ReceiveFlags>,
    }
}

group! {
    /// What places the samples of a channel.
    pub struct ChannelTiming {
        /// Mean speed of sound, m/s.
        sound_velocity: f32,
        /// Draft, which has not been applied, m.
        draft: f32,
        /// Samples a second.
        sample_rate: f32,
        /// Length of the pulse after compression, s.
        pulse_length: f32,
        /// Two-way time of the first sample, s.
        start: f32,
    }
}

record! {
    /// The echo strength of one channel against time.
    pub struct Echogram<'a> {
        /// The ping.
        ping: ChannelPing,
        /// What places the samples.
        timing: ChannelTiming,
        /// Bits in a sample: 8, 16 or 32.
        bits: u32,
        /// The greatest value that a sample can have.
        full_scale: u32,
        /// Number of samples.
        count: u32,
        /// The samples.
        samples: Samples<'a> = unsigned(bits, 8, count),
    }
}

record! {
    /// The complex samples of one channel.
    pub struct ChannelIq<'a> {
        /// The ping.
        ping: ChannelPing,
        /// What places the samples.
        timing: ChannelTiming,
        /// Bits in a sample: 64.
        bits: u32,
        /// The greatest value that a sample can have.
        full_scale: f32,
        /// Number of samples.
        count: u32,
        reserved: Reserved<80>,
        /// The samples.
        samples: Interleaved<'a> = ([None, None, Some(F32), Some(F32)], count),
    }
}

record! {
    /// The samples of one channel that overloaded the receiver.
    pub struct Clipping<'a> {
        /// The ping.
        ping: ChannelPing,
        /// Number of words.
        count: u32,
        reserved: Reserved<80>,
        /// A bit for each sample, from the lowest of the first word.
        clipped: Array<'a, u32> = count,
    }
}

flags! {
    /// How likely an echo is to be the seabed.
    pub struct EchoClass(u32) {
        LIKELIHOOD = 0x03 "likelihood (0 unlikely, 1 probable, 3 most likely)",
        BEST = 0x04 "the best of its ping",
    }
}

group! {
    /// One echo of a single-beam ping.
    pub struct ChannelDetection {
        /// The method that found it.
        method: u32,
        /// Range from the transducer's face, m.
        range: f32,
        /// Mean of the heave at transmission and at reception, which has not been applied, m.
        heave: f32,
        /// Level at the transducer, dB re 1 µPa.
        amplitude: f32,
        /// Ratio of signal to noise, dB.
        signal_to_noise: f32,
        /// Level against that of an average seabed, dB.
        confidence: f32,
        /// Agreement with earlier pings.
        collinearity: f32,
        /// How likely it is to be the seabed.
        class: EchoClass,
    }
}

record! {
    /// The echoes of one channel in one ping, with no correction made.
    pub struct ChannelDetections<'a> {
        /// The ping.
        ping: ChannelPing,
        /// Number of detections.
        count: u32,
        /// Bytes in each.
        stride: u32,
        /// The mean speed of sound behind the ranges, m/s.
        sound_velocity: f32,
        /// Samples a second.
        sample_rate: f32,
        reserved: Reserved<16>,
        /// Draft, which has not been applied, m.
        draft: f32,
        /// The detections.
        detections: List<'a, ChannelDetection> = Strided(count, stride),
    }
}

record! {
    /// The depth on one channel, with draft and heave applied.
    pub struct DepthReading<'a> {
        /// In metres.
        metres: f32,
        /// In feet.
        feet: f32,
    }
}

flags! {
    /// The fields of an annotation that are filled in.
    pub struct AnnotationFields(u32) {
        TEXT = 0x0001 "text",
        DEPTH = 0x0002 "depth",
        LATITUDE = 0x0004 "latitude",
        LONGITUDE = 0x0008 "longitude",
        HEIGHT = 0x0010 "height",
        HEAVE = 0x0020 "heave",
        TIME = 0x1000 "time",
        PING = 0x2000 "ping number",
    }
}

record! {
    /// A note on a ping or an instant.
    pub struct Annotation<'a> {
        /// The program that made it.
        author: Device,
        /// Its number.
        number: u32,
        /// Ping number.
        ping_number: u32,
        /// Its time.
        time: Timestamp,
        reserved: Reserved<2>,
        /// Latitude, rad.
        latitude: f64,
        /// Longitude, rad.
        longitude: f64,
        /// Height, m.
        height: f64,
        /// The fields that are filled in.
        valid: AnnotationFields,
        /// Depth with heave applied, m.
        depth: f32,
        /// Heave, m.
        heave: f32,
        /// Its text.
        text: Text<80>,
    }
}
