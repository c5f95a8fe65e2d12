//! What every reader gives.

use std::collections::HashMap;

use super::channel::too_few_samples;
use super::{Channel, limits};
use crate::error::{Error, Result};
use crate::text::{listed, normalize, quoted, split_bracket, suggest};
use crate::warning::Warning;

/// The channels that one recorder took of one test.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Recording {
    pub(crate) format: &'static str,
    pub(crate) channels: Vec<Channel>,
    /// How the file was read, where that is worth telling.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
    /// The file says that it comes from a model.
    pub(crate) simulated: bool,
    /// Why no channel can be chosen by its name, if the names do not match the columns.
    pub(crate) unmatched_names: Option<Error>,
}

impl Recording {
    pub(crate) fn new(format: &'static str, channels: Vec<Channel>) -> Self {
        Self {
            format,
            channels,
            ..Self::default()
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
            match self
                .channels
                .iter()
                .filter(|channel| rule(channel))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [only] => return Ok(only),
                ref several => {
                    return Err(Error::new(
                        format!(
                            "{} fits several channels: {}",
                            quoted(wanted),
                            listed(several.iter().map(|c| &c.name))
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

    /// Adds a sheet or a group of the same file, with its name before each channel's if one is given.
    pub(super) fn absorb(&mut self, mut part: Self, prefix: Option<&String>) {
        for (channel, prefix) in part.channels.iter_mut().zip(prefix.into_iter().cycle()) {
            channel.aliases.push(channel.name.clone());
            channel.name = format!("{prefix}/{}", channel.name);
        }
        part.notes.retain(|note| !self.notes.contains(note));
        self.channels.extend(part.channels);
        self.notes.extend(part.notes);
        self.warnings.extend(part.warnings);
        self.simulated |= part.simulated;
        self.unmatched_names = self.unmatched_names.take().or(part.unmatched_names);
    }

    /// What every reader's result must hold to. Channels that share a name are numbered, so that each can be asked for.
    pub(crate) fn checked(mut self) -> Result<Self> {
        limits::channels(self.channels.len())?;
        if self
            .channels
            .iter()
            .all(|channel| channel.values.is_empty())
        {
            return Err(self.warnings.first().map_or(too_few_samples(0), |warning| {
                Error::new(
                    "it holds no samples that can be read",
                    warning.message.trim_end_matches('.'),
                )
            }));
        }
        let mut uses: HashMap<String, (usize, usize)> = HashMap::new();
        for channel in self.channels.iter() {
            uses.entry(channel.name.clone()).or_default().0 += 1;
        }
        for channel in &mut self.channels {
            if let Some((2.., seen)) = uses.get_mut(&channel.name) {
                *seen += 1;
                channel.name = format!("{} #{seen}", channel.name);
            }
        }
        Ok(self)
    }
}
