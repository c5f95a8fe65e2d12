//! A calculation sheet that a checking engineer can follow.

use super::{capitalized, design_charts, design_math, lead, verdict};
use crate::design::Design;
use crate::design::measure::PURE;
use crate::design::sheet::{Amount, Criterion, Rule, Sheet};
use crate::phrase::Span;
use crate::report::{Block, Cell, Document, Head, Phrase, Scale, Table, Tone, phrase};
use crate::units::Kind;
use crate::verdict::Verdict;
use crate::warning::Warning;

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

pub(super) fn amount(Amount { si, measure }: Amount) -> Phrase {
    measure.brief(si)
}

pub(super) fn words(key: &str) -> String {
    capitalized(&key.replace('_', " "))
}

/// The label of an input or a step. A few keys are no words by themselves.
pub(super) fn label(key: &str) -> Phrase {
    let printed = match key {
        "phi" => "Resistance factor",
        "phi_compression" => "Factor in compression",
        "reduced_phi" => "Reduced factor",
        "cg_to_front" => "Centre of gravity to front",
        "cg_height" => "Centre of gravity's height",
        "on" => "Fitted on",
        "for" => "For a post of",
        "where" => "Only tests with",
        "at" => "Station",
        _ => return words(key).into(),
    };
    Phrase::typed(words(key), printed)
}

/// What was typed for a choice, as it is printed.
fn choice(key: &str, text: &str) -> Phrase {
    match (key, text) {
        ("method", "aashto") => Phrase::typed(text, "AASHTO"),
        ("method", "hirsch") => Phrase::typed(text, "Hirsch"),
        _ => super::typed_settings(text.split(", ")),
    }
}

/// A sentence that names keys, as the terminal must. In print they are plain words.
fn with_keys(sentence: &Phrase) -> Phrase {
    let span = |(place, span): (usize, &Span)| match span {
        Span::Plain(text) if place == 0 => Phrase::typed(text, capitalized(&without_keys(text))),
        Span::Plain(text) if text.contains(['\'', '"']) => Phrase::typed(text, without_keys(text)),
        other => Phrase(vec![other.clone()]),
    };
    Phrase::join(sentence.0.iter().enumerate().map(span), "")
}

