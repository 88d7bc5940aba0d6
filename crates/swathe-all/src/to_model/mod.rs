//! From datagrams to the model.

mod imagery;
mod installation;
mod pings;
mod sensors;
mod soundings;

use std::sync::Arc;

use swathe_format::{Batch, DecodeOptions, Decoder, Description};
use swathe_model::{Ping, PingId, Severity, Time, make};
use swathe_wire::{DecodeError, Frame, Record};

use self::imagery::WaterColumns;
use self::installation::Setup;
use self::pings::{Half, Pings};
use self::sensors::Sensors;
use crate::records::{Body, Header, Runtime};
use crate::{Packet, Payload, to_little_endian};

/// One hundredth of a degree, rad.
const CENTIDEGREE: f64 = std::f64::consts::PI / 18_000.0;

/// The instant `milliseconds` into the day whose digits are `date`.
fn instant(date: u32, milliseconds: u64) -> Option<Time> {
    let date = i64::from(date);
    let midnight = Time::from_civil(date / 10_000, date / 100 % 100, date % 100, 0, 0, 0.0)?;
    Some(Time(midnight.0.saturating_add(milliseconds as i64 * 1_000_000)))
}

/// A speed of sound from decimetres a second, if it can be one.
fn sound_speed(decimetres: u16) -> Option<f64> {
    swathe_model::sound_speed(f64::from(decimetres) / 10.0)
}

fn positive(value: f32) -> Option<f32> {
    (value > 0.0 && value.is_finite()).then_some(value)
}

/// The little-endian bytes of a datagram that is waiting for others.
#[derive(Clone, Debug)]
struct Held(Arc<[u8]>);

/// The record in a little-endian frame, if it is declared and decodes.
fn body(frame: &[u8]) -> Option<Body<'_>> {
    match Packet::decode(frame).ok()?.payload {
        Payload::Declared(body) => Some(body),
        Payload::Other(_) => None,
    }
}

/// What earlier datagrams say about the pings that follow.
#[derive(Clone, Debug, Default)]
struct Context {
    prefer_stored: bool,
    water_column_only: bool,
    setup: Option<Arc<Setup>>,
    /// The depth of a vehicle has been logged.
    has_depth_sensor: bool,
    transmit_width: Option<f32>,
    receive_width: Option<f32>,
    /// The serial number of the first ping, which tells the heads apart where no installation does.
    first_serial_number: Option<u16>,
}

impl Context {
    fn runtime(&mut self, settings: &Runtime<'_>) {
        let radians = |tenths: u16| positive((f32::from(tenths) / 10.0).to_radians());
        self.transmit_width = radians(settings.transmit_width);
        self.receive_width = radians(settings.receive_width.into());
    }

    /// The ping that a datagram belongs to, with what its header and the settings say.
    fn ping(&mut self, header: &Header, time: Time) -> Ping {
        let first = *self.first_serial_number.get_or_insert(header.serial_number);
        let second = match &self.setup {
            Some(setup) => setup.is_second_head(header.serial_number),
            None => header.serial_number != first,
        };
        let id =
            make!(PingId { head: second.into(), device: header.model.into(), number: header.counter.into() });
        let mut ping = make!(Ping { id, time });
        ping.settings.transmit_width = self.transmit_width;
        ping.settings.receive_width = self.receive_width;
        ping.settings.calibrated = true;
        ping
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ToModel {
    context: Context,
    sensors: Sensors,
    pings: Pings,
    water_columns: WaterColumns,
    time: Option<Time>,
}

impl ToModel {
    pub(crate) fn new(options: &DecodeOptions) -> Self {
        let context = Context {
            prefer_stored: options.corrected_soundings,
            water_column_only: options.water_column_only,
            ..Context::default()
        };
        Self { context, ..Self::default() }
    }

    fn install(&mut self, header: &Header, second_serial_number: u16, text: &str, out: &mut Batch) {
        self.pings.release(&self.context, out);
        let setup = Setup::parse(header, second_serial_number, text, out);
        setup.installations().iter().for_each(|installation| out.push(installation.clone()));
        self.context.setup = Some(Arc::new(setup));
    }

    /// Takes a datagram that means nothing without its time.
    fn measurement(&mut self, header: &Header, time: Time, body: &Body<'_>, frame: &[u8], out: &mut Batch) {
        let context = &mut self.context;
        match body {
            Body::Attitude(record) => sensors::attitude(record, time, out),
            Body::Heading(record) => sensors::heading(record, time, out),
            Body::SurfaceSoundSpeed(record) => sensors::surface_speed(record, time, out),
            Body::Position(record) => self.sensors.position(record, time, context.setup.as_deref(), out),
            Body::Height(record) if record.is_depth() => context.has_depth_sensor = true,
            Body::Height(record) => self.sensors.height(record, time, context.setup.as_deref(), out),
            Body::WaterColumn(record) => {
                self.water_columns.add(context.ping(header, time), record, frame, out)
            }
            _ if context.water_column_only => {}
            Body::RangeAndAngle(_) | Body::OldRangeAndAngle(_) => {
                self.pings.add(context.ping(header, time), Half::Raw, frame, context, out);
            }
            Body::Xyz(_) | Body::Depth(_) => {
                self.pings.add(context.ping(header, time), Half::Stored, frame, context, out);
            }
            Body::SeabedImage(record) => {
                let (ping, raw) = self.pings.for_image(context.ping(header, time));
                imagery::seabed_image(record, ping, raw.as_ref().map(|raw| &*raw.0), out);
            }
            _ => {}
        }
    }
}

impl Decoder for ToModel {
    fn feed(&mut self, frame: &Frame<'_>, out: &mut Batch) -> Result<(), DecodeError> {
        let bytes = to_little_endian(frame.bytes);
        self.time =
            Header::decode(&bytes).ok().and_then(|header| instant(header.date, header.milliseconds.into()));
        let Packet { header, payload: Payload::Declared(body), .. } = Packet::decode(&bytes)? else {
            return Ok(());
        };
        match (&body, self.time) {
            (Body::InstallationStart(record), _) => {
                self.install(&header, record.second_serial_number, &record.parameters.text(), out);
            }
            (Body::InstallationStop(record), _) if self.context.setup.is_none() => {
                self.install(&header, record.second_serial_number, &record.parameters.text(), out);
            }
            (Body::InstallationStop(_), _) => {}
            (Body::Runtime(settings), _) => self.context.runtime(settings),
            (Body::Profile(_) | Body::OldProfile(_), _) => {
                self.pings.release(&self.context, out);
                sensors::profile(&body, out);
            }
            (_, Some(time)) => self.measurement(&header, time, &body, &bytes, out),
            (_, None) => {
                out.notice(Severity::Skipped, "datagrams with no date or an impossible one were skipped")
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Batch) {
        self.pings.release(&self.context, out);
        self.water_columns.release(out);
    }

    fn fork(&self) -> Box<dyn Decoder> {
        Box::new(self.clone())
    }

    fn time(&self, _: &Frame<'_>) -> Option<Time> {
        self.time
    }

    fn describe(&self, frame: &Frame<'_>) -> Result<Description, DecodeError> {
        Ok(Description::new(self.time, Packet::decode(&to_little_endian(frame.bytes))?.value()))
    }
}
