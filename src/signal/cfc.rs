//! The channel frequency class filter of SAE J211-1, Appendix C.
//!
//! A two-pole Butterworth section runs forward and then backward: four poles and no phase shift.
//! Each end is extended by point reflection and the section starts in steady state, so a constant
//! and a straight line come out unchanged to the very ends.

use std::f64::consts::{PI, SQRT_2};

use crate::error::{Error, Result};
use crate::text::number::significant;
use crate::warning::{Code, Warning};

/// The design frequency of one pass, over the class.
const DESIGN_RATIO: f64 = 2.0775;
/// The design breaks down as its frequency nears half the sample rate.
const HIGHEST_SHARE_OF_RATE: f64 = 0.45;
const ADVISED_SAMPLES_PER_CLASS: f64 = 10.0;
/// Beyond this the poles lie so near 1 that rounding shows in the result.
const MOST_SAMPLES_PER_CLASS: f64 = 1e6;

/// The filter of one SAE J211 channel frequency class, designed once for a sample rate.
///
/// It has four poles and no phase shift, and leaves a constant or a straight line unchanged.
///
/// ```
/// let filter = bogie::Cfc::new(60.0, 10_000.0)?;
/// let ringing: Vec<f64> = (0..2000).map(|n| 5.0 + (0.6 * f64::from(n)).sin()).collect();
/// let smooth = filter.filter(&ringing)?;
/// assert!((smooth[1000] - 5.0).abs() < 0.001);
/// # Ok::<(), bogie::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Cfc {
    class: f64,
    rate: f64,
    a0: f64,
    b1: f64,
    b2: f64,
}

impl Cfc {
    /// Fails if the rate is too low or too high for the class.
    pub fn new(class: f64, sample_rate_hz: f64) -> Result<Self> {
        let rate = sample_rate_hz;
        if !(class.is_finite() && class > 0.0) {
            return Err(Error::usage(
                format!("{class} is not a channel frequency class"),
                "Give one such as 60, 180, 600 or 1000",
            ));
        }

        let lowest_rate = DESIGN_RATIO * class / HIGHEST_SHARE_OF_RATE;
        let shown_rate = significant(rate, 5);
        if rate < lowest_rate {
            let cause = format!(
                "a sample rate of {shown_rate} Hz is too low for CFC {class}, which needs at least {} Hz and should have {} Hz",
                lowest_rate.ceil(),
                class * ADVISED_SAMPLES_PER_CLASS
            );
            return Err(Error::new(cause, remedy_for_low_rate(rate)));
        }
        if rate > MOST_SAMPLES_PER_CLASS * class || rate.is_nan() {
            return Err(Error::new(
                format!("a sample rate of {shown_rate} Hz is too high for CFC {class}"),
                "Check the unit of the time column, or give the true sample rate",
            ));
        }
        let wa = (PI * class * DESIGN_RATIO / rate).tan();
        let d = 1.0 + SQRT_2 * wa + wa * wa;
        Ok(Self {
            class,
            rate,
            a0: wa * wa / d,
            b1: -2.0 * (wa * wa - 1.0) / d,
            b2: (-1.0 + SQRT_2 * wa - wa * wa) / d,
        })
    }

    /// The same filter, with each pass designed at a frequency in Hz.
    pub(crate) fn with_design_frequency(frequency: f64, rate: f64) -> Result<Self> {
        Self::new(frequency / DESIGN_RATIO, rate)
    }

    pub(crate) fn low_rate_warning(&self) -> Option<Warning> {
        let advised = ADVISED_SAMPLES_PER_CLASS * self.class;
        if self.rate < advised * (1.0 - 1e-9) {
            let message = format!(
                "The sample rate of {} Hz is below the {advised} Hz that CFC {} should have, so peaks are distorted. Record at a higher rate.",
                significant(self.rate, 5),
                self.class
            );
            Some(Warning::new(Code::LowSampleRate, message))
        } else {
            None
        }
    }

