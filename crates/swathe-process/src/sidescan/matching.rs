//! Finds the layback and the heading offset at which overlapping lines show the same seabed.
//!
//! A coarse search over all offsets finds the peak of the lines' correlation, and says whether it stands out. A fine
//! one follows the ridge on which the two offsets make up for each other. Their uncertainty comes from doing that
//! again with the stretches of the lines weighted at random.

use rayon::prelude::*;

use super::texture::{Run, Targets, Texture};
use crate::statistics::median;

/// The search reaches this far each way in heading, in steps of one degree.
const HEADING_STEPS: i32 = 15;
/// And this far in layback, m.
const LAYBACK_REACH: f64 = 40.0;
/// It takes at most this many steps each way in layback, or else steps of one coarse cell.
const LAYBACK_STEPS: f64 = 100.0;
/// A coarse cell is this many fine ones.
const COARSE: usize = 2;
/// Runs that share fewer coarse cells than about this count for little.
const LEAST_SHARED: f64 = 100.0;
/// A peak is a match if it is this many standard deviations above the rest.
const SIGNIFICANT: f64 = 6.0;
/// The ridge is followed while it has this share of the peak's height.
const RIDGE: f64 = 0.5;
/// Offsets whose correlation has this share of the best are as good as it.
const AS_GOOD: f64 = 0.8;
/// The two offsets cannot be told apart if headings this many degrees apart are as good as the best.
const WIDEST_PEAK: f64 = 6.0;
/// The cosine of the angle beyond which two lines run opposite ways.
const OPPOSITE: f64 = -0.9;
/// A short ridge is crossed at finer steps of heading, to have about this many crossings.
const RIDGE_CROSSINGS: usize = 24;
const MOST_CROSSINGS_PER_DEGREE: usize = 3;
/// The fine search tries this many laybacks each way from the coarse one, half a fine cell apart.
const FINE_STEPS: i32 = 4;
/// A stretch of a line has this many rows. They are weighted at random this many times.
const STRETCH: usize = 32;
const RESAMPLINGS: u64 = 64;
/// No offset is known better than this share of a step of the fine search.
const FINEST_SHARE: f64 = 0.25;
/// The median absolute deviation of a normal distribution, in standard deviations.
const MEDIAN_DEVIATION: f64 = 0.6745;

/// A change, and its standard deviation.
#[derive(Clone, Copy, Debug)]
pub struct Correction {
    /// What is to be added.
    pub change: f64,
    /// How well that is known.
    pub deviation: f64,
}

/// What brings the lines together.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// To the layback, m. There is none if it moves all lines alike, as it does when they run the same way.
    pub layback: Option<Correction>,
    /// To the heading, rad.
    pub heading: Correction,
    /// The lines tell the two apart. If not, the heading is the one nearest to the course among those that fit.
    pub separated: bool,
}

/// The runs at one size of cell, and the grid on which they are compared.
struct Scene<'a> {
    runs: &'a [Run],
    textures: Vec<Texture>,
    /// North and east of the grid's first cell, m.
    corner: [f64; 2],
    size: [usize; 2],
}

