//! What a table says at a glance, to tell a lab's test matrix from its other spreadsheets.

use std::path::{Path, PathBuf};

use super::columns::Columns;
use super::naming::Tokens;
use super::table::Matrix;
use super::{Settings, workspace};

#[derive(Default)]
pub struct MatrixOutline {
    pub ids: Vec<Tokens>,
    /// Every file that a cell names.
    pub files: Vec<PathBuf>,
    pub names_recordings: bool,
    /// It has a mass or a speed.
    pub has_set_up: bool,
    pub has_parameters: bool,
    pub has_results: bool,
}

impl MatrixOutline {
    pub fn of(table: &Matrix, folder: &Path) -> Self {
        let rows = table
            .rows
            .iter()
            .filter(|row| row.lone_text().is_none() && !table.id(row).is_empty());
        let mut outline = Self {
            ids: rows.map(|row| Tokens::of(table.id(row))).collect(),
            ..Self::default()
        };
        let Ok(columns) = Columns::classify(table, &Settings::default(), &mut Vec::new()) else {
            // A matrix with a faulty header is still the matrix, and `run` will name the fault.
            return Self {
                has_parameters: true,
                ..outline
            };
        };
        outline.has_set_up = columns.field("mass").or(columns.field("speed")).is_some();
        outline.has_parameters = !columns.parameters.is_empty() && outline.ids.len() > 1;
        outline.has_results = !columns.results.is_empty();
        for field in ["file", "trap file", "simulation", "photo"] {
            let Some(column) = columns.field(field) else {
                continue;
            };
            for cell in table
                .rows
                .iter()
                .filter_map(|row| Matrix::text(row, column))
            {
                outline.names_recordings |= field == "file";
                outline.files.extend(
                    cell.split([';', '|'])
                        .map(|name| workspace::resolve(folder, name.trim())),
                );
            }
        }
        outline
    }
}
