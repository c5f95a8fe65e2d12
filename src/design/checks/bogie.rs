//! A post's force from bogie tests, with its 95 % interval: of one test, or predicted by a trend.

use super::{CheckKind, key};
use crate::design::ForceCase;
use crate::design::calc::Calc;
use crate::design::measure::*;
use crate::error::{Error, Result};
use crate::phrase::{Phrase, phrase};
use crate::reduce::COVERAGE;
use crate::results::{LeftOut, SeriesResult, Wanted};
use crate::series::{SeriesPlan, same_station, workspace};
use crate::study::choice::USUAL_SCATTER;
use crate::study::fit::Fit;
use crate::study::forecast::{Forecast, Query};
use crate::study::inertia::{Exponent, InertiaFit, MODELS};
use crate::study::model::Model;
use crate::study::{Pool, Response, predict};
use crate::text::{quoted, suggest};
use crate::units::INCH;
use crate::warning::Warning;

pub const TEST: CheckKind = CheckKind {
    name: "bogie-test",
    title: "Post force from a bogie test",
    source: "the test's average force, with the uncertainty of its measurement and the scatter between posts",
    keys: &[
        key("series", "", TEXT),
        key("test", "", TEXT),
        key("scatter", "cv", PURE),
        key("at", "x", LENGTH),
    ],
    run: |calc| {
        calc.or_unconfirmed("scatter", USUAL_SCATTER)?;
        run(calc, of_test)
    },
};

/// Share of the expected force. It stands for a lower limit of none, by which a design could not be divided.
const NEXT_TO_NOTHING: f64 = 0.01;

pub const TREND: CheckKind = CheckKind {
    name: "bogie-trend",
    title: "Post force from a trend of bogie tests",
    source: "a trend fitted to the series, with its prediction interval for one new post",
    keys: &[
        key("series", "", TEXT),
        key("model", "", TEXT),
        key("on", "", TEXT),
        key("where", "", TEXT),
        key("for", "", TEXT),
        key("at", "x", LENGTH),
    ],
    run: |calc| run(calc, of_trend),
};

#[derive(Clone)]
pub struct PostForce {
    expected: f64,
    low: f64,
    high: f64,
    notes: Vec<Phrase>,
    /// Why the tests do not speak for this post.
    out_of_range: Vec<Phrase>,
    warnings: Vec<Warning>,
    simulated: bool,
    pub files: Vec<std::path::PathBuf>,
}

/// What a check asks of the tests. A key that it does not have is empty.
struct Question {
    series: Vec<String>,
    test: Vec<String>,
    on: Vec<String>,
    conditions: Vec<String>,
    post: Vec<String>,
    station: f64,
    /// `None` for a power law.
    inertia: Option<Exponent>,
}

impl Question {
    fn read(calc: &mut Calc) -> Result<Self> {
        Ok(Self {
            series: texts(calc, "series")?,
            test: texts(calc, "test")?,
            on: texts(calc, "on")?,
            conditions: texts(calc, "where")?,
            post: texts(calc, "for")?,
            station: calc.or("at", 15.0 * INCH)?,
            inertia: if calc.has("model") {
                calc.choice("model", &MODELS, None)?
            } else {
                None
            },
        })
    }
}

fn texts(calc: &mut Calc, key: &'static str) -> Result<Vec<String>> {
    let texts = match calc.entry(key) {
        Some(entry) => entry.texts()?,
        None => Vec::new(),
    };
    if !texts.is_empty() {
        calc.sheet.choices.push((key, texts.join(", ")));
    }
    Ok(texts)
}

fn run(calc: &mut Calc, answer: fn(&Calc, &Question) -> Result<PostForce>) -> Result<()> {
    let question = Question::read(calc)?;
    // The design is worked out again at each end of the interval; the tests are reduced once.
    let force = match calc.solver.forces.get(&calc.check) {
        Some(known) => known.clone(),
        None => answer(calc, &question)?,
    };
    let value = match calc.solver.case {
        ForceCase::Expected => force.expected,
        ForceCase::Low => force.low,
        ForceCase::High => force.high,
    };
    calc.found("force", "F = the average force up to x", FORCE, value);
    calc.sheet.notes.extend(force.notes.clone());
    calc.sheet.out_of_range.extend(force.out_of_range.clone());
    calc.sheet.warnings.extend(force.warnings.clone());
    calc.sheet.simulated = force.simulated;
    calc.solver.forces.insert(calc.check, force);
    Ok(())
}

fn plan(calc: &Calc, path: &str) -> Result<SeriesPlan> {
    SeriesPlan::load(&workspace::resolve(calc.solver.folder, path))
}

/// The recordings are reduced afresh, so a design never rests on stale results.
fn reduced(series: SeriesPlan) -> Result<SeriesResult> {
    SeriesResult::in_memory(series, Wanted::Numbers)?.unless_a_test_failed()
}

