//! The objective rating of ISO/TS 18571, for a measured and a computed curve of equal length at 10 kHz.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex;
use serde::{Deserialize, Serialize};

use crate::signal::stats::{largest, mean};

pub const RATE: f64 = 10_000.0;
/// The slope needs its nine points after any shift.
pub const FEWEST_RATED: usize = 12;
/// s. Time warping grows with the square of the length, and quiet stretches flatter the rating.
pub const LONGEST: f64 = 1.0;
const MOST_SHIFT: f64 = 0.2;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rating {
    pub rating: f64,
    pub corridor: f64,
    pub phase: f64,
    pub magnitude: f64,
    pub slope: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Excellent,
    Good,
    Fair,
    Poor,
}

impl Grade {
    pub fn word(self) -> &'static str {
        match self {
            Self::Excellent => "excellent",
            Self::Good => "good",
            Self::Fair => "fair",
            Self::Poor => "poor",
        }
    }
}

impl Rating {
    /// The four ranks of ISO/TS 18571.
    pub fn grade(&self) -> Grade {
        if self.rating > 0.94 {
            Grade::Excellent
        } else if self.rating > 0.80 {
            Grade::Good
        } else if self.rating > 0.58 {
            Grade::Fair
        } else {
            Grade::Poor
        }
    }
}

/// Neither curve is flat.
pub fn rate(measured: &[f64], computed: &[f64]) -> Rating {
    let (shift, [shifted_measured, shifted_computed]) = best_shift(measured, computed);
    let score = |error: f64, worst: f64| {
        if error < worst {
            1.0 - error / worst
        } else {
            0.0
        }
    };
    let corridor = corridor(measured, computed);
    let phase = score(shift as f64, MOST_SHIFT * measured.len() as f64);
    let magnitude = score(warped_error(shifted_measured, shifted_computed), 0.5);
    let measured_slope = slope(shifted_measured);
    let computed_slope = slope(shifted_computed);
    let difference: f64 = measured_slope
        .iter()
        .zip(&computed_slope)
        .map(|(m, c)| (c - m).abs())
        .sum();
    let slope = score(
        difference / measured_slope.iter().map(|m| m.abs()).sum::<f64>(),
        2.0,
    );
    Rating {
        rating: 0.4 * corridor + 0.2 * (phase + magnitude + slope),
        corridor,
        phase,
        magnitude,
        slope,
    }
}

fn corridor(measured: &[f64], computed: &[f64]) -> f64 {
    let size = measured.iter().fold(0.0, |size: f64, m| size.max(m.abs()));
    measured
        .iter()
        .zip(computed)
        .map(|(m, c)| {
            ((0.5 * size - (m - c).abs()) / (0.45 * size))
                .clamp(0.0, 1.0)
                .powi(2)
        })
        .sum::<f64>()
        / measured.len() as f64
}

/// NaN where either part is flat.
fn correlation([a, b]: [&[f64]; 2]) -> f64 {
    let mean_a = mean(a);
    let mean_b = mean(b);
    let (ab, aa, bb) = a
        .iter()
        .zip(b)
        .map(|(a, b)| (a - mean_a, b - mean_b))
        .fold((0.0, 0.0, 0.0), |(ab, aa, bb), (a, b)| {
            (ab + a * b, aa + a * a, bb + b * b)
        });
    ab / (aa * bb).sqrt()
}

/// At index k, the sum of a[i]·b[i + k]; a negative k counts from the end.
fn products_by_shift(a: &[f64], b: &[f64]) -> Vec<f64> {
    let length = (2 * a.len()).next_power_of_two();
    let mut planner = FftPlannerScalar::new();
    let [a, mut product] = [a, b].map(|values| {
        let mut spectrum: Vec<Complex<f64>> = values.iter().map(Complex::from).collect();
        spectrum.resize(length, Complex::ZERO);
        planner.plan_fft_forward(length).process(&mut spectrum);
        spectrum
    });
    for (term, other) in product.iter_mut().zip(a) {
        *term *= other.conj();
    }
    planner.plan_fft_inverse(length).process(&mut product);
    product.iter().map(|sum| sum.re / length as f64).collect()
}

/// A curve about its mean, with the running sums of its values and their squares.
struct Centred {
    values: Vec<f64>,
    sums: Vec<[f64; 2]>,
}

impl Centred {
    fn of(curve: &[f64]) -> Self {
        let centre = mean(curve);
        let values: Vec<f64> = curve.iter().map(|value| value - centre).collect();
        let mut sums = vec![[0.0; 2]];
        for (index, value) in values.iter().enumerate() {
            sums.push([sums[index][0] + value, sums[index][1] + value * value]);
        }
        Self { values, sums }
    }

