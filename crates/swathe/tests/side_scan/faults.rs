//! What is wrong with one ping costs that ping, and is told.

use swathe::model::{ChannelKind, Time};
use swathe_jsf::Jsf;
use swathe_s7k::S7k;
use swathe_xtf::Xtf;

use super::*;

/// A fault in the traces of ping 60 leaves the mosaic with the same cells.
fn costs_nothing(
    format: &dyn Format,
    options: Processing,
    warning: Option<&str>,
    fault: impl Fn(&mut Trace),
) {
    let scene = scene();
    let whole = Mosaic::of(&recorded(format, &scene), &scene, options.clone());
    let input =
        edited(format, &scene, 0, |items| traces(items).filter(|t| t.ping.id.number == 60).for_each(fault));
    let mosaic = Mosaic::of(&[input], &scene, options);
    assert!(warning.is_none_or(|code| mosaic.warns(code) && !whole.warns(code)), "{}", mosaic.said);
    assert!(
        mosaic.greys.len().abs_diff(whole.greys.len()) < 20,
        "{} for {}",
        mosaic.greys.len(),
        whole.greys.len()
    );
    assert!(mosaic.within([-12.0, -4.0], [-23.0, 23.0]).iter().all(Option::is_some));
    assert!(mosaic.miss() < 0.3);
}

#[test]
fn one_wild_range() {
    for factor in [1e-3, 0.5, 40.0, 1e6] {
        costs_nothing(&Xtf, Processing::default(), Some("wild-ranges"), |trace| trace.interval *= factor);
    }
}

#[test]
fn one_wild_time() {
    for seconds in [-5.0, 8.0, 3e7] {
        let fault = |trace: &mut Trace| trace.ping.time = trace.ping.time.after(seconds);
        costs_nothing(&S7k, Processing::default(), Some("wild-times"), fault);
        costs_nothing(&Jsf, Processing::default(), Some("wild-times"), fault);
    }
}

#[test]
fn one_wild_altitude() {
    for altitude in [swathe::AltitudeChoice::Auto, swathe::AltitudeChoice::Recorded] {
        let fault = |trace: &mut Trace| trace.ping.pose.altitude = Some(900.0);
        costs_nothing(&Xtf, make!(Processing { altitude }), Some("wrong-altitude"), fault);
    }
}

#[test]
fn one_wild_heading_or_cable() {
    let turned = |trace: &mut Trace| trace.ping.pose.heading = Some(1.3);
    costs_nothing(&Xtf, Processing::default(), Some("wild-readings"), turned);
    let mut scene = scene();
    scene.platform = Platform::Towed { depth: 14.0, cable_out: 35.0 };
    let count = |cable| {
        let input = edited(&Xtf, &scene, 0, |items| {
            traces(items)
                .filter(|t| t.ping.id.number == 60)
                .for_each(|t| t.ping.pose.cable_out = Some(cable));
        });
        Mosaic::of(&[input], &scene, Processing::default()).greys.len()
    };
    assert!(count(35.0).abs_diff(count(9000.0)) < 20);
}

#[test]
fn a_silent_ping() {
    costs_nothing(&Xtf, Processing::default(), None, |trace| trace.samples.fill(0.0));
}

#[test]
fn a_side_that_is_lacking_now_and_then_or_always() {
    let scene = scene();
    let without_port = |every| {
        let lost = |t: &Trace| t.channel.kind == ChannelKind::Port && t.ping.id.number.is_multiple_of(every);
        let input =
            edited(&Jsf, &scene, 0, |items| items.retain(|item| !matches!(item, Item::Trace(t) if lost(t))));
        Mosaic::of(&[input], &scene, Processing::default())
    };
    assert!(without_port(7).within([-15.0, 15.0], [-23.0, 23.0]).iter().all(Option::is_some));
    let starboard = without_port(1);
    assert!(
        starboard.miss() < 0.3 && starboard.within([-15.0, 15.0], [-23.0, -0.5]).iter().all(Option::is_none)
    );
}

#[test]
fn nothing_is_smeared_across_a_gap() {
    let mut scene = scene();
    scene.plan.length = 80.0;
    let during = |time: Time| (14.0..26.0).contains(&time.since(scene.start));
    let without = |lost: fn(&Item) -> bool| {
        let input = edited(&S7k, &scene, 0, |items| {
            items.retain(|item| !(lost(item) && item.time().is_some_and(during)))
        });
        Mosaic::of(&[input], &scene, Processing::default())
    };
    let (no_fixes, no_pings) =
        (without(|item| matches!(item, Item::Fix(_))), without(|item| item.ping().is_some()));
    for mosaic in [&no_fixes, &no_pings] {
        assert!(mosaic.within([-9.0, 9.0], [-25.0, 25.0]).iter().all(Option::is_none));
        assert!(mosaic.within([13.0, 35.0], [-23.0, 23.0]).iter().all(Option::is_some));
    }
    assert!(no_fixes.warns("unplaced-pings") && no_fixes.warns("navigation-gaps"));
}
