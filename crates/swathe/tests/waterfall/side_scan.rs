//! Side-scan.

use swathe::GainLaw;
use swathe::model::ChannelKind;
use swathe_sim::{Motion, Platform, SideScan};

use super::*;

/// A fish 6 m up whose range doubles half way, with a bright point 10 m to starboard aslant near each end.
fn line() -> Input {
    let mut scene = scene();
    (scene.platform, scene.motion) = (Platform::Vehicle { depth: 14.0 }, Motion::STILL);
    (scene.tide, scene.installation) = Default::default();
    scene.side_scan = Some(make!(SideScan { range: 25.0, samples: 500, speckle: 0.1 }));
    file(&swathe_xtf::Xtf, &scene, |items| {
        for trace in traces(items) {
            let number = trace.ping.id.number;
            if trace.channel.kind == ChannelKind::Starboard && [5, 40].contains(&number) {
                trace.samples.iter_mut().for_each(|sample| *sample = sample.min(20_000.0));
                trace.samples[198..202].fill(65_000.0);
            }
            if number <= 24 {
                trace.samples.truncate(250);
                trace.count = 250;
            }
        }
    })
}

#[test]
fn a_point_is_at_its_range_on_its_side_through_a_change_of_range() {
    let input = line();
    let mut options = make!(WaterfallOptions { width: Some(500), height: Some(144), range: Some(25.0) });
    (options.gain_law, options.processing.keep_stripes) = (Some(GainLaw::Off), true);
    for (ground_range, truth) in [(false, 10.0), (true, 8.0)] {
        options.ground_range = ground_range;
        let figure = figure(&input, &options);
        // Three rows to a ping, from the bottom.
        let row = |number: usize| &figure.amplitudes[(144 - 3 * number + 1) * 500..][..500];
        for number in [5, 40] {
            let across = (strongest(row(number).iter().copied()) as f64 + 0.5) / 10.0 - 25.0;
            assert!((across - truth).abs() < 0.15, "{across}");
        }
        assert!(row(5)[420].is_nan() && row(40)[420] > 0.0);
    }
}

#[test]
fn the_bottom_track_is_at_the_altitude_and_the_scale_reaches_the_longest_range() {
    let figure = figure(&line(), &make!(WaterfallOptions { width: Some(500), bottom: true }));
    let points = figure.overlay.unwrap().points.into_iter().filter(|point| !point[0].is_nan());
    assert!(worst(points.map(|point| (point[0] / 10.0 - 25.0).abs()), 6.0) < 0.15);
}

#[test]
fn a_picture_is_written_whole_or_not_at_all() {
    let (folder, input) = (tempfile::tempdir().unwrap(), line());
    let (path, mut options) =
        (folder.path().join("line.png"), make!(WaterfallOptions { width: Some(200), band: Some(9) }));
    assert!(swathe::waterfall(&input, &path, &options, &()).is_err());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
    options.band = None;
    assert_eq!(swathe::waterfall(&input, &path, &options, &()).unwrap().outputs, [&*path]);
    assert!(std::fs::read(&path).unwrap().starts_with(b"\x89PNG"));
    assert!(swathe::waterfall(&input, &path, &options, &()).is_err());
    assert!(swathe::waterfall(&input, path.with_extension("tif"), &options, &()).is_err());
}
