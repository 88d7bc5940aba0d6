//! Soundings, the seabed image and the water column.

use swathe_format::Batch;
use swathe_format::stored::can_be_traced;
use swathe_model::{
    Anchor, BeamSeries, BeamSpan, Detection, Fix, Geometry, Item, Ping, PingId, Position, Scale, Sector,
    Severity, Solution, Swath, make, sound_speed,
};

use super::installation::{Head, Setup};
use super::sensors::{PING_POSITIONS, height};
use super::{finite, instant, positive};
use crate::records::{DetectionMethod, DetectionType, Fan, Header, Sounding, Soundings, WaterColumn};

fn ping(header: &Header, fan: &Fan<'_>) -> Ping {
    let id = make!(PingId {
        head: fan.receiver.into(),
        device: header.model.into(),
        number: fan.ping_counter.into(),
        swath: fan.swath,
    });
    make!(Ping { id, time: instant(header.seconds, header.nanoseconds) })
}

fn sounding_ping(header: &Header, record: &Soundings<'_>) -> Ping {
    let info = &record.ping;
    let middle = record.sectors.get(record.sectors.len() / 2);
    let mut ping = ping(header, &record.fan);
    ping.sound_speed = sound_speed(info.sound_speed);
    ping.pose.anchor = Anchor::Reference;
    ping.pose.position = Position::from_degrees(info.longitude, info.latitude);
    ping.pose.heading = finite(info.heading).map(f64::to_radians);
    let settings = &mut ping.settings;
    settings.frequency = middle.as_ref().and_then(|sector| positive(sector.frequency));
    settings.pulse_length = middle.as_ref().and_then(|sector| positive(sector.pulse_length));
    settings.sample_rate = positive(record.receiver.image_sample_rate);
    settings.transmit_width = positive(info.transmit_width.to_radians());
    settings.receive_width = positive(info.receive_width.to_radians());
    settings.calibrated = true;
    ping
}

/// Adds the position, the swath and the snippets of one fan.
pub(super) fn soundings(
    header: &Header,
    record: &Soundings<'_>,
    setup: Option<&Setup>,
    prefer_stored: bool,
    out: &mut Batch,
) {
    let ping = sounding_ping(header, record);
    if let Some(position) = ping.pose.position {
        let mut fix = Fix::new(ping.time, PING_POSITIONS, position);
        fix.height = height(record.ping.height);
        out.push(fix);
    }
    let head = setup.and_then(|setup| setup.head(record.fan.receiver));
    let transducer_depth = finite(record.ping.transducer_depth).unwrap_or(0.0);
    let traced = !prefer_stored && can_be_traced(head.map(|head| head.mounting), transducer_depth, out);
    let mut swath = make!(Swath { ping: ping.clone() });
    match head.filter(|_| traced) {
        Some(head) => {
            swath.sectors = sectors(record, head);
            swath.receiver_offset = head.receiver;
            swath.solution = Some(make!(Solution { water_level: Some(0.0) }));
        }
        None => {
            let [forward, starboard, _] = head.map_or([0.0; 3], |head| head.transmitter);
            swath.geometry = Geometry::Corrected;
            swath.below_water_line = true;
            swath.sonar_offset = [forward, starboard, transducer_depth];
        }
    }
    if out.want.soundings {
        swath.detections = out.detections();
        add_detections(record, &mut swath);
    }
    out.push(swath);
    if let Some(sample_rate) = ping.settings.sample_rate.filter(|_| !record.image.is_empty()) {
        snippets(record, ping, sample_rate, out);
    }
}

fn sectors(record: &Soundings<'_>, head: &Head) -> Vec<Sector> {
    let sectors = record.sectors.iter().take(usize::from(u8::MAX) + 1).map(|sector| {
        make!(Sector {
            delay: finite(sector.delay).unwrap_or(f64::INFINITY),
            offset: head.sub_arrays.get(usize::from(sector.sub_array)).copied().unwrap_or_default(),
        })
    });
    sectors.collect()
}

/// A beam that found nothing can still carry a time and an angle, which are the sonar's guess.
fn is_detection(sounding: &Sounding) -> bool {
    sounding.method != DetectionMethod::NONE
}

