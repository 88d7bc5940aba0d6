//! A file that grows, shrinks, vanishes or is replaced at any stage of a job.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use swathe::{Error, Input, Monitor, Outcome};

use crate::samples::{self, FORMATS};

type Change = fn(&Path);
type Job = fn(&[Input], &Path, &dyn Monitor) -> Result<Outcome, Error>;

/// Changes the file as the job begins one of its stages.
struct Meddler<'a> {
    file: &'a Path,
    change: Change,
    stage: usize,
    begun: AtomicUsize,
}

impl Monitor for Meddler<'_> {
    fn begin(&self, _stage: &str, _total: u64) {
        if self.begun.fetch_add(1, Relaxed) == self.stage {
            (self.change)(self.file);
        }
    }
}

const CHANGES: [(&str, Change); 4] = [
    ("grows", |path| {
        let more = fs::read(path).unwrap();
        fs::File::options().append(true).open(path).unwrap().write_all(&more[..more.len() / 3]).unwrap();
    }),
    ("shrinks", |path| {
        let file = fs::File::options().write(true).open(path).unwrap();
        file.set_len(file.metadata().unwrap().len() * 3 / 4).unwrap();
    }),
    ("vanishes", |path| fs::remove_file(path).unwrap()),
    ("is replaced", |path| fs::write(path, [&[0; 5], &fs::read(path).unwrap()[..]].concat()).unwrap()),
];

const JOBS: [(&str, Job); 4] = [
    ("map", |inputs, out, monitor| swathe::map(inputs, out, &Default::default(), monitor)),
    ("convert", |inputs, out, monitor| {
        swathe::convert(inputs, out.join("a.s7k"), &Default::default(), monitor)
    }),
    ("copy", |inputs, out, monitor| {
        swathe::copy(inputs, out.join(inputs[0].path().file_name().unwrap()), &Default::default(), monitor)
    }),
    ("waterfall", |inputs, out, monitor| {
        swathe::waterfall(&inputs[0], out.join("a.png"), &Default::default(), monitor)
    }),
];

/// The files under `folder`, and the folders there that are empty.
fn entries_left(folder: &Path) -> usize {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| if path.is_dir() { entries_left(&path).max(1) } else { 1 }).sum()
}

#[test]
fn gives_a_result_or_an_error_that_names_it() {
    let (survey, mut refused) = (samples::survey(12, 8, 32), 0);
    // The second pass is the same for all formats, so they take turns.
    let mut files = FORMATS.map(|format| (format.name(), samples::file(format, &survey))).into_iter().cycle();
    for ((job, run), (what, change)) in JOBS.into_iter().flat_map(|job| CHANGES.map(|change| (job, change))) {
        let (format, bytes) = files.next().unwrap();
        for stage in 0.. {
            let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
            let file = folder.path().join("line").with_extension(format);
            fs::write(&file, &bytes).unwrap();
            let meddler = Meddler { file: &file, change, stage, begun: AtomicUsize::new(0) };
            let (outputs, errors) = match run(&[file.as_path().into()], out.path(), &meddler) {
                Ok(outcome) => (outcome.outputs, outcome.failures),
                Err(error) => (Vec::new(), vec![error]),
            };
            let case = format!("{job} of a .{format} that {what} at stage {stage}: {errors:?}");
            assert!(errors.iter().all(|error| error.file() == file.to_str()), "{case}");
            assert!(!outputs.is_empty() || !errors.is_empty(), "{case}");
            assert_eq!(entries_left(out.path()), outputs.len(), "{case} leaves files behind");
            let untouched = meddler.begun.into_inner() <= stage;
            assert!(errors.is_empty() || !(untouched || what == "grows"), "{case}");
            refused += errors.len();
            if untouched {
                break;
            }
        }
    }
    assert!(refused >= 12, "only {refused} changes were noticed");
}
