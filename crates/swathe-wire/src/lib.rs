//! Binary records declared once, and a framer that survives damage.
//!
//! One [`record!`] gives a struct, its decoder, its encoder, its [`Value`] for dumps and its [`Shape`]
//! for documentation. Numbers are little-endian and packed. After `=`, a field names what it needs from
//! the fields before it.
//!
//! ```
//! use swathe_wire::{Array, Record, record};
//!
//! record! {
//!     /// A sound-speed cast.
//!     pub struct Cast<'a> {
//!         /// Number of speeds.
//!         count: u16,
//!         /// Sound speeds, m/s.
//!         speeds: Array<'a, u16> = count,
//!         /// Probe number. Older files end before it.
//!         probe: Option<u8>,
//!     }
//! }
//!
//! let bytes = [1, 0, 0xdc, 0x05];
//! let cast = Cast::decode(&bytes)?;
//! assert_eq!((cast.speeds.get(0), cast.probe), (Some(1500), None));
//! assert_eq!(cast.to_bytes(), bytes);
//! # Ok::<(), swathe_wire::DecodeError>(())
//! ```
//!
//! | Field type | After `=` | Reads |
//! |---|---|---|
//! | numbers, [`Be`], `[T; N]`, [`Text`], [`Reserved`], [`codes!`], [`flags!`] | | a fixed size |
//! | a [`group!`] | its arguments, if it has any | its fields |
//! | `Option<T>` | nothing, or [`Later`] | `T` if the record goes on that far |
//! | `Option<T>` | [`If`], [`When`] | `T` if a condition holds |
//! | [`Array`], [`Bytes`], [`Str`] | a count, or [`Rest`] | a view of numbers, bytes or text |
//! | [`Samples`] | ([`SampleType`], a count or [`Rest`]) | a view of numbers whose type the file chooses |
//! | [`List`] | a count, or [`Strided`] | a view of entries of one size, decoded on demand |
//! | `Vec<T>` | a count, [`Rest`], [`Strided`], [`Repeat`], [`Each`] | parts of any size |
//!
//! Anything else implements [`Field`] and [`Decode`] by hand.

mod array;
mod block;
mod declare;
mod error;
mod field;
mod framer;
mod json;
mod number;
mod part;
mod samples;
mod shape;
mod source;
mod stream;
mod syntax;
mod text;
mod value;

pub use array::{Array, List, Strided};
#[doc(hidden)]
pub use block::Block;
pub use error::DecodeError;
pub use field::{Count, Decode, Field, Reader, Record, Rest};
pub use framer::{Damage, Event, Frame, Framer};
pub use json::Detail;
#[doc(hidden)]
pub use json::write_json_string;
pub use number::{Be, Number};
pub use part::{Each, If, Later, Repeat, When};
pub use samples::{SampleType, Samples};
pub use shape::{FieldInfo, RecordInfo, Shape};
pub use source::{FileSource, Source, SourceReader};
pub use stream::FrameReader;
#[doc(hidden)]
pub use syntax::byte_sum;
pub use syntax::{Integrity, Probe, Syntax};
pub use text::{Bytes, Reserved, Str, Text};
pub use value::Value;
