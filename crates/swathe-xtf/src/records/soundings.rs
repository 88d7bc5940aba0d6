//! Soundings in the format's own layouts.

use swathe_wire::{List, Reserved, group, record};

use super::{Calendar, PING_HEADER_SIZE, PacketStart, PingHeader};

/// How many entries of `size` bytes the packet has room for behind its ping header.
fn room(start: &PacketStart, size: usize) -> u32 {
    start.length.saturating_sub(PING_HEADER_SIZE as u32) / size as u32
}

/// How many entries of `size` bytes the packet announces and has room for.
fn entries(start: &PacketStart, size: usize) -> u32 {
    room(start, size).min(start.channels.into())
}

group! {
    /// One finished sounding.
    pub struct XyzaBeam {
        /// North of the sonar, m.
        north: f64,
        /// East of the sonar, m.
        east: f64,
        /// Below the surface, m.
        depth: f32,
        /// Two-way travel time, s.
        travel_time: f64,
        /// Strength of the echo.
        amplitude: i16,
        /// The sonar's own quality.
        quality: u8,
    }
}

record! {
    /// Soundings as the recording software computed them.
    pub struct Xyza<'a> {
        /// Its type and length.
        start: PacketStart,
        /// The ping.
        ping: PingHeader,
        /// The soundings. Padding can add entries that are all zeros.
        beams: List<'a, XyzaBeam> = room(&start, 31),
    }
}

record! {
    /// One sounding of a single-beam sounder.
    pub struct SingleBeam<'a> {
        /// Its type and length, and the transducer.
        start: PacketStart,
        /// The recording computer's timer, ms.
        time_tag: u32,
        /// An identifier.
        id: i32,
        /// Speed of sound, m/s.
        sound_speed: f32,
        /// Strength of the echo.
        intensity: f32,
        /// The sounder's own quality.
        quality: i32,
        /// Two-way travel time, s.
        travel_time: f32,
        /// When it was sent.
        calendar: Calendar,
        /// Milliseconds.
        milliseconds: u16,
    }
}

group! {
    /// The sounding of one transducer among several.
    pub struct TransducerEntry {
        /// Its number.
        id: i32,
        /// Strength of the echo.
        intensity: f32,
        /// The sounder's own quality.
        quality: i32,
        /// Two-way travel time, s.
        travel_time: f32,
        /// How long after the ping's time it was sent, s.
        delay: f32,
        /// The transducer to starboard of the reference point, m.
        starboard: f32,
        /// The transducer forward of the reference point, m.
        forward: f32,
        /// Its vertical distance from the reference point, m.
        vertical: f32,
        reserved: Reserved<16>,
    }
}

record! {
    /// The soundings of a sweep system, which has a row of single-beam transducers.
    pub struct MultiTransducer<'a> {
        /// Its type and length, and the number of transducers.
        start: PacketStart,
        /// The ping.
        ping: PingHeader,
        /// The soundings.
        transducers: List<'a, TransducerEntry> = entries(&start, 48),
    }
}

group! {
    /// The detection of one beam.
    pub struct BeamEntry {
        /// Its number.
        id: i32,
        /// Strength of the echo.
        intensity: f64,
        /// The sonar's own quality.
        quality: i32,
        /// Two-way travel time, s.
        travel_time: f64,
        /// How long after the ping's time it was sent, s.
        delay: f64,
        /// Angle across the track, positive to starboard.
        angle: f64,
        /// Angle along the track, positive forward.
        tilt: f64,
        reserved: Reserved<16>,
    }
}

record! {
    /// The travel times and angles of any multibeam, as QINSy logs them.
    pub struct Multibeam<'a> {
        /// Its type and length, and the number of beams.
        start: PacketStart,
        /// The ping.
        ping: PingHeader,
        /// The detections.
        beams: List<'a, BeamEntry> = entries(&start, 64),
    }
}
