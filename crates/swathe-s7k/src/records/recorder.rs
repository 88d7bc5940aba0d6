//! The state of a sonar source's recorder and feeds.

use swathe_wire::{Array, List, Reserved, Text, codes, flags, group, record};

use crate::commands::{Address, CustomFiles, Endpoint, ErrorCode, Logging, Mb2Ports, Playback, SensorChoice};
use crate::frame::Timestamp;

codes! {
    /// What the recorder is doing.
    pub struct RecorderMode(u8) {
        STOPPED = 0 "stopped",
        RECORDING = 1 "recording",
        PLAYING = 2 "playing",
        DELETING = 3 "deleting",
        STOPPING = 4 "stopping",
    }
}

flags! {
    /// The loggers outside the sonar source.
    pub struct LoggerFlags(u32) {
        EXTERNAL_SUPPORTED = 0x01 "external supported",
        EXTERNAL_ATTACHED = 0x02 "external attached",
        EXTERNAL_CONFIRMED = 0x04 "external confirmed",
        CUSTOM_SUPPORTED = 0x08 "custom supported",
    }
}

group! {
    /// A list with its length.
    pub struct CountedNumbers<'a> {
        /// How many numbers there are.
        count: u32,
        /// The numbers.
        values: Array<'a, u32> = count,
    }
}

record! {
    /// The recorder in detail, sent when it starts or stops and as the disk fills.
    pub struct RecorderStatus<'a> {
        /// Time since the recording started, s.
        position: u32,
        /// Free space, percent.
        disk_free: u8,
        /// What the recorder is doing.
        mode: RecorderMode,
        /// Records in the file.
        records: u32,
        /// Size of the file, bytes.
        size: u64,
        /// Time of its first record.
        first_time: Timestamp,
        /// Time of its last record.
        last_time: Timestamp,
        /// The time between those, s.
        duration: u32,
        /// The directory in use.
        directory: Text<256>,
        /// The file in use.
        file: Text<256>,
        /// The recorder's error, or 0.
        error: ErrorCode,
        /// The loggers outside the sonar source.
        loggers: LoggerFlags,
        /// IPv4 address of the external logger.
        logger_address: Address,
        /// How files are started and split.
        logging: Logging,
        /// Not used.
        reserved: Reserved<18>,
        /// The levels of free space that give a warning, percent.
        warning_levels: Option<CountedNumbers<'a>>,
        /// The types of record that are recorded.
        included_records: Option<CountedNumbers<'a>>,
        /// Types that are left out; not used.
        excluded_records: Option<CountedNumbers<'a>>,
        /// Devices that are recorded; not used.
        included_devices: Option<CountedNumbers<'a>>,
        /// Devices that are left out; not used.
        excluded_devices: Option<CountedNumbers<'a>>,
    }
}

group! {
    /// One connection and the records that it takes.
    pub struct SubscribedClient {
        /// Where they go.
        client: Endpoint,
        /// How many of `records` are in use.
        count: u32,
        /// The types of record.
        records: [u32; 64],
        /// Not used.
        reserved: Reserved<512>,
    }
}

record! {
    /// Who receives which records.
    pub struct Subscriptions<'a> {
        /// Number of connections.
        count: i32,
        /// The connections.
        clients: List<'a, SubscribedClient> = count,
    }
}

record! {
    /// The recorder in brief.
    pub struct RecorderUpdate<'a> {
        /// Free space, percent.
        disk_free: u16,
        /// Records in the file.
        records: u32,
        /// Size of the file, bytes.
        size: u64,
        /// Not used.
        reserved: Reserved<16>,
        /// What the recorder is doing.
        mode: RecorderMode,
        /// The file in use.
        file: Text<256>,
        /// The recorder's error, or 0.
        error: ErrorCode,
        /// Speed of writing, bytes a second.
        rate: Option<u64>,
        /// Time until the disk is full, minutes, up to a day.
        minutes_left: Option<u32>,
    }
}

record! {
    /// The settings that only an MB2 has.
    pub struct Mb2Status<'a> {
        /// Where and how it records.
        files: CustomFiles,
        /// Not 0 while it records.
        recording: u8,
        /// What it plays.
        playback: Playback,
        /// The RRIO addresses, as address:port.
        rrio_addresses: [Text<256>; 3],
        /// Which sensors it uses.
        sensors: SensorChoice,
        /// 1 if successive results are combined.
        stacking: u8,
        /// How many are, 1 to 9.
        stacked_results: u8,
        /// Its serial ports.
        ports: Mb2Ports,
        /// The RRIO port of the user interface.
        rrio_port: u16,
        /// 1 if playback keeps the file's times.
        keep_times: u8,
        /// Not used.
        reserved: Reserved<5>,
    }
}