    /// The sum of a part, and the sum of its squares about its own mean.
    fn part(&self, start: usize, length: usize) -> [f64; 2] {
        let [sum, squares] =
            [0, 1].map(|power| self.sums[start + length][power] - self.sums[start][power]);
        [sum, squares - sum * sum / length as f64]
    }
}

/// The shift with the highest correlation, and the curves' overlap under it. Ties go to the smaller shift.
fn best_shift<'a>(measured: &'a [f64], computed: &'a [f64]) -> (usize, [&'a [f64]; 2]) {
    /// The FFT's rounding is far under this. Shifts that it leaves so close are worked out directly.
    const NEAR_BEST: f64 = 1e-9;
    /// A part with less than this share of its curve's variation is flat, but for rounding.
    const FLAT: f64 = 1e-12;
    let count = measured.len();
    let curves = [measured, computed].map(Centred::of);
    let products = products_by_shift(&curves[0].values, &curves[1].values);
    let estimate = |starts: &[usize; 2]| {
        let length = count - starts[0] - starts[1];
        let [a, b] = [0, 1].map(|side| curves[side].part(starts[side], length));
        if a[1] <= FLAT * curves[0].sums[count][1] || b[1] <= FLAT * curves[1].sums[count][1] {
            return f64::NEG_INFINITY;
        }
        let product = products[(products.len() + starts[1] - starts[0]) % products.len()];
        (product - a[0] * b[0] / length as f64) / (a[1] * b[1]).sqrt()
    };
    let overlap = |starts: [usize; 2]| {
        [
            &measured[starts[0]..count - starts[1]],
            &computed[starts[1]..count - starts[0]],
        ]
    };

    let shifts = 0..=(MOST_SHIFT * count as f64) as usize;
    let starts: Vec<[usize; 2]> = shifts.flat_map(|shift| [[0, shift], [shift, 0]]).collect();
    let estimates: Vec<f64> = starts.iter().map(estimate).collect();
    let highest = largest(&estimates);
    let mut best = [0, 0];
    let mut best_correlation = correlation(overlap(best));
    for (start, estimate) in starts.into_iter().zip(estimates) {
        if estimate > highest - NEAR_BEST {
            let exact = correlation(overlap(start));
            if exact > best_correlation + 1e-14 {
                best = start;
                best_correlation = exact;
            }
        }
    }
    (best[0] + best[1], overlap(best))
}

/// Σ|c − m| / Σ|m| along the path of dynamic time warping. Each cell carries its path's sums, so no path is stored.
fn warped_error(measured: &[f64], computed: &[f64]) -> f64 {
    #[derive(Clone, Copy)]
    struct Path {
        cost: f64,
        difference: f64,
        size: f64,
    }
    const NONE: Path = Path {
        cost: f64::INFINITY,
        difference: 0.0,
        size: 0.0,
    };
    let count = measured.len();
    let band = (0.1 * measured.len() as f64).ceil() as usize;
    // Column j of a row is at j + 1, after a border.
    let mut above = vec![NONE; count + 1];
    let mut row = vec![NONE; count + 1];
    above[0] = Path { cost: 0.0, ..NONE };
    for (i, c) in computed.iter().enumerate() {
        let first = (i + 1).saturating_sub(band);
        row[first] = NONE;
        for j in first..count.min(i + band) {
            let best = [row[j], above[j]]
                .into_iter()
                .fold(above[j + 1], |best, other| {
                    if other.cost < best.cost { other } else { best }
                });
            let gap = c - measured[j];
            row[j + 1] = Path {
                cost: best.cost + gap * gap,
                difference: best.difference + gap.abs(),
                size: best.size + measured[j].abs(),
            };
        }
        std::mem::swap(&mut above, &mut row);
    }
    above[count].difference / above[count].size
}

/// Central differences, and then a centred mean of nine points, or of fewer near the ends.
fn slope(values: &[f64]) -> Vec<f64> {
    let last = values.len() - 1;
    let difference = |index: usize| {
        let before = index.saturating_sub(1);
        let after = last.min(index + 1);
        (values[after] - values[before]) / (after - before) as f64
    };
    let differences: Vec<f64> = (0..=last).map(difference).collect();
    (0..=last)
        .map(|index| (index, index.min(last - index).min(4)))
        .map(|(index, half)| mean(&differences[index - half..=index + half]))
        .collect()
}
