//! A report as a PDF: a title page, contents and lists, the report's sections, and an appendix with
//! a sheet for each test that has something to show.

mod blocks;
mod figures;
mod front;
mod math;
mod strip;
mod table;
mod write;

use rayon::prelude::*;

use super::figure::drawing::{Colour, Item, Label, Stroke};
use super::{Block, Document, Look, fonts};
use crate::error::Result;
use crate::report::fonts::Weight;
use crate::series::settings::Paper;
use blocks::{Density, Typesetter};
use strip::{Anchor, ListKind, Place, Strip, height_of, paginate};

const MARGIN: f32 = 50.0;
/// Points. Nothing is set smaller.
const SMALLEST_TYPE: f32 = 7.0;
/// A report of its own that is no longer than this goes without a title page and contents.
const MOST_PLAIN_PAGES: usize = 4;
/// Points. A sheet's figures are as tall as one page allows, within these limits.
const TALLEST_ON_SHEET: f32 = 126.0;
const SHORTEST_ON_SHEET: f32 = 96.0;
/// A sheet has two rows of figures and the whole record, which is three quarters as tall.
const ROWS_ON_SHEET: f32 = 2.75;
const APPENDIX: &str = "Appendix A. Test sheets";

struct PageLayout {
    size: [f32; 2],
    look: Look,
}

/// The report of a series has `sheets`, even if none of them is printed.
pub fn render(report: &Document, sheets: &[Document], look: Look, paper: Paper) -> Result<Vec<u8>> {
    let size = if paper == Paper::Letter {
        [612.0, 792.0]
    } else {
        [595.28, 841.89]
    };
    let layout = PageLayout { size, look };
    let typesetter = layout.typesetter(Density::Usual);
    let mut body = match &report.blocks[..] {
        // On a page this heading stands under the title. A book opens with a section.
        [Block::Heading(title), rest @ ..] if !sheets.is_empty() => {
            let mut body = vec![typesetter.section(&title.render(look))];
            body.extend(typesetter.blocks(rest));
            body
        }
        all => typesetter.blocks(all),
    };
    let is_book =
        !sheets.is_empty() || height_of(&body) > MOST_PLAIN_PAGES as f32 * layout.height();
    if !is_book {
        body.insert(0, typesetter.masthead(report));
    }
    let (mut pages, mut places) = paginate(body, layout.height());

    let printed: Vec<&Document> = sheets
        .iter()
        .filter(|sheet| sheet.is_illustrated())
        .collect();
    let set: Vec<Vec<Strip>> = printed
        .par_iter()
        .map(|sheet| layout.sheet(sheet))
        .collect();
    if !printed.is_empty() {
        let anchor = Anchor {
            list: ListKind::Sections,
            label: String::new(),
            title: APPENDIX.into(),
        };
        places.push(Place {
            anchor,
            page: pages.len(),
        });
    }
    for (sheet, sheet_strips) in printed.iter().zip(set) {
        let page = pages.len();
        places.extend(
            front::anchors_of_sheet(sheet)
                .into_iter()
                .map(|anchor| Place { anchor, page }),
        );
        pages.extend(sheet_strips);
    }
    if is_book {
        // The lists' length does not depend on the page numbers in them.
        let front = 1 + layout.lists(&places).len();
        for place in &mut places {
            place.page += front;
        }
        pages.splice(
            0..0,
            std::iter::once(layout.title_page(report)).chain(layout.lists(&places)),
        );
    }
    let total = pages.len();
    for (index, page) in pages.iter_mut().enumerate().skip(usize::from(is_book)) {
        // As a part it is read after the page's own text.
        let items = layout.footer(report, index + 1, total).into();
        page.place(
            [0.0, 0.0],
            1.0,
            Strip {
                items,
                ..Strip::default()
            },
        );
    }
    write::pdf(report, pages, &places, layout.size)
}

impl PageLayout {
    fn width(&self) -> f32 {
        self.size[0] - 2.0 * MARGIN
    }

    fn height(&self) -> f32 {
        self.size[1] - 2.0 * MARGIN - 8.0
    }

    fn typesetter(&self, density: Density) -> Typesetter {
        Typesetter {
            width: self.width(),
            height: self.height(),
            look: self.look,
            density,
            figure_share: 1.0,
        }
    }

    /// One page if it fits, and else the usual type over several. Photographs start a page of their own.
    fn sheet(&self, sheet: &Document) -> Vec<Strip> {
        let photographs = sheet
            .blocks
            .iter()
            .position(|block| matches!(block, Block::Pictures(_)));
        let (results, photographs) = sheet
            .blocks
            .split_at(photographs.unwrap_or(sheet.blocks.len()));
        let set = |density: Density, blocks: &[Block]| {
            let typesetter = self.typesetter(density);
            let mut strips = vec![typesetter.masthead(sheet)];
            strips.extend(typesetter.blocks(blocks));
            strips
        };
        let mut strips = set(Density::Compact(TALLEST_ON_SHEET), results);
        let excess = height_of(&strips) - self.height();
        if excess > 0.0 {
            let height = (TALLEST_ON_SHEET - excess / ROWS_ON_SHEET).floor();
            let density = if height < SHORTEST_ON_SHEET {
                Density::Usual
            } else {
                Density::Compact(height)
            };
            strips = set(density, results);
        }
        let mut pages = paginate(strips, self.height()).0;
        if !photographs.is_empty() {
            pages.extend(paginate(set(Density::Usual, photographs), self.height()).0);
        }
        pages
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
