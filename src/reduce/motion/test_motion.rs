//! The curves that one set of picks gives.

use super::integration::{self, Conditions, Spread};
use super::pulse::Pulse;
use crate::error::{Error, Result};
use crate::reduce::curves::Curves;
use crate::reduce::detect::{End, FILTER_SPREAD};
use crate::reduce::picks::impact::{EndPick, Picks};
use crate::reduce::record::signal::Signal;
use crate::reduce::result::{EndReason, Origin};
use crate::reduce::setup::Method;
use crate::signal::stats::largest;
use crate::text::number::fixed;

/// s. CFC 60 shows a sudden rise or fall as one that takes this long.
const FILTER_REACH: f64 = 0.008;
/// Share of the force before a sudden fall, under which it is gone.
const GONE: f64 = 0.1;

/// What all the recorders of a test share.
#[derive(Clone, Copy, Debug)]
pub struct Bogie {
    pub mass: f64,
    pub mass_origin: Origin,
    pub speed: f64,
    pub speed_origin: Origin,
    /// Half the speed's interval, as a share, where its measurement shows one.
    pub speed_error: f64,
    pub trap_speed: Option<f64>,
    pub track_speed: Option<f64>,
}

pub struct Motion {
    pub pulse: Pulse,
    pub conditions: Conditions,
    pub curves: Curves,
    pub end_reason: EndReason,
}

impl Motion {
    pub fn of(signal: &Signal, picks: &Picks, bogie: &Bogie, method: Method) -> Result<Self> {
        let last = signal.last_time();
        let (rough_end, reason) = match picks.end {
            EndPick::Lost(end) => (end.time.min(last), EndReason::ContactLost),
            EndPick::Given { time, .. }
                if signal.grid().index(time) <= signal.grid().index(last) =>
            {
                (time, EndReason::Given)
            }
            EndPick::Given { .. } | EndPick::NotSeen => (last, EndReason::RecordEnded),
        };
        let contact = picks.contact.value;
        check_order(contact, rough_end, signal.grid().rate)?;
        let pulse = Pulse::cut(signal, picks, rough_end)?;
        let (latest_end, spread) = match picks.end {
            EndPick::Lost(end) => {
                let time = sharpened(&pulse, &end, contact).min(last);
                (time, Some(spread(&end, time)))
            }
            EndPick::Given {
                lost: Some(end), ..
            } if rough_end > sharpened(&pulse, &end, contact) - FILTER_REACH / 4.0 => {
                (rough_end, Some(spread(&end, rough_end)))
            }
            _ => (rough_end, None),
        };
        let conditions = Conditions {
            mass: bogie.mass,
            speed: bogie.speed,
            gravity: picks.gravity,
            contact,
            latest_end,
            spread,
        };
        let integrated = integration::integrate(&pulse, conditions, method);
        Ok(Self {
            pulse,
            conditions,
            curves: integrated.curves,
            end_reason: if integrated.stopped {
                EndReason::Stopped
            } else {
                reason
            },
        })
    }

    /// On the recording's clock.
    pub fn end_time(&self) -> f64 {
        self.conditions.contact + Curves::last(&self.curves.time_s)
    }

    pub fn energy(&self) -> f64 {
        Curves::last(&self.curves.energy_j)
    }
}

fn check_order(contact: f64, end: f64, rate: f64) -> Result<()> {
    if (end - contact) * rate >= 2.0 {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "the test ends at {} s, which is not after its contact at {} s",
            fixed(end, 4),
            fixed(contact, 4)
        ),
        "Give both times on the recording's own clock, or give the time since contact as the duration",
    ))
}

/// CFC 60 draws a sudden fall out by some 4 ms, so the end is read off CFC 180.
fn sharpened(pulse: &Pulse, end: &End, contact: f64) -> f64 {
    let fall = pulse.between((end.time - FILTER_REACH).max(contact), end.time);
    let forces: Vec<f64> = pulse.cfc180[fall.clone()]
        .iter()
        .map(|force| force - end.floor)
        .collect();
    let highest = largest(&forces);
    if highest < end.sudden_from {
        return end.time;
    }
    // Ringing may swing up again, but not to half of the force.
    let last_high = forces.iter().rposition(|force| *force >= 0.5 * highest);
    let gone = (last_high.unwrap_or(0)..forces.len()).find(|at| forces[*at] < GONE * highest);
    let earliest = contact + 2.0 / pulse.grid.rate;
    gone.map_or(end.time, |at| pulse.grid.time((fall.start + at) as f64))
        .max(earliest)
}

fn spread(end: &End, from: f64) -> Spread {
    Spread {
        until: (from + FILTER_SPREAD).min(end.clear_until),
        floor: end.floor,
    }
}
