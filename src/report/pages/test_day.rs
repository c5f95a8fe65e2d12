//! What the crew needs to know of a test that has just been run: is it good, and if not, why.

use serde::{Serialize, Serializer};

use super::station;
use crate::report::{Phrase, Scale, phrase};
use crate::results::{SeriesResult, TestResult};
use crate::standing::Standing;
use crate::text::{capitalized, quoted};
use crate::units::{Kind, System};
use crate::warning::{Code, Warning};

/// These leave the numbers sound, but need mending before the next test.
const FOR_THE_CREW: [Code; 9] = [
    Code::Clipped,
    Code::ContactSwitch,
    Code::NotDone,
    Code::OffAxis,
    Code::OffTarget,
    Code::OtherTest,
    Code::RecorderFault,
    Code::SpeedMismatch,
    Code::TrackDisagrees,
];

/// The field names are JSON keys.
#[derive(Serialize)]
pub struct Arrival<'a> {
    test: &'a str,
    good: bool,
    standing: Option<Standing>,
    #[serde(serialize_with = "in_si")]
    reasons: Vec<Phrase>,
    #[serde(skip)]
    result: &'a TestResult,
}

impl<'a> Arrival<'a> {
    pub fn of(test: &'a TestResult) -> Self {
        let matters = |warning: &&Warning| {
            !warning.standing.is_sound() || FOR_THE_CREW.contains(&warning.code)
        };
        let warned = test.warnings.iter().filter(matters).map(Warning::evidence);
        let reasons = Vec::from_iter(
            test.error
                .iter()
                .map(|error| capitalized(error.cause()).into())
                .chain(warned),
        );
        Self {
            test: &test.plan.id,
            good: reasons.is_empty(),
            standing: test.standing(),
            reasons,
            result: test,
        }
    }

    /// `tests` names it, with those that have the same reasons.
    fn line(&self, tests: &[&str]) -> Phrase {
        let reasons = match self.result.error {
            // The error itself follows, once.
            Some(_) if tests.len() > 1 => "They could not be reduced".into(),
            _ => Phrase::join(self.reasons.clone(), ". "),
        };
        let tests = tests.join(", ");
        match self.standing {
            Some(Standing::Sound) if self.good => {
                let broke = if self.result.seems_broken() {
                    " The post seems to have broken."
                } else {
                    ""
                };
                phrase![tests, ": good, ", self.in_brief(), ".", broke]
            }
            Some(Standing::Sound) => phrase![
                tests,
                ": needs a look, though its numbers are sound. ",
                reasons,
                "."
            ],
            _ => phrase![
                tests,
                format!(
                    ": not good, {}. ",
                    self.standing.unwrap_or(Standing::Invalid)
                ),
                reasons,
                "."
            ],
        }
    }

    fn in_brief(&self) -> Phrase {
        let force = Scale::of(Kind::Force);
        let speed =
            Scale::of(Kind::Speed).quantity(self.result.impact_speed_m_s().unwrap_or(f64::NAN));
        let mut stations = self.result.stations().iter().rev();
        match stations.find_map(|at| Some((at.deflection_m, at.average_force_n?))) {
            Some((at, average)) => phrase![
                speed,
                ", an average force of ",
                force.quantity(average),
                " to ",
                station(at)
            ],
            None => phrase![
                speed,
                ", a peak force of ",
                force.quantity(self.result.peak_force_n().unwrap_or(f64::NAN))
            ],
        }
    }
}

fn in_si<S: Serializer>(reasons: &[Phrase], out: S) -> Result<S::Ok, S::Error> {
    out.collect_seq(reasons.iter().map(|reason| reason.plain(System::Si)))
}

/// One for each test, but for those that are not good for the same reasons.
pub fn lines(arrivals: &[Arrival<'_>]) -> Vec<Phrase> {
    let key = |arrival: &&Arrival<'_>| match arrival.good {
        true => arrival.test.to_string(),
        false => arrival.line(&[]).plain(System::Si),
    };
    let line = |alike: Vec<&Arrival<'_>>| {
        alike[0].line(&Vec::from_iter(alike.iter().map(|arrival| arrival.test)))
    };
    super::gathered(arrivals.iter(), key)
        .into_iter()
        .map(line)
        .collect()
}

/// Once for a series, if one of these tests recorded a speed trap that the matrix does not use.
pub fn offer_of_trap(result: &SeriesResult, arrivals: &[usize]) -> Option<String> {
    // A test that lacks a speed has made the offer in its error.
    if result.tests.iter().any(|test| test.error.is_some()) {
        return None;
    }
    let mut tests = arrivals.iter().map(|place| &result.tests[*place]);
    let name = tests.find_map(|test| test.measured.as_ref()?.unused_trap.as_ref())?;
    Some(format!(
        "Channel {} looks like a speed trap. To check the speeds by it, give 'trap channel' and 'trap spacing' under [defaults] in series.toml.",
        quoted(name)
    ))
}
