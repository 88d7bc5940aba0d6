//! The tables of a line, in batches.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use swathe_export::table::{
    AttitudeRow, MagnetometerRow, MarkRow, NavigationRow, PingRow, SoundingRow, Table,
};
use swathe_format::Want;
use swathe_model::{Item, Mark, Quantity, Time, make};
use swathe_process::crs::Projection;
use swathe_process::geodesy::Place;
use swathe_process::navigation::{Chosen, Measure, Series};

use crate::index::{Content, PingEntry};
use crate::survey::{Counts, Line, Request, Sonar, SoundingCounts};
use crate::work::Work;
use crate::{Error, Result, Warning, findings};

/// Rows of a sensor's table in one batch.
const BATCH: usize = 1 << 15;

/// One of the tables of a survey.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TableKind {
    /// Every detection of the seabed, positioned and flagged
    #[default]
    Soundings,
    /// Every ping, with the sonar's place and motion
    Pings,
    /// The fixes
    Navigation,
    /// Roll, pitch, heave and heading
    Attitude,
    /// The total magnetic field, with the sonar's place
    Magnetometer,
    /// Marked events and targets
    Marks,
}

impl TableKind {
    /// The table with no rows.
    #[doc(hidden)]
    pub fn empty(self) -> Table {
        match self {
            Self::Soundings => Table::empty::<SoundingRow>(),
            Self::Pings => Table::empty::<PingRow>(),
            Self::Navigation => Table::empty::<NavigationRow>(),
            Self::Attitude => Table::empty::<AttitudeRow>(),
            Self::Magnetometer => Table::empty::<MagnetometerRow>(),
            Self::Marks => Table::empty::<MarkRow>(),
        }
    }

    /// What the table depends on.
    pub(crate) fn work(self) -> Work {
        match self {
            Self::Soundings => Work::BATHYMETRY,
            Self::Pings => (Work::SIDE_SCAN_COVERAGE - Work::FOOTPRINT) | Work::SECTION_CHOICE,
            Self::Navigation => Work::TRACK,
            Self::Attitude => Work::MOTION,
            Self::Magnetometer | Self::Marks => Work::SONAR_PLACE,
        }
    }

    /// Fails, saying what would help, if `line` cannot give this table.
    pub(super) fn admit(self, line: &Line) -> Result<()> {
        match self {
            Self::Soundings => line.require_soundings(),
            Self::Navigation => line.require_positions(),
            _ => Ok(()),
        }
    }
}

/// Makes one table of one line, any part at any time and on any thread.
pub struct Tabulator {
    line: Arc<Line>,
    number: u32,
    kind: TableKind,
    grid: Option<Arc<Projection>>,
    /// The table of pings gets the altitude that side-scan is placed with, for which its samples have to be read.
    pub tracks_bottom: bool,
}

fn or_nan(value: Option<f64>) -> f64 {
    value.unwrap_or(f64::NAN)
}

fn degrees(angle: Option<f64>) -> f64 {
    or_nan(angle).to_degrees()
}

fn coordinates(place: Option<Place>) -> [f64; 2] {
    place.map_or([f64::NAN; 2], Place::degrees)
}

/// Where a mark is: at its own position, or else where the sonar was.
pub(super) fn place_of(line: &Line, mark: &Mark) -> Option<Place> {
    match mark.position {
        Some(position) => line.place_of(position),
        None => Sonar::at(line, 0, mark.time).map(|sonar| sonar.tangent.origin()),
    }
}

impl Tabulator {
    /// For the file at `place` among a survey's files. Without a `grid`, soundings have no easting or northing.
    pub fn new(
        line: Arc<Line>,
        place: usize,
        kind: TableKind,
        grid: Option<Arc<Projection>>,
    ) -> Result<Self> {
        kind.admit(&line)?;
        Ok(Self { line, number: place as u32 + 1, kind, grid, tracks_bottom: true })
    }

    /// The series whose samples are the rows.
    fn series(&self) -> Option<&Chosen<Series<f64>>> {
        let measures: &[_] = match self.kind {
            TableKind::Magnetometer => &[Measure::Reading(Quantity::MagneticField)],
            _ => &[Measure::Roll, Measure::Pitch, Measure::Heave, Measure::Heading],
        };
        measures.iter().find_map(|&measure| self.line.navigation.series(measure))
    }

    fn fixes(&self) -> impl Iterator<Item = (Time, Place)> {
        self.line.navigation.track.iter().flat_map(|track| track.values.stretches().flatten())
    }

