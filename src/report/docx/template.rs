//! What a report takes from the lab's Word file: its styles, page set-up, headers and footers.
//!
//! Nothing else is copied, since a template is often last year's report: not its text, its pictures, its comments or its authors.

use std::collections::{BTreeMap, HashSet};
use std::io::{Cursor, Read};
use std::path::Path;

use maud::html;
use zip::ZipArchive;

use super::blank;
use super::package::{RELATIONSHIPS, Relationship, WORD, word_type, xml};
use super::page::PageSetUp;
use super::styles::{self, StyleIds};
use crate::error::{Error, Result};
use crate::series::settings::Paper;

/// Bytes, unpacked. The parts that are taken hold no more than a letterhead.
const LARGEST: u64 = 100 << 20;
/// Points. A narrower page cannot hold a table.
const LEAST_ROOM: f32 = 144.0;
const MAIN: &str = "word/document.xml";

pub struct TemplatePart {
    pub content_type: String,
    pub bytes: Vec<u8>,
}

pub struct Template {
    pub parts: BTreeMap<String, TemplatePart>,
    /// Of the main document to those parts.
    pub relationships: Vec<Relationship>,
    pub styles: StyleIds,
    pub page: PageSetUp,
}

/// Why a file cannot be used.
type Usable<T> = std::result::Result<T, String>;

impl Template {
    pub fn open(path: &Path) -> Result<Self> {
        let refusal = |why: String| {
            Error::new(format!("the template cannot be used, so report.docx was not written: {why}"), "Save it in Word as a .docx or .dotx file with no password, and check its name in series.toml").in_file(path)
        };
        let bytes = std::fs::read(path)
            .map_err(|error| refusal(format!("it cannot be read ({})", error.kind())))?;
        let mut archive = ZipArchive::new(Cursor::new(bytes))
            .map_err(|_| refusal("it is not a .docx or .dotx file".into()))?;
        let mut left = LARGEST;
        let mut read = |name: &str| {
            let mut part = Vec::new();
            left -= archive
                .by_name(name)
                .ok()?
                .take(left)
                .read_to_end(&mut part)
                .ok()? as u64;
            Some(part).filter(|_| left > 0)
        };
        Self::of(&mut read).map_err(refusal)
    }

    pub fn plain(paper: Paper) -> Self {
        Self::of(&mut |name| blank::part(name, paper).map(xml))
            .expect("the plain template is whole")
    }

    fn of(read: &mut dyn FnMut(&str) -> Option<Vec<u8>>) -> Usable<Self> {
        let mut source = SourceFile {
            read,
            content_types: String::new(),
        };
        source.content_types = source
            .text("[Content_Types].xml")
            .ok_or("it is not a Word file")?;
        let main = source
            .text(MAIN)
            .ok_or("it holds no Word document, or one of over 100 MB")?;
        let main = roxmltree::Document::parse(&main)
            .map_err(|error| format!("its document is damaged ({error})"))?;
        let page =
            PageSetUp::of(&main).ok_or("it states no page size, or is saved as Strict Open XML")?;
        if page.room(false).iter().any(|length| *length < LEAST_ROOM) {
            return Err("its margins leave under two inches for text".into());
        }
        let mut all = source.relationships(MAIN);
        let mut text_of = |kind: &str| {
            all.iter()
                .find(|link| link.is(kind))
                .and_then(|link| source.text(&beside(MAIN, &link.target)))
        };
        let (styles, ids) = styles::completed(&text_of("styles").unwrap_or_else(blank::styles))
            .ok_or("its styles are damaged")?;
        let numbering =
            text_of("numbering").unwrap_or_else(|| html! { w:numbering xmlns:w=(WORD) {} }.0);
        let numbering = styles::with_bullets(&numbering).ok_or("its numbering is damaged")?;
        let settings = settings(&text_of("settings").unwrap_or_default());

        let is_shown =
            |link: &Relationship| page.references.iter().any(|[_, _, id]| *id == link.id);
        if all.iter().filter(|link| is_shown(link)).count()
            < page
                .references
                .iter()
                .map(|[_, _, id]| id)
                .collect::<HashSet<_>>()
                .len()
        {
            return Err("one of its headers or footers is missing".into());
        }
        all.retain(|link| {
            is_shown(link)
                || ["theme", "fontTable", "numbering", "styles"]
                    .iter()
                    .any(|kind| link.is(kind))
        });
        let mut parts = BTreeMap::new();
        for link in &all {
            source.copy(&beside(MAIN, &link.target), &mut parts)?;
        }
        for (kind, bytes) in [
            ("styles", styles.into_bytes()),
            ("numbering", numbering.into_bytes()),
            ("settings", settings),
        ] {
            if !all.iter().any(|link| link.is(kind)) {
                all.push(Relationship::new(
                    &format!("bogie-{kind}"),
                    kind,
                    &format!("{kind}.xml"),
                ));
            }
            for link in all.iter().filter(|link| link.is(kind)) {
                parts.insert(
                    beside(MAIN, &link.target),
                    TemplatePart {
                        content_type: word_type(kind),
                        bytes: bytes.clone(),
                    },
                );
            }
        }
        Ok(Self {
            parts,
            relationships: all,
            styles: ids,
            page,
        })
    }
}

