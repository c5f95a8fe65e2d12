//! Positions from video, as TEMA, Phantom Camera Control, Kinovea and Tracker export them.
//! Exports that are plain tables are read as such.

use super::channel::Lines;
use super::columns::{self, Column};
use super::{Recording, limits};
use crate::error::{Error, Result};
use crate::text::cells::Delimiter;
use crate::text::number::{Decimal, is_missing};
use crate::text::{is_blank, lines, quoted, split_bracket};
use crate::units::{Kind, Unit};

/// The header is looked for among this many lines, since a title may stand above it.
const HEADER_REACH: usize = 20;

/// A line that is not empty, with its number.
type NumberedCells = (usize, Vec<String>);

/// The columns of an export, as yet without values, and the number of its header's last line.
struct ExportHeader {
    format: &'static str,
    columns: Vec<Column>,
    last_line: usize,
}

pub fn is_export(head: &str) -> bool {
    is_kinovea(head) || header_of(head).is_some()
}

pub fn read(text: &str) -> Result<Recording> {
    let Some((delimiter, header)) = header_of(text) else {
        return kinovea(text);
    };
    let below = rows(text, delimiter).skip_while(|(line, _)| *line <= header.last_line);
    table(header.format, header.columns, below)
}

fn rows(text: &str, delimiter: Delimiter) -> impl Iterator<Item = NumberedCells> {
    let cells = move |line| delimiter.split(line);
    lines(text)
        .map(move |(number, line)| (number, cells(line)))
        .filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
}

fn header_of(text: &str) -> Option<(Delimiter, ExportHeader)> {
    Delimiter::ALL.into_iter().find_map(|delimiter| {
        let opening: Vec<NumberedCells> = rows(text, delimiter).take(HEADER_REACH).collect();
        let header = opening.array_windows().find_map(|three| {
            tema(three)
                .or_else(|| phantom(three))
                .or_else(|| tracker(three))
        })?;
        Some((delimiter, header))
    })
}

fn column(index: usize, header: impl Into<String>, unit: Option<&str>) -> Column {
    Column {
        header: header.into(),
        unit: unit.map(String::from),
        number: index + 1,
        ..Column::default()
    }
}

/// Three rows: the points, their components with units, and the unit of time.
fn tema([(_, points), (_, parts), (last_line, ids)]: &[NumberedCells; 3]) -> Option<ExportHeader> {
    let ("", Some(time_unit)) = split_bracket(&ids[0]) else {
        return None;
    };
    Unit::recognize(time_unit)?.size_as(Kind::Time)?;
    if !columns::is_time_name(&points[0]) || !parts[0].is_empty() {
        return None;
    }
    let mut columns = vec![column(0, "Time", Some(time_unit))];
    for (index, (point, part)) in points.iter().zip(parts).enumerate().skip(1) {
        let (component, unit) = split_bracket(part);
        columns.push(column(index, format!("{point} {component}"), unit));
    }
    Some(ExportHeader {
        format: "TEMA track",
        columns,
        last_line: *last_line,
    })
}

/// `POSITION`, the number of points, the clip and the unit; then the names.
fn phantom([(_, setup), (last_line, names), _]: &[NumberedCells; 3]) -> Option<ExportHeader> {
    if !setup[0].eq_ignore_ascii_case("position") || !names[0].starts_with("ImageNr") {
        return None;
    }
    // A comma in the clip's path moves the unit along.
    let is_length = |cell: &&String| {
        Unit::recognize(cell).is_some_and(|unit| unit.size_as(Kind::Length).is_some())
    };
    let unit = setup.iter().skip(3).find(is_length);
    let mut columns = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let point = name.strip_prefix(['X', 'Y']);
        if name.starts_with("TimeFromTrig") {
            columns.push(column(index, "Time", Some("s")));
        } else if point.is_some_and(|number| number.parse::<u32>().is_ok()) {
            columns.push(column(index, name, unit.map(String::as_str)));
        }
    }
    Some(ExportHeader {
        format: "Phantom track",
        columns,
        last_line: *last_line,
    })
}

