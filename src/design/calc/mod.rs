//! What a check works with: its inputs, read on demand, and the sheet that it fills in.

mod inputs;

use std::collections::HashMap;

use super::formula::Formula;
use super::measure::Measure;
use super::sheet::{Amount, Criterion, Sheet, Step, Unjudged, Working};
use super::{ListedCheck, Solver};
use crate::error::{Error, Remedy, Result};
use crate::phrase::Phrase;
use crate::text::{listed, quoted};
use crate::toml_file::Entry;

pub use inputs::ListItem;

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
        let keys = kind.keys.iter().map(|key| key.name);
        let entries = table.known(&keys.chain(["kind", "name"]).collect::<Vec<_>>())?;
        Ok(Self {
            solver,
            sheet: Sheet::new(kind, name),
            check,
            table,
            entries,
            read: vec!["kind", "name"],
            symbols: HashMap::new(),
        })
    }

    pub fn finish(mut self) -> Result<Sheet> {
        let mut steps = self.sheet.steps.iter();
        if let Some(step) = steps.find(|step| !step.amount.si.is_finite()) {
            let result = step.key.replace('_', " ");
            let cause = format!("the {result} cannot be worked out from these values");
            return Err(self.refuse("kind", cause, "Check them and their units"));
        }
        let given = self.entries.iter().map(|(key, _)| *key);
        let unused: Vec<&str> = given.filter(|key| !self.read.contains(key)).collect();
        if !unused.is_empty() {
            self.note(format!(
                "Given, but not used by this form of the check: {}.",
                listed(&unused)
            ));
        }
        if self.sheet.is_unreliable() {
            for criterion in &mut self.sheet.criteria {
                criterion.is_provisional = true;
            }
        }
        Ok(self.sheet)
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

    /// Works out and records `"R = {Mb}/{L}"`. Gives the value.
    pub fn step(&mut self, key: impl Into<String>, equation: &str, measure: Measure) -> f64 {
        let (symbol, text) = equation.split_once(" = ").unwrap_or((equation, ""));
        let si = self.trial(text, &[]);
        let mut used = self.symbols.clone();
        used.retain(|name, _| text.contains(&format!("{{{name}}}")));
        let working = Formula::parse(text).map_or(Working::Found(text.into()), |formula| {
            Working::Formula(formula, used)
        });
        self.record_step(key.into(), symbol, working, Amount { si, measure })
    }

    /// Records a value that comes from a table or a search, which `"N = the weakest"` describes.
    pub fn found(
        &mut self,
        key: impl Into<String>,
        description: &str,
        measure: Measure,
        si: f64,
    ) -> f64 {
        let (symbol, text) = description.split_once(" = ").unwrap_or((description, ""));
        let working = Working::Found(text.into());
        self.record_step(key.into(), symbol, working, Amount { si, measure })
    }

    /// The value of a formula, without a record, and with some symbols set for the purpose.
    pub fn trial(&self, formula: &str, set: &[(&str, f64)]) -> f64 {
        let of_symbol = |name: &str| {
            let entry = set.iter().find(|(symbol, _)| *symbol == name);
            let value = entry.map(|(_, value)| *value);
            let value = value.or(self.symbols.get(name).map(|amount| amount.si));
            debug_assert!(value.is_some(), "{formula} uses the unknown symbol {name}");
            value
        };
        let parsed = Formula::parse(formula);
        debug_assert!(parsed.is_some(), "{formula} is no formula");
        parsed.map_or(f64::NAN, |parsed| parsed.value(&of_symbol))
    }

    fn record_step(&mut self, key: String, symbol: &str, working: Working, amount: Amount) -> f64 {
        self.symbols.insert(symbol.into(), amount);
        self.sheet.steps.push(Step {
            key,
            symbol: symbol.into(),
            working,
            amount,
            interval: None,
        });
        amount.si
    }

    /// Sets a demand against a capacity.
    pub fn require(
        &mut self,
        name: impl Into<String>,
        demand: f64,
        capacity: f64,
        measure: Measure,
    ) -> &mut Criterion {
        self.sheet
            .criteria
            .push_mut(Criterion::new(name.into(), demand, capacity, measure))
    }

    /// A criterion of this kind of check lacks an input. `needs` names the keys.
    pub fn cannot_judge(&mut self, name: impl Into<String>, needs: impl Into<Phrase>) {
        self.sheet.unjudged.push(Unjudged {
            name: name.into(),
            needs: needs.into(),
        });
    }

    /// An input is not believable, or a formula does not hold. Neither this check nor one that uses
    /// it can then pass.
    pub fn out_of_range(&mut self, sentence: impl Into<Phrase>) {
        let sentence = sentence.into();
        if !self.sheet.out_of_range.contains(&sentence) {
            self.sheet.out_of_range.push(sentence);
        }
    }

    /// No check that refers to this result can pass. `why` follows the result's name.
    pub fn mark_unsafe(&mut self, result: &'static str, why: &'static str) {
        self.sheet.unsafe_results.push((result, why));
    }

    pub fn note(&mut self, text: impl Into<Phrase>) {
        self.sheet.notes.push(text.into());
    }
}
