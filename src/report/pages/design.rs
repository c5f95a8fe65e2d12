//! A calculation sheet that a checking engineer can follow.

use super::{axis, capitalized, verdict};
use crate::design::measure::PURE;
use crate::design::sheet::{Amount, Criterion, Plot, Sheet, Step, Token};
use crate::design::{Design, Measure};
use crate::report::{
    Axis, Block, Cell, Document, Figure, Head, Ink, Line, Phrase, Scale, Shape, Table, Tone, phrase,
};
use crate::units::Kind;
use crate::verdict::Verdict;

pub fn document(design: &Design, file: &str) -> Document {
    let mut blocks = Vec::new();
    if design.sheets.len() > 1 {
        blocks.extend([
            Block::Section("Results".into()),
            Block::Table(summary(&design.sheets)),
        ]);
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

fn scale(measure: Measure) -> Scale {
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

fn summary(sheets: &[Sheet]) -> Table {
    let mut table = Table::new(
        "",
        vec![
            Head::text("Check"),
            Head::text("Result"),
            Head::number("Value"),
            Head::text("Verdict is on"),
            Head::number("Demand / capacity"),
            Head::text("Verdict"),
        ],
    );
    for sheet in sheets {
        let main = [
            "capacity",
            "moment",
            "yield_impact",
            "transverse_force",
            "section_1_case_1_demand",
        ]
        .iter()
        .find_map(|key| sheet.steps.iter().find(|step| step.key == *key))
        .or(sheet.steps.last());
        let governing = sheet.governing();
        let cells = [
            Phrase::from(&sheet.name),
            main.map_or(String::new(), |step| words(&step.key)).into(),
            main.map_or(Phrase::default(), |step| amount(step.amount)),
            governing.map_or(Phrase::default(), |own| Phrase::from(&own.name)),
            governing.map_or(Phrase::default(), |own| ratio(own.ratio())),
        ];
        table.push(cells.map(Cell::from).into_iter().chain([verdict(
            governing.map_or(Verdict::NoLimit, Criterion::verdict),
        )]));
    }
    table.without_empty_columns()
}

fn check(sheet: &Sheet, number: usize) -> Vec<Block> {
    let choices = sheet
        .choices
        .iter()
        .map(|(key, text)| (words(key).into(), text.into()));
    let inputs = sheet.inputs.iter().map(|input| {
        (
            format!("{}, {}", words(input.key), input.symbol).into(),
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
            format!("For N from 1 to {}, R is ", plot.points.len()),
            Phrase::join(capacities, ", "),
            "."
        ]));
    }
    if !sheet.criteria.is_empty() {
        blocks.push(Block::Table(criteria(&sheet.criteria)));
    }
    blocks.extend(sheet.notes.iter().map(|note| {
        Block::Notice(
            if note.contains("extrapolation") {
                Tone::Warning
            } else {
                Tone::Note
            },
            note.into(),
        )
    }));
    blocks.extend(
        sheet
            .plot
            .iter()
            .map(|plot| Block::Figures(vec![figure(sheet, plot, number)])),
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
                let is_squared = matches!(step.formula.get(index + 1), Some(Token::Text(next)) if next.starts_with('²'));
                let divides = index > 0
                    && matches!(&step.formula[index - 1], Token::Text(before) if before.trim_end().ends_with('/'));
                let has_compound_unit = own
                    .measure
                    .shown(crate::units::System::Us)
                    .label
                    .contains(['/', '-']);
                if own.measure != PURE && (is_squared || (divides && has_compound_unit)) {
                    phrase!["(", amount(*own), ")"]
                } else {
                    amount(*own)
                }
            }
        };
        Phrase::join(step.formula.iter().enumerate().map(token), "")
    };
    let has_symbols = step.formula.len() > 1;
    let parts = [
        Some(Phrase::from(&step.symbol)),
        if !step.formula.is_empty() {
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
        let [demand, capacity] = [own.demand, own.capacity].map(|si| {
            amount(Amount {
                si,
                measure: own.measure,
            })
        });
        table.push(
            [
                Phrase::from(&own.name),
                demand,
                capacity,
                ratio(own.ratio()),
                ratio(own.worst_ratio),
            ]
            .map(Cell::from)
            .into_iter()
            .chain([verdict(own.verdict())]),
        );
    }
    table.without_empty_columns()
}

fn figure(sheet: &Sheet, plot: &Plot, number: usize) -> Figure {
    let (name, measure) = plot.along;
    let mut lines = vec![
        Line::curve("Capacity", plot.points.clone(), Ink::Series(0)).shaped(if measure == PURE {
            Shape::JoinedDots
        } else {
            Shape::Curve
        }),
    ];
    let demand = sheet
        .inputs
        .iter()
        .find(|input| input.key == "demand")
        .map(|input| input.amount.si);
    lines.extend(demand.map(|demand| {
        Line::curve(
            "Demand",
            [plot.points[0][0], plot.points[plot.points.len() - 1][0]]
                .map(|x| [x, demand])
                .to_vec(),
            Ink::Reference,
        )
    }));
    lines.push(
        Line::curve(
            if measure == PURE {
                "Governs"
            } else {
                "This check"
            },
            vec![plot.governing],
            Ink::Series(1),
        )
        .shaped(Shape::Dots),
    );
    Figure::new(
        format!("check-{number}"),
        format!("Capacity against {}", name.to_lowercase()),
        Axis::new(name, scale(measure)).fitted(),
        axis("Force", Kind::Force),
        lines,
    )
}
