//! Contact: the posterior of the time `t0` at which the first push starts.
//!
//! From `t0` the force rises as `h·min(1, (t − t0)/T)^p`, or as a sine, an exponential, a haversine or an edge with
//! a ramp, of time `T`, perhaps through a filter that the record was exported with. That holds until the force is clear of
//! the noise, and for as long after as it fits; then the force may do anything. The likelihood is that
//! of generalised least squares, and the posterior is its sum over the shapes.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::impacts::LEAST_PULSE;
use super::noise::Noise;
use super::rise_window::{CLEAR_RISE, GAIN_PER_POINT, HARD_RISE, RiseWindow};
use super::spikes::Excerpt;
use crate::reduce::{FORCE_CLASS, MOTION_CLASS};
use crate::signal::cfc::Cfc;
use crate::signal::stats::largest;

/// The force is not clear under this share of its peak.
const CLEAR_SHARE: f64 = 0.04;
/// Each shape with its prior.
const SHAPES: [(RiseShape, f64); 7] = [
    (RiseShape::Power(1.0), 0.48),
    (RiseShape::EdgeAndRamp, 0.02),
    (RiseShape::Sine, 0.2),
    (RiseShape::Rounded, 0.15),
    (RiseShape::Power(1.5), 0.04),
    (RiseShape::Power(2.0), 0.06),
    (RiseShape::Haversine, 0.05),
];
/// Points. The shortest rise time that is tried.
const EDGE: f64 = 1.5;
/// Each rise time that is tried is this many times the last.
const RISE_TIME_STEP: f64 = 1.4;
/// The prior of a rise time under `HARD_RISE`, over that of a longer one: most heads strike hard.
/// With even odds, an edge in heavy noise is taken for a ramp that began earlier.
const ODDS_OF_HARD_RISE: f64 = 20.0;
/// No shape is exact, so the likelihood is raised to this power.
const TEMPERING: f64 = 0.6;
/// s, one standard deviation. The mount and the anti-alias filter delay the signal, unseen.
pub const SENSOR_DELAY: f64 = 0.000_08;
/// Share of the time for which a curved rise is hidden, by which it may have begun earlier.
const UNKNOWN_FOOT: f64 = 0.2;
/// s. A posterior whose 80 % interval reaches further than this gives a rival.
const UNSURE: f64 = 0.001_3;

#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// The posterior's median.
    pub time: f64,
    /// As one standard deviation: half the way to the far end of its 95 % interval.
    pub error: f64,
    /// The same without the tails, which come from the shape of the rise, and so are every recorder's.
    pub scatter: f64,
    /// The far end of its 80 % interval, if that is far.
    pub other: Option<f64>,
    /// The force has surely not begun before this, even as a filter spreads it.
    pub earliest: f64,
}

#[derive(Clone)]
struct Rise {
    shape: RiseShape,
    /// In points.
    duration: f64,
    filter: Option<ExportFilter>,
}

/// A filter that the record may have been exported with.
#[derive(Clone)]
struct ExportFilter {
    cfc: Cfc,
    class: f64,
}

/// s. A filter of this class spreads an edge this far to each side.
fn spread_of(class: f64) -> f64 {
    0.3 / class
}

struct RiseFit {
    rise: Rise,
    /// The log posterior of a start at each half point.
    scores: Vec<f64>,
}

