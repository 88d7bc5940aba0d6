//! The Generic Sensor Format (GSF), versions 2 and 3, in which survey programs exchange finished soundings.
//!
//! [`Gsf`] is the format; [`Packet`] and [`records`] give every field by name.

mod frame;
mod packet;
pub mod records;
mod to_model;
#[doc(hidden)]
pub mod writer;

pub use packet::{Packet, Prefix};
use records::{
    Body, Header, Motion, NavigationError, PositionError, ProcessingParameters, SensorParameters,
    SingleBeamPing, SoundSpeedProfile, SubrecordKind, Summary, SwathPing,
};
use swathe_format::{DecodeOptions, Decoder, Encoder, Format, NoEncoder, Outline, Role, Traits};
use swathe_model::make;
use swathe_wire::{Frame, RecordInfo, Syntax};

/// The GSF format.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gsf;

impl Format for Gsf {
    fn name(&self) -> &'static str {
        "gsf"
    }

    fn title(&self) -> &'static str {
        "Generic Sensor Format"
    }

    fn syntax(&self) -> &'static dyn Syntax {
        &frame::Framing
    }

    fn records(&self) -> &'static [RecordInfo] {
        Body::TABLE
    }

    fn role(&self, kind: u32) -> Role {
        match kind {
            Header::KIND => Role::Header,
            SwathPing::KIND | SingleBeamPing::KIND => Role::Ping,
            SoundSpeedProfile::KIND | ProcessingParameters::KIND | SensorParameters::KIND => Role::Setup,
            Motion::KIND | NavigationError::KIND | PositionError::KIND => Role::Navigation,
            // It gives the extent of the whole file, so it is wrong in a part of that.
            Summary::KIND => Role::Catalogue,
            _ => Role::Other,
        }
    }

    fn traits(&self, frame: &Frame<'_>) -> Traits {
        let Ok(Packet { body: Some(Body::SwathPing(ping)), .. }) = Packet::decode(frame.bytes) else {
            return Traits::default();
        };
        let scaled = ping.subrecords.find(SubrecordKind::SCALE_FACTORS).is_some();
        make!(Traits { gives_settings: scaled, needs_settings: !scaled, scaled_by_settings: !scaled })
    }

    fn decoder(&self, _: &DecodeOptions) -> Box<dyn Decoder> {
        Box::new(to_model::ToModel::default())
    }

    /// The model has measurements, and GSF needs the soundings that processing makes of them.
    fn is_writable(&self) -> bool {
        false
    }

    fn encoder(&self, _: &Outline) -> Box<dyn Encoder> {
        Box::new(NoEncoder)
    }
}
