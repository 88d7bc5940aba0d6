//! CARIS zone definition files (`.zdf`): which gauge gives the tide where, and with what corrections.

use std::fs::File;
use std::path::{Path, PathBuf};

use swathe_model::{Notice, Severity};

use crate::error::{Error, Result, quote, with_file};
use crate::text::{Line, Lines, Mark, Measure};

const LARGEST_FILE: u64 = 16 << 20;
const SIGNATURE: &str = "ZONE_DEF_VERSION_";
/// A zone's gauges are tried in this order.
const PRIORITIES: [&str; 4] = ["PRIM", "SEC", "TER", "PRELIM"];
const TIME_CORRECTION: Measure = Measure::new("time correction", -1440.0..=1440.0, "minutes");
const RANGE_CORRECTION: Measure = Measure::new("range correction", 0.01..=20.0, "times");
const SHIFT: Measure = Measure::new("tidal shift", -100.0..=100.0, "m");
const OUTAGE: Measure = Measure::new("outage", 0.0..=1e6, "minutes");

/// A tide gauge.
#[derive(Clone, Debug, PartialEq)]
pub struct TideStation {
    /// Its label.
    pub name: String,
    /// Its tide file, which need not exist.
    pub path: PathBuf,
}

/// How a zone's tide follows a gauge: at a time `t` it is `shift + scale * gauge(t - delay)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ZoneGauge {
    /// Its place in [`TideZones::stations`].
    pub station: usize,
    /// How much later the tide comes in the zone than at the gauge, s.
    pub delay: f64,
    /// The ratio of the zone's heights to the gauge's.
    pub scale: f64,
    /// What is added after that, m.
    pub shift: f64,
}

/// An area with one tide.
#[derive(Clone, Debug, PartialEq)]
pub struct TideZone {
    /// Its label.
    pub name: String,
    /// Its gauges, the primary first.
    pub gauges: Vec<ZoneGauge>,
    /// Longitudes and latitudes in degrees. The longitudes run on past 180 without a jump.
    outline: Vec<[f64; 2]>,
}

impl TideZone {
    /// Whether a longitude and latitude in degrees are inside it. A point on an edge that two zones share is
    /// in just one of them.
    pub fn contains(&self, [longitude, latitude]: [f64; 2]) -> bool {
        let longitude = near(longitude, self.outline[0][0]);
        let edges = self.outline.iter().zip(self.outline.iter().cycle().skip(1));
        let passes_east = |(a, b): &(&[f64; 2], &[f64; 2])| {
            let [south, north] = if a[1] < b[1] { [a, b] } else { [b, a] };
            let share = (latitude - south[1]) / (north[1] - south[1]);
            (south[1]..north[1]).contains(&latitude) && longitude < south[0] + share * (north[0] - south[0])
        };
        edges.filter(passes_east).count() % 2 == 1
    }
}

/// The same meridian as `longitude`, within half a turn of `other`.
fn near(longitude: f64, other: f64) -> f64 {
    longitude - 360.0 * ((longitude - other) / 360.0).round()
}

/// The contents of a zone definition file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TideZones {
    /// The zones.
    pub zones: Vec<TideZone>,
    /// The gauges that they use.
    pub stations: Vec<TideStation>,
    /// A pause in a gauge's record that is longer than this passes the zone to its next gauge, s.
    pub outage: Option<f64>,
    /// What was assumed, for the user to see.
    pub notices: Vec<Notice>,
}

/// A row with its cells.
struct Row {
    number: usize,
    cells: Vec<String>,
}

impl Row {
    fn new(line: &Line) -> Self {
        let separator =
            [';', '\t'].into_iter().find(|&c| line.text.contains(c) && !line.text.contains(",\t"));
        let cells = line.text.split(separator.unwrap_or(','));
        let mut cells: Vec<String> = cells.map(|cell| cell.trim().trim_matches('"').into()).collect();
        // Spreadsheets fill short rows up.
        while cells.len() > 1 && cells.last().is_some_and(String::is_empty) {
            cells.pop();
        }
        Self { number: line.number, cells }
    }

