//! The stage that fills `reports/`.

use std::collections::HashSet;

use rayon::prelude::*;
use serde::Serialize;

use super::series::Fingerprints;
use super::{RunContext, inside, stale};
use crate::error::Error;
use crate::ingest::source;
use crate::report::bundle::{self, Made};
use crate::report::pages::chapter::{self, ChapterSeries, TestPart};
use crate::report::pages::chosen::ChosenFigures;
use crate::report::pages::index::{self, Card};
use crate::report::pages::plates;
use crate::report::pages::series as pages;
use crate::report::{Block, Document, LoadedPicture, Look, Picture, html};
use crate::results::SeriesResult;
use crate::results::borrowed::{self, Borrowed};
use crate::series::photographs::{self, Photograph};
use crate::series::settings::Units;
use crate::series::{Parameter, SeriesPlan, Settings, workspace};
use crate::store::ledger::{Store, fingerprint, fingerprint_in};
use crate::study::Analysis;
use crate::units::System;

/// Which of a series' reports must be made again, and what they show beside its results.
pub struct DueReports<'a> {
    context: &'a RunContext<'a>,
    store: &'a Store,
    folder: &'a str,
    look: Look,
    logo: Option<LoadedPicture>,
    sheets: Vec<SheetBatch>,
    others: Borrowed,
    key: String,
    fingerprint: String,
    /// The series' entry in the index, if its report is current.
    stored_card: Option<Card>,
}

struct SheetBatch {
    key: String,
    fingerprint: String,
    photos: Vec<Photograph>,
    is_due: bool,
}

/// What every page of a series is made from.
#[derive(Serialize)]
struct FrameInputs<'a> {
    name: &'a str,
    settings: &'a Settings,
    parameters: &'a [Parameter],
    stations: &'a [f64],
    look: Look,
    logo: Option<Result<&'a String, &'a String>>,
}

#[derive(Serialize)]
struct SheetInputs<'a> {
    frame: &'a str,
    test: &'a str,
    /// Its tables and figures are numbered by this.
    place: usize,
    /// A sheet links to the tests before and after it: their ids, and their files' names.
    neighbour_ids: Vec<&'a String>,
    neighbour_stems: &'a [String],
    /// Their names, which label them, and their content.
    photos: Vec<(String, Option<String>)>,
}

impl<'a> DueReports<'a> {
    /// `None` if the run writes no reports.
    pub fn of(
        context: &'a RunContext<'a>,
        series: &SeriesPlan,
        fingerprints: &Fingerprints,
        folder: &'a str,
    ) -> Option<Self> {
        let store = context.reports.as_ref()?;
        let look = Look {
            system: context.system(series),
            both: series.settings.units == Some(Units::Both) && context.options.units.is_none(),
        };
        let logo = series
            .settings
            .logo
            .as_deref()
            .map(|logo| Picture::load(logo, &|_| None));
        let frame = FrameInputs {
            name: &series.name,
            settings: &series.settings,
            parameters: &series.parameters,
            stations: &series.stations,
            look,
            logo: logo
                .as_ref()
                .map(|logo| logo.as_ref().map(|logo| &logo.file_name)),
        };
        let frame = fingerprint_in(&series.folder, &frame);

        let stems = series.stems();
        let sheet = |(index, photos): (usize, Vec<Photograph>)| {
            let around = index.saturating_sub(1)..stems.len().min(index + 2);
            let fingerprint = fingerprint(&SheetInputs {
                frame: &frame,
                test: &fingerprints.tests[index],
                place: index,
                neighbour_ids: series.tests[around.clone()]
                    .iter()
                    .map(|plan| &plan.id)
                    .collect(),
                neighbour_stems: &stems[around],
                photos: photos
                    .iter()
                    .map(|photo| (workspace::file_name(&photo.path), source::hash(&photo.path)))
                    .collect(),
            });
            let key = format!("{folder}/sheet/{}", stems[index]);
            let is_due = !context.is_current(store, &key, &fingerprint);
            if !is_due {
                context.progress.advance(1);
            }
            SheetBatch {
                key,
                fingerprint,
                photos,
                is_due,
            }
        };
        let sheets: Vec<SheetBatch> = photographs::of(series)
            .into_par_iter()
            .enumerate()
            .map(sheet)
            .collect();

        let of_sheets: Vec<&String> = sheets.iter().map(|sheet| &sheet.fingerprint).collect();
        let others = borrowed::of(series);
        let of_others = Vec::from_iter(
            others
                .values()
                .map(|other| other.as_ref().map(SeriesResult::to_json)),
        );
        let template = series.settings.template.as_deref().map(source::hash);
        let fingerprint = fingerprint(&(
            &fingerprints.series,
            &frame,
            of_sheets,
            of_others,
            template,
            context.options.units,
        ));
        let key = format!("{folder}/report");
        let mut stored_card = None;
        if context.is_current(store, &key, &fingerprint)
            && context.is_current(store, &word_key(folder), &fingerprint)
        {
            stored_card = store.memo(&key);
        }
        Some(Self {
            context,
            store,
            folder,
            look,
            logo,
            sheets,
            others,
            key,
            fingerprint,
            stored_card,
        })
    }

    pub fn is_any_due(&self) -> bool {
        self.stored_card.is_none() || self.sheets.iter().any(|sheet| sheet.is_due)
    }

    pub fn stored_card(&self) -> Option<Card> {
        self.stored_card.clone()
    }

