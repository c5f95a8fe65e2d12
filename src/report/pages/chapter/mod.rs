//! The chapter that a sponsor reads, in Word and in the PDF. What only a checker needs stays on the pages.

mod recorder_sheet;
mod test_part;

pub use test_part::TestPart;

use super::chosen::ChosenFigures;
use super::curves::{self, Quantities};
use super::study::{self, Depth};
use super::{lead, left_out, legend_groups, method, overview, series, tables};
use crate::report::{Block, Document, Table, phrase};
use crate::results::SeriesResult;
use crate::study::Study;

pub struct ChapterSeries<'a> {
    pub result: &'a SeriesResult,
    pub tests: Vec<TestPart>,
    pub chosen: ChosenFigures,
}

/// `frame` has the title and the imprint. With `is_dual`, the results table has both systems of units.
pub fn document(
    frame: Document,
    all: Vec<ChapterSeries<'_>>,
    study: Option<&Study>,
    is_dual: bool,
) -> Document {
    let are_several = all.len() > 1;
    let simulated = all
        .iter()
        .any(|series| series.result.is_simulated() || series.chosen.is_simulated());
    let mut of_study = study.map_or(Vec::new(), |study| {
        [
            study::findings(&study.pool, study),
            study::blocks(&study.pool, study, Depth::Chapter),
        ]
        .concat()
    });
    let has_overlays = of_study
        .iter()
        .flat_map(Block::figures)
        .any(|figure| figure.name.starts_with("comparison"));
    let (mut blocks, mut sheets) = (Vec::new(), Vec::new());
    for (
        ChapterSeries {
            result,
            tests,
            chosen,
        },
        number,
    ) in all.into_iter().zip(1..)
    {
        let (subject, prefix) = match are_several {
            true => (
                format!(" of the series {}", result.series.name),
                format!("{number}-"),
            ),
            false => Default::default(),
        };
        let start = blocks.len();
        blocks.push(Block::Section(format!("Scope{subject}")));
        blocks.extend(overview::what_was_tested(result).into_iter().skip(1));
        blocks.extend([
            lead("How each test was set up is in"),
            Block::Table(for_print(tables::matrix_for_a_chapter(result), &subject)),
        ]);
        blocks.push(Block::Section(format!("Method{subject}")));
        blocks.extend(method::blocks(result));
        blocks.push(Block::Section(format!("Tests{subject}")));
        for test in tests {
            blocks.extend(test.account);
            sheets.extend(test.sheets);
        }
        let results = Table {
            is_dual,
            ..for_print(tables::results_for_a_chapter(result), &subject)
        };
        blocks.extend([
            Block::Section(format!("Results{subject}")),
            lead("The results of each test are in"),
            Block::Table(results),
        ]);
        blocks.extend(left_out(&result.held_back()));
        if !has_overlays {
            blocks.extend(overlays(result, &prefix, &subject));
        }
        blocks.extend(chosen.blocks());
        blocks.extend(series::soil_qualification(result));
        blocks.extend(series::groups(
            result,
            &format!(
                "group{}",
                if are_several {
                    format!("-{number}")
                } else {
                    String::new()
                }
            ),
            &subject,
        ));
        blocks.extend(series::checks(result));
        for figure in blocks[start..].iter_mut().flat_map(Block::figures_mut) {
            figure.simulated |= result.is_simulated();
        }
    }
    for figure in of_study.iter_mut().flat_map(Block::figures_mut) {
        figure.simulated |= study.is_some_and(|study| study.pool.simulated);
    }
    blocks.extend(of_study);
    for block in &mut blocks {
        if let Block::Figures(figures) = block {
            *figures = std::mem::take(figures)
                .into_iter()
                .flat_map(curves::with_tests_named)
                .collect();
        }
    }
    if !sheets.is_empty() {
        blocks.push(Block::Section("Appendix. Results of each recorder".into()));
        blocks.extend(sheets);
    }
    Document {
        blocks,
        simulated,
        is_chapter: true,
        ..frame
    }
    .numbered("")
}

fn for_print(table: Table, subject: &str) -> Table {
    Table {
        caption: phrase![table.caption.clone(), subject],
        ..table
    }
}

fn overlays(result: &SeriesResult, prefix: &str, subject: &str) -> [Block; 2] {
    let drawn = Vec::from_iter(
        result
            .tests
            .iter()
            .map(|test| test.as_ref())
            .filter(|test| curves::has_curve(test)),
    );
    let figures = match drawn.len() {
        ..=1 => Vec::new(),
        _ => curves::overlays(
            &format!("{prefix}all"),
            &phrase![" against deflection, all tests", subject],
            &legend_groups::of(result, &drawn),
            Quantities::EnergyIfRecorded,
        ),
    };
    [
        lead("The tests are drawn together in"),
        Block::Figures(figures),
    ]
}
