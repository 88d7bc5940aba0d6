//! Small simulated files of every format.

use swathe_format::Format;
use swathe_model::make;
use swathe_sim::{Multibeam, Plan, Profiler, SideScan, Survey};

pub static FORMATS: [&dyn Format; 6] = [
    &swathe_s7k::S7k,
    &swathe_jsf::Jsf,
    &swathe_sdf::Sdf,
    &swathe_sds::Sds,
    &swathe_tdy::Tdy,
    &swathe_xtf::Xtf,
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

/// As much of the survey's first line as `format` can hold.
pub fn file(format: &dyn Format, survey: &Survey) -> Vec<u8> {
    swathe_testkit::encode(format, &survey.line(0).items().collect::<Vec<_>>()).0
}
