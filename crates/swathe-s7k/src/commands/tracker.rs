//! Commands for the automatic choice of settings.

use swathe_wire::{List, Reserved, codes, flags, group, record};

flags! {
    /// What the tracker controls.
    pub struct TrackerFlags(u32) {
        RANGE = 0x01 "range",
        POWER_AND_GAIN = 0x02 "power and gain",
        PULSE_LENGTH = 0x04 "pulse length",
        COVERAGE = 0x08 "coverage",
        FIXED_WIDTH = 0x10 "fixed width",
        MAX_COVERAGE = 0x20 "max coverage",
    }
}

record! {
    /// Sets what the tracker controls.
    pub struct Tracker<'a> {
        /// What it controls.
        flags: TrackerFlags,
        /// The width to hold, m.
        swath_width: f32,
        /// Widest sector, rad.
        max_coverage: Option<f32>,
    }
}

codes! {
    /// What picks a row of the autopilot's table.
    pub struct TableKey(u32) {
        RANGE = 0 "range",
        DEPTH = 1 "depth",
    }
}

codes! {
    /// The sonar that a row of the autopilot's table is for.
    pub struct AutopilotSonar(u32) {
        SEABAT_7101 = 0 "7101",
        SEABAT_7111 = 1 "7111",
        SEABAT_7125_200 = 2 "7125 200kHz",
        SEABAT_7125_400 = 3 "7125 400kHz",
        SEABAT_7150 = 4 "7150",
        DEFAULT = 5 "default",
    }
}

group! {
    /// What the autopilot may choose at one range.
    pub struct AutopilotLimits {
        /// The sonar.
        sonar: AutopilotSonar,
        /// Least power.
        min_power: i32,
        /// Greatest power.
        max_power: i32,
        /// Least gain.
        min_gain: i32,
        /// Greatest gain.
        max_gain: i32,
        /// Shortest pulse.
        min_pulse_length: f32,
        /// Longest pulse.
        max_pulse_length: f32,
        /// Parameters of the algorithm.
        tuning: [u16; 8],
        /// Not used.
        reserved: Reserved<16>,
    }
}

group! {
    /// The settings for one depth.
    pub struct AutopilotRow {
        /// The sonar.
        sonar: AutopilotSonar,
        /// Depth of the seabed.
        depth: f32,
        /// Range.
        range: i32,
        /// Transmit power.
        power: i32,
        /// Gain.
        gain: i32,
        /// Spreading loss.
        spreading: i32,
        /// Absorption.
        absorption: i32,
        /// Pulse length.
        pulse_length: i32,
        /// Not used.
        reserved: Reserved<16>,
    }
}

record! {
    /// Loads the table of the legacy autopilot. The protocol states no units for it.
    pub struct AutopilotTable<'a> {
        /// Size of the table.
        size: i32,
        /// Version of its layout: 3.
        version: i32,
        /// What picks a row.
        key: TableKey,
        /// Number of rows, at most 100.
        count: i32,
        /// The limits for each row.
        limits: List<'a, AutopilotLimits> = count,
        /// The settings for each row.
        rows: List<'a, AutopilotRow> = count,
    }
}
