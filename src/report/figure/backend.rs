//! A plotters backend that records a [`Drawing`]. Plotters rounds to whole pixels, so it is given fine ones.

use std::cell::RefCell;
use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};

use super::drawing::{Colour, Drawing, Item, Label, Point, Stroke};
use crate::report::fonts;
use crate::report::fonts::Weight;

/// Plotters' pixels in one unit of a drawing.
pub const FINE: f32 = 20.0;

type Painted<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

#[derive(Default)]
pub struct Canvas {
    pub drawing: Drawing,
    /// Plotters knows no dash patterns, so they are set here before a line is drawn.
    pub dashes: &'static [f32],
}

pub struct DrawingRecorder<'a>(pub &'a RefCell<Canvas>);

pub fn fine(length: f32) -> u32 {
    (length * FINE).round() as u32
}

pub fn coarse((x, y): BackendCoord) -> Point {
    [x as f32 / FINE, y as f32 / FINE]
}

fn colour(colour: BackendColor) -> Colour {
    Colour(colour.rgb.into())
}

impl DrawingRecorder<'_> {
    fn push(&self, item: Item) -> Painted {
        self.0.borrow_mut().drawing.items.push(item);
        Ok(())
    }
}

impl DrawingBackend for DrawingRecorder<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.0.borrow().drawing.size.map(fine).into()
    }

    fn ensure_prepared(&mut self) -> Painted {
        Ok(())
    }

    fn present(&mut self) -> Painted {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, ink: BackendColor) -> Painted {
        self.push(Item::rectangle(coarse(point), [1.0 / FINE; 2], colour(ink)))
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Painted {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Painted {
        let stroke = Stroke {
            colour: colour(style.color()),
            width: style.stroke_width() as f32 / FINE,
            dashes: self.0.borrow().dashes,
        };
        self.push(Item::Line(
            without_idle_points(path.into_iter().map(coarse)),
            stroke,
        ))
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Painted {
        self.push(Item::Area(
            without_idle_points(corners.into_iter().map(coarse)),
            colour(style.color()),
            style.color().alpha as f32,
        ))
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        at: BackendCoord,
    ) -> Painted {
        let [x, y] = coarse(at);
        let size = style.size() as f32 / FINE;
        let anchor = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let drop = match style.anchor().v_pos {
            VPos::Top => 0.8,
            VPos::Center => 0.35,
            VPos::Bottom => -0.2,
        };
        self.push(
            Label::new([x, y + drop * size], text, size, Weight::Regular, anchor)
                .coloured(colour(style.color())),
        )
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Painted<(u32, u32)> {
        Ok((
            fonts::width(text, style.size() as f32, Weight::Regular) as u32,
            style.size() as u32,
        ))
    }
}

/// Drops points that lie on the line between their neighbours, to within what any eye can see.
fn without_idle_points(points: impl Iterator<Item = Point>) -> Vec<Point> {
    const UNSEEN: f32 = 0.06;
    let points: Vec<Point> = points.collect();
    let mut kept: Vec<Point> = points.first().copied().into_iter().collect();
    let mut anchor = 0;
    for next in 2..points.len() {
        let [x0, y0] = points[anchor];
        let [x1, y1] = points[next];
        let squared = (x1 - x0).powi(2) + (y1 - y0).powi(2);
        let strays = |[x, y]: &Point| {
            let along =
                (((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / squared.max(1e-9)).clamp(0.0, 1.0);
            (x - x0 - along * (x1 - x0)).powi(2) + (y - y0 - along * (y1 - y0)).powi(2)
                > UNSEEN * UNSEEN
        };
        if next - anchor > 16 || points[anchor + 1..next].iter().any(strays) {
            anchor = next - 1;
            kept.push(points[anchor]);
        }
    }
    if points.len() > 1 {
        kept.extend(points.last());
    }
    kept.shrink_to_fit();
    kept
}