    /// The gain of both passes together.
    pub fn gain(&self, frequency_hz: f64) -> f64 {
        let warped = |hertz: f64| (PI * hertz / self.rate).tan();
        1.0 / (1.0 + (warped(frequency_hz) / warped(self.class * DESIGN_RATIO)).powi(4))
    }

    /// Samples after which the filter's start-up has died away.
    pub(crate) fn settling_samples(&self) -> usize {
        ((3.0 / self.class).max(0.010) * self.rate).ceil() as usize
    }

    /// Fails if a sample is not a finite number.
    pub fn filter(&self, samples: &[f64]) -> Result<Vec<f64>> {
        let mut filtered = samples.to_vec();
        self.filter_in_place(&mut filtered)?;
        Ok(filtered)
    }

    /// As [`filter`](Self::filter), without a copy. On failure the samples are unchanged.
    pub fn filter_in_place(&self, samples: &mut [f64]) -> Result<()> {
        if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
            return Err(Error::usage(
                format!("the sample at index {index} is {}", samples[index]),
                "Fill in missing samples before filtering",
            ));
        }
        self.apply_in_place(samples);
        Ok(())
    }

    /// `samples` must be finite: bridge gaps first.
    pub(crate) fn apply(&self, samples: &[f64]) -> Vec<f64> {
        let mut filtered = samples.to_vec();
        self.apply_in_place(&mut filtered);
        filtered
    }

    pub(crate) fn apply_in_place(&self, samples: &mut [f64]) {
        if samples.len() < 2 {
            return;
        }
        let [before, mut after] = reflections(samples, self.settling_samples());
        let mut state = FilterState::steady(before[0]);
        for sample in before {
            self.step(&mut state, sample);
        }
        self.pass::<false>(&mut state, samples);
        self.pass::<false>(&mut state, &mut after);
        let mut state = FilterState::steady(after[after.len() - 1]);
        self.pass::<true>(&mut state, &mut after);
        self.pass::<true>(&mut state, samples);
    }

    #[inline(always)]
    fn step(&self, state: &mut FilterState, x: f64) -> f64 {
        let FilterState { x1, x2, y1, y2 } = *state;
        let y = self.a0 * (x + 2.0 * x1 + x2) + self.b2 * y2 + self.b1 * y1;
        *state = FilterState {
            x1: x,
            x2: x1,
            y1: y,
            y2: y1,
        };
        y
    }

    /// Each output waits for the one before it, so a long record is cut into stretches that run side by side.
    /// A stretch starts far enough back for its start-up to fall below rounding.
    fn pass<const BACKWARD: bool>(&self, state: &mut FilterState, samples: &mut [f64]) {
        let count = samples.len();
        let run_up = 2 * self.settling_samples();
        let at = |index: usize| if BACKWARD { count - 1 - index } else { index };
        // An odd length keeps the stretches from contending for the same lines of the cache.
        let length = if count / LANES > 2 * run_up {
            (count / LANES - 1) | 1
        } else {
            0
        };
        if length > 0 {
            let mut lanes = Lanes::steady(std::array::from_fn(|lane| {
                samples[at((lane * length).saturating_sub(run_up))]
            }));
            for index in 0..run_up {
                self.step_lanes(
                    &mut lanes,
                    std::array::from_fn(|lane| {
                        samples[at((lane * length + index).saturating_sub(run_up))]
                    }),
                );
            }
            [lanes.x1[0], lanes.x2[0], lanes.y1[0], lanes.y2[0]] =
                [state.x1, state.x2, state.y1, state.y2];
            lanes = pulp::Arch::new().dispatch(Stretches::<BACKWARD> {
                filter: self,
                lanes,
                samples,
                length,
            });
            *state = FilterState {
                x1: lanes.x1[LANES - 1],
                x2: lanes.x2[LANES - 1],
                y1: lanes.y1[LANES - 1],
                y2: lanes.y2[LANES - 1],
            };
        }
        for index in LANES * length..count {
            samples[at(index)] = self.step(state, samples[at(index)]);
        }
    }

    #[inline(always)]
    fn step_lanes(&self, lanes: &mut Lanes, x: [f64; LANES]) -> [f64; LANES] {
        let FilterState { x1, x2, y1, y2 } = *lanes;
        let mut y = [0.0; LANES];
        for lane in 0..LANES {
            y[lane] = self.step(
                &mut FilterState {
                    x1: x1[lane],
                    x2: x2[lane],
                    y1: y1[lane],
                    y2: y2[lane],
                },
                x[lane],
            );
        }
        *lanes = FilterState {
            x1: x,
            x2: x1,
            y1: y,
            y2: y1,
        };
        y
    }
}

