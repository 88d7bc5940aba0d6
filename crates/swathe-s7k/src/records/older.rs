//! Older layouts of some types, which are not just the start of the present ones with optional fields behind them.

use swathe_wire::{Field, Number, Reserved, Text, record, records};

use super::{PanTiltRoll, RecorderUpdate};

record! {
    /// The angles of an external pan and tilt unit, before the record had its roll and its errors.
    pub struct PanTilt<'a> {
        /// Pan, rad.
        pan: f32,
        /// Tilt, rad.
        tilt: f32,
    }
}

record! {
    /// How a BlueView head sits on its pan and tilt unit, in version 1 of the record.
    pub struct FirstPanTiltConfiguration<'a> {
        /// Version of this record.
        version: u16,
        /// Serial number of the sonar.
        sonar_id: u64,
        /// Which of its heads.
        head: u16,
        /// Maker of the unit.
        manufacturer: Text<80>,
        /// Its model.
        model: Text<80>,
        /// From the tilt axis up to the sonar's axis, m.
        tilt_elbow: f32,
        /// A code for how the head is turned.
        head_orientation: u16,
        /// The pan motor's reading at its calibration position, degrees.
        pan_calibration: f32,
        /// The tilt motor's reading at its calibration position, degrees.
        tilt_calibration: f32,
        /// The calibration position about Z.
        z_calibration: f32,
        /// Codes for the direction of the pan motor, the axis that it turns and the direction of that.
        pan_axis: [u16; 3],
        /// The same for the tilt motor.
        tilt_axis: [u16; 3],
        /// 1 during a scan.
        scanning: u8,
        /// The pan motor's readings at the start and the end of the scan, degrees.
        pan_limits: [f32; 2],
        /// The tilt motor's first and last readings of the scan, degrees.
        tilt_limits: [f32; 2],
    }
}

record! {
    /// The recorder in brief, as the sonar itself sends it. Only the stand-alone logger says more.
    pub struct ShortRecorderUpdate<'a> {
        /// Free space, percent.
        disk_free: u16,
        /// Records in the file.
        records: u32,
        /// Size of the file, bytes.
        size: u64,
        /// Not used.
        reserved: Reserved<16>,
    }
}

records! {
    /// The body of a record in an older layout.
    pub enum OlderBody<'a> {
        1017 => PanTilt "Pan and tilt",
        5835 => FirstPanTiltConfiguration "Pan and tilt configuration, version 1",
        7054 => ShortRecorderUpdate "Short recorder update",
    }
}

impl<'a> OlderBody<'a> {
    /// The body of a record of type `kind`, if it has the older layout.
    pub(crate) fn of(kind: u32, body: &'a [u8]) -> Option<Self> {
        let is_older = match kind {
            PanTilt::KIND => body.len() < PanTiltRoll::SHAPE.size(),
            FirstPanTiltConfiguration::KIND => u16::at(body, 0) == Some(1),
            ShortRecorderUpdate::KIND => body.len() < RecorderUpdate::SHAPE.size(),
            _ => false,
        };
        if is_older { Self::decode(kind, body).ok()? } else { None }
    }
}
