//! Which channel is the bogie's longitudinal acceleration.

use std::collections::HashSet;

use super::onset;
use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Direction, Duty, Measurand, Mounting, Need, Recording};
use crate::reduce::detect::Survey;
use crate::reduce::record::signal::Signal;
use crate::reduce::result::Origin;
use crate::reduce::setup::Setup;
use crate::text::number::significant;
use crate::text::{listed, quoted};
use crate::units::Dimension;

/// A channel wins by its velocity change only if that is this many times the next.
const CLEAR_LEAD: f64 = 2.0;
/// A lab's code for an axis is surer than a name, and gives way only to this many times.
const LEAD_OVER_CODE: f64 = 5.0;
/// Hz. A glance at this rate shows whether another channel might hold the larger impact.
const GLANCE_RATE: f64 = 1000.0;

pub struct ChosenChannel<'a> {
    pub channel: &'a Channel,
    pub origin: Origin,
    /// The other accelerations, which may show that it is dead or was mounted turned.
    rivals: Vec<&'a Channel>,
}

pub fn longitudinal<'a>(recording: &'a Recording, setup: &Setup) -> Result<(&'a Channel, Origin)> {
    let chosen = choose(recording, setup)?;
    // A vehicle may well be struck from the side, so its axes are taken as the file states them.
    if !chosen.rivals.is_empty() && chosen.origin != Origin::File {
        chosen.confirm(velocity_change(chosen.channel, setup)?, setup)?;
    }
    Ok((chosen.channel, chosen.origin))
}

/// The caller is to `confirm` the choice, once it has the channel's velocity change.
pub fn choose<'a>(recording: &'a Recording, setup: &Setup) -> Result<ChosenChannel<'a>> {
    let alone = |channel: &'a Channel, origin: Origin| ChosenChannel {
        channel,
        origin,
        rivals: Vec::new(),
    };
    if let Some(name) = &setup.channel {
        return Ok(alone(recording.channel(name)?, Origin::Given));
    }
    if let Some(error) = &recording.unmatched_names {
        return Err(error.clone());
    }
    if let ([only], []) = (&recording.channels[..], &recording.unread[..]) {
        if setup.unit.is_none() && !only.could_be_acceleration() {
            Signal::prepare(only, setup).map_err(|error| only.blame(error))?;
        }
        return Ok(alone(only, Origin::OnlyChannel));
    }
    let (named, others): (Vec<&Channel>, Vec<&Channel>) = candidates(recording, setup)
        .into_iter()
        .partition(|channel| is_along(channel));
    if named.is_empty() {
        refuse_to_guess_past_unread(recording)?;
    }
    match (&named[..], &others[..]) {
        ([], []) => Err(Error::new(
            format!(
                "no channel looks like a longitudinal acceleration: {}",
                names(&recording.channels)
            ),
            Remedy::NameLongitudinal,
        )),
        ([one], _) if one.sensing.direction.is_some() => Ok(ChosenChannel {
            channel: one,
            origin: Origin::File,
            rivals: across_from(recording, one).collect(),
        }),
        ([], several @ [_, _, ..])
            if several.iter().all(|channel| channel.direction().is_some()) =>
        {
            Err(Error::new(
                format!(
                    "no channel is longitudinal: {} are named for other axes",
                    names(several.iter().copied())
                ),
                Remedy::NameLongitudinal,
            ))
        }
        ([one], []) if has_other_accelerations(recording, one) => Ok(alone(one, Origin::Name)),
        ([only], []) | ([], [only]) => Ok(alone(only, Origin::OnlyChannel)),
        ([one], _) => Ok(ChosenChannel {
            channel: one,
            origin: Origin::Name,
            rivals: others,
        }),
        ([], several) | (several, _) => Ok(alone(
            by_velocity_change(several, setup)?,
            Origin::VelocityChange,
        )),
    }
}

/// The accelerometers on the other axes of a channel's own block.
pub fn across_from<'a>(
    recording: &'a Recording,
    along: &'a Channel,
) -> impl Iterator<Item = &'a Channel> {
    recording.channels.iter().filter(move |channel| {
        channel.measurand() == Some(Measurand::Acceleration)
            && matches!(channel.direction(), Some(Direction::Y | Direction::Z))
            && channel.sensing.site == along.sensing.site
            && channel.sensing.duty != Duty::Faulty
            && !std::ptr::eq(*channel, along)
    })
}

pub fn is_yaw_rate(channel: &Channel) -> bool {
    channel.measurand() == Some(Measurand::AngularRate) && channel.direction() == Some(Direction::Z)
}

fn has_other_accelerations(recording: &Recording, chosen: &Channel) -> bool {
    let is_other = |channel: &Channel| {
        !std::ptr::eq(channel, chosen) && channel.measurand() == Some(Measurand::Acceleration)
    };
    !recording.unread.is_empty() || recording.channels.iter().any(is_other)
}

