//! Writes blocks down one worksheet, so that they can be filtered, and printed a page wide.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use rust_xlsxwriter::{
    Chart, Format, FormatAlign, FormatBorder, FormatScript, TableColumn, TableStyle, Worksheet,
};

use super::print::PrintArea;
use super::{Written, charts, columns};
use crate::report::math::Script;
use crate::report::numbering::titled;
use crate::report::{Block, Data, Document, Equation, Head, Phrase, Table, phrase};
use crate::series::settings::Paper;
use crate::text::csv_out::rounded;
use crate::units::System;

const LONGEST_TEXT: usize = 32_000;
/// In points: a line of text, and Excel's tallest row. A line is 20 pixels.
pub const LINE: f64 = 15.0;
const TALLEST_ROW: f64 = 409.0;
const LINE_PIXELS: u32 = 20;
/// A table with fewer rows needs no filter.
const FEWEST_FILTERED: usize = 3;

pub struct SheetWriter<'a> {
    cells: &'a mut Worksheet,
    system: System,
    row: u32,
    left: u16,
    /// Of the columns from `left` on, in letters.
    widths: Vec<usize>,
    has_filter: bool,
    /// In points, of the rows that are not one line tall.
    tall_rows: BTreeMap<u32, f64>,
    /// Rows that stay on one page: a table with its lead, or a chart.
    kept: Vec<Range<u32>>,
    /// The header of the table that was written last.
    header: Range<u32>,
    /// Rows that are printed at the top of every page.
    repeated: Range<u32>,
}

fn wrapped() -> Format {
    Format::new().set_text_wrap().set_align(FormatAlign::Top)
}

fn header_format() -> Format {
    wrapped()
        .set_bold()
        .set_background_color("#E8ECF0")
        .set_border_bottom(FormatBorder::Thin)
        .set_border_left(FormatBorder::Medium)
        .set_border_left_color("#FFFFFF")
}

/// A head stands over its values.
fn head_format(head: &Head) -> Format {
    if head.numeric {
        header_format().set_align(FormatAlign::Right)
    } else {
        header_format().set_align(FormatAlign::Left).set_indent(1)
    }
}

fn with_decimals(decimals: usize) -> Format {
    let pattern = if decimals == 0 {
        "0".into()
    } else {
        format!("0.{}", "0".repeat(decimals))
    };
    Format::new()
        .set_num_format(pattern)
        .set_align(FormatAlign::Top)
}

impl<'a> SheetWriter<'a> {
    /// `blocks` are those that it is going to hold.
    pub fn new(
        cells: &'a mut Worksheet,
        system: System,
        left: u16,
        blocks: &[Block],
    ) -> Written<Self> {
        let widths = columns::widths(blocks, system);
        for (column, width) in (left..).zip(&widths) {
            cells.set_column_width(column, *width as f64)?;
        }
        Ok(Self {
            cells,
            system,
            row: 0,
            left,
            widths,
            has_filter: false,
            tall_rows: BTreeMap::new(),
            kept: Vec::new(),
            header: 0..0,
            repeated: 0..0,
        })
    }

    /// The columns that the first page holds. Text runs no further.
    fn of_first_page(&self) -> &[usize] {
        &self.widths[..columns::on_first_page(&self.widths)]
    }

    fn right(&self) -> u16 {
        self.left + self.of_first_page().len() as u16 - 1
    }

    fn set_row_height(&mut self, row: u32, height: f64) -> Written {
        self.tall_rows.insert(row, height);
        self.cells.set_row_height(row, height)?;
        Ok(())
    }

    fn plain(&self, phrase: &Phrase) -> String {
        let text = phrase.in_system(self.system).replace('\u{a0}', " ");
        text.chars().take(LONGEST_TEXT).collect()
    }

    /// Text that wraps, from a column to the sheet's right edge. Excel fits no row to such a cell.
    fn spread(&mut self, column: u16, text: &str, format: &Format) -> Written {
        let room: usize = self.of_first_page()[usize::from(column - self.left)..]
            .iter()
            .sum();
        let lines: usize = text
            .split('\n')
            .map(|line| line.chars().count().div_ceil(room).max(1))
            .sum();
        if column < self.right() {
            self.cells
                .merge_range(self.row, column, self.row, self.right(), text, format)?;
        } else {
            self.cells
                .write_string_with_format(self.row, column, text, format)?;
        }
        if lines > 1 {
            self.set_row_height(self.row, (LINE * lines as f64).min(TALLEST_ROW))?;
        }
        Ok(())
    }

