//! What opens and closes a file, and the clock.

use swathe_wire::{List, Reserved, Text, codes, group, record};

use super::Device;
use crate::frame::Timestamp;

group! {
    /// A device whose records a file holds.
    pub struct FileDevice {
        /// The device.
        device: Device,
        /// Its enumerator.
        enumerator: u16,
    }
}

record! {
    /// Opens a file, and names its devices.
    pub struct FileHeader<'a> {
        /// Marks the file as 7k.
        file_id: [u64; 2],
        /// Version of the file format.
        version: u16,
        reserved: Reserved<2>,
        /// Shared by the files of one recording.
        session_id: [u64; 2],
        /// Bytes in the list of devices.
        devices_size: u32,
        /// Number of devices.
        count: u32,
        /// Name of the recording.
        recording_name: Text<64>,
        /// Version of the recording program.
        recording_program_version: Text<16>,
        /// The user's name for it.
        user_name: Text<64>,
        /// Notes.
        notes: Text<128>,
        /// The devices.
        devices: List<'a, FileDevice> = count,
    }
}

group! {
    /// One record of a file.
    pub struct CatalogueEntry {
        /// Its size in bytes.
        size: u32,
        /// Where it starts in the file.
        offset: u64,
        /// Its type.
        kind: u16,
        /// Its device.
        device: u16,
        /// Its enumerator.
        enumerator: u16,
        /// Its time.
        time: Timestamp,
        /// Its number of fragments.
        fragments: u32,
        reserved: Reserved<16>,
    }
}

record! {
    /// Closes a file with a list of its records.
    pub struct FileCatalogue<'a> {
        /// Bytes before the entries.
        header_size: u32,
        /// Version of the catalogue.
        version: u16,
        /// Number of entries.
        count: u32,
        reserved: Reserved<4>,
        /// The entries.
        entries: List<'a, CatalogueEntry> = count,
    }
}

codes! {
    /// How a time message relates to a hardware pulse.
    pub struct PulseOrder(u8) {
        NO_PULSE = 0 "no pulse",
        BEFORE = 1 "comes before its pulse",
        AFTER = 2 "comes after its pulse",
    }
}

record! {
    /// Sets the sonar's clock to the time in the frame.
    pub struct TimeMessage<'a> {
        /// The leap second at the end of the year: -1, 0 or 1.
        leap_second: i8,
        /// How it relates to a pulse.
        pulse: PulseOrder,
        /// The port of the pulse.
        port: u16,
        reserved: Reserved<12>,
    }
}
