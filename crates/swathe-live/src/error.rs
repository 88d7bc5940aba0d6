//! What can go wrong with a live sonar.

use std::{io, time::Duration};

use swathe_s7k::commands::ErrorCode;

/// Why a connection or a command failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An address or an argument makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The system refused.
    #[error("cannot {action}: {cause}")]
    Io {
        /// What was tried.
        action: String,
        /// What the system said.
        cause: io::Error,
    },
    /// The sonar refused a command.
    #[error("the sonar refused {command}: {} ({:#06x})", code.name().unwrap_or("an unnamed error"), code.0)]
    Refused {
        /// Which command.
        command: String,
        /// Why.
        code: ErrorCode,
    },
    /// The sonar did not answer.
    #[error("no answer to {command} within {} s", timeout.as_secs_f32())]
    Timeout {
        /// Which command.
        command: String,
        /// How long it was given.
        timeout: Duration,
    },
    /// The other side broke the protocol.
    #[error("{0}")]
    Protocol(String),
    /// The other side hung up.
    #[error("the other side closed the connection")]
    Closed,
    /// A [`Stop`](crate::Stop) ended the wait.
    #[error("stopped")]
    Stopped,
}

impl Error {
    /// For `map_err`: says what was being tried.
    pub(crate) fn during(action: impl std::fmt::Display) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Io { action: action.to_string(), cause }
    }
}
