//! What the bogie strikes, and the exact force and travel that follow. All in SI.

use std::f64::consts::FRAC_PI_2;

use super::STEP;
use crate::simulate::GRAVITY;

const LONGEST: f64 = 0.6;
/// Hunt-Crossley coefficient of the head, s/m.
const HEAD_DAMPING: f64 = 0.08;
/// Deflection at which the soil yields, m.
const YIELD_DEFLECTION: f64 = 0.025;
/// A parting graze under this share of the peak force is no push.
const GRAZE: f64 = 0.02;

/// A post as two masses: the part that is struck, joined by the post's bending to the rest.
#[derive(Clone, Copy, Debug)]
pub struct Flexible {
    pub head_stiffness: f64,
    pub struck_mass: f64,
    pub bending_stiffness: f64,
    /// A share of critical damping.
    pub bending_damping: f64,
    /// The rest of the post, with the soil that moves with it.
    pub buried_mass: f64,
    pub ground: Ground,
}

#[derive(Clone, Copy, Debug)]
pub enum Ground {
    /// Elastic, and then plastic at this force.
    Soil {
        strength: f64,
    },
    /// Elastic until the post snaps at this force.
    Wood {
        stiffness: f64,
        strength: f64,
    },
    Elastic {
        stiffness: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Post(Flexible),
    /// The force reaches `strength` at `travel`, by a `power` of the travel, and then holds.
    Crush {
        strength: f64,
        travel: f64,
        power: f64,
    },
    /// The force nears `strength` ever more slowly, and is two thirds there at `travel`.
    Yielding {
        strength: f64,
        travel: f64,
    },
    /// The force eases in and out, as a haversine of the travel, to reach `strength` at `travel`.
    Eased {
        strength: f64,
        travel: f64,
    },
    /// A skin that crushes at `shelf` for `travel`, before a stiff core takes the force to `strength`.
    TwoStep {
        shelf: f64,
        travel: f64,
        strength: f64,
    },
    /// A spring that gives back all that it takes.
    Pad {
        stiffness: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Collision {
    pub mass: f64,
    pub speed: f64,
    pub falls: bool,
    pub target: Target,
    /// The travels between which the target leans out from under the head.
    pub leans_out: [f64; 2],
}

/// The motion from contact on, at every step.
pub struct ImpactHistory {
    pub force: Vec<f64>,
    pub travel: Vec<f64>,
}

/// One mass of the post.
#[derive(Clone, Copy, Default)]
struct PostMass {
    position: f64,
    speed: f64,
}

impl PostMass {
    fn advance(&mut self, acceleration: f64) {
        self.speed += acceleration * STEP;
        self.position += self.speed * STEP;
    }
}

#[derive(Default)]
struct PostState {
    struck: PostMass,
    buried: PostMass,
    soil_set: f64,
    has_snapped: bool,
    farthest: f64,
}

impl Collision {
    pub fn run(&self) -> ImpactHistory {
        let mut run = ImpactHistory {
            force: Vec::new(),
            travel: Vec::new(),
        };
        let mut bogie = PostMass {
            position: 0.0,
            speed: self.speed,
        };
        let mut state = PostState::default();
        let [leans, gone] = self.leans_out;
        let gravity = if self.falls { GRAVITY } else { 0.0 };
        while (0.0..gone).contains(&bogie.position) && (run.force.len() as f64) < LONGEST / STEP {
            state.farthest = state.farthest.max(bogie.position);
            let grip = ((gone - state.farthest) / (gone - leans)).min(1.0);
            let force = self.force(bogie, &mut state, grip);
            run.force.push(force);
            run.travel.push(bogie.position);
            bogie.advance(gravity - force / self.mass);
        }
        run
    }

    fn force(&self, bogie: PostMass, state: &mut PostState, grip: f64) -> f64 {
        // What has been crushed springs back by only 20 mm.
        let held = grip * (1.0 - (state.farthest - bogie.position) / 0.02).max(0.0);
        match self.target {
            Target::Post(post) => post.force(bogie, state, grip),
            Target::Crush {
                strength,
                travel,
                power,
            } => held * strength * (state.farthest / travel).min(1.0).powf(power),
            Target::Yielding { strength, travel } => {
                held * strength * (1.0 - (-state.farthest / travel).exp())
            }
            Target::Eased { strength, travel } => {
                let angle = FRAC_PI_2 * (state.farthest / travel).min(1.0);
                held * strength * angle.sin().powi(2)
            }
            Target::TwoStep {
                shelf,
                travel,
                strength,
            } => {
                let skin = shelf * (state.farthest / 0.008).min(1.0);
                let core = ((state.farthest - travel) / 0.015).clamp(0.0, 1.0);
                held * (skin + core * (strength - shelf))
            }
            Target::Pad { stiffness } => stiffness * bogie.position,
        }
    }
}

impl Flexible {
    fn force(&self, bogie: PostMass, state: &mut PostState, grip: f64) -> f64 {
        if state.has_snapped {
            return 0.0;
        }
        let squeeze = (bogie.position - state.struck.position).max(0.0);
        let closing = bogie.speed - state.struck.speed;
        let contact = self.head_stiffness * squeeze * (1.0 + HEAD_DAMPING * closing).max(0.0);
        let dashpot =
            2.0 * self.bending_damping * (self.bending_stiffness * self.struck_mass).sqrt();
        let bending = self.bending_stiffness * (state.struck.position - state.buried.position)
            + dashpot * (state.struck.speed - state.buried.speed);
        let moved = state.buried.position;
        let resistance = match self.ground {
            Ground::Soil { strength } => {
                state.soil_set = state.soil_set.max(moved - YIELD_DEFLECTION);
                let rate_effect = 0.8 + 0.02 * state.buried.speed;
                strength * rate_effect * ((moved - state.soil_set) / YIELD_DEFLECTION).max(-1.0)
            }
            Ground::Wood {
                stiffness,
                strength,
            } => {
                state.has_snapped = stiffness * moved > strength;
                stiffness * moved
            }
            Ground::Elastic { stiffness } => stiffness * moved,
        };
        state.struck.advance((contact - bending) / self.struck_mass);
        state
            .buried
            .advance((bending - resistance) / self.buried_mass);
        grip * contact
    }
}

impl ImpactHistory {
    /// The step at which the bogie stops or last pushes.
    fn end(&self) -> usize {
        let stop = self.travel.windows(2).position(|pair| pair[1] < pair[0]);
        let graze = GRAZE * self.force.iter().copied().fold(0.0, f64::max);
        let last_push = self.force.iter().rposition(|force| *force > graze);
        stop.or(last_push).unwrap_or(0)
    }

    /// From contact until the force is gone, which is after any rebound.
    pub fn pulse_duration(&self) -> f64 {
        let last = self.force.iter().rposition(|force| *force > 0.0);
        last.unwrap_or(0) as f64 * STEP
    }

    pub fn duration(&self) -> f64 {
        self.end() as f64 * STEP
    }

    pub fn deflection(&self) -> f64 {
        self.travel[self.end()]
    }

    /// The work of the force up to a deflection, if the test gets that far.
    pub fn energy_at(&self, deflection: f64) -> Option<f64> {
        if deflection > self.deflection() {
            return None;
        }
        let steps = (0..self.end()).take_while(|step| self.travel[*step] < deflection);
        let work = |step: usize| {
            let force = 0.5 * (self.force[step] + self.force[step + 1]);
            force * (self.travel[step + 1] - self.travel[step])
        };
        Some(steps.map(work).sum())
    }
}
