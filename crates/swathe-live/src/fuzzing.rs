//! Ways in for the fuzz targets, which need no socket.

use std::time::{Duration, Instant};

use swathe_format::Format;
use swathe_model::make;
use swathe_s7k::{S7k, records::Configuration};
use swathe_wire::Probe;

use crate::{
    Arrival,
    s7k::{Device, Inbox},
};

/// Takes packets, each behind a byte that gives its length, as datagrams and as a stream. Panics if a record
/// comes out that is not whole, or more bytes than went in.
pub fn reassemble(bytes: &[u8]) {
    let (mut datagrams, mut stream) = (Inbox::for_records(), Inbox::for_commands());
    let (mut rest, mut now) = (bytes, Instant::now());
    while let Some((&length, behind)) = rest.split_first() {
        let packet;
        (packet, rest) = behind.split_at(behind.len().min(length.into()));
        now += Duration::from_millis(if length == 0 { 1500 } else { 1 });
        datagrams.datagram(packet, now);
        if stream.stream(packet).is_err() {
            stream.cut();
        }
    }
    for inbox in [datagrams, stream] {
        let mut total = 0;
        for arrival in inbox.arrivals {
            if let Arrival::Record(record) = arrival {
                let whole = Probe::Frame { length: record.bytes.len(), kind: record.kind };
                assert_eq!(S7k.syntax().probe(&record.bytes), whole);
                total += record.bytes.len();
            }
        }
        assert!(total <= bytes.len(), "{total} bytes came out");
    }
}

/// Reads `xml` as what a device says about itself.
pub fn describe_device(xml: &[u8]) {
    let mut configuration = make!(Configuration { devices: vec![Default::default()] });
    configuration.devices[0].info = xml.into();
    for device in Device::all(&configuration) {
        device.attribute("Range", "max");
    }
}
