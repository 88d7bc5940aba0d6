//! Cleaning across lines: flags what one pass over a place found and the others contradict.
//!
//! The soundings of each small square are parted into layers at their gaps in depth, and layers that touch are
//! joined into bodies. A body that two passes share is real, with all that stands on it. One that a single pass
//! found, apart from the real ones, is false if other passes sounded its place closely and found nothing there.

use std::ops::Range;

use crate::bathymetry::Flags;
use crate::bins::{BinnedSounding, Layout};

/// The mean number of soundings in a square.
const PER_SQUARE: f32 = 16.0;
/// The most squares along a side of a bin.
const MOST_SQUARES: f32 = 256.0;
/// A file that comes back to a bin after this many pings makes another pass.
const PINGS_BETWEEN_PASSES: u32 = 200;
/// Layers are apart by more than this many times the vertical uncertainty at 95%, and the width of a square.
const UNCERTAINTIES: f32 = 2.0;
/// How many soundings of other passes must lie within the outline of a shoal. They are then too close together to
/// have missed it. A hollow is no danger, so for that they need only be in its squares.
const CONTRADICTIONS: usize = 6;

/// A set of passes. Those that are 64 apart count as one, which can only keep a sounding.
type Passes = u64;

/// An accepted sounding.
#[derive(Clone, Copy, Default)]
struct Entry {
    depth: f32,
    /// Its place in the bin.
    sounding: u32,
    pass: u8,
}

/// Soundings of one square with no gap in their depths.
struct Layer {
    square: usize,
    entries: Range<usize>,
    shoalest: f32,
    deepest: f32,
    /// The least difference in depth that parts it from another.
    gap: f32,
    passes: Passes,
    /// A layer of the same body; itself if it stands for that.
    parent: usize,
}

impl Layer {
    fn touches(&self, other: &Self) -> bool {
        (self.shoalest - other.deepest).max(other.shoalest - self.deepest) <= self.gap.max(other.gap)
    }
}

/// The soundings of a bin by square and by layer.
struct Strata<'a> {
    soundings: &'a [BinnedSounding],
    /// Squares along each side, and the width of one, m.
    side: usize,
    width: f32,
    entries: Vec<Entry>,
    layers: Vec<Layer>,
    /// Where the layers of each square start, and where the last end.
    starts: Vec<usize>,
}

/// The pass of each sounding; `None` if there is only one.
fn passes(soundings: &[BinnedSounding]) -> Option<Vec<u8>> {
    let is_new = |[last, next]: &[BinnedSounding; 2]| {
        next.file != last.file || next.ping.abs_diff(last.ping) > PINGS_BETWEEN_PASSES
    };
    soundings.array_windows().any(is_new).then(|| {
        let later = soundings.array_windows().scan(0, |pass, pair| {
            *pass = (*pass + u8::from(is_new(pair))) % Passes::BITS as u8;
            Some(*pass)
        });
        std::iter::once(0).chain(later).collect()
    })
}

impl<'a> Strata<'a> {
    fn new(soundings: &'a [BinnedSounding], passes: &[u8], layout: &Layout) -> Self {
        let (low, high) = outline(soundings.iter());
        let extent = [high[0] - low[0], high[1] - low[1]];
        let longest = extent[0].max(extent[1]).max(f32::EPSILON);
        let cells =
            (extent[0] * extent[1] * PER_SQUARE / soundings.len() as f32).sqrt().max(longest / MOST_SQUARES);
        let side = (longest / cells) as usize + 1;
        let index = |at: f32, low: f32| (((at - low) * (1.0 / cells)) as usize).min(side - 1);
        let square = |sounding: &BinnedSounding| index(sounding.y, low[1]) * side + index(sounding.x, low[0]);
        let accepted = || soundings.iter().enumerate().filter(|(_, sounding)| sounding.is_accepted());

        // A counting sort, after which `ends` holds where each square ends.
        let mut ends = vec![0; side * side + 1];
        accepted().for_each(|(_, sounding)| ends[square(sounding) + 1] += 1);
        (1..ends.len()).for_each(|square| ends[square] += ends[square - 1]);
        let mut entries = vec![Entry::default(); ends[side * side]];
        for (place, sounding) in accepted() {
            let end = &mut ends[square(sounding)];
            entries[*end] = Entry { depth: sounding.depth, sounding: place as u32, pass: passes[place] };
            *end += 1;
        }

        let width = cells * layout.cell() as f32;
        let mut strata = Self { soundings, side, width, entries, layers: Vec::new(), starts: vec![0] };
        let mut start = 0;
        for (square, &end) in ends[..side * side].iter().enumerate() {
            strata.add_layers(square, start..end);
            strata.starts.push(strata.layers.len());
            start = end;
        }
        strata
    }

