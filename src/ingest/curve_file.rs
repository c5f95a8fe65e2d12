//! Curve files of LS-PrePost and Oasys T/HIS: labels, then pairs of numbers, for one curve after another.

use super::channel::{Lines, TimeUnit};
use super::columns::{self, Column, name_and_unit};
use super::{Recording, limits};
use crate::error::{Error, Result};
use crate::text::number::Decimal;
use crate::text::{lines, quoted};
use crate::warning::{Code, Warning};

fn is_prepost(text: &str) -> bool {
    text.trim_start().starts_with("Curveplot")
}

fn pair(line: &str) -> Option<[f64; 2]> {
    let numbers: Vec<f64> = line
        .split([' ', '\t', ','])
        .filter(|cell| !cell.is_empty())
        .map(|cell| Decimal::Point.parse(cell))
        .collect::<Option<_>>()?;
    numbers.try_into().ok()
}

pub fn is_curve_file(text: &str) -> bool {
    let opening: Vec<&str> = lines(text)
        .map(|(_, line)| line)
        .filter(|line| !line.starts_with('$'))
        .take(5)
        .collect();
    let has_four_labels =
        opening.len() == 5 && opening.iter().position(|line| pair(line).is_some()) == Some(4);
    let is_one_curve = || {
        columns::is_time_name(opening[1])
            // The fourth label is free text, unless it is a table's header.
&& !opening[3].split([',', ';', '\t']).any(columns::is_time_name)
&& opening[1..3]
                .iter()
                .all(|label| !label.contains([',', ';', '\t', '#', ':', '=']) && !label.trim().is_empty())
    };
    is_prepost(text) || (has_four_labels && (text.contains("CONTINUE") || is_one_curve()))
}

#[derive(Default)]
struct Curve<'a> {
    labels: Vec<&'a str>,
    times: Vec<f64>,
    values: Vec<f64>,
    lines: Lines,
}

pub fn read(text: &str) -> Result<Recording> {
    let prepost = is_prepost(text);
    let mut recording = Recording {
        simulated: true,
        ..Recording::new(
            if prepost {
                "LS-PrePost curves"
            } else {
                "T/HIS curves"
            },
            Vec::new(),
        )
    };
    let mut curves = Vec::new();
    let mut open = Curve::default();
    let mut rows = lines(text)
        .map(|(number, line)| (number, line.trim()))
        .filter(|(_, line)| !line.starts_with(['*', '$']) && *line != "Curveplot")
        .peekable();
    while let Some((number, line)) = rows.next() {
        let is_cut = rows.peek().is_none() && prepost && line != "endcurve" && !line.is_empty();
        match pair(line) {
            _ if is_cut => recording.warnings.push(Warning::new(
                Code::CutLine,
                format!("The file ends at line {number} with no 'endcurve', so that line was dropped. Copy it again."),
            )),
            Some([time, value]) => {
                open.lines.record(open.times.len(), number);
                open.times.push(time);
                open.values.push(value);
            }
            None if line == "endcurve" || line == "CONTINUE" => curves.push(std::mem::take(&mut open)),
            None if open.times.is_empty() => open.labels.push(line),
            None if line.is_empty() => {}
            None => {
                return Err(Error::new(format!("{} is not a pair of numbers", quoted(line)), "Save the curve again")
                    .at_line(number));
            }
        }
    }
    curves.push(open);
    curves.retain(|curve| !curve.times.is_empty());
    limits::channels(curves.len())?;
    // LS-PrePost labels the axes once, for all its curves.
    let mut axes = ["", ""];
    for curve in curves {
        if let [_, x, y, _, ..] = curve.labels[..] {
            axes = [x, y];
        }
        if ["displacement", "deflection", "strain", "frequency"]
            .iter()
            .any(|word| axes[0].to_lowercase().contains(word))
        {
            return Err(Error::new(
                format!("its curves are against {}, not time", quoted(axes[0])),
                "Save the acceleration against time",
            ));
        }
        let name = curve
            .labels
            .iter()
            .rev()
            .map(|label| label.split("#pts").next().unwrap_or("").trim())
            .find(|name| !name.is_empty())
            .unwrap_or("curve");
        let time = Column {
            header: "time".into(),
            unit: name_and_unit(axes[0]).1,
            values: curve.times,
            number: 1,
            ..Column::default()
        };
        let signal = Column {
            header: "value".into(),
            values: curve.values,
            number: 2,
            ..Column::default()
        };
        let mut part =
            columns::to_recording(recording.format, vec![time, signal], curve.lines, None)?;
        for channel in &mut part.channels {
            let (own_name, own_unit) = name_and_unit(name);
            let (axis_name, axis_unit) = name_and_unit(axes[1]);
            channel.name = own_name.clone();
            if channel.time_unit == TimeUnit::Assumed {
                channel.time_unit = TimeUnit::OfModel;
            }
            channel.unit = own_unit
                .clone()
                .filter(|unit| crate::units::Unit::recognize(unit).is_some())
                .or(axis_unit)
                .or(own_unit);
            channel.aliases = vec![format!("{own_name} {axis_name}")];
        }
        recording.absorb(part, None);
    }
    Ok(recording)
}