fn is_along(channel: &Channel) -> bool {
    channel.direction() == Some(Direction::X)
}

/// With an accelerometer missing, none of the others is the only one or the strongest.
fn refuse_to_guess_past_unread(recording: &Recording) -> Result<()> {
    let mut missing = recording.unread.iter().filter(|unread| {
        unread.channel.could_be_acceleration()
            && unread.channel.sensing.mounting != Mounting::Elsewhere
    });
    if let Some(unread) = missing.clone().find(|unread| is_along(&unread.channel)) {
        return Err(unread.error.clone());
    }
    match missing.next() {
        Some(unread) => Err(Error::new(
            format!(
                "no channel is marked as longitudinal, and {} cannot be read ({}), so none was chosen of {}",
                quoted(&unread.channel.name),
                unread.reason(),
                names(&recording.channels)
            ),
            Remedy::NameLongitudinal,
        )),
        None => Ok(()),
    }
}

/// What reducing a recording will look at, judged from its start.
pub fn needs(head: &Recording, setup: &Setup) -> Vec<Need> {
    let given = [&setup.channel, &setup.trap_channel, &setup.contact_channel]
        .into_iter()
        .flatten()
        .filter_map(|name| head.channel(name).ok())
        .collect::<Vec<_>>();
    let candidates = if setup.channel.is_some() {
        Vec::new()
    } else {
        candidates(head, setup)
    };
    let named = candidates.iter().filter(|channel| is_along(channel));
    let name_decides = named.count() == 1 && setup.sample_rate_hz.is_none();
    let [given, candidates] = [given, candidates]
        .map(|channels| HashSet::from_iter(channels.into_iter().map(std::ptr::from_ref)));
    let is_off_axis = |channel: &Channel| {
        is_yaw_rate(channel)
            || (channel.measurand() == Some(Measurand::Acceleration)
                && channel.direction().is_some_and(|axis| axis != Direction::X))
    };
    let need = |channel: &Channel| {
        let among =
            |channels: &HashSet<*const Channel>| channels.contains(&std::ptr::from_ref(channel));
        match channel.timing() {
            _ if among(&given) || head.channels.len() == 1 => Need::All,
            // A glance shows whether the bogie moved sideways or turned.
            timing if !among(&candidates) && is_off_axis(channel) => match timing {
                Some(grid) if setup.sample_rate_hz.is_none() => Need::Every(glance_step(grid.rate)),
                _ => Need::All,
            },
            _ if !among(&candidates) => Need::Nothing,
            // It only serves to confirm the name, for which a glance is usually enough.
            Some(grid) if name_decides && !is_along(channel) => Need::Every(glance_step(grid.rate)),
            _ => Need::All,
        }
    };
    head.channels.iter().map(need).collect()
}

/// Why a channel cannot be reduced with nothing more given, if it cannot.
pub fn obstacle(channel: &Channel) -> Option<Error> {
    match survey(channel, &Setup::default()) {
        Ok(survey) if survey.events.is_empty() => Some(survey.no_impact()),
        Ok(_) => None,
        Err(error) => Some(error),
    }
}

/// When the impact starts and ends, if the channel shows one.
pub fn impact_span(channel: &Channel, setup: &Setup) -> Option<[f64; 2]> {
    onset::onset(&Signal::prepare(channel, setup).ok()?, None)
        .ok()?
        .map(|onset| [onset.contact, onset.end])
}

fn names<'a>(channels: impl IntoIterator<Item = &'a Channel>) -> String {
    listed(channels.into_iter().map(|channel| &channel.name))
}

/// How surely a channel is the vehicle's longitudinal acceleration. The least is the surest, and
/// the fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Doubtfulness {
    axis_is_unstated: bool,
    duty: Duty,
    mounting: Mounting,
    unit: UnitFit,
    /// Neither its unit nor its name says that it is an acceleration.
    quantity_is_unstated: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum UnitFit {
    /// Volts or counts, for which the user gave a sensitivity.
    Expected,
    Acceleration,
    Possible,
}

/// `None` if the channel is something else.
fn doubtfulness(channel: &Channel, setup: &Setup) -> Option<Doubtfulness> {
    let sensing = &channel.sensing;
    if !channel.could_be_acceleration()
        || channel.is_named_as_trap()
        || matches!(sensing.direction, Some(Direction::Y | Direction::Z))
        || sensing.mounting == Mounting::Elsewhere
        || sensing.duty == Duty::Faulty
    {
        return None;
    }
    let unit = match channel.known_unit().map(|unit| unit.dimension) {
        Some(Dimension::ACCELERATION) => UnitFit::Acceleration,
        Some(_) if setup.sensitivity.is_some() => UnitFit::Expected,
        _ => UnitFit::Possible,
    };
    Some(Doubtfulness {
        axis_is_unstated: sensing.direction.is_none(),
        duty: sensing.duty,
        mounting: sensing.mounting,
        unit,
        quantity_is_unstated: channel.measurand().is_none() && !is_along(channel),
    })
}