fn doubts(result: &SeriesResult) -> Vec<Phrase> {
    let mut doubts = Vec::from_iter(result.warnings.iter().map(Warning::told));
    for test in &result.tests {
        for warning in &test.warnings {
            doubts.push(phrase![&test.plan.id, ": ", warning.told()]);
        }
    }
    doubts
}

fn of_test(calc: &Calc, question: &Question) -> Result<PostForce> {
    let ([path], [id]) = (&question.series[..], &question.test[..]) else {
        return Err(calc.refuse(
            "test",
            "one series and one test are needed",
            "Give each in quotes",
        ));
    };
    let mut series = plan(calc, path)?;
    if !series.tests.iter().any(|plan| plan.id == *id) {
        let ids = series.tests.iter().map(|plan| plan.id.as_str());
        return Err(calc.refuse(
            "test",
            format!("there is no test {}", quoted(id)),
            suggest::choose_from(id, ids),
        ));
    }
    series.tests.retain(|plan| plan.id == *id);
    for recorder in &mut series.tests[0].recorders {
        recorder.setup.stations_m = vec![question.station];
    }
    let result = reduced(series)?;
    let test = &result.tests[0];
    if let Some(out) = test.left_out() {
        return Err(match out.remedy {
            Some(remedy) => calc.refuse(
                "test",
                format!("the test is {}", out.reason),
                remedy.trim_end_matches('.'),
            ),
            None => calc.refuse(
                "test",
                format!("the test is left out ({})", out.reason),
                "Use a test whose status is ok, and whose post held",
            ),
        });
    }
    let station = test
        .stations()
        .iter()
        .find(|station| same_station(station.deflection_m, question.station));
    let Some(force) = station.and_then(|station| station.average_force_n) else {
        return Err(calc.refuse(
            "at",
            "the test has no result at this deflection",
            "Choose one that it reached",
        ));
    };
    let of_measurement = station.and_then(|station| station.average_force_uncertainty_n);
    let between_posts = COVERAGE * calc.trial("{cv}", &[]) * force;
    let half_width = between_posts.hypot(of_measurement.unwrap_or(0.0));
    let mut notes = vec![
        "The interval is that of the next post: the test's own uncertainty, and the scatter cv."
            .into(),
    ];
    notes.extend(doubts(&result));
    Ok(PostForce {
        expected: force,
        low: (force - half_width).max(NEXT_TO_NOTHING * force),
        high: force + half_width,
        notes,
        out_of_range: Vec::new(),
        warnings: Vec::new(),
        simulated: test.simulated,
        files: result.series.files(),
    })
}

fn of_trend(calc: &Calc, question: &Question) -> Result<PostForce> {
    if question.series.is_empty() {
        return Err(calc.missing("series"));
    }
    let mut results = Vec::new();
    for path in &question.series {
        results.push(reduced(plan(calc, path)?)?);
    }
    let at_key =
        |key: &'static str| move |error: Error| calc.refuse(key, error.cause(), error.remedy());
    let pool = Pool::new(&Vec::from_iter(&results)).map_err(at_key("series"))?;
    let pool = pool
        .restricted(&question.conditions)
        .map_err(at_key("where"))?;
    let on = pool.parameters_named(&question.on).map_err(at_key("on"))?;
    let query = Query {
        post: predict::post(&pool, &question.post).map_err(at_key("for"))?,
        force: None,
        at_every_station: false,
    };
    let forecast = match question.inertia {
        Some(exponent) => {
            let names = Some(&question.on[..]).filter(|_| !on.is_empty());
            let model = InertiaFit::named(&pool, names, exponent).map_err(at_key("model"))?;
            Forecast::of_inertia(&pool, &model, question.station, query)
        }
        None => {
            let on = if on.is_empty() {
                pool.varying_factors()
            } else {
                on
            };
            let response = Response::AverageForce(question.station);
            let fit =
                Fit::new(&pool, Model::power_law(&pool, &on), response).map_err(at_key("on"))?;
            Forecast::of_power_law(&pool, &fit, query)
        }
    };
    let forecast = forecast.map_err(at_key("for"))?;
    let found = &forecast.main.prediction;

    let mut notes = vec![format!(
        "By {}, fitted to {} tests.",
        forecast.model_in_words(),
        forecast.main.tests
    )];
    notes.extend(LeftOut::sentence(&forecast.left_out));
    notes.extend(forecast.curve.iter().flat_map(|curve| curve.notes.clone()));
    Ok(PostForce {
        expected: found.force_n,
        low: if found.is_upper_bound() {
            NEXT_TO_NOTHING * found.force_n
        } else {
            found.low_n
        },
        high: found.high_n,
        notes: notes
            .iter()
            .map(Phrase::from)
            .chain(results.iter().flat_map(doubts))
            .collect(),
        out_of_range: found
            .extrapolations()
            .chain(found.is_upper_bound().then(|| {
                "The post may give way before the soil does, so no force is assured.".into()
            }))
            .collect(),
        warnings: found.warnings.clone(),
        simulated: pool.simulated,
        files: results
            .iter()
            .flat_map(|result| result.series.files())
            .collect(),
    })
}
