//! Teledyne Odom TDY, read and written.
