//! What a check works with: its inputs, read on demand, and the sheet that it fills in.

use std::collections::HashMap;

use super::checks::Key;
use super::measure::{Measure, PURE};
use super::sheet::{Amount, Criterion, Sheet, SheetInput, Step, Token};
use super::{ListedCheck, Solver};
use crate::error::{Error, Remedy, Result};
use crate::text::quoted;
use crate::toml_file::Entry;
use crate::units::{Quantity, System};

pub struct Calc<'a, 'b> {
    pub solver: &'a mut Solver<'b>,
    pub sheet: Sheet,
    /// The check's place in the file.
    pub check: usize,
    table: &'b Entry,
    entries: Vec<(&'static str, &'b Entry)>,
    read: Vec<&'static str>,
    symbols: HashMap<String, Amount>,
}

impl<'a, 'b> Calc<'a, 'b> {
    pub fn new(solver: &'a mut Solver<'b>, check: usize) -> Result<Self> {
        let checks = solver.checks;
        let ListedCheck { table, kind, name } = &checks[check];
        let entries = table.known(
            &kind
                .keys
                .iter()
                .map(|key| key.name)
                .chain(["kind", "name"])
                .collect::<Vec<_>>(),
        )?;
        let sheet = Sheet {
            kind,
            name: name.clone(),
            inputs: Vec::new(),
            choices: Vec::new(),
            steps: Vec::new(),
            criteria: Vec::new(),
            notes: Vec::new(),
            plot: None,
            simulated: false,
        };
        Ok(Self {
            solver,
            sheet,
            check,
            table,
            entries,
            read: vec!["kind", "name"],
            symbols: HashMap::new(),
        })
    }

    pub fn finish(mut self) -> Result<Sheet> {
        if let Some(step) = self
            .sheet
            .steps
            .iter()
            .find(|step| !step.amount.si.is_finite())
        {
            return Err(self.refuse(
                "kind",
                format!(
                    "the {} cannot be worked out from these values",
                    step.key.replace('_', " ")
                ),
                "Check them and their units",
            ));
        }
        let unused: Vec<&str> = self
            .entries
            .iter()
            .map(|(key, _)| *key)
            .filter(|key| !self.read.contains(key))
            .collect();
        if !unused.is_empty() {
            self.sheet.notes.push(format!(
                "Given, but not used by this form of the check: {}.",
                unused.join(", ")
            ));
        }
        Ok(self.sheet)
    }

