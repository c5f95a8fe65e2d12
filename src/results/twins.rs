//! One recording used for two tests, whether by one name or as two copies.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::TestResult;
use crate::text::listed;
use crate::warning::{Code, Warning};

/// One long record may hold several tests. Contacts closer than this are the same impact, s.
const SAME_IMPACT: f64 = 0.05;

struct RecordingUse<'a> {
    test: &'a str,
    file: &'a str,
    contact: f64,
}

pub fn warnings(tests: &[Arc<TestResult>]) -> Vec<Warning> {
    let mut by_content: BTreeMap<(Vec<&str>, &str), Vec<RecordingUse<'_>>> = BTreeMap::new();
    for test in tests {
        let Some(measured) = &test.measured else {
            continue;
        };
        for recorder in &measured.recorders {
            let Ok(result) = &recorder.result else {
                continue;
            };
            let is_its = |file: &str| {
                file.strip_prefix(&recorder.file)
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            };
            let hashes: Vec<&str> = measured
                .inputs
                .iter()
                .filter(|input| is_its(&input.file))
                .map(|input| input.blake3.as_str())
                .collect();
            if !hashes.is_empty() {
                let uses = by_content.entry((hashes, &result.channel)).or_default();
                uses.push(RecordingUse {
                    test: &test.plan.id,
                    file: &recorder.file,
                    contact: result.contact_time_s,
                });
            }
        }
    }
    let mut warnings = Vec::new();
    for uses in by_content.values_mut() {
        uses.sort_by(|a, b| a.contact.total_cmp(&b.contact));
        for alike in uses.chunk_by(|a, b| b.contact - a.contact < SAME_IMPACT) {
            warnings.extend(warning(alike));
        }
    }
    warnings.sort_by(|a, b| a.message.cmp(&b.message));
    warnings
}

fn warning(uses: &[RecordingUse<'_>]) -> Option<Warning> {
    let mut tests: Vec<&str> = uses.iter().map(|usage| usage.test).collect();
    let mut files: Vec<&str> = uses.iter().map(|usage| usage.file).collect();
    tests.dedup();
    files.dedup();
    if tests.len() < 2 {
        return None;
    }
    let copies = if files.len() > 1 {
        ", which are copies of each other"
    } else {
        ""
    };
    let message = format!(
        "Tests {} have the same recording ({}{copies}), so one impact counts as several tests. Check which file is each test's.",
        listed(tests),
        listed(files)
    );
    Some(Warning::new(Code::SameRecording, message))
}
