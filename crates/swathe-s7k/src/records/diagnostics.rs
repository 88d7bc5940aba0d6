//! What a multibeam says about its own working.

use swathe_wire::{Bytes, List, Reserved, Strided, Text, codes, flags, group, record};

use super::{DetectionAlgorithm, DetectionQuality, PingKey};

group! {
    /// The adaptive gate at one angle.
    pub struct GateLimits {
        /// The angle, rad.
        angle: f32,
        /// The sample at which it opens.
        start: f32,
        /// The sample at which it closes.
        end: f32,
    }
}

record! {
    /// Where the adaptive gate stood in one ping.
    pub struct AdaptiveGates<'a> {
        /// Bytes before the gates.
        header_size: u16,
        /// The ping.
        ping: PingKey,
        /// Number of gates.
        count: u32,
        /// Bytes in each.
        stride: u16,
        /// What later versions have added to the header.
        extension: Bytes<'a> = header_size.saturating_sub(22),
        /// The gates.
        gates: List<'a, GateLimits> = Strided(count, stride),
    }
}

flags! {
    /// The filters of the bottom search that are on.
    pub struct SearchFilters(u32) {
        DEPTH = 0x01 "user's depth gate",
        RANGE = 0x02 "user's range gate",
        AUTOMATIC = 0x04 "automatic filter",
        NADIR = 0x08 "nadir search limits",
        WINDOW = 0x10 "automatic window",
        QUALITY = 0x20 "quality filter",
        MULTI_DETECT = 0x40 "multi-detect",
    }
}

flags! {
    /// How the search in one beam went.
    pub struct SearchFlags(u32) {
        AUTOMATIC_LIMITS = 0x0_0001 "automatic limits are valid",
        USER_LIMITS = 0x0_0002 "user's limits are valid",
        QUALITY_TYPE = 0x0_01fc "type of the quality word",
        ACCEPTED = 0x0_0200 "passes the user's criteria",
        AMPLITUDE = 0x0_0400 "by amplitude",
        PHASE = 0x0_0800 "by phase",
        PRIORITY = 0xf_0000 "priority in its beam",
    }
}

group! {
    /// The search for one detection.
    pub struct BeamSearch {
        /// Beam number.
        beam: u16,
        /// Two-way travel time, in samples.
        sample: f32,
        /// How it went.
        flags: SearchFlags,
        /// The first and the last sample of the automatic limits.
        automatic_limits: [f32; 2],
        /// The first and the last sample of the user's limits.
        user_limits: [f32; 2],
        /// The checks that it passed.
        quality: DetectionQuality,
        /// Its uncertainty, as a fraction of the travel time.
        uncertainty: Option<f32>,
    }
}

record! {
    /// The limits that the bottom search kept to in one ping.
    pub struct DetectionSetup<'a> {
        /// The ping.
        ping: PingKey,
        /// Number of detections.
        count: u32,
        /// Bytes in each.
        stride: u32,
        /// How they were found.
        algorithm: DetectionAlgorithm,
        /// The filters that were on.
        filters: SearchFilters,
        /// The user's least and greatest depth, m.
        depth_limits: [f32; 2],
        /// The user's least and greatest range, m.
        range_limits: [f32; 2],
        /// The least and the greatest depth of the nadir search, m.
        nadir_limits: [f32; 2],
        /// Window of the automatic filter, percent of the depth.
        filter_window: u8,
        /// The roll that the gates were turned by, rad.
        applied_roll: f32,
        /// Tilt of the depth gate to starboard, rad.
        depth_gate_tilt: f32,
        /// The depth at nadir that an MB2 used, m.
        nadir_depth: f32,
        reserved: Reserved<52>,
        /// The searches.
        searches: List<'a, BeamSearch> = Strided(count, stride),
    }
}

record! {
    /// The firmware of an 8k wet end.
    pub struct WetEndVersion<'a> {
        /// The version.
        version: Text<32>,
    }
}

group! {
    /// How many self-tests are at one level.
    pub struct AlertCounts {
        /// In all.
        total: u16,
        /// In the receiver.
        receiver: u16,
        /// In the transmitter.
        transmitter: u16,
        /// In the rest of the system.
        other: u16,
    }
}

record! {
    /// How many of the sonar's self-tests are failing.
    pub struct SelfTestSummary<'a> {
        /// At any level.
        total: u16,
        /// Warnings.
        warnings: AlertCounts,
        /// Errors.
        errors: AlertCounts,
        /// Fatal errors.
        fatal: AlertCounts,
        reserved: Option<Reserved<8>>,
    }
}

codes! {
    /// What sets a HydroSweep's source level.
    pub struct SourceLevelControl(u32) {
        POWER = 1 "power",
        SOURCE_LEVEL = 2 "source level",
        AUTOMATIC = 3 "automatic",
        VOLTAGE = 4 "voltage",
        DEPTH = 5 "depth",
        SILENT = 6 "no transmission",
    }
}

codes! {
    /// A HydroSweep's gain.
    pub struct GainStage(u32) {
        LOW = 0 "low",
        MEDIUM = 1 "medium",
        HIGH = 2 "high",
    }
}

codes! {
    /// What chooses a HydroSweep's pulse.
    pub struct PulseChoice(u32) {
        AUTOMATIC = 0 "automatic",
        SEMI_AUTOMATIC = 1 "semi-automatic",
        FIXED = 2 "fixed",
    }
}

codes! {
    /// Where a HydroSweep takes the depth from.
    pub struct SystemDepthSource(u32) {
        ES = 1 "ES",
        ES_LF = 2 "ES LF",
        MANUAL = 3 "manual",
        OTHER = 4 "another system",
        DESO_1 = 5 "DESO channel 1",
        DESO_2 = 6 "DESO channel 2",
        PS = 7 "PS",
        PS_LF = 8 "PS LF",
        MD = 9 "MD",
        MD_LF = 10 "MD LF",
        DS = 11 "DS",
        DS_LF = 12 "DS LF",
        PARASTORE = 13 "Parastore",
        HYDROSWEEP = 14 "HydroSweep",
    }
}

record! {
    /// The settings that only a HydroSweep has.
    pub struct HydroSweepSettings<'a> {
        /// The ping.
        ping: PingKey,
        /// What sets the source level.
        source_level: SourceLevelControl,
        /// Gain.
        gain: GainStage,
        /// What chooses the pulse.
        pulse: PulseChoice,
        /// Pulse control value.
        pulse_control: u32,
        /// Pulse extension value.
        pulse_extension: u32,
        /// Least depth of the survey, m.
        min_depth: u32,
        /// Greatest depth of the survey, m.
        max_depth: u32,
        /// Where the depth is taken from.
        depth_source: SystemDepthSource,
        /// The depth that was typed in, m.
        manual_depth: f32,
        /// Not 0 if the sound-speed probe is on.
        probe: u32,
        /// Not 0 if ASD data are recorded.
        records_asd: u32,
        /// Not 0 if stave data are recorded.
        records_staves: u32,
        /// Index of the stage of processing at which they are.
        stave_stage: u32,
        /// The depth in use, m.
        applied_depth: Option<f32>,
    }
}
