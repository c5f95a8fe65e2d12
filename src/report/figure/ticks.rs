//! An axis that starts and ends on round numbers, as a plotters coordinate.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};

use super::Axis;
use crate::text::number::{fixed, significant};

#[derive(Clone, Debug)]
pub struct Ticks {
    /// In the axis' unit, or as powers of ten.
    low: f64,
    high: f64,
    step: f64,
    logarithmic: bool,
}

impl Ticks {
    /// `room` is the most intervals that fit. A `tight` axis ends with its data instead of at a tick.
    pub fn fit(axis: &Axis, values: impl Iterator<Item = f64>, room: f32, tight: bool) -> Self {
        let placed = values
            .map(|value| {
                if axis.logarithmic {
                    value.log10()
                } else {
                    value
                }
            })
            .filter(|value| value.is_finite());
        let start = if axis.from_zero && axis.limits.is_none() {
            (0.0, 0.0)
        } else {
            (f64::INFINITY, f64::NEG_INFINITY)
        };
        let (mut low, mut high) = placed.fold(start, |(low, high): (f64, f64), value| {
            (low.min(value), high.max(value))
        });
        if low > high || (low == 0.0 && high == 0.0) {
            low = 0.0;
            high = 1.0;
        } else if high - low < 1e-9 * high.abs() {
            low = low - 0.1 * low.abs();
            high = high + 0.1 * high.abs();
        }
        let least = (high - low) / f64::from(room.max(2.0));
        let decade = 10f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|multiple| multiple * decade)
            .find(|step| *step >= least)
            .unwrap_or(10.0 * decade);
        let step = if axis.logarithmic || axis.counts {
            step.max(1.0)
        } else {
            step
        };
        if !tight && !axis.counts && axis.limits.is_none() {
            // A slight undershoot past a tick is not worth a whole empty interval.
            let margin = 0.02 * (high - low);
            let outward = |end: f64| {
                let inner = (end / step + 1e-9).floor() * step;
                let outer = (end / step - 1e-9).ceil() * step;
                match end {
                    0.0 => 0.0,
                    _ if end - inner < 0.3 * step || outer - end < margin => end + margin,
                    _ => outer,
                }
            };
            low = -outward(-low);
            high = outward(high);
        }
        Self {
            low,
            high,
            step,
            logarithmic: axis.logarithmic,
        }
    }

    /// For a second axis on the same grid: what one of its units is in this one's, so that `most` fits and its ticks are round.
    pub fn scale_for(&self, most: f64) -> f64 {
        let least = (most * self.step / self.high).max(f64::MIN_POSITIVE);
        let decade = 10f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 2.5, 4.0, 5.0]
            .into_iter()
            .map(|multiple| multiple * decade);
        self.step / steps.find(|step| *step >= least).unwrap_or(10.0 * decade)
    }

    pub fn values(&self) -> Vec<f64> {
        let counts = (self.low / self.step - 1e-6).ceil() as i64
            ..=(self.high / self.step + 1e-6).floor() as i64;
        counts
            .take(100)
            .map(|count| count as f64 * self.step)
            .map(|at| if self.logarithmic { 10f64.powf(at) } else { at })
            .collect()
    }

    pub fn label(&self, value: f64) -> String {
        let text = match value.abs().log10().round() as i32 {
            power if self.logarithmic && !(-2..=4).contains(&power) => {
                let raised = |digit: char| {
                    "⁰¹²³⁴⁵⁶⁷⁸⁹"
                        .chars()
                        .nth(digit.to_digit(10).unwrap_or(99) as usize)
                        .unwrap_or('⁻')
                };
                format!(
                    "10{}",
                    power.to_string().chars().map(raised).collect::<String>()
                )
            }
            _ if self.logarithmic || !(1e-6..1e9).contains(&self.step) => significant(value, 4),
            _ => fixed(value, (-self.step.log10() - 1e-9).ceil().max(0.0) as usize),
        };
        text.replace('-', "−")
    }
}

impl Ranged for Ticks {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let at = if self.logarithmic {
            value.log10()
        } else {
            *value
        };
        from + (f64::from(to - from) * ((at - self.low) / (self.high - self.low)).clamp(0.0, 1.0))
            .round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else {
            self.values()
        }
    }

    fn range(&self) -> Range<f64> {
        if self.logarithmic {
            10f64.powf(self.low)..10f64.powf(self.high)
        } else {
            self.low..self.high
        }
    }
}