/// `force` is above the baseline, its first push shows at CFC 60 `from` this time, and `peak` is the impact's.
pub fn find(force: &Excerpt, from: f64, peak: f64, noise: &Noise) -> Option<Contact> {
    let of_noise = CLEAR_RISE * noise.of_mean(HARD_RISE);
    let clear_level = of_noise
        .max(CLEAR_SHARE * peak)
        .max(LEAST_PULSE)
        .min(0.6 * peak);
    // Noise as smooth as a filter makes it may have been through that filter.
    let is_possible = |class: &f64| {
        noise
            .frequency()
            .is_none_or(|frequency| frequency < 2.2 * class)
    };
    let filters: Vec<f64> = [MOTION_CLASS, FORCE_CLASS]
        .into_iter()
        .filter(is_possible)
        .collect();
    let spread = filters.last().map_or(0.0, |class| spread_of(*class));
    let window = RiseWindow::new(force, from, clear_level, spread, noise)?;
    let latest = (window.clear + window.grid.samples(spread)).min(window.points.len() - 1);

    let fits = window.fit_shapes(&filters, latest);
    let best = fits
        .iter()
        .max_by(|a, b| largest(&a.scores).total_cmp(&largest(&b.scores)))?;
    let top = largest(&best.scores);
    let posterior = summed(fits.iter(), top, 2 * latest);
    let of_curves = summed(
        fits.iter().filter(|fit| fit.rise.shape.has_curved_foot()),
        top,
        2 * latest,
    );
    let share_of_curves = of_curves.iter().sum::<f64>() / posterior.iter().sum::<f64>();
    let quantile = |share: f64| window.grid.time(quantile(&posterior, share) / 2.0);
    let mut time = quantile(0.5);
    if quantile(0.9) - quantile(0.1) < 1.0 / window.grid.rate {
        // The best shape on whole half points may only be making up for a start between them.
        let line = Rise {
            shape: RiseShape::Power(1.0),
            duration: window.points.len() as f64,
            filter: None,
        };
        time = window.refined([&best.rise, &line], time);
    }
    let time = time.max(force.grid.start);
    // The foot of a curve lies under the noise, where its true power is unknown. A filter at CFC 60 hides any edge.
    let until_clear = window.grid.time(window.clear as f64) - time;
    let hidden = until_clear * (of_noise / clear_level).min(1.0).sqrt() * share_of_curves;
    let is_smoothed = best
        .rise
        .filter
        .as_ref()
        .is_some_and(|filter| filter.class == FORCE_CLASS && best.rise.duration == EDGE);
    let may_be_smoothed = noise.frequency().is_some() && filters.contains(&FORCE_CLASS);
    let smoothed = if is_smoothed
        || (may_be_smoothed && (best.rise.filter.is_some() || until_clear > HARD_RISE))
    {
        spread
    } else {
        0.0
    };
    let early = quantile(0.1) - UNKNOWN_FOOT * hidden;
    let late = quantile(0.9).max(time + smoothed);
    let farthest = if time - early > late - time {
        early
    } else {
        late
    };
    let with_unseen = |error: f64| error.hypot(0.5 * UNKNOWN_FOOT * hidden).hypot(SENSOR_DELAY);
    Some(Contact {
        time,
        error: with_unseen(0.5 * (quantile(0.975) - time).max(time - quantile(0.025))),
        scatter: with_unseen(0.5 * (quantile(0.84) - quantile(0.16))),
        other: Some(farthest.max(force.grid.start)).filter(|other| (other - time).abs() > UNSURE),
        earliest: early.min(quantile(0.025))
            - HARD_RISE
            - if noise.frequency().is_some() || best.rise.filter.is_some() {
                spread
            } else {
                0.0
            },
    })
}

/// The posterior of each start, over these shapes. `top` is the highest score of any.
fn summed<'a>(fits: impl Iterator<Item = &'a RiseFit>, top: f64, starts: usize) -> Vec<f64> {
    let mut posterior = vec![0.0; starts];
    for fit in fits {
        for (density, score) in posterior.iter_mut().zip(&fit.scores) {
            // Anything lower is under 10⁻⁸ of the top.
            if *score > top - 20.0 {
                *density += (score - top).exp();
            }
        }
    }
    posterior
}

#[derive(Clone, Copy)]
enum RiseShape {
    /// A ramp, a rounded nose, or a cable.
    Power(f64),
    /// A nose that crushes at some force, and hardens.
    EdgeAndRamp,
    /// A spring.
    Sine,
    /// A soil that yields.
    Rounded,
    /// A nose that eases in and out.
    Haversine,
}

impl RiseShape {
    /// `elapsed` is in rise times.
    fn at(self, elapsed: f64) -> f64 {
        match self {
            _ if elapsed <= 0.0 => 0.0,
            Self::Rounded => 1.0 - (-elapsed).exp(),
            Self::EdgeAndRamp => 1.0 + elapsed,
            _ if elapsed >= 1.0 => 1.0,
            Self::Power(1.0) => elapsed,
            Self::Power(power) => elapsed.powf(power),
            Self::Sine => (FRAC_PI_2 * elapsed).sin(),
            Self::Haversine => Self::Sine.at(elapsed).powi(2),
        }
    }

    fn has_curved_foot(self) -> bool {
        matches!(self, Self::Power(1.5..) | Self::Haversine)
    }
}

/// As a fractional index.
fn quantile(density: &[f64], share: f64) -> f64 {
    let mut left = share * density.iter().sum::<f64>();
    for (index, density_here) in density.iter().enumerate() {
        if left < *density_here {
            return index as f64 - 0.5 + left / density_here;
        }
        left -= density_here;
    }
    0.0
}

impl RiseWindow {
    /// Every shape at every rise time, starting at each half point up to `latest`.
    fn fit_shapes(&self, classes: &[f64], latest: usize) -> Vec<RiseFit> {
        let longer = |points: &f64| {
            Some(points * RISE_TIME_STEP).filter(|points| *points < 1.5 * self.points.len() as f64)
        };
        let filters = classes.iter().filter_map(|class| {
            let cfc = Cfc::new(*class, self.grid.rate).ok()?;
            Some(ExportFilter { cfc, class: *class })
        });
        let mut fits = Vec::new();
        for filter in std::iter::once(None).chain(filters.map(Some)) {
            // A filter leaves no trace of a rise that is shorter than its spread, which is taken as an edge.
            let hidden = filter
                .as_ref()
                .map_or(0.0, |filter| spread_of(filter.class) * self.grid.rate);
            let durations = std::iter::successors(Some(EDGE), longer)
                .filter(|points| *points == EDGE || *points > hidden);
            for (shape, prior) in SHAPES {
                for duration in durations.clone() {
                    let is_hard = duration < HARD_RISE * self.grid.rate;
                    let log_prior = (prior * if is_hard { ODDS_OF_HARD_RISE } else { 1.0 }).ln();
                    let rise = Rise {
                        shape,
                        duration,
                        filter: filter.clone(),
                    };
                    let by_half = [0.0, 0.5].map(|late| self.likelihoods(&rise, late, 0..latest));
                    let of_half = |half: usize| TEMPERING * by_half[half % 2][half / 2] + log_prior;
                    fits.push(RiseFit {
                        scores: (0..2 * latest).map(of_half).collect(),
                        rise,
                    });
                }
            }
        }
        fits
    }

