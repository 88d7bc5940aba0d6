//! From pages to the model.

mod clock;
mod pose;
mod soundings;
mod traces;

use swathe_format::{Batch, DecodeOptions, Decoder, Description};
use swathe_model::{Anchor, Origin, Ping, PingId, Quantity, Reading, Severity, Time, make, sound_speed};
use swathe_wire::{DecodeError, Field, Frame, Shape, Value};
pub(crate) use traces::BEAM_SPACINGS;

use crate::{
    Packet,
    frame::marker_size,
    records::{Body, ErrorFlags, Fit, Header, ProcessingSettings},
};

#[derive(Clone, Default)]
pub(crate) struct PageDecoder {
    /// Whether soundings are given although their axes are not established.
    soundings: bool,
    clock: clock::Clock,
    time: Option<Time>,
    /// A recorder writes these on the first page of a file alone.
    settings: Option<ProcessingSettings>,
}

impl PageDecoder {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        Self { soundings: options.corrected_soundings, ..Self::default() }
    }
}

fn report_faults(flags: ErrorFlags, out: &mut Batch) {
    if let Shape::Flags(_, names) = ErrorFlags::SHAPE {
        for (_, name) in names.iter().filter(|(mask, _)| u64::from(flags.0) & mask != 0) {
            out.notice(Severity::SonarFault, format!("the sonar reports: {name}"));
        }
    }
}

fn ping(header: &Header<'_>, time: Time, out: &mut Batch) -> Ping {
    // A System 5900 makes several lines of the image, each a page, from one ping.
    let line = header.version4.as_ref().filter(|_| matches!(header.page_version, 5910 | 5920));
    let sequence = line.map_or(0, |v| v.processed_ping_number as u16);
    make!(Ping {
        id: make!(PingId { number: header.ping_number, sequence }),
        time,
        sound_speed: sound_speed(f64::from(header.speed_sound) / 100.0),
        pose: pose::pose(header, time, out),
    })
}

impl Decoder for PageDecoder {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        self.time = None;
        // Borrowed where it lies, since a page is large to move.
        let decoded = Packet::decode(frame.bytes);
        let packet = decoded.as_ref().map_err(Clone::clone)?;
        let (header, version) = (&packet.header, packet.header.page_version);
        if let Some(settings) = packet.settings() {
            self.settings = Some(settings.clone());
        }
        let time = self.clock.time(header, out).map_err(|e| e.shifted(marker_size(frame.bytes) as u64))?;
        self.time = Some(time);
        report_faults(header.error_flags, out);
        match packet.fit() {
            Fit::Established => {}
            Fit::Likely => out.notice(
                Severity::Assumed,
                format!("the layout of page {version} is not established: that of a related page fits, and is used"),
            ),
            Fit::Raw => {
                out.notice(Severity::Skipped, format!("the layout of page {version} is not known: only its header is read"));
                return Ok(());
            }
        }
        if header.temperature != 0.0 && (-5.0..60.0).contains(&header.temperature) {
            let origin = Origin::ping_headers(Anchor::Sonar);
            out.push(Reading::new(time, origin, Quantity::Temperature, header.temperature.into()));
        }
        let mut page = traces::Page { header, ping: ping(header, time, out), out };
        match (&packet.body, &self.settings) {
            (Body::Towfish(body), _) => page.towfish(body),
            (Body::Sides(body), _) => page.sides(body),
            (Body::Beams(body), _) => page.beams(body),
            (Body::Bathymetry(_), None) => {
                out.notice(Severity::Skipped, "Klein bathymetry has no settings record to give its scale");
            }
            (Body::Bathymetry(body), Some(settings)) if self.soundings => {
                soundings::swath(body, settings, page.ping, page.out);
            }
            (Body::Bathymetry(_), _) => out.notice(
                Severity::Skipped,
                "the axes of Klein bathymetry are not established: give --corrected-soundings to map it all the same",
            ),
            (Body::Raw(_), _) => {}
        }
        Ok(())
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, _: &Frame<'_>) -> Option<Time> {
        self.time
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        let packet = Packet::decode(frame.bytes)?;
        let metres = match (&packet.body, &self.settings) {
            (Body::Bathymetry(body), Some(settings)) => soundings::in_metres(body, settings),
            _ => Value::Absent,
        };
        Ok(Description::new(self.time, packet.value().with("soundings_metres", metres)))
    }
}
