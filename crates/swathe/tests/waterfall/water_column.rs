//! Wedges and stacks.

use swathe::PictureKind;
use swathe_sim::Multibeam;

use super::*;

/// Two heads that are tilted outwards, or one.
fn multibeam(dual: bool) -> swathe_sim::Survey {
    let (mut scene, second) = (scene(), mount([3.0, 2.6, 0.8], [-25.0, 0.0, 0.0]));
    scene.plan.ping_rate = 1.0;
    scene.installation.transmitter = mount([3.0, 2.0, 0.8], [if dual { 25.0 } else { 3.0 }, 1.0, 2.0]);
    scene.installation.receiver = scene.installation.transmitter;
    let (fan, second_head) =
        (if dual { 70f64 } else { 120.0 }.to_radians(), dual.then_some((second, second)));
    scene.multibeam = Some(make!(Multibeam { beams: 96, water_column: 600, fan, second_head }));
    scene
}

#[test]
fn the_seabed_of_a_wedge_is_level_under_roll_only_when_corrected() {
    for dual in [false, true] {
        let line = open(&file(&swathe_s7k::S7k, &multibeam(dual), forget_positions), &Default::default());
        let depths = |corrected| {
            let wedges = (0..line.index.pings.len()).map(|ping| line.wedge(ping, corrected).unwrap());
            let fans: Vec<_> = wedges.flat_map(|wedge| wedge.fans).collect();
            assert_eq!(fans.len(), line.index.pings.len() * if dual { 2 } else { 1 });
            assert!(fans.iter().all(|fan| fan.detections.len() > 80));
            fans.into_iter().flat_map(|fan| fan.detections).map(|point| point[1])
        };
        let error = worst(depths(true), DEPTH);
        assert!(error < 0.05, "{error}");
        assert!(worst(depths(false), DEPTH - 0.3) > 1.5);
    }
}

#[test]
fn the_echoes_of_both_heads_are_drawn_at_the_seabed() {
    let options =
        make!(WaterfallOptions { show: Some(PictureKind::Wedge), width: Some(400), range: Some(30.0) });
    let figure = figure(&file(&swathe_s7k::S7k, &multibeam(true), |_| {}), &options);
    assert!(figure.subtitle.contains("both heads"));
    for columns in [30..130, 150..250, 270..370] {
        let depths: Vec<_> = columns.map(|x| strongest_depth(&figure, x)).collect();
        let mean = depths.iter().sum::<f64>() / 100.0;
        assert!((mean - DEPTH).abs() < 0.15 && worst(depths, DEPTH) < 0.7, "{mean}");
    }
}

#[test]
fn an_echo_to_starboard_is_on_the_right() {
    let input = file(&swathe_s7k::S7k, &multibeam(false), |items| {
        for item in items {
            let Item::WaterColumn(series) = item else { continue };
            let at = series.beams[80].samples.start + 100;
            series.samples.fill(1.0);
            series.samples[at..at + 3].fill(30_000.0);
        }
    });
    let options = make!(WaterfallOptions { show: Some(PictureKind::Wedge), width: Some(300) });
    let figure = figure(&input, &options);
    let x = strongest(figure.amplitudes.iter().copied()) % 300;
    assert!(reading(&figure, Edge::Bottom, x as f64 / 300.0) > 6.0);
}

#[test]
fn the_seabed_of_a_stack_is_level_and_no_side_lobe_is_above_it() {
    let options = make!(WaterfallOptions { width: Some(200), height: Some(200) });
    let figure = figure(&file(&swathe_s7k::S7k, &multibeam(false), |_| {}), &options);
    let error = worst((0..200).map(|x| strongest_depth(&figure, x)), DEPTH);
    assert!(error < 0.25, "{error}");
    // Below the fish and above the seabed the water is at 4 counts, and the ring of side lobes at 66.
    let rows =
        (0..200).filter(|&row| (14.5..16.0).contains(&reading(&figure, Edge::Left, row as f64 / 200.0)));
    let water: Vec<_> = rows.flat_map(|row| &figure.amplitudes[row * 200..][..200]).collect();
    assert!(water.iter().copied().sum::<f32>() / (water.len() as f32) < 25.0);
}

/// A 7k record with no checksum, whose body is `size` zeros with `fields` at their offsets.
fn record(kind: u32, seconds: f32, size: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let frame: [(usize, &[u8]); 6] = [
        (0, &[5, 0, 60, 0, 255, 255]),
        (8, &(68 + size as u32).to_le_bytes()),
        (20, &[229, 7, 1]),
        (24, &seconds.to_le_bytes()),
        (32, &kind.to_le_bytes()),
        (36, &7125u32.to_le_bytes()),
    ];
    let mut bytes = vec![0; 68 + size];
    for (offset, value) in frame.into_iter().chain(fields.iter().map(|&(offset, value)| (64 + offset, value)))
    {
        bytes[offset..][..value.len()].copy_from_slice(value);
    }
    bytes
}

#[test]
fn stabilised_beams_are_level_when_the_motion_comes_in_blocks() {
    const ANGLES: [f32; 3] = [-0.7, 0.0, 0.7];
    let roll = |tenth: u8| {
        record(1012, f32::from(tenth) / 10.0, 12, &[(0, &(f32::from(tenth) / 100.0).to_le_bytes())])
    };
    let mut bytes: Vec<_> = (0..10).flat_map(roll).collect();
    bytes.extend(record(
        7000,
        1.5,
        156,
        &[(18, &1e3f32.to_le_bytes()), (118, &[1]), (146, &1500f32.to_le_bytes())],
    ));
    bytes.extend(record(7004, 1.5, 60, &[(8, &[3]), (24, ANGLES.map(f32::to_le_bytes).as_flattened())]));
    bytes.extend(record(7018, 1.5, 52 + 3 * 40 * 4, &[(14, &[3]), (16, &[40])]));
    bytes.extend((10..20).flat_map(roll));
    let line = open(&Input::from_source("line", Arc::new(bytes)), &Default::default());
    let [[port, starboard], _] = line.wedge(0, true).unwrap().bounds();
    let reach = 30.0 * 0.7f64.sin();
    assert!((port + reach).abs() < 0.01 && (starboard - reach).abs() < 0.01, "{port} to {starboard}");
}
