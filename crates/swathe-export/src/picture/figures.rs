//! Finished pictures of rasters.

use super::{Align, Canvas, Colour, Edge, INK, LINE_HEIGHT, PAPER, Palette, Rect};
use crate::cog::Preview;

/// The side in pixels that a small raster is enlarged towards.
const PLEASANT: usize = 1000;
/// The same for a map of a [`quantity`], which supports another picture.
const MODEST: usize = 640;

/// The values that the two ends of a palette should stand for: all but the outer half per cent on each side.
pub fn colour_range(preview: &Preview) -> (f32, f32) {
    let step = (preview.values.iter().filter(|value| value.is_finite()).count() / 100_000) | 1;
    let mut values: Vec<f32> =
        preview.values.iter().copied().filter(|v| v.is_finite()).step_by(step).collect();
    let Some(last) = values.len().checked_sub(1) else { return (0.0, 1.0) };
    let [low, high] =
        [last / 200, last - last / 200].map(|rank| *values.select_nth_unstable_by(rank, f32::total_cmp).1);
    // On a level seabed, rounding errors would fill the palette.
    let lack = (0.1 - (high - low)).max(0.0) / 2.0;
    (low - lack, high + lack)
}

/// One pixel for each value, with the palette's ends at `low` and `high`; transparent where there is none.
pub fn coloured(preview: &Preview, palette: Palette, (low, high): (f32, f32)) -> Canvas {
    let mut canvas = Canvas::new(preview.width, preview.height, [0; 4]);
    let (table, scale) = (palette.table(), 255.0 / (high - low));
    for (pixel, value) in canvas.pixels_mut().iter_mut().zip(&preview.values).filter(|pair| !pair.1.is_nan())
    {
        *pixel = table[usize::from(((value - low) * scale + 0.5) as u8)];
    }
    canvas
}

/// As [`coloured`] in the depth palette, for elevations, and lit from the north-west. Slopes are steepened
/// `exaggeration` times.
pub fn shaded(preview: &Preview, range: (f32, f32), exaggeration: f32) -> Canvas {
    let mut canvas = coloured(preview, Palette::Depth, range);
    for (index, pixel) in canvas.pixels_mut().iter_mut().enumerate().filter(|(_, pixel)| pixel[3] > 0) {
        let [east, south] = slope(preview, index).map(|slope| slope * exaggeration);
        // The light is 45 degrees up, and level ground has 1.
        let light = (1.0 + (east + south) * std::f32::consts::FRAC_1_SQRT_2)
            / (1.0 + east * east + south * south).sqrt();
        let gain = 0.35 + 0.6 * light.max(0.0);
        pixel[..3].iter_mut().for_each(|part| *part = (f32::from(*part) * gain) as u8);
    }
    canvas
}

/// The rise to the east and to the south at one pixel, from the neighbours that it has.
fn slope(preview: &Preview, index: usize) -> [f32; 2] {
    let Preview { width, height, ref values, .. } = *preview;
    [(1, index % width, width), (width, index / width, height)].map(|(stride, place, size)| {
        let known = |index: usize| values.get(index).copied().filter(|value| value.is_finite());
        let before = if place > 0 { known(index - stride) } else { None };
        let after = if place + 1 < size { known(index + stride) } else { None };
        let steps = if before.is_some() && after.is_some() { 2.0 } else { 1.0 };
        (after.unwrap_or(values[index]) - before.unwrap_or(values[index])) / (steps * preview.cell as f32)
    })
}

/// A map of elevations in colour and shaded relief, with a legend of depth, a scale bar and a north arrow.
pub fn relief(preview: &Preview) -> Canvas {
    let (low, high) = colour_range(preview);
    // A gentle seabed is steepened until its shape shows.
    let known = (0..preview.values.len()).step_by(7).filter(|&index| preview.values[index].is_finite());
    let (sum, count) = known
        .map(|index| slope(preview, index))
        .fold((0.0, 0.0), |(sum, count), [east, south]| (sum + east.hypot(south).min(1.0), count + 1.0));
    let exaggeration = if sum > 0.0 { (0.3 * count / sum).clamp(1.0, 6.0) } else { 1.0 };
    let (mut canvas, bar) = figure(preview, &shaded(preview, (low, high), exaggeration), PLEASANT);
    canvas.legend(bar, Palette::Depth, (-low).into(), (-high).into(), "Depth (m)");
    canvas
}

/// A map of echo strength in bronze, with a legend, a scale bar and a north arrow.
pub fn mosaic(preview: &Preview) -> Canvas {
    let (low, high) = colour_range(preview);
    let (mut canvas, bar) = figure(preview, &coloured(preview, Palette::Bronze, (low, high)), PLEASANT);
    canvas.legend(bar, Palette::Bronze, low.into(), high.into(), "Echo strength");
    canvas
}

