//! Which post gives a required force, and what to test next.

use super::{left_out, settings};
use crate::report::pages::tables::parameter_head;
use crate::report::pages::{axis, lead, station, value};
use crate::report::{
    Axis, Block, Cell, Figure, Head, Ink, Line, Phrase, Scale, Shape, Table, Tone, phrase,
};
use crate::study::choice::{ChoiceVerdict, PostChoice, PostOption};
use crate::study::{Pool, Response};
use crate::text::{count, in_sentence, in_words};
use crate::units::Kind;

/// More passing options than this are given by their numbers alone.
const MOST_DESCRIBED: usize = 4;

pub fn blocks(pool: &Pool, choice: &PostChoice) -> Vec<Block> {
    let percent = Scale::percent().quantity(choice.scatter.deviation);
    let scatter = match choice.scatter.freedom {
        0 => phrase![
            "No test was repeated, so a scatter of ",
            percent,
            " between like posts is assumed."
        ],
        freedom => phrase![
            "The repeats scatter by ",
            percent,
            format!(", with {} of freedom.", count(freedom, "degree"))
        ],
    };
    let mut blocks = vec![
        Block::Paragraph(conclusion(pool, choice)),
        Block::Paragraph(phrase![
            "An option passes if the 95 % prediction interval of one new post lies above that force, and no such post has broken or yielded at that depth or less. It fails if the interval lies below, or if none of its posts held. ",
            scatter
        ]),
        lead("The options are in"),
        Block::Table(options(pool, choice)),
    ];
    if choice
        .options
        .iter()
        .any(|option| option.embedment.is_some())
    {
        blocks.push(Block::Paragraph("The assuring embedment is where the low end of the trend's interval reaches the force, for that kind of post. A star marks an extrapolation. It suggests a depth to test: the verdict rests on the option's own tests, and not on the trend.".into()));
    }
    blocks.extend(left_out(&choice.left_out));
    blocks.extend([
        lead("Each option is drawn against the required force in"),
        Block::Figures(vec![figure(pool, choice)]),
        Block::Heading("What to test next".into()),
    ]);
    let next = choice.next_tests.iter().map(|test| {
        phrase![
            count(test.count, "test"),
            " with ",
            described(pool, choice, &test.post),
            ". ",
            test.reason()
        ]
    });
    let is_open = choice
        .options
        .iter()
        .any(|option| option.verdict == ChoiceVerdict::Marginal);
    blocks.push(match Vec::from_iter(next) {
        next if !next.is_empty() => Block::List(next),
        _ if is_open => Block::Paragraph("A few more tests are not likely to settle the marginal options: they lie too near the required force, or such a post has given way.".into()),
        _ => Block::Paragraph("No option is marginal, so no further test of these is needed.".into()),
    });
    blocks
}

fn described(pool: &Pool, choice: &PostChoice, post: &[Option<crate::series::Value>]) -> Phrase {
    if choice.parameters.is_empty() {
        "the same post".into()
    } else {
        settings(pool, &choice.parameters, post)
    }
}

pub(super) fn conclusion(pool: &Pool, choice: &PostChoice) -> Phrase {
    let with = |verdict: ChoiceVerdict| {
        Vec::from_iter(
            (1..)
                .zip(&choice.options)
                .filter(|(_, option)| option.verdict == verdict),
        )
    };
    let [passed, marginal] = [ChoiceVerdict::Pass, ChoiceVerdict::Marginal].map(with);
    let named = |(number, option): &(usize, &PostOption)| {
        phrase![
            format!("option {number} ("),
            described(pool, choice, &option.tested.values),
            ")"
        ]
    };
    let pinned = Vec::from_iter(
        pool.pinned
            .iter()
            .map(|index| in_sentence(pool.name(*index))),
    );
    let among = match pinned.is_empty() {
        true => String::new(),
        false => format!(
            " Tests with another {} are not considered.",
            pinned.join(" or ")
        ),
    };
    let by = match passed.len() {
        0 => "none of the options that were tested".into(),
        1..=MOST_DESCRIBED => Phrase::in_words(passed.iter().map(named).collect()),
        _ => phrase![
            "options ",
            in_words(passed.iter().map(|(number, _)| number.to_string()))
        ],
    };
    let numbers = in_words(marginal.iter().map(|(number, _)| number.to_string()));
    let open = match marginal.len() {
        0 => String::new(),
        1 => format!(" Option {numbers} is marginal."),
        _ => format!(" Options {numbers} are marginal."),
    };
    phrase![
        "An average force of ",
        Scale::of(Kind::Force).brief(choice.force),
        " at ",
        station(choice.station),
        " is assured by ",
        by,
        ".",
        open,
        among
    ]
}

