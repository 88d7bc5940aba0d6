//! The record that says what has been done to the soundings.

use swathe_model::{Installation, Mount, Time, make};
use swathe_wire::Be;

use super::ascii;
use crate::packet::append;
use crate::records::{Phrase, ProcessingParameters, Stamp};

/// How the soundings of the pings that follow were made.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// They are reduced to a datum, by a tide or by GNSS heights.
    pub reduced: bool,
    /// The name of that datum.
    pub datum: Option<String>,
    /// Their rays were traced through a profile.
    pub ray_traced: bool,
    /// The sonar was on a vehicle under water.
    pub submerged: bool,
    /// The installation of each head, from port to starboard. GSF has room for two.
    pub heads: Vec<Installation>,
}

/// Numbers between commas.
fn list(numbers: impl IntoIterator<Item = f64>) -> String {
    // Adding zero turns -0 into 0.
    numbers.into_iter().map(|number| format!("{:+07.3}", number + 0.0)).collect::<Vec<_>>().join(",")
}

impl Parameters {
    fn installation(&self) -> Vec<(String, String)> {
        let heads = &self.heads[..self.heads.len().min(2)];
        let Some(vessel) = heads.first() else { return Vec::new() };
        let drafts: Option<Vec<_>> =
            heads.iter().map(|head| Some(head.water_line? + head.transmitter.offset[2])).collect();
        let vessel_pairs = [
            ("NUMBER_OF_RECEIVERS", heads.len().to_string()),
            ("NUMBER_OF_TRANSMITTERS", heads.len().to_string()),
            ("APPLIED_DRAFT", drafts.map_or_else(|| vec!["UNKNWN"; heads.len()].join(","), list)),
            ("APPLIED_ANTENNA_OFFSET", list(vessel.antenna)),
            ("APPLIED_MRU_OFFSET", list(vessel.motion.offset)),
            ("APPLIED_MRU_ROLL", list([vessel.motion.roll.to_degrees()])),
            ("APPLIED_MRU_PITCH", list([vessel.motion.pitch.to_degrees()])),
            ("APPLIED_MRU_HEADING", list([vessel.motion.yaw.to_degrees()])),
            ("APPLIED_POSITION_LATENCY", list([vessel.position_latency])),
            ("APPLIED_ATTITUDE_LATENCY", list([vessel.motion_latency])),
        ];
        let mut pairs = Vec::from(vessel_pairs.map(|(key, value)| (key.to_owned(), value)));
        let transmitters: Vec<_> = heads.iter().map(|head| head.transmitter).collect();
        let receivers: Vec<_> = heads.iter().map(|head| head.receiver).collect();
        for (name, mounts) in [("TRANSDUCER", transmitters), ("RX_TRANSDUCER", receivers)] {
            let degrees =
                |angle: fn(&Mount) -> f64| list(mounts.iter().map(|mount| angle(mount).to_degrees()));
            pairs.extend([
                (format!("APPLIED_{name}_OFFSET"), list(mounts.iter().flat_map(|mount| mount.offset))),
                (format!("APPLIED_{name}_ROLL_OFFSET"), degrees(|mount| mount.roll)),
                (format!("APPLIED_{name}_PITCH_OFFSET"), degrees(|mount| mount.pitch)),
                (format!("APPLIED_{name}_HEADING_OFFSET"), degrees(|mount| mount.yaw)),
            ]);
        }
        pairs
    }

    /// Appends the record, which is in force from `time`.
    pub fn append(&self, time: Time, out: &mut Vec<u8>) {
        let word = |yes| if yes { "YES" } else { "NO" };
        let processing = [
            ("REFERENCE TIME", "1970/001 00:00:00"),
            ("PLATFORM_TYPE", if self.submerged { "AUV" } else { "SURFACE_SHIP" }),
            ("ROLL_COMPENSATED", "YES"),
            ("PITCH_COMPENSATED", "YES"),
            ("HEAVE_COMPENSATED", "YES"),
            ("TIDE_COMPENSATED", word(self.reduced)),
            ("HEAVE_REMOVED_FROM_GPS_TC", "YES"),
            ("DEPTH_CALCULATION", if self.ray_traced { "CORRECTED" } else { "UNKNOWN" }),
            ("RAY_TRACING", word(self.ray_traced)),
            ("FULL_RAW_DATA", "FALSE"),
            ("GEOID", "WGS-84"),
            ("TIDAL_DATUM", self.datum.as_deref().unwrap_or("UNKNOWN")),
        ];
        let installation = self.installation();
        let pairs = processing.into_iter().chain(installation.iter().map(|(key, value)| (&**key, &**value)));
        let phrases = pairs.map(|(key, value)| {
            let text = ascii(&format!("{key}={value}"));
            Phrase { length: Be(text.len() as u16), text: text.into() }
        });
        let parameters: Vec<_> = phrases.collect();
        let count = Be(parameters.len() as u16);
        append(make!(ProcessingParameters { time: Stamp::of(time), count, parameters }), out);
    }
}
