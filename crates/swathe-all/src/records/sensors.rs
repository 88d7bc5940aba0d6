//! Position, motion and the other sensors.

use swathe_wire::{List, Str, flags, group, record};

flags! {
    /// Which motion sensor an [`Attitude`] is from, and what the sonar uses of it.
    pub struct MotionSource(u8) {
        HEADING_ACTIVE = 0x01 "heading active",
        ROLL_INACTIVE = 0x02 "roll inactive",
        PITCH_INACTIVE = 0x04 "pitch inactive",
        HEAVE_INACTIVE = 0x08 "heave inactive",
        SENSOR = 0x30 "sensor, from 0",
    }
}

group! {
    /// One measurement of motion. The sensor's angular offsets have been applied.
    pub struct Motion {
        /// Time since that of the datagram, ms.
        milliseconds: u16,
        /// The sensor's own status word.
        status: u16,
        /// Port up, 0.01°.
        roll: i16,
        /// Bow up, 0.01°.
        pitch: i16,
        /// Of the transmit array, positive down, cm.
        heave: i16,
        /// Clockwise from north, 0.01°.
        heading: u16,
    }
}

record! {
    /// Roll, pitch, heave and heading from one motion sensor.
    pub struct Attitude<'a> {
        /// Number of samples.
        sample_count: u16,
        /// The samples.
        samples: List<'a, Motion> = sample_count,
        /// The sensor.
        source: MotionSource,
    }
}

group! {
    /// One heading.
    pub struct HeadingSample {
        /// Time since that of the datagram, ms.
        milliseconds: u16,
        /// Clockwise from north, 0.01°.
        heading: u16,
    }
}

record! {
    /// Headings from a compass.
    pub struct Heading<'a> {
        /// Number of samples.
        sample_count: u16,
        /// The samples.
        samples: List<'a, HeadingSample> = sample_count,
        /// 0 if the sonar does not use them.
        active: u8,
    }
}

flags! {
    /// Which positioning system a [`Position`] is from.
    pub struct PositionSource(u8) {
        SYSTEM = 0x03 "system, from 1",
        OWN_TIME = 0x40 "timed by the system",
        ACTIVE = 0x80 "active",
    }
}

record! {
    /// A fix of the antenna of one positioning system.
    pub struct Position<'a> {
        /// North of the equator, 1/20,000,000°.
        latitude: i32,
        /// East of Greenwich, 1/10,000,000°.
        longitude: i32,
        /// Its quality, cm.
        quality: u16,
        /// Over the ground, cm/s.
        speed: u16,
        /// Over the ground, 0.01°.
        course: u16,
        /// Clockwise from north, 0.01°.
        heading: u16,
        /// The system.
        source: PositionSource,
        /// Bytes in the message.
        message_size: u8,
        /// The message as the system sent it.
        message: Str<'a> = message_size,
    }
}

record! {
    /// The height of the water line above the ellipsoid, or a vehicle's depth.
    pub struct Height<'a> {
        /// The height or the depth, cm.
        height: i32,
        /// 0 for a height from the active positioning system, up to 99 for one from another, and above for a depth.
        source: u8,
    }
}

impl Height<'_> {
    pub(crate) fn is_depth(&self) -> bool {
        self.source >= 100
    }
}

group! {
    /// One reading of the probe.
    pub struct SpeedSample {
        /// Time since that of the datagram, s.
        seconds: u16,
        /// Speed of sound, dm/s.
        speed: u16,
    }
}

record! {
    /// The speed of sound at the transducer.
    pub struct SurfaceSoundSpeed<'a> {
        /// Number of samples.
        sample_count: u16,
        /// The samples.
        samples: List<'a, SpeedSample> = sample_count,
    }
}
