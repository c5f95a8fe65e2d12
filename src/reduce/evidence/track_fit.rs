//! Fits the video's positions with the motion that one recorder gives:
//!
//! `x(t) = x0 + v·(t − tc) − c·D(t − tc)`, where `D = ∬a dt²` is the travel lost since contact.
//!
//! The origin `x0`, the speed `v` (whose sign is the direction) and the gain `c` come from least
//! squares. Contact on the video's clock, `tc`, is searched for, and each result is averaged over
//! the times near the best, weighted by their likelihoods. A sound recorder has a gain of 1.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Track;
use crate::error::{Error, Result};
use crate::reduce::motion::pulse::Pulse;
use crate::reduce::picks::before_contact::LEAD;
use crate::reduce::picks::impact::EndPick;
use crate::reduce::picks::picked_record::PickedRecord;
use crate::signal::grid::Grid;
use crate::signal::integrate::{at_index, cumulative};
use crate::signal::stats::{mean, median, robust_deviation};
use crate::signal::thin::Points;

/// s of coasting that are fitted before contact and after the test. Towing and braking lie beyond.
const COASTING: [f64; 2] = [0.1, 0.03];
/// s. The end of a longer test adds nothing but drift.
const LONGEST_TEST: f64 = 0.4;
/// Twice the number of unknowns.
const FEWEST_FRAMES: usize = 8;
/// A faster video is thinned to about this many frames a second.
const FASTEST_VIDEO: f64 = 2000.0;
/// s between the times of contact that are tried: over the whole video, and then near the best.
const COARSE_STEP: f64 = 0.002;
const FINE_STEP: f64 = 0.000_1;
const FINE_STEPS: i32 = 200;
/// A recorder that is further off than by a wrong unit is not of this motion.
const GAINS: Range<f64> = 0.08..12.0;
/// m. No tracking is finer.
const LEAST_SCATTER: f64 = 1e-4;
/// Standard deviations. A frame further from the fit was mistracked, and is left out.
const MISTRACKED: f64 = 5.0;

/// The field names are JSON keys. Each error is one standard deviation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrackFit {
    #[serde(rename = "speed_m_s")]
    pub speed: f64,
    #[serde(rename = "speed_std_error_m_s")]
    pub speed_error: f64,
    /// On the video's clock.
    #[serde(rename = "contact_time_s")]
    pub contact: f64,
    /// Of the frames about the fit.
    #[serde(rename = "scatter_m")]
    pub scatter: f64,
    pub frames: usize,
    /// `c/v`, which the video's scale does not change.
    #[serde(skip)]
    gain_over_speed: f64,
    #[serde(skip)]
    gain_over_speed_error: f64,
    /// Deflection against time from contact.
    #[serde(skip)]
    pub points: Points,
}

/// The travel that the bogie has lost, by one recorder.
struct LostTravel {
    /// Its times are from contact.
    grid: Grid,
    values: Vec<f64>,
    gravity: f64,
    /// The times from contact that are fitted.
    window: [f64; 2],
}

impl LostTravel {
    fn of(record: &PickedRecord<'_>) -> Result<Self> {
        let picks = &record.impact.picks;
        let signal = &record.surveyed.signal;
        let contact = picks.contact.value;
        let end = match picks.end {
            EndPick::Lost(end) => end.time,
            EndPick::Given { time, .. } => time,
            EndPick::NotSeen => signal.last_time(),
        };
        let until = (end.min(contact + LONGEST_TEST) + COASTING[1]).min(signal.last_time());
        let pulse = Pulse::cut(signal, picks, until)?;
        let used = pulse.between(contact - LEAD, until + 2.0 * COASTING[1]);
        let times: Vec<f64> = used
            .clone()
            .map(|index| pulse.grid.time(index as f64) - contact)
            .collect();
        Ok(Self {
            grid: Grid {
                start: times[0],
                ..pulse.grid
            },
            values: cumulative(&times, &cumulative(&times, &pulse.cfc180[used])),
            gravity: picks.gravity,
            window: [-COASTING[0], until - contact],
        })
    }

    fn at(&self, time: f64) -> f64 {
        at_index(&self.values, self.grid.index(time)) - 0.5 * self.gravity * time * time
    }
}

/// The least-squares solution for one time of contact.
#[derive(Clone, Copy)]
struct TrackSolution {
    contact: f64,
    origin: f64,
    /// These two have the sign of the direction of travel.
    speed: f64,
    gain: f64,
    /// The sums of squares about the fit, and about a straight line.
    residual: f64,
    line_residual: f64,
    /// The variances of `v` and of `c/v`, for a scatter of 1 m.
    speed_variance: f64,
    ratio_variance: f64,
}

