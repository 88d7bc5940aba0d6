//! Whether the lever arms of a QINSy file are in metres or in feet. It writes them in the unit of its project and
//! does not say which, but the soundings do: a sonar on a lever rises and falls as the vessel rolls and pitches.

use swathe_format::Batch;
use swathe_model::{Detection, Installation, Ping, Severity, Time};

const FOOT: f64 = 0.3048;
/// Time between the pings that are compared, s. The vessel rolls in that time, and the seabed changes little.
const STEP: f64 = 0.5;
/// How many changes it takes to decide, and after how many the attempt is given up.
const COUNTS: std::ops::Range<u32> = 20..600;
/// How far the measured unit may be from a metre or a foot, m. Its standard error must be a third of that.
const TOLERANCE: f64 = 0.15;

/// Holds the installations back until their unit is known.
#[derive(Clone)]
pub(super) struct LeverUnit {
    installations: Vec<Installation>,
    /// The latest ping that was used: its time, the rise that the stated lever gives it, and its depth.
    latest: Option<(Time, f64, f64)>,
    count: u32,
    /// Over the changes of rise x and depth y, the sums of xx, xy and yy.
    sums: [f64; 3],
}

impl LeverUnit {
    pub(super) fn new(installations: Vec<Installation>) -> Self {
        Self { installations, latest: None, count: 0, sums: [0.0; 3] }
    }

    /// Whether the detections of `ping` would help.
    pub(super) fn wants(&self, ping: &Ping) -> bool {
        self.installations.first().is_some_and(|vessel| vessel.head == Some(ping.id.head))
            && self.latest.is_none_or(|(time, ..)| ping.time.since(time).abs() >= STEP)
    }

    pub(super) fn add(&mut self, ping: &Ping, detections: &[Detection]) {
        let (Some(vessel), Some(roll), Some(pitch), Some(heave)) =
            (self.installations.first(), ping.pose.roll, ping.pose.pitch, ping.pose.heave)
        else {
            return;
        };
        let sonar = &vessel.receiver;
        let (mut sum, mut beams) = (0.0, 0.0);
        for detection in detections.iter().filter(|detection| !detection.rejected) {
            let angle = f64::from(detection.across) - sonar.roll - roll * sonar.yaw.cos();
            if angle.abs() < 0.25 {
                (sum, beams) = (sum + ping.range(detection.travel_time.into()) * angle.cos(), beams + 1.0);
            }
        }
        if beams == 0.0 {
            return;
        }
        let depth = sum / beams * (sonar.pitch + pitch * sonar.yaw.cos()).cos() - heave;
        let [forward, starboard] = [0, 1].map(|axis| sonar.offset[axis] - vessel.motion.offset[axis]);
        let rise = forward * pitch.sin() - starboard * roll.sin();
        if let Some((_, earlier_rise, earlier_depth)) = self.latest.replace((ping.time, rise, depth)) {
            let (x, y, [xx, xy, yy]) = (rise - earlier_rise, depth - earlier_depth, self.sums);
            (self.count, self.sums) = (self.count + 1, [xx + x * x, xy + x * y, yy + y * y]);
        }
    }

    /// The unit in metres, if the changes so far leave no doubt.
    fn unit(&self) -> Option<f64> {
        let [xx, xy, yy] = self.sums;
        let slope = xy / xx;
        let error = ((yy - slope * xy).max(0.0) / xx / (f64::from(self.count) - 1.0)).sqrt();
        let sure = self.count >= COUNTS.start && error < TOLERANCE / 3.0;
        [1.0, FOOT].into_iter().find(|unit| sure && (slope - unit).abs() < TOLERANCE)
    }

    /// Whether further pings would change nothing.
    pub(super) fn is_settled(&self) -> bool {
        self.count >= COUNTS.end || self.unit().is_some()
    }

    /// Adds the installations in metres.
    pub(super) fn release(self, out: &mut Batch) {
        let unit = self.unit();
        for mut vessel in self.installations {
            let mounts = [&mut vessel.transmitter, &mut vessel.receiver, &mut vessel.motion];
            let lengths = mounts.into_iter().flat_map(|mount| &mut mount.offset);
            lengths
                .chain(&mut vessel.antenna)
                .chain(&mut vessel.water_line)
                .for_each(|length| *length *= unit.unwrap_or(1.0));
            out.push(vessel);
        }
        let text = match unit {
            Some(FOOT) => {
                "the file's lever arms were taken as feet, because that is how its depths follow roll and \
                           pitch; --vessel would replace them"
            }
            Some(_) => return,
            None => {
                "the file's lever arms were taken as metres, but QINSy can write them in feet and the soundings \
                     do not show which; --vessel would replace them"
            }
        };
        out.notice(Severity::Assumed, text);
    }
}
