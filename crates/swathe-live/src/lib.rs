//! Live sonar streams: transports, and the 7k client and server.
//!
//! A [`Feed`] gives the whole records that arrive from a [`Url`], whatever carries them, and a [`Server`]
//! plays the sonar's part. [`s7k::Client`] commands a 7k sonar. Nothing here has met a real sonar.

mod datagram;
mod error;
mod feed;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;
mod hub;
mod link;
mod net;
mod pace;
mod preamble;
mod queue;
mod receive;
pub mod s7k;
mod server;
mod slip;
mod stop;
mod url;
mod wake;

pub use error::Error;
pub use feed::{Arrival, Feed, FeedOptions, Next, Received};
pub use pace::Pace;
pub use preamble::Preamble;
pub use server::{Server, ServerOptions};
pub use stop::Stop;
pub use url::{Transport, Url};
pub use wake::{Mac, wake};
