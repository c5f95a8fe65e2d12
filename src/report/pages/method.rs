//! How the numbers were made: the method as it was applied to these tests.

use std::collections::BTreeSet;

use super::{from_to, station};
use crate::files::{FORMAT, VERSION};
use crate::reduce::{EndReason, Method, Origin, Reduction};
use crate::report::{Block, Equation, Math, Phrase, Scale, phrase};
use crate::results::{SeriesResult, TestResult};
use crate::text::number::significant;
use crate::text::{count, in_words};

const J211: &str = "The signal was filtered to SAE J211-1 CFC 60 for force, and to CFC 180 for motion. Integration started 20 ms before contact, to recover the impulse that the filter spreads to before it.";
const WORKSHEET: &str = "By the worksheet method, the signal was filtered to SAE J211-1 CFC 60 for force and motion alike, and integrated from contact. This drops the impulse that the filter spreads to before contact, so the first average forces read a few per cent low.";
const STANDING: &str = "It does not include the scatter from one post to the next. A test is doubtful if its evidence allows readings that differ by over 3 %, and then counts in no mean, trend or verdict until a reviewer accepts it.";
/// More tests than this are counted, and not named.
const MOST_NAMED: usize = 6;

type ReducedTest<'a> = (&'a TestResult, &'a Reduction);

pub fn blocks(result: &SeriesResult) -> Vec<Block> {
    let series = &result.series;
    let recorded: Vec<ReducedTest<'_>> = result
        .tests
        .iter()
        .filter_map(|test| Some((test.as_ref(), test.reduction()?)))
        .collect();
    let mut blocks = Vec::new();
    if recorded.is_empty() {
        blocks.push(Block::Paragraph(
            "No test here was reduced from a recording: the results are those of the test matrix."
                .into(),
        ));
    } else {
        let filter = if series.settings.method == Method::J211 {
            J211
        } else {
            WORKSHEET
        };
        blocks.extend([
            Block::Paragraph(phrase![recorders(&recorded), " ", filter]),
            Block::Paragraph(picks(&recorded).into()),
            Block::Paragraph("The force F on the post, the bogie's velocity v, the deflection x and the energy U follow from the bogie's mass M, its speed V at contact and its deceleration a, by the trapezoid rule:".into()),
            Block::Equations(equations()),
        ]);
    }
    blocks.push(Block::Paragraph(phrase![
        "The average force at a station is the energy absorbed up to that deflection, divided by the deflection. The stations are at ",
        Phrase::in_words(series.stations.iter().map(|at| station(*at)).collect()),
        ". The sustained force is the work done ",
        from_to(series.sustained()),
        ", divided by that distance; it leaves out the energy of setting the post in motion. A dash is a station that the test did not reach, or a value that was not given."
    ]));
    if !recorded.is_empty() {
        let tolerances = series.settings.tolerances;
        let shares = [
            ("speed", tolerances.speed),
            ("mass", tolerances.mass),
            ("sensor calibration", tolerances.calibration),
        ];
        let mut parts = Vec::from_iter(
            shares.map(|(name, share)| phrase![Scale::percent().brief(share), " on ", name]),
        );
        parts.extend(
            tolerances
                .contact_s
                .map(|time| phrase![Scale::milliseconds().brief(time), " on the time of contact"]),
        );
        blocks.push(Block::Paragraph(phrase![
            "Each ± is half of a 95 % interval. It combines what the recording leaves open with tolerances of ",
            Phrase::in_words(parts),
            ". ",
            STANDING
        ]));
    }
    blocks.push(Block::Paragraph(
        format!("The results were worked out by bogie {VERSION}, format {FORMAT}.").into(),
    ));
    blocks
}

