//! Pictures of simulated lines, held against the simulator's truth.

mod sections;
mod side_scan;
mod water_column;

use std::sync::Arc;

use swathe::engine::{Figure, Line, Ruler, Survey};
use swathe::model::{Item, Trace, make};
use swathe::{Input, Outcome, WaterfallOptions};
use swathe_export::picture::Edge;
use swathe_format::Format;
use swathe_sim::{Plan, Seabed, Tide, mount};

const DEPTH: f64 = 20.0;

/// A launch in a seaway over a level seabed at high water, with its sonar well away from the motion sensor.
fn scene() -> swathe_sim::Survey {
    let mut scene = make!(swathe_sim::Survey {
        seabed: Seabed::flat(DEPTH),
        plan: make!(Plan { lines: 1, length: 24.0, spacing: 0.0, ping_rate: 4.0 }),
        tide: make!(Tide { mean: 1.5, recorded: true }),
    });
    scene.installation.transmitter = mount([3.0, 2.0, 0.8], [0.0; 3]);
    scene.installation.receiver = scene.installation.transmitter;
    scene
}

/// The line as a file, with its items changed before they are written.
fn file(format: &dyn Format, scene: &swathe_sim::Survey, edit: impl FnOnce(&mut Vec<Item>)) -> Input {
    let mut items = scene.line(0).items().collect();
    edit(&mut items);
    Input::from_source("line", Arc::new(swathe_testkit::encode(format, &items).0))
}

fn traces(items: &mut [Item]) -> impl Iterator<Item = &mut Trace> {
    items.iter_mut().filter_map(|item| if let Item::Trace(trace) = item { Some(trace) } else { None })
}

fn forget_positions(items: &mut Vec<Item>) {
    items.retain(|item| !matches!(item, Item::Fix(_)));
    items.iter_mut().filter_map(Item::ping_mut).for_each(|ping| ping.pose.position = None);
}

fn open(input: &Input, options: &WaterfallOptions) -> Arc<Line> {
    let survey = Survey::open(std::slice::from_ref(input), &options.processing, &mut Outcome::default(), &());
    survey.unwrap().line(0, &()).unwrap()
}

fn figure(input: &Input, options: &WaterfallOptions) -> Figure {
    Figure::of(&open(input, options), options).unwrap().0
}

/// What the scale on one `edge` reads at a `share` of its length.
fn reading(figure: &Figure, edge: Edge, share: f64) -> f64 {
    let Some((_, Ruler::Even([from, to], _))) = figure.rulers.iter().find(|ruler| ruler.0 == edge) else {
        panic!("no even scale on the {edge:?}");
    };
    from + (to - from) * share
}

/// The place of the greatest of `values`.
fn strongest(values: impl Iterator<Item = f32>) -> usize {
    values.enumerate().filter(|(_, value)| !value.is_nan()).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0
}

/// The depth, as its scale has it, of the strongest echo in column `x`.
fn strongest_depth(figure: &Figure, x: usize) -> f64 {
    let row = strongest(figure.amplitudes.iter().copied().skip(x).step_by(figure.size[0]));
    reading(figure, Edge::Left, (row as f64 + 0.5) / figure.size[1] as f64)
}

/// The furthest that any of `depths` is from `truth`.
fn worst(depths: impl IntoIterator<Item = f64>, truth: f64) -> f64 {
    depths.into_iter().map(|depth| (depth - truth).abs()).max_by(f64::total_cmp).unwrap()
}
