//! One pass through a file or a stream, as model items or as vendor records.

use std::io::Read;

use swathe_format::{Batch, DecodeOptions, Decoder, Format, Want};
use swathe_model::{Item, Time};
use swathe_wire::{
    Damage, DecodeError, Detail, Event, Frame, FrameReader, Framer, SourceReader, Value, write_json_string,
};

use crate::{Error, ErrorKind, Input, Result, formats};

/// Opens a sonar file of any format.
pub fn open(input: impl Into<Input>) -> Result<Reader> {
    let input = input.into();
    let (format, bytes) = formats::detect(SourceReader::new(input.open()?)).map_err(|e| e.in_file(&input))?;
    Ok(Reader::new(input.to_string(), format, Framer::new(format.syntax()), Box::new(bytes)))
}

/// The items of a file or stream, in their order there.
///
/// Damage comes as an error of the kind [`ErrorKind::Damage`], and reading goes on behind it. Any other
/// error is the last thing that it gives.
pub struct Reader {
    name: String,
    format: &'static dyn Format,
    frames: FrameReader<Box<dyn Read + Send>>,
    decoder: Box<dyn Decoder>,
    /// The items that have not been given yet, the last first.
    batch: Batch,
    ended: bool,
}

fn damaged(damage: &Damage) -> Error {
    Error::new(ErrorKind::Damage, format!("{} bytes skipped: {}", damage.length, damage.reason))
        .at(damage.offset)
}

/// Why a frame was skipped, with the offset of the field counted from the start of the file.
pub(crate) fn undecodable(frame: &Frame<'_>, error: DecodeError) -> Damage {
    let reason = format!("a record of type {} is malformed: {}", frame.kind, error.shifted(frame.offset));
    Damage::new(frame.offset, frame.bytes.len() as u64, reason)
}

impl Reader {
    pub(crate) fn new(
        name: String,
        format: &'static dyn Format,
        framer: Framer,
        bytes: Box<dyn Read + Send>,
    ) -> Self {
        let frames = FrameReader::new(bytes, framer);
        let decoder = format.decoder(&DecodeOptions::default());
        Self { name, format, frames, decoder, batch: Batch::new(Want::ALL), ended: false }
    }

    /// Reads a pipe or anything else that cannot seek. `name` stands for it in errors.
    pub fn from_stream(name: &str, bytes: impl Read + Send + 'static) -> Result<Self> {
        let (format, bytes) = formats::detect(bytes).map_err(|error| error.in_file(name))?;
        Ok(Self::new(name.into(), format, Framer::new(format.syntax()), Box::new(bytes)))
    }

    /// The short name of the format.
    pub fn format(&self) -> &'static str {
        self.format.name()
    }

    /// Every record that is left, with the fields that its vendor defines.
    pub fn records(mut self) -> Records {
        self.batch = Batch::new(Want::HEADERS);
        Records { reader: self, kinds: None }
    }

    /// Decodes the next frame into the batch, and gives it to `then`; `None` at the end.
    fn step<T>(
        &mut self,
        then: impl FnOnce(&Frame<'_>, &dyn Decoder, Result<(), DecodeError>) -> Result<T, DecodeError>,
    ) -> Option<Result<T>> {
        if self.ended {
            return None;
        }
        let result = match self.frames.next_event() {
            Ok(Some(Event::Frame(frame))) => {
                let fed = self.decoder.feed(&frame, &mut self.batch);
                then(&frame, &*self.decoder, fed).map_err(|error| damaged(&undecodable(&frame, error)))
            }
            Ok(Some(Event::Damage(damage))) => Err(damaged(&damage)),
            Ok(None) => {
                self.ended = true;
                self.decoder.finish(&mut self.batch);
                return None;
            }
            Err(error) => {
                // A live stream reports a lost record in this way, and goes on.
                let error = Error::from(error);
                self.ended = error.kind() != ErrorKind::Damage;
                Err(error)
            }
        };
        Some(result.map_err(|error| error.in_file(&self.name)))
    }
}

