//! Every correction puts soundings in their places, and none can be left out or reversed.

use std::fmt::Write;

use swathe::model::{Installation, Item, Mount, make};
use swathe::{Processing, ProfileChoice};
use swathe_sim::{Multibeam, Plan, Platform, Survey, Tide, mount};

use crate::{Recording, soundings};

const WATER_LINE: f64 = 0.7;

/// A dual head in a seaway over a thermocline, with everything mounted askew and off centre.
fn launch() -> Survey {
    let installation = make!(Installation {
        transmitter: mount([2.3, -0.8, 1.1], [24.0, 1.2, -0.9]),
        receiver: mount([2.0, -0.85, 1.15], [25.0, 0.8, 1.1]),
        motion: mount([-1.5, 1.2, -0.6], [0.6, -0.7, 0.8]),
        antenna: [-3.0, 0.9, -4.5],
        water_line: Some(WATER_LINE),
        position_latency: 0.2,
        motion_latency: 0.04,
    });
    let second_head =
        Some((mount([2.3, 0.8, 1.1], [-24.0, -1.0, 1.3]), mount([2.0, 0.85, 1.15], [-25.0, -0.6, -1.2])));
    make!(Survey {
        plan: make!(Plan { lines: 1, length: 30.0, heading: 0.6, ping_rate: 2.0 }),
        installation,
        tide: make!(Tide { mean: 1.8, amplitude: 1.5 }),
        multibeam: Some(make!(Multibeam {
            beams: 24,
            fan: 80f64.to_radians(),
            second_head,
            pitch_steering: true
        })),
    })
}

/// The same, with files that hold neither the installation nor the profile.
fn undocumented() -> Survey {
    let mut survey = launch();
    (survey.record_installation, survey.record_profile) = (false, false);
    survey
}

/// Every value of the vessel file, as its table, its key and its number.
fn vessel_values(survey: &Survey) -> Vec<(&'static str, &'static str, f64)> {
    let (first, second) = (&survey.installation, &survey.installations()[1]);
    let mut values = vec![("", "water_line", WATER_LINE), ("antenna", "latency", first.position_latency)];
    values.extend(
        ["forward", "starboard", "down"].into_iter().zip(first.antenna).map(|(key, v)| ("antenna", key, v)),
    );
    for (table, Mount { offset: [forward, starboard, down], roll, pitch, yaw, .. }) in [
        ("head.1.transmitter", first.transmitter),
        ("head.1.receiver", first.receiver),
        ("head.2.transmitter", second.transmitter),
        ("head.2.receiver", second.receiver),
        ("motion", first.motion),
    ] {
        values.extend(
            [("forward", forward), ("starboard", starboard), ("down", down)].map(|(key, v)| (table, key, v)),
        );
        values.extend(
            [("roll", roll), ("pitch", pitch), ("yaw", yaw)].map(|(key, v)| (table, key, v.to_degrees())),
        );
    }
    values.push(("motion", "latency", first.motion_latency));
    values
}

/// A vessel file in which the values that `pick` chooses are multiplied by `factor`.
fn vessel(survey: &Survey, pick: impl Fn(&str, &str) -> bool, factor: f64) -> String {
    vessel_values(survey).into_iter().fold("version = 1\n".into(), |text, (table, key, value)| {
        let value = if pick(table, key) { value * factor } else { value };
        format!("{text}{table}{}{key} = {value:?}\n", if table.is_empty() { "" } else { "." })
    })
}

fn tide(survey: &Survey, factor: f64) -> String {
    let times = (-2..3).map(|minutes| survey.start.after(f64::from(minutes) * 60.0));
    times.fold("time,height_m\n".into(), |text, time| {
        format!("{text}{time:.0},{:.4}\n", factor * survey.tide_at(time))
    })
}

