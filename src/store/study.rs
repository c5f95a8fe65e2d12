//! The tables of a study, as CSV.

use super::tables::csv;
use crate::error::Result;
use crate::files::Outputs;
use crate::results::table::Builder;
use crate::series::Value;
use crate::study::candidates::Ranked;
use crate::study::fit::Fit;
use crate::study::{Pool, Study};
use crate::units::{Kind, System};

pub fn tables(study: &Study, system: System) -> Result<Outputs> {
    let pool = &study.pool;
    let ranking = study.ranking.as_ref().ok();
    let tables = [
        ("pairs.csv", pairs(pool, study, system)),
        ("fits.csv", terms(&study.by_station)),
        ("models.csv", ranking.map(|ranking| models(&ranking.ranked))),
        (
            "residuals.csv",
            ranking.map(|ranking| residuals(pool, &ranking.power_law)),
        ),
        ("pi.csv", groups(pool, study)),
    ];
    let mut outputs = Outputs::new();
    for (name, table) in tables {
        if let Some(table) = table {
            let table = table
                .leaving_out(&pool.left_out)
                .labelled(pool.simulated)
                .finish()?;
            outputs.push((name.into(), csv(&table, system)?));
        }
    }
    Ok(outputs)
}

fn pairs(pool: &Pool, study: &Study, system: System) -> Option<Builder> {
    let rows = || {
        study
            .comparisons
            .iter()
            .flatten()
            .flat_map(|comparison| comparison.pairs.iter().map(|pair| (comparison.by, pair)))
    };
    rows().next()?;
    let shown = |by: usize, specimen: usize| match pool.specimens[specimen].values[by].as_ref()? {
        Value::Number(si) => Some(
            pool.parameters[by]
                .shown(system)
                .brief(*si)
                .trim_end()
                .to_string(),
        ),
        Value::Text(text) => Some(text.clone()),
    };
    let mut table = Builder::default();
    table.text("by", rows().map(|(by, _)| Some(pool.name(by))));
    table.text(
        "from",
        rows().map(|(_, pair)| Some(&pool.specimens[pair.from].id)),
    );
    table.text(
        "to",
        rows().map(|(_, pair)| Some(&pool.specimens[pair.to].id)),
    );
    table.text("from value", rows().map(|(by, pair)| shown(by, pair.from)));
    table.text("to value", rows().map(|(by, pair)| shown(by, pair.to)));
    for (index, station) in pool.stations.iter().enumerate() {
        table.pure(
            &format!("ratio {}", pool.system.of(Kind::Length).brief(*station)),
            rows().map(|(_, pair)| pair.ratios[index]),
        );
    }
    table.pure("square law ratio", rows().map(|(_, pair)| pair.square_law));
    table.text(
        "differences",
        rows().map(|(_, pair)| {
            Some(
                pair.differences
                    .iter()
                    .map(|index| pool.name(*index))
                    .collect::<Vec<_>>()
                    .join("; "),
            )
        }),
    );
    Some(table)
}

fn terms(fits: &[Fit]) -> Option<Builder> {
    let rows = || {
        fits.iter()
            .flat_map(|fit| (0..fit.terms.len()).map(move |term| (fit, term)))
    };
    rows().next()?;
    let mut table = Builder::default();
    table.measured(
        "station",
        Kind::Length,
        rows().map(|(fit, _)| fit.response.station()),
    );
    table.text(
        "term",
        rows().map(|(fit, term)| Some(&fit.terms[term].name)),
    );
    table.pure(
        "estimate",
        rows().map(|(fit, term)| Some(fit.solution.estimates[term])),
    );
    table.pure(
        "std error",
        rows().map(|(fit, term)| Some(fit.solution.std_error(term))),
    );
    table.pure("low", rows().map(|(fit, term)| Some(fit.interval(term)[0])));
    table.pure(
        "high",
        rows().map(|(fit, term)| Some(fit.interval(term)[1])),
    );
    add_scores(&mut table, &rows().map(|(fit, _)| fit).collect::<Vec<_>>());
    Some(table)
}

fn add_scores(table: &mut Builder, fits: &[&Fit]) {
    table.pure("n", fits.iter().map(|fit| Some(fit.points.len() as f64)));
    table.pure("r2", fits.iter().map(|fit| fit.r2));
    table.pure("loo mape", fits.iter().map(|fit| fit.loo_error));
}

fn models(ranked: &[Ranked]) -> Builder {
    let mut table = Builder::default();
    table.text(
        "model",
        ranked.iter().map(|candidate| Some(&candidate.model)),
    );
    table.pure(
        "n",
        ranked.iter().map(|candidate| Some(candidate.tests as f64)),
    );
    table.pure("r2", ranked.iter().map(|candidate| candidate.r2));
    table.pure(
        "loo mape",
        ranked.iter().map(|candidate| candidate.loo_error),
    );
    table
}

fn residuals(pool: &Pool, fit: &Fit) -> Builder {
    let mut table = Builder::default();
    table.text(
        "test",
        fit.points
            .iter()
            .map(|point| Some(&pool.specimens[point.specimen].id)),
    );
    table.measured(
        "station",
        Kind::Length,
        fit.points.iter().map(|_| fit.response.station()),
    );
    table.measured(
        "measured",
        Kind::Force,
        fit.points.iter().map(|point| Some(point.measured)),
    );
    table.measured(
        "fitted",
        Kind::Force,
        fit.points.iter().map(|point| Some(point.fitted)),
    );
    table.measured(
        "loo predicted",
        Kind::Force,
        fit.points.iter().map(|point| point.left_out_prediction),
    );
    table.pure(
        "leverage",
        fit.points.iter().map(|point| Some(point.leverage)),
    );
    table
}

fn groups(pool: &Pool, study: &Study) -> Option<Builder> {
    let groups = study.groups.as_ref().ok()?;
    let mut table = Builder::default();
    table.text(
        "test",
        groups
            .tests
            .iter()
            .map(|(index, _)| Some(&pool.specimens[*index].id)),
    );
    for (column, group) in groups.groups.iter().enumerate() {
        table.pure(
            &group.name,
            groups.tests.iter().map(|(_, values)| Some(values[column])),
        );
    }
    Some(table)
}
