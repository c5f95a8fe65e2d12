//! One series through the stages: reduce what changed, see what is due, analyse once, and write.

use rayon::prelude::*;

use super::changes::{self, Headline, News};
use super::data::{Measuring, RecordedTest};
use super::reports::DueReports;
use super::{RunContext, inside, stale};
use crate::error::Result;
use crate::report::pages::index::Card;
use crate::results::{Measurement, SeriesResult};
use crate::series::{SeriesPlan, TestPlan};
use crate::store::ledger::{fingerprint, fingerprint_in};
use crate::store::summary;
use crate::study::Analysis;

pub struct Processed {
    pub result: SeriesResult,
    pub counts: Counts,
    pub news: News,
    /// Its inputs are those of the last run.
    pub is_unchanged: bool,
    /// `None` if no reports are written.
    pub card: Option<Card>,
}

/// Tests that were reduced in this run, and tests that were found unchanged.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub reduced: usize,
    pub unchanged: usize,
}

/// What the outputs of each test, and those of the whole series, are made from.
pub struct Fingerprints {
    pub tests: Vec<String>,
    pub series: String,
}

pub fn process(context: &RunContext<'_>, series: SeriesPlan, folder: &str) -> Result<Processed> {
    let recorded = RecordedTest::all(context, &series, folder);
    let mut measurings: Vec<Option<Measuring>> = recorded
        .par_iter()
        .with_max_len(1)
        .map(|test| {
            let measuring = test.as_ref().map(RecordedTest::measuring);
            context.progress.advance(1);
            measuring
        })
        .collect();
    let counts = Counts::of(&measurings);
    stale::keep_tests(context, &series, &measurings, folder);

    let fingerprints = Fingerprints::of(context, &series, &measurings);
    let summary_key = format!("{folder}/summary");
    let is_summary_due =
        !context.is_current(&context.processed, &summary_key, &fingerprints.series);
    let reports = DueReports::of(context, &series, &fingerprints, folder);
    let is_anything_due = is_summary_due || reports.as_ref().is_some_and(DueReports::is_any_due);
    if is_anything_due {
        measurings = measurings
            .into_par_iter()
            .zip(&recorded)
            .map(|(measuring, test)| Some(test.as_ref()?.with_curves(measuring?)))
            .collect();
    }

    let outcomes = measurings
        .into_iter()
        .map(|measuring| Some(measuring?.outcome))
        .collect();
    let result = SeriesResult::new(series, outcomes)?;
    let mut news = News::default();
    let mut card = reports.as_ref().and_then(DueReports::stored_card);
    if is_anything_due {
        let analysis = Analysis::of(&result);
        if is_summary_due {
            news = summarize(
                context,
                &analysis,
                folder,
                &summary_key,
                &fingerprints.series,
            );
        }
        card = reports.map(|reports| reports.write(&analysis));
    }
    let (columns_key, columns) = (
        format!("{folder}/columns"),
        fingerprint(&result.series.columns),
    );
    news.has_new_columns = !context.processed.keep(&columns_key, &columns);
    if news.has_new_columns {
        context.note(
            context
                .processed
                .put(&columns_key, &columns, &Vec::new(), &()),
        );
    }
    Ok(Processed {
        result: result.without_curves(),
        counts,
        news,
        is_unchanged: context.processed.has(&summary_key, &fingerprints.series),
        card,
    })
}

impl Counts {
    fn of(measurings: &[Option<Measuring>]) -> Self {
        let mut counts = Self::default();
        for measuring in measurings.iter().flatten() {
            if measuring.was_stored {
                counts.unchanged += 1;
            } else if measuring.outcome.is_ok() {
                counts.reduced += 1;
            }
        }
        counts
    }
}

impl Fingerprints {
    fn of(context: &RunContext<'_>, series: &SeriesPlan, measurings: &[Option<Measuring>]) -> Self {
        let of_test = |(plan, measuring): (&TestPlan, &Option<Measuring>)| {
            // Whether a stated id is another test's depends on the whole matrix.
            let read = |done: &Measurement| {
                let stated = done
                    .measured
                    .recorders
                    .iter()
                    .map(|recorded| recorded.stated_test.as_deref());
                let are_of_others = Vec::from_iter(
                    stated.map(|stated| series.other_test(&plan.id, "", stated).is_some()),
                );
                (done.measured.inputs.clone(), are_of_others)
            };
            let files_read = measuring
                .as_ref()
                .map(|measuring| measuring.outcome.as_ref().map(read));
            fingerprint_in(&series.folder, &(plan, files_read))
        };
        let tests: Vec<String> = series.tests.iter().zip(measurings).map(of_test).collect();
        Self {
            series: fingerprint(&(&series.name, &series.inputs, context.system(series), &tests)),
            tests,
        }
    }
}

/// Writes the series' tables, and tells which results have moved since they were last written.
fn summarize(
    context: &RunContext<'_>,
    analysis: &Analysis<'_>,
    folder: &str,
    key: &str,
    current: &str,
) -> News {
    let result = analysis.result;
    let before: Option<Vec<Headline>> = context.processed.memo(key);
    let headlines = changes::headlines(&result.tests, before.as_deref().unwrap_or(&[]));
    let written = summary::outputs(analysis, context.system(&result.series)).and_then(|outputs| {
        context
            .processed
            .put(key, current, &inside(folder, outputs), &headlines)
    });
    context.note(written);
    News {
        arrivals: changes::arrivals(before.as_deref().unwrap_or(&[]), &headlines),
        changes: before.map_or(Vec::new(), |before| changes::between(&before, &headlines)),
        ..News::default()
    }
}
