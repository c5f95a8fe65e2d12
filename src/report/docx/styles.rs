//! The styles that a report uses. A template's own are found by their names, which are the same in every language.

use maud::{Markup, html};
use roxmltree::Node;

use super::package::WORD;

#[derive(Clone, Copy, PartialEq)]
pub enum WordStyle {
    Normal,
    Title,
    Subtitle,
    Heading1,
    Heading2,
    Caption,
    Bullet,
    TableText,
    Figure,
}

/// For a template that lacks it. Sizes and spaces are in points.
struct Definition {
    style: WordStyle,
    name: &'static str,
    size: Option<u32>,
    is_bold: bool,
    space: [u32; 2],
}

const fn define(
    style: WordStyle,
    name: &'static str,
    size: Option<u32>,
    is_bold: bool,
    space: [u32; 2],
) -> Definition {
    Definition {
        style,
        name,
        size,
        is_bold,
        space,
    }
}

const DEFINITIONS: [Definition; 9] = [
    define(WordStyle::Normal, "Normal", None, false, [0, 8]),
    define(WordStyle::Title, "Title", Some(22), true, [0, 8]),
    define(WordStyle::Subtitle, "Subtitle", None, false, [0, 4]),
    define(WordStyle::Heading1, "heading 1", Some(15), true, [18, 6]),
    define(WordStyle::Heading2, "heading 2", Some(12), true, [12, 4]),
    define(WordStyle::Caption, "caption", Some(10), true, [6, 6]),
    define(WordStyle::Bullet, "List Bullet", None, false, [0, 4]),
    define(WordStyle::TableText, "Table Text", Some(9), false, [1, 1]),
    define(WordStyle::Figure, "Figure", None, false, [4, 4]),
];
/// Of the bullets' numbering; no template counts so far.
const BULLETS: u32 = 9001;

/// The id of each style in this template.
pub struct StyleIds(Vec<String>);

impl StyleIds {
    pub fn of(&self, style: WordStyle) -> &str {
        &self.0[style as usize]
    }
}

/// The template's styles, with those that it lacks added.
pub fn completed(styles: &str) -> Option<(String, StyleIds)> {
    let parsed = roxmltree::Document::parse(styles).ok()?;
    let existing = |name: &str| {
        let is_named = |node: Node<'_, '_>| {
            node.has_tag_name((WORD, "name"))
                && node
                    .attribute((WORD, "val"))
                    .is_some_and(|found| found.eq_ignore_ascii_case(name))
        };
        let mut all = parsed
            .root_element()
            .children()
            .filter(|style| style.attribute((WORD, "type")) == Some("paragraph"));
        all.find(|style| style.children().any(is_named))?
            .attribute((WORD, "styleId"))
    };
    let id = |definition: &Definition| match existing(definition.name) {
        Some(id) => id.into(),
        None => {
            let usual = crate::text::capitalized(&definition.name.replace(' ', ""));
            if styles.contains(&format!("styleId=\"{usual}\"")) {
                format!("Bogie{usual}")
            } else {
                usual
            }
        }
    };
    let ids = StyleIds(DEFINITIONS.iter().map(id).collect());
    let lacking = DEFINITIONS
        .iter()
        .filter(|definition| existing(definition.name).is_none());
    let added = String::from_iter(lacking.map(|definition| definition.markup(&ids).0));
    Some((inserted(styles, parsed.root_element(), None, &added)?, ids))
}

/// The template's numbering, with that of the bullets added.
pub fn with_bullets(numbering: &str) -> Option<String> {
    let parsed = roxmltree::Document::parse(numbering).ok()?;
    let root = parsed.root_element();
    let added = html! {
        w:abstractNum xmlns:w=(WORD) w:abstractNumId=(BULLETS) {
            w:lvl w:ilvl="0" { w:numFmt w:val="bullet" {} w:lvlText w:val="•" {} w:pPr { w:ind w:left="360" w:hanging="360" {} } }
        }
        w:num xmlns:w=(WORD) w:numId=(BULLETS) { w:abstractNumId w:val=(BULLETS) {} }
    };
    inserted(
        numbering,
        root,
        root.children()
            .find(|node| node.has_tag_name((WORD, "num"))),
        &added.0,
    )
}

/// Before one of the root's children, or else after the last.
fn inserted(
    text: &str,
    root: Node<'_, '_>,
    before: Option<Node<'_, '_>>,
    added: &str,
) -> Option<String> {
    let whole = &text[..root.range().end];
    if let Some(opening) = whole.strip_suffix("/>") {
        let name = text[root.range().start + 1..]
            .split([' ', '/', '\r', '\n'])
            .next()?;
        return Some(format!("{opening}>{added}</{name}>"));
    }
    let at = before.map_or(whole.rfind("</")?, |node| node.range().start);
    Some([&text[..at], added, &text[at..]].concat())
}

impl Definition {
    fn markup(&self, ids: &StyleIds) -> Markup {
        use WordStyle::*;
        let level = [Heading1, Heading2]
            .iter()
            .position(|heading| *heading == self.style);
        let is_compact = matches!(self.style, TableText | Figure);
        html! {
            w:style xmlns:w=(WORD) w:type="paragraph" w:default=[(self.style == Normal).then_some(1)] w:styleId=(ids.of(self.style)) {
                w:name w:val=(self.name) {}
                @if self.style != Normal { w:basedOn w:val=(ids.of(Normal)) {} }
                w:qFormat {}
                w:pPr {
                    @if level.is_some() || self.style == Figure { w:keepNext {} }
                    @if self.style == Bullet { w:numPr { w:numId w:val=(BULLETS) {} } }
                    w:spacing w:before=(20 * self.space[0]) w:after=(20 * self.space[1]) w:line=[is_compact.then_some(240)] w:lineRule=[is_compact.then_some("auto")] {}
                    @if !matches!(self.style, Normal | Bullet) {
                        w:ind w:left="0" w:firstLine="0" {}
                        w:jc w:val=(if matches!(self.style, Figure | Caption) { "center" } else { "left" }) {}
                    }
                    @if let Some(level) = level { w:outlineLvl w:val=(level) {} }
                }
                w:rPr {
                    @if self.is_bold { w:b {} }
                    @if let Some(size) = self.size { w:sz w:val=(2 * size) {} }
                }
            }
        }
    }
}