fn without_keys(text: &str) -> String {
    let is_key = |part: &&str| {
        part.starts_with(|letter: char| letter.is_ascii_lowercase())
            && part
                .chars()
                .all(|letter| matches!(letter, 'a'..='z' | '0'..='9' | '_'))
    };
    let mut printed = text.replace("with location = \"end\"", "as an end");
    let references = text.split('\'').filter_map(|part| part.rsplit_once('.'));
    for (check, key) in references.filter(|(_, key)| is_key(key)) {
        let named = format!("the {} of {check}", key.replace('_', " "));
        printed = printed.replace(&format!("'{check}.{key}'"), &named);
    }
    for key in text.split('\'').filter(is_key) {
        let quoted = format!("'{key}'");
        for (before, article) in [("No ", ""), ("", "the ")] {
            printed = printed.replace(
                &format!("{before}{quoted}"),
                &format!("{before}{article}{}", key.replace('_', " ")),
            );
        }
    }
    printed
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
fn doubts(sheet: &Sheet) -> Vec<Phrase> {
    let unjudged = sheet.unjudged.iter().map(|unjudged| {
        phrase![
            &unjudged.name,
            " was not judged: it needs ",
            unjudged.needs.clone(),
            "."
        ]
    });
    let warnings = sheet.warnings.iter().map(Warning::told);
    unjudged
        .chain(sheet.out_of_range.clone())
        .chain(warnings)
        .collect()
}

fn summary(sheets: &[Sheet]) -> Vec<Block> {
    let mut blocks = vec![Block::Section("Results".into())];
    let unless_empty = |opening: &str, table: Table| {
        if table.rows.is_empty() {
            Vec::new()
        } else {
            vec![lead(opening), Block::Table(table)]
        }
    };
    blocks.extend(unless_empty(
        "The verdict of each check is in",
        verdicts(sheets),
    ));
    for sheet in sheets
        .iter()
        .filter(|sheet| sheet.verdict() == Some(Verdict::Incomplete))
    {
        let text = Phrase::join(doubts(sheet).iter().map(with_keys), " ");
        blocks.push(Block::Notice(
            Tone::Warning,
            phrase![&sheet.name, ": ", text],
        ));
    }
    blocks.extend(unless_empty(
        "The other checks only work out a value, which is in",
        values(sheets),
    ));
    if let Some(figure) = design_charts::all_rails(sheets) {
        blocks.extend([
            lead("The rails are set side by side in"),
            Block::Figures(vec![figure]),
        ]);
    }
    blocks
}

/// Its name, demand, capacity and ratio.
fn criterion(judged: &Criterion) -> [Phrase; 4] {
    let [demand, capacity] = [judged.demand, judged.capacity].map(|si| {
        amount(Amount {
            si,
            measure: judged.measure,
        })
    });
    let demand = if judged.rule == Rule::MoreThan {
        phrase!["over ", demand]
    } else {
        demand
    };
    [
        Phrase::from(&judged.name),
        demand,
        capacity,
        ratio(judged.ratio()),
    ]
}

/// "from T5 wall.moment" is typed, and "from T5 wall: moment" printed.
fn origin(text: &str) -> Phrase {
    let printed = match text.rsplit_once('.').filter(|_| text.starts_with("from ")) {
        Some((check, result)) => format!("{check}: {}", result.replace('_', " ")),
        None => text.into(),
    };
    Phrase::typed(format!(" ({text})"), format!(" ({printed})"))
}

fn check(sheet: &Sheet, number: usize) -> Vec<Block> {
    // A test level is named again beside each value that it gives.
    let is_an_input = |key: &str| sheet.inputs.iter().any(|input| input.key == key);
    let choices = sheet.choices.iter().filter(|(key, _)| !is_an_input(key));
    let choices = choices.map(|(key, text)| (label(key), choice(key, text)));
    let choices = choices.chain(
        sheet
            .profile
            .iter()
            .map(|(key, words)| (label(key), words.clone())),
    );
    let inputs = sheet.inputs.iter().map(|input| {
        (
            label(&input.key).with_symbol(&input.symbol),
            phrase![
                amount(input.amount),
                input.origin.as_deref().map(origin).unwrap_or_default()
            ],
        )
    });
    let mut blocks = vec![
        Block::Section(sheet.name.clone()),
        Block::Paragraph(format!("{}. Source: {}.", sheet.kind.title, sheet.kind.source).into()),
        Block::Facts(vec![(String::new(), choices.chain(inputs).collect())]),
        Block::Equations(sheet.steps.iter().map(design_math::equation).collect()),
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
    if let Some(overall) = sheet.verdict() {
        blocks.push(Block::Paragraph(format!("Verdict: {overall}.").into()));
    }
    if !sheet.criteria.is_empty() {
        blocks.extend([
            lead("What it rests on is in"),
            Block::Table(criteria(sheet)),
        ]);
    }
    let notice = |tone: Tone| move |text: &Phrase| Block::Notice(tone, with_keys(text));
    blocks.extend(doubts(sheet).iter().map(notice(Tone::Warning)));
    blocks.extend(sheet.notes.iter().map(notice(Tone::Note)));
    if let Some(plot) = &sheet.plot {
        blocks.push(lead(format!(
            "How the capacity changes with the {} is in",
            plot.along.0.to_lowercase()
        )));
        blocks.push(Block::Figures(vec![design_charts::of_check(
            sheet, plot, number,
        )]));
    }
    blocks
}

fn criteria(sheet: &Sheet) -> Table {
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
    let mut table = Table::new(
        format!("{}: demand against capacity", sheet.name),
        heads.collect(),
    );
    for judged in &sheet.criteria {
        let cells = criterion(judged)
            .into_iter()
            .chain([ratio(judged.worst_ratio)]);
        table.push(cells.map(Cell::from).chain([verdict(judged.verdict())]));
    }
    table.without_empty_columns()
}
