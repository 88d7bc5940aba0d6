//! What the channels of a sonar packet are, and where each ends. The packet alone does not say.

use swathe_model::{Channel, ChannelKind};
use swathe_wire::{DecodeError, Number, SampleType};

use crate::records::{
    CHANNEL_HEADER_SIZE, ChannelInfo, ChannelType, Correction, FileHeader, PING_HEADER_SIZE, SampleFormat,
};

/// The full scale of a channel whose samples are as the sonar gave them, V.
pub(crate) const USUAL_VOLT_SCALE: f32 = 5.0;

/// In the spare bytes of a channel's header, swathe's mark for samples that only fill its place in a packet.
pub(crate) const FILLER: swathe_wire::Reserved<4> = swathe_wire::Reserved(*b"FILL");

/// Packets may be padded to a multiple of 64 bytes, and some writers pad one that already is.
pub(crate) const MOST_PADDING: usize = 64;

/// The sonar channels that a file header describes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    channels: Vec<ChannelLayout>,
}

/// How to read one channel of a sonar packet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelLayout {
    /// `None` for a type of channel that holds no trace.
    pub(crate) channel: Option<Channel>,
    /// `None` if the header gives no usable size.
    sample_type: Option<SampleType>,
    /// The samples are IBM floats, read as 32-bit words.
    pub(crate) ibm: bool,
    pub(crate) bipolar: bool,
    pub(crate) ground_range: bool,
    pub(crate) frequency: f32,
    pub(crate) beam_width: f32,
    /// What a stored sample is multiplied by, before its weight.
    pub(crate) gain: f32,
    count: u32,
    /// The place of its block in the file header.
    block: usize,
}

impl ChannelLayout {
    fn new(info: &ChannelInfo, band: u8) -> Self {
        let kind = match info.kind {
            ChannelType::PORT => Some(ChannelKind::Port),
            ChannelType::STARBOARD => Some(ChannelKind::Starboard),
            ChannelType::SUB_BOTTOM => Some(ChannelKind::SubBottom),
            _ => None,
        };
        // Side-scan is an envelope whatever the flag says: files leave it clear over unsigned samples.
        let bipolar = kind == Some(ChannelKind::SubBottom) && info.unipolar == 0;
        let sample_type = match (info.bytes_per_sample, info.sample_format, bipolar) {
            (4, SampleFormat::IEEE_FLOAT, _) => Some(SampleType::F32),
            (4, SampleFormat::IBM_FLOAT, _) => Some(SampleType::U32),
            (1, _, true) => Some(SampleType::I8),
            (2, _, true) => Some(SampleType::I16),
            (4, _, true) => Some(SampleType::I32),
            (width, ..) => unsigned(width.into()),
        };
        Self {
            channel: kind.map(|kind| Channel::new(kind, band)),
            sample_type,
            ibm: (info.bytes_per_sample, info.sample_format) == (4, SampleFormat::IBM_FLOAT),
            bipolar,
            ground_range: info.correction == Correction::GROUND_RANGE,
            frequency: info.frequency,
            beam_width: info.horizontal_beam_width,
            gain: 1.0,
            count: info.samples,
            block: 0,
        }
    }

    /// The usual meaning of a channel's number: port and starboard in turn.
    fn conventional(number: u16) -> Self {
        let kind = if number.is_multiple_of(2) { ChannelType::PORT } else { ChannelType::STARBOARD };
        Self::new(&ChannelInfo { kind, ..ChannelInfo::default() }, (number / 2).min(255) as u8)
    }

    /// The type and the number of the samples.
    pub(crate) fn samples(&self) -> (SampleType, u32) {
        (self.sample_type.unwrap_or(SampleType::U8), self.count)
    }
}

fn unsigned(width: usize) -> Option<SampleType> {
    [SampleType::U8, SampleType::U16, SampleType::U32].into_iter().find(|kind| kind.size() == width)
}

/// How the channels of one packet were told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// Each names its block of the file header.
    Number,
    /// Each names its block among those that are filled in.
    UsedBlock,
    /// Their numbers name no blocks, but they are as many as the blocks.
    Order,
    /// The header is missing or does not fit.
    Length,
}

/// The channels of one packet.
pub(crate) struct Plan {
    pub(crate) channels: Vec<ChannelLayout>,
    pub(crate) basis: Basis,
    /// Behind these channels is one that the packet's end cuts short.
    pub(crate) cut_short: bool,
}

/// Steps over the channels of a packet and gives the bytes behind them. `size` is given a channel's place,
/// number, count of samples and the bytes from its samples on, and tells how many of those are its own.
fn walk<'a>(
    frame: &'a [u8],
    mut size: impl FnMut(usize, u16, u32, &'a [u8]) -> Option<u64>,
) -> Option<&'a [u8]> {
    let mut rest = frame.get(PING_HEADER_SIZE..)?;
    for place in 0..u16::at(frame, 4)?.into() {
        let (header, samples) = rest.split_at_checked(CHANNEL_HEADER_SIZE)?;
        let size = size(place, u16::at(header, 0)?, u32::at(header, 42)?, samples)?;
        rest = samples.get(usize::try_from(size).ok()?..)?;
    }
    Some(rest)
}

/// The size of sample with which the channels best fill a packet, if one leaves no more than padding.
pub(crate) fn fitting_width(frame: &[u8]) -> Option<usize> {
    let left = |width: u64| walk(frame, |_, _, count, _| Some(u64::from(count) * width)).map(<[u8]>::len);
    let fits = [1, 2, 4].into_iter().filter_map(|width| Some((left(width)?, width as usize)));
    fits.min().filter(|&(left, _)| left <= MOST_PADDING).map(|(_, width)| width)
}

