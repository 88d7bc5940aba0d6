//! How a multibeam is set.

use swathe_wire::{Array, Later, Reserved, codes, flags, group, record};

use super::{Offset, PingKey, samples::IfWhole};

codes! {
    /// The kind of a pulse.
    pub struct PulseType(u32) {
        TONE = 0 "continuous wave",
        CHIRP = 1 "linear chirp",
    }
}

codes! {
    /// The envelope of a pulse.
    pub struct PulseEnvelope(u32) {
        TAPERED = 0 "tapered rectangular",
        TUKEY = 1 "Tukey",
        HAMMING = 2 "Hamming",
        HANN = 3 "Hann",
        RECTANGULAR = 4 "rectangular",
    }
}

codes! {
    /// How many pings are in the water at once.
    pub struct PulseMode(u16) {
        SINGLE = 0x10 "single ping",
        TWO = 0x20 "two pings",
        THREE = 0x30 "three pings",
        FOUR = 0x40 "four pings",
        OLD_SINGLE = 1 "single ping, before version 3.14",
        OLD_TWO = 2 "two pings, before version 3.14",
        OLD_THREE = 3 "three pings, before version 3.14",
        OLD_FOUR = 4 "four pings, before version 3.14",
    }
}

codes! {
    /// The shading of the transmit array.
    pub struct TransmitWindow(u32) {
        RECTANGULAR = 0 "rectangular",
        CHEBYSHEV = 1 "Chebyshev",
        GAUSS = 2 "Gauss",
    }
}

codes! {
    /// The shading of the receive array.
    pub struct ReceiveWindow(u32) {
        CHEBYSHEV = 0 "Chebyshev",
        KAISER = 1 "Kaiser",
    }
}

flags! {
    /// The sonar's automatic controls, gates, triggers and clock.
    pub struct ControlFlags(u32) {
        AUTO_RANGE = 0x0000_000f "automatic range method",
        AUTO_FILTER = 0x0000_00f0 "automatic detection filter method",
        RANGE_GATE = 0x0000_0100 "range gate",
        DEPTH_GATE = 0x0000_0200 "depth gate",
        AUTO_GAIN = 0x0000_0400 "automatic gain",
        FIXED_GAIN = 0x0000_0800 "fixed gain",
        LONG_TRIGGER = 0x0000_4000 "trigger out stays high while receiving",
        ACTIVE = 0x0000_8000 "system active",
        PASSIVE_SEARCH = 0x0008_0000 "adaptive search window is passive",
        PIPE_GATE = 0x0010_0000 "pipe gate",
        FIXED_ADAPTIVE_DEPTH = 0x0020_0000 "adaptive gate's depth is fixed",
        ADAPTIVE_GATE = 0x0040_0000 "adaptive gate",
        ADAPTIVE_DEPTH_GATE = 0x0080_0000 "adaptive gate's depth filter",
        TRIGGER_OUT = 0x0100_0000 "trigger out",
        NEGATIVE_TRIGGER = 0x0200_0000 "trigger in on the negative edge",
        NEGATIVE_PPS = 0x0400_0000 "PPS on the negative edge",
        CLOCK = 0x1800_0000 "time stamp state (1 invalid, 2 doubtful, 3 good)",
        GATE_FOLLOWS_SEABED = 0x2000_0000 "depth gate follows the seabed",
        REDUCED_COVERAGE = 0x4000_0000 "coverage may shrink to keep the spacing",
        SIMULATOR = 0x8000_0000 "simulator",
    }
}

flags! {
    /// How the transmit beam is stabilised.
    pub struct TransmitFlags(u32) {
        PITCH = 0x0f "pitch stabilisation method",
        YAW = 0xf0 "yaw stabilisation method",
    }
}