    /// The name of the section that it opens, in capitals.
    fn section(&self) -> Option<String> {
        Some(self.cells[0].strip_prefix('[')?.strip_suffix(']')?.trim().to_uppercase())
    }

    fn number(&self, column: usize, measure: &Measure) -> Result<f64> {
        let text = self.cells.get(column).map_or("", String::as_str);
        let mark = if text.contains(',') { Mark::Comma } else { Mark::Point };
        let number = mark.number(text, measure).map_err(|message| self.error(message))?;
        number.ok_or_else(|| self.error(format!("the row lacks its {}", measure.name)))
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.number, message)
    }
}

struct Section {
    heading: Row,
    name: String,
    rows: Vec<Row>,
}

/// Reads a zone definition file of version 2 or 3. It is `None` if the file is of some other kind.
pub fn read_tide_zones(path: impl AsRef<Path>) -> Result<Option<TideZones>> {
    let path = path.as_ref();
    let folder = path.parent().unwrap_or(Path::new(""));
    with_file(path, |file| sections(file)?.map(|sections| interpret(&sections, folder)).transpose())
}

fn sections(file: File) -> Result<Option<Vec<Section>>> {
    // What cannot be read as text at all is left to the reader of plain tides to report.
    let Ok(lines) = Lines::new(file, LARGEST_FILE) else { return Ok(None) };
    let mut sections: Vec<Section> = Vec::new();
    for line in lines {
        let row = match line {
            Ok(line) if line.text.starts_with('#') => continue,
            Ok(line) => Row::new(&line),
            Err(_) if sections.is_empty() => return Ok(None),
            Err(error) => return Err(error),
        };
        match (row.section(), sections.last_mut()) {
            (Some(name), None) if !name.starts_with("ZONE") => return Ok(None),
            (Some(name), _) => sections.push(Section { heading: row, name, rows: Vec::new() }),
            (None, Some(section)) => section.rows.push(row),
            (None, None) => return Ok(None),
        }
    }
    Ok(Some(sections).filter(|sections| !sections.is_empty()))
}

fn interpret(sections: &[Section], folder: &Path) -> Result<TideZones> {
    let has_shifts = match sections[0].name.strip_prefix(SIGNATURE) {
        Some("2") => false,
        Some("3") => true,
        _ => {
            let message = format!("a zone file begins with [{SIGNATURE}2] or [{SIGNATURE}3]");
            return Err(sections[0].heading.error(message));
        }
    };
    let mut file = TideZones::default();
    for section in &sections[1..] {
        match section.name.as_str() {
            "ZONE" => file.add_zone(section)?,
            "TIDE_ZONE" | "TIDE_STATION" | "TIDE_AVERAGE" | "OPTIONS" => {}
            other => return Err(section.heading.error(format!("the section {} is not known", quote(other)))),
        }
    }
    let rows = |name: &'static str| {
        sections.iter().filter(move |section| section.name == name).flat_map(|section| &section.rows)
    };
    let mut gauges = rows("TIDE_ZONE").map(|row| Ok((priority(row)?, row))).collect::<Result<Vec<_>>>()?;
    gauges.sort_by_key(|&(priority, _)| priority);
    for (_, row) in gauges {
        let station = &row.cells[1];
        let listed = rows("TIDE_STATION").find(|listed| listed.cells[0].eq_ignore_ascii_case(station));
        // The path is the sixth cell of the zone's row in version 2, and of the station's in version 3.
        let stated = if has_shifts { listed } else { Some(row) }.and_then(|row| row.cells.get(5));
        let station = TideStation { name: station.clone(), path: tide_file(folder, station, stated) };
        file.add_gauge(row, station, has_shifts)?;
    }
    if file.stations.is_empty() {
        return Err(Error::new(
            "no zone has a gauge: the file needs [ZONE] sections and a [TIDE_ZONE] section",
        ));
    }
    if let Some(row) = rows("OPTIONS").find(|row| row.cells[0].eq_ignore_ascii_case("outage")) {
        file.outage = Some(60.0 * row.number(1, &OUTAGE)?);
    }
    if rows("TIDE_AVERAGE").any(|row| row.cells.iter().skip(2).any(|station| *station != row.cells[1])) {
        let text = "each zone takes its tide from one gauge, and the averages of [TIDE_AVERAGE] are not used";
        file.notices.push(Notice::new(Severity::Assumed, text));
    }
    Ok(file)
}

