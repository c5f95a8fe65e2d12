//! A document's blocks as Word's paragraphs.

use std::cell::Cell;
use std::collections::HashMap;

use maud::{Markup, html};

use super::page::TWIPS_PER_POINT;
use super::styles::WordStyle;
use super::template::Template;
use super::text::{self, RunFormat, run};
use super::{equations, tables};
use crate::report::layout::{self, CONTINUED, PADDING};
use crate::report::{
    Block, Document, Equation, Figure, Look, Math, Panel, Phrase, Picture, Plate, Table, phrase,
};

/// By each picture's key: its relationship, and its size in pixels.
pub type Media = HashMap<String, (String, [u32; 2])>;

const UNITS_PER_POINT: f32 = 12_700.0;
/// Figures are painted at 300 pixels to the inch.
const POINTS_PER_PIXEL: f32 = 72.0 / 300.0;
/// Of a page's height. The rest holds a sheet's headings and tables.
const PLATE_SHARE: f32 = 0.55;
/// Points.
const TALLEST_PHOTO: f32 = 210.0;
const LOGO: [f32; 2] = [160.0, 60.0];

/// Panels have no label, and the figures of two series may share a name.
pub fn key_of(figure: &Figure) -> String {
    format!("{} {}", figure.label, figure.name)
}

pub struct BodyWriter<'a> {
    document: &'a Document,
    look: Look,
    template: &'a Template,
    media: &'a Media,
    /// In points, on the current page.
    room: [f32; 2],
    /// Bookmarks and pictures each need a number of their own.
    last_id: Cell<usize>,
}

impl<'a> BodyWriter<'a> {
    pub fn new(
        document: &'a Document,
        look: Look,
        template: &'a Template,
        media: &'a Media,
    ) -> Self {
        Self {
            document,
            look,
            template,
            media,
            room: template.page.room(false),
            last_id: Cell::new(0),
        }
    }

    pub fn write(mut self) -> String {
        let page = &self.template.page;
        let is_too_wide =
            |table: &Table| tables::is_too_wide(table, self.look, page.room(false)[0]);
        let runs = layout::runs(&self.document.blocks, &is_too_wide);
        let mut body = self.masthead().0;
        let mut is_turned = runs.first().is_some_and(|run| run.is_landscape);
        let mut is_first_section = true;
        for (number, run) in runs.iter().enumerate() {
            let mut starts_a_page = number > 0;
            if run.is_landscape != is_turned {
                body += &self.spacer(page.section(is_turned, is_first_section)).0;
                (is_turned, is_first_section, starts_a_page) = (run.is_landscape, false, false);
            }
            self.room = page.room(is_turned);
            for block in run.blocks {
                body += &self.block(block, std::mem::take(&mut starts_a_page)).0;
            }
        }
        body + &page.section(is_turned, is_first_section).0
    }

    fn next_id(&self) -> usize {
        self.last_id.replace(self.last_id.get() + 1) + 1
    }

    /// `properties` are in the order of Word's schema.
    fn styled(&self, style: WordStyle, properties: Markup, content: Markup) -> Markup {
        html! { w:p { w:pPr { w:pStyle w:val=(self.template.styles.of(style)) {} (properties) } (content) } }
    }

    fn paragraph(&self, style: WordStyle, content: Markup) -> Markup {
        self.styled(style, html! {}, content)
    }

    /// A low, empty paragraph. Word needs one to end a table, and to end a section.
    fn spacer(&self, section: Markup) -> Markup {
        html! { w:p { w:pPr { w:spacing w:before="0" w:after="0" w:line="120" w:lineRule="exact" {} (section) } } }
    }

    fn masthead(&self) -> Markup {
        let document = self.document;
        let label = document.simulated.then(|| "SIMULATED DATA".to_string());
        let plain = |words: &str| run(words, RunFormat::default());
        html! {
            @if let Some(logo) = &document.logo { (self.paragraph(WordStyle::Figure, self.photograph(logo, LOGO))) }
            (self.paragraph(WordStyle::Title, plain(&document.title)))
            @for lines in [Vec::from_iter(label), document.imprint.lines(), document.byline.clone()] {
                @if !lines.is_empty() { (self.paragraph(WordStyle::Subtitle, plain(&lines.join(" · ")))) }
            }
        }
    }

