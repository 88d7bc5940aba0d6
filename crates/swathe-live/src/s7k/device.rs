//! The devices of a sonar source, as record 7001 and its XML describe them.

use std::fmt;

use swathe_s7k::{frame::Header, records::Configuration};

/// What a command or a record is addressed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    /// The device identifier.
    pub device: u32,
    /// The system enumerator, which tells apart its heads or frequencies.
    pub enumerator: u16,
}

impl Target {
    /// The sonar source itself, which answers before its devices are known.
    pub const SOURCE: Self = Self { device: 7000, enumerator: 0 };

    /// The device that a record names.
    pub fn of(record: &[u8]) -> Option<Self> {
        Header::of(record).ok().map(|header| Self { device: header.device.0, enumerator: header.enumerator })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.device, self.enumerator)
    }
}

/// One device of a sonar source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Device {
    /// How to address it.
    pub target: Target,
    /// Its name.
    pub name: String,
    /// Its serial number.
    pub serial_number: u64,
    /// It has two heads: enumerator 1 is port, 2 is starboard and 0 is both.
    pub dual_head: bool,
    /// What it says that it can do.
    pub xml: String,
}

impl Device {
    /// The devices in a configuration. Without an enumerator in their XML, those of one kind count from 0.
    pub(crate) fn all(configuration: &Configuration<'_>) -> Vec<Self> {
        let mut seen = std::collections::HashMap::<u32, u16>::new();
        let devices = configuration.devices.iter().map(|entry| {
            let (xml, earlier) = (entry.info.text().into_owned(), seen.entry(entry.device.0).or_default());
            let number = |name| attribute(&xml, "Name", name).and_then(|text| text.parse::<u32>().ok());
            let enumerator = number("enumerator").and_then(|n| n.try_into().ok()).unwrap_or(*earlier);
            *earlier = earlier.saturating_add(1);
            Self {
                target: Target { device: number("deviceid").unwrap_or(entry.device.0), enumerator },
                name: entry.description.text().into_owned(),
                serial_number: entry.serial_number,
                dual_head: attribute(&xml, "SystemInfo", "IDH")
                    .is_some_and(|v| v.eq_ignore_ascii_case("yes")),
                xml,
            }
        });
        devices.collect()
    }

    /// An attribute of the first element of that name in its XML, such as `max` of `Range`.
    pub fn attribute(&self, element: &str, name: &str) -> Option<&str> {
        attribute(&self.xml, element, name)
    }
}

/// Looks an attribute up without regard to case. Sonars differ in that, and one fault elsewhere in their XML
/// must not hide a device, so this does not ask for a well-formed document.
fn attribute<'a>(xml: &'a str, element: &str, name: &str) -> Option<&'a str> {
    let uncommented = xml.split("<!--").enumerate().map(|(index, part)| match index {
        0 => part,
        _ => part.split_once("-->").map_or("", |(_, rest)| rest),
    });
    let mut tags = uncommented.flat_map(|part| part.split('<').skip(1));
    let mut rest = tags.find_map(|tag| {
        let (found, rest) = tag.split_once(|c: char| c.is_whitespace() || c == '>')?;
        found.eq_ignore_ascii_case(element).then_some(rest)
    })?;
    loop {
        let (key, value) = rest.split_once('=').filter(|(key, _)| !key.contains('>'))?;
        let value = value.trim_start();
        let quote = value.chars().next().filter(|c| matches!(c, '"' | '\''))?;
        let (value, after) = value[1..].split_once(quote)?;
        if key.trim().eq_ignore_ascii_case(name) {
            return Some(value.trim());
        }
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::attribute;

    #[test]
    fn finds_attributes_in_any_case_and_outside_comments() {
        let xml = "<a><!-- <Name enumerator='9'> --><NameSet enumerator='8'/>\
                   <name note=\"x > enumerator='7'\"\n Enumerator = '1'>T50</name><Range>max='3'</Range>";
        assert_eq!(attribute(xml, "Name", "enumerator"), Some("1"));
        assert_eq!(attribute(xml, "Name", "deviceid"), None);
        assert_eq!(attribute("<Name a=é", "Name", "a"), None);
        assert_eq!(attribute(xml, "SystemInfo", "IDH"), None);
    }
}
