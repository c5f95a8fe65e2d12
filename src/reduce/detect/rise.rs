//! Least-squares fits of "zero, and then a rise" to the start of an impact.

use std::f64::consts::FRAC_PI_2;

use super::thresholds::HARD_RISE;
use super::whitening::Whitening;
use crate::signal::grid::Grid;
use crate::signal::stats::mean;

/// A longer window is averaged down to this many points, which loses nothing of a plain shape.
const MOST_POINTS: usize = 64;
/// Each halves the doubt about the start of the rise; this many reach a nanosecond.
const REFINEMENTS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RiseShape {
    /// A hard edge up to a level: a stiff post, when the edge itself is lost in the noise.
    Step,
    /// A pad that crushes: a straight rise to a level, which takes this long.
    Ramp(f64),
    /// A soil that yields: steepest at first, and two thirds of the way to its level after this long.
    Rounded(f64),
    /// A quarter of a sine wave up to a level, which takes this long: straight, with a round top.
    Arched(f64),
    /// Its square, a haversine: the foot is as round as the top.
    Eased(f64),
    /// A spring.
    Straight,
    /// The square of the time.
    Curved,
    /// The time to a power, given in quarters, that bends over: it is less by the share `(time / reach)²`.
    /// A power of 1 is then nearly a half-sine, and one of 2 a haversine.
    Power { quarters: i32, reach: f64 },
}

