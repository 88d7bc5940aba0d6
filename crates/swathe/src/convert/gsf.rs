//! Swaths with their motion and profiles as GSF.

use std::io::{Seek, Write};
use std::ops::Range;

use swathe_export::Output;
use swathe_gsf::writer::{self, Beam, BeamFlag, Extent, Parameters, WaterLevel};
use swathe_model::{Geometry, Installation, Pose, ProfilePoint, Swath, Time, make};
use swathe_process::bathymetry::{Flags, GeoreferencedSwath, Review, Sounding};
use swathe_process::geodesy::Place;
use swathe_process::navigation::Measure;
use swathe_process::vector::{Rotation, Vector};

use super::sensors::{samples, windows};
use super::{Job, file_name, sonar};
use crate::Result;
use crate::index::Content;
use crate::parallel::in_order;
use crate::survey::{Line, Located, Request, SoundingCounts};

/// Beam numbers from this on are not kept as places in the arrays.
const MOST_NUMBERED: usize = 4096;

pub(super) fn write(job: &mut Job<'_>, out: &mut Output) -> Result<()> {
    let monitor = job.monitor;
    let mut extent = Extent::default();
    out.write_all(&extent.header())?;
    let mut files = job.holding(Content::SOUNDINGS)?;
    files.sort_by_key(|&number| job.survey.files[number].overview.span);
    for number in files {
        let Some(line) = job.line(number, Line::require_soundings)? else { continue };
        let index = &line.index;
        let start = index.span().map_or(Time(0), |span| span.0);
        let mut bytes = Vec::new();
        parameters(&line, job.survey.files[number].overview.has_tide).append(start, &mut bytes);
        let origin =
            format!("From {}, with depths below {}", file_name(&line), job.survey.vertical_reference());
        writer::comment(start, &origin, &mut bytes);
        index.marks.iter().for_each(|mark| writer::comment(mark.time, &mark.text, &mut bytes));
        out.write_all(&bytes)?;

        let parts = index.parts();
        let mut starts: Vec<_> = parts.iter().map(|part| index.pings[part.start].time).collect();
        starts.sort_unstable();
        let steps: Vec<_> = parts.into_iter().zip(windows(starts.into_iter())).collect();
        let mut profile = None;
        let mut counts = SoundingCounts::default();
        in_order(
            &steps,
            |(pings, window)| Ok((encode(&line, pings.clone(), window)?, index.weight(pings))),
            |(part, weight)| {
                for Run { points, start, records } in part.runs {
                    if let Some(points) =
                        points.filter(|&points| !is_same_cast(profile.replace(points), Some(points)))
                    {
                        bytes.clear();
                        writer::profile(&sonar::profile(&line, points), start, &mut bytes);
                        out.write_all(&bytes)?;
                    }
                    out.write_all(&records)?;
                }
                extent.merge(&part.extent);
                counts.merge(&part.counts);
                monitor.step(weight)
            },
        )?;
        job.outcome.warn(line.navigation_warnings());
        job.outcome.warn(line.sounding_warnings(&counts));
        job.lost.extend([
            if line.is_gsf() { "comments and history" } else { "ping numbers" },
            "the sonar's settings",
        ]);
        job.lost.extend(index.pings.iter().any(|ping| ping.id.head > 0).then_some("which head made a ping"));
        job.lost.extend(
            index.marks.iter().any(|mark| mark.position.is_some()).then_some("the positions of marks"),
        );
    }
    out.rewind()?;
    Ok(out.write_all(&extent.header())?)
}

fn parameters(line: &Line, has_tide: bool) -> Parameters {
    let mut firsts: Vec<_> = line.index.pings.iter().map(|ping| ping.id.head).zip(0..).collect();
    firsts.sort_unstable();
    firsts.dedup_by_key(|(head, _)| *head);
    let mut heads: Vec<_> = firsts.into_iter().map(|(_, index)| line.installation(index)).collect();
    heads.sort_by(|a, b| a.receiver.offset[1].total_cmp(&b.receiver.offset[1]));
    make!(Parameters {
        reduced: has_tide || line.has_supplied_level(),
        datum: line.datum_name(),
        ray_traced: !line.options().svp.is_empty() || !line.index.profiles.is_empty(),
        submerged: line.is_submerged(),
        heads,
    })
}