    fn block(&self, block: &Block, starts_a_page: bool) -> Markup {
        let words = |phrase: &Phrase| text::runs(phrase, self.look);
        let heading = |style: WordStyle, title: &Phrase| {
            self.styled(
                style,
                html! { @if starts_a_page { w:pageBreakBefore {} } },
                words(title),
            )
        };
        html! {
            @match block {
                Block::Section(title) => (heading(WordStyle::Heading1, &title.into())),
                Block::Sheet(title) => (heading(WordStyle::Heading2, &title.into())),
                Block::Heading(title) => (heading(WordStyle::Heading2, title)),
                Block::Paragraph(text) => (self.paragraph(WordStyle::Normal, words(text))),
                Block::Lead(text) => (self.styled(WordStyle::Normal, html! { w:keepNext {} }, words(text))),
                Block::Notice(tone, text) => (self.paragraph(WordStyle::Normal, html! { (run(tone.label(), RunFormat::BOLD)) (words(&phrase![" ", text.clone()])) })),
                Block::List(items) => @for item in items { (self.paragraph(WordStyle::Bullet, words(item))) },
                Block::Equations(all) => @for equation in all { (self.equation(equation)) },
                Block::Facts(lists) => @for lists in lists.chunks(2) { (self.facts(lists)) },
                Block::Table(table) => (self.table(table)),
                Block::Figures(figures) => @for figure in figures {
                    (self.styled(WordStyle::Figure, html! { w:keepNext {} }, self.figure(figure, self.room)))
                    (self.caption(&figure.label, &figure.caption, false))
                },
                Block::Plate(plate) => (self.plate(plate)),
                Block::Data(_) | Block::Predictor(_) => {},
            }
        }
    }

    fn equation(&self, equation: &Equation) -> Markup {
        let math = equations::inline(
            &Math::joined(equation.sides.clone(), Math::Operator("=")),
            self.look.system,
        );
        let is_displayed = equation.label.is_empty() && equation.remark.is_empty();
        let label = phrase![
            equation.label.clone(),
            if equation.label.is_empty() { "" } else { ": " }
        ];
        self.paragraph(WordStyle::Normal, html! {
            @if is_displayed {
                m:oMathPara { (math) }
            } @else {
                (text::runs(&label, self.look)) (math) (text::runs(&phrase![" ", equation.remark.clone()], self.look))
            }
        })
    }

    /// Its number is a field, inside the bookmark that cross-references name.
    fn caption(&self, label: &str, caption: &Phrase, is_above: bool) -> Markup {
        let (noun, number) = label.split_once(' ').unwrap_or_default();
        let plain = |words: &str| run(words, RunFormat::default());
        let id = self.next_id();
        self.styled(WordStyle::Caption, html! { w:keepNext w:val=(u8::from(is_above)) {} }, html! {
            @if *caption == CONTINUED.into() {
                (plain(&format!("{noun} "))) (text::field(&format!("REF {} \\h", text::bookmark(label)), number)) (plain(". "))
            } @else if !label.is_empty() {
                (plain(&format!("{noun} ")))
                w:bookmarkStart w:id=(id) w:name=(text::bookmark(label)) {}
                (text::field(&format!("SEQ {noun} \\* ARABIC"), number))
                w:bookmarkEnd w:id=(id) {}
                (plain(". "))
            }
            (text::runs(caption, self.look))
            // A table may be pasted alone, and a figure carries its own stamp.
            @if is_above && self.document.simulated { (plain(" (simulated)")) }
        })
    }

    fn table(&self, table: &Table) -> Markup {
        let halves = tables::must_be_halved(table, self.look, self.room[0])
            .then(|| layout::halves(table))
            .flatten();
        html! {
            @if let Some(halves) = halves {
                @for half in &halves { (self.table(half)) }
            } @else if !table.heads.is_empty() {
                (self.caption(&table.label, &table.caption, true))
                (tables::ruled(table, self.look, self.room[0], self.template.styles.of(WordStyle::TableText)))
                (self.spacer(html! {}))
            }
        }
    }

