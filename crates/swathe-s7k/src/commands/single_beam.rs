//! Commands for single-beam echo sounders.

use swathe_wire::{List, Reserved, Text, codes, group, record};

use super::Address;
use crate::records::{PortFlags, PortParity, PortStandard, PortValues, SounderMode, SounderState};

record! {
    /// Sets the draft of a single-beam transducer.
    pub struct SbesDraft<'a> {
        /// Depth of its face, m.
        draft: f32,
        /// A correction to that, from a bar check, m.
        index_correction: Option<f32>,
    }
}

record! {
    /// Limits the ping rate of a single-beam channel.
    pub struct SbesMaxPingRate<'a> {
        /// Greatest rate, Hz; 0 holds pings back.
        rate: f32,
    }
}

record! {
    /// Switches single-beam channels on and off. It goes to enumerator 0.
    pub struct SbesChannels<'a> {
        /// Bit n is set for channel n to be on.
        channels: u32,
        /// 1 to ping one channel at a time, 0 for all together.
        in_turn: u32,
    }
}

record! {
    /// Chooses the transducer of a single-beam channel.
    pub struct SbesTransducer<'a> {
        /// Index into the transducers of the sounder's XML.
        transducer: u32,
    }
}

record! {
    /// Sets the state of a single-beam sounder. Most settings change only in standby.
    pub struct SbesState<'a> {
        /// The state.
        state: SounderState,
        /// The mode within it.
        mode: SounderMode,
    }
}

codes! {
    /// A setting that the single-beam tracker controls.
    pub struct Tweak(u32) {
        UNUSED = 0 "unused",
        RANGE = 1 "range",
        GAIN = 2 "gain",
        SPREADING = 3 "spreading",
        ABSORPTION = 4 "absorption",
        PULSE_LENGTH = 5 "pulse length",
        POWER = 6 "power",
        PULSE_TYPE = 7 "pulse type",
        MAX_PING_RATE = 8 "max ping rate",
    }
}

codes! {
    /// Who controls a setting.
    pub struct TweakControl(u32) {
        TRACKER = 0 "tracker",
        FIXED = 1 "fixed",
        CLIENT = 1000 "client",
        TWEAKED_TRACKER = 1001 "tweaked tracker",
    }
}

group! {
    /// Who controls one setting.
    pub struct TweakMode {
        /// The setting.
        setting: Tweak,
        /// Who controls it.
        control: TweakControl,
    }
}

record! {
    /// Shares the settings out between the tracker and the client. It goes to enumerator 0.
    pub struct SbesTweakModes<'a> {
        /// Number of settings.
        count: u32,
        /// Who controls each setting.
        modes: List<'a, TweakMode> = count,
    }
}

record! {
    /// Nudges a setting that the single-beam tracker controls.
    pub struct SbesTweak<'a> {
        /// The setting.
        setting: Tweak,
        /// How far, usually -5 to 5; the sounder's XML gives the effect.
        amount: f32,
    }
}

codes! {
    /// Whether a single-beam gate applies.
    pub struct GateMode(u32) {
        DISABLED = 0 "disabled",
        FIXED = 1 "fixed",
    }
}

record! {
    /// Sets the depths between which a single-beam sounder seeks the seabed.
    pub struct SbesGate<'a> {
        /// Least depth, m.
        min_depth: f32,
        /// Greatest depth, m.
        max_depth: f32,
        /// Whether the gate applies.
        mode: GateMode,
    }
}

record! {
    /// Sets up a serial port of a single-beam sounder.
    pub struct SbesSerialPort<'a> {
        /// Index into its list of ports.
        port: u32,
        /// The port's state.
        flags: PortFlags,
        /// Not used.
        reserved: Reserved<2>,
        /// What passes through it.
        functions: PortValues,
        /// Its electrical standard.
        wiring: PortStandard,
        /// Speed, baud.
        baud: u32,
        /// 7 or 8.
        data_bits: u32,
        /// 1 or 2.
        stop_bits: u32,
        /// Parity.
        parity: PortParity,
        /// Index into the sounder's decoders; 255 for none.
        sentence: u32,
        /// Not used.
        reserved_2: Reserved<12>,
        /// What the port is called on the case.
        label: Text<32>,
    }
}

codes! {
    /// What to do with a port.
    pub struct PortAction(u32) {
        ENABLE = 0 "enable",
        DISABLE = 1 "disable",
        REMOVE = 2 "remove",
    }
}

record! {
    /// Enables, disables or removes a port of a single-beam sounder.
    pub struct SbesManagePort<'a> {
        /// Index into its list of ports.
        port: u32,
        /// What to do.
        action: PortAction,
    }
}

codes! {
    /// Where a single-beam sounder takes the time from.
    pub struct ClockSource(u32) {
        ZDA_PPS = 1 "ZDA PPS",
        NTP = 2 "NTP",
        UI_PC = 4 "UI PC",
    }
}

record! {
    /// Allows or forbids a source of time.
    pub struct SbesTimeSource<'a> {
        /// The source.
        source: ClockSource,
        /// 1 to allow it, 0 to forbid it.
        on: u32,
    }
}

record! {
    /// Says where on the network a source of time is.
    pub struct SbesTimeServer<'a> {
        /// The source: NTP or the user interface's computer.
        source: ClockSource,
        /// Its host name.
        name: Text<32>,
        /// IPv4 address; 0.0.0.0 for none.
        address: Address,
    }
}

record! {
    /// Sets up a UDP output of a single-beam sounder.
    pub struct SbesUdpPort<'a> {
        /// The output: 256 to 258.
        index: u32,
        /// IPv4 address of the group.
        group: Address,
        /// UDP port.
        port: u16,
        /// The output's state.
        flags: PortFlags,
        /// Index into the sounder's decoders; 255 for none.
        sentence: u16,
        /// Not used.
        reserved: Reserved<2>,
        /// Whose depth is sent: 0 for channel A, 1 for B.
        channel: u32,
    }
}
