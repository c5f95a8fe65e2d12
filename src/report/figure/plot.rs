//! Lays a figure out with plotters.

use std::cell::RefCell;
use std::convert::Infallible;

use plotters::prelude::*;

use super::backend::{Canvas, DrawingRecorder, FINE, coarse, fine};
use super::drawing::{Colour, Drawing, Item, Label, Stroke};
use super::ticks::Ticks;
use super::{Axis, Figure, Ink, Line, Pen, Shape, legend};
use crate::report::fonts;
use crate::report::fonts::Weight;
use crate::text::number::significant;
use crate::units::System;

pub const TYPE_SIZE: f32 = 11.0;
/// That of the marks' labels.
pub const SMALLEST_TYPE: f32 = 10.0;
pub const BAND_OPACITY: f32 = 0.18;
const BELOW_AXIS: f32 = 38.0;
const RIGHT_MARGIN: f32 = 19.0;
const RIGHT_AXIS: f32 = 54.0;
const STAMP: &str = "SIMULATED";
const TICK: f32 = 4.0;
const MARKERS_PER_CURVE: usize = 5;

type Chart<'a, 'b> = ChartContext<'a, DrawingRecorder<'b>, Cartesian2d<Ticks, Ticks>>;
type Drawn = Result<(), DrawingAreaErrorKind<Infallible>>;

impl Axis {
    fn reached(&self, system: System) -> impl Iterator<Item = f64> {
        self.reaches
            .iter()
            .chain(self.limits.iter().flatten())
            .map(move |value| self.scale.shown(system).value(*value))
    }

    pub fn title(&self, system: System) -> String {
        match &*self.scale.shown(system).label {
            "" => self.name.in_system(system),
            unit => format!("{} ({unit})", self.name.in_system(system)),
        }
    }
}

impl Figure {
    /// The legend is added below `size`.
    pub fn draw(&self, system: System, size: [f32; 2]) -> Drawing {
        let canvas = RefCell::new(Canvas {
            drawing: Drawing {
                size,
                items: Vec::new(),
            },
            dashes: &[],
        });
        // The recorder cannot fail.
        let _ = self.plot(&canvas, system, size);
        canvas.into_inner().drawing
    }

    fn points(&self, line: &Line, system: System) -> Vec<(f64, f64)> {
        let x_unit = self.x.scale.shown(system);
        let y_unit = self.y.scale.shown(system);
        let fits =
            |axis: &Axis, value: f64| value.is_finite() && (value > 0.0 || !axis.logarithmic);
        line.points
            .iter()
            .map(|[x, y]| (x_unit.value(*x), y_unit.value(*y)))
            .filter(|(x, y)| fits(&self.x, *x) && fits(&self.y, *y))
            .collect()
    }

    /// The horizontal axis needs no margin unless a marker stands at its end.
    fn ends_with_its_curves(&self) -> bool {
        const MARKER_ROOM: f64 = 0.02;
        let [low, high] = self.extent(0);
        let room = MARKER_ROOM * (high - low);
        let is_inside = |point: &[f64; 2]| (low + room..high - room).contains(&point[0]);
        self.lines.iter().all(|line| {
            matches!(line.shape, Shape::Curve | Shape::Band) || line.points.iter().all(is_inside)
        })
    }