flags! {
    /// What the receiver does to the echoes.
    pub struct ReceiveFlags(u32) {
        ROLL_COMPENSATED = 0x00_0001 "roll compensation",
        HEAVE_COMPENSATED = 0x00_0004 "heave compensation",
        FOCUSING = 0x00_00f0 "dynamic focusing method",
        DOPPLER = 0x00_0f00 "Doppler compensation method",
        MATCH_FILTER = 0x00_f000 "match filtering method",
        TVG = 0x0f_0000 "time-varied gain method",
        PINGS = 0xf0_0000 "pings in a multi-ping sequence",
    }
}

group! {
    /// The settings that both settings records open with.
    pub struct Acquisition {
        /// Centre frequency, Hz.
        frequency: f32,
        /// Samples a second.
        sample_rate: f32,
        /// Bandwidth of the receiver, Hz.
        receiver_bandwidth: f32,
        /// Length of the pulse, s.
        pulse_length: f32,
        /// Kind of pulse.
        pulse_type: PulseType,
        /// Its envelope.
        pulse_envelope: PulseEnvelope,
        /// The envelope's parameter.
        envelope_parameter: f32,
        /// Pings in the water at once.
        pulse_mode: PulseMode,
        reserved: Reserved<2>,
        /// Most pings a second.
        max_ping_rate: f32,
        /// Time since the last ping, s.
        ping_period: f32,
        /// Range, m.
        range: f32,
        /// Source level, dB re 1 µPa.
        power: f32,
        /// Gain, dB.
        gain: f32,
        /// Controls.
        control: ControlFlags,
        /// Number of the projector.
        projector: u32,
        /// Steering of the transmit beam along the track, positive forward, rad.
        steering_along: f32,
        /// Its steering across the track, rad.
        steering_across: f32,
        /// Its width along the track, rad.
        transmit_width_along: f32,
        /// Its width across the track, rad.
        transmit_width_across: f32,
        /// Its focal distance, m.
        focal_point: f32,
        /// Shading of the projector.
        transmit_window: TransmitWindow,
        /// That shading's parameter.
        transmit_window_parameter: f32,
        /// Stabilisation.
        transmit_flags: TransmitFlags,
        /// Number of the hydrophone.
        hydrophone: u32,
        /// Shading of the hydrophone.
        receive_window: ReceiveWindow,
        /// That shading's parameter.
        receive_window_parameter: f32,
        /// Processing.
        receive_flags: ReceiveFlags,
    }
}

group! {
    /// The limits of the bottom search.
    pub struct Gates {
        /// Least range, m.
        min_range: f32,
        /// Greatest range, m.
        max_range: f32,
        /// Least depth, m.
        min_depth: f32,
        /// Greatest depth, m.
        max_depth: f32,
    }
}

record! {
    /// The settings of one ping. BlueView fills in only the ping, the frequency and the range.
    pub struct SonarSettings<'a> {
        /// The ping.
        ping: PingKey,
        /// Pulse, power and beam forming.
        acquisition: Acquisition,
        /// Width of a receive beam, rad.
        receive_width: f32,
        /// Limits of the bottom search.
        gates: Gates,
        /// Absorption, dB/km.
        absorption: f32,
        /// Speed of sound, m/s.
        sound_velocity: f32,
        /// Spreading, dB.
        spreading: f32,
        reserved: Option<Reserved<2>>,
    }
}

record! {
    /// The direction and the width of each receive beam. Under roll stabilisation the angles count from the
    /// vertical.
    pub struct BeamGeometry<'a> {
        /// Serial number of the sonar.
        sonar_id: u64,
        /// Number of beams.
        count: u32,
        /// Steering along the track, rad.
        along: Array<'a, f32> = count,
        /// Steering across the track, positive to starboard, rad.
        across: Array<'a, f32> = count,
        /// Widths along the track, rad.
        width_along: Array<'a, f32> = count,
        /// Widths across the track, rad.
        width_across: Array<'a, f32> = count,
        /// Delay of each beam's transmission, in samples; from HydroSweep only.
        transmit_delay: Option<Array<'a, f32>> = Later(IfWhole(count)),
    }
}

