//! The form of a trend: ln(response) is a fixed shape, plus fitted multiples of logarithms and of categories.

use super::Pool;
use crate::error::Result;
use crate::series::Value;

/// A product of parameters, each to a power.
pub type Product = Vec<(usize, f64)>;

#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    pub regressors: Vec<Regressor>,
    pub shape: FixedShape,
}

#[derive(Clone, Debug)]
pub enum Regressor {
    Logarithm(String, Product),
    Category(usize),
}

#[derive(Clone, Debug)]
pub enum FixedShape {
    Product(Product),
    /// Broms' short pile in sand, b·L³/(e + L). The load height e is a column, or else `height`.
    Broms {
        width: usize,
        embedment: usize,
        height_column: Option<usize>,
        height: f64,
    },
}

impl Regressor {
    pub fn of(pool: &Pool, index: usize) -> Self {
        if pool.is_category(index) {
            Self::Category(index)
        } else {
            Self::Logarithm(pool.name(index).into(), vec![(index, 1.0)])
        }
    }

    pub fn parameters(&self) -> Vec<usize> {
        match self {
            Self::Logarithm(_, product) => product.iter().map(|(index, _)| *index).collect(),
            Self::Category(index) => vec![*index],
        }
    }
}

impl Model {
    pub fn power_law(pool: &Pool, on: &[usize]) -> Self {
        let names: Vec<&str> = on.iter().map(|index| pool.name(*index)).collect();
        let name = if names.is_empty() {
            "constant".into()
        } else {
            format!("power law in {}", names.join(", "))
        };
        Self {
            name,
            regressors: on.iter().map(|index| Regressor::of(pool, *index)).collect(),
            shape: FixedShape::Product(Vec::new()),
        }
    }

    /// What predicts a post, unless a user names other parameters. It drops no factor, since a post may differ in any.
    pub fn of_factors(pool: &Pool) -> Self {
        Self::power_law(pool, &pool.varying_factors())
    }

    /// On the parameters that a user names. One that a condition has fixed is simply left out.
    pub fn power_law_named(pool: &Pool, names: &[String]) -> Result<Self> {
        let mut on = pool.parameters_named(names)?;
        on.retain(|index| pool.varies(*index) || !pool.pinned.contains(index));
        Ok(Self::power_law(pool, &on))
    }

    /// Every parameter that the model reads, once.
    pub fn parameters(&self) -> Vec<usize> {
        let of_shape = match &self.shape {
            FixedShape::Product(product) => product.iter().map(|(index, _)| *index).collect(),
            FixedShape::Broms {
                width,
                embedment,
                height_column,
                ..
            } => [*width, *embedment]
                .into_iter()
                .chain(*height_column)
                .collect::<Vec<_>>(),
        };
        let mut all: Vec<usize> = Vec::new();
        for index in self
            .regressors
            .iter()
            .flat_map(Regressor::parameters)
            .chain(of_shape)
        {
            if !all.contains(&index) {
                all.push(index);
            }
        }
        all
    }

    pub fn has_category(&self, parameter: usize) -> bool {
        self.regressors
            .iter()
            .any(|regressor| matches!(regressor, Regressor::Category(index) if *index == parameter))
    }

    /// Why these values cannot go into the model, if they cannot.
    pub fn objection(&self, pool: &Pool, values: &[Option<Value>]) -> Option<String> {
        self.parameters()
            .into_iter()
            .find_map(|index| match &values[index] {
                None => Some(format!("no {}", pool.name(index))),
                Some(Value::Number(number)) if *number <= 0.0 && !self.has_category(index) => {
                    Some(format!(
                        "its {} is not above zero, so has no logarithm",
                        pool.name(index)
                    ))
                }
                Some(_) => None,
            })
    }

    /// The logarithm of the fixed shape.
    pub fn offset(&self, values: &[Option<Value>]) -> f64 {
        match &self.shape {
            FixedShape::Product(product) => logarithm(product, values),
            FixedShape::Broms {
                width,
                embedment,
                height_column,
                height,
            } => {
                let depth = number(values, *embedment);
                let height = height_column.map_or(*height, |index| number(values, index));
                (number(values, *width) * depth.powi(3) / (height + depth)).ln()
            }
        }
    }
}

pub fn number(values: &[Option<Value>], index: usize) -> f64 {
    values[index]
        .as_ref()
        .and_then(Value::number)
        .unwrap_or(f64::NAN)
}

pub fn logarithm(product: &Product, values: &[Option<Value>]) -> f64 {
    product
        .iter()
        .map(|(index, power)| power * number(values, *index).ln())
        .sum()
}
