//! Files of survey programs, against the counts and sums of another reader.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use swathe_model::Edit;
use swathe_testkit::{assert_near, items_of, shared_bytes};

use crate::read;

fn counted(values: impl Iterator<Item = u32>) -> Value {
    let mut counts = BTreeMap::<_, u64>::new();
    values.for_each(|value| *counts.entry(value.to_string()).or_default() += 1);
    json!(counts)
}

#[test]
#[ignore = "needs ../shared"]
fn counts_and_depths_are_those_of_the_answers() {
    let answers = shared_bytes("data/gsf/answers.json");
    let answers: BTreeMap<String, Value> = serde_json::from_slice(&answers).unwrap();
    assert!(answers.len() >= 3);
    for (name, mut answer) in answers {
        let decoded = read(&shared_bytes(&format!("data/gsf/{name}")));
        let items = &decoded.items;
        assert_eq!(counted(decoded.frames.iter().map(|frame| frame.2)), answer["records"], "{name}");
        assert_eq!(items_of!(items, Attitude).len(), answer["attitude_samples"]);
        let points: Vec<_> = items_of!(items, Profile).iter().map(|profile| profile.points.len()).collect();
        assert_eq!(json!(points), answer["profile_points"]);

        let swaths = items_of!(items, Swath);
        assert_eq!(swaths.len(), answer["fans"]);
        let detections = || swaths.iter().flat_map(|swath| &swath.detections);
        // A beam with flag 1 detected nothing.
        answer["beam_flags"].as_object_mut().unwrap().remove("1");
        assert_eq!(counted(detections().map(|detection| detection.quality)), answer["beam_flags"]);
        let by_hand = detections().filter(|detection| detection.edit == Edit::Rejected).count();
        assert_eq!(by_hand as u64, answer["beam_flags"]["5"].as_u64().unwrap_or(0));

        let valid = detections().filter(|detection| !detection.rejected);
        let depths: Vec<_> = valid.map(|detection| f64::from(detection.offset[2])).collect();
        let expected = |key: &str| answer[key].as_f64().unwrap();
        assert_eq!(depths.len(), answer["valid"]);
        assert_near!(depths.iter().sum::<f64>() / depths.len() as f64, expected("mean_depth"), 0.0001);
        assert_near!(depths.iter().copied().fold(f64::MAX, f64::min), expected("least_depth"), 0.001);
        assert_near!(depths.iter().copied().fold(f64::MIN, f64::max), expected("greatest_depth"), 0.001);
    }
}
