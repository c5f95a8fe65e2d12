//! Where an xlsx cell shows something else than it stores, which the workbook library does not tell.

use std::collections::{HashMap, HashSet};

use quick_xml::Reader;
use quick_xml::events::Event;

use super::archive::Archive;

/// The number formats `0%` and `0.00%`, which every workbook has.
const BUILT_IN_PERCENT: [&str; 2] = ["9", "10"];

pub enum Appearance {
    /// 0.125 is shown as 12.5 %.
    Percent,
    /// Text with a raised footnote mark or a part struck out, or a formula that has no stored value.
    Text(String),
}

pub struct ShownCell {
    /// Both from 0.
    pub row: u32,
    pub column: u32,
    pub appearance: Appearance,
}

/// An XML element, without its namespace.
#[derive(Default)]
struct Element {
    name: String,
    attributes: HashMap<String, String>,
    text: String,
    children: Vec<Element>,
}

/// No part of a workbook is nested this deeply.
const DEEPEST: usize = 32;

impl Element {
    fn parse(xml: &str) -> Option<Self> {
        let mut reader = Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        let mut open = vec![Self::default()];
        loop {
            match reader.read_event().ok()? {
                Event::Start(tag) if open.len() < DEEPEST => {
                    let mut element = Self {
                        name: tag.local_name().as_ref().into(),
                        ..Self::default()
                    };
                    for attribute in tag.attributes().flatten() {
                        let value = quick_xml::escape::unescape(&attribute.value).ok()?;
                        element
                            .attributes
                            .insert(attribute.key.local_name().as_ref().into(), value.into());
                    }
                    open.push(element);
                }
                Event::Start(_) => return None,
                Event::End(_) => {
                    let done = open.pop()?;
                    open.last_mut()?.children.push(done);
                }
                Event::Text(text) => open.last_mut()?.text += &text,
                Event::GeneralRef(name) => {
                    open.last_mut()?.text +=
                        &quick_xml::escape::unescape(&format!("&{};", &*name)).ok()?
                }
                Event::Eof => return open.pop()?.children.pop(),
                _ => {}
            }
        }
    }

    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    fn first<'a>(&'a self, name: &'a str) -> Option<&'a Self> {
        self.all(name).next()
    }

    fn attribute(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", String::as_str)
    }
}

fn part(archive: &mut Archive<'_>, path: &str) -> Option<Element> {
    let index = archive
        .names
        .iter()
        .position(|name| name.eq_ignore_ascii_case(path))?;
    let mut bytes = Vec::new();
    archive.copy(index, &mut bytes).ok()?;
    Element::parse(std::str::from_utf8(&bytes).ok()?)
}

/// `None` if the bytes are no xlsx workbook with such a sheet.
pub fn cells(bytes: &[u8], sheet_name: &str) -> Option<Vec<ShownCell>> {
    let mut archive = Archive::open(bytes).ok()?;
    let book = part(&mut archive, "xl/workbook.xml")?;
    let id = book
        .first("sheets")?
        .all("sheet")
        .find(|sheet| sheet.attribute("name") == sheet_name)?
        .attribute("id");
    let links = part(&mut archive, "xl/_rels/workbook.xml.rels")?;
    let target = links
        .children
        .iter()
        .find(|link| link.attribute("Id") == id)?
        .attribute("Target");
    let sheet = part(
        &mut archive,
        &format!("xl/{}", target.trim_start_matches("/xl/")),
    )?;
    let strings = part(&mut archive, "xl/sharedStrings.xml").unwrap_or_default();
    let percent = part(&mut archive, "xl/styles.xml")
        .and_then(|styles| percent_styles(&styles))
        .unwrap_or_default();

    let appearance = |cell: &Element| {
        let stored = cell.first("v").map_or("", |value| &value.text);
        match (cell.attribute("t"), cell.first("f")) {
            ("s", _) => rich_text(strings.children.get(stored.parse::<usize>().ok()?)?),
            ("inlineStr", _) => rich_text(cell.first("is")?),
            ("" | "n", Some(formula)) if stored.is_empty() => {
                Some(Appearance::Text(format!("={}", formula.text)))
            }
            ("" | "n", _) if percent.contains(&cell.attribute("s").parse().ok()?) => {
                Some(Appearance::Percent)
            }
            _ => None,
        }
    };
    let mut shown = Vec::new();
    for cell in sheet
        .first("sheetData")?
        .all("row")
        .flat_map(|row| row.all("c"))
    {
        if let Some(appearance) = appearance(cell)
            && let Some([row, column]) = position(cell.attribute("r"))
        {
            shown.push(ShownCell {
                row,
                column,
                appearance,
            });
        }
    }
    Some(shown)
}

/// "B3" is row 2 and column 1.
fn position(reference: &str) -> Option<[u32; 2]> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    if letters.len() > 3 {
        return None;
    }
    let mut column = 0;
    for letter in letters.chars() {
        column = 26 * column + letter.to_digit(36)?.checked_sub(9)?;
    }
    Some([
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ])
}

fn percent_styles(styles: &Element) -> Option<HashSet<usize>> {
    let mut formats = Vec::from(BUILT_IN_PERCENT);
    for format in styles.all("numFmts").flat_map(|formats| &formats.children) {
        // A sign in quotes, or after a backslash, is only printed.
        let code = format.attribute("formatCode").replace("\\%", "");
        if code
            .split('"')
            .step_by(2)
            .any(|outside| outside.contains('%'))
        {
            formats.push(format.attribute("numFmtId"));
        }
    }
    let styles = styles.first("cellXfs")?.children.iter().enumerate();
    Some(
        styles
            .filter(|(_, style)| formats.contains(&style.attribute("numFmtId")))
            .map(|(index, _)| index)
            .collect(),
    )
}

/// `None` for text with nothing raised or struck out.
fn rich_text(string: &Element) -> Option<Appearance> {
    let mut text = String::new();
    let mut is_changed = false;
    for run in string.all("r") {
        let style = |name| {
            run.first("rPr")?
                .first(name)
                .map(|own| own.attribute("val"))
        };
        let own = run.first("t").map_or("", |own| &own.text);
        if matches!(style("strike"), Some("" | "1" | "true")) {
            is_changed = true;
        } else if style("vertAlign") == Some("superscript") {
            is_changed = true;
            text.extend(own.chars().map(raised));
        } else {
            text += own;
        }
    }
    if is_changed {
        Some(Appearance::Text(text))
    } else {
        None
    }
}

fn raised(letter: char) -> char {
    let place = "0123456789abcde".find(letter);
    place
        .and_then(|place| "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ".chars().nth(place))
        .unwrap_or(letter)
}
