//! Patch tests of simulated lines, held against the installation that the simulator used.

mod patch_test;

use std::f64::consts::PI;
use std::path::PathBuf;

use swathe::model::{Item, make};
use swathe::{CalibrateOptions, Calibration, Estimate, Input, Parameter};
use swathe_sim::{Multibeam, Seabed, Survey, mount};
use tempfile::TempDir;

/// The roll, pitch and yaw in degrees, and the latency in seconds, that the simulated vessel has.
const TRUTH: [f64; 4] = [0.8, -0.6, 0.4, 0.05];
const PARAMETERS: [Parameter; 4] = [Parameter::Roll, Parameter::Pitch, Parameter::Yaw, Parameter::Latency];

/// One line: metres east of the middle, its heading in radians, and its speed in metres a second.
#[derive(Clone, Copy)]
struct Run {
    east: f64,
    heading: f64,
    speed: f64,
}

const NORTH: Run = Run { east: -12.0, heading: 0.0, speed: 1.5 };
const SOUTH: Run = Run { heading: PI, ..NORTH };
const FAST: Run = Run { speed: 4.5, ..NORTH };
const BESIDE: Run = Run { east: 18.0, heading: PI, speed: 4.5 };
/// Both ways, at two speeds, and to one side.
const PATTERN: [Run; 4] = [NORTH, SOUTH, FAST, BESIDE];

/// A launch in a seaway over sand waves and a wreck, with 1% of spikes.
fn survey(seed: u64) -> Survey {
    let mut survey = make!(Survey {
        seed,
        seabed: make!(Seabed { seed }),
        multibeam: Some(make!(Multibeam {
            beams: 96,
            fan: 120f64.to_radians(),
            roll_steering: true,
            noise: 5e-4,
            spikes: 0.01
        })),
    });
    survey.plan.length = 90.0;
    let [roll, pitch, yaw, latency] = TRUTH;
    survey.installation.transmitter = mount([1.2, 0.9, 0.7], [roll, pitch, yaw]);
    survey.installation.receiver = mount([1.4, 0.9, 0.7], [roll, pitch, yaw]);
    survey.installation.antenna = [-1.0, -0.4, -3.1];
    survey.installation.position_latency = latency;
    survey
}

/// Simulated lines in 7k files.
struct Lines {
    folder: TempDir,
    inputs: Vec<Input>,
}

impl Lines {
    /// Every other line has 0.1 m of tide, which is not recorded.
    fn new(survey: &Survey, runs: &[Run]) -> Self {
        Self::edited(survey, runs, |_| {})
    }

    /// With the items of each line changed before they are written.
    fn edited(survey: &Survey, runs: &[Run], edit: impl Fn(&mut Vec<Item>)) -> Self {
        let mut lines = Self { folder: TempDir::new().unwrap(), inputs: Vec::new() };
        for (number, run) in runs.iter().enumerate() {
            let mut own = survey.clone();
            own.seed = 100 * survey.seed + number as u64;
            own.start = survey.start.after(300.0 * number as f64);
            own.tide.mean = 0.1 * (number % 2) as f64;
            own.plan.lines = 1;
            own.plan.centre = [0.0, run.east];
            own.plan.heading = run.heading;
            own.plan.speed = run.speed;
            own.plan.ping_rate = run.speed / 0.45;
            let mut items: Vec<Item> = own.line(0).items().collect();
            // The 7k writer takes a latency that it is told of out of the time stamps.
            for item in &mut items {
                if let Item::Installation(installation) = item {
                    installation.position_latency = 0.0;
                }
            }
            edit(&mut items);
            let path = lines.path(&format!("line{number}.s7k"));
            std::fs::write(&path, swathe_testkit::encode(&swathe_s7k::S7k, &items).0).unwrap();
            lines.inputs.push(path.into());
        }
        lines
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Calibrates from a vessel file with this text, into `new.toml`.
    fn calibrate(&self, vessel: &str) -> Calibration {
        std::fs::write(self.path("old.toml"), vessel).unwrap();
        let mut options = CalibrateOptions::default();
        options.overwrite = true;
        options.processing.vessel = Some(self.path("old.toml"));
        swathe::calibrate(&self.inputs, &self.path("new.toml"), &options, &()).unwrap()
    }

    fn written(&self) -> String {
        std::fs::read_to_string(self.path("new.toml")).unwrap()
    }
}

/// A vessel file that is wrong by `errors`.
fn vessel(errors: [f64; 4]) -> String {
    let [roll, pitch, yaw, latency] = std::array::from_fn(|place| TRUTH[place] + errors[place]);
    format!(
        "[head]\nroll = {roll:.4}\npitch = {pitch:.4}\nyaw = {yaw:.4}\n[antenna]\nlatency = {latency:.4}\n"
    )
}

/// Asserts that an estimate is as near to `truth` as a patch test has to be, and as it claims to be.
#[track_caller]
fn assert_found(estimate: &Estimate, truth: f64) {
    let tolerance = match estimate.parameter {
        Parameter::Roll | Parameter::Latency => 0.02,
        Parameter::Pitch => 0.05,
        _ => 0.1,
    };
    let (value, deviation) = estimate.value.zip(estimate.deviation).unwrap_or_else(|| panic!("{estimate:?}"));
    println!("{} {:+.4} {deviation:.4}", estimate.parameter, value - truth);
    assert!((value - truth).abs() <= f64::min(tolerance, 3.0 * deviation), "{truth}: {estimate:?}");
    assert!(deviation < tolerance, "{estimate:?}");
}

#[track_caller]
fn assert_left_alone(estimate: &Estimate, words: &[&str]) {
    let note = estimate.note.as_deref().unwrap_or_default();
    assert!(estimate.value.is_none() && words.iter().all(|word| note.contains(word)), "{estimate:?}");
}

fn has_warning(calibration: &Calibration, code: &str) -> bool {
    calibration.outcome.warnings.iter().any(|warning| warning.code == code)
}