impl TrackSolution {
    fn of(frames: &[[f64; 2]], lost: &LostTravel, contact: f64) -> Option<Self> {
        let rows = Vec::from_iter(
            frames
                .iter()
                .map(|[time, position]| [time - contact, -lost.at(time - contact), *position]),
        );
        let means = [0, 1, 2]
            .map(|column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64);
        let moment = |a: usize, b: usize| {
            rows.iter()
                .map(|row| (row[a] - means[a]) * (row[b] - means[b]))
                .sum::<f64>()
        };
        let [tt, td, dd, tx, dx, xx] =
            [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)].map(|(a, b)| moment(a, b));
        let determinant = tt * dd - td * td;
        let speed = (dd * tx - td * dx) / determinant;
        let gain = (tt * dx - td * tx) / determinant;
        let ratio = gain / speed;
        let solution = Self {
            contact,
            origin: means[2] - speed * means[0] - gain * means[1],
            speed,
            gain,
            residual: (xx - speed * tx - gain * dx).max(0.0),
            line_residual: xx - tx * tx / tt,
            speed_variance: dd / determinant,
            ratio_variance: (tt + 2.0 * ratio * td + ratio * ratio * dd)
                / (determinant * speed * speed),
        };
        (frames.len() >= FEWEST_FRAMES
            && determinant > 0.0
            && GAINS.contains(&(gain * speed.signum())))
        .then_some(solution)
    }

    /// The log-likelihood ratio of an impact at this time to none.
    fn evidence(&self, frames: usize) -> f64 {
        let floor = frames as f64 * LEAST_SCATTER.powi(2);
        frames as f64 * ((self.line_residual + floor) / (self.residual + floor)).ln()
    }

    fn position(&self, lost: &LostTravel, time: f64) -> f64 {
        self.origin + self.speed * (time - self.contact) - self.gain * lost.at(time - self.contact)
    }
}

impl TrackFit {
    pub(super) fn to(track: &Track, record: &PickedRecord<'_>) -> Result<Self> {
        let lost = LostTravel::of(record)?;
        let frames = frames_of_impact(track, &lost);
        frames.and_then(|(frames, rough)| Self::near(&frames, &lost, rough)).ok_or_else(|| {
            Error::new(
                format!("no {FEWEST_FRAMES} frames of the track show the bogie slowing as it was recorded"),
                "Track a point on the bogie from before contact until the end of the test, and check the track's unit",
            )
        })
    }

    fn near(frames: &[[f64; 2]], lost: &LostTravel, rough: f64) -> Option<Self> {
        let solutions: Vec<TrackSolution> = (-FINE_STEPS..=FINE_STEPS)
            .filter_map(|steps| {
                TrackSolution::of(frames, lost, rough + f64::from(steps) * FINE_STEP)
            })
            .collect();
        let best = *solutions
            .iter()
            .min_by(|a, b| a.residual.total_cmp(&b.residual))?;
        let variance = (best.residual / (frames.len() - 4) as f64).max(LEAST_SCATTER.powi(2));
        let weight =
            |solution: &TrackSolution| (0.5 * (best.residual - solution.residual) / variance).exp();
        let total: f64 = solutions.iter().map(weight).sum();
        let average = |value: &dyn Fn(&TrackSolution) -> f64| {
            solutions
                .iter()
                .map(|solution| weight(solution) * value(solution))
                .sum::<f64>()
                / total
        };
        let speed = average(&|at| at.speed.abs());
        let ratio = average(&|at| at.gain / at.speed);
        let deflection = |[time, position]: &[f64; 2]| {
            [
                time - best.contact,
                (position - best.origin) * best.speed.signum(),
            ]
        };
        Some(Self {
            speed,
            speed_error: average(&|at| {
                (at.speed.abs() - speed).powi(2) + variance * at.speed_variance
            })
            .sqrt(),
            gain_over_speed: ratio,
            gain_over_speed_error: average(&|at| {
                (at.gain / at.speed - ratio).powi(2) + variance * at.ratio_variance
            })
            .sqrt(),
            contact: best.contact,
            scatter: variance.sqrt(),
            frames: frames.len(),
            points: frames
                .iter()
                .map(deflection)
                .filter(|[time, _]| *time >= 0.0)
                .collect(),
        })
    }

    /// What the recorder must be multiplied by to fit the video, and the standard error of that.
    /// The video's scale is taken from the speed, which is better known.
    pub(super) fn gain(&self, speed: f64) -> (f64, f64) {
        (
            self.gain_over_speed * speed,
            self.gain_over_speed_error * speed,
        )
    }
}

/// The frames that hold the impact, without mistracked ones, and roughly when contact is.
fn frames_of_impact(track: &Track, lost: &LostTravel) -> Option<(Vec<[f64; 2]>, f64)> {
    let steps: Vec<f64> = track
        .times
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    let stride = ((1.0 / (FASTEST_VIDEO * mean(&steps))) as usize).max(1);
    let frames = track.times.iter().zip(&track.positions).step_by(stride);
    let all: Vec<[f64; 2]> = frames.map(|(time, position)| [*time, *position]).collect();
    let around = |contact: f64| {
        let [from, to] = lost
            .window
            .map(|edge| all.partition_point(|[time, _]| *time < contact + edge));
        &all[from..to]
    };
    // Contact lies at most a frame or so before the first, and is tried between any two frames.
    let times: Vec<f64> = std::iter::once(all.first()?[0] - LEAD)
        .chain(all.iter().map(|[time, _]| *time))
        .collect();
    let mut tried = Vec::new();
    for pair in times.windows(2) {
        let parts = ((pair[1] - pair[0]).min(COASTING[0]) / COARSE_STEP).ceil() as usize;
        tried.extend((0..parts).map(|part| pair[1] - part as f64 * COARSE_STEP));
    }
    let solved = tried.into_iter().filter_map(|contact| {
        let frames = around(contact);
        TrackSolution::of(frames, lost, contact)
            .map(|solution| (solution.evidence(frames.len()), solution))
    });
    let (_, best) = solved.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut frames = around(best.contact).to_vec();
    let miss = |[time, position]: &[f64; 2]| position - best.position(lost, *time);
    let misses: Vec<f64> = frames.iter().map(miss).collect();
    let limit = MISTRACKED * robust_deviation(&misses).max(LEAST_SCATTER);
    let usual = median(&misses);
    frames.retain(|frame| (miss(frame) - usual).abs() <= limit);
    Some((frames, best.contact))
}
