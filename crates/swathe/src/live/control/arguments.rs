//! The 7k commands with their arguments, all taken from their declarations.

use swathe_s7k::commands::Command;
use swathe_wire::{FieldInfo, RecordInfo, SampleType, Shape, Value};

use super::values::{Scalar, kebab, put};
use crate::{Error, Result};

/// Every 7k command.
pub fn commands() -> impl Iterator<Item = CommandInfo> {
    Command::TABLE.iter().map(CommandInfo::new)
}

/// One command.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CommandInfo {
    /// Its number in record 7500.
    pub id: u32,
    /// Its name, in lower case with hyphens.
    pub name: String,
    /// What it does.
    pub help: &'static str,
    /// It ends the sonar's work, or destroys settings or data.
    pub destructive: bool,
    /// Records follow it until the connection ends.
    pub subscribes: bool,
    /// What it needs to be told.
    pub arguments: Vec<Argument>,
    parts: Vec<Part>,
}

/// One argument of a command.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Argument {
    /// Its name, in lower case with hyphens.
    pub name: String,
    /// What it means and what may be given.
    pub help: String,
    /// It cannot be left out.
    pub required: bool,
    /// It takes a list.
    pub repeated: bool,
    /// The names that lead to its field.
    path: Vec<&'static str>,
}

/// A piece of a command's bytes. Values and lists take the arguments in turn.
#[derive(Clone, Debug)]
enum Part {
    Zeros(usize),
    /// The length of the lists behind it.
    Count(SampleType),
    Value(Scalar),
    /// Entries made of these parts.
    List(Vec<Part>),
}