fn options(pool: &Pool, choice: &PostChoice) -> Table {
    let [force, length] = [Kind::Force, Kind::Length].map(Scale::of);
    let mut heads = vec![Head::text("Option")];
    heads.extend(
        choice
            .parameters
            .iter()
            .map(|index| parameter_head(&pool.parameters[*index])),
    );
    heads.extend([
        Head::text("Tests"),
        Head::text("Outcome"),
        Head::measured("Mean", &force),
        Head::measured("Lowest test", &force),
    ]);
    heads.extend(["from", "to"].map(|end| Head::measured(end, &force).under("One new post")));
    heads.extend([
        Head::measured("Assuring embedment", &length),
        Head::text("Verdict"),
    ]);
    let mut table = Table::new(
        phrase![
            "The options against ",
            force.brief(choice.force),
            " at ",
            station(choice.station)
        ],
        heads,
    );
    for (number, option) in (1..).zip(&choice.options) {
        let tests = || option.tested.tests.iter().map(|test| &pool.evidence[*test]);
        let mut outcomes =
            Vec::from_iter(tests().filter_map(|specimen| specimen.test.outcome_in_words()));
        outcomes.sort_unstable();
        let outcomes = outcomes
            .chunk_by(|a, b| a == b)
            .map(|alike| match alike.len() {
                all if all == outcomes.len() => alike[0].to_string(),
                some => format!("{some} {}", alike[0]),
            });
        let mut row = vec![Phrase::from(format!("{number}"))];
        row.extend(choice.parameters.iter().map(|index| {
            value(
                &pool.parameters[*index],
                option.tested.values[*index].as_ref(),
            )
        }));
        row.extend([
            Vec::from_iter(tests().map(|specimen| specimen.id.as_str()))
                .join(", ")
                .into(),
            Vec::from_iter(outcomes).join(", ").into(),
        ]);
        let [low, high] = option
            .interval
            .unwrap_or([f64::NAN; 2])
            .map(|end| Some(end).filter(|end| end.is_finite()));
        row.extend(
            [option.tested.mean, option.tested.least, low, high].map(|value| force.maybe(value)),
        );
        row.push(option.embedment.map_or("–".into(), |assured| {
            phrase![
                length.number(assured.depth),
                if assured.is_extrapolated { "*" } else { "" }
            ]
        }));
        table.push(
            row.into_iter()
                .map(Cell::from)
                .chain([verdict(pool, option)]),
        );
    }
    table.without_empty_columns()
}

fn verdict(pool: &Pool, option: &PostOption) -> Cell {
    match (option.verdict, option.failures.first()) {
        (ChoiceVerdict::Pass, _) => "pass".into(),
        (ChoiceVerdict::Fail, _) => Cell::toned("fail", Some(Tone::Failure)),
        (ChoiceVerdict::Marginal, Some(test)) if option.tested.failed == 0 => Cell::toned(
            format!("marginal: deeper than {}", pool.evidence[*test].id),
            Some(Tone::Warning),
        ),
        (ChoiceVerdict::Marginal, _) => Cell::toned("marginal", Some(Tone::Warning)),
    }
}

fn figure(pool: &Pool, choice: &PostChoice) -> Figure {
    /// Of an interval's bar, in options.
    const HALF_WIDTH: f64 = 0.2;
    let ends = [0.5, choice.options.len() as f64 + 0.5];
    let mut lines = Vec::new();
    let (mut held, mut failed) = (Vec::new(), Vec::new());
    for (number, option) in (1..).map(f64::from).zip(&choice.options) {
        if let Some([low, high]) = option.interval {
            let edge = |force: f64| {
                vec![
                    [number - HALF_WIDTH, force.max(0.0)],
                    [number + HALF_WIDTH, force.max(0.0)],
                ]
            };
            lines.push(Line::band(
                "95 % interval of one new post",
                edge(low),
                edge(high),
                Ink::Series(0),
            ));
        }
        for specimen in option.tested.tests.iter().map(|test| &pool.evidence[*test]) {
            let force = Response::AverageForce(choice.station)
                .value(specimen)
                .filter(|_| specimen.test.has_sound_results());
            match specimen.test.failure() {
                Some(_) => failed.push([number, force.unwrap_or(0.0)]),
                None => held.extend(force.map(|force| [number, force])),
            }
        }
    }
    for (label, points, ink) in [
        ("Post held", held, 0),
        (
            "Post broke or yielded (at zero if before the station)",
            failed,
            1,
        ),
    ] {
        lines.extend(
            (!points.is_empty())
                .then(|| Line::curve(label, points, Ink::Series(ink)).shaped(Shape::Dots)),
        );
    }
    lines.push(Line::curve(
        "Required",
        ends.map(|end| [end, choice.force]).into(),
        Ink::Reference,
    ));
    let caption = phrase![
        "The average force at ",
        station(choice.station),
        " of each option, against the required force"
    ];
    Figure::new(
        "choice",
        caption,
        Axis::counting("Option"),
        axis("Average force", Kind::Force),
        lines,
    )
    .wide()
}
