//! The 7k format, against bytes laid out by hand and against shared files.

mod commands;
mod shared_files;