/// A map of how many lines saw each cell, with a key, a scale bar and a north arrow.
pub fn line_counts(preview: &Preview) -> Canvas {
    const KEY: [(&str, Colour); 4] = [
        ("Gap", [213, 62, 46, 255]),
        ("1 line", [190, 220, 232, 255]),
        ("2 lines", [96, 165, 205, 255]),
        ("More", [28, 92, 158, 255]),
    ];
    let mut picture = Canvas::new(preview.width, preview.height, [0; 4]);
    for (pixel, lines) in picture.pixels_mut().iter_mut().zip(&preview.values).filter(|pair| !pair.1.is_nan())
    {
        *pixel = KEY[(*lines as usize).min(KEY.len() - 1)].1;
    }
    let (mut canvas, bar) = figure(preview, &picture, PLEASANT);
    for ((label, colour), place) in KEY.into_iter().zip(0..) {
        let swatch = Rect::new(bar.x - 12, bar.y + place * 2 * LINE_HEIGHT, LINE_HEIGHT, LINE_HEIGHT);
        canvas.fill(swatch, colour);
        canvas.text(swatch.right() + 6, swatch.y, label, Align::Left, INK);
    }
    canvas
}

/// A map of an amount that is never negative, with `title` on its legend. The pixels at the indices `marked`
/// stand out in cyan.
pub fn quantity(preview: &Preview, title: &str, marked: &[usize]) -> Canvas {
    const MARK: Colour = [0, 200, 255, 255];
    let (low, high) = colour_range(preview);
    let low = low.max(0.0);
    let mut picture = coloured(preview, Palette::Heat, (low, high));
    for index in marked {
        let [x, y] = [index % preview.width, index / preview.width].map(|place| place as i32);
        picture.fill(Rect::new(x - 1, y - 1, 3, 3), MARK);
    }
    let (mut canvas, bar) = figure(preview, &picture, MODEST);
    canvas.legend(bar, Palette::Heat, low.into(), high.into(), title);
    canvas
}

/// `picture`, enlarged towards `side` pixels, in a frame with its coordinates, and the place for its legend.
fn figure(preview: &Preview, picture: &Canvas, side: usize) -> (Canvas, Rect) {
    let zoom = (side / picture.width().max(picture.height())).max(1);
    let (width, height) = ((picture.width() * zoom) as i32, (picture.height() * zoom) as i32);
    let plot = Rect::new(104, 20, (width + 24).max(360), (height + 24).max(260));
    let place =
        Rect::new(plot.x + (plot.width - width) / 2, plot.y + (plot.height - height) / 2, width, height);
    let mut canvas = Canvas::new(plot.right() as usize + 120, plot.bottom() as usize + 84, PAPER);
    canvas.fill(plot, [238, 240, 243, 255]);
    canvas.draw(picture, place);
    canvas.outline(plot, INK);

    let pixel = preview.cell / zoom as f64;
    let west = preview.west - f64::from(place.x - plot.x) * pixel;
    let north = preview.north + f64::from(place.y - plot.y) * pixel;
    canvas.axis(plot, Edge::Bottom, west, west + f64::from(plot.width) * pixel, "Easting (m)");
    canvas.axis(plot, Edge::Left, north, north - f64::from(plot.height) * pixel, "Northing (m)");
    canvas.scale_bar(plot.x, plot.bottom() + 56, pixel, plot.width.min(750) / 3);
    canvas.north_arrow(plot.right() + 33, plot.y);
    (canvas, Rect::new(plot.right() + 24, plot.y + 76, 18, (plot.height - 84).min(400)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn preview(value: impl Fn(f32, f32) -> f32) -> Preview {
        let values = (0..81).map(|index| value((index % 9) as f32 - 4.0, (index / 9) as f32 - 4.0)).collect();
        Preview { width: 9, height: 9, cell: 1.0, values, ..Preview::default() }
    }

    #[test]
    fn a_mound_is_lit_from_the_north_west() {
        let canvas = shaded(&preview(|x, y| -20.0 - x.hypot(y) / 2.0), (-25.0, -20.0), 1.0);
        let green = |x: usize, y: usize| canvas.pixels()[y * 9 + x][1];
        assert!(green(2, 2) > green(6, 2) && green(6, 2) > green(6, 6));
        assert_eq!(green(6, 2), green(2, 6));
    }

    #[test]
    fn empty_level_and_tiny_rasters_make_figures() {
        for preview in [preview(|_, _| f32::NAN), preview(|_, _| -25.0), Preview::default()] {
            assert!(relief(&preview).width() > PLEASANT && mosaic(&preview).height() > PLEASANT);
        }
        assert_eq!(colour_range(&preview(|_, _| -25.0)), (-25.05, -24.95));
    }
}
