//! Which channel is the bogie's longitudinal acceleration.

use super::detect::Survey;
use super::signal::Signal;
use super::{Origin, Setup};
use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Need, Recording, Role};
use crate::text::number::significant;
use crate::text::{listed, quoted};
use crate::units::Dimension;

/// A channel wins by its velocity change only if that is this many times the next.
const CLEAR_LEAD: f64 = 2.0;
/// Hz. A glance at this rate shows whether another channel might hold the larger impact.
const GLANCE_RATE: f64 = 1000.0;

pub fn longitudinal<'a>(recording: &'a Recording, setup: &Setup) -> Result<(&'a Channel, Origin)> {
    if let Some(name) = &setup.channel {
        return Ok((recording.channel(name)?, Origin::Given));
    }
    if let Some(error) = &recording.unmatched_names {
        return Err(error.clone());
    }
    let could_be_acceleration = |channel: &Channel| {
        channel.known_unit().is_none_or(|unit| {
            [
                Dimension::ACCELERATION,
                Dimension::VOLTAGE,
                Dimension::COUNT,
            ]
            .contains(&unit.dimension)
        })
    };
    if let [only] = &recording.channels[..] {
        if setup.unit.is_none() && !could_be_acceleration(only) {
            Signal::prepare(only, setup).map_err(|error| only.blame(error))?;
        }
        return Ok((only, Origin::OnlyChannel));
    }
    let candidates = candidates(recording, setup);
    let stated = candidates
        .first()
        .is_some_and(|channel| channel.role < Role::Unstated);
    let named: Vec<&Channel> = candidates
        .iter()
        .copied()
        .filter(|channel| stated || named_axis(&channel.name) == Some(0))
        .collect();
    match (&candidates[..], &named[..]) {
        ([], _) => Err(Error::new(
            format!(
                "no channel looks like a longitudinal acceleration: {}",
                names(&recording.channels)
            ),
            Remedy::NameLongitudinal,
        )),
        ([only], _) => Ok((
            only,
            if stated {
                Origin::File
            } else {
                Origin::OnlyChannel
            },
        )),
        (_, [one]) => confirm(one, &candidates, setup).map(|()| (*one, Origin::Name)),
        (_, []) => by_velocity_change(&candidates, setup),
        (_, several) => by_velocity_change(several, setup),
    }
}

/// What reducing a recording will look at, judged from its start.
pub fn needs(head: &Recording, setup: &Setup) -> Vec<Need> {
    let given = [&setup.channel, &setup.trap_channel, &setup.contact_channel]
        .into_iter()
        .flatten()
        .map(|name| head.channel(name))
        .collect::<Result<Vec<_>>>();
    let Ok(given) = given else {
        return vec![Need::All; head.channels.len()];
    };
    let candidates = if setup.channel.is_some() {
        Vec::new()
    } else {
        candidates(head, setup)
    };
    let is_named =
        |channel: &Channel| channel.role < Role::Unstated || named_axis(&channel.name) == Some(0);
    let name_decides = candidates
        .iter()
        .filter(|channel| is_named(channel))
        .count()
        == 1
        && setup.sample_rate_hz.is_none();
    let need = |channel: &Channel| {
        let among =
            |channels: &[&Channel]| channels.iter().any(|other| std::ptr::eq(*other, channel));
        match channel.timing() {
            _ if among(&given) || head.channels.len() == 1 => Need::All,
            _ if !among(&candidates) => Need::Nothing,
            // It only serves to confirm the name, for which a glance is usually enough.
            Some(grid) if name_decides && !is_named(channel) => Need::Every(glance_step(grid.rate)),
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
    super::onset(&Signal::prepare(channel, setup).ok()?, None)
        .ok()?
        .map(|onset| [onset.contact, onset.end])
}

fn names<'a>(channels: impl IntoIterator<Item = &'a Channel>) -> String {
    listed(channels.into_iter().map(|channel| &channel.name))
}

/// The channels that are most surely accelerations.
fn candidates<'a>(recording: &'a Recording, setup: &Setup) -> Vec<&'a Channel> {
    let switches: Vec<&Channel> = [&setup.trap_channel, &setup.contact_channel]
        .into_iter()
        .filter_map(|name| recording.channel(name.as_deref()?).ok())
        .collect();
    let rank = |channel: &Channel| {
        let is_switch = switches.iter().any(|other| std::ptr::eq(*other, channel))
            || words(&channel.name).iter().any(|word| word == "trap");
        let raw = if setup.sensitivity.is_some() { 0 } else { 2 };
        let by_unit = match channel.known_unit().map(|unit| unit.dimension) {
            _ if is_switch || channel.role == Role::Other => None,
            Some(Dimension::ACCELERATION) => Some(1),
            Some(Dimension::VOLTAGE | Dimension::COUNT) => Some(raw),
            Some(_) => None,
            None => Some(2),
        };
        by_unit.map(|by_unit| (channel.role, by_unit))
    };
    let best = recording.channels.iter().filter_map(rank).min();
    recording
        .channels
        .iter()
        .filter(|channel| best.is_some() && rank(channel) == best)
        .collect()
}

