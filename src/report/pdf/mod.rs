//! A report as a PDF: a title page, contents and lists, and its sections.

mod blocks;
mod figures;
mod front;
mod math;
mod strip;
mod table;
mod write;

use rayon::prelude::*;

use super::figure::drawing::{Colour, Item, Label, Stroke};
use super::layout::{self, PageRun};
use super::{Document, Look, Table, fonts};
use crate::error::Result;
use crate::report::fonts::Weight;
use crate::series::settings::Paper;
use blocks::Typesetter;
use strip::{Place, Strip, height_of, paginate};

const MARGIN: f32 = 50.0;
/// Points. Nothing is set smaller.
const SMALLEST_TYPE: f32 = 7.0;
/// A report of its own that is no longer than this goes without a title page and contents.
const MOST_PLAIN_PAGES: usize = 4;

#[derive(Clone, Copy)]
struct PageLayout {
    size: [f32; 2],
    look: Look,
}

pub fn render(report: &Document, look: Look, paper: Paper) -> Result<Vec<u8>> {
    let upright = PageLayout {
        size: paper.points(),
        look,
    };
    let landscape = PageLayout {
        size: [upright.size[1], upright.size[0]],
        look,
    };
    let is_too_wide = |table: &Table| {
        layout::needs(table, look, SMALLEST_TYPE)
            .0
            .iter()
            .sum::<f32>()
            > upright.width()
    };
    let set = |run: &PageRun<'_>| {
        let page = if run.is_landscape { landscape } else { upright };
        (page, page.typesetter().blocks(run.blocks))
    };
    let mut runs: Vec<(PageLayout, Vec<Strip>)> = layout::runs(&report.blocks, &is_too_wide)
        .par_iter()
        .map(set)
        .collect();
    let length: f32 = runs.iter().map(|(_, strips)| height_of(strips)).sum();
    let is_book = report.is_chapter || length > MOST_PLAIN_PAGES as f32 * upright.height();
    if !is_book {
        runs.resize(runs.len().max(1), (upright, Vec::new()));
        let (page, strips) = &mut runs[0];
        strips.insert(0, page.typesetter().masthead(report));
    }
    let (mut pages, mut places) = (Vec::new(), Vec::new());
    for (page, strips) in runs {
        let (filled, found) = paginate(strips, page.height());
        places.extend(found.into_iter().map(|place| Place {
            page: place.page + pages.len(),
            ..place
        }));
        pages.extend(filled.into_iter().map(|content| (page, content)));
    }
    if is_book {
        // The lists' length does not depend on the page numbers in them.
        let front = 1 + upright.lists(&places).len();
        for place in &mut places {
            place.page += front;
        }
        let front = std::iter::once(upright.title_page(report)).chain(upright.lists(&places));
        pages.splice(0..0, front.map(|content| (upright, content)));
    }
    let total = pages.len();
    for (index, (page, content)) in pages.iter_mut().enumerate().skip(usize::from(is_book)) {
        // As a part it is read after the page's own text.
        let items = page.footer(report, index + 1, total).into();
        content.place(
            [0.0, 0.0],
            1.0,
            Strip {
                items,
                ..Strip::default()
            },
        );
    }
    write::pdf(
        report,
        pages
            .into_iter()
            .map(|(page, content)| (page.size, content)),
        &places,
    )
}

impl PageLayout {
    fn width(&self) -> f32 {
        self.size[0] - 2.0 * MARGIN
    }

    fn height(&self) -> f32 {
        self.size[1] - 2.0 * MARGIN - 8.0
    }

    fn typesetter(&self) -> Typesetter {
        Typesetter {
            width: self.width(),
            height: self.height(),
            look: self.look,
            figure_share: 1.0,
        }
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
