//! What tells a reader the scale of a picture: axes, legends, a scale bar and a north arrow.

use super::{Align, Canvas, INK, LINE_HEIGHT, PAPER, Palette, Rect, text_width};

const TICK: i32 = 5;

/// A side of a rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// An axis here needs about 80 pixels beside the plot.
    Left,
    /// As `Left`.
    Right,
    /// An axis here needs 48 pixels above the plot.
    Top,
    /// As `Top`, below.
    Bottom,
}

/// 1, 2 or 5 times a power of ten: the three around `value`'s own power, and the next.
fn round_numbers(value: f64) -> [f64; 4] {
    [1.0, 2.0, 5.0, 10.0].map(|factor| factor * 10f64.powf(value.log10().floor()))
}

/// Round values between `from` and `to`, at most `most` steps apart from first to last, each with its label.
pub fn ticks(from: f64, to: f64, most: usize) -> Vec<(f64, String)> {
    let (low, high) = (from.min(to), from.max(to));
    let least = (high - low) / most.max(1) as f64;
    let Some(step) =
        round_numbers(least).into_iter().find(|&step| step >= least * (1.0 - 1e-9) && step.is_normal())
    else {
        return Vec::new();
    };
    let decimals = (-step.log10() - 1e-9).ceil().clamp(0.0, 12.0) as usize;
    let first = (low / step - 1e-9).ceil();
    // Adding zero turns a negative zero into a plain one.
    let values = (0..=most.max(1)).map(|index| (first + index as f64) * step + 0.0);
    values
        .filter(|&value| value <= high + step * 1e-9)
        .map(|value| (value, format!("{value:.decimals$}")))
        .collect()
}

impl Canvas {
    /// Draws round ticks and a title outside one edge of `plot`. `from` is the value at its left or top.
    pub fn axis(&mut self, plot: Rect, edge: Edge, from: f64, to: f64, title: &str) {
        let most = match edge {
            Edge::Left | Edge::Right => (plot.height / 50).max(3),
            Edge::Top | Edge::Bottom => (plot.width / 90).max(2),
        };
        let ticks = ticks(from, to, most as usize).into_iter();
        let ticks: Vec<_> = ticks.map(|(value, label)| ((value - from) / (to - from), label)).collect();
        self.labelled_axis(plot, edge, &ticks, title);
    }

    /// As [`Self::axis`] with ticks of the caller's own, each a fraction of the way from the left or top.
    pub fn labelled_axis(&mut self, plot: Rect, edge: Edge, ticks: &[(f64, String)], title: &str) {
        let gap = TICK + 4;
        for (fraction, label) in ticks {
            let along = |length: i32| ((fraction * f64::from(length)) as i32).min(length - 1).max(0);
            let (x, y) = (plot.x + along(plot.width), plot.y + along(plot.height));
            let middle = y - LINE_HEIGHT / 2;
            let (tick, x, y, align) = match edge {
                Edge::Left => (Rect::new(plot.x - TICK, y, TICK, 1), plot.x - gap, middle, Align::Right),
                Edge::Right => (Rect::new(plot.right(), y, TICK, 1), plot.right() + gap, middle, Align::Left),
                Edge::Top => (Rect::new(x, plot.y - TICK, 1, TICK), x, plot.y - gap - 14, Align::Centre),
                Edge::Bottom => {
                    (Rect::new(x, plot.bottom(), 1, TICK), x, plot.bottom() + gap - 2, Align::Centre)
                }
            };
            self.fill(tick, INK);
            self.text(x, y, label, align, INK);
        }
        let aside = gap + 6 + ticks.iter().map(|(_, label)| text_width(label)).max().unwrap_or(0);
        let (x, y) = (plot.x + plot.width / 2, plot.y + plot.height / 2);
        match edge {
            Edge::Left => self.text_up(plot.x - aside - LINE_HEIGHT, y, title, Align::Centre, INK),
            Edge::Right => self.text_up(plot.right() + aside, y, title, Align::Centre, INK),
            Edge::Top => self.text(x, plot.y - gap - 2 * LINE_HEIGHT - 2, title, Align::Centre, INK),
            Edge::Bottom => self.text(x, plot.bottom() + gap + LINE_HEIGHT + 2, title, Align::Centre, INK),
        }
    }

    /// Fills `bar` with a palette and labels it: upwards with labels to the right if it is tall, otherwise
    /// rightwards with labels below. `first` and `last` are the values of the palette's two ends.
    pub fn legend(&mut self, bar: Rect, palette: Palette, first: f64, last: f64, title: &str) {
        let mut colours = palette.table();
        let tall = bar.height > bar.width;
        let mut strip = if tall { Canvas::new(1, 256, PAPER) } else { Canvas::new(256, 1, PAPER) };
        if tall {
            colours.reverse();
            self.axis(bar, Edge::Right, last, first, title);
        } else {
            self.axis(bar, Edge::Bottom, first, last, title);
        }
        strip.pixels_mut().copy_from_slice(&colours);
        self.draw(&strip, bar);
        self.outline(bar, INK);
    }

    /// Draws a bar of a round length, at most `longest` pixels, with its label to the right. It is one line
    /// of text high, with its top at `y`.
    pub fn scale_bar(&mut self, x: i32, y: i32, metres_per_pixel: f64, longest: i32) {
        let most = metres_per_pixel * f64::from(longest);
        let Some(metres) =
            round_numbers(most).into_iter().rfind(|&metres| metres <= most && metres.is_normal())
        else {
            return;
        };
        let bar = Rect::new(x, y + 5, (metres / metres_per_pixel).round() as i32, 6);
        self.fill(bar, PAPER);
        self.fill(Rect { width: bar.width / 2, ..bar }, INK);
        self.outline(bar, INK);
        let label =
            if metres < 1000.0 { format!("{} m", metres as f32) } else { format!("{} km", metres / 1000.0) };
        self.text(bar.right() + 8, y, &label, Align::Left, INK);
    }

    /// Draws an arrow that points up under an N, 48 pixels high with the middle of its top at (`x`, `y`).
    pub fn north_arrow(&mut self, x: i32, y: i32) {
        self.heading(x + 1, y, "N", Align::Centre, INK);
        let (x, y) = (f64::from(x) + 0.5, f64::from(y));
        for step in -14..=14 {
            let aside = f64::from(step) / 2.0;
            self.line((x, y + 19.0), (x + aside, y + 40.0 + aside.abs()), 0.8, INK);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        let labels =
            |from, to, most| ticks(from, to, most).into_iter().map(|tick| tick.1).collect::<Vec<_>>();
        assert_eq!(labels(0.3, -0.12, 5), ["-0.1", "0.0", "0.1", "0.2", "0.3"]);
        assert_eq!(labels(0.0, 100.0, 2), ["0", "50", "100"]);
        for (from, to) in [(1.0, 1.0), (f64::NAN, 1.0), (0.0, f64::INFINITY)] {
            assert!(labels(from, to, 5).is_empty());
        }
    }

    #[test]
    fn a_scale_bar_is_as_long_as_it_says() {
        let mut canvas = Canvas::new(300, 16, PAPER);
        canvas.scale_bar(10, 0, 0.4, 200);
        // 50 m, and the frame on each side.
        let top = &canvas.pixels()[4 * 300..][..140];
        assert_eq!(top.iter().filter(|&&pixel| pixel == INK).count(), 125 + 2);
    }
}