/// `#multi:`, each track's name over the first of its columns, and then `t`, `x` and `y`.
fn tracker(
    [(_, mark), (_, tracks), (last_line, names)]: &[NumberedCells; 3],
) -> Option<ExportHeader> {
    if mark[0] != "#multi:" || names.len() < 2 {
        return None;
    }
    let mut columns = Vec::new();
    let mut track = "";
    for (index, name) in names.iter().enumerate() {
        if let Some(opened) = tracks.get(index).filter(|cell| !cell.is_empty()) {
            track = opened;
        }
        columns.push(match name.as_str() {
            "t" => column(index, "t", Some("s")),
            _ => column(index, format!("{track} {name}"), None),
        });
    }
    Some(ExportHeader {
        format: "Tracker track",
        columns,
        last_line: *last_line,
    })
}

fn is_kinovea(text: &str) -> bool {
    let mut opening = lines(text).take(HEADER_REACH);
    opening.any(|(_, line)| line.split_whitespace().eq(["#T", "X", "Y"]))
}

/// A track ends where time starts again.
fn kinovea(text: &str) -> Result<Recording> {
    const FORMAT: &str = "Kinovea track";
    let below = rows(text, Delimiter::Blanks).skip_while(|(_, cells)| cells[0] != "#T");
    let points: Vec<NumberedCells> = below
        .filter(|(_, cells)| !cells[0].starts_with('#'))
        .collect();
    let tracks: Vec<&[NumberedCells]> = points
        .chunk_by(|(_, earlier), (_, later)| number(&later[0]) >= number(&earlier[0]))
        .collect();
    limits::channels(2 * tracks.len())?;
    let mut recording = Recording::new(FORMAT, Vec::new());
    for (place, track) in tracks.iter().enumerate() {
        let is_timecode = track[0].1[0].contains(':');
        let columns = vec![
            column(0, "T", is_timecode.then_some("s")),
            column(1, "X", None),
            column(2, "Y", None),
        ];
        let name = Some(format!("track {}", place + 1)).filter(|_| tracks.len() > 1);
        recording.absorb(
            table(FORMAT, columns, track.iter().cloned())?,
            name.as_ref(),
        );
    }
    Ok(recording)
}

fn table(
    format: &'static str,
    mut columns: Vec<Column>,
    rows: impl Iterator<Item = NumberedCells>,
) -> Result<Recording> {
    limits::channels(columns.len())?;
    let mut lines = Lines::default();
    for (index, (line, cells)) in rows.enumerate() {
        limits::samples(((index + 1) * columns.len()) as u64)?;
        lines.record(index, line);
        for column in &mut columns {
            let cell = cells.get(column.number - 1).map_or("", String::as_str);
            let value = number(cell).ok_or_else(|| {
                let cause = format!("{} is not a number", quoted(cell));
                Error::new(cause, "Correct the cell, or export the track again").at_line(line)
            })?;
            column.values.push(value);
        }
    }
    columns::to_recording(format, columns, lines, None)
}

/// NaN for a frame that was not tracked, which TEMA marks with X. These programs group no
/// thousands, so a comma is a decimal mark.
fn number(cell: &str) -> Option<f64> {
    if cell == "X" || is_missing(cell) {
        Some(f64::NAN)
    } else if cell.contains(':') {
        timecode(cell)
    } else {
        Decimal::Point.parse(&cell.trim_matches(is_blank).replace(',', "."))
    }
}

/// `h:mm:ss:hundredths` or `mm:ss.fraction`, in seconds.
fn timecode(cell: &str) -> Option<f64> {
    let (sign, unsigned) = match cell.strip_prefix('-') {
        Some(unsigned) => (-1.0, unsigned),
        None => (1.0, cell),
    };
    let (whole, fraction) = unsigned.rsplit_once([':', '.', ','])?;
    let mut seconds = 0.0;
    for part in whole.split(':') {
        seconds = 60.0 * seconds + f64::from(part.parse::<u32>().ok()?);
    }
    Some(sign * (seconds + format!("0.{fraction}").parse::<f64>().ok()?))
}
