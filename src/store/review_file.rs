//! Writes decisions into `review.toml`, and leaves every other line of it as it is.

use std::fs::File;
use std::path::Path;

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item as TomlItem, Table, Value};

use super::atomic;
use crate::error::{Error, Result};
use crate::reduce::Sign;
use crate::series::review::{self, Decision};
use crate::series::signature::SignedValues;
use crate::series::workspace::PROCESSED;
use crate::toml_file;

const NEW_FILE: &str = "# Marks and sign-offs, from 'bogie review'. Times are on each recording's own clock.\nformat = 1\n";

/// A decision, and the place among the file's tables of the one that it replaces.
pub struct Amendment {
    pub replaces: Option<usize>,
    pub decision: Decision,
}

/// Held from before `review.toml` is read until it has been written, so that two programs save one
/// after the other. It lies outside `raw/`, which holds only the lab's own files.
pub fn lock(workspace: &Path) -> Result<File> {
    let path = workspace.join(PROCESSED).join(".bogie-review-lock");
    let locked = || {
        std::fs::create_dir_all(workspace.join(PROCESSED))?;
        let file = File::options()
            .create(true)
            .truncate(false)
            .write(true)
            .open(&path)?;
        file.lock().map(|()| file)
    };
    locked().map_err(|error| Error::writing(&path, &error))
}

/// `amend` is given the file's decisions as they are at this moment.
pub fn update(
    folder: &Path,
    amend: impl FnOnce(&[Decision]) -> Result<Vec<Amendment>>,
) -> Result<()> {
    let path = review::path_in(folder);
    let mut text = NEW_FILE.to_string();
    let mut line_end = "\n";
    if let Ok(metadata) = path.metadata() {
        if metadata.permissions().readonly() {
            return Err(
                Error::new("the file is read-only", "Make it writable, and save again")
                    .in_file(&path),
            );
        }
        text = toml_file::read(&path)?;
        if std::fs::read(&path).is_ok_and(|bytes| bytes.contains(&b'\r')) {
            line_end = "\r\n";
        }
    }
    let before = review::parse(&text).map_err(|error| error.in_file(&path))?;
    let amended = amended(&text, &before, amend(&before)?).map_err(|error| error.in_file(&path))?;
    atomic::write_through_link(&path, amended.replace('\n', line_end).as_bytes())
}

fn amended(text: &str, before: &[Decision], amendments: Vec<Amendment>) -> Result<String> {
    let mut document: DocumentMut = text
        .parse()
        .map_err(|error| Error::internal("the review file", error))?;
    if key_like(&document, "format").is_none() {
        document["format"] = toml_edit::value(1);
    }
    let key = key_like(&document, "test").unwrap_or("test".into());
    let is_empty_list = |item: &TomlItem| item.as_array().is_some_and(Array::is_empty);
    let mut tables = match document.remove(&key).filter(|item| !is_empty_list(item)) {
        Some(item) => item.into_array_of_tables().map_err(|_| {
            Error::new(
                "the tests are not a list of tables",
                "Head each with [[test]]",
            )
        })?,
        None => ArrayOfTables::new(),
    };
    let mut history = Vec::new();
    for Amendment { replaces, decision } in amendments {
        let old = replaces.and_then(|place| before.get(place));
        history.extend(old.filter(|old| (old.accepted || old.by.is_some()) && **old != decision));
        match replaces.and_then(|place| Some((tables.get_mut(place)?, before.get(place)?))) {
            Some((table, old)) => fill(table, Some(old), &decision),
            None => {
                let mut table = Table::new();
                fill(&mut table, None, &decision);
                tables.push(table);
            }
        }
    }
    document[&key] = TomlItem::ArrayOfTables(tables);
    let key = key_like(&document, "history").unwrap_or("history".into());
    for old in history {
        let mut table = Table::new();
        fill(&mut table, None, old);
        let tables = document
            .entry(&key)
            .or_insert(TomlItem::ArrayOfTables(ArrayOfTables::new()));
        let tables = tables.as_array_of_tables_mut().ok_or_else(|| {
            Error::new(
                "the history is not a list of tables",
                "Head each with [[history]]",
            )
        })?;
        tables.push(table);
    }
    Ok(document.to_string())
}