impl RiseShape {
    fn at(self, since_start: f64) -> f64 {
        let time = since_start.max(0.0);
        match self {
            Self::Step => time.min(HARD_RISE),
            Self::Ramp(duration) => time.min(duration),
            Self::Rounded(duration) => 1.0 - (-time / duration).exp(),
            Self::Arched(duration) => (FRAC_PI_2 * (time / duration).min(1.0)).sin(),
            Self::Eased(duration) => Self::Arched(duration).at(time).powi(2),
            Self::Straight => time,
            Self::Curved => time * time,
            Self::Power { quarters, reach } => {
                time.sqrt().sqrt().powi(quarters) * (1.0 - (time / reach).powi(2))
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rise {
    pub shape: RiseShape,
    pub start: f64,
    /// From the start to the end of the window.
    pub duration: f64,
    /// At the end of the window.
    pub height: f64,
    /// The integral of the squared signal that the fit accounts for; the better fit has more.
    pub explained: f64,
}

impl Rise {
    /// From the start until the rise levels off, or else to the end of the window.
    pub fn climb(&self) -> f64 {
        match self.shape {
            RiseShape::Step => self.duration.min(HARD_RISE),
            RiseShape::Ramp(duration)
            | RiseShape::Rounded(duration)
            | RiseShape::Arched(duration)
            | RiseShape::Eased(duration) => self.duration.min(duration),
            RiseShape::Straight | RiseShape::Curved | RiseShape::Power { .. } => self.duration,
        }
    }

    pub fn at(&self, time: f64) -> f64 {
        self.height * self.shape.at(time - self.start) / self.shape.at(self.duration)
    }
}

/// Samples that begin before the rise and end in it.
pub struct Window {
    grid: Grid,
    values: Vec<f64>,
    /// How many samples each point is the mean of.
    size: usize,
    /// What has been done to the values, and is done to a shape before it is fitted.
    whitening: Whitening,
}

impl Window {
    pub fn new(grid: Grid, samples: &[f64]) -> Self {
        let size = samples.len().div_ceil(MOST_POINTS).max(1);
        let dropped = samples.len() % size;
        Self {
            grid: Grid {
                start: grid.time(dropped as f64 + (size - 1) as f64 / 2.0),
                rate: grid.rate / size as f64,
            },
            values: samples[dropped..].chunks_exact(size).map(mean).collect(),
            size,
            whitening: Whitening::default(),
        }
    }

    /// The window without what the noise in the samples `quiet` makes predictable, if they are enough.
    /// `least` is the least noise that a point counts as having.
    pub fn whitened(&self, quiet: &[f64], least: f64) -> Option<Self> {
        let points: Vec<f64> = quiet.chunks_exact(self.size).map(mean).collect();
        let whitening = Whitening::of(&points, least)?;
        let mut values = self.values.clone();
        whitening.apply(&mut values);
        Some(Self {
            values,
            whitening,
            ..*self
        })
    }

    /// What noise alone adds to a fit in a whitened window.
    pub fn unit_of_fit(&self) -> f64 {
        self.whitening.variance / self.grid.rate
    }

    /// The integral of the squared signal, all of which a perfect fit would explain.
    pub fn energy(&self) -> f64 {
        self.values.iter().map(|value| value * value).sum::<f64>() / self.grid.rate
    }

    /// What is left when a rise is taken away.
    pub fn without(&self, rise: &Rise) -> Self {
        let values = self.values.iter().enumerate();
        let left_over = values.map(|(index, value)| value - rise.at(self.grid.time(index as f64)));
        Self {
            values: left_over.collect(),
            whitening: Whitening::default(),
            ..*self
        }
    }

    /// The shape that fits best. `None` if the window does not rise.
    pub fn best_of(&self, shapes: impl IntoIterator<Item = RiseShape>) -> Option<Rise> {
        let fits = shapes.into_iter().filter_map(|shape| self.fit(shape));
        fits.max_by(|a, b| a.explained.total_cmp(&b.explained))
    }

    /// `None` if the window does not rise.
    pub fn fit(&self, shape: RiseShape) -> Option<Rise> {
        let better = |a: &Rise, b: &Rise| a.explained.total_cmp(&b.explained);
        // The rise holds at least two points, or any start would fit.
        let latest = self
            .grid
            .time(self.values.len().checked_sub(2)? as f64 - 0.01);
        let starts = (0..self.values.len() - 2).map(|index| self.grid.time(index as f64));
        let mut best = starts
            .filter_map(|start| self.starting_at(start, shape))
            .max_by(better)?;
        let mut step = 0.5 / self.grid.rate;
        for _ in 0..REFINEMENTS {
            let nearby = [best.start - step, (best.start + step).min(latest)];
            let tried = nearby.map(|start| self.starting_at(start, shape));
            best = tried.into_iter().flatten().chain([best]).max_by(better)?;
            step *= 0.5;
        }
        Some(best)
    }

    pub fn starting_at(&self, start: f64, shape: RiseShape) -> Option<Rise> {
        let first = (self.grid.index(start).max(0.0) as usize).min(self.values.len());
        let mut forms = [0.0; MOST_POINTS];
        let forms = &mut forms[first..self.values.len()];
        for (index, form) in (first..).zip(forms.iter_mut()) {
            *form = shape.at(self.grid.time(index as f64) - start);
        }
        self.whitening.apply(forms);
        let mut along = 0.0;
        let mut norm = 0.0;
        for (form, value) in forms.iter().zip(&self.values[first..]) {
            along += form * value;
            norm += form * form;
        }
        if along <= 0.0 {
            return None;
        }
        let duration = self.grid.time((self.values.len() - 1) as f64) - start;
        Some(Rise {
            shape,
            start,
            duration,
            height: along / norm * shape.at(duration),
            explained: along * along / norm / self.grid.rate,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_shape_finds_its_own_start_between_samples() {
        let grid = Grid {
            start: 0.0,
            rate: 1e4,
        };
        for shape in [
            RiseShape::Step,
            RiseShape::Ramp(0.002),
            RiseShape::Rounded(0.002),
            RiseShape::Straight,
            RiseShape::Curved,
        ] {
            let at = |index: i32| 7.0 * shape.at(f64::from(index) / 1e4 - 0.003_13);
            let samples: Vec<f64> = (0..60).map(at).collect();
            let rise = Window::new(grid, &samples).fit(shape).unwrap();
            assert!((rise.start - 0.003_13).abs() < 1e-8, "{shape:?} {rise:?}");
        }
    }
}