impl<'a> Scene<'a> {
    fn new(runs: &'a [Run], group: usize, targets: Targets) -> Self {
        let textures: Vec<_> = runs.par_iter().map(|run| run.texture(group, targets)).collect();
        let along = |run: &'a Run| {
            let reach = run.length() + 2.0 * LAYBACK_REACH;
            (0..=reach as usize).map(move |metres| run.at(metres as f64 - LAYBACK_REACH).0)
        };
        let places: Vec<_> = runs.iter().flat_map(along).collect();
        let margin = textures[0].first.abs() + 2.0 * textures[0].cell;
        let corner =
            [0, 1].map(|axis| places.iter().map(|place| place[axis]).fold(f64::MAX, f64::min) - margin);
        let far = [0, 1].map(|axis| places.iter().map(|place| place[axis]).fold(f64::MIN, f64::max) + margin);
        let size = [0, 1].map(|axis| ((far[axis] - corner[axis]) / textures[0].cell) as usize + 2);
        Self { runs, textures, corner, size }
    }

    /// Gives `visit` each value of one run with its row, its cell of the grid, and how far north and east in that it is.
    #[inline]
    fn lay(&self, run: usize, offsets: [f64; 2], mut visit: impl FnMut(usize, f32, usize, [f32; 2])) {
        let [layback, heading] = offsets;
        let texture = &self.textures[run];
        for (row, values) in texture.values.chunks(texture.columns).enumerate() {
            let distance = row as f64 * texture.cell;
            let (place, _) = self.runs[run].at(distance - layback);
            let (sin, cos) = (self.runs[run].at(distance).1 + heading).sin_cos();
            let starboard = [-sin, cos];
            let [mut north, mut east] = [0, 1]
                .map(|i| ((place[i] + starboard[i] * texture.first - self.corner[i]) / texture.cell) as f32);
            for &value in values {
                let [i, j] = [north as i32, east as i32];
                if value != 0.0 && (i as usize) < self.size[0] - 1 && (j as usize) < self.size[1] - 1 {
                    visit(
                        row,
                        value,
                        i as usize * self.size[1] + j as usize,
                        [north - i as f32, east - j as f32],
                    );
                }
                north += starboard[0] as f32;
                east += starboard[1] as f32;
            }
        }
    }

    /// The correlation of all pairs of runs, over the root of the area that they share, as its spread by chance goes.
    fn coarse_score(&self, offsets: [f64; 2]) -> f64 {
        let mut earlier = vec![0.0f32; self.size[0] * self.size[1]];
        let mut sum = 0.0;
        let mut shared = 0u32;
        let mut own = Vec::new();
        for run in 0..self.runs.len() {
            self.lay(run, offsets, |_, value, cell, _| {
                sum += value * earlier[cell];
                shared += u32::from(earlier[cell] != 0.0);
                own.push((cell, value));
            });
            own.drain(..).for_each(|(cell, value)| earlier[cell] += value);
        }
        f64::from(sum) / (f64::from(shared) + LEAST_SHARED).sqrt()
    }

    /// The correlation of each stretch of each run with the runs before it, between cells.
    fn fine_scores(&self, offsets: [f64; 2]) -> Vec<f64> {
        let mut earlier = vec![0.0f32; self.size[0] * self.size[1]];
        let around = |cell: usize, [north, east]: [f32; 2]| {
            let above = cell + self.size[1];
            let shares =
                [(1.0 - north) * (1.0 - east), (1.0 - north) * east, north * (1.0 - east), north * east];
            ([cell, cell + 1, above, above + 1], shares)
        };
        let mut scores = Vec::new();
        for (run, texture) in self.textures.iter().enumerate() {
            let first = scores.len();
            scores.resize(first + texture.values.len().div_ceil(texture.columns * STRETCH), 0.0);
            self.lay(run, offsets, |row, value, cell, within| {
                let ([a, b, c, d], shares) = around(cell, within);
                let other = earlier[a] * shares[0]
                    + earlier[b] * shares[1]
                    + earlier[c] * shares[2]
                    + earlier[d] * shares[3];
                scores[first + row / STRETCH] += f64::from(value * other);
            });
            self.lay(run, offsets, |_, value, cell, within| {
                let (cells, shares) = around(cell, within);
                (0..4).for_each(|corner| earlier[cells[corner]] += value * shares[corner]);
            });
        }
        scores
    }
}