/// Adds the parts of `field`, and an argument for each that a user must fill.
fn flatten(field: &FieldInfo, path: &[&'static str], parts: &mut Vec<Part>, arguments: &mut Vec<Argument>) {
    let path = [path, &[field.name]].concat();
    let (shape, required) =
        if let Shape::Optional(shape) = field.shape { (*shape, false) } else { (field.shape, true) };
    let mut argument = |help, required, repeated| {
        arguments.push(Argument { name: kebab(field.name), help, required, repeated, path: path.clone() });
    };
    match shape {
        Shape::Bytes => {}
        Shape::Reserved(size) => parts.push(Part::Zeros(size)),
        Shape::Number(kind) if field.name == "count" => parts.push(Part::Count(kind)),
        Shape::Struct(fields) => fields.iter().for_each(|field| flatten(field, &path, parts, arguments)),
        Shape::Repeated(item, count) => {
            (0..count).for_each(|_| {
                flatten(&FieldInfo::new(field.name, field.doc, *item), &path, parts, arguments)
            });
        }
        Shape::Sequence(item) => {
            let mut entry = Vec::new();
            let mut columns = Vec::new();
            flatten(&FieldInfo::new(field.name, field.doc, *item), &[], &mut entry, &mut columns);
            let help = match &columns[..] {
                [only] => only.help.clone(),
                _ => {
                    let form: Vec<_> = columns.iter().map(|column| column.name.to_uppercase()).collect();
                    let mut lines: Vec<_> =
                        columns.iter().map(|c| format!("{}: {}", c.name.to_uppercase(), c.help)).collect();
                    lines.dedup();
                    format!("{} Each entry is {}\n{}", field.doc, form.join(","), lines.join("\n"))
                }
            };
            argument(help, false, true);
            parts.push(Part::List(entry));
        }
        _ => {
            let scalar = Scalar { shape, doc: field.doc };
            argument(scalar.help(), required && scalar.default().is_none(), false);
            parts.push(Part::Value(scalar));
        }
    }
}

impl CommandInfo {
    fn new(info: &RecordInfo) -> Self {
        let mut parts = Vec::new();
        let mut arguments = Vec::new();
        info.shape.fields().iter().for_each(|field| flatten(field, &[], &mut parts, &mut arguments));
        // Fields of one name, such as those of five serial ports, are told apart by the group that holds them.
        let names: Vec<_> = arguments.iter().map(|argument| argument.name.clone()).collect();
        for argument in &mut arguments {
            if let (2.., [_, group, _, ..]) =
                (names.iter().filter(|n| **n == argument.name).count(), &argument.path[..])
            {
                argument.name = format!("{}-{}", kebab(group), argument.name);
            }
        }
        let destructive = matches!(info.kind, 1000 | 1001 | 1099 | 1102 | 1203);
        let subscribes = matches!(info.kind, 1051 | 1055);
        Self {
            id: info.kind,
            name: kebab(info.name),
            help: info.doc,
            destructive,
            subscribes,
            arguments,
            parts,
        }
    }

    /// Builds the command from the text that `given` has for each argument; none if it was left out.
    pub fn order(&self, given: impl Fn(&Argument) -> Vec<String>) -> Result<Order> {
        let mut values: Vec<_> = self.arguments.iter().map(given).collect();
        let filled = self.parts.iter().filter(|part| matches!(part, Part::Value(_) | Part::List(_)));
        let mut lengths = Vec::new();
        for (part, texts) in filled.zip(&mut values) {
            if let (Part::Value(scalar), true) = (part, texts.is_empty()) {
                texts.extend(scalar.default().map(String::from));
            }
            if let Part::List(entry) = part {
                if entry.len() == 1 {
                    *texts = texts.iter().flat_map(|text| text.split(',')).map(String::from).collect();
                }
                lengths.push(texts.len());
            }
        }
        lengths.dedup();
        if lengths.len() > 1 {
            return Err(Error::usage(format!("{}: its lists must have the same length", self.name)));
        }
        let mut bytes = Vec::new();
        let mut next = self.arguments.iter().zip(&values);
        for part in &self.parts {
            match part {
                Part::Zeros(size) => bytes.resize(bytes.len() + size, 0),
                Part::Count(kind) => put(*kind, lengths.first().map(|&length| length as i128), &mut bytes)
                    .map_err(|_| Error::usage(format!("{}: the list is too long", self.name)))?,
                _ => next
                    .next()
                    .map_or(Ok(()), |(argument, texts)| self.fill(part, argument, texts, &mut bytes))?,
            }
        }
        let order = Order { id: self.id, bytes };
        self.check_choices(&order, &values)?;
        Ok(order)
    }

    fn fill(&self, part: &Part, argument: &Argument, texts: &[String], out: &mut Vec<u8>) -> Result<()> {
        let wrong = |expected: String, text: &str| {
            Error::usage(format!("{}: {} cannot be {text:?}; expected {expected}", self.name, argument.name))
        };
        match (part, texts) {
            (Part::Value(scalar), [text]) => {
                scalar.encode(text, out).map_err(|expected| wrong(expected, text))
            }
            (Part::Value(_), []) if !argument.required => Ok(()),
            (Part::List(entry), _) => texts.iter().try_for_each(|text| {
                let count = entry.iter().filter(|part| matches!(part, Part::Value(_))).count();
                if text.split(',').count() != count {
                    return Err(wrong(format!("{count} values with commas between them"), text));
                }
                let mut cells = text.split(',');
                entry.iter().try_for_each(|part| match part {
                    Part::Value(scalar) => {
                        let cell = cells.next().unwrap_or_default();
                        scalar.encode(cell, out).map_err(|expected| wrong(expected, cell))
                    }
                    other => {
                        out.resize(out.len() + if let Part::Zeros(size) = other { *size } else { 0 }, 0);
                        Ok(())
                    }
                })
            }),
            _ => Err(Error::usage(format!("{}: {} needs one value", self.name, argument.name))),
        }
    }

    /// Where one field decides whether another is there, the bytes must read back as what was given.
    fn check_choices(&self, order: &Order, values: &[Vec<String>]) -> Result<()> {
        let command = order.command();
        let fields = command.as_ref().map_or(Value::Absent, Command::value);
        let optional = || self.arguments.iter().zip(values).filter(|(a, _)| !a.required && !a.repeated);
        let agrees = |(argument, texts): (&Argument, &Vec<String>)| {
            fields.get(argument.path[0]).is_none() == texts.is_empty()
        };
        if command.is_ok() && fields.get("tail").is_none() && optional().all(agrees) {
            return Ok(());
        }
        let rules: Vec<_> =
            optional().map(|(argument, _)| format!("{} ({})", argument.name, argument.help)).collect();
        Err(Error::usage(format!("{}: give just the one that applies of {}", self.name, rules.join(" and "))))
    }
}

/// A command with its values, ready to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    id: u32,
    bytes: Vec<u8>,
}

