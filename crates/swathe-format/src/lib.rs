//! What every sonar format implements, and the sensor sentences that they share.
//!
//! A format's crate exports one [`Format`]. Everything above it sees only frames and model items.

#[doc(hidden)]
pub mod adapt;
mod copying;
mod decoder;
mod encoder;
pub mod sentence;
#[doc(hidden)]
pub mod stored;
mod streaming;

use std::borrow::Cow;

pub use copying::{Binder, Traits};
pub use decoder::{Batch, DecodeOptions, Decoder, Description, Want};
pub use encoder::{Encoder, Levels, Losses, NoEncoder, Outline, Patch};
pub use streaming::{Protocol, Streaming};
use swathe_wire::{DecodeError, Frame, RecordInfo, Syntax};

/// What a type of record means to a program that cuts files without decoding them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// Opens a file, once.
    Header,
    /// Holds until the next of its type, and the records behind it need it.
    Setup,
    /// Position, motion or another sensor.
    Navigation,
    /// Part of a ping.
    Ping,
    /// Lists offsets in the file, so it is wrong in any other.
    Catalogue,
    /// Anything else.
    Other,
}

/// One file format.
pub trait Format: Sync {
    /// Its short name, which is also its usual extension.
    fn name(&self) -> &'static str;

    /// The extension of the files into which its recorders put the water column alone. Such a file has a
    /// partner of the same name with the usual extension, which holds the soundings and the navigation.
    fn water_column_extension(&self) -> Option<&'static str> {
        None
    }

    /// Its name for people.
    fn title(&self) -> &'static str;

    /// How it marks its frames.
    fn syntax(&self) -> &'static dyn Syntax;

    /// The types of record that are declared.
    fn records(&self) -> &'static [RecordInfo];

    /// The name of a type of record; `None` if it is not known.
    fn record_name(&self, kind: u32) -> Option<&'static str> {
        self.records().iter().find(|record| record.kind == kind).map(|record| record.name)
    }

    /// The number of the type of record that the format's own documents call `code`, where they use letters.
    fn record_kind(&self, _code: &str) -> Option<u32> {
        None
    }

    /// What a type of record is for.
    fn role(&self, kind: u32) -> Role;

    /// What else must be known of a frame to move it into another file.
    fn traits(&self, _frame: &Frame<'_>) -> Traits {
        Traits::default()
    }

    /// A frame that has [`Traits::some_water_column`], with that part taken out.
    fn without_water_column(&self, _frame: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// A binder at the start of a file; `None` if a file is no more than its frames.
    fn binder(&self) -> Option<Box<dyn Binder>> {
        None
    }

    /// For a file that is named as those of a second sonar head are, the name that the first head's would have.
    fn first_head_name(&self, _name: &str) -> Option<String> {
        None
    }

    /// How it travels from a live sonar.
    fn streaming(&self) -> Streaming {
        Streaming::default()
    }

    /// The record in `frame`, without what a network or a recorder has wrapped around it.
    fn unwrapped<'a>(&self, frame: &'a [u8]) -> Result<Cow<'a, [u8]>, DecodeError> {
        Ok(frame.into())
    }

    /// A decoder at the start of a file or stream.
    fn decoder(&self, options: &DecodeOptions) -> Box<dyn Decoder>;

    /// Whether it can be written from the model.
    fn is_writable(&self) -> bool {
        true
    }

    /// Whether its encoder gives a whole file one scale, and so does better with [`Outline::levels`].
    fn needs_levels(&self) -> bool {
        false
    }

    /// An encoder at the start of a file. That of a format which is not writable loses every item.
    fn encoder(&self, outline: &Outline) -> Box<dyn Encoder>;
}

impl std::fmt::Debug for dyn Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