    /// The parts that [`Self::batch`] takes, in order.
    pub fn parts(&self) -> Vec<Range<usize>> {
        let rows = match self.kind {
            TableKind::Soundings | TableKind::Pings => return self.line.index.parts(),
            TableKind::Navigation => self.fixes().count(),
            TableKind::Marks => self.line.index.marks.len(),
            _ => self.series().map_or(0, |series| series.values.samples().len()),
        };
        (0..rows).step_by(BATCH).map(|start| start..rows.min(start + BATCH)).collect()
    }

    /// The part of a sensor's table, or of the marks, that lies from the first of `pings` until the ping after them.
    /// The first and last pings of the line take in all before and after.
    pub(crate) fn rows_during(&self, pings: Range<usize>) -> Range<usize> {
        let times: Vec<Time> = match self.kind {
            TableKind::Navigation => self.fixes().map(|(time, _)| time).collect(),
            TableKind::Marks => self.line.index.marks.iter().map(|mark| mark.time).collect(),
            _ => self
                .series()
                .iter()
                .flat_map(|series| series.values.samples())
                .map(|sample| sample.0)
                .collect(),
        };
        let before = |ping: &PingEntry| times.iter().take_while(|&&time| time < ping.time).count();
        let row_at = |ping: usize| self.line.index.pings.get(ping).map_or(times.len(), before);
        let start = if pings.start == 0 { 0 } else { row_at(pings.start) };
        start..row_at(pings.end).max(start)
    }

    /// The warnings about the rows that were counted in `counts`.
    pub fn warnings(&self, counts: &Counts) -> Vec<Warning> {
        let line = &self.line;
        let mut warnings = line.navigation_warnings();
        match (self.kind, line.require_positions()) {
            (TableKind::Soundings, _) => warnings.extend(line.sounding_warnings(&counts.soundings)),
            (TableKind::Attitude, _) => {}
            (_, placed) => {
                let work = if placed.is_ok() { self.kind.work() } else { Work::ALTITUDE };
                let of_side_scan = line.side_scan_warnings(&counts.side_scan).into_iter();
                warnings.extend(of_side_scan.filter(|warning| warning.matters_to(work)));
                warnings.extend(
                    line.own(placed.err().map(|error| findings::written_without_positions(error.cause()))),
                );
            }
        }
        warnings
    }

    /// The rows of one part, and the counts from which their warnings are made.
    pub fn batch(&self, part: Range<usize>) -> Result<(Table, Counts)> {
        let navigation = &self.line.navigation;
        let line = self.number;
        let samples = || {
            let series = self.series().into_iter();
            let rows = series
                .flat_map(|s| s.values.samples().iter().map(|&(time, value)| (time, value, s.origin.name)));
            rows.skip(part.start).take(part.len())
        };
        let table = match self.kind {
            TableKind::Soundings => {
                let mut table = self.kind.empty();
                let counts = self.pieces(part, false, |piece| Ok(table.append(piece)?))?;
                return Ok((table, counts));
            }
            TableKind::Pings => return self.pings(part),
            TableKind::Navigation => {
                let source = navigation.track.as_ref().map_or("", |track| track.origin.name);
                let row = |(time, place): (Time, Place)| {
                    let [longitude, latitude] = place.degrees();
                    let pose = self.line.pose(time);
                    let height = or_nan(navigation.value(Measure::Height, time));
                    let speed = or_nan(pose.speed);
                    let course = degrees(pose.course);
                    make!(NavigationRow {
                        time,
                        longitude,
                        latitude,
                        height,
                        speed,
                        course,
                        source: source.into(),
                        line
                    })
                };
                self.fixes().skip(part.start).take(part.len()).map(row).collect()
            }
            TableKind::Attitude => {
                let row = |(time, _, source): (Time, f64, &str)| {
                    let [roll, pitch, heading] = [Measure::Roll, Measure::Pitch, Measure::Heading]
                        .map(|m| degrees(navigation.value(m, time)));
                    let heave = or_nan(navigation.value(Measure::Heave, time));
                    let heading = heading.rem_euclid(360.0);
                    make!(AttitudeRow { time, roll, pitch, heave, heading, source: source.into(), line })
                };
                samples().map(row).collect()
            }
            TableKind::Magnetometer => {
                let row = |(time, field, source): (Time, f64, &str)| {
                    let [longitude, latitude] =
                        coordinates(Sonar::at(&self.line, 0, time).map(|s| s.tangent.origin()));
                    make!(MagnetometerRow { time, longitude, latitude, field, source: source.into(), line })
                };
                samples().map(row).collect()
            }
            TableKind::Marks => {
                let row = |mark: &Mark| {
                    let [longitude, latitude] = coordinates(place_of(&self.line, mark));
                    make!(MarkRow { time: mark.time, longitude, latitude, text: mark.text.clone(), line })
                };
                self.line.index.marks.iter().skip(part.start).take(part.len()).map(row).collect()
            }
        };
        Ok((table, Counts::default()))
    }

