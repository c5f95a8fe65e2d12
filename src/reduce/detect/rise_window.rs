//! The stretch of the record around the first rise, as whitened points for `contact` to fit.

use super::baseline::LONGEST_BASELINE;
use super::levels::{BLOCK, STEADY};
use super::noise::Noise;
use super::spikes::Excerpt;
use super::whitening::Whitening;
use crate::signal::grid::Grid;
use crate::signal::stats::{deviation, mean};

/// s. Steel on steel rises in about this long.
pub const HARD_RISE: f64 = 0.001;
/// Standard deviations of the noise at which the force is clear of it.
pub const CLEAR_RISE: f64 = 6.0;
/// The most points that are fitted. A slower rise is averaged into longer ones.
const MOST_POINTS: f64 = 130.0;
/// No shape fits better than this share of the climb in one point, or this share of the clear level.
const MISFIT_OF_CLIMB: f64 = 0.03;
const MISFIT_OF_LEVEL: f64 = 0.002;
/// What the log likelihood gains for each further point that a shape accounts for, less half its squared residual.
pub const GAIN_PER_POINT: f64 = 0.9;

pub struct RiseWindow {
    pub grid: Grid,
    /// Whitened, in standard deviations.
    pub points: Vec<f64>,
    /// The point by which the force is clear of the noise.
    pub clear: usize,
    pub whitening: Whitening,
    /// The log likelihood up to each point, if there is no force.
    pub without_a_force: Vec<f64>,
}

impl RiseWindow {
    /// The window scales with the time that the force takes from a third of `clear_level` to that level.
    pub fn new(
        force: &Excerpt,
        from: f64,
        clear_level: f64,
        spread: f64,
        noise: &Noise,
    ) -> Option<Self> {
        let (grid, values) = (force.grid, &force.values);
        let RoughRise {
            onset,
            clear,
            rise_time,
        } = RoughRise::of(force, from, clear_level)?;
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
        let at = |number: usize| means[number.min(count - 1)].unwrap_or(0.0);
        let middle = quiet + lead;
        let climb_per_point = (at(middle) - at(middle - 1)).max(at(middle + 1) - at(middle));
        let misfit = (MISFIT_OF_CLIMB * climb_per_point)
            .min(clear_level / CLEAR_RISE)
            .max(MISFIT_OF_LEVEL * clear_level);
        let rolling: Vec<f64> = means[..quiet].iter().flatten().copied().collect();
        let whitening = whitening_of(&rolling, noise.of_mean(1.0 / rate), misfit);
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
}

/// By their places in the record.
struct RoughRise {
    /// The force never swings back to rest after this.
    onset: usize,
    clear: usize,
    /// s, from a third of the clear level to that level.
    rise_time: f64,
}

impl RoughRise {
    fn of(force: &Excerpt, from: f64, clear_level: f64) -> Option<Self> {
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
        Some(Self {
            onset,
            clear,
            rise_time,
        })
    }
}

/// The noise has the colour of `rolling`, and this standard deviation, since it may be louder just before contact.
fn whitening_of(rolling: &[f64], size_of_noise: f64, misfit: f64) -> Whitening {
    if rolling.len() < 2 {
        return Whitening::of(&[], misfit.hypot(size_of_noise));
    }
    let (level, gain) = (mean(rolling), size_of_noise / deviation(rolling).max(1e-9));
    let scaled = Vec::from_iter(rolling.iter().map(|value| gain * (value - level)));
    Whitening::of(&scaled, misfit)
}