impl Order {
    pub(super) fn command(&self) -> Result<Command<'_>> {
        Command::decode(self.id, &self.bytes)
            .map_err(Error::usage)?
            .ok_or_else(|| Error::usage("no such command"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bytes(name: &str, given: &[(&str, &str)]) -> Result<Vec<u8>> {
        let command = commands().find(|command| command.name == name).unwrap();
        let texts =
            |argument: &Argument| given.iter().filter(|g| g.0 == argument.name).map(|g| g.1.into()).collect();
        command.order(texts).map(|order| order.bytes)
    }

    #[test]
    fn names_are_unique() {
        let mut names: Vec<_> = commands().map(|command| command.name).collect();
        names.sort();
        names.dedup();
        assert_eq!(names.len(), 108);
        for command in commands() {
            let names: std::collections::BTreeSet<_> = command.arguments.iter().map(|a| &a.name).collect();
            assert_eq!(names.len(), command.arguments.len(), "{}", command.name);
            assert!(command.arguments.iter().all(|a| !a.help.contains("rad.") && !a.help.ends_with("rad")));
        }
    }

    #[test]
    fn values_become_the_bytes_of_the_tables() {
        assert_eq!(bytes("reboot", &[]).unwrap(), [0]);
        assert_eq!(
            bytes("head-tilt", &[("tilt", "-90")]).unwrap(),
            (-std::f32::consts::FRAC_PI_2).to_le_bytes()
        );
        assert_eq!(
            bytes("disk-warnings", &[("levels", "20,0x10")]).unwrap(),
            [2, 0, 20, 0, 0, 0, 16, 0, 0, 0]
        );
        assert_eq!(
            bytes("water-column-setup", &[("flags", "no-phase,divisor=4,downsampling=2")]).unwrap(),
            [0x42, 2, 0, 0]
        );
        assert_eq!(
            bytes("sbes-tweak-modes", &[("modes", "gain,client")]).unwrap(),
            [1, 0, 0, 0, 2, 0, 0, 0, 0xe8, 3, 0, 0]
        );
        assert_eq!(bytes("calibrate", &[("action", "tone"), ("on", "1")]).unwrap(), [13, 0, 1, 0]);
        assert_eq!(bytes("delete-recording", &[("path", "a")]).unwrap(), b"a\0");
    }

    #[test]
    fn what_would_be_misread_is_refused() {
        let long = "x".repeat(256);
        let absolute = [("resampling", "none"), ("filter", "0"), ("flags", "absolute"), ("multiplier", "2")];
        for (name, given, reason) in [
            ("range", &[("range", "NaN")][..], "finite"),
            ("range", &[("range", "1e39")], "finite"),
            ("range", &[], "needs one value"),
            ("beam-mode", &[("mode", "65536")], "0 to 65535"),
            ("pulse-type", &[("waveform", "square")], "cw, chirp"),
            ("water-column-setup", &[("flags", "divisor=16")], "divisor=N"),
            ("motion-sensor", &[("format", "tss1"), ("baud", "3")], "4800"),
            ("recording-directory", &[("directory", &long)], "255 bytes"),
            ("delete-recording", &[("path", "")], "some text"),
            ("calibrate", &[("action", "tone")], "applies"),
            ("calibrate", &[("action", "start"), ("on", "1")], "applies"),
            ("intensity-setup", &absolute, "applies"),
            ("sbes-tweak-modes", &[("modes", "gain")], "2 values"),
            ("autopilot-table", &[("rows", "1")], "same length"),
        ] {
            let error = bytes(name, given).unwrap_err();
            assert!(error.cause().contains(reason), "{name}: {error}");
        }
    }
}
