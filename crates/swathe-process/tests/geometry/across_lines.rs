//! Passes over one bin, of which some find what the others do not.

use swathe_process::bathymetry::flag_across_lines;
use swathe_process::bins::{BinnedSounding, Layout};

/// A pass over 16 by 16 m with soundings `apart` metres apart, on a seabed that slopes from 20 m. `found` gives how
/// far above that each is.
fn pass(file: u32, apart: f32, found: impl Fn(f32, f32) -> f32) -> Vec<BinnedSounding> {
    let count = (16.0 / apart) as u32;
    let sounding = |index: u32| {
        let x = ((index % count) as f32 + 0.3 * file as f32) * apart;
        let y = ((index / count) as f32 + 0.2 * file as f32) * apart;
        BinnedSounding {
            x,
            y,
            depth: 20.0 + 0.2 * x - found(x, y),
            vertical_uncertainty: 0.15,
            horizontal_uncertainty: 1.2,
            file,
            ping: index / count,
            ..Default::default()
        }
    };
    (0..count * count).map(sounding).collect()
}

/// Something `height` high and `width` wide, whose middle is `east` of the bin's edge.
fn block(east: f32, width: f32, height: f32) -> impl Fn(f32, f32) -> f32 {
    move |x, y| if (x - east).abs().max((y - 8.0).abs()) < width / 2.0 { height } else { 0.0 }
}

fn bare(_: f32, _: f32) -> f32 {
    0.0
}

/// How many soundings are off the seabed, and how many of those are flagged. No other may be.
fn off_and_flagged(passes: &[Vec<BinnedSounding>]) -> (usize, usize) {
    let mut all = passes.concat();
    flag_across_lines(&mut all, &Layout::new(1.0, 0.2));
    let is_off = |sounding: &&BinnedSounding| (sounding.depth - 20.0 - 0.2 * sounding.x).abs() > 0.01;
    let flagged = || all.iter().filter(|sounding| !sounding.is_accepted());
    assert!(flagged().all(|sounding| is_off(&sounding)));
    (all.iter().filter(is_off).count(), flagged().count())
}

#[test]
fn what_one_pass_finds_and_another_does_not_is_flagged() {
    for height in [6.0, -3.0] {
        for width in [1.2, 5.0] {
            let (off, flagged) =
                off_and_flagged(&[pass(0, 0.2, block(8.0, width, height)), pass(1, 0.2, bare)]);
            assert!(off > 20 && flagged == off, "{flagged} of {off}, {height} m high and {width} m wide");
        }
    }
}

#[test]
fn a_file_that_comes_back_makes_another_pass() {
    let mut later = pass(0, 0.21, bare);
    later.iter_mut().for_each(|sounding| sounding.ping += 5000);
    let (off, flagged) = off_and_flagged(&[pass(0, 0.2, block(8.0, 3.0, 6.0)), later]);
    assert_eq!(flagged, off);
}

#[test]
fn what_two_passes_find_is_kept_though_their_positions_differ() {
    for east in [8.0, 9.5] {
        let passes =
            [pass(0, 0.2, block(8.0, 0.8, 6.0)), pass(1, 0.2, block(east, 0.8, 6.0)), pass(2, 0.2, bare)];
        assert_eq!(off_and_flagged(&passes).1, 0);
    }
}

#[test]
fn a_mast_that_the_other_pass_could_have_missed_is_kept() {
    assert_eq!(off_and_flagged(&[pass(0, 0.1, block(8.0, 0.4, 6.0)), pass(1, 0.3, bare)]).1, 0);
}

#[test]
fn what_stands_on_the_seabed_is_kept() {
    let cone = |x: f32, y: f32| (4.0 - 2.0 * (x - 8.0).hypot(y - 8.0)).max(0.0);
    assert_eq!(off_and_flagged(&[pass(0, 0.2, cone), pass(1, 0.2, bare)]).1, 0);
}

#[test]
fn a_wrong_tide_is_left_for_the_report_to_show() {
    assert_eq!(off_and_flagged(&[pass(0, 0.2, |_, _| 2.5), pass(1, 0.2, bare), pass(2, 0.2, bare)]).1, 0);
}

#[test]
fn nothing_contradicts_one_pass_or_a_person() {
    let mut alone = pass(0, 0.2, block(8.0, 3.0, 6.0));
    assert_eq!(off_and_flagged(std::slice::from_ref(&alone)).1, 0);
    alone.iter_mut().for_each(|sounding| sounding.reviewed = 1);
    assert_eq!(off_and_flagged(&[alone, pass(1, 0.2, bare)]).1, 0);
}
