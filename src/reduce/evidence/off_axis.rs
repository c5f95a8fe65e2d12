//! Sideways motion and yaw. The reduction takes the bogie to travel along its sensor's axis; at an
//! angle θ to it, the sensor reads cos θ of the force.

use std::f64::consts::FRAC_PI_3;

use crate::ingest::{Channel, Direction};
use crate::phrase::{Phrase, Scale, phrase};
use crate::reduce::picks::picked_record::PickedRecord;
use crate::reduce::picks::select;
use crate::reduce::result::Cause;
use crate::reduce::standing::reduced::Reduced;
use crate::signal::stats::mean;
use crate::standing::Standing;
use crate::text::number::significant;
use crate::units::{Dimension, Kind};
use crate::warning::{Code, Warning};

/// Degrees. From here on the cosine takes 1 %, and the bogie's guidance needs a look.
const NOTABLE_ANGLE: f64 = 8.0;
/// m/s. Rolling noise can add up to a smaller sideways change of speed.
const LEAST_SIDEWAYS_CHANGE: f64 = 0.3;
/// Degrees. A bogie that runs straight turns less than this during a test.
const LEAST_TURN: f64 = 1.0;
/// s before contact, between which a channel's level at rest is taken.
const BEFORE: [f64; 2] = [0.3, 0.005];

pub fn judge(test: &mut Reduced, record: &PickedRecord<'_>, is_vehicle: bool) {
    if is_vehicle || test.result.standing == Standing::Invalid {
        return;
    }
    let mut across = select::across_from(record.recording, record.channel);
    let lateral = across.find(|channel| channel.direction() == Some(Direction::Y));
    let yaw = record
        .recording
        .channels
        .iter()
        .find(|channel| select::is_yaw_rate(channel));
    let turn = yaw.and_then(|channel| integral(channel, test, record));
    let sideways = lateral.and_then(|channel| integral(channel, test, record));
    if let Some(change) = sideways.filter(|change| *change > LEAST_SIDEWAYS_CHANGE) {
        // A push from the side also turns the bogie, and takes nothing from the longitudinal force.
        let is_pushed = turn.is_some_and(|turn| turn.to_degrees() > LEAST_TURN);
        let angle = change.atan2(test.result.velocity_change_m_s);
        let evidence = phrase![
            "The bogie's lateral velocity changed by ",
            Scale::of(Kind::Velocity).quantity(change),
            ", which puts the force"
        ];
        warn_of(test, angle, evidence, !is_pushed);
    }
    if let Some(turn) = turn {
        warn_of(
            test,
            turn,
            "The bogie yawed during the test, and ended".into(),
            true,
        );
    }
}

fn warn_of(test: &mut Reduced, angle: f64, evidence: Phrase, may_read_low: bool) {
    if angle.to_degrees() < NOTABLE_ANGLE {
        return;
    }
    let message = phrase![
        evidence,
        " ",
        significant(angle.to_degrees(), 2),
        "° off its axis. Check the video, the bogie's guidance and the recorder's mounting."
    ];
    let gain = if may_read_low {
        1.0 / angle.min(FRAC_PI_3).cos()
    } else {
        1.0
    };
    test.reach(Cause::Calibration, &test.with_gain(gain));
    test.warn(Warning::new(Code::OffAxis, message).making(Standing::of_difference(gain - 1.0)));
}

/// The size of a channel's integral over the test, in SI, from its level before contact.
fn integral(channel: &Channel, test: &Reduced, record: &PickedRecord<'_>) -> Option<f64> {
    let size = channel
        .known_unit()
        .filter(|unit| {
            [Dimension::ACCELERATION, Dimension::ANGULAR_RATE].contains(&unit.dimension)
        })?
        .size;
    let trace = channel.trace(record.setup.sample_rate_hz).ok()?;
    let level = |from: f64, to: f64| {
        let samples = &trace.values[trace.grid.between(from, to, trace.values.len())];
        mean(&Vec::from_iter(
            samples.iter().copied().filter(|value| !value.is_nan()),
        ))
    };
    let [contact, end] = [test.result.contact_time_s, test.result.end_time_s];
    let change = level(contact, end) - level(contact - BEFORE[0], contact - BEFORE[1]);
    Some((size * change * (end - contact)).abs()).filter(|integral| integral.is_finite())
}
