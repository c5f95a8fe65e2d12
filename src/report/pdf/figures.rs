//! Sets figures and photographs in rows, under their captions.

use super::SMALLEST_TYPE;
use super::blocks::{Density, GUTTER, Typesetter};
use super::strip::{ListKind, Strip};
use crate::report::{Figure, Picture, figure};

/// Points for each unit of a figure. Its smallest type is then the report's.
const SCALE: f32 = SMALLEST_TYPE / figure::SMALLEST_TYPE;
/// More figures than this, in runs of one kind, are small multiples, three to a row.
const MOST_LARGE: usize = 4;
/// Points: the height of a figure's axes in a row of two, and in a row of three.
const TALL: f32 = 148.0;
const SHORT: f32 = 116.0;
/// Points. Two large photographs fill a page, and so do six small ones.
const LARGE_PHOTO: f32 = 285.0;
const SMALL_PHOTO: f32 = 180.0;

impl Typesetter {
    pub fn figures(&self, figures: &[Figure]) -> Vec<Strip> {
        let is_alike = |a: &Figure, b: &Figure| a.y.name == b.y.name;
        let is_in_kinds = figures.chunk_by(is_alike).all(|kind| kind.len() > 2);
        let are_multiples = is_in_kinds && figures.len() > MOST_LARGE;
        let is_trio = figures.len() == 3
            && figures
                .iter()
                .all(|figure| figure.x.name == figures[0].x.name);
        let (per_row, height) = match self.density {
            Density::Compact(height) => (3, height),
            Density::Usual if are_multiples || is_trio => (3, SHORT),
            Density::Usual => (2, TALL),
        };
        let height = height * self.figure_share;
        let gutter = if per_row == 3 { 6.0 } else { GUTTER };
        let row = |row: &[Figure]| {
            let size = match (row[0].wide, row[0].marks.is_empty()) {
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

    pub fn pictures(&self, pictures: &[Picture]) -> Vec<Strip> {
        let (per_row, height) = if pictures.len() <= 2 {
            (1, LARGE_PHOTO)
        } else {
            (2, SMALL_PHOTO)
        };
        let column = self.narrowed((self.width + GUTTER) / per_row as f32 - GUTTER);
        let row = |row: &[Picture]| {
            let captions = row.iter().map(|picture| {
                column.caption(
                    ListKind::Figures,
                    &picture.label,
                    &(&picture.caption).into(),
                )
            });
            let images = row
                .iter()
                .map(|photograph| Strip::picture(photograph, [column.width, height]));
            self.captioned(captions.collect(), images.collect(), column.width + GUTTER)
        };
        pictures.chunks(per_row).map(row).collect()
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
