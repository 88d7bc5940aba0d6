//! Commands for when the sonar pings, and for its trigger signals.

use swathe_wire::{codes, flags, group, record};

bare! {
    /// Pings continuously on the internal trigger, unless the greatest ping rate is 0.
    StartPinging,
    /// Stops pinging.
    StopPinging,
    /// Pings once, and ends continuous pinging.
    SinglePing,
    /// Pings on each pulse at the trigger input.
    ExternalTrigger,
}

record! {
    /// Sets the range.
    pub struct Range<'a> {
        /// Range, m.
        range: f32,
    }
}

record! {
    /// Limits the ping rate.
    pub struct MaxPingRate<'a> {
        /// Greatest rate, pings a second.
        rate: f32,
    }
}

record! {
    /// Sends several pings at a time, at different frequencies.
    pub struct MultiPing<'a> {
        /// Pings in a sequence: 2 or 4, or 0 or 1 for single pings.
        pings: u16,
        /// Frequency of the first ping, Hz. Present sonars ignore it.
        first_frequency: u32,
        /// Step from one ping to the next, Hz. Present sonars ignore it.
        spacing: i32,
    }
}

record! {
    /// Pings a number of times, and ends continuous and triggered pinging.
    pub struct PingTimes<'a> {
        /// How many pings.
        pings: u32,
    }
}

record! {
    /// Repeats a stored sequence of pings until pinging is stopped or started.
    pub struct StartSequence<'a> {
        /// Its number in PingSequences.xml, or 7000 for the frequency sequence.
        sequence: u32,
    }
}

group! {
    /// Evenly spaced frequencies.
    pub struct FrequencySteps {
        /// First frequency, Hz.
        start: f32,
        /// Last frequency, Hz.
        end: f32,
        /// Step, Hz.
        step: f32,
    }
}

record! {
    /// Sets the frequencies of ping sequence 7000.
    pub struct FrequencySequence<'a> {
        /// The frequencies.
        steps: FrequencySteps,
    }
}

flags! {
    /// The state of the trigger output.
    pub struct TriggerState(u32) {
        ENABLED = 0x01 "enabled",
        WHOLE_RECEPTION = 0x02 "whole reception",
    }
}

record! {
    /// Sets the pulse that the trigger output gives for each ping.
    pub struct TriggerOut<'a> {
        /// Whether it is on, and whether it lasts as long as reception does.
        state: TriggerState,
        /// Length of the pulse, s.
        length: f64,
        /// Delay after the order to ping, s.
        delay: f64,
    }
}

codes! {
    /// An edge of a pulse.
    pub struct Edge(u32) {
        RISING = 0 "rising",
        FALLING = 1 "falling",
    }
}

record! {
    /// Chooses which edge of the PPS input marks the second.
    pub struct PpsEdge<'a> {
        /// The edge.
        edge: Edge,
    }
}

codes! {
    /// How long a trigger output is active.
    pub struct TriggerMode(u32) {
        DISABLED = 0 "disabled",
        MANUAL = 1 "manual",
        RECEPTION = 2 "reception",
        TRANSMISSION = 3 "transmission",
        PING = 4 "ping",
    }
}

codes! {
    /// The level of an active signal.
    pub struct Polarity(u32) {
        HIGH = 0 "high",
        LOW = 1 "low",
    }
}

record! {
    /// Sets one of the trigger outputs of a single-beam sounder.
    pub struct AdvancedTriggerOut<'a> {
        /// Index into the trigger outputs of the sonar's XML.
        output: u32,
        /// How long it is active.
        mode: TriggerMode,
        /// Its level when active.
        polarity: Polarity,
        /// Length of the pulse, s.
        length: f64,
        /// Delay after the order to ping, s.
        delay: f64,
    }
}
