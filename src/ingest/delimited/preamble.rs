//! Settings written above a table, such as `# Sample rate: 10 kHz` or `Start time,-0.05`.

use crate::ingest::channel::Stated;
use crate::ingest::statements::{Statement, Statements};
use crate::ingest::timing_names::{RATE, START, STEP};
use crate::signal::grid::Grid;
use crate::text::number::Decimal;
use crate::text::{normalize, split_bracket};
use crate::units::{Kind, Quantity, Unit};

/// The words before "mass" or "weight": those that plainly mean the bogie, and those that may.
const WHOSE_MASS: [&[&str]; 2] = [
    &["bogie", "cart", "sled", "impactor", "vehicle"],
    &["", "test", "total"],
];
/// The same, before "speed" or "velocity".
const WHICH_SPEED: [&[&str]; 2] = [&["impact"], &["", "initial", "bogie"]];

#[derive(Debug, Default)]
pub struct Preamble {
    start: Statements,
    pub stated: Stated,
    pub filtered: Option<String>,
    pub simulated: bool,
    pub test_id: Option<String>,
    /// From an oscilloscope's rows `Horizontal Units` and `Vertical Units`.
    time_unit: Option<String>,
    channel_units: Vec<String>,
    /// The values of each line that gives serial numbers.
    serials: Vec<Vec<String>>,
}

impl Preamble {
    pub fn read(above: &[(usize, &str)], header_line: Option<usize>, decimal: Decimal) -> Self {
        let mut preamble = Self::default();
        for (_, line) in above
            .iter()
            .filter(|(number, _)| Some(*number) != header_line)
        {
            let line = super::comment(line).unwrap_or(line);
            preamble.simulated |= normalize(line).starts_with("simulated");
            preamble.filtered = preamble.filtered.or_else(|| filter_class(line));
            preamble.test_id = preamble.test_id.or_else(|| test_id(line));
            preamble.serials.extend(serials(line));
            let tokens = tokens(line, decimal);
            let is_of_the_post = tokens
                .first()
                .is_some_and(|first| normalize(first).starts_with("post"));
            for (index, label) in tokens.iter().enumerate() {
                preamble.take(label, &tokens[index + 1..], decimal, is_of_the_post);
            }
        }
        preamble
    }

    pub fn grid(&self) -> Option<Grid> {
        Some(Grid {
            start: self.start.value().unwrap_or(0.0),
            rate: self.stated.rate.value()?,
        })
    }

    /// A line with one serial number is for every column; one with more has one under each.
    pub fn serials_of(&self, column: usize) -> Vec<String> {
        let of_column = |line: &Vec<String>| {
            line.get(if line.len() == 1 {
                0
            } else {
                column.checked_sub(1)?
            })
            .cloned()
        };
        self.serials
            .iter()
            .filter_map(of_column)
            .filter(|serial| !serial.is_empty())
            .collect()
    }

    /// The unit that the settings give a column, of a table that starts with time.
    pub fn unit_of(&self, column: usize, width: usize) -> Option<String> {
        if column == 0 {
            self.time_unit.clone().filter(|_| width > 1)
        } else if self.channel_units.len() + 1 == width {
            self.channel_units.get(column - 1).cloned()
        } else {
            // A channel may have further columns, such as its peak detection.
            let first = self.channel_units.first()?;
            self.channel_units
                .iter()
                .all(|unit| unit == first)
                .then(|| first.clone())
        }
    }

