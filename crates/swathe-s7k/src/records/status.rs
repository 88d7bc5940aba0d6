//! What a sonar source is, and how it fares: configuration, self-tests and events.

use swathe_wire::{
    Decode, DecodeError, Field, List, Reader, Reserved, Shape, Str, Text, Value, codes, flags, group, record,
};

use super::Device;
use crate::commands::FilterWindow;
use crate::frame::Timestamp;

codes! {
    /// The beamformer's card.
    pub struct AlphaDataCard(u32) {
        VIRTEX_2 = 0x0400 "Virtex 2",
        VIRTEX_5 = 0x0800 "Virtex 5",
        VIRTEX_6 = 0x1000 "Virtex 6",
    }
}

group! {
    /// One device of a sonar source.
    pub struct ConfiguredDevice<'a> {
        /// Its device identifier.
        device: Device,
        /// Its name.
        description: Text<60>,
        /// Its beamformer's card.
        card: AlphaDataCard,
        /// Its serial number.
        serial_number: u64,
        /// Length of `info`, bytes.
        info_length: u32,
        /// What it can do, as XML; this holds its system enumerator.
        info: Str<'a> = info_length,
    }
}

record! {
    /// The devices of a sonar source and what each can do.
    pub struct Configuration<'a> {
        /// Serial number.
        sonar_id: u64,
        /// Number of devices.
        count: u32,
        /// The devices.
        devices: Vec<ConfiguredDevice<'a>> = count,
    }
}

record! {
    /// The matched filter of one ping.
    pub struct MatchFilterSettings<'a> {
        /// Serial number.
        sonar_id: u64,
        /// Number of the ping.
        ping_number: u32,
        /// 1 if the filter is in use.
        on: u32,
        /// First frequency, Hz.
        start_frequency: f32,
        /// Last frequency, Hz.
        stop_frequency: f32,
        /// The window.
        window: Option<FilterWindow>,
        /// Its parameter.
        shading: Option<f32>,
        /// Length of the compressed pulse, s; hugely negative from software before July 2015.
        effective_pulse_length: Option<f32>,
        /// Not used.
        reserved: Option<Reserved<52>>,
    }
}

record! {
    /// The boards of the sonar and the limits of their self-tests.
    pub struct HardwareConfiguration<'a> {
        /// Number of hardware devices.
        devices: u32,
        /// Length of `info`, bytes.
        info_length: u32,
        /// The tables, as HTML.
        info: Str<'a> = info_length,
    }
}

flags! {
    /// The faults of a board. Severity is 0 for none, 1 for a warning, 2 for an error and 3 if fatal.
    pub struct BoardStatus(u8) {
        UPLINK_ERROR = 0x01 "uplink error",
        DOWNLINK_ERROR = 0x02 "downlink error",
        TEST_ERROR = 0x04 "test error",
        SEVERITY = 0x18 "severity",
    }
}

codes! {
    /// What a self-test measures, or how its value is to be shown.
    pub struct TestSensor(u8) {
        ERROR_COUNT = 1 "error count",
        FPGA_TEMPERATURE = 2 "FPGA temperature",
        HUMIDITY = 3 "humidity",
        SERIAL_ADC = 4 "serial ADC",
        FIRMWARE_VERSION = 5 "firmware version",
        HEAD_TEMPERATURE = 6 "head temperature",
        LEAK_VOLTAGE = 7 "leak voltage",
        SUPPLY_5 = 8 "5 V supply",
        SUPPLY_12 = 9 "12 V supply",
        DIP_SWITCH = 10 "DIP switch",
        ACTIVITY_COUNTER = 12 "activity counter",
        ERROR_COUNTER = 13 "error counter",
        WHOLE_NUMBER = 100 "whole number",
        TENTHS = 101 "tenths",
        HUNDREDTHS = 102 "hundredths",
        THOUSANDTHS = 103 "thousandths",
        HEXADECIMAL = 110 "hexadecimal",
        BINARY = 111 "binary",
        ENUMERATION = 112 "enumeration",
        PART_NUMBER = 200 "part number",
        PART_REVISION = 201 "part revision",
        POSITIVE_NUMBER = 250 "positive number",
    }
}

/// A self-test's name, and after it perhaps its value and its range, each ended by a NUL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TestLabels(pub Text<64>);

impl Field for TestLabels {
    const SHAPE: Shape = Text::<64>::SHAPE;
    fn blank() -> Self {
        Self::default()
    }
    fn encode(&self, out: &mut Vec<u8>) {
        self.0.encode(out);
    }
    fn value(&self) -> Value<'_> {
        let parts = self.0.0.split(|&byte| byte == 0).take_while(|part| !part.is_empty());
        let texts = parts.map(|part| Value::Text(Str::from(part).text().into_owned().into()));
        Value::of(["name", "value", "range"].into_iter().zip(texts))
    }
}

