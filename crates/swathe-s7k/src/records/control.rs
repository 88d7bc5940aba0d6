//! Remote control: commands, their answers and the settings that they change.

use swathe_wire::{Bytes, Decode, DecodeError, Field, Reader, Reserved, Shape, Value, codes, flags, record};

use super::Device;
use crate::commands::{
    Address, Command, ComputerPower, DualHeadMode, DutyLimit, ErrorCode, FrequencySteps, LineFormat,
    MotionPort, MultiDetectSettings, SavingSettings, SensorBaud, SnippetSettings, StartupOptions,
    TrackerFlags, VelocityFilter, WaterColumnOptions,
};

/// What follows the header of a [`RemoteControl`].
#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant)]
pub enum Parameters<'a> {
    /// A command that is declared.
    Known(Command<'a>),
    /// The bytes of any other.
    Unknown(Bytes<'a>),
}

impl Field for Parameters<'_> {
    const SHAPE: Shape = Shape::Variable;
    fn blank() -> Self {
        Self::Unknown(Bytes::default())
    }
    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Self::Known(command) => command.encode(out),
            Self::Unknown(bytes) => bytes.encode(out),
        }
    }
    fn value(&self) -> Value<'_> {
        match self {
            Self::Known(command) => {
                let info = Command::TABLE.iter().find(|info| info.kind == command.kind());
                let name = info.map_or(Value::Absent, |info| Value::Text(info.name.into()));
                Value::of([("name", name), ("fields", command.value())])
            }
            Self::Unknown(bytes) => bytes.value(),
        }
    }
}

impl<'a> Decode<'a, u32> for Parameters<'a> {
    fn read(reader: &mut Reader<'a>, id: u32) -> Result<Self, DecodeError> {
        let start = reader.position() as u64;
        let bytes = reader.take(reader.remaining())?;
        let command = Command::decode(id, bytes).map_err(|error| error.shifted(start))?;
        Ok(command.map_or(Self::Unknown(bytes.into()), Self::Known))
    }
}

record! {
    /// A command to the sonar, which answers with 7501 or 7502.
    pub struct RemoteControl<'a> {
        /// Which command it is.
        id: u32,
        /// The client's number for it, which the answer repeats.
        ticket: u32,
        /// A number unique to the client, which the answer repeats.
        tracking: [u64; 2],
        /// The command.
        command: Parameters<'a> = id,
    }
}

impl<'a> RemoteControl<'a> {
    /// Wraps `command`. One that has no parameters gets the empty byte that the sonar expects.
    pub fn new(command: Command<'a>, ticket: u32, tracking: [u64; 2]) -> Self {
        let (id, mut bytes) = (command.kind(), Vec::new());
        command.encode(&mut bytes);
        let padded = bytes.is_empty().then(|| Command::decode(id, &[0]).ok().flatten()).flatten();
        Self {
            id,
            ticket,
            tracking,
            command: Parameters::Known(padded.unwrap_or(command)),
            ..Self::default()
        }
    }
}

record! {
    /// The sonar has carried out a command.
    pub struct Acknowledge<'a> {
        /// The command's ticket.
        ticket: u32,
        /// The command's tracking number.
        tracking: [u64; 2],
    }
}

record! {
    /// The sonar has refused a command.
    pub struct NotAcknowledge<'a> {
        /// The command's ticket.
        ticket: u32,
        /// The command's tracking number.
        tracking: [u64; 2],
        /// Why.
        error: ErrorCode,
    }
}

codes! {
    /// What a sonar source is doing.
    pub struct CommonMode(u32) {
        MANUAL = 0 "manual",
        TRACKER = 1 "tracker",
        NORMALIZATION = 2 "normalization",
        PLAYBACK = 3 "playback",
    }
}

codes! {
    /// A head's part in a pair.
    pub struct HeadRole(u32) {
        ALONE = 0 "alone",
        MASTER = 1 "master",
        SLAVE = 2 "slave",
    }
}

flags! {
    /// The sensors at the head.
    pub struct SurfaceSensors(u8) {
        SOUND_VELOCITY = 0x01 "sound velocity",
        TEMPERATURE = 0x02 "temperature",
    }
}

