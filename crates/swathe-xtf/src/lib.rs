//! XTF, read and written.
