//! One packet, from its frame and back.

use swathe_model::make;
use swathe_wire::{Bytes, DecodeError, Field, Reader, Record, Value};

use crate::{
    frame::{HEADER, SYNC_PATTERN, checksum},
    records::{Body, Fragment, Header, Sonar2, Synchronisation},
};

/// One packet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// Its header.
    pub header: Header,
    /// Its payload, if its tag is known.
    pub body: Option<Body<'a>>,
    /// Its payload otherwise.
    pub raw: Bytes<'a>,
}

/// Some writers put the tag of version 3, which spells "SNR2" in a file, on the layout of version 2.
fn version_2_or_3(payload: &[u8]) -> Result<Body<'_>, DecodeError> {
    match Fragment::decode(payload) {
        Ok(fragment) if fragment.tail.is_empty() => Ok(fragment.into()),
        otherwise => match Sonar2::decode(payload) {
            Ok(sonar) if sonar.tail.is_empty() && !sonar.channels.is_empty() => Ok(sonar.into()),
            _ => otherwise.map(Body::from),
        },
    }
}

impl<'a> Packet<'a> {
    /// A packet with its size and both checksums, stamped `time` milliseconds after midnight.
    pub fn new(time: u32, body: impl Into<Body<'a>>) -> Self {
        let (body, mut payload) = (body.into(), Vec::new());
        body.encode(&mut payload);
        let tag = body.kind();
        let misc = if tag == Synchronisation::KIND { SYNC_PATTERN } else { [0, 0, checksum(&payload)] };
        let mut header = make!(Header { size: payload.len() as u32, time, tag, misc });
        header.checksum = checksum(&header.to_bytes());
        Self { header, body: Some(body), raw: Bytes::default() }
    }

    /// Decodes the bytes of a frame. Checksums are the framer's to check.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(frame);
        let header: Header = reader.read()?;
        let payload = reader.peek();
        let body = match header.tag {
            Fragment::KIND => version_2_or_3(payload).map(Some),
            tag => Body::decode(tag, payload),
        };
        let body = match body {
            // The maker does not publish this layout, so a payload of another length is no fault.
            Err(_) if header.tag == crate::records::Cube::KIND => None,
            body => body.map_err(|error| error.shifted(HEADER as u64))?,
        };
        let raw = if body.is_none() { payload.into() } else { Bytes::default() };
        Ok(Self { header, body, raw })
    }

    /// Appends its frame. The size and the checksums are written as they are set.
    pub fn encode(&self, out: &mut Vec<u8>) {
        self.header.encode(out);
        if let Some(body) = &self.body {
            body.encode(out);
        }
        self.raw.encode(out);
    }

    pub(crate) fn value(&self) -> Value<'_> {
        let letters = self.header.tag.to_be_bytes().into_iter().filter(|&byte| byte != 0).collect::<Vec<_>>();
        let header =
            self.header.value().with("letters", Value::Text(letters.escape_ascii().to_string().into()));
        self.body
            .as_ref()
            .map_or(Value::of([]), Body::value)
            .with("header", header)
            .with("bytes", self.raw.value())
    }
}