/// The stretches of one pass. No multiplication is fused with an addition, so every processor gives the same bits.
struct Stretches<'a, const BACKWARD: bool> {
    filter: &'a Cfc,
    lanes: Lanes,
    samples: &'a mut [f64],
    length: usize,
}

impl<const BACKWARD: bool> pulp::WithSimd for Stretches<'_, BACKWARD> {
    type Output = Lanes;

    /// A tile of samples is turned so that one step of every stretch lies side by side.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Lanes {
        const TILE: usize = 64;
        let Self {
            filter,
            mut lanes,
            samples,
            length,
        } = self;
        let count = samples.len();
        let mut tile = [[0.0; LANES]; TILE];
        for done in (0..length).step_by(TILE) {
            let steps = TILE.min(length - done);
            let start = |lane: usize| {
                if BACKWARD {
                    count - lane * length - done - steps
                } else {
                    lane * length + done
                }
            };
            for lane in 0..LANES {
                for (step, sample) in tile.iter_mut().zip(&samples[start(lane)..][..steps]) {
                    step[lane] = *sample;
                }
            }
            for step in 0..steps {
                let step = &mut tile[if BACKWARD { steps - 1 - step } else { step }];
                *step = filter.step_lanes(&mut lanes, *step);
            }
            for lane in 0..LANES {
                for (step, sample) in tile.iter().zip(&mut samples[start(lane)..][..steps]) {
                    *sample = step[lane];
                }
            }
        }
        lanes
    }
}

/// The last two inputs and outputs.
#[derive(Clone, Copy)]
struct FilterState<T = f64> {
    x1: T,
    x2: T,
    y1: T,
    y2: T,
}

const LANES: usize = 8;
type Lanes = FilterState<[f64; LANES]>;

impl<T: Copy> FilterState<T> {
    fn steady(level: T) -> Self {
        Self {
            x1: level,
            x2: level,
            y1: level,
            y2: level,
        }
    }
}

fn remedy_for_low_rate(rate: f64) -> String {
    let mistaken = [("ms", 1e3), ("µs", 1e6)]
        .into_iter()
        .find(|(_, ratio)| (1e3..=1e5).contains(&(rate * ratio).round()));
    match mistaken { Some((unit, ratio)) if rate < 50.0 => {
            let true_rate = significant(rate * ratio, 6);
            format!("If the times are in {unit} rather than s, the rate is {true_rate} Hz: correct the header, or give a sample rate of {true_rate} Hz")
        }
        _ => "Record or export at a higher rate; if the time column's unit is wrong (ms for s), give the true sample rate".into(),
    }
}

/// The padding before a record, and after it.
fn reflections(samples: &[f64], padding: usize) -> [Vec<f64>; 2] {
    let ends = if samples.len() > 2 * padding + 2 {
        [
            &samples[..=padding],
            &samples[samples.len() - padding - 1..],
        ]
        .concat()
    } else {
        samples.to_vec()
    };
    let extended = extend_by_reflection(&ends, padding);
    [
        extended[..padding].to_vec(),
        extended[extended.len() - padding..].to_vec(),
    ]
}