    fn line(&mut self, text: &Phrase, format: &Format) -> Written {
        self.spread(self.left, &self.plain(text), format)?;
        self.row += 1;
        Ok(())
    }

    fn title_line(&mut self, document: &Document) -> Written {
        let format = Format::new()
            .set_bold()
            .set_font_size(14)
            .set_align(FormatAlign::Top);
        self.cells.write_string_with_format(
            0,
            self.left,
            self.plain(&(&document.title).into()),
            &format,
        )?;
        self.row += 1;
        Ok(())
    }

    fn byline(document: &Document) -> Vec<String> {
        let label = Some("SIMULATED DATA".to_string()).filter(|_| document.simulated);
        label
            .into_iter()
            .chain(document.imprint.lines())
            .chain(document.byline.clone())
            .collect()
    }

    /// `section` is the part of the document that the sheet holds, if it is not all of it.
    pub fn title(&mut self, document: &Document, section: Option<&str>) -> Written {
        self.title_line(document)?;
        let line: Vec<String> = section
            .map(String::from)
            .into_iter()
            .chain(Self::byline(document))
            .collect();
        self.line(&line.join(" · ").into(), &wrapped())
    }

    /// The first table comes first, so that its header stays in view.
    pub fn summary(&mut self, document: &Document, blocks: &[Block]) -> Written {
        let first = blocks
            .iter()
            .position(|block| matches!(block, Block::Table(_)));
        let Some((before, [Block::Table(table), after @ ..])) =
            first.map(|index| blocks.split_at(index))
        else {
            self.title(document, None)?;
            return self.blocks(blocks);
        };
        self.title_line(document)?;
        let mut line = vec![self.plain(&titled(&table.label, &table.caption))];
        line.extend(Self::byline(document));
        self.line(&line.join(" · ").into(), &wrapped())?;
        self.table(table)?;
        self.cells.set_freeze_panes(self.header.end, 1)?;
        self.repeated = 0..self.header.end;
        // Its lead would now stand after it.
        self.blocks(match before {
            [earlier @ .., Block::Lead(_)] => earlier,
            all => all,
        })?;
        self.blocks(after)
    }

    /// A section that is a single table prints that table's header on every page.
    pub fn section(&mut self, document: &Document, title: &str, blocks: &[Block]) -> Written {
        self.title(document, Some(title))?;
        self.blocks(blocks)?;
        if matches!(
            blocks,
            [Block::Table(_)] | [Block::Lead(_), Block::Table(_)]
        ) {
            self.repeated = self.header.clone();
        }
        Ok(())
    }

    pub fn blocks(&mut self, blocks: &[Block]) -> Written {
        let bold = wrapped().set_bold();
        // A heading or a lead stays with the table that follows it.
        let mut opening = self.row;
        for block in blocks {
            match block {
                Block::Section(title) | Block::Sheet(title) => self.line(&title.into(), &bold)?,
                Block::Heading(title) => self.line(title, &bold)?,
                Block::Paragraph(text) | Block::Lead(text) => self.line(text, &wrapped())?,
                Block::Equations(all) => all
                    .iter()
                    .try_for_each(|equation| self.equation(equation))?,
                Block::List(items) => items
                    .iter()
                    .try_for_each(|item| self.line(item, &wrapped()))?,
                Block::Notice(tone, text) => {
                    self.line(&phrase![tone.label(), " ", text.clone()], &wrapped())?
                }
                Block::Facts(lists) => lists
                    .iter()
                    .try_for_each(|(title, rows)| self.facts(title, rows))?,
                Block::Table(table) => {
                    if !table.caption.is_empty() {
                        self.line(&titled(&table.label, &table.caption), &bold)?;
                    }
                    self.table(table)?;
                }
                Block::Figures(_) | Block::Plate(_) | Block::Data(_) | Block::Predictor(_) => {}
            }
            if matches!(block, Block::Table(_)) {
                self.kept.push(opening..self.row);
            }
            if !matches!(block, Block::Heading(_) | Block::Lead(_)) {
                opening = self.row;
            }
        }
        Ok(())
    }

