//! Least squares of ln F over all stations at once, and how sure its estimates are.
//!
//! A test that is high at one station is high at the others, so tests count as independent and
//! stations do not.

use nalgebra::{DMatrix, DVector};

use super::law::{Law, PostTerms};
use crate::study::least_squares::t95;

const MOST_STEPS: usize = 200;
const MOST_HALVINGS: i32 = 30;
/// A step that moves no fitted force by more than this share ends the search.
const SETTLED: f64 = 1e-9;
/// Of a scaled normal matrix. With a smaller pivot, two estimates cannot be told apart.
const LEAST_PIVOT: f64 = 1e-5;
/// With more tests than this one of them moves the fit so little that a single step from the whole
/// fit finds the fit without it.
pub const MOST_REFITTED: usize = 60;

#[derive(Clone, Debug)]
pub struct Observed {
    pub post: PostTerms,
    /// The average force at each station that it reached.
    pub forces: Vec<Option<f64>>,
}

#[derive(Debug)]
pub enum Failure {
    /// The tests cannot tell two of the estimates apart.
    Undetermined,
    NotConverged,
}

/// How one new test scatters about the law at a station.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct StationScatter {
    pub deflection: f64,
    /// The standard deviation of ln F.
    pub deviation: f64,
    /// Student's t for a two-sided 95 % interval.
    pub t95: f64,
}

#[derive(Clone, Debug)]
pub struct Precision {
    /// Of the estimates.
    pub covariance: DMatrix<f64>,
    /// At each station that was fitted.
    pub scatter: Vec<StationScatter>,
}

pub struct Problem<'a> {
    pub stations: &'a [f64],
    pub tests: &'a [Observed],
}

/// One test's residuals of ln F and their jacobian, with zeros at the stations that it lacks.
struct Linearised {
    residuals: DVector<f64>,
    jacobian: DMatrix<f64>,
}

impl Linearised {
    fn normal(&self) -> DMatrix<f64> {
        self.jacobian.tr_mul(&self.jacobian)
    }

    fn gradient(&self) -> DVector<f64> {
        self.jacobian.tr_mul(&self.residuals)
    }
}

