//! Summaries of a slice. Each gives NaN, or an infinity, for an empty one.

use std::convert::identity;
use std::ops::Add;

/// Running totals that are kept side by side, so that the processor need not wait for each addition.
pub const LANES: usize = 8;

/// Combines `term(value)` of all the values. The order must not matter to `combine`.
#[inline(always)]
fn combined(
    values: &[f64],
    start: f64,
    term: impl Fn(f64) -> f64,
    combine: impl Fn(f64, f64) -> f64,
) -> f64 {
    let (groups, rest) = values.as_chunks::<LANES>();
    let mut total = start;
    if !groups.is_empty() {
        let mut lanes = [start; LANES];
        for group in groups {
            for (lane, value) in lanes.iter_mut().zip(group) {
                *lane = combine(*lane, term(*value));
            }
        }
        total = lanes.into_iter().fold(start, &combine);
    }
    rest.iter().map(|value| term(*value)).fold(total, combine)
}

#[inline]
pub fn mean(values: &[f64]) -> f64 {
    combined(values, 0.0, identity, f64::add) / values.len() as f64
}

/// Of the values' distances from their mean.
pub fn sum_of_squares(values: &[f64]) -> f64 {
    let centre = mean(values);
    combined(values, 0.0, |value| (value - centre).powi(2), f64::add)
}

/// The sample standard deviation; zero for a single value.
pub fn deviation(values: &[f64]) -> f64 {
    (sum_of_squares(values) / (values.len().max(2) - 1) as f64).sqrt()
}

/// Pearson's coefficient, of two slices of one length.
pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let [centre_a, centre_b] = [mean(a), mean(b)];
    let products = a
        .iter()
        .zip(b)
        .map(|(a, b)| (a - centre_a) * (b - centre_b));
    products.sum::<f64>() / (sum_of_squares(a) * sum_of_squares(b)).sqrt()
}

pub fn median(values: &[f64]) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    *values
        .to_vec()
        .select_nth_unstable_by(values.len() / 2, f64::total_cmp)
        .1
}

/// The standard deviation of the noise, unmoved by a jolt in the middle of it.
pub fn robust_deviation(values: &[f64]) -> f64 {
    const NORMAL_CONSISTENCY: f64 = 1.4826;
    let centre = median(values);
    NORMAL_CONSISTENCY
        * median(
            &values
                .iter()
                .map(|value| (value - centre).abs())
                .collect::<Vec<_>>(),
        )
}

/// The step of a converter, or of the rounding in a file.
pub fn resolution(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let steps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    steps
        .filter(|step| *step > 0.0)
        .fold(f64::INFINITY, f64::min)
}

/// Ignores NaN.
#[inline]
pub fn largest(values: &[f64]) -> f64 {
    let larger = |most: f64, value: f64| if value > most { value } else { most };
    combined(values, f64::NEG_INFINITY, identity, larger)
}

/// Ignores NaN.
#[inline]
pub fn smallest(values: &[f64]) -> f64 {
    let smaller = |least: f64, value: f64| if value < least { value } else { least };
    combined(values, f64::INFINITY, identity, smaller)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_whole_numbers_give_their_closed_forms_at_every_length() {
        for count in 2..40 {
            let mut values: Vec<f64> = (1..=count).map(f64::from).collect();
            let last = f64::from(count);
            assert_eq!(mean(&values), (last + 1.0) / 2.0);
            assert!((deviation(&values).powi(2) - last * (last + 1.0) / 12.0).abs() < 1e-12);
            values.insert(1, f64::NAN);
            assert_eq!((smallest(&values), largest(&values)), (1.0, last));
        }
    }
}
