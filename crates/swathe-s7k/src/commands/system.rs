//! Commands for the system as a whole: power, calibration and modes.

use swathe_wire::{If, Reserved, codes, flags, group, record};

bare! {
    /// Halts the software and cuts the power to the processor and the head.
    Shutdown,
    /// Restarts the software and the firmware.
    Reboot,
    /// Ends the sonar source's process.
    StopSource,
    /// Replaces every setting with the factory's.
    FactoryReset,
    /// Has the sonar write a report of its health to its own disk.
    HealthSnapshot,
    /// Switches on the built-in POS MV.
    PowerPosMv,
}

codes! {
    /// What to do about calibration.
    pub struct CalibrationAction(u16) {
        START = 0 "start",
        CANCEL = 1 "cancel",
        USE_LAST = 2 "use last",
        VERIFY = 3 "verify",
        REVERT = 4 "revert",
        CLEAR = 5 "clear",
        START_WITHOUT_TONE = 11 "start without tone",
        TONE_FREQUENCY = 12 "tone frequency",
        TONE = 13 "tone",
        WAVEFORM = 14 "waveform",
        SHADING = 15 "shading",
    }
}

record! {
    /// Starts, cancels or steers a calibration. Record 7055 reports its progress.
    pub struct Calibrate<'a> {
        /// What to do.
        action: CalibrationAction,
        /// For the action "tone frequency": the frequency, Hz.
        frequency: Option<f32> = If(action == CalibrationAction::TONE_FREQUENCY),
        /// For the actions "tone" and "shading": 1 for on, 0 for off.
        on: Option<u16> = If(matches!(action, CalibrationAction::TONE | CalibrationAction::SHADING)),
    }
}

codes! {
    /// Who chooses the settings.
    pub struct Mode(u16) {
        MANUAL = 0 "manual",
        TRACKER = 1 "tracker",
        NORMALIZATION = 2 "normalization",
    }
}

flags! {
    /// Options of the automatic mode.
    pub struct AutopilotFlags(u16) {
        LEGACY_AUTOPILOT = 0x8000 "legacy autopilot",
    }
}

record! {
    /// Chooses manual, automatic or normalization mode.
    pub struct SystemMode<'a> {
        /// The mode.
        mode: Mode,
        /// Options of the automatic mode.
        flags: AutopilotFlags,
    }
}

codes! {
    /// How hard the hardware saves power.
    pub struct Saving(u8) {
        NONE = 0 "none",
        NORMAL = 1 "normal",
        RANGE_BLANK = 2 "range blank",
        SLEEP = 3 "sleep",
        HIBERNATE = 4 "hibernate",
    }
}

group! {
    /// How power is saved.
    pub struct SavingSettings {
        /// How hard to save. A sonar that sleeps or hibernates gives no data.
        mode: Saving,
        /// Not used.
        reserved: Reserved<1>,
        /// In range-blank mode, the part of the range that is not received, percent.
        blanking: u16,
    }
}

record! {
    /// Sets how the hardware saves power.
    pub struct PowerSaving<'a> {
        /// The settings.
        settings: SavingSettings,
    }
}

group! {
    /// What an unattended sonar does when it starts. Each switch is on unless it is 0.
    pub struct StartupOptions {
        /// 1 to normalize at start-up.
        normalize: u8,
        /// 1 to start with the last ping rate.
        restore_ping_rate: u8,
        /// 1 to start with the last power rather than none.
        restore_power: u8,
        /// 1 to use the built-in sound-velocity probe as a safety interlock.
        velocity_interlock: u8,
        /// 1 to report no faults of the PPS signal.
        ignore_pps_errors: u8,
        /// 1 to resume recording.
        restore_recording: u8,
        /// 1 to resume the tracker.
        restore_tracker: u8,
        /// Index, from 0, into the power modes of the sonar's XML.
        power_mode: u8,
        /// Not used.
        reserved: Reserved<12>,
    }
}

record! {
    /// Sets the start-up behaviour of a sonar on an unattended vehicle.
    pub struct AuvOptions<'a> {
        /// The options.
        options: StartupOptions,
    }
}

codes! {
    /// How two heads share the water.
    pub struct DualHeadMode(u32) {
        PING_PONG = 0 "ping pong",
        FULL_RATE = 1 "full rate",
    }
}

record! {
    /// Makes two heads ping in turn or together. Full rate needs a licence.
    pub struct DualHead<'a> {
        /// The mode.
        mode: DualHeadMode,
    }
}

record! {
    /// Says at what tilt the head is mounted.
    pub struct HeadTilt<'a> {
        /// Mounting angle, rad.
        tilt: f32,
    }
}

record! {
    /// Enters or leaves the reduced operation meant for a head out of water.
    pub struct DeckMode<'a> {
        /// 1 for deck mode, 0 for normal operation.
        on: u32,
    }
}

flags! {
    /// The power state of the sonar's computer.
    pub struct ComputerPower(u8) {
        SUPPORTED = 0x01 "supported",
        THROTTLED = 0x02 "throttled",
        MAINS = 0x04 "mains",
    }
}

record! {
    /// Reports the power state of the sonar's computer.
    pub struct PowerMode<'a> {
        /// The state.
        flags: ComputerPower,
        /// Limit on the processor, percent.
        throttle: u8,
    }
}
