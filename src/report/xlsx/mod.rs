//! A report as a workbook: a sheet for each section and each test, with real numbers and native charts.

mod chart_parts;
mod charts;
mod columns;
mod print;
mod samples;
mod sheet;

use std::collections::HashSet;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, XlsxError};

use super::{Block, Document, Head, MATRIX_CAPTION, Phrase, SUMMARY_SECTION, Table};
use crate::error::{Error, Result};
use crate::files::{FORMAT, VERSION};
use crate::series::settings::Paper;
use crate::units::System;
use samples::SheetSamples;
use sheet::SheetWriter;

type Written<T = ()> = std::result::Result<T, XlsxError>;

const LONGEST_NAME: usize = 31;
/// Of 1 to 9. Every correction writes the workbook again, and tighter packing would be most of that time.
const PACKING_LEVEL: u8 = 1;
const SUMMARY: &str = "Summary";
const ABOUT: &str = "About";
const LISTING: &str = "Figures and tables";

pub fn render(
    report: &Document,
    sheets: &[Document],
    system: System,
    paper: Paper,
) -> Result<Vec<u8>> {
    workbook(report, sheets, system, paper).map_err(|error| {
        Error::new(
            format!("the workbook cannot be made ({error})"),
            "Split the series, or report this as a fault in bogie",
        )
    })
}

struct Part<'a> {
    title: &'a str,
    blocks: &'a [Block],
    sheet: String,
}

fn workbook(
    report: &Document,
    tests: &[Document],
    system: System,
    paper: Paper,
) -> Written<Vec<u8>> {
    let mut book = Workbook::new();
    book.set_zip_compression_level(PACKING_LEVEL);
    // A fixed date keeps equal reports equal as files.
    let properties = DocProperties::new()
        .set_title(&report.title)
        .set_author(report.imprint.authors.join("; "))
        .set_comment(format!("bogie {VERSION}, format {FORMAT}"));
    book.set_properties(&properties.set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    let mut taken = HashSet::from(["history".to_string()]);
    let sections = report
        .blocks
        .chunk_by(|_, next| !matches!(next, Block::Section(_)));
    let mut parts: Vec<Part<'_>> = sections.map(|blocks| part(blocks, &mut taken)).collect();
    let matrix = split_off_matrix(&mut parts, &mut taken);
    parts.splice(0..0, matrix);
    let test_names: Vec<String> = tests
        .iter()
        .map(|test| sheet_name(&test.title, &mut taken))
        .collect();
    let listing = [Block::Table(listing(report, &parts, tests, &test_names))];
    parts.sort_by_key(|part| (part.title != SUMMARY, part.title == ABOUT));
    parts.push(Part {
        title: LISTING,
        blocks: &listing,
        sheet: sheet_name(LISTING, &mut taken),
    });

    for part in &parts {
        let mut sheet = SheetWriter::new(
            book.add_worksheet().set_name(&part.sheet)?,
            system,
            0,
            part.blocks,
        )?;
        if part.title == SUMMARY {
            sheet.summary(report, part.blocks)?;
            if let Some(chart) = charts::overlay(report, tests, &test_names, system) {
                sheet.chart(&chart, 0)?;
            }
        } else {
            sheet.section(report, part.title, part.blocks)?;
        }
        sheet.set_up_for_print(paper)?;
    }
    for (test, name) in tests.iter().zip(&test_names) {
        let data = charts::data_of(test);
        // The samples come first, under a frozen header; the results stand to their right.
        let left = data.map_or(0, |data| data.columns.len() as u16 + 1);
        let mut sheet = SheetWriter::new(
            book.add_worksheet().set_name(name)?,
            system,
            left,
            &test.blocks,
        )?;
        sheet.title(test, None)?;
        sheet.blocks(&test.blocks)?;
        if let Some(data) = data {
            sheet.sample_columns(data)?;
            for axes in &data.charts {
                sheet.chart(&charts::of_test(test, data, *axes, name, system), left)?;
            }
        }
        sheet.set_up_for_print(paper)?;
    }
    let without_samples = book.save_to_buffer()?;
    drop(book);
    let numbered = tests.iter().zip(&test_names).zip(parts.len() + 1..);
    let data = Vec::from_iter(numbered.filter_map(|((test, name), number)| {
        Some(SheetSamples {
            number,
            name,
            data: charts::data_of(test)?,
        })
    }));
    Ok(samples::add(&without_samples, &data, system)?)
}

fn part<'a>(blocks: &'a [Block], taken: &mut HashSet<String>) -> Part<'a> {
    let (title, blocks) = match blocks {
        [Block::Section(title), rest @ ..] if title == SUMMARY_SECTION => (SUMMARY, rest),
        [Block::Section(title), rest @ ..] => (title.as_str(), rest),
        _ => (ABOUT, blocks),
    };
    Part {
        title,
        blocks,
        sheet: sheet_name(title, taken),
    }
}

/// The matrix has other columns than the results above it, and so a sheet of its own.
fn split_off_matrix<'a>(parts: &mut [Part<'a>], taken: &mut HashSet<String>) -> Option<Part<'a>> {
    let summary = parts.iter_mut().find(|part| part.title == SUMMARY)?;
    let is_matrix = |pair: &[Block]| matches!(pair, [Block::Lead(_), Block::Table(table)] if table.caption == MATRIX_CAPTION.into());
    let (results, blocks) = summary
        .blocks
        .split_at(summary.blocks.windows(2).position(is_matrix)?);
    summary.blocks = results;
    Some(Part {
        title: MATRIX_CAPTION,
        blocks,
        sheet: sheet_name(MATRIX_CAPTION, taken),
    })
}

/// A table is on a sheet, and a figure in a file beside the workbook.
fn listing(
    report: &Document,
    parts: &[Part<'_>],
    tests: &[Document],
    test_names: &[String],
) -> Table {
    let mut table = Table::new(
        "",
        ["Number", "Caption", "Sheet", "File"]
            .map(Head::text)
            .into(),
    );
    let sheet_of = |label: &str| {
        let holds = |part: &&Part<'_>| {
            part.blocks
                .iter()
                .any(|block| matches!(block, Block::Table(table) if table.label == label))
        };
        parts.iter().find(holds).map_or("", |part| &part.sheet)
    };
    let of_report = report
        .listing()
        .into_iter()
        .map(|entry| (sheet_of(entry.label), entry));
    let of_tests = tests.iter().zip(test_names).flat_map(|(test, name)| {
        test.listing()
            .into_iter()
            .map(move |entry| (name.as_str(), entry))
    });
    for (sheet, entry) in of_report.chain(of_tests) {
        table.push([
            Phrase::from(entry.label),
            entry.caption,
            sheet.into(),
            entry.file.unwrap_or_default().into(),
        ]);
    }
    table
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
