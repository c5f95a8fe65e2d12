//! The workbook's own charts, under the numbers of the figures that they stand for.

use rust_xlsxwriter::{
    Chart, ChartAxisLabelPosition, ChartFont, ChartLine, ChartSeries, ChartType,
};

use crate::report::numbering::titled;
use crate::report::{Block, Data, DataChart, Document};
use crate::units::System;

/// Excel's limit on the curves of a chart, and the most that a legend can tell apart.
const MOST_CURVES: usize = 255;
const MOST_NAMED: usize = 16;
/// In pixels.
const WIDTH: u32 = 640;
pub const HEIGHT: u32 = 220;

pub fn data_of(test: &Document) -> Option<&Data> {
    test.blocks.iter().find_map(|block| match block {
        Block::Data(data) => Some(data),
        _ => None,
    })
}

pub fn column_title(data: &Data, column: usize, system: System) -> String {
    let (name, scale, _) = &data.columns[column];
    format!("{name} [{}]", scale.shown(system).label)
}

fn empty(document: &Document, figure: &str, data: &Data, axes: DataChart, system: System) -> Chart {
    let figure = document
        .figures()
        .find(|candidate| candidate.name == figure);
    let title = figure.map(|figure| titled(&figure.label, &figure.caption).in_system(system));
    let label = if document.simulated {
        " (simulated)"
    } else {
        ""
    };
    let mut chart = Chart::new(ChartType::ScatterStraight);
    chart.set_width(WIDTH).set_height(HEIGHT);
    chart
        .title()
        .set_name(&(title.unwrap_or_default() + label))
        .set_font(ChartFont::new().set_size(11));
    chart
        .x_axis()
        .set_name(&column_title(data, axes.x, system))
        .set_min(0)
        .set_num_format("General")
        .set_label_position(ChartAxisLabelPosition::Low);
    chart
        .y_axis()
        .set_name(&column_title(data, axes.y, system))
        .set_major_gridlines_line(ChartLine::new().set_color("#D9DDE2"))
        .set_num_format("General");
    chart
}

fn add_curve<'a>(
    chart: &'a mut Chart,
    sheet: &str,
    data: &Data,
    axes: DataChart,
) -> &'a mut ChartSeries {
    let range = |column: usize| {
        (
            sheet,
            1,
            column as u16,
            data.columns[column].2.len() as u32,
            column as u16,
        )
    };
    chart
        .add_series()
        .set_categories(range(axes.x))
        .set_values(range(axes.y))
        .set_format(ChartLine::new().set_width(1.5))
}

pub fn of_test(
    test: &Document,
    data: &Data,
    axes: DataChart,
    sheet: &str,
    system: System,
) -> Chart {
    let mut chart = empty(test, axes.figure, data, axes, system);
    add_curve(&mut chart, sheet, data, axes);
    chart.legend().set_hidden();
    chart
}

/// Every test's first chart in one.
pub fn overlay(
    report: &Document,
    tests: &[Document],
    names: &[String],
    system: System,
) -> Option<Chart> {
    let measured = tests
        .iter()
        .zip(names)
        .filter_map(|(test, name)| Some((data_of(test)?, name)));
    let measured: Vec<(&Data, &String)> = measured.take(MOST_CURVES).collect();
    let (first, _) = *measured.first()?;
    let axes = *first.charts.first()?;
    let mut chart = empty(report, &format!("all-{}", axes.figure), first, axes, system);
    if measured.len() > MOST_NAMED {
        chart.legend().set_hidden();
    }
    for (data, name) in measured {
        add_curve(&mut chart, name, data, axes).set_name((
            name.as_str(),
            0,
            data.columns.len() as u16 + 1,
        ));
    }
    Some(chart)
}
