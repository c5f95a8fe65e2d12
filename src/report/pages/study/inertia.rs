//! The soil-and-inertia model: its law, its estimates, how well it predicts, and its limits.

use super::{left_out, maybe, predictor, settings, symbols, trend};
use crate::error::Result;
use crate::report::pages::{axis, lead, station, typed_settings};
use crate::report::{
    Block, Equation, Figure, Head, Ink, Line, Math, Phrase, Scale, Shape, Table, Tone, phrase,
};
use crate::signal::thin::Points;
use crate::study::fit::{loo_error, r_squared};
use crate::study::inertia::{
    CurvePoint, FIRST_STATION, InertiaFit, PIVOT, REFERENCE_EMBEDMENT, REFERENCE_WIDTH,
};
use crate::study::outside::OutsideResult;
use crate::study::{Pool, Response, Specimen};
use crate::text::count;
use crate::text::number::fixed;
use crate::units::Kind;

/// `square` is the same model with its exponent held at 2, to be set beside it.
pub fn fit(pool: &Pool, model: &InertiaFit, square: Option<&InertiaFit>, at: f64) -> Vec<Block> {
    let opening = "An average force mixes the soil's steady resistance with the energy of setting the post in motion, which is spent in the first inches. This model tells them apart. It is bogie's own, and not a published result.";
    let mut blocks = vec![Block::Paragraph(opening.into())];
    blocks.extend(law(pool, model));
    let error = loo_error(&model.points_at(pool, at));
    blocks.push(Block::Paragraph(phrase![
        format!(
            "It was fitted to {} at {} at once, by least squares on logarithms. Its intervals allow for a test's stations erring together. With each whole test left out in turn, the others miss its average force at ",
            count(model.basis.points.len(), "test"),
            count(model.precision.scatter.len(), "station")
        ),
        station(at),
        " by ",
        error.map_or("an undefined amount".into(), |error| phrase![Scale::percent().quantity(error), " on average"]),
        "."
    ]));
    blocks.extend([
        lead("Its estimates are in"),
        Block::Table(estimates(pool, model)),
    ]);
    blocks.extend(model.square_law().map(|law| {
        Block::Paragraph(trend::square_law_verdict(
            "the soil's part of the force".into(),
            &law,
        ))
    }));
    blocks.extend(
        model
            .notes(pool)
            .iter()
            .map(|note| Block::Notice(Tone::Note, note.into())),
    );
    blocks.extend([
        lead("How well it predicts at each station is in"),
        Block::Table(errors(pool, model, square)),
    ]);
    let typical = typical_test(pool, model);
    blocks.push(lead(
        "One test is split into its two parts, and all are set against their predictions, in",
    ));
    blocks.push(Block::Figures(vec![
        of_test(pool, model, typical),
        predicted_against_measured(pool, model),
    ]));
    blocks.push(Block::Predictor(
        predictor::of_inertia(pool, model, typical, at).into(),
    ));
    blocks.extend(left_out(&model.basis.left_out));
    blocks.push(Block::Paragraph(limits(model.speed_varied(pool))));
    blocks
}

pub fn limits(speed_varied: bool) -> Phrase {
    let speed = if speed_varied {
        ""
    } else {
        " The speed did not vary in these tests, so the growth of inertia with its square is assumed, not shown."
    };
    phrase![
        "Limits. The model takes the post as rigid, and does not hold before ",
        station(FIRST_STATION),
        ". Its form was the best of about ten that were tried on the P3G tests of Ammon (2018), so its errors on those tests are somewhat flattered.",
        speed
    ]
}

