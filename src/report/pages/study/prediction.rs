//! A prediction for one post.

use super::{left_out, response_scale, response_title, settings};
use crate::report::pages::capitalized;
use crate::report::{Block, Head, Phrase, Scale, Table, Tone, phrase};
use crate::study::Pool;
use crate::study::forecast::{Forecast, Predicted};
use crate::study::predict::Embedment;
use crate::units::Kind;

pub fn blocks(pool: &Pool, forecast: &Forecast) -> Vec<Block> {
    let post = &forecast.post;
    let Predicted { fit, prediction } = &forecast.main;
    let scale = response_scale(pool, fit.response);
    let length = Scale::of(Kind::Length);
    let given: Vec<usize> = (0..post.len())
        .filter(|index| post[*index].is_some())
        .collect();
    let mut blocks = vec![Block::Paragraph(phrase![
        "For ",
        settings(pool, &given, post),
        ", by a ",
        &fit.model.name,
        ":"
    ])];
    let mut heads = vec![Head::text("Result"), Head::measured("Expected", &scale)];
    heads.extend(["from", "to"].map(|end| Head::measured(end, &scale).under("95 % interval")));
    heads.extend([Head::number("Tests"), Head::text("Remark")]);
    let mut table = Table::new("", heads);
    for Predicted { fit, prediction } in &forecast.stations {
        let values = [prediction.force_n, prediction.low_n, prediction.high_n]
            .map(|value| scale.number(value));
        let closing = [
            Phrase::number(fit.points.len() as f64, 0),
            if prediction.doubts.is_empty() {
                ""
            } else {
                "extrapolated"
            }
            .into(),
        ];
        table.push(
            std::iter::once(response_title(pool, fit.response))
                .chain(values)
                .chain(closing),
        );
    }
    blocks.push(Block::Table(table.without_empty_columns()));
    if let Some(Embedment { expected, assured }) = &forecast.embedment {
        let safe = assured.map_or("at no embedment".into(), |depth| {
            phrase!["at ", length.quantity(depth)]
        });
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
    blocks.extend(left_out(&fit.left_out));
    let unused = given
        .iter()
        .filter(|index| !fit.model.parameters().contains(index) && !pool.pinned.contains(index));
    blocks.extend(unused.map(|index| {
        Block::Notice(
            Tone::Note,
            format!(
                "{} is not in the trend, so it does not change the result.",
                capitalized(pool.name(*index))
            )
            .into(),
        )
    }));
    blocks.extend(prediction.doubts.iter().map(|doubt| {
        Block::Notice(
            Tone::Warning,
            format!("This is an extrapolation: {doubt}.").into(),
        )
    }));
    blocks
}
