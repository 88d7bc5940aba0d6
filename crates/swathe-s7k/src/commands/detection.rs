//! Commands for bottom detection.

use swathe_wire::{Reserved, flags, group, record};

flags! {
    /// The gates that bottom detection uses.
    pub struct DetectionFilters(u32) {
        RANGE_GATE = 0x0100 "range gate",
        DEPTH_GATE = 0x0200 "depth gate",
        ADAPTIVE_GATE = 0x0400 "adaptive gate",
        ADAPTIVE_DEPTH_GATE = 0x0800 "adaptive depth gate",
        ADAPTIVE_DEPTH_FIXED = 0x1000 "adaptive depth fixed",
        DEPTH_FOLLOWS_SEABED = 0x2000 "depth follows seabed",
    }
}

record! {
    /// Switches the gates of bottom detection.
    pub struct DetectionMask<'a> {
        /// The gates in use.
        filters: DetectionFilters,
    }
}

record! {
    /// Sets the range and depth gates. Each must be at least 2 m wide.
    pub struct DetectionGates<'a> {
        /// Least range, m.
        min_range: f32,
        /// Greatest range, m.
        max_range: f32,
        /// Least depth, m.
        min_depth: f32,
        /// Greatest depth, m.
        max_depth: f32,
        /// Tilt of the depth gate, positive to starboard, rad.
        tilt: f32,
    }
}

record! {
    /// Sets the gate that follows the seabed.
    pub struct AdaptiveGate<'a> {
        /// Its size, 1 to 100 percent of the depth at nadir.
        window: i32,
        /// Least depth of the first search at nadir, m.
        min_depth: f32,
        /// Greatest depth of that search, m.
        max_depth: f32,
    }
}

group! {
    /// How several detections are taken from one beam.
    pub struct MultiDetectSettings {
        /// 1 for on, 0 for off.
        on: u16,
        /// 1 to 100; a higher figure finds smaller objects; 0 unless given.
        object_size: u16,
        /// 1 to 100; a higher figure finds more objects.
        sensitivity: u16,
        /// Most detections in a beam, 1 to 5.
        max_detections: u16,
        /// Not used.
        reserved: Reserved<2>,
        /// Not used.
        reserved_2: Reserved<2>,
    }
}

record! {
    /// Allows several detections in a beam. It needs a licence.
    pub struct MultiDetect<'a> {
        /// The settings.
        settings: MultiDetectSettings,
    }
}

record! {
    /// Has an MB2 combine successive results.
    pub struct Stacking<'a> {
        /// 1 for on, 0 for off.
        on: u8,
        /// How many to combine, 1 to 9.
        results: u8,
    }
}
