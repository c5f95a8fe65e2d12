//! After a mistake in a matrix or its settings, the last good outputs stay, and say that they are stale.

use super::RunContext;
use super::data::RecordedTest;
use crate::error::{Error, ErrorKind};
use crate::files::json_file;
use crate::report::html;
use crate::series::SeriesPlan;
use crate::store::ledger::{Store, fingerprint};

const NOTICE: &str = "STALE.txt";

/// Keeps all of a series' outputs, and says whether its report is among them.
pub fn keep_series(context: &RunContext<'_>, folder: &str, error: &Error) -> bool {
    let notice = format!(
        "Stale: these are the results of the last good run, since the series cannot be read now. {error}"
    );
    let mark = |name: &str, read: &dyn Fn() -> Option<Vec<u8>>| {
        if name.ends_with(".html") {
            return Some(
                html::marked_stale(&String::from_utf8(read()?).ok()?, &notice).into_bytes(),
            );
        }
        if name.ends_with("/summary.json") {
            let mut summary: serde_json::Value = serde_json::from_slice(&read()?).ok()?;
            let fields = summary.as_object_mut()?;
            fields.insert("stale".into(), true.into());
            fields.insert("error".into(), error.to_string().into());
            return Some(json_file(summary));
        }
        None
    };
    let mut has_report = false;
    for store in std::iter::once(&context.processed).chain(&context.reports) {
        let mut keys = store.keys_under(&format!("{folder}/"));
        // These two are themselves what an earlier failure left.
        keys.retain(|key| *key != notice_path(folder) && *key != format!("{folder}/index.html"));
        for key in &keys {
            context.note(store.keep_stale(key, mark).map(|_| ()));
        }
        if !keys.is_empty() {
            write_notice(context, store, folder, &notice);
        }
        has_report |= keys.contains(&format!("{folder}/report").as_str());
    }
    has_report
}

/// Keeps the curves of each test whose row has a mistake. One whose recording is gone or cannot be
/// reduced has none worth keeping.
pub fn keep_tests(context: &RunContext<'_>, series: &SeriesPlan, folder: &str) {
    let mut lines = Vec::new();
    for (plan, stem) in series.tests.iter().zip(series.stems()) {
        let Some(error) = plan
            .error
            .as_ref()
            .filter(|error| error.kind() == ErrorKind::Content)
        else {
            continue;
        };
        let files = context
            .processed
            .keep_stale(&RecordedTest::key(folder, &stem), |_, _| None);
        if let Ok(files) = files
            && !files.is_empty()
        {
            lines.push(format!("Stale: {} are from the last good run, since the test's row cannot be read now. {error}", files.join(" and ")));
        }
    }
    if !lines.is_empty() {
        write_notice(context, &context.processed, folder, &lines.join("\n"));
    }
}

fn notice_path(folder: &str) -> String {
    format!("{folder}/{NOTICE}")
}

fn write_notice(context: &RunContext<'_>, store: &Store, folder: &str, text: &str) {
    let path = notice_path(folder);
    let outputs = vec![(path.clone(), format!("{text}\n").into_bytes())];
    context.note(store.put(&path, &fingerprint(&text), &outputs, &()));
}
