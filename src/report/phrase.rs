//! Text that holds quantities, and so reads in either system of units.

use serde::Serialize;

use crate::series::Parameter;
use crate::text::number::{fixed, significant};
use crate::units::{Kind, Shown, System};

/// How a document is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Look {
    pub system: System,
    /// The other system follows in parentheses.
    pub both: bool,
}

impl Look {
    pub fn only(system: System) -> Self {
        Self {
            system,
            both: false,
        }
    }
}

/// Something in US units, and in SI.
#[derive(Clone, Debug, PartialEq)]
pub struct Dual<T>(pub [T; 2]);

impl<T> Dual<T> {
    pub fn new(make: impl Fn(System) -> T) -> Self {
        Self([make(System::Us), make(System::Si)])
    }

    pub fn of(&self, system: System) -> &T {
        &self.0[usize::from(system == System::Si)]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    pub decimals: usize,
    /// Empty where a column's header carries the unit.
    pub unit: String,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Span {
    Plain(String),
    Words(Dual<String>),
    Number(Dual<Number>),
    /// Text that names a flag or a key in the terminal, and does without it in print.
    Typed {
        typed: String,
        printed: String,
    },
    /// The symbol that closes a label, such as "Mp".
    Symbol(String),
    /// The number of the table or figure with this label.
    Reference(String),
}

impl Span {
    pub fn in_system(&self, system: System) -> String {
        match self {
            Self::Plain(text) | Self::Typed { printed: text, .. } => text.clone(),
            Self::Symbol(name) => format!(", {name}"),
            Self::Reference(label) => label.rsplit(' ').next().unwrap_or_default().into(),
            Self::Words(words) => words.of(system).clone(),
            Self::Number(number) => match number.of(system) {
                Number { value, .. } if !value.is_finite() => "–".into(),
                Number {
                    value,
                    decimals,
                    unit,
                } if unit.is_empty() || unit == "°" => fixed(*value, *decimals) + unit,
                Number {
                    value,
                    decimals,
                    unit,
                } => format!("{}\u{a0}{unit}", fixed(*value, *decimals)),
            },
        }
    }

    pub fn render(&self, look: Look) -> String {
        let shown = self.in_system(look.system);
        if !look.both {
            return shown;
        }
        let other = self.in_system(look.system.other());
        if other == shown {
            shown
        } else {
            format!("{shown} ({other})")
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phrase(pub Vec<Span>);

/// Joins text and quantities into a [`Phrase`].
macro_rules! phrase {
    ($($part:expr),+ $(,)?) => { $crate::report::Phrase([$($crate::report::Phrase::from($part).0),+].concat()) };
}
pub(crate) use phrase;

impl<S: AsRef<str>> From<S> for Phrase {
    fn from(text: S) -> Self {
        Self(
            Some(text.as_ref())
                .filter(|text| !text.is_empty())
                .map(|text| Span::Plain(text.into()))
                .into_iter()
                .collect(),
        )
    }
}

impl Phrase {
    pub fn dual(make: impl Fn(System) -> String) -> Self {
        Self(vec![Span::Words(Dual::new(make))])
    }

    pub fn typed(typed: impl Into<String>, printed: impl Into<String>) -> Self {
        Self(vec![Span::Typed {
            typed: typed.into(),
            printed: printed.into(),
        }])
    }

    pub fn with_symbol(mut self, name: &str) -> Self {
        self.0.push(Span::Symbol(name.into()));
        self
    }

    /// A label without its symbol, and that symbol.
    pub fn split_symbol(&self) -> (Self, Option<&str>) {
        match self.0.split_last() {
            Some((Span::Symbol(name), label)) => (Self(label.to_vec()), Some(name)),
            _ => (self.clone(), None),
        }
    }

    pub fn for_terminal(&self, look: Look) -> String {
        let text = |span: &Span| match span {
            Span::Typed { typed, .. } => typed.clone(),
            other => other.render(look),
        };
        self.0.iter().map(text).collect()
    }

    pub fn has_unit(&self, system: System) -> bool {
        self.in_system(system)
            .contains(|letter: char| letter.is_alphabetic())
    }

    /// A pure number.
    pub fn number(value: f64, decimals: usize) -> Self {
        Scale::fixed("", 1.0, decimals).number(value)
    }

    pub fn join(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let mut spans = Vec::new();
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                spans.push(Span::Plain(separator.into()));
            }
            spans.extend(part.0);
        }
        Self(spans)
    }

    /// "a, b and c".
    pub fn in_words(mut parts: Vec<Self>) -> Self {
        match parts.pop() {
            Some(last) if !parts.is_empty() => phrase![Self::join(parts, ", "), " and ", last],
            last => last.unwrap_or_default(),
        }
    }

    pub fn render(&self, look: Look) -> String {
        self.0.iter().map(|span| span.render(look)).collect()
    }

    pub fn in_system(&self, system: System) -> String {
        self.render(Look::only(system))
    }

    pub fn is_empty(&self) -> bool {
        self.0
            .iter()
            .all(|span| span.in_system(System::Si).is_empty())
    }

    /// The number that the phrase opens with, and the rest of it.
    pub fn leading_number(&self, system: System) -> Option<(&Number, Self)> {
        match self.0.split_first()? {
            (Span::Number(number), rest) => Some((number.of(system), Self(rest.to_vec()))),
            _ => None,
        }
    }
}

/// The units in which one kind of quantity is shown.
#[derive(Clone, Debug)]
pub struct Scale {
    units: Dual<Shown>,
    /// A small value gets more decimals, until it has this many significant figures.
    least_figures: Option<usize>,
}

impl Scale {
    pub fn of(kind: Kind) -> Self {
        let is_a_size = matches!(
            kind,
            Kind::Mass | Kind::Length | Kind::Speed | Kind::Velocity | Kind::Force | Kind::Energy
        );
        Self {
            least_figures: if is_a_size { Some(3) } else { None },
            ..Self::new(|system| system.of(kind))
        }
    }

    pub fn new(unit: impl Fn(System) -> Shown) -> Self {
        Self {
            units: Dual::new(unit),
            least_figures: None,
        }
    }

    /// For a value that is known no better, such as the half-width of an interval.
    pub fn to_two_figures(&self) -> Self {
        Self {
            least_figures: Some(2),
            ..self.clone()
        }
    }

    /// The same in both systems.
    pub fn fixed(label: &str, size: f64, decimals: usize) -> Self {
        Self::new(|_| Shown {
            label: label.to_string().into(),
            size,
            decimals,
        })
    }

    pub fn milliseconds() -> Self {
        Self::fixed("ms", 1e-3, 1)
    }

    pub fn percent() -> Self {
        Self::fixed("%", 0.01, 1)
    }

    pub fn of_parameter(parameter: &Parameter) -> Self {
        Self::new(|system| parameter.shown(system))
    }

    pub fn shown(&self, system: System) -> &Shown {
        self.units.of(system)
    }

    pub fn unit(&self) -> Phrase {
        Phrase::dual(|system| self.shown(system).label.to_string())
    }

    fn decimals(&self, value: f64, shown: &Shown) -> usize {
        /// In the unit shown, less than this is rounding error.
        const NOTHING: f64 = 1e-7;
        match self.least_figures {
            Some(figures) if value.abs() > NOTHING => {
                let whole_digits = value.abs().log10().floor() + 1.0;
                shown.decimals.max((figures as f64 - whole_digits) as usize)
            }
            _ => shown.decimals,
        }
    }

    fn span(&self, si: f64, labelled: bool, digits: Option<usize>) -> Phrase {
        Phrase(vec![Span::Number(Dual::new(|system| {
            let shown = self.shown(system);
            let value = shown.value(si);
            let needed = |digits| {
                significant(value, digits)
                    .split_once('.')
                    .map_or(0, |(_, places)| places.len())
            };
            Number {
                value,
                decimals: digits.map_or(self.decimals(value, shown), needed),
                unit: if labelled {
                    shown.label.to_string()
                } else {
                    String::new()
                },
            }
        }))])
    }

    /// A measured value without its unit, for a table.
    pub fn number(&self, si: f64) -> Phrase {
        self.span(si, false, None)
    }

    pub fn maybe(&self, si: Option<f64>) -> Phrase {
        si.map_or("–".into(), |si| self.number(si))
    }

    pub fn quantity(&self, si: f64) -> Phrase {
        self.span(si, true, None)
    }

    /// A value that was chosen rather than measured: no trailing zeros.
    pub fn brief(&self, si: f64) -> Phrase {
        self.span(si, true, Some(4))
    }

    pub fn brief_number(&self, si: f64) -> Phrase {
        self.span(si, false, Some(4))
    }
}
