//! A document as one HTML page that needs no network, and is complete without its script.

mod mathml;
mod plot_data;

use std::fmt::Write;

use super::figure::svg;
use super::markup::escape;
use super::numbering::titled;
use super::phrase::Span;
use super::{
    Block, Cell, Document, Figure, Look, Math, Phrase, Picture, PredictorLaw, Table, Tone,
};
use crate::files::{FORMAT, VERSION};
use crate::units::System;

const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 4] = [
    include_str!("units.js"),
    include_str!("plot.js"),
    include_str!("table.js"),
    include_str!("predict.js"),
];

/// A cell of this many letters is never wrapped.
const SHORT_CELL: usize = 20;

/// A relative path as a URL.
fn href(path: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/-_.~".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    path.bytes().map(encode).collect()
}

fn anchor(label: &str) -> String {
    label.to_lowercase().replace(' ', "-")
}

fn system_name(system: System) -> &'static str {
    if system == System::Us { "us" } else { "si" }
}

pub fn render(document: &Document, look: Look) -> String {
    let mut page = Page {
        out: String::new(),
        look,
    };
    page.head(document);
    page.masthead(document);
    page.out += "<main>\n";
    for (index, block) in document.blocks.iter().enumerate() {
        page.block(index, block);
    }
    page.out += &format!(
        "</main>\n<footer>Made by bogie {VERSION}, format {FORMAT}.</footer>\n<script>\n\"use strict\";\n{}</script>\n</body>\n</html>\n",
        SCRIPTS.concat()
    );
    // A checkout on Windows may have changed the line ends of the style and the scripts.
    page.out.replace("\r\n", "\n")
}

/// A page that was written earlier, with this notice at its top in place of any earlier one.
pub fn marked_stale(page: &str, notice: &str) -> String {
    const OPENING: &str = "<p class=\"notice failure\" id=\"stale\">";
    let Some((head, mut rest)) = page.split_once("<main>\n") else {
        return page.into();
    };
    if rest.starts_with(OPENING) {
        rest = rest.split_once("</p>\n").map_or(rest, |(_, after)| after);
    }
    format!("{head}<main>\n{OPENING}{}</p>\n{rest}", escape(notice))
}

struct Page {
    out: String,
    look: Look,
}

macro_rules! put {
    ($page:expr, $($format:tt)+) => {{
        let line = format!($($format)+);
        let _ = $page.out.write_str(&line);
    }};
}

impl Page {
    fn head(&mut self, document: &Document) {
        let title = escape(&document.title);
        let units = system_name(self.look.system);
        let label = if document.simulated {
            " (simulated)"
        } else {
            ""
        };
        put!(
            self,
            "<!doctype html>\n<html lang=\"en\" data-units=\"{units}\">\n<head>\n<meta charset=\"utf-8\">\n"
        );
        put!(
            self,
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<meta name=\"generator\" content=\"bogie {VERSION}, format {FORMAT}\">\n"
        );
        put!(
            self,
            "<link rel=\"icon\" href=\"data:,\">\n<title>{title}{label}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n"
        );
    }

    fn masthead(&mut self, document: &Document) {
        let links: String = document
            .links
            .iter()
            .map(|link| {
                format!(
                    "<a href=\"{}\">{}</a>",
                    href(&link.target),
                    escape(&link.label)
                )
            })
            .collect();
        put!(
            self,
            "<nav class=\"bar\" aria-label=\"Pages\">{links}</nav>\n<header>\n"
        );
        if let Some(logo) = &document.logo {
            put!(
                self,
                "<img class=\"logo\" alt=\"Logo\" src=\"{}\">\n",
                logo.file_name()
            );
        }
        let badge = if document.simulated {
            " <span class=\"badge\">Simulated</span>"
        } else {
            ""
        };
        put!(
            self,
            "<h1><bdi>{}</bdi>{badge}</h1>\n",
            escape(&document.title)
        );
        for lines in [&document.imprint.lines(), &document.byline] {
            if !lines.is_empty() {
                put!(
                    self,
                    "<p class=\"byline\">{}</p>\n",
                    escape(&lines.join(" · "))
                );
            }
        }
        let section = |(index, block): (usize, &Block)| {
            if let Block::Section(title) = block {
                Some(format!("<a href=\"#s{index}\">{}</a>", escape(title)))
            } else {
                None
            }
        };
        let sections: Vec<String> = document
            .blocks
            .iter()
            .enumerate()
            .filter_map(section)
            .collect();
        if sections.len() > 2 {
            put!(
                self,
                "<nav class=\"contents\" aria-label=\"Contents\">{}</nav>\n",
                sections.concat()
            );
            self.lists(document);
        }
        self.out += "</header>\n";
    }