fn recorders(recorded: &[ReducedTest<'_>]) -> String {
    let all = || {
        recorded
            .iter()
            .flat_map(|(test, _)| &test.measured)
            .flat_map(|measured| &measured.recorders)
    };
    let rates = BTreeSet::from_iter(
        all()
            .flat_map(|recorder| &recorder.result)
            .map(|result| significant(result.sample_rate_hz, 6)),
    );
    let names = BTreeSet::from_iter(all().filter_map(|recorder| recorder.recorder.as_ref()));
    let by = if (1..=MOST_NAMED).contains(&names.len()) {
        format!(" by {}", in_words(names))
    } else {
        String::new()
    };
    let several = recorded.iter().filter(|(test, _)| {
        test.measured
            .as_ref()
            .is_some_and(|measured| measured.recorders.len() > 1)
    });
    let checked = match several.count() {
        0 => String::new(),
        tests => format!(
            " In {} more than one recorder rode on the bogie: one is reported, and the others check it.",
            count(tests, "test")
        ),
    };
    format!(
        "The bogie's deceleration was recorded{by} at {} Hz.{checked}",
        in_words(rates)
    )
}

fn picks(recorded: &[ReducedTest<'_>]) -> String {
    let speed = by_origin(
        recorded,
        "The speed at contact was",
        |result| match result.choices.speed {
            Origin::Trap => "measured by the speed trap",
            Origin::Track => "measured from the video",
            Origin::File => "taken from the recording's header",
            _ => "taken from the test matrix",
        },
    );
    let contact = by_origin(recorded, "Contact was", |result| {
        match result.choices.contact {
            Origin::Detected => "found by fitting the first rise of the unfiltered signal",
            Origin::Switch => "marked by a contact switch",
            Origin::File => "the recording's time zero",
            Origin::OtherRecorder => "carried over from another recorder",
            _ => "set by hand",
        }
    });
    let offset = by_origin(recorded, "The sensor's offset was", |result| {
        match result.choices.offset {
            Origin::Detected => "the level at which the bogie coasted before contact",
            Origin::None => "not removed",
            _ => "set by hand",
        }
    });
    let end = by_origin(recorded, "A test ended", |result| match result.end_reason {
        EndReason::ContactLost => "when the force had faded into the noise",
        EndReason::Stopped => "when the bogie stopped",
        EndReason::Given => "at a time that was set by hand",
        EndReason::RecordEnded => "with its record",
    });
    let drops = recorded.iter().filter(|(test, result)| {
        result.free_fall_s.is_some()
            || test
                .plan
                .recorders
                .iter()
                .any(|recorder| recorder.setup.drop == Some(true))
    });
    let gravity = match drops.count() {
        0 => String::new(),
        tests => format!(
            " Gravity was added to the motion of {}, in which the impactor was dropped.",
            count(tests, "test")
        ),
    };
    format!("{speed} {contact} {offset} {end}{gravity}")
}

/// The usual way, and then the tests in which it was otherwise.
fn by_origin(
    recorded: &[ReducedTest<'_>],
    opening: &str,
    way: fn(&Reduction) -> &'static str,
) -> String {
    let mut sorted = recorded.to_vec();
    sorted.sort_by_key(|(_, result)| way(result));
    let mut ways = Vec::from_iter(sorted.chunk_by(|a, b| way(a.1) == way(b.1)));
    ways.sort_by_key(|tests| std::cmp::Reverse(tests.len()));
    let exception = |tests: &&[ReducedTest<'_>]| match tests.len() {
        ..=MOST_NAMED => format!(
            "; in {}, {}",
            in_words(tests.iter().map(|(test, _)| &test.plan.id)),
            way(tests[0].1)
        ),
        many => format!("; in {many} tests, {}", way(tests[0].1)),
    };
    format!(
        "{opening} {}{}.",
        way(ways[0][0].1),
        String::from_iter(ways[1..].iter().map(exception))
    )
}

fn equations() -> Vec<Equation> {
    let symbol = Math::symbol;
    let integral = |of: &str, over: &str| {
        Math::Row(vec![
            Math::Words("∫\u{a0}".into()),
            symbol(of),
            Math::Words("\u{a0}d".into()),
            symbol(over),
        ])
    };
    vec![
        Equation::new(symbol("F"), Math::product([symbol("M"), symbol("a")])),
        Equation::new(symbol("v"), symbol("V").minus(integral("a", "t"))),
        Equation::new(symbol("x"), integral("v", "t")),
        Equation::new(symbol("U"), integral("F", "x")),
    ]
}

/// As it is typed in the terminal, and as a proper name in print.
pub fn name(method: Method) -> Phrase {
    Phrase::typed(method.name(), super::capitalized(method.name()))
}