impl Decode<'_> for TestLabels {
    fn read(reader: &mut Reader<'_>, (): ()) -> Result<Self, DecodeError> {
        reader.read().map(Self)
    }
}

group! {
    /// One measurement on a board.
    pub struct SelfTest {
        /// Its number in the tables of record 7003.
        field: u16,
        /// Its name, value and range as text.
        labels: TestLabels,
        /// What it measures.
        sensor: TestSensor,
        /// The alarm's lower limit.
        min: f32,
        /// The alarm's upper limit.
        max: f32,
        /// The measurement.
        value: f32,
    }
}

group! {
    /// The self-tests of one board.
    pub struct TestedBoard<'a> {
        /// Its name.
        name: Text<64>,
        /// Its address.
        address: u8,
        /// Not used.
        reserved: Reserved<6>,
        /// When it was last written to.
        downlink_sent: Timestamp,
        /// When it last answered.
        uplink_received: Timestamp,
        /// When it last sent its measurements.
        tests_received: Timestamp,
        /// Its faults.
        status: BoardStatus,
        /// Number of measurements.
        count: u16,
        /// Bit n is set if measurement n is outside its limits.
        out_of_range: [u64; 4],
        /// The measurements.
        tests: List<'a, SelfTest> = count,
    }
}

record! {
    /// The self-tests of every board, sent each second.
    pub struct BuiltInTests<'a> {
        /// Number of boards.
        count: u16,
        /// The boards.
        boards: Vec<TestedBoard<'a>> = count,
    }
}

record! {
    /// The version of the sonar source's software.
    pub struct SourceVersion<'a> {
        /// The version.
        version: Text<32>,
    }
}

codes! {
    /// How grave an event is.
    pub struct EventSeverity(u16) {
        SUCCESS = 0 "success",
        INFORMATION = 1 "information",
        WARNING = 2 "warning",
        ERROR = 3 "error",
        FATAL = 4 "fatal",
    }
}

group! {
    /// One standing event.
    pub struct SystemEvent<'a> {
        /// How grave it is.
        severity: EventSeverity,
        /// Its number; 0 if it has none.
        identifier: u16,
        /// The device concerned; 7000 for the source itself.
        device: Device,
        /// That device's system enumerator.
        enumerator: u16,
        /// Length of `message` with its NUL, bytes.
        length: u16,
        /// When it happened.
        time: Timestamp,
        /// What happened.
        message: Str<'a> = length,
    }
}

record! {
    /// Every standing event of the sonar source.
    pub struct SystemEvents<'a> {
        /// Serial number.
        sonar_id: u64,
        /// Number of events.
        count: u32,
        /// The events.
        events: Vec<SystemEvent<'a>> = count,
    }
}

record! {
    /// One event of the sonar source.
    pub struct EventMessage<'a> {
        /// Serial number.
        sonar_id: u64,
        /// How grave it is.
        severity: EventSeverity,
        /// Length of `message`, bytes.
        length: u16,
        /// Its number; 0 if it has none.
        identifier: u16,
        /// What happened.
        message: Str<'a> = length,
    }
}

codes! {
    /// How far a calibration has come. Anything above 127 is a failure.
    pub struct CalibrationState(u16) {
        NOT_AVAILABLE = 0 "not available",
        NOT_DONE = 1 "not done",
        IN_PROGRESS = 8 "in progress",
        COMPLETED = 16 "completed",
    }
}

codes! {
    /// Why a calibration failed.
    pub struct CalibrationFault(u32) {
        NONE = 0 "none",
        NO_LICENCE = 1 "no licence",
        CORRUPT_LICENCE = 2 "corrupt licence",
        INVALID_VERSION = 3 "invalid version",
        NOISE = 10 "noise",
        BAD_CERAMICS = 11 "bad ceramics",
        INTENSITY_TOLERANCE = 12 "intensity tolerance",
        PHASE_TOLERANCE = 13 "phase tolerance",
    }
}

record! {
    /// The progress and the outcome of a calibration.
    pub struct CalibrationStatus<'a> {
        /// Serial number.
        sonar_id: u64,
        /// How far it has come.
        state: CalibrationState,
        /// Progress, percent. Once completed: 0 if old results were taken on trust, 1 to 99 if they were
        /// checked, 100 if they are new.
        percent: u16,
        /// When the last calibration ended; zero if there was none.
        completed: Timestamp,
        /// The state in words.
        message: Text<800>,
        /// Why it failed.
        fault: CalibrationFault,
        /// Bit n is set if the system with enumerator n is to be calibrated.
        systems: Option<u8>,
        /// Bit n is set once it has been.
        systems_done: Option<u8>,
        /// The enumerator that is being calibrated.
        current_system: Option<u8>,
        /// Not 0 during the calibration at start-up.
        at_startup: Option<u8>,
        /// The final state of each system.
        outcomes: Option<[CalibrationState; 8]>,
        /// Not used.
        reserved: Option<Reserved<8>>,
    }
}
