//! Nulls and spikes, told by how fast the water would have had to move.

use super::Height;

/// Waves and a gauge's noise move one height from the next by less than this, m.
const NOISE: f64 = 0.3;
/// A rate of a metre an hour is never doubted, m/s.
const BELIEVED_RATE: f64 = 1.0 / 3600.0;
/// Nor is this many times a file's median rate, which allows for spring tides and bores.
const FASTEST_OVER_MEDIAN: f64 = 6.0;
/// No coast has a larger range of tide, m.
const LARGEST_RANGE: f64 = 17.0;
/// A run with more different heights than this is a record of water, not of nulls.
const MOST_NULL_VALUES: usize = 10;
/// A step larger than this at the end of a file is a null, and not a gauge that was moved, m.
const LARGEST_STEP: f64 = 5.0;
/// A lone height is doubted if it is this many times further off its neighbours' curve than is usual in its file.
const FURTHEST_OVER_MEDIAN: f64 = 6.0;
/// A spike puts each neighbour off its own curve by two thirds as much, the other way. A step gives one a third.
const NEIGHBOURS_SHARE: f64 = 0.5;

fn rise(from: &Height, to: &Height) -> f64 {
    (to.point.height - from.point.height).abs()
}

fn seconds(from: &Height, to: &Height) -> f64 {
    to.point.time.since(from.point.time).abs()
}

/// How many different heights a run has.
fn variety(run: &[Height]) -> usize {
    let mut heights: Vec<_> = run.iter().map(|row| row.point.height.to_bits()).collect();
    heights.sort_unstable();
    heights.dedup();
    heights.len()
}

/// How far the middle one of five evenly spaced heights is above the cubic through the others, m.
fn off_curve(five: &[Height]) -> Option<f64> {
    let interval = seconds(&five[0], &five[1]);
    let is_even = five.windows(2).all(|pair| (seconds(&pair[0], &pair[1]) / interval - 1.0).abs() < 0.01);
    let height = |at: usize| five[at].point.height;
    is_even.then(|| height(2) - (4.0 * (height(1) + height(3)) - height(0) - height(4)) / 6.0)
}

/// Leaves out lone heights at which the rate changes too sharply. In an hourly record of a large tide, the rate alone
/// lets a null through.
fn remove_lone_spikes(rows: &mut Vec<Height>, lines: &mut Vec<usize>) {
    let offsets: Vec<_> = rows.windows(5).map(off_curve).collect();
    let mut sizes: Vec<_> = offsets.iter().flatten().map(|offset| offset.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let Some(usual) = sizes.get(sizes.len() / 2) else { return };
    let is_spike = |three: &[Option<f64>]| match *three {
        [Some(before), Some(own), Some(after)] => {
            own.abs() > NOISE + FURTHEST_OVER_MEDIAN * usual
                && [before, after].iter().all(|beside| (NEIGHBOURS_SHARE..1.0).contains(&(-beside / own)))
        }
        _ => false,
    };
    let mut verdicts = [false; 3].into_iter().chain(offsets.windows(3).map(is_spike));
    lines.extend(rows.extract_if(.., |_| verdicts.next() == Some(true)).map(|row| row.line));
}

/// Leaves out of `rows`, which are in order of time, the runs that the water cannot have reached, and notes their
/// lines. Gives the heights on either side of a step that was kept because the record goes on from it.
pub(super) fn despike(rows: &mut Vec<Height>, lines: &mut Vec<usize>) -> Option<[Height; 2]> {
    remove_lone_spikes(rows, lines);
    let mut rates: Vec<_> =
        rows.windows(2).map(|pair| rise(&pair[0], &pair[1]) / seconds(&pair[0], &pair[1])).collect();
    rates.sort_by(f64::total_cmp);
    let fastest = BELIEVED_RATE.max(FASTEST_OVER_MEDIAN * rates.get(rates.len().checked_sub(1)? / 2)?);
    let reaches =
        |from: &Height, to: &Height| rise(from, to) <= LARGEST_RANGE.min(NOISE + fastest * seconds(from, to));
    let runs: Vec<_> = rows.chunk_by(reaches).collect();
    // Nulls can outnumber the heights, but they do not vary, and they are far from zero.
    let credit = |run: &[Height]| (variety(run), run[0].point.height.abs() < LARGEST_STEP, run.len());
    let anchor = (0..runs.len()).max_by_key(|&at| credit(runs[at]))?;
    let mut is_water = vec![false; runs.len()];
    // Where even the best run is one value, such as -99.99, the gauge measured nothing.
    let digits = runs[anchor][0].point.height.abs().to_string().replace('.', "");
    is_water[anchor] = variety(runs[anchor]) > 1 || digits.len() < 3 || digits.contains(|digit| digit != '9');
    let mut step = None;
    for forward in [true, false] {
        let outward: Vec<_> =
            if forward { (anchor + 1..runs.len()).collect() } else { (0..anchor).rev().collect() };
        // The end of a run that faces the anchor, and the other.
        let ends = |run: &[Height]| {
            if forward { [run[0], run[run.len() - 1]] } else { [run[run.len() - 1], run[0]] }
        };
        let [_, mut edge] = ends(runs[anchor]);
        for &at in &outward {
            let [near, far] = ends(runs[at]);
            let is_last = outward.last() == Some(&at);
            let stays =
                is_last && runs[at].len() > 1 && rise(&edge, &near) < LARGEST_STEP && far.point.height != 0.0;
            let is_step = !reaches(&edge, &near);
            is_water[at] = !is_step || stays || variety(runs[at]) > MOST_NULL_VALUES;
            if is_water[at] {
                step = step.or(is_step.then_some(if forward { [edge, near] } else { [near, edge] }));
                edge = far;
            }
        }
    }
    let (water, false_runs): (Vec<_>, Vec<_>) =
        runs.into_iter().zip(is_water).partition(|(_, is_water)| *is_water);
    lines.extend(false_runs.iter().flat_map(|(run, _)| run.iter().map(|row| row.line)));
    *rows = water.into_iter().flat_map(|(run, _)| run).copied().collect();
    step
}
