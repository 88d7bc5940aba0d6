//! The three versions of the packet that holds samples.

use swathe_wire::{Decode, DecodeError, Each, Field, List, Reader, Reserved, codes, group, record};

use super::{ChannelData, DataFlags, DataType};

codes! {
    /// Which way a channel looks.
    pub struct SonarType(u16) {
        PORT = 0x01 "port",
        STARBOARD = 0x02 "starboard",
        FORWARD = 0x03 "forward-looking",
        MULTIBEAM = 0x04 "multibeam",
        SCANNING = 0x05 "scanning",
        SUB_BOTTOM = 0x06 "sub-bottom",
        PORT_2 = 0x10 "second port",
        STARBOARD_2 = 0x20 "second starboard",
        USER_DEFINED = 0x100 "user-defined",
    }
}

record! {
    /// One channel of one ping.
    pub struct Sonar1<'a> {
        /// Which way it looks.
        sonar_type: SonarType,
        /// Frequency, Hz.
        frequency: f32,
        /// Speed of sound, m/s.
        sound_speed: f32,
        /// Time from the transmission to the first sample, ms.
        delay: f32,
        /// Range that the samples span, as one-way time, ms.
        range: f32,
        /// Bytes in a sample.
        sample_size: u8,
        /// Type of the samples.
        data_type: DataType,
        /// Number of samples.
        count: u32,
        /// The samples, near to far.
        samples: ChannelData<'a> = Alone(data_type, count),
    }
}

group! {
    /// How one channel was sampled.
    pub struct Descriptor {
        /// Which way it looks.
        sonar_type: SonarType,
        /// Serial number or place of the transducer; 0 for none.
        sonar_id: u16,
        /// Centre frequency, Hz.
        frequency: f32,
        /// Range that the whole channel spans, as one-way time, ms.
        range: f32,
        /// Time from the transmission to the first sample, ms.
        delay: f32,
        /// What was done to the samples.
        flags: DataFlags,
        /// Their type.
        data_type: DataType,
    }
}

group! {
    /// One channel of a [`Sonar2`].
    pub struct Sonar2Channel {
        /// How it was sampled.
        descriptor: Descriptor,
        /// Number of samples; with half of them, either in that half or in the whole.
        count: u16,
    }
}

record! {
    /// The channels of one ping, whole or as their even or odd samples.
    pub struct Sonar2<'a> {
        /// Number of channels.
        channel_count: u8,
        /// Ping counter.
        ping_number: u32,
        /// Speed of sound, m/s.
        sound_speed: f32,
        reserved: Reserved<7>,
        /// The channels.
        channels: List<'a, Sonar2Channel> = channel_count,
        /// The samples of each, near to far.
        samples: Vec<ChannelData<'a>> = Channels(&channels),
    }
}

record! {
    /// A run of the samples of one channel of one ping.
    pub struct Fragment<'a> {
        /// Ping counter.
        ping_number: u32,
        /// Speed of sound, m/s.
        sound_speed: f32,
        /// How the channel was sampled.
        descriptor: Descriptor,
        /// Place of this packet among those of the ping.
        packet_number: u16,
        /// Index of its first sample.
        first: u16,
        /// Number of samples in it.
        count: u16,
        /// The samples, near to far.
        samples: ChannelData<'a> = (descriptor.data_type, usize::from(count)),
    }
}

impl Sonar2<'_> {
    /// The size of a payload that holds as many samples as its channels count, all of known types.
    pub(crate) fn stated_size(payload: &[u8]) -> Option<u64> {
        let mut reader = Reader::new(payload);
        let count = reader.take(const { Self::SHAPE.size() }).ok()?[0];
        (0..count).try_fold(reader.position() as u64, |size, _| {
            let channel: Sonar2Channel = reader.read().ok()?;
            let samples = channel.descriptor.data_type.size_of(channel.count.into())?;
            Some(size + const { Sonar2Channel::SHAPE.size() as u64 } + samples)
        })
    }
}

/// The only channel of a packet of version 1, where the two 12-bit types may or may not be packed.
struct Alone(DataType, u32);

impl<'a> Decode<'a, Alone> for ChannelData<'a> {
    fn read(reader: &mut Reader<'a>, Alone(stated, count): Alone) -> Result<Self, DecodeError> {
        let roomy = reader.remaining() as u64 >= 2 * u64::from(count);
        let data_type = match stated {
            DataType::U12_PACKED if roomy => DataType::U12,
            DataType::I12_PACKED if roomy => DataType::I12,
            _ => stated,
        };
        Self::read(reader, (data_type, count as usize))
    }
}

/// The channels of a packet of version 2. Where they hold half of their samples, the counts are taken for
/// those of the half if the payload has room for that, and otherwise for those of the whole.
struct Channels<'c>(&'c List<'c, Sonar2Channel>);

impl<'a> Decode<'a, Channels<'_>> for Vec<ChannelData<'a>> {
    fn read(reader: &mut Reader<'a>, Channels(channels): Channels<'_>) -> Result<Self, DecodeError> {
        let stated = |channel: Sonar2Channel| (channel.descriptor.data_type, usize::from(channel.count));
        let size: u64 =
            channels.iter().map(stated).filter_map(|(data_type, count)| data_type.size_of(count)).sum();
        let halved = size > reader.remaining() as u64;
        let mut lost = false;
        let layouts = channels.iter().map(|channel| {
            let half = channel.descriptor.flags.half().filter(|_| halved);
            let (data_type, count) = stated(channel);
            let count = if lost { 0 } else { half.map_or(count, |first| (count + 1 - first) / 2) };
            // There is no telling where the channels behind one of an unknown type start.
            lost |= count > 0 && data_type.name().is_none();
            (data_type, count)
        });
        Self::read(reader, Each(layouts))
    }
}