    fn take(&mut self, label: &str, following: &[String], decimal: Decimal, is_of_the_post: bool) {
        let (name, bracket) = split_bracket(label);
        let name = normalize(name).replace([' ', '-'], "");
        let unit = bracket.or(following
            .get(1)
            .map(String::as_str)
            .filter(|next| Unit::recognize(next).is_some()));
        let quantity = |default: Option<&str>| {
            Quantity::parse(following.first()?, decimal, unit.or(default)).ok()
        };
        let positive =
            |kind, default| quantity(default).and_then(|quantity| quantity.positive(kind).ok());
        let units = || {
            let cells = following.iter().take_while(|cell| *cell != label);
            cells.filter(|cell| Unit::recognize(cell).is_some())
        };
        // Whether the name is plain, if it is one of these words after one of those.
        let plainness = |nouns: &[&str], [plain, possible]: [&[&str]; 2]| {
            let before = nouns
                .iter()
                .find_map(|noun| name.trim_end_matches('.').strip_suffix(noun))?;
            let is_possible = possible.contains(&before) && !is_of_the_post;
            (plain.contains(&before) || is_possible).then(|| plain.contains(&before))
        };
        let (statements, value, is_plain) = if RATE.contains(&name.as_str()) {
            (
                &mut self.stated.rate,
                positive(Kind::Frequency, Some("Hz")),
                name.starts_with("sampl"),
            )
        } else if STEP.contains(&name.as_str()) {
            (
                &mut self.stated.rate,
                positive(Kind::Time, Some("s")).map(f64::recip),
                name.starts_with("sampl"),
            )
        } else if START.contains(&name.as_str()) {
            (
                &mut self.start,
                quantity(Some("s")).and_then(|start| start.to(Kind::Time).ok()),
                false,
            )
        } else if let Some(is_plain) = plainness(&["mass", "weight", "wt"], WHOSE_MASS) {
            (&mut self.stated.mass, positive(Kind::Mass, None), is_plain)
        } else if let Some(is_plain) = plainness(&["speed", "velocity"], WHICH_SPEED) {
            (
                &mut self.stated.speed,
                positive(Kind::Speed, None),
                is_plain,
            )
        } else {
            match name.as_str() {
                "horizontalunits" => self.time_unit = units().next().cloned(),
                "verticalunits" => self.channel_units.extend(units().cloned()),
                _ => {}
            }
            return;
        };
        statements.0.extend(value.map(|value| Statement {
            value,
            words: format!("{label}: {}", following[0]),
            is_plain,
        }));
    }
}

/// From a line such as `Test ID: T-7`.
pub fn test_id(line: &str) -> Option<String> {
    const LABELS: [&str; 5] = ["test", "test id", "test no.", "test number", "test name"];
    let mut cells = line
        .split([':', '=', ',', ';', '\t'])
        .map(|cell| cell.trim().trim_matches('"'));
    if !LABELS.contains(&normalize(cells.next()?).as_str()) {
        return None;
    }
    cells.find(|cell| !cell.is_empty()).map(String::from)
}

/// From a line such as `Sensor S/N: LA1234`.
fn serials(line: &str) -> Option<Vec<String>> {
    let mut cells = line
        .trim_end_matches([',', ';', '\t'])
        .split([':', '=', ',', ';', '\t'])
        .map(|cell| cell.trim().trim_matches('"'));
    let label = normalize(cells.next()?);
    label
        .split(' ')
        .any(|word| word.starts_with("serial") || word == "s/n" || word == "sn")
        .then(|| cells.map(String::from).collect())
}

/// "CFC 60" from any text that names a class.
pub fn filter_class(text: &str) -> Option<String> {
    let text = text.to_lowercase();
    let after = text
        .split_once("cfc")?
        .1
        .trim_start_matches([' ', '_', '-', ':', '=', ',', ';', '\t']);
    let digits: String = after.chars().take_while(char::is_ascii_digit).collect();
    let is_hardware = ["anti-alias", "antialias", "anti alias", "hardware"]
        .iter()
        .any(|word| text.contains(word));
    if !digits.is_empty() && !is_hardware {
        Some(format!("CFC {digits}"))
    } else {
        None
    }
}

/// Labels, values and units in order. Marks inside a number or a time of day do not cut it.
fn tokens(line: &str, decimal: Decimal) -> Vec<String> {
    let commas_in_numbers = decimal == Decimal::Comma || line.contains(['=', ':']);
    let chars: Vec<char> = line.chars().filter(|c| *c != '"').collect();
    let mut tokens = vec![String::new()];
    for (index, c) in chars.iter().enumerate() {
        let digit_at = |index: Option<usize>| {
            index
                .and_then(|index| chars.get(index))
                .is_some_and(char::is_ascii_digit)
        };
        let inside_number = digit_at(index.checked_sub(1)) && digit_at(Some(index + 1));
        let after_label = tokens
            .last()
            .is_some_and(|token| token.trim_start().starts_with(char::is_alphabetic));
        let cuts = match c {
            '\t' | ';' | '=' => true,
            ':' => after_label || !inside_number,
            ',' => after_label || !(inside_number && commas_in_numbers),
            ' ' => after_label && (digit_at(Some(index + 1)) || chars.get(index + 1) == Some(&'-')),
            _ => false,
        };
        match tokens.last_mut() {
            Some(token) if !cuts => token.push(*c),
            _ => tokens.push(String::new()),
        }
    }
    tokens
        .iter()
        .map(|token| token.trim().to_string())
        .filter(|token| !token.is_empty())
        .collect()
}
