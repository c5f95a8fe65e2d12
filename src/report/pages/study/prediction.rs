//! A prediction for one post.

use super::{inertia, left_out, response_scale, response_title, settings};
use crate::report::pages::{capitalized, lead, warning};
use crate::report::{Block, Head, Phrase, Scale, Table, Tone, phrase};
use crate::study::Pool;
use crate::study::forecast::{Forecast, Predicted};
use crate::study::predict::Embedment;
use crate::units::Kind;

pub fn blocks(pool: &Pool, forecast: &Forecast) -> Vec<Block> {
    let post = &forecast.post;
    let Predicted {
        response,
        prediction,
        ..
    } = &forecast.main;
    let scale = response_scale(pool, *response);
    let length = Scale::of(Kind::Length);
    let given: Vec<usize> = (0..post.len())
        .filter(|index| post[*index].is_some())
        .collect();
    let mut blocks = vec![Block::Paragraph(phrase![
        "A post with ",
        settings(pool, &given, post),
        " is predicted by ",
        forecast.model_in_words(),
        "."
    ])];
    let mut heads = vec![Head::text("Result"), Head::measured("Expected", &scale)];
    heads.extend(["from", "to"].map(|end| Head::measured(end, &scale).under("95 % interval")));
    heads.extend(["Soil", "Inertia"].map(|part| Head::measured(part, &scale).under("Of which")));
    heads.extend([Head::number("Tests"), Head::text("Remark")]);
    let mut table = Table::new("The predicted force", heads);
    for Predicted {
        response,
        tests,
        prediction,
        shares,
    } in &forecast.stations
    {
        let values = [prediction.force_n, prediction.low_n, prediction.high_n]
            .map(|value| scale.number(value));
        let closing = [
            scale.maybe(shares.map(|share| share.soil)),
            scale.maybe(shares.map(|share| share.inertia)),
            Phrase::number(*tests as f64, 0),
            Phrase::join(
                [
                    (prediction.is_upper_bound(), "upper bound"),
                    (!prediction.doubts.is_empty(), "extrapolated"),
                ]
                .into_iter()
                .filter(|(holds, _)| *holds)
                .map(|(_, remark)| remark.into()),
                ", ",
            ),
        ];
        table.push(
            std::iter::once(response_title(pool, *response))
                .chain(values)
                .chain(closing),
        );
    }
    blocks.extend([
        lead("Its force is in"),
        Block::Table(table.without_empty_columns()),
    ]);
    if let Some(Embedment {
        expected, assured, ..
    }) = &forecast.embedment
    {
        let safe = assured.map_or(
            if prediction.warnings.is_empty() {
                "at no embedment"
            } else {
                "at no embedment at which the post is known to hold"
            }
            .into(),
            |depth| phrase!["at ", length.quantity(depth)],
        );
        let opening = phrase![
            "An embedment of ",
            length.quantity(*expected),
            " is expected to give ",
            scale.quantity(prediction.force_n)
        ];
        blocks.push(Block::Paragraph(phrase![
            opening,
            ", so half of such posts would fall short. The low end of the interval reaches that force ",
            safe,
            "."
        ]));
    }
    if let Some(curve) = &forecast.curve {
        blocks.push(Block::Paragraph(phrase![
            "The soil's sustained force is ",
            scale.quantity(curve.sustained_force),
            ", and the post's moving mass ",
            Scale::of(Kind::Mass).quantity(curve.moving_mass),
            "."
        ]));
        let caption = "Predicted average force against deflection".into();
        blocks.push(lead("The whole curve is in"));
        blocks.push(Block::Figures(vec![inertia::curve_figure(
            "prediction",
            caption,
            &curve.points,
        )]));
        blocks.push(Block::Paragraph(inertia::limits(curve.speed_varied)));
        blocks.extend(
            curve
                .notes
                .iter()
                .map(|note| Block::Notice(Tone::Note, note.into())),
        );
    }
    blocks.extend(left_out(&forecast.left_out));
    let unused = given
        .iter()
        .filter(|index| !forecast.parameters.contains(index) && !pool.pinned.contains(index));
    blocks.extend(unused.map(|index| {
        Block::Notice(
            Tone::Note,
            format!(
                "{} is not in the trend, so it does not change the force.",
                capitalized(pool.name(*index))
            )
            .into(),
        )
    }));
    blocks.extend(
        prediction
            .extrapolations()
            .map(|doubt| Block::Notice(Tone::Warning, doubt)),
    );
    blocks.extend(prediction.warnings.iter().map(warning));
    blocks
}
