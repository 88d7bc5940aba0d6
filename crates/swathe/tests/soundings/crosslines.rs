//! The report's crossline check, on lines that really cross.

use swathe::MapOptions;
use swathe_model::{Item, make};
use swathe_sim::{Multibeam, Plan};

use super::Recording;

/// A line on `heading` degrees whose travel times are too long by `error` of the beam's place across the swath.
fn line(heading: f64, length: f64, error: impl Fn(f32) -> f32) -> Recording {
    let survey = make!(swathe_sim::Survey {
        plan: make!(Plan { lines: 1, length, heading: heading.to_radians(), ping_rate: 2.0 }),
        multibeam: Some(make!(Multibeam { beams: 96 })),
    });
    Recording::edited(&survey, |items| {
        for item in items {
            let Item::Swath(swath) = item else { continue };
            for (beam, detection) in swath.detections.iter_mut().enumerate() {
                detection.travel_time *= 1.0 + error(beam as f32 / 95.0);
            }
        }
    })
}

#[test]
fn the_side_of_a_crossline_that_is_too_deep_fails() {
    let main = line(20.0, 160.0, |_| 0.0);
    let crossline = line(110.0, 60.0, |across| if across > 0.5 { 0.04 } else { 0.0 });
    let options = make!(MapOptions { resolution: Some(1.0), iho_order: Some(swathe::IhoOrder::OneA) });
    let folder = main.folder.path().join("map");
    let outcome =
        swathe::map(&[main.path().into(), crossline.path().into()], &folder, &options, &()).unwrap();
    assert!(outcome.warnings.iter().any(|warning| warning.code == "crossline-check"));
    let page = std::fs::read_to_string(folder.join("report.html")).unwrap();
    assert!(page.contains("The main scheme runs 020° and 200°"));
    let passes = |beams: &str| {
        let row = page.split(beams).nth(1).and_then(|rest| rest.split("</tr>").next());
        row.unwrap().contains("pass")
    };
    assert_eq!(["port 30° to 40°", "starboard 30° to 40°"].map(passes), [true, false]);
}
