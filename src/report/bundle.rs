//! The files that a document becomes.

use rayon::prelude::*;

use super::figure::{png, svg};
use super::{Document, Figure, Look, html, pdf, xlsx};
use crate::error::Result;
use crate::files::Outputs;
use crate::series::settings::Paper;
use crate::units::System;

/// `name.html`, its pictures, and each figure as SVG and PNG under `figures/prefix`.
pub fn page(document: &Document, look: Look, name: &str, prefix: &str) -> Outputs {
    let figures: Vec<&Figure> = document.figures().collect();
    let files = |figure: &Figure| {
        let drawing = figure.draw(look.system, figure.usual_size());
        let stem = format!("figures/{prefix}{}", figure.name);
        let vector = (
            format!("{stem}.svg"),
            svg::render(&drawing, &figure.caption.in_system(look.system)).into_bytes(),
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

/// `report.pdf` and `report.xlsx`. By default the paper follows the units.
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
        || xlsx::render(report, sheets, look.system),
    );
    Ok(vec![
        ("report.pdf".into(), pdf?),
        ("report.xlsx".into(), workbook?),
    ])
}

/// Everything for a report that stands alone in a folder.
pub fn standalone(document: &Document, look: Look) -> Result<Outputs> {
    let mut document = document.clone();
    document.links = super::pages::download_links();
    Ok([
        page(&document, look, "index", ""),
        printed(&document, &[], look, None)?,
    ]
    .concat())
}
