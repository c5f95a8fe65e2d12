//! Where an xlsx cell shows something else than it stores, which the workbook library does not tell.

use quick_xml::Reader;
use quick_xml::events::Event;

use super::archive::Archive;
use super::limits;
use crate::error::Result;
use crate::units::Unit;

/// The number formats `0%` and `0.00%`, which every workbook has.
const BUILT_IN_PERCENT: [&str; 2] = ["9", "10"];

/// Bytes of XML in one part: about a million cells.
const LARGEST_PART: u64 = 48 << 20;

#[derive(Default)]
pub struct ShownSheet {
    pub cells: Vec<ShownCell>,
    /// From 0.
    pub hidden_rows: Vec<u32>,
}

#[derive(Clone)]
pub enum Appearance {
    /// By its number format, 0.125 is shown as 12.5 %, or 862 as 862 kg.
    Scaled { factor: f64, unit: String },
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
    attributes: Vec<(String, String)>,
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
                            .push((attribute.key.local_name().as_ref().into(), value.into()));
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
        let found = self.attributes.iter().find(|(key, _)| key == name);
        found.map_or("", |(_, value)| value)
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

/// Empty if the bytes are no xlsx workbook with such a sheet.
pub fn sheet(bytes: &[u8], name: &str) -> Result<ShownSheet> {
    let Ok(mut archive) = Archive::open(bytes) else {
        return Ok(ShownSheet::default());
    };
    for index in 0..archive.names.len() {
        if archive.names[index].ends_with(".xml") {
            let remedy = "Keep the matrix in a workbook without the recordings";
            limits::check(
                archive.size(index),
                LARGEST_PART,
                "bytes in a sheet",
                remedy,
            )?;
        }
    }
    Ok(read(archive, name).unwrap_or_default())
}

fn read(mut archive: Archive<'_>, sheet_name: &str) -> Option<ShownSheet> {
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
    let styles = part(&mut archive, "xl/styles.xml")
        .and_then(|styles| styles_shown(&styles))
        .unwrap_or_default();

    let appearance = |cell: &Element| {
        let stored = cell.first("v").map_or("", |value| &value.text);
        let style = cell
            .attribute("s")
            .parse()
            .ok()
            .and_then(|index: usize| styles.get(index)?.clone());
        match (cell.attribute("t"), cell.first("f"), style) {
            (.., struck @ Some(Appearance::Text(_))) => struck,
            ("s", ..) => rich_text(strings.children.get(stored.parse::<usize>().ok()?)?),
            ("inlineStr", ..) => rich_text(cell.first("is")?),
            ("" | "n", Some(formula), _) if stored.is_empty() => {
                Some(Appearance::Text(format!("={}", formula.text)))
            }
            ("" | "n", _, style) => style,
            _ => None,
        }
    };
    let mut shown = ShownSheet::default();
    for row in sheet.first("sheetData")?.all("row") {
        if matches!(row.attribute("hidden"), "1" | "true") {
            let number = row.attribute("r").parse::<u32>().ok();
            shown
                .hidden_rows
                .extend(number.and_then(|number| number.checked_sub(1)));
        }
        for cell in row.all("c") {
            if let Some(appearance) = appearance(cell)
                && let Some([row, column]) = position(cell.attribute("r"))
            {
                shown.cells.push(ShownCell {
                    row,
                    column,
                    appearance,
                });
            }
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

/// What each cell style does to what a cell says.
fn styles_shown(styles: &Element) -> Option<Vec<Option<Appearance>>> {
    let of_style = |style: &Element| {
        let font = style
            .attribute("fontId")
            .parse()
            .ok()
            .and_then(|index: usize| styles.first("fonts")?.children.get(index));
        if font.is_some_and(is_struck) {
            return Some(Appearance::Text(String::new()));
        }
        let id = style.attribute("numFmtId");
        if BUILT_IN_PERCENT.contains(&id) {
            return number_format("0%");
        }
        let format = styles
            .first("numFmts")?
            .children
            .iter()
            .find(|format| format.attribute("numFmtId") == id)?;
        number_format(format.attribute("formatCode"))
    };
    Some(
        styles
            .first("cellXfs")?
            .children
            .iter()
            .map(of_style)
            .collect(),
    )
}

fn is_struck(font: &Element) -> bool {
    font.first("strike")
        .is_some_and(|strike| matches!(strike.attribute("val"), "" | "1" | "true"))
}

/// The unit that a format such as `#,##0.0 "kg"` prints after the number.
fn number_format(code: &str) -> Option<Appearance> {
    let mut unit = String::new();
    let mut factor = 1.0;
    let mut letters = code.chars();
    while let Some(letter) = letters.next() {
        match letter {
            ';' => break,
            '0' | '#' | '?' => (unit, factor) = (String::new(), 1.0),
            // After the last digit, a comma shows thousands.
            ',' => factor /= 1000.0,
            '%' => (unit, factor) = ("%".into(), 100.0 * factor),
            '"' => unit.extend(letters.by_ref().take_while(|letter| *letter != '"')),
            '\\' => unit.extend(letters.next()),
            '_' | '*' => drop(letters.next()),
            '°' | 'µ' | '²' | '\'' => unit.push(letter),
            _ => {}
        }
    }
    let unit = unit.trim().to_string();
    (!unit.is_empty() && Unit::recognize(&unit).is_some())
        .then_some(Appearance::Scaled { factor, unit })
}

/// `None` for text with nothing raised or struck out.
fn rich_text(string: &Element) -> Option<Appearance> {
    let mut text = String::new();
    let mut is_changed = false;
    for run in string.all("r") {
        let style = |name| {
            run.first("rPr")?
                .first(name)
                .map(|property| property.attribute("val"))
        };
        let run_text = run.first("t").map_or("", |element| &element.text);
        if run.first("rPr").is_some_and(is_struck) {
            is_changed = true;
        } else if style("vertAlign") == Some("superscript") {
            is_changed = true;
            text.extend(run_text.chars().map(raised));
        } else {
            text += run_text;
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
