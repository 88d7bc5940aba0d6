//! The swathe command.
