//! The vectors of each family of pages. A channel that is not in use keeps its place, with no samples.

use swathe_wire::{Bytes, If, Rest, group};

use super::Vector;

/// How a System 3000 page stores its sub-bottom trace.
#[derive(Clone, Copy, PartialEq)]
pub enum SubBottom {
    Wide,
    Narrow,
    NarrowWithLongCount,
}

group! {
    /// Two side-scan frequencies and a sub-bottom trace.
    pub struct Towfish<'a>(form: SubBottom) {
        /// Low frequency, port, near to far.
        port_low: Vector<'a, u16, u16>,
        /// Low frequency, starboard.
        starboard_low: Vector<'a, u16, u16>,
        /// High frequency, port.
        port_high: Vector<'a, u16, u16>,
        /// High frequency, starboard.
        starboard_high: Vector<'a, u16, u16>,
        /// The sub-bottom trace of page 3001: 24 bits in 32.
        sub_bottom: Option<Vector<'a, u32, i32>> = If(form == SubBottom::Wide),
        /// The sub-bottom trace of page 3000, where its count has two bytes.
        sub_bottom_16: Option<Vector<'a, u16, i16>> = If(form == SubBottom::Narrow),
        /// The sub-bottom trace of page 3000, where its count has four bytes.
        sub_bottom_16_long: Option<Vector<'a, u32, i16>> = If(form == SubBottom::NarrowWithLongCount),
    }
}

group! {
    /// One side-scan frequency in 32-bit samples.
    pub struct Sides<'a> {
        /// Port, near to far.
        port: Vector<'a, u32, u32>,
        /// Starboard, near to far.
        starboard: Vector<'a, u32, u32>,
    }
}

group! {
    /// The soundings of one side, as integers that [`ProcessingSettings`](super::ProcessingSettings) scales.
    pub struct BathymetrySide<'a> {
        /// Strength of each echo.
        intensity: Vector<'a, u16, i16>,
        /// Angle of arrival.
        angle: Vector<'a, u16, i16>,
        /// Quality.
        quality: Vector<'a, u16, i16>,
        /// First horizontal coordinate.
        x: Vector<'a, u16, i16>,
        /// Second horizontal coordinate.
        y: Vector<'a, u16, i16>,
        /// Vertical coordinate; -32768 where there is no sounding.
        z: Vector<'a, u16, i16>,
    }
}

group! {
    /// Interferometric soundings, with the motion during the ping.
    pub struct Bathymetry<'a> {
        /// Port.
        port: BathymetrySide<'a>,
        /// Starboard.
        starboard: BathymetrySide<'a>,
        /// Roll.
        roll: Vector<'a, u16, i16>,
        /// Pitch.
        pitch: Vector<'a, u16, i16>,
        /// Heave.
        heave: Vector<'a, u16, i16>,
        /// Signal-to-noise ratio, port.
        port_snr: Vector<'a, u16, i16>,
        /// Uncertainty, port.
        port_uncertainty: Vector<'a, u16, u16>,
        /// Signal-to-noise ratio, starboard.
        starboard_snr: Vector<'a, u16, i16>,
        /// Uncertainty, starboard.
        starboard_uncertainty: Vector<'a, u16, u16>,
    }
}

group! {
    /// What follows the beams on pages 5000 and 5001.
    pub struct Auxiliary<'a> {
        /// I and Q of three bathymetry channels, port.
        port_bathymetry: [Vector<'a, u16, i16>; 6],
        /// The same for starboard.
        starboard_bathymetry: [Vector<'a, u16, i16>; 6],
        /// Two echo sounders.
        echo: [Vector<'a, u16, i16>; 2],
        /// Two sub-bottom channels.
        sub_bottom: [Vector<'a, u16, i16>; 2],
        /// Roll sensor.
        roll: Vector<'a, u16, i16>,
        /// Yaw-rate sensor.
        yaw_rate: Vector<'a, u16, i16>,
        /// I and Q of fourteen elements, port.
        port_raw: [Vector<'a, u16, i16>; 28],
        /// The same for starboard.
        starboard_raw: [Vector<'a, u16, i16>; 28],
    }
}

/// How to read what follows the ten beams.
#[derive(Clone, Copy, PartialEq)]
pub enum AfterBeams {
    Auxiliary,
    Vectors,
    Bytes,
}

group! {
    /// Five side-scan beams a side, and further channels.
    pub struct Beams<'a>(after: AfterBeams) {
        /// Beams 1 to 5: port, from the foremost to the aftmost.
        port: [Vector<'a, u16, u16>; 5],
        /// Beams 6 to 10: starboard, in the same order.
        starboard: [Vector<'a, u16, u16>; 5],
        /// The 74 further channels of pages 5000 and 5001.
        auxiliary: Option<Auxiliary<'a>> = If(after == AfterBeams::Auxiliary),
        /// Further vectors, whose meaning is not established.
        unnamed: Option<Vec<Vector<'a, u16, i16>>> = swathe_wire::When(after == AfterBeams::Vectors, Rest),
        /// What follows the beams, where it does not read as vectors.
        raw: Bytes<'a> = Rest,
    }
}
