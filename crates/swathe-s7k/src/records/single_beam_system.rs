//! The system settings and the ports of a single-beam sounder.

use swathe_wire::{List, Reserved, Strided, Text, codes, flags, group, record};

codes! {
    /// How long the trigger out lasts.
    pub struct TriggerSpan(u32) {
        OFF = 0 "off",
        MANUAL = 1 "as set",
        RECEPTION = 2 "the reception",
        TRANSMISSION = 3 "the transmission",
        PING = 4 "the whole ping",
    }
}

codes! {
    /// What a single-beam sounder is set up for.
    pub struct SounderMode(u32) {
        STANDBY = 10 "standby",
        TEST = 11 "deck test",
        BAR_CHECK = 12 "bar check",
        AUTOMATIC = 20 "hydrographic, automatic",
        SEMI_AUTOMATIC = 21 "hydrographic, semi-automatic",
        MANUAL = 22 "hydrographic, manual",
        DREDGE = 31 "dredge",
        WATER_COLUMN_MANUAL = 40 "water column, manual",
        WATER_COLUMN_AUTOMATIC = 41 "water column, automatic",
    }
}

codes! {
    /// The state of a single-beam sounder.
    pub struct SounderState(u32) {
        STANDBY = 10 "standby",
        HYDROGRAPHIC = 20 "hydrographic",
        DREDGE = 30 "dredge",
        WATER_COLUMN = 40 "water column",
    }
}

flags! {
    /// Who controls each setting: 0 the tracker, 9 the tracker with the user's tweak.
    pub struct TrackerControls(u32) {
        PING_RATE = 0x0000_000f "ping rate",
        ABSORPTION = 0x0000_00f0 "absorption",
        PULSE_TYPE = 0x0000_0f00 "pulse type",
        RANGE = 0x0000_f000 "range",
        PULSE_LENGTH = 0x000f_0000 "pulse length",
        SPREADING = 0x00f0_0000 "spreading",
        GAIN = 0x0f00_0000 "gain",
        POWER = 0xf000_0000 "power",
    }
}

flags! {
    /// Sources of time.
    pub struct ClockSources(u32) {
        PPS = 0x01 "ZDA with PPS",
        NTP = 0x02 "NTP",
        COMPUTER = 0x04 "the operator's computer",
    }
}

group! {
    /// A computer that gives the time.
    pub struct ClockHost {
        /// Its IPv4 address, with the first number in the highest byte.
        address: u32,
        /// Its name.
        name: Text<32>,
    }
}

record! {
    /// The settings that all channels of a single-beam sounder share.
    pub struct SounderSettings<'a> {
        /// A bit for each channel that is on.
        channels: u32,
        /// 0 if the channels ping together, 1 if in turn.
        ping_pong: u32,
        /// Mean speed of sound, m/s.
        sound_velocity: f32,
        /// The trigger out is active 0 high, 1 low.
        trigger_out_polarity: u32,
        /// How long it lasts.
        trigger_out_mode: TriggerSpan,
        /// 1 if the trigger in is on.
        trigger_in: u32,
        /// From the trigger in to the ping, s.
        trigger_in_delay: f32,
        /// Its edge: 0 rising, 1 falling.
        trigger_in_edge: u32,
        /// Length of the trigger out, s.
        trigger_out_duration: f32,
        /// From the ping to the trigger out, s.
        trigger_out_delay: f32,
        reserved: Reserved<8>,
        /// Index of the tracker's mode.
        tracker_mode: u32,
        /// What it is set up for.
        mode: SounderMode,
        /// Who controls each setting.
        tracker_controls: TrackerControls,
        /// Its state.
        state: SounderState,
        /// The source that sets its clock now.
        clock: ClockSources,
        /// The sources that may.
        enabled_clocks: ClockSources,
        /// The sources that are giving the time.
        active_clocks: ClockSources,
        /// The NTP server.
        ntp_host: ClockHost,
        /// The operator's computer.
        computer_host: ClockHost,
        /// The trigger output that is chosen.
        trigger_out_index: Option<u32>,
        /// The channel that drives it.
        trigger_out_channel: Option<u32>,
    }
}

flags! {
    /// How a port is set.
    pub struct PortFlags(u16) {
        ENABLED = 0x01 "enabled",
        CONFIGURED = 0x02 "configured",
        AUTO_DETECT = 0x04 "detects its settings",
    }
}

