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
    /// The report's page with its figures, and the list of those and the sheets'.
    pub fn of_pages(report: &Document, sheets: &[Document], look: Look) -> Self {
        let mut outputs = page(report, look, "index");
        outputs.extend(
            list(report, sheets, look.system).map(|list| ("figures/list.csv".into(), list)),
        );
        Self {
            outputs,
            failures: Vec::new(),
        }
    }

    pub fn add(&mut self, file: Result<OutputFile>) {
        match file {
            Ok(file) => self.outputs.push(file),
            Err(error) => self.failures.push(error),
        }
    }

    /// A figure is not painted again if it is among the outputs, or if `stored` gives its file.
    pub fn word(
        &self,
        chapter: &Document,
        look: Look,
        stored: &(dyn Fn(&str) -> Option<Vec<u8>> + Sync),
    ) -> Result<OutputFile> {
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
        Ok((
            "report.docx".into(),
            docx::render(chapter, look, paper(chapter, look), &picture)?,
        ))
    }
}

type OutputFile = (String, Vec<u8>);

pub fn pdf(chapter: &Document, look: Look) -> Result<OutputFile> {
    Ok((
        "report.pdf".into(),
        pdf::render(chapter, look, paper(chapter, look))?,
    ))
}

pub fn workbook(report: &Document, sheets: &[Document], look: Look) -> Result<OutputFile> {
    Ok((
        "report.xlsx".into(),
        xlsx::render(report, sheets, look.system, paper(report, look))?,
    ))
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
    let mut made = Made::of_pages(&document, &[], look);
    made.add(made.word(chapter, look, &|_| None));
    made.add(workbook(&document, &[], look));
    made.add(pdf(chapter, look));
    made
}
