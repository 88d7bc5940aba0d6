//! The edits file. `VERSION_1` must read the same in every later release.

use swathe_aux::{BeamName, Change, Edit, Edits, Fingerprint, PingName, Verdict};
use swathe_model::{PingId, make};

use crate::{as_saved, assert_refused, at};

const VERSION_1: &str = "\
swathe edits 1
# The quay wall

reject line=00ab54a98ceb1f0a ping=7 time=2024-03-14T10:00:00.250000Z beams=3,10-12,11/1 file=day 1.s7k
restore line=00ab54a98ceb1f0a ping=7 head=1 swath=1 sequence=2 band=3 device=7125 time=2024-03-14T10:00:00.250000Z beams=4
designate line=00ab54a98ceb1f0a ping=7 time=2024-03-14T10:00:00.250000Z beams=5 # the mast
leave-out line=00ab54a98ceb1f0a ping=7 time=2024-03-14T10:00:00.250000Z last-ping=9 last-time=2024-03-14T10:00:01.000000Z
bottom line=00ab54a98ceb1f0a ping=7 time=2024-03-14T10:00:00.250000Z last-ping=9 last-time=2024-03-14T10:00:01.000000Z altitude=3.500 last-altitude=4.125
";
const LINE: Fingerprint = Fingerprint(0x00ab_54a9_8ceb_1f0a);

fn changes() -> Vec<Change> {
    let first = PingName { id: make!(PingId { number: 7 }), time: at(10, 0, 0.25) };
    let last = PingName { id: make!(PingId { number: 9 }), time: at(10, 0, 1.0) };
    let id = make!(PingId { number: 7, head: 1, swath: 1, sequence: 2, band: 3, device: 7125 });
    let soundings = |verdict, ping, beams: &[(u32, u32)]| Change::Soundings {
        verdict,
        ping,
        beams: beams.iter().map(|&(beam, rank)| BeamName { beam, rank }).collect(),
    };
    vec![
        soundings(Verdict::Reject, first, &[(3, 0), (10, 0), (11, 0), (11, 1), (12, 0)]),
        soundings(Verdict::Restore, PingName { id, ..first }, &[(4, 0)]),
        soundings(Verdict::Designate, first, &[(5, 0)]),
        Change::LeaveOut { pings: [first, last] },
        Change::Bottom { pings: [first, last], altitudes: [3.5, 4.125] },
    ]
}

fn edit(change: Change) -> Edit {
    Edit { line: LINE, file: None, change }
}

#[test]
fn version_1_reads_whole_however_it_was_saved() {
    for bytes in as_saved(VERSION_1) {
        let edits = Edits::from_bytes(&bytes).unwrap();
        assert_eq!(edits.iter().map(|(_, edit)| edit.change.clone()).collect::<Vec<_>>(), changes());
        assert!(edits.iter().all(|(_, edit)| edit.line == LINE));
    }
    let edits = Edits::from_bytes(VERSION_1.as_bytes()).unwrap();
    assert_eq!(
        edits.iter().next().map(|(row, edit)| (row, edit.file.as_deref())),
        Some((4, Some("day 1.s7k")))
    );
    assert_eq!(edits.to_string(), VERSION_1);
}

#[test]
fn the_fingerprint_is_fnv_1a_of_the_first_64_kib() {
    // From the test suite of the hash's authors.
    assert_eq!(Fingerprint::of(b"foobar").to_string(), "85944171f73967e8");
    assert_eq!(Fingerprint::of(&vec![1; 65_536]), Fingerprint::of(&vec![1; 70_000]));
    assert_ne!(Fingerprint::of(&vec![1; 65_536]), Fingerprint::of(&vec![1; 65_535]));
}

#[test]
fn what_is_added_reads_back_and_can_be_taken_out_again() {
    let mut all: Vec<Edit> = changes().into_iter().map(edit).collect();
    all[0].file = Some("two\nrows # and a comment".into());
    let Change::Soundings { beams, .. } = &mut all[1].change else { unreachable!() };
    *beams = (0..20_000).map(|half| BeamName { beam: 2 * half, rank: 0 }).collect();
    let mut edits = Edits::from_bytes(VERSION_1.as_bytes()).unwrap();
    all.iter().for_each(|edit| edits.push(edit).unwrap());

    let mut edits = Edits::from_bytes(edits.to_string().as_bytes()).unwrap();
    assert!(all.iter().all(|edit| edits.remove(edit)));
    assert_eq!(edits.to_string(), VERSION_1);
    assert!(!edits.remove(&all[1]));
}

#[test]
fn an_edit_that_would_spoil_the_file_is_not_added() {
    let Some(Change::Bottom { pings, .. }) = changes().pop() else { unreachable!() };
    let mut edits = Edits::default();
    assert_refused(edits.push(&edit(Change::Bottom { pings, altitudes: [f64::NAN, 1.0] })), 0, &["altitude"]);
    assert_eq!(edits.to_string(), "swathe edits 1\n");
}

#[test]
fn a_faulty_row_is_named() {
    for (from, to, row, cause) in [
        ("edits 1", "edits 2", 1, "update swathe"),
        ("swathe edits 1", "version = 1", 1, "begins with `swathe edits 1`"),
        ("reject", "rejet", 4, "none of reject"),
        ("reject", "<<<<<<< HEAD\nreject", 4, "merge conflict"),
        ("line=00ab", "line=", 4, "16 hexadecimal digits"),
        ("10-12", "12-10", 4, "backwards"),
        ("10-12", "0-4000000000", 4, "no ping has"),
        ("3,10", "3, 10", 4, "no spaces"),
        ("00.250000Z", "00.25+02:00", 4, "not a time"),
        ("head=1", "haed=1", 5, "no key of `restore`"),
        (" last-ping=9", "", 7, "lacks `last-ping=`"),
        ("altitude=3.500", "altitude=-1", 8, "not between"),
    ] {
        assert_refused(Edits::from_bytes(VERSION_1.replacen(from, to, 1).as_bytes()), row, &[cause]);
    }
}
