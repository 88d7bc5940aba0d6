//! The track of a survey, as GeoJSON and as a drawing.

use std::fmt;
use std::io::{self, Write};

use swathe_export::picture::ticks;
use swathe_export::vector::{Dialect, Feature, Shape, Writer};
use swathe_process::crs::Projection;
use swathe_process::geodesy::Place;

use super::report::{Escaped, short_name};
use crate::survey::Survey;

const COLOURS: [&str; 6] = ["#0b6aa2", "#c2571a", "#2c8049", "#8a4fa8", "#a8841a", "#b03a5b"];
/// The width and the greatest height of the drawing, and the room around it for labels, in pixels.
const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 520.0;
const MARGIN: f64 = 80.0;

/// One feature for each file.
pub(super) fn write_geojson(survey: &Survey, out: impl Write) -> io::Result<()> {
    let mut writer = Writer::new(out, Dialect::GeoJson)?;
    for file in &survey.files {
        let summary = &file.overview.summary;
        let feature = Feature::new(short_name(&summary.path), Shape::Lines(file.overview.track.clone()));
        let feature = feature.with("format", summary.format.as_str()).with("pings", summary.pings);
        writer.write(feature.with("start", summary.start.clone()).with("end", summary.end.clone()))?;
    }
    writer.finish().map(drop)
}

/// The tracks in SVG, on the grid of the map. A dot marks the start of each, with its name where there is room.
pub(super) struct Drawing<'a> {
    pub survey: &'a Survey,
    pub projection: &'a Projection,
}

impl fmt::Display for Drawing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { survey, projection } = self;
        let unit = projection.unit();
        let project =
            |&[longitude, latitude]: &[f64; 2]| projection.project(Place::from_degrees(longitude, latitude));
        let mut least = [f64::INFINITY; 2];
        let mut most = [f64::NEG_INFINITY; 2];
        for point in
            survey.files.iter().flat_map(|file| file.overview.track.iter().flatten()).filter_map(project)
        {
            least = [0, 1].map(|i| least[i].min(point[i]));
            most = [0, 1].map(|i| most[i].max(point[i]));
        }
        if least[0] > most[0] {
            return Ok(());
        }
        let metres = 1.15 * ((most[0] - least[0]) / WIDTH).max((most[1] - least[1]) / HEIGHT).max(0.01);
        let height = (1.15 * (most[1] - least[1]) / metres).max(200.0).round();
        let west = (least[0] + most[0] - WIDTH * metres) / 2.0;
        let north = (least[1] + most[1] + height * metres) / 2.0;
        let pixel = |[x, y]: [f64; 2]| [(x - west) / metres, (north - y) / metres];
        write!(
            f,
            r#"<svg viewBox="-{MARGIN} -10 {} {}" role="img" aria-label="Track">"#,
            WIDTH + 1.5 * MARGIN,
            height + 40.0
        )?;
        for (value, label) in ticks(west / unit, (west + WIDTH * metres) / unit, 6) {
            let [x, _] = pixel([value * unit, north]);
            write!(
                f,
                r#"<path class="grid" d="M{x:.1} 0V{height}"/><text x="{x:.1}" y="{}" text-anchor="middle">{label} E</text>"#,
                height + 18.0
            )?;
        }
        for (value, label) in
            ticks((north - height * metres) / unit, north / unit, (height / 90.0) as usize + 1)
        {
            let [_, y] = pixel([west, value * unit]);
            write!(
                f,
                r#"<path class="grid" d="M0 {y:.1}H{WIDTH}"/><text x="-6" y="{:.1}" text-anchor="end">{label} N</text>"#,
                y + 4.0
            )?;
        }
        write!(f, r#"<rect class="grid" width="{WIDTH}" height="{height}"/>"#)?;
        let mut labels = Labels::default();
        for (file, colour) in survey.files.iter().zip(COLOURS.iter().cycle()) {
            write!(
                f,
                r#"<g stroke="{colour}"><title>{}</title><path class="line" d=""#,
                Escaped(short_name(&file.overview.summary.path))
            )?;
            for stretch in &file.overview.track {
                let mut points: Vec<_> = stretch.iter().filter_map(project).map(pixel).collect();
                points.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < 1.0);
                for (index, [x, y]) in points.into_iter().enumerate() {
                    write!(f, "{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' })?;
                }
            }
            f.write_str("\"/>")?;
            if let Some([x, y]) = file.overview.track.iter().flatten().find_map(project).map(pixel) {
                write!(f, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}"/>"#)?;
                labels.place(short_name(&file.overview.summary.path), [x, y], colour);
            }
            f.write_str("</g>")?;
        }
        write!(f, "{}</svg>", labels.markup)
    }
}

/// The names of tracks, none over another.
#[derive(Default)]
struct Labels {
    markup: String,
    /// The left, right and baseline of each.
    taken: Vec<[f64; 3]>,
}

impl Labels {
    /// About how many pixels a letter is wide, and a line of text is high.
    const LETTER: f64 = 7.0;
    const LINE: f64 = 14.0;

    /// Writes `name` above or below a point, towards the middle of the drawing, unless both places are taken.
    fn place(&mut self, name: &str, [x, y]: [f64; 2], colour: &str) {
        let width = Self::LETTER * name.chars().count() as f64;
        let (anchor, left) = if x < WIDTH / 2.0 { ("start", x) } else { ("end", x - width) };
        let is_free = |baseline: &f64| {
            let apart = |other: &[f64; 3]| {
                left > other[1] || left + width < other[0] || (baseline - other[2]).abs() >= Self::LINE
            };
            self.taken.iter().all(apart)
        };
        if let Some(baseline) = [y - Self::LINE / 2.0, y + Self::LINE + 2.0].into_iter().find(is_free) {
            self.taken.push([left, left + width, baseline]);
            self.markup += &format!(
                r#"<text class="name" x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}" style="fill:{colour}">{}</text>"#,
                Escaped(name)
            );
        }
    }
}
