//! One wild fix, time or range neither moves a map nor makes it larger, and is told.

use swathe::model::{Item, Position, make};
use swathe_format::Format;
use swathe_sim::{Motion, Multibeam, Plan, Platform, Seabed, SideScan, Survey};
use swathe_wire::Number;

use crate::{input, samples::FORMATS};

/// The cell and the west, north, east and south edges of a GeoTIFF, m.
fn frame(tiff: &[u8]) -> (f64, [f64; 4]) {
    let directory = u32::at(tiff, 4).unwrap() as usize;
    let entries = || tiff[directory + 2..].chunks(12).take(u16::at(tiff, directory).unwrap().into());
    let value = |tag| u32::at(entries().find(|entry| u16::at(entry, 0) == Some(tag)).unwrap(), 8).unwrap();
    let double = |tag, index: usize| f64::at(tiff, value(tag) as usize + 8 * index).unwrap();
    let (cell, west, north) = (double(33550, 0), double(33922, 3), double(33922, 4));
    (cell, [west, north, west + cell * f64::from(value(256)), north - cell * f64::from(value(257))])
}

/// The frame of the raster whose name starts with `product`, and the warnings.
fn map(format: &'static dyn Format, items: &[Item], product: &str) -> ((f64, [f64; 4]), Vec<String>) {
    let (file, folder) = (swathe_testkit::encode(format, items).0, tempfile::tempdir().unwrap());
    let outcome = swathe::map(&[input(file)], folder.path(), &Default::default(), &()).unwrap();
    let raster = outcome.outputs.iter().find(|path| {
        let name = path.file_name().unwrap().to_str().unwrap();
        name.starts_with(product) && name.ends_with(".tif")
    });
    let raster = std::fs::read(raster.unwrap_or_else(|| panic!("{format:?}: {outcome:?}"))).unwrap();
    (frame(&raster), outcome.warnings.into_iter().map(|warning| warning.message).collect())
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// A position is so many degrees to the north.
    Fix(f64),
    /// A ping is so many seconds late.
    Time(f64),
    /// A ping's ranges are so many times too long.
    Range(f64),
}

/// Spoils ping `number`, or both its position and the fix that came last before it.
fn spoil(items: &mut [Item], number: u32, fault: Fault) {
    let own = |item: &Item| item.ping().is_some_and(|ping| ping.id.number == number);
    let shift = |position: &mut Position, degrees: f64| {
        if let Position::Geographic { latitude, .. } = position {
            *latitude += degrees.to_radians();
        }
    };
    let first = items.iter().position(own).unwrap();
    let fix = items[..first].iter().rposition(|item| matches!(item, Item::Fix(_))).unwrap();
    if let (Item::Fix(fix), Fault::Fix(degrees)) = (&mut items[fix], fault) {
        shift(&mut fix.position, degrees);
    }
    for item in items.iter_mut().filter(|item| own(item)) {
        match (fault, item) {
            (Fault::Fix(degrees), item) => {
                item.ping_mut()
                    .unwrap()
                    .pose
                    .position
                    .iter_mut()
                    .for_each(|position| shift(position, degrees));
            }
            (Fault::Time(seconds), item) => {
                let time = &mut item.ping_mut().unwrap().time;
                *time = time.after(seconds);
            }
            (Fault::Range(factor), Item::Trace(trace)) => trace.interval *= factor,
            (Fault::Range(factor), Item::Swath(swath)) => {
                swath.detections.iter_mut().for_each(|detection| detection.travel_time *= factor as f32);
            }
            _ => {}
        }
    }
}

fn holds_still(formats: &[&'static dyn Format], mut survey: Survey, product: &str) {
    (survey.seabed, survey.plan) = (Seabed::flat(20.0), make!(Plan { lines: 1, length: 12.0 }));
    let items: Vec<_> = survey.line(0).items().collect();
    let numbers: Vec<_> = items.iter().filter_map(Item::ping).map(|ping| ping.id.number).collect();
    let places = [numbers[0], numbers[numbers.len() / 2], numbers[numbers.len() - 1]];
    let faults =
        [Fault::Fix(-40.0), Fault::Fix(0.002), Fault::Time(3e7), Fault::Time(-900.0), Fault::Range(30.0)];
    let mut wrong = Vec::new();
    for &format in formats {
        let ((cell, edges), usual) = map(format, &items, product);
        for (fault, number) in faults.into_iter().flat_map(|fault| places.map(|number| (fault, number))) {
            let mut items = items.clone();
            spoil(&mut items, number, fault);
            let (found, warnings) = map(format, &items, product);
            // An edge may lose the one ping, or the stretch between two fixes.
            let still = found.1.iter().zip(edges).all(|(a, b)| (a - b).abs() <= cell + 1.0);
            let told = warnings.iter().any(|warning| !usual.contains(warning));
            if !(still && told && found.0 == cell) {
                wrong.push(format!(
                    "{format:?} {fault:?} at {number}: told {told}, {found:?} for {cell} {edges:?}"
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn in_soundings() {
    let survey = make!(Survey { multibeam: Some(make!(Multibeam { beams: 96 })) });
    holds_still(&[&swathe_s7k::S7k, &swathe_jsf::Jsf, &swathe_tdy::Tdy], survey, "bathymetry");
}

#[test]
fn in_side_scan() {
    let survey = make!(Survey {
        platform: Platform::Vehicle { depth: 14.0 },
        motion: Motion::SUBMERGED,
        side_scan: Some(make!(SideScan { range: 20.0, samples: 64 })),
    });
    let writable: Vec<_> = FORMATS.into_iter().filter(|format| format.is_writable()).collect();
    holds_still(&writable, survey, "sidescan");
}
