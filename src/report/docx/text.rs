//! Runs of text, and the fields among them.

use maud::{Markup, html};

use super::equations;
use crate::phrase::Span;
use crate::report::{Look, Math, Phrase};

#[derive(Clone, Copy, Default)]
pub struct RunFormat {
    pub is_bold: bool,
    /// In points, where it is not the style's.
    pub size: Option<f32>,
}

impl RunFormat {
    pub const BOLD: Self = Self {
        is_bold: true,
        size: None,
    };
}

/// XML forbids these letters.
pub fn clean(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

pub fn run(text: &str, format: RunFormat) -> Markup {
    html! {
        w:r {
            @if format.is_bold || format.size.is_some() {
                w:rPr {
                    @if format.is_bold { w:b {} }
                    @if let Some(size) = format.size { w:sz w:val=((2.0 * size) as u32) {} }
                }
            }
            @for (number, line) in text.split('\n').enumerate() {
                @if number > 0 { w:br {} }
                w:t xml:space="preserve" { (clean(line).replace(" %", "\u{a0}%")) }
            }
        }
    }
}

pub fn runs(phrase: &Phrase, look: Look) -> Markup {
    let is_words = |span: &Span| !matches!(span, Span::Reference(_) | Span::Symbol(_));
    html! {
        @for spans in phrase.0.chunk_by(|a, b| is_words(a) && is_words(b)) {
            @match &spans[0] {
                Span::Reference(label) => (field(&format!("REF {} \\h", bookmark(label)), &spans[0].in_system(look.system))),
                Span::Symbol(name) => { (run(", ", RunFormat::default())) (equations::inline(&Math::symbol(name), look.system)) },
                _ => (run(&Phrase(spans.to_vec()).render(look), RunFormat::default())),
            }
        }
    }
}

/// `shown` stands until Word updates it.
pub fn field(instruction: &str, shown: &str) -> Markup {
    html! {
        w:r { w:fldChar w:fldCharType="begin" {} }
        w:r { w:instrText xml:space="preserve" { " " (instruction) " " } }
        w:r { w:fldChar w:fldCharType="separate" {} }
        (run(shown, RunFormat::default()))
        w:r { w:fldChar w:fldCharType="end" {} }
    }
}

/// Word keeps hidden bookmarks of this form when text is pasted.
pub fn bookmark(label: &str) -> String {
    format!("_Ref_{}", label.replace([' ', '.'], "_"))
}
