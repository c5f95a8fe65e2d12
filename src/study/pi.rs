//! Dimensionless groups by Buckingham's theorem, in exact fractions.

use num_rational::Rational64 as Fraction;

use super::{LeftOut, Pool, Response};
use crate::error::{Error, Remedy, Result};
use crate::text::{listed, quoted};
use crate::units::{Dimension, Kind};

pub struct Groups {
    pub groups: Vec<PiGroup>,
    /// Each specimen's index, and its value of each group.
    pub tests: Vec<(usize, Vec<f64>)>,
    pub left_out: Vec<LeftOut>,
}

pub struct PiGroup {
    pub name: String,
    pub exponents: Vec<(Response, Fraction)>,
}

pub fn post_mass(pool: &Pool) -> Option<usize> {
    pool.quantity(&["post mass", "post weight"], Kind::Mass)
}

pub fn thickness(pool: &Pool) -> Option<usize> {
    pool.quantity(&["thickness", "wall thickness"], Kind::Length)
}

pub fn as_number(fraction: Fraction) -> f64 {
    *fraction.numer() as f64 / *fraction.denom() as f64
}

/// Section 8.5 of the thesis: π1 = F·W/(V²·m), π2 = W/E and π3 = W/t, as far as the columns are there.
pub fn of_thesis(pool: &Pool, station: f64) -> Result<Groups> {
    let column = |index: Option<usize>| index.map(Response::Column);
    let width = column(pool.width());
    let force = Some(Response::AverageForce(station));
    let forms = [
        vec![
            (force, 1),
            (width, 1),
            (column(pool.find("speed")), -2),
            (column(post_mass(pool)), -1),
        ],
        vec![(width, 1), (column(pool.embedment()), -1)],
        vec![(width, 1), (column(thickness(pool)), -1)],
    ];
    let group = |(form, number): (Vec<(Option<Response>, i64)>, usize)| {
        let exponents = form
            .into_iter()
            .map(|(variable, power)| Some((variable?, Fraction::from(power))))
            .collect::<Option<_>>()?;
        Some(PiGroup {
            name: format!("pi{number}"),
            exponents,
        })
    };
    let groups: Vec<PiGroup> = forms.into_iter().zip(1..).filter_map(group).collect();
    if groups.first().is_none_or(|first| first.name != "pi1") {
        return Err(Error::new(
            "the usual groups need the columns 'width' and 'post mass', with 'embedment' and 'thickness'",
            Remedy::NameVariables,
        ));
    }
    evaluate(pool, groups)
}

/// A group for each variable that is not repeated. By default the last independent variables repeat.
pub fn buckingham(
    pool: &Pool,
    variables: &[Response],
    repeat: Option<&[Response]>,
) -> Result<Groups> {
    let name = |variable: &Response| variable.name(pool);
    let express = |variable: &Response, basis: &[Response]| {
        combination(
            variable.dimension(pool),
            &basis
                .iter()
                .map(|base| base.dimension(pool))
                .collect::<Vec<_>>(),
        )
    };
    let mut basis: Vec<Response> = Vec::new();
    for variable in repeat.map_or(variables.iter().rev().collect::<Vec<_>>(), |repeat| {
        repeat.iter().collect()
    }) {
        if express(variable, &basis).is_none() {
            basis.push(*variable);
        } else if repeat.is_some() {
            let cause = format!(
                "the repeating variables are not independent: the dimension of {} can be made from the others",
                quoted(&name(variable))
            );
            return Err(Error::new(
                cause,
                "Repeat only variables that cannot form a dimensionless group among themselves",
            ));
        }
    }
    let mut groups: Vec<PiGroup> = Vec::new();
    for variable in variables
        .iter()
        .filter(|variable| !basis.contains(variable))
    {
        let powers = express(variable, &basis).ok_or_else(|| {
            Error::new(
                format!(
                    "the dimension of {} cannot be cancelled by {}",
                    quoted(&name(variable)),
                    listed(basis.iter().map(name))
                ),
                "Repeat one more variable",
            )
        })?;
        let others = basis
            .iter()
            .copied()
            .zip(powers)
            .filter(|(_, power)| *power.numer() != 0)
            .map(|(base, power)| (base, -power));
        groups.push(PiGroup {
            name: format!("pi{}", groups.len() + 1),
            exponents: std::iter::once((*variable, Fraction::from(1)))
                .chain(others)
                .collect(),
        });
    }
    if groups.is_empty() {
        return Err(Error::new(
            "these variables form no dimensionless group",
            "Name more variables than they have independent dimensions",
        ));
    }
    evaluate(pool, groups)
}

/// The powers of independent dimensions that make `target`, by Gauss-Jordan elimination.
fn combination(target: Dimension, basis: &[Dimension]) -> Option<Vec<Fraction>> {
    let row = |base: usize| {
        basis
            .iter()
            .chain([&target])
            .map(|dimension| Fraction::from(i64::from(dimension.0[base])))
            .collect::<Vec<_>>()
    };
    let mut rows: Vec<Vec<Fraction>> = (0..target.0.len()).map(row).collect();
    for column in 0..basis.len() {
        let found = (column..rows.len()).find(|row| *rows[*row][column].numer() != 0)?;
        rows.swap(column, found);
        let pivot: Vec<Fraction> = rows[column]
            .iter()
            .map(|entry| entry / rows[column][column])
            .collect();
        for row in &mut rows {
            let multiple = row[column];
            for (entry, pivot) in row.iter_mut().zip(&pivot) {
                *entry -= multiple * pivot;
            }
        }
        rows[column] = pivot;
    }
    let (solved, rest) = rows.split_at(basis.len());
    if !rest.iter().all(|row| *row[basis.len()].numer() == 0) {
        return None;
    }
    Some(solved.iter().map(|row| row[basis.len()]).collect())
}

fn evaluate(pool: &Pool, groups: Vec<PiGroup>) -> Result<Groups> {
    let mut tests = Vec::new();
    let mut left_out = pool.left_out.clone();
    for (index, specimen) in pool.specimens.iter().enumerate() {
        let factor = |(variable, power): &(Response, Fraction)| match variable
            .value(specimen)
            .map(|value| value.powf(as_number(*power)))
        {
            Some(factor) if factor.is_finite() => Ok(factor),
            Some(_) => Err(format!("its {} is not above zero", variable.name(pool))),
            None => Err(variable.absence(pool, specimen)),
        };
        match groups
            .iter()
            .map(|group| group.exponents.iter().map(factor).product())
            .collect()
        {
            Ok(values) => tests.push((index, values)),
            Err(reason) => left_out.push(specimen.left_out(reason)),
        }
    }
    if tests.is_empty()
        && let Some(last) = left_out.last()
    {
        return Err(Error::new(
            format!(
                "no test has every value that the groups need ({}: {})",
                last.test, last.reason
            ),
            "Fill in the matrix",
        ));
    }
    Ok(Groups {
        groups,
        tests,
        left_out,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pendulums_period_goes_as_the_root_of_length_over_gravity() {
        let powers = combination(
            Dimension::TIME,
            &[Dimension::LENGTH, Dimension::ACCELERATION],
        );
        assert_eq!(
            powers,
            Some(vec![Fraction::new(1, 2), Fraction::new(-1, 2)])
        );
        assert_eq!(
            combination(Dimension::FORCE, &[Dimension::LENGTH, Dimension::SPEED]),
            None
        );
    }
}
