//! A step of a design as an equation: its formula, the same with numbers, and its result.

use std::collections::HashMap;

use super::design::{amount, label};
use crate::design::formula::{Formula, Function, Operator};
use crate::design::measure::{Measure, PURE};
use crate::design::sheet::{Amount, Step, Working};
use crate::report::{Equation, Math, Phrase, phrase};

pub fn equation(step: &Step) -> Equation {
    let mut sides = vec![Math::symbol(&step.symbol)];
    match &step.working {
        Working::Found(text) if text.is_empty() => {}
        Working::Found(text) => sides.push(Math::Words(text.into())),
        Working::Formula(formula, values) => {
            sides.push(FormulaWriter { values: None }.math(formula));
            if !values.is_empty() && !matches!(formula, Formula::Symbol(_)) {
                sides.push(
                    FormulaWriter {
                        values: Some(values),
                    }
                    .math(formula),
                );
            }
        }
    }
    sides.push(Math::Amount(amount(step.amount)));
    let remark = step.interval.map(|[low, high]| {
        phrase![
            "(95 % interval ",
            step.amount.measure.scale().range(low, high),
            ")"
        ]
    });
    Equation {
        label: label(&step.key),
        sides,
        remark: remark.unwrap_or_default(),
    }
}

/// Writes a formula in its symbols, or in their values.
#[derive(Clone, Copy)]
struct FormulaWriter<'a> {
    values: Option<&'a HashMap<String, Amount>>,
}

impl FormulaWriter<'_> {
    fn value(self, formula: &Formula) -> Option<Amount> {
        match formula {
            Formula::Symbol(name) => self.values?.get(name).copied(),
            _ => None,
        }
    }

    fn math(self, formula: &Formula) -> Math {
        match formula {
            Formula::Symbol(name) => match self.value(formula) {
                Some(known) if known.si < 0.0 => Math::Amount(amount(known)).in_brackets(),
                Some(known) => Math::Amount(amount(known)),
                None => Math::symbol(name),
            },
            Formula::Constant(_, text) if text.starts_with(char::is_alphabetic) => {
                Math::symbol(text)
            }
            Formula::Constant(si, text) => {
                let measure = text
                    .split_once(' ')
                    .and_then(|(_, unit)| Measure::with_unit(unit));
                Math::number(measure.map_or(text.into(), |measure| measure.brief(*si)))
            }
            Formula::Bracket(inner) => self.math(inner).in_brackets(),
            Formula::Negative(inner) => Math::Row(vec![Math::Words("−".into()), self.math(inner)]),
            Formula::Squared(base)
                if self.value(base).is_some_and(|known| known.measure != PURE) =>
            {
                self.math(base).bare().in_brackets().raised_to("2")
            }
            Formula::Squared(base) => self.math(base).raised_to("2"),
            Formula::Operation(left, Operator::Plus, right) => {
                self.math(left).plus(self.math(right))
            }
            Formula::Operation(left, Operator::Minus, right) => {
                self.math(left).minus(self.math(right))
            }
            Formula::Operation(..) => self.product(formula),
            Formula::Call(Function::Root, arguments) => {
                Math::Root(self.math(&arguments[0]).bare().into())
            }
            Formula::Call(function, arguments) => {
                let list = Math::joined(
                    arguments.iter().map(|argument| self.math(argument)),
                    Math::Operator(","),
                );
                Math::Row(vec![
                    Math::Words(Phrase::from(function.name())),
                    list.in_brackets(),
                ])
            }
        }
    }

    /// A formula is worked from left to right, so a·b/c·d/e is the product of two fractions.
    fn product(self, formula: &Formula) -> Math {
        let mut factors = Vec::new();
        let mut rest = formula;
        while let Formula::Operation(left, operator @ (Operator::Times | Operator::Over), right) =
            rest
        {
            factors.push((*operator, self.math(right)));
            rest = left;
        }
        factors.push((Operator::Times, self.math(rest)));
        factors.reverse();

        let times = Math::Operator(if self.values.is_some() { "×" } else { "·" });
        let fraction = |run: &[(Operator, Math)]| {
            let with = |wanted: Operator| {
                let matching = run.iter().filter(|(operator, _)| *operator == wanted);
                Math::joined(matching.map(|(_, math)| math.clone()), times.clone())
            };
            match run.last() {
                Some((Operator::Over, _)) => with(Operator::Times).over(with(Operator::Over)),
                _ => with(Operator::Times),
            }
        };
        let runs = factors
            .chunk_by(|before, next| before.0 == Operator::Times || next.0 == Operator::Over);
        Math::joined(runs.map(fraction), times.clone())
    }
}
