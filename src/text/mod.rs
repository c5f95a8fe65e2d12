//! Text as people save it: encodings, line ends, cells, numbers and typing mistakes.

pub mod cells;
pub mod csv_out;
pub mod decode;
pub mod number;
pub mod suggest;

/// Lines with their numbers from 1, ended by LF, CRLF, CR, or the CR CR LF of a double conversion.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut rest = text;
    (1..).map_while(move |number| {
        if rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let (line, after) = rest.split_at(end);
        let ending = ["\r\r\n", "\r\n", "\n", "\r"]
            .iter()
            .find(|ending| after.starts_with(**ending));
        rest = &after[ending.map_or(0, |ending| ending.len())..];
        Some((number, line))
    })
}

/// The form in which names are compared: lower case, with single spaces for blanks and underscores.
pub fn normalize(name: &str) -> String {
    let words = name
        .split(|c: char| is_blank(c) || c == '_')
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ").to_lowercase()
}

/// White space, and the invisible characters that copying and pasting leaves behind.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(
            c,
            '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}' | '\0'
        )
}

/// Splits `mass [lb]` or `Speed (km/h)` into the name and what the last brackets hold.
pub fn split_bracket(header: &str) -> (&str, Option<&str>) {
    let header = header.trim_matches(is_blank);
    let (open, close) = match header.chars().last() {
        Some(']') => ('[', ']'),
        Some(')') => ('(', ')'),
        _ => return (header, None),
    };
    let mut depth = 0;
    for (index, c) in header.char_indices().rev() {
        depth += i32::from(c == close) - i32::from(c == open);
        if depth == 0 {
            let inside = header[index + 1..header.len() - 1].trim();
            return (
                header[..index].trim_end(),
                Some(inside).filter(|inside| !inside.is_empty()),
            );
        }
    }
    (header, None)
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// "1 test", "3 tests".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A user's text in quotes, cut short so that a binary line cannot flood a message.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 70;
    let shown: String = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "'{shown}{}'",
        if text.chars().nth(LONGEST).is_some() {
            "…"
        } else {
            ""
        }
    )
}

/// "a, b and c".
pub fn in_words<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let mut items = Vec::from_iter(items.into_iter().map(|item| item.as_ref().to_string()));
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// A heading such as "Post Type", as it reads within a sentence. "SPT" and "E" stay as they are.
pub fn in_sentence(heading: &str) -> String {
    let lowered = |word: &str| {
        let is_ordinary = word.len() > 2
            && word
                .trim_end_matches('.')
                .chars()
                .skip(1)
                .all(char::is_lowercase);
        if is_ordinary {
            word.to_lowercase()
        } else {
            word.into()
        }
    };
    Vec::from_iter(heading.split(' ').map(lowered)).join(" ")
}

/// Names in quotes, the first few only.
pub fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const MOST: usize = 30;
    let names: Vec<String> = names
        .into_iter()
        .map(|name| quoted(name.as_ref()))
        .collect();
    match names.len() {
        0 => "none".into(),
        total if total > MOST => format!("{} and {} more", names[..MOST].join(", "), total - MOST),
        _ => names.join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once() {
        let found: Vec<_> = lines("a\r\nb\rc\n\nd\r\r\ne").collect();
        assert_eq!(
            found,
            [(1, "a"), (2, "b"), (3, "c"), (4, ""), (5, "d"), (6, "e")]
        );
    }

    #[test]
    fn brackets_may_nest() {
        assert_eq!(
            split_bracket("Accel (front) (m/(s*s))"),
            ("Accel (front)", Some("m/(s*s)"))
        );
        assert_eq!(split_bracket("mass[lb] "), ("mass", Some("lb")));
        assert_eq!(split_bracket("odd)"), ("odd)", None));
    }
}
