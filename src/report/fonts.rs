//! Text to glyphs. DejaVu Sans is built in; the computer's fonts are searched only for letters that it lacks.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustybuzz::ttf_parser::GlyphId;
use rustybuzz::{Direction, UnicodeBuffer};

pub struct Font {
    pub face: rustybuzz::Face<'static>,
    pub bytes: &'static [u8],
    pub index: u32,
}

/// Sizes are in ems.
pub struct Glyph {
    pub id: u16,
    pub advance: f32,
    pub offset: [f32; 2],
    /// The bytes of the run's text that it stands for.
    pub text: Range<usize>,
}

pub struct FontRun<'a> {
    pub font: &'static Font,
    pub text: &'a str,
    pub glyphs: Vec<Glyph>,
}

impl Font {
    fn parse(bytes: &'static [u8], index: u32) -> Option<Self> {
        Some(Self {
            face: rustybuzz::Face::from_slice(bytes, index)?,
            bytes,
            index,
        })
    }

    pub fn em(&self) -> f32 {
        self.face.units_per_em() as f32
    }

    fn has(&self, letter: char) -> bool {
        self.face.glyph_index(letter).is_some()
    }

    fn plain_glyph(&self, at: usize, letter: char) -> Glyph {
        let id = self.face.glyph_index(letter).unwrap_or(GlyphId(0));
        let advance = f32::from(self.face.glyph_hor_advance(id).unwrap_or(0)) / self.em();
        Glyph {
            id: id.0,
            advance,
            offset: [0.0; 2],
            text: at..at + letter.len_utf8(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    Regular,
    Bold,
    /// For the symbols of mathematics.
    Italic,
}

fn built_in(weight: Weight) -> &'static Font {
    static FONTS: LazyLock<[Font; 3]> = LazyLock::new(|| {
        [
            dejavu::sans::regular(),
            dejavu::sans::bold(),
            dejavu::sans::oblique(),
        ]
        .map(|bytes| Font::parse(bytes, 0).expect("the built-in font is valid"))
    });
    &FONTS[weight as usize]
}

/// Letters that need neither joining nor reordering.
fn is_plain(letter: char) -> bool {
    matches!(letter, ' '..='\u{2ff}' | '\u{391}'..='\u{3c9}' | '\u{400}'..='\u{45f}' | '\u{2010}'..='\u{2027}' | '\u{2070}'..='\u{208e}' | '\u{2190}'..='\u{2265}')
}

pub fn width(text: &str, size: f32, weight: Weight) -> f32 {
    static ASCII: LazyLock<[[f32; 128]; 3]> = LazyLock::new(|| {
        [Weight::Regular, Weight::Bold, Weight::Italic].map(|weight| {
            std::array::from_fn(|code| built_in(weight).plain_glyph(0, code as u8 as char).advance)
        })
    });
    if text.is_ascii() {
        return size
            * text
                .bytes()
                .map(|code| ASCII[weight as usize][usize::from(code)])
                .sum::<f32>();
    }
    size * shape(text, weight)
        .iter()
        .flat_map(|run| &run.glyphs)
        .map(|glyph| glyph.advance)
        .sum::<f32>()
}

/// One line of text, in runs from left to right.
pub fn shape(text: &str, weight: Weight) -> Vec<FontRun<'_>> {
    let font = built_in(weight);
    if text.chars().all(is_plain) {
        return vec![FontRun {
            font,
            text,
            glyphs: text
                .char_indices()
                .map(|(at, letter)| font.plain_glyph(at, letter))
                .collect(),
        }];
    }
    let (levels, ranges) =
        unicode_bidi::ParagraphBidiInfo::new(text, None).visual_runs(0..text.len());
    let mut runs = Vec::new();
    for range in ranges {
        let part = &text[range.clone()];
        let leftward = levels[range.start].is_rtl();
        let letters: Vec<(usize, &'static Font)> = part
            .char_indices()
            .map(|(at, c)| {
                (
                    at,
                    if font.has(c) {
                        font
                    } else {
                        fallback(c).unwrap_or(font)
                    },
                )
            })
            .collect();
        let starts: Vec<(usize, &'static Font)> = letters
            .chunk_by(|a, b| std::ptr::eq(a.1, b.1))
            .map(|same| same[0])
            .collect();
        let ends = starts
            .iter()
            .skip(1)
            .map(|start| start.0)
            .chain([part.len()]);
        let mut shaped: Vec<FontRun<'_>> = starts
            .iter()
            .zip(ends)
            .map(|((start, font), end)| shape_run(&part[*start..end], font, leftward))
            .collect();
        if leftward {
            shaped.reverse();
        }
        runs.extend(shaped);
    }
    runs
}

fn shape_run<'a>(text: &'a str, font: &'static Font, leftward: bool) -> FontRun<'a> {
    let mut buffer = UnicodeBuffer::new();
    buffer.push_str(text);
    buffer.set_direction(if leftward {
        Direction::RightToLeft
    } else {
        Direction::LeftToRight
    });
    let shaped = rustybuzz::shape(&font.face, &[], buffer);
    let clusters: Vec<usize> = shaped
        .glyph_infos()
        .iter()
        .map(|info| info.cluster as usize)
        .collect();
    let glyphs = shaped
        .glyph_infos()
        .iter()
        .zip(shaped.glyph_positions())
        .zip(&clusters)
        .map(|((info, position), start)| Glyph {
            id: info.glyph_id as u16,
            advance: position.x_advance as f32 / font.em(),
            offset: [
                position.x_offset as f32 / font.em(),
                position.y_offset as f32 / font.em(),
            ],
            text: *start
                ..clusters
                    .iter()
                    .copied()
                    .filter(|other| other > start)
                    .min()
                    .unwrap_or(text.len()),
        });
    FontRun {
        font,
        text,
        glyphs: glyphs.collect(),
    }
}

/// The first installed font, by name, that has a letter.
fn fallback(letter: char) -> Option<&'static Font> {
    #[derive(Default)]
    struct Found {
        by_letter: HashMap<char, Option<&'static Font>>,
        by_face: HashMap<fontdb::ID, Option<&'static Font>>,
    }
    static INSTALLED: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut fonts = fontdb::Database::new();
        fonts.load_system_fonts();
        fonts
    });
    static FOUND: LazyLock<Mutex<Found>> = LazyLock::new(Mutex::default);
    let Found { by_letter, by_face } = &mut *FOUND.lock().unwrap_or_else(PoisonError::into_inner);
    *by_letter.entry(letter).or_insert_with(|| {
        let mut faces: Vec<&fontdb::FaceInfo> = INSTALLED
            .faces()
            .filter(|face| face.style == fontdb::Style::Normal)
            .collect();
        faces.sort_by_key(|face| {
            (
                face.weight.0.abs_diff(400),
                !face.post_script_name.contains("Sans"),
                &face.post_script_name,
            )
        });
        let draws = |bytes: &[u8], index| {
            rustybuzz::ttf_parser::Face::parse(bytes, index)
                .ok()
                .and_then(|face| face.glyph_bounding_box(face.glyph_index(letter)?))
                .is_some()
        };
        let id = faces
            .iter()
            .find(|face| INSTALLED.with_face_data(face.id, draws) == Some(true))?
            .id;
        // A font is loaded once and kept until the program ends.
        *by_face.entry(id).or_insert_with(|| {
            INSTALLED
                .with_face_data(id, |bytes, index| Font::parse(bytes.to_vec().leak(), index))?
                .map(|font| &*Box::leak(Box::new(font)))
        })
    })
}

