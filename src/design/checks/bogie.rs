//! A post's force from bogie tests, with its 95 % interval: of one test, or predicted by a trend.

use super::Kind;
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::{Error, Result};
use crate::results::SeriesResult;
use crate::series::{Series, workspace};
use crate::study::fit::Fit;
use crate::study::model::Model;
use crate::study::{Pool, Response, predict};
use crate::text::{quoted, suggest};
use crate::units::INCH;

pub const TEST: Kind = Kind {
    name: "bogie-test",
    title: "Post force from a bogie test",
    source: "the test's average force, with the uncertainty of its measurement",
    keys: &[
        ("series", "", TEXT),
        ("test", "", TEXT),
        ("at", "x", LENGTH),
    ],
    run: |calc| run(calc, &["series", "test"], of_test),
};

pub const TREND: Kind = Kind {
    name: "bogie-trend",
    title: "Post force from a trend of bogie tests",
    source: "a power law fitted to the series, with its prediction interval for one new post",
    keys: &[
        ("series", "", TEXT),
        ("on", "", TEXT),
        ("where", "", TEXT),
        ("for", "", TEXT),
        ("at", "x", LENGTH),
    ],
    run: |calc| run(calc, &["series", "on", "where", "for"], of_trend),
};

#[derive(Clone)]
pub struct Forces {
    /// Expected, low and high.
    values: [f64; 3],
    notes: Vec<String>,
    simulated: bool,
}

/// Finds the forces at a station, given the texts of the check's keys.
type Find = fn(&Calc, &[Vec<String>], f64) -> Result<Forces>;

fn run(calc: &mut Calc, keys: &[&'static str], find: Find) -> Result<()> {
    let texts = keys
        .iter()
        .map(|key| {
            calc.entry(key)
                .map_or(Ok(Vec::new()), |entry| entry.texts())
        })
        .collect::<Result<Vec<_>>>()?;
    calc.sheet.choices.extend(
        keys.iter()
            .zip(&texts)
            .filter(|(_, texts)| !texts.is_empty())
            .map(|(key, texts)| (*key, texts.join(", "))),
    );
    let at = calc.or("at", 15.0 * INCH)?;
    let key = format!("{texts:?} {at}");
    let forces = calc
        .solver
        .forces
        .get(&key)
        .cloned()
        .map_or_else(|| find(calc, &texts, at), Ok)?;
    calc.step(
        "force",
        "F = the average force up to {x}",
        FORCE,
        forces.values[calc.solver.case],
    );
    calc.sheet.notes.extend(forces.notes.clone());
    calc.sheet.simulated = forces.simulated;
    calc.solver.forces.insert(key, forces);
    Ok(())
}

/// The recordings are reduced afresh, so a design never rests on stale results.
fn load(
    calc: &Calc,
    paths: &[String],
    adjust: impl Fn(&mut Series) -> Result<()>,
) -> Result<Vec<SeriesResult>> {
    if paths.is_empty() {
        return Err(calc.missing("series"));
    }
    let load = |path: &String| {
        let mut series = Series::load(&workspace::resolve(calc.solver.folder, path))?;
        adjust(&mut series)?;
        let result = SeriesResult::in_memory(series);
        result
            .tests
            .iter()
            .find_map(|test| test.error.clone())
            .map_or(Ok(result), Err)
    };
    paths.iter().map(load).collect()
}

fn doubts(results: &[SeriesResult]) -> Vec<String> {
    results
        .iter()
        .flat_map(|result| &result.tests)
        .flat_map(|test| {
            test.warnings
                .iter()
                .map(|warning| format!("{}: {warning}", test.plan.id))
        })
        .collect()
}

fn of_test(calc: &Calc, texts: &[Vec<String>], at: f64) -> Result<Forces> {
    let ([_], [id]) = (&texts[0][..], &texts[1][..]) else {
        return Err(calc.refuse(
            "test",
            "one series and one test are needed",
            "Give each in quotes",
        ));
    };
    let results = load(calc, &texts[0], |series| {
        let unknown = calc.refuse(
            "test",
            format!("there is no test {}", quoted(id)),
            suggest::choose_from(id, series.tests.iter().map(|plan| plan.id.as_str())),
        );
        series.tests.retain(|plan| plan.id == *id);
        series
            .tests
            .iter_mut()
            .flat_map(|plan| &mut plan.recorders)
            .for_each(|recorder| recorder.setup.stations = vec![at]);
        if series.tests.is_empty() {
            Err(unknown)
        } else {
            Ok(())
        }
    })?;
    let test = &results[0].tests[0];
    if !test.is_usable() {
        return Err(calc.refuse(
            "test",
            format!("its status is '{}'", test.status()),
            "Use a test whose status is ok",
        ));
    }
    let station = test
        .stations()
        .iter()
        .find(|station| crate::series::same_station(station.deflection_m, at));
    let force = station
        .and_then(|station| station.average_force_n)
        .ok_or_else(|| {
            calc.refuse(
                "at",
                "the test has no result at this deflection",
                "Choose one that it reached",
            )
        })?;
    let half = station.and_then(|station| station.average_force_uncertainty_n);
    let scope = if half.is_some() {
        "The interval is that of the measurement alone"
    } else {
        "The matrix gives this force with no interval"
    };
    let notes = [
        vec![format!(
            "{scope}; the next post may differ by more. A trend's interval includes that scatter."
        )],
        doubts(&results),
    ]
    .concat();
    Ok(Forces {
        values: [0.0, -1.0, 1.0].map(|side| force + side * half.unwrap_or(0.0)),
        notes,
        simulated: test.simulated,
    })
}

fn of_trend(calc: &Calc, texts: &[Vec<String>], at: f64) -> Result<Forces> {
    let results = load(calc, &texts[0], |_| Ok(()))?;
    let at_key =
        |key: &'static str| move |error: Error| calc.refuse(key, error.cause(), error.remedy());
    let mut pool = Pool::new(&results).map_err(at_key("series"))?;
    pool.restrict(&texts[2]).map_err(at_key("where"))?;
    let mut on = texts[1]
        .iter()
        .map(|name| pool.parameter(name))
        .collect::<Result<Vec<_>>>()
        .map_err(at_key("on"))?;
    if on.is_empty() {
        on = pool
            .factors
            .iter()
            .copied()
            .filter(|index| pool.varies(*index))
            .collect();
    }
    let fit = Fit::new(
        &pool,
        Model::power_law(&pool, &on),
        Response::AverageForce(at),
    )
    .map_err(at_key("on"))?;
    let found = predict::post(&pool, &texts[3])
        .and_then(|post| fit.predict(&pool, &post))
        .map_err(at_key("for"))?;
    let basis = format!(
        "By a {}, fitted to {} tests.",
        fit.model.name,
        fit.points.len()
    );
    let notes = std::iter::once(basis)
        .chain(
            found
                .doubts
                .iter()
                .map(|doubt| format!("This is an extrapolation: {doubt}.")),
        )
        .chain(doubts(&results))
        .collect();
    Ok(Forces {
        values: [found.value, found.low, found.high],
        notes,
        simulated: pool.simulated,
    })
}
