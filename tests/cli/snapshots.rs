//! Guards against change, not against error: the other tests say what is right.
//!
//! After a change that is meant, `INSTA_UPDATE=always cargo test snapshots` rewrites them.

use serde_json::Value;

use crate::examples::{COMMAND_NAMES, EXAMPLES};
use crate::support::Lab;

/// The last digits of a number depend on the system's mathematics library.
const DIGITS: usize = 6;

/// Lists and objects that hold no others stand on one line.
fn outline(value: &Value, indent: &str) -> String {
    let inner = format!("{indent} ");
    let (parts, [open, close]): (Vec<String>, _) = match value {
        Value::Array(items) => (
            items.iter().map(|item| outline(item, &inner)).collect(),
            ["[", "]"],
        ),
        Value::Object(fields) => (
            fields
                .iter()
                .filter(|(key, _)| *key != "blake3")
                .map(|(key, item)| format!("{key}: {}", outline(item, &inner)))
                .collect(),
            ["{", "}"],
        ),
        Value::Number(number) => return rounded(number.as_f64().unwrap()),
        other => return other.to_string(),
    };
    if parts.iter().any(|part| part.ends_with([']', '}'])) {
        let lines = parts.join(&format!("\n{inner}"));
        format!("{open}\n{inner}{lines}\n{indent}{close}")
    } else {
        format!("{open}{}{close}", parts.join(", "))
    }
}

fn rounded(number: f64) -> String {
    if number.abs() < 1e-9 {
        return "0".into();
    }
    let short: f64 = format!("{number:.*e}", DIGITS - 1).parse().unwrap();
    short.to_string()
}

/// The same on Windows as elsewhere.
fn portable(text: &str) -> String {
    text.replace("bogie.exe", "bogie")
        .replace("\\\\", "/")
        .replace('\\', "/")
}

#[test]
fn help() {
    let lab = Lab::new();
    let mut text = lab.text("--help");
    for name in COMMAND_NAMES {
        text += &format!("\n$ bogie {name} --help\n");
        text += &lab.text(&format!("{name} --help"));
    }
    insta::assert_snapshot!(portable(&text));
}

#[test]
fn terminal_and_json() {
    for example in &EXAMPLES.uses {
        let terminal = &example.terminal;
        let text = format!(
            "$ bogie {}\n{}--- standard error\n{}--- status {}\n--- with --json\n{}",
            example.line,
            terminal.out,
            terminal.err,
            terminal.status.unwrap(),
            outline(&example.json, "")
        );
        insta::assert_snapshot!(example.name, portable(&text));
    }
}
