//! The files that a document becomes.

use rayon::prelude::*;

use super::figure::{png, svg};
use super::numbering::titled;
use super::{Document, Figure, Look, html, pdf, xlsx};
use crate::error::Result;
use crate::files::Outputs;
use crate::series::settings::Paper;
use crate::text::csv_out;
use crate::units::System;

/// `name.html`, its pictures, and each figure as SVG and PNG under `figures/`.
pub fn page(document: &Document, look: Look, name: &str) -> Outputs {
    let figures: Vec<&Figure> = document.figures().collect();
    let files = |figure: &Figure| {
        let drawing = figure.draw(look.system, figure.usual_size());
        let stem = document.figure_stem(figure);
        let vector = (
            format!("{stem}.svg"),
            svg::render(
                &drawing,
                &titled(&figure.label, &figure.caption).in_system(look.system),
            )
            .into_bytes(),
        );
        std::iter::once(vector)
            .chain(png::render(&drawing).map(|bytes| (format!("{stem}.png"), bytes)))
    };
    let mut outputs = vec![(
        format!("{name}.html"),
        html::render(document, look).into_bytes(),
    )];
    outputs.extend(
        document
            .pictures()
            .map(|picture| (picture.file_name(), picture.bytes.to_vec())),
    );
    outputs.par_extend(figures.into_par_iter().flat_map_iter(files));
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
        for own in document.listing() {
            let label = if document.simulated {
                " (simulated)"
            } else {
                ""
            };
            let caption = own.caption.in_system(system).replace('\u{a0}', " ") + label;
            rows.extend(own.file.map(|file| vec![own.label.into(), caption, file]));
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
