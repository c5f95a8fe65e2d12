//! What every reader gives.

use super::Channel;
use crate::error::{Error, Result};
use crate::text::{listed, normalize, quoted, split_bracket, suggest};
use crate::warning::Warning;

#[derive(Debug, Default)]
pub struct Recording {
    pub format: &'static str,
    pub channels: Vec<Channel>,
    /// How the file was read, where that is worth telling.
    pub notes: Vec<String>,
    pub warnings: Vec<Warning>,
    /// The file says that it comes from a model.
    pub simulated: bool,
}

impl Recording {
    pub fn new(format: &'static str, channels: Vec<Channel>) -> Self {
        Self { format, channels, ..Self::default() }
    }

    /// The channel that a user means: by its name, by another name for it, or by a part of its name.
    pub fn channel(&self, wanted: &str) -> Result<&Channel> {
        let (whole, bare) = (normalize(wanted), normalize(split_bracket(wanted).0));
        let words = format!(" {whole} ");
        let rules: [&dyn Fn(&Channel) -> bool; 5] = [
            &|channel| channel.name == wanted,
            &|channel| normalize(&channel.name) == whole,
            &|channel| channel.aliases.iter().any(|alias| normalize(alias) == whole),
            &|channel| normalize(&channel.name) == bare,
            &|channel| {
                whole.contains(char::is_alphabetic) && format!(" {} ", normalize(&channel.name)).contains(&words)
            },
        ];
        for rule in rules {
            match self.channels.iter().filter(|channel| rule(channel)).collect::<Vec<_>>()[..] {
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
        Err(Error::new(format!("there is no channel {}", quoted(wanted)), suggest::choose_from(wanted, names)))
    }

    /// Numbers the channels that share a name, so that each can be asked for.
    pub(super) fn with_distinct_names(mut self) -> Self {
        let names: Vec<String> = self.channels.iter().map(|channel| channel.name.clone()).collect();
        for (index, channel) in self.channels.iter_mut().enumerate() {
            let twins = |among: &[String]| among.iter().filter(|name| **name == names[index]).count();
            if twins(&names) > 1 {
                channel.name = format!("{} #{}", channel.name, twins(&names[..=index]));
            }
        }
        self
    }
}
