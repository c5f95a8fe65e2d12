//! One line of delimited text, cut into cells.

use std::borrow::Cow;

use super::is_blank;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    pub const COMMA: Self = Self::Byte(b',');
    /// In order of preference, for when two fit equally.
    pub const ALL: [Self; 5] = [
        Self::Byte(b'\t'),
        Self::Byte(b';'),
        Self::COMMA,
        Self::Byte(b'|'),
        Self::Blanks,
    ];

    pub fn split(self, line: &str) -> Vec<Cow<'_, str>> {
        let mut cells = Vec::new();
        self.split_into(line, &mut cells);
        cells
    }

    /// Cells come trimmed and unquoted. `cells` is reused, to spare an allocation a line.
    pub fn split_into<'a>(self, line: &'a str, cells: &mut Vec<Cow<'a, str>>) {
        cells.clear();
        let is_delimiter = |byte: u8| match self {
            Self::Byte(delimiter) => byte == delimiter,
            Self::Blanks => byte == b' ' || byte == b'\t',
        };
        let mut rest = if self == Self::Blanks {
            line.trim_matches(is_blank)
        } else {
            line
        };
        loop {
            let (quoted, after) = match take_quoted(rest.trim_start_matches(' ')) {
                Some((cell, after)) => (Some(cell), after),
                None => (None, rest),
            };
            let end = after.bytes().position(is_delimiter).unwrap_or(after.len());
            let plain = after[..end].trim_matches(is_blank);
            cells.push(match quoted {
                Some(cell) if plain.is_empty() => cell,
                Some(cell) => Cow::Owned(format!("{cell} {plain}")),
                None => Cow::Borrowed(plain),
            });
            let Some(next) = after.get(end + 1..) else {
                return;
            };
            rest = if self == Self::Blanks {
                next.trim_start()
            } else {
                next
            };
        }
    }
}

/// A cell in double quotes, where a doubled quote stands for one, and the text after it.
fn take_quoted(text: &str) -> Option<(Cow<'_, str>, &str)> {
    let body = text.strip_prefix('"')?;
    let mut end = body.find('"')?;
    while body[end + 1..].starts_with('"') {
        end += 2 + body[end + 2..].find('"')?;
    }
    let cell = body[..end].trim_matches(is_blank);
    let cell = if cell.contains('"') {
        Cow::Owned(cell.replace("\"\"", "\""))
    } else {
        Cow::Borrowed(cell)
    };
    Some((cell, &body[end + 1..]))
}

/// The number of cells up to the last that holds something.
pub fn filled_width<S: AsRef<str>>(cells: &[S]) -> usize {
    cells
        .iter()
        .rposition(|cell| !cell.as_ref().is_empty())
        .map_or(0, |last| last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_protect_delimiters() {
        assert_eq!(
            Delimiter::COMMA.split(r#" a , "0,5" ,"say ""x""",,"#),
            ["a", "0,5", r#"say "x""#, "", ""]
        );
        assert_eq!(
            Delimiter::Blanks.split("  1 \t \"a b\"   2 "),
            ["1", "a b", "2"]
        );
        assert_eq!(Delimiter::COMMA.split("\"open,1"), ["\"open", "1"]);
    }
}
