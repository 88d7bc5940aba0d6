//! An edit changes what it names, and nothing else.

use swathe::engine::{Request, Survey};
use swathe::model::{Item, make};
use swathe::{Outcome, Processing};
use swathe_process::bathymetry::{Flags, Review};
use swathe_sim::{Multibeam, Plan, mount};

use crate::{Recording, codes, soundings};

const BEAMS: usize = 24;

fn survey() -> swathe_sim::Survey {
    make!(swathe_sim::Survey {
        plan: make!(Plan { lines: 1, length: 20.0, ping_rate: 2.0 }),
        multibeam: Some(make!(Multibeam { beams: BEAMS as _ })),
    })
}

fn open(recording: &Recording, options: &Processing) -> Survey {
    Survey::open(&[recording.path().into()], options, &mut Outcome::default(), &()).unwrap()
}

/// Options with an edits file of `rows`, in which `@3` stands for the fourth ping and `@@3` for it as a last one.
fn edited(recording: &Recording, rows: &[&str]) -> Processing {
    let fingerprint = swathe::info(&[recording.path().into()], &()).remove(0).unwrap().fingerprint.unwrap();
    let line = open(recording, &Processing::default()).line(0, &()).unwrap();
    let word = |word: &str| match word.trim_start_matches('@').parse::<usize>() {
        Ok(place) => {
            let end = if word.starts_with("@@") { "last-" } else { "" };
            let ping = line.index.pings[place];
            format!("{end}ping={} {end}head={} {end}time={}", ping.id.number, ping.id.head, ping.time)
        }
        Err(_) => word.into(),
    };
    let row = |row: &&str| {
        format!("{} line={fingerprint}\n", row.split(' ').map(word).collect::<Vec<_>>().join(" "))
    };
    let text = format!("swathe edits 1\n{}", rows.iter().map(row).collect::<String>());
    make!(Processing { edits: Some(recording.file("edits.txt", text)) })
}

#[test]
fn verdicts_change_the_soundings_that_they_name_after_a_move_and_with_a_new_draft() {
    let recording = Recording::edited(&survey(), |items| {
        let mut swaths =
            items.iter_mut().filter_map(|item| if let Item::Swath(s) = item { Some(s) } else { None });
        let swath = swaths.nth(5).unwrap();
        swath.detections[7].travel_time *= 0.7;
        swath.detections[15].rejected = true;
    });
    let rows = ["reject @2 beams=3-5,9", "restore @2 beams=4", "designate @5 beams=7", "restore @5 beams=15"];
    let mut options = edited(&recording, &rows);
    options.draft = Some(2.0);
    let moved = recording.folder.path().join("moved.s7k");
    std::fs::rename(recording.path(), &moved).unwrap();

    let mut right = soundings(&moved, &make!(Processing { draft: Some(2.0) })).unwrap();
    assert_eq!([7, 15].map(|beam| right[5 * BEAMS + beam].1.flags), [Flags::OUTLIER, Flags::SONAR]);
    [3, 5, 9].iter().for_each(|beam| right[2 * BEAMS + beam].1.flags = Flags::REJECTED);
    for (ping, beam, review) in
        [(2, 4, Review::Restored), (5, 7, Review::Designated), (5, 15, Review::Restored)]
    {
        right[ping * BEAMS + beam].1.flags = Flags::default();
        right[ping * BEAMS + beam].1.review = review;
    }
    let state = |all: Vec<(_, swathe_process::bathymetry::Sounding)>| -> Vec<_> {
        all.into_iter().map(|(_, sounding)| (sounding.depth, sounding.flags, sounding.review)).collect()
    };
    assert_eq!(state(soundings(&moved, &options).unwrap()), state(right));
    assert!(!codes(&moved, &options).contains(&"unmatched-edits".into()));
}

/// The places in the index of the pings that give soundings.
fn sounded(recording: &Recording, options: &Processing) -> Vec<usize> {
    let mut places = Vec::new();
    let line = open(recording, options).line(0, &()).unwrap();
    let counts = line.soundings(0..line.index.pings.len(), Request::default(), |located| {
        places.push(located.index);
        Ok(())
    });
    counts.unwrap();
    places
}

#[test]
fn pings_are_left_out_with_both_their_heads() {
    let mut dual = survey();
    let second = mount([0.0, 1.0, 0.5], [-20.0, 0.0, 0.0]);
    dual.multibeam.as_mut().unwrap().second_head = Some((second, second));
    let recording = Recording::new(&dual);
    let mut right = sounded(&recording, &Processing::default());
    right.retain(|place| !(4..10).contains(place));
    assert_eq!(sounded(&recording, &edited(&recording, &["leave-out @5 @@8"])), right);
}

#[test]
fn pings_that_share_a_number_are_told_apart_by_their_times() {
    let recording = Recording::edited(&survey(), |items| {
        for item in items {
            if let Item::Swath(swath) = item {
                swath.ping.id.number = 7;
            }
        }
    });
    let found = soundings(&recording.path(), &edited(&recording, &["reject @3 beams=0"])).unwrap();
    let rejected: Vec<_> =
        (0..found.len()).filter(|&place| found[place].1.flags.has(Flags::REJECTED)).collect();
    assert_eq!(rejected, [3 * BEAMS]);
}

#[test]
fn the_bottom_track_runs_straight_between_its_ends_and_a_later_edit_wins() {
    let recording = Recording::new(&survey());
    let rows = ["bottom @2 @@6 altitude=10 last-altitude=12", "bottom @5 @@5 altitude=3 last-altitude=3"];
    let line = open(&recording, &edited(&recording, &rows)).line(0, &()).unwrap();
    let altitudes: Vec<_> =
        (1..8).map(|ping| line.edited_altitude(ping).map(|metres| metres as f32)).collect();
    assert_eq!(altitudes, [None, Some(10.0), Some(10.5), Some(11.0), Some(3.0), Some(12.0), None]);
}

#[test]
fn edits_that_fit_no_ping_or_no_file_or_leave_nothing_are_reported() {
    let recording = Recording::new(&survey());
    let options = edited(&recording, &["reject ping=9999 time=2024-06-12T09:00:01Z beams=1"]);
    assert!(codes(&recording.path(), &options).contains(&"unmatched-edits".into()));

    let last = sounded(&recording, &Processing::default()).len() - 1;
    let options = edited(&recording, &[&format!("leave-out @0 @@{last}")]);
    assert!(codes(&recording.path(), &options).contains(&"left-out-by-edits".into()));

    let options = edited(&recording, &["reject @1 beams=1"]);
    let mut other = survey();
    other.plan.speed = 3.0;
    let other = Recording::new(&other);
    assert!(codes(&other.path(), &options).contains(&"unmatched-edits".into()));
    assert!(
        soundings(&other.path(), &options).unwrap().iter().all(|(_, own)| !own.flags.has(Flags::REJECTED))
    );
}
