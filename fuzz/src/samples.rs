//! Small simulated files of every format.

use swathe_format::Format;
use swathe_gsf::writer::{self, Beam, BeamFlag, Extent, Parameters, WaterLevel};
use swathe_model::{Item, Pose, Position, Profile, make};
use swathe_sim::{Multibeam, Plan, Profiler, SideScan, Survey};
use swathe_testkit::kongsberg;

pub static FORMATS: [&dyn Format; 9] = [
    &swathe_s7k::S7k,
    &swathe_jsf::Jsf,
    &swathe_sdf::Sdf,
    &swathe_sds::Sds,
    &swathe_tdy::Tdy,
    &swathe_xtf::Xtf,
    &swathe_all::All,
    &swathe_kmall::Kmall,
    &swathe_gsf::Gsf,
];

/// One line of so many pings, with every kind of sonar and sensor.
pub fn survey(pings: usize, beams: usize, samples: usize) -> Survey {
    let profiler = |mut profiler: Profiler| {
        profiler.samples = samples;
        Some(profiler)
    };
    make!(Survey {
        plan: make!(Plan { lines: 1, length: pings as f64 * 0.2 }),
        multibeam: Some(make!(Multibeam { beams, snippets: 4, water_column: 8 })),
        side_scan: Some(make!(SideScan { samples })),
        sub_bottom: profiler(Profiler::SUB_BOTTOM),
        echo_sounder: profiler(Profiler::ECHO_SOUNDER),
        magnetometer: true,
        marks: true,
    })
}

/// As much of the survey's first line as `format` can hold. Nothing writes Kongsberg's formats, so those get a
/// line of their own with as many swaths, and GSF takes soundings that are finished.
pub fn file(format: &dyn Format, survey: &Survey) -> Vec<u8> {
    let pings = survey.line(0).pings() as u16;
    match format.name() {
        "all" => return kongsberg::all::Recorder::default().file(pings),
        "kmall" => return kongsberg::kmall::file(pings.div_ceil(2)),
        "gsf" => return gsf(survey),
        _ => {}
    }
    // A TDY ping has one sample rate, and that of snippets would make its other arrays long. They take turns.
    let in_turn = |item: &Item| match item {
        Item::Snippets(series) => series.ping.id.number.is_multiple_of(2),
        Item::WaterColumn(_) | Item::Trace(_) => item.ping().is_some_and(|ping| ping.id.number % 2 == 1),
        _ => true,
    };
    let items: Vec<_> =
        survey.line(0).items().filter(|item| format.name() != "tdy" || in_turn(item)).collect();
    swathe_testkit::encode(format, &items).0
}

/// The true soundings of the survey's first line, spread a metre apart across the track.
fn gsf(survey: &Survey) -> Vec<u8> {
    let line = survey.line(0);
    let mut file = Extent::default().header();
    make!(Parameters { reduced: true, heads: vec![survey.installation.clone()] })
        .append(line.start(), &mut file);
    writer::comment(line.start(), "simulated", &mut file);
    writer::profile(&make!(Profile { points: survey.profile.clone() }), line.start(), &mut file);
    for step in line.steps() {
        let Some(middle) = step.soundings.get(step.soundings.len() / 2) else { continue };
        let position = Position::from_degrees(middle.longitude, middle.latitude);
        let pose = make!(Pose { position, heading: Some(0.0), roll: Some(0.01), heave: Some(0.1) });
        writer::motion(&[(middle.time, pose.clone())], &mut file);
        let beams = step.soundings.iter().map(|sounding| {
            let across = f64::from(sounding.beam) - f64::from(middle.beam);
            make!(Beam { flag: BeamFlag::GOOD, across, depth: sounding.depth, intensity: Some(-20.0) })
        });
        let ping = make!(writer::Ping {
            time: middle.time,
            pose,
            water_level: WaterLevel::Tide(1.5),
            beams: beams.collect()
        });
        ping.append(&mut file).expect("the ping fits a record");
    }
    file
}
