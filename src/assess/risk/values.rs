//! The values of occupant risk, from the prepared channels. `measures` has the mathematics.

use super::inputs::Inputs;
use super::measures::{self, Flail, Timed, extreme, moving_average};
use super::{Edition, Histories, RiskLimits};
use crate::error::Result;
use crate::signal::thin::{self, Points};

/// CFC 180 spreads part of the impulse this far before contact, s, so motion is integrated from there.
const SPREAD: f64 = 0.004;
/// The moving average of the ridedown acceleration (MASH, NCHRP 350) and of PHD (EN 1317), s.
const RIDEDOWN_WINDOW: f64 = 0.010;
/// The moving average that crash-test reports give for each axis, s.
const LONG_WINDOW: f64 = 0.050;
const DRAWN_BINS: usize = 150;

/// In SI, and each with its sign.
pub struct RiskValues {
    /// When the occupant strikes the interior.
    pub flail_time: Option<f64>,
    /// Occupant impact velocity, in x and y.
    pub oiv: [Option<f64>; 2],
    /// Occupant ridedown acceleration, in x and y.
    pub ora: [Option<Timed>; 2],
    pub averages_50ms: [Option<Timed>; 3],
    /// From the axes that are there.
    pub asi: Option<Timed>,
    pub thiv: Option<Timed>,
    pub phd: Option<Timed>,
    /// Roll, pitch and yaw.
    pub angles: [Option<Timed>; 3],
}

pub fn measure(
    inputs: &Inputs,
    limits: &RiskLimits,
    edition: Edition,
) -> Result<(RiskValues, Histories)> {
    let times = &inputs.times[..];
    let [x, y, z, roll, pitch, yaw] = inputs.values.each_ref().map(Option::as_deref);
    let averaged = |window: f64| [x, y, z].map(|axis| Some(moving_average(times, axis?, window)));
    let largest = |values: Option<Vec<f64>>| extreme(times, &values?, 0.0);

    // The flail space: ridedown is the largest 10-ms average after the occupant's impact.
    let flail = flail(times, [x, y], limits);
    let averages_10ms = averaged(RIDEDOWN_WINDOW);
    let ridedown = |axis: usize| extreme(times, averages_10ms[axis].as_ref()?, flail.time?);

    // EN 1317: PHD is the largest resultant of the 10-ms averages after the head's impact.
    let asi = measures::asi(times, [x, y, z], edition)?;
    let mut thiv = None;
    let mut phd = None;
    if let (Some(x), Some(y)) = (x, y) {
        thiv = head_impact(times, [x, y], yaw);
        phd = thiv.and_then(|impact| head_deceleration(times, [x, y], impact.time));
    }

    let angles = match (roll, pitch, yaw) {
        (Some(roll), Some(pitch), Some(yaw)) => {
            measures::angles(times, [roll, pitch, yaw]).map(Some)
        }
        _ => [None, None, None],
    };

    let has_every_axis = x.is_some() && y.is_some() && z.is_some();
    let drawn_if_there = |values: &Option<Vec<f64>>| match values {
        Some(values) => drawn(times, values),
        None => Points::new(),
    };
    let histories = Histories {
        averages_10ms: averages_10ms.each_ref().map(drawn_if_there),
        occupant_velocity: flail.velocity.each_ref().map(drawn_if_there),
        asi: if has_every_axis {
            drawn(times, &asi)
        } else {
            Points::new()
        },
        angles: angles.each_ref().map(drawn_if_there),
    };
    let values = RiskValues {
        flail_time: flail.time,
        oiv: flail.impact_velocity,
        ora: [ridedown(0), ridedown(1)],
        averages_50ms: averaged(LONG_WINDOW).map(largest),
        asi: largest(Some(asi)),
        thiv,
        phd,
        angles: angles.map(largest),
    };
    Ok((values, histories))
}

fn first_moving(times: &[f64]) -> usize {
    times.partition_point(|time| *time < -SPREAD)
}

fn flail(times: &[f64], accelerations: [Option<&[f64]>; 2], limits: &RiskLimits) -> Flail {
    let first = first_moving(times);
    let moving = accelerations.map(|axis| Some(&axis?[first..]));
    measures::flail(
        &times[first..],
        moving,
        [limits.flail_forward_m, limits.flail_sideways_m],
    )
}

/// Without a yaw rate, the vehicle is taken not to turn.
fn head_impact(times: &[f64], [x, y]: [&[f64]; 2], yaw_rate: Option<&[f64]>) -> Option<Timed> {
    let first = first_moving(times);
    let no_turning = vec![0.0; times.len()];
    let yaw_rate = yaw_rate.unwrap_or(&no_turning);
    measures::thiv(
        &times[first..],
        [&x[first..], &y[first..]],
        &yaw_rate[first..],
    )
}

/// Each axis is averaged first, as in TRAP's manual. Averaging the resultant would rectify ringing.
fn head_deceleration(times: &[f64], [x, y]: [&[f64]; 2], impact_time: f64) -> Option<Timed> {
    let [x, y] = [x, y].map(|axis| moving_average(times, axis, RIDEDOWN_WINDOW));
    let resultant: Vec<f64> = x.iter().zip(y).map(|(x, y)| x.hypot(y)).collect();
    extreme(times, &resultant, impact_time)
}

/// `values` end with `times`, and may start later.
fn drawn(times: &[f64], values: &[f64]) -> Points {
    let mut points = thin::curve(&times[times.len() - values.len()..], values, DRAWN_BINS);
    points.retain(|[_, value]| !value.is_nan());
    points
}
