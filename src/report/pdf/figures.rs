//! Sets figures and photographs in rows, under their captions.

use super::SMALLEST_TYPE;
use super::blocks::{GUTTER, Typesetter};
use super::strip::{ListKind, Strip, keep_together};
use crate::report::figure::drawing::Colour;
use crate::report::fonts::Weight;
use crate::report::{Figure, Panel, Plate, figure};

/// Points for each unit of a figure. Its smallest type is then the report's.
const SCALE: f32 = SMALLEST_TYPE / figure::SMALLEST_TYPE;
/// More figures than this, in runs of one kind, are small multiples, three to a row.
const MOST_LARGE: usize = 4;
/// Points: the height of a figure's axes in a row of two, and in a row of three.
const TALL: f32 = 148.0;
const SHORT: f32 = 116.0;
/// Points: the width of a figure that stands alone, and the greatest height of a photograph.
const LONE_WIDTH: f32 = 380.0;
const TALLEST_PHOTO: f32 = 285.0;

impl Typesetter {
    pub fn figures(&self, figures: &[Figure]) -> Vec<Strip> {
        let is_alike = |a: &Figure, b: &Figure| a.y.name == b.y.name;
        let is_in_kinds = figures.chunk_by(is_alike).all(|kind| kind.len() > 2);
        let are_multiples = is_in_kinds && figures.len() > MOST_LARGE;
        let is_trio = figures.len() == 3
            && figures
                .iter()
                .all(|figure| figure.x.name == figures[0].x.name);
        let (per_row, height) = match figures {
            _ if are_multiples || is_trio => (3, SHORT),
            [alone] if !alone.wide => (1, TALL),
            _ => (2, TALL),
        };
        let height = height * self.figure_share;
        let gutter = if per_row == 3 { 6.0 } else { GUTTER };
        let row = |row: &[Figure]| {
            let size = match (row[0].wide, row[0].marks.is_empty()) {
                (false, _) if per_row == 1 => [LONE_WIDTH.min(self.width), 1.15 * height],
                (false, _) => [(self.width + gutter) / per_row as f32 - gutter, height],
                (true, true) => [self.width, 1.2 * height],
                (true, false) => [self.width, 0.75 * height],
            };
            let column = self.narrowed(size[0]);
            let captions = row
                .iter()
                .map(|figure| column.caption(ListKind::Figures, &figure.label, &figure.caption));
            let drawn = |figure: &Figure| {
                Strip::drawing(
                    figure.draw(self.look.system, size.map(|length| length / SCALE)),
                    SCALE,
                )
            };
            Strip {
                give: size[1],
                ..self.captioned(
                    captions.collect(),
                    row.iter().map(drawn).collect(),
                    size[0] + gutter,
                )
            }
        };
        let runs = figures.chunk_by(|a, b| !a.wide && !b.wide);
        runs.flat_map(|run| run.chunks(per_row)).map(row).collect()
    }

    pub fn plate(&self, plate: &Plate) -> Vec<Strip> {
        let columns = plate.columns();
        let column = self.narrowed((self.width + GUTTER) / columns as f32 - GUTTER);
        let rows = plate.panels.len().div_ceil(columns);
        let tallest = (0.75 * self.height / rows as f32).min(TALLEST_PHOTO);
        let panel = |panel: &Panel| match panel {
            Panel::Plot(figure) => Strip::drawing(
                figure.draw(self.look.system, [column.width / SCALE, SHORT / SCALE]),
                SCALE,
            ),
            Panel::Photograph(picture) => Strip::stack([
                Strip::picture(picture, [column.width, tallest]),
                column.text(
                    &picture.caption,
                    SMALLEST_TYPE + 1.0,
                    Weight::Regular,
                    Colour::INK,
                ),
            ]),
        };
        let mut strips = vec![
            self.caption(ListKind::Figures, &plate.label, &plate.caption),
            Strip::space(2.0),
        ];
        for row in plate.panels.chunks(columns) {
            strips.extend([
                Strip::beside(row.iter().map(panel), column.width + GUTTER),
                Strip::space(0.6 * self.size()),
            ]);
        }
        keep_together(&mut strips);
        strips
    }

    fn captioned(&self, mut captions: Vec<Strip>, contents: Vec<Strip>, pitch: f32) -> Strip {
        let anchors = captions
            .iter_mut()
            .flat_map(|caption| std::mem::take(&mut caption.anchors))
            .collect();
        let parts = [
            Strip::beside(captions, pitch),
            Strip::space(1.0),
            Strip::beside(contents, pitch),
            Strip::space(0.6 * self.size()),
        ];
        Strip {
            anchors,
            ..Strip::stack(parts)
        }
    }
}
