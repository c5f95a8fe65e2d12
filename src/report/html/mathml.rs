//! Mathematics as MathML, which browsers set by themselves.

use crate::report::markup::escape;
use crate::report::{Math, Phrase};
use crate::units::System;

/// In letters: about what a page is wide.
const LONG_SIDE: usize = 80;

/// A browser breaks no line inside a formula, so each side of an equation is one of its own, and so
/// is each term of a long side.
pub fn sides(sides: &[Math], system: System) -> String {
    let mut formulas = Vec::new();
    for (index, side) in sides.iter().enumerate() {
        let equals = Some(&Math::Operator("=")).filter(|_| index > 0);
        let parts: Vec<&Math> = equals.into_iter().chain(side.flat()).collect();
        let is_long = side.length(system) > LONG_SIDE;
        for run in parts.chunk_by(|_, next| !(is_long && matches!(next, Math::Operator(_)))) {
            formulas.push(
                run.iter()
                    .map(|part| element(part, system))
                    .collect::<String>(),
            );
        }
    }
    formulas
        .iter()
        .map(|formula| format!("<math displaystyle=\"true\">{formula}</math>"))
        .collect()
}

/// Always one element, as a fraction and a power need.
fn element(math: &Math, system: System) -> String {
    let inner = |part: &Math| element(part, system);
    match math {
        Math::Symbol(letter, subscript) => {
            let base = match letter.strip_suffix('′') {
                Some(letter) => format!("<mrow><mi>{}</mi><mo>′</mo></mrow>", escape(letter)),
                None => format!("<mi>{}</mi>", escape(letter)),
            };
            if subscript.is_empty() {
                base
            } else {
                format!("<msub>{base}<mtext>{}</mtext></msub>", escape(subscript))
            }
        }
        Math::Amount(text) => token("mn", text, system),
        Math::Words(text) => token("mtext", text, system),
        Math::Operator(mark) => format!("<mo form=\"infix\">{}</mo>", mark.replace('·', "⋅")),
        Math::Row(parts) => format!(
            "<mrow>{}</mrow>",
            parts.iter().map(inner).collect::<String>()
        ),
        Math::Fraction(above, below) => format!("<mfrac>{}{}</mfrac>", inner(above), inner(below)),
        Math::Power(base, exponent) => format!("<msup>{}{}</msup>", inner(base), inner(exponent)),
        Math::Root(part) => format!("<msqrt>{}</msqrt>", inner(part)),
        Math::Bracket(part) => format!("<mrow><mo>(</mo>{}<mo>)</mo></mrow>", inner(part)),
    }
}

/// It carries its other form, for the units switch. A space at its edge would be dropped.
fn token(tag: &str, text: &Phrase, system: System) -> String {
    let [own, other] = [system, system.other()]
        .map(|system| escape(&text.in_system(system)).replace(' ', "\u{a0}"));
    if own == other {
        format!("<{tag}>{own}</{tag}>")
    } else {
        format!("<{tag} data-other=\"{other}\">{own}</{tag}>")
    }
}
