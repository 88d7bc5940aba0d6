//! Rays of sound through a profile whose speed is linear between its points.

mod layers;
mod splice;
mod table;

pub use layers::Layers;
pub use splice::SplicedFan;
pub use table::{Fan, Tracer};
