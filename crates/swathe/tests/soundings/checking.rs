//! `check` finds each fault that is put into a line, and nothing in a sound one.

use swathe::model::{Item, Position, Time, make};
use swathe::{FileCheck, Processing};
use swathe_sim::{Multibeam, Plan, Survey, Tide};

use crate::Recording;

fn survey() -> Survey {
    make!(Survey {
        plan: make!(Plan { lines: 1, length: 120.0, ping_rate: 2.0 }),
        tide: make!(Tide { recorded: true }),
        multibeam: Some(make!(Multibeam { beams: 16, snippets: 4 })),
    })
}

fn check(edit: impl FnOnce(&mut Vec<Item>)) -> FileCheck {
    let recording = Recording::edited(&survey(), |items| {
        // The writer would make up for missing navigation from the poses.
        items.iter_mut().filter_map(Item::ping_mut).for_each(|ping| ping.pose = Default::default());
        edit(items);
    });
    swathe::check(&[recording.path().into()], &Processing::default(), &()).unwrap().files.remove(0)
}

/// The codes that a sound line does not have.
fn codes(edit: impl FnOnce(&mut Vec<Item>)) -> Vec<String> {
    let findings = check(edit).findings.into_iter().filter(|finding| finding.code != "recorded-tide");
    findings
        .inspect(|finding| assert_ne!(finding.advice, "see the message"))
        .map(|finding| finding.code)
        .collect()
}

fn during(item: &Item, seconds: std::ops::Range<f64>) -> bool {
    item.time().is_some_and(|time| seconds.contains(&time.since(survey().start)))
}

#[test]
fn a_sound_line_has_no_fault_and_gives_its_products() {
    assert_eq!(codes(|_| {}), [""; 0]);
    let products: Vec<_> = check(|_| {}).products.into_iter().map(|product| product.name).collect();
    assert_eq!(products, ["bathymetry", "backscatter", "soundings", "track"]);
}

#[test]
fn missing_records_are_found() {
    assert_eq!(codes(|items| items.retain(|item| !matches!(item, Item::Fix(_)))), ["cannot-position"]);
    assert_eq!(check(|items| items.retain(|item| !matches!(item, Item::Fix(_)))).products, []);
    assert_eq!(
        codes(|items| items.retain(|item| !matches!(item, Item::Attitude(_)))),
        ["no-heading", "no-motion"]
    );
    assert_eq!(codes(|items| items.retain(|item| !matches!(item, Item::Profile(_)))), ["no-profile"]);
    assert_eq!(codes(|items| items.retain(|item| item.ping().is_none())), ["no-pings"]);
    assert_eq!(
        codes(|items| items.retain(|item| !(matches!(item, Item::Snippets(_)) && during(item, 5.0..7.0)))),
        ["incomplete-pings"]
    );
}

#[test]
fn gaps_and_dropped_pings_are_found() {
    let dropped = check(|items| items.retain(|item| !(item.ping().is_some() && during(item, 10.0..11.4))));
    assert_eq!(dropped.findings[0].message, "the numbers skip 3 pings in 1 place, first after ping 20");
    let without = |what: fn(&Item) -> bool| {
        codes(|items| items.retain(|item| !(what(item) && during(item, 20.0..40.0))))
    };
    assert_eq!(without(|item| item.ping().is_some()), ["dropped-pings", "time-gaps"]);
    assert_eq!(without(|item| matches!(item, Item::Fix(_))), ["navigation-gaps", "unplaced-pings"]);
    assert_eq!(without(|item| matches!(item, Item::Attitude(_))), ["unplaced-pings", "motion-gaps"]);
}

#[test]
fn jumps_and_implausible_values_are_found() {
    let each = |change: fn(&mut Item)| codes(|items| items.iter_mut().for_each(change));
    let moved = each(|item| {
        if let (true, Item::Fix(fix)) = (during(item, 30.0..99.0), item) {
            let (longitude, latitude) = fix.position.degrees().unwrap();
            fix.position = Position::from_degrees(longitude + 0.001, latitude).unwrap();
        }
    });
    assert!(moved.contains(&"position-jumps".into()), "{moved:?}");
    let undated = each(|item| {
        item.ping_mut().into_iter().filter(|ping| ping.id.number == 9).for_each(|ping| ping.time = Time(0))
    });
    assert!(
        ["time-jumps", "implausible-date"].iter().all(|code| undated.contains(&code.to_string())),
        "{undated:?}"
    );
    let reversed = each(|item| {
        if let Item::Attitude(attitude) = item {
            attitude.heading =
                attitude.heading.map(|heading| (heading + 3.0).rem_euclid(std::f64::consts::TAU));
        }
    });
    assert_eq!(reversed, ["implausible-heading"]);
    let in_degrees = each(|item| {
        if let Item::Attitude(attitude) = item {
            attitude.roll = attitude.roll.map(f64::to_degrees);
        }
    });
    assert!(in_degrees.contains(&"cannot-position".into()), "{in_degrees:?}");
}
