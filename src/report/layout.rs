//! What the PDF and Word decide alike: how wide a table's columns are, and which pages lie on their side.

use super::fonts::{self, Weight};
use super::{Block, Look, Phrase, Table};

/// Points, on each side of a cell.
pub const PADDING: f32 = 3.5;
pub const CONTINUED: &str = "Continued";
/// A longer word is broken rather than let it take the page, in ems.
const LONGEST_WORD: f32 = 13.0;

/// A cell this short is never wrapped, in ems.
const SHORT_CELL: f32 = 9.5;

/// Blocks that start a page, and share its orientation.
pub struct PageRun<'a> {
    pub blocks: &'a [Block],
    pub is_landscape: bool,
}

/// A table that is too wide takes a landscape page, with the words that lead to it and the remarks under it.
pub fn runs<'a>(blocks: &'a [Block], is_too_wide: &dyn Fn(&Table) -> bool) -> Vec<PageRun<'a>> {
    let mut lies = vec![false; blocks.len()];
    for (place, block) in blocks.iter().enumerate() {
        if matches!(block, Block::Table(table) if is_too_wide(table)) {
            let before = blocks[..place].iter().rev().take_while(|block| {
                matches!(
                    block,
                    Block::Lead(_) | Block::Heading(_) | Block::Section(_) | Block::Sheet(_)
                )
            });
            let after = blocks[place + 1..]
                .iter()
                .take_while(|block| matches!(block, Block::Paragraph(_) | Block::Notice(..)));
            lies[place - before.count()..=place + after.count()].fill(true);
        }
    }
    let opens_a_sheet = |place: usize| matches!(blocks.get(place), Some(Block::Sheet(_)));
    let is_section = |place: usize| matches!(blocks[place], Block::Section(_));
    // An appendix has its title on its first sheet.
    let goes_on = |last: &usize, next: &usize| {
        let is_new_sheet = opens_a_sheet(*next) && !is_section(*last);
        let is_appendix = is_section(*next) && opens_a_sheet(next + 1);
        lies[*last] == lies[*next] && !is_new_sheet && !is_appendix
    };
    let run = |places: &[usize]| PageRun {
        blocks: &blocks[places[0]..][..places.len()],
        is_landscape: lies[places[0]],
    };
    Vec::from_iter(0..blocks.len())
        .chunk_by(goes_on)
        .map(run)
        .collect()
}

/// Each column gets the least that it needs, and the rest as it wants more.
pub fn shared_out(least: &[f32], most: &[f32], width: f32) -> Vec<f32> {
    let [needed, wanted] = [least, most].map(|widths| widths.iter().sum::<f32>());
    let share = ((width - needed) / (wanted - needed).max(1.0)).clamp(0.0, 1.0);
    least
        .iter()
        .zip(most)
        .map(|(least, most)| (least + (most - least) * share) * (width / needed).min(1.0))
        .collect()
}

/// In points, the width of each column with every cell wrapped, and with none.
pub fn needs(table: &Table, look: Look, size: f32) -> (Vec<f32>, Vec<f32>) {
    let column = |index: usize| {
        let measure = |phrase: &Phrase, weight: Weight| {
            let text = table.printed(phrase, index, look);
            let widest = |parting: &[char]| {
                text.split(parting)
                    .map(|part| fonts::width(part, size, weight))
                    .fold(0.0, f32::max)
            };
            let whole = widest(&['\n']);
            let is_short = weight == Weight::Regular && whole <= SHORT_CELL * size;
            (
                if is_short {
                    whole
                } else {
                    widest(&[' ', '\n']).min(LONGEST_WORD * size)
                },
                whole,
            )
        };
        let head = &table.heads[index];
        let name = measure(&head.name, Weight::Bold);
        let unit = measure(&head.unit, Weight::Regular);
        let cells = table
            .rows
            .iter()
            .map(|row| measure(&row[index].text, Weight::Regular));
        let group = table
            .heads
            .iter()
            .filter(|other| other.group == head.group)
            .count();
        let (word, whole) = measure(&head.group, Weight::Bold);
        let (least, most) = cells
            .chain([name, unit, (word / group as f32, whole / group as f32)])
            .fold((0.0f32, 0.0f32), |(a, b), (least, most)| {
                (a.max(least), b.max(most))
            });
        (least + 2.0 * PADDING, most + 2.0 * PADDING)
    };
    (0..table.heads.len()).map(column).unzip()
}

/// Too many columns for any page: two tables, each with the first column. Columns under one heading stay together, if they can.
pub fn halves(table: &Table) -> Option<[Table; 2]> {
    let count = table.heads.len();
    let parts_a_group = |place: usize| {
        !table.heads[place].group.is_empty()
            && table.heads[place].group == table.heads[place - 1].group
    };
    let middle = (2..count)
        .min_by_key(|place| (parts_a_group(*place), place.abs_diff(count.div_ceil(2))))?;
    Some([1..middle, middle..count].map(|columns| {
        Table {
            label: table.label.clone(),
            caption: if columns.start == 1 {
                table.caption.clone()
            } else {
                CONTINUED.into()
            },
            heads: [&table.heads[..1], &table.heads[columns.clone()]].concat(),
            rows: table
                .rows
                .iter()
                .map(|row| [&row[..1], &row[columns.clone()]].concat())
                .collect(),
            is_dual: table.is_dual,
        }
    }))
}
