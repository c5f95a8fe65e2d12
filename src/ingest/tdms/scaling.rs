//! NI's chain of scales, from stored counts to engineering units.

use super::metadata::{DataLayout, Object, Objects};

const RAW_INPUT: f64 = u32::MAX as f64;
const MOST_SCALES: usize = 32;
const MOST_COEFFICIENTS: usize = 32;

/// The error names what would be needed.
pub fn apply(mut values: Vec<f64>, objects: &Objects, index: usize) -> Result<Vec<f64>, String> {
    let channel = &objects.all[index];
    // Scales may be stated on the channel, on its group or on the file.
    let holder = (0..=channel.path.len())
        .rev()
        .filter_map(|depth| objects.find(&channel.path[..depth]))
        .find_map(|object| Some((object, last_scale(object)?)));
    let Some((holder, last)) =
        holder.filter(|(holder, _)| holder.text("NI_Scaling_Status") != Some("scaled"))
    else {
        let is_counts = matches!(channel.layout, Some(DataLayout::Daqmx { bit: None, .. }))
            && channel.text("NI_Scaling_Status") == Some("unscaled");
        return if is_counts && !values.is_empty() {
            Err("a scale that the file does not hold".into())
        } else {
            Ok(values)
        };
    };
    let mut chain: Vec<Vec<f64>> = Vec::new();
    let mut next = Some(last);
    while let Some(scale) = next {
        // A scale with no type is the converter itself.
        let Some(kind) = holder.text(&format!("NI_Scale[{scale}]_Scale_Type")) else {
            break;
        };
        let number = |name: &str| holder.number(&format!("NI_Scale[{scale}]_{kind}_{name}"));
        let coefficients = match kind {
            "Linear" => number("Y_Intercept")
                .zip(number("Slope"))
                .map(|(intercept, slope)| vec![intercept, slope]),
            "Polynomial" => Some(
                (0..MOST_COEFFICIENTS)
                    .map_while(|power| number(&format!("Coefficients[{power}]")))
                    .collect::<Vec<_>>(),
            )
            .filter(|found| !found.is_empty()),
            _ => None,
        };
        match coefficients {
            Some(coefficients) if chain.len() < MOST_SCALES => chain.push(coefficients),
            _ => return Err(format!("a scale of type {}", crate::text::quoted(kind))),
        }
        next = number("Input_Source")
            .filter(|source| (0.0..RAW_INPUT).contains(source))
            .map(|source| source as usize);
    }
    for coefficients in chain.iter().rev() {
        for value in values.iter_mut() {
            *value = coefficients
                .iter()
                .rev()
                .fold(0.0, |sum, coefficient| sum * *value + coefficient);
        }
    }
    Ok(values)
}

fn last_scale(object: &Object) -> Option<usize> {
    let typed = (0..MOST_SCALES).rev().find(|scale| {
        object
            .text(&format!("NI_Scale[{scale}]_Scale_Type"))
            .is_some()
    })?;
    object
        .number("NI_Number_Of_Scales")
        .map_or(Some(typed), |count| (count as usize).checked_sub(1))
}
