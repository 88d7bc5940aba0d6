//! Pings as swaths of finished soundings. Their angles are not traced again, since writers disagree on what those mean.

use swathe_format::Batch;
use swathe_model::{
    Anchor, Detection, Edit, Fix, Geometry, Origin, Ping, PingId, Pose, Quantity, Reading, Severity,
    StatedUncertainty, Swath, VerticalDatum, make,
};
use swathe_wire::DecodeError;

use super::parameters::Parameters;
use super::scales::{Scales, Unreadable};
use crate::packet::ALIGNMENT;
use crate::records::{BeamArray, SingleBeamPing, SubrecordKind, SwathPing, beam_flags, ping_flags, units};
use crate::writer::NO_INTENSITY;

const PINGS: Origin = Origin::ping_headers(Anchor::Reference);
/// Tells the pings of single-beam records from those of swaths, which are counted apart.
const SINGLE_BEAM_DEVICE: u32 = 1;

/// What has been added to the depths of a ping, m.
struct Correctors {
    /// For the level of the water, from a tide or from GNSS heights.
    level: Option<f64>,
    /// For the draft, or the depth of a vehicle.
    depth: Option<f64>,
}

/// How far forward and to starboard a point on the vessel is when that rolls and pitches.
fn levelled([forward, starboard, down]: [f64; 3], pose: &Pose) -> [f64; 2] {
    let (sin_roll, cos_roll) = pose.roll.unwrap_or(0.0).sin_cos();
    let (sin_pitch, cos_pitch) = pose.pitch.unwrap_or(0.0).sin_cos();
    let rolled_down = starboard * sin_roll + down * cos_roll;
    [forward * cos_pitch + rolled_down * sin_pitch, starboard * cos_roll - down * sin_roll]
}

/// A swath with no detections yet.
fn empty_swath(mut ping: Ping, correctors: &Correctors, parameters: &Parameters) -> Swath {
    ping.pose.anchor = Anchor::Reference;
    let water_level = -correctors.level.unwrap_or(0.0);
    let datum = (parameters.tide_applied || water_level != 0.0)
        .then(|| make!(VerticalDatum { name: parameters.datum.clone(), water_level }));
    // Writers put the whole draft, its change with speed or the reference point's depth into the corrector.
    // Only the first comes near the draft that the parameters state.
    let stated = parameters.draft.unwrap_or(0.0).max(0.0);
    let draft = correctors.depth.filter(|&corrector| corrector > stated / 2.0).unwrap_or(stated);
    let [forward, starboard] = levelled(parameters.transducer.unwrap_or_default(), &ping.pose);
    let sonar_offset = [forward, starboard, draft - ping.pose.heave.unwrap_or(0.0) - water_level];
    make!(Swath {
        ping,
        geometry: Geometry::Corrected,
        sonar_offset,
        below_water_line: datum.is_none(),
        datum
    })
}

/// Adds the tide that a swath was reduced by.
fn push_tide(swath: &Swath, out: &mut Batch) {
    if let Some(datum) = &swath.datum {
        out.push(Reading::new(swath.ping.time, PINGS, Quantity::Tide, datum.water_level));
    }
}

pub(super) fn single_beam(
    record: &SingleBeamPing<'_>,
    number: u32,
    parameters: &Parameters,
    out: &mut Batch,
) {
    let mut pose = record.tilt.pose(record.heading);
    pose.position = record.position.position();
    let id = make!(PingId { number, device: SINGLE_BEAM_DEVICE });
    let correctors = Correctors {
        level: units::CORRECTOR.read(record.tide_corrector),
        depth: units::CORRECTOR.read(record.depth_corrector),
    };
    let mut swath = empty_swath(make!(Ping { id, time: record.time.time(), pose }), &correctors, parameters);
    swath.sonar_offset[..2].fill(0.0);
    if let Some(depth) =
        units::CENTIMETRES.read(record.depth).filter(|&depth| depth != 0.0 && out.want.soundings)
    {
        swath.detections.push(make!(Detection { offset: [0.0, 0.0, depth as f32] }));
    }
    push_tide(&swath, out);
    out.push(swath);
}

/// The arrays of a ping that feed the model.
struct Arrays<'a> {
    depth: Option<BeamArray<'a>>,
    across: Option<BeamArray<'a>>,
    along: Option<BeamArray<'a>>,
    flags: Option<BeamArray<'a>>,
    travel_time: Option<BeamArray<'a>>,
    calibrated: Option<BeamArray<'a>>,
    relative: Option<BeamArray<'a>>,
    vertical_error: Option<BeamArray<'a>>,
    horizontal_error: Option<BeamArray<'a>>,
}

impl<'a> Arrays<'a> {
    fn new(record: &'a SwathPing<'_>, scales: &Scales) -> Result<Self, Unreadable> {
        let needed = |kind| {
            record.subrecords.find(kind).map(|part| scales.array(part, record.beams.0.into())).transpose()
        };
        let optional = |kind| needed(kind).ok().flatten().filter(|array| !array.is_blank());
        Ok(Self {
            depth: needed(SubrecordKind::DEPTH)?,
            across: needed(SubrecordKind::ACROSS)?,
            along: needed(SubrecordKind::ALONG)?,
            flags: needed(SubrecordKind::BEAM_FLAGS)?,
            travel_time: optional(SubrecordKind::TRAVEL_TIME),
            calibrated: optional(SubrecordKind::CALIBRATED_AMPLITUDE),
            relative: optional(SubrecordKind::RELATIVE_AMPLITUDE),
            vertical_error: optional(SubrecordKind::VERTICAL_ERROR),
            horizontal_error: optional(SubrecordKind::HORIZONTAL_ERROR),
        })
    }

