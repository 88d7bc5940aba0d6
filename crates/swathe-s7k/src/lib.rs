//! Teledyne RESON 7k records and commands, read and written.
