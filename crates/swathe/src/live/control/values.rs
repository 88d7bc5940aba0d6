//! One value of a command: what may be typed for it, and its bytes.

use std::net::Ipv4Addr;

use swathe_wire::{SampleType, Shape};

/// A name as it is typed.
pub(super) fn kebab(name: &str) -> String {
    name.to_lowercase().replace(',', "").replace([' ', '_'], "-")
}

/// A field that holds one value.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scalar {
    pub shape: Shape,
    pub doc: &'static str,
}

impl Scalar {
    /// Angles are typed in degrees and sent in radians.
    fn is_angle(&self) -> bool {
        self.doc.ends_with(", rad.")
    }

    /// The value of a field whose doc comment ends as in "; 0 unless given."
    pub(super) fn default(&self) -> Option<&'static str> {
        Some(self.doc.strip_suffix(" unless given.")?.rsplit_once("; ")?.1)
    }

    /// The doc comment, with what may be typed.
    pub(super) fn help(&self) -> String {
        let doc = if self.is_angle() { self.doc.replace(", rad.", ", degrees.") } else { self.doc.into() };
        match self.choices() {
            Some(choices) => format!("{doc} [{choices}]"),
            None => doc.trim_end_matches('.').into(),
        }
    }

    fn choices(&self) -> Option<String> {
        let list = |names: Vec<String>| names.join(", ");
        match self.shape {
            Shape::Code(_, names) => {
                Some(format!("one of: {}", list(names.iter().map(|n| kebab(n.1)).collect())))
            }
            Shape::Flags(_, names) => {
                let name = |&(mask, name): &(u64, &str)| {
                    kebab(name) + if mask.is_power_of_two() { "" } else { "=N" }
                };
                Some(format!("none, or with commas any of: {}", list(names.iter().map(name).collect())))
            }
            _ => None,
        }
    }

    /// Appends the bytes for `text`, or says what was expected.
    pub(super) fn encode(&self, text: &str, out: &mut Vec<u8>) -> Result<(), String> {
        let expected = || self.choices().unwrap_or_default();
        match self.shape {
            Shape::Number(kind @ (SampleType::F32 | SampleType::F64)) => {
                let value =
                    text.parse::<f64>().map(|value| if self.is_angle() { value.to_radians() } else { value });
                let value =
                    value.ok().filter(|&value| (value as f32).is_finite()).ok_or("a finite number")?;
                match kind {
                    SampleType::F32 => out.extend((value as f32).to_le_bytes()),
                    _ => out.extend(value.to_le_bytes()),
                }
            }
            Shape::Number(_) if self.doc.starts_with("IPv4") => {
                out.extend(text.parse::<Ipv4Addr>().map_err(|_| "an IPv4 address")?.to_bits().to_le_bytes());
            }
            Shape::Number(kind) => put(kind, integer(text), out)?,
            Shape::Code(kind, names) => {
                let named = names.iter().find(|(_, name)| kebab(name) == kebab(text)).map(|n| n.0.into());
                // Where the names are numbers, such as those of speeds, a bare code must be in hexadecimal.
                let plain = text.starts_with("0x") || names.iter().all(|(_, name)| integer(name).is_none());
                put(kind, named.or(integer(text).filter(|_| plain)), out).map_err(|_| expected())?;
            }
            Shape::Flags(kind, names) => {
                let bits = text.split(',').try_fold(0, |bits, part| Some(bits | flag(part, names)?));
                put(kind, bits, out).map_err(|_| expected())?;
            }
            Shape::Text(size) if text.len() >= size => {
                return Err(format!("at most {} bytes of text", size - 1));
            }
            Shape::Text(size) => out.extend(text.bytes().chain(std::iter::repeat(0)).take(size)),
            Shape::Str if text.is_empty() => return Err("some text".into()),
            _ => out.extend(text.bytes().chain([0])),
        }
        Ok(())
    }
}

fn integer(text: &str) -> Option<i128> {
    text.strip_prefix("0x").map_or_else(|| text.parse().ok(), |digits| i128::from_str_radix(digits, 16).ok())
}

/// The bits of `none`, of a number, of a flag's name, or of `name=N` for a field of several bits.
fn flag(text: &str, names: &[(u64, &str)]) -> Option<i128> {
    if text == "none" || integer(text).is_some() {
        return integer(text).or(Some(0));
    }
    let (name, value) = text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
    let &(mask, _) = names.iter().find(|(_, known)| kebab(known) == kebab(name))?;
    let value = value.map_or(mask.is_power_of_two().then_some(1), integer)?;
    let shift = mask.trailing_zeros();
    (0..=i128::from(mask >> shift)).contains(&value).then(|| value << shift)
}

/// Appends an integer that fits its type.
pub(super) fn put(kind: SampleType, value: Option<i128>, out: &mut Vec<u8>) -> Result<(), String> {
    let bits = 8 * kind.size();
    let signed = matches!(kind, SampleType::I8 | SampleType::I16 | SampleType::I32 | SampleType::I64);
    let (least, most) =
        if signed { (-1i128 << (bits - 1), (1i128 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) };
    let value = value.filter(|value| (least..=most).contains(value));
    out.extend(&value.ok_or(format!("a whole number from {least} to {most}"))?.to_le_bytes()[..kind.size()]);
    Ok(())
}
