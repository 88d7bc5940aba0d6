//! A plot of amplitudes with its title, scales and legend.

use swathe_export::picture::{
    Align, Canvas, Colour, Edge, INK, LINE_HEIGHT, PAPER, Palette, Rect, text_width, ticks,
};
use swathe_process::sidescan::grey;

use super::{Contrast, PaletteChoice};

const MARGIN: i32 = 16;
const FAINT_INK: Colour = [98, 104, 116, 255];
/// Where there are no data. No palette has it.
const BLANK: Colour = [226, 231, 238, 255];
const LEGEND_WIDTH: i32 = 300;

/// The scale on one edge, with its title.
#[derive(Clone, Debug, PartialEq)]
pub enum Ruler {
    /// From the value at the left or top to that at the other end.
    Even([f64; 2], String),
    /// Labels, each a share of the way from the left or top.
    Marked(Vec<(f64, String)>, &'static str),
}

impl Ruler {
    /// The pixels that it needs beside a plot.
    fn width(&self) -> i32 {
        let widest =
            |marks: &[(f64, String)]| marks.iter().map(|mark| text_width(&mark.1)).max().unwrap_or(0);
        34 + match self {
            Self::Even([from, to], _) => widest(&ticks(*from, *to, 160)),
            Self::Marked(marks, _) => widest(marks),
        }
    }
}

/// The seabed as it is marked on a plot, in pixels from its top left corner.
#[derive(Clone, Debug, Default)]
pub struct Overlay {
    /// What it is.
    pub name: &'static str,
    /// Its points. One that is NaN breaks a line.
    pub points: Vec<[f64; 2]>,
    /// The points are joined.
    pub joined: bool,
}

/// A picture before it has colours.
#[derive(Clone, Debug, Default)]
pub struct Figure {
    /// Its heading.
    pub title: String,
    /// Which pings it shows.
    pub subtitle: String,
    /// What was done to them.
    pub notes: Vec<String>,
    /// The width and the height of the plot.
    pub size: [usize; 2],
    /// The plot, row after row from the top; NaN where there are no data.
    pub amplitudes: Vec<f32>,
    /// The levels of the palette; none for side-scan that is normalised, which has the shades of a mosaic.
    pub contrast: Option<Contrast>,
    /// Its scales.
    pub rulers: Vec<(Edge, Ruler)>,
    /// The seabed, if it is marked.
    pub overlay: Option<Overlay>,
}

/// `text` in lines of at most `width` pixels, as far as its words allow.
fn wrapped(text: &str, width: i32) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| text_width(line) + text_width(word) + text_width(" ") <= width) {
            Some(line) => *line = format!("{line} {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

impl Figure {
    /// How far along the palette an amplitude is, from 0 to 1.
    fn shade(&self, amplitude: f32) -> f32 {
        self.contrast.map_or_else(|| grey(amplitude) / 255.0, |contrast| contrast.shade(amplitude))
    }

    /// The marks of the legend, for amplitudes that are drawn `gain` decibels stronger, and its title.
    fn levels(&self, gain: f64) -> (Vec<(f64, String)>, &'static str) {
        let Some(Contrast { low, high }) = self.contrast else {
            let mark = |level: f64| {
                let level = (level - gain).round() + 0.0;
                (self.shade(10f64.powf((level + gain) / 20.0) as f32).into(), format!("{level}"))
            };
            return (
                [-20.0, -10.0, -5.0, 0.0, 5.0, 10.0, 20.0].map(mark).into(),
                "Echo over the usual seabed (dB)",
            );
        };
        let [low, high] = [low, high].map(|level| f64::from(level) - gain);
        let marks =
            ticks(low, high, 7).into_iter().map(|(level, label)| ((level - low) / (high - low), label));
        (marks.collect(), "Relative echo level (dB)")
    }

    /// The finished picture, with amplitudes that are `gain` decibels stronger.
    pub(super) fn draw(&self, palette: PaletteChoice, gain: f64) -> Canvas {
        let (mut colours, mark) = match palette {
            PaletteChoice::Grey | PaletteChoice::Ink => (Palette::Grey.table(), [235, 45, 45, 255]),
            PaletteChoice::Bronze => (Palette::Bronze.table(), [0, 200, 255, 255]),
            PaletteChoice::Ocean => (Palette::Depth.table(), [235, 45, 45, 255]),
        };
        if palette == PaletteChoice::Ink {
            colours.reverse();
        }
        let ruler = |edge| self.rulers.iter().find(|ruler| ruler.0 == edge).map(|ruler| &ruler.1);
        let [left, right] =
            [Edge::Left, Edge::Right].map(|edge| MARGIN + ruler(edge).map_or(24, Ruler::width));
        let [width, height] = self.size.map(|pixels| pixels as i32);
        let whole = (left + width + right).max(left + LEGEND_WIDTH + 220);
        let pitch = LINE_HEIGHT + 3;
        let room = whole - left - MARGIN;
        let [title, subtitle, notes] =
            [&self.title, &self.subtitle, &self.notes.join(" ")].map(|text| wrapped(text, room));
        let heading = MARGIN + pitch * (title.len() + subtitle.len()) as i32;
        let plot = Rect::new(left, heading + if ruler(Edge::Top).is_some() { 54 } else { 14 }, width, height);
        let bar = Rect::new(left, plot.bottom() + 58, LEGEND_WIDTH, 12);
        let foot = bar.bottom() + 54;
        let mut canvas =
            Canvas::new(whole as usize, (foot + pitch * notes.len() as i32 + MARGIN) as usize, PAPER);

        let mut picture = Canvas::new(self.size[0], self.size[1], BLANK);
        let factor = 10f64.powf(gain / 20.0) as f32;
        for (pixel, amplitude) in picture.pixels_mut().iter_mut().zip(&self.amplitudes) {
            if !amplitude.is_nan() {
                *pixel = colours[(self.shade(amplitude * factor) * 255.0 + 0.5) as u8 as usize];
            }
        }
        if let Some(overlay) = &self.overlay {
            overlay.draw(&mut picture, mark);
            let [x, y] = [bar.right() + 32, bar.y + 6].map(f64::from);
            let points = (0..5).map(|step| [x + f64::from(step) * 6.0, y]).collect();
            Overlay { points, ..*overlay }.draw(&mut canvas, mark);
            canvas.text(bar.right() + 66, bar.y - 2, overlay.name, Align::Left, INK);
        }
        canvas.draw(&picture, plot);
        canvas.outline(plot, INK);
        for (edge, ruler) in &self.rulers {
            match ruler {
                Ruler::Even([from, to], title) => canvas.axis(plot, *edge, *from, *to, title),
                Ruler::Marked(marks, title) => canvas.labelled_axis(plot, *edge, marks, title),
            }
        }

        let mut strip = Canvas::new(256, 1, PAPER);
        let (marks, unit) = self.levels(gain);
        strip.pixels_mut().copy_from_slice(&colours);
        canvas.draw(&strip, bar);
        canvas.outline(bar, INK);
        canvas.labelled_axis(bar, Edge::Bottom, &marks, unit);
        let mut rows = (0..).map(|row| MARGIN + row * pitch);
        title.iter().zip(&mut rows).for_each(|(text, y)| canvas.heading(left, y, text, Align::Left, INK));
        subtitle.iter().zip(rows).for_each(|(text, y)| canvas.text(left, y, text, Align::Left, FAINT_INK));
        notes
            .iter()
            .zip(0..)
            .for_each(|(text, row)| canvas.text(left, foot + row * pitch, text, Align::Left, FAINT_INK));
        canvas
    }
}

impl Overlay {
    fn draw(&self, canvas: &mut Canvas, colour: Colour) {
        let ends = self.points.iter().skip(self.joined.into());
        for (&[x, y], &[to_x, to_y]) in self.points.iter().zip(ends) {
            canvas.line((x, y), (to_x, to_y), if self.joined { 1.2 } else { 2.5 }, colour);
        }
    }
}
