//! The soil-and-inertia model: one law for the average force at every station, which tells the
//! soil's steady resistance from the energy of setting the post in motion.
//!
//! It is bogie's own, and `docs/comparing.md` gives its limits.

mod law;
mod post;
mod predict;
mod solve;

pub use law::{Law, Shares};
pub use post::{PIVOT, PostColumns};
pub use predict::{CurvePoint, DEEPEST, check_holds_at};
pub use solve::StationScatter;

use law::PostTerms;

use solve::{Failure, Observed, Precision, Problem};

use super::fit::{self, Fit, FittedTest, SquareLaw};
use super::least_squares::{p_value, t95};
use super::model::{FixedShape, Model, Regressor};
use super::{LeftOut, Pool, Response};
use crate::error::{Error, Result};
use crate::series::Value;
use crate::units::INCH;

/// m. Before this the blow is still going on, and the law does not hold.
pub const FIRST_STATION: f64 = 5.0 * INCH;
/// 125 mm counts as 5 in.
const STATION_ROOM: f64 = 0.98;
/// m. The soil's force is stated for a post of this width and embedment.
pub const REFERENCE_WIDTH: f64 = 6.0 * INCH;
pub const REFERENCE_EMBEDMENT: f64 = 72.0 * INCH;
/// A post that sticks to the bogie's head takes this times mₑ·V² from it. The search starts there.
const STICKING: f64 = 1.0;

/// How the soil's force grows with embedment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exponent {
    Fitted,
    Square,
}

/// The models by the names that users give them. `None` is a power law.
pub const MODELS: [(&str, Option<Exponent>); 3] = [
    ("power", None),
    ("inertia", Some(Exponent::Fitted)),
    ("inertia-square", Some(Exponent::Square)),
];

#[derive(Clone, Debug)]
pub struct InertiaFit {
    pub exponent: Exponent,
    pub columns: PostColumns,
    /// A power law in the soil's terms, on the same tests. It names those terms, and knows what
    /// was tested; its own estimates only start the search.
    pub basis: Fit,
    pub law: Law,
    pub precision: Precision,
    /// Student's t for the estimates' 95 % intervals.
    pub t95: f64,
    /// For each test, the law that the others give.
    without: Vec<Option<Law>>,
}

/// One fitted number.
pub struct Estimate {
    pub name: String,
    pub value: f64,
    pub std_error: f64,
    /// Its 95 % confidence interval.
    pub interval: [f64; 2],
}

/// The model beside a power law, on the same tests at one station.
#[derive(Clone, Copy, Debug)]
pub struct Contest {
    pub tests: usize,
    pub model_error: f64,
    pub power_law_error: f64,
}

pub fn holds_at(deflection: f64) -> bool {
    deflection >= STATION_ROOM * FIRST_STATION
}

impl Contest {
    pub fn is_won(&self) -> bool {
        self.model_error < self.power_law_error
    }
}

impl Exponent {
    pub fn model_name(self) -> &'static str {
        match self {
            Self::Fitted => "soil and inertia",
            Self::Square => "soil and inertia, square law",
        }
    }
}

impl InertiaFit {
    /// The soil's force depends on width and embedment, and on those of `on` that are not the post's.
    pub fn new(pool: &Pool, on: &[usize], exponent: Exponent) -> Result<Self> {
        let columns = PostColumns::find(pool)?;
        let others: Vec<usize> = on
            .iter()
            .copied()
            .filter(|index| !columns.all().contains(index))
            .collect();
        let UsableTests { members, left_out } =
            UsableTests::of(pool, &columns, &Model::power_law(pool, &others));
        let force = |member: usize, at: f64| {
            Response::AverageForce(at)
                .value(&pool.specimens[member])
                .filter(|force| *force > 0.0)
        };
        let mut stations = pool.stations.clone();
        stations.retain(|at| {
            holds_at(*at) && members.iter().any(|member| force(*member, *at).is_some())
        });
        fit::enough(members.len(), 1 + others.len(), &left_out)?;
        let [_, .., last] = stations[..] else {
            return Err(Error::new(
                "the soil-and-inertia model needs forces at two or more stations after the blow, to tell the soil from the post's inertia",
                "Add stations from 5 in. (127 mm) on; the power law needs only one",
            ));
        };

        let forces: Vec<Vec<Option<f64>>> = members
            .iter()
            .map(|member| stations.iter().map(|at| force(*member, *at)).collect())
            .collect();
        let furthest: Vec<f64> = forces
            .iter()
            .filter_map(|of_test| of_test.iter().rev().find_map(|force| *force))
            .collect();
        let model = soil_model(pool, &columns, &members, &others, exponent)?;
        let basis = Fit::to_values(
            pool,
            model,
            Response::AverageForce(last),
            &members,
            &furthest,
            left_out,
        )?;
        let observed = |(member, forces): (&usize, Vec<Option<f64>>)| Observed {
            post: terms_of(&basis, &columns, &pool.specimens[*member].values),
            forces,
        };
        let tests: Vec<Observed> = members.iter().zip(forces).map(observed).collect();
        // d₀ and k must leave something over at the first station, where they decide the force.
        fit::enough(tests.len(), basis.terms.len() + 1, &basis.left_out)?;

        let problem = Problem {
            stations: &stations,
            tests: &tests,
        };
        let start = Law([&basis.solution.estimates[..], &[0.0, STICKING]].concat());
        let law = problem.solve(start).map_err(explained)?;
        let freedom = tests.len() - basis.terms.len();
        let precision = problem
            .precision(&law, freedom)
            .ok_or_else(|| explained(Failure::Undetermined))?;
        Ok(Self {
            exponent,
            columns,
            without: problem.without_each(&law),
            basis,
            law,
            precision,
            t95: t95(freedom),
        })
    }

