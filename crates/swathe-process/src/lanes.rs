//! Arithmetic on many values at once, with the widest vector instructions that the processor has.
//!
//! The compiler does the vectorising. It neither reorders sums nor fuses multiplications, so every
//! processor gives the same bits.

use fearless_simd::{Level, Simd, dispatch};

/// Values that are computed together.
pub const LANES: usize = 64;

/// One quantity for each lane.
pub type Lanes<T = f64> = [T; LANES];

/// Runs `work`, and all that is inlined into it, compiled for this processor.
#[inline(always)]
pub fn widest<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(Level::new(), simd => simd.vectorize(work))
}

/// `compute` of every lane, which becomes vector instructions inside [`widest`] if it neither
/// branches nor indexes. Mark it `#[inline(always)]`.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn each<T: Copy + Default, U: Copy + Default, const IN: usize, const OUT: usize>(
    inputs: [&Lanes<T>; IN],
    compute: impl Fn([T; IN]) -> [U; OUT],
) -> [Lanes<U>; OUT] {
    let mut outputs = [[U::default(); LANES]; OUT];
    for lane in 0..LANES {
        let mut values = [T::default(); IN];
        for i in 0..IN {
            values[i] = inputs[i][lane];
        }
        let values = compute(values);
        for i in 0..OUT {
            outputs[i][lane] = values[i];
        }
    }
    outputs
}

/// Puts `compute` of each of `values` in its place.
#[inline(always)]
pub fn change<T: Copy>(values: &mut [T], compute: impl Fn(T) -> T) {
    widest(
        #[inline(always)]
        || {
            for value in values {
                *value = compute(*value);
            }
        },
    );
}

/// For each index below `count`: `store(state, index, compute(load(state, index)))`.
///
/// The three are run a block at a time, so `load` and `store` are free to branch and to index, while `compute`
/// becomes vector instructions if it does neither. Mark each `#[inline(always)]`.
#[inline(always)]
pub fn map<S: ?Sized, T: Copy + Default, const IN: usize, const OUT: usize>(
    state: &mut S,
    count: usize,
    mut load: impl FnMut(&S, usize) -> [T; IN],
    compute: impl Fn([T; IN]) -> [T; OUT] + Copy,
    mut store: impl FnMut(&mut S, usize, [T; OUT]),
) {
    // Plain loops throughout, since a closure that is not inlined would be compiled for the oldest processor.
    #[allow(clippy::needless_range_loop)]
    widest(
        #[inline(always)]
        || {
            let mut inputs = [[T::default(); LANES]; IN];
            for first in (0..count).step_by(LANES) {
                let used = LANES.min(count - first);
                for lane in 0..used {
                    let values = load(state, first + lane);
                    for i in 0..IN {
                        inputs[i][lane] = values[i];
                    }
                }
                let outputs = each(inputs.each_ref(), compute);
                for lane in 0..used {
                    let mut values = [T::default(); OUT];
                    for i in 0..OUT {
                        values[i] = outputs[i][lane];
                    }
                    store(state, first + lane, values);
                }
            }
        },
    );
}
