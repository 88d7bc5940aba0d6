//! Commands for HydroSweep sonars.

use swathe_wire::{codes, record};

bare! {
    /// Has a HydroSweep search for the seabed.
    SearchDepth,
}

codes! {
    /// What sets the source level.
    pub struct LevelControl(u32) {
        POWER = 1 "power",
        SOURCE_LEVEL = 2 "source level",
        AUTOMATIC = 3 "automatic",
        VOLTAGE = 4 "voltage",
        DEPTH = 5 "depth",
        NO_TRANSMISSION = 6 "no transmission",
    }
}

record! {
    /// Chooses what sets a HydroSweep's source level.
    pub struct SourceLevelMode<'a> {
        /// What sets it.
        mode: LevelControl,
    }
}

codes! {
    /// Who chooses the pulse.
    pub struct PulseChoice(u32) {
        AUTOMATIC = 0 "automatic",
        SEMI_AUTOMATIC = 1 "semi-automatic",
        FIXED = 2 "fixed",
    }
}

record! {
    /// Sets how a HydroSweep chooses its pulse.
    pub struct PulseCharacteristics<'a> {
        /// Who chooses.
        mode: PulseChoice,
        /// The pulse control value.
        control: u32,
        /// The pulse extension value.
        extension: u32,
        /// Least depth of the survey, m.
        min_depth: u32,
        /// Greatest depth of the survey, m.
        max_depth: u32,
    }
}

codes! {
    /// Where a HydroSweep takes its working depth from.
    pub struct DepthSource(u32) {
        ES = 1 "ES",
        ES_LF = 2 "ES LF",
        MANUAL = 3 "manual",
        OTHER_SYSTEM = 4 "other system",
        DESO_1 = 5 "DESO 1",
        DESO_2 = 6 "DESO 2",
        PS = 7 "PS",
        PS_LF = 8 "PS LF",
        MD = 9 "MD",
        MD_LF = 10 "MD LF",
        DS = 11 "DS",
        DS_LF = 12 "DS LF",
        PARASTONE = 13 "Parastone",
        HYDROSWEEP = 14 "HydroSweep",
    }
}

record! {
    /// Chooses where a HydroSweep takes its working depth from.
    pub struct SystemDepth<'a> {
        /// The source.
        source: DepthSource,
        /// The depth when the source is manual, m.
        manual_depth: f32,
    }
}

record! {
    /// Switches a HydroSweep's sound-velocity probe.
    pub struct VelocityProbe<'a> {
        /// 1 for on, 0 for off.
        on: u32,
    }
}

record! {
    /// Switches a HydroSweep's recording of ASD files.
    pub struct AsdRecording<'a> {
        /// 1 for on, 0 for off.
        on: u32,
    }
}

record! {
    /// Switches a HydroSweep's recording of stave data.
    pub struct StaveRecording<'a> {
        /// 1 for on, 0 for off.
        on: u32,
        /// Index, from 0, into the processing stages of the sonar's XML.
        stage: u32,
    }
}
