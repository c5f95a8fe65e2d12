//! Summaries of a slice. Each gives NaN, or an infinity, for an empty one.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample standard deviation; zero for a single value.
pub fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values
        .iter()
        .map(|value| (value - centre).powi(2))
        .sum::<f64>()
        / (values.len().max(2) - 1) as f64)
        .sqrt()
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

/// Ignores NaN.
pub fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// Ignores NaN.
pub fn smallest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}