    /// One list, or two side by side.
    fn facts(&self, lists: &[(String, Vec<(Phrase, Phrase)>)]) -> Markup {
        /// Of a list's width.
        const LABELS: f32 = 0.36;
        let cell = |content: Markup| {
            tables::paragraph(
                self.template.styles.of(WordStyle::TableText),
                "left",
                false,
                content,
            )
        };
        let titles = lists
            .iter()
            .flat_map(|(title, _)| [cell(run(title, RunFormat::BOLD)), cell(html! {})]);
        let mut rows = Vec::from_iter(
            lists
                .iter()
                .any(|(title, _)| !title.is_empty())
                .then(|| titles.collect()),
        );
        for row in 0..lists
            .iter()
            .map(|(_, facts)| facts.len())
            .max()
            .unwrap_or(0)
        {
            let facts = lists
                .iter()
                .map(|(_, facts)| facts.get(row).cloned().unwrap_or_default());
            rows.push(
                facts
                    .flat_map(|(label, value)| [label, value])
                    .map(|words| cell(text::runs(&words, self.look)))
                    .collect(),
            );
        }
        let widths = [LABELS, 1.0 - LABELS]
            .map(|share| share * self.room[0] / lists.len() as f32)
            .repeat(lists.len());
        html! { @if !rows.is_empty() { (tables::unruled(&widths, rows)) (self.spacer(html! {})) } }
    }

    fn plate(&self, plate: &Plate) -> Markup {
        let columns = plate.columns();
        let width = self.room[0] / columns as f32;
        let tallest = PLATE_SHARE * self.room[1] / plate.panels.len().div_ceil(columns) as f32;
        let room = [width - 2.0 * PADDING, tallest.min(TALLEST_PHOTO)];
        // Tab stops hold the columns. A table would not stay on the page of its caption in every program.
        let line = |parts: Vec<Markup>| {
            let centres =
                (0..columns).map(|column| ((column as f32 + 0.5) * width * TWIPS_PER_POINT) as u32);
            let properties = html! { w:keepNext {} w:tabs { @for centre in centres { w:tab w:val="center" w:pos=(centre) {} } } w:jc w:val="left" {} };
            self.styled(
                WordStyle::TableText,
                properties,
                html! { @for part in parts { w:r { w:tab {} } (part) } },
            )
        };
        let picture = |panel: &Panel| match panel {
            Panel::Plot(figure) => self.figure(figure, room),
            Panel::Photograph(picture) => self.photograph(picture, room),
        };
        let label = |panel: &Panel| match panel {
            Panel::Plot(_) => None,
            Panel::Photograph(picture) => Some(run(&picture.caption, RunFormat::default())),
        };
        html! {
            @for row in plate.panels.chunks(columns) {
                (line(row.iter().map(picture).collect()))
                @if let Some(labels) = row.iter().map(label).collect::<Option<_>>() { (line(labels)) }
            }
            (self.caption(&plate.label, &plate.caption, false))
        }
    }

    fn figure(&self, figure: &Figure, room: [f32; 2]) -> Markup {
        let (id, pixels) = &self.media[&key_of(figure)];
        let scale = POINTS_PER_PIXEL
            .min(room[0] / pixels[0] as f32)
            .min(room[1] / pixels[1] as f32);
        self.drawing(
            id,
            pixels.map(|length| length as f32 * scale),
            &figure.caption.render(self.look),
        )
    }

    fn photograph(&self, picture: &Picture, room: [f32; 2]) -> Markup {
        self.drawing(
            &self.media[&picture.file_name].0,
            picture.fitted(room),
            &picture.caption,
        )
    }

    fn drawing(&self, relationship: &str, size: [f32; 2], description: &str) -> Markup {
        let [width, height] = size.map(|points| (points * UNITS_PER_POINT) as u64);
        let id = self.next_id();
        html! {
            w:r { w:drawing { wp:inline distT="0" distB="0" distL="0" distR="0" {
                wp:extent cx=(width) cy=(height) {}
                wp:docPr id=(id) name={ "Picture " (id) } descr=(text::clean(description)) {}
                a:graphic { a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture" { pic:pic {
                    pic:nvPicPr { pic:cNvPr id=(id) name={ "Picture " (id) } {} pic:cNvPicPr {} }
                    pic:blipFill { a:blip r:embed=(relationship) {} a:stretch { a:fillRect {} } }
                    pic:spPr { a:xfrm { a:off x="0" y="0" {} a:ext cx=(width) cy=(height) {} } a:prstGeom prst="rect" { a:avLst {} } }
                } } }
            } } }
        }
    }
}