    /// The likeliest start near `time`, where the posterior is narrower than the points are apart.
    fn refined(&self, rises: [&Rise; 2], time: f64) -> f64 {
        const STEPS: i32 = 32;
        let near = self.grid.index(time).round().max(0.0);
        let start = near as usize..near as usize + 1;
        let score =
            |late: f64| largest(&rises.map(|rise| self.likelihoods(rise, late, start.clone())[0]));
        (-STEPS..=STEPS)
            .map(|step| f64::from(step) / f64::from(STEPS))
            .map(|late| (late, score(late)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(time, |(late, _)| self.grid.time(near + late))
    }

    /// The log likelihood of a rise that starts `late` after each of these points, with the best height and the best end of the fit.
    fn likelihoods(&self, rise: &Rise, late: f64, starts: Range<usize>) -> Vec<f64> {
        let count = self.points.len();
        let lead = rise.filter.as_ref().map_or(1, |filter| {
            self.grid.samples(2.0 * spread_of(filter.class)).max(1)
        });
        let mut shape = Vec::from_iter((0..lead + count).map(|point| {
            rise.shape
                .at((point as f64 - lead as f64 - late) / rise.duration)
        }));
        if let Some(filter) = &rise.filter {
            shape = filter.cfc.apply(&shape);
        }
        let shape = self.whitening.apply(&shape);
        // The window is at rest before its first point. No fit ends before the force is clear, or past the window.
        let padded = |values: &[f64], fill: f64| {
            let mut padded = vec![fill; lead + count + ABREAST];
            padded[lead + count - values.len()..lead + count].copy_from_slice(values);
            padded
        };
        let mut likelihoods = pulp::Arch::new().dispatch(Starts {
            shape: &shape,
            points: &padded(&self.points, 0.0),
            without: &padded(&self.without_a_force[self.clear..], f64::NEG_INFINITY),
            starts: starts.clone(),
            lead,
            at_rest: self.without_a_force[self.clear],
        });
        likelihoods.truncate(starts.len());
        likelihoods
    }
}

/// So many starts are fitted side by side, which is what the processor's registers hold.
const ABREAST: usize = 16;

/// One rise, fitted at many starts.
struct Starts<'a> {
    shape: &'a [f64],
    points: &'a [f64],
    /// The log likelihood up to each point, if there is no force.
    without: &'a [f64],
    starts: Range<usize>,
    /// The points of the shape before its start.
    lead: usize,
    /// The log likelihood of a start at which the rise does not fit.
    at_rest: f64,
}

impl pulp::WithSimd for Starts<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Vec<f64> {
        let mut energy = f64::MIN_POSITIVE;
        let weights = Vec::from_iter(self.shape.iter().map(|value| {
            energy += value * value;
            0.5 / energy
        }));
        let mut likelihoods = Vec::with_capacity(self.starts.len() + ABREAST);
        for first in self.starts.step_by(ABREAST) {
            let (mut along, mut best) = ([0.0; ABREAST], [self.at_rest; ABREAST]);
            let points = self.points[first..].array_windows::<ABREAST>();
            let ahead = points.zip(self.without[first..].array_windows::<ABREAST>());
            for (step, ((value, weight), (points, without))) in
                self.shape.iter().zip(&weights).zip(ahead).enumerate()
            {
                // A fit reaches at least one point past its start, and its height is positive.
                let least = if step > self.lead { 0.0 } else { f64::INFINITY };
                let mut fitted = [0.0; ABREAST];
                for start in 0..ABREAST {
                    along[start] += value * points[start];
                    fitted[start] = without[start] + weight * along[start] * along[start];
                    let is_better = (along[start] > least) & (fitted[start] > best[start]);
                    best[start] = if is_better {
                        fitted[start]
                    } else {
                        best[start]
                    };
                }
                // Residuals only grow, so a fit that is this far behind its best cannot catch up.
                let most_gain = GAIN_PER_POINT * (self.shape.len() - first - step) as f64;
                let is_lost = |start: usize| fitted[start] + most_gain < best[start];
                if without[0].is_finite() && (0..ABREAST).all(is_lost) {
                    break;
                }
            }
            likelihoods.extend(best);
        }
        likelihoods
    }
}
