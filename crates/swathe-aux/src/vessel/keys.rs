//! The keys of a vessel file and the values that they can have.

use crate::text::Measure;

/// Heads are numbered from 1 to this.
pub(super) const MOST_HEADS: u32 = 8;
pub(super) const AXES: [&str; 3] = ["forward", "starboard", "down"];
pub(super) const ANGLES: [&str; 3] = ["roll", "pitch", "yaw"];
/// Each with its unit and its largest plausible value.
const ACCURACIES: [(&str, &str, f64); 14] = [
    ("position", "m", 100.0),
    ("height", "m", 100.0),
    ("roll", "degrees", 10.0),
    ("pitch", "degrees", 10.0),
    ("heading", "degrees", 30.0),
    ("heave", "m", 5.0),
    ("latency", "s", 1.0),
    ("lever_arm", "m", 5.0),
    ("draft", "m", 5.0),
    ("tide", "m", 5.0),
    ("surface_sound_speed", "m/s", 50.0),
    ("profile_sound_speed", "m/s", 50.0),
    ("range", "m", 10.0),
    ("beam_angle", "degrees", 10.0),
];
/// What other programs call the same things.
const SYNONYMS: [(&str, &str); 16] = [
    ("x", "forward"),
    ("y", "starboard"),
    ("z", "down"),
    ("heading", "yaw"),
    ("delay", "latency"),
    ("sonar", "head"),
    ("transducer", "head"),
    ("tx", "transmitter"),
    ("rx", "receiver"),
    ("mru", "motion"),
    ("imu", "motion"),
    ("gps", "antenna"),
    ("gnss", "antenna"),
    ("position", "antenna"),
    ("nav", "navigation"),
    ("uncertainty", "accuracy"),
];

/// Every key by its full dotted name, with those of one table together.
pub(super) fn all() -> Vec<(String, Measure)> {
    let mut keys = vec![
        ("draft".into(), Measure::new("draft", 0.0..=30.0, "m")),
        ("water_line".into(), Measure::new("water_line", -60.0..=60.0, "m")),
    ];
    let mut add = |table: &str, names: &[&'static str], least: f64, most: f64, unit| {
        keys.extend(
            names.iter().map(|name| (format!("{table}.{name}"), Measure::new(name, least..=most, unit))),
        );
    };
    let heads = ["head".into()].into_iter().chain((1..=MOST_HEADS).map(|head| format!("head.{head}")));
    let arrays =
        heads.flat_map(|head| ["", ".transmitter", ".receiver"].map(|array| format!("{head}{array}")));
    for table in arrays.chain(["motion".into()]) {
        add(&table, &AXES, -400.0, 400.0, "m");
        add(&table, &ANGLES[..1], -180.0, 180.0, "degrees");
        add(&table, &ANGLES[1..2], -90.0, 90.0, "degrees");
        add(&table, &ANGLES[2..], -360.0, 360.0, "degrees");
    }
    add("motion", &["latency"], -5.0, 5.0, "s");
    add("antenna", &AXES, -400.0, 400.0, "m");
    add("antenna", &["latency"], -5.0, 5.0, "s");
    add("tow_point", &AXES, -400.0, 400.0, "m");
    add("navigation", &AXES, -400.0, 400.0, "m");
    ACCURACIES.into_iter().for_each(|(name, unit, most)| add("accuracy", &[name], 0.0, most, unit));
    keys
}

/// What to write instead of the unknown `name` in `table`, which is empty or ends with a point.
pub(super) fn suggestion(keys: &[(String, Measure)], table: &str, name: &str) -> String {
    let mut here: Vec<&str> = Vec::new();
    for sibling in keys.iter().filter_map(|(key, _)| key.strip_prefix(table)?.split('.').next()) {
        if !here.contains(&sibling) {
            here.push(sibling);
        }
    }
    if table == "head." && name.parse::<i64>().is_ok() {
        return format!("heads are numbered from 1 to {MOST_HEADS}");
    }
    if let Some(number) =
        name.strip_prefix("head").and_then(|rest| rest.trim_start_matches('_').parse::<u32>().ok())
    {
        return format!("did you mean `head.{number}`?");
    }
    here.retain(|sibling| sibling.parse::<u32>().is_err());
    here.extend(table.is_empty().then_some("version"));
    let synonym =
        SYNONYMS.iter().find(|(other, own)| *other == name && here.contains(own)).map(|(_, own)| *own);
    let likeness = |own: &&str| strsim::jaro_winkler(name, own);
    let nearest = here
        .iter()
        .copied()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|own| likeness(own) > 0.78);
    let elsewhere =
        keys.iter().find_map(|(key, measure)| (measure.name == name).then(|| key.rsplit_once('.')));
    match (synonym, elsewhere, nearest) {
        (Some(own), ..) | (_, None, Some(own)) => format!("did you mean `{own}`?"),
        (_, Some(Some((table, _))), _) => format!("it belongs under a table such as [{table}]"),
        (_, Some(None), _) => "it belongs at the top, before the first table".into(),
        _ => format!("the keys here are {}", here.join(", ")),
    }
}
