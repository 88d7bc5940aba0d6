//! Side-scan from simulated and recorded files, held against the simulator's truth and the waterfall.

mod calibrating;
mod controls;
mod faults;
mod gain;
mod placing;
mod tracking;

use std::collections::HashMap;
use std::sync::Arc;

use swathe::engine::{FileSample, Layers, Line, Plan, Row, Survey};
use swathe::model::{Item, Trace, make};
use swathe::{Input, MapOptions, Outcome, Processing};
use swathe_format::Format;
use swathe_process::crs::Projection;
use swathe_process::geodesy::Place;
use swathe_process::statistics::median;
use swathe_process::tiles::{Cell, SIDE};
use swathe_sim::{Motion, Platform, Seabed, SideScan, Target};

const CELL: f64 = 0.2;

/// A vehicle 6 m above level sand, on one short line to the north past a block 12 m to starboard.
fn scene() -> swathe_sim::Survey {
    let mut seabed = Seabed::flat(20.0);
    seabed.block = Some(make!(Target { east: 12.0, length: 1.6, width: 1.0, height: 0.15 }));
    make!(swathe_sim::Survey {
        seabed,
        plan: make!(swathe_sim::Plan { lines: 1, length: 40.0, spacing: 0.0 }),
        platform: Platform::Vehicle { depth: 14.0 },
        motion: Motion::SUBMERGED,
        side_scan: Some(make!(SideScan { range: 25.0, samples: 400, speckle: 0.3 })),
    })
}

/// One line as a file, with its items changed before they are written.
fn edited(
    format: &dyn Format,
    scene: &swathe_sim::Survey,
    line: usize,
    edit: impl FnOnce(&mut Vec<Item>),
) -> Input {
    let mut items = scene.line(line).items().collect();
    edit(&mut items);
    Input::from_source(format!("line-{line}"), Arc::new(swathe_testkit::encode(format, &items).0))
}

fn recorded(format: &dyn Format, scene: &swathe_sim::Survey) -> Vec<Input> {
    (0..scene.plan.lines).map(|line| edited(format, scene, line, |_| {})).collect()
}

fn traces(items: &mut [Item]) -> impl Iterator<Item = &mut Trace> {
    items.iter_mut().filter_map(|item| if let Item::Trace(trace) = item { Some(trace) } else { None })
}

fn open(input: &Input, options: &Processing) -> Arc<Line> {
    let survey = Survey::open(std::slice::from_ref(input), options, &mut Outcome::default(), &()).unwrap();
    survey.line(0, &()).unwrap()
}

fn rows(line: &Line, pings: std::ops::Range<usize>) -> Vec<Row> {
    let mut rows = Vec::new();
    let keep = |row: &Row| {
        rows.push(row.clone());
        Ok(())
    };
    line.side_scan(pings, Some(0), keep).unwrap();
    rows
}

/// The level of a grey above the usual seabed.
fn decibels(grey: f64) -> f64 {
    20.0 * (1.25 * (grey - 1.0) / (255.0 - grey)).log10()
}

/// The first mosaic of a survey.
struct Mosaic {
    greys: HashMap<[i64; 2], f64>,
    projection: Projection,
    seabed: Seabed,
    /// The block is brighter than this.
    target_grey: f64,
    /// The codes and words of the warnings, as `Debug` shows them.
    said: String,
}

impl Mosaic {
    /// The looks and the plan pass through JSON, as they do between machines.
    fn of(inputs: &[Input], scene: &swathe_sim::Survey, processing: Processing) -> Self {
        fn sent<T: serde::Serialize + serde::de::DeserializeOwned>(value: T) -> T {
            serde_json::from_str(&serde_json::to_string(&value).unwrap()).unwrap()
        }
        let (options, mut outcome) =
            (make!(MapOptions { processing, resolution: Some(CELL) }), Outcome::default());
        let survey = Survey::open(inputs, &options.processing, &mut outcome, &()).unwrap();
        let looks =
            (0..inputs.len()).map(|file| FileSample::at(&survey, file, &options, &()).map(sent)).collect();
        let plan = sent(Plan::new(&survey, looks, &options, &mut outcome).unwrap().unwrap());
        let layers = Layers::new(&survey, &plan, &options, &std::env::temp_dir()).unwrap();
        let mapped: Vec<_> = plan.files.iter().map(|&file| layers.add(&survey, file, &()).unwrap()).collect();
        let (mut greys, (_, _, tiles)) = (HashMap::new(), layers.mosaics().next().unwrap());
        for key in tiles.keys() {
            let cells = tiles.tile(key).unwrap().unwrap();
            for (at, cell) in cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
                let index = |tile: i32, within: usize| i64::from(tile) * SIDE as i64 + within as i64;
                greys.insert([index(key[0], at % SIDE), index(key[1], at / SIDE)], cell.grey().into());
            }
        }
        Self {
            greys,
            projection: plan.projection(&survey).unwrap(),
            seabed: scene.seabed.clone(),
            // On a slope that faces the sonar, the level top of the block stands out less.
            target_grey: if scene.seabed.slope > 0.1 { 150.0 } else { 175.0 },
            said: format!("{mapped:?}"),
        }
    }

    /// The grey at a place north and east of the middle of the seabed.
    fn at(&self, north: f64, east: f64) -> Option<f64> {
        let (longitude, latitude) = self.seabed.degrees(north, east);
        let point = self.projection.project(Place::from_degrees(longitude, latitude))?;
        self.greys.get(&point.map(|metres| (metres / CELL).floor() as i64)).copied()
    }

    /// The grey of every cell in a box, at least once.
    fn within(&self, north: [f64; 2], east: [f64; 2]) -> Vec<Option<f64>> {
        let steps =
            |[from, to]: [f64; 2]| (0..=((to - from) / 0.15) as u32).map(move |n| from + 0.15 * f64::from(n));
        steps(north).flat_map(|north| steps(east).map(move |east| self.at(north, east))).collect()
    }

    /// The median level in a box, dB above the usual seabed.
    fn level(&self, north: [f64; 2], east: [f64; 2]) -> f64 {
        decibels(median(self.within(north, east).into_iter().flatten()).unwrap())
    }

    /// How far north and east of the block the brightest cells are, in the median.
    fn block_error(&self) -> [f64; 2] {
        let bright = self.greys.iter().filter(|(_, grey)| **grey > self.target_grey).map(|(cell, _)| {
            let [x, y] =
                self.projection.place(cell.map(|index| (index as f64 + 0.5) * CELL)).unwrap().degrees();
            self.seabed.metres(x, y)
        });
        let (bright, block) = (bright.collect::<Vec<_>>(), self.seabed.block.unwrap());
        assert!(bright.len() > 10, "the block is not seen");
        let middle = |axis: fn(&(f64, f64)) -> f64| median(bright.iter().map(axis)).unwrap();
        [middle(|place| place.0) - block.north, middle(|place| place.1) - block.east]
    }

    fn miss(&self) -> f64 {
        let [north, east] = self.block_error();
        north.hypot(east)
    }

    fn warns(&self, code: &str) -> bool {
        self.said.contains(&format!("code: \"{code}\""))
    }
}
