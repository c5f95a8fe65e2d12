//! A calculation sheet that a checking engineer can follow.

use super::{capitalized, design_charts, verdict};
use crate::design::measure::PURE;
use crate::design::sheet::{Amount, Criterion, Rule, Sheet, Step, Token};
use crate::design::{Design, Measure};
use crate::report::{Block, Cell, Document, Head, Phrase, Scale, Table, Tone, phrase};
use crate::units::Kind;
use crate::verdict::Verdict;

pub fn document(design: &Design, file: &str) -> Document {
    let mut blocks = Vec::new();
    if design.sheets.len() > 1 {
        blocks.extend(summary(&design.sheets));
    }
    blocks.extend(
        design
            .sheets
            .iter()
            .zip(1..)
            .flat_map(|(sheet, number)| check(sheet, number)),
    );
    let document = Document {
        blocks,
        byline: vec!["Calculation sheet".into(), file.into()],
        ..Document::new(design.title.as_deref().unwrap_or(file))
    };
    document.simulated(design.sheets.iter().any(|sheet| sheet.simulated))
}

pub(super) fn scale(measure: Measure) -> Scale {
    Scale::new(|system| measure.shown(system))
}

fn amount(Amount { si, measure }: Amount) -> Phrase {
    scale(measure).brief(si)
}

fn words(key: &str) -> String {
    capitalized(&key.replace('_', " "))
}

fn ratio(value: Option<f64>) -> Phrase {
    value
        .filter(|value| *value < 1e6)
        .map_or("–".into(), |value| Phrase::number(value, 3))
}

/// A row for each check that has a verdict, in which a demand stands beside its own capacity and ratio.
fn verdicts(sheets: &[Sheet]) -> Table {
    let heads = vec![
        Head::text("Check"),
        Head::text("Governing criterion"),
        Head::number("Demand"),
        Head::number("Capacity"),
        Head::number("Demand / capacity"),
        Head::text("Verdict"),
    ];
    let mut table = Table::new("Verdicts", heads);
    for sheet in sheets {
        let Some(overall) = sheet.verdict() else {
            continue;
        };
        let of_criterion = sheet.governing().map(criterion).unwrap_or_default();
        let cells = [Phrase::from(&sheet.name)].into_iter().chain(of_criterion);
        table.push(cells.map(Cell::from).chain([verdict(overall)]));
    }
    table
}

/// The checks that only work out a value.
fn values(sheets: &[Sheet]) -> Table {
    const MAIN_RESULTS: [&str; 3] = ["capacity", "moment", "transverse_force"];
    let heads = vec![
        Head::text("Check"),
        Head::text("Result"),
        Head::number("Value"),
    ];
    let mut table = Table::new("Values with no demand to judge", heads);
    for sheet in sheets.iter().filter(|sheet| sheet.verdict().is_none()) {
        let step_named = |key: &&str| sheet.steps.iter().find(|step| step.key == *key);
        if let Some(step) = MAIN_RESULTS
            .iter()
            .find_map(step_named)
            .or(sheet.steps.last())
        {
            table.push([
                Phrase::from(&sheet.name),
                words(&step.key).into(),
                amount(step.amount),
            ]);
        }
    }
    table
}

/// Why a check cannot pass as it stands.
fn doubts(sheet: &Sheet) -> Vec<String> {
    let unjudged = sheet
        .unjudged
        .iter()
        .map(|own| format!("{} was not judged: it needs {}.", own.name, own.needs));
    let warnings = sheet.warnings.iter().map(ToString::to_string);
    unjudged
        .chain(sheet.out_of_range.clone())
        .chain(warnings)
        .collect()
}

fn summary(sheets: &[Sheet]) -> Vec<Block> {
    let mut blocks = vec![Block::Section("Results".into())];
    let unless_empty = |table: Table| {
        Some(table)
            .filter(|table| !table.rows.is_empty())
            .map(Block::Table)
    };
    blocks.extend(unless_empty(verdicts(sheets)));
    for sheet in sheets
        .iter()
        .filter(|sheet| sheet.verdict() == Some(Verdict::Incomplete))
    {
        let text = format!("{}: {}", sheet.name, doubts(sheet).join(" "));
        blocks.push(Block::Notice(Tone::Warning, text.into()));
    }
    blocks.extend(unless_empty(values(sheets)));
    blocks.extend(design_charts::all_rails(sheets).map(|figure| Block::Figures(vec![figure])));
    blocks
}

