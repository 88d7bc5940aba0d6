//! Spikes, false clusters and fish are flagged, and the seabed and a wreck's mast are not.

use std::ops::Range;

use swathe::Processing;
use swathe::engine::{Request, Survey as Opened};
use swathe::model::{Item, make};
use swathe_process::bathymetry::{Flags, Sounding};
use swathe_sim::{Multibeam, Plan, Seabed, Survey};

use crate::{Recording, soundings};

/// A line that passes `aside` metres from the wreck.
fn over_the_wreck(seed: u64, aside: f64, noise: f64, spikes: f64) -> Survey {
    make!(Survey {
        seed,
        plan: make!(Plan { lines: 1, length: 50.0, centre: [22.0, 2.0 - aside] }),
        multibeam: Some(make!(Multibeam { noise, spikes })),
    })
}

/// What cleaning made of a simulated line.
struct Score {
    /// The shares that are flagged, of the false soundings and of the true ones.
    of_false: f64,
    of_true: f64,
    /// The least depths among the true soundings: of all, and of those that are kept.
    mast: f64,
    kept_mast: f64,
    /// The least depth that is kept, true or false.
    kept: f64,
}

fn score(survey: &Survey) -> Score {
    let recording = Recording::new(survey);
    let found = soundings(&recording.path(), &Processing::default()).unwrap();
    assert_eq!(found.len(), recording.truth.len());
    let all = || found.iter().map(|(_, sounding)| sounding);
    let of_kind =
        |spike| all().zip(&recording.truth).filter(move |pair| pair.1.spike == spike).map(|pair| pair.0);
    let flagged = |spike| {
        of_kind(spike).filter(|sounding| sounding.flags.has(Flags::OUTLIER)).count() as f64
            / of_kind(spike).count() as f64
    };
    let least = |soundings: &mut dyn Iterator<Item = &Sounding>| {
        soundings.map(|s| s.depth).fold(f64::INFINITY, f64::min)
    };
    let score = Score {
        of_false: flagged(true),
        of_true: flagged(false),
        mast: least(&mut of_kind(false)),
        kept_mast: least(&mut of_kind(false).filter(|sounding| sounding.flags.is_clear())),
        kept: least(&mut all().filter(|sounding| sounding.flags.is_clear())),
    };
    println!(
        "{:.2}% of {} false soundings, {:.3}% of true ones; least true depth {:.2} of {:.2} m",
        100.0 * score.of_false,
        of_kind(true).count(),
        100.0 * score.of_true,
        score.kept_mast,
        score.mast
    );
    score
}

#[test]
fn spikes_are_flagged_and_the_mast_is_kept() {
    for (seed, aside, noise) in [(1, 0.0, 0.001), (2, 9.0, 0.002), (3, 20.0, 0.0), (4, -14.0, 0.004)] {
        let score = score(&over_the_wreck(seed, aside, noise, 0.01));
        assert!(score.of_false >= 0.99 && score.of_true < 0.005);
        assert!(score.mast < 16.0 && score.kept == score.mast);
    }
}

#[test]
fn schools_of_fish_are_flagged_and_the_mast_is_kept() {
    for (seed, aside) in [(1, 0.0), (2, 9.0), (3, 20.0), (4, -14.0)] {
        let mut survey = over_the_wreck(seed, aside, 0.001, 0.0);
        survey.multibeam.iter_mut().for_each(|sonar| sonar.fish = 1.0);
        let score = score(&survey);
        assert!(score.of_false >= 0.95 && score.of_true < 0.005);
        assert!(score.mast < 16.0 && score.kept_mast < score.mast + 0.05);
    }
}

/// A level seabed at 20 m, with pings `apart` metres apart.
fn level(apart: f64) -> Survey {
    make!(Survey {
        seabed: Seabed::flat(20.0),
        plan: make!(Plan { lines: 1, length: 12.0 * apart, speed: 2.0, ping_rate: 2.0 / apart }),
        multibeam: Some(make!(Multibeam { noise: 0.0005 })),
    })
}

/// The share of the soundings of `beams` in `pings` that are flagged when their travel times are multiplied by
/// `factor`. No other may be.
fn share_flagged(survey: &Survey, pings: Range<u32>, beams: Range<u32>, factor: f32) -> f64 {
    let recording = Recording::edited(survey, |items| {
        for item in items {
            if let Item::Swath(swath) = item
                && pings.contains(&swath.ping.id.number)
            {
                let changed = swath.detections.iter_mut().filter(|detection| beams.contains(&detection.beam));
                changed.for_each(|detection| detection.travel_time *= factor);
            }
        }
    });
    let found = soundings(&recording.path(), &Processing::default()).unwrap();
    let flagged =
        || found.iter().zip(&recording.truth).filter(|((_, sounding), _)| !sounding.flags.is_clear());
    assert!(flagged().all(|(_, truth)| pings.contains(&truth.ping) && beams.contains(&truth.beam)));
    flagged().count() as f64 / (pings.len() * beams.len()) as f64
}