fn law(pool: &Pool, model: &InertiaFit) -> Vec<Block> {
    let symbol = Math::symbol;
    let number = Math::number;
    let soil = Math::product([
        symbol("P"),
        number("1")
            .minus(symbol("d0").over(symbol("d")))
            .in_brackets(),
    ]);
    let inertia =
        Math::product([symbol("k"), symbol("me"), symbol("V").raised_to("2")]).over(symbol("d"));
    let to_centre = symbol("L")
        .over(number("2"))
        .minus(symbol("E"))
        .plus(symbol("z"));
    let gyration = symbol("L")
        .raised_to("2")
        .over(number("12"))
        .plus(to_centre.in_brackets().raised_to("2"));
    let arm = symbol("e").plus(symbol("z")).in_brackets().raised_to("2");
    let moving = Math::product([symbol("m"), gyration.in_brackets()]).over(arm);

    let mut factors = vec![Math::Amount(
        Scale::of(Kind::Force).brief(model.reference_force(pool)),
    )];
    let mut meanings = vec![
        Phrase::from("F is the average force up to the deflection d"),
        "P is the soil's sustained force".into(),
        "V is the speed".into(),
        "d₀ is the travel that is lost before the soil resists, and k a factor on the inertia"
            .into(),
        "the post has the width W, the length L, the mass m and the embedment E".into(),
        format!("it is struck at the height e, and turns about the depth z = {PIVOT}\u{a0}E")
            .into(),
    ];
    for index in model.basis.model.parameters() {
        let symbol_name = symbols::of_parameter(pool, index);
        if pool.is_category(index) {
            factors.push(symbol_name);
            meanings.push(symbols::factors(pool, &model.basis, &model.law.0, index));
            continue;
        }
        let reference = match index {
            _ if index == model.columns.width => station(REFERENCE_WIDTH),
            _ if index == model.columns.embedment => station(REFERENCE_EMBEDMENT),
            _ => pool.parameters[index].scale().brief(1.0),
        };
        let exponent = model
            .basis
            .exponent_of(index)
            .map_or("2".into(), |term| fixed(model.law.0[term], 3));
        factors.push(
            symbol_name
                .over(Math::Amount(reference))
                .in_brackets()
                .raised_to(exponent),
        );
    }
    let mut blocks = vec![Block::Equations(vec![
        Equation::new(symbol("F"), soil.plus(inertia)),
        Equation::new(symbol("P"), Math::product(factors)),
        Equation::new(symbol("me"), moving),
    ])];
    blocks.extend(symbols::legend(meanings).map(Block::Paragraph));
    blocks
}

fn estimates(pool: &Pool, model: &InertiaFit) -> Table {
    let mut table = Table::new(
        "Estimates of the soil-and-inertia model",
        trend::estimate_heads(),
    );
    let length = Scale::of(Kind::Length);
    let slack = model.basis.terms.len();
    for (index, estimate) in model.estimates().into_iter().enumerate() {
        let values = [
            estimate.value,
            estimate.std_error,
            estimate.interval[0],
            estimate.interval[1],
        ];
        let (name, cells) = match model.basis.terms.get(index) {
            Some(term) => (
                trend::term_name(pool, term),
                values.map(|value| Phrase::number(value, 4)),
            ),
            None if index == slack => (
                phrase!["lost travel d₀, ", length.unit()],
                values.map(|value| length.number(value)),
            ),
            None => (
                "inertia factor k".into(),
                values.map(|value| Phrase::number(value, 3)),
            ),
        };
        table.push(std::iter::once(name).chain(cells));
    }
    table
}

fn errors(pool: &Pool, model: &InertiaFit, square: Option<&InertiaFit>) -> Table {
    let percent = Scale::percent();
    let mut heads = vec![
        Head::text("Station"),
        Head::number("Tests"),
        Head::number("R²"),
    ];
    let rivals = [
        "This model",
        "With an exponent of 2",
        "A power law at the station",
    ];
    heads.extend(rivals.map(|name| Head::measured(name, &percent).under("Leave-one-out error")));
    let mut table = Table::new(
        "The soil-and-inertia model against a power law, on the same tests",
        heads,
    );
    let power_law = model.like_power_law(pool);
    for at in model
        .precision
        .scatter
        .iter()
        .map(|scatter| scatter.deflection)
    {
        let points = model.points_at(pool, at);
        table.push([
            station(at),
            Phrase::number(points.len() as f64, 0),
            maybe(r_squared(&points), 3),
            percent.maybe(loo_error(&points)),
            percent.maybe(square.and_then(|square| loo_error(&square.points_at(pool, at)))),
            percent.maybe(
                model
                    .against(pool, &power_law, at)
                    .map(|contest| contest.power_law_error),
            ),
        ]);
    }
    table.without_empty_columns()
}

/// The test with the median force of the soil.
fn typical_test<'a>(pool: &'a Pool, model: &InertiaFit) -> &'a Specimen {
    let mut tests: Vec<&Specimen> = model
        .basis
        .points
        .iter()
        .map(|point| &pool.specimens[point.specimen])
        .collect();
    tests.sort_by(|a, b| {
        model
            .sustained(&a.values)
            .total_cmp(&model.sustained(&b.values))
    });
    tests[tests.len() / 2]
}

/// The band, the whole force, and its two parts. The page's script redraws them in this order.
pub fn curve_figure(name: &str, caption: Phrase, curve: &[CurvePoint]) -> Figure {
    let points = |value: fn(&CurvePoint) -> f64| -> Points {
        curve
            .iter()
            .map(|point| [point.deflection, value(point)])
            .collect()
    };
    let guide = |label: &str, value: fn(&CurvePoint) -> f64, ink: usize| {
        Line::curve(label, points(value), Ink::Series(ink)).shaped(Shape::Guide)
    };
    let lines = vec![
        Line::band(
            "95 % prediction interval",
            points(|point| point.low.max(0.0)),
            points(|point| point.high),
            Ink::Series(0),
        ),
        guide("Predicted", |point| point.shares.total(), 0),
        guide("Soil", |point| point.shares.soil, 1),
        guide("Inertia", |point| point.shares.inertia, 2),
    ];
    Figure::new(
        name,
        caption,
        axis("Deflection", Kind::Length),
        axis("Average force", Kind::Force),
        lines,
    )
}