    pub fn write(self, analysis: &Analysis<'_>) -> Card {
        let result = analysis.result;
        // The chapter and the workbook hold every test, due or not.
        let of_test = |(index, sheet): (usize, &SheetBatch)| {
            let shots = plates::load(&sheet.photos, &|name| {
                self.stored(name).filter(|_| !sheet.is_due)
            });
            let mut page = pages::sheet(result, index, self.logo.as_ref(), &shots);
            let part = TestPart::of(
                &result.series,
                &result.tests[index],
                &shots,
                &page.file_prefix,
            );
            let is_written = self.write_sheet(sheet, &page, &part, &result.tests[index].stem);
            // The workbook needs only their captions.
            for figure in page.blocks.iter_mut().flat_map(Block::figures_mut) {
                figure.lines = Vec::new();
            }
            (page, (part, is_written))
        };
        let (sheets, (parts, written)): (Vec<Document>, (Vec<TestPart>, Vec<bool>)) = self
            .sheets
            .par_iter()
            .enumerate()
            .with_max_len(1)
            .map(of_test)
            .unzip();
        self.stored_card().unwrap_or_else(|| {
            self.write_report(
                analysis,
                sheets,
                parts,
                written.iter().all(|is_written| *is_written),
            )
        })
    }

    /// A file of this series' reports.
    fn stored(&self, name: &str) -> Option<Vec<u8>> {
        std::fs::read(self.store.path(&format!("{}/{name}", self.folder))).ok()
    }

    /// With the figures that only the chapter shows. Says whether all its files are now current.
    fn write_sheet(
        &self,
        sheet: &SheetBatch,
        page: &Document,
        part: &TestPart,
        stem: &str,
    ) -> bool {
        if !sheet.is_due {
            return true;
        }
        let mut outputs = bundle::page(page, self.look, stem);
        for figure in part.figures() {
            let name = format!("figures/{}.png", figure.name);
            if outputs.iter().all(|(made, _)| *made != name) {
                outputs
                    .extend(bundle::painted(figure, self.look.system).map(|bytes| (name, bytes)));
            }
        }
        let written = self.store.put(
            &sheet.key,
            &sheet.fingerprint,
            &inside(self.folder, outputs),
            &(),
        );
        self.context.progress.advance(1);
        let is_written = written.is_ok();
        self.context.note(written);
        is_written
    }

    fn write_report(
        &self,
        analysis: &Analysis<'_>,
        sheets: Vec<Document>,
        tests: Vec<TestPart>,
        are_sheets_current: bool,
    ) -> Card {
        let result = analysis.result;
        let card = Card::of(result, self.folder, self.look.system);
        let chosen = ChosenFigures::of(result, &self.others, "chosen");
        let report = pages::document(analysis, &chosen, self.logo.as_ref());
        let mut failures = chosen.failures.clone();
        let of_tests: HashSet<String> = tests
            .iter()
            .flat_map(TestPart::figures)
            .map(|figure| format!("figures/{}.png", figure.name))
            .collect();
        let frame = pages::frame(&result.series, self.logo.as_ref());
        let chapter = chapter::document(
            frame,
            vec![ChapterSeries {
                result,
                tests,
                chosen,
            }],
            analysis.study.as_ref().ok(),
            result
                .series
                .system_chosen(self.context.options.units)
                .is_none(),
        );
        let mut made = Made::of_pages(&report, &sheets, self.look);
        let stored = |name: &str| {
            (are_sheets_current && of_tests.contains(name)).then(|| self.stored(name))?
        };
        // These three are made one after another, to save memory. The Word file holds every figure, so it is written at once.
        let write = |file| {
            self.store.put(
                &word_key(self.folder),
                &self.fingerprint,
                &inside(self.folder, vec![file]),
                &(),
            )
        };
        failures.extend(
            made.word(&chapter, self.look, &stored)
                .and_then(write)
                .err(),
        );
        made.add(bundle::workbook(&report, &sheets, self.look));
        drop((report, sheets));
        made.add(bundle::pdf(&chapter, self.look));
        failures.extend(made.failures);
        // A batch that lacks something gets no fingerprint, and so is made again next time.
        let fingerprint = if failures.is_empty() {
            self.fingerprint.as_str()
        } else {
            ""
        };
        for error in failures {
            self.context
                .note(Err(error.relative_to(self.context.workspace)));
        }
        self.context.note(self.store.put(
            &self.key,
            fingerprint,
            &inside(self.folder, made.outputs),
            &card,
        ));
        card
    }
}

fn word_key(folder: &str) -> String {
    format!("{folder}/word")
}

/// A series that cannot be read keeps its last report, or else gets a page that says why.
pub fn failure(context: &RunContext<'_>, name: &str, folder: &str, error: &Error) -> Option<Card> {
    let has_report = stale::keep_series(context, name, folder, error);
    let store = context.reports.as_ref()?;
    if has_report {
        let message = format!("{error} Until that is mended, its report is stale.");
        return Some(Card::failed(name, folder, message));
    }
    let path = format!("{folder}/index.html");
    lone_page(context, store, &path, &fingerprint(error), || {
        html::render(&pages::failure(name, error), Look::only(System::Si))
    });
    Some(Card::failed(name, folder, error.to_string()))
}

pub fn index(context: &RunContext<'_>, cards: &[Card]) {
    let Some(store) = &context.reports else {
        return;
    };
    let system = cards.iter().find_map(|card| card.system);
    let look = Look::only(system.unwrap_or(System::Si));
    lone_page(context, store, "index.html", &fingerprint(&cards), || {
        html::render(&index::document(cards), look)
    });
}

fn lone_page(
    context: &RunContext<'_>,
    store: &Store,
    path: &str,
    current: &str,
    page: impl Fn() -> String,
) {
    if !context.is_current(store, path, current) {
        let outputs = vec![(path.into(), page().into_bytes())];
        context.note(store.put(path, current, &outputs, &()));
    }
}
