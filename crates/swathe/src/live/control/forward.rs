//! Giving a sonar its position and motion.

use std::io::{self, BufRead, Read};

use swathe_format::{Batch, Format, Losses, Outline, Protocol, Want, sentence::Interpreter};
use swathe_live::{Stop, s7k};
use swathe_model::{Item, Origin};
use swathe_s7k::{Packet, S7k, frame::FrameFlags};
use swathe_wire::Probe;

use super::Sonar;
use crate::live::{Watcher, replay::Recorded, supervise};
use crate::{Error, Input, Result};

/// No sentence is longer; a longer line is taken in pieces, none of which is one.
const LONGEST_LINE: usize = 1024;

/// Reads the next line that is not empty, if there is one. It ends at the first CR or LF, because the other
/// may never come.
fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    for byte in input.bytes() {
        match byte? {
            b'\r' | b'\n' if line.is_empty() => {}
            b'\r' | b'\n' => break,
            byte => line.push(byte),
        }
        if line.len() == LONGEST_LINE {
            break;
        }
    }
    Ok(!line.is_empty())
}

impl Sonar {
    /// Sends the sensor records of a 7k file, `speed` times as fast as they were recorded, and counts them.
    pub fn forward_file(
        &mut self,
        input: impl Into<Input>,
        speed: f64,
        watcher: &dyn Watcher,
    ) -> Result<u64> {
        let input = input.into();
        let file = Recorded::open(input.clone())?;
        let stop = Stop::default();
        let mut sent = 0;
        if file.format.streaming().protocol != Protocol::S7k {
            return Err(Error::unusable(
                input,
                "only the records of a 7k file can be forwarded: convert it first",
            ));
        }
        supervise(watcher, &stop, None, || {
            file.play(speed, &stop, watcher, |frame| {
                if s7k::is_sensor_record(frame.kind) && !stop.is_stopped() {
                    self.client.forward(frame.bytes)?;
                    sent += 1;
                }
                Ok(())
            })
        })?;
        Ok(sent)
    }

    /// Turns NMEA and TSS1 sentences into 7k records as they come, sends those and counts them. A sentence
    /// is stamped with this computer's clock, unless it has a time of its own that is near to that.
    pub fn forward_sentences(&mut self, mut lines: impl BufRead, watcher: &dyn Watcher) -> Result<u64> {
        let mut interpreter = Interpreter::default();
        let mut batch = Batch::new(Want::HEADERS);
        let mut line = Vec::new();
        let mut told = Vec::new();
        let mut sent = 0;
        while !watcher.is_cancelled() && read_line(&mut lines, &mut line)? {
            let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
            interpreter.feed(text, s7k::now(), Origin::default(), &mut batch);
            let mut encoder = S7k.encoder(&Outline::default());
            let mut bytes = Vec::new();
            for item in batch.items.drain(..) {
                match item {
                    Item::Notice(notice) if told.contains(&notice) => {}
                    Item::Notice(notice) => {
                        watcher.news(&notice.text);
                        told.push(notice);
                    }
                    item => encoder.write(&[item], &mut bytes, &mut Losses::default()),
                }
            }
            let mut rest = &bytes[..];
            while let Probe::Frame { length, kind } = S7k.syntax().probe(rest) {
                let record = rest.split_off(..length).unwrap_or_else(|| std::mem::take(&mut rest));
                if let Some(mut packet) = Packet::decode(record).ok().filter(|_| s7k::is_sensor_record(kind))
                {
                    packet.header.flags = FrameFlags::CHECKSUM;
                    self.client.forward(&packet.to_bytes())?;
                    sent += 1;
                }
            }
        }
        Ok(sent)
    }
}
