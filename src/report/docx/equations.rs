//! Mathematics as Word's own equations (Office Math).

use maud::{Markup, html};

use super::text::clean;
use crate::report::Math;
use crate::units::System;

pub fn inline(math: &Math, system: System) -> Markup {
    html! { m:oMath { (element(math, system)) } }
}

fn element(math: &Math, system: System) -> Markup {
    let inner = |part: &Math| element(part, system);
    let slanted = |text: &str| html! { m:r { m:t { (clean(text)) } } };
    let upright = |text: &str| html! { m:r { m:rPr { m:nor {} } m:t xml:space="preserve" { (clean(text)) } } };
    html! {
        @match math {
            Math::Symbol(letter, subscript) if subscript.is_empty() => (slanted(letter)),
            Math::Symbol(letter, subscript) => m:sSub { m:e { (slanted(letter)) } m:sub { (upright(subscript)) } },
            Math::Amount(text) | Math::Words(text) => (upright(&text.in_system(system))),
            Math::Operator(mark) => (slanted(&mark.replace('·', "⋅"))),
            Math::Row(parts) => @for part in parts { (inner(part)) },
            Math::Fraction(above, below) => m:f { m:num { (inner(above)) } m:den { (inner(below)) } },
            Math::Power(base, exponent) => m:sSup { m:e { (inner(base)) } m:sup { (inner(exponent)) } },
            Math::Root(part) => m:rad { m:radPr { m:degHide m:val="1" {} } m:deg {} m:e { (inner(part)) } },
            Math::Bracket(part) => m:d { m:e { (inner(part)) } },
        }
    }
}
