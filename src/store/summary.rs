//! The files of a whole series in `processed/`.

use super::{curves, study, tables};
use crate::error::Result;
use crate::files::{Outputs, json_file, safe_names};
use crate::results::SeriesResult;
use crate::study::dyna::{self, SolverUnits};
use crate::study::{Analysis, json};
use crate::units::System;

pub fn outputs(analysis: &Analysis<'_>, system: System) -> Result<Outputs> {
    let (summary, others) = rayon::join(
        || summary(analysis.result, system),
        || study_and_curves(analysis, system),
    );
    Ok(summary?.into_iter().chain(others?).collect())
}

fn summary(result: &SeriesResult, system: System) -> Result<Outputs> {
    let table = &result.table.whole;
    Ok(vec![
        ("summary.csv".into(), tables::csv(table, system)?),
        ("summary.json".into(), json_file(result.to_json())),
        (
            "summary.parquet".into(),
            tables::parquet(table, &result.series.name)?,
        ),
    ])
}

fn study_and_curves(analysis: &Analysis<'_>, system: System) -> Result<Outputs> {
    let mut outputs = Outputs::new();
    let study = analysis.study.as_ref().map_err(Clone::clone)?;
    if !study.pool.factors.is_empty() {
        outputs.extend(study::tables(study, system)?);
        outputs.push(("study.json".into(), json_file(json::study(study))));
    }
    if !analysis.load_curves.is_empty() {
        let keywords = dyna::keywords(&analysis.load_curves, 1, SolverUnits::usual(system));
        outputs.push(("ls-dyna.k".into(), keywords.into_bytes()));
    }
    outputs.extend(groups(analysis.result, system)?);
    Ok(outputs)
}

fn groups(result: &SeriesResult, system: System) -> Result<Outputs> {
    if result.groups.is_empty() {
        return Ok(Outputs::new());
    }
    let mut outputs = vec![(
        "groups.csv".into(),
        tables::csv(&result.group_table()?, system)?,
    )];
    let names: Vec<&String> = result.groups.iter().map(|group| &group.group).collect();
    for (group, stem) in result.groups.iter().zip(safe_names(&names)) {
        if let Some(curve) = &group.curve {
            outputs.extend(curves::outputs(
                &format!("groups/{stem}"),
                &group.group,
                &curve.columns(),
                system,
                result.is_simulated(),
            )?);
        }
    }
    Ok(outputs)
}