    fn sounding(&self, entry: &Entry) -> &'a BinnedSounding {
        &self.soundings[entry.sounding as usize]
    }

    fn add_layers(&mut self, square: usize, all: Range<usize>) {
        if all.is_empty() {
            return;
        }
        let ends = [all.start, all.end - 1].map(|end| self.sounding(&self.entries[end]).vertical_uncertainty);
        let gap = UNCERTAINTIES * ends[0].max(ends[1]) + self.width;
        let whole = self.layer(square, all.clone(), gap);
        if whole.deepest - whole.shoalest <= gap {
            return self.layers.push(whole);
        }
        self.entries[all.clone()].sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let mut start = all.start;
        for end in all.start + 1..=all.end {
            if end == all.end || self.entries[end].depth - self.entries[end - 1].depth > gap {
                self.layers.push(self.layer(square, start..end, gap));
                start = end;
            }
        }
    }

    fn layer(&self, square: usize, entries: Range<usize>, gap: f32) -> Layer {
        let parent = self.layers.len();
        let mut layer =
            Layer { square, entries, shoalest: f32::MAX, deepest: f32::MIN, gap, passes: 0, parent };
        for entry in &self.entries[layer.entries.clone()] {
            layer.shoalest = layer.shoalest.min(entry.depth);
            layer.deepest = layer.deepest.max(entry.depth);
            layer.passes |= 1 << entry.pass;
        }
        layer
    }

    /// The layers of the squares within `reach` of `square`, a row at a time.
    fn around(&self, square: usize, reach: usize) -> impl Iterator<Item = usize> + use<'_, 'a> {
        let near = move |index: usize| index.saturating_sub(reach)..self.side.min(index + reach + 1);
        let columns = near(square % self.side);
        near(square / self.side).flat_map(move |row| {
            self.starts[row * self.side + columns.start]..self.starts[row * self.side + columns.end]
        })
    }

    /// The layer that stands for the body of `layer`.
    fn body(&mut self, mut layer: usize) -> usize {
        while self.layers[layer].parent != layer {
            let grandparent = self.layers[self.layers[layer].parent].parent;
            self.layers[layer].parent = grandparent;
            layer = grandparent;
        }
        layer
    }

    /// Joins the layers that touch, and gives each the passes of its whole body.
    fn join(&mut self) {
        let mut touching = Vec::new();
        for layer in 0..self.layers.len() {
            let earlier = self.around(self.layers[layer].square, 1).take_while(|&other| other < layer);
            touching.extend(earlier.filter(|&other| self.layers[layer].touches(&self.layers[other])));
            for other in touching.drain(..) {
                let ours = self.body(layer);
                let theirs = self.body(other);
                self.layers[ours.max(theirs)].parent = ours.min(theirs);
                self.layers[ours.min(theirs)].passes |= self.layers[ours.max(theirs)].passes;
            }
        }
        for layer in 0..self.layers.len() {
            let body = self.body(layer);
            self.layers[layer].parent = body;
            self.layers[layer].passes = self.layers[body].passes;
        }
    }

    fn entries_of(&self, layer: usize) -> &[Entry] {
        &self.entries[self.layers[layer].entries.clone()]
    }

    /// Whether another pass has a layer at the depth of `layer`, within the uncertainty of its position.
    fn is_seen_nearby(&self, layer: usize) -> bool {
        let own = &self.layers[layer];
        let uncertainty = self.sounding(&self.entries_of(layer)[0]).horizontal_uncertainty;
        let reach = ((uncertainty / self.width).ceil() as usize).min(self.side);
        let mut others = self.around(own.square, reach).map(|other| &self.layers[other]);
        others.any(|other| other.passes != own.passes && other.touches(own))
    }

    /// Whether other passes contradict the body of one pass that has these layers.
    fn is_contradicted(&self, body: &[usize]) -> bool {
        let own = self.layers[body[0]].passes;
        let (low, high) =
            outline(body.iter().flat_map(|&layer| self.entries_of(layer)).map(|entry| self.sounding(entry)));
        let is_inside = |sounding: &BinnedSounding| {
            (low[0]..=high[0]).contains(&sounding.x) && (low[1]..=high[1]).contains(&sounding.y)
        };
        let mut against = 0;
        for layer in body.iter().map(|&layer| &self.layers[layer]) {
            let real =
                self.around(layer.square, 0).filter(|&other| !self.layers[other].passes.is_power_of_two());
            let others = real.flat_map(|other| self.entries_of(other)).filter(|entry| 1 << entry.pass != own);
            against += others
                .filter(|entry| entry.depth < layer.shoalest || is_inside(self.sounding(entry)))
                .count();
        }
        against >= CONTRADICTIONS.max(body.len()) && !body.iter().any(|&layer| self.is_seen_nearby(layer))
    }

    /// The places in the bin of the soundings that are contradicted.
    fn outliers(&mut self) -> Vec<u32> {
        if self.starts.array_windows().all(|[start, end]| end - start <= 1) {
            return Vec::new();
        }
        self.join();
        // A pass that agrees with no other has a wrong tide or draft, which the report must be able to show.
        let shared = self.layers.iter().map(|layer| layer.passes).filter(|passes| !passes.is_power_of_two());
        let agreeing = shared.fold(0, |all, passes| all | passes);
        let is_lone = |passes: Passes| passes.is_power_of_two() && passes & agreeing != 0;
        let mut lone: Vec<_> =
            (0..self.layers.len()).filter(|&layer| is_lone(self.layers[layer].passes)).collect();
        lone.sort_by_key(|&layer| self.layers[layer].parent);
        let bodies = lone.chunk_by(|&a, &b| self.layers[a].parent == self.layers[b].parent);
        let false_layers = bodies.filter(|body| self.is_contradicted(body)).flatten();
        false_layers.flat_map(|&layer| self.entries_of(layer)).map(|entry| entry.sounding).collect()
    }
}

/// The south-west and north-east corners of the box around some soundings, in cells.
fn outline<'a>(soundings: impl Iterator<Item = &'a BinnedSounding>) -> ([f32; 2], [f32; 2]) {
    soundings.fold(([f32::MAX; 2], [f32::MIN; 2]), |(low, high), sounding| {
        ([low[0].min(sounding.x), low[1].min(sounding.y)], [high[0].max(sounding.x), high[1].max(sounding.y)])
    })
}

/// Sets [`Flags::OUTLIER`] on the soundings of a bin that other passes over their place contradict.
pub fn flag_across_lines(soundings: &mut [BinnedSounding], layout: &Layout) {
    let Some(passes) = passes(soundings) else { return };
    for place in Strata::new(soundings, &passes, layout).outliers() {
        let sounding = &mut soundings[place as usize];
        if sounding.reviewed == 0 {
            sounding.flags |= Flags::OUTLIER.0;
        }
    }
}