impl Iterator for Reader {
    type Item = Result<Item>;

    fn next(&mut self) -> Option<Result<Item>> {
        while self.batch.items.is_empty() && !self.ended {
            let step = self.step(|_, _, fed| fed);
            self.batch.items.reverse();
            if let Some(Err(error)) = step {
                return Some(Err(error));
            }
        }
        self.batch.items.pop().map(Ok)
    }
}

/// One record as its vendor defines it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// Where it starts in the file.
    pub offset: u64,
    /// The number of its type.
    pub kind: u32,
    /// The name of its type, if that is known.
    pub name: Option<&'static str>,
    /// Its time, if it has one.
    pub time: Option<Time>,
    /// Its fields.
    pub fields: Value<'static>,
}

impl Record {
    pub(crate) fn describe(
        format: &dyn Format,
        decoder: &dyn Decoder,
        frame: &Frame<'_>,
    ) -> Result<Self, DecodeError> {
        let description = decoder.describe(frame)?;
        let name = format.record_name(frame.kind);
        Ok(Self {
            offset: frame.offset,
            kind: frame.kind,
            name,
            time: description.time,
            fields: description.fields,
        })
    }

    /// One line of JSON, with the keys `offset`, `type`, `name`, `time` and `fields`.
    pub fn to_json(&self, detail: Detail) -> String {
        let mut out = format!("{{\"offset\":{},\"type\":{}", self.offset, self.kind);
        for (key, text) in [("name", self.name.map(String::from)), ("time", self.time.map(|t| t.to_string()))]
        {
            out += &format!(",\"{key}\":");
            match text {
                Some(text) => write_json_string(&text, &mut out),
                None => out.push_str("null"),
            }
        }
        out.push_str(",\"fields\":");
        self.fields.write_json(detail, &mut out);
        out + "}"
    }
}

/// The records of a file or stream. Errors come as they do from a [`Reader`].
pub struct Records {
    reader: Reader,
    kinds: Option<Vec<u32>>,
}

impl Records {
    /// Only the records of these types, each given by its number or by its name in any letter case.
    pub fn of_types<S: AsRef<str>>(self, types: impl IntoIterator<Item = S>) -> Result<Self> {
        let kinds = types.into_iter().map(|name| record_kind(self.reader.format, name.as_ref()));
        Ok(Self { kinds: Some(kinds.collect::<Result<_>>()?), ..self })
    }
}

/// The number of the type of record that a user calls `name`.
pub(crate) fn record_kind(format: &dyn Format, name: &str) -> Result<u32> {
    let plain = |text: &str| text.to_lowercase().replace(['-', '_', ' '], "");
    let named =
        || format.records().iter().find(|record| plain(record.name) == plain(name)).map(|record| record.kind);
    let hexadecimal = || u32::from_str_radix(name.strip_prefix("0x")?, 16).ok();
    format.record_kind(name).or_else(|| name.parse().ok()).or_else(hexadecimal).or_else(named).ok_or_else(
        || {
            let nearest = format
                .records()
                .iter()
                .min_by_key(|record| strsim::levenshtein(&plain(record.name), &plain(name)));
            let hint = nearest.map(|record| format!(", such as {} or \"{}\"", record.kind, record.name));
            Error::usage(format!(
                "{} has no record type \"{name}\": give a number or a name{}",
                format.title(),
                hint.unwrap_or_default()
            ))
        },
    )
}

impl Iterator for Records {
    type Item = Result<Record>;

    fn next(&mut self) -> Option<Result<Record>> {
        let format = self.reader.format;
        let kinds = self.kinds.as_deref();
        loop {
            self.reader.batch.clear();
            let step = self.reader.step(|frame, decoder, _| {
                let wanted = kinds.is_none_or(|kinds| kinds.contains(&frame.kind));
                wanted.then(|| Record::describe(format, decoder, frame)).transpose()
            });
            if let Some(record) = step?.transpose() {
                return Some(record);
            }
        }
    }
}
