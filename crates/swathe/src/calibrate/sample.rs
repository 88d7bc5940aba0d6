//! The detections that a patch test works on, kept so that they can be located again and again.

use std::collections::{BTreeMap, BTreeSet};

use swathe_aux::Vessel;
use swathe_model::{Installation, Mount, Swath};
use swathe_process::bathymetry::Locator;
use swathe_process::calibration::{
    Adjustment, Layout, Overlaps, Pass, Point, Site, Strip, StripId, Thinner, Unknown, linearise,
};
use swathe_process::geodesy::{Tangent, wrap};
use swathe_process::statistics::median;

use crate::index::Content;
use crate::monitor::Unmetered;
use crate::parallel::{each_file, in_order};
use crate::survey::{Line, Located, Request, SoundingCounts, Survey};
use crate::{Error, Monitor, Outcome, Result};

/// Pings of each line from which the usual altitude is taken.
const PINGS_FOR_ALTITUDE: usize = 32;
/// Lines that state angles further apart than this for one head are not of one installation, rad.
const LARGEST_CHANGE_OF_MOUNTING: f64 = 10f64.to_radians();

/// A swath with only the detections that are used.
struct KeptSwath {
    /// The place of its ping in the line's index.
    index: usize,
    strip: StripId,
    swath: Swath,
}

struct KeptLine {
    /// Its place in the survey.
    file: usize,
    passes: Vec<Pass>,
    swaths: Vec<KeptSwath>,
    /// The installation of each head, at its first swath.
    installations: BTreeMap<u32, Installation>,
    vessel: Vessel,
}

/// A sonar head.
pub(super) struct Head {
    /// As in a ping.
    pub number: u32,
    /// What adjustments are added to. It is the first line's, since an operator may have entered new angles
    /// between lines, and the vessel file will replace them all.
    pub installation: Installation,
}

pub(super) struct Sample<'a> {
    pub layout: Layout,
    /// In the order of the layout.
    pub heads: Vec<Head>,
    /// The place in the survey of the file of each of the layout's passes.
    pub files: Vec<usize>,
    pub origin: Tangent,
    /// What the vessel file of its lines states.
    pub vessel: Vessel,
    survey: &'a Survey,
    /// In the order of the layout.
    strips: Vec<StripId>,
    lines: Vec<KeptLine>,
}

/// Gives `visit` every swath of a line in order.
fn each_swath(
    line: &Line,
    request: Request,
    monitor: &dyn Monitor,
    mut visit: impl FnMut(&Located),
) -> Result<()> {
    for part in line.index.parts() {
        line.soundings(part.clone(), request, |located| {
            if located.georeferenced.ping.id.head < Vessel::MOST_HEADS {
                visit(located);
            }
            Ok(())
        })?;
        monitor.step(line.index.weight(&part))?;
    }
    Ok(())
}

/// The usual height of a line's sonar above the seabed, m. The pings that it looks at are added to `counts`.
fn altitude(line: &Line, counts: &mut SoundingCounts) -> Result<Option<f64>> {
    line.require_soundings()?;
    let mut altitudes = Vec::new();
    for pings in line.index.sample(PINGS_FOR_ALTITUDE, Content::SOUNDINGS) {
        let own = line.soundings(pings, Request::default(), |located| {
            let accepted =
                located.georeferenced.soundings.iter().filter(|sounding| sounding.flags.is_clear());
            altitudes.extend(median(accepted.map(|sounding| sounding.below.into())));
            Ok(())
        })?;
        counts.merge(&own);
    }
    if counts.worked_out == 0 && counts.corrected + counts.sonars_own > 0 {
        let cause = "its soundings are finished, so no mounting angle can move them: calibrate the raw files";
        return Err(Error::unusable(&line.index.input, cause));
    }
    Ok(median(altitudes).filter(|altitude| *altitude > 0.0))
}