/// A record shorter than the padding is reflected again and again, which keeps a line straight.
fn extend_by_reflection(samples: &[f64], padding: usize) -> Vec<f64> {
    let first = padding;
    let last = padding + samples.len() - 1;
    let mut extended = vec![0.0; samples.len() + 2 * padding];
    extended[first..=last].copy_from_slice(samples);
    for step in 1..=padding {
        extended[first - step] = 2.0 * extended[first] - extended[first + step];
        extended[last + step] = 2.0 * extended[last] - extended[last - step];
    }
    extended
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::stats::largest;

    fn cfc60() -> Cfc {
        Cfc::new(60.0, 10_000.0).unwrap()
    }

    fn in_silence(pulse: impl Iterator<Item = f64>) -> Vec<f64> {
        cfc60().apply(&[vec![0.0; 1000], pulse.collect(), vec![0.0; 1000]].concat())
    }

    // The expected values in this module were computed with scipy.
    #[test]
    fn coefficients() {
        let filter = cfc60();
        for (found, expected) in [
            (filter.a0, 0.00145237),
            (filter.b1, 1.88934322),
            (filter.b2, -0.89515269),
        ] {
            assert!((found - expected).abs() < 5e-9);
        }
    }

    #[test]
    fn square_pulse_has_no_time_shift() {
        let filtered = in_silence(std::iter::repeat_n(1.0, 500));
        assert!((largest(&filtered) - 1.033565).abs() < 5e-7);
        assert!((filtered[1000] - 0.513832).abs() < 5e-7);
    }

    #[test]
    fn short_half_sine_tells_the_design_frequency() {
        let filtered = in_silence((0..=50).map(|i| (PI * i as f64 / 50.0).sin()));
        assert!((largest(&filtered) - 0.702384).abs() < 5e-7);
    }

    #[test]
    fn gain_at_60_and_100_hz() {
        for (frequency, decibels) in [(60.0, -0.45), (100.0, -3.01)] {
            let wave: Vec<f64> = (0..10_000)
                .map(|i| (2.0 * PI * frequency * i as f64 / 1e4).cos())
                .collect();
            assert!((20.0 * cfc60().apply(&wave)[5000].log10() - decibels).abs() < 0.005);
        }
    }

    #[test]
    fn a_line_of_any_length_is_unchanged_to_its_ends() {
        for length in [1, 2, 3, 100, 2000] {
            let line: Vec<f64> = (0..length).map(|i| 3.0 - 0.01 * i as f64).collect();
            let filtered = cfc60().apply(&line);
            assert_eq!(filtered.len(), length);
            assert!(
                line.iter().zip(filtered).all(|(a, b)| (a - b).abs() < 1e-9),
                "{length}"
            );
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seed::seeded(30))]

        #[test]
        fn stretches_side_by_side_equal_one_plain_pass(
            class in 20.0..2000.0,
            count in 2..60_000_usize,
            pitch in 0.001..3.0_f64,
        ) {
            let filter = Cfc::new(class, 10_000.0).unwrap();
            let samples: Vec<f64> = (0..count)
                .map(|index| 3.0 + (pitch * (index * index % 9973) as f64).sin())
                .collect();
            let mut plain = extend_by_reflection(&samples, filter.settling_samples());
            for _ in 0..2 {
                let mut state = FilterState::steady(plain[0]);
                plain = plain
                    .iter()
                    .map(|sample| filter.step(&mut state, *sample))
                    .collect();
                plain.reverse();
            }
            let mut pairs = filter
                .apply(&samples)
                .into_iter()
                .zip(&plain[filter.settling_samples()..]);
            proptest::prop_assert!(pairs.all(|(fast, plain)| (fast - plain).abs() < 1e-11));
        }
    }

    #[test]
    fn low_rates_are_refused_or_warned_of() {
        assert!(
            Cfc::new(180.0, 400.0)
                .unwrap_err()
                .to_string()
                .contains("1800 Hz")
        );
        assert!(
            Cfc::new(60.0, 10.0)
                .unwrap_err()
                .to_string()
                .contains("in ms")
        );
        assert!(
            Cfc::new(180.0, 1000.0)
                .unwrap()
                .low_rate_warning()
                .is_some()
        );
        assert!(
            Cfc::new(1000.0, 10_000.0)
                .unwrap()
                .low_rate_warning()
                .is_none()
        );
    }
}
