//! The widths of a worksheet's columns, in letters, chosen so that it prints at 7 pt or more.

use crate::report::{Block, Phrase};
use crate::units::System;

const NARROW: usize = 9;
const WIDE: usize = 44;
/// Text is not wrapped into a narrower column than this to make a table fit.
const NARROWEST_WRAPPED: usize = 12;
/// The least width of a sheet's text.
const LEAST_MEASURE: usize = 96;
/// What a page holds at 7 pt, upright and on its side, even where a wide font stands in for Excel's.
pub const WIDEST_UPRIGHT: usize = 108;
pub const WIDEST_PAGE: usize = 148;

/// Each column is as wide as its longest cell. The widest give way if the page would not hold all.
pub fn widths(blocks: &[Block], system: System) -> Vec<usize> {
    let mut widths = vec![NARROW; 3];
    let mut fit = |column: usize, letters: usize| {
        widths.resize(widths.len().max(column + 1), NARROW);
        widths[column] = widths[column].max(letters).min(WIDE);
    };
    let of_cell = |text: &Phrase| text.in_system(system).chars().count() + 2;
    let of_head = |text: &Phrase| {
        let text = text.in_system(system);
        let longest = text.split(' ').map(|word| word.chars().count()).max();
        longest.unwrap_or(0) + 2
    };
    for block in blocks {
        match block {
            Block::Table(table) => {
                for (column, head) in table.heads.iter().enumerate() {
                    fit(column, of_head(&head.name).max(of_head(&head.unit)));
                }
                for (column, cell) in table.rows.iter().flat_map(|row| row.iter().enumerate()) {
                    fit(column, of_cell(&cell.text));
                }
            }
            Block::Facts(lists) => {
                for (label, _) in lists.iter().flat_map(|(_, rows)| rows) {
                    fit(0, of_cell(label));
                }
            }
            _ => {}
        }
    }
    while widths.iter().sum::<usize>() < LEAST_MEASURE {
        widths.push(NARROW);
    }
    let total_within = |widest: usize| widths.iter().map(|width| widest.min(*width)).sum::<usize>();
    let mut limits = (NARROWEST_WRAPPED..=WIDE).rev();
    let widest = limits.find(|widest| total_within(*widest) <= WIDEST_PAGE);
    widths
        .iter()
        .map(|width| widest.unwrap_or(WIDE).min(*width))
        .collect()
}

/// How many of the columns one page holds: at least the three of a fact.
pub fn on_first_page(widths: &[usize]) -> usize {
    let mut total = 0;
    let fits = |width: &&usize| {
        total += **width;
        total <= WIDEST_PAGE
    };
    widths.iter().take_while(fits).count()
}

/// Every page repeats the first column.
pub fn pages_across(widths: &[usize]) -> u16 {
    let mut pages = 1;
    let mut used = 0;
    for width in widths {
        if used + width > WIDEST_PAGE {
            pages += 1;
            used = widths[0];
        }
        used += width;
    }
    pages
}

/// The lines that a text takes when it is wrapped between words.
pub fn lines(text: &str, width: usize) -> usize {
    let mut lines = 1;
    let mut used = 0;
    for word in text.split([' ', '\n']) {
        let letters = word.chars().count();
        if used > 0 && used + letters > width {
            lines += 1;
            used = 0;
        }
        lines += letters.saturating_sub(1) / width;
        used += letters + 1;
    }
    lines + text.matches('\n').count()
}