fn of_test(pool: &Pool, model: &InertiaFit, test: &Specimen) -> Figure {
    let held = settings(pool, &model.basis.model.parameters(), &test.values);
    let caption = phrase!["Soil and inertia in test ", &test.id, ": ", held];
    let mut figure = curve_figure("inertia-shares", caption, &model.curve(&test.values));
    let stations = model
        .precision
        .scatter
        .iter()
        .map(|scatter| scatter.deflection);
    let measured = stations.filter_map(|at| Some([at, Response::AverageForce(at).value(test)?]));
    figure
        .lines
        .push(Line::curve("Measured", measured.collect(), Ink::Series(3)).shaped(Shape::Dots));
    figure
}

fn predicted_against_measured(pool: &Pool, model: &InertiaFit) -> Figure {
    let mut lines = Vec::new();
    let mut top: f64 = 0.0;
    for (index, scatter) in model.precision.scatter.iter().enumerate() {
        let tests = model.points_at(pool, scatter.deflection).into_iter();
        let points: Points = tests
            .filter_map(|test| Some([test.measured, test.left_out_prediction?]))
            .collect();
        top = points.iter().flatten().copied().fold(top, f64::max);
        lines.push(
            Line::curve(station(scatter.deflection), points, Ink::Series(index))
                .shaped(Shape::Dots),
        );
    }
    lines.insert(
        0,
        Line::curve("Equal", vec![[0.0, 0.0], [top, top]], Ink::Reference),
    );
    Figure::new(
        "inertia-predicted",
        "Average force by the soil-and-inertia model from the other tests, against measured",
        axis("Measured", Kind::Force),
        axis("Predicted", Kind::Force),
        lines,
    )
}

/// Forces that no fit has seen.
pub fn outside_checks(results: &[Result<OutsideResult>]) -> Vec<Block> {
    let force = Scale::of(Kind::Force);
    let mut heads = vec![
        Head::text("Test"),
        Head::text("Taken with"),
        Head::text("Station"),
        Head::measured("Force", &force),
    ];
    for model in ["Soil and inertia", "Power law"] {
        heads.extend(
            ["Expected", "95 % interval"].map(|name| Head::measured(name, &force).under(model)),
        );
    }
    let mut table = Table::new(
        "Forces that no fit has seen, against the predictions",
        heads,
    );
    let mut blocks = Vec::new();
    for result in results {
        let outside = match result {
            Ok(outside) => outside,
            Err(error) => {
                blocks.push(super::not_done("An outside check was not made", error));
                continue;
            }
        };
        let check = &outside.check;
        let mut row = vec![
            Phrase::from(&check.test),
            typed_settings(check.with.iter().map(String::as_str)),
            station(check.at),
            force.number(check.force),
        ];
        for prediction in [&outside.by_inertia, &outside.by_power_law] {
            row.push(force.maybe(prediction.as_ref().map(|prediction| prediction.force_n)));
            row.push(prediction.as_ref().map_or("–".into(), |predicted| {
                phrase![
                    force.number(predicted.low_n),
                    "\u{a0}to\u{a0}",
                    force.number(predicted.high_n)
                ]
            }));
        }
        table.push(row);
        blocks.extend(
            check
                .note
                .iter()
                .map(|note| Block::Paragraph(format!("{}: {note}", check.test).into())),
        );
    }
    if !table.rows.is_empty() {
        blocks.splice(
            0..0,
            [
                Block::Heading("Outside checks".into()),
                lead("Forces that are known only indirectly check the trends from outside, in"),
                Block::Table(table.without_empty_columns()),
            ],
        );
    }
    blocks
}

/// The model's place among a report's findings.
pub fn finding(pool: &Pool, model: &InertiaFit) -> Phrase {
    let exponent = model.square_law().map_or(String::new(), |law| {
        let interval = super::interval(law.interval[0], law.interval[1], 2);
        format!(
            " It gives the soil an embedment exponent of {} ({interval}).",
            fixed(law.exponent, 2)
        )
    });
    let whole = Scale::fixed("%", 0.01, 0);
    let contest = model.against(pool, &model.like_power_law(pool), pool.main_station);
    let errors = contest.map_or(Phrase::default(), |contest| {
        phrase![
            " For a test that it has not seen, it misses the average force at ",
            station(pool.main_station),
            " by ",
            whole.quantity(contest.model_error),
            " on average, where a power law on the same tests misses it by ",
            whole.quantity(contest.power_law_error),
            "."
        ]
    });
    phrase![
        "Soil and inertia. A model of bogie's own tells the soil's resistance from the post's inertia.",
        exponent,
        errors
    ]
}