codes! {
    /// Whether the sonar is pinging.
    pub struct PingingState(u32) {
        OFF = 0 "off",
        ON = 1 "on",
        TRIGGERED = 2 "on an external trigger",
    }
}

codes! {
    /// How beams are spread over the swath.
    pub struct BeamSpacing(u16) {
        EQUIANGULAR = 1 "equiangular",
        EQUIDISTANT = 2 "equidistant",
        FLEX = 3 "flex",
        INTERMEDIATE = 4 "intermediate",
    }
}

codes! {
    /// What the sonar is doing.
    pub struct SourceMode(u16) {
        NORMAL = 0 "normal",
        TRACKER = 1 "tracker",
        CALIBRATION = 2 "calibration",
    }
}

codes! {
    /// A projector of the 81xx series.
    pub struct LegacyProjector(u16) {
        STICK = 0 "stick",
        MAIN = 1 "main array",
        EXTENDED = 2 "extended range",
    }
}

record! {
    /// Every setting that a remote control can change, with the transmitter's offset.
    pub struct RemoteSettings<'a> {
        /// Serial number of the sonar.
        sonar_id: u64,
        /// Ping number; 0 in the answer to a request.
        ping_number: u32,
        /// Pulse, power and beam forming.
        acquisition: Acquisition,
        /// Limits of the bottom search.
        gates: Gates,
        /// Absorption, dB/km.
        absorption: f32,
        /// Speed of sound, m/s.
        sound_velocity: f32,
        /// Spreading, dB.
        spreading: f32,
        /// 0 for vernier processing, 3 for magnitude and phase from three staves.
        vernier_mode: Option<u8>,
        /// Window of the automatic filter, percent of the depth.
        filter_window: Option<u8>,
        /// The transmitter from the receiver.
        transmitter_offset: Option<Offset>,
        /// Tilt of the head about X, Y and Z, rad.
        head_tilt: Option<[f32; 3]>,
        /// Whether it is pinging.
        ping_state: Option<PingingState>,
        /// How beams are spread.
        beam_spacing: Option<BeamSpacing>,
        /// What the sonar is doing.
        source_mode: Option<SourceMode>,
        /// Least depth of the adaptive gate, m.
        adaptive_min_depth: Option<f32>,
        /// Greatest depth of the adaptive gate, m.
        adaptive_max_depth: Option<f32>,
        /// Width of the trigger out, s.
        trigger_width: Option<f64>,
        /// Delay of the trigger out, s.
        trigger_offset: Option<f64>,
        /// Projector of an 81xx.
        legacy_projector: Option<LegacyProjector>,
        reserved_1: Option<Reserved<8>>,
        /// An 81xx's gain under the method that is not chosen, dB.
        alternate_gain: Option<f32>,
        /// Setting of the vernier filter.
        vernier_filter: Option<u8>,
        reserved_2: Option<Reserved<1>>,
        /// Custom number of beams.
        custom_beams: Option<u16>,
        /// Width of the swath, rad.
        coverage: Option<f32>,
        /// A narrower swath has 0 closer beams, 1 fewer beams.
        coverage_mode: Option<u8>,
        /// Bit 0 turns the quality filter on.
        quality_filter: Option<u8>,
        /// Steering of the swath to starboard, rad.
        receive_steering: Option<f32>,
        /// Width of the flex sector, rad.
        flex_coverage: Option<f32>,
        /// Its steering to starboard, rad.
        flex_steering: Option<f32>,
        /// Constant spacing of beams on the seabed, m.
        constant_spacing: Option<f32>,
        /// Index of the beam mode in the sonar's configuration.
        beam_mode: Option<u16>,
        /// Tilt of the depth gate to starboard, rad.
        depth_gate_tilt: Option<f32>,
        /// The frequency that was asked for, Hz.
        applied_frequency: Option<f32>,
        /// The receive element chosen for element data.
        element: Option<u32>,
        /// Greatest height of an image, pixels.
        max_image_height: Option<u32>,
        /// Bytes in a pixel of an image.
        bytes_per_pixel: Option<u32>,
    }
}