    fn equation(&mut self, equation: &Equation) -> Written {
        let format = |script: Script| match script {
            Script::Normal => Format::new(),
            Script::Raised => Format::new().set_font_script(FormatScript::Superscript),
            Script::Lowered => Format::new().set_font_script(FormatScript::Subscript),
        };
        let pieces = equation.linear(self.system);
        let formats: Vec<Format> = pieces.iter().map(|(script, _)| format(*script)).collect();
        let rich: Vec<(&Format, &str)> = formats
            .iter()
            .zip(pieces.iter().map(|(_, text)| text.as_str()))
            .collect();
        let whole: String = rich.iter().map(|(_, text)| *text).collect();
        // Raised and lowered type needs more than a line.
        let room: usize = self.of_first_page().iter().sum();
        self.spread(self.left, "", &wrapped())?;
        self.set_row_height(
            self.row,
            (1.25 * LINE * whole.chars().count().div_ceil(room) as f64).min(TALLEST_ROW),
        )?;
        self.cells
            .write_rich_string_with_format(self.row, self.left, &rich, &wrapped())?;
        self.row += 1;
        Ok(())
    }

    /// Writes the number that a phrase opens with, and gives its unit and the rest.
    fn number(&mut self, column: u16, phrase: &Phrase) -> Written<Option<String>> {
        let Some((number, rest)) = phrase
            .leading_number(self.system)
            .filter(|(number, _)| number.value.is_finite())
        else {
            return Ok(None);
        };
        let value = rounded(number.value, 14);
        self.cells.write_number_with_format(
            self.row,
            column,
            value,
            &with_decimals(number.decimals),
        )?;
        Ok(Some(
            format!("{}{}", number.unit, self.plain(&rest))
                .trim()
                .into(),
        ))
    }

    fn facts(&mut self, title: &str, rows: &[(Phrase, Phrase)]) -> Written {
        if !title.is_empty() {
            self.line(&title.into(), &wrapped().set_bold())?;
        }
        for (label, value) in rows {
            self.cells.write_string_with_format(
                self.row,
                self.left,
                self.plain(label),
                &wrapped(),
            )?;
            match self.number(self.left + 1, value)? {
                Some(rest) => self.spread(
                    self.left + 2,
                    &rest,
                    &wrapped().set_align(FormatAlign::Left).set_indent(1),
                )?,
                None => self.spread(self.left + 1, &self.plain(value), &wrapped())?,
            }
            self.row += 1;
        }
        self.row += 1;
        Ok(())
    }

    fn title_of(&self, head: &Head) -> String {
        let title = if head.unit.is_empty() {
            head.name.clone()
        } else {
            phrase![head.name.clone(), " [", head.unit.clone(), "]"]
        };
        self.plain(&title).replace(char::is_control, " ")
    }

    /// What neighbouring columns share stands once, above their names.
    fn groups(&mut self, table: &Table) -> Written {
        let format = header_format().set_align(FormatAlign::Center);
        let mut first = self.left;
        for heads in table.groups() {
            let (last, group) = (first + heads.len() as u16 - 1, self.plain(&heads[0].group));
            if first < last {
                self.cells
                    .merge_range(self.row, first, self.row, last, &group, &format)?;
            } else {
                self.cells
                    .write_string_with_format(self.row, first, group, &format)?;
            }
            first = last + 1;
        }
        self.row += u32::from(first > self.left);
        Ok(())
    }

