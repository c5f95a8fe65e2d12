//! The trapezoid rule and linear interpolation.

/// The running integral of `y` over `x`, from zero.
pub fn cumulative(x: &[f64], y: &[f64]) -> Vec<f64> {
    let mut total = 0.0;
    let steps = x.windows(2).zip(y.windows(2)).map(|(x, y)| {
        total += 0.5 * (y[0] + y[1]) * (x[1] - x[0]);
        total
    });
    std::iter::once(0.0).chain(steps).collect()
}

/// The value at a fractional index, held constant beyond the ends.
pub fn at_index(values: &[f64], index: f64) -> f64 {
    let below = (index.max(0.0) as usize).min(values.len() - 1);
    match (values.get(below + 1), index - below as f64) {
        (Some(above), share) if share > 0.0 => values[below] + share * (above - values[below]),
        _ => values[below],
    }
}

/// `y` where a rising `x` reaches `target`; `None` outside the range of `x`.
pub fn interpolate(x: &[f64], y: &[f64], target: f64) -> Option<f64> {
    let above = x.partition_point(|x| *x < target);
    if *x.get(above)? == target {
        return Some(y[above]);
    }
    let below = above.checked_sub(1)?;
    Some(y[below] + (y[above] - y[below]) * (target - x[below]) / (x[above] - x[below]))
}
