//! Real recordings against the counts and sums that another reader found in them.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use swathe_format::{DecodeOptions, Format};
use swathe_model::make;

use crate::{Decoded, assert_near, decode_with, items_of, shared};

/// Checks each recording of `format` under `../shared`, which `read` decodes with the default options.
pub fn check_recordings(format: &dyn Format, read: impl Fn(&[u8]) -> Decoded) {
    let folder = shared("data/kongsberg");
    let answers = std::fs::read(folder.join("answers.json")).expect("the answers are readable");
    let answers: BTreeMap<String, Value> = serde_json::from_slice(&answers).expect("the answers are JSON");
    let is_own = |name: &str| {
        let extension = name.rsplit('.').next();
        extension == Some(format.name()) || extension == format.water_column_extension()
    };
    let own: Vec<_> = answers.iter().filter(|(name, _)| is_own(name)).collect();
    assert!(own.len() >= 8, "only {} recordings were found", own.len());
    for (name, answer) in own {
        println!("{name}");
        let bytes = std::fs::read(folder.join(name)).expect("the recording is readable");
        let decoded = read(&bytes);
        check_records(format, &decoded, answer);
        check_water_column(&decoded, &answer["water_column"]);
        check_soundings(
            &decode_with(format, &bytes, &make!(DecodeOptions { corrected_soundings: true })),
            answer,
        );
    }
}

fn check_records(format: &dyn Format, decoded: &Decoded, answer: &Value) {
    let mut counts = BTreeMap::<_, u64>::new();
    for &(_, _, kind) in &decoded.frames {
        let name = format.record_name(kind).expect("every type has a name");
        *counts.entry(name.split(':').next().unwrap_or_default()).or_default() += 1;
    }
    assert_eq!(json!(counts), answer["records"]);
    let items = &decoded.items;
    let is_active = |name| matches!(name, "active" | "spo" | "skm");
    let fixes = items_of!(items, Fix).into_iter().filter(|fix| is_active(fix.origin.name));
    assert_eq!(fixes.count(), answer["active_fixes"]);
    let motion = items_of!(items, Attitude).into_iter().filter(|sample| is_active(sample.origin.name));
    let mut times: Vec<_> = motion.filter(|sample| sample.roll.is_some()).map(|sample| sample.time).collect();
    times.dedup();
    assert_eq!(times.len(), answer["attitude_samples"]);
    let points: Vec<_> = items_of!(items, Profile).iter().map(|profile| profile.points.len()).collect();
    // The other reader knows no old profiles.
    assert!(counts.contains_key("V") || json!(points) == answer["profile_points"], "{points:?}");
}

fn check_water_column(decoded: &Decoded, answer: &Value) {
    let columns = items_of!(decoded.items, WaterColumn);
    assert_eq!(columns.len() as u64, answer["fans"].as_u64().unwrap_or(0));
    if !columns.is_empty() {
        assert_eq!(columns.iter().map(|series| series.beams.len()).sum::<usize>(), answer["beams"]);
        let stored = || columns.iter().flat_map(|series| &series.samples).map(|level| (level * 2.0) as i64);
        assert_eq!(stored().count(), answer["samples"]);
        assert_eq!(stored().sum::<i64>(), answer["sum_of_stored_amplitudes"]);
    }
}

fn check_soundings(decoded: &Decoded, answer: &Value) {
    let mut swaths = items_of!(decoded.items, Swath);
    swaths.retain(|swath| swath.below_water_line);
    assert_eq!(swaths.len() as u64, answer["fans"].as_u64().unwrap_or(0));
    let detections = swaths.iter().flat_map(|swath| &swath.detections);
    let valid = detections.filter(|detection| !detection.rejected && detection.priority == 0);
    let depths: Vec<_> = valid.map(|detection| f64::from(detection.offset[2])).collect();
    assert_eq!(depths.len() as u64, answer["valid"].as_u64().unwrap_or(0));
    if !depths.is_empty() {
        let expected = |key: &str| answer[key].as_f64().expect("the answer is a number");
        assert_near!(depths.iter().sum::<f64>() / depths.len() as f64, expected("mean_depth"), 0.0003);
        assert_near!(depths.iter().copied().fold(f64::MAX, f64::min), expected("least_depth"), 0.001);
        assert_near!(depths.iter().copied().fold(f64::MIN, f64::max), expected("greatest_depth"), 0.001);
    }
}
