//! The parts of a page: its header, its vectors and its SDFX records.

mod body;
mod channels;
mod extension;
mod header;
mod vector;

pub use body::{Body, Fit};
pub(crate) use body::{PAGES, is_known};
pub use channels::{Auxiliary, Bathymetry, BathymetrySide, Beams, Sides, Towfish};
pub use extension::{
    Content, Extension, ExtensionHeader, ExtensionId, ExtensionRecord, MotionSource, ProcessingSettings,
    ShipConfiguration, SoundSpeedUse,
};
pub use header::{
    Capabilities, Despeckle, ErrorFlags, Header, LaybackMethod, MotionSensor, PostProcessing,
    SoundSpeedSource, Version3, Version4,
};
pub use vector::Vector;
