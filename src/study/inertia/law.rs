//! The law F(d) = P·(1 − d₀/d) + k·mₑ·V²/d, in which ln P is linear in the soil's terms.

use crate::study::least_squares::dot;

/// A post, as the law sees it.
#[derive(Clone, Debug)]
pub struct PostTerms {
    /// What each of the soil's estimates is multiplied by in ln P.
    pub row: Vec<f64>,
    /// The part of ln P that is not fitted.
    pub offset: f64,
    /// mₑ·V², J.
    pub swing: f64,
}

/// The estimates: the soil's terms, then d₀ in m, and then k.
#[derive(Clone, Debug)]
pub struct Law(pub Vec<f64>);

/// An average force, N.
#[derive(Clone, Copy, Debug)]
pub struct Shares {
    pub soil: f64,
    pub inertia: f64,
}

impl Shares {
    pub fn total(self) -> f64 {
        self.soil + self.inertia
    }
}

impl Law {
    /// d₀: the travel that is lost before the soil gives its whole force.
    pub fn slack(&self) -> f64 {
        self.0[self.0.len() - 2]
    }

    /// k: the energy that the bogie loses in the blow, over mₑ·V².
    pub fn inertia_factor(&self) -> f64 {
        self.0[self.0.len() - 1]
    }

    /// P: the soil's steady resistance.
    pub fn sustained(&self, post: &PostTerms) -> f64 {
        (post.offset + dot(&post.row, &self.0)).exp()
    }

    pub fn shares(&self, post: &PostTerms, deflection: f64) -> Shares {
        Shares {
            soil: self.sustained(post) * (1.0 - self.slack() / deflection),
            inertia: self.inertia_factor() * post.swing / deflection,
        }
    }

    pub fn force(&self, post: &PostTerms, deflection: f64) -> f64 {
        self.shares(post, deflection).total()
    }

    /// How ln F changes with each estimate.
    pub fn jacobian(&self, post: &PostTerms, deflection: f64) -> Vec<f64> {
        let shares = self.shares(post, deflection);
        let of_soil = post.row.iter().map(|value| value * shares.soil);
        let of_others = [-self.sustained(post) / deflection, post.swing / deflection];
        of_soil
            .chain(of_others)
            .map(|slope| slope / shares.total())
            .collect()
    }
}
