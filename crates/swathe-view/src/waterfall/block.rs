//! Some rows of a channel, drawn.

use serde::Deserialize;
use serde_json::{Value, json};
use swathe::engine::Line;
use swathe::model::Time;
use swathe_process::geodesy::{Place, Tangent};

use crate::map::Grid;
use crate::motion::milliseconds;

/// A row's direction is given by the place this far to starboard, m.
pub(super) const ABEAM: f64 = 100.0;
/// A ping that lacks the channel is drawn as the one before, up to this many in a run. Some sonars send their
/// frequencies in turn.
pub(super) const REPEATS: usize = 2;

/// How rows are drawn.
#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Drawing {
    /// The most pixels in a row.
    pub columns: usize,
    /// Side-scan is in ground range, and depths are corrected for motion and tide.
    pub corrected: bool,
    /// Side-scan has its gain as it was recorded.
    #[serde(default)]
    pub recorded: bool,
}

impl Drawing {
    /// The pixels in a row of `samples`.
    pub(super) fn columns(self, samples: usize) -> usize {
        self.columns.min(samples).clamp(16, 16_384) & !1
    }
}

/// What is known of a row besides its pixels.
#[derive(Clone, Copy)]
pub(crate) struct RowInfo {
    /// The place of its ping in the file, and the file's own number for it.
    pub ping: usize,
    pub number: u32,
    pub time: Time,
    /// The range of the seabed in a side-scan, and its depth in a section, m.
    pub bottom: Option<f64>,
    /// The depth of the sonar in a section, m.
    pub sonar: f64,
    /// The places on the seabed below it and [`ABEAM`] to starboard.
    pub places: Option<[Place; 2]>,
}

impl RowInfo {
    /// A row of which only its ping is known.
    pub(super) fn of(line: &Line, ping: usize) -> Self {
        let entry = &line.index.pings[ping];
        Self { ping, number: entry.id.number, time: entry.time, bottom: None, sonar: 0.0, places: None }
    }

    /// The place on the seabed that is `across` metres to starboard.
    pub(super) fn place(&self, across: f64) -> Option<Place> {
        let [nadir, abeam] = self.places?;
        let tangent = Tangent::new(nadir);
        let [north, east] = tangent.offset(abeam).map(|metres| metres * across / ABEAM);
        Some(tangent.place(north, east))
    }
}

/// A share of a palette as a pixel.
pub(super) fn level(share: f32) -> u8 {
    if share.is_nan() { 0 } else { (1.5 + 254.0 * share.clamp(0.0, 1.0)) as u8 }
}

/// Some rows of a channel.
pub(crate) struct Block {
    pub columns: usize,
    /// The outer edges of the first and last columns: metres to starboard, or depths.
    pub span: [f64; 2],
    /// The depths at the two ends of the palette, where colour is depth.
    pub legend: Option<[f64; 2]>,
    pub rows: Vec<RowInfo>,
    /// Row after row, from 1 to 255; 0 for nothing.
    pub pixels: Vec<u8>,
    drawn: Vec<bool>,
}

impl Block {
    /// Empty rows for `pings`, which are in order.
    pub(super) fn new(line: &Line, pings: &[usize], columns: usize, span: [f64; 2]) -> Self {
        let rows = pings.iter().map(|&ping| RowInfo::of(line, ping)).collect();
        let pixels = vec![0; pings.len() * columns];
        let drawn = vec![false; pings.len()];
        Self { columns, span, legend: None, rows, pixels, drawn }
    }

    /// The row of the ping at `index` and its pixels, to draw it.
    pub(super) fn row(&mut self, index: usize) -> Option<(&mut RowInfo, &mut [u8])> {
        let at = self.rows.binary_search_by_key(&index, |row| row.ping).ok()?;
        self.drawn[at] = true;
        Some((&mut self.rows[at], &mut self.pixels[at * self.columns..][..self.columns]))
    }

    /// Fills short gaps, and then drops the first `lead` rows, which were drawn only for that.
    pub(super) fn finish(&mut self, lead: usize) {
        for at in (1..self.rows.len()).filter(|&at| !self.drawn[at]) {
            if let Some(from) = (at.saturating_sub(REPEATS)..at).rfind(|&from| self.drawn[from]) {
                self.rows[at] = self.rows[from];
                self.pixels.copy_within(from * self.columns..(from + 1) * self.columns, at * self.columns);
            }
        }
        self.rows.drain(..lead);
        self.pixels.drain(..lead * self.columns);
    }

    /// The level between pixels, where whole numbers are their middles.
    pub fn level_at(&self, column: f64, row: f64) -> Option<u8> {
        let mut sum = 0.0;
        let mut weights = 0.0;
        for [x, y] in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let x = column.floor() + x;
            let y = row.floor() + y;
            if (0.0..self.columns as f64).contains(&x) && (0.0..self.rows.len() as f64).contains(&y) {
                let level = f64::from(self.pixels[y as usize * self.columns + x as usize]);
                let weight = (1.0 - (x - column).abs()) * (1.0 - (y - row).abs()) * level.min(1.0);
                sum += weight * level;
                weights += weight;
            }
        }
        (weights > 0.4).then(|| (sum / weights + 0.5) as u8)
    }

    /// As the page reads it. A row's `frame` is its nadir on the map, and one metre to starboard there.
    pub fn to_bytes(&self, grid: Option<&Grid>) -> Vec<u8> {
        let frame = |row: &RowInfo| {
            let [nadir, abeam] = row.places?.map(|place| grid?.projection.project(place));
            let ([x, y], [far_x, far_y]) = nadir.zip(abeam)?;
            Some([x, y, (far_x - x) / ABEAM, (far_y - y) / ABEAM])
        };
        let rows = self.rows.iter().map(|row| {
            let time = milliseconds(row.time);
            json!({ "ping": row.ping, "number": row.number, "time": time, "bottom": row.bottom, "frame": frame(row) })
        });
        let rows: Vec<_> = rows.collect();
        packed(
            &json!({ "columns": self.columns, "span": self.span, "legend": self.legend, "rows": rows }),
            &self.pixels,
        )
    }
}

/// The length of `header` as JSON in four bytes, that JSON, and `pixels`.
pub(crate) fn packed(header: &Value, pixels: &[u8]) -> Vec<u8> {
    let header = header.to_string();
    [&(header.len() as u32).to_le_bytes(), header.as_bytes(), pixels].concat()
}
