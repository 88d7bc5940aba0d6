//! The file header.

use swathe_wire::{Reserved, Rest, Text, codes, group, record};

codes! {
    /// The unit of every position in a file.
    pub struct NavigationUnits(u16) {
        METRES = 0 "metres",
        DEGREES = 3 "degrees",
    }
}

codes! {
    /// What a channel holds.
    pub struct ChannelType(u8) {
        SUB_BOTTOM = 0 "sub-bottom",
        PORT = 1 "port",
        STARBOARD = 2 "starboard",
        BATHYMETRY = 3 "bathymetry",
    }
}

codes! {
    /// The axis along which samples are evenly spaced.
    pub struct Correction(u16) {
        SLANT_RANGE = 1 "slant range",
        GROUND_RANGE = 2 "ground range",
    }
}

codes! {
    /// The type of a channel's samples.
    pub struct SampleFormat(u8) {
        LEGACY = 0 "an integer of the stated size",
        IBM_FLOAT = 1 "32-bit IBM float",
        INTEGER_32 = 2 "32-bit integer",
        INTEGER_16 = 3 "16-bit integer",
        IEEE_FLOAT = 5 "32-bit IEEE float",
        INTEGER_8 = 8 "8-bit integer",
    }
}

group! {
    /// The description of one channel.
    pub struct ChannelInfo {
        /// What it holds.
        kind: ChannelType,
        /// The number by which packets refer to it.
        sub_channel: u8,
        /// Slant or ground range.
        correction: Correction,
        /// 1 if samples are never negative.
        unipolar: u16,
        /// Size of a sample, bytes.
        bytes_per_sample: u16,
        /// Samples in a ping. The count in each ping overrides it.
        samples: u32,
        /// A name for people.
        name: Text<16>,
        /// Full scale, V.
        volt_scale: f32,
        /// Centre frequency; kHz in most files.
        frequency: f32,
        /// Width of the beam along the track.
        horizontal_beam_width: f32,
        /// Depression of the beam.
        tilt: f32,
        /// Width of the beam across the track.
        vertical_beam_width: f32,
        /// The transducer to starboard of the reference point, m.
        starboard: f32,
        /// The transducer forward of the reference point, m.
        forward: f32,
        /// The transducer below the reference point, m.
        down: f32,
        /// Its mounting, turned to starboard.
        yaw: f32,
        /// Its mounting, bow up.
        pitch: f32,
        /// Its mounting, port up.
        roll: f32,
        /// Beams in each array of a forward-looking sonar.
        beams_per_array: u16,
        /// The type of its samples.
        sample_format: SampleFormat,
        reserved: Reserved<53>,
    }
}

record! {
    /// The channels, the unit of positions and the lever arms. It grows by 1,024 bytes at a time to hold more
    /// than six channels.
    pub struct FileHeader<'a> {
        /// Always 123.
        file_format: u8,
        /// Meant to be 1, but often is not.
        system_type: u8,
        /// The program that wrote the file.
        program: Text<8>,
        /// Its version.
        program_version: Text<8>,
        /// The sonar or its driver.
        sonar_name: Text<16>,
        /// The model of sonar, from the format's own list.
        sonar_type: u16,
        /// Free text.
        note: Text<64>,
        /// The name that the file was given.
        file_name: Text<64>,
        /// The unit of positions.
        navigation_units: NavigationUnits,
        /// Number of side-scan and sub-bottom channels, which are described first.
        sonar_channels: u16,
        /// Number of bathymetry channels, which are described next.
        bathymetry_channels: u16,
        /// Number of snippet channels.
        snippet_channels: u8,
        /// Number of forward-looking arrays.
        forward_look_arrays: u8,
        /// Number of echo-strength channels.
        echo_strength_channels: u16,
        /// Number of interferometry channels.
        interferometry_channels: u8,
        reserved: Reserved<3>,
        /// The reference point above the water line, m.
        reference_height: f32,
        /// The name of a projection; not dependable.
        projection: Text<12>,
        /// The name of an ellipsoid; not dependable.
        spheroid: Text<10>,
        /// Delay of positions, ms.
        navigation_latency: i32,
        /// Not used.
        origin_y: f32,
        /// Not used.
        origin_x: f32,
        /// The antenna forward of, to starboard of and below the reference point, m.
        antenna: [f32; 3],
        /// The mounting of the navigation system, turned to starboard.
        antenna_yaw: f32,
        /// The motion sensor forward of, to starboard of and below the reference point, m.
        motion: [f32; 3],
        /// Its mounting, turned to starboard.
        motion_yaw: f32,
        /// Its mounting, bow up.
        motion_pitch: f32,
        /// Its mounting, port up.
        motion_roll: f32,
        /// Every block, used or not.
        channels: Vec<ChannelInfo> = Rest,
    }
}

impl FileHeader<'_> {
    /// The blocks that are filled in, each with its place. Some writers leave blank ones before them.
    fn used_blocks(&self) -> impl Iterator<Item = (usize, &ChannelInfo)> {
        let is_blank =
            |info: &ChannelInfo| info.kind == ChannelType::SUB_BOTTOM && info.bytes_per_sample == 0;
        self.channels.iter().enumerate().filter(move |(_, info)| !is_blank(info))
    }

    /// The blocks of side-scan and sub-bottom channels, each with its place.
    pub(crate) fn sonar_blocks(&self) -> impl Iterator<Item = (usize, &ChannelInfo)> {
        let has_heads = self.bathymetry_channels > 0;
        let blocks =
            self.used_blocks().filter(move |(_, info)| !has_heads || info.kind != ChannelType::BATHYMETRY);
        blocks.take(self.sonar_channels.into())
    }

    /// The blocks of bathymetry channels: those that say so, or else those behind the sonar channels.
    pub(crate) fn bathymetry_blocks(&self) -> Vec<&ChannelInfo> {
        let count = self.bathymetry_channels.into();
        let typed = self.channels.iter().filter(|info| info.kind == ChannelType::BATHYMETRY);
        let typed: Vec<_> = typed.take(count).collect();
        if typed.len() == count {
            return typed;
        }
        self.channels.iter().skip(self.sonar_channels.into()).take(count).collect()
    }

    /// Whether the name of the program that wrote the file starts with `name`, in either case.
    pub(crate) fn is_written_by(&self, name: &str) -> bool {
        self.program.0.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name.as_bytes()))
    }
}
