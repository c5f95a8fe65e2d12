//! Finding the three accelerometers and the three rate gyros of one sensor block, by name or ISO code.

use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Recording, Role};
use crate::reduce::Setup;
use crate::reduce::select::{self, named_axis};
use crate::text::{listed, normalize};
use crate::units::Dimension;

pub const NAMES: [&str; 6] = ["x", "y", "z", "roll", "pitch", "yaw"];
pub const RATE: Dimension = Dimension([0, 0, -1, 0, 0, 1]);

/// An index into [`NAMES`], if the channel's name or code gives one.
fn axis(channel: &Channel) -> Option<usize> {
    let dimension = channel.known_unit().map(|unit| unit.dimension);
    let by_code = std::iter::once(&channel.name)
        .chain(&channel.aliases)
        .find_map(|name| match name.as_bytes().get(..16)? {
            code @ [.., b'A', kind @ (b'C' | b'V'), letter @ b'X'..=b'Z', _]
                if !code.contains(&b' ') =>
            {
                Some(usize::from(letter - b'X') + if *kind == b'V' { 3 } else { 0 })
            }
            _ => None,
        });
    let name = normalize(&channel.name);
    let by_word = (3..6).find(|index| name.contains(NAMES[*index]));
    match dimension {
        _ if by_code.is_some() => by_code,
        Some(RATE) => by_word.or(named_axis(&channel.name).map(|axis| axis + 3)),
        None if by_word.is_some() => by_word,
        None | Some(Dimension::ACCELERATION | Dimension::VOLTAGE | Dimension::COUNT) => {
            named_axis(&channel.name)
        }
        Some(_) => None,
    }
}

/// What is left of a name without its axis and its curve number: where the sensor is.
fn site(channel: &Channel) -> String {
    // An ISO code has 16 characters: twelve for the place, and then A for an acceleration or a rate.
    if let Some((place, rest)) = channel.name.split_at_checked(12)
        && rest.len() >= 4
        && rest.starts_with('A')
        && !place.contains(' ')
    {
        return place.into();
    }
    let is_of_place = |word: &&str| {
        word.len() > 2 && !word.starts_with(char::is_numeric) && named_axis(word).is_none()
    };
    normalize(&channel.name)
        .split(' ')
        .filter(is_of_place)
        .collect()
}

/// `given` are the user's names, which win.
pub fn find<'a>(
    recording: &'a Recording,
    given: &[Option<String>; 6],
) -> Result<[Option<&'a Channel>; 6]> {
    let mut found: [Option<&Channel>; 6] = [None; 6];
    for (slot, name) in found.iter_mut().zip(given) {
        *slot = name
            .as_deref()
            .map(|name| recording.channel(name))
            .transpose()?;
    }
    let is_free = |found: &[Option<&Channel>], channel: &Channel| {
        !found
            .iter()
            .flatten()
            .any(|taken| std::ptr::eq(*taken, channel))
    };
    // Where the file says which is which, dozens of sensors have a y, and only the one beside x will do.
    let has_roles = recording
        .channels
        .iter()
        .any(|channel| channel.role != Role::Unstated);
    if found[0].is_none()
        && (has_roles
            || recording
                .channels
                .iter()
                .all(|channel| axis(channel).is_none_or(|axis| axis > 2)))
    {
        let chosen = select::longitudinal(recording, &Setup::default())
            .map(|(channel, _)| channel)
            .ok();
        found[0] = chosen.filter(|channel| {
            is_free(&found, channel) && axis(channel).is_none_or(|axis| axis == 0)
        });
    }
    for index in 0..6 {
        if found[index].is_some() {
            continue;
        }
        let mut candidates: Vec<&Channel> = recording
            .channels
            .iter()
            .filter(|channel| axis(channel) == Some(index) && is_free(&found, channel))
            .collect();
        if let Some(x) = found[0]
            && (has_roles || candidates.len() > 1)
        {
            let beside: Vec<&Channel> = candidates
                .iter()
                .copied()
                .filter(|channel| site(channel) == site(x))
                .collect();
            candidates = if has_roles || !beside.is_empty() {
                beside
            } else {
                candidates
            };
        }
        if candidates.len() > 1 {
            let name = NAMES[index];
            let names = listed(candidates.iter().map(|channel| &channel.name));
            return Err(Error::new(
                format!("several channels could be {name}: {names}"),
                Remedy::NameAxis(name),
            ));
        }
        found[index] = candidates.pop();
    }
    Ok(found)
}
