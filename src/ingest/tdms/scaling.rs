//! NI's chain of scales, from stored counts to engineering units.

use super::metadata::{DataLayout, Object, Objects};
use crate::error::{Error, Result};
use crate::signal::integrate::interpolate;
use crate::text::quoted;

const RAW_INPUT: f64 = u32::MAX as f64;
const MOST_SCALES: usize = 32;
const MOST_COEFFICIENTS: usize = 32;

enum TdmsScale {
    /// Coefficients from the constant up. A linear scale has two.
    Polynomial(Vec<f64>),
    /// Straight lines between points, whose inputs rise. It holds its ends.
    Table {
        inputs: Vec<f64>,
        outputs: Vec<f64>,
    },
    Strain(Bridge),
}

/// Strain from the voltage of a Wheatstone bridge: `ε = −gain·r / (constant + slope·r)`, where `r`
/// is the output less its initial value, over the excitation.
struct Bridge {
    initial_voltage: f64,
    excitation: f64,
    gain: f64,
    constant: f64,
    slope: f64,
}

pub fn apply(values: &mut [f64], objects: &Objects, index: usize) -> Result<()> {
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
        if is_counts {
            return Err(unscaled("a scale that the file does not hold"));
        }
        return Ok(());
    };
    for scale in chain(holder, last)?.iter().rev() {
        for value in values.iter_mut() {
            let scaled = scale.of(*value);
            *value = if scaled.is_finite() { scaled } else { f64::NAN };
        }
    }
    Ok(())
}

fn unscaled(need: &str) -> Error {
    Error::new(
        format!("it needs {need}"),
        "Export it scaled, if you need it",
    )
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

/// From the last scale back to the first.
fn chain(holder: &Object, last: usize) -> Result<Vec<TdmsScale>> {
    let mut chain = Vec::new();
    let mut next = Some(last);
    while let Some(index) = next {
        // A scale with no type is the converter itself.
        let Some(kind) = holder.text(&format!("NI_Scale[{index}]_Scale_Type")) else {
            break;
        };
        let number = |name: &str| holder.number(&format!("NI_Scale[{index}]_{kind}_{name}"));
        match TdmsScale::read(kind, &number) {
            Some(scale) if chain.len() < MOST_SCALES => chain.push(scale),
            _ => {
                return Err(unscaled(&format!(
                    "a scale of type {}, which is incomplete or is not applied",
                    quoted(kind)
                )));
            }
        }
        next = number("Input_Source")
            .filter(|source| (0.0..RAW_INPUT).contains(source))
            .map(|source| source as usize);
    }
    Ok(chain)
}

impl TdmsScale {
    fn read(kind: &str, number: &dyn Fn(&str) -> Option<f64>) -> Option<Self> {
        let list = |name: &str| -> Vec<f64> {
            (0..)
                .map_while(|index: usize| number(&format!("{name}[{index}]")))
                .collect()
        };
        match kind {
            "Linear" => Some(Self::Polynomial(vec![
                number("Y_Intercept")?,
                number("Slope")?,
            ])),
            "Polynomial" => Some(list("Coefficients"))
                .filter(|found| (1..=MOST_COEFFICIENTS).contains(&found.len()))
                .map(Self::Polynomial),
            "Table" => Self::table(list("Pre_Scaled_Values"), list("Scaled_Values")),
            "Strain" => Bridge::read(number).map(Self::Strain),
            // The values were written as they are meant.
            "AdvancedAPI" => Some(Self::Polynomial(vec![0.0, 1.0])),
            _ => None,
        }
    }

    fn table(mut inputs: Vec<f64>, mut outputs: Vec<f64>) -> Option<Self> {
        if inputs.first()? > inputs.last()? {
            inputs.reverse();
            outputs.reverse();
        }
        let rises = inputs.windows(2).all(|pair| pair[1] > pair[0]);
        if rises && inputs.len() > 1 && inputs.len() == outputs.len() {
            Some(Self::Table { inputs, outputs })
        } else {
            None
        }
    }

    fn of(&self, value: f64) -> f64 {
        match self {
            Self::Polynomial(coefficients) => {
                let highest_first = coefficients.iter().rev();
                highest_first.fold(0.0, |sum, coefficient| sum * value + coefficient)
            }
            Self::Table { .. } if value.is_nan() => value,
            Self::Table { inputs, outputs } => {
                let inside = value.clamp(inputs[0], inputs[inputs.len() - 1]);
                interpolate(inputs, outputs, inside).unwrap_or(f64::NAN)
            }
            Self::Strain(bridge) => {
                let ratio = (value - bridge.initial_voltage) / bridge.excitation;
                -bridge.gain * ratio / (bridge.constant + bridge.slope * ratio)
            }
        }
    }
}

impl Bridge {
    /// The configurations and their equations are those of NI-DAQmx.
    fn read(number: &dyn Fn(&str) -> Option<f64>) -> Option<Self> {
        const FULL_1: u32 = 10183;
        const FULL_2: u32 = 10184;
        const FULL_3: u32 = 10185;
        const HALF_1: u32 = 10188;
        const HALF_2: u32 = 10189;
        const QUARTER_1: u32 = 10271;
        const QUARTER_2: u32 = 10272;
        let poisson = number("Poisson_Ratio")?;
        // Long leads weaken the signal of any bridge that is completed at the recorder.
        let leads = 1.0 + number("Lead_Wire_Resistance")? / number("Gage_Resistance")?;
        let [gain, constant, slope] = match number("Configuration")? as u32 {
            FULL_1 => [1.0, 1.0, 0.0],
            FULL_2 => [2.0, 1.0 + poisson, 0.0],
            FULL_3 => [2.0, 1.0 + poisson, 1.0 - poisson],
            HALF_1 => [4.0 * leads, 1.0 + poisson, 2.0 * (1.0 - poisson)],
            HALF_2 => [2.0 * leads, 1.0, 0.0],
            QUARTER_1 | QUARTER_2 => [4.0 * leads, 1.0, 2.0],
            _ => return None,
        };
        let calibration = number("Bridge_Shunt_Calibration_Gain_Adjustment")?;
        Some(Self {
            initial_voltage: number("Initial_Bridge_Voltage")?,
            excitation: number("Voltage_Excitation").filter(|volts| *volts != 0.0)?,
            gain: gain * calibration / number("Gage_Factor").filter(|factor| *factor != 0.0)?,
            constant,
            slope,
        })
    }
}
