//! The files that a document becomes.

use std::collections::HashMap;

use rayon::prelude::*;

use super::figure::{png, svg};
use super::numbering::titled;
use super::{Document, Figure, Look, Print, docx, html, pdf, xlsx};
use crate::error::{Error, Result};
use crate::files::Outputs;
use crate::series::settings::Paper;
use crate::text::csv_out;
use crate::units::System;

/// What could be made, and why the rest could not.
#[derive(Default)]
pub struct Made {
    pub outputs: Outputs,
    pub failures: Vec<Error>,
}

impl Made {
    fn add(&mut self, name: &str, file: Result<Vec<u8>>) {
        match file {
            Ok(bytes) => self.outputs.push((name.into(), bytes)),
            Err(error) => self.failures.push(error),
        }
    }

    /// Adds `report.docx`. A figure is not painted again if it is among the outputs, or if `stored` gives its file.
    pub fn add_word(
        &mut self,
        chapter: &Document,
        look: Look,
        stored: &(dyn Fn(&str) -> Option<Vec<u8>> + Sync),
    ) {
        let made: HashMap<&str, &Vec<u8>> = self
            .outputs
            .iter()
            .map(|(name, bytes)| (name.as_str(), bytes))
            .collect();
        let picture = |figure: &Figure| {
            let name = chapter.figure_stem(figure) + ".png";
            made.get(name.as_str())
                .map(|bytes| bytes.to_vec())
                .or_else(|| stored(&name))
                .or_else(|| painted(figure, look.system))
        };
        let file = docx::render(chapter, look, paper(chapter, look), &picture);
        self.add("report.docx", file);
    }
}

/// `name.html`, its pictures, and its figures under `figures/`.
pub fn page(document: &Document, look: Look, name: &str) -> Outputs {
    let (page, mut outputs) = rayon::join(
        || html::render(document, look),
        || figure_files(document, look.system),
    );
    outputs.insert(0, (format!("{name}.html"), page.into_bytes()));
    outputs.extend(
        document
            .pictures()
            .map(|picture| (picture.file_name.clone(), picture.bytes.to_vec())),
    );
    outputs
}

/// As a PNG, at the size at which Word shows it.
pub fn painted(figure: &Figure, system: System) -> Option<Vec<u8>> {
    png::render(&figure.draw(system, figure.printed_size()))
}

fn figure_files(document: &Document, system: System) -> Outputs {
    let files = |figure: &Figure| {
        let stem = document.figure_stem(figure);
        let title = titled(&figure.label, &figure.caption).in_system(system);
        let drawing = svg::render(&figure.draw(system, figure.usual_size()), &title).into_bytes();
        let picture = (figure.print != Print::Seldom)
            .then(|| painted(figure, system))
            .flatten();
        std::iter::once((format!("{stem}.svg"), drawing))
            .chain(picture.map(|bytes| (format!("{stem}.png"), bytes)))
    };
    Vec::from_iter(document.figures())
        .into_par_iter()
        .with_max_len(1)
        .flat_map_iter(files)
        .collect()
}

fn paper(document: &Document, look: Look) -> Paper {
    document
        .stationery
        .paper
        .unwrap_or(if look.system == System::Us {
            Paper::Letter
        } else {
            Paper::A4
        })
}

/// The report's page, its workbook and list of figures, and the chapter's PDF.
pub fn all_but_word(
    report: &Document,
    sheets: &[Document],
    chapter: &Document,
    look: Look,
) -> Made {
    let paper = paper(chapter, look);
    let printed = || {
        rayon::join(
            || pdf::render(chapter, look, paper),
            || xlsx::render(report, sheets, look.system, paper),
        )
    };
    let ((pdf, workbook), outputs) = rayon::join(printed, || page(report, look, "index"));
    let mut made = Made {
        outputs,
        failures: Vec::new(),
    };
    made.add("report.pdf", pdf);
    made.add("report.xlsx", workbook);
    made.outputs
        .extend(list(report, sheets, look.system).map(|list| ("figures/list.csv".into(), list)));
    made
}

/// Which file holds which figure.
fn list(report: &Document, sheets: &[Document], system: System) -> Option<Vec<u8>> {
    let mut rows = vec![["number", "caption", "file"].map(String::from).to_vec()];
    for document in std::iter::once(report).chain(sheets) {
        for listed in document.listing() {
            let label = if document.simulated {
                " (simulated)"
            } else {
                ""
            };
            let caption = listed.caption.in_system(system).replace('\u{a0}', " ") + label;
            rows.extend(
                listed
                    .file
                    .map(|file| vec![listed.label.into(), caption, file]),
            );
        }
    }
    (rows.len() > 1).then(|| csv_out::table(&rows))
}

/// Everything for a report that stands alone in a folder. With no `chapter`, it is printed as it is.
pub fn standalone(document: &Document, chapter: Option<&Document>, look: Look) -> Made {
    let mut document = document.clone().numbered("");
    document.links = super::pages::download_links();
    let chapter = chapter.unwrap_or(&document);
    let mut made = all_but_word(&document, &[], chapter, look);
    made.add_word(chapter, look, &|_| None);
    made
}
