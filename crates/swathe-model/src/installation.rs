//! Where the sensors are on a vessel.

/// Where something is fixed, and how it is turned: first by yaw, then pitch, then roll.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mount {
    /// Forward of, to starboard of and below the vessel's reference point, m.
    pub offset: [f64; 3],
    /// Port side up, rad.
    pub roll: f64,
    /// Forward end up, rad.
    pub pitch: f64,
    /// Forward end to starboard, rad. An array that is mounted reversed has half a turn.
    pub yaw: f64,
}

/// The installation as a file states it. It holds from where it stands until the next for the same head.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Installation {
    /// The head whose arrays it describes; `None` for every head that has none of its own.
    pub head: Option<u32>,
    /// The sonar that it was written for, as in a ping; `None` for any.
    pub device: Option<u32>,
    /// The frequency that it was written for, as in a ping; `None` for any.
    pub band: Option<u8>,
    /// It states nothing but the roll of the arrays, as that was set in the sonar. It counts only where no other
    /// installation rolls them.
    pub tilt_only: bool,
    /// The transmit array, or the only transducer.
    pub transmitter: Mount,
    /// The receive array.
    pub receiver: Mount,
    /// The motion sensor.
    pub motion: Mount,
    /// The antenna of the positioning system: forward, starboard and down, m.
    pub antenna: [f64; 3],
    /// How far the reference point is below the water line, m.
    pub water_line: Option<f64>,
    /// How long after they held positions were stamped, s.
    pub position_latency: f64,
    /// How long after it held motion was stamped, s.
    pub motion_latency: f64,
    /// Where the tow cable leaves the vessel: forward, starboard and down, m.
    pub tow_point: Option<[f64; 3]>,
}