impl Problem<'_> {
    fn linearised(&self, law: &Law, test: &Observed) -> Linearised {
        let mut residuals = DVector::zeros(self.stations.len());
        let mut jacobian = DMatrix::zeros(self.stations.len(), law.0.len());
        for (index, (at, force)) in self.stations.iter().zip(&test.forces).enumerate() {
            if let Some(force) = force {
                residuals[index] = (force / law.force(&test.post, *at)).ln();
                jacobian
                    .row_mut(index)
                    .copy_from_slice(&law.jacobian(&test.post, *at));
            }
        }
        Linearised {
            residuals,
            jacobian,
        }
    }

    fn all_linearised(&self, law: &Law) -> Vec<Linearised> {
        self.tests
            .iter()
            .map(|test| self.linearised(law, test))
            .collect()
    }

    /// NaN if the law gives a force that is not above zero.
    fn misfit(&self, law: &Law) -> f64 {
        let mut sum = 0.0;
        for test in self.tests {
            for (at, force) in self.stations.iter().zip(&test.forces) {
                sum += force.map_or(0.0, |force| {
                    (force / law.force(&test.post, *at)).ln().powi(2)
                });
            }
        }
        sum
    }

    /// Gauss and Newton's method. A step that does not improve the fit is halved.
    pub fn solve(&self, start: Law) -> Result<Law, Failure> {
        let mut law = start;
        for count in 0..MOST_STEPS {
            let tests = self.all_linearised(&law);
            let Some(inverse) = inverse(tests.iter().map(Linearised::normal).sum()) else {
                return Err(if count == 0 {
                    Failure::Undetermined
                } else {
                    Failure::NotConverged
                });
            };
            let step = inverse * tests.iter().map(Linearised::gradient).sum::<DVector<f64>>();
            if tests
                .iter()
                .all(|test| (&test.jacobian * &step).amax() < SETTLED)
            {
                return Ok(law);
            }
            // Near the end a step gains less than rounding hides.
            let to_beat = self.misfit(&law) * (1.0 + 1e-12);
            let mut shorter =
                (0..MOST_HALVINGS).map(|halvings| moved(&law, &(&step * 0.5f64.powi(halvings))));
            law = shorter
                .find(|next| self.misfit(next) <= to_beat)
                .ok_or(Failure::NotConverged)?;
        }
        Err(Failure::NotConverged)
    }

    /// For each test, the law that the others give. `None` where they give none.
    pub fn without_each(&self, law: &Law) -> Vec<Option<Law>> {
        if self.tests.len() > MOST_REFITTED {
            let tests = self.all_linearised(law);
            let normal: DMatrix<f64> = tests.iter().map(Linearised::normal).sum();
            let stepped = |test: &Linearised| {
                Some(moved(
                    law,
                    &-(inverse(&normal - test.normal())? * test.gradient()),
                ))
            };
            return tests.iter().map(stepped).collect();
        }
        let refitted = |index: usize| {
            let mut others = self.tests.to_vec();
            others.remove(index);
            let problem = Problem {
                stations: self.stations,
                tests: &others,
            };
            problem.solve(law.clone()).ok()
        };
        (0..self.tests.len()).map(refitted).collect()
    }

    /// The residuals give the covariance S of a test's stations, and that of the estimates is then
    /// (JᵀJ)⁻¹·Σ JᵢᵀSJᵢ·(JᵀJ)⁻¹. The soil's terms each use up one test; `freedom` tests are left.
    pub fn precision(&self, law: &Law, freedom: usize) -> Option<Precision> {
        let tests = self.all_linearised(law);
        let free_share = freedom as f64 / tests.len() as f64;
        let free_tests = DVector::from_fn(self.stations.len(), |index, _| {
            let reached = self
                .tests
                .iter()
                .filter(|test| test.forces[index].is_some());
            free_share * reached.count() as f64
        });
        let mut stations = DMatrix::zeros(self.stations.len(), self.stations.len());
        for test in &tests {
            let scaled = test.residuals.component_div(&free_tests.map(f64::sqrt));
            stations += &scaled * scaled.transpose();
        }
        let inverse = inverse(tests.iter().map(Linearised::normal).sum())?;
        let spread: DMatrix<f64> = tests
            .iter()
            .map(|test| test.jacobian.tr_mul(&stations) * &test.jacobian)
            .sum();
        let scatter = |(index, at): (usize, &f64)| StationScatter {
            deflection: *at,
            deviation: stations[(index, index)].sqrt(),
            t95: t95((free_tests[index].round() as usize).max(1)),
        };
        Some(Precision {
            covariance: &inverse * spread * &inverse,
            scatter: self.stations.iter().enumerate().map(scatter).collect(),
        })
    }
}

fn moved(law: &Law, step: &DVector<f64>) -> Law {
    Law(law
        .0
        .iter()
        .zip(step)
        .map(|(term, step)| term + step)
        .collect())
}

/// It is scaled to a diagonal of ones first, so that the estimates' units do not matter.
fn inverse(normal: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let sizes = normal.diagonal().map(f64::sqrt);
    let scale = &sizes * sizes.transpose();
    let factors = normal.component_div(&scale).cholesky()?;
    if factors
        .l_dirty()
        .diagonal()
        .iter()
        .all(|pivot| *pivot > LEAST_PIVOT)
    {
        Some(factors.inverse().component_div(&scale))
    } else {
        None
    }
}

impl Precision {
    /// Between stations it is interpolated, and beyond them it is that of the nearest.
    pub fn scatter_at(&self, deflection: f64) -> StationScatter {
        let above = self
            .scatter
            .partition_point(|scatter| scatter.deflection < deflection);
        let above = above.clamp(1, self.scatter.len() - 1);
        let near = self.scatter[above - 1];
        let far = self.scatter[above];
        let share =
            ((deflection - near.deflection) / (far.deflection - near.deflection)).clamp(0.0, 1.0);
        StationScatter {
            deflection,
            deviation: near.deviation + share * (far.deviation - near.deviation),
            t95: near.t95 + share * (far.t95 - near.t95),
        }
    }