/// The channels that are equally sure, and surer than the rest.
fn candidates<'a>(recording: &'a Recording, setup: &Setup) -> Vec<&'a Channel> {
    let switches: Vec<&Channel> = [&setup.trap_channel, &setup.contact_channel]
        .into_iter()
        .filter_map(|name| recording.channel(name.as_deref()?).ok())
        .collect();
    let ranked: Vec<(Doubtfulness, &Channel)> = recording
        .channels
        .iter()
        .filter(|channel| !switches.iter().any(|other| std::ptr::eq(*other, *channel)))
        .filter_map(|channel| Some((doubtfulness(channel, setup)?, channel)))
        .collect();
    let surest_of = |ranked: &[&(Doubtfulness, &'a Channel)]| -> Vec<&'a Channel> {
        let least = ranked.iter().map(|(doubt, _)| doubt).min();
        let surest = ranked.iter().filter(|(doubt, _)| Some(doubt) == least);
        surest.map(|(_, channel)| *channel).collect()
    };
    let surest = surest_of(&ranked.iter().collect::<Vec<_>>());
    // A y in g does not outrank an x whose unit the user has yet to give.
    let is_across = |channel: &&Channel| channel.direction().is_some() && !is_along(channel);
    let along: Vec<_> = ranked
        .iter()
        .filter(|(_, channel)| is_along(channel))
        .collect();
    if surest.iter().all(is_across) && !along.is_empty() {
        return surest_of(&along);
    }
    surest
}

fn survey(channel: &Channel, setup: &Setup) -> Result<Survey> {
    Signal::prepare(channel, setup)
        .and_then(|signal| Survey::of(&signal))
        .map_err(|error| channel.blame(error))
}

fn velocity_change(channel: &Channel, setup: &Setup) -> Result<f64> {
    Ok(survey(channel, setup)?.largest_velocity_change())
}

fn glance_step(rate: f64) -> usize {
    ((rate / GLANCE_RATE) as usize).max(1)
}

/// The velocity change from one sample in several. With no filter before it, a vibration can pass
/// for an impact, so a glance may clear a channel of being the longitudinal one, but no more.
fn at_a_glance(channel: &Channel, setup: &Setup) -> Result<f64> {
    if setup.sample_rate_hz.is_none()
        && let Some(grid) = channel.timing()
        && let Some(thinned) = channel.thinned(glance_step(grid.rate))
        && let Ok(change) = velocity_change(&thinned, setup)
    {
        return Ok(change);
    }
    velocity_change(channel, setup)
}

impl ChosenChannel<'_> {
    /// A sensor that was mounted turned makes the name lie. `of_chosen` is its velocity change.
    pub fn confirm(&self, of_chosen: f64, setup: &Setup) -> Result<()> {
        let lead = if self.origin == Origin::File {
            LEAD_OVER_CODE
        } else {
            CLEAR_LEAD
        };
        for other in &self.rivals {
            if at_a_glance(other, setup).unwrap_or(0.0) <= lead * of_chosen {
                continue;
            }
            let theirs = velocity_change(other, setup).unwrap_or(0.0);
            if theirs > lead * of_chosen {
                let (name, other) = (quoted(&self.channel.name), quoted(&other.name));
                let cause = if of_chosen > 0.0 {
                    let ratio = significant(theirs / of_chosen, 2);
                    format!(
                        "{name} is named as longitudinal, but {other} shows {ratio} times its velocity change"
                    )
                } else {
                    format!(
                        "{name} is named as longitudinal, but it shows no impact, and {other} does"
                    )
                };
                return Err(Error::new(cause, Remedy::NameLongitudinal));
            }
        }
        Ok(())
    }
}

fn by_velocity_change<'a>(candidates: &[&'a Channel], setup: &Setup) -> Result<&'a Channel> {
    let mut ranked = candidates
        .iter()
        .map(|channel| Ok((velocity_change(channel, setup)?, *channel)))
        .collect::<Result<Vec<_>>>()?;
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (largest, first) = ranked[0];
    if largest == 0.0 {
        return Err(survey(first, setup)?.no_impact());
    }
    ranked.retain(|(change, _)| CLEAR_LEAD * change > largest);
    if ranked.len() > 1 {
        let cause = format!(
            "the channel is ambiguous: {} show a like impact",
            names(ranked.iter().map(|(_, channel)| *channel))
        );
        return Err(Error::new(cause, Remedy::NameLongitudinal));
    }
    Ok(first)
}
