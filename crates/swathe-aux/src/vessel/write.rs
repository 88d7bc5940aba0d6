//! Changing what a vessel file states, and writing it out.

use std::fmt;

use super::parse::VERSION;
use super::{Vessel, keys};

const ARRAYS: [&str; 2] = ["transmitter", "receiver"];

/// One of the angles of a mounting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MountAngle {
    /// Port side up.
    Roll,
    /// Forward end up.
    Pitch,
    /// Forward end to starboard.
    Yaw,
}

impl Vessel {
    /// How many heads a vessel file can describe.
    pub const MOST_HEADS: u32 = keys::MOST_HEADS;

    /// States an angle of the transmitter and of the receiver of `head`, in `degrees`. The head counts from 0
    /// as in a ping, and is `None` for a sonar that has only one.
    pub fn set_angle(&mut self, head: Option<u32>, angle: MountAngle, degrees: [f64; 2]) {
        let is_numbered =
            |table: &String| table.split('.').nth(1).is_some_and(|part| part.parse::<u32>().is_ok());
        let table = match head {
            None if !self.tables.keys().any(is_numbered) => "head".into(),
            _ => format!("head.{}", u64::from(head.unwrap_or(0)) + 1),
        };
        let name = keys::ANGLES[angle as usize];
        let arrays = ARRAYS.map(|array| format!("{table}.{array}"));
        for replaced in arrays.iter().chain([&table]) {
            self.tables.get_mut(replaced).and_then(|values| values.remove(name));
        }
        if degrees[0] == degrees[1] {
            self.set(&table, name, degrees[0]);
        } else {
            arrays.iter().zip(degrees).for_each(|(array, degrees)| self.set(array, name, degrees));
        }
    }

    /// States how many seconds late positions are stamped.
    pub fn set_position_latency(&mut self, seconds: f64) {
        self.set("antenna", "latency", seconds);
    }

    fn set(&mut self, table: &str, name: &str, value: f64) {
        self.tables.entry(table.into()).or_default().insert(name.into(), value);
    }
}

/// The text of a vessel file that states the same.
impl fmt::Display for Vessel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "version = {VERSION}")?;
        let mut open = "";
        for (key, measure) in &keys::all() {
            let (table, name) = key.rsplit_once('.').unwrap_or(("", key));
            let Some((table, values)) = self.tables.get_key_value(table) else { continue };
            let Some(value) = values.get(name) else { continue };
            if table != open {
                writeln!(f, "\n[{table}]")?;
                open = table;
            }
            writeln!(f, "{name} = {value:?}  # {}", measure.unit)?;
        }
        Ok(())
    }
}