codes! {
    /// How far a port is in detecting its settings.
    pub struct PortDetection(u16) {
        IDLE = 0 "idle",
        RUNNING = 1 "in progress",
        FAILED = 2 "failed",
        SUCCEEDED = 3 "succeeded",
    }
}

flags! {
    /// The values that pass through a port.
    pub struct PortValues(u64) {
        TIME = 0x001 "time",
        LATITUDE = 0x004 "latitude",
        LONGITUDE = 0x008 "longitude",
        HEIGHT = 0x010 "height",
        HEADING = 0x020 "heading",
        ROLL = 0x040 "roll",
        PITCH = 0x080 "pitch",
        HEAVE = 0x100 "heave",
        DEPTH_1 = 0x0100_0000_0000_0000 "depth of channel 1",
        DEPTH_2 = 0x0200_0000_0000_0000 "depth of channel 2",
    }
}

codes! {
    /// The electrical standard of a serial port.
    pub struct PortStandard(u32) {
        RS232 = 0 "RS-232",
        RS422 = 1 "RS-422",
        RS485 = 2 "RS-485",
    }
}

codes! {
    /// The parity of a serial port.
    pub struct PortParity(u32) {
        NONE = 0 "none",
        ODD = 1 "odd",
        EVEN = 2 "even",
    }
}

group! {
    /// The settings of one serial port.
    pub struct PortSettings {
        /// Its index.
        index: u32,
        /// How it is set.
        flags: PortFlags,
        /// How far it is in detecting its settings.
        detection: PortDetection,
        /// The values that pass through it.
        values: PortValues,
        /// Its electrical standard.
        standard: PortStandard,
        /// Bits a second.
        baud_rate: u32,
        /// Data bits: 7 or 8.
        data_bits: u32,
        /// Stop bits: 1 or 2.
        stop_bits: u32,
        /// Its parity.
        parity: PortParity,
        /// Index of the sentence that it carries; 255 for none.
        sentence: u32,
        reserved: Reserved<12>,
        /// Its label on the case.
        label: Text<32>,
    }
}

record! {
    /// The settings of every serial port.
    pub struct PortConfiguration<'a> {
        /// Number of ports.
        count: u32,
        /// Bytes for each.
        stride: u32,
        reserved: Reserved<40>,
        /// The ports.
        ports: List<'a, PortSettings> = Strided(count, stride),
    }
}

codes! {
    /// What is arriving on a port.
    pub struct PortActivity(u32) {
        DISABLED = 0 "disabled",
        DATA = 1 "data",
        SILENT = 2 "no data",
        WRONG_DATA = 3 "wrong data",
        ERROR = 4 "error",
    }
}

group! {
    /// The state of one serial port.
    pub struct PortState {
        /// Its index.
        index: u32,
        /// What is arriving.
        activity: PortActivity,
    }
}

record! {
    /// The state of every serial port.
    pub struct PortStatus<'a> {
        /// Number of ports.
        count: u32,
        /// Bytes for each.
        stride: u32,
        reserved: Reserved<40>,
        /// The ports.
        ports: List<'a, PortState> = Strided(count, stride),
    }
}

record! {
    /// The traffic of one port, with its latest sentence.
    pub struct PortTraffic<'a> {
        /// Index of the port.
        index: u32,
        /// Bytes so far.
        bytes: u32,
        /// Sentences so far.
        sentences: u32,
        /// Errors so far.
        errors: u32,
        /// What is arriving.
        activity: PortActivity,
        reserved_1: Reserved<4>,
        /// The port's clock at the sentence's first bit, µs.
        start: u64,
        /// The same at its last bit.
        end: u64,
        /// Its length, which may be more than is kept.
        length: u32,
        /// 0 if it was sent, 1 if it was received.
        received: u32,
        reserved_2: Reserved<32>,
        /// The sentence.
        sentence: Text<512>,
    }
}

group! {
    /// The settings of one UDP port.
    pub struct UdpPortSettings {
        /// Its index, from 256.
        index: u32,
        /// IPv4 address of its multicast group.
        group: u32,
        /// Its UDP port.
        port: u16,
        /// How it is set.
        flags: PortFlags,
        /// Index of the sentence that it carries.
        sentence: u16,
        reserved: Reserved<2>,
        /// The channel whose depth it sends, from 0.
        channel: u32,
    }
}

record! {
    /// The settings of every UDP port for sensors.
    pub struct UdpPorts<'a> {
        /// Number of ports.
        count: u32,
        reserved: Reserved<8>,
        /// The ports.
        ports: List<'a, UdpPortSettings> = count,
    }
}