fn keep(
    line: &Line,
    file: usize,
    mut thinner: Thinner,
    chosen: &BTreeSet<(StripId, Site)>,
    monitor: &dyn Monitor,
) -> Result<KeptLine> {
    let mut swaths = Vec::new();
    let mut installations = BTreeMap::new();
    each_swath(line, Request { swath: true, ..Request::default() }, monitor, |located| {
        let (strip, kept) = thinner.thin(&located.georeferenced);
        installations.entry(strip.head).or_insert_with(|| line.installation(located.index));
        let Some(whole) = &located.swath else { return };
        let runs =
            kept.chunk_by(|a, b| a.site == b.site).filter(|run| chosen.contains(&(strip, run[0].site)));
        let detections: Vec<_> =
            runs.flatten().map(|kept| whole.detections[kept.detection as usize].clone()).collect();
        if !detections.is_empty() {
            let mut swath = whole.clone();
            swath.detections = detections;
            swaths.push(KeptSwath { index: located.index, strip, swath });
        }
    })?;
    Ok(KeptLine { file, passes: thinner.passes, swaths, installations, vessel: line.vessel().clone() })
}

fn angles(mount: &Mount) -> [f64; 3] {
    [mount.roll, mount.pitch, mount.yaw]
}

impl<'a> Sample<'a> {
    /// Reads the survey twice: to find the overlaps, and to keep what lies in the best of them. It is `None` if
    /// no line has soundings that can be placed.
    pub fn gather(survey: &'a Survey, outcome: &mut Outcome, monitor: &dyn Monitor) -> Result<Option<Self>> {
        let line = |file| survey.line(file, &Unmetered(monitor));
        let all_sizes = survey.sizes();
        let has_soundings = |file: usize| survey.files[file].overview.content.has(Content::SOUNDINGS);
        let looked = each_file(&all_sizes, |file| {
            if !has_soundings(file) {
                return Ok((None, Vec::new()));
            }
            let line = line(file)?;
            let mut counts = SoundingCounts::default();
            let altitude = altitude(&line, &mut counts)?;
            let warnings = line.sounding_warnings(&counts);
            Ok((altitude, [line.reading_warnings(), line.navigation_warnings(), warnings].concat()))
        });
        let mut files = Vec::new();
        let mut altitudes = Vec::new();
        for (file, looked) in looked.into_iter().enumerate() {
            if let Some((Some(altitude), warnings)) = outcome.attempt(looked)? {
                outcome.warn(warnings);
                files.push(file);
                altitudes.push(altitude);
            }
        }
        let Some((altitude, centre)) = median(altitudes).zip(survey.centre()) else { return Ok(None) };
        let origin = Tangent::new(centre);
        let thinner = |file| Thinner::new(file, origin, altitude);

        monitor.begin("Overlaps", files.iter().map(|&file| all_sizes[file]).sum());
        let pings = files.iter().map(|&file| survey.files[file].overview.summary.pings).sum();
        let mut overlaps = Overlaps::new(pings);
        let find = |&file: &usize| {
            let mut own = Overlaps::new(pings);
            let mut thinner = thinner(file);
            each_swath(&*line(file)?, Request::default(), monitor, |located| {
                let (strip, kept) = thinner.thin(&located.georeferenced);
                own.add(strip, kept);
            })?;
            Ok(own)
        };
        in_order(&files, find, |own| {
            overlaps.merge(own);
            Ok(())
        })?;
        let chosen = overlaps.choose(altitude);

        // With no overlap, the first line still tells which heads there are.
        let first = files[0];
        files.retain(|&file| {
            chosen.iter().any(|(strip, _)| strip.line == file) || chosen.is_empty() && file == first
        });
        let sizes: Vec<_> = files.iter().map(|&file| all_sizes[file]).collect();
        monitor.begin("Sampling", sizes.iter().sum());
        let lines = each_file(&sizes, |place| {
            let file = files[place];
            keep(&*line(file)?, file, thinner(file), &chosen, monitor)
        });
        Self::new(survey, origin, altitude, lines.into_iter().collect::<Result<_>>()?).map(Some)
    }

