//! Momentum in a pipe or a channel, after the SWMM Reference Manual, volume II, chapter 3.

use super::network::{Conduit, Link, Settings};
use super::{FILM, GRAVITY};

const FASTEST: f64 = 15.0;

/// What a link would carry between two heads.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    pub flow: f64,
    /// How the flow grows with the head at the start, and falls with the head at the end.
    pub gains: [f64; 2],
    pub depth: f64,
    pub area: f64,
}

pub struct Trial {
    pub heads: [f64; 2],
    /// The latest estimate.
    pub flow: f64,
    /// At the start of the step.
    pub before: (f64, f64),
    pub has_outfall: bool,
    pub seconds: f64,
}

impl Conduit {
    /// Flow at normal depth, for each unit of A R^(2/3).
    pub fn conductance(&self) -> f64 {
        self.slope.abs().sqrt() / self.manning
    }

    /// `floors` are the inverts of its nodes.
    pub fn pass(
        &self,
        link: &Link,
        floors: [f64; 2],
        trial: &Trial,
        settings: &Settings,
    ) -> Passage {
        // Worked out as if it ran downhill.
        let (sign, order) = if self.slope < 0.0 { (-1.0, [1, 0]) } else { (1.0, [0, 1]) };
        let (section, dt) = (&*link.section, trial.seconds);
        let (inverts, losses) =
            (order.map(|end| link.inverts[end]), order.map(|end| self.losses[end]));
        let mut heads = order.map(|end| trial.heads[end].max(link.inverts[end]));
        let mut depths =
            [0, 1].map(|end| (heads[end] - inverts[end]).clamp(FILM, section.height.max(FILM)));
        let [flow, old_flow] = [trial.flow, trial.before.0].map(|flow| sign * flow / self.barrels);

        let is_wet = depths.map(|depth| depth > FILM);
        let leaves_at = usize::from(if is_wet == [true; 2] { flow >= 0.0 } else { is_wet[0] });
        if !is_wet[1 - leaves_at]
            || (!is_wet[leaves_at] && heads[1 - leaves_at] < inverts[leaves_at])
        {
            let depth = depths[0].midpoint(depths[1]);
            return Passage { depth, area: section.at(depth).area, ..Passage::default() };
        }
        let mut falls_freely = false;
        if inverts[leaves_at] > floors[order[leaves_at]] + 1e-6 {
            let brink = section.brink_depth(flow.abs(), flow.abs() / self.conductance());
            falls_freely = depths[leaves_at] <= brink.max(FILM);
            if falls_freely {
                (depths[leaves_at], heads[leaves_at]) =
                    (brink.max(FILM), inverts[leaves_at] + brink);
            }
        }

        let depth = depths[0].midpoint(depths[1]);
        let [first, middle, last] = [depths[0], depth, depths[1]].map(|depth| section.at(depth));
        let is_full = depths[0].min(depths[1]) >= section.height;
        let speed = (flow / middle.area).clamp(-FASTEST, FASTEST);
        let froude = speed.abs() / (GRAVITY * middle.area / middle.width.max(1e-9)).sqrt();
        let calm = (2.0 - 2.0 * froude).clamp(0.0, 1.0);
        // As the flow nears critical, what lies downstream has less and less say.
        let weight = if !is_full && flow > 0.0 && heads[0] >= heads[1] { calm } else { 1.0 };
        let area = first.area + (middle.area - first.area) * weight;
        let radius = first.radius() + (middle.radius() - first.radius()) * weight;
        let inertia = settings.inertia.unwrap_or(calm) * f64::from(!(is_full && section.is_closed));
        // A narrowing holds the flow back, so it is implicit, like friction.
        let widening = (last.area - first.area) * speed.signum() / self.length;
        let narrowing = inertia * (-widening).max(0.0) / (middle.area * middle.area);
        // A pipe that fills within one step would feed on its own flow.
        let swelling = (middle.area - trial.before.1).min(0.2 * middle.area);
        // The rest is explicit, and fades where the water crosses the pipe within two steps.
        let advected = (2.0 * swelling + dt * speed.abs() * widening.max(0.0))
            * speed
            * (self.length / (2.0 * speed.abs() * dt + 1e-12)).min(1.0);

        let pressure = dt * GRAVITY * area / self.length;
        let pushed = old_flow + pressure * (heads[0] - heads[1]) + inertia * advected;
        let minor = losses[0] / first.area + losses[1] / last.area + self.losses[2] / middle.area;
        let radius_23 = (radius * radius).cbrt();
        let drag = dt
            * (GRAVITY * (self.manning / radius_23).powi(2) / middle.area
                + minor / (2.0 * self.length)
                + narrowing);
        // Friction is implicit: q (1 + drag |q|) = pushed.
        let root = (1.0 + 4.0 * drag * pushed.abs()).sqrt();
        let mut flow = 2.0 * pushed / (1.0 + root);
        let mut gains = [pressure / root; 2];
        if falls_freely {
            gains[leaves_at] = 0.0;
        }
        // A deeper inlet conveys more.
        let conveying = |end: usize, flow: f64| {
            let wetted = [first, last][end];
            f64::from(depths[end] < section.height) * 1.5 * flow.abs() * wetted.width / wetted.area
        };
        gains[usize::from(flow < 0.0)] +=
            conveying(usize::from(flow < 0.0), flow) * (1.0 - 1.0 / root);

        let [by_backwater, by_speed] = settings.limits_flow_by;
        let is_shooting = || flow * flow * first.width >= GRAVITY * first.area.powi(3);
        // Against a rising head the flow slows by itself. A cap would make level pipes hammer.
        let is_backed_up = depths[0] < depths[1] && heads[0] > heads[1] + 1e-3;
        let is_limited = ((by_backwater || trial.has_outfall) && is_backed_up)
            || (by_speed && !trial.has_outfall && is_wet[1] && is_shooting());
        if let Some(mouth) = self.mouth.as_ref().filter(|_| !is_full) {
            let [most, more] = [0.0, 0.01].map(|rise| mouth.at(heads[0] + rise - inverts[0]));
            if most < flow {
                (flow, gains) = (most, [(more - most) / 0.01, 0.0]);
            }
        } else if flow > 0.0 && depths[0] < section.height && !falls_freely && is_limited {
            let normal = self.conductance() * first.area * first.radius().powi(2).cbrt();
            if normal < flow {
                (flow, gains) = (normal, [conveying(0, normal), 0.0]);
            }
        }
        if flow.abs() > self.greatest_flow {
            (flow, gains) = (self.greatest_flow.copysign(flow), [0.0; 2]);
        }
        let gains = order.map(|end| gains[end] * self.barrels);
        Passage { flow: sign * flow * self.barrels, gains, depth, area: middle.area }
    }
}