    /// Half the width, in ln F, of the 95 % interval for one new test: its own scatter, and the law's error.
    pub fn half_width(&self, law: &Law, post: &PostTerms, deflection: f64) -> f64 {
        let jacobian = DVector::from_vec(law.jacobian(post, deflection));
        let of_law = jacobian.dot(&(&self.covariance * &jacobian));
        let scatter = self.scatter_at(deflection);
        scatter.t95 * (scatter.deviation.powi(2) + of_law).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};
    use rand_distr::{Distribution, StandardNormal};
    use rayon::prelude::*;

    use super::*;

    const STATIONS: [f64; 4] = [0.127, 0.254, 0.381, 0.508];

    fn truth() -> Law {
        Law(vec![10.5, 0.8, 2.0, 1.2, 0.1, 2.2])
    }

    /// `shared` is the error that all its stations have, and `alone` that of each alone.
    fn test(
        index: usize,
        shared: f64,
        alone: [f64; 4],
        random: &mut Xoshiro256PlusPlus,
    ) -> Observed {
        let post = PostTerms {
            row: vec![
                1.0,
                random.random_range(-0.4..0.3),
                random.random_range(-0.4..0.35),
                f64::from(index.is_multiple_of(3)),
            ],
            offset: 0.0,
            swing: random.random_range(2500.0..7000.0),
        };
        let mut normal = || -> f64 { StandardNormal.sample(random) };
        let together = shared * normal();
        let force = |(at, alone_here): (&f64, f64)| {
            Some(truth().force(&post, *at) * (together + alone_here * normal()).exp())
        };
        Observed {
            forces: STATIONS.iter().zip(alone).map(force).collect(),
            post,
        }
    }

    #[test]
    fn intervals_cover_93_to_97_per_cent_of_new_tests() {
        const SERIES: u64 = 200;
        const NEW_TESTS: usize = 12;
        for (count, shared, alone) in [
            (13, 0.08, [0.14, 0.04, 0.02, 0.03]),
            (13, 0.1, [0.01; 4]),
            (25, 0.05, [0.05; 4]),
        ] {
            let covered_in = |seed: u64| {
                let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
                let all: Vec<Observed> = (0..count + NEW_TESTS)
                    .map(|index| test(index, shared, alone, &mut random))
                    .collect();
                let (tests, new) = all.split_at(count);
                let problem = Problem {
                    stations: &STATIONS,
                    tests,
                };
                let law = problem
                    .solve(Law(vec![10.0, 1.0, 1.5, 1.0, 0.0, 1.0]))
                    .unwrap();
                let precision = problem.precision(&law, count - 4).unwrap();
                let mut covered = 0;
                for test in new {
                    for (at, force) in STATIONS.iter().zip(test.forces.iter().flatten()) {
                        let miss = (force / law.force(&test.post, *at)).ln().abs();
                        covered += usize::from(miss <= precision.half_width(&law, &test.post, *at));
                    }
                }
                covered
            };
            let covered: usize = (0..SERIES).into_par_iter().map(covered_in).sum();
            let share = covered as f64 / (SERIES as usize * NEW_TESTS * STATIONS.len()) as f64;
            println!("{count} tests, sharing {shared}: {share:.3}");
            assert!((0.93..=0.97).contains(&share), "{share}");
        }
    }

    #[test]
    fn among_many_tests_one_step_gives_the_fit_without_one() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let tests: Vec<Observed> = (0..=MOST_REFITTED)
            .map(|index| test(index, 0.08, [0.05; 4], &mut random))
            .collect();
        let all = Problem {
            stations: &STATIONS,
            tests: &tests,
        };
        let stepped = all
            .without_each(&all.solve(truth()).unwrap())
            .remove(0)
            .unwrap();
        let others = Problem {
            stations: &STATIONS,
            tests: &tests[1..],
        };
        let refitted = others.solve(truth()).unwrap();
        let force = |law: &Law| law.force(&tests[0].post, STATIONS[2]);
        assert!((force(&stepped) / force(&refitted) - 1.0).abs() < 2e-4);
    }
}