record! {
    /// The settings that 7503 lacks, sent when one changes. Bytes of 0xFB mark fields that an older sonar
    /// does not fill.
    pub struct CommonSettings<'a> {
        /// Serial number.
        sonar_id: u64,
        /// Always 0.
        ping_number: u32,
        /// Sound velocity, m/s.
        sound_velocity: f32,
        /// Absorption, dB/km.
        absorption: f32,
        /// Spreading loss, dB.
        spreading: f32,
        /// 1 if the sequencer is on.
        sequencer: u32,
        /// The motion sensor's connection.
        motion_port: MotionPort,
        /// Revision of this record.
        revision: u8,
        /// The motion sensor's delay, s.
        motion_latency: f32,
        /// The smoothing of the sound velocity.
        velocity_filter: VelocityFilter,
        /// Replaced by `overridden`.
        velocity_override: u8,
        /// Enumerator of the system that pings.
        active_enumerator: u16,
        /// Device identifier of that system.
        active_device: Device,
        /// What the sonar is doing.
        mode: CommonMode,
        /// This head's part in a pair.
        role: Option<HeadRole>,
        /// What the tracker controls.
        tracker: Option<TrackerFlags>,
        /// The width that it holds, m.
        tracker_swath_width: Option<f32>,
        /// How several detections are taken from one beam.
        multi_detect: Option<MultiDetectSettings>,
        /// IPv4 address of the slave, first byte first; from revision 1.
        slave_address: Option<[u8; 4]>,
        /// The window of a snippet.
        snippets: Option<SnippetSettings>,
        /// How two heads share the water.
        dual_head: Option<DualHeadMode>,
        /// Factor on the master's delay.
        delay_multiplier: Option<f32>,
        /// How power is saved.
        power_saving: Option<SavingSettings>,
        /// What the sonar does when it starts.
        startup: Option<StartupOptions>,
        /// How record 7042 is compressed.
        water_column: Option<WaterColumnOptions>,
        /// Not 0 in deck mode.
        deck_mode: Option<u8>,
        /// Not used.
        reserved: Option<Reserved<1>>,
        /// The power state of the sonar's computer.
        computer_power: Option<ComputerPower>,
        /// Limit on its processor, percent.
        throttle: Option<u8>,
        /// Water temperature, °C.
        water_temperature: Option<f32>,
        /// The sensors that a manual value replaces.
        overridden: Option<SurfaceSensors>,
        /// The sensors that have ever sent data.
        seen: Option<SurfaceSensors>,
        /// The sensors that sent data in about the last 15 s.
        active: Option<SurfaceSensors>,
        /// Not used.
        reserved_2: Option<Reserved<1>>,
        /// The tracker's widest sector, rad.
        tracker_max_coverage: Option<f32>,
        /// What is lowered to protect the transmitter.
        duty_cycle: Option<DutyLimit>,
        /// Index into the heading telegrams of the sonar's XML.
        heading_format: Option<u8>,
        /// Speed of the heading port, baud.
        heading_baud: Option<SensorBaud>,
        /// Its framing; parity and data bits are indices into the lists of the sonar's XML.
        heading_line: Option<LineFormat>,
        /// Not used.
        reserved_3: Option<Reserved<2>>,
        /// The sequence of pings in use; 0xffff for none.
        ping_sequence: Option<u32>,
        /// The frequencies of sequence 7000.
        frequency_sequence: Option<FrequencySteps>,
        /// Not used.
        reserved_4: Option<Reserved<375>>,
    }
}

record! {
    /// The sound velocity at the head before and after its filter.
    pub struct VelocityFiltering<'a> {
        /// As measured, m/s; 0 if it was set by hand or never received.
        sensor: f32,
        /// As used, m/s.
        filtered: f32,
        /// The filter.
        filter: VelocityFilter,
    }
}

record! {
    /// Whether one client has sole control of the sonar.
    pub struct LockStatus<'a> {
        /// 1 if so.
        locked: u16,
        /// IPv4 address of that client.
        client: Address,
        /// Not used.
        reserved: Option<Reserved<32>>,
    }
}