/// Whole numbers below 2^29 are absurdly small when they are read as floats.
fn holds_floats(bytes: &[u8]) -> bool {
    f32::all(bytes).step_by(16).all(|value| value == 0.0 || (1e-18..1e18).contains(&value.abs()))
}

impl Layout {
    /// The layout that `header` describes.
    pub fn new(header: &FileHeader<'_>) -> Self {
        let blocks: Vec<_> = header.sonar_blocks().collect();
        let channel = |(index, &(block, info)): (usize, &(usize, &ChannelInfo))| {
            let band = blocks[..index].iter().filter(|(_, earlier)| earlier.kind == info.kind).count();
            // Other programs leave the full scale at whatever they began with.
            let scaled =
                header.is_written_by("swathe") && info.volt_scale.is_normal() && info.volt_scale > 0.0;
            let gain = if scaled { info.volt_scale / USUAL_VOLT_SCALE } else { 1.0 };
            ChannelLayout { block, gain, ..ChannelLayout::new(info, band.min(255) as u8) }
        };
        Self { channels: blocks.iter().enumerate().map(channel).collect() }
    }

    /// The channels as the header describes them, as far as the packet holds them, and the bytes behind them.
    fn described<'a>(&self, frame: &'a [u8], basis: Basis) -> (Vec<ChannelLayout>, &'a [u8]) {
        let mut channels = Vec::<ChannelLayout>::new();
        let mut rest = frame.get(PING_HEADER_SIZE..).unwrap_or_default();
        walk(frame, |place, number, count, samples| {
            let mut layout = *match basis {
                Basis::Number => self.channels.iter().find(|layout| layout.block == usize::from(number)),
                Basis::UsedBlock => self.channels.get(usize::from(number)),
                _ => self.channels.get(place),
            }?;
            if channels.last().is_some_and(|previous| previous.block == layout.block) {
                return None;
            }
            // The oldest files give the count in the file header alone.
            layout.count = if count > 0 || frame.len() <= empty_size(frame) { count } else { layout.count };
            let size = u64::from(layout.count) * layout.sample_type?.size() as u64;
            rest = samples.get(usize::try_from(size).ok()?..)?;
            channels.push(layout);
            Some(size)
        });
        (channels, rest)
    }

    /// The channels as the header describes them, if all that the packet announces are there.
    fn declared<'a>(&self, frame: &'a [u8], basis: Basis) -> Option<(Plan, &'a [u8])> {
        let (channels, rest) = self.described(frame, basis);
        let whole = channels.len() == usize::from(u16::at(frame, 4)?)
            && (basis != Basis::Order || channels.len() == self.channels.len());
        whole.then_some((Plan { channels, basis, cut_short: false }, rest))
    }

    /// The first channels of a packet that announces more than it holds.
    fn partial(&self, frame: &[u8]) -> Option<Plan> {
        [Basis::Number, Basis::UsedBlock].into_iter().find_map(|basis| {
            let (channels, rest) = self.described(frame, basis);
            let cut_short = rest.len() > MOST_PADDING && rest.iter().any(|&byte| byte != 0);
            (!channels.is_empty()).then_some(Plan { channels, basis, cut_short })
        })
    }

    fn inferred(&self, frame: &[u8]) -> Option<Plan> {
        let (width, mut channels) = (fitting_width(frame)?, Vec::new());
        walk(frame, |_, number, count, samples| {
            let known = self.channels.get(usize::from(number)).copied();
            let mut layout = known.unwrap_or_else(|| ChannelLayout::conventional(number));
            let samples = samples.get(..(count as usize).checked_mul(width)?)?;
            if layout.sample_type.map(SampleType::size) != Some(width) {
                layout.ibm = false;
                layout.sample_type = match width {
                    4 if holds_floats(samples) => Some(SampleType::F32),
                    2 if layout.bipolar => Some(SampleType::I16),
                    _ => unsigned(width),
                };
            }
            channels.push(ChannelLayout { count, ..layout });
            Some(samples.len() as u64)
        })?;
        Some(Plan { channels, basis: Basis::Length, cut_short: false })
    }

    /// Works out the channels of a sonar packet: by the header if that accounts for its length, otherwise by
    /// the length alone, and failing that by the header, with bytes left over or channels missing.
    pub(crate) fn plan(&self, frame: &[u8]) -> Result<Plan, DecodeError> {
        let declared = [Basis::Number, Basis::UsedBlock, Basis::Order]
            .into_iter()
            .find_map(|basis| self.declared(frame, basis));
        match declared {
            Some((plan, rest)) if rest.len() <= MOST_PADDING || rest.iter().all(|&byte| byte == 0) => {
                Ok(plan)
            }
            _ => self
                .inferred(frame)
                .or(declared.map(|(plan, _)| plan))
                .or_else(|| self.partial(frame))
                .ok_or_else(|| {
                    let found = format!("counts of samples that do not fit its {} bytes", frame.len());
                    DecodeError::new(
                        frame.len().min(PING_HEADER_SIZE),
                        "channels that fill the packet",
                        found,
                    )
                    .within("Sonar", "channels")
                }),
        }
    }
}

/// The most that a packet takes whose channels hold no samples.
fn empty_size(frame: &[u8]) -> usize {
    PING_HEADER_SIZE + usize::from(u16::at(frame, 4).unwrap_or(0)) * CHANNEL_HEADER_SIZE + MOST_PADDING
}