fn add_detections(record: &Soundings<'_>, swath: &mut Swath) {
    let tilts: Vec<_> = record.sectors.iter().map(|sector| sector.tilt.to_radians()).collect();
    let stored = swath.geometry == Geometry::Corrected;
    for sounding in record.soundings.iter().filter(is_detection) {
        let along = tilts.get(usize::from(sounding.sector)).copied().unwrap_or(f32::NAN);
        let offset = [sounding.along, sounding.across, sounding.down - record.ping.water_level];
        let has_offset = offset.iter().sum::<f32>().is_finite();
        let has_ray = positive(sounding.travel_time).is_some() && (along + sounding.angle).is_finite();
        let is_usable = if stored { has_offset } else { has_ray };
        if !is_usable {
            continue;
        }
        let mut detection = make!(Detection {
            beam: sounding.index.into(),
            offset: if has_offset { offset } else { [0.0; 3] },
            intensity: Some(sounding.reflectivity).filter(|level| level.is_finite()),
            uncertainty: positive(sounding.quality / 100.0),
            quality: u32::from(sounding.method.0) | u32::from(sounding.kind.0) << 8,
            priority: (sounding.kind == DetectionType::EXTRA).into(),
            rejected: !matches!(sounding.kind, DetectionType::NORMAL | DetectionType::EXTRA),
        });
        if !stored {
            detection.sector = sounding.sector;
            detection.travel_time = sounding.travel_time;
            detection.across = -sounding.angle.to_radians();
            detection.along = along;
        }
        swath.detections.push(detection);
    }
}

fn snippets(record: &Soundings<'_>, ping: Ping, sample_rate: f32, out: &mut Batch) {
    let interval = f64::from(sample_rate).recip();
    let mut series = make!(BeamSeries { ping, interval, scale: Scale::Decibel, calibrated: true });
    if out.want.snippets {
        series.samples = out.samples();
        series.samples.extend(record.image.iter().map(|sample| f32::from(sample) * 0.1));
        series.beams.reserve(record.soundings.len());
        let mut end = 0;
        for sounding in record.soundings.iter() {
            let samples = end..end + usize::from(sounding.image_length);
            end = samples.end;
            if is_detection(&sounding) && !samples.is_empty() && end <= series.samples.len() {
                let first = u32::from(sounding.image_first);
                let detection = Some(first + u32::from(sounding.image_centre.saturating_sub(1)));
                series.beams.push(make!(BeamSpan { beam: sounding.index.into(), first, detection, samples }));
            }
        }
    }
    out.push(Item::Snippets(series));
}

pub(super) fn water_column(header: &Header, record: &WaterColumn<'_>, out: &mut Batch) {
    let Some(sample_rate) = positive(record.sample_rate) else {
        return out.notice(Severity::Skipped, "water column with no sample rate was skipped");
    };
    let middle = record.sectors.get(record.sectors.len() / 2);
    let mut ping = ping(header, &record.fan);
    ping.sound_speed = sound_speed(record.sound_speed);
    ping.pose.anchor = Anchor::Reference;
    ping.pose.heave = finite(-record.heave);
    let settings = &mut ping.settings;
    settings.sample_rate = Some(sample_rate);
    settings.frequency = middle.as_ref().and_then(|sector| positive(sector.frequency));
    settings.transmit_width = middle.as_ref().and_then(|sector| positive(sector.transmit_width.to_radians()));
    settings.spreading = Some(record.spreading.into());
    settings.gain = Some(record.gain.into());
    let interval = f64::from(sample_rate).recip();
    let mut series = make!(BeamSeries { ping, interval, scale: Scale::Decibel, stabilised: true });
    if out.want.water_column {
        series.samples = out.samples();
        for (number, beam) in (0..).zip(&record.beams) {
            let sector = record.sectors.iter().find(|sector| sector.number == beam.sector);
            let start = series.samples.len();
            series.samples.extend(beam.samples.iter().map(|sample| f32::from(sample) * 0.5));
            series.beams.push(make!(BeamSpan {
                beam: number,
                across: Some(-beam.angle.to_radians()).filter(|angle| angle.is_finite()),
                along: sector.map(|sector| sector.tilt.to_radians()).filter(|tilt| tilt.is_finite()),
                first: beam.first.into(),
                detection: (beam.detection > 0).then_some(beam.detection.into()),
                samples: start..series.samples.len(),
            }));
        }
    }
    out.push(Item::WaterColumn(series));
}
