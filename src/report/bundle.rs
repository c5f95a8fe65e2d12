//! The files that a document becomes.

use rayon::prelude::*;

use super::figure::{Drawing, png, svg};
use super::numbering::titled;
use super::{Document, Figure, Look, html, pdf, xlsx};
use crate::error::Result;
use crate::files::Outputs;
use crate::series::settings::Paper;
use crate::text::csv_out;
use crate::units::System;

/// `name.html`, its pictures, and each figure as SVG and PNG under `figures/`.
pub fn page(document: &Document, look: Look, name: &str) -> Outputs {
    let (page, mut outputs) = rayon::join(
        || html::render(document, look),
        || figure_files(document, look.system),
    );
    outputs.insert(0, (format!("{name}.html"), page.into_bytes()));
    outputs.extend(
        document
            .pictures()
            .map(|picture| (picture.file_name(), picture.bytes.to_vec())),
    );
    outputs
}

fn figure_files(document: &Document, system: System) -> Outputs {
    let figures: Vec<&Figure> = document.figures().collect();
    let draw = |figure: &&Figure| figure.draw(system, figure.usual_size());
    let drawings: Vec<Drawing> = figures.par_iter().map(draw).collect();
    // With one factor, its comparison shows the same curves as the overview. They are painted once.
    let first_alike = |drawing: &Drawing| drawings.iter().position(|other| other == drawing);
    let paint = |(index, drawing): (usize, &Drawing)| {
        if first_alike(drawing).is_some_and(|first| first < index) {
            None
        } else {
            png::render(drawing)
        }
    };
    let pictures: Vec<Option<Vec<u8>>> = drawings
        .par_iter()
        .enumerate()
        .with_max_len(1)
        .map(paint)
        .collect();
    let mut outputs = Vec::new();
    for (index, (figure, drawing)) in figures.iter().zip(&drawings).enumerate() {
        let stem = document.figure_stem(figure);
        let title = titled(&figure.label, &figure.caption).in_system(system);
        outputs.push((
            format!("{stem}.svg"),
            svg::render(drawing, &title).into_bytes(),
        ));
        let picture = pictures[first_alike(drawing).unwrap_or(index)].clone();
        outputs.extend(picture.map(|bytes| (format!("{stem}.png"), bytes)));
    }
    outputs
}

/// `report.pdf`, `report.xlsx`, and the list of figures. By default the paper follows the units.
pub fn printed(
    report: &Document,
    sheets: &[Document],
    look: Look,
    paper: Option<Paper>,
) -> Result<Outputs> {
    let paper = paper.unwrap_or(if look.system == System::Us {
        Paper::Letter
    } else {
        Paper::A4
    });
    let (pdf, workbook) = rayon::join(
        || pdf::render(report, sheets, look, paper),
        || xlsx::render(report, sheets, look.system, paper),
    );
    let mut outputs = vec![
        ("report.pdf".into(), pdf?),
        ("report.xlsx".into(), workbook?),
    ];
    if report.is_illustrated() || sheets.iter().any(Document::is_illustrated) {
        outputs.push(("figures/list.csv".into(), list(report, sheets, look.system)));
    }
    Ok(outputs)
}

/// Which file holds which figure.
fn list(report: &Document, sheets: &[Document], system: System) -> Vec<u8> {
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
    csv_out::table(&rows)
}

/// Everything for a report that stands alone in a folder.
pub fn standalone(document: &Document, look: Look) -> Result<Outputs> {
    let mut document = document.clone().numbered("");
    document.links = super::pages::download_links();
    Ok([
        page(&document, look, "index"),
        printed(&document, &[], look, None)?,
    ]
    .concat())
}