/// A CARIS cast, taken `minutes` after eight o'clock on the day of the survey at latitude 50 degrees and `north` minutes.
fn cast(survey: &Survey, minutes: u32, north: u32, gradients: f64) -> String {
    let surface = survey.profile[0].speed;
    let head = format!(
        "Section 2024-164 {:02}:{:02}:00 50:{north:02}:00 -004:12:00\n",
        8 + minutes / 60,
        minutes % 60
    );
    survey.profile.iter().fold(head, |text, p| {
        format!("{text}{:.2} {:.2}\n", p.depth, surface + gradients * (p.speed - surface))
    })
}

fn casts(recording: &Recording, name: &str, sections: &[String]) -> Vec<std::path::PathBuf> {
    vec![recording.file(name, format!("[SVP_VERSION_2]\n{name}\n{}", sections.concat()))]
}

fn all_corrections(survey: &Survey, recording: &Recording) -> Processing {
    make!(Processing {
        vessel: Some(recording.file("right.toml", vessel(survey, |_, _| false, 1.0))),
        tide: Some(recording.file("right.csv", tide(survey, 1.0))),
        svp: casts(recording, "right.svp", &[cast(survey, 60, 18, 1.0)]),
    })
}

#[test]
fn the_files_own_installation_profile_and_tide_put_soundings_in_place() {
    let mut survey = launch();
    survey.tide.recorded = true;
    let share = Recording::new(&survey).share_in_place(&Processing::default(), 0.0);
    assert!(share >= 0.95, "{share}");
}

#[test]
fn each_supplied_correction_is_needed_with_its_sign() {
    let survey = undocumented();
    let recording = Recording::new(&survey);
    let right = all_corrections(&survey, &recording);
    let share = recording.share_in_place(&right, 0.0);
    println!("{:.2}% of {} soundings are within 0.1% of depth", 100.0 * share, recording.truth.len());
    assert!(share >= 0.95, "{share}");

    let fails = |what: &str, change: &dyn Fn(&mut Processing)| {
        let mut wrong = right.clone();
        change(&mut wrong);
        let share = recording.share_in_place(&wrong, 0.0);
        assert!(share < 0.95, "{what} makes no difference: {share}");
    };
    // Both arrays of a head change together, since each is blind to turning about its own length.
    let groups = ["", "antenna", "motion", "head.1", "head.2"];
    for factor in [0.0, -1.0] {
        for (table, key, _) in
            vessel_values(&survey).into_iter().filter(|(table, ..)| !table.ends_with("receiver"))
        {
            // The height of the motion sensor adds to its heave only in the second order of the tilt.
            if (table, key) == ("motion", "down") {
                continue;
            }
            let group = groups.iter().rfind(|group| table.starts_with(**group)).unwrap();
            let text = vessel(&survey, |t, k| k == key && t.starts_with(group), factor);
            fails(&format!("{group} {key} times {factor}"), &|o| {
                o.vessel = Some(recording.file("wrong.toml", &text))
            });
        }
        fails("the tide", &|o| o.tide = Some(recording.file("wrong.csv", tide(&survey, factor))));
        fails("the thermocline", &|o| {
            o.svp = casts(&recording, "wrong.svp", &[cast(&survey, 60, 18, factor)])
        });
    }
    fails("no profile", &|o| o.svp.clear());
    fails("no tide", &|o| o.tide = None);
}

#[test]
fn each_motion_is_needed_with_its_sign() {
    let mut survey = launch();
    survey.tide.recorded = true;
    for (part, factor) in (0..4).flat_map(|part| [(part, 0.0), (part, -1.0)]) {
        let recording = Recording::edited(&survey, |items| {
            for item in items {
                if let Item::Attitude(a) = item {
                    let value = [&mut a.roll, &mut a.pitch, &mut a.heave, &mut a.heading]
                        .into_iter()
                        .nth(part)
                        .unwrap();
                    *value = value.map(|value| value * factor);
                }
            }
        });
        assert!(recording.share_in_place(&Processing::default(), 0.0) < 0.95, "part {part} times {factor}");
    }
}

