//! Marine Sonic SDS, read and written.
