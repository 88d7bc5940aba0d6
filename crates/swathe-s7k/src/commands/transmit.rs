//! Commands for the pulse and the projector.

use swathe_wire::{Reserved, codes, record};

record! {
    /// Sets the source level.
    pub struct TransmitPower<'a> {
        /// Source level, dB re 1 µPa at 1 m.
        power: f32,
    }
}

record! {
    /// Sets how long a pulse lasts.
    pub struct PulseLength<'a> {
        /// Pulse length, s.
        length: f32,
    }
}

codes! {
    /// The kind of pulse.
    pub struct Waveform(u32) {
        CW = 0 "CW",
        CHIRP = 1 "chirp",
    }
}

record! {
    /// Chooses a tone or a linear chirp.
    pub struct PulseType<'a> {
        /// The kind of pulse.
        waveform: Waveform,
    }
}

record! {
    /// Chooses the projector of an 8k head, or the frequency of a 7k system that has several.
    pub struct SelectProjector<'a> {
        /// 7k: the system enumerator. 8k: 0 stick, 1 main array, 2 extended range, 0xffff to force the choice
        /// by stopping the others.
        selection: u32,
    }
}

codes! {
    /// The taper of a pulse.
    pub struct Envelope(u32) {
        RECTANGULAR = 0 "rectangular",
        TUKEY = 1 "Tukey",
    }
}

record! {
    /// Sets the taper of the pulse.
    pub struct PulseEnvelope<'a> {
        /// The taper.
        envelope: Envelope,
        /// Its parameter: 0 to 1 for Tukey.
        shading: f32,
        /// Not used.
        reserved: Reserved<16>,
    }
}

record! {
    /// Steers the transmitted beam.
    pub struct ProjectorSteering<'a> {
        /// Vertical steering, rad.
        vertical: f32,
        /// Horizontal steering, rad.
        horizontal: f32,
    }
}

record! {
    /// Sets the widths of the transmitted beam between its -3 dB points.
    pub struct ProjectorWidths<'a> {
        /// Vertical width, rad.
        vertical: f32,
        /// Horizontal width, rad.
        horizontal: f32,
    }
}

record! {
    /// Sets the centre frequency.
    pub struct Frequency<'a> {
        /// Centre frequency, Hz.
        frequency: f32,
    }
}

record! {
    /// Sets where a chirp starts and stops.
    pub struct ChirpFrequencies<'a> {
        /// First frequency, Hz.
        start: f32,
        /// Last frequency, Hz.
        stop: f32,
    }
}

codes! {
    /// What is lowered to protect the transmitter.
    pub struct DutyLimit(u16) {
        PING_RATE = 0 "ping rate",
        POWER = 1 "power",
    }
}

record! {
    /// Chooses what gives way when the settings would overwork the transmitter.
    pub struct DutyCycle<'a> {
        /// What is lowered.
        method: DutyLimit,
    }
}
