//! Finding the three accelerometers and the three rate gyros of one sensor block.

use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Direction, Duty, Measurand, Mounting, Recording};
use crate::reduce::{Setup, select};
use crate::text::listed;

pub const NAMES: [&str; 6] = ["x", "y", "z", "roll", "pitch", "yaw"];

/// In the order of [`NAMES`].
pub type SensorBlock<'a> = [Option<&'a Channel>; 6];

/// An index into [`NAMES`], if the file or the channel's name gives one.
fn axis(channel: &Channel) -> Option<usize> {
    let direction = channel.direction()? as usize;
    match channel.measurand() {
        None | Some(Measurand::Acceleration) => Some(direction),
        Some(Measurand::AngularRate) => Some(direction + 3),
        Some(Measurand::Other) => None,
    }
}

fn is_in(block: &SensorBlock<'_>, channel: &Channel) -> bool {
    let mut members = block.iter().flatten();
    members.any(|member| std::ptr::eq(*member, channel))
}

/// `given` are the user's names, which win.
pub fn find<'a>(recording: &'a Recording, given: &[Option<String>; 6]) -> Result<SensorBlock<'a>> {
    let mut block: SensorBlock<'a> = [None; 6];
    for (slot, name) in block.iter_mut().zip(given) {
        if let Some(name) = name {
            *slot = Some(recording.channel(name)?);
        }
    }
    let has_named_axes = recording
        .channels
        .iter()
        .any(|channel| axis(channel).is_some_and(|axis| axis < 3));
    if block.iter().take(3).all(Option::is_none) && !has_named_axes {
        let chosen = select::longitudinal(recording, &Setup::default()).ok();
        block[0] = chosen
            .map(|(channel, _)| channel)
            .filter(|channel| !is_in(&block, channel) && channel.could_be_acceleration());
    }
    for index in 0..NAMES.len() {
        if block[index].is_none() {
            block[index] = member(recording, &block, index)?;
        }
    }
    Ok(block)
}

/// A crash test has dozens of sensors with a y, and only the one beside x will do.
fn member<'a>(
    recording: &'a Recording,
    block: &SensorBlock<'a>,
    index: usize,
) -> Result<Option<&'a Channel>> {
    let mut candidates: Vec<&Channel> = recording
        .channels
        .iter()
        .filter(|channel| axis(channel) == Some(index) && !is_in(block, channel))
        .filter(|channel| channel.sensing.duty != Duty::Faulty)
        .collect();
    let anchor = block.iter().take(3).flatten().next();
    let is_beside =
        |channel: &&Channel| anchor.is_some_and(|anchor| anchor.site() == channel.site());
    if candidates.iter().any(is_beside) {
        candidates.retain(is_beside);
    } else {
        candidates.retain(|channel| channel.sensing.mounting != Mounting::Elsewhere);
        // A rigid body turns alike everywhere, but its accelerations differ from place to place.
        if index < 3 && anchor.is_some_and(|anchor| anchor.sensing.site.is_some()) {
            candidates.retain(|channel| channel.sensing.site.is_none());
        }
    }
    let rank = |channel: &&Channel| (channel.sensing.duty, channel.sensing.mounting);
    let best = candidates.iter().map(rank).min();
    candidates.retain(|channel| Some(rank(channel)) == best);
    if candidates.len() > 1 {
        let name = NAMES[index];
        let names = listed(candidates.iter().map(|channel| &channel.name));
        return Err(Error::new(
            format!("several channels could be {name}: {names}"),
            Remedy::NameAxis(name),
        ));
    }
    Ok(candidates.pop())
}

/// An axis that the block lacks, although the recording has accelerometers that could be it.
pub struct OpenAxis {
    pub direction: Direction,
    candidates: Vec<String>,
}

impl OpenAxis {
    pub fn name(&self) -> &'static str {
        NAMES[self.direction as usize]
    }

    /// A clause, without a full stop.
    pub fn evidence(&self) -> String {
        format!(
            "no channel was used as {}, but it could be {}",
            self.name(),
            listed(&self.candidates)
        )
    }
}

pub fn open_axes(recording: &Recording, block: &SensorBlock<'_>) -> Vec<OpenAxis> {
    let unread = recording.unread.iter().map(|unread| &unread.channel);
    let unit_of_block = block
        .iter()
        .take(3)
        .flatten()
        .find_map(|channel| channel.known_unit());
    let is_accelerometer = |channel: &Channel| match (channel.measurand(), channel.known_unit()) {
        (Some(measurand), _) => measurand == Measurand::Acceleration,
        // Volts beside accelerations in g are a switch or a trap, unless they name an axis.
        (None, Some(unit)) => {
            channel.direction().is_some()
                || unit_of_block.is_none_or(|used| used.dimension == unit.dimension)
        }
        (None, None) => true,
    };
    let unused: Vec<&Channel> = recording
        .channels
        .iter()
        .chain(unread)
        .filter(|channel| !is_in(block, channel) && is_accelerometer(channel))
        .filter(|channel| !channel.is_named_as_trap())
        .filter(|channel| channel.sensing.mounting != Mounting::Elsewhere)
        .collect();
    let mut open = Vec::new();
    for (direction, member) in Direction::ALL.into_iter().zip(block) {
        let candidates: Vec<String> = unused
            .iter()
            .filter(|channel| channel.direction().is_none_or(|stated| stated == direction))
            .map(|channel| channel.name.clone())
            .collect();
        if member.is_none() && !candidates.is_empty() {
            open.push(OpenAxis {
                direction,
                candidates,
            });
        }
    }
    open
}