/// The place and the height of the peak of evenly spaced values, from the parabola through the best three.
fn peak(values: &[f64]) -> (f64, f64) {
    let best = (0..values.len()).max_by(|a, b| values[*a].total_cmp(&values[*b])).unwrap_or(0);
    match values.get(best.wrapping_sub(1)..best + 2) {
        Some(&[before, own, after]) if before + after < 2.0 * own => {
            let shift = (after - before) / (2.0 * (2.0 * own - before - after));
            (best as f64 + shift, own + shift * (after - before) / 4.0)
        }
        _ => (best as f64, values[best]),
    }
}

fn between(values: &[f64], place: f64) -> f64 {
    let at = place as usize;
    values[at] + (values[(at + 1).min(values.len() - 1)] - values[at]) * place.fract()
}

/// The fine scores around the ridge at one heading.
struct Crossing {
    heading: f64,
    laybacks: Vec<f64>,
    /// For each layback, the score of each stretch.
    scores: Vec<Vec<f64>>,
}

/// The best layback at each heading of the ridge, and its score, with each stretch given a `weight`.
fn crest(ridge: &[Crossing], weight: impl Fn(usize) -> f64) -> (Vec<f64>, Vec<f64>) {
    let best = |crossing: &Crossing| {
        let total = |scores: &Vec<f64>| scores.iter().enumerate().map(|(at, score)| score * weight(at)).sum();
        let (place, height) = peak(&crossing.scores.iter().map(total).collect::<Vec<_>>());
        (between(&crossing.laybacks, place), height)
    };
    ridge.iter().map(best).unzip()
}

/// The root mean square distance of `values` from `centre`.
fn spread(values: impl ExactSizeIterator<Item = f64>, centre: f64) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| (value - centre).powi(2)).sum::<f64>() / count).sqrt()
}

impl Match {
    /// Matches `runs` that share a plane and a size of cell. There is no match unless at least two overlap on a
    /// seabed with something to see.
    pub fn find(runs: &[Run]) -> Option<Self> {
        if runs.len() < 2 {
            return None;
        }
        Self::search(runs, Targets::LeftOut).or_else(|| Self::search(runs, Targets::Kept))
    }

    fn search(runs: &[Run], targets: Targets) -> Option<Self> {
        let coarse = Scene::new(runs, COARSE, targets);
        let step = coarse.textures[0].cell.max(LAYBACK_REACH / LAYBACK_STEPS);
        let steps = (LAYBACK_REACH / step).ceil() as i32;
        let laybacks: Vec<_> = (-steps..=steps).map(|at| f64::from(at) * step).collect();
        let headings: Vec<_> =
            (-HEADING_STEPS..=HEADING_STEPS).map(|at| f64::from(at).to_radians()).collect();
        let row = |heading: &f64| {
            laybacks.iter().map(|layback| coarse.coarse_score([*layback, *heading])).collect()
        };
        let scores: Vec<Vec<f64>> = headings.par_iter().map(row).collect();

        let all = || scores.iter().flatten().copied().filter(|score| *score != 0.0);
        let usual = median(all())?;
        let chance = median(all().map(|score| (score - usual).abs()))? / MEDIAN_DEVIATION;
        let peaks: Vec<_> = scores.iter().map(|row| peak(row)).collect();
        let best = (0..peaks.len()).max_by(|a, b| peaks[*a].1.total_cmp(&peaks[*b].1))?;
        let height = peaks[best].1 - usual;
        if height <= SIGNIFICANT * chance {
            return None;
        }
        let on_ridge = |score: f64| score - usual >= RIDGE * height;
        let has_layback = scores[best].iter().filter(|score| on_ridge(**score)).count() < laybacks.len() / 2;
        // A peak at the edge of the search may be the flank of one beyond it.
        if has_layback && !(0.5..laybacks.len() as f64 - 1.5).contains(&peaks[best].0) {
            return None;
        }

        let fine = Scene::new(runs, 1, targets);
        let fine_step = fine.textures[0].cell / 2.0;
        let first = (0..best).rev().find(|at| !on_ridge(peaks[*at].1)).map_or(0, |at| (at + 1).min(best - 1));
        let last = (best + 1..peaks.len()).find(|at| !on_ridge(peaks[*at].1));
        let last = last.map_or(peaks.len() - 1, |at| (at - 1).max(best + 1));
        let near = |at: usize| between(&laybacks, peaks[if on_ridge(peaks[at].1) { at } else { best }].0);
        let centres: Vec<_> = (0..peaks.len()).map(near).collect();
        let crossing = |place: f64| {
            let heading = between(&headings, place);
            let around =
                (-FINE_STEPS..=FINE_STEPS).map(|i| between(&centres, place) + f64::from(i) * fine_step);
            let laybacks = if has_layback { around.collect() } else { vec![0.0] };
            let scores = laybacks.iter().map(|layback| fine.fine_scores([*layback, heading])).collect();
            Crossing { heading, laybacks, scores }
        };
        let parts = (RIDGE_CROSSINGS / (last - first)).clamp(1, MOST_CROSSINGS_PER_DEGREE);
        let places = (first * parts..=last * parts).into_par_iter().map(|at| at as f64 / parts as f64);
        let ridge: Vec<_> = places.map(crossing).collect();
        let crab = runs.iter().map(Run::crab).sum::<f64>() / runs.len() as f64;
        // Between two opposite lines, either offset moves every target along the track alike.
        let is_one_pair = matches!(runs, [a, b] if (a.at(0.0).1 - b.at(0.0).1).cos() < OPPOSITE);
        Self::on_ridge(&ridge, crab, is_one_pair, has_layback.then_some(fine_step))
    }

