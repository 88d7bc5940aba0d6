//! Tracks, outlines of coverage and marks as GeoJSON or KML.

use std::collections::BTreeMap;
use std::ops::Range;

use swathe_export::Output;
use swathe_export::vector::{Dialect, Feature, Point, Shape, Writer, coverage};
use swathe_format::Want;
use swathe_model::{ChannelKind, PingId, Time};
use swathe_process::bathymetry::Sounding;

use super::rows::place_of;
use super::sensors::Sonar;
use super::{Job, file_name};
use crate::index::Content;
use crate::monitor::counted;
use crate::parallel::in_order;
use crate::survey::{Line, Request, SoundingCounts};
use crate::work::Work;
use crate::{Monitor, Result, findings};

/// What tracks and outlines depend on.
pub(super) const WORK: Work =
    Work::BATHYMETRY.difference(Work::DEPTHS).union(Work::SIDE_SCAN_COVERAGE).union(Work::UNEVEN_SIDES);

/// A pause of more than this many usual intervals between pings is a gap in the coverage.
const GAP: f64 = 10.0;

/// The two ends of what one ping saw, with its middle between them.
type Ends = (PingId, Time, [Point; 3]);
/// What some pings saw, and what became of their soundings.
type Swept = (Vec<Ends>, SoundingCounts);

pub(super) fn write(job: &mut Job<'_>, dialect: Dialect, out: &mut Output) -> Result<()> {
    let mut writer = Writer::new(out, dialect)?;
    for number in 0..job.survey.files.len() {
        let Some(line) = job.line(number, Line::require_positions)? else { continue };
        let (index, name) = (&line.index, file_name(&line));
        let feature = |kind: &str, title: &str, shape| {
            Feature::new(title, shape).with("kind", kind).with("file", &*name).with("line", number + 1)
        };
        let stretches = line.navigation.track.iter().flat_map(|track| track.values.stretches());
        let lines: Vec<Vec<_>> =
            stretches.map(|fixes| fixes.map(|(_, place)| place.degrees()).collect()).collect();
        let moves = lines.iter().any(|points| points.iter().any(|point| *point != points[0]));
        let still = lines.iter().flatten().next().filter(|_| !moves).copied();
        let mut track = feature("track", &name, still.map_or(Shape::Lines(lines), Shape::Point))
            .with("pings", index.pings.len());
        if let Some((start, end)) = index.span() {
            track = track.with("start", start.to_string()).with("end", end.to_string());
        }
        writer.write(track)?;
        job.outcome.warn(line.navigation_warnings());

        if index.content.has(Content::SOUNDINGS) && job.outcome.attempt(line.require_soundings())?.is_some() {
            let (shape, counts) = outline(&line, job.monitor, sounded_ends)?;
            writer
                .write(feature("coverage", &format!("{name} soundings"), shape).with("data", "soundings"))?;
            job.outcome
                .warn(line.sounding_warnings(&counts).into_iter().filter(|warning| warning.matters_to(WORK)));
        }
        if index.content.has(Content::SIDE_SCAN) {
            let (shape, _) = outline(&line, job.monitor, scanned_ends)?;
            writer
                .write(feature("coverage", &format!("{name} side-scan"), shape).with("data", "side-scan"))?;
        }
        let mut unplaced = 0u64;
        for mark in &index.marks {
            match place_of(&line, mark) {
                Some(place) => writer.write(
                    feature("mark", &mark.text, Shape::Point(place.degrees()))
                        .with("time", mark.time.to_string()),
                )?,
                None => unplaced += 1,
            }
        }
        job.outcome
            .warn(line.own((unplaced > 0).then(|| findings::unplaced_marks(counted(unplaced, "mark")))));
        job.monitor.step(index.bytes)?;
    }
    writer.finish()?;
    Ok(())
}

/// The area that the pings of `line` sweep, given a way to find their ends.
fn outline(
    line: &Line,
    monitor: &dyn Monitor,
    ends: fn(&Line, Range<usize>) -> Result<Swept>,
) -> Result<(Shape, SoundingCounts)> {
    let (mut heads, mut total) = (BTreeMap::<_, Vec<_>>::new(), SoundingCounts::default());
    in_order(
        &line.index.parts(),
        |pings| ends(line, pings.clone()),
        |(found, counts)| {
            found.into_iter().for_each(|(id, time, ends)| {
                heads.entry((id.device, id.head)).or_default().push((time, ends))
            });
            total.merge(&counts);
            monitor.step(0)
        },
    )?;
    let mut strips = Vec::new();
    for pings in heads.values() {
        let mut pauses: Vec<_> = pings.windows(2).map(|pair| pair[1].0.since(pair[0].0).abs()).collect();
        pauses.sort_by(f64::total_cmp);
        let longest = pauses.get(pauses.len() * 3 / 4).map_or(0.0, |usual| (usual * GAP).max(1.5));
        let runs = pings.chunk_by(|a, b| b.0.since(a.0).abs() <= longest);
        strips.extend(runs.map(|run| run.iter().map(|ping| ping.1).collect()));
    }
    Ok((coverage(&strips), total))
}

/// The outermost good soundings.
fn sounded_ends(line: &Line, pings: Range<usize>) -> Result<Swept> {
    let mut found = Vec::new();
    let counts = line.soundings(pings, Request::default(), |located| {
        let (georeferenced, across) =
            (&located.georeferenced, |a: &&Sounding, b: &&Sounding| a.across.total_cmp(&b.across));
        let good = || georeferenced.soundings.iter().filter(|sounding| sounding.flags.is_clear());
        let middle = good().min_by(|a, b| a.across.abs().total_cmp(&b.across.abs()));
        if let (Some(port), Some(middle), Some(starboard)) =
            (good().min_by(across), middle, good().max_by(across))
        {
            found.push((
                georeferenced.ping.id,
                georeferenced.ping.time,
                [port, middle, starboard].map(|end| georeferenced.place(end).degrees()),
            ));
        }
        Ok(())
    })?;
    Ok((found, counts))
}

/// Where the longest trace of each side ends on a level seabed.
fn scanned_ends(line: &Line, pings: Range<usize>) -> Result<Swept> {
    let mut found = Vec::new();
    line.index.decode(pings, Want::HEADERS, |data| {
        let Some(ping) =
            data.traces().find(|trace| trace.channel.kind.is_side_scan()).map(|trace| &trace.ping)
        else {
            return Ok(());
        };
        let Some(Sonar { tangent, heading: Some(heading), .. }) = Sonar::at(line, data.index, ping.time)
        else {
            return Ok(());
        };
        let altitude = line.navigation.reading(swathe_model::Quantity::Altitude, ping.time).unwrap_or(0.0);
        let [port, starboard] =
            [(ChannelKind::Port, -1.0), (ChannelKind::Starboard, 1.0)].map(|(side, sign)| {
                let reaches = data.traces().filter(|trace| trace.channel.kind == side).map(|trace| {
                    let height = if trace.ground_range { 0.0 } else { altitude };
                    (trace.last_range().powi(2) - height * height).sqrt()
                });
                let reach = sign * reaches.filter(|reach| *reach < 5e4).fold(0.0, f64::max);
                tangent.place(-reach * heading.sin(), reach * heading.cos()).degrees()
            });
        found.push((ping.id, ping.time, [port, tangent.origin().degrees(), starboard]));
        Ok(())
    })?;
    Ok((found, SoundingCounts::default()))
}
