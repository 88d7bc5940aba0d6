//! Writers of open formats. Each streams, so its memory does not grow with what it writes.

pub mod cog;
mod markup;
mod output;
pub mod picture;

pub use output::{Closed, Output};

/// The error for something that a format cannot hold.
fn unfit(message: impl Into<String>) -> std::io::Error {
    std::io::Error::new(std::io::ErrorKind::InvalidInput, message.into())
}

/// How files name the program that wrote them.
const SOFTWARE: &str = concat!("swathe ", env!("CARGO_PKG_VERSION"));
