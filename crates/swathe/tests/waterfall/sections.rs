//! Sub-bottom sections and echograms.

use swathe::model::Signal;
use swathe::{GainLaw, PictureKind};
use swathe_sim::{Motion, Platform, Profiler};

use super::*;

fn small() -> WaterfallOptions {
    make!(WaterfallOptions { width: Some(200), height: Some(600), gain_law: Some(GainLaw::Off) })
}

fn fish() -> swathe_sim::Survey {
    let mut scene = scene();
    (scene.platform, scene.motion) = (Platform::Vehicle { depth: 8.0 }, Motion::SEAWAY);
    (scene.tide, scene.installation) = Default::default();
    scene.sub_bottom = Some(make!(Profiler { range: 24.0, samples: 800 }));
    scene
}

fn seabed(figure: &Figure) -> Vec<f64> {
    (0..figure.size[0]).map(|x| strongest_depth(figure, x)).collect()
}

/// The depths of the marked bottom.
fn marked(figure: &Figure) -> Vec<f64> {
    let points = &figure.overlay.as_ref().unwrap().points;
    points.iter().map(|point| reading(figure, Edge::Left, point[1] / figure.size[1] as f64)).collect()
}

fn spread(depths: &[f64]) -> f64 {
    worst(depths.iter().copied(), depths.iter().sum::<f64>() / depths.len() as f64)
}

#[test]
fn a_level_reflector_is_level_and_at_its_depth_only_when_corrected() {
    for format in [&swathe_jsf::Jsf as &dyn Format, &swathe_xtf::Xtf] {
        let (input, mut options) = (file(format, &fish(), |_| {}), small());
        let error = worst(seabed(&figure(&input, &options)), DEPTH);
        assert!(error < 0.08, "{}: {error}", format.name());
        options.uncorrected = true;
        let depths = seabed(&figure(&input, &options));
        assert!(spread(&depths) > 0.2 && worst(depths, DEPTH - 8.0) < 0.6);
    }
}

#[test]
fn a_bipolar_trace_with_a_changing_delay_needs_no_positions() {
    let input = file(&swathe_jsf::Jsf, &fish(), |items| {
        forget_positions(items);
        for (number, trace) in traces(items).enumerate() {
            let skipped = 100 * (number / 10 % 3);
            // A carrier of another phase has a trough or a node where the envelope peaks.
            trace.samples = std::mem::take(&mut trace.imaginary).split_off(skipped);
            (trace.start, trace.count) = (skipped as f64 * trace.interval, trace.samples.len());
            trace.signal = Signal::Bipolar;
        }
    });
    let figure = figure(&input, &small());
    let timed =
        |ruler: &(Edge, Ruler)| matches!(ruler.1, Ruler::Marked(_, title) if title.starts_with("Time"));
    assert!(figure.rulers.iter().any(timed));
    // The weighted middle of the pulse, since noise moves the very top of it.
    let middles = (0..200).map(|x| {
        let column = figure.amplitudes.iter().skip(x).step_by(200).zip(0..);
        let rows = column
            .map(|(&a, row)| (f64::from(a), reading(&figure, Edge::Left, (f64::from(row) + 0.5) / 600.0)));
        let near: Vec<_> = rows.filter(|row| (row.1 - DEPTH).abs() < 0.3).collect();
        let (sum, step) = (near.iter().map(|row| row.0).sum::<f64>(), near[1].1 - near[0].1);
        // The area of a Gaussian of 14,000 counts and 0.126 m. A rectified wave would have 64% of it.
        let area = sum * step / (14_000.0 * 0.126 * std::f64::consts::PI.sqrt());
        assert!((area - 1.0).abs() < 0.15, "{area}");
        near.iter().map(|row| row.0 * row.1).sum::<f64>() / sum
    });
    let error = worst(middles, DEPTH);
    assert!(error < 0.08, "{error}");
}

#[test]
fn an_echogram_has_its_bottom_below_datum_under_heave_roll_and_tide() {
    let mut scene = scene();
    scene.echo_sounder = Some(Profiler::ECHO_SOUNDER);
    let (input, mut options) = (file(&swathe_s7k::S7k, &scene, |_| {}), small());
    let error = worst(marked(&figure(&input, &options)), DEPTH);
    assert!(error < 0.12, "{error}");
    options.uncorrected = true;
    assert!(spread(&marked(&figure(&input, &options))) > 0.25);
}

#[test]
fn gain_starts_at_the_seabed_within_the_window_of_depths() {
    let (input, mut options) = (file(&swathe_jsf::Jsf, &fish(), |_| {}), small());
    (options.processing.min_depth, options.processing.max_depth) = (Some(15.0), Some(30.0));
    let plain = figure(&input, &options);
    (options.gain_law, options.tvg) = (None, Some(2.0));
    let gained = figure(&input, &options);
    assert_eq!([0.0, 1.0].map(|share| reading(&gained, Edge::Left, share)), [15.0, 30.0]);
    let added = |row: usize| 20.0 * (gained.amplitudes[row * 200] / plain.amplitudes[row * 200]).log10();
    // The rows are at 17.5, 25 and 27.5 m.
    assert_eq!(added(100), 0.0);
    assert!((added(400) - 10.0).abs() < 0.8 && (added(500) - added(400) - 5.0).abs() < 0.1);
}

#[test]
fn one_wild_range_or_time_changes_no_scale() {
    let wild = file(&swathe_jsf::Jsf, &fish(), |items| {
        traces(items).nth(11).unwrap().interval *= 300.0;
        let ping = &mut traces(items).nth(30).unwrap().ping;
        ping.time = ping.time.after(1e7);
    });
    let options = WaterfallOptions::default();
    let (wild, clean) = (figure(&wild, &options), figure(&file(&swathe_jsf::Jsf, &fish(), |_| {}), &options));
    assert_eq!((wild.size, &wild.subtitle), (clean.size, &clean.subtitle));
    assert!((reading(&wild, Edge::Left, 1.0) - reading(&clean, Edge::Left, 1.0)).abs() < 0.3);
}

#[test]
fn what_a_file_lacks_is_answered_with_what_it_has() {
    let line = open(&file(&swathe_jsf::Jsf, &fish(), |_| {}), &small());
    let said = |options: WaterfallOptions| Figure::of(&line, &options).unwrap_err().to_string();
    assert!(
        said(make!(WaterfallOptions { show: Some(PictureKind::Wedge) }))
            .ends_with("only --show sub-bottom (6 kHz)")
    );
    assert!(said(make!(WaterfallOptions { band: Some(3) })).contains("no --band 3"));
    assert!(said(make!(WaterfallOptions { pings: Some("900-".into()) })).contains("numbered from 1 to 48"));
    let options = make!(WaterfallOptions { band: Some(6), pings: Some("3-7,20".into()) });
    assert!(Figure::of(&line, &options).unwrap().0.subtitle.starts_with("6 pings"));
}
