//! Checks that every format must pass.