    fn new(survey: &'a Survey, origin: Tangent, altitude: f64, lines: Vec<KeptLine>) -> Result<Self> {
        let vessel = lines.first().map(|line| line.vessel.clone()).unwrap_or_default();
        if let Some(other) = lines.iter().find(|line| line.vessel != vessel) {
            let cause = "the project gives it another vessel file than the lines before it: calibrate each vessel apart";
            return Err(Error::unusable(&survey.files[other.file].input, cause));
        }
        let mut installations = BTreeMap::<u32, Installation>::new();
        for line in &lines {
            for (&head, own) in &line.installations {
                let first = installations.entry(head).or_insert_with(|| own.clone());
                let pairs = [(&first.transmitter, &own.transmitter), (&first.receiver, &own.receiver)];
                let mut changes = pairs.into_iter().flat_map(|(a, b)| angles(a).into_iter().zip(angles(b)));
                if changes.any(|(a, b)| wrap(a - b).abs() > LARGEST_CHANGE_OF_MOUNTING) {
                    let cause = "its sonar is mounted at quite other angles than in the lines before it: calibrate \
                                 each installation apart, or state the angles with --vessel";
                    return Err(Error::unusable(&survey.files[line.file].input, cause));
                }
            }
        }
        let heads: Vec<_> =
            installations.into_iter().map(|(number, installation)| Head { number, installation }).collect();
        let mut layout = Layout { passes: Vec::new(), strips: Vec::new(), heads: heads.len(), altitude };
        let mut files = Vec::new();
        let mut strips: Vec<StripId> = Vec::new();
        for line in &lines {
            for strip in line.swaths.iter().map(|kept| kept.strip).collect::<BTreeSet<_>>() {
                if strips.last().is_none_or(|last| (last.line, last.pass) != (strip.line, strip.pass)) {
                    layout.passes.push(line.passes[strip.pass]);
                    files.push(line.file);
                }
                let head = heads.partition_point(|head| head.number < strip.head);
                layout.strips.push(Strip { pass: layout.passes.len() - 1, head });
                strips.push(strip);
            }
        }
        Ok(Self { layout, heads, files, origin, vessel, survey, strips, lines })
    }

    /// The points of all its detections, with an adjustment for each head.
    pub fn locate(&self, adjustments: &[Adjustment], monitor: &dyn Monitor) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        let locate = |kept: &KeptLine| self.locate_line(kept, adjustments, monitor);
        in_order(&self.lines, locate, |mut own| {
            points.append(&mut own);
            monitor.step(0)
        })?;
        Ok(points)
    }

    fn locate_line(
        &self,
        kept: &KeptLine,
        adjustments: &[Adjustment],
        monitor: &dyn Monitor,
    ) -> Result<Vec<Point>> {
        let line = self.survey.line(kept.file, &Unmetered(monitor))?;
        let mut locator = Locator::default();
        let mut points = Vec::new();
        for KeptSwath { index, strip, swath } in &kept.swaths {
            let strip = self.strips.partition_point(|other| other < strip);
            let head = self.layout.strips[strip].head;
            let base = &self.heads[head].installation;
            let mut installation = line.installation(*index);
            for (mount, base) in [
                (&mut installation.transmitter, &base.transmitter),
                (&mut installation.receiver, &base.receiver),
            ] {
                [mount.roll, mount.pitch, mount.yaw] = angles(base);
            }
            installation.position_latency = self.heads[0].installation.position_latency;
            let locate = |mut adjustment: Adjustment| {
                // The vessel file's latency is that of the antenna, and is not applied to post-processed navigation.
                if line.options().nav.is_some() {
                    adjustment.0[Unknown::Latency as usize] = 0.0;
                }
                let adjusted = adjustment.applied_to(&installation);
                line.locate(&mut locator, *index, swath, &adjusted, &mut SoundingCounts::default()).ok()
            };
            linearise(&self.origin, strip, adjustments[head], locate, &mut points);
        }
        Ok(points)
    }
}
