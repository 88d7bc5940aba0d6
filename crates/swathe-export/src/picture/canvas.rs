//! Pixels, and the simplest things to draw on them.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

/// Red, green, blue and opacity.
pub type Colour = [u8; 4];

/// The colour of text and axes.
pub const INK: Colour = [40, 44, 52, 255];
/// The colour of a figure's background.
pub const PAPER: Colour = [255; 4];
/// Pixels from the top of a line of text to its bottom.
pub const LINE_HEIGHT: i32 = 16;
const ADVANCE: i32 = get_raster_width(FontWeight::Regular, RasterHeight::Size16) as i32;

/// Pixels along a line of text.
pub fn text_width(text: &str) -> i32 {
    (text.chars().count().min(1 << 20) as i32) * ADVANCE
}

/// Some pixels, counted from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// First column.
    pub x: i32,
    /// First row.
    pub y: i32,
    /// Columns.
    pub width: i32,
    /// Rows.
    pub height: i32,
}

impl Rect {
    /// A rectangle.
    pub const fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x, y, width, height }
    }

    /// The column after the last.
    pub const fn right(self) -> i32 {
        self.x.saturating_add(self.width)
    }

    /// The row after the last.
    pub const fn bottom(self) -> i32 {
        self.y.saturating_add(self.height)
    }
}

/// Which part of a text lies at the given place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// Its start.
    Left,
    /// Its middle.
    Centre,
    /// Its end.
    Right,
}

/// A picture in memory. What is drawn outside it is ignored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Canvas {
    width: usize,
    pixels: Vec<Colour>,
}

impl Canvas {
    /// A picture of one colour, and of at least one pixel.
    pub fn new(width: usize, height: usize, colour: Colour) -> Self {
        Self { width: width.max(1), pixels: vec![colour; width.max(1) * height.max(1)] }
    }

    /// Columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// Row after row from the top.
    pub fn pixels(&self) -> &[Colour] {
        &self.pixels
    }

    /// As [`Self::pixels`], to change them.
    pub fn pixels_mut(&mut self) -> &mut [Colour] {
        &mut self.pixels
    }

    /// Lays `colour` over one pixel.
    #[inline]
    pub fn blend(&mut self, x: i32, y: i32, colour: Colour) {
        let inside = (0..self.width as i32).contains(&x) && y >= 0 && colour[3] > 0;
        let Some(pixel) = inside.then(|| self.pixels.get_mut(y as usize * self.width + x as usize)).flatten()
        else {
            return;
        };
        if colour[3] == 255 {
            *pixel = colour;
            return;
        }
        let (over, under) = (u32::from(colour[3]) * 255, u32::from(pixel[3]) * u32::from(255 - colour[3]));
        let mix =
            |i: usize| ((u32::from(colour[i]) * over + u32::from(pixel[i]) * under) / (over + under)) as u8;
        *pixel = [mix(0), mix(1), mix(2), ((over + under) / 255) as u8];
    }

    /// Lays `colour` over a rectangle.
    pub fn fill(&mut self, rect: Rect, colour: Colour) {
        for y in rect.y.max(0)..rect.bottom().min(self.height() as i32) {
            for x in rect.x.max(0)..rect.right().min(self.width as i32) {
                self.blend(x, y, colour);
            }
        }
    }

    /// Draws a frame one pixel wide just outside a rectangle.
    pub fn outline(&mut self, rect: Rect, colour: Colour) {
        for y in [rect.y - 1, rect.bottom()] {
            self.fill(Rect::new(rect.x - 1, y, rect.width + 2, 1), colour);
        }
        for x in [rect.x - 1, rect.right()] {
            self.fill(Rect::new(x, rect.y, 1, rect.height), colour);
        }
    }

    /// Lays another picture over a rectangle, stretched to fit by repeating or dropping pixels.
    pub fn draw(&mut self, picture: &Canvas, rect: Rect) {
        let source =
            |at: i32, of: i32, size: usize| ((f64::from(at) + 0.5) / f64::from(of) * size as f64) as usize;
        for y in rect.y.max(0)..rect.bottom().min(self.height() as i32) {
            let row = &picture.pixels[source(y - rect.y, rect.height, picture.height()) * picture.width..];
            for x in rect.x.max(0)..rect.right().min(self.width as i32) {
                self.blend(x, y, row[source(x - rect.x, rect.width, picture.width)]);
            }
        }
    }

