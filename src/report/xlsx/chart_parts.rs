//! Mends the charts that the workbook's library writes.
//!
//! It puts a scatter series' marker before its line, which the schema forbids. And it cannot store the
//! plotted values with a chart, as previews and Word need, since the samples are added after it.

use std::collections::HashMap;

/// The values of each column of samples, by the formula with which a chart refers to it.
pub type Plotted<'a> = HashMap<String, &'a [String]>;

const MARKER: &str = r#"<c:marker><c:symbol val="none"/></c:marker>"#;

pub fn mended(chart: &str, plotted: &Plotted<'_>) -> Option<String> {
    let mut series = chart.split(MARKER);
    let mut mended = series.next()?.to_string();
    for rest in series {
        let (line, rest) = rest.split_once("</c:spPr>")?;
        mended.extend([line, "</c:spPr>", MARKER]);
        for reference in rest.split_inclusive("</c:numRef>") {
            let Some((opening, closing)) = reference.split_once("</c:numCache>") else {
                mended += reference;
                continue;
            };
            let formula = opening.rsplit_once("<c:f>")?.1.split_once("</c:f>")?.0;
            let formula = quick_xml::escape::unescape(formula).ok()?;
            mended += opening;
            for (place, value) in plotted
                .get(&key(&formula))?
                .iter()
                .enumerate()
                .filter(|(_, value)| !value.is_empty())
            {
                mended.extend([
                    r#"<c:pt idx=""#,
                    itoa::Buffer::new().format(place),
                    r#""><c:v>"#,
                    value,
                    "</c:v></c:pt>",
                ]);
            }
            mended.extend(["</c:numCache>", closing]);
        }
    }
    Some(mended)
}

/// "'T-1'!$D$2:$D$9" becomes "T-1!D". No sheet has an apostrophe in its name.
fn key(formula: &str) -> String {
    let (sheet, range) = formula.rsplit_once("!$").unwrap_or_default();
    format!(
        "{}!{}",
        sheet.trim_matches('\''),
        range.split('$').next().unwrap_or_default()
    )
}
