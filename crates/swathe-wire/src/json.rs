//! A [`Value`] as JSON.

use std::fmt::Write;

use crate::{Samples, Value};

/// Arrays longer than this are summarised.
const LONG: usize = 16;
/// How many numbers, and how many entries of other kinds, a summary shows.
const FIRST: (usize, usize) = (8, 2);

/// How much of a long array to show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Its length, its range and its first items.
    #[default]
    Summary,
    /// All of it.
    Full,
}

/// Appends `text` as a JSON string. Control characters are escaped, so that none can steer a terminal.
pub fn write_json_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            c if c.is_control() => put(out, format_args!("\\u{:04x}", u32::from(c))),
            c => out.push(c),
        }
    }
    out.push('"');
}

fn put(out: &mut String, text: std::fmt::Arguments<'_>) {
    // Writing to a String cannot fail.
    let _ = out.write_fmt(text);
}

fn join<T>(out: &mut String, ends: [char; 2], items: impl Iterator<Item = T>, each: impl Fn(T, &mut String)) {
    out.push(ends[0]);
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.push(',');
        }
        each(item, out);
    }
    out.push(ends[1]);
}

fn numbers<'a>(samples: &Samples<'_>, most: usize) -> impl Iterator<Item = Value<'a>> {
    (0..most).map_while(|index| samples.exact(index))
}

impl Value<'_> {
    /// Appends this value as JSON on one line. A number that is not finite becomes `null`.
    pub fn write_json(&self, detail: Detail, out: &mut String) {
        let long = |length: usize| detail == Detail::Summary && length > LONG;
        match self {
            Self::Unsigned(v) => put(out, format_args!("{v}")),
            Self::Signed(v) => put(out, format_args!("{v}")),
            Self::F32(v) if v.is_finite() => put(out, format_args!("{v:?}")),
            Self::F64(v) if v.is_finite() => put(out, format_args!("{v:?}")),
            Self::Absent | Self::F32(_) | Self::F64(_) => out.push_str("null"),
            Self::Code(v, name) => {
                let name = name.map_or(Self::Absent, |name| Self::Text(name.into()));
                Self::Struct(vec![("value", Self::Signed(*v)), ("name", name)]).write_json(detail, out);
            }
            Self::Flags(bits, names) => {
                put(out, format_args!("{{\"value\":{bits},\"set\":"));
                let set = names.iter().filter(|(mask, _)| bits & mask != 0);
                join(out, ['[', ']'], set, |(_, name), out| write_json_string(name, out));
                out.push('}');
            }
            Self::Text(text) => write_json_string(text, out),
            Self::Bytes(bytes) => {
                let shown = if long(bytes.len()) { &bytes[..LONG] } else { bytes };
                put(out, format_args!("{{\"length\":{},\"hex\":\"", bytes.len()));
                shown.iter().for_each(|byte| put(out, format_args!("{byte:02x}")));
                out.push_str("\"}");
            }
            Self::Samples(samples) if long(samples.len()) => {
                let extreme = |pick: fn(f64, f64) -> f64| {
                    let best = samples.iter().fold(f64::NAN, pick);
                    let index = samples.iter().position(|v| v == best);
                    index.and_then(|index| samples.exact(index)).unwrap_or(Self::Absent)
                };
                Self::Struct(vec![
                    ("length", Self::Unsigned(samples.len() as u64)),
                    ("type", Self::Text(samples.kind().name().into())),
                    ("min", extreme(f64::min)),
                    ("max", extreme(f64::max)),
                    ("first", Self::List(numbers(samples, FIRST.0).collect())),
                ])
                .write_json(detail, out);
            }
            Self::Samples(samples) => {
                join(out, ['[', ']'], numbers(samples, usize::MAX), |v, out| v.write_json(detail, out));
            }
            Self::List(items) if long(items.len()) => {
                put(out, format_args!("{{\"length\":{},\"first\":", items.len()));
                join(out, ['[', ']'], items.iter().take(FIRST.1), |v, out| v.write_json(detail, out));
                out.push('}');
            }
            Self::List(items) => join(out, ['[', ']'], items.iter(), |v, out| v.write_json(detail, out)),
            Self::Struct(fields) => join(out, ['{', '}'], fields.iter(), |(name, value), out| {
                write_json_string(name, out);
                out.push(':');
                value.write_json(detail, out);
            }),
        }
    }

    /// This value as JSON on one line.
    pub fn to_json(&self, detail: Detail) -> String {
        let mut out = String::new();
        self.write_json(detail, &mut out);
        out
    }
}
