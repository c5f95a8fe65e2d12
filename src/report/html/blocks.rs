//! Each kind of block as HTML.

use maud::{Markup, PreEscaped, html};

use super::{mathml, plot_data};
use crate::phrase::{self, Span};
use crate::report::figure::svg;
use crate::report::numbering::titled;
use crate::report::{
    Block, Cell, Figure, Head, Look, Math, Panel, Phrase, PredictorLaw, Table, Tone,
};

/// A cell of this many letters is never wrapped.
const SHORT_CELL: usize = 12;

/// A relative path as a URL.
pub fn href(path: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.bytes().map(encode).collect()
}

pub fn anchor(label: &str) -> String {
    label.to_lowercase().replace(' ', "-")
}

/// A quantity carries its other form, for the units switch.
pub fn text(phrase: &Phrase, look: Look) -> Markup {
    let in_system = |run: &[Span], system| phrase::render(run, Look { system, ..look });
    html! {
        @for run in phrase.runs() {
            @let shown = in_system(run, look.system);
            @let other = in_system(run, look.system.other());
            @if let [Span::Symbol(name)] = run {
                ", " (mathml::sides(&[Math::symbol(name)], look.system))
            } @else if let [Span::Link { target, .. }] = run {
                a href=(href(target)) { (shown) }
            } @else if shown == other {
                (shown)
            } @else {
                span data-other=(other) { (shown) }
            }
        }
    }
}

pub fn block(index: usize, block: &Block, look: Look) -> Markup {
    let text = |phrase: &Phrase| text(phrase, look);
    html! {
        @match block {
            Block::Section(title) => h2 id={ "s" (index) } { (title) },
            Block::Heading(title) => h3 { (text(title)) },
            Block::Paragraph(words) | Block::Lead(words) => p { (text(words)) },
            Block::Equations(equations) => @for equation in equations {
                div.equation {
                    span { (text(&equation.label)) }
                    div tabindex="0" {
                        (mathml::sides(&equation.sides, look.system))
                        span { (text(&equation.remark)) }
                    }
                }
            },
            Block::List(items) => ul { @for item in items { li { (text(item)) } } },
            Block::Notice(tone, words) => p.notice.(class(*tone)) {
                strong { (tone.label()) } " " (text(words))
            },
            Block::Facts(lists) => div.facts {
                @for (title, rows) in lists {
                    section {
                        @if !title.is_empty() { h3 { (title) } }
                        dl { @for (label, value) in rows { dt { (text(label)) } dd { (text(value)) } } }
                    }
                }
            },
            Block::Table(shown) => (table(shown, look)),
            Block::Figures(figures) => div.figures { @for shown in figures { (figure(shown, look)) } },
            Block::Sheet(title) => h3 { (title) },
            Block::Plate(plate) => {
                p.caption id=(anchor(&plate.label)) { (text(&titled(&plate.label, &plate.caption))) }
                div.plate style={ "grid-template-columns: repeat(" (plate.columns()) ", minmax(0, 1fr))" } {
                    @for panel in &plate.panels {
                        @match panel {
                            Panel::Plot(shown) => (figure(shown, look)),
                            Panel::Photograph(picture) => figure {
                                img alt=(picture.caption) src=(picture.file_name);
                                small { (picture.caption) }
                            },
                        }
                    }
                }
            },
            Block::Predictor(model) => div.predictor id={ "s" (index) } {
                noscript { "A form that predicts a post stands here, if the browser runs scripts." }
                (data(&plot_data::of_predictor(model)))
                @if let PredictorLaw::Curve(_, figure) = &model.law {
                    div.live-plot aria-label=(figure.caption.render(look)) { (data(&plot_data::of(figure))) }
                }
            },
            Block::Data(_) => {},
        }
    }
}

fn table(table: &Table, look: Look) -> Markup {
    let groups = table.groups();
    html! {
        p.caption id=(anchor(&table.label)) { (text(&titled(&table.label, &table.caption), look)) }
        div.scroll tabindex="0" {
            table {
                thead {
                    @if !groups.is_empty() {
                        tr.groups {
                            @for heads in &groups {
                                @if heads[0].group.is_empty() {
                                    td colspan=(heads.len()) {}
                                } @else {
                                    th scope="colgroup" colspan=(heads.len()) { (text(&heads[0].group, look)) }
                                }
                            }
                        }
                    }
                    tr {
                        @for head in &table.heads {
                            th scope="col" class=[head.numeric.then_some("n")] {
                                (text(&head.name, look)) small { (text(&head.unit, look)) }
                            }
                        }
                    }
                }
                tbody {
                    @for row in &table.rows {
                        tr { @for (value, head) in row.iter().zip(&table.heads) { (cell(value, head, look)) } }
                    }
                }
            }
        }
    }
}

fn cell(cell: &Cell, head: &Head, look: Look) -> Markup {
    let is_short = cell.text.render(look).chars().count() <= SHORT_CELL;
    let words = text(&cell.text, look);
    html! {
        td class=[head.numeric.then_some("n").or(is_short.then_some("s"))] {
            @match (&cell.link, cell.tone) {
                (Some(target), _) => a href=(href(target)) { (words) },
                (None, Some(tone)) => span class=(class(tone)) { (words) },
                (None, None) => (words),
            }
        }
    }
}

fn figure(figure: &Figure, look: Look) -> Markup {
    let drawing = figure.draw(look.system, figure.usual_size());
    html! {
        figure.plot.wide[figure.wide] id=(anchor(&figure.label)) {
            figcaption { (text(&titled(&figure.label, &figure.caption), look)) }
            (PreEscaped(svg::render(&drawing, &figure.caption.in_system(look.system))))
            (data(&plot_data::of(figure)))
        }
    }
}

/// JSON for the script. No text in it can close the element.
fn data(value: &serde_json::Value) -> Markup {
    html! { script type="application/json" { (PreEscaped(value.to_string().replace('<', "\\u003c"))) } }
}

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Note => "note",
        Tone::Warning => "warning",
        Tone::Failure => "failure",
    }
}
