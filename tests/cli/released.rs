//! The two promises: what a release offered is still there, and what it wrote still opens.
//!
//! `tests/format-1` was written by commit d2fc08c, and must never be written again by another.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::Value;

use crate::examples::{COMMAND_NAMES, EXAMPLES};
use crate::support::*;

const FORMAT_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/format-1");

/// A line for each flag, each JSON key and each column of a file.
fn interface() -> BTreeSet<String> {
    let mut lines = BTreeSet::new();
    let lab = Lab::new();
    for name in COMMAND_NAMES {
        let help = lab.text(&format!("{name} --help"));
        for word in help.split([' ', '\n', ',', ']']) {
            if word.starts_with("--") {
                lines.insert(format!("flag {name} {word}"));
            }
        }
    }
    for example in &EXAMPLES.uses {
        let command = example.line.split(' ').next().unwrap();
        add_keys(&format!("key {command} "), &example.json, &mut lines);
    }
    for (path, bytes) in &EXAMPLES.files {
        let is_like_another = path.contains("/curves/") && !path.contains("SIM-1");
        if is_like_another {
            continue;
        }
        if path.ends_with(".json") {
            let json = serde_json::from_slice(bytes).unwrap();
            let name = path.rsplit('/').next().unwrap();
            add_keys(&format!("key {name} "), &json, &mut lines);
        }
        for column in columns(path, bytes) {
            lines.insert(format!("column {path} {column}"));
        }
    }
    lines
}

fn add_keys(path: &str, value: &Value, lines: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => {
            for (key, inner) in fields {
                lines.insert(format!("{path}.{key}"));
                add_keys(&format!("{path}.{key}"), inner, lines);
            }
        }
        Value::Array(items) => {
            for item in items {
                add_keys(&format!("{path}[]"), item, lines);
            }
        }
        _ => {}
    }
}

fn columns(path: &str, bytes: &[u8]) -> Vec<String> {
    if path.ends_with(".csv") {
        let mut reader = csv::Reader::from_reader(bytes);
        return reader.headers().unwrap().iter().map(String::from).collect();
    }
    if path.ends_with(".parquet") {
        let reader = SerializedFileReader::new(bytes::Bytes::copy_from_slice(bytes)).unwrap();
        let schema = reader.metadata().file_metadata().schema_descr();
        return schema.columns().iter().map(|c| c.name().into()).collect();
    }
    Vec::new()
}

/// With `BOGIE_PROGRAM` set to a release's program, `BOGIE_INTERFACE=FILE` writes that release's list.
#[test]
fn every_flag_key_and_column_of_format_1_is_still_there() {
    let now = interface();
    if let Some(path) = std::env::var_os("BOGIE_INTERFACE") {
        let lines: String = now.iter().map(|line| format!("{line}\n")).collect();
        fs::write(path, lines).unwrap();
    }
    let released = fs::read_to_string(Path::new(FORMAT_1).join("interface.txt")).unwrap();
    assert!(released.lines().count() > 1000);
    let lost: Vec<&str> = released
        .lines()
        .filter(|line| !now.contains(*line))
        .collect();
    assert!(lost.is_empty(), "{lost:#?}");
}

#[test]
fn a_workspace_of_format_1_opens_whole() {
    let lab = Lab::new();
    copy_folder(&Path::new(FORMAT_1).join("workspace"), &lab.path(""));
    let raw_before = lab.tree("raw");
    let processed_before = lab.tree("processed");
    let stored: Value = serde_json::from_str(&lab.read("processed/pulses/summary.json")).unwrap();

    let run = lab.json("run");

    assert_eq!(lab.tree("raw"), raw_before);
    let processed = lab.tree("processed");
    assert!(
        processed_before
            .keys()
            .all(|path| processed.contains_key(path))
    );
    let series = &run["series"][0];
    assert_eq!(items(&series["tests"]).len(), items(&stored["tests"]).len());
    for (test, before) in items(&series["tests"]).iter().zip(items(&stored["tests"])) {
        for key in ["test", "status", "group", "parameters", "note"] {
            assert_eq!(test[key], before[key], "{key}");
        }
        assert_eq!(
            test["soil_qualification"]["verdict"],
            before["soil_qualification"]["verdict"]
        );
        if !before["energy_j"].is_null() {
            within(&test["energy_j"], number(&before["energy_j"]), 0.002);
        }
    }
    is_b(&series["tests"][0]);
    // Its ledger was read: no test counts as new.
    assert!(
        items(&series["changes"])
            .iter()
            .all(|change| change["status_before"] == change["status"])
    );
}

#[test]
fn files_that_format_1_wrote_are_still_known_as_bogies_own() {
    let lab = Lab::new();
    copy_folder(&Path::new(FORMAT_1).join("workspace"), &lab.path(""));
    let matrix = lab.read("raw/pulses/tests.csv");
    let kept: Vec<&str> = matrix
        .lines()
        .filter(|row| !row.starts_with("SIM-2"))
        .collect();
    lab.write("raw/pulses/tests.csv", kept.join("\n"));

    let run = lab.json("run --only-data");

    assert!(!lab.has("processed/pulses/curves/SIM-2.csv"));
    let change = named(&run["series"][0]["changes"], "test", "SIM-2");
    assert_eq!(change["status_before"], "ok");
    assert!(change["status"].is_null());
}