    /// `crab` is the mean angle of the heading to the course, and `layback_step` that of the ridge, if it has any.
    fn on_ridge(ridge: &[Crossing], crab: f64, is_one_pair: bool, layback_step: Option<f64>) -> Option<Self> {
        let headings: Vec<_> = ridge.iter().map(|crossing| crossing.heading).collect();
        let (laybacks, heights) = crest(ridge, |_| 1.0);
        let (best, height) = peak(&heights);
        let good: Vec<_> =
            (0..ridge.len()).filter(|at| heights[*at] >= AS_GOOD * height).map(|at| at as f64).collect();
        let heading_step = headings[1] - headings[0];
        let width = (good.last()? - good.first()?) * heading_step;
        let separated = layback_step.is_none() || !is_one_pair && width.to_degrees() < WIDEST_PEAK;
        let at = |laybacks: &[f64], place: f64| [between(laybacks, place), between(&headings, place)];
        let (found, others): (_, Vec<_>) = if separated {
            let resampled = |seed: u64| {
                let mut random = fastrand::Rng::with_seed(seed);
                let weights: Vec<_> = ridge[0].scores[0].iter().map(|_| -(1.0 - random.f64()).ln()).collect();
                let (laybacks, heights) = crest(ridge, |stretch| weights[stretch]);
                at(&laybacks, peak(&heights).0)
            };
            (at(&laybacks, best), (0..RESAMPLINGS).map(resampled).collect())
        } else {
            let along_course = ((-crab - headings[0]) / heading_step).clamp(*good.first()?, *good.last()?);
            // With their neighbours, since the headings that fit reach part of the way to those.
            let fitting =
                (*good.first()? as usize).saturating_sub(1)..ridge.len().min(*good.last()? as usize + 2);
            (at(&laybacks, along_course), fitting.map(|place| at(&laybacks, place as f64)).collect())
        };
        let correction = |axis: usize, step: f64| Correction {
            change: found[axis],
            deviation: spread(others.iter().map(|other| other[axis]), found[axis]).hypot(FINEST_SHARE * step),
        };
        let heading = correction(1, heading_step);
        let within = heading.change.to_degrees().abs() < f64::from(HEADING_STEPS) - 0.5;
        within.then(|| Self { layback: layback_step.map(|step| correction(0, step)), heading, separated })
    }
}
