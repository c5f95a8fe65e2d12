use std::path::PathBuf;

use super::arguments::{Sensor, Typed, positive, si, signed};
use super::output::Output;
use super::{Outcome, choices};
use crate::error::Result;
use crate::ingest;
use crate::reduce::evidence::TrackRequest;
use crate::reduce::{DEFAULT_STATIONS, Method, Setup, Sign};
use crate::report::pages::sheet;
use crate::results::{SeriesResult, Wanted};
use crate::series::{RecorderPlan, SeriesPlan, TestPlan, TrackPlan, workspace};
use crate::store::curves::{self, CurveLabels};
use crate::units::{Kind, System};

/// Reduce one recording, without a workspace
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bogie reduce test-7.csv --mass 1876lb --speed 25mph --out test-7"
)]
pub struct Arguments {
    /// The recording
    file: PathBuf,
    /// The bogie with its head and instruments, such as 1876lb [default: as the file states]
    #[arg(long, visible_alias = "weight", value_name = "M", value_parser = positive(Kind::Mass), allow_hyphen_values = true)]
    mass: Option<Typed>,
    /// At impact, such as 25mph [default: from the speed trap, or as the file states]
    #[arg(long, value_name = "V", value_parser = positive(Kind::Speed), allow_hyphen_values = true)]
    speed: Option<Typed>,
    /// The speed trap's channel
    #[arg(long, value_name = "C", requires = "trap_spacing")]
    trap_channel: Option<String>,
    /// The distance between the trap's targets, such as 18in
    #[arg(long, value_name = "D", value_parser = positive(Kind::Length), requires = "trap")]
    trap_spacing: Option<Typed>,
    /// The speed trap's recording, if it is a file of its own
    #[arg(long, value_name = "FILE", requires = "trap_spacing")]
    trap_file: Option<PathBuf>,
    /// How many targets the trap has. Two pulses give a sure speed only if this is 2
    #[arg(long, value_name = "N", requires = "trap_spacing")]
    trap_targets: Option<usize>,
    /// The bogie's position from video, to give or check the speed and to check the recording
    #[arg(long, value_name = "FILE")]
    track: Option<PathBuf>,
    /// The track's channel, if several points move alike
    #[arg(long, value_name = "C", requires = "track")]
    track_channel: Option<String>,
    /// The track's unit, or the size of a pixel, such as mm or 1.25mm
    #[arg(long, value_name = "U", requires = "track")]
    track_unit: Option<String>,
    #[arg(long, default_value = "j211", ignore_case = true, value_parser = choices::method())]
    method: Method,
    /// Deflections at which to give the average force [default: 5in,10in,15in,20in]
    #[arg(long, value_name = "D,D", value_delimiter = ',', value_parser = positive(Kind::Length))]
    stations: Vec<Typed>,
    /// Also write the sheet, the figures and the curves to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    sensor: Sensor,
}

#[derive(clap::Args)]
#[command(next_help_heading = "To override detection", group = clap::ArgGroup::new("trap").args(["trap_channel", "trap_file"]).multiple(true))]
struct Overrides {
    /// The longitudinal accelerometer
    #[arg(long, value_name = "C")]
    channel: Option<String>,
    /// The sign of a deceleration in the file: + or -
    #[arg(long, value_name = "+|-", value_parser = Sign::parse, allow_hyphen_values = true)]
    sign: Option<Sign>,
    /// What the channel reads at rest, such as 0.1g
    #[arg(long, value_name = "A", value_parser = signed(Kind::Acceleration), allow_hyphen_values = true)]
    offset: Option<Typed>,
    /// The time of contact on the recording's clock, such as 0.55s
    #[arg(long, value_name = "T", value_parser = signed(Kind::Time), allow_hyphen_values = true)]
    contact: Option<Typed>,
    /// A switch that changes state at contact, either way
    #[arg(long, value_name = "C")]
    contact_channel: Option<String>,
    /// The end of the test as a time since contact, such as 120ms from video
    #[arg(long, value_name = "T", value_parser = positive(Kind::Time), allow_hyphen_values = true, conflicts_with = "end")]
    duration: Option<Typed>,
    /// The test is a vertical drop, so gravity acts along the travel; --drop=false says that it is none
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    drop: Option<bool>,
    /// The end of the test on the recording's clock
    #[arg(long, value_name = "T", value_parser = signed(Kind::Time), allow_hyphen_values = true)]
    end: Option<Typed>,
}

impl Arguments {
    pub fn execute(self, output: &Output) -> Result<Outcome> {
        let output = &output.having_read(
            std::iter::once(&self.file)
                .chain(&self.trap_file)
                .chain(&self.track),
        );
        let system = [self.mass, self.speed, self.trap_spacing]
            .into_iter()
            .find_map(|typed| typed?.system)
            .unwrap_or(System::Si);
        let wanted = match self.out {
            Some(_) => Wanted::NumbersAndViews,
            None => Wanted::Numbers,
        };
        let result =
            SeriesResult::in_memory(self.as_series(system), wanted)?.unless_a_test_failed()?;
        let series = &result.series;
        let test = &result.tests[0];
        let mut extras = Vec::new();
        if self.out.is_some()
            && let Some(curves) = &test.curves
        {
            let shown = output.look(system).system;
            let labels = CurveLabels {
                name: &test.plan.id,
                simulated: test.simulated,
                left_out: &[],
            };
            extras = curves::outputs("curves", &curves.columns(), shown, &labels)?;
        }
        output.publish(
            test.to_json(series),
            &sheet::document(series, test, &[]),
            system,
            self.out.as_deref(),
            extras,
        )?;
        output.tell_failures(&result);
        Ok(if test.is_complete() {
            Outcome::Done
        } else {
            Outcome::Incomplete
        })
    }

    /// One test is a series of one.
    fn as_series(&self, system: System) -> SeriesPlan {
        let mut stations: Vec<f64> = if self.stations.is_empty() {
            DEFAULT_STATIONS.to_vec()
        } else {
            self.stations.iter().map(|station| station.si).collect()
        };
        stations.sort_by(f64::total_cmp);
        let Overrides {
            channel,
            sign,
            offset,
            contact,
            contact_channel,
            duration,
            drop,
            end,
        } = &self.overrides;
        let setup = Setup {
            mass_kg: si(self.mass),
            speed_m_s: si(self.speed),
            channel: channel.clone(),
            sign: *sign,
            offset_m_s2: si(*offset),
            contact_s: si(*contact),
            contact_channel: contact_channel.clone(),
            end_s: si(*end),
            duration_s: si(*duration),
            drop: *drop,
            trap_channel: self.trap_channel.clone(),
            trap_spacing_m: si(self.trap_spacing),
            trap_targets: self.trap_targets,
            method: self.method,
            stations_m: stations.clone(),
            ..self.sensor.setup()
        };
        let plan = TestPlan {
            id: ingest::stem(&self.file)
                .map_or_else(|| workspace::file_name(&self.file), String::from),
            recorders: vec![RecorderPlan {
                marks: Default::default(),
                name: None,
                file: self.file.clone(),
                trap_file: self.trap_file.clone(),
                setup,
            }],
            track: self.track.clone().map(|file| TrackPlan {
                file,
                request: TrackRequest {
                    channel: self.track_channel.clone(),
                    unit: self.track_unit.clone(),
                },
            }),
            ..TestPlan::default()
        };
        SeriesPlan::of_one(
            plan,
            self.file.parent().map(Into::into).unwrap_or_default(),
            stations,
            system,
        )
    }
}