/// Its name, demand, capacity and ratio.
fn criterion(own: &Criterion) -> [Phrase; 4] {
    let [demand, capacity] = [own.demand, own.capacity].map(|si| {
        amount(Amount {
            si,
            measure: own.measure,
        })
    });
    let demand = if own.rule == Rule::MoreThan {
        phrase!["over ", demand]
    } else {
        demand
    };
    [
        Phrase::from(&own.name),
        demand,
        capacity,
        ratio(own.ratio()),
    ]
}

fn check(sheet: &Sheet, number: usize) -> Vec<Block> {
    let choices = sheet
        .choices
        .iter()
        .map(|(key, text)| (words(key).into(), text.into()));
    let inputs = sheet.inputs.iter().map(|input| {
        (
            format!("{}, {}", words(&input.key), input.symbol).into(),
            phrase![
                amount(input.amount),
                input
                    .origin
                    .as_ref()
                    .map_or(String::new(), |origin| format!(" ({origin})"))
            ],
        )
    });
    let mut blocks = vec![
        Block::Section(sheet.name.clone()),
        Block::Paragraph(format!("{}. Source: {}.", sheet.kind.title, sheet.kind.source).into()),
        Block::Facts(vec![(String::new(), choices.chain(inputs).collect())]),
        Block::List(sheet.steps.iter().map(step).collect()),
    ];
    if let Some(plot) = sheet.plot.as_ref().filter(|plot| plot.along.1 == PURE) {
        let capacities = plot
            .points
            .iter()
            .map(|[_, capacity]| Scale::of(Kind::Force).brief(*capacity));
        blocks.push(Block::Paragraph(phrase![
            format!(
                "For N from {} to {}, R is ",
                plot.points[0][0],
                plot.points[plot.points.len() - 1][0]
            ),
            Phrase::join(capacities, ", "),
            "."
        ]));
    }
    if !sheet.criteria.is_empty() {
        blocks.push(Block::Table(criteria(&sheet.criteria)));
    }
    if let Some(overall) = sheet.verdict() {
        blocks.push(Block::Paragraph(format!("Verdict: {overall}.").into()));
    }
    let notice = |tone: Tone| move |text: &String| Block::Notice(tone, text.into());
    blocks.extend(doubts(sheet).iter().map(notice(Tone::Warning)));
    blocks.extend(sheet.notes.iter().map(notice(Tone::Note)));
    blocks.extend(
        sheet
            .plot
            .iter()
            .map(|plot| Block::Figures(vec![design_charts::of_check(sheet, plot, number)])),
    );
    blocks
}

/// "Capacity: R = symbols = numbers = result".
fn step(step: &Step) -> Phrase {
    let written = |with_numbers: bool| {
        let token = |(index, token): (usize, &Token)| match token {
            Token::Text(text) => Phrase::from(text),
            Token::Symbol(symbol, _) if !with_numbers => symbol.into(),
            Token::Symbol(_, own) => {
                let is_squared = matches!(step.working.tokens.get(index + 1), Some(Token::Text(next)) if next.starts_with('²'));
                let divides = index > 0
                    && matches!(&step.working.tokens[index - 1], Token::Text(before) if before.trim_end().ends_with('/'));

                if own.si < 0.0 || (own.measure != PURE && (is_squared || divides)) {
                    phrase!["(", amount(*own), ")"]
                } else {
                    amount(*own)
                }
            }
        };
        Phrase::join(step.working.tokens.iter().enumerate().map(token), "")
    };
    let has_symbols = step.working.tokens.len() > 1;
    let parts = [
        Some(Phrase::from(&step.symbol)),
        if !step.working.tokens.is_empty() {
            Some(written(false))
        } else {
            None
        },
        if has_symbols {
            Some(written(true))
        } else {
            None
        },
        Some(amount(step.amount)),
    ];
    let interval = step.interval.map(|[low, high]| {
        phrase![
            " (95 % interval ",
            scale(step.amount.measure).brief_number(low),
            " to ",
            amount(Amount {
                si: high,
                ..step.amount
            }),
            ")"
        ]
    });
    phrase![
        words(&step.key),
        ": ",
        Phrase::join(parts.into_iter().flatten(), " = "),
        interval.unwrap_or_default()
    ]
}

fn criteria(criteria: &[Criterion]) -> Table {
    let heads = [Head::text("Criterion")]
        .into_iter()
        .chain(
            [
                "Demand",
                "Capacity",
                "Demand / capacity",
                "At the interval's worse end",
            ]
            .map(Head::number),
        )
        .chain([Head::text("Verdict")]);
    let mut table = Table::new("", heads.collect());
    for own in criteria {
        let cells = criterion(own).into_iter().chain([ratio(own.worst_ratio)]);
        table.push(cells.map(Cell::from).chain([verdict(own.verdict())]));
    }
    table.without_empty_columns()
}
