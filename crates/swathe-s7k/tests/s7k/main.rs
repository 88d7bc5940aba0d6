//! The 7k format, against bytes laid out by hand and against shared files.

mod shared_files;
