//! A formula as the sheet prints it, which is also what is computed.
//!
//! Braces hold the symbols of inputs and earlier steps: `8·{Mb} / ({L} − {l}/2)`. A number may have
//! a unit, as in `1 ft`. Everything is worked out in SI, and from left to right.

use std::f64::consts::PI;

use crate::units::{GRAVITY, Unit};

#[derive(Clone, Debug)]
pub enum Formula {
    /// In SI, and as it was written.
    Constant(f64, String),
    Symbol(String),
    Bracket(Box<Self>),
    Negative(Box<Self>),
    Squared(Box<Self>),
    Operation(Box<Self>, Operator, Box<Self>),
    Call(Function, Vec<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Over,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Root,
    Least,
    Greatest,
    Sine,
    Cosine,
    Tangent,
}

const FUNCTIONS: [(&str, Function); 6] = [
    ("√", Function::Root),
    ("min", Function::Least),
    ("max", Function::Greatest),
    ("sin", Function::Sine),
    ("cos", Function::Cosine),
    ("tan", Function::Tangent),
];

impl Function {
    pub fn name(self) -> &'static str {
        FUNCTIONS
            .iter()
            .find(|(_, function)| *function == self)
            .map_or("", |(name, _)| name)
    }
}

impl Formula {
    /// `None` if the text is no formula.
    pub fn parse(text: &str) -> Option<Self> {
        let mut reader = FormulaReader(text);
        let formula = reader.sum()?;
        if reader.0.trim().is_empty() {
            Some(formula)
        } else {
            None
        }
    }

    /// NaN if a symbol has no value, or a root is imaginary.
    pub fn value(&self, of_symbol: &dyn Fn(&str) -> Option<f64>) -> f64 {
        match self {
            Self::Constant(value, _) => *value,
            Self::Symbol(name) => of_symbol(name).unwrap_or(f64::NAN),
            Self::Bracket(inner) => inner.value(of_symbol),
            Self::Negative(inner) => -inner.value(of_symbol),
            Self::Squared(base) => base.value(of_symbol).powi(2),
            Self::Operation(left, operator, right) => {
                let left = left.value(of_symbol);
                let right = right.value(of_symbol);
                match operator {
                    Operator::Plus => left + right,
                    Operator::Minus => left - right,
                    Operator::Times => left * right,
                    Operator::Over => left / right,
                }
            }
            Self::Call(function, arguments) => {
                let values: Vec<f64> = arguments
                    .iter()
                    .map(|argument| argument.value(of_symbol))
                    .collect();
                match function {
                    // Rust's min and max would pass over a NaN.
                    _ if values.iter().any(|value| value.is_nan()) => f64::NAN,
                    Function::Root => values[0].sqrt(),
                    Function::Least => values.into_iter().fold(f64::INFINITY, f64::min),
                    Function::Greatest => values.into_iter().fold(f64::NEG_INFINITY, f64::max),
                    Function::Sine => values[0].sin(),
                    Function::Cosine => values[0].cos(),
                    Function::Tangent => values[0].tan(),
                }
            }
        }
    }
}

/// Holds the text that is still to be read.
struct FormulaReader<'a>(&'a str);

impl FormulaReader<'_> {
    fn take(&mut self, mark: &str) -> bool {
        let rest = self.0.trim_start().strip_prefix(mark);
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }

    fn operator(&mut self, choices: &[(&str, Operator)]) -> Option<Operator> {
        let found = choices.iter().find(|(mark, _)| self.take(mark));
        found.map(|(_, operator)| *operator)
    }

    fn sum(&mut self) -> Option<Formula> {
        let mut sum = self.product()?;
        while let Some(operator) = self.operator(&[("+", Operator::Plus), ("−", Operator::Minus)])
        {
            sum = Formula::Operation(sum.into(), operator, self.product()?.into());
        }
        Some(sum)
    }

    fn product(&mut self) -> Option<Formula> {
        let marks = [
            ("·", Operator::Times),
            ("×", Operator::Times),
            ("/", Operator::Over),
        ];
        let mut product = self.factor()?;
        while let Some(operator) = self.operator(&marks) {
            product = Formula::Operation(product.into(), operator, self.factor()?.into());
        }
        Some(product)
    }

    fn factor(&mut self) -> Option<Formula> {
        if self.take("−") {
            return Some(Formula::Negative(self.factor()?.into()));
        }
        let base = self.single()?;
        Some(if self.take("²") {
            Formula::Squared(base.into())
        } else {
            base
        })
    }

    fn single(&mut self) -> Option<Formula> {
        if self.take("{") {
            let (name, rest) = self.0.split_once('}')?;
            self.0 = rest;
            return Some(Formula::Symbol(name.into()));
        }
        if self.take("(") {
            let inner = self.sum()?;
            return self.closed(Formula::Bracket(inner.into()));
        }
        if let Some((_, function)) = FUNCTIONS.iter().find(|(name, _)| self.take(name)) {
            return self.call(*function);
        }
        for (name, value) in [("π", PI), ("g", GRAVITY)] {
            if self.take(name) {
                return Some(Formula::Constant(value, name.into()));
            }
        }
        self.number()
    }

    fn closed(&mut self, formula: Formula) -> Option<Formula> {
        if self.take(")") { Some(formula) } else { None }
    }

    /// `sin {θ}`, or arguments in brackets.
    fn call(&mut self, function: Function) -> Option<Formula> {
        if !self.take("(") {
            return Some(Formula::Call(function, vec![self.single()?]));
        }
        let mut arguments = vec![self.sum()?];
        while self.take(",") {
            arguments.push(self.sum()?);
        }
        self.closed(Formula::Call(function, arguments))
    }

    fn number(&mut self) -> Option<Formula> {
        let text = self.0.trim_start();
        let digits = text
            .find(|c: char| !c.is_ascii_digit() && c != '.')
            .unwrap_or(text.len());
        let mut value: f64 = text[..digits].parse().ok()?;
        let mut end = digits;
        if let Some(after) = text[digits..].strip_prefix(' ')
            && after.starts_with(|c: char| c.is_ascii_alphabetic())
        {
            let length = after.find([' ', '·', ')', ',']).unwrap_or(after.len());
            value *= Unit::recognize(&after[..length])?.size;
            end += 1 + length;
        }
        self.0 = &text[end..];
        Some(Formula::Constant(value, text[..end].into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> f64 {
        let of_symbol = |name: &str| {
            [("a", 3.0), ("f′c", 4.0)]
                .iter()
                .find(|entry| entry.0 == name)
                .map(|entry| entry.1)
        };
        Formula::parse(text).unwrap().value(&of_symbol)
    }

    #[test]
    fn a_formula_is_worked_as_an_engineer_reads_it() {
        for (text, expected) in [
            ("1 + 2·{a}", 7.0),
            ("12 − {a} − 1", 8.0),
            ("12/{a}·2", 8.0),
            ("12 / ({a}·2) × 5", 10.0),
            ("√({a}² + {f′c}²)", 5.0),
            ("−{a}²", -9.0),
            ("max(−{a}, min(1, {f′c}, 2))", 1.0),
            ("2·sin (π/6) + cos 0", 2.0),
            ("1 ft + 0.5 kg/m³·2", 1.3048),
            ("g/g", 1.0),
        ] {
            assert!((value(text) - expected).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn a_slip_gives_no_number() {
        assert!(value("max(0, {b})").is_nan() && value("min(1, √(0 − 1))").is_nan());
        for text in ["1 +", "(1", "2 {a}", "1 furlong", "a"] {
            assert!(Formula::parse(text).is_none(), "{text}");
        }
    }
}
