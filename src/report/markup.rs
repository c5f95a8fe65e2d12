//! Text that stays text in SVG.

pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML forbids these, and SVG is XML.
            _ if (letter.is_control() && letter != '\n')
                || matches!(letter, '\u{fffe}' | '\u{ffff}') =>
            {
                escaped.push(' ')
            }
            _ => escaped.push(letter),
        }
    }
    escaped
}
