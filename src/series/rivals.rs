//! A test whose settings are given twice, in two columns or on two sheets, is refused if they differ.

use std::collections::HashMap;

use super::columns::{Columns, MatrixColumn};
use super::table::{Matrix, MatrixRow};
use super::{Settings, cell};
use crate::error::{Error, Result};
use crate::text::{normalize, quoted};

/// A cell that could give a setting.
#[derive(Clone, Copy)]
struct RivalCell<'a> {
    table: &'a Matrix,
    row: &'a MatrixRow,
    column: &'a MatrixColumn,
    /// `None` for the matrix's own.
    sheet: Option<&'a str>,
}

impl RivalCell<'_> {
    fn text(&self) -> &str {
        Matrix::cell(self.row, self.column)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let typed = [self.text(), other.text()];
        match [self, other].map(|cell| cell.table.quantity(cell.row, cell.column)) {
            [Ok(Some(one)), Ok(Some(other))] => cell::agree([&one, &other], typed),
            _ => normalize(typed[0]) == normalize(typed[1]),
        }
    }

    fn described(&self) -> String {
        let sheet = self
            .sheet
            .map_or(String::new(), |name| format!(" of sheet {}", quoted(name)));
        format!(
            "column {}{sheet} gives {}",
            quoted(&self.column.header),
            quoted(self.text())
        )
    }
}

struct OtherSheet<'a> {
    name: &'a str,
    table: &'a Matrix,
    columns: HashMap<String, MatrixColumn>,
    /// The first row of each test.
    rows: HashMap<&'a str, &'a MatrixRow>,
}

pub struct Rivals<'a> {
    table: &'a Matrix,
    columns: Vec<(String, &'a MatrixColumn)>,
    sheets: Vec<OtherSheet<'a>>,
}

impl<'a> Rivals<'a> {
    pub fn of(table: &'a Matrix, columns: &'a Columns) -> Self {
        let other_sheet = |(name, table): &'a (String, Matrix)| {
            let columns = Columns::classify(table, &Settings::default(), &mut Vec::new()).ok()?;
            Some(OtherSheet {
                name,
                table,
                columns: columns
                    .deciding()
                    .into_iter()
                    .map(|(key, column)| (key, column.clone()))
                    .collect(),
                rows: table
                    .rows
                    .iter()
                    .rev()
                    .map(|row| (table.id(row), row))
                    .collect(),
            })
        };
        Self {
            table,
            columns: columns.deciding(),
            sheets: table.other_sheets.iter().filter_map(other_sheet).collect(),
        }
    }

    /// Other sheets are compared with a test's first row alone: a further one is another recorder's.
    pub fn check(&self, row: &MatrixRow, is_first_row: bool) -> Result<()> {
        for (key, column) in &self.columns {
            let rival = |column| RivalCell {
                table: self.table,
                row,
                column,
                sheet: None,
            };
            let mut cells: Vec<RivalCell<'_>> = std::iter::once(*column)
                .chain(&column.rivals)
                .map(rival)
                .collect();
            cells.extend(
                self.sheets
                    .iter()
                    .filter(|_| is_first_row)
                    .filter_map(|sheet| {
                        Some(RivalCell {
                            table: sheet.table,
                            row: sheet.rows.get(self.table.id(row))?,
                            column: sheet.columns.get(key)?,
                            sheet: Some(sheet.name),
                        })
                    }),
            );
            cells.retain(|cell| !cell::is_empty(cell.text()) && !cell::is_unknown(cell.text()));
            if let [first, others @ ..] = &cells[..]
                && let Some(other) = others.iter().find(|other| !first.agrees_with(other))
            {
                return Err(Error::new(
                    format!(
                        "{} and {}, and each could be the {key}",
                        first.described(),
                        other.described()
                    ),
                    "Correct one of them, rename the column that means something else, or hide the old sheet",
                ));
            }
        }
        Ok(())
    }
}
