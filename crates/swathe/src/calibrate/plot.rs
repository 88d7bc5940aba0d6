//! A section through the soundings, as SVG.

use std::fmt::{self, Display, Formatter};

use swathe_process::calibration::{Profile, ProfilePoint};
use swathe_process::statistics::{quantile, round_up};

const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 260.0;
/// Room for the labels of the axes.
const LEFT: f64 = 52.0;
const BOTTOM: f64 = 36.0;
const TOP: f64 = 22.0;
const RIGHT: f64 = 10.0;
/// About how many steps an axis is marked in.
const STEPS: f64 = 6.0;
/// This share of the soundings at each end of the depths may fall outside the frame.
const STRAYS: f64 = 0.002;
/// The least range of depths that a frame shows, m.
const LEAST_RANGE: f64 = 0.2;
/// The palette of Okabe and Ito, which people with any colour vision tell apart.
const COLOURS: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];

pub(super) fn colour(pass: usize) -> &'static str {
    COLOURS[pass % COLOURS.len()]
}

/// One stage of a profile, on axes that hold both stages.
pub(super) struct Plot<'a> {
    pub profile: &'a Profile,
    /// 0 before, and 1 after.
    pub stage: usize,
}

/// From values to places in the picture.
struct Axis {
    values: [f64; 2],
    places: [f64; 2],
}

impl Axis {
    fn new(mut values: Vec<f64>, strays: f64, places: [f64; 2]) -> Self {
        let least = quantile(&mut values, strays).unwrap_or(0.0);
        let most = quantile(&mut values, 1.0 - strays).unwrap_or(0.0);
        let half = 0.53 * (most - least).max(LEAST_RANGE);
        let middle = (least + most) / 2.0;
        Self { values: [middle - half, middle + half], places }
    }

    fn place(&self, value: f64) -> Option<f64> {
        let share = (value - self.values[0]) / (self.values[1] - self.values[0]);
        (0.0..=1.0).contains(&share).then(|| self.places[0] + share * (self.places[1] - self.places[0]))
    }

    /// Round values, each with its place.
    fn marks(&self) -> impl Iterator<Item = (f64, f64)> + '_ {
        let step = round_up((self.values[1] - self.values[0]) / STEPS);
        let first = (self.values[0] / step).ceil();
        let values = (0..=STEPS as u32)
            .map(move |count| ((first + f64::from(count)) * step * 1e3).round() / 1e3 + 0.0);
        values.filter_map(|value| Some((value, self.place(value)?)))
    }
}

impl Display for Plot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let all = |value: fn(&ProfilePoint) -> f64| self.profile.points.iter().flatten().map(value).collect();
        let right = WIDTH - RIGHT;
        let bottom = HEIGHT - BOTTOM;
        let along = Axis::new(all(|point| point.distance), 0.0, [LEFT, right]);
        let down = Axis::new(all(|point| point.depth), STRAYS, [TOP, bottom]);
        let title = ["Before", "After"][self.stage];
        write!(f, r#"<svg viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" role="img" aria-label="{title}">"#)?;
        write!(f, r#"<text x="{LEFT}" y="14" font-weight="bold">{title}</text>"#)?;
        for (distance, x) in along.marks() {
            write!(f, r#"<path class="grid" d="M{x:.1} {TOP}V{bottom}"/>"#)?;
            write!(f, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{distance}</text>"#, bottom + 15.0)?;
        }
        for (depth, y) in down.marks() {
            write!(f, r#"<path class="grid" d="M{LEFT} {y:.1}H{right}"/>"#)?;
            write!(f, r#"<text x="{}" y="{:.1}" text-anchor="end">{depth}</text>"#, LEFT - 5.0, y + 4.0)?;
        }
        let middle = (LEFT + right) / 2.0;
        write!(f, r#"<text x="{middle}" y="{}" text-anchor="middle">distance, m</text>"#, HEIGHT - 4.0)?;
        let middle = (TOP + bottom) / 2.0;
        write!(
            f,
            r#"<text transform="translate(11 {middle}) rotate(-90)" text-anchor="middle">depth, m</text>"#
        )?;
        for pass in self.profile.points[self.stage].chunk_by(|a, b| a.pass == b.pass) {
            let style = r#"stroke-width="2.2" stroke-linecap="round" stroke-opacity="0.75""#;
            write!(f, r#"<path stroke="{}" {style} d=""#, colour(pass[0].pass))?;
            for (x, y) in
                pass.iter().filter_map(|point| along.place(point.distance).zip(down.place(point.depth)))
            {
                write!(f, "M{x:.1} {y:.1}h0")?;
            }
            f.write_str("\"/>")?;
        }
        f.write_str("</svg>\n")
    }
}
