//! Fewer points for drawing, without losing a peak.

pub type Points = Vec<[f64; 2]>;

/// The first and last of `count` points, and the lowest and highest in each of about `bins` runs.
pub fn keep_extremes(count: usize, point: impl Fn(usize) -> [f64; 2], bins: usize) -> Points {
    if count <= 2 * bins {
        return (0..count).map(point).collect();
    }
    let mut kept = vec![0];
    let width = count.div_ceil(bins);
    for start in (0..count).step_by(width) {
        let mut low = (start, f64::INFINITY);
        let mut high = (start, f64::NEG_INFINITY);
        for index in start..count.min(start + width) {
            let value = point(index)[1];
            low = if value < low.1 { (index, value) } else { low };
            high = if value > high.1 { (index, value) } else { high };
        }
        kept.extend([low.0.min(high.0), low.0.max(high.0)]);
    }
    kept.push(count - 1);
    kept.dedup();
    kept.into_iter().map(point).collect()
}

pub fn curve(x: &[f64], y: &[f64], bins: usize) -> Points {
    keep_extremes(x.len(), |index| [x[index], y[index]], bins)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_one_sample_spike_survives() {
        let thinned = keep_extremes(
            100_000,
            |index| [index as f64, if index == 31_337 { 9.0 } else { 0.0 }],
            50,
        );
        assert!(
            thinned.len() <= 102
                && thinned.contains(&[31_337.0, 9.0])
                && thinned.contains(&[99_999.0, 0.0])
        );
    }
}