/// Those of the template's settings that are part of its page set-up.
fn settings(of_template: &str) -> Vec<u8> {
    let parsed = roxmltree::Document::parse(of_template).ok();
    let is_set = |name: &str| {
        let mut nodes = parsed.iter().flat_map(roxmltree::Document::descendants);
        nodes.any(|node| {
            node.has_tag_name((WORD, name))
                && !matches!(node.attribute((WORD, "val")), Some("0" | "false"))
        })
    };
    xml(html! {
        w:settings xmlns:w=(WORD) {
            @if is_set("mirrorMargins") { w:mirrorMargins {} }
            @if is_set("evenAndOddHeaders") { w:evenAndOddHeaders {} }
            w:compat { w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15" {} }
        }
    })
}

struct SourceFile<'a> {
    read: &'a mut dyn FnMut(&str) -> Option<Vec<u8>>,
    content_types: String,
}

impl SourceFile<'_> {
    fn text(&mut self, name: &str) -> Option<String> {
        Some(
            encoding_rs::UTF_8
                .decode(&(self.read)(name)?)
                .0
                .into_owned(),
        )
    }

    /// Those that lead to other parts.
    fn relationships(&mut self, part: &str) -> Vec<Relationship> {
        let text = self.text(&relationships_of(part)).unwrap_or_default();
        let parsed = roxmltree::Document::parse(&text).ok();
        let link = |node: roxmltree::Node<'_, '_>| {
            let [id, kind, target] =
                ["Id", "Type", "Target"].map(|name| node.attribute(name).map(String::from));
            (node.attribute("TargetMode") != Some("External")).then_some(Relationship {
                id: id?,
                kind: kind?,
                target: target?,
            })
        };
        parsed
            .iter()
            .flat_map(roxmltree::Document::descendants)
            .filter_map(link)
            .collect()
    }

    /// With all that it refers to, such as a letterhead's picture.
    fn copy(&mut self, first: &str, parts: &mut BTreeMap<String, TemplatePart>) -> Usable<()> {
        let mut waiting = vec![first.to_string()];
        while let Some(name) = waiting.pop() {
            if parts.contains_key(&name) || name == MAIN {
                continue;
            }
            let part = (self.read)(&name).zip(self.content_type(&name));
            let (bytes, content_type) =
                part.ok_or(format!("its part {name} is missing, or too large"))?;
            parts.insert(
                name.clone(),
                TemplatePart {
                    content_type,
                    bytes,
                },
            );
            if let Some(bytes) = (self.read)(&relationships_of(&name)) {
                parts.insert(
                    relationships_of(&name),
                    TemplatePart {
                        content_type: RELATIONSHIPS.into(),
                        bytes,
                    },
                );
                waiting.extend(
                    self.relationships(&name)
                        .iter()
                        .map(|link| beside(&name, &link.target)),
                );
            }
        }
        Ok(())
    }

    fn content_type(&self, part: &str) -> Option<String> {
        let parsed = roxmltree::Document::parse(&self.content_types).ok()?;
        let by = |key: &str, value: &str| {
            parsed.descendants().find(|node| {
                node.attribute(key)
                    .is_some_and(|found| found.eq_ignore_ascii_case(value))
            })
        };
        let entry = by("PartName", &format!("/{part}"))
            .or_else(|| by("Extension", part.rsplit('.').next()?))?;
        entry.attribute("ContentType").map(String::from)
    }
}

fn relationships_of(part: &str) -> String {
    let (folder, name) = part.rsplit_once('/').unwrap_or(("", part));
    format!("{folder}/_rels/{name}.rels")
}

/// The name of the part that `target` means in the relationships of `part`.
fn beside(part: &str, target: &str) -> String {
    let mut steps = Vec::from_iter(part.split('/'));
    steps.pop();
    for step in target.split('/') {
        match step {
            "" => steps.clear(),
            "." => {}
            ".." => steps.truncate(steps.len().saturating_sub(1)),
            name => steps.push(name),
        }
    }
    steps.join("/")
}
