//! Ordinary least squares, by QR.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A column of which less than this share is new, after the ones before it, is collinear with them.
const INDEPENDENCE: f64 = 1e-4;

#[derive(Clone, Debug)]
pub struct Solution {
    pub estimates: Vec<f64>,
    pub residuals: Vec<f64>,
    pub leverages: Vec<f64>,
    /// The standard deviation of the residuals.
    pub sigma: f64,
    pub freedom: usize,
    /// Student's t for a two-sided 95 % interval.
    pub t95: f64,
    /// (XᵀX)⁻¹.
    pub inverse: Vec<Vec<f64>>,
}

/// There are more rows than columns, and the first column is ones. The error is the first collinear column.
pub fn solve(rows: &[Vec<f64>], y: &[f64]) -> Result<Solution, usize> {
    let count = rows.len();
    let width = rows[0].len();
    let x = DMatrix::from_fn(count, width, |row, column| rows[row][column]);
    let y = DVector::from_column_slice(y);
    let (q, r) = x.clone().qr().unpack();
    let spread = |column: usize| (x.column(column).variance() * count as f64).sqrt();
    if let Some(column) = (1..width)
        .find(|column| r[(*column, *column)].abs() <= INDEPENDENCE * spread(*column) + 1e-12)
    {
        return Err(column);
    }
    let r_inverse = r
        .solve_upper_triangular(&DMatrix::identity(width, width))
        .ok_or(width - 1)?;
    let estimates = &r_inverse * (q.transpose() * &y);
    let residuals = &y - &x * &estimates;
    let freedom = count - width;
    Ok(Solution {
        estimates: estimates.iter().copied().collect(),
        leverages: q.row_iter().map(|row| row.norm_squared()).collect(),
        sigma: (residuals.norm_squared() / freedom as f64).sqrt(),
        residuals: residuals.iter().copied().collect(),
        freedom,
        t95: t95(freedom),
        inverse: (&r_inverse * r_inverse.transpose())
            .row_iter()
            .map(|row| row.iter().copied().collect())
            .collect(),
    })
}

/// Student's t for a two-sided 95 % interval.
pub fn t95(freedom: usize) -> f64 {
    student(freedom).map_or(f64::INFINITY, |t| t.inverse_cdf(0.975))
}

/// The two-sided probability of an estimate at this distance from the truth.
pub fn p_value(distance: f64, std_error: f64, freedom: usize) -> f64 {
    // In an exact fit, both the distance and its error are rounding.
    if distance < 1e-9 {
        return 1.0;
    }
    student(freedom).map_or(1.0, |t| 2.0 * t.sf((distance / std_error).min(1e100)))
}

fn student(freedom: usize) -> Option<StudentsT> {
    StudentsT::new(0.0, 1.0, freedom as f64).ok()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Solution {
    pub fn std_error(&self, term: usize) -> f64 {
        self.sigma * self.inverse[term][term].sqrt()
    }

    pub fn value(&self, row: &[f64]) -> f64 {
        dot(row, &self.estimates)
    }

    pub fn leverage(&self, row: &[f64]) -> f64 {
        dot(
            row,
            &self
                .inverse
                .iter()
                .map(|line| dot(line, row))
                .collect::<Vec<_>>(),
        )
    }

    /// Half the width of the 95 % interval for one new observation.
    pub fn prediction_half_width(&self, row: &[f64]) -> f64 {
        self.t95 * self.sigma * (1.0 + self.leverage(row)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::Xoshiro256PlusPlus;
    use rand_distr::{Distribution, StandardNormal};

    use super::*;

    #[test]
    fn matches_the_certified_line_of_anscombes_first_set() {
        let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
        let y = [
            8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68,
        ];
        let solution = solve(&x.map(|x| vec![1.0, x]), &y).unwrap();
        assert!(
            (solution.estimates[0] - 3.0).abs() < 1e-3
                && (solution.estimates[1] - 0.5).abs() < 1e-3
        );
        assert!(
            (solution.std_error(1) - 0.118).abs() < 5e-4 && (solution.t95 - 2.262).abs() < 5e-4
        );
    }

    #[test]
    fn prediction_intervals_cover_95_per_cent_of_new_tests() {
        const TRIALS: usize = 2000;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(4);
        let mut normal = || -> f64 { StandardNormal.sample(&mut random) };
        let covered = (0..TRIALS).filter(|_| {
            let rows: Vec<Vec<f64>> = (0..11)
                .map(|index| vec![1.0, 0.3 * normal(), 0.3 * normal(), f64::from(index % 2)])
                .collect();
            let y: Vec<f64> = rows
                .iter()
                .map(|row| dot(row, &[9.0, 0.7, 1.5, 0.9]) + 0.12 * normal())
                .collect();
            let solution = solve(&rows[..10], &y[..10]).unwrap();
            (y[10] - solution.value(&rows[10])).abs() <= solution.prediction_half_width(&rows[10])
        });
        let share = covered.count() as f64 / TRIALS as f64;
        assert!((0.93..=0.97).contains(&share), "{share}");
    }
}
