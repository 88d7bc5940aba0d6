//! Pictures of the echoes of one file.

mod contrast;
mod section;
mod wedge;

pub use contrast::Contrast;
pub use section::{Column, LeftOut, Section, SectionGain, SectionLook, SectionSource};
pub use wedge::Wedge;
