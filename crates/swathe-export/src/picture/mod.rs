//! Pictures: a canvas with text, axes and legends, palettes, and finished figures of rasters.
//!
//! ```
//! use swathe_export::picture::{Canvas, Edge, INK, PAPER, Rect};
//!
//! let mut canvas = Canvas::new(400, 300, PAPER);
//! let plot = Rect::new(80, 20, 300, 220);
//! canvas.line((80.0, 20.0), (380.0, 240.0), 1.5, INK);
//! canvas.outline(plot, INK);
//! canvas.axis(plot, Edge::Left, 0.0, 25.0, "Depth (m)");
//! canvas.axis(plot, Edge::Bottom, 1480.0, 1500.0, "Sound speed (m/s)");
//! assert!(canvas.png().starts_with(b"\x89PNG"));
//! ```

mod canvas;
mod figures;
mod guides;
mod palette;

pub use canvas::{Align, Canvas, Colour, INK, LINE_HEIGHT, PAPER, Rect, text_width};
pub use figures::{colour_range, coloured, line_counts, mosaic, quantity, relief, shaded};
pub use guides::{Edge, ticks};
pub use palette::Palette;
