//! Bottom detections.

use swathe_model::{Detection, Swath, make};

use crate::records::{DetectionFlags, DetectionQuality, Echo, PingKey, RawDetection, RawDetections};

pub(super) fn raw(swath: &Swath, ping: PingKey) -> RawDetections<'static> {
    let sample_rate = swath.ping.settings.sample_rate.unwrap_or(32768.0);
    let raw = |d: &Detection| {
        let quality = DetectionQuality(if d.rejected { 0 } else { 3 });
        let echo = make!(Echo {
            sample: d.travel_time * sample_rate,
            angle: d.across,
            flags: DetectionFlags(5),
            quality
        });
        make!(RawDetection {
            beam: d.beam as u16,
            echo,
            intensity: Some(d.intensity.map_or(0.0, |db| 10f32.powf(db / 20.0)))
        })
    };
    make!(RawDetections {
        ping,
        count: swath.detections.len() as u32,
        stride: 26,
        sample_rate,
        transmit_angle: swath.detections.first().map_or(0.0, |detection| detection.along),
        detections: swath.detections.iter().map(raw).collect(),
    })
}
