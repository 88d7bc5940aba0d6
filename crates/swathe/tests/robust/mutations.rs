//! Seeded changes to the values in a file, behind checksums that hold, through every job.
//!
//! `SWATHE_MUTATIONS=100..2000` runs other seeds than the usual few.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use fastrand::Rng;
use swathe::model::make;
use swathe::{ConvertOptions, MapOptions, Processing, TableKind};
use swathe_format::Format;

use crate::{input, mend, samples};

/// The files are under 300 kB.
const MOST_OUTPUT: u64 = 32 << 20;
/// A round takes under a second; one that takes this long hangs.
const PATIENCE: Duration = Duration::from_secs(120);

const TARGETS: [(&str, Option<TableKind>); 16] = [
    ("csv", None),
    ("s7k", None),
    ("laz", None),
    ("jsf", None),
    ("gsf", None),
    ("sdf", None),
    ("sgy", None),
    ("sds", None),
    ("geojson", None),
    ("tdy", None),
    ("parquet", None),
    ("xtf", None),
    ("csv", Some(TableKind::Pings)),
    ("kml", None),
    ("csv", Some(TableKind::Navigation)),
    ("las", None),
];

/// Overwrites the number at the start of `bytes` with an extreme one, or scales it.
fn spoil(bytes: &mut [u8], random: &mut Rng) {
    const FLOATS: [f64; 12] =
        [f64::NAN, f64::INFINITY, -f64::INFINITY, 0.0, -1.0, 1e-30, 1e-6, 1e4, 1e9, 3e38, -3e38, 1e308];
    const INTEGERS: [u32; 8] = [0, 1, 2, 0x7fff, 0xffff, 0x7fff_ffff, 0x8000_0000, u32::MAX];
    let (float, integer) = (random.choice(FLOATS).unwrap(), random.choice(INTEGERS).unwrap());
    let new = match random.u8(..8) {
        0 => float.to_le_bytes().to_vec(),
        1 | 2 => (float as f32).to_le_bytes().to_vec(),
        3 => integer.to_le_bytes().to_vec(),
        4 => (integer as u16).to_le_bytes().to_vec(),
        5 => vec![random.u8(..)],
        _ => {
            let old = f32::from_le_bytes(bytes.first_chunk().copied().unwrap_or_default());
            (old * random.choice([-1.0, 1e-4, 0.02, 50.0, 1e4]).unwrap()).to_le_bytes().to_vec()
        }
    };
    bytes.iter_mut().zip(new).for_each(|(byte, new)| *byte = new);
}

/// Changes a few fields, each in one record or in every record of its type.
fn mutate(format: &dyn Format, file: &[u8], frames: &[(usize, usize, u32)], seed: u64) -> Vec<u8> {
    let (mut bytes, mut random) = (file.to_vec(), Rng::with_seed(seed));
    let mut kinds: Vec<_> = frames.iter().map(|frame| frame.2).collect();
    kinds.sort_unstable();
    kinds.dedup();
    for _ in 0..24 {
        let kind = kinds[random.usize(..kinds.len())];
        let mut alike: Vec<_> = frames.iter().filter(|frame| frame.2 == kind).collect();
        let &(start, length, _) = alike[random.usize(..alike.len())];
        // Fields that are in use are more often worth changing than spare ones.
        let places = [(); 3].map(|()| random.usize(4..length.min(600)));
        let at = places.into_iter().find(|at| file[start + at] != 0).unwrap_or(places[0]);
        let at = if format.name() == "tdy" { at } else { at & !random.choice([1, 3]).unwrap() };
        alike.retain(|frame| at < frame.1);
        if random.u8(..8) > 0 {
            alike.retain(|frame| frame.0 == start);
        }
        let change = random.fork();
        for &(start, length, _) in alike {
            let frame = &mut bytes[start..][..length];
            spoil(&mut frame[at..], &mut change.clone());
            mend(format.name(), frame);
        }
    }
    bytes
}

fn size(folder: &Path) -> u64 {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().metadata().unwrap().len()).sum()
}

/// Runs the jobs, which may refuse the file, and says whether it was mapped.
fn round(bytes: Vec<u8>, seed: u64) -> bool {
    let (inputs, folder) = ([input(bytes)], tempfile::tempdir().unwrap());
    let processing = make!(Processing { jobs: Some(1) });
    assert_eq!(swathe::info(&inputs, &()).len(), 1);
    swathe::check(&inputs, &processing, &()).unwrap();
    let mapped =
        swathe::map(&inputs, folder.path(), &make!(MapOptions { processing: processing.clone() }), &());
    for (extension, table) in TARGETS.into_iter().cycle().skip(seed as usize % 4 * 4).take(4) {
        let options = make!(ConvertOptions { table, overwrite: true, processing: processing.clone() });
        let _ = swathe::convert(&inputs, folder.path().join("out").with_extension(extension), &options, &());
    }
    assert!(size(folder.path()) < MOST_OUTPUT, "{} bytes were written", size(folder.path()));
    mapped.is_ok_and(|outcome| !outcome.outputs.is_empty())
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("SWATHE_MUTATIONS") else { return 0..8 };
    let (first, end) = text.split_once("..").expect("a range");
    first.parse().unwrap()..end.parse().unwrap()
}

fn survives(format: &'static dyn Format) {
    let file = samples::file(format, &samples::survey(24, 12, 48));
    let (frames, mut mapped, mut failed) = (swathe_testkit::decode(format, &file).frames, 0, Vec::new());
    for seed in seeds() {
        let (bytes, (sender, receiver)) = (mutate(format, &file, &frames, seed), mpsc::channel());
        let kept = std::env::temp_dir().join(format!("mutation-{seed}.{}", format.name()));
        let copy = bytes.clone();
        std::thread::spawn(move || sender.send(catch_unwind(AssertUnwindSafe(|| round(copy, seed))).ok()));
        match receiver.recv_timeout(PATIENCE) {
            Ok(Some(made)) => mapped += usize::from(made),
            outcome => {
                std::fs::write(&kept, bytes).unwrap();
                assert!(outcome.is_ok(), "{} hangs", kept.display());
                failed.push(kept);
            }
        }
    }
    assert!(failed.is_empty(), "these fail: {failed:?}");
    assert!(4 * mapped >= seeds().count(), "only {mapped} files were mapped");
}

macro_rules! formats {
    ($($name:ident: $format:expr),*) => {$(
        #[test]
        fn $name() {
            survives(&$format);
        }
    )*};
}

formats!(
    s7k: swathe_s7k::S7k, jsf: swathe_jsf::Jsf, sdf: swathe_sdf::Sdf,
    sds: swathe_sds::Sds, tdy: swathe_tdy::Tdy, xtf: swathe_xtf::Xtf,
    all: swathe_all::All, kmall: swathe_kmall::Kmall, gsf: swathe_gsf::Gsf
);