    /// Draws a smooth line with round ends. The middle of the first pixel is (0.5, 0.5).
    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), thickness: f64, colour: Colour) {
        let (dx, dy, reach) = (to.0 - from.0, to.1 - from.1, thickness / 2.0 + 0.5);
        if !(dx + dy + reach).is_finite() {
            return;
        }
        let span = |a: f64, b: f64, size: usize| {
            (a.min(b) - reach).max(0.0) as i32..(a.max(b) + reach).ceil().min(size as f64) as i32
        };
        for y in span(from.1, to.1, self.height()) {
            let down = f64::from(y) + 0.5 - from.1;
            let x_at = |down: f64, flat: f64| {
                from.0 + dx * if dy == 0.0 { flat } else { (down / dy).clamp(0.0, 1.0) }
            };
            for x in span(x_at(down - reach, 0.0), x_at(down + reach, 1.0), self.width) {
                let right = f64::from(x) + 0.5 - from.0;
                let along = ((right * dx + down * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
                let cover = (reach - (right - along * dx).hypot(down - along * dy)).clamp(0.0, 1.0);
                self.blend(x, y, faded(colour, (cover * 255.0) as u8));
            }
        }
    }

    /// Writes one line whose top is at `y`. What is not in Latin-1 shows as a question mark.
    pub fn text(&mut self, x: i32, y: i32, text: &str, align: Align, colour: Colour) {
        glyphs(text, align, FontWeight::Regular, |dx, dy, cover| {
            self.blend(x + dx, y + dy, faded(colour, cover))
        });
    }

    /// As [`Self::text`], in bold.
    pub fn heading(&mut self, x: i32, y: i32, text: &str, align: Align, colour: Colour) {
        glyphs(text, align, FontWeight::Bold, |dx, dy, cover| {
            self.blend(x + dx, y + dy, faded(colour, cover))
        });
    }

    /// As [`Self::text`], reading upwards, with the tops of the letters at `x`.
    pub fn text_up(&mut self, x: i32, y: i32, text: &str, align: Align, colour: Colour) {
        glyphs(text, align, FontWeight::Regular, |dx, dy, cover| {
            self.blend(x + dy, y - dx, faded(colour, cover))
        });
    }

    /// The picture as a PNG file.
    pub fn png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height() as u32);
        encoder.set_compression(png::Compression::Fast);
        let opaque = self.pixels.iter().all(|pixel| pixel[3] == 255);
        encoder.set_color(if opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
        let rgb: Vec<[u8; 3]> =
            self.pixels.iter().filter(|_| opaque).map(|&[r, g, b, _]| [r, g, b]).collect();
        let data = if opaque { rgb.as_flattened() } else { self.pixels.as_flattened() };
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(data))
            .expect("a canvas is not empty, and memory takes any write");
        bytes
    }
}

fn faded([red, green, blue, opacity]: Colour, cover: u8) -> Colour {
    [red, green, blue, (u16::from(opacity) * u16::from(cover) / 255) as u8]
}

/// Gives each pixel of a text, as its offset along and down, and its cover.
fn glyphs(text: &str, align: Align, weight: FontWeight, mut pixel: impl FnMut(i32, i32, u8)) {
    let start = match align {
        Align::Left => 0,
        Align::Centre => -text_width(text) / 2,
        Align::Right => -text_width(text),
    };
    let glyph = |character| get_raster(character, weight, RasterHeight::Size16);
    for (index, character) in (0..1 << 20).zip(text.chars()) {
        for (y, row) in (0..).zip(glyph(character).or(glyph('?')).iter().flat_map(|glyph| glyph.rows())) {
            (0..).zip(row).for_each(|(x, &cover)| pixel(start + index * ADVANCE + x, y, cover));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_covers_its_length_times_its_thickness() {
        for to in [(90.0, 10.0), (10.0, 90.0), (58.0, 74.0)] {
            let mut canvas = Canvas::new(100, 100, [0; 4]);
            canvas.line(to, (10.0, 10.0), 2.0, INK);
            let area = canvas.pixels().iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>();
            assert!((area - (160.0 + std::f64::consts::PI)).abs() < 1.5, "{area}");
        }
    }

    #[test]
    fn what_is_outside_is_ignored() {
        let mut canvas = Canvas::new(4, 4, PAPER);
        canvas.line((-1e30, -9.0), (1e30, -9.0), 1.0, INK);
        canvas.line((f64::NAN, 0.0), (2.0, 2.0), 1.0, INK);
        canvas.text(4, 0, "far\u{1b}\u{3042}", Align::Left, INK);
        canvas.fill(Rect::new(-9, 4, i32::MAX, i32::MAX), INK);
        assert_eq!(canvas, Canvas::new(4, 4, PAPER));
    }

    #[test]
    fn a_png_holds_the_blended_pixels() {
        let mut canvas = Canvas::new(2, 1, PAPER);
        canvas.blend(1, 0, [0, 0, 255, 51]);
        let mut reader = png::Decoder::new(std::io::Cursor::new(canvas.png())).read_info().unwrap();
        let mut pixels = [0; 6];
        reader.next_frame(&mut pixels).unwrap();
        assert_eq!(pixels, [255, 255, 255, 204, 204, 255]);
    }
}
