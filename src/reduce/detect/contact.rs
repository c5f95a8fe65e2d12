//! Contact: the posterior of the time `t0` at which the first push starts.
//!
//! From `t0` the force rises as `h·min(1, (t − t0)/T)^p`, or as a sine, an exponential or a haversine of time `T`,
//! perhaps through a filter that the record was exported with. That holds until the force is clear of
//! the noise, and for as long after as it fits; then the force may do anything. The likelihood is that
//! of generalised least squares, and the posterior is its sum over the shapes.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::baseline::LONGEST_BASELINE;
use super::impacts::LEAST_PULSE;
use super::levels::{BLOCK, STEADY};
use super::noise::Noise;
use super::spikes::Excerpt;
use super::whitening::Whitening;
use crate::reduce::{FORCE_CLASS, MOTION_CLASS};
use crate::signal::cfc::Cfc;
use crate::signal::grid::Grid;
use crate::signal::stats::{deviation, largest, mean};

/// s. Steel on steel rises in about this long.
const HARD_RISE: f64 = 0.001;
/// The force is clear at so many standard deviations of the noise, or at this share of its peak.
const CLEAR_RISE: f64 = 6.0;
const CLEAR_SHARE: f64 = 0.04;
/// The most points that are fitted. A slower rise is averaged into longer ones.
const MOST_POINTS: f64 = 130.0;
/// Each shape with its prior.
const SHAPES: [(RiseShape, f64); 6] = [
    (RiseShape::Power(1.0), 0.5),
    (RiseShape::Sine, 0.2),
    (RiseShape::Rounded, 0.15),
    (RiseShape::Power(1.5), 0.04),
    (RiseShape::Power(2.0), 0.06),
    (RiseShape::Haversine, 0.05),
];
/// Points. The shortest rise time that is tried.
const EDGE: f64 = 1.5;
/// Points. Starts are tried at each half point, and so miss the true one by this standard deviation.
const START_RESOLUTION: f64 = 0.14;
/// Each rise time that is tried is this many times the last.
const RISE_TIME_STEP: f64 = 1.4;
/// What the log likelihood gains for each further point that a shape accounts for, less half its squared residual.
const GAIN_PER_POINT: f64 = 0.9;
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
    /// One standard deviation.
    pub error: f64,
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

