//! Every command, and the library's own lines, give the same answer.

mod lines;
mod reference;