    fn plot(&self, canvas: &RefCell<Canvas>, system: System, [width, height]: [f32; 2]) -> Drawn {
        let lines: Vec<Vec<(f64, f64)>> = self
            .lines
            .iter()
            .map(|line| self.points(line, system))
            .collect();
        let top = if self.marks.is_empty() && !self.simulated {
            9.0
        } else {
            19.0
        };
        let x_ticks = Ticks::fit(
            &self.x,
            lines
                .iter()
                .flatten()
                .map(|point| point.0)
                .chain(self.x.reached(system)),
            (width - 70.0) / 44.0,
            self.ends_with_its_curves(),
        );
        let y_ticks = Ticks::fit(
            &self.y,
            lines
                .iter()
                .flatten()
                .map(|point| point.1)
                .chain(self.y.reached(system)),
            (height - top - BELOW_AXIS) / 26.0,
            false,
        );
        let left = 28.0
            + y_ticks
                .values()
                .iter()
                .map(|value| fonts::width(&y_ticks.label(*value), TYPE_SIZE, Weight::Regular))
                .fold(0.0, f32::max);

        let right_margin = if self.right.is_some() {
            RIGHT_AXIS
        } else {
            RIGHT_MARGIN
        };
        let area = DrawingRecorder(canvas).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin_top(fine(top))
            .margin_right(fine(right_margin))
            .x_label_area_size(fine(BELOW_AXIS))
            .y_label_area_size(fine(left))
            .build_cartesian_2d(x_ticks.clone(), y_ticks.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(style(Stroke::solid(Colour::RULE, 0.6)))
            .axis_style(style(Stroke::solid(Colour::MUTED, 0.8)))
            .set_all_tick_mark_size(fine(TICK))
            .label_style(
                ("sans-serif", f64::from(TYPE_SIZE * FINE))
                    .into_font()
                    .color(&rgb(Colour::INK)),
            )
            .x_label_formatter(&|value| x_ticks.label(*value))
            .y_label_formatter(&|value| y_ticks.label(*value))
            .draw()?;
        for (line, points) in self.lines.iter().zip(&lines) {
            self.plot_line(&mut chart, canvas, line, points)?;
        }

        let right = width - right_margin;
        let bottom = height - BELOW_AXIS;
        let mut items = self.plot_marks(&chart, system, right, [top, bottom]);
        if let Some((axis, lines)) = &self.right {
            let shown = axis.scale.shown(system);
            let most = lines
                .iter()
                .flat_map(|line| &line.points)
                .map(|[_, y]| shown.value(*y))
                .fold(0.0, f64::max);
            let scale = y_ticks.scale_for(most);
            for line in lines {
                let placed = |[x, y]: &[f64; 2]| {
                    (
                        self.x.scale.shown(system).value(*x),
                        scale * shown.value(*y),
                    )
                };
                self.plot_line(
                    &mut chart,
                    canvas,
                    line,
                    &Vec::from_iter(line.points.iter().map(placed)),
                )?;
            }
            for tick in y_ticks.values().into_iter().filter(|tick| *tick >= 0.0) {
                let y = coarse(chart.backend_coord(&(0.0, tick)))[1] + 0.35 * TYPE_SIZE;
                items.push(
                    Label::new(
                        [right + TICK, y],
                        significant(tick / scale, 4),
                        TYPE_SIZE,
                        Weight::Regular,
                        0.0,
                    )
                    .coloured(Colour::INK),
                );
            }
            items.push(Item::Line(
                vec![[right, top], [right, bottom]],
                Stroke::solid(Colour::MUTED, 0.8),
            ));
            items.push(upright_title(axis, system, width - 4.0, [top, bottom]));
        }
        let x_title = fonts::shorten(&self.x.title(system), TYPE_SIZE, right - left);
        items.push(
            Label::new(
                [(left + right) / 2.0, height - 5.0],
                x_title,
                TYPE_SIZE,
                Weight::Regular,
                0.5,
            )
            .coloured(Colour::INK),
        );
        items.push(upright_title(&self.y, system, 12.0, [top, bottom]));
        let (legend, legend_height) = legend::draw(
            self,
            system,
            [left.min(0.06 * width), width - 4.0],
            height + 2.0,
        );
        let drawing = &mut canvas.borrow_mut().drawing;
        drawing.items.extend(items.into_iter().chain(legend));
        drawing.size[1] += legend_height;
        Ok(())
    }

    fn plot_line(
        &self,
        chart: &mut Chart<'_, '_>,
        canvas: &RefCell<Canvas>,
        line: &Line,
        points: &[(f64, f64)],
    ) -> Drawn {
        let pen = Pen::of(line, self);
        canvas.borrow_mut().dashes = pen.stroke.dashes;
        if line.shape == Shape::Band {
            chart.draw_series([Polygon::new(
                points.to_vec(),
                rgb(pen.stroke.colour).mix(BAND_OPACITY.into()),
            )])?;
        } else if line.shape != Shape::Dots {
            chart.draw_series(LineSeries::new(points.iter().copied(), style(pen.stroke)))?;
        }
        // Along a curve, markers are staggered so that those of neighbours do not pile up.
        let every = if line.shape == Shape::Curve {
            points.len().div_ceil(MARKERS_PER_CURVE).max(1)
        } else {
            1
        };
        let first = if let Ink::Series(index) = line.ink {
            every * ((3 * index + 2) % 7) / 7
        } else {
            0
        };
        let markers = points
            .iter()
            .skip(first)
            .step_by(every)
            .filter_map(|point| pen.marker_at(coarse(chart.backend_coord(point))));
        canvas
            .borrow_mut()
            .drawing
            .items
            .extend(markers.collect::<Vec<_>>());
        Ok(())
    }

    fn plot_marks(
        &self,
        chart: &Chart<'_, '_>,
        system: System,
        right: f32,
        [top, bottom]: [f32; 2],
    ) -> Vec<Item> {
        let mut items = Vec::new();
        // The stretches above the axes that labels have taken.
        let mut taken: Vec<[f32; 2]> = Vec::new();
        for (index, mark) in self.marks.iter().enumerate() {
            let x =
                coarse(chart.backend_coord(&(self.x.scale.shown(system).value(mark.x), 1.0)))[0];
            items.push(Item::Line(
                vec![[x, top - 3.0], [x, bottom]],
                Stroke {
                    colour: Colour::ALERT,
                    width: 0.9,
                    dashes: &[3.0, 2.5],
                },
            ));
            let width = fonts::width(&mark.label, SMALLEST_TYPE, Weight::Regular);
            let start = if index == 0 {
                (x - width).max(2.0)
            } else {
                x.max(taken[index - 1][1] + 5.0)
                    .min(right + RIGHT_MARGIN - width - 1.0)
            };
            items.push(
                Label::new(
                    [start, top - 6.0],
                    &mark.label,
                    SMALLEST_TYPE,
                    Weight::Regular,
                    0.0,
                )
                .coloured(Colour::ALERT),
            );
            taken.push([start, start + width]);
        }
        if self.simulated {
            // At the right, or else before the last label that leaves it room.
            let width = fonts::width(STAMP, SMALLEST_TYPE, Weight::Bold);
            let is_free = |end: &f32| {
                taken
                    .iter()
                    .all(|[from, to]| *end < from - 3.0 || end - width > to + 3.0)
            };
            let mut ends =
                std::iter::once(right).chain(taken.iter().rev().map(|[from, _]| from - 6.0));
            let x = ends.find(is_free).unwrap_or(right);
            items.push(
                Label::new([x, top - 6.0], STAMP, SMALLEST_TYPE, Weight::Bold, 1.0)
                    .coloured(Colour::MUTED),
            );
        }
        items
    }
}

fn upright_title(axis: &Axis, system: System, x: f32, [top, bottom]: [f32; 2]) -> Item {
    let title = fonts::shorten(&axis.title(system), TYPE_SIZE, bottom + BELOW_AXIS - 4.0);
    let half = fonts::width(&title, TYPE_SIZE, Weight::Regular) / 2.0;
    let at = [x, ((top + bottom) / 2.0).max(half + 2.0) + half];
    Item::Label(Label {
        upright: true,
        anchor: 0.5,
        ..Label::new(at, title, TYPE_SIZE, Weight::Regular, 0.0)
    })
}

fn rgb(colour: Colour) -> RGBColor {
    RGBColor(colour.0[0], colour.0[1], colour.0[2])
}

fn style(stroke: Stroke) -> ShapeStyle {
    rgb(stroke.colour).stroke_width(fine(stroke.width))
}
