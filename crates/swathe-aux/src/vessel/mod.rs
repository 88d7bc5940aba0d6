//! The vessel file: where the sensors are, and how good.

mod keys;
mod parse;
mod write;

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::path::Path;

use swathe_model::{Installation, Mount};
pub use write::MountAngle;

use crate::error::{Result, with_file};

/// What a vessel file states. The default states nothing.
///
/// ```
/// use swathe_aux::Vessel;
/// use swathe_model::Installation;
///
/// let vessel = Vessel::from_bytes(b"[head]\ndown = 1.5\n[head.2]\nroll = -30")?;
/// let mut second = Installation::default();
/// vessel.apply(&mut second, 1);
/// assert_eq!((second.receiver.offset[2], second.receiver.roll), (1.5, -30f64.to_radians()));
/// # Ok::<(), swathe_aux::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vessel {
    /// By the dotted name of their table and then their own, with angles in degrees.
    tables: BTreeMap<String, BTreeMap<String, f64>>,
}

/// The standard deviations that a vessel file states.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// Of the horizontal position, m.
    pub position: Option<f64>,
    /// Of the height above the ellipsoid, m.
    pub height: Option<f64>,
    /// Of roll, rad.
    pub roll: Option<f64>,
    /// Of pitch, rad.
    pub pitch: Option<f64>,
    /// Of heading, rad.
    pub heading: Option<f64>,
    /// Of heave, m.
    pub heave: Option<f64>,
    /// Of the latencies, s.
    pub latency: Option<f64>,
    /// Of each part of a lever arm, m.
    pub lever_arm: Option<f64>,
    /// Of the draft, m.
    pub draft: Option<f64>,
    /// Of the tide, m.
    pub tide: Option<f64>,
    /// Of the speed of sound at the sonar, m/s.
    pub surface_sound_speed: Option<f64>,
    /// Of the speeds in a cast, m/s.
    pub profile_sound_speed: Option<f64>,
    /// Of a detection's range, m.
    pub range: Option<f64>,
    /// Of a beam's angle, rad.
    pub beam_angle: Option<f64>,
}

impl Vessel {
    /// A vessel file with every key explained and commented out.
    pub const TEMPLATE: &'static str = include_str!("template.toml");

    /// Reads a vessel file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        with_file(path.as_ref(), parse::values).map(Self::new)
    }

    /// As [`Self::read`], from the bytes of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        parse::values(Cursor::new(bytes)).map(Self::new)
    }

    fn new(values: BTreeMap<String, f64>) -> Self {
        let mut vessel = Self::default();
        for (key, value) in values {
            let (table, name) = key.rsplit_once('.').unwrap_or(("", &key));
            vessel.tables.entry(table.into()).or_default().insert(name.into(), value);
        }
        vessel
    }

    /// Replaces what the file states in the installation of `head`, which counts from 0 as in a ping.
    pub fn apply(&self, installation: &mut Installation, head: u32) {
        if self.tables.is_empty() {
            return;
        }
        let own = format!("head.{}", u64::from(head) + 1);
        for (array, mount) in
            [("transmitter", &mut installation.transmitter), ("receiver", &mut installation.receiver)]
        {
            for table in ["head", &format!("head.{array}"), &own, &format!("{own}.{array}")] {
                self.mount(table, mount);
            }
        }
        self.mount("motion", &mut installation.motion);
        installation.antenna = self.point("antenna", installation.antenna).unwrap_or(installation.antenna);
        installation.tow_point =
            self.point("tow_point", installation.tow_point.unwrap_or_default()).or(installation.tow_point);
        installation.motion_latency = self.get("motion", "latency").unwrap_or(installation.motion_latency);
        installation.position_latency =
            self.get("antenna", "latency").unwrap_or(installation.position_latency);
        let from_draft = self.get("", "draft").map(|draft| draft - installation.receiver.offset[2]);
        installation.water_line = self.get("", "water_line").or(from_draft).or(installation.water_line);
    }

    /// The heads that have tables of their own, from 0.
    pub fn heads(&self) -> BTreeSet<u32> {
        let number = |table: &String| table.strip_prefix("head.")?.split('.').next()?.parse::<u32>().ok();
        self.tables.keys().filter_map(|table| number(table)?.checked_sub(1)).collect()
    }

    /// The point that post-processed navigation describes: forward of, to starboard of and below the
    /// reference point, m.
    pub fn navigation_point(&self) -> Option<[f64; 3]> {
        self.point("navigation", [0.0; 3])
    }

    /// The accuracies of the sensors.
    pub fn accuracy(&self) -> Accuracy {
        let get = |name| self.get("accuracy", name);
        let angle = |name| get(name).map(f64::to_radians);
        Accuracy {
            position: get("position"),
            height: get("height"),
            roll: angle("roll"),
            pitch: angle("pitch"),
            heading: angle("heading"),
            heave: get("heave"),
            latency: get("latency"),
            lever_arm: get("lever_arm"),
            draft: get("draft"),
            tide: get("tide"),
            surface_sound_speed: get("surface_sound_speed"),
            profile_sound_speed: get("profile_sound_speed"),
            range: get("range"),
            beam_angle: angle("beam_angle"),
        }
    }

    fn get(&self, table: &str, name: &str) -> Option<f64> {
        self.tables.get(table)?.get(name).copied()
    }

    /// `before` with the parts that a table states replaced; `None` if it states none.
    fn point(&self, table: &str, before: [f64; 3]) -> Option<[f64; 3]> {
        let stated = keys::AXES.map(|axis| self.get(table, axis));
        (stated != [None; 3]).then(|| [0, 1, 2].map(|axis| stated[axis].unwrap_or(before[axis])))
    }

    fn mount(&self, table: &str, mount: &mut Mount) {
        mount.offset = self.point(table, mount.offset).unwrap_or(mount.offset);
        for (name, angle) in [("roll", &mut mount.roll), ("pitch", &mut mount.pitch), ("yaw", &mut mount.yaw)]
        {
            *angle = self.get(table, name).map_or(*angle, f64::to_radians);
        }
    }
}
