//! Writers of open formats. Each streams, so its memory does not grow with what it writes.

pub mod bag;
pub mod cog;
pub mod csv;
mod deflate;
mod in_use;
#[cfg(feature = "las")]
pub mod las;
pub mod markup;
mod output;
#[cfg(feature = "parquet")]
pub mod parquet;
pub mod picture;
pub mod segy;
pub mod table;
pub mod vector;
pub mod web;

pub use output::{Closed, Output};

/// The error for something that a format cannot hold.
fn unfit(message: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, message.into())
}

/// How files name the program that wrote them.
const SOFTWARE: &str = concat!("swathe ", env!("CARGO_PKG_VERSION"));
