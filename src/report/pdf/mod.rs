//! A report as a PDF: a title page, contents, the report's sections, and then one page for each test.

mod blocks;
mod strip;
mod table;
mod write;

use rayon::prelude::*;

use super::figure::drawing::{Colour, Item, Label, Stroke};
use super::{Document, Look, fonts};
use crate::error::Result;
use crate::files::{FORMAT, VERSION};
use crate::report::fonts::Weight;
use crate::series::settings::Paper;
use blocks::Typesetter;
use strip::Strip;

const MARGIN: f32 = 50.0;
const CONTENTS_ROW: f32 = 15.0;

/// An entry of the contents: its title, its depth and its page.
struct ContentsEntry(String, usize, usize);

struct PageLayout {
    size: [f32; 2],
    look: Look,
}

/// A report with no `sheets` and few pages goes without a title page and contents.
pub fn render(report: &Document, sheets: &[Document], look: Look, paper: Paper) -> Result<Vec<u8>> {
    let layout = PageLayout {
        size: if paper == Paper::Letter {
            [612.0, 792.0]
        } else {
            [595.28, 841.89]
        },
        look,
    };
    let is_book = !sheets.is_empty();
    let typesetter = layout.typesetter(false);
    let opening = if !is_book {
        Some(typesetter.masthead(report))
    } else {
        None
    };
    let (mut pages, sections) = strip::paginate(
        opening
            .into_iter()
            .chain(typesetter.blocks(&report.blocks))
            .collect(),
        layout.height(),
    );
    let mut entries: Vec<ContentsEntry> = sections
        .into_iter()
        .map(|(title, page)| ContentsEntry(title, 0, page))
        .collect();
    if is_book {
        entries.push(ContentsEntry("Test sheets".into(), 0, pages.len()));
        entries.extend(
            sheets
                .iter()
                .enumerate()
                .map(|(index, sheet)| ContentsEntry(sheet.title.clone(), 1, pages.len() + index)),
        );
        pages.par_extend(sheets.par_iter().map(|sheet| layout.sheet(sheet)));
        // The contents' length does not depend on the page numbers in them.
        let front = 1 + layout.contents(&entries).len();
        for entry in entries.iter_mut() {
            entry.2 += front;
        }
        pages.splice(
            0..0,
            std::iter::once(layout.title_page(report)).chain(layout.contents(&entries)),
        );
    }
    let total = pages.len();
    for (index, page) in pages.iter_mut().enumerate().skip(usize::from(is_book)) {
        page.place(
            [0.0, 0.0],
            1.0,
            Strip {
                items: layout.footer(report, index + 1, total).into(),
                ..Strip::default()
            },
        );
    }
    write::pdf(&report.title, &pages, &entries, layout.size)
}

impl PageLayout {
    fn width(&self) -> f32 {
        self.size[0] - 2.0 * MARGIN
    }

    fn height(&self) -> f32 {
        self.size[1] - 2.0 * MARGIN - 8.0
    }

    fn typesetter(&self, compact: bool) -> Typesetter {
        Typesetter {
            width: self.width(),
            look: self.look,
            compact,
        }
    }

    /// A sheet that is too long is set on a wider measure and then reduced, so it always is one page.
    fn sheet(&self, sheet: &Document) -> Strip {
        let mut scale = 1.0;
        loop {
            let typesetter = Typesetter {
                width: self.width() / scale,
                ..self.typesetter(true)
            };
            let body = Strip::stack(
                std::iter::once(typesetter.masthead(sheet)).chain(typesetter.blocks(&sheet.blocks)),
            );
            if body.height * scale <= self.height() || scale < 0.3 {
                let mut page = Strip::default();
                page.place([0.0, 0.0], scale.min(self.height() / body.height), body);
                return page;
            }
            scale *= (self.height() / (body.height * scale)).clamp(0.8, 0.97);
        }
    }

    fn title_page(&self, report: &Document) -> Strip {
        let typesetter = self.typesetter(false);
        let mut parts = vec![Strip::space(110.0)];
        parts.extend(
            report
                .logo
                .iter()
                .flat_map(|logo| [Strip::picture(logo, [200.0, 80.0]), Strip::space(24.0)]),
        );
        parts.extend([
            typesetter.text("Bogie test report", 13.0, Weight::Regular, Colour::MUTED),
            Strip::space(6.0),
            typesetter.text(&report.title, 24.0, Weight::Bold, Colour::INK),
        ]);
        parts.extend([
            Strip::space(10.0),
            Strip::rule(self.width(), Stroke::solid(Colour::INK, 1.5)),
            Strip::space(12.0),
        ]);
        if report.simulated {
            parts.push(typesetter.text("SIMULATED DATA", 14.0, Weight::Bold, Colour::ALERT));
        }
        parts.extend(
            report
                .byline
                .iter()
                .map(|line| typesetter.text(line, 13.0, Weight::Regular, Colour::INK)),
        );
        let mut page = Strip::stack(parts);
        page.items.push(
            Label::new(
                [0.0, self.height()],
                format!("Made by bogie {VERSION}, format {FORMAT}"),
                8.5,
                Weight::Regular,
                0.0,
            )
            .coloured(Colour::MUTED),
        );
        page
    }

    fn contents(&self, entries: &[ContentsEntry]) -> Vec<Strip> {
        let row = |ContentsEntry(title, depth, page): &ContentsEntry| {
            let indent = 14.0 * *depth as f32;
            let width = self.width();
            let title = fonts::shorten(title, 9.5, width - indent - 50.0);
            let leader = Stroke {
                colour: Colour::MUTED,
                width: 0.6,
                dashes: &[0.6, 3.0],
            };
            let items = vec![
                Item::Line(
                    vec![
                        [
                            indent + fonts::width(&title, 9.5, Weight::Regular) + 6.0,
                            10.0,
                        ],
                        [width - 24.0, 10.0],
                    ],
                    leader,
                ),
                Label::new([indent, 10.0], title, 9.5, Weight::Regular, 0.0).coloured(Colour::INK),
                Label::new(
                    [width, 10.0],
                    (page + 1).to_string(),
                    9.5,
                    Weight::Regular,
                    1.0,
                )
                .coloured(Colour::INK),
            ];
            Strip {
                height: CONTENTS_ROW,
                items,
                link: Some(*page),
                ..Strip::default()
            }
        };
        let heading = self.typesetter(false).section("Contents");
        strip::paginate(
            std::iter::once(heading)
                .chain(entries.iter().map(row))
                .collect(),
            self.height(),
        )
        .0
    }

    fn footer(&self, report: &Document, number: usize, total: usize) -> [Item; 3] {
        let y = self.height() + 26.0;
        let label = if report.simulated { " (simulated)" } else { "" };
        [
            Item::Line(
                vec![[0.0, y - 11.0], [self.width(), y - 11.0]],
                Stroke::solid(Colour::RULE, 0.6),
            ),
            Label::new(
                [0.0, y],
                fonts::shorten(&report.title, 7.5, self.width() - 150.0) + label,
                7.5,
                Weight::Regular,
                0.0,
            )
            .coloured(Colour::MUTED),
            Label::new(
                [self.width(), y],
                format!("Page {number} of {total}"),
                7.5,
                Weight::Regular,
                1.0,
            )
            .coloured(Colour::MUTED),
        ]
    }
}
