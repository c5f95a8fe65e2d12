//! A document as one HTML page that needs no network, and is complete without its script.
//! The templates escape every text; only bogie's own style, scripts and drawings go in as they are.

mod blocks;
mod mathml;
mod plot_data;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::numbering::titled;
use super::{Block, Document, Look, PredictorLaw};
use crate::files::{FORMAT, VERSION};
use crate::units::System;
use blocks::{anchor, href, text};

const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 4] = [
    include_str!("units.js"),
    include_str!("plot.js"),
    include_str!("table.js"),
    include_str!("predict.js"),
];

pub fn render(document: &Document, look: Look) -> String {
    let maker = format!("bogie {VERSION}, format {FORMAT}");
    let page = html! {
        (DOCTYPE)
        html lang="en" data-units=(if look.system == System::Us { "us" } else { "si" }) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="generator" content=(maker);
                link rel="icon" href="data:,";
                title { (document.title) @if document.simulated { " (simulated)" } }
                style { (PreEscaped(STYLE)) }
            }
            body {
                (masthead(document, look))
                main {
                    "\n"
                    @for (index, block) in document.blocks.iter().enumerate() {
                        (blocks::block(index, block, look)) "\n"
                    }
                }
                footer { "Made by " (maker) "." }
                script { (PreEscaped("\n\"use strict\";\n")) (PreEscaped(SCRIPTS.concat())) }
            }
        }
    };
    // A checkout on Windows may have changed the line ends of the style and the scripts.
    page.into_string().replace("\r\n", "\n")
}

/// A page that was written earlier, with this notice at its top in place of any earlier one.
pub fn marked_stale(page: &str, notice: &str) -> String {
    let Some((head, mut rest)) = page.split_once("<main>\n") else {
        return page.into();
    };
    if rest.starts_with("<p class=\"notice failure\" id=\"stale\">") {
        rest = rest.split_once("</p>\n").map_or(rest, |(_, after)| after);
    }
    let notice = html! { p class="notice failure" id="stale" { (notice) } }.into_string();
    format!("{head}<main>\n{notice}\n{rest}")
}

fn masthead(document: &Document, look: Look) -> Markup {
    let section = |(index, block): (usize, &Block)| match block {
        Block::Section(title) => Some(html! { a href={ "#s" (index) } { (title) } }),
        Block::Predictor(predictor) => Some(html! {
            a href={ "#s" (index) } { "Try a prediction" @if let PredictorLaw::Curve(..) = predictor.law { " by soil and inertia" } }
        }),
        _ => None,
    };
    let sections = Vec::from_iter(document.blocks.iter().enumerate().filter_map(section));
    html! {
        nav.bar aria-label="Pages" {
            @for link in &document.links { a href=(href(&link.target)) { (link.label) } }
        }
        header {
            @if let Some(logo) = &document.logo { img.logo alt="Logo" src=(logo.file_name); }
            h1 { bdi { (document.title) } @if document.simulated { " " span.badge { "Simulated" } } }
            @for lines in [&document.imprint.lines(), &document.byline] {
                @if !lines.is_empty() { p.byline { (lines.join(" · ")) } }
            }
            @if sections.len() > 2 || document.blocks.iter().any(|block| matches!(block, Block::Predictor(_))) {
                nav.contents aria-label="Contents" { @for link in &sections { (link) } }
                (list(document, "List of figures", true, look))
                (list(document, "List of tables", false, look))
            }
        }
    }
}

fn list(document: &Document, title: &str, of_figures: bool, look: Look) -> Markup {
    let mut entries = document.listing();
    entries.retain(|entry| entry.file.is_some() == of_figures);
    html! {
        @if !entries.is_empty() {
            details.list {
                summary { (title) }
                ul {
                    @for entry in &entries {
                        li { a href={ "#" (anchor(entry.label)) } { (text(&titled(entry.label, &entry.caption), look)) } }
                    }
                }
            }
        }
    }
}