    fn lists(&mut self, document: &Document) {
        let listing = document.listing();
        for (title, are_figures) in [("List of figures", true), ("List of tables", false)] {
            let mut items = String::new();
            for own in listing
                .iter()
                .filter(|own| own.file.is_some() == are_figures)
            {
                let text = self.phrase(&titled(own.label, &own.caption));
                items += &format!("<li><a href=\"#{}\">{text}</a></li>\n", anchor(own.label));
            }
            if !items.is_empty() {
                put!(
                    self,
                    "<details class=\"list\"><summary>{title}</summary><ul>\n{items}</ul></details>\n"
                );
            }
        }
    }

    /// A quantity carries its other form, for the units switch.
    fn phrase(&self, phrase: &Phrase) -> String {
        let span = |span: &Span| {
            if let Span::Symbol(name) = span {
                return format!(
                    ", {}",
                    mathml::sides(&[Math::symbol(name)], self.look.system)
                );
            }
            let [own, other] = [self.look.system, self.look.system.other()].map(|system| {
                escape(&span.render(Look {
                    system,
                    ..self.look
                }))
            });
            if own == other {
                own
            } else {
                format!("<span data-other=\"{other}\">{own}</span>")
            }
        };
        phrase.0.iter().map(span).collect()
    }

    fn block(&mut self, index: usize, block: &Block) {
        match block {
            Block::Section(title) => put!(self, "<h2 id=\"s{index}\">{}</h2>\n", escape(title)),
            Block::Heading(title) => put!(self, "<h3>{}</h3>\n", self.phrase(title)),
            Block::Paragraph(text) | Block::Lead(text) => {
                put!(self, "<p>{}</p>\n", self.phrase(text))
            }
            Block::Equations(equations) => {
                for equation in equations {
                    let label = self.phrase(&equation.label);
                    let remark = self.phrase(&equation.remark);
                    let sides = mathml::sides(&equation.sides, self.look.system);
                    put!(
                        self,
                        "<div class=\"equation\"><span>{label}</span><div tabindex=\"0\">{sides}<span>{remark}</span></div></div>\n"
                    );
                }
            }
            Block::List(items) => put!(
                self,
                "<ul>\n{}</ul>\n",
                items
                    .iter()
                    .map(|item| format!("<li>{}</li>\n", self.phrase(item)))
                    .collect::<String>()
            ),
            Block::Notice(tone, text) => put!(
                self,
                "<p class=\"notice {}\"><strong>{}</strong> {}</p>\n",
                class(*tone),
                tone.label(),
                self.phrase(text)
            ),
            Block::Facts(lists) => self.facts(lists),
            Block::Table(table) => self.table(table),
            Block::Figures(figures) => put!(
                self,
                "<div class=\"figures\">\n{}</div>\n",
                figures
                    .iter()
                    .map(|figure| self.figure(figure))
                    .collect::<String>()
            ),
            Block::Pictures(pictures) => {
                put!(
                    self,
                    "<div class=\"figures\">\n{}</div>\n",
                    pictures.iter().map(picture).collect::<String>()
                )
            }
            Block::Predictor(model) => {
                let figure = match &model.law {
                    PredictorLaw::Curve(_, figure) => format!(
                        "<div class=\"live-plot\" aria-label=\"{}\">{}</div>",
                        escape(&figure.caption.render(self.look)),
                        data(&plot_data::of(figure))
                    ),
                    PredictorLaw::Power { .. } => String::new(),
                };
                put!(
                    self,
                    "<div class=\"predictor\">{}{figure}</div>\n",
                    data(&plot_data::of_predictor(model))
                )
            }
            Block::Data(_) => {}
        }
    }