    /// With the categories among the factors.
    pub fn of_factors(pool: &Pool, exponent: Exponent) -> Result<Self> {
        let mut on = pool.varying_factors();
        on.retain(|index| pool.is_category(*index));
        Self::new(pool, &on, exponent)
    }

    /// On what a user names, or else on the factors.
    pub fn named(pool: &Pool, names: Option<&[String]>, exponent: Exponent) -> Result<Self> {
        match names {
            Some(names) => Self::new(
                pool,
                &Model::power_law_named(pool, names)?.parameters(),
                exponent,
            ),
            None => Self::of_factors(pool, exponent),
        }
    }

    pub fn name(&self) -> &'static str {
        self.exponent.model_name()
    }

    /// Every parameter that the model reads, once.
    pub fn parameters(&self) -> Vec<usize> {
        let mut all = self.columns.all();
        let of_soil = self.basis.model.parameters();
        all.extend(
            of_soil
                .into_iter()
                .filter(|index| !self.columns.all().contains(index)),
        );
        all
    }

    fn terms(&self, values: &[Option<Value>]) -> PostTerms {
        terms_of(&self.basis, &self.columns, values)
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        let names = self
            .basis
            .terms
            .iter()
            .map(|term| term.name.as_str())
            .chain(["d0", "k"]);
        let estimate = |(index, name): (usize, &str)| {
            let value = self.law.0[index];
            let std_error = self.precision.covariance[(index, index)].sqrt();
            Estimate {
                name: name.into(),
                value,
                std_error,
                interval: [value - self.t95 * std_error, value + self.t95 * std_error],
            }
        };
        names.enumerate().map(estimate).collect()
    }

    /// `None` where the exponent is held at 2.
    pub fn square_law(&self) -> Option<SquareLaw> {
        let term = self.basis.exponent_of(self.columns.embedment)?;
        let estimate = self.estimates().into_iter().nth(term)?;
        let p_value = p_value(
            (estimate.value - 2.0).abs(),
            estimate.std_error,
            self.basis.solution.freedom,
        );
        Some(SquareLaw::new(estimate.value, estimate.interval, p_value))
    }

    /// C: the soil's force on the reference post, in the first value of each category.
    pub fn reference_force(&self, pool: &Pool) -> f64 {
        let mut post = vec![None; pool.parameters.len()];
        for index in self.basis.model.parameters() {
            post[index] = Some(Value::Number(1.0));
        }
        post[self.columns.width] = Some(Value::Number(REFERENCE_WIDTH));
        post[self.columns.embedment] = Some(Value::Number(REFERENCE_EMBEDMENT));
        self.law.sustained(&self.terms(&post))
    }

    /// Each test that reached a deflection, beside the law and beside what the other tests predict.
    pub fn points_at(&self, pool: &Pool, deflection: f64) -> Vec<FittedTest> {
        let point = |(fitted, without): (&FittedTest, &Option<Law>)| {
            let specimen = &pool.specimens[fitted.specimen];
            let post = self.terms(&specimen.values);
            let by_others = without.as_ref().map(|law| law.force(&post, deflection));
            Some(FittedTest {
                measured: Response::AverageForce(deflection)
                    .value(specimen)
                    .filter(|force| *force > 0.0)?,
                fitted: self.law.force(&post, deflection),
                left_out_prediction: by_others.filter(|force| force.is_finite()),
                ..*fitted
            })
        };
        self.basis
            .points
            .iter()
            .zip(&self.without)
            .filter_map(point)
            .collect()
    }

    /// `None` if either error is undefined. The power law is fitted afresh, to the tests that both can use.
    pub fn against(&self, pool: &Pool, power_law: &Model, deflection: f64) -> Option<Contest> {
        let mut points = self.points_at(pool, deflection);
        points.retain(|point| {
            power_law
                .objection(pool, &pool.specimens[point.specimen].values)
                .is_none()
        });
        let members: Vec<usize> = points.iter().map(|point| point.specimen).collect();
        let response = Response::AverageForce(deflection);
        let rival = Fit::on(pool, power_law.clone(), response, &members, Vec::new()).ok()?;
        Some(Contest {
            tests: points.len(),
            model_error: fit::loo_error(&points)?,
            power_law_error: rival.loo_error?,
        })
    }

    /// A power law in the same terms, with every exponent fitted.
    pub fn like_power_law(&self, pool: &Pool) -> Model {
        let mut on = self.basis.model.parameters();
        on.retain(|index| *index != self.columns.embedment || pool.varies(*index));
        Model::power_law(pool, &on)
    }

    pub fn speed_varied(&self, pool: &Pool) -> bool {
        varies(pool, self.columns.speed, &self.basis.tested(pool))
    }

    /// What the fit itself casts doubt on.
    pub fn notes(&self, pool: &Pool) -> Vec<String> {
        let mut notes = Vec::new();
        if self.without.len() > solve::MOST_REFITTED {
            notes.push(format!("With over {} tests, the leave-one-out error is found from the one fit, without refitting.", solve::MOST_REFITTED));
        }
        if self.without.iter().any(Option::is_none) {
            notes.push("The leave-one-out error is undefined: without one of the tests, the others give no fit.".into());
        }
        if self
            .estimates()
            .last()
            .is_some_and(|k| k.interval[0] <= 0.0)
        {
            notes.push("The interval of k reaches zero or below, so these tests do not establish that the post's inertia adds force.".into());
        }
        if !(0.0..self.precision.scatter[0].deflection).contains(&self.law.slack()) {
            notes.push("The fitted d₀ does not lie between contact and the first station. The forces may be predicted well, but their split into soil and inertia is not to be trusted.".into());
        }
        if self.basis.exponent_of(self.columns.width).is_none() {
            notes.push(format!(
                "The {} did not vary, so its effect is unknown and left out.",
                pool.name(self.columns.width)
            ));
        }
        notes
    }
}