    fn table(&mut self, table: &Table) -> Written {
        let titles = Vec::from_iter(table.heads.iter().map(|head| self.title_of(head)));
        let opening = self.row;
        self.groups(table)?;
        let top = self.row;
        self.header = opening..top + 1;
        let lines = titles
            .iter()
            .zip(&self.widths)
            .map(|(title, width)| columns::lines(title, width - 1));
        self.set_row_height(top, LINE * lines.max().unwrap_or(1).clamp(1, 6) as f64)?;
        for ((title, head), column) in titles.iter().zip(&table.heads).zip(self.left..) {
            self.cells
                .write_string_with_format(top, column, title, &head_format(head))?;
        }
        self.row += 1;
        let [of_text, of_figures] = [
            wrapped().set_align(FormatAlign::Left).set_indent(1),
            wrapped().set_align(FormatAlign::Right),
        ];
        for row in &table.rows {
            // Not every program fits a row to its text.
            let lines = row
                .iter()
                .zip(&self.widths)
                .map(|(cell, width)| columns::lines(&self.plain(&cell.text), width - 2));
            if let Some(lines @ 2..) = lines.max() {
                self.set_row_height(self.row, (LINE * lines as f64).min(TALLEST_ROW))?;
            }
            for ((cell, head), column) in row.iter().zip(&table.heads).zip(self.left..) {
                let leading = cell.text.leading_number(self.system);
                if leading.is_some_and(|(number, rest)| rest.is_empty() && number.unit.is_empty()) {
                    self.number(column, &cell.text)?;
                } else if cell.text != "–".into() && !cell.text.is_empty() {
                    let format = if head.numeric { &of_figures } else { &of_text };
                    self.cells.write_string_with_format(
                        self.row,
                        column,
                        self.plain(&cell.text),
                        format,
                    )?;
                }
            }
            self.row += 1;
        }
        // A filter beside the samples would hide some of them.
        if self.left == 0
            && !titles.is_empty()
            && (table.rows.len() >= FEWEST_FILTERED || opening == 2)
        {
            self.filter(top, &titles, &table.heads)?;
        }
        self.row += 1;
        Ok(())
    }

    /// A sheet has one filter of its own. Each further one is that of one of Excel's tables.
    fn filter(&mut self, top: u32, titles: &[String], heads: &[Head]) -> Written {
        let right = titles.len() as u16 - 1;
        if !std::mem::replace(&mut self.has_filter, true) {
            self.cells.autofilter(top, 0, self.row - 1, right)?;
            return Ok(());
        }
        // Excel's tables need names that are short, and all different.
        let names: HashSet<String> = titles.iter().map(|title| title.to_lowercase()).collect();
        if names.len() < titles.len() || names.iter().any(|name| !(1..256).contains(&name.len())) {
            return Ok(());
        }
        let column = |(title, head): (&String, &Head)| {
            TableColumn::new()
                .set_header(title)
                .set_header_format(head_format(head))
        };
        let columns: Vec<TableColumn> = titles.iter().zip(heads).map(column).collect();
        let table = rust_xlsxwriter::Table::new()
            .set_style(TableStyle::None)
            .set_columns(&columns);
        self.cells.add_table(top, 0, self.row - 1, right, &table)?;
        Ok(())
    }

    /// The heads and formats of the samples, which are added last.
    pub fn sample_columns(&mut self, data: &Data) -> Written {
        self.cells
            .set_column_range_width(0, self.left - 2, 13)?
            .set_column_width(self.left - 1, 3)?
            .set_row_height(0, 32)?
            .set_freeze_panes(1, 0)?;
        for (index, (_, scale, _)) in data.columns.iter().enumerate() {
            let shown = scale.shown(self.system);
            let title = charts::column_title(data, index, self.system);
            self.cells
                .write_string_with_format(0, index as u16, title, &header_format())?;
            // Neighbouring samples differ in a place beyond that of a result.
            self.cells
                .set_column_format(index as u16, &with_decimals(shown.decimals + 1))?;
        }
        Ok(())
    }

    pub fn chart(&mut self, chart: &Chart, column: u16) -> Written {
        let top = self.row;
        self.cells.insert_chart(self.row, column, chart)?;
        self.row += charts::HEIGHT / LINE_PIXELS + 1;
        self.kept.push(top..self.row);
        Ok(())
    }

    /// A test's sheet prints its results and charts, without the samples.
    pub fn set_up_for_print(&mut self, paper: Paper) -> Written {
        let area = PrintArea {
            left: self.left,
            widths: &self.widths,
            rows: self.row,
            tall_rows: &self.tall_rows,
            kept: &self.kept,
            repeated: self.repeated.clone(),
        };
        area.set_up(self.cells, paper)
    }
}
