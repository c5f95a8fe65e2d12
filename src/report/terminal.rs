//! A document as plain text. Figures and pictures are left out.

use unicode_width::UnicodeWidthStr;

use super::math::Script;
use super::{Block, Document, Equation, Look, Phrase, Table, Tone};

const WIDTH: usize = 110;
const GUTTER: &str = "  ";

/// ANSI styles; they are stripped where the output is not a terminal.
fn styled(text: &str, code: &str) -> String {
    if text.is_empty() {
        String::new()
    } else {
        format!("\x1b[{code}m{text}\x1b[0m")
    }
}

pub fn bold(text: &str) -> String {
    styled(text, "1")
}

/// Users' text must not move the cursor or change colours.
pub fn clean(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c == '\u{a0}', " ")
}

pub fn notice(tone: Tone, text: &str) -> String {
    let label = match tone {
        Tone::Note => styled("note:", "36"),
        Tone::Warning => styled("warning:", "1;33"),
        Tone::Failure => styled("error:", "1;31"),
    };
    format!("{label} {}\n", clean(text))
}

pub fn render(document: &Document, look: Look) -> String {
    let label = if document.simulated {
        " (simulated)"
    } else {
        ""
    };
    format!(
        "{}\n{}",
        bold(&format!("{}{label}", clean(&document.title))),
        blocks(&document.blocks, look)
    )
}

pub fn blocks(blocks: &[Block], look: Look) -> String {
    let text = |phrase: &Phrase| clean(&phrase.for_terminal(look));
    let mut out = String::new();
    for (index, block) in blocks.iter().enumerate() {
        let follows_notice = index > 0 && matches!(blocks[index - 1], Block::Notice(..));
        out += &match block {
            Block::Section(title) | Block::Sheet(title) => {
                format!("\n{}\n", styled(&clean(title), "1;4"))
            }
            Block::Heading(title) => format!("\n{}\n", bold(&text(title))),
            Block::Paragraph(phrase) => format!("\n{}", wrap(&text(phrase), "", "")),
            Block::List(items) => {
                format!(
                    "\n{}",
                    items
                        .iter()
                        .map(|item| wrap(&text(item), "- ", "  "))
                        .collect::<String>()
                )
            }
            Block::Equations(equations) => {
                let lines = equations
                    .iter()
                    .map(|stated| wrap(&clean(&equation(stated, look)), "  ", "      "));
                format!("\n{}", lines.collect::<String>())
            }
            Block::Notice(tone, phrase) => {
                format!(
                    "{}{}",
                    if follows_notice { "" } else { "\n" },
                    notice(*tone, &text(phrase))
                )
            }
            Block::Facts(lists) => lists
                .iter()
                .map(|(title, rows)| facts(title, rows, look))
                .collect(),
            Block::Table(table) => self::table(table, look),
            Block::Lead(_)
            | Block::Figures(_)
            | Block::Plate(_)
            | Block::Data(_)
            | Block::Predictor(_) => {
                continue;
            }
        };
    }
    out
}

fn equation(equation: &Equation, look: Look) -> String {
    let piece = |(script, text): (Script, String)| match (script, text.as_str()) {
        (Script::Raised, "2") => "²".into(),
        (Script::Raised, _) => format!("^{text}"),
        _ => text,
    };
    equation
        .linear(look.system)
        .into_iter()
        .map(piece)
        .collect()
}

fn wrap(text: &str, first_indent: &str, indent: &str) -> String {
    let mut out = first_indent.to_string();
    let mut used = first_indent.len();
    for word in text.split_inclusive(' ') {
        if used > indent.len() && used + word.trim_end().width() > WIDTH {
            out = format!("{}\n{indent}", out.trim_end());
            used = indent.len();
        }
        out += word;
        used += word.width();
    }
    out + "\n"
}

fn pad(text: &str, width: usize, to_the_right: bool) -> String {
    let space = " ".repeat(width.saturating_sub(text.width()));
    if to_the_right {
        space + text
    } else {
        format!("{text}{space}")
    }
}

fn facts(title: &str, rows: &[(Phrase, Phrase)], look: Look) -> String {
    let rows: Vec<[String; 2]> = rows
        .iter()
        .map(|(label, value)| [label, value].map(|phrase| clean(&phrase.for_terminal(look))))
        .collect();
    let width = rows
        .iter()
        .map(|[label, _]| label.width())
        .max()
        .unwrap_or(0);
    let heading = if title.is_empty() {
        "\n".into()
    } else {
        format!("\n{}\n", bold(title))
    };
    rows.iter().fold(heading, |out, [label, value]| {
        format!("{out}  {}{GUTTER}{value}\n", pad(label, width, false))
    })
}

fn table(table: &Table, look: Look) -> String {
    let text = |phrase: &Phrase| clean(&phrase.for_terminal(look));
    let mut lines: Vec<Vec<String>> =
        vec![table.heads.iter().map(|head| text(&head.name)).collect()];
    if table.heads.iter().any(|head| !head.unit.is_empty()) {
        lines.push(table.heads.iter().map(|head| text(&head.unit)).collect());
    }
    let header_lines = lines.len();
    lines.extend(
        table
            .rows
            .iter()
            .map(|row| row.iter().map(|cell| text(&cell.text)).collect()),
    );
    let mut widths: Vec<usize> = (0..table.heads.len())
        .map(|column| {
            lines
                .iter()
                .map(|line| line[column].width())
                .max()
                .unwrap_or(0)
        })
        .collect();

    let mut out = if table.caption.is_empty() {
        "\n".into()
    } else {
        format!("\n{}", wrap(&text(&table.caption), "", ""))
    };
    let mut groups = Vec::new();
    let mut first = 0;
    for group in table.groups() {
        let title = text(&group[0].group);
        let columns = first..first + group.len();
        let span = widths[columns.clone()].iter().sum::<usize>() + GUTTER.len() * (group.len() - 1);
        widths[first] += title.width().saturating_sub(span);
        groups.push(pad(&title, span, true));
        first = columns.end;
    }
    if !groups.is_empty() {
        out += &format!("{}\n", bold(groups.join(GUTTER).trim_end()));
    }
    for (index, line) in lines.iter().enumerate() {
        let cells: Vec<String> = line
            .iter()
            .zip(&widths)
            .zip(&table.heads)
            .map(|((cell, width), head)| pad(cell, *width, head.numeric))
            .collect();
        let line = cells.join(GUTTER);
        out += &if index < header_lines {
            bold(line.trim_end())
        } else {
            line.trim_end().to_string()
        };
        out.push('\n');
    }
    out
}
