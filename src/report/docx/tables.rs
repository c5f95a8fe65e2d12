//! Tables whose header is repeated on every page, and the unruled ones that lay out facts.

use maud::{Markup, html};

use super::page::TWIPS_PER_POINT;
use super::text::{RunFormat, run};
use crate::report::layout::{self, PADDING};
use crate::report::{Look, Table};

/// Points, from the usual to the least.
const SIZES: [f32; 3] = [9.0, 8.0, 7.0];
/// Text is measured in DejaVu Sans, which is this much wider than Word's usual fonts.
const WIDER: f32 = 1.1;
/// A shorter table stays on one page.
const MOST_KEPT_ROWS: usize = 16;

fn twips(points: f32) -> u32 {
    (points * TWIPS_PER_POINT) as u32
}

fn fits(table: &Table, look: Look, size: usize, width: f32) -> bool {
    layout::needs(table, look, SIZES[size] / WIDER)
        .0
        .iter()
        .sum::<f32>()
        <= width
}

/// A table that would need the smallest type is better turned, unless it would leave that page nearly empty.
pub fn is_too_wide(table: &Table, look: Look, width: f32) -> bool {
    const FEW_ROWS: usize = 4;
    !fits(
        table,
        look,
        if table.rows.len() > FEW_ROWS { 1 } else { 2 },
        width,
    )
}

/// Even for the smallest type.
pub fn must_be_halved(table: &Table, look: Look, width: f32) -> bool {
    !fits(table, look, SIZES.len() - 1, width)
}

/// `style` is that of its text.
pub fn ruled(table: &Table, look: Look, width: f32, style: &str) -> Markup {
    let size = SIZES[(0..SIZES.len())
        .find(|size| fits(table, look, *size, width))
        .unwrap_or(SIZES.len() - 1)];
    let (least, mut most) = layout::needs(table, look, size / WIDER);
    // A table that has room is given some air.
    most.iter_mut().for_each(|width| *width += size);
    let widths = layout::shared_out(&least, &most, width);
    let text = |words: &str, alignment: &str, is_bold: bool, keeps: bool| {
        paragraph(
            style,
            alignment,
            keeps,
            run(
                words,
                RunFormat {
                    is_bold,
                    size: Some(size),
                },
            ),
        )
    };
    let alignment = |column: usize| {
        // Text that follows a number would touch it, if it stood at the left.
        match (
            table.heads[column].numeric,
            column > 0 && table.heads[column - 1].numeric,
        ) {
            (true, _) => "right",
            (false, true) => "center",
            (false, false) => "left",
        }
    };
    let groups = table.groups();
    let starts = groups.iter().scan(0, |next, heads| {
        Some(std::mem::replace(next, *next + heads.len()))
    });
    let rows = html! {
        @if !groups.is_empty() {
            w:tr {
                w:trPr { w:cantSplit {} w:tblHeader {} }
                @for (heads, start) in groups.iter().zip(starts) {
                    (cell(&widths[start..start + heads.len()], "bottom", !heads[0].group.is_empty(), text(&heads[0].group.render(look), "center", true, true)))
                }
            }
        }
        w:tr {
            w:trPr { w:cantSplit {} w:tblHeader {} }
            @for (column, head) in table.heads.iter().enumerate() {
                (cell(&widths[column..=column], "bottom", true, html! {
                    (text(&table.printed(&head.name, column, look), alignment(column), true, true))
                    @if !head.unit.is_empty() { (text(&table.printed(&head.unit, column, look), alignment(column), false, true)) }
                }))
            }
        }
        @for (number, row) in (1..).zip(&table.rows) {
            @let keeps = number < table.rows.len() && table.rows.len() <= MOST_KEPT_ROWS;
            w:tr {
                w:trPr { w:cantSplit {} }
                @for (column, value) in row.iter().enumerate() {
                    (cell(&widths[column..=column], "top", false, text(&table.printed(&value.text, column, look), alignment(column), false, keeps)))
                }
            }
        }
    };
    grid(&widths, true, rows)
}

/// Each row has a cell for each of the widths.
pub fn unruled(widths: &[f32], rows: Vec<Vec<Markup>>) -> Markup {
    let rows = html! {
        @for row in rows {
            w:tr { w:trPr { w:cantSplit {} } @for (content, width) in row.into_iter().zip(widths) { (cell(&[*width], "top", false, content)) } }
        }
    };
    grid(widths, false, rows)
}

pub fn paragraph(style: &str, alignment: &str, keeps: bool, content: Markup) -> Markup {
    html! { w:p { w:pPr { w:pStyle w:val=(style) {} @if keeps { w:keepNext {} } w:jc w:val=(alignment) {} } (content) } }
}

fn grid(widths: &[f32], is_ruled: bool, rows: Markup) -> Markup {
    html! {
        w:tbl {
            w:tblPr {
                w:tblW w:w=(widths.iter().copied().map(twips).sum::<u32>()) w:type="dxa" {}
                w:jc w:val="center" {}
                @if is_ruled {
                    w:tblBorders { w:top w:val="single" w:sz="8" {} w:bottom w:val="single" w:sz="8" {} w:insideH w:val="single" w:sz="2" w:color="D0D0D0" {} }
                }
                w:tblLayout w:type="fixed" {}
                w:tblCellMar { w:left w:w=(twips(PADDING)) w:type="dxa" {} w:right w:w=(twips(PADDING)) w:type="dxa" {} }
            }
            w:tblGrid { @for width in widths { w:gridCol w:w=(twips(*width)) {} } }
            (rows)
        }
    }
}

fn cell(widths: &[f32], alignment: &str, is_underlined: bool, content: Markup) -> Markup {
    html! {
        w:tc {
            w:tcPr {
                w:tcW w:w=(widths.iter().copied().map(twips).sum::<u32>()) w:type="dxa" {}
                @if widths.len() > 1 { w:gridSpan w:val=(widths.len()) {} }
                @if is_underlined { w:tcBorders { w:bottom w:val="single" w:sz="4" {} } }
                @if alignment != "top" { w:vAlign w:val=(alignment) {} }
            }
            (content)
        }
    }
}
