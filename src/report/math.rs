//! Mathematics: one expression, which the pages, the PDF, the workbook and the terminal each set.

use super::Phrase;
use crate::units::System;

#[derive(Clone, Debug)]
pub enum Math {
    /// A letter with any primes, and its subscript.
    Symbol(String, String),
    /// A number, with its unit if it has one.
    Amount(Phrase),
    /// Upright text: a unit, a function's name, a description.
    Words(Phrase),
    Operator(&'static str),
    Row(Vec<Self>),
    Fraction(Box<Self>, Box<Self>),
    Power(Box<Self>, Box<Self>),
    Root(Box<Self>),
    Bracket(Box<Self>),
}

/// Expressions that are all equal.
#[derive(Clone, Debug)]
pub struct Equation {
    /// What it works out; it may be empty.
    pub label: Phrase,
    pub sides: Vec<Math>,
    pub remark: Phrase,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Script {
    Normal,
    Raised,
    Lowered,
}

/// Mathematics on one line, as pieces of text.
pub type Linear = Vec<(Script, String)>;

pub const TIMES: Math = Math::Operator("·");

impl Math {
    /// "Mp" is M with the subscript p, and "f′c" is f′ with the subscript c. In "φMn", φ is a factor.
    pub fn symbol(name: &str) -> Self {
        if let Some(rest) = name.strip_prefix('φ')
            && rest.starts_with(char::is_uppercase)
        {
            return Self::Row(vec![Self::symbol("φ"), Self::symbol(rest)]);
        }
        let mut letters = name.char_indices().skip(1);
        let end = letters
            .find(|(_, letter)| *letter != '′')
            .map_or(name.len(), |(at, _)| at);
        Self::Symbol(name[..end].into(), name[end..].into())
    }

    pub fn number(text: impl Into<Phrase>) -> Self {
        Self::Amount(text.into())
    }

    pub fn product(factors: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(factors, TIMES)
    }

    pub fn joined(parts: impl IntoIterator<Item = Self>, between: Self) -> Self {
        let mut row = Vec::new();
        for part in parts {
            row.extend([between.clone(), part]);
        }
        match row.len() {
            0 => Self::number("1"),
            2 => row.remove(1),
            _ => Self::Row(row.split_off(1)),
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self::Row(vec![self, Self::Operator("+"), other])
    }

    pub fn minus(self, other: Self) -> Self {
        Self::Row(vec![self, Self::Operator("−"), other])
    }

    /// The bar does the work of any brackets around either part.
    pub fn over(self, below: Self) -> Self {
        Self::Fraction(self.bare().into(), below.bare().into())
    }

    pub fn raised_to(self, exponent: impl Into<Phrase>) -> Self {
        Self::Power(self.into(), Self::number(exponent).into())
    }

    pub fn in_brackets(self) -> Self {
        Self::Bracket(self.into())
    }

    pub fn bare(self) -> Self {
        match self {
            Self::Bracket(inner) => *inner,
            other => other,
        }
    }

    /// Its parts side by side, with rows inside rows opened.
    pub fn flat(&self) -> Vec<&Self> {
        match self {
            Self::Row(parts) => parts.iter().flat_map(Self::flat).collect(),
            other => vec![other],
        }
    }

    /// In letters, if it were written on one line.
    pub fn length(&self, system: System) -> usize {
        let mut line = Linear::new();
        self.write(system, &mut line);
        line.iter().map(|(_, text)| text.chars().count()).sum()
    }

    fn write(&self, system: System, line: &mut Linear) {
        let mut put = |text: &str| line.push((Script::Normal, text.into()));
        match self {
            Self::Symbol(letter, subscript) => {
                put(letter);
                line.push((Script::Lowered, subscript.clone()));
            }
            Self::Amount(text) | Self::Words(text) => put(&text.in_system(system)),
            Self::Operator("·") => put("·"),
            Self::Operator(",") => put(", "),
            Self::Operator(mark) => put(&format!(" {mark} ")),
            Self::Row(parts) => {
                for part in parts {
                    part.write(system, line);
                }
            }
            Self::Fraction(above, below) => {
                let is_sum = above
                    .flat()
                    .iter()
                    .any(|part| matches!(part, Self::Operator("+" | "−")));
                above.write_bracketed(is_sum, system, line);
                let has_unit = matches!(&**below, Self::Amount(text) if text.has_unit(system));
                let is_compound = has_unit || matches!(**below, Self::Row(_) | Self::Fraction(..));
                line.push((
                    Script::Normal,
                    if is_sum || is_compound { " / " } else { "/" }.into(),
                ));
                below.write_bracketed(is_compound, system, line);
            }
            Self::Power(base, exponent) => {
                base.write(system, line);
                let mut raised = Linear::new();
                exponent.write(system, &mut raised);
                line.push((
                    Script::Raised,
                    raised.into_iter().map(|(_, text)| text).collect(),
                ));
            }
            Self::Root(inner) => {
                put("√");
                inner.write_bracketed(true, system, line);
            }
            Self::Bracket(inner) => inner.write_bracketed(true, system, line),
        }
    }

    fn write_bracketed(&self, is_needed: bool, system: System, line: &mut Linear) {
        let [open, close] = if is_needed { ["(", ")"] } else { ["", ""] };
        line.push((Script::Normal, open.into()));
        self.write(system, line);
        line.push((Script::Normal, close.into()));
    }
}

impl Equation {
    pub fn new(left: Math, right: Math) -> Self {
        Self {
            label: Phrase::default(),
            sides: vec![left, right],
            remark: Phrase::default(),
        }
    }

    pub fn linear(&self, system: System) -> Linear {
        let mut line = Linear::new();
        if !self.label.is_empty() {
            line.push((
                Script::Normal,
                format!("{}: ", self.label.in_system(system)),
            ));
        }
        Math::joined(self.sides.clone(), Math::Operator("=")).write(system, &mut line);
        if !self.remark.is_empty() {
            line.push((
                Script::Normal,
                format!(" {}", self.remark.in_system(system)),
            ));
        }
        line.retain(|(_, text)| !text.is_empty());
        line
    }
}
