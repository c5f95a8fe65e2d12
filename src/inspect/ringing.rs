//! A channel's power spectrum, raw and filtered, and the frequencies at which it rings.

use serde_json::{Value, json};

use crate::error::{Error, Remedy, Result};
use crate::ingest::{Channel, Recording};
use crate::reduce::{FORCE_CLASS, Setup, select};
use crate::signal::cfc::Cfc;
use crate::signal::gaps;
use crate::signal::spectrum::{Peak, Spectrum};
use crate::text::count;
use crate::text::csv_out::{self, NumberColumn};
use crate::warning::Warning;

const FEWEST_SAMPLES: usize = 32;
const MOST_PEAKS: usize = 10;
/// Record kept before the impact, s.
const BEFORE_IMPACT: f64 = 0.020;
/// Record kept after it, for the ringing to die away, s.
const AFTER_IMPACT: f64 = 0.060;
const DIGITS: i32 = 6;

pub struct SpectrumRequest {
    /// Its channel and sample rate are used.
    pub setup: Setup,
    pub class: Option<f64>,
    /// With neither of these, the stretch is the impact, or else the whole record.
    pub from: Option<f64>,
    pub to: Option<f64>,
}

pub struct Ringing<'a> {
    pub channel: &'a Channel,
    pub rate: f64,
    pub from: f64,
    pub to: f64,
    pub is_of_impact: bool,
    pub raw: Spectrum,
    pub class: f64,
    /// `None` if the rate is too low for the usual class.
    pub filtered: Option<Spectrum>,
    /// Strongest first.
    pub peaks: Vec<Peak>,
    pub warnings: Vec<Warning>,
}

impl<'a> Ringing<'a> {
    pub fn of(recording: &'a Recording, request: &SpectrumRequest) -> Result<Self> {
        let channel = match &recording.channels[..] {
            [only] if request.setup.channel.is_none() => only,
            _ => match select::longitudinal(recording, &request.setup) {
                Ok((channel, _)) => channel,
                Err(error) => return Err(Error::new(error.cause(), Remedy::NameChannel)),
            },
        };
        Self::of_channel(recording, channel, request).map_err(|error| channel.blame(error))
    }

    fn of_channel(
        recording: &Recording,
        channel: &'a Channel,
        request: &SpectrumRequest,
    ) -> Result<Self> {
        let mut trace = channel.trace(request.setup.sample_rate_hz)?;
        let mut impact = None;
        if request.from.is_none() && request.to.is_none() {
            impact = select::impact_span(channel, &request.setup);
        }
        let [from, to] = match impact {
            Some([contact, end]) => [contact - BEFORE_IMPACT, end + AFTER_IMPACT],
            None => [
                request.from.unwrap_or(f64::MIN),
                request.to.unwrap_or(f64::MAX),
            ],
        };
        let present = gaps::present(&trace.values);
        let asked = trace.grid.between(from, to, trace.values.len());
        let window = asked.start.max(present.start)..asked.end.min(present.end);
        if window.len() < FEWEST_SAMPLES {
            return Err(Error::new(
                format!(
                    "the stretch holds {}, and a spectrum needs {FEWEST_SAMPLES}",
                    count(window.len(), "sample")
                ),
                "Take a longer one",
            ));
        }
        gaps::bridge(&mut trace.values[present.clone()]);

        let rate = trace.grid.rate;
        let raw = Spectrum::of(&trace.values[window.clone()], rate);
        let class = request.class.unwrap_or(FORCE_CLASS);
        let filtered = match Cfc::new(class, rate) {
            Ok(filter) => {
                filter.apply_in_place(&mut trace.values[present]);
                Some(Spectrum::of(&trace.values[window.clone()], rate))
            }
            Err(error) if request.class.is_some() => return Err(error),
            // A slow logger still has a raw spectrum.
            Err(_) => None,
        };
        Ok(Self {
            channel,
            rate,
            from: trace.grid.time(window.start as f64),
            to: trace.grid.time((window.end - 1) as f64),
            is_of_impact: impact.is_some(),
            peaks: raw.peaks().into_iter().take(MOST_PEAKS).collect(),
            raw,
            class,
            filtered,
            warnings: [&recording.warnings[..], &channel.warnings, &trace.warnings].concat(),
        })
    }

    /// Such as "g^2/Hz".
    pub fn density_unit(&self) -> String {
        match self.channel.unit.as_deref().unwrap_or("unit") {
            "g" => "g^2/Hz".into(),
            unit => format!("({unit})^2/Hz"),
        }
    }

    pub fn to_json(&self) -> Value {
        json!({
            "channel": self.channel.name,
            "unit": self.channel.unit,
            "sample_rate_hz": self.rate,
            "from_s": self.from,
            "to_s": self.to,
            "cfc": self.filtered.as_ref().map(|_| self.class),
            "peaks": self.peaks,
            "warnings": self.warnings,
        })
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let unit = self.density_unit();
        let frequencies: Vec<f64> = (0..self.raw.density.len())
            .map(|index| index as f64 * self.raw.step)
            .collect();
        let mut columns = vec![
            NumberColumn::new("frequency [Hz]", &frequencies),
            NumberColumn::new(format!("raw [{unit}]"), &self.raw.density),
        ];
        if let Some(filtered) = &self.filtered {
            columns.push(NumberColumn::new(
                format!("filtered [{unit}]"),
                &filtered.density,
            ));
        }
        csv_out::columns(&columns, DIGITS)
    }
}
