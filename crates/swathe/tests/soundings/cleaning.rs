//! Spikes are flagged, and the seabed and a wreck's mast are not.

use swathe::Processing;
use swathe::engine::{Request, Survey as Opened};
use swathe::model::{Item, make};
use swathe_process::bathymetry::Flags;
use swathe_sim::{Multibeam, Plan, Survey};

use crate::{Recording, soundings};

/// A line that passes `aside` metres from the wreck.
fn over_the_wreck(seed: u64, aside: f64, noise: f64, spikes: f64) -> Survey {
    make!(Survey {
        seed,
        plan: make!(Plan { lines: 1, length: 50.0, centre: [22.0, 2.0 - aside] }),
        multibeam: Some(make!(Multibeam { noise, spikes })),
    })
}

#[test]
fn spikes_are_flagged_and_the_mast_is_kept() {
    for (seed, aside, noise) in [(1, 0.0, 0.001), (2, 9.0, 0.002), (3, 20.0, 0.0), (4, -14.0, 0.004)] {
        let recording = Recording::new(&over_the_wreck(seed, aside, noise, 0.01));
        let found = soundings(&recording.path(), &Processing::default()).unwrap();
        assert_eq!(found.len(), recording.truth.len());
        let all = || found.iter().map(|(_, sounding)| sounding).zip(&recording.truth);
        let flagged = |spike: bool| {
            let of_kind = || all().filter(|(_, truth)| truth.spike == spike);
            of_kind().filter(|(s, _)| s.flags.has(Flags::OUTLIER)).count() as f64 / of_kind().count() as f64
        };
        let least = |depths: &mut dyn Iterator<Item = f64>| depths.fold(f64::INFINITY, f64::min);
        let mast = least(&mut all().filter(|(_, truth)| !truth.spike).map(|(s, _)| s.depth));
        let kept = least(&mut all().filter(|(s, _)| s.flags.is_clear()).map(|(s, _)| s.depth));
        println!(
            "{:.2}% of spikes, {:.3}% of good soundings; least depth {kept:.2} of {mast:.2} m",
            100.0 * flagged(true),
            100.0 * flagged(false)
        );
        assert!(flagged(true) >= 0.99 && flagged(false) < 0.005);
        assert!(mast < 16.0 && kept == mast);
    }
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
    let recording = Recording::new(&over_the_wreck(5, 4.0, 0.002, 0.02));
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