/// Keys are read in any letter case.
fn key_like(table: &Table, name: &str) -> Option<String> {
    let mut keys = table.iter().map(|(key, _)| key);
    keys.find(|key| key.trim().eq_ignore_ascii_case(name))
        .map(String::from)
}

fn values(decision: &Decision) -> [(&'static str, Option<Value>); 18] {
    let time = |seconds: f64| Value::from(format!("{seconds} s"));
    let marks = &decision.marks;
    let listed = |values: &SignedValues| {
        (!values.is_empty())
            .then(|| Value::from_iter(values.iter().map(|(name, value)| (name.as_str(), value))))
    };
    let sign = |sign: Sign| if sign == Sign::Positive { "+" } else { "-" };
    [
        ("test", Some(Value::from(&decision.test))),
        ("recorder", decision.recorder.as_ref().map(Value::from)),
        ("blake3", Some(Value::from(&decision.blake3))),
        ("accepted", Some(decision.accepted.into())),
        ("contact", marks.contact.map(time)),
        ("end", marks.end.map(time)),
        (
            "baseline",
            marks
                .baseline
                .map(|window| Value::from_iter(window.map(time))),
        ),
        ("channel", marks.channel.as_ref().map(Value::from)),
        ("sign", marks.sign.map(|marked| sign(marked).into())),
        ("report", marks.report.then(|| true.into())),
        ("unit", marks.unit.as_ref().map(Value::from)),
        ("source", marks.source.as_ref().map(Value::from)),
        ("tolerance", marks.tolerance.map(time)),
        ("note", decision.note.as_ref().map(Value::from)),
        ("by", decision.by.as_ref().map(Value::from)),
        ("at", decision.at.as_ref().map(Value::from)),
        ("inputs", listed(&decision.signature.inputs)),
        ("results", listed(&decision.signature.results)),
    ]
}

/// A value that has not changed stays as it was typed.
fn fill(table: &mut Table, old: Option<&Decision>, new: &Decision) {
    let written = |value: &Option<Value>| value.as_ref().map(Value::to_string);
    let old = old.map(values);
    for (place, (name, value)) in values(new).into_iter().enumerate() {
        let key = key_like(table, name);
        let is_same = old
            .as_ref()
            .is_some_and(|old| written(&old[place].1) == written(&value));
        match (key, value) {
            (Some(_), _) if is_same => {}
            (Some(key), Some(mut value)) => {
                if let Some(existing) = table[&key].as_value() {
                    *value.decor_mut() = existing.decor().clone();
                }
                table[&key] = TomlItem::Value(value);
            }
            (Some(key), None) => remove_but_keep_comments(table, &key),
            (None, Some(value)) => table[name] = TomlItem::Value(value),
            (None, None) => {}
        }
    }
}

/// The comments above and beside a key move to the head of its table.
fn remove_but_keep_comments(table: &mut Table, key: &str) {
    let Some((key, item)) = table.remove_entry(key) else {
        return;
    };
    let beside = item.as_value().and_then(|value| value.decor().suffix());
    let texts = [key.leaf_decor().prefix(), beside].into_iter().flatten();
    let lines = texts.filter_map(|text| text.as_str()).flat_map(str::lines);
    let comments: String = lines
        .map(str::trim)
        .filter(|line| line.starts_with('#'))
        .flat_map(|line| [line, "\n"])
        .collect();
    if !comments.is_empty() {
        let head = table.decor().prefix().and_then(|text| text.as_str());
        let head = format!("{}{comments}", head.unwrap_or("\n"));
        table.decor_mut().set_prefix(head);
    }
}
