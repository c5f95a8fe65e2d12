//! What every reader gives.

use std::collections::HashMap;

use super::channel::too_few_samples;
use super::iso_code::IsoCode;
use super::sensing::Sensing;
use super::{Channel, limits};
use crate::error::{Error, Result};
use crate::text::{listed, normalize, quoted, split_bracket, suggest};
use crate::warning::{Code, Warning};

/// The channels that one recorder took of one test.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Recording {
    pub(crate) format: &'static str,
    pub(crate) channels: Vec<Channel>,
    /// The channels that could not be read.
    pub(crate) unread: Vec<Unread>,
    /// How the file was read, where that is worth telling.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
    /// The file says that it comes from a model.
    pub(crate) simulated: bool,
    /// The id that the file gives its test.
    pub(crate) test_id: Option<String>,
    /// Why no channel can be chosen by its name, if the names do not match the columns.
    pub(crate) unmatched_names: Option<Error>,
}

/// A channel that was left out by itself, and why.
#[derive(Debug)]
pub struct Unread {
    /// What is known of it; it has no samples.
    pub channel: Channel,
    pub error: Error,
}

impl Unread {
    /// The place and the cause, with a file named as it is beside the recording.
    pub fn reason(&self) -> String {
        self.error.by_file_name().place_and_cause()
    }

    fn warning(&self) -> Warning {
        let name = quoted(&self.channel.name);
        let message = format!("{name} was left out: {}", self.error.by_file_name());
        Warning::new(Code::DoubtfulChannel, message)
    }
}

impl Recording {
    pub(crate) fn new(format: &'static str, channels: Vec<Channel>) -> Self {
        Self {
            format,
            channels,
            ..Self::default()
        }
    }

    pub(super) fn leave_out(&mut self, mut channel: Channel, error: Error) {
        channel.values = Vec::new();
        self.unread.push(Unread { channel, error });
    }

    /// Adds a channel, or leaves it out if filling it in fails.
    pub(super) fn add(
        &mut self,
        mut channel: Channel,
        fill: impl FnOnce(&mut Channel) -> Result<()>,
    ) {
        match fill(&mut channel) {
            Ok(()) => self.channels.push(channel),
            Err(error) => {
                let error = channel.blame(error);
                self.leave_out(channel, error);
            }
        }
    }

    /// The channel that a user means: by its name, by another name for it, or by a part of its name.
    pub fn channel(&self, wanted: &str) -> Result<&Channel> {
        let whole = normalize(wanted);
        let bare = normalize(split_bracket(wanted).0);
        let words = format!(" {whole} ");
        let rules: [&dyn Fn(&Channel) -> bool; 5] = [
            &|channel| channel.name == wanted,
            &|channel| normalize(&channel.name) == whole,
            &|channel| {
                channel
                    .aliases
                    .iter()
                    .any(|alias| normalize(alias) == whole)
            },
            &|channel| normalize(&channel.name) == bare,
            &|channel| {
                whole.contains(char::is_alphabetic)
                    && format!(" {} ", normalize(&channel.name)).contains(&words)
            },
        ];
        for rule in rules {
            let unread = self.unread.iter().find(|unread| rule(&unread.channel));
            match self
                .channels
                .iter()
                .filter(|channel| rule(channel))
                .collect::<Vec<_>>()[..]
            {
                [] => {
                    if let Some(unread) = unread {
                        return Err(unread.error.clone());
                    }
                }
                [only] if unread.is_none() => return Ok(only),
                ref several => {
                    return Err(Error::new(
                        format!(
                            "{} fits several channels: {}",
                            quoted(wanted),
                            listed(
                                several
                                    .iter()
                                    .copied()
                                    .chain(unread.map(|u| &u.channel))
                                    .map(|c| &c.name)
                            )
                        ),
                        "Give the whole name of one",
                    ));
                }
            }
        }
        let names = self.channels.iter().map(|channel| channel.name.as_str());
        Err(Error::new(
            format!("there is no channel {}", quoted(wanted)),
            suggest::choose_from(wanted, names),
        ))
    }

    /// Says in which sheet or group the channels that could not be read lie.
    pub(super) fn at(mut self, place: &str) -> Self {
        for unread in &mut self.unread {
            unread.error = unread.error.clone().at(place);
        }
        self
    }

    /// Those that were read, and those that were not.
    pub(super) fn every_channel(&mut self) -> impl Iterator<Item = &mut Channel> {
        let unread = self.unread.iter_mut().map(|unread| &mut unread.channel);
        self.channels.iter_mut().chain(unread)
    }

    /// Adds a sheet or a group of the same file, with its name before each channel's if one is given.
    pub(super) fn absorb(&mut self, mut part: Self, prefix: Option<&String>) {
        if let Some(prefix) = prefix {
            for channel in part.every_channel() {
                channel.aliases.push(channel.name.clone());
                channel.name = format!("{prefix}/{}", channel.name);
            }
        }
        part.notes.retain(|note| !self.notes.contains(note));
        self.channels.extend(part.channels);
        self.unread.extend(part.unread);
        self.notes.extend(part.notes);
        self.warnings.extend(part.warnings);
        self.simulated |= part.simulated;
        self.test_id = self.test_id.take().or(part.test_id);
        self.unmatched_names = self.unmatched_names.take().or(part.unmatched_names);
    }

    /// What every reader's result must hold to.
    pub(crate) fn checked(mut self) -> Result<Self> {
        limits::channels(self.channels.len())?;
        if self
            .channels
            .iter()
            .all(|channel| channel.values.is_empty())
        {
            return Err(self.why_empty());
        }
        for channel in self.every_channel() {
            if channel.sensing.direction.is_none()
                && let Some(code) = IsoCode::in_name(&channel.name)
            {
                channel.sensing = Sensing {
                    filtered: channel.sensing.filtered.take(),
                    ..code.sensing()
                };
            }
        }
        for channel in &mut self.channels {
            channel.bound_over_range();
        }
        self.number_namesakes();
        self.warnings
            .extend(self.unread.iter().map(Unread::warning));
        Ok(self)
    }

    fn why_empty(&self) -> Error {
        match (self.unread.first(), self.warnings.first()) {
            (Some(unread), _) => unread.error.clone(),
            (None, Some(warning)) => Error::new(
                "it holds no samples that can be read",
                warning.message.trim_end_matches('.'),
            ),
            (None, None) => too_few_samples(0),
        }
    }

    /// Channels that share a name are numbered, so that each can be asked for.
    fn number_namesakes(&mut self) {
        let mut uses: HashMap<String, usize> = HashMap::new();
        for channel in self.every_channel() {
            *uses.entry(channel.name.clone()).or_default() += 1;
        }
        let mut seen: HashMap<String, usize> = HashMap::new();
        for channel in self.every_channel() {
            if uses[&channel.name] > 1 {
                let number = seen.entry(channel.name.clone()).or_default();
                *number += 1;
                channel.name = format!("{} #{number}", channel.name);
            }
        }
    }
}