/// The points that are fitted.
struct RiseWindow {
    grid: Grid,
    /// Whitened, in standard deviations.
    points: Vec<f64>,
    /// The point by which the force is clear of the noise.
    clear: usize,
    whitening: Whitening,
    /// The log likelihood up to each point, if there is no force.
    without_a_force: Vec<f64>,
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
    if std::env::var_os("DBG").is_some() { // DBG
        let mut f: Vec<&RiseFit> = fits.iter().collect(); f.sort_by(|a,b| largest(&b.scores).total_cmp(&largest(&a.scores))); // DBG
        eprintln!("rate {} n {} clear {:.4} level {clear_level:.2} dev {:.3} floor {:.1}", window.grid.rate, window.points.len(), window.grid.time(window.clear as f64), window.whitening.deviation, TEMPERING*window.without_a_force[window.clear]); // DBG
        for x in f.iter().take(5) { let m=largest(&x.scores); let at=x.scores.iter().position(|s|*s==m).unwrap(); eprintln!("  {:?} dur {:.1} f {:?} score {m:.1} at {:.5}", x.rise.shape, x.rise.duration, x.rise.filter.as_ref().map(|f|f.class), window.grid.time(at as f64/2.0)); } // DBG
    } // DBG
    let mut posterior = vec![0.0; 2 * latest];
    let mut of_curves = 0.0;
    for fit in &fits {
        for (density, score) in posterior
            .iter_mut()
            .zip(&fit.scores)
            .filter(|(_, score)| **score > top - 20.0)
        {
            let weight = (score - top).exp();
            *density += weight;
            of_curves += if fit.rise.shape.has_curved_foot() {
                weight
            } else {
                0.0
            };
        }
    }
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
    let hidden = until_clear * (of_noise / clear_level).min(1.0).sqrt() * of_curves
        / posterior.iter().sum::<f64>();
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
    Some(Contact {
        time,
        error: (0.5 * (quantile(0.84) - quantile(0.16)))
            .hypot(0.5 * UNKNOWN_FOOT * hidden)
            .hypot(SENSOR_DELAY),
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

#[derive(Clone, Copy, Debug)]
enum RiseShape {
    /// A ramp, a rounded nose, or a cable.
    Power(f64),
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
            _ if elapsed >= 1.0 => 1.0,
            Self::Power(1.0) => elapsed,
            Self::Power(power) => elapsed.powf(power),
            Self::Sine => (FRAC_PI_2 * elapsed).sin(),
            Self::Haversine => Self::Sine.at(elapsed).powi(2),
        }
    }

    fn has_curved_foot(self) -> bool {
        !matches!(self, Self::Power(1.0) | Self::Sine | Self::Rounded)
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
    /// The window scales with the time that the force takes from a third of `clear_level` to that level.
    fn new(
        force: &Excerpt,
        from: f64,
        clear_level: f64,
        spread: f64,
        noise: &Noise,
    ) -> Option<Self> {
        let (grid, values) = (force.grid, &force.values);
        let width = grid.samples(HARD_RISE).max(1);
        let trailing = |index: usize| mean(&values[(index + 1).saturating_sub(width)..=index]);
        // What swings back to rest before the force is clear is not its start (Hinkley 1971).
        let showing = grid.between(from - BLOCK / 2.0, from + STEADY, values.len());
        let excess = showing.clone().scan(0.0, |sum, index| {
            *sum += values[index] - clear_level / 4.0;
            Some((index, *sum))
        });
        let (onset, _) = excess.fold((showing.start, 0.0), |least, next| {
            if next.1 < least.1 { next } else { least }
        });
        let clear = (onset..values.len()).find(|index| trailing(*index) >= clear_level)?;
        let low = (0..clear)
            .rev()
            .find(|index| trailing(*index) < clear_level / 3.0)
            .unwrap_or(0);
        // Noise shortens that time, so the slope over two blocks is asked too.
        let block = grid.samples(BLOCK).max(1);
        let climb = mean(&values[clear..values.len().min(clear + block)])
            - mean(&values[clear.saturating_sub(block)..=clear]);
        let by_slope = BLOCK * (clear_level / climb.max(clear_level / 4.0) - 1.0);
        let rise_time = ((clear - low) as f64 / grid.rate).max(by_slope);
        let before = (BLOCK + 5.0 * rise_time).max((clear - onset) as f64 / grid.rate);
        let after = BLOCK + spread + 8.0 * rise_time;
        let size = ((before + after) * grid.rate / MOST_POINTS).ceil().max(1.0) as usize;
        let rate = grid.rate / size as f64;
        let [lead, tail, quiet] = [before, after, LONGEST_BASELINE / 2.0]
            .map(|duration| (duration * rate).ceil() as usize);

        // A record that starts too late is taken to be at rest before that.
        let point = |number: usize| {
            let end = (clear + 1 + number * size).saturating_sub((lead + quiet) * size);
            (end >= size).then(|| mean(&values[end - size..end]))
        };
        let count = quiet + lead + 1 + tail.min((values.len() - 1 - clear) / size);
        let means: Vec<Option<f64>> = (0..count).map(point).collect();
        let rolling: Vec<f64> = means[..quiet].iter().flatten().copied().collect();
        let centred: Vec<f64> = rolling
            .iter()
            .map(|value| value - mean(&rolling[..1]))
            .collect();
        let level = if centred.is_empty() {
            0.0
        } else {
            mean(&centred)
        };
        // The noise may be louder just before contact than where its colour is learnt.
        let size_of_noise = noise.of_mean(1.0 / rate);
        let gain = if centred.len() > 1 {
            size_of_noise / deviation(&centred).max(1e-12)
        } else {
            0.0
        };
        let scaled: Vec<f64> = centred.iter().map(|value| gain * (value - level)).collect();
        let at = |number: usize| means[number].unwrap_or(0.0);
        let climb_per_point = (at(quiet + lead) - at(quiet + lead - 1)).max(at((quiet + lead + 1).min(count - 1)) - at(quiet + lead));
        let least =
            (super::knob("RES", START_RESOLUTION) * climb_per_point).min(clear_level / super::knob("CAP", CLEAR_RISE)).hypot(if gain > 0.0 { 0.0 } else { size_of_noise }).max(0.002 * clear_level);
        let whitening = Whitening::of(&scaled, least);
        let from_point = quiet - whitening.memory().min(quiet);
        let filled: Vec<f64> = means[from_point..]
            .iter()
            .map(|mean| mean.unwrap_or(0.0))
            .collect();
        let points: Vec<f64> = whitening.apply(&filled)[quiet - from_point..]
            .iter()
            .map(|point| point / whitening.deviation)
            .collect();
        let add_point = |sum: &mut f64, point: &f64| {
            *sum += GAIN_PER_POINT - 0.5 * point * point;
            Some(*sum)
        };
        Some(Self {
            without_a_force: points.iter().scan(0.0, add_point).collect(),
            grid: Grid {
                start: grid.time(clear as f64 - (size - 1) as f64 / 2.0) - lead as f64 / rate,
                rate,
            },
            points,
            clear: lead,
            whitening,
        })
    }

    /// Every shape at every rise time, starting at each half point up to `latest`.
    fn fit_shapes(&self, classes: &[f64], latest: usize) -> Vec<RiseFit> {
        let longer = |points: &f64| {
            Some(points * RISE_TIME_STEP).filter(|points| *points < 1.5 * self.points.len() as f64)
        };
        let filters = classes.iter().filter_map(|class| {
            let cfc = Cfc::new(*class, self.grid.rate).ok()?;
            Some(ExportFilter { cfc, class: *class })
        });
        let mut fits = Vec::new(); let temper = super::knob("TEMPER", TEMPERING);
        for filter in std::iter::once(None).chain(filters.map(Some)) {
            // A filter leaves no trace of a rise that is shorter than its spread, which is taken as an edge.
            let hidden = filter
                .as_ref()
                .map_or(0.0, |filter| spread_of(filter.class) * self.grid.rate);
            let durations = std::iter::successors(Some(EDGE), longer)
                .filter(|points| *points == EDGE || *points > hidden);
            for (shape, prior) in SHAPES {
                for duration in durations.clone() {
                    let rise = Rise {
                        shape,
                        duration,
                        filter: filter.clone(),
                    };
                    let by_half = [0.0, 0.5].map(|late| self.likelihoods(&rise, late, 0..latest));
                    let of_half =
                        |half: usize| temper * by_half[half % 2][half / 2] + f64::ln(prior);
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
        let likelihood = |start: usize| {
            let (mut along, mut energy, mut best) =
                (0.0, f64::MIN_POSITIVE, self.without_a_force[self.clear]);
            let first = start.saturating_sub(lead);
            let terms = shape[lead + first - start..]
                .iter()
                .zip(&self.points[first..])
                .zip(&self.without_a_force[first..]);
            for (((value, point), without), index) in terms.zip(first..) {
                along += value * point;
                energy += value * value;
                if index >= self.clear.max(start + 1)
                    && along > 0.0
                    && 0.5 * along * along > energy * (best - without)
                {
                    best = without + 0.5 * along * along / energy;
                }
            }
            best
        };
        starts.map(likelihood).collect()
    }
}