    /// The sounding of a beam, unless it detected nothing.
    #[inline]
    fn detection(&self, beam: usize) -> Option<Detection> {
        let value = |array: Option<BeamArray<'_>>| array.map_or(0.0, |array| array.get(beam) as f32);
        let flag = value(self.flags) as u8;
        let offset = [self.along, self.across, self.depth].map(value);
        if flag == beam_flags::IGNORE || offset == [0.0; 3] {
            return None;
        }
        let intensity = self.calibrated.or(self.relative).map(|array| array.get(beam));
        Some(make!(Detection {
            beam: beam as u32,
            travel_time: value(self.travel_time),
            offset,
            intensity: intensity.filter(|&level| level > NO_INTENSITY).map(|level| level as f32),
            quality: flag.into(),
            rejected: flag & beam_flags::IGNORE != 0,
            edit: beam_flags::edit(flag),
        }))
    }

    fn uncertainty(&self, beam: usize) -> StatedUncertainty {
        let stated =
            |array: Option<BeamArray<'_>>| Some(array?.get(beam) as f32).filter(|&metres| metres > 0.0);
        make!(StatedUncertainty {
            vertical: stated(self.vertical_error),
            horizontal: stated(self.horizontal_error)
        })
    }
}

/// Fails if bytes are left where an array, and so perhaps the flags, should be. Some writers misstate the length of
/// the sensor's subrecord, which comes behind the arrays and is not needed.
fn require_arrays(record: &SwathPing<'_>) -> Result<(), DecodeError> {
    let kinds = record.subrecords.0.iter().map(|part| part.kind);
    let next = record.tail.first().map(|&byte| SubrecordKind(byte));
    let past_arrays = kinds.chain(next).any(SubrecordKind::is_sensor)
        && record.subrecords.find(SubrecordKind::DEPTH).is_some();
    if record.tail.len() <= ALIGNMENT || past_arrays {
        return Ok(());
    }
    let end = record.subrecords.0.last().map_or(0, |last| last.offset + last.bytes.len());
    let found = format!("{} bytes that are none", record.tail.len());
    Err(DecodeError::new(end, "a subrecord", found).within("SwathPing", "subrecords"))
}

fn pose(record: &SwathPing<'_>) -> Pose {
    let mut pose = record.tilt.pose(record.heading);
    pose.position = record.position.position();
    // Writers that know neither leave both at zero.
    if record.course.0 != 0 || record.speed.0 != 0 {
        pose.course = units::BEARING.read(record.course);
        pose.speed = units::SPEED.read(record.speed);
    }
    pose
}

pub(super) fn swath(
    record: &SwathPing<'_>,
    number: u32,
    parameters: &Parameters,
    scales: &Scales,
    out: &mut Batch,
) -> Result<(), DecodeError> {
    require_arrays(record)?;
    let by_gnss = record.vertical.as_ref().filter(|_| record.flags.0 & ping_flags::GNSS_CONTROL != 0);
    let level = match by_gnss {
        Some(vertical) => units::HEIGHT.read(vertical.gnss_tide_corrector),
        None => units::CORRECTOR.read(record.tide_corrector),
    };
    let correctors = Correctors { level, depth: units::CORRECTOR.read(record.depth_corrector) };
    let ping = make!(Ping { id: make!(PingId { number }), time: record.time.time(), pose: pose(record) });
    let mut swath = empty_swath(ping, &correctors, parameters);

    match Arrays::new(record, scales) {
        Err(Unreadable::Malformed(error)) => return Err(error),
        Err(Unreadable::Compressed) => out.notice(
            Severity::Skipped,
            "pings with compressed arrays give no soundings; export the file again without compression",
        ),
        Err(Unreadable::Unscaled) => {
            out.notice(Severity::Skipped, "pings that come before any scale factors give no soundings");
        }
        Ok(arrays) if arrays.depth.is_none() || arrays.across.is_none() && record.beams.0 > 1 => {
            if record.beams.0 > 0 && record.flags.0 & ping_flags::IGNORE == 0 {
                out.notice(
                    Severity::Skipped,
                    "pings with no depths or no distances across the track give no soundings",
                );
            }
        }
        Ok(arrays) => {
            let trusted = scales.are_trusted(out);
            swath.ping.settings.calibrated = arrays.calibrated.is_some();
            if out.want.soundings {
                swath.detections = out.detections();
                fill(&mut swath, record, &arrays, trusted);
            }
        }
    }

    // A height gives the level of the water only with the depth of the point that it describes.
    let height = record.vertical.as_ref().and_then(|vertical| units::HEIGHT.read(vertical.height));
    let height = height.filter(|&height| height != 0.0 && parameters.water_line().is_some());
    if let (Some(position), Some(_)) = (swath.ping.pose.position, height) {
        let mut fix = Fix::new(swath.ping.time, PINGS, position);
        fix.height = height;
        out.push(fix);
    }
    if by_gnss.is_none() {
        push_tide(&swath, out);
    }
    out.push(swath);
    Ok(())
}

/// Gives `swath` its detections, and the uncertainties that are stated for them.
fn fill(swath: &mut Swath, record: &SwathPing<'_>, arrays: &Arrays<'_>, trusted: bool) {
    swath.detections.extend((0..record.beams.0).filter_map(|beam| arrays.detection(beam.into())));
    let ignored = record.flags.0 & ping_flags::IGNORE != 0;
    if ignored || !trusted {
        for detection in &mut swath.detections {
            detection.rejected = true;
            detection.edit = if ignored { Edit::Rejected } else { Edit::None };
        }
    }
    if arrays.vertical_error.or(arrays.horizontal_error).is_some() {
        let beams = swath.detections.iter().map(|detection| detection.beam as usize);
        swath.uncertainties = beams.map(|beam| arrays.uncertainty(beam)).collect();
    }
}
