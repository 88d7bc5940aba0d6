//! One record with its frame.

use swathe_model::{Time, make};
use swathe_wire::{Bytes, DecodeError, Field, Number, Record, Value, byte_sum};

use crate::{
    frame::{CHECKSUM, FrameFlags, Header, SYNC, VERSION},
    records::{Body, Contact, Device, OlderBody, OptionalData},
};

/// A record cut into its sections, none of them decoded.
pub(crate) struct Sections<'a> {
    pub header: Header,
    pub whole: &'a [u8],
    pub body: &'a [u8],
    pub optional: &'a [u8],
}

impl<'a> Sections<'a> {
    #[inline]
    pub fn of(record: &'a [u8]) -> Result<Self, DecodeError> {
        let header = Header::decode(record)?;
        if header.sync != SYNC {
            return Err(DecodeError::new(4, "the sync pattern 0x0000ffff", format!("{:#010x}", header.sync)));
        }
        let start = header.body_start();
        let end = record.len() - CHECKSUM;
        let Some(data) = record.get(start..end).filter(|_| start >= Header::SIZE) else {
            return Err(DecodeError::new(2, "a body inside the record", format!("one at byte {start}")));
        };
        let stated = (header.optional_offset as usize).checked_sub(start);
        let split = stated.and_then(|at| OptionalData::start(header.kind, data, at)).unwrap_or(data.len());
        let (body, optional) = data.split_at(split);
        Ok(Self { header, whole: record, body, optional })
    }

    /// Decodes the body as a `T`.
    #[inline]
    pub fn read<T: Record<'a>>(&self) -> Result<T, DecodeError> {
        T::decode(self.body).or_else(|error| {
            let longer = self.body_to_the_end().and_then(|body| T::decode(body).ok());
            longer.ok_or_else(|| error.shifted(self.header.body_start() as u64))
        })
    }

    /// The body of a record whose writer left out the place of the checksum as well as the sum, if this may be one.
    #[cold]
    fn body_to_the_end(&self) -> Option<&'a [u8]> {
        let possible = !self.header.flags.has(FrameFlags::CHECKSUM) && self.optional.is_empty();
        possible.then(|| &self.whole[self.header.body_start()..])
    }

    pub fn optional_data(&self) -> Option<OptionalData<'a>> {
        OptionalData::decode(self.header.kind, self.optional)
    }
}

/// A record with typed fields. It encodes to the bytes that it was decoded from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// The data record frame. Encoding fills in its type, its size and its offsets.
    pub header: Header,
    /// What a later version of the protocol has added to the frame.
    pub extension: Bytes<'a>,
    /// The body, unless its type is not known or it is [`Self::older`].
    pub body: Option<Body<'a>>,
    /// The body, if it has an older layout.
    pub older: Option<OlderBody<'a>>,
    /// The body of a type that is not known.
    pub unknown: Bytes<'a>,
    /// What the recording software has added behind the body.
    pub optional: Option<OptionalData<'a>>,
    /// What stands in the checksum's place where that is not what encoding would put there: the sum if the
    /// frame's flag is set, else zero.
    pub odd_checksum: Option<u32>,
    ending: Ending,
}

/// What follows the data of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    /// The checksum, which the stated size includes.
    Checksum,
    /// The checksum, which the stated size leaves out, as BlueView's may.
    UncountedChecksum,
    Nothing,
}

impl<'a> Packet<'a> {
    /// A live record with a checksum, for enumerator 0.
    pub fn new(time: Time, device: Device, body: impl Into<Body<'a>>) -> Self {
        let body = body.into();
        let header = make!(Header {
            version: VERSION,
            sync: SYNC,
            time: time.into(),
            record_version: 1,
            kind: body.kind(),
            device,
            flags: FrameFlags::CHECKSUM,
        });
        Self {
            header,
            extension: Bytes::default(),
            body: Some(body),
            older: None,
            unknown: Bytes::default(),
            optional: None,
            odd_checksum: None,
            ending: Ending::Checksum,
        }
    }

    /// Decodes one whole record. Take a frame from a socket or a HYPACK file through
    /// [`record_bytes`](crate::frame::record_bytes) first.
    pub fn decode(record: &'a [u8]) -> Result<Self, DecodeError> {
        let sections = Sections::of(record)?;
        let start = sections.header.body_start();
        let end = record.len() - CHECKSUM;
        let size = sections.header.size as usize;
        if size != record.len() && size != end {
            return Err(DecodeError::new(8, format!("a size of {}", record.len()), size));
        }
        let kind = sections.header.kind;
        let mut ending = if size == end { Ending::UncountedChecksum } else { Ending::Checksum };
        let older = OlderBody::of(kind, sections.body);
        let is_foreign = kind == Contact::KIND && sections.header.device.is_edgetech();
        let body = if older.is_some() || is_foreign {
            None
        } else {
            Body::decode(kind, sections.body).or_else(|error| {
                let longer = sections.body_to_the_end().and_then(|body| Body::decode(kind, body).ok());
                ending = Ending::Nothing;
                longer.ok_or_else(|| error.shifted(start as u64))
            })?
        };
        let expected = checksum(&sections.header, &record[..end]);
        Ok(Self {
            extension: record[Header::SIZE..start].into(),
            unknown: if body.is_none() && older.is_none() { sections.body.into() } else { Bytes::default() },
            body,
            older,
            optional: sections.optional_data(),
            odd_checksum: u32::at(record, end)
                .filter(|&stored| stored != expected && ending != Ending::Nothing),
            ending,
            header: sections.header,
        })
    }

    /// Appends the record.
    pub fn encode(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let mut header = self.header.clone();
        out.resize(start + Header::SIZE, 0);
        self.extension.encode(out);
        header.offset = (out.len() - start - 4) as u16;
        match &self.body {
            Some(body) => {
                header.kind = body.kind();
                body.encode(out);
            }
            None => match &self.older {
                Some(older) => older.encode(out),
                None => self.unknown.encode(out),
            },
        }
        let optional_offset = self.optional.as_ref().map_or(0, |_| out.len() - start);
        self.optional.iter().for_each(|optional| optional.encode(out));
        let size = (out.len() - start + if self.ending == Ending::Checksum { CHECKSUM } else { 0 }) as u32;
        // A record that has kept its length keeps the offset that it stated, right or wrong.
        if header.size != size {
            (header.size, header.optional_offset) = (size, optional_offset as u32);
        }
        out[start..][..Header::SIZE].copy_from_slice(&header.to_bytes());
        if self.ending != Ending::Nothing {
            self.odd_checksum.unwrap_or_else(|| checksum(&header, &out[start..])).encode(out);
        }
    }

    /// Encodes into a new buffer.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.encode(&mut out);
        out
    }

    /// The fields of the body by name, then `optional_data` and `frame`.
    pub fn value(&self) -> Value<'_> {
        let fields = match (&self.body, &self.older) {
            (Some(body), _) => body.value(),
            (None, Some(older)) => older.value(),
            (None, None) => Value::of([("bytes", self.unknown.value())]),
        };
        let frame = self.header.value().with("extension", self.extension.value());
        fields
            .with("optional_data", self.optional.as_ref().map_or(Value::Absent, OptionalData::value))
            .with("frame", frame.with("odd_checksum", self.odd_checksum.value()))
    }
}

fn checksum(header: &Header, summed: &[u8]) -> u32 {
    if header.flags.has(FrameFlags::CHECKSUM) { byte_sum(summed) } else { 0 }
}
