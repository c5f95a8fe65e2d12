//! The one-sided power spectral density, and the frequencies that stand out of it.

use std::f64::consts::{LN_2, PI};

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex;
use serde::Serialize;

use super::stats::{largest, mean, median};
use super::thin::{Points, keep_extremes};

/// A longer record is cut into half-overlapping segments, whose spectra are averaged (Welch).
const LONGEST_SEGMENT: usize = 1 << 14;
/// Ringing is damped, so its power is gathered over this share of the frequency on each side.
const BREADTH: f64 = 0.04;

pub struct Spectrum {
    /// In the signal's unit squared, per hertz.
    pub density: Vec<f64>,
    /// Hertz between values of `density`.
    pub step: f64,
    /// The closest that two frequencies can be told apart.
    resolution: f64,
    segments: usize,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Peak {
    pub frequency_hz: f64,
    pub density: f64,
}

impl Spectrum {
    /// `values` are at least two, and finite.
    pub fn of(values: &[f64], rate: f64) -> Self {
        let length = values.len().min(LONGEST_SEGMENT);
        let padded = (2 * length).next_power_of_two();
        // A Tukey window: it tapers only the outer tenths, so an impact near the start keeps its weight.
        let taper = |index: usize| {
            let edge = (index.min(length - 1 - index) as f64 + 0.5) / (0.1 * length as f64);
            if edge < 1.0 {
                0.5 - 0.5 * (PI * edge).cos()
            } else {
                1.0
            }
        };
        let window: Vec<f64> = (0..length).map(taper).collect();
        // The scalar transform rounds alike on every processor.
        let transform = FftPlannerScalar::new().plan_fft_forward(padded);
        let segments = (2 * (values.len() - length)).div_ceil(length) + 1;
        let weight = 2.0 / (rate * window.iter().map(|w| w * w).sum::<f64>() * segments as f64);
        let mut density = vec![0.0; padded / 2 + 1];
        for number in 0..segments {
            let segment =
                &values[(values.len() - length) * number / (segments - 1).max(1)..][..length];
            let level = mean(segment);
            let mut buffer: Vec<Complex<f64>> = segment
                .iter()
                .zip(&window)
                .map(|(value, w)| Complex::new((value - level) * w, 0.0))
                .collect();
            buffer.resize(padded, Complex::default());
            transform.process(&mut buffer);
            for (total, bin) in density.iter_mut().zip(&buffer) {
                *total += weight * bin.norm_sqr();
            }
        }
        Self {
            density,
            step: rate / padded as f64,
            resolution: rate / length as f64,
            segments,
        }
    }

    /// Strongest first.
    pub fn peaks(&self) -> Vec<Peak> {
        // Fewer than three cycles are the shape of the pulse, not a vibration.
        let lowest = (3.0 * self.resolution / self.step) as usize;
        let floor = 1e-7 * largest(&self.density);
        let is_peak = |index: &usize| {
            let hertz = *index as f64 * self.step;
            let power = self.density[*index];
            let reach = |share: f64, resolutions: f64| {
                ((share * hertz).max(resolutions * self.resolution) / self.step).ceil() as usize
            };
            let around = |reach: usize| {
                &self.density
                    [index.saturating_sub(reach)..self.density.len().min(index + reach + 1)]
            };
            let stands_out = || {
                let near = reach(BREADTH, 0.5);
                let far = reach(10.0 * BREADTH, 12.0);
                let level = mean(around(near));
                let whole = around(far);
                // The median of noise's power is ln 2 times its mean.
                let [below, above] = [&whole[..far.min(*index)], &whole[far.min(*index) + 1..]]
                    .map(|side| median(side) / LN_2);
                // Noise reaches this ratio, among that many independent values only rarely.
                let independent =
                    (2.0 * BREADTH * hertz / self.resolution).max(1.0) * self.segments as f64;
                let ratio = (1.0 + 5.0 / independent.sqrt() + 9.0 / independent).max(3.0);
                level > ratio * (below * above).sqrt() && level > 1.15 * below.max(above)
            };
            power > floor
                && power > self.density[index - 1]
                && power >= self.density[index + 1]
                && power >= largest(around(reach(0.15, 4.0)))
                && stands_out()
        };
        let mut peaks: Vec<Peak> = (lowest..self.density.len() - 1)
            .filter(is_peak)
            .map(|index| self.refine(index))
            .collect();
        peaks.sort_by(|a, b| b.density.total_cmp(&a.density));
        peaks
    }

    /// The top of a parabola through three values.
    fn refine(&self, index: usize) -> Peak {
        let [before, at, after] = [index - 1, index, index + 1].map(|index| self.density[index]);
        Peak {
            frequency_hz: (index as f64 + 0.5 * (before - after) / (before - 2.0 * at + after))
                * self.step,
            density: at,
        }
    }

    /// For logarithmic axes: without zero hertz, and thinned where the points crowd.
    pub fn points(&self) -> Points {
        let floor = 1e-12 * largest(&self.density);
        let octaves = (0..usize::BITS)
            .map(|octave| 1 << octave)
            .take_while(|first| *first < self.density.len());
        let octave = |first: usize| {
            let point = |index: usize| {
                [
                    (first + index) as f64 * self.step,
                    self.density[first + index],
                ]
            };
            keep_extremes(first.min(self.density.len() - first), point, 32)
        };
        octaves
            .flat_map(octave)
            .filter(|point| point[1] > floor)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tones_are_found_and_power_is_conserved() {
        let tone = |hertz: f64, index: usize| (2.0 * PI * hertz * index as f64 / 1e4).sin();
        for count in [2000, 50_000] {
            let values: Vec<f64> = (0..count)
                .map(|index| 7.0 + tone(733.0, index) + 3.0 * tone(212.0, index))
                .collect();
            let spectrum = Spectrum::of(&values, 1e4);
            let found: Vec<f64> = spectrum
                .peaks()
                .iter()
                .map(|peak| peak.frequency_hz.round())
                .collect();
            assert_eq!(found, [212.0, 733.0]);
            // Parseval: the mean squares are 1/2 and 9/2.
            assert!((spectrum.density.iter().sum::<f64>() * spectrum.step - 5.0).abs() < 0.02);
        }
    }
}