#[test]
fn the_vessel_file_overrides_what_the_file_holds() {
    let mut survey = launch();
    // A 7k file that holds its installation has the latencies taken out of its time stamps.
    (survey.installation.position_latency, survey.installation.motion_latency) = (0.0, 0.0);
    let recording = Recording::edited(&survey, |items| {
        for item in items {
            if let Item::Installation(installation) = item {
                (installation.receiver.roll, installation.water_line) = (0.0, Some(3.0));
            }
        }
    });
    assert!(recording.share_in_place(&all_corrections(&survey, &recording), 0.0) >= 0.95);
}

#[test]
fn a_cast_is_chosen_by_time_or_distance() {
    let survey = undocumented();
    let recording = Recording::new(&survey);
    // The survey is at 09:00 and 18 minutes north: the first cast is the one before, the second the soonest,
    // the third the nearest.
    let rules = [ProfileChoice::Previous, ProfileChoice::Time, ProfileChoice::Distance];
    for right in 0..3 {
        let sections = [(0, (30, 40)), (1, (65, 30)), (2, (150, 19))];
        let sections = sections
            .map(|(i, (minutes, north))| cast(&survey, minutes, north, if i == right { 1.0 } else { 0.0 }));
        let mut options = all_corrections(&survey, &recording);
        options.svp = casts(&recording, "three.svp", &sections);
        for (rule, svp_by) in rules.into_iter().enumerate() {
            options.svp_by = svp_by;
            assert_eq!(recording.share_in_place(&options, 0.0) >= 0.95, rule == right, "{svp_by:?}");
        }
    }
}

#[test]
fn gnss_heights_refer_depths_to_the_ellipsoid_with_no_tide() {
    let mut survey = launch();
    survey.datum_height = Some(48.5);
    let share = Recording::new(&survey).share_in_place(&make!(Processing { ellipsoid: true }), 48.5);
    assert!(share >= 0.95, "{share}");
    let refused =
        soundings(&Recording::new(&launch()).path(), &make!(Processing { ellipsoid: true })).unwrap_err();
    assert!(refused.cause().contains("no GNSS heights"), "{refused}");
}

#[test]
fn a_vehicles_depth_comes_from_its_pressure_sensor() {
    let mut survey = launch();
    (survey.platform, survey.tide.recorded) = (Platform::Vehicle { depth: 8.0 }, true);
    let share = Recording::new(&survey).share_in_place(&Processing::default(), 0.0);
    assert!(share >= 0.95, "{share}");
}

#[test]
fn post_processed_navigation_replaces_the_files() {
    let mut survey = launch();
    (survey.tide.recorded, survey.installation.position_latency) = (true, 0.0);
    let mut table = String::from("time,latitude,longitude\n");
    let recording = Recording::edited(&survey, |items| {
        for item in items {
            if let Item::Fix(fix) = item {
                let (longitude, latitude) = fix.position.degrees().unwrap();
                writeln!(table, "{},{latitude:.10},{longitude:.10}", fix.time).unwrap();
                fix.position = swathe::model::Position::from_degrees(longitude + 1e-5, latitude).unwrap();
            }
        }
    });
    assert_eq!(recording.share_in_place(&Processing::default(), 0.0), 0.0);
    let vessel =
        recording.file("v.toml", "version = 1\n[navigation]\nforward = -3.0\nstarboard = 0.9\ndown = -4.5\n");
    let options = make!(Processing { nav: Some(recording.file("nav.csv", &table)), vessel: Some(vessel) });
    assert!(recording.share_in_place(&options, 0.0) >= 0.95);

    let elsewhen =
        make!(Processing { nav: Some(recording.file("old.csv", table.replace("2024-", "2023-"))) });
    assert!(
        soundings(&recording.path(), &elsewhen).unwrap_err().cause().contains("does not cover its pings")
    );
}

#[test]
fn a_tide_that_ends_too_soon_is_an_error() {
    let recording = Recording::new(&launch());
    let short =
        recording.file("short.csv", "time,height_m\n2024-06-12T08:54:00Z,1.0\n2024-06-12T09:00:05Z,1.1\n");
    let error = soundings(&recording.path(), &make!(Processing { tide: Some(short) })).unwrap_err();
    assert!(error.cause().ends_with("it runs from 2024-06-12T08:54:00Z to 2024-06-12T09:00:05Z"), "{error}");
}
