//! The mathematics of occupant risk, on one even grid. Time is from contact; x is forward, y right and z down.

use nalgebra::{UnitQuaternion, Vector3};

use super::settings::Edition;
use crate::error::Result;
use crate::signal::cfc::Cfc;
use crate::signal::integrate::{at_index, cumulative, interpolate};
use crate::units::GRAVITY;

/// EN 1317's limit accelerations, in g, and the flail distances of its theoretical head.
const ASI_LIMITS: [f64; 3] = [12.0, 9.0, 10.0];
const HEAD_ROOM: [f64; 2] = [0.6, 0.3];

/// A value, and when it occurs.
#[derive(Clone, Copy, Debug)]
pub struct Timed {
    pub value: f64,
    pub time: f64,
}

/// Centred; NaN where the window does not fit in the record.
pub fn moving_average(times: &[f64], values: &[f64], width: f64) -> Vec<f64> {
    let area = cumulative(times, values);
    let half = width / 2.0 / (times[1] - times[0]);
    let fits =
        |centre: f64| centre - half > -1e-6 && centre + half < (times.len() - 1) as f64 + 1e-6;
    (0..times.len())
        .map(|index| index as f64)
        .map(|centre| {
            if fits(centre) {
                (at_index(&area, centre + half) - at_index(&area, centre - half)) / width
            } else {
                f64::NAN
            }
        })
        .collect()
}

/// The value of largest size from a time on, with its sign.
pub fn extreme(times: &[f64], values: &[f64], from: f64) -> Option<Timed> {
    let at_start = interpolate(times, values, from).map(|value| Timed { value, time: from });
    let samples = times
        .iter()
        .zip(values)
        .filter(|(time, _)| **time > from)
        .map(|(time, value)| Timed {
            value: *value,
            time: *time,
        });
    let later = at_start
        .into_iter()
        .chain(samples)
        .filter(|timed| !timed.value.is_nan());
    later.reduce(|best, timed| {
        if timed.value.abs() > best.value.abs() * (1.0 + 1e-9) {
            timed
        } else {
            best
        }
    })
}

/// The fractional index at which one of the distances first reaches its room, in either direction.
fn first_reach(distances: &[(&[f64], f64)]) -> Option<f64> {
    let reach = |(distance, room): &(&[f64], f64)| {
        let after = distance
            .iter()
            .position(|travelled| travelled.abs() >= *room)
            .filter(|after| *after > 0)?;
        Some(
            after as f64
                - (distance[after].abs() - room)
                    / (distance[after].abs() - distance[after - 1].abs()),
        )
    };
    distances.iter().filter_map(reach).min_by(f64::total_cmp)
}

pub struct Flail {
    /// When the occupant strikes the interior; `None` if that does not happen in the record.
    pub time: Option<f64>,
    /// The occupant's velocity relative to the vehicle, then or else at the end.
    pub impact_velocity: [Option<f64>; 2],
    pub velocity: [Option<Vec<f64>>; 2],
}

pub fn flail(times: &[f64], accelerations: [Option<&[f64]>; 2], room: [f64; 2]) -> Flail {
    let velocity = accelerations.map(|acceleration| {
        Some(
            cumulative(times, acceleration?)
                .iter()
                .map(|change| 0.0 - change)
                .collect::<Vec<f64>>(),
        )
    });
    let travel: Vec<(Vec<f64>, f64)> = velocity
        .iter()
        .zip(room)
        .filter_map(|(along_axis, room)| Some((cumulative(times, along_axis.as_ref()?), room)))
        .collect();
    let index = first_reach(
        &travel
            .iter()
            .map(|(distance, room)| (&distance[..], *room))
            .collect::<Vec<_>>(),
    );
    let impact_velocity = [0, 1].map(|axis| {
        Some(at_index(
            velocity[axis].as_ref()?,
            index.unwrap_or(f64::MAX).min((times.len() - 1) as f64),
        ))
    });
    Flail {
        time: index.map(|index| at_index(times, index)),
        impact_velocity,
        velocity,
    }
}

/// The theoretical head impact velocity; `None` if the head meets nothing in the record.
pub fn thiv(times: &[f64], [ax, ay]: [&[f64]; 2], yaw_rate: &[f64]) -> Option<Timed> {
    let turns: Vec<(f64, f64)> = cumulative(times, yaw_rate)
        .iter()
        .map(|yaw| yaw.sin_cos())
        .collect();
    let each = |value: &dyn Fn(usize, f64, f64) -> f64| {
        turns
            .iter()
            .enumerate()
            .map(|(i, (sin, cos))| value(i, *sin, *cos))
            .collect::<Vec<f64>>()
    };
    let vx = cumulative(times, &each(&|i, sin, cos| ax[i] * cos - ay[i] * sin));
    let vy = cumulative(times, &each(&|i, sin, cos| ax[i] * sin + ay[i] * cos));
    let x = cumulative(times, &vx);
    let y = cumulative(times, &vy);
    let head_x = each(&|i, sin, cos| -x[i] * cos - y[i] * sin);
    let head_y = each(&|i, sin, cos| x[i] * sin - y[i] * cos);
    // The derivatives of those two: the frame's own turning adds the last terms.
    let speed = each(&|i, sin, cos| {
        (-vx[i] * cos - vy[i] * sin + yaw_rate[i] * head_y[i])
            .hypot(vx[i] * sin - vy[i] * cos - yaw_rate[i] * head_x[i])
    });
    let index = first_reach(&[(&head_x, HEAD_ROOM[0]), (&head_y, HEAD_ROOM[1])])?;
    Some(Timed {
        value: at_index(&speed, index),
        time: at_index(times, index),
    })
}

/// The acceleration severity index at each time, from the axes that are there.
pub fn asi(
    times: &[f64],
    accelerations: [Option<&[f64]>; 3],
    edition: Edition,
) -> Result<Vec<f64>> {
    let rate = 1.0 / (times[1] - times[0]);
    let filter = Cfc::with_design_frequency(13.0, rate)?;
    let padding = vec![0.0; (0.5 * rate) as usize];
    let mut squares = vec![0.0; times.len()];
    for (values, limit) in accelerations
        .into_iter()
        .zip(ASI_LIMITS)
        .filter_map(|(values, limit)| Some((values?, limit)))
    {
        let smooth = match edition {
            Edition::Of1998 => moving_average(times, values, 0.050),
            Edition::Of2010 => filter
                .apply(&[&padding, values, &padding].concat())
                .split_off(padding.len()),
        };
        for (sum, value) in squares.iter_mut().zip(smooth) {
            *sum += (value / GRAVITY / limit).powi(2);
        }
    }
    Ok(squares.into_iter().map(f64::sqrt).collect())
}

/// Roll, pitch and yaw, from the body rates integrated as one rotation. They run on past a half turn.
pub fn angles(times: &[f64], rates: [&[f64]; 3]) -> [Vec<f64>; 3] {
    let mut attitude = UnitQuaternion::identity();
    let mut angles = [vec![0.0], vec![0.0], vec![0.0]];
    for step in 1..times.len() {
        let turn = Vector3::from(rates.map(|rate| (rate[step - 1] + rate[step]) / 2.0))
            * (times[step] - times[step - 1]);
        attitude *= UnitQuaternion::from_scaled_axis(turn);
        for (history, angle) in angles
            .iter_mut()
            .zip(<[f64; 3]>::from(attitude.euler_angles()))
        {
            history.push(
                angle
                    + std::f64::consts::TAU
                        * ((history[step - 1] - angle) / std::f64::consts::TAU).round(),
            );
        }
    }
    angles
}