#[test]
fn a_cluster_that_other_pings_contradict_is_flagged() {
    // In the first ping and in the middle; at nadir, aside, at the edge, and longer than a short run.
    for ping in [1, 6] {
        for beams in [120..133, 40..46, 0..10, 150..190] {
            for factor in [0.8, 1.2] {
                let share = share_flagged(&level(0.2), ping..ping + 1, beams.clone(), factor);
                assert_eq!(share, 1.0, "ping {ping}, beams {beams:?}, factor {factor}");
            }
        }
    }
}

#[test]
fn a_shoal_that_another_ping_confirms_is_kept() {
    for beams in [120..133, 60..62] {
        assert_eq!(share_flagged(&level(0.2), 6..8, beams, 0.8), 0.0);
    }
    assert_eq!(share_flagged(&level(0.2), 6..9, 60..61, 0.8), 0.0);
}

#[test]
fn a_boulder_between_sparse_pings_is_kept_but_a_spike_is_not() {
    assert_eq!(share_flagged(&level(1.5), 6..7, 120..125, 0.95), 0.0);
    assert_eq!(share_flagged(&level(1.5), 6..7, 120..121, 0.95), 1.0);
}

#[test]
fn a_mast_that_one_ping_hits_on_its_top_and_its_side_is_kept() {
    let survey = make!(Survey {
        seabed: make!(Seabed { depth: 60.0 }),
        plan: make!(Plan { lines: 1, length: 12.0, centre: [22.0, -14.0], ping_rate: 2.5 }),
        multibeam: Some(make!(Multibeam { beams: 400 })),
    });
    let score = score(&survey);
    assert!(score.mast < 54.0 && score.kept_mast == score.mast);
}

#[test]
fn what_is_within_the_uncertainty_is_kept() {
    assert_eq!(share_flagged(&level(0.2), 6..7, 120..121, 1.007), 0.0);
    assert_eq!(share_flagged(&level(0.2), 6..7, 120..121, 1.02), 1.0);
}

#[test]
fn a_single_beam_has_its_neighbours_along_the_track() {
    let mut survey = level(0.5);
    survey.multibeam.iter_mut().for_each(|sonar| sonar.beams = 1);
    assert_eq!(share_flagged(&survey, 6..7, 0..1, 0.8), 1.0);
    assert_eq!(share_flagged(&survey, 6..9, 0..1, 0.8), 0.0);
}

#[test]
fn a_ping_with_a_wild_range_is_flagged_whole() {
    let recording = Recording::edited(&over_the_wreck(1, 60.0, 0.001, 0.0), |items| {
        let mut swaths = items
            .iter_mut()
            .filter_map(|item| if let Item::Swath(swath) = item { Some(swath) } else { None });
        swaths.nth(40).unwrap().detections.iter_mut().for_each(|detection| detection.travel_time *= 8.0);
    });
    let found = soundings(&recording.path(), &Processing::default()).unwrap();
    assert!(found.iter().all(|(_, sounding)| sounding.flags.is_clear() == (sounding.depth < 40.0)));
    let kept = soundings(&recording.path(), &make!(Processing { keep_outliers: true })).unwrap();
    assert!(kept.iter().all(|(_, sounding)| sounding.flags.is_clear()));
}

#[test]
fn flags_do_not_depend_on_how_the_pings_are_cut() {
    let mut survey = over_the_wreck(5, 4.0, 0.002, 0.02);
    survey.multibeam.iter_mut().for_each(|sonar| sonar.fish = 1.0);
    let recording = Recording::new(&survey);
    let survey =
        Opened::open(&[recording.path().into()], &Processing::default(), &mut Default::default(), &())
            .unwrap();
    let line = survey.line(0, &()).unwrap();
    let flags = |step: usize| {
        let mut all = Vec::new();
        for first in (0..line.index.pings.len()).step_by(step) {
            let keep = |located: &swathe::engine::Located| {
                all.extend(located.georeferenced.soundings.iter().map(|sounding| sounding.flags));
                Ok(())
            };
            line.soundings(first..first + step, Request::default(), keep).unwrap();
        }
        all
    };
    assert!(flags(17) == flags(1000));
}
