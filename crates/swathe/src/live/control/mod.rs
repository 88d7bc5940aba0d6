//! Commanding a 7k sonar by the names of its commands. The crate `swathe-live` takes them typed.
//!
//! ```no_run
//! use swathe::live::{Options, control};
//!
//! let range = control::commands().find(|command| command.name == "range").expect("it is a 7k command");
//! let order = range.order(|_argument| vec!["50".into()])?;
//! control::Sonar::connect("s7k://127.0.0.1", &Options::default())?.send(&order)?;
//! # Ok::<(), swathe::Error>(())
//! ```

mod arguments;
mod forward;
mod values;

pub use arguments::{Argument, CommandInfo, Order, commands};
use swathe_format::{Batch, DecodeOptions, Format, Want};
pub use swathe_live::s7k::{Device, Target};
use swathe_live::{Arrival, Url, s7k::Client};
use swathe_s7k::{S7k, commands::Command};
use swathe_wire::Frame;

use super::Options;
use crate::{Error, ErrorKind, Record, Result};

/// A connection to a 7k sonar. Dropping it ends its subscriptions.
pub struct Sonar {
    client: Client,
    url: Url,
}

impl Sonar {
    /// Connects. Of the options, the time-out and the stop apply.
    pub fn connect(url: &str, options: &Options) -> Result<Self> {
        let url = super::locate(url)?.0;
        Ok(Self { client: Client::connect(&url, options)?, url })
    }

    /// The devices that the sonar lists.
    pub fn devices(&mut self) -> Result<Vec<Device>> {
        Ok(self.client.discover()?.0)
    }

    /// The device that the address names, or else the only one that there is.
    fn target(&mut self) -> Result<Target> {
        let targets = match self.client.chosen() {
            [] => self.devices()?.iter().map(|device| device.target).collect(),
            chosen => chosen.to_vec(),
        };
        let [target] = targets[..] else {
            let list = targets.iter().map(Target::to_string).collect::<Vec<_>>().join(", ");
            let cause =
                format!("a command goes to one device; choose with ?device=ID:ENUMERATOR among [{list}]");
            return Err(Error::usage(cause).in_file(&self.url));
        };
        Ok(target)
    }

    /// Sends a command and waits until it is acknowledged. Gives the record that it asks for, if it asks for
    /// one. A refusal is an error that holds the name of the sonar's error code.
    pub fn send(&mut self, order: &Order) -> Result<Option<Record>> {
        let command = order.command()?;
        let wanted = match &command {
            Command::Request(request) => Some(request.record),
            Command::StorageStatus(_) => Some(7052),
            _ => None,
        };
        let target = if wanted == Some(7001) { Target::SOURCE } else { self.target()? };
        let Some(kind) = wanted else { return Ok(self.client.command(target, command).map(|()| None)?) };
        let bytes = self.client.ask(target, command, kind)?;
        self.describe(kind, &bytes).map(Some)
    }

    /// Waits for the next record of a subscription. One that is lost is an error of the kind
    /// [`ErrorKind::Damage`]. `None` means that the sonar has hung up, or that `cancelled` said so.
    pub fn next_record(&mut self, cancelled: impl Fn() -> bool) -> Option<Result<Record>> {
        while !cancelled() {
            match self.client.receive() {
                Ok(Some(Arrival::Record(record))) => return Some(self.describe(record.kind, &record.bytes)),
                Ok(Some(Arrival::Lost(reason))) => return Some(Err(self.damage(reason))),
                Ok(_) => {}
                Err(swathe_live::Error::Closed | swathe_live::Error::Stopped) => break,
                Err(error) => return Some(Err(error.into())),
            }
        }
        None
    }

    fn damage(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Damage, cause).in_file(&self.url)
    }

    fn describe(&self, kind: u32, bytes: &[u8]) -> Result<Record> {
        let mut decoder = S7k.decoder(&DecodeOptions::default());
        let frame = Frame::new(0, kind, bytes);
        // If the record is malformed, describing it says so.
        let _ = decoder.feed(&frame, &mut Batch::new(Want::HEADERS));
        Record::describe(&S7k, &*decoder, &frame).map_err(|error| self.damage(error))
    }
}

/// Sends the wake-on-LAN packet for the network card `mac` to the host and port of `url`. A computer that is
/// off hears it only if that host is its network's broadcast address.
pub fn wake(url: &str, mac: &str) -> Result<()> {
    Ok(swathe_live::wake(&super::locate(url)?.0, mac.parse()?)?)
}
