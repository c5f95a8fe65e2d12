use std::path::PathBuf;

use serde_json::json;

use super::arguments::{Sensor, Typed, class, positive, settings, si, signed, unit};
use super::output::Output;
use super::{Outcome, choices};
use crate::assess::validate::{self, Alignment, Side, ValidationRequest};
use crate::error::Result;
use crate::ingest::{self, source::Files};
use crate::reduce::{DEFAULT_STATIONS, Setup};
use crate::report::{Document, pages};
use crate::series::workspace::file_name;
use crate::units::{Kind, System};

/// Score a simulation against a test: Sprague-Geers, residuals and ISO/TS 18571
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bogie validate test-7.csv nodout --sim-unit mm/s^2 --align contact --out validation"
)]
pub struct Arguments {
    /// The test's recording
    test: PathBuf,
    /// The simulation's output
    #[arg(value_name = "SIM")]
    simulation: PathBuf,
    /// The class to which both are filtered, or none [default: 60]
    #[arg(long, value_name = "N|none", value_parser = filter)]
    cfc: Option<Filter>,
    /// How the two clocks are matched [default: time]
    #[arg(long, ignore_case = true, value_parser = choices::alignment())]
    align: Option<Alignment>,
    /// A channel of the test; may be repeated [default: the axes or names that both files have]
    #[arg(long, value_name = "C")]
    channel: Vec<String>,
    /// The simulation's channel for each --channel
    #[arg(long, value_name = "C")]
    sim_channel: Vec<String>,
    /// The simulation's unit, such as mm/s^2
    #[arg(long, value_name = "U", value_parser = unit)]
    sim_unit: Option<String>,
    /// The simulation's sample rate, if its times are missing or not in seconds
    #[arg(long, value_name = "R", value_parser = positive(Kind::Frequency))]
    sim_sample_rate: Option<Typed>,
    /// The simulation's axes point the other way
    #[arg(long)]
    invert_sim: bool,
    /// Compare from this time on the test's clock
    #[arg(long, value_name = "T", value_parser = signed(Kind::Time), allow_hyphen_values = true)]
    from: Option<Typed>,
    /// Compare up to this time
    #[arg(long, value_name = "T", value_parser = signed(Kind::Time), allow_hyphen_values = true)]
    to: Option<Typed>,
    /// The bogie's mass, to compare average forces too
    #[arg(long, value_name = "M", value_parser = positive(Kind::Mass), requires = "speed")]
    mass: Option<Typed>,
    /// The speed at impact
    #[arg(long, value_name = "V", value_parser = positive(Kind::Speed), requires = "mass")]
    speed: Option<Typed>,
    /// A TOML file whose [validate] table changes the limits
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Also write a report with plots to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    sensor: Sensor,
}

/// `None` for no filter.
#[derive(Clone)]
struct Filter(Option<f64>);

fn filter(text: &str) -> Result<Filter> {
    Ok(Filter(if text.eq_ignore_ascii_case("none") {
        None
    } else {
        Some(class(text)?)
    }))
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let output = &output.having_read(
            [&self.test, &self.simulation]
                .into_iter()
                .chain(&self.settings),
        );
        let mut settings = settings(self.settings.as_deref())?.validate;
        settings.class = self.cfc.map_or(settings.class, |filter| filter.0);
        settings.alignment = self.align.or(settings.alignment);
        let with_bogie = |sensor: Setup| Setup {
            mass_kg: si(self.mass),
            speed_m_s: si(self.speed),
            stations_m: DEFAULT_STATIONS.to_vec(),
            ..sensor
        };
        let sensors = [
            self.sensor.setup(),
            Setup {
                unit: self.sim_unit,
                sample_rate_hz: si(self.sim_sample_rate),
                ..Setup::default()
            },
        ]
        .map(with_bogie);
        let request = ValidationRequest {
            channels: [self.channel, self.sim_channel],
            sensors,
            invert_simulation: self.invert_sim,
            window: [si(self.from), si(self.to)],
            settings,
            wording: super::remedies::WITH_FLAGS,
        };
        let test = ingest::read_all(&self.test, &Files::default())?;
        let simulation = ingest::read_all(&self.simulation, &Files::default())?;
        let sides = [
            Side {
                file: &self.test,
                recording: &test,
            },
            Side {
                file: &self.simulation,
                recording: &simulation,
            },
        ];
        let (validation, curves) =
            validate::validate(sides, &request).map_err(|error| error.in_file(&self.simulation))?;
        let title = format!(
            "Simulation {} against test {}",
            file_name(&self.simulation),
            file_name(&self.test)
        );
        let document = Document {
            blocks: pages::validation::blocks(&validation, &curves, "", ""),
            ..Document::new(title)
        }
        .simulated(test.simulated);
        output.publish(
            json!(validation),
            &document,
            self.mass.and_then(|mass| mass.system).unwrap_or(System::Si),
            self.out.as_deref(),
            Vec::new(),
        )
    }
}