/// Two casts can have equal points, and still a time and a place each.
fn is_same_cast(a: Option<&[ProfilePoint]>, b: Option<&[ProfilePoint]>) -> bool {
    a.map(<[_]>::as_ptr) == b.map(<[_]>::as_ptr)
}

/// Records that share a profile.
struct Run<'a> {
    points: Option<&'a [ProfilePoint]>,
    /// The time of the first ping.
    start: Time,
    records: Vec<u8>,
}

/// Some pings, encoded.
#[derive(Default)]
struct Part<'a> {
    runs: Vec<Run<'a>>,
    extent: Extent,
    counts: SoundingCounts,
}

/// The motion within `window`, and then `pings`.
fn encode<'a>(line: &'a Line, pings: Range<usize>, window: &Range<Time>) -> Result<Part<'a>> {
    let mut part = Part::default();
    let mut records = Vec::new();
    let installation = line.installation(pings.start);
    let motion = line.navigation.series(Measure::Roll).map_or(&[][..], |roll| samples(&roll.values, window));
    writer::motion(
        &motion
            .iter()
            .map(|&(time, _)| (time, reference_pose(line, &installation, time)))
            .collect::<Vec<_>>(),
        &mut records,
    );
    part.runs.push(Run { points: None, start: Time(0), records });
    part.counts = line.soundings(pings, Request { swath: true, ..Request::default() }, |located| {
        let Located { index, georeferenced, swath: Some(swath), .. } = located else { return Ok(()) };
        let time = georeferenced.ping.time;
        let points = line.tracer(*index, &georeferenced.ping).map(|tracer| tracer.layers().points());
        if part.runs.last().is_none_or(|run| !is_same_cast(run.points, points)) {
            part.runs.push(Run { points, start: time, records: Vec::new() });
        }
        for sounding in georeferenced.soundings.iter().filter(|sounding| sounding.flags.is_clear()) {
            let [longitude, latitude] = georeferenced.place(sounding).degrees();
            part.extent.add(time, longitude, latitude, sounding.depth);
        }
        let ping = ping(line, &line.installation(*index), georeferenced, swath);
        part.runs.last_mut().map_or(Ok(()), |run| Ok(ping.append(&mut run.records)?))
    })?;
    Ok(part)
}

/// The navigation at `time`, with the heave of the reference point in place of the motion sensor's.
fn reference_pose(line: &Line, installation: &Installation, time: Time) -> Pose {
    let mut pose = line.pose(time);
    if let (Some(_), false, Ok(vessel)) =
        (pose.heave, line.is_submerged(), line.platform(installation).tilt(time))
    {
        pose.heave = Some(installation.water_line.unwrap_or(0.0) - vessel.reference.z);
    }
    pose
}

/// The axes of a ping's distances along and across.
struct Axes {
    /// Their origin north and east of the position that was fixed, m.
    origin: [f64; 2],
    heading: f64,
}

impl Axes {
    /// What gives the distances along and across of a point north and east of the position that was fixed.
    fn measure(&self) -> impl Fn(f64, f64) -> [f64; 2] {
        let (sin, cos) = self.heading.sin_cos();
        let origin = self.origin;
        move |north, east| {
            let [north, east] = [north - origin[0], east - origin[1]];
            [north * cos + east * sin, east * cos - north * sin]
        }
    }
}

