use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use serde_json::{Value, json};

use super::Outcome;
use super::output::{self, Output};
use crate::error::Result;
use crate::pipeline::watch::Snapshot;
use crate::pipeline::{self, Change, HeadlineKey, Moved, Options, SeriesRun, WorkspaceRun};
use crate::report::pages::test_day::{self, Arrival};
use crate::report::{Block, Document, Phrase, Scale, Tone, pages, phrase, terminal};
use crate::results::LeftOut;
use crate::series::draft;
use crate::series::workspace::{self, PROCESSED, RAW, REPORTS};
use crate::text::{count, listed};
use crate::units::Kind;

/// Reduce every series in a workspace's raw/ folder, and write processed/ and reports/
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bogie run my-lab --open")]
pub struct Arguments {
    /// The folder that holds raw/
    #[arg(default_value = ".")]
    workspace: PathBuf,
    /// Redo everything, changed or not
    #[arg(long)]
    force: bool,
    /// Write processed/ only, and leave reports/ as it is
    #[arg(long)]
    only_data: bool,
    /// Keep going, and process each change in raw/ once it has settled
    #[arg(long)]
    watch: bool,
    /// Open the report in a browser afterwards
    #[arg(long, conflicts_with = "only_data")]
    open: bool,
}

impl pipeline::Progress for ProgressBar {
    fn waiting(&self) {
        output::tell(
            Tone::Note,
            "Another run of bogie is using this workspace; waiting for it to finish.",
        );
    }

    fn expect_steps(&self, total: u64) {
        self.set_length(total);
    }

    fn advance(&self, steps: u64) {
        self.inc(steps);
    }
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let raw = self.workspace.join(RAW);
        let mut seen = if self.watch {
            Some(Snapshot::of(&raw))
        } else {
            None
        };
        let outcome = self.once(output, self.force)?;
        if self.open && open::that_detached(self.index()).is_err() {
            output::tell(
                Tone::Warning,
                &format!(
                    "No browser could be started. Open {} yourself.",
                    self.index().display()
                ),
            );
        }
        while let Some(snapshot) = seen {
            output::tell(
                Tone::Note,
                &format!("Watching {}. Press Ctrl-C to stop.", raw.display()),
            );
            seen = Some(snapshot.next(&raw));
            self.once(output, false)
                .inspect_err(|error| output.fail(error))
                .ok();
        }
        Ok(outcome)
    }

    fn path(&self, name: &str) -> PathBuf {
        if self.workspace == Path::new(".") {
            name.into()
        } else {
            self.workspace.join(name)
        }
    }

    fn index(&self) -> PathBuf {
        self.path(REPORTS).join("index.html")
    }

    fn once(&self, output: &Output, force: bool) -> Result<Outcome> {
        let progress = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
        progress.set_style(
            ProgressStyle::with_template("{bar:40} {percent:>3} %")
                .unwrap_or(ProgressStyle::default_bar()),
        );
        let run = pipeline::run(
            &self.workspace,
            Options {
                force,
                only_data: self.only_data,
                units: output.units,
            },
            &progress,
        );
        progress.finish_and_clear();
        let run = run?;
        output.show(
            || to_json(&run),
            || {
                let opening = run
                    .series
                    .iter()
                    .filter_map(|series| new_tests(series, output, run.series.len() > 1));
                let tables = run
                    .series
                    .iter()
                    .filter_map(|series| to_text(series, output));
                opening.chain(tables).collect::<String>() + &self.closing(&run)
            },
        )?;
        for series in &run.series {
            match &series.result {
                Ok(result) => output.tell_failures(result),
                Err(error) => {
                    output::tell(Tone::Failure, &super::remedies::message(error));
                    if series.is_stale {
                        output::tell(
                            Tone::Note,
                            &format!(
                                "The last good outputs of {} are kept, and marked as stale.",
                                series.name
                            ),
                        );
                    }
                }
            }
        }
        if !output.json {
            for warning in &run.warnings {
                output::tell(Tone::Warning, &warning.to_string());
            }
        }
        // A full disk fails every file alike.
        for error in run.failures.iter().take(5) {
            output::tell(Tone::Failure, &error.to_string());
        }
        if run.failures.len() > 5 {
            output::tell(
                Tone::Failure,
                &format!(
                    "{} more outputs could not be written.",
                    run.failures.len() - 5
                ),
            );
        }
        Ok(if run.all_went_well() {
            Outcome::Done
        } else {
            Outcome::Incomplete
        })
    }

    fn closing(&self, run: &WorkspaceRun) -> String {
        if run.series.is_empty() {
            return format!("There is no series in {} yet.\n", self.path(RAW).display());
        }
        let total = |of: fn(&SeriesRun) -> usize| run.series.iter().map(of).sum::<usize>();
        let failed = total(|series| {
            series.result.as_ref().map_or(1, |result| {
                result.tests.iter().filter(|test| test.is_lost()).count()
            })
        });
        let failed = if failed > 0 {
            format!(", {failed} failed")
        } else {
            String::new()
        };
        let counts = format!(
            "{} reduced, {} unchanged{failed}.",
            count(total(|series| series.counts.reduced), "recording"),
            total(|series| series.counts.unchanged)
        );
        if !self.only_data {
            return format!("{counts} Report: {}\n", self.index().display());
        }
        let data = self.path(PROCESSED);
        let caveat = if self.index().exists() {
            ". The reports were not brought up to date."
        } else {
            ""
        };
        format!("{counts} Data: {}{caveat}\n", data.display())
    }
}

