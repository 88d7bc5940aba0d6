//! Commands for the sonar's own recorder.

use swathe_wire::{Array, Reserved, Rest, Str, Text, codes, group, record};

use super::ErrorCode;

bare! {
    /// Stops recording or playback.
    StopRecording,
    /// Asks for the recorder's status, which comes as record 7052.
    StorageStatus,
}

record! {
    /// Starts recording to the sonar's own disk.
    pub struct StartRecording<'a> {
        /// Not used.
        reserved: Reserved<4>,
        /// Name without its extension; empty to name it after the time.
        file: Text<256>,
    }
}

codes! {
    /// What a place in a file is counted in.
    pub struct StartUnit(u16) {
        SECONDS = 1 "seconds",
        RECORDS = 2 "records",
    }
}

record! {
    /// Plays a file from the sonar's own disk.
    pub struct StartPlayback<'a> {
        /// What the start is counted in.
        unit: StartUnit,
        /// Where to start.
        start: u32,
        /// Records a second; 0 for real time, and below 0 for as fast as possible.
        rate: i32,
        /// The file's whole path.
        file: Text<256>,
    }
}

record! {
    /// Deletes an .s7k file, or all those in a directory, from the sonar's own disk.
    pub struct DeleteRecording<'a> {
        /// The file or directory.
        path: Str<'a> = Rest,
    }
}

record! {
    /// Sets the levels of free space at which the recorder warns.
    pub struct DiskWarnings<'a> {
        /// Number of levels, at most 100.
        count: u16,
        /// Free space in falling order, percent.
        levels: Array<'a, u32> = count,
    }
}

record! {
    /// Sets where the recorder puts its files, and creates that directory.
    pub struct RecordingDirectory<'a> {
        /// Its path.
        directory: Text<256>,
    }
}

record! {
    /// Sets what stands before and after the time in a file's name.
    pub struct RecordingAffixes<'a> {
        /// The start of the name.
        prefix: Text<256>,
        /// The end of the name.
        suffix: Text<256>,
    }
}

codes! {
    /// Which records pass a filter.
    pub struct FilterMethod(u16) {
        ALL = 0 "all",
        LISTED = 1 "listed",
    }
}

record! {
    /// Chooses the records that are recorded or played.
    pub struct RecordingFilter<'a> {
        /// 0 to filter by type of record, the only choice.
        kind: u16,
        /// Which records pass.
        method: FilterMethod,
        /// Number of types, at most 128.
        count: u16,
        /// The types of record.
        records: Array<'a, u32> = count,
    }
}

group! {
    /// How the recorder starts and splits its files.
    pub struct Logging {
        /// 1 for one file, 0 for files of 1 GB.
        single_file: u8,
        /// 1 to start with the 10 s of pings before the order, 0 not to.
        lead_in: u8,
    }
}

record! {
    /// Sets how the recorder starts and splits its files.
    pub struct LoggingSettings<'a> {
        /// The settings.
        logging: Logging,
    }
}

group! {
    /// Where and how an MB2 records.
    pub struct CustomFiles {
        /// The directory's whole path.
        directory: Text<256>,
        /// A file to put at the start of each recording.
        header: Text<256>,
        /// A file to put after each record.
        trailer: Text<256>,
        /// 1 to use the header, 0 not to.
        use_header: u8,
        /// 1 to use the trailer, 0 not to.
        use_trailer: u8,
    }
}

record! {
    /// Controls the recorder of an MB2.
    pub struct CustomRecording<'a> {
        /// Where and how to record.
        files: CustomFiles,
        /// 1 to record, 0 not to.
        on: u32,
    }
}

codes! {
    /// What follows the end of a file that is played.
    pub struct Looping(u32) {
        ONCE = 0 "once",
        LOOP = 1 "loop",
        NEXT_FILE = 2 "next file",
    }
}

group! {
    /// What an MB2 plays.
    pub struct Playback {
        /// The directory's whole path.
        directory: Text<256>,
        /// The file's name.
        file: Text<256>,
        /// What follows its end.
        looping: Looping,
        /// 1 to play, 0 not to.
        on: u8,
    }
}

record! {
    /// Controls playback on an MB2.
    pub struct CustomPlayback<'a> {
        /// What to play.
        playback: Playback,
        /// 1 to keep the file's times, 0 to stamp the records anew.
        keep_times: u8,
    }
}

record! {
    /// Reports the state of an MB2's recorder.
    pub struct CustomRecordingInfo<'a> {
        /// Free space, percent.
        disk_free: u16,
        /// Records written.
        records: u32,
        /// Size of the file, bytes.
        size: u64,
        /// 1 while recording, else 0.
        recording: u32,
        /// The file being written.
        file: Text<256>,
        /// The recorder's error, or 0.
        error: ErrorCode,
        /// Not used.
        reserved: Reserved<120>,
    }
}
