//! Swaths with their motion and profiles as GSF.

use std::io::{Seek, Write};
use std::ops::Range;

use swathe_export::Output;
use swathe_export::gsf::{self, Beam, Flag, Summary};
use swathe_model::{Detection, ProfilePoint, Time, make};
use swathe_process::bathymetry::GeoreferencedSwath;
use swathe_process::geodesy::Place;
use swathe_process::navigation::Measure;

use super::sensors::{samples, windows};
use super::{Job, file_name, sonar};
use crate::Result;
use crate::index::Content;
use crate::parallel::in_order;
use crate::survey::{Line, Request, SoundingCounts};

pub(super) fn write(job: &mut Job<'_>, out: &mut Output) -> Result<()> {
    let (mut summary, monitor) = (Summary::default(), job.monitor);
    out.write_all(&summary.header())?;
    let mut files = job.holding(Content::SOUNDINGS)?;
    files.sort_by_key(|&number| job.survey.files[number].overview.span);
    for number in files {
        let Some(line) = job.line(number, Line::require_soundings)? else { continue };
        let (index, mut bytes, mut counts) = (&line.index, Vec::new(), SoundingCounts::default());
        let start = index.span().map_or(Time(0), |span| span.0);
        let options = line.options();
        let tide = options.tide.is_some()
            || options.uses_gnss_height()
            || job.survey.files[number].overview.has_tide;
        gsf::parameters(start, tide, !options.svp.is_empty() || !index.profiles.is_empty(), &mut bytes);
        let origin =
            format!("From {}, with depths below {}", file_name(&line), job.survey.vertical_reference());
        gsf::comment(start, &origin, &mut bytes);
        index.marks.iter().for_each(|mark| gsf::comment(mark.time, &mark.text, &mut bytes));
        out.write_all(&bytes)?;

        let parts = index.parts();
        let mut starts: Vec<_> = parts.iter().map(|part| index.pings[part.start].time).collect();
        starts.sort_unstable();
        let steps: Vec<_> = parts.into_iter().zip(windows(starts.into_iter())).collect();
        let mut profile = None;
        in_order(
            &steps,
            |(pings, window)| Ok((encode(&line, pings.clone(), window)?, index.weight(pings))),
            |(part, weight)| {
                for (points, time, pings) in part.runs {
                    if let Some(points) = points.filter(|&points| profile.replace(points) != Some(points)) {
                        bytes.clear();
                        gsf::profile(&sonar::profile(&line, points), time, &mut bytes);
                        out.write_all(&bytes)?;
                    }
                    out.write_all(&pings)?;
                }
                summary.merge(&part.summary);
                counts.merge(&part.counts);
                monitor.step(weight)
            },
        )?;
        job.outcome.warn(line.navigation_warnings());
        job.outcome.warn(line.sounding_warnings(&counts));
        job.lost.extend([
            "ping numbers",
            "the sonar's settings",
            "lever arms and mounting angles, which are applied",
        ]);
        job.lost.extend(index.pings.iter().any(|ping| ping.id.head > 0).then_some("which head made a ping"));
        job.lost.extend(
            index.marks.iter().any(|mark| mark.position.is_some()).then_some("the positions of marks"),
        );
    }
    out.rewind()?;
    Ok(out.write_all(&summary.header())?)
}

/// A profile, the time from which it is used, and the records that share it.
type Run<'a> = (Option<&'a [ProfilePoint]>, Time, Vec<u8>);

/// Some pings, encoded.
#[derive(Default)]
struct Part<'a> {
    runs: Vec<Run<'a>>,
    summary: Summary,
    counts: SoundingCounts,
}