fn to_json(run: &WorkspaceRun) -> Value {
    let series = |series: &SeriesRun| {
        let mut object = series.result.as_ref().map_or_else(
            |error| json!({"name": series.name, "tests": [], "error": error.to_string(), "stale": series.is_stale}),
            |result| result.to_json(),
        );
        object["reduced"] = json!(series.counts.reduced);
        object["unchanged"] = json!(series.counts.unchanged);
        object["changes"] = json!(series.news.changes);
        object["new_tests"] = json!(arrivals(series));
        object
    };
    json!({"series": run.series.iter().map(series).collect::<Vec<_>>(), "warnings": run.warnings, "errors": run.failures.iter().map(ToString::to_string).collect::<Vec<_>>()})
}

fn arrivals(run: &SeriesRun) -> Vec<Arrival<'_>> {
    let Ok(result) = &run.result else {
        return Vec::new();
    };
    let places = run.news.arrivals.iter();
    places
        .map(|place| Arrival::of(&result.tests[*place]))
        .collect()
}

/// One line for each, however long, so that it can be found and read out on the track.
fn new_tests(run: &SeriesRun, output: &Output, names_series: bool) -> Option<String> {
    let result = run
        .result
        .as_ref()
        .ok()
        .filter(|_| !run.news.arrivals.is_empty())?;
    let look = output.look(result.series.system);
    let series = if names_series {
        format!("{}/", run.name)
    } else {
        String::new()
    };
    let label = if result.is_simulated() {
        " (simulated)"
    } else {
        ""
    };
    let line = |words: &Phrase| {
        terminal::clean(&format!("{series}{}{label}", words.for_terminal(look))) + "\n"
    };
    let offer = test_day::offer_of_trap(result, &run.news.arrivals);
    let offer = offer.map(|text| terminal::notice(Tone::Note, &text));
    Some(
        test_day::lines(&arrivals(run))
            .iter()
            .map(line)
            .chain(offer)
            .collect::<String>()
            + "\n",
    )
}

fn to_text(run: &SeriesRun, output: &Output) -> Option<String> {
    let result = run.result.as_ref().ok()?;
    let mut blocks = vec![Block::Table(pages::results_table(result))];
    blocks.extend(result.warnings.iter().map(pages::warning));
    blocks.extend(pages::series::warnings(result));
    let held_back = LeftOut::sentence(&result.held_back());
    blocks.extend(held_back.map(|sentence| Block::Notice(Tone::Note, sentence.into())));
    blocks.extend(
        pages::series::interpreted_columns(&result.series).filter(|_| run.news.has_new_columns),
    );
    let unlisted: Vec<String> = draft::unlisted(&result.series)
        .iter()
        .map(|path| workspace::relative(Path::new(""), path))
        .collect();
    if !unlisted.is_empty() {
        let note = format!(
            "The matrix has no row for {}. Add one for each test to be reduced.",
            listed(&unlisted)
        );
        blocks.push(Block::Notice(Tone::Note, note.into()));
    }
    blocks.extend(pages::series::verdicts(result));
    if !run.news.changes.is_empty() {
        blocks.extend([
            Block::Heading("Since the last run".into()),
            Block::List(run.news.changes.iter().map(describe).collect()),
        ]);
    }
    let document = Document {
        blocks,
        ..Document::new(result.series.title())
    }
    .simulated(result.is_simulated());
    Some(terminal::render(&document, output.look(result.series.system)) + "\n")
}

fn describe(change: &Change) -> Phrase {
    let what = match (change.status_before, change.status) {
        (None, _) => "new".into(),
        (_, None) => "removed".into(),
        (Some(before), Some(now)) if before != now => {
            let moved = change
                .moved
                .iter()
                .filter(|moved| moved.before.is_some() && moved.now.is_some());
            let turn = Phrase::from(format!("was {before}, is now {now}"));
            Phrase::join(std::iter::once(turn).chain(moved.map(movement)), ", ")
        }
        _ => Phrase::join(change.moved.iter().map(movement), ", "),
    };
    phrase![&change.test, ": ", what]
}

fn movement(moved: &Moved) -> Phrase {
    let station = Scale::of(Kind::Length).brief(moved.deflection_m.unwrap_or(0.0));
    let (name, kind) = match moved.key {
        HeadlineKey::AverageForce => (phrase!["average force at ", station], Kind::Force),
        HeadlineKey::PeakForce => ("peak force".into(), Kind::Force),
        HeadlineKey::Energy => ("energy".into(), Kind::Energy),
        HeadlineKey::MaxDeflection => ("deflection".into(), Kind::Length),
    };
    let scale = Scale::of(kind);
    match (moved.before, moved.now) {
        (Some(before), Some(now)) => {
            let percent = 100.0 * (now / before - 1.0);
            phrase![
                name,
                " ",
                scale.quantity(now),
                format!(" ({percent:+.2} %)")
            ]
        }
        (None, Some(now)) => phrase![name, " is now ", scale.quantity(now)],
        (_, None) => phrase![name, " is gone"],
    }
}
