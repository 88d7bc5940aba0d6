//! The 7k protocol: a client for a sonar source, and the source's side for replays.

mod client;
mod device;
mod inbox;
mod source;
mod subscriber;

use std::{io, time::SystemTime};

pub use client::Client;
pub use device::{Device, Target};
pub(crate) use inbox::Inbox;
pub use source::Inventory;
pub(crate) use source::{Session, Source};
pub(crate) use subscriber::Subscriber;
pub use subscriber::default_records;
use swathe_model::{Time, make};
use swathe_s7k::{Packet, frame::NetworkFrame, records::Body};

/// The largest packet, its network frame included.
const PACKET_SIZE: usize = 60_000;

/// The time by this computer's clock.
pub fn now() -> Time {
    let since = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    Time::from_unix(since.as_secs() as i64, since.subsec_nanos().into())
}

/// Whether a type of record holds what sensors tell a sonar: position, motion, sound velocity and the like.
pub fn is_sensor_record(kind: u32) -> bool {
    matches!(kind, 1000..=1999 | 7610..=7614)
}

/// A record about `target`, stamped with the present time.
fn record<'a>(target: Target, body: impl Into<Body<'a>>) -> Vec<u8> {
    let mut packet = Packet::new(now(), swathe_s7k::records::Device(target.device), body);
    packet.header.enumerator = target.enumerator;
    packet.to_bytes()
}

/// Cuts the records of one connection into numbered packets.
#[derive(Default)]
pub(crate) struct Fragmenter {
    transmission: u16,
}

impl Fragmenter {
    /// Sends a record to or, failing `to_sonar`, from the device that it names.
    pub(crate) fn send(
        &mut self,
        record: &[u8],
        to_sonar: bool,
        mut send: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> io::Result<()> {
        self.transmission = self.transmission.wrapping_add(1);
        let mut frame = make!(NetworkFrame { transmission: self.transmission });
        match Target::of(record) {
            Some(to) if to_sonar => {
                (frame.destination_device, frame.destination_enumerator) = (to.device, to.enumerator);
            }
            Some(from) => (frame.source_device, frame.source_enumerator) = (from.device, from.enumerator),
            None => {}
        }
        frame.packets(record, PACKET_SIZE).try_for_each(|packet| send(&packet))
    }
}
