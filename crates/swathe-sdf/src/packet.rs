//! One page, from its frame and back.

use swathe_model::make;
use swathe_wire::{DecodeError, Field, Reader, Value};

use crate::{
    frame::{HEADER_2, HEADER_3, HEADER_4, MARKER, marker_size, may_be_version_2, stated_header_size},
    records::{Body, Content, Extension, Fit, Header, ProcessingSettings, Version3, Version4},
};

/// One page.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Packet<'a> {
    /// Whether the marker of a file stands before it.
    pub marker: bool,
    /// Its header.
    pub header: Header<'a>,
    /// Its vectors.
    pub body: Body<'a>,
    /// Its SDFX records.
    pub extension: Option<Extension<'a>>,
}

impl<'a> Packet<'a> {
    /// A page for a file, with a 512-byte header that is blank but for its version and sizes.
    pub fn new(page_version: u32, body: Body<'a>) -> Self {
        let header = make!(Header {
            page_version,
            number_bytes: (HEADER_4 + body.size()) as u32,
            version3: Some(make!(Version3 { header_size: HEADER_4 as u32 })),
            version4: Some(make!(Version4 { header3_extension_size: (HEADER_4 - HEADER_3) as u32 })),
        });
        Self { marker: true, header, body, extension: None }
    }

    /// Decodes the bytes of a frame.
    pub fn decode(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let page = &frame[marker_size(frame)..];
        let (stated, oldest) = (stated_header_size(page), may_be_version_2(page));
        match stated {
            // The samples behind the oldest header can spell a size by chance.
            Some(size) if oldest => {
                Self::read(frame, size).or_else(|e| Self::read(frame, HEADER_2).or(Err(e)))
            }
            Some(size) => Self::read(frame, size),
            None if oldest => Self::read(frame, HEADER_2),
            None => Err(DecodeError::new(0, "a page header of 176, 256 or 512 bytes", "none of those")),
        }
    }

    fn read(frame: &'a [u8], header_size: usize) -> Result<Self, DecodeError> {
        let mut reader = Reader::new(frame);
        let marker = !reader.take(marker_size(frame))?.is_empty();
        let header: Header<'a> = reader.section(header_size)?.read()?;
        let extension_size = header.version4.as_ref().map_or(0, |v| v.sdf_extension_size as usize);
        let Some(data_size) = reader.remaining().checked_sub(extension_size) else {
            let error =
                reader.error(format!("an extension of at most {} bytes", reader.remaining()), extension_size);
            return Err(error.within("Header", "sdf_extension_size"));
        };
        let data = reader.section(data_size)?;
        let body = Body::read(header.page_version, &data)?;
        if header_size == HEADER_2 && !body.is_whole() {
            return Err(data.error("vectors that fill a page with a 176-byte header", "bytes left over"));
        }
        let extension = (extension_size > 0).then(|| Extension::read(reader.peek()));
        Ok(Self { marker, header, body, extension })
    }

    /// Appends its frame. The sizes in the header are written as they are set.
    pub fn encode(&self, out: &mut Vec<u8>) {
        if self.marker {
            out.extend(MARKER);
        }
        self.header.encode(out);
        self.body.encode(out);
        if let Some(extension) = &self.extension {
            extension.encode(out);
        }
    }

    /// The scales of bathymetry, if its extension states them.
    pub(crate) fn settings(&self) -> Option<&ProcessingSettings> {
        self.extension.as_ref()?.records.iter().rev().find_map(|record| match &record.content {
            Content::Processing(settings) => Some(settings),
            _ => None,
        })
    }

    /// How sure the reading of its body is.
    pub fn fit(&self) -> Fit {
        self.body.fit(self.header.page_version)
    }

    /// Its fields by name, with those of the header's three parts side by side.
    pub(crate) fn value(&self) -> Value<'_> {
        fn flatten<'v>(value: Value<'v>, into: &mut Vec<(&'static str, Value<'v>)>) {
            let Value::Struct(fields) = value else { return };
            for (name, field) in fields {
                match field {
                    Value::Struct(_) => flatten(field, into),
                    _ => into.push((name, field)),
                }
            }
        }
        let mut fields = Vec::new();
        flatten(self.header.value(), &mut fields);
        Value::of(fields)
            .with("derived_depth_metres", self.header.derived_depth().map_or(Value::Absent, Value::F64))
            .with("layout", Value::Text(self.fit().name().into()))
            .with("channels", self.body.value())
            .with("extension", self.extension.as_ref().map_or(Value::Absent, Extension::value))
    }
}
