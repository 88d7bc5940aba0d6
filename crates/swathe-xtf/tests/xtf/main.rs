//! XTF against recordings, against bytes laid out from the specification's offsets, and against itself.

mod recorded;
