//! Reading a check's keys: quantities, references to other checks, choices and lists of tables.

use super::Calc;
use crate::design::checks::Key;
use crate::design::measure::{FORCE, Measure, PURE, TEXT};
use crate::design::sheet::{Amount, SheetInput};
use crate::error::{Error, Result};
use crate::phrase::phrase;
use crate::text::{listed, quoted};
use crate::toml_file::Entry;
use crate::units::{Quantity, System};

/// A list such as `layers` may hold this many tables.
const MOST_ITEMS: usize = 20;

/// One table of a list, such as a layer of bars. Its symbols end in its number.
pub struct ListItem<'a> {
    pub number: usize,
    table: &'a Entry,
    keys: &'static [Key],
    entries: Vec<(&'static str, &'a Entry)>,
}

impl<'a> ListItem<'a> {
    pub fn entry(&self, key: &str) -> Option<&'a Entry> {
        let found = self.entries.iter().find(|(name, _)| *name == key);
        found.map(|(_, entry)| *entry)
    }

    pub fn refuse(&self, cause: impl Into<String>, remedy: &str) -> Error {
        self.table.blame(Error::new(cause, remedy))
    }

    /// An equation with this item's number in place of each `#`.
    pub fn numbered(&self, text: &str) -> String {
        text.replace('#', &self.number.to_string())
    }
}