/// Where the model predicts the tests of a power law better than that does.
pub fn does_better(pool: &Pool, power_law: &Fit) -> Option<Contest> {
    let Response::AverageForce(station) = power_law.response else {
        return None;
    };
    let mut categories = power_law.model.parameters();
    categories.retain(|index| pool.is_category(*index));
    let model = InertiaFit::new(pool, &categories, Exponent::Fitted).ok()?;
    let contest = model.against(pool, &power_law.model, station)?;
    Some(contest).filter(|contest| holds_at(station) && contest.is_won())
}

/// The tests that the model can use, and why it cannot use the others.
struct UsableTests {
    members: Vec<usize>,
    left_out: Vec<LeftOut>,
}

impl UsableTests {
    fn of(pool: &Pool, columns: &PostColumns, others: &Model) -> Self {
        let mut members = Vec::new();
        let mut left_out = pool.left_out.clone();
        for (index, specimen) in pool.specimens.iter().enumerate() {
            let has_force = |at: &f64| {
                holds_at(*at)
                    && Response::AverageForce(*at)
                        .value(specimen)
                        .is_some_and(|force| force > 0.0)
            };
            let objection = columns
                .objection(pool, &specimen.values)
                .or_else(|| others.objection(pool, &specimen.values));
            match objection {
                Some(reason) => left_out.push(specimen.left_out(reason)),
                None if pool.stations.iter().any(has_force) => members.push(index),
                None => left_out.push(specimen.left_out("no force after the blow")),
            }
        }
        Self { members, left_out }
    }
}

fn varies(pool: &Pool, index: usize, tests: &[&[Option<Value>]]) -> bool {
    tests
        .iter()
        .any(|values| !pool.same(index, values[index].as_ref(), tests[0][index].as_ref()))
}

/// The form of ln P. A width or a category that has one value in these tests is left out.
fn soil_model(
    pool: &Pool,
    columns: &PostColumns,
    members: &[usize],
    others: &[usize],
    exponent: Exponent,
) -> Result<Model> {
    let tests: Vec<&[Option<Value>]> = members
        .iter()
        .map(|member| &pool.specimens[*member].values[..])
        .collect();
    let mut on = vec![columns.width];
    let mut fixed = Vec::new();
    match exponent {
        Exponent::Fitted if varies(pool, columns.embedment, &tests) => on.push(columns.embedment),
        Exponent::Fitted => {
            return Err(Error::new(
                "the embedment has one value in all the tests that the soil-and-inertia model can use, so its exponent is unknown",
                "Hold the exponent at 2, with the model 'inertia-square', or use the power law",
            ));
        }
        Exponent::Square => fixed.push((columns.embedment, 2.0)),
    }
    on.extend(others);
    on.retain(|index| varies(pool, *index, &tests));
    Ok(Model {
        name: exponent.model_name().into(),
        regressors: on.iter().map(|index| Regressor::of(pool, *index)).collect(),
        shape: FixedShape::Product(fixed),
    })
}

fn terms_of(basis: &Fit, columns: &PostColumns, values: &[Option<Value>]) -> PostTerms {
    PostTerms {
        row: basis.row(values),
        offset: basis.model.offset(values),
        swing: columns.swing(values),
    }
}

fn explained(failure: Failure) -> Error {
    let cause = match failure {
        Failure::Undetermined => {
            "these tests cannot tell the soil from the post's inertia, since the two change together from test to test"
        }
        Failure::NotConverged => {
            "the soil-and-inertia fit does not converge: the forces do not change from station to station as that model has them"
        }
    };
    Error::new(
        cause,
        "Check the posts' masses and lengths, or use the power law",
    )
}