    /// As [`Self::batch`], in pieces that stay in a core's cache. With `points`, soundings that are flagged
    /// are left out and the others have their elevation for a depth.
    pub(super) fn pieces(
        &self,
        part: Range<usize>,
        points: bool,
        mut take: impl FnMut(Table) -> Result<()>,
    ) -> Result<Counts> {
        if self.kind != TableKind::Soundings {
            return self.batch(part).and_then(|(table, counts)| take(table).map(|()| counts));
        }
        self.soundings(part, |rows| {
            if points {
                rows.retain(|row| row.flag == 0);
                // As in LAS, all three axes are in the grid's unit.
                let scale = -1.0 / self.grid.as_ref().map_or(1.0, |grid| grid.unit());
                rows.iter_mut().for_each(|row| row.depth *= scale);
            }
            take(Table::of(rows))
        })
        .map(Counts::from)
    }

    /// Gives `take` the soundings of each swath in `pings`.
    pub(crate) fn soundings(
        &self,
        pings: Range<usize>,
        mut take: impl FnMut(&mut Vec<SoundingRow>) -> Result<()>,
    ) -> Result<SoundingCounts> {
        let mut rows = Vec::new();
        let mut angles = Vec::new();
        self.line.soundings(pings, Request::default(), |located| {
            let georeferenced = &located.georeferenced;
            let ping = &located.georeferenced.ping;
            let local = self.grid.as_ref().map(|grid| {
                let cause = || {
                    format!(
                        "ping {} is beyond the reach of EPSG:{}: give another --crs",
                        ping.id.number,
                        grid.epsg()
                    )
                };
                let local = grid
                    .local(&georeferenced.tangent)
                    .ok_or_else(|| Error::unusable(&self.line.index.input, cause()));
                local.map(|local| (local, 1.0 / grid.unit()))
            });
            let local = local.transpose()?;
            rows.clear();
            georeferenced.angles(&mut angles);
            rows.extend(georeferenced.soundings.iter().zip(&angles).map(|(sounding, &angle)| {
                let [longitude, latitude] = georeferenced.place(sounding).degrees();
                let [easting, northing] = local.map_or([f64::NAN; 2], |(local, scale)| {
                    local.project(sounding.north.into(), sounding.east.into()).map(|metres| metres * scale)
                });
                make!(SoundingRow {
                    ping: ping.id.number,
                    beam: sounding.beam,
                    time: ping.time,
                    longitude,
                    latitude,
                    depth: sounding.depth,
                    easting,
                    northing,
                    intensity: sounding.intensity,
                    angle,
                    horizontal_uncertainty: sounding.horizontal_uncertainty,
                    vertical_uncertainty: sounding.vertical_uncertainty,
                    flag: sounding.flags.0,
                    head: ping.id.head,
                    line: self.number,
                    swath: ping.id.swath,
                })
            }));
            take(&mut rows)
        })
    }

    fn pings(&self, pings: Range<usize>) -> Result<(Table, Counts)> {
        let mut rows = Vec::with_capacity(pings.len());
        let mut altitudes = BTreeMap::new();
        let mut counts = Counts::default();
        if self.tracks_bottom && self.line.index.content.has(Content::SIDE_SCAN) {
            counts.side_scan = self.line.side_scan(pings.clone(), None, |row| {
                altitudes.entry(row.index).or_insert(row.altitude);
                Ok(())
            })?;
        }
        self.line.index.decode(pings, Want::HEADERS, |data| {
            let all = || data.items.iter().filter_map(Item::ping);
            let Some(ping) = all().next() else { return Ok(()) };
            let pose = self.line.pose(ping.time);
            let place = Sonar::at(&self.line, data.index, ping.time).map(|sonar| sonar.tangent.origin());
            let [longitude, latitude] = coordinates(place);
            let given_speed = self.line.options().sound_speed.filter(|_| data.traces().next().is_some());
            rows.push(make!(PingRow {
                ping: ping.id.number,
                time: ping.time,
                longitude,
                latitude,
                heading: degrees(self.line.sonar_heading(ping.time)),
                roll: degrees(pose.roll),
                pitch: degrees(pose.pitch),
                heave: or_nan(pose.heave),
                sensor_depth: or_nan(pose.depth),
                altitude: or_nan(pose.altitude),
                speed: or_nan(pose.speed),
                sound_speed: or_nan(given_speed.or_else(|| all().find_map(|ping| ping.sound_speed))),
                applied_altitude: or_nan(altitudes.get(&data.index).copied()),
                frequency: all().find_map(|ping| ping.settings.frequency).unwrap_or(f32::NAN),
                head: ping.id.head,
                line: self.number,
            }));
            Ok(())
        })?;
        Ok((rows.into_iter().collect(), counts))
    }
}
