//! The columns of each table.

use swathe_model::Time;

use super::{Cell, Column, Field, Row};

/// Declares rows. After `=`, a measurement has its unit and the decimals to which text shows it.
macro_rules! rows {
    ($(
        #[doc = $about:literal]
        $row:ident { $(#[doc = $doc:literal] $name:ident: $type:ty $(= ($unit:literal, $decimals:literal))?,)* }
    )*) => {$(
        #[doc = $about]
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $row {
            $(#[doc = $doc] $(#[doc = concat!("Unit: ", $unit, ".")])? pub $name: $type,)*
        }

        impl Default for $row {
            #[inline]
            fn default() -> Self {
                Self { $($name: <$type>::MISSING,)* }
            }
        }

        impl Row for $row {
            const FIELDS: &'static [Field] = &[$(Field {
                name: stringify!($name),
                unit: concat!($($unit)?),
                description: $doc.trim_ascii(),
                decimals: 0 $(+ $decimals)?,
            },)*];

            fn columns(rows: &[Self]) -> Vec<Column> {
                vec![$(<$type>::column(rows.iter().map(|row| row.$name.to_owned()).collect()),)*]
            }
        }
    )*};
}

rows! {
    /// One detection of the seabed, in its place.
    SoundingRow {
        /// The file's own ping number.
        ping: u32,
        /// The file's own beam number.
        beam: u32,
        /// When the ping was sent.
        time: Time,
        /// East of Greenwich, on WGS 84.
        longitude: f64 = ("degree", 8),
        /// North of the equator, on WGS 84.
        latitude: f64 = ("degree", 8),
        /// Below the vertical reference.
        depth: f64 = ("m", 3),
        /// On the map grid.
        easting: f64 = ("grid unit", 3),
        /// On the map grid.
        northing: f64 = ("grid unit", 3),
        /// Strength of the echo, on the sonar's own scale.
        intensity: f32 = ("dB", 1),
        /// Angle from the vertical, positive to starboard.
        angle: f32 = ("degree", 2),
        /// Propagated horizontal uncertainty, at 95%.
        horizontal_uncertainty: f32 = ("m", 2),
        /// Propagated vertical uncertainty, at 95%.
        vertical_uncertainty: f32 = ("m", 3),
        /// 0 for a good sounding; otherwise why it is doubted.
        flag: u8,
        /// The sonar head, from 0.
        head: u32,
        /// The input's place among the inputs, from 1.
        line: u32,
        /// Which swath of its ping it is in, from 0, where the sonar gives several one ping number.
        swath: u8,
    }

    /// One transmission.
    PingRow {
        /// The file's own ping number.
        ping: u32,
        /// When it was sent.
        time: Time,
        /// Of the sonar, east of Greenwich, on WGS 84.
        longitude: f64 = ("degree", 8),
        /// Of the sonar, north of the equator, on WGS 84.
        latitude: f64 = ("degree", 8),
        /// Clockwise from true north.
        heading: f64 = ("degree", 3),
        /// Positive with port up.
        roll: f64 = ("degree", 3),
        /// Positive with the bow up.
        pitch: f64 = ("degree", 3),
        /// Positive up.
        heave: f64 = ("m", 3),
        /// Of the towfish or vehicle below the surface.
        sensor_depth: f64 = ("m", 3),
        /// Of the sonar above the seabed, as recorded.
        altitude: f64 = ("m", 3),
        /// Over the ground.
        speed: f64 = ("m/s", 2),
        /// That the sonar used, or `--sound-speed` for traces.
        sound_speed: f64 = ("m/s", 2),
        /// Of its first channel.
        frequency: f32 = ("Hz", 0),
        /// The sonar head, from 0.
        head: u32,
        /// The input's place among the inputs, from 1.
        line: u32,
        /// That the side-scan is placed with, recorded or tracked.
        applied_altitude: f64 = ("m", 3),
    }

    /// One fix of the navigation that is used.
    NavigationRow {
        /// When it held.
        time: Time,
        /// East of Greenwich, on WGS 84.
        longitude: f64 = ("degree", 8),
        /// North of the equator, on WGS 84.
        latitude: f64 = ("degree", 8),
        /// Above the ellipsoid.
        height: f64 = ("m", 3),
        /// Over the ground.
        speed: f64 = ("m/s", 2),
        /// Over the ground, clockwise from true north.
        course: f64 = ("degree", 2),
        /// The stream that it belongs to.
        source: String,
        /// The input's place among the inputs, from 1.
        line: u32,
    }

    /// One measurement of the motion that is used.
    AttitudeRow {
        /// When it held.
        time: Time,
        /// Positive with port up.
        roll: f64 = ("degree", 4),
        /// Positive with the bow up.
        pitch: f64 = ("degree", 4),
        /// Positive up.
        heave: f64 = ("m", 3),
        /// Clockwise from true north.
        heading: f64 = ("degree", 3),
        /// The stream that it belongs to.
        source: String,
        /// The input's place among the inputs, from 1.
        line: u32,
    }

    /// One reading of a magnetometer.
    MagnetometerRow {
        /// When it held.
        time: Time,
        /// Of the sonar at that time, east of Greenwich, on WGS 84.
        longitude: f64 = ("degree", 8),
        /// Of the sonar at that time, north of the equator, on WGS 84.
        latitude: f64 = ("degree", 8),
        /// The total magnetic field.
        field: f64 = ("nT", 3),
        /// The stream that it belongs to.
        source: String,
        /// The input's place among the inputs, from 1.
        line: u32,
    }

    /// One marked event or target.
    MarkRow {
        /// When it was made.
        time: Time,
        /// Its own, or else the sonar's at that time: east of Greenwich, on WGS 84.
        longitude: f64 = ("degree", 8),
        /// Its own, or else the sonar's at that time: north of the equator, on WGS 84.
        latitude: f64 = ("degree", 8),
        /// What was noted.
        text: String,
        /// The input's place among the inputs, from 1.
        line: u32,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_column() {
        let tables = [
            ("soundings", SoundingRow::FIELDS),
            ("pings", PingRow::FIELDS),
            ("navigation", NavigationRow::FIELDS),
            ("attitude", AttitudeRow::FIELDS),
            ("magnetometer", MagnetometerRow::FIELDS),
            ("marks", MarkRow::FIELDS),
        ];
        let mut text = String::new();
        for (name, fields) in tables {
            text += &format!("\n| `{name}` | Unit | |\n|---|---|---|\n");
            text.extend(
                fields.iter().map(|f| format!("| `{}` | {} | {} |\n", f.name, f.unit, f.description)),
            );
        }
        swathe_testkit::check_generated("docs/convert.md", "columns", &(text + "\n"));
    }
}