fn priority(row: &Row) -> Result<usize> {
    let stated = row.cells.get(2).map_or("", String::as_str);
    PRIORITIES.iter().position(|name| name.eq_ignore_ascii_case(stated)).ok_or_else(|| {
        row.error(
            "a row of [TIDE_ZONE] is: zone, station, PRIM or SEC or TER or PRELIM, minutes, range ratio",
        )
    })
}

/// A stated path is often that of another machine, so its file is also looked for beside the zone file.
fn tide_file(folder: &Path, station: &str, stated: Option<&String>) -> PathBuf {
    let mut paths = Vec::new();
    if let Some(stated) = stated.map(|path| path.replace('\\', "/")) {
        paths.push(folder.join(&stated));
        paths.extend(stated.rsplit('/').next().map(|name| folder.join(name)));
    }
    let found = paths.iter().find(|path| path.is_file()).or(paths.last());
    found.cloned().unwrap_or_else(|| folder.join(format!("{station}.tid")))
}

impl TideZones {
    fn add_zone(&mut self, section: &Section) -> Result<()> {
        let form = "[ZONE] is followed by its name and its number of points, and then the points";
        let (first, points) = section.rows.split_first().ok_or_else(|| section.heading.error(form))?;
        let name = first.cells[0].clone();
        let count: usize =
            first.cells.get(1).and_then(|count| count.parse().ok()).ok_or_else(|| first.error(form))?;
        if count != points.len() || count < 3 {
            let found = points.len();
            let message =
                format!("zone {} states {count} points and has {found}; it needs three", quote(&name));
            return Err(first.error(message));
        }
        if self.zones.iter().any(|zone| zone.name.eq_ignore_ascii_case(&name)) {
            return Err(first.error(format!("zone {} is defined twice", quote(&name))));
        }
        let mut outline: Vec<[f64; 2]> = Vec::new();
        for point in points {
            if point.cells.len() != 2 {
                return Err(point.error("a point is a latitude and a longitude, in decimal degrees"));
            }
            let longitude = point.number(1, &Measure::LONGITUDE)?;
            let longitude = outline.last().map_or(longitude, |last| near(longitude, last[0]));
            outline.push([longitude, point.number(0, &Measure::LATITUDE)?]);
        }
        self.zones.push(TideZone { name, gauges: Vec::new(), outline });
        Ok(())
    }

    fn add_gauge(&mut self, row: &Row, station: TideStation, has_shift: bool) -> Result<()> {
        let name = &row.cells[0];
        let zone = self.zones.iter_mut().find(|zone| zone.name.eq_ignore_ascii_case(name));
        let zone =
            zone.ok_or_else(|| row.error(format!("no [ZONE] section defines zone {}", quote(name))))?;
        let known = self.stations.iter().position(|known| *known == station);
        zone.gauges.push(ZoneGauge {
            station: known.unwrap_or(self.stations.len()),
            delay: 60.0 * row.number(3, &TIME_CORRECTION)?,
            scale: row.number(4, &RANGE_CORRECTION)?,
            shift: if has_shift && row.cells.len() > 5 { row.number(5, &SHIFT)? } else { 0.0 },
        });
        self.stations.extend(known.is_none().then_some(station));
        Ok(())
    }
}
