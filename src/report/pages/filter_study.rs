//! The report of the filter study.

use super::{axis, capitalized};
use crate::report::{Axis, Block, Document, Figure, Head, Ink, Line, Phrase, Scale, Shape, Table};
use crate::study::filter_study::{FilterStudy, FilteredPulse, SHAPES};
use crate::text::number::significant;
use crate::units::Kind;

const PLOTTED_MS: [f64; 3] = [25.0, 5.0, 1.0];

pub fn document(study: &FilterStudy) -> Document {
    let milliseconds = Scale::milliseconds();
    let pure = || Scale::fixed("", 1.0, 3);
    let of_shape = |shape: &'static str| {
        study
            .pulses
            .iter()
            .filter(move |pulse| pulse.shape == shape)
    };
    let mut heads = vec![
        Head::text("Shape"),
        Head::measured("Duration", &milliseconds),
        Head::number("Peak"),
    ];
    heads.extend(["Rise", "Fall"].into_iter().flat_map(|edge| {
        [
            Head::number("swing").under(edge),
            Head::measured("slope", &Scale::fixed("1/s", 1.0, 1)).under(edge),
        ]
    }));
    let mut table = Table::new(
        "The peak, the swings and the slopes of each filtered pulse",
        heads,
    );
    for FilteredPulse {
        shape,
        duration_s,
        peak_ratio,
        swing_ratio,
        rise_slope_per_s,
        fall_ratio,
        fall_slope_per_s,
        ..
    } in &study.pulses
    {
        let numbers = [
            (peak_ratio, 3),
            (swing_ratio, 3),
            (rise_slope_per_s, 1),
            (fall_ratio, 3),
            (fall_slope_per_s, 1),
        ]
        .map(|(value, places)| Phrase::number(*value, places));
        table.push(
            [shape.into(), milliseconds.number(*duration_s)]
                .into_iter()
                .chain(numbers),
        );
    }

    let peaks = |(index, shape): (usize, &'static str)| {
        Line::curve(
            shape,
            of_shape(shape)
                .map(|pulse| [pulse.duration_s, pulse.peak_ratio])
                .collect(),
            Ink::Series(index),
        )
        .shaped(Shape::JoinedDots)
    };
    let duration = Axis::new("Duration", milliseconds.clone());
    let response = vec![Line::curve("", study.response.clone(), Ink::Series(0))];
    let mut figures = vec![
        Figure::new(
            "peaks",
            "The filtered peak of a pulse of height 1",
            duration,
            Axis::new("Peak", pure()),
            SHAPES.into_iter().enumerate().map(peaks).collect(),
        ),
        Figure::new(
            "response",
            "Frequency response",
            axis("Frequency", Kind::Frequency).logarithmic(),
            Axis::new("Gain", Scale::fixed("dB", 1.0, 1)),
            response,
        ),
    ];
    for shape in SHAPES {
        let plotted = || {
            of_shape(shape).filter(|pulse| {
                PLOTTED_MS
                    .iter()
                    .any(|ms| (ms / 1e3 - pulse.duration_s).abs() < 1e-9)
            })
        };
        let outputs = plotted().enumerate().map(|(index, pulse)| {
            Line::curve(
                milliseconds.brief(pulse.duration_s),
                pulse.output.clone(),
                Ink::Series(index),
            )
        });
        let inputs = plotted().enumerate().map(|(index, pulse)| {
            Line::curve(
                if index == 0 { "Unfiltered" } else { "" },
                pulse.input.clone(),
                Ink::Raw,
            )
        });
        figures.push(Figure::new(
            shape,
            format!("{} pulses", capitalized(shape)),
            Axis::new("Time", milliseconds.clone()),
            Axis::new("Height", pure()),
            inputs.chain(outputs).collect(),
        ));
    }
    let opening = format!(
        "Pulses of height 1, sampled at {} Hz and filtered to CFC {}, which passes half the power at {} Hz. The peak is the highest filtered value. A swing runs between the peak and the undershoot before or after it, and its slope is the swing over the time between the two, as in Ammon (2018), Appendix I.",
        study.rate,
        study.class,
        significant(study.half_power_hz, 4)
    );
    Document {
        blocks: vec![
            Block::Paragraph(opening.into()),
            super::lead("The filter and the pulses are drawn in"),
            Block::Figures(figures),
            super::lead("The values are in"),
            Block::Table(table),
        ],
        ..Document::new(format!("What CFC {} does to short pulses", study.class))
    }
}