fn ping(
    line: &Line,
    installation: &Installation,
    georeferenced: &GeoreferencedSwath,
    swath: &Swath,
) -> writer::Ping {
    let time = swath.ping.time;
    let platform = line.platform(installation);
    let vessel = platform.pose(time).ok();
    // Both from the position that was fixed.
    let (reference, sonar) = match vessel {
        Some(vessel) if swath.geometry != Geometry::Corrected => {
            (vessel.reference, vessel.point(installation.receiver.offset.into()))
        }
        _ if swath.sonar_offset == [0.0; 3] => Default::default(),
        _ => {
            let level = Rotation::new(0.0, 0.0, georeferenced.heading);
            let sonar = level * Vector::from(swath.sonar_offset);
            let lever =
                if line.is_gsf() { sonar } else { level * Vector::from(installation.transmitter.offset) };
            (sonar - lever, sonar)
        }
    };
    // The position and the heading as the file will round them, so that the beams land exactly.
    let degrees = georeferenced.tangent.place(reference.x, reference.y).degrees();
    let [longitude, latitude] = degrees.map(|degrees| (degrees * 1e7).round() / 1e7);
    let place = Place::from_degrees(longitude, latitude);
    let heading = ((georeferenced.heading.to_degrees() * 100.0).round() / 100.0).to_radians();
    // North at that place is turned from north at the position that was fixed, as the meridians converge.
    let convergence =
        (place.longitude - georeferenced.tangent.origin().longitude).sin() * place.latitude.sin();
    let axes = Axes { origin: georeferenced.tangent.offset(place), heading: heading - convergence };

    let mut pose =
        if line.is_gsf() { swath.ping.pose.clone() } else { reference_pose(line, installation, time) };
    let heave = pose.heave.filter(|_| !line.is_submerged());
    pose.position = Some(place.into());
    pose.heading = Some(heading);
    pose.depth = Some(georeferenced.sonar_depth + heave.unwrap_or(0.0));

    let level = georeferenced.water_level;
    let above_ellipsoid = platform.water_level(time).ok();
    let water_level = match line.options().uses_gnss_height() {
        true => WaterLevel::Gnss { level, separation: above_ellipsoid.map(|height| height - level) },
        false => WaterLevel::Tide(level),
    };
    make!(writer::Ping {
        time,
        pose,
        height: above_ellipsoid.zip(vessel).map(|(height, vessel)| height - vessel.reference.z),
        water_level,
        calibrated: swath.ping.settings.calibrated,
        beams: beams(georeferenced, swath, &axes, sonar, line.is_gsf()),
    })
}

fn flag(sounding: &Sounding) -> BeamFlag {
    match sounding.review {
        _ if sounding.flags.has(Flags::REJECTED) => BeamFlag::REJECTED,
        _ if !sounding.flags.is_clear() => BeamFlag::FILTERED,
        Review::Designated => BeamFlag::DESIGNATED,
        _ => BeamFlag::GOOD,
    }
}

/// The soundings of a ping on `axes`, with their directions from `sonar`. Where the file's beam numbers allow,
/// each has the place of its number, and further detections follow. Those that come `from_gsf` keep the reasons
/// in their flags.
fn beams(
    georeferenced: &GeoreferencedSwath,
    swath: &Swath,
    axes: &Axes,
    sonar: Vector,
    from_gsf: bool,
) -> Vec<Beam> {
    let measure = axes.measure();
    let sonar = measure(sonar.x, sonar.y);
    let mut all: Vec<_> = (georeferenced.soundings.iter())
        .map(|sounding| {
            let detection = &swath.detections[sounding.detection as usize];
            let [along, across] = measure(sounding.north.into(), sounding.east.into());
            let [forward, starboard] = [along - sonar[0], across - sonar[1]];
            let sine = f64::from(sounding.launch.min(1.0));
            let down = match sounding.launch {
                launch if launch > 0.0 => (forward.hypot(starboard) * (1.0 - sine * sine).sqrt() / sine)
                    .copysign(sounding.below.into()),
                _ => sounding.below.into(),
            };
            let flag = flag(sounding);
            let beam = make!(Beam {
                flag: if from_gsf { flag.refined_by(BeamFlag(detection.quality as u8)) } else { flag },
                along,
                across,
                depth: sounding.depth,
                travel_time: detection.travel_time.into(),
                direction: [forward, starboard, down],
                intensity: detection.intensity,
                vertical_uncertainty: sounding.vertical_uncertainty,
                horizontal_uncertainty: sounding.horizontal_uncertainty,
            });
            (detection.priority > 0, sounding.beam as usize, beam)
        })
        .collect();
    all.sort_by_key(|&(further, number, _)| (further, number));
    let firsts = &all[..all.partition_point(|beam| !beam.0)];
    let ends = firsts.first().zip(firsts.last());
    let numbered = firsts.is_sorted_by(|a, b| a.1 < b.1)
        && ends.is_some_and(|(port, starboard)| {
            starboard.1 < MOST_NUMBERED && port.2.across <= starboard.2.across
        });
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