/// Breaks text into lines no wider than `limit`, inside a word if it must.
pub fn wrap(text: &str, size: f32, weight: Weight, limit: f32) -> Vec<String> {
    let fits = |line: &str| width(line.trim_end(), size, weight) <= limit + 0.01;
    let mut lines = Vec::new();
    for paragraph in text.split('\n') {
        let mut line = String::new();
        for word in paragraph
            .replace(char::is_control, " ")
            .replace(" %", "\u{a0}%")
            .replace("p = ", "p\u{a0}=\u{a0}")
            .split_inclusive(' ')
        {
            if !line.is_empty() && !fits(&format!("{line}{word}")) {
                lines.push(std::mem::take(&mut line).trim_end().to_string());
            }
            if fits(word) {
                line += word;
                continue;
            }
            for letter in word.chars() {
                if !line.is_empty() && !fits(&format!("{line}{letter}")) {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(letter);
            }
        }
        lines.push(line.trim_end().to_string());
    }
    lines
}

/// One line, cut short with an ellipsis if it is wider than `limit`.
pub fn shorten(text: &str, size: f32, limit: f32) -> String {
    let mut letters: Vec<char> = text
        .chars()
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    // Ids differ at their ends, so the middle goes.
    while letters.len() > 3 && width(&String::from_iter(&letters), size, Weight::Regular) > limit {
        letters.remove(letters.len() / 2);
        let middle = letters.len() / 2;
        letters[middle] = '…';
    }
    String::from_iter(letters)
}
