//! CSV that opens rightly in a spreadsheet: text is never taken for a formula, and accents survive.

use super::number::Decimal;

const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// Cells that are numbers are written as they are.
pub fn table(rows: &[Vec<String>]) -> Vec<u8> {
    // Without this mark Excel reads UTF-8 as the local code page; plain ASCII is spared it.
    let mark = if rows.iter().flatten().all(|cell| cell.is_ascii()) {
        ""
    } else {
        "\u{feff}"
    };
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(mark.as_bytes().to_vec());
    for row in rows {
        // Writing to memory cannot fail.
        let _ = writer.write_record(row.iter().map(|cell| as_text(cell)));
    }
    writer.into_inner().unwrap_or_default()
}

/// A control character would break a row, or drive the terminal that shows it.
pub fn as_text(cell: &str) -> String {
    let cell = &cell.replace(char::is_control, " ");
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
        && cell.trim().len() > 1
        && Decimal::Point.parse(cell).is_none();
    if is_formula {
        format!("'{cell}")
    } else {
        cell.to_string()
    }
}

pub struct NumberColumn<'a> {
    pub header: String,
    pub values: &'a [f64],
    /// What the values are divided by.
    pub unit_size: f64,
}

impl<'a> NumberColumn<'a> {
    /// Values that are already in the header's unit.
    pub fn new(header: impl Into<String>, values: &'a [f64]) -> Self {
        Self {
            header: header.into(),
            values,
            unit_size: 1.0,
        }
    }
}

/// Columns of numbers under their headers. NaN is an empty cell.
pub fn columns(columns: &[NumberColumn<'_>], digits: i32) -> Vec<u8> {
    let mut text = table(&[columns.iter().map(|column| column.header.clone()).collect()]);
    let rows = columns
        .iter()
        .map(|column| column.values.len())
        .max()
        .unwrap_or(0);
    text.reserve(rows * columns.len() * 11);
    for row in 0..rows {
        for column in columns {
            if let Some(value) = column.values.get(row).filter(|value| value.is_finite()) {
                push_number(&mut text, value / column.unit_size, digits);
            }
            text.push(b',');
        }
        text.pop();
        text.push(b'\n');
    }
    text
}

/// Rounding to `digits` significant digits also hides the noise of converting units.
fn push_number(text: &mut Vec<u8>, value: f64, digits: i32) {
    let mut buffer = zmij::Buffer::new();
    let written = buffer.format_finite(rounded(value, digits));
    text.extend_from_slice(written.strip_suffix(".0").unwrap_or(written).as_bytes());
}

pub fn rounded(value: f64, digits: i32) -> f64 {
    if value == 0.0 || !value.is_finite() {
        return value + 0.0;
    }
    let places = digits - 1 - value.abs().log10().floor() as i32;
    match POWERS.get(places.unsigned_abs() as usize) {
        Some(power) if places >= 0 => (value * power).round() / power,
        Some(power) => (value / power).round() * power,
        None => format!("{value:.*e}", digits as usize - 1)
            .parse()
            .unwrap_or(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        let row = ["=1+1", "-2.5", "@x", "a,b", "-"]
            .map(String::from)
            .to_vec();
        assert_eq!(table(&[row]), b"'=1+1,-2.5,'@x,\"a,b\",-\n");
        assert_eq!(
            columns(
                &[NumberColumn::new(
                    "x",
                    &[0.1 + 0.2, f64::NAN, 1234.5678, -0.0025, 0.0, 70.0, 3e-20]
                )],
                6
            ),
            b"x\n0.3\n\n1234.57\n-0.0025\n0\n70\n3e-20\n"
        );
    }
}
