//! The post as a rigid bar that turns in the soil, and the energy of setting it in motion.

use crate::error::{Error, Result};
use crate::series::Value;
use crate::study::model::number;
use crate::study::pool::SPEED;
use crate::study::{Pool, pi};
use crate::text::listed;
use crate::units::Kind;

/// Share of the embedment. A rigid post in sand turns about a point this deep.
pub const PIVOT: f64 = 0.75;

/// Where a pool keeps what the model needs of a post.
#[derive(Clone, Copy, Debug)]
pub struct PostColumns {
    pub width: usize,
    pub embedment: usize,
    pub length: usize,
    pub mass: usize,
    pub speed: usize,
    pub load_height: Option<usize>,
    /// m, where no column gives the load's height.
    pub usual_height: f64,
}

impl PostColumns {
    pub fn find(pool: &Pool) -> Result<Self> {
        let wanted = [
            ("width", pool.width()),
            ("embedment", pool.embedment()),
            (
                "post length",
                pool.quantity(&["post length", "length"], Kind::Length),
            ),
            ("post mass", pi::post_mass(pool)),
        ];
        let [Some(width), Some(embedment), Some(length), Some(mass)] =
            wanted.map(|(_, column)| column)
        else {
            let missing = wanted.iter().filter(|(_, column)| column.is_none());
            return Err(Error::new(
                format!(
                    "the soil-and-inertia model needs each post's {}, which the matrix does not give",
                    listed(missing.map(|(name, _)| name))
                ),
                "Add each as a column with its unit, like 'post length [in]'; the power law needs none of them",
            ));
        };
        Ok(Self {
            width,
            embedment,
            length,
            mass,
            speed: SPEED,
            load_height: pool.load_height_column(),
            usual_height: pool.load_height,
        })
    }

    pub fn all(&self) -> Vec<usize> {
        let always = [
            self.width,
            self.embedment,
            self.length,
            self.mass,
            self.speed,
        ];
        always.into_iter().chain(self.load_height).collect()
    }

    /// Why these values describe no post, if they do not.
    pub fn objection(&self, pool: &Pool, values: &[Option<Value>]) -> Option<String> {
        for index in self.all() {
            if values[index].is_none() {
                return Some(format!("no {}", pool.name(index)));
            }
            if number(values, index) <= 0.0 {
                return Some(format!("its {} is not above zero", pool.name(index)));
            }
        }
        if number(values, self.length) <= number(values, self.embedment) {
            return Some("the post is no longer than its embedment".into());
        }
        None
    }

    pub fn height(&self, values: &[Option<Value>]) -> f64 {
        self.load_height
            .map_or(self.usual_height, |index| number(values, index))
    }

    /// The post's moment of inertia about its pivot, as a mass at the height of the load.
    pub fn moving_mass(&self, values: &[Option<Value>]) -> f64 {
        let length = number(values, self.length);
        let embedment = number(values, self.embedment);
        let pivot = PIVOT * embedment;
        let centre_above_pivot = length / 2.0 - embedment + pivot;
        let inertia =
            number(values, self.mass) * (length.powi(2) / 12.0 + centre_above_pivot.powi(2));
        inertia / (self.height(values) + pivot).powi(2)
    }

    /// mₑ·V², J.
    pub fn swing(&self, values: &[Option<Value>]) -> f64 {
        self.moving_mass(values) * number(values, self.speed).powi(2)
    }
}
