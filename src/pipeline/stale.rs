//! Outputs that cannot be made again for now stay, and each shows that it is stale: a page and
//! `summary.json` inside, and any other file in its name.

use std::path::Path;

use super::RunContext;
use super::data::{Measuring, RecordedTest};
use crate::error::{Error, ErrorKind, Result};
use crate::files::{json_file, safe_names};
use crate::report::html;
use crate::series::SeriesPlan;
use crate::series::workspace::{self, PROCESSED, RAW, REPORTS};
use crate::store::ledger::{StaleMark, Store, fingerprint};

const NOTICE: &str = "STALE.txt";
const IN_NAME: &str = " (stale)";

fn mark(name: &str, read: &dyn Fn() -> Option<Vec<u8>>, notice: &str) -> StaleMark {
    let marked_inside = || {
        if name.ends_with(".html") {
            return Some(
                html::marked_stale(&String::from_utf8(read()?).ok()?, notice).into_bytes(),
            );
        }
        let mut summary: serde_json::Value = serde_json::from_slice(&read()?).ok()?;
        let fields = summary.as_object_mut()?;
        fields.insert("stale".into(), true.into());
        fields.insert("error".into(), notice.into());
        Some(json_file(summary))
    };
    if name.ends_with(".html") || name.ends_with("/summary.json") {
        return marked_inside().map_or(StaleMark::None, StaleMark::Content);
    }
    // Hidden files and photographs show no result, and the pages need the photographs.
    let shows_results =
        !name.contains("/.") && !name.contains("/pictures/") && !name.ends_with(NOTICE);
    match name.rsplit_once('.') {
        Some((stem, extension)) if shows_results && !stem.ends_with(IN_NAME) => {
            StaleMark::Name(format!("{stem}{IN_NAME}.{extension}"))
        }
        _ => StaleMark::None,
    }
}

/// Keeps all of a series' outputs, and says whether its report is among them.
pub(super) fn keep_series(
    context: &RunContext<'_>,
    name: &str,
    folder: &str,
    error: &Error,
) -> bool {
    let notice = format!(
        "Stale: these are the results of the last good run, since the series cannot be read now. {error}"
    );
    // Nothing is known to have changed on a share that is offline, so its files keep their names.
    let inputs = std::fs::read_dir(context.workspace.join(RAW).join(name));
    let is_offline = !inputs.is_ok_and(|mut files| files.next().is_some());
    let mark = |name: &str, read: &dyn Fn() -> Option<Vec<u8>>| match mark(name, read, &notice) {
        StaleMark::Name(_) if is_offline => StaleMark::None,
        mark => mark,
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

/// Keeps the curves of each test whose row has a mistake, or whose recording cannot be reached.
pub(super) fn keep_tests(
    context: &RunContext<'_>,
    series: &SeriesPlan,
    measurings: &[Option<Measuring>],
    folder: &str,
) {
    let mut lines = Vec::new();
    for ((plan, stem), measuring) in series.tests.iter().zip(series.stems()).zip(measurings) {
        let failure = measuring
            .as_ref()
            .and_then(|measuring| measuring.outcome.as_ref().err());
        let Some(error) = plan
            .error
            .as_ref()
            .or(failure.filter(|error| error.kind() == ErrorKind::Reading))
        else {
            continue;
        };
        let files = context
            .processed
            .keep_stale(&RecordedTest::key(folder, &stem), |name, read| {
                mark(name, read, "")
            });
        if let Ok(files) = files
            && !files.is_empty()
        {
            lines.push(format!(
                "Stale: {} are from the last good run, since the test cannot be read now. {error}",
                files.join(" and ")
            ));
        }
    }
    if !lines.is_empty() {
        write_notice(context, &context.processed, folder, &lines.join("\n"));
    }
}

/// Marks the reports of every series that `is_outdated`, by the name of its folder there.
pub fn mark_reports(workspace: &Path, is_outdated: impl Fn(&str) -> bool) -> Result<()> {
    mark_batches(&workspace.join(REPORTS), |folder, _| is_outdated(folder))
}

/// Marks what a test's new review outdates, so that a stop before the next run leaves nothing that looks current.
pub fn mark_after_review(workspace: &Path, series: &SeriesPlan, tests: &[&str]) -> Result<()> {
    let names = Vec::from_iter(
        workspace::series_folders(workspace)?
            .iter()
            .map(|folder| workspace::file_name(folder)),
    );
    let place = names
        .iter()
        .position(|name| *name == workspace::file_name(&series.folder));
    let own_folder = place.map(|place| safe_names(&names).swap_remove(place));
    let mut batches = Vec::from(["report", "word", "summary"].map(String::from));
    for (plan, stem) in series.tests.iter().zip(series.stems()) {
        if tests.contains(&plan.id.as_str()) {
            batches.extend([format!("sheet/{stem}"), format!("test/{stem}")]);
        }
    }
    let is_outdated = |folder: &str, batch: &str| {
        own_folder.as_deref() == Some(folder) && batches.iter().any(|listed| listed == batch)
    };
    mark_batches(&workspace.join(PROCESSED), is_outdated)
        .and(mark_batches(&workspace.join(REPORTS), is_outdated))
}

/// `is_outdated` is given a series' folder and the rest of a batch's key.
fn mark_batches(root: &Path, is_outdated: impl Fn(&str, &str) -> bool) -> Result<()> {
    const WHY: &str = "Stale: the results have changed since this was written. Use 'bogie run' to bring it up to date.";
    if !Store::exists_in(root) {
        return Ok(());
    }
    let store = Store::open(root, &|| {})?;
    let keys = store.keys_under("");
    let of_series = |key: &str| {
        key.split_once('/')
            .map(|(folder, batch)| is_outdated(folder, batch))
    };
    let any_is_outdated = keys.iter().any(|key| of_series(key) == Some(true));
    let mut outcome = Ok(());
    for key in &keys {
        let is_stale = of_series(key).unwrap_or(any_is_outdated);
        let kept = store.keep_stale(key, |name, read| {
            if is_stale {
                mark(name, read, WHY)
            } else {
                StaleMark::None
            }
        });
        outcome = outcome.and(kept.map(|_| ()));
    }
    outcome.and(store.close())
}

fn notice_path(folder: &str) -> String {
    format!("{folder}/{NOTICE}")
}

fn write_notice(context: &RunContext<'_>, store: &Store, folder: &str, text: &str) {
    let path = notice_path(folder);
    let outputs = vec![(path.clone(), format!("{text}\n").into_bytes())];
    context.note(store.put(&path, &fingerprint(&text), &outputs, &()));
}
