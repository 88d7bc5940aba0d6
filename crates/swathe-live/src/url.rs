//! Where a live stream is, and how to ask for it.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use swathe_format::{Protocol, Streaming};

use crate::{Error, s7k::Target};

/// The port at which a 7k sonar takes commands.
const S7K_PORT: u16 = 7000;
/// The types of record that `records=all` stands for.
const ALL_RECORDS: RangeInclusive<u32> = 1000..=14999;

/// The types of record that `drop=water-column` stands for. 7008 is not among them, as it may hold snippets.
pub(crate) const WATER_COLUMN: [u32; 4] = [7018, 7041, 7042, 7048];

/// What carries a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transport {
    /// A connection to the sonar.
    Tcp,
    /// Datagrams.
    Udp,
    /// SLIP packets on a serial line.
    Serial,
}

/// The address of a live stream: `FORMAT[+TRANSPORT]://HOST:PORT[?OPTION&...]`.
///
/// ```
/// # use swathe_format::Format;
/// let formats = [("s7k", swathe_s7k::S7k.streaming())];
/// let url = swathe_live::Url::new("s7k+udp://127.0.0.1?records=7000,7027", &formats)?;
/// assert_eq!((url.format(), url.transport()), ("s7k", swathe_live::Transport::Udp));
/// # Ok::<(), swathe_live::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Url {
    text: String,
    format: &'static str,
    pub(crate) protocol: Protocol,
    transport: Transport,
    /// A host, or the path of a serial port.
    pub(crate) place: String,
    pub(crate) ports: Vec<u16>,
    /// The source streams 7k records unasked and takes no commands.
    pub(crate) blueview: bool,
    /// Ask the address for its datagrams rather than listen at it.
    pub(crate) call: bool,
    pub(crate) baud: u32,
    pub(crate) records: Vec<RangeInclusive<u32>>,
    /// Types that are not to be subscribed to.
    pub(crate) dropped: Vec<RangeInclusive<u32>>,
    pub(crate) devices: Vec<Target>,
}

