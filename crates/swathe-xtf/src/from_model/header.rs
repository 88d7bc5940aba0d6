//! The channels of a file that is being written, and its header.

use swathe_format::{Levels, Outline};
use swathe_model::{Channel, ChannelKind, Installation, Signal, Trace};

use super::samples::Storage;
use crate::{
    frame::{MOST_CHANNELS, header_size},
    layout::USUAL_VOLT_SCALE,
    records::{
        CHANNEL_INFO_SIZE, ChannelInfo, ChannelType, Correction, FileHeader, NavigationUnits, SampleFormat,
    },
};

/// The blocks in the first kilobyte of the header, which are all that pyxtf reads.
const FIRST_BLOCKS: usize = 6;

/// One channel, as the file header describes it.
#[derive(Default)]
pub(super) struct Block {
    pub(super) channel: Channel,
    /// Hz.
    pub(super) frequency: Option<f32>,
    pub(super) ground_range: bool,
    /// Its samples are never negative.
    pub(super) unipolar: bool,
    /// Along the track, rad.
    beam_width: Option<f32>,
    /// Its samples over the whole file, where they are known.
    pub(super) levels: Option<Levels>,
    /// What one count of its samples stands for, where the whole file has one scale.
    pub(super) step: Option<f32>,
}

/// The channels in the order of the header: port and starboard for each frequency, then those that look down.
pub(super) struct Channels(pub(super) Vec<Block>);

impl Channels {
    pub(super) fn new(outline: &Outline) -> Self {
        let mut blocks: Vec<Block> = Vec::new();
        for &(channel, frequency) in &outline.channels {
            // Readers pair the sides by their order, so a lone side is given its partner.
            let kinds = [ChannelKind::Port, ChannelKind::Starboard];
            for &kind in
                if channel.kind.is_side_scan() { &kinds } else { std::slice::from_ref(&channel.kind) }
            {
                let side = Channel::new(kind, channel.band);
                match blocks.iter_mut().find(|block| block.channel == side) {
                    Some(block) if side == channel => block.frequency = frequency,
                    Some(_) => {}
                    None => blocks.push(Block { channel: side, frequency, ..Block::default() }),
                }
            }
        }
        blocks.sort_by_key(|block| (!block.channel.kind.is_side_scan(), block.channel));
        blocks.truncate(MOST_CHANNELS);
        for block in &mut blocks {
            block.levels = outline.levels.get(&block.channel).copied();
        }
        Self(blocks)
    }

    /// How many channels are side-scan. They come first.
    pub(super) fn side_scan(&self) -> usize {
        self.0.iter().filter(|block| block.channel.kind.is_side_scan()).count()
    }

    /// How many channels, from the first, are in every packet that has any of them. Readers go by the place of a
    /// channel in its packet, so they would take a sub-bottom trace that came alone for the port side.
    pub(super) fn shared(&self) -> usize {
        let side_scan = self.side_scan();
        let has_room = side_scan + 2 * (self.0.len() - side_scan) <= FIRST_BLOCKS;
        if side_scan > 0 && has_room { self.0.len() } else { side_scan }
    }

    pub(super) fn index(&self, channel: Channel) -> Option<usize> {
        self.0.iter().position(|block| block.channel == channel)
    }

    /// Takes from the first ping what the outline does not say.
    pub(super) fn learn(&mut self, traces: &[&Trace]) {
        for block in &mut self.0 {
            let side_scan = block.channel.kind.is_side_scan();
            let own = traces.iter().find(|trace| trace.channel == block.channel);
            let alike = || traces.iter().find(|trace| side_scan && trace.channel.kind.is_side_scan());
            let envelope = || own.is_some_and(|trace| trace.signal != Signal::Bipolar);
            block.unipolar = side_scan || block.levels.map_or_else(envelope, |levels| !levels.signed);
            block.ground_range = own.or_else(alike).is_some_and(|trace| trace.ground_range);
            block.beam_width = own.and_then(|trace| trace.ping.settings.transmit_width);
        }
    }

    pub(super) fn file_header(
        &self,
        storage: Storage,
        grid: bool,
        vessel: &Installation,
    ) -> FileHeader<'static> {
        let (bytes_per_sample, sample_format) = match storage {
            Storage::Words => (2, SampleFormat::INTEGER_16),
            Storage::Floats => (4, SampleFormat::IEEE_FLOAT),
        };
        let blank = ChannelInfo { bytes_per_sample, sample_format, ..ChannelInfo::default() };
        let single = |lengths: [f64; 3]| lengths.map(|length| length as f32);
        let [forward, starboard, down] = single(vessel.transmitter.offset);
        let info = |(index, block): (usize, &Block)| {
            let (kind, name) = match block.channel.kind {
                ChannelKind::Port => (ChannelType::PORT, "Port"),
                ChannelKind::Starboard => (ChannelType::STARBOARD, "Starboard"),
                _ => (ChannelType::SUB_BOTTOM, "Sub-bottom"),
            };
            ChannelInfo {
                kind,
                sub_channel: index as u8,
                correction: if block.ground_range {
                    Correction::GROUND_RANGE
                } else {
                    Correction::SLANT_RANGE
                },
                unipolar: block.unipolar.into(),
                name: format!("{name} {}", u32::from(block.channel.band) + 1).as_str().into(),
                volt_scale: USUAL_VOLT_SCALE * block.step.unwrap_or(1.0),
                frequency: block.frequency.unwrap_or(0.0) / 1e3,
                horizontal_beam_width: block.beam_width.unwrap_or(0.0).to_degrees(),
                forward,
                starboard,
                down,
                ..blank.clone()
            }
        };
        let mut channels: Vec<_> = self.0.iter().enumerate().map(info).collect();
        // pyxtf looks for the type of every channel's samples in the side-scan blocks, used or not. Unused blocks
        // tell it that of the others.
        let unused = self.shared().max(1) - self.side_scan();
        if !channels.is_empty() && channels.len() + unused <= FIRST_BLOCKS {
            channels.resize(channels.len() + unused, ChannelInfo { kind: ChannelType::PORT, ..blank });
        }
        channels.resize(header_size(self.0.len()) / CHANNEL_INFO_SIZE - 2, ChannelInfo::default());
        FileHeader {
            system_type: 1,
            program: "swathe".into(),
            // Readers take this for the version of Isis, and expect counts of samples in pings from 223 on.
            program_version: "223".into(),
            note: concat!("Written by swathe ", env!("CARGO_PKG_VERSION")).into(),
            navigation_units: if grid { NavigationUnits::METRES } else { NavigationUnits::DEGREES },
            sonar_channels: self.0.len() as u16,
            reference_height: vessel.water_line.map_or(0.0, |depth| -depth as f32),
            navigation_latency: (vessel.position_latency * 1e3).round() as i32,
            antenna: single(vessel.antenna),
            motion: single(vessel.motion.offset),
            motion_yaw: vessel.motion.yaw.to_degrees() as f32,
            motion_pitch: vessel.motion.pitch.to_degrees() as f32,
            motion_roll: vessel.motion.roll.to_degrees() as f32,
            channels,
            ..FileHeader::default()
        }
    }
}
