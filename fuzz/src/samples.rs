//! Small simulated files of every format.

use swathe_format::Format;
use swathe_model::{Item, make};
use swathe_sim::{Multibeam, Plan, Profiler, SideScan, Survey};
use swathe_testkit::kongsberg;

pub static FORMATS: [&dyn Format; 8] = [
    &swathe_s7k::S7k,
    &swathe_jsf::Jsf,
    &swathe_sdf::Sdf,
    &swathe_sds::Sds,
    &swathe_tdy::Tdy,
    &swathe_xtf::Xtf,
    &swathe_all::All,
    &swathe_kmall::Kmall,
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
/// line of their own with as many swaths.
pub fn file(format: &dyn Format, survey: &Survey) -> Vec<u8> {
    let pings = survey.line(0).pings() as u16;
    match format.name() {
        "all" => return kongsberg::all::Recorder::default().file(pings),
        "kmall" => return kongsberg::kmall::file(pings.div_ceil(2)),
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