fn key_named(keys: &'static [Key], name: &str) -> &'static Key {
    let found = keys.iter().find(|key| key.name == name);
    found.expect("a check reads only the keys that it lists")
}

impl<'b> Calc<'_, 'b> {
    pub fn entry(&mut self, key: &str) -> Option<&'b Entry> {
        let (key, entry) = *self.entries.iter().find(|(name, _)| *name == key)?;
        self.read.push(key);
        Some(entry)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|(name, _)| *name == key)
    }

    fn key(&self, name: &str) -> &'static Key {
        key_named(self.sheet.kind.keys, name)
    }

    pub fn missing(&self, key: &str) -> Error {
        let measure = self.key(key).measure;
        let remedy = if measure == TEXT {
            "Add it".to_string()
        } else {
            format!("Add it. {}", measure.examples())
        };
        self.refuse(key, format!("'{key}' is missing"), remedy)
    }

    /// Two keys that are ways of giving the same thing.
    pub fn refuse_both(&self, one: &str, other: &str) -> Result<()> {
        if self.has(one) && self.has(other) {
            let cause = format!("both it and '{other}' are given");
            return Err(self.refuse(one, cause, "Keep one of them"));
        }
        Ok(())
    }

    /// Values above zero, which the formulas then know by their symbols.
    pub fn read(&mut self, keys: &[&str]) -> Result<()> {
        for key in keys {
            self.get(key)?;
        }
        Ok(())
    }

    /// A value above zero.
    pub fn get(&mut self, key: &str) -> Result<f64> {
        self.optional(key)?.ok_or_else(|| self.missing(key))
    }

    pub fn optional(&mut self, key: &str) -> Result<Option<f64>> {
        match self.zero_or_more(key)? {
            Some(0.0) => Err(self.refuse(key, "it is zero", "Give a value above zero")),
            value => Ok(value),
        }
    }

    /// A value that may be zero.
    pub fn any(&mut self, key: &str) -> Result<f64> {
        self.zero_or_more(key)?.ok_or_else(|| self.missing(key))
    }

    pub fn or(&mut self, key: &str, default: f64) -> Result<f64> {
        let given = if default == 0.0 {
            self.zero_or_more(key)?
        } else {
            self.optional(key)?
        };
        Ok(given.unwrap_or_else(|| self.assume(key, default, "default")))
    }

    /// As [`Self::or`], for a default that was not seen in the code's own text.
    pub fn or_unconfirmed(&mut self, key: &str, default: f64) -> Result<f64> {
        let given = self.optional(key)?;
        Ok(given.unwrap_or_else(|| self.assume(key, default, "default, unconfirmed")))
    }

    /// A factor that reduces strength, and so is at most 1.
    pub fn factor(&mut self, key: &str, default: f64) -> Result<f64> {
        let factor = self.or(key, default)?;
        if factor > 1.0 {
            return Err(self.refuse(key, "this factor is above 1", "Give one such as 0.9"));
        }
        Ok(factor)
    }

    pub fn assume(&mut self, key: &str, si: f64, origin: &str) -> f64 {
        let key = self.key(key);
        self.record_input(
            key.name,
            key.symbol,
            Amount {
                si,
                measure: key.measure,
            },
            Some(origin.into()),
        )
    }

    pub fn record_input(
        &mut self,
        key: &str,
        symbol: &str,
        amount: Amount,
        origin: Option<String>,
    ) -> f64 {
        self.symbols.insert(symbol.into(), amount);
        self.sheet.inputs.push(SheetInput {
            key: key.into(),
            symbol: symbol.into(),
            amount,
            origin,
        });
        amount.si
    }

    fn zero_or_more(&mut self, name: &str) -> Result<Option<f64>> {
        let Some(entry) = self.entry(name) else {
            return Ok(None);
        };
        let key = self.key(name);
        self.take(entry, key, key.name, key.symbol).map(Some)
    }

    fn take(&mut self, entry: &Entry, key: &Key, name: &str, symbol: &str) -> Result<f64> {
        let (si, origin) = self.value(entry, key.measure)?;
        self.check_believable(key, name, si);
        Ok(self.record_input(
            name,
            symbol,
            Amount {
                si,
                measure: key.measure,
            },
            origin,
        ))
    }

    fn check_believable(&mut self, key: &Key, name: &str, si: f64) {
        let [least, most] = key.believable;
        // A limit must not be missed by the rounding of its unit.
        if si < least * (1.0 - 1e-9) || si > most * (1.0 + 1e-9) {
            self.out_of_range(phrase![
                format!("'{name}' is "),
                key.measure.brief(si),
                ", outside the believable ",
                key.measure.scale().range(least, most),
                "."
            ]);
        }
        if key.is_count && si.fract() != 0.0 {
            self.out_of_range(format!("'{name}' is {si}, which is not a whole number."));
        }
    }

    /// The tables of a list, each with some of these keys. Empty if the list is not given.
    pub fn items(&mut self, list: &str, keys: &'static [Key]) -> Result<Vec<ListItem<'b>>> {
        let Some(entry) = self.entry(list) else {
            return Ok(Vec::new());
        };
        if !(1..=MOST_ITEMS).contains(&entry.items().len()) {
            let cause = format!("it must hold 1 to {MOST_ITEMS} tables");
            return Err(self.refuse(list, cause, "Write it like [{ … }, { … }]"));
        }
        let names: Vec<&'static str> = keys.iter().map(|key| key.name).collect();
        let item = |(table, number): (&'b Entry, usize)| {
            if table.entries().is_err() {
                let remedy = format!("Write it like [{{ … }}, {{ … }}], with {}", listed(&names));
                return Err(table.blame(Error::new("each item must be a table", remedy)));
            }
            Ok(ListItem {
                number,
                table,
                keys,
                entries: table.known(&names)?,
            })
        };
        entry.items().iter().zip(1..).map(item).collect()
    }

    /// A value above zero from one table of a list.
    pub fn of_item(&mut self, item: &ListItem<'_>, name: &str) -> Result<f64> {
        let key = key_named(item.keys, name);
        let Some(entry) = item.entry(name) else {
            return Err(item.refuse(format!("item {} has no '{name}'", item.number), "Add it"));
        };
        let value = self.take(
            entry,
            key,
            &format!("{name}_{}", item.number),
            &item.numbered(key.symbol),
        )?;
        if value == 0.0 {
            return Err(entry.blame(Error::new("it is zero", "Give a value above zero")));
        }
        Ok(value)
    }

    /// A quantity, or `@check.result`, and where it came from.
    pub fn value(&mut self, entry: &Entry, measure: Measure) -> Result<(f64, Option<String>)> {
        let text = entry.text()?;
        let (si, origin) = match text.strip_prefix('@') {
            Some(reference) => (
                self.referred(reference, entry, measure)?,
                Some(format!("from {reference}")),
            ),
            None => (
                entry.quantity(|quantity| convert(&quantity, measure))?,
                None,
            ),
        };
        let typed = Quantity::typed(&text).ok();
        if let Some(system) = typed.and_then(|quantity| quantity.system()) {
            self.solver.us_votes += if system == System::Us { 1 } else { -1 };
        }
        if !(0.0..1e13).contains(&si) {
            let cause = if si < 0.0 {
                "it is negative"
            } else {
                "it is far too large"
            };
            return Err(entry.blame(Error::new(cause, "Check the value and its unit")));
        }
        Ok((si, origin))
    }

    fn referred(&mut self, reference: &str, entry: &Entry, measure: Measure) -> Result<f64> {
        let (amount, sheet) = self.solver.result(reference, entry)?;
        self.sheet.simulated |= sheet.simulated;
        for warning in &sheet.warnings {
            if !self.sheet.warnings.contains(warning) {
                self.sheet.warnings.push(warning.clone());
            }
        }
        let mut doubts = Vec::new();
        if !sheet.out_of_range.is_empty() {
            doubts.push(format!(
                "It rests on {}, which is outside its range.",
                quoted(&sheet.name)
            ));
        }
        let result = reference.rsplit('.').next().unwrap_or(reference);
        for (key, why) in &sheet.unsafe_results {
            if result.strip_suffix(measure.suffix).unwrap_or(result) == *key {
                doubts.push(format!("It rests on {}, {why}.", quoted(reference)));
            }
        }
        if measure == FORCE {
            let lengths = sheet
                .inputs
                .iter()
                .filter(|input| input.key == "load_length");
            self.sheet.load_length_behind = lengths
                .map(|input| input.amount.si)
                .fold(sheet.load_length_behind, f64::max)
                .max(self.sheet.load_length_behind);
        }
        if amount.measure.dimension() != measure.dimension() {
            let cause = format!(
                "{} is {}, where {} is needed",
                quoted(&format!("@{reference}")),
                amount.measure.noun,
                measure.noun
            );
            return Err(entry.blame(Error::new(cause, "Refer to another result")));
        }
        doubts
            .into_iter()
            .for_each(|doubt| self.out_of_range(doubt));
        Ok(amount.si)
    }

    pub fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
        default: Option<usize>,
    ) -> Result<T> {
        let numbered: Vec<(&str, usize)> = choices.iter().map(|(name, _)| *name).zip(0..).collect();
        let index = match self.entry(key) {
            Some(entry) => Some(entry.choice(&numbered)?),
            None => default,
        };
        let Some(index) = index else {
            let names = listed(numbered.iter().map(|(name, _)| name));
            return Err(self.refuse(
                key,
                format!("'{key}' is missing"),
                format!("Add one of {names}"),
            ));
        };
        self.sheet.choices.push((key, choices[index].0.into()));
        Ok(choices[index].1)
    }
}

fn convert(quantity: &Quantity, measure: Measure) -> Result<f64> {
    if quantity.label.is_empty() && measure != PURE {
        return Err(Error::new(
            format!("{} has no unit", quantity.number),
            measure.examples(),
        ));
    }
    let size = quantity.unit.size_in(measure.dimension());
    size.map(|size| quantity.number * size).ok_or_else(|| {
        let cause = format!(
            "{} is not a unit of {}",
            quoted(&quantity.label),
            measure.noun
        );
        Error::new(cause, measure.examples())
    })
}
