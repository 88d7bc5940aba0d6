//! The picture of a contact: the waterfall around it, in true proportion.

use swathe::Result;
use swathe_export::picture::{Align, Canvas, Colour, Palette, Rect};

use super::{Contact, Source, source};
use crate::session::Session;
use crate::waterfall::{Drawing, Kind};

/// Its width and height in pixels.
const SIZE: [usize; 2] = [480, 360];
/// It is at least this wide, m, and this many times the length of the contact or of its shadow.
const LEAST_WIDTH: f64 = 16.0;
const ROOM: f64 = 2.6;
/// It shows no more rows than this on either side of the contact.
const MOST_ROWS: f64 = 1024.0;
const MARKER: Colour = [80, 220, 255, 255];
const DARK: Colour = [14, 18, 24, 255];

/// A PNG; `None` if the contact's line is not shown.
pub(crate) fn picture(session: &Session, contact: &Contact) -> Result<Option<Vec<u8>>> {
    let Some(Source { row, open, .. }) = source(session, contact)? else { return Ok(None) };
    let about = &contact.properties;
    let [width, height] = SIZE.map(|pixels| pixels as f64);
    let channel = open.channel(&about.channel)?;
    let size = about.length.unwrap_or(0.0).max(about.shadow.unwrap_or(0.0));
    let pixel = (ROOM * size).max(LEAST_WIDTH).max(about.across.abs() / 2.0) / width;
    let per_pixel = channel.step.map_or(0.5, |step| pixel / step).min(2.0 * MOST_ROWS / width);
    let reach = (per_pixel * width / 2.0) as usize + 2;
    let first = row.saturating_sub(reach);
    // Slant correction takes the water column away.
    let in_water =
        about.slant_range.get().filter(|slant| about.altitude.is_some_and(|below| slant.abs() < below));
    let drawing = Drawing { columns: 8192, corrected: in_water.is_none(), recorded: false };
    let middle = in_water.copied().unwrap_or(about.across);
    let block = channel.draw(&open.line, first..row + reach, drawing)?;
    let column = (block.span[1] - block.span[0]) / block.columns as f64;

    let palette = if channel.kind == Kind::Depths { Palette::Depth } else { Palette::Bronze }.table();
    let mut canvas = Canvas::new(SIZE[0], SIZE[1], DARK);
    for (at, colour) in canvas.pixels_mut().iter_mut().enumerate() {
        let right = (at % SIZE[0]) as f64 + 0.5 - width / 2.0;
        let down = (at / SIZE[0]) as f64 + 0.5 - height / 2.0;
        let (across, along) = if channel.kind.is_section() { (down, right) } else { (right, -down) };
        let x = (middle + across * pixel - block.span[0]) / column - 0.5;
        if let Some(level) = block.level_at(x, (row - first) as f64 + along * per_pixel) {
            *colour = palette[usize::from(level)];
        }
    }
    for [x, y] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
        let point = |radius: f64| (width / 2.0 + x * radius, height / 2.0 + y * radius);
        canvas.line(point(14.0), point(30.0), 1.5, MARKER);
    }
    let metres = swathe_process::statistics::round_up(60.0 * pixel);
    let bar = (metres / pixel) as i32;
    let foot = SIZE[1] as i32 - 28;
    canvas.fill(Rect::new(0, foot, bar + 84, 28), DARK);
    canvas.fill(Rect::new(10, foot + 13, bar, 3), [255; 4]);
    canvas.text(bar + 18, foot + 6, &format!("{metres} m"), Align::Left, [255; 4]);
    Ok(Some(canvas.png()))
}
