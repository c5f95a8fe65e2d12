//! A strip is a piece of a page that is never broken: a line, a table's row, a row of figures.

use std::sync::Arc;

use krilla::image::Image;

use crate::report::Picture;
use crate::report::figure::Drawing;
use crate::report::figure::drawing::{Item, Point, Stroke};

/// Points: a heading, a caption, a header and a few lines.
pub const OPENING: f32 = 120.0;

#[derive(Clone, Default)]
pub struct Strip {
    pub height: f32,
    /// The part of its height that is a figure's, and can shrink.
    pub give: f32,
    pub items: Vec<Item>,
    /// Each at a place, and scaled.
    pub parts: Vec<(Point, f32, Strip)>,
    pub image: Option<(Image, [f32; 2])>,
    /// The page to which a click on it leads.
    pub link: Option<usize>,
    /// It must not end a page.
    pub keep_with_next: bool,
    /// What a page that starts with this strip needs above it: a table's header.
    pub header: Option<Arc<Strip>>,
    /// What the contents and the lists find here.
    pub anchors: Vec<Anchor>,
}

#[derive(Clone)]
pub struct Anchor {
    pub list: ListKind,
    /// Such as "Figure 3"; empty for a section.
    pub label: String,
    pub title: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ListKind {
    Sections,
    /// Under the last section.
    Sheets,
    Figures,
    Tables,
}

/// An anchor, and its page.
#[derive(Clone)]
pub struct Place {
    pub anchor: Anchor,
    pub page: usize,
}

pub fn height_of(strips: &[Strip]) -> f32 {
    strips.iter().map(|strip| strip.height).sum()
}

/// They stay on one page, if one can hold them.
pub fn keep_together(strips: &mut [Strip]) {
    let last = strips
        .iter()
        .rposition(|strip| !strip.is_blank())
        .unwrap_or(0);
    for strip in &mut strips[..last] {
        strip.keep_with_next = true;
    }
}

/// Columns of lines, as one strip for each line, so that a long cell can go on over the page.
pub fn line_by_line(columns: Vec<(f32, Vec<Strip>)>) -> Vec<Strip> {
    let mut lines: Vec<Strip> = Vec::new();
    for (left, column) in columns {
        lines.resize(lines.len().max(column.len()), Strip::default());
        for (line, strip) in lines.iter_mut().zip(column) {
            line.place([left, 0.0], 1.0, strip);
        }
    }
    keep_together(&mut lines);
    lines
}

impl Strip {
    pub fn space(height: f32) -> Self {
        Self {
            height,
            ..Self::default()
        }
    }

    pub fn rule(width: f32, stroke: Stroke) -> Self {
        Self {
            items: vec![Item::Line(vec![[0.0, 0.0], [width, 0.0]], stroke)],
            ..Self::default()
        }
    }

    pub fn drawing(drawing: Drawing, scale: f32) -> Self {
        let mut strip = Self::default();
        strip.place(
            [0.0, 0.0],
            scale,
            Self {
                height: drawing.size[1],
                items: drawing.items,
                ..Self::default()
            },
        );
        strip
    }

    /// As large as fits in `room`, and turned as its camera says.
    pub fn picture(picture: &Picture, room: [f32; 2]) -> Self {
        let data = krilla::Data::from(picture.bytes.clone());
        let image = if picture.is_png() {
            Image::from_png(data, true)
        } else {
            Image::from_jpeg(data, true)
        };
        let Ok(image) = image else {
            return Self::default();
        };
        let size = picture.fitted(room);
        Self {
            height: size[1],
            image: Some((image, size)),
            ..Self::default()
        }
    }

    pub fn kept(self) -> Self {
        Self {
            keep_with_next: true,
            ..self
        }
    }

    /// Adds a part, and grows to hold it.
    pub fn place(&mut self, at: Point, scale: f32, mut part: Self) {
        // A large report has hundreds of thousands of these, most of them with one item.
        part.items.shrink_to_fit();
        part.parts.shrink_to_fit();
        self.height = self.height.max(at[1] + scale * part.height);
        self.parts.push((at, scale, part));
    }

    pub fn stack(strips: impl IntoIterator<Item = Self>) -> Self {
        let mut stack = Self::default();
        for strip in strips {
            stack.place([0.0, stack.height], 1.0, strip);
        }
        stack
    }

    pub fn beside(strips: impl IntoIterator<Item = Self>, pitch: f32) -> Self {
        let mut row = Self::default();
        for (index, strip) in strips.into_iter().enumerate() {
            row.place([index as f32 * pitch, 0.0], 1.0, strip);
        }
        row
    }

    fn is_blank(&self) -> bool {
        self.items.is_empty() && self.parts.is_empty() && self.image.is_none()
    }
}

/// Fills pages, and says on which each anchor is.
pub fn paginate(strips: Vec<Strip>, height: f32) -> (Vec<Strip>, Vec<Place>) {
    let mut needs: Vec<f32> = vec![0.0; strips.len() + 1];
    for (index, strip) in strips.iter().enumerate().rev() {
        needs[index] = strip.height
            + if strip.keep_with_next {
                needs[index + 1]
            } else {
                0.0
            };
    }
    let mut pages = Vec::new();
    let mut page = Strip::default();
    let mut places = Vec::new();
    let mut is_too_long = false;
    for (mut strip, need) in strips.into_iter().zip(needs) {
        // What no page can hold whole simply runs on, from a place with room for its opening.
        let need = if is_too_long {
            strip.height
        } else if need > height {
            is_too_long = true;
            strip.height.max(OPENING)
        } else {
            need
        };
        is_too_long &= strip.keep_with_next;
        if page.height + need > height && !page.is_blank() {
            pages.push(std::mem::take(&mut page));
            for header in strip.header.iter() {
                page.place([0.0, 0.0], 1.0, Strip::clone(header));
            }
        }
        if page.is_blank() && strip.is_blank() {
            continue;
        }
        places.extend(strip.anchors.drain(..).map(|anchor| Place {
            anchor,
            page: pages.len(),
        }));
        page.place([0.0, page.height], 1.0, strip);
    }
    if !page.is_blank() || pages.is_empty() {
        pages.push(page);
    }
    (pages, places)
}

/// The pages that they would take if figures had this `share` of their height, below `used` points.
pub fn count_pages(strips: &[Strip], share: f32, used: f32, height: f32) -> usize {
    let outline = |strip: &Strip| Strip {
        height: strip.height - (1.0 - share) * strip.give,
        keep_with_next: strip.keep_with_next,
        parts: Vec::from_iter((!strip.is_blank()).then(Default::default)),
        ..Strip::default()
    };
    let above = Strip::stack([Strip::space(used)]).kept();
    let outlines = std::iter::once(above).chain(strips.iter().map(outline));
    paginate(outlines.collect(), height).0.len()
}
