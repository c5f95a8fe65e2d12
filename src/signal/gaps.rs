//! Missing samples, which are NaN and must never reach the filter.

use std::ops::Range;

/// The runs of consecutive values for which `holds` is true.
pub fn runs(values: &[f64], holds: impl Fn(f64) -> bool) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for (index, _) in values
        .iter()
        .enumerate()
        .filter(|(_, value)| holds(**value))
    {
        match found.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => found.push(index..index + 1),
        }
    }
    found
}

/// The span from the first to the last sample that is present.
pub fn present(values: &[f64]) -> Range<usize> {
    let first = values.iter().position(|value| !value.is_nan()).unwrap_or(0);
    first
        ..values
            .iter()
            .rposition(|value| !value.is_nan())
            .map_or(0, |last| last + 1)
}

/// Draws a straight line across each gap, and returns the gaps. The ends must be present.
pub fn bridge(values: &mut [f64]) -> Vec<Range<usize>> {
    // A check with no early exit is vectorised, and most records have no gap.
    if !values.iter().fold(false, |any, value| any | value.is_nan()) {
        return Vec::new();
    }
    let gaps = runs(values, f64::is_nan);
    for gap in &gaps {
        let before = values[gap.start - 1];
        let after = values[gap.end];
        for (step, index) in gap.clone().enumerate() {
            values[index] = before + (after - before) * (step + 1) as f64 / (gap.len() + 1) as f64;
        }
    }
    gaps
}