    pub fn entry(&mut self, key: &str) -> Option<&'b Entry> {
        let (key, entry) = *self.entries.iter().find(|(name, _)| *name == key)?;
        self.read.push(key);
        Some(entry)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|(name, _)| *name == key)
    }

    /// An error at a key's line, or else at the check's.
    pub fn refuse(&self, key: &str, cause: impl Into<String>, remedy: impl Into<Remedy>) -> Error {
        match self
            .entries
            .iter()
            .find(|(name, _)| *name == key && key != "kind")
        {
            Some((_, entry)) => entry.blame(Error::new(cause, remedy)),
            None => Error::new(cause, remedy).at(format!(
                "line {}, check {}",
                self.table.line,
                quoted(&self.sheet.name)
            )),
        }
    }

    fn key(&self, name: &str) -> &'static Key {
        self.sheet
            .kind
            .keys
            .iter()
            .find(|key| key.name == name)
            .expect("a check reads only the keys that it lists")
    }

    pub fn missing(&self, key: &str) -> Error {
        let measure = self.key(key).measure;
        self.refuse(
            key,
            format!("'{key}' is missing"),
            if measure == super::measure::TEXT {
                "Add it".to_string()
            } else {
                format!("Add it. {}", measure.examples())
            },
        )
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

    /// A factor that reduces strength, and so is at most 1.
    pub fn factor(&mut self, key: &str, default: f64) -> Result<f64> {
        Some(self.or(key, default)?)
            .filter(|factor| *factor <= 1.0)
            .ok_or_else(|| self.refuse(key, "this factor is above 1", "Give one such as 0.9"))
    }

    pub fn assume(&mut self, key: &str, si: f64, origin: &str) -> f64 {
        self.record(self.key(key), si, Some(origin.into()))
    }

    fn record(
        &mut self,
        Key {
            name: key,
            symbol,
            measure,
        }: &'static Key,
        si: f64,
        origin: Option<String>,
    ) -> f64 {
        let amount = Amount {
            si,
            measure: *measure,
        };
        self.symbols.insert(symbol.to_string(), amount);
        self.sheet.inputs.push(SheetInput {
            key,
            symbol,
            amount,
            origin,
        });
        si
    }

    fn zero_or_more(&mut self, key: &str) -> Result<Option<f64>> {
        let Some(entry) = self.entry(key) else {
            return Ok(None);
        };
        let (si, origin) = self.value(entry, self.key(key).measure)?;
        Ok(Some(self.record(self.key(key), si, origin)))
    }

    /// A quantity, or `@check.result`, and where it came from.
    pub fn value(&mut self, entry: &Entry, measure: Measure) -> Result<(f64, Option<String>)> {
        let text = entry.text()?;
        let (si, origin) = match text.strip_prefix('@') {
            Some(reference) => {
                let (amount, simulated) = self.solver.result(reference, entry)?;
                self.sheet.simulated |= simulated;
                if amount.measure.dimension() != measure.dimension() {
                    let cause = format!(
                        "{} is {}, where {} is needed",
                        quoted(&text),
                        amount.measure.noun,
                        measure.noun
                    );
                    return Err(entry.blame(Error::new(cause, "Refer to another result")));
                }
                (amount.si, Some(format!("from {reference}")))
            }
            None => (
                entry.quantity(|quantity| self::convert(&quantity, measure))?,
                None,
            ),
        };
        if let Some(system) = Quantity::typed(&text)
            .ok()
            .and_then(|quantity| quantity.system())
        {
            self.solver.us_votes += if system == System::Us { 1 } else { -1 };
        }
        if !(0.0..1e13).contains(&si) {
            return Err(entry.blame(Error::new(
                if si < 0.0 {
                    "it is negative"
                } else {
                    "it is far too large"
                },
                "Check the value and its unit",
            )));
        }
        Ok((si, origin))
    }

    pub fn choice<T: Copy>(
        &mut self,
        key: &'static str,
        choices: &[(&str, T)],
        default: Option<usize>,
    ) -> Result<T> {
        let numbered: Vec<(&str, usize)> = choices.iter().map(|(name, _)| *name).zip(0..).collect();
        let index = self
            .entry(key)
            .map(|entry| entry.choice(&numbered))
            .transpose()?
            .or(default);
        let index = index.ok_or_else(|| {
            self.refuse(
                key,
                format!("'{key}' is missing"),
                format!(
                    "Add one of {}",
                    crate::text::listed(numbered.iter().map(|(name, _)| name))
                ),
            )
        })?;
        self.sheet.choices.push((key, choices[index].0.into()));
        Ok(choices[index].1)
    }

    /// Records `"R = {Mb}/{L}"`, in which braces hold the symbols of inputs and earlier steps. Gives the value.
    pub fn step(
        &mut self,
        key: impl Into<String>,
        equation: &str,
        measure: Measure,
        si: f64,
    ) -> f64 {
        let (symbol, formula) = equation.split_once(" = ").unwrap_or((equation, ""));
        let token = |(index, part): (usize, &str)| match self.symbols.get(part) {
            // Every second part lay between braces.
            Some(amount) if index % 2 == 1 => Token::Symbol(part.into(), *amount),
            _ => {
                debug_assert!(index % 2 == 0, "{equation} uses an unknown symbol");
                Token::Text(part.into())
            }
        };
        let formula = formula
            .split(['{', '}'])
            .enumerate()
            .filter(|(_, part)| !part.is_empty())
            .map(token)
            .collect();
        let amount = Amount { si, measure };
        self.symbols.insert(symbol.into(), amount);
        self.sheet.steps.push(Step {
            key: key.into(),
            symbol: symbol.into(),
            formula,
            amount,
            interval: None,
        });
        si
    }

    pub fn require(
        &mut self,
        name: impl Into<String>,
        demand: f64,
        capacity: f64,
        measure: Measure,
    ) {
        self.sheet.criteria.push(Criterion {
            name: name.into(),
            demand,
            capacity,
            measure,
            worst_ratio: None,
        });
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.sheet.notes.push(text.into());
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
        Error::new(
            format!(
                "{} is not a unit of {}",
                quoted(&quantity.label),
                measure.noun
            ),
            measure.examples(),
        )
    })
}