/// Lower-case words, also cut where a capital follows a small letter, as in `AccelX`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in std::iter::once(' ').chain(name.chars()).zip(name.chars()) {
        if before.is_lowercase() && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    spaced
        .to_lowercase()
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// 0, 1 or 2 for a name that says x, y or z, and nothing else.
pub fn named_axis(name: &str) -> Option<usize> {
    const AXES: [(&str, &[&str]); 3] = [
        ("x", &["long", "längs"]),
        ("y", &["lat", "quer"]),
        ("z", &["vert"]),
    ];
    const AFFIXES: [&str; 8] = ["", "a", "g", "ac", "acc", "accel", "acceleration", "dir"];
    let words = words(name);
    let is_letter = |word: &str, letter: &str| {
        [word.strip_suffix(letter), word.strip_prefix(letter)]
            .iter()
            .flatten()
            .any(|rest| AFFIXES.contains(rest))
    };
    // A word outranks a letter: "Y longitudinal" is how the sensor was mounted.
    let by_word: Vec<usize> = (0..3)
        .filter(|axis| {
            words
                .iter()
                .any(|word| AXES[*axis].1.iter().any(|stem| word.starts_with(stem)))
        })
        .collect();
    let by_letter: Vec<usize> = (0..3)
        .filter(|axis| words.iter().any(|word| is_letter(word, AXES[*axis].0)))
        .collect();
    match (&by_word[..], &by_letter[..]) {
        ([axis], _) | ([], [axis]) => Some(*axis),
        _ => None,
    }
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

/// A sensor that was mounted turned makes the name lie.
fn confirm(named: &Channel, candidates: &[&Channel], setup: &Setup) -> Result<()> {
    let roughly = at_a_glance(named, setup)?;
    for other in candidates {
        if std::ptr::eq(*other, named)
            || at_a_glance(other, setup).unwrap_or(0.0) <= CLEAR_LEAD * roughly
        {
            continue;
        }
        let own = velocity_change(named, setup)?;
        let theirs = velocity_change(other, setup).unwrap_or(0.0);
        if theirs > CLEAR_LEAD * own {
            let cause = format!(
                "{} is named as longitudinal, but its velocity change is {} m/s and that of {} is {} m/s",
                quoted(&named.name),
                significant(own, 2),
                quoted(&other.name),
                significant(theirs, 2)
            );
            return Err(Error::new(cause, Remedy::NameLongitudinal));
        }
    }
    Ok(())
}

fn by_velocity_change<'a>(
    candidates: &[&'a Channel],
    setup: &Setup,
) -> Result<(&'a Channel, Origin)> {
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
    Ok((first, Origin::VelocityChange))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn axes_by_name() {
        for name in [
            "Accel X",
            "ax",
            "AccelX",
            "acc_x_g",
            "Chan 0:Long. accel",
            "X-acceleration",
            "Y longitudinal",
        ] {
            assert_eq!(named_axis(name), Some(0), "{name}");
        }
        assert_eq!(
            (named_axis("Lateral"), named_axis("az")),
            (Some(1), Some(2))
        );
        for name in ["max", "aux", "Box 3", "x y resultant"] {
            assert_eq!(named_axis(name), None, "{name}");
        }
    }
}
