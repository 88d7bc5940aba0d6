//! JSF against known files, against bytes laid out from the specification's offsets, and against itself.

mod known_files;