    fn facts(&mut self, lists: &[(String, Vec<(Phrase, Phrase)>)]) {
        self.out += "<div class=\"facts\">\n";
        for (title, rows) in lists {
            let rows: String = rows
                .iter()
                .map(|(label, value)| {
                    format!(
                        "<dt>{}</dt><dd>{}</dd>\n",
                        self.phrase(label),
                        self.phrase(value)
                    )
                })
                .collect();
            let heading = if title.is_empty() {
                String::new()
            } else {
                format!("<h3>{}</h3>", escape(title))
            };
            put!(self, "<section>{heading}<dl>\n{rows}</dl></section>\n");
        }
        self.out += "</div>\n";
    }

    fn table(&mut self, table: &Table) {
        let caption = self.phrase(&titled(&table.label, &table.caption));
        put!(
            self,
            "<p class=\"caption\" id=\"{}\">{caption}</p>\n",
            anchor(&table.label)
        );
        self.out += "<div class=\"scroll\" tabindex=\"0\"><table>\n<thead>\n";
        let group = |heads: &&[super::Head]| {
            if heads[0].group.is_empty() {
                format!("<td colspan=\"{}\"></td>", heads.len())
            } else {
                format!(
                    "<th scope=\"colgroup\" colspan=\"{}\">{}</th>",
                    heads.len(),
                    self.phrase(&heads[0].group)
                )
            }
        };
        let groups: String = table.groups().iter().map(group).collect();
        if !groups.is_empty() {
            put!(self, "<tr class=\"groups\">{groups}</tr>\n");
        }
        let align = |numeric: bool| if numeric { " class=\"n\"" } else { "" };
        let heads = table.heads.iter().map(|head| {
            format!(
                "<th scope=\"col\"{}>{}<small>{}</small></th>",
                align(head.numeric),
                self.phrase(&head.name),
                self.phrase(&head.unit)
            )
        });
        put!(
            self,
            "<tr>{}</tr>\n</thead>\n<tbody>\n",
            heads.collect::<String>()
        );
        for row in &table.rows {
            let cells = row.iter().zip(&table.heads).map(|(cell, head)| {
                let is_short =
                    !head.numeric && cell.text.render(self.look).chars().count() <= SHORT_CELL;
                format!(
                    "<td{}>{}</td>",
                    if is_short {
                        " class=\"s\""
                    } else {
                        align(head.numeric)
                    },
                    self.cell(cell)
                )
            });
            put!(self, "<tr>{}</tr>\n", cells.collect::<String>());
        }
        self.out += "</tbody>\n</table></div>\n";
    }

    fn cell(&self, cell: &Cell) -> String {
        match (&cell.link, cell.tone) {
            (Some(target), _) => format!(
                "<a href=\"{}\">{}</a>",
                href(target),
                self.phrase(&cell.text)
            ),
            (None, Some(tone)) => format!(
                "<span class=\"{}\">{}</span>",
                class(tone),
                self.phrase(&cell.text)
            ),
            (None, None) => self.phrase(&cell.text),
        }
    }

    fn figure(&self, figure: &Figure) -> String {
        let still = svg::render(
            &figure.draw(self.look.system, figure.usual_size()),
            &figure.caption.in_system(self.look.system),
        );
        let class = if figure.wide { "plot wide" } else { "plot" };
        format!(
            "<figure class=\"{class}\" id=\"{}\"><figcaption>{}</figcaption>\n{still}{}</figure>\n",
            anchor(&figure.label),
            self.phrase(&titled(&figure.label, &figure.caption)),
            data(&plot_data::of(figure))
        )
    }
}

fn picture(picture: &Picture) -> String {
    let caption = escape(&picture.caption);
    format!(
        "<figure id=\"{}\"><figcaption>{}. {caption}</figcaption><img alt=\"{caption}\" src=\"{}\"></figure>\n",
        anchor(&picture.label),
        picture.label,
        picture.file_name()
    )
}

/// JSON for the script. No text in it can close the element.
fn data(value: &serde_json::Value) -> String {
    format!(
        "<script type=\"application/json\">{}</script>",
        value.to_string().replace('<', "\\u003c")
    )
}

fn class(tone: Tone) -> &'static str {
    match tone {
        Tone::Note => "note",
        Tone::Warning => "warning",
        Tone::Failure => "failure",
    }
}

impl Tone {
    pub fn label(self) -> &'static str {
        match self {
            Self::Note => "Note.",
            Self::Warning => "Warning.",
            Self::Failure => "Failed.",
        }
    }
}
