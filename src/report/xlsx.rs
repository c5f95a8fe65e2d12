//! A report as a workbook: a sheet for each section and each test, with real numbers and native charts.

use std::collections::HashSet;

use rust_xlsxwriter::{
    Chart, ChartLine, ChartType, DocProperties, ExcelDateTime, Format, FormatAlign, FormatBorder,
    Workbook, Worksheet, XlsxError,
};

use super::{Block, Data, Document, Head, Phrase, Table};
use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};
use crate::report::SUMMARY_SECTION;
use crate::text::csv_out::rounded;
use crate::units::System;

type Written<T = ()> = std::result::Result<T, XlsxError>;

const LONGEST_NAME: usize = 31;
const LONGEST_TEXT: usize = 32_000;
/// Excel's limit on the curves of a chart.
const MOST_CURVES: usize = 255;

pub fn render(report: &Document, sheets: &[Document], system: System) -> Result<Vec<u8>> {
    workbook(report, sheets, system).map_err(|error| {
        Error::new(
            format!("the workbook cannot be made ({error})"),
            "Split the series, or report this as a fault in bogie",
        )
    })
}

fn workbook(report: &Document, tests: &[Document], system: System) -> Written<Vec<u8>> {
    let mut book = Workbook::new();
    // A fixed date keeps equal reports equal as files.
    let properties = DocProperties::new()
        .set_title(&report.title)
        .set_comment(format!("bogie {VERSION}, format {FORMAT}"));
    book.set_properties(&properties.set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    let mut taken = HashSet::from(["history".to_string()]);
    let mut sections: Vec<(&str, &[Block])> = report
        .blocks
        .chunk_by(|_, next| !matches!(next, Block::Section(_)))
        .map(titled)
        .collect();
    sections.sort_by_key(|(title, _)| (*title != "Summary", *title == "About"));
    let section_names: Vec<String> = sections
        .iter()
        .map(|(title, _)| sheet_name(title, &mut taken))
        .collect();
    let test_names: Vec<String> = tests
        .iter()
        .map(|test| sheet_name(&test.title, &mut taken))
        .collect();

    for ((title, blocks), name) in sections.iter().zip(&section_names) {
        let mut sheet = SheetWriter::new(book.add_worksheet().set_name(name)?, system, 0);
        sheet.title(report)?;
        sheet.blocks(blocks, *title == "Summary")?;
        if *title == "Summary"
            && let Some(chart) = overlay(tests, &test_names, system)
        {
            sheet.cells.insert_chart(sheet.row + 1, 0, &chart)?;
        }
    }
    for (test, name) in tests.iter().zip(&test_names) {
        let data = data_of(test);
        // The samples come first, under a frozen header; the results stand to their right.
        let mut sheet = SheetWriter::new(
            book.add_worksheet().set_name(name)?,
            system,
            data.map_or(0, |data| data.columns.len() as u16 + 1),
        );
        sheet.title(test)?;
        sheet.blocks(&test.blocks, false)?;
        data.map_or(Ok(()), |data| sheet.data(data, name))?;
    }
    book.save_to_buffer()
}

fn titled(blocks: &[Block]) -> (&str, &[Block]) {
    match blocks {
        [Block::Section(title), rest @ ..] => (
            if title == SUMMARY_SECTION {
                "Summary"
            } else {
                title
            },
            rest,
        ),
        _ => ("About", blocks),
    }
}

fn data_of(test: &Document) -> Option<&Data> {
    test.blocks.iter().find_map(|block| {
        if let Block::Data(data) = block {
            Some(data)
        } else {
            None
        }
    })
}

/// Excel allows 31 characters, none of `[]:*?/\`, and no two names that differ only in case.
fn sheet_name(title: &str, taken: &mut HashSet<String>) -> String {
    let tidy = title.replace(|c: char| c.is_control() || "[]:*?/\\'".contains(c), "_");
    let numbered = |number: usize| {
        let suffix = if number == 1 && !tidy.trim().is_empty() {
            String::new()
        } else {
            format!(" ({number})")
        };
        let mut used = suffix.len();
        let stem: String = tidy
            .chars()
            .take_while(|c| (used += c.len_utf16(), used <= LONGEST_NAME).1)
            .collect();
        stem + &suffix
    };
    (1..)
        .map(numbered)
        .find(|name| taken.insert(name.to_lowercase()))
        .unwrap_or_default()
}

fn column_title(data: &Data, column: usize, system: System) -> String {
    format!(
        "{} [{}]",
        data.columns[column].0,
        data.columns[column].1.shown(system).label
    )
}

fn empty_chart(data: &Data, (x, y): (usize, usize), system: System) -> Chart {
    let mut chart = Chart::new(ChartType::ScatterStraight);
    chart.title().set_name(&format!(
        "{} against {}",
        data.columns[y].0,
        data.columns[x].0.to_lowercase()
    ));
    chart
        .x_axis()
        .set_name(&column_title(data, x, system))
        .set_min(0)
        .set_label_position(rust_xlsxwriter::ChartAxisLabelPosition::Low);
    chart.y_axis().set_name(&column_title(data, y, system));
    chart
}

fn add_curve<'a>(
    chart: &'a mut Chart,
    sheet: &str,
    data: &Data,
    (x, y): (usize, usize),
) -> &'a mut rust_xlsxwriter::ChartSeries {
    let range = |column: usize| {
        (
            sheet,
            1,
            column as u16,
            data.columns[column].2.len() as u32,
            column as u16,
        )
    };
    chart
        .add_series()
        .set_categories(range(x))
        .set_values(range(y))
        .set_format(ChartLine::new().set_width(1.5))
}

