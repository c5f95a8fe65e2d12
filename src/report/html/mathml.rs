//! Mathematics as MathML, which browsers set by themselves.

use maud::{Markup, html};

use crate::report::{Math, Phrase};
use crate::units::System;

/// In letters: about what a page is wide.
const LONG_SIDE: usize = 80;

/// A browser breaks no line inside a formula, so each side of an equation is one of its own, and so
/// is each term of a long side.
pub fn sides(sides: &[Math], system: System) -> Markup {
    html! {
        @for (index, side) in sides.iter().enumerate() {
            @let equals = Some(&Math::Operator("=")).filter(|_| index > 0);
            @let parts = Vec::from_iter(equals.into_iter().chain(side.flat()));
            @let is_long = side.length(system) > LONG_SIDE;
            @for run in parts.chunk_by(|_, next| !(is_long && matches!(next, Math::Operator(_)))) {
                math displaystyle="true" { @for part in run { (element(part, system)) } }
            }
        }
    }
}

/// Always one element, as a fraction and a power need.
fn element(math: &Math, system: System) -> Markup {
    let inner = |part: &Math| element(part, system);
    html! {
        @match math {
            Math::Symbol(name, subscript) if subscript.is_empty() => (letter(name)),
            Math::Symbol(name, subscript) => msub { (letter(name)) mtext { (subscript) } },
            Math::Amount(text) => {
                @let (shown, other) = both_forms(text, system);
                mn data-other=[other] { (shown) }
            },
            Math::Words(text) => {
                @let (shown, other) = both_forms(text, system);
                mtext data-other=[other] { (shown) }
            },
            Math::Operator(mark) => mo form="infix" { (mark.replace('·', "⋅")) },
            Math::Row(parts) => mrow { @for part in parts { (inner(part)) } },
            Math::Fraction(above, below) => mfrac { (inner(above)) (inner(below)) },
            Math::Power(base, exponent) => msup { (inner(base)) (inner(exponent)) },
            Math::Root(part) => msqrt { (inner(part)) },
            Math::Bracket(part) => mrow { mo { "(" } (inner(part)) mo { ")" } },
        }
    }
}

fn letter(name: &str) -> Markup {
    match name.strip_suffix('′') {
        Some(name) => html! { mrow { mi { (name) } mo { "′" } } },
        None => html! { mi { (name) } },
    }
}

/// The other form is for the units switch. An ordinary space at the edge would be dropped.
fn both_forms(text: &Phrase, system: System) -> (String, Option<String>) {
    let [shown, other] =
        [system, system.other()].map(|system| text.in_system(system).replace(' ', "\u{a0}"));
    let other = Some(other).filter(|other| *other != shown);
    (shown, other)
}