/// The motion within `window`, and then `pings`.
fn encode<'a>(line: &'a Line, pings: Range<usize>, window: &Range<Time>) -> Result<Part<'a>> {
    let (mut part, mut bytes) = (Part::default(), Vec::new());
    let motion = line.navigation.series(Measure::Roll).map_or(&[][..], |roll| samples(&roll.values, window));
    gsf::attitude(&motion.iter().map(|&(time, _)| (time, line.pose(time))).collect::<Vec<_>>(), &mut bytes);
    part.runs.push((None, Time(0), bytes));
    part.counts = line.soundings(pings, Request { swath: true, ..Request::default() }, |located| {
        let (georeferenced, time) = (&located.georeferenced, located.georeferenced.ping.time);
        let points = line.tracer(located.index, &georeferenced.ping).map(|tracer| tracer.layers().points());
        if part.runs.last().is_none_or(|run| run.0 != points) {
            part.runs.push((points, time, Vec::new()));
        }
        for sounding in georeferenced.soundings.iter().filter(|sounding| sounding.flags.is_clear()) {
            let [longitude, latitude] = georeferenced.place(sounding).degrees();
            part.summary.add(time, longitude, latitude, sounding.depth);
        }
        let mut pose = line.pose(time);
        // The position and the heading as the file will round them, so that the beams land exactly.
        let [longitude, latitude] =
            georeferenced.tangent.origin().degrees().map(|degrees| (degrees * 1e7).round() / 1e7);
        let place = Place::from_degrees(longitude, latitude);
        let heading = ((georeferenced.heading.to_degrees() * 100.0).round() / 100.0).to_radians();
        let heave = if line.is_submerged() { 0.0 } else { pose.heave.unwrap_or(0.0) };
        (pose.position, pose.heading, pose.depth) =
            (Some(place.into()), Some(heading), Some(georeferenced.sonar_depth + heave));
        let detections = located.swath.as_ref().map_or(&[][..], |swath| &swath.detections);
        let sonar = {
            let installation = line.installation(located.index);
            let pose = line.platform(&installation).pose(time).ok();
            let sonar = pose.map(|pose| pose.point(installation.receiver.offset.into()));
            sonar.map_or(place, |sonar| georeferenced.tangent.place(sonar.x, sonar.y))
        };
        let beams = beams(georeferenced, detections, [place, sonar], heading);
        let ping = make!(gsf::Ping { time, pose, tide: Some(georeferenced.water_level), beams });
        part.runs.last_mut().map_or(Ok(()), |run| Ok(gsf::ping(&ping, &mut run.2)?))
    })?;
    Ok(part)
}

/// The soundings of a ping, counted from `origin`, with their directions from `sonar`. Where the
/// file's beam numbers allow, each has the place of its number, and further detections follow.
fn beams(
    georeferenced: &GeoreferencedSwath,
    detections: &[Detection],
    [origin, sonar]: [Place; 2],
    heading: f64,
) -> Vec<Beam> {
    let (sin, cos) = heading.sin_cos();
    let turned = |north: f64, east: f64| [north * cos + east * sin, east * cos - north * sin];
    let [origin, sonar] = [origin, sonar].map(|place| georeferenced.tangent.offset(place));
    let sonar = turned(sonar[0] - origin[0], sonar[1] - origin[1]);
    let mut all: Vec<_> = (georeferenced.soundings.iter())
        .map(|sounding| {
            let detection = &detections[sounding.detection as usize];
            let [along, across] =
                turned(f64::from(sounding.north) - origin[0], f64::from(sounding.east) - origin[1]);
            let (forward, starboard) = (along - sonar[0], across - sonar[1]);
            let sine = f64::from(sounding.launch.min(1.0));
            let down = match sounding.launch {
                launch if launch > 0.0 => (forward.hypot(starboard) * (1.0 - sine * sine).sqrt() / sine)
                    .copysign(sounding.below.into()),
                _ => sounding.below.into(),
            };
            let beam = make!(Beam {
                flag: if sounding.flags.is_clear() { Flag::Good } else { Flag::Filtered },
                along,
                across,
                depth: sounding.depth,
                travel_time: detection.travel_time.into(),
                direction: [forward, starboard, down],
                intensity: detection.intensity,
            });
            (detection.priority > 0, sounding.beam as usize, beam)
        })
        .collect();
    all.sort_by_key(|&(further, number, _)| (further, number));
    let firsts = &all[..all.partition_point(|beam| !beam.0)];
    let ends = firsts.first().zip(firsts.last());
    let numbered = firsts.is_sorted_by(|a, b| a.1 < b.1)
        && ends.is_some_and(|(port, starboard)| starboard.1 < 4096 && port.2.across <= starboard.2.across);
    if !numbered {
        all.sort_by(|a, b| a.2.across.total_cmp(&b.2.across));
    }
    let mut beams = Vec::with_capacity(all.len());
    for (further, number, beam) in all {
        if numbered && !further {
            beams.resize(number, Beam::default());
        }
        beams.push(beam);
    }
    beams
}
