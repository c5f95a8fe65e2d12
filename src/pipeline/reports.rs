//! The stage that fills `reports/`.

use rayon::prelude::*;

use super::{Context, data, inside};
use crate::error::Error;
use crate::report::pages::index::{self, Card};
use crate::report::pages::series as pages;
use crate::report::{Document, Look, Picture, bundle, html};
use crate::results::SeriesResult;
use crate::series::settings::Units;
use crate::store::ledger::{Store, fingerprint};
use crate::units::System;

type Loaded = Result<Picture, String>;

fn identity(picture: &Loaded) -> Result<String, &String> {
    picture.as_ref().map(Picture::file_name)
}

pub fn series(context: &Context<'_>, result: &mut SeriesResult, folder: &str) -> Option<Card> {
    let store = context.reports.as_ref()?;
    let series = &result.series;
    let look = Look {
        system: context.system(series),
        both: series.settings.units == Some(Units::Both) && context.options.units.is_none(),
    };
    let logo = series.settings.logo.as_deref().map(Picture::load);
    let photos: Vec<Vec<Loaded>> = result
        .tests
        .par_iter()
        .map(|test| {
            test.plan
                .photos
                .iter()
                .map(|path| Picture::load(path))
                .collect()
        })
        .collect();

    let frame = fingerprint(&(
        series.portable(&series.settings),
        &series.name,
        &series.parameters,
        &series.stations,
        look,
        logo.as_ref().map(identity),
    ));
    let sheet_fingerprint = |index: usize| {
        let neighbours = [index.wrapping_sub(1), index + 1]
            .map(|at| result.tests.get(at).map(|test| (&test.plan.id, &test.stem)));
        fingerprint(&(
            &frame,
            data::test_fingerprint(series, &result.tests[index]),
            neighbours,
            photos[index].iter().map(identity).collect::<Vec<_>>(),
        ))
    };
    let sheets: Vec<(String, String)> = (0..result.tests.len())
        .map(|index| {
            (
                format!("{folder}/sheet/{}", result.tests[index].stem),
                sheet_fingerprint(index),
            )
        })
        .collect();
    let stale: Vec<usize> = (0..sheets.len())
        .filter(|index| !context.is_current(store, &sheets[*index].0, &sheets[*index].1))
        .collect();
    context
        .progress
        .advance((sheets.len() - stale.len()) as u64);
    let (key, current) = (
        format!("{folder}/report"),
        fingerprint(&(data::series_fingerprint(context, result), &frame, &sheets)),
    );
    let stored: Option<Card> = store
        .memo(&key)
        .filter(|_| context.is_current(store, &key, &current));
    if stale.is_empty() && stored.is_some() {
        return stored;
    }

    data::load_curves(context, result, folder);
    let result = &*result;
    let documents: Vec<Document> = (0..sheets.len())
        .into_par_iter()
        .map(|index| pages::sheet(result, index, logo.as_ref(), &photos[index]))
        .collect();
    let write_sheet = |index: &usize| {
        let stem = &result.tests[*index].stem;
        let outputs = bundle::page(&documents[*index], look, stem, &format!("{stem}."));
        context.note(store.put(
            &sheets[*index].0,
            &sheets[*index].1,
            &inside(folder, outputs),
            &(),
        ));
        context.progress.advance(1);
    };
    let write_report = || {
        let (card, report) = (
            Card::of(result, folder, look.system),
            pages::document(result, logo.as_ref()),
        );
        let (mut outputs, printed) = rayon::join(
            || bundle::page(&report, look, "index", ""),
            || bundle::printed(&report, &documents, look, result.series.settings.paper),
        );
        // A batch that lacks a file gets no fingerprint, and so is made again next time.
        let current = if printed.is_ok() {
            current.as_str()
        } else {
            ""
        };
        context.note(
            printed
                .map(|files| outputs.extend(files))
                .map_err(|error| error.in_file(&store.path(folder))),
        );
        context.note(store.put(&key, current, &inside(folder, outputs), &card));
        card
    };
    Some(
        rayon::join(
            || stored.unwrap_or_else(write_report),
            || stale.par_iter().with_max_len(1).for_each(write_sheet),
        )
        .0,
    )
}

fn lone_page(
    context: &Context<'_>,
    store: &Store,
    path: &str,
    current: &str,
    page: impl Fn() -> String,
) {
    if !context.is_current(store, path, current) {
        context.note(store.put(
            path,
            current,
            &vec![(path.into(), page().into_bytes())],
            &(),
        ));
    }
}

pub fn failure(context: &Context<'_>, name: &str, folder: &str, error: &Error) -> Option<Card> {
    let page = || html::render(&pages::failure(name, error), Look::only(System::Si));
    lone_page(
        context,
        context.reports.as_ref()?,
        &format!("{folder}/index.html"),
        &fingerprint(&error.to_string()),
        page,
    );
    Some(Card::failed(name, folder, error.to_string()))
}

pub fn index(context: &Context<'_>, cards: &[Card]) {
    let Some(store) = &context.reports else {
        return;
    };
    let look = Look::only(
        cards
            .iter()
            .find_map(|card| card.system)
            .unwrap_or(System::Si),
    );
    lone_page(context, store, "index.html", &fingerprint(&cards), || {
        html::render(&index::document(cards), look)
    });
}
