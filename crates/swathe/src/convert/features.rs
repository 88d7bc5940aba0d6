//! Tracks, outlines of coverage and marks as GeoJSON or KML.

use std::collections::BTreeMap;
use std::ops::Range;

use swathe_export::Output;
use swathe_export::vector::{Dialect, Feature, Shape, Writer, coverage};
use swathe_process::geodesy::Place;

use super::rows::place_of;
use super::{Job, file_name};
use crate::index::Content;
use crate::monitor::counted;
use crate::parallel::in_order;
use crate::survey::{Counts, Line, Sweep};
use crate::work::Work;
use crate::{Monitor, Result, findings};

/// What tracks and outlines depend on.
pub(super) const WORK: Work =
    Work::BATHYMETRY.difference(Work::DEPTHS).union(Work::SIDE_SCAN_COVERAGE).union(Work::UNEVEN_SIDES);

/// A pause of more than this many usual intervals between pings is a gap in the coverage.
const GAP: f64 = 10.0;

pub(super) fn write(job: &mut Job<'_>, dialect: Dialect, out: &mut Output) -> Result<()> {
    let mut writer = Writer::new(out, dialect)?;
    for number in 0..job.survey.files.len() {
        let Some(line) = job.line(number, Line::require_positions)? else { continue };
        let index = &line.index;
        let name = file_name(&line);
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
            let (shape, counts) = outline(&line, job.monitor, Line::sounding_sweeps)?;
            writer
                .write(feature("coverage", &format!("{name} soundings"), shape).with("data", "soundings"))?;
            job.outcome.warn(
                line.sounding_warnings(&counts.soundings)
                    .into_iter()
                    .filter(|warning| warning.matters_to(WORK)),
            );
        }
        if index.content.has(Content::SIDE_SCAN) {
            let (shape, counts) = outline(&line, job.monitor, Line::side_scan_sweeps)?;
            writer
                .write(feature("coverage", &format!("{name} side-scan"), shape).with("data", "side-scan"))?;
            job.outcome.warn(
                line.side_scan_warnings(&counts.side_scan)
                    .into_iter()
                    .filter(|warning| warning.matters_to(WORK)),
            );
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
    sweeps: impl Fn(&Line, Range<usize>) -> Result<(Vec<Sweep>, Counts)> + Sync,
) -> Result<(Shape, Counts)> {
    let mut heads = BTreeMap::<_, Vec<_>>::new();
    let mut total = Counts::default();
    in_order(
        &line.index.parts(),
        |pings| sweeps(line, pings.clone()),
        |(found, counts)| {
            for Sweep { id, time, places } in found {
                heads.entry((id.device, id.head)).or_default().push((time, places.map(Place::degrees)));
            }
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