/// Every test's first chart in one.
fn overlay(tests: &[Document], names: &[String], system: System) -> Option<Chart> {
    let measured: Vec<(&Data, &String)> = tests
        .iter()
        .zip(names)
        .filter_map(|(test, name)| Some((data_of(test)?, name)))
        .take(MOST_CURVES)
        .collect();
    let axes = *measured.first()?.0.charts.first()?;
    let mut chart = empty_chart(measured[0].0, axes, system);
    for (data, name) in measured {
        add_curve(&mut chart, name, data, axes).set_name((
            name.as_str(),
            0,
            data.columns.len() as u16 + 1,
        ));
    }
    chart.set_width(820).set_height(440);
    Some(chart)
}

struct SheetWriter<'a> {
    cells: &'a mut Worksheet,
    system: System,
    row: u32,
    left: u16,
}

fn header_format() -> Format {
    Format::new()
        .set_bold()
        .set_text_wrap()
        .set_align(FormatAlign::Top)
        .set_background_color("#E8ECF0")
        .set_border_bottom(FormatBorder::Thin)
}

impl<'a> SheetWriter<'a> {
    fn new(cells: &'a mut Worksheet, system: System, left: u16) -> Self {
        Self {
            cells,
            system,
            row: 0,
            left,
        }
    }

    fn plain(&self, phrase: &Phrase) -> String {
        phrase
            .in_system(self.system)
            .replace('\u{a0}', " ")
            .chars()
            .take(LONGEST_TEXT)
            .collect()
    }

    fn line(&mut self, text: &Phrase, format: &Format) -> Written {
        self.cells
            .write_string_with_format(self.row, self.left, self.plain(text), format)?;
        self.row += 1;
        Ok(())
    }

    fn title(&mut self, document: &Document) -> Written {
        self.cells
            .set_column_range_width(self.left + 1, self.left + 40, 13)?
            .set_column_width(self.left, 26)?;
        self.line(
            &document.title.as_str().into(),
            &Format::new().set_bold().set_font_size(14),
        )?;
        let mut byline: Vec<&str> = document.byline.iter().map(String::as_str).collect();
        if document.simulated {
            byline.insert(0, "SIMULATED DATA");
        }
        self.line(&byline.join(" · ").into(), &Format::new())
    }

    fn blocks(&mut self, blocks: &[Block], mut freeze_first_table: bool) -> Written {
        let bold = Format::new().set_bold();
        let plain = Format::new();
        // On the summary the table comes first, so that its header can stay in view.
        let first_table = match blocks
            .iter()
            .position(|block| matches!(block, Block::Table(_)))
        {
            Some(index) if freeze_first_table => index,
            _ => 0,
        };
        for block in blocks[first_table..].iter().chain(&blocks[..first_table]) {
            match block {
                Block::Section(title) => self.line(&title.as_str().into(), &bold)?,
                Block::Heading(title) => self.line(title, &bold)?,
                Block::Paragraph(text) => self.line(text, &plain)?,
                Block::List(items) => {
                    for item in items {
                        self.line(item, &plain)?;
                    }
                }
                Block::Notice(tone, text) => {
                    self.line(&super::phrase![tone.label(), " ", text.clone()], &plain)?
                }
                Block::Facts(lists) => {
                    for (title, rows) in lists {
                        self.facts(title, rows)?;
                    }
                }
                Block::Table(table) => {
                    self.table(table, std::mem::take(&mut freeze_first_table))?
                }
                Block::Figures(_) | Block::Pictures(_) | Block::Data(_) | Block::Predictor(_) => {}
            }
        }
        Ok(())
    }

