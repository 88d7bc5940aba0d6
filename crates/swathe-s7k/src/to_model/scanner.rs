//! The geometry of a BlueView head on a pan and tilt unit.

use crate::records::PanTiltConfiguration;

/// How a head sits on its pan and tilt unit.
#[derive(Clone, Copy)]
pub(super) struct Scanner {
    /// From the tilt axis to the acoustic centre: along the head's axis, and above it, m.
    arm: [f32; 2],
    /// Height of the tilt axis above the base, m.
    height: f32,
    roll: f32,
}

impl Scanner {
    pub fn new(record: &PanTiltConfiguration<'_>) -> Self {
        Self { arm: [record.pan_arm, record.tilt_elbow], height: record.tilt_axis, roll: record.head_roll }
    }

    /// The function from a range and a bearing to a point forward of, to starboard of and below the base.
    ///
    /// With every angle zero the head looks forward, and its fan is upright with positive bearings downward.
    /// The head rolls about its own axis, then tilts, then pans, each by the right-hand rule in a frame with
    /// X to starboard, Y forward and Z up.
    pub fn locator(self, pan: f32, tilt: f32) -> impl Fn(f32, f32) -> [f32; 3] {
        let [roll, tilt, pan] = [self.roll, tilt, pan].map(|degrees| degrees.to_radians().sin_cos());
        let turn = |(sin, cos): (f32, f32), a: f32, b: f32| (a * cos - b * sin, a * sin + b * cos);
        move |range, bearing| {
            let (sin, cos) = bearing.sin_cos();
            let (z, x) = turn(roll, -range * sin, 0.0);
            let (y, z) = turn(tilt, range * cos + self.arm[0], z + self.arm[1]);
            let (x, y) = turn(pan, x, y);
            [y, x, -(z + self.height)]
        }
    }
}
