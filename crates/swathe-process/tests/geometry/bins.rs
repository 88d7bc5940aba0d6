//! Soundings by place.

use swathe_process::bins::{BATCH, BinnedSounding, Binner, Bins, Layout};
use swathe_process::tiles::{Key, cell_index};

type Placed = ([f64; 2], BinnedSounding);

/// Three files of 40 pings, scattered around the origin so that keys of both signs occur.
fn survey() -> Vec<Placed> {
    let mut random = fastrand::Rng::with_seed(17);
    let one = |number: u32| {
        let position = [0, 1].map(|_| 60.0 * random.f64() - 30.0);
        let sounding = BinnedSounding {
            file: number / 2000,
            ping: number % 2000 / 50,
            detection: number % 50,
            depth: number as f32,
            ..BinnedSounding::default()
        };
        (position, sounding)
    };
    (0..6000).map(one).collect()
}

fn binned<'a>(parts: impl Iterator<Item = &'a [Placed]>, budget: usize) -> Bins {
    let bins = Bins::new(Layout::new(0.3, 0.3), budget, std::env::temp_dir());
    for part in parts {
        let mut binner = Binner::new(&bins);
        part.iter().for_each(|&(position, sounding)| binner.add(position, sounding).unwrap());
        binner.finish().unwrap();
    }
    bins
}

fn batches(bins: &Bins) -> Vec<(Key, Vec<BinnedSounding>)> {
    let mut all = Vec::new();
    for key in bins.keys() {
        let keep = |batch: &mut [BinnedSounding]| {
            all.push((key, batch.to_vec()));
            Ok(())
        };
        bins.read(key, keep).unwrap();
    }
    all
}

#[test]
fn a_bin_holds_its_square_and_its_margin() {
    let survey = survey();
    let bins = binned(survey.chunks(500), usize::MAX);
    let layout = bins.layout();
    let mut owners = vec![0; survey.len()];
    for (key, soundings) in batches(&bins) {
        let corner = layout.corner(key);
        let near = |position: [f64; 2]| {
            (0..2).all(|axis| (-3.0..67.0).contains(&(position[axis] / 0.3 - corner[axis] as f64)))
        };
        let expected = survey.iter().filter(|placed| near(placed.0)).map(|placed| placed.1.depth);
        assert!(soundings.iter().map(|sounding| sounding.depth).eq(expected), "{key:?}");
        for sounding in soundings.iter().filter(|sounding| layout.owns(sounding)) {
            let position = survey[sounding.depth as usize].0;
            let [east, north] = layout.position(key, sounding);
            assert!((east - position[0]).hypot(north - position[1]) < 1e-5);
            assert_eq!(corner[0] + sounding.x as i64, cell_index(position[0] / 0.3));
            assert_eq!(layout.key(position), key);
            owners[sounding.depth as usize] += 1;
        }
    }
    assert!(owners.iter().all(|&count| count == 1));
}

#[test]
fn the_order_does_not_depend_on_parts_memory_or_travel() {
    let survey = survey();
    let expected = batches(&binned(survey.chunks(2000), usize::MAX));
    for budget in [0, 50_000] {
        let bins = binned(survey.chunks(250).rev(), budget);
        assert_eq!(batches(&bins), expected);
        let elsewhere = Bins::new(bins.layout(), budget, std::env::temp_dir());
        for key in bins.keys().into_iter().rev() {
            bins.runs(key, |run| elsewhere.add_run(key, run)).unwrap();
        }
        assert_eq!(batches(&elsewhere), expected);
    }
}

#[test]
fn a_vessel_at_rest_is_read_in_batches() {
    let at_rest = |ping| ([9.0, 9.0], BinnedSounding { ping, ..BinnedSounding::default() });
    let survey: Vec<_> = (0..BATCH as u32 + 11).map(at_rest).collect();
    let found = batches(&binned(survey.chunks(100_000).rev(), 1 << 20));
    assert_eq!(found.iter().map(|batch| batch.1.len()).collect::<Vec<_>>(), [BATCH / 2 + 6, BATCH / 2 + 5]);
    assert!(found.iter().flat_map(|batch| &batch.1).map(|sounding| sounding.ping).eq(0..BATCH as u32 + 11));
}

#[test]
fn coarse_cells_get_smaller_bins() {
    let layouts = [0.1, 1.0, 2.0, 5.0, 500.0].map(|cell| Layout::new(cell, 0.5));
    assert_eq!(layouts.map(|layout| layout.side()), [64, 64, 32, 16, 4]);
    assert_eq!(layouts.map(|layout| layout.margin()), [3.0, 3.0, 1.5, 0.75, 0.5]);
}