impl Url {
    /// Reads the address of a stream in one of `formats`, each of which has its short name.
    pub fn new(text: &str, formats: &[(&'static str, Streaming)]) -> Result<Self, Error> {
        Self::parse(text, formats)
            .map_err(|why| Error::Invalid(format!("{text:?} is not a live address: {why}")))
    }

    /// The short name of the stream's format.
    pub fn format(&self) -> &'static str {
        self.format
    }

    /// What carries it.
    pub fn transport(&self) -> Transport {
        self.transport
    }

    /// Whether the other side takes 7k commands.
    pub(crate) fn takes_commands(&self) -> bool {
        self.protocol == Protocol::S7k && !self.blueview
    }

    /// The 7k records to subscribe to: `usual` unless it lists others, less those that it drops.
    pub(crate) fn subscriptions(&self, usual: impl Iterator<Item = u32>) -> Vec<RangeInclusive<u32>> {
        let mut ranges = self.records.clone();
        if ranges.is_empty() {
            ranges.extend(usual.map(|kind| kind..=kind));
        }
        for dropped in &self.dropped {
            let around = |range: &RangeInclusive<u32>| {
                let below =
                    dropped.start().checked_sub(1).map(|last| *range.start()..=last.min(*range.end()));
                let above =
                    dropped.end().checked_add(1).map(|first| first.max(*range.start())..=*range.end());
                below.into_iter().chain(above)
            };
            ranges = ranges.iter().flat_map(around).filter(|range| !range.is_empty()).collect();
        }
        ranges
    }

    fn parse(text: &str, formats: &[(&'static str, Streaming)]) -> Result<Self, String> {
        let (scheme, rest) = text.split_once("://").ok_or("it lacks a format, as in s7k://HOST")?;
        let scheme = scheme.to_ascii_lowercase();
        let (name, carrier) = scheme.split_once('+').unwrap_or((&scheme, ""));
        let blueview = name == "blueview";
        let is_named = |(format, streaming): &&(&str, Streaming)| {
            *format == name || (streaming.protocol == Protocol::S7k && (blueview || name == "7k"))
        };
        let Some(&(format, streaming)) = formats.iter().find(is_named) else {
            let names: Vec<_> = formats.iter().map(|(format, _)| *format).collect();
            return Err(format!("it must start with blueview or one of {}", names.join(", ")));
        };
        let is_plain = streaming.protocol == Protocol::Plain;
        let transport = match carrier {
            "" if streaming.sends_datagrams => Transport::Udp,
            "" | "tcp" => Transport::Tcp,
            "udp" if !blueview => Transport::Udp,
            "serial" if is_plain => Transport::Serial,
            _ => return Err(format!("{name} does not travel over {carrier:?}")),
        };
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (place, ports) = match transport {
            Transport::Serial => (place, Vec::new()),
            _ => host_and_ports(place.trim_end_matches('/'), (!is_plain && !blueview).then_some(S7K_PORT))?,
        };
        if place.is_empty() {
            return Err("it names no host or serial port".into());
        }
        let mut url = Self {
            text: text.into(),
            format,
            protocol: streaming.protocol,
            transport,
            place: place.into(),
            ports,
            blueview,
            call: false,
            baud: 0,
            records: Vec::new(),
            dropped: Vec::new(),
            devices: Vec::new(),
        };
        query.split('&').filter(|option| !option.is_empty()).try_for_each(|option| url.set(option))?;
        if url.ports.len() > 1 && (transport != Transport::Udp || !is_plain) {
            return Err("only a stream of plain datagrams can have several ports".into());
        }
        if transport == Transport::Serial && url.baud == 0 {
            return Err("it lacks the line's speed, as in ?baud=115200".into());
        }
        Ok(url)
    }

    fn set(&mut self, option: &str) -> Result<(), String> {
        let (name, value) = option.split_once('=').unwrap_or((option, ""));
        match name {
            "records" if self.takes_commands() => {
                self.records = value.split(',').map(record_range).collect::<Result<_, _>>()?;
            }
            "drop" if self.takes_commands() => {
                for name in value.split(',') {
                    match name {
                        "water-column" => self.dropped.extend(WATER_COLUMN.map(|kind| kind..=kind)),
                        _ => self.dropped.push(record_range(name)?),
                    }
                }
            }
            "device" if self.takes_commands() => {
                self.devices = value.split(',').map(target).collect::<Result<_, _>>()?;
            }
            "baud" if self.transport == Transport::Serial => self.baud = number(value, "a speed")?,
            "call"
                if self.transport == Transport::Udp
                    && self.protocol == Protocol::Plain
                    && value.is_empty() =>
            {
                self.call = true;
            }
            _ => {
                return Err(format!(
                    "{option:?} is no option here: 7k takes records=, drop= and device=, a serial line baud=, and \
                     other datagrams call"
                ));
            }
        }
        Ok(())
    }
}

fn number<T: FromStr>(text: &str, what: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("{text:?} is not {what}"))
}

fn host_and_ports(text: &str, default: Option<u16>) -> Result<(&str, Vec<u16>), String> {
    let (host, ports) = match text.strip_prefix('[') {
        Some(rest) => rest.split_once(']').ok_or("its [ has no ]")?,
        None => text.split_at(text.find(':').unwrap_or(text.len())),
    };
    let ports = match ports.strip_prefix(':') {
        Some(ports) => ports.split(',').map(|port| number(port, "a port")).collect::<Result<_, _>>()?,
        None => vec![default.filter(|_| ports.is_empty()).ok_or("it lacks a port, as in HOST:PORT")?],
    };
    Ok((host, ports))
}

fn record_range(text: &str) -> Result<RangeInclusive<u32>, String> {
    if text == "all" {
        return Ok(ALL_RECORDS);
    }
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let range = number(first, "a type of record")?..=number(last, "a type of record")?;
    if range.is_empty() { Err(format!("the range {text} runs backwards")) } else { Ok(range) }
}

fn target(text: &str) -> Result<Target, String> {
    let (device, enumerator) = text.split_once(':').unwrap_or((text, "0"));
    Ok(Target { device: number(device, "a device")?, enumerator: number(enumerator, "an enumerator")? })
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use swathe_model::make;

    use super::*;

    fn parse(text: &str) -> Result<Url, String> {
        let formats = [
            ("s7k", make!(Streaming { protocol: Protocol::S7k })),
            ("tdy", make!(Streaming { sends_datagrams: true })),
            ("jsf", Streaming::default()),
            ("sds", Streaming::default()),
        ];
        Url::parse(text, &formats)
    }

    #[test]
    fn reads_every_form() {
        let url = parse("7k://[::1]?records=7000,1000-1099&device=7125:1,50").unwrap();
        assert_eq!((url.format, url.place.as_str(), &url.ports[..]), ("s7k", "::1", &[7000][..]));
        assert_eq!(url.records, [7000..=7000, 1000..=1099]);
        assert_eq!(url.devices.iter().map(Target::to_string).collect::<Vec<_>>(), ["7125:1", "50:0"]);
        let url = parse("TDY://127.0.0.1:5001,5002/").unwrap();
        assert_eq!((url.transport, &url.ports[..]), (Transport::Udp, &[5001, 5002][..]));
        let url = parse("sds+serial:///dev/ttyS0?baud=9600").unwrap();
        assert_eq!((url.place.as_str(), url.baud), ("/dev/ttyS0", 9600));
    }

    #[test]
    fn dropped_types_are_cut_out_of_lists_and_ranges() {
        let asked = |query| parse(query).unwrap().subscriptions([7027, 7042, 7048].into_iter());
        assert_eq!(asked("s7k://127.0.0.1?drop=water-column"), [7027..=7027]);
        assert_eq!(
            asked("s7k://127.0.0.1?records=7000-7050&drop=7000,7010-7049"),
            [7001..=7009, 7050..=7050]
        );
    }

    #[test]
    fn says_what_is_wrong() {
        for (text, reason) in [
            ("127.0.0.1:7000", "lacks a format"),
            ("tcp://127.0.0.1:1", "must start with"),
            ("s7k://", "no host"),
            ("jsf://127.0.0.1", "lacks a port"),
            ("jsf://127.0.0.1:70000", "not a port"),
            ("jsf://127.0.0.1:1,2", "several ports"),
            ("jsf://127.0.0.1:1?records=80", "no option here"),
            ("s7k+serial://COM1", "does not travel"),
            ("s7k://127.0.0.1?records=9-1", "backwards"),
            ("sds+serial://COM1", "speed"),
        ] {
            let error = parse(text).unwrap_err();
            assert!(error.contains(reason), "{text}: {error}");
        }
    }
}