    /// Writes the number that a phrase opens with, and gives its unit and the rest.
    fn number(&mut self, column: u16, phrase: &Phrase) -> Written<Option<(String, Phrase)>> {
        let Some((number, rest)) = phrase
            .leading_number(self.system)
            .filter(|(number, _)| number.value.is_finite())
        else {
            return Ok(None);
        };
        let pattern = if number.decimals == 0 {
            "0".into()
        } else {
            format!("0.{}", "0".repeat(number.decimals))
        };
        self.cells.write_number_with_format(
            self.row,
            column,
            rounded(number.value, 14),
            &Format::new().set_num_format(pattern),
        )?;
        Ok(Some((number.unit.clone(), rest)))
    }

    fn facts(&mut self, title: &str, rows: &[(Phrase, Phrase)]) -> Written {
        self.line(&title.into(), &Format::new().set_bold())?;
        for (label, value) in rows {
            self.cells
                .write_string(self.row, self.left, self.plain(label))?;
            match self.number(self.left + 1, value)? {
                Some((unit, rest)) => self.cells.write_string(
                    self.row,
                    self.left + 2,
                    format!("{unit}{}", self.plain(&rest)).trim(),
                )?,
                None => self
                    .cells
                    .write_string(self.row, self.left + 1, self.plain(value))?,
            };
            self.row += 1;
        }
        self.row += 1;
        Ok(())
    }

    fn table(&mut self, table: &Table, freeze: bool) -> Written {
        if !table.caption.is_empty() {
            self.line(&table.caption, &Format::new().set_bold())?;
        }
        let title = |head: &Head| {
            let unit = if head.unit.is_empty() {
                String::new()
            } else {
                format!(" [{}]", self.plain(&head.unit))
            };
            format!(
                "{} {}{unit}",
                self.plain(&head.group),
                self.plain(&head.name)
            )
            .trim()
            .to_string()
        };
        let titles: Vec<String> = table.heads.iter().map(title).collect();
        self.cells.set_row_height(
            self.row,
            15.0 * titles
                .iter()
                .skip(1)
                .map(|title| title.chars().count().div_ceil(11))
                .max()
                .unwrap_or(1)
                .clamp(1, 4) as f64,
        )?;
        self.cells
            .write_row_with_format(self.row, self.left, titles, &header_format())?;
        self.row += 1;
        if freeze {
            self.cells.set_freeze_panes(self.row, 1)?;
        }
        for row in &table.rows {
            for (cell, column) in row.iter().zip(self.left..) {
                let is_number = cell
                    .text
                    .leading_number(self.system)
                    .is_some_and(|(number, rest)| rest.is_empty() && number.unit.is_empty());
                if is_number {
                    self.number(column, &cell.text)?;
                } else if cell.text != "–".into() {
                    self.cells
                        .write_string(self.row, column, self.plain(&cell.text))?;
                }
            }
            self.row += 1;
        }
        self.row += 1;
        Ok(())
    }

    fn data(&mut self, data: &Data, sheet_name: &str) -> Written {
        self.cells
            .set_column_range_width(0, self.left - 2, 13)?
            .set_column_width(self.left - 1, 3)?
            .set_row_height(0, 32)?
            .set_freeze_panes(1, 0)?;
        for (index, (_, scale, values)) in data.columns.iter().enumerate() {
            let shown = scale.shown(self.system);
            self.cells.write_string_with_format(
                0,
                index as u16,
                column_title(data, index, self.system),
                &header_format(),
            )?;
            self.cells.write_column(
                1,
                index as u16,
                values.iter().map(|value| rounded(shown.value(*value), 8)),
            )?;
        }
        for (index, axes) in data.charts.iter().enumerate() {
            let mut chart = empty_chart(data, *axes, self.system);
            add_curve(&mut chart, sheet_name, data, *axes);
            chart.legend().set_hidden();
            self.cells
                .insert_chart(1 + 16 * index as u32, self.left + 8, &chart)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sheet_names_are_legal_and_distinct() {
        let mut taken = HashSet::new();
        let long = "a very long name for one single test of a post";
        let names = ["T/1", "t:1", long, long, "'"].map(|title| sheet_name(title, &mut taken));
        assert_eq!(
            names,
            [
                "T_1",
                "t_1 (2)",
                "a very long name for one single",
                "a very long name for one si (2)",
                "_"
            ]
        );
    }
}
