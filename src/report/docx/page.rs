//! A template's page set-up, as the properties of a section. Lengths are in twentieths of a point.

use maud::{Markup, PreEscaped, html};
use roxmltree::Node;

use super::package::{OFFICE, WORD};

pub const TWIPS_PER_POINT: f32 = 20.0;

#[derive(Clone)]
pub struct PageSetUp {
    size: [f32; 2],
    /// The sum of the margins across the page, and down it.
    margins: [f32; 2],
    columns: f32,
    /// Each header or footer: its element, the pages that it is for, and its relationship.
    pub references: Vec<[String; 3]>,
    /// The properties that follow the size: for the first section, and for the others.
    rest: [String; 2],
}

impl PageSetUp {
    /// That of the last section, which inherits the headers of those before it. `None` if it has no size.
    pub fn of(document: &roxmltree::Document<'_>) -> Option<Self> {
        let is_current = |node: &Node<'_, '_>| {
            node.has_tag_name((WORD, "sectPr"))
                && !node
                    .parent()
                    .is_some_and(|parent| parent.has_tag_name((WORD, "sectPrChange")))
        };
        let sections = Vec::from_iter(document.descendants().filter(is_current));
        let mut references: Vec<[String; 3]> = Vec::new();
        for node in sections
            .iter()
            .rev()
            .flat_map(Node::children)
            .filter(|node| node.tag_name().name().ends_with("Reference"))
        {
            let reference = [
                node.tag_name().name(),
                node.attribute((WORD, "type"))?,
                node.attribute((OFFICE, "id"))?,
            ]
            .map(String::from);
            if references.iter().all(|known| known[..2] != reference[..2]) {
                references.push(reference);
            }
        }
        let last = sections.last()?;
        let number = |element: &str, name: &str| {
            last.children()
                .find(|node| node.has_tag_name((WORD, element)))?
                .attribute((WORD, name))?
                .parse::<f32>()
                .ok()
        };
        let margins = |names: &[&str]| {
            names
                .iter()
                .filter_map(|name| number("pgMar", name))
                .map(f32::abs)
                .sum()
        };
        // Page numbers start, and the first page differs, only once.
        let rest = [true, false].map(|is_first| {
            let kept = [
                "pgMar",
                "pgBorders",
                "lnNumType",
                "pgNumType",
                "cols",
                "vAlign",
                if is_first { "titlePg" } else { "" },
                "docGrid",
            ];
            let properties = last
                .children()
                .filter(|node| node.is_element() && kept.contains(&node.tag_name().name()));
            properties
                .map(|node| copied(node, if is_first { "" } else { "start" }))
                .collect()
        });
        Some(Self {
            size: [number("pgSz", "w")?, number("pgSz", "h")?],
            margins: [
                margins(&["left", "right", "gutter"]),
                margins(&["top", "bottom"]),
            ],
            columns: number("cols", "num").unwrap_or(1.0).max(1.0),
            references,
            rest,
        })
    }

    fn size(&self, is_turned: bool) -> [f32; 2] {
        let [width, height] = self.size;
        if is_turned && width < height {
            [height, width]
        } else {
            self.size
        }
    }

    /// In points, the width and the height that text has.
    pub fn room(&self, is_turned: bool) -> [f32; 2] {
        let [width, height] = self.size(is_turned);
        [
            (width - self.margins[0]) / self.columns,
            height - self.margins[1],
        ]
        .map(|length| length / TWIPS_PER_POINT)
    }

    pub fn section(&self, is_turned: bool, is_first: bool) -> Markup {
        let [width, height] = self.size(is_turned).map(|length| length.round() as u32);
        html! {
            w:sectPr {
                @for [element, pages, id] in &self.references {
                    @if element == "headerReference" { w:headerReference w:type=(pages) r:id=(id) {} } @else { w:footerReference w:type=(pages) r:id=(id) {} }
                }
                w:pgSz w:w=(width) w:h=(height) w:orient=[(width > height).then_some("landscape")] {}
                (PreEscaped(&self.rest[usize::from(!is_first)]))
            }
        }
    }
}

/// Word's own elements and attributes, but for one, whatever prefix the template gave them.
fn copied(element: Node<'_, '_>, without: &str) -> String {
    let name = element.tag_name().name();
    let attributes = element
        .attributes()
        .filter(|attribute| attribute.namespace() == Some(WORD) && attribute.name() != without);
    let attributes = String::from_iter(attributes.map(|attribute| {
        format!(
            " w:{}=\"{}\"",
            attribute.name(),
            html! { (attribute.value()) }.0
        )
    }));
    let children = element
        .children()
        .filter(|child| child.tag_name().namespace() == Some(WORD));
    format!(
        "<w:{name}{attributes}>{}</w:{name}>",
        String::from_iter(children.map(|child| copied(child, without)))
    )
}
