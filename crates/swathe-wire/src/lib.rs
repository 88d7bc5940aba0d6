//! Binary records declared once, and a framer that survives damage.
