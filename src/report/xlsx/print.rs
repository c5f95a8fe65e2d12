//! How a worksheet is printed: no type under 7 pt, and no short table or chart broken over pages.

use std::collections::BTreeMap;
use std::ops::Range;

use rust_xlsxwriter::Worksheet;

use super::Written;
use super::columns::{self, WIDEST_PAGE, WIDEST_UPRIGHT};
use super::sheet::LINE;
use crate::series::settings::Paper;

/// Excel's numbers for these papers.
const LETTER: u8 = 1;
const A4: u8 = 9;
/// Points, inside the margins, that both papers have: across and down an upright page, and one on its side.
const UPRIGHT: [f64; 2] = [525.0, 690.0];
const SIDEWAYS: [f64; 2] = [720.0, 495.0];
/// Points, for a letter of a column's width in the widest font that stands in for Excel's.
const LETTER_WIDTH: f64 = 7.0;
/// Type of 11 pt may shrink to this share.
const SMALLEST_SCALE: f64 = 7.0 / 11.0;
/// Excel's limit.
const MOST_BREAKS: usize = 1023;

pub struct PrintArea<'a> {
    /// Only a test's sheet has columns to the left, which hold its samples.
    pub left: u16,
    pub widths: &'a [usize],
    pub rows: u32,
    pub tall_rows: &'a BTreeMap<u32, f64>,
    pub kept: &'a [Range<u32>],
    pub repeated: Range<u32>,
}

impl PrintArea<'_> {
    pub fn set_up(&self, cells: &mut Worksheet, paper: Paper) -> Written {
        let letters: usize = self.widths.iter().sum();
        let is_upright = letters <= WIDEST_UPRIGHT;
        let [width, height] = if is_upright { UPRIGHT } else { SIDEWAYS };
        if !is_upright {
            cells.set_landscape();
        }
        let mut scale = (width / (LETTER_WIDTH * letters as f64)).min(1.0);
        if letters > WIDEST_PAGE {
            cells.set_repeat_columns(self.left, self.left)?;
            scale = 1.0;
        }
        if !self.repeated.is_empty() {
            cells.set_repeat_rows(self.repeated.start, self.repeated.end - 1)?;
        }
        let is_one_page = self.height_of(0..self.rows) * SMALLEST_SCALE <= height;
        if !is_one_page {
            cells.set_page_breaks(&self.breaks(height / scale))?;
        }
        cells
            .set_paper_size(if paper == Paper::Letter { LETTER } else { A4 })
            .set_margins(0.5, 0.5, 0.6, 0.7, 0.3, 0.3)
            .set_footer("&L&A&RPage &P of &N")
            .set_print_fit_to_pages(columns::pages_across(self.widths), u16::from(is_one_page))
            .set_print_area(
                0,
                self.left,
                self.rows - 1,
                self.left + self.widths.len() as u16 - 1,
            )?;
        Ok(())
    }

    fn height_of(&self, rows: Range<u32>) -> f64 {
        rows.map(|row| self.tall_rows.get(&row).unwrap_or(&LINE))
            .sum()
    }

    /// The first row of each page after the first. Each leaves room for a header that is repeated.
    fn breaks(&self, page: f64) -> Vec<u32> {
        let header = self.height_of(self.repeated.clone());
        let room = page - header.max(self.height_of(0..3));
        let mut breaks = Vec::new();
        let mut used = 0.0;
        let mut kept = self.kept.iter().peekable();
        for row in 0..self.rows {
            let row_height = self.height_of(row..row + 1);
            let whole = kept
                .next_if(|rows| rows.start == row)
                .map(|rows| self.height_of(rows.clone()));
            let need = whole.filter(|whole| *whole <= room).unwrap_or(row_height);
            if used + need > room && row > 3 {
                breaks.push(row);
                used = 0.0;
            }
            used += row_height;
        }
        breaks.truncate(MOST_BREAKS);
        breaks
    }
}
