//! A rigid bogie strikes a post in soil through a compliant head.
//!
//! The head is a spring with Hunt-Crossley damping, and can only push. The post is a mass at the
//! height of impact. The soil is elastic, then plastic; it resists more at speed, and gives way as
//! the post lies down.

const STEP: f64 = 5e-6;
const LONGEST: f64 = 0.6;
/// Deflection at which the soil yields, m.
const YIELD_DEFLECTION: f64 = 0.025;
/// Deflections between which the post leans out from under the head, m.
const OVERRIDE: (f64, f64) = (0.74, 0.92);
/// Hunt-Crossley coefficient of the head, s/m.
const HEAD_DAMPING: f64 = 0.12;
/// Share of the soil's resistance that is added at 10 m/s.
const RATE_EFFECT: f64 = 0.25;
/// Share of the soil's resistance that is lost per metre of deflection.
const SOFTENING: f64 = 0.3;

/// All in SI.
#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    pub bogie_mass: f64,
    pub speed: f64,
    /// The post and the soil that moves with it, as one mass at the height of impact.
    pub post_mass: f64,
    /// The soil's resistance at 10 m/s, before it softens.
    pub soil_force: f64,
    pub head_stiffness: f64,
}

/// The motion from contact on, at every step of the integration.
#[derive(Clone, Debug)]
pub struct Impact {
    pub scenario: Scenario,
    pub force: Vec<f64>,
    pub deflection: Vec<f64>,
}

impl Scenario {
    pub fn run(self) -> Impact {
        let mut impact = Impact {
            scenario: self,
            force: Vec::new(),
            deflection: Vec::new(),
        };
        let mut bogie = 0.0_f64;
        let mut bogie_speed = self.speed;
        let mut post = 0.0_f64;
        let mut post_speed = 0.0_f64;
        let mut soil_set = 0.0_f64;
        while bogie < OVERRIDE.1 && bogie >= 0.0 && (impact.force.len() as f64) < LONGEST / STEP {
            let grip = ((OVERRIDE.1 - bogie) / (OVERRIDE.1 - OVERRIDE.0)).min(1.0);
            let squeeze = (bogie - post).max(0.0);
            let force = grip
                * (self.head_stiffness
                    * squeeze
                    * (1.0 + HEAD_DAMPING * (bogie_speed - post_speed)))
                    .max(0.0);
            impact.force.push(force);
            impact.deflection.push(bogie);

            soil_set = soil_set.max(post - YIELD_DEFLECTION);
            let strength = self.soil_force
                * (1.0 - SOFTENING * post)
                * (1.0 + RATE_EFFECT * post_speed / 10.0)
                / (1.0 + RATE_EFFECT);
            let soil = grip * strength * ((post - soil_set) / YIELD_DEFLECTION).max(-1.0);
            bogie_speed -= force / self.bogie_mass * STEP;
            post_speed += (force - soil) / self.post_mass * STEP;
            bogie += bogie_speed * STEP;
            post += post_speed * STEP;
        }
        impact
    }
}

impl Impact {
    /// The contact force at a time since contact.
    pub fn force_at(&self, time: f64) -> f64 {
        if time < 0.0 {
            0.0
        } else {
            self.force
                .get((time / STEP).round() as usize)
                .copied()
                .unwrap_or(0.0)
        }
    }
}

#[cfg(test)]
impl Impact {
    /// The step at which the bogie stops or last pushes the post. A parting graze, under 2 % of the peak, is no push.
    fn end(&self) -> usize {
        let stop = self
            .deflection
            .windows(2)
            .position(|pair| pair[1] < pair[0]);
        let graze = 0.02 * self.force.iter().copied().fold(0.0, f64::max);
        stop.or(self.force.iter().rposition(|force| *force > graze))
            .unwrap_or(0)
    }

    pub fn end_deflection(&self) -> f64 {
        self.deflection[self.end()]
    }

    /// The work of the contact force up to a deflection, if the test gets that far.
    pub fn energy_at(&self, deflection: f64) -> Option<f64> {
        let steps = (0..self.end()).take_while(|step| self.deflection[*step] < deflection);
        let work = steps.map(|step| {
            0.5 * (self.force[step] + self.force[step + 1])
                * (self.deflection[step + 1] - self.deflection[step])
        });
        if deflection <= self.end_deflection() {
            Some(work.sum())
        } else {
            None
        }
    }
}
