//! A surface of depth from soundings by place, and what is read from a surface: contours, holidays, shoals.

pub mod contours;
mod cube;
mod holidays;
mod hypotheses;
mod median_queue;
mod shoals;

pub use cube::{Cube, CubeCell};
pub use holidays::{Coverage, Holiday};
pub use shoals::{Block, Shoal, shoals};
