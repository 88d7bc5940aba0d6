//! Order statistics and round numbers.

/// The value below which `share` of `values` lie; `None` if there are none. It reorders them.
pub fn quantile<T: Copy + Into<f64>>(values: &mut [T], share: f64) -> Option<T> {
    let rank = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(rank, |a, b| (*a).into().total_cmp(&(*b).into())).1)
}

/// The median of `values`; `None` if there are none.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(&mut values.into_iter().collect::<Vec<_>>(), 0.5)
}

/// The median of values that each have a weight.
pub fn weighted_median(values: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = values.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
    values.into_iter().find_map(|(value, weight)| {
        left -= weight;
        (left <= 0.0).then_some(value)
    })
}

/// The least of 1, 2, 2.5 and 5 times a power of ten that is at least `size`, for sizes from a millimetre.
pub fn round_up(size: f64) -> f64 {
    let mut steps =
        (0..9).flat_map(|power| [10u64, 20, 25, 50].map(|step| (step * 10u64.pow(power)) as f64 / 1e4));
    steps.find(|&step| step >= size * 0.999).unwrap_or(size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_answers() {
        assert_eq!((median([9.0, 1.0, 2.0]), median([])), (Some(2.0), None));
        assert_eq!(weighted_median([(1.0, 1.0), (2.0, 1.0), (7.0, 5.0)]), Some(7.0));
        assert_eq!([0.07, 0.1, 0.21, 31.0].map(round_up), [0.1, 0.1, 0.25, 50.0]);
    }
}
