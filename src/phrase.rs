//! Text that holds quantities, and so reads in either system of units.

use serde::{Deserialize, Serialize};

use crate::text::number::{fixed, significant};
use crate::units::{Kind, Quantity, Shown, System};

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
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dual<T>(pub [T; 2]);

impl<T> Dual<T> {
    pub fn new(make: impl Fn(System) -> T) -> Self {
        Self([make(System::Us), make(System::Si)])
    }

    pub fn of(&self, system: System) -> &T {
        &self.0[usize::from(system == System::Si)]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Number {
    pub value: f64,
    pub decimals: usize,
    /// Empty where a column's header carries the unit.
    pub unit: String,
}

/// Only the first three kinds are ever stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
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
    /// On a page it leads to this relative path.
    Link {
        text: String,
        target: String,
    },
}

impl Span {
    pub fn in_system(&self, system: System) -> String {
        match self {
            Self::Plain(text) | Self::Typed { printed: text, .. } | Self::Link { text, .. } => {
                text.clone()
            }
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
}

/// One of a phrase's [`runs`](Phrase::runs).
pub fn render(run: &[Span], look: Look) -> String {
    let in_system =
        |system: System| String::from_iter(run.iter().map(|span| span.in_system(system)));
    let shown = in_system(look.system);
    match look.both.then(|| in_system(look.system.other())) {
        Some(other) if other != shown => format!("{shown} ({other})"),
        _ => shown,
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Phrase(pub Vec<Span>);

/// Joins text and quantities into a [`Phrase`].
macro_rules! phrase {
    ($($part:expr),+ $(,)?) => { $crate::phrase::Phrase([$($crate::phrase::Phrase::from($part).0),+].concat()) };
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

    /// A value as it was typed or stored, such as "6in". Anything but a quantity stays as it is.
    pub fn of_typed(text: &str) -> Self {
        let converted = |quantity: Quantity| {
            let kind = Kind::of(quantity.unit.dimension).filter(|_| !quantity.label.is_empty())?;
            Some(Scale::of(kind).significant(quantity.si(), 5))
        };
        Quantity::typed(text)
            .ok()
            .and_then(converted)
            .unwrap_or_else(|| text.into())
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
        let text = |run: &[Span]| match run {
            [Span::Typed { typed, .. }] => typed.clone(),
            _ => render(run, look),
        };
        self.runs().map(text).collect()
    }

    /// For JSON and other programs: in one system, with ordinary spaces.
    pub fn plain(&self, system: System) -> String {
        self.in_system(system).replace('\u{a0}', " ")
    }

    pub fn has_quantities(&self) -> bool {
        self.0
            .iter()
            .any(|span| matches!(span, Span::Number(_) | Span::Words(_)))
    }

    /// Each span alone, but for two numbers that share a unit, as in "10 to 20 in (254 to 508 mm)".
    pub fn runs(&self) -> impl Iterator<Item = &[Span]> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let length = match rest {
                [Span::Number(first), Span::Plain(joint), Span::Number(_), ..]
                    if first.of(System::Si).unit.is_empty()
                        && ["to", "±", "→"].contains(&joint.trim()) =>
                {
                    3
                }
                _ => 1,
            };
            rest.split_off(..length)
        })
    }

    /// Without its full stop.
    pub fn first_sentence(&self) -> Self {
        let mut sentence = Self::default();
        for (place, span) in (1..).zip(&self.0) {
            if let Span::Plain(text) = span {
                let mut stops = text.match_indices(". ").map(|(at, _)| at);
                let stop = stops.find(|at| text[at + 2..].starts_with(char::is_uppercase));
                if let Some(end) = stop.or((place == self.0.len()).then_some(text.len())) {
                    return phrase![sentence, text[..end].trim_end_matches('.')];
                }
            }
            sentence.0.push(span.clone());
        }
        sentence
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
        self.runs().map(|run| render(run, look)).collect()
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

    /// A value with the half-width of its interval, such as "12.3 ± 0.40 kJ".
    pub fn give_or_take(&self, value: f64, half_width: f64) -> Phrase {
        phrase![
            self.number(value),
            " ± ",
            self.to_two_figures().quantity(half_width)
        ]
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

    pub fn significant(&self, si: f64, digits: usize) -> Phrase {
        self.span(si, true, Some(digits))
    }

    /// "4 to 8 in".
    pub fn range(&self, from: f64, to: f64) -> Phrase {
        phrase![self.brief_number(from), " to ", self.brief(to)]
    }

    pub fn brief_number(&self, si: f64) -> Phrase {
        self.span(si, false, Some(4))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::{INCH, MPH};

    #[test]
    fn a_range_is_given_whole_in_each_system() {
        let both = Look {
            system: System::Us,
            both: true,
        };
        let range = Scale::of(Kind::Length).range(10.0 * INCH, 20.0 * INCH);
        assert_eq!(range.render(both), "10 to 20\u{a0}in (254 to 508\u{a0}mm)");
    }

    #[test]
    fn a_stored_sentence_keeps_its_quantities() {
        let words = phrase![
            "It ran at ",
            Scale::of(Kind::Speed).quantity(25.0 * MPH),
            ". Repeat it."
        ];
        let stored: Phrase = serde_json::from_str(&serde_json::to_string(&words).unwrap()).unwrap();
        assert_eq!(
            stored.first_sentence().plain(System::Us),
            "It ran at 25.00 mph"
        );
        assert_eq!(stored.plain(System::Si), "It ran at 40.23 km/h. Repeat it.");
    }
}
