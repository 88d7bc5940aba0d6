//! Where a live stream is, and how to ask for it.

use std::{fmt, ops::RangeInclusive, str::FromStr};

use crate::{Error, s7k::Target};

const FORMATS: [&str; 6] = ["s7k", "jsf", "sdf", "sds", "tdy", "xtf"];
/// The types of record that `records=all` stands for.
const ALL_RECORDS: RangeInclusive<u32> = 1000..=14999;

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
/// let url: swathe_live::Url = "s7k+udp://127.0.0.1?records=7000,7027".parse()?;
/// assert_eq!((url.format(), url.transport()), ("s7k", swathe_live::Transport::Udp));
/// # Ok::<(), swathe_live::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Url {
    text: String,
    format: &'static str,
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
    pub(crate) devices: Vec<Target>,
}

impl Url {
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
        self.format == "s7k" && !self.blueview
    }

    fn parse(text: &str) -> Result<Self, String> {
        let (scheme, rest) = text.split_once("://").ok_or("it lacks a format, as in s7k://HOST")?;
        let scheme = scheme.to_ascii_lowercase();
        let (name, carrier) = scheme.split_once('+').unwrap_or((&scheme, ""));
        let blueview = name == "blueview";
        let known = FORMATS.into_iter().find(|&f| f == name || (f == "s7k" && (blueview || name == "7k")));
        let format = known.ok_or(format!("it must start with blueview or one of {}", FORMATS.join(", ")))?;
        let transport = match carrier {
            "" if format == "tdy" => Transport::Udp,
            "" | "tcp" => Transport::Tcp,
            "udp" if !blueview => Transport::Udp,
            "serial" if format != "s7k" => Transport::Serial,
            _ => return Err(format!("{name} does not travel over {carrier:?}")),
        };
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (place, ports) = match transport {
            Transport::Serial => (place, Vec::new()),
            _ => host_and_ports(place.trim_end_matches('/'), (format == "s7k" && !blueview).then_some(7000))?,
        };
        if place.is_empty() {
            return Err("it names no host or serial port".into());
        }
        let (text, place, records, devices) = (text.into(), place.into(), Vec::new(), Vec::new());
        let mut url =
            Self { text, format, transport, place, ports, blueview, call: false, baud: 0, records, devices };
        query.split('&').filter(|option| !option.is_empty()).try_for_each(|option| url.set(option))?;
        if url.ports.len() > 1 && (transport != Transport::Udp || format == "s7k") {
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
            "device" if self.takes_commands() => {
                self.devices = value.split(',').map(target).collect::<Result<_, _>>()?;
            }
            "baud" if self.transport == Transport::Serial => self.baud = number(value, "a speed")?,
            "call" if self.transport == Transport::Udp && self.format != "s7k" && value.is_empty() => {
                self.call = true;
            }
            _ => {
                return Err(format!(
                    "{option:?} is no option here: 7k takes records= and device=, a serial line baud=, and \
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

impl FromStr for Url {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|why| Error::Invalid(format!("{text:?} is not a live address: {why}")))
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_form() {
        let url = Url::parse("7k://[::1]?records=7000,1000-1099&device=7125:1,50").unwrap();
        assert_eq!((url.format, url.place.as_str(), &url.ports[..]), ("s7k", "::1", &[7000][..]));
        assert_eq!(url.records, [7000..=7000, 1000..=1099]);
        assert_eq!(url.devices.iter().map(Target::to_string).collect::<Vec<_>>(), ["7125:1", "50:0"]);
        let url = Url::parse("TDY://127.0.0.1:5001,5002/").unwrap();
        assert_eq!((url.transport, &url.ports[..]), (Transport::Udp, &[5001, 5002][..]));
        let url = Url::parse("sds+serial:///dev/ttyS0?baud=9600").unwrap();
        assert_eq!((url.place.as_str(), url.baud), ("/dev/ttyS0", 9600));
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
            let error = Url::parse(text).unwrap_err();
            assert!(error.contains(reason), "{text}: {error}");
        }
    }
}
