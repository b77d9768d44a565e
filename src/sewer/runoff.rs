//! Rain on subcatchments, as non-linear reservoirs (SWMM Reference Manual, volume I, chapters 3 and 4).

use super::network::Network;
use chrono::Datelike;
use serde::{Deserialize, Serialize};

/// In seconds.
const STEP: f64 = 10.0;

pub struct Catchment {
    pub gauge: usize,
    pub outlet: Outlet,
    /// Sealed without hollows, sealed with hollows, and pervious.
    pub surfaces: [Surface; 3],
    /// The share of the sealed surfaces' runoff that crosses the pervious one, and the other way.
    pub rerouted: [f64; 2],
    pub soil: Soil,
}

#[derive(Clone, Copy)]
pub enum Outlet {
    Node(usize),
    Catchment(usize),
}

#[derive(Clone, Copy)]
pub struct Surface {
    pub area: f64,
    /// The depth that its hollows keep.
    pub hollows: f64,
    /// Runoff over depth^(5/3).
    pub rate: f64,
}

/// Rates are in m/s, and amounts in metres.
#[derive(Clone, Copy)]
pub enum Soil {
    Sealed,
    Horton { first: f64, last: f64, decay: f64, most: f64, dries_in: f64 },
    GreenAmpt { suction: f64, conductivity: f64 },
    CurveNumber { retention: f64 },
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Runoff {
    /// The flows hold up to this time.
    until: f64,
    catchments: Vec<Wetness>,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
struct Wetness {
    depths: [f64; 3],
    /// In m³/s, from each surface.
    flows: [f64; 3],
    soaked: f64,
    /// How far along Horton's curve the soil is, in seconds.
    age: f64,
}

impl Soil {
    /// What it takes in one step, of `offered` metres.
    fn soak(self, wetness: &mut Wetness, offered: f64) -> f64 {
        let most = match self {
            Self::Sealed => 0.0,
            Self::Horton { first, last, decay, most, dries_in } => {
                let capacity = STEP * (last + (first - last) * (-decay * wetness.age).exp());
                if offered > 0.0 {
                    wetness.age += STEP * (offered / capacity).min(1.0);
                } else {
                    let kept = (-3.9 * STEP / dries_in).exp();
                    (wetness.age, wetness.soaked) = (wetness.age * kept, wetness.soaked * kept);
                }
                capacity.min(most - wetness.soaked)
            }
            Self::GreenAmpt { suction, conductivity } => {
                STEP * conductivity * (1.0 + suction / wetness.soaked.max(1e-9))
            }
            Self::CurveNumber { retention } => offered * (1.0 - wetness.soaked / retention).powi(2),
        };
        let taken = offered.min(most).max(0.0);
        wetness.soaked += taken;
        taken
    }
}

impl Catchment {
    fn outflow(&self, wetness: &Wetness) -> f64 {
        let [bare, hollowed, pervious] = wetness.flows;
        (bare + hollowed) * (1.0 - self.rerouted[0]) + pervious * (1.0 - self.rerouted[1])
    }

    fn step(&self, wetness: &mut Wetness, rain: f64, run_on: f64, evaporation: f64) {
        let [bare, hollowed, pervious] = self.surfaces.map(|surface| surface.area);
        let supply = rain + run_on / (bare + hollowed + pervious).max(1e-9);
        let on_sealed = wetness.flows[2] * self.rerouted[1] / (bare + hollowed).max(1e-9);
        let on_pervious =
            (wetness.flows[0] + wetness.flows[1]) * self.rerouted[0] / pervious.max(1e-9);
        for (index, surface) in
            self.surfaces.iter().enumerate().filter(|(_, surface)| surface.area > 0.0)
        {
            let gain = supply + if index == 2 { on_pervious } else { on_sealed } - evaporation;
            let mut depth = (wetness.depths[index] + STEP * gain).max(0.0);
            if index == 2 {
                depth -= self.soil.soak(wetness, depth);
            }
            let (free, mut leaving) = (depth - surface.hollows, 0.0);
            if free > 1e-9 {
                // Implicit, from the depth that the last step left.
                let left = (wetness.depths[index] - surface.hollows).max(0.1 * free);
                leaving = free - free / (1.0 + STEP * surface.rate * (left * left).cbrt());
            }
            (wetness.depths[index], wetness.flows[index]) =
                (depth - leaving, leaving * surface.area / STEP);
        }
    }
}

impl Runoff {
    pub fn new(network: &Network) -> Self {
        Self { until: 0.0, catchments: vec![Wetness::default(); network.catchments.len()] }
    }

    /// Adds each catchment's flow at `time` to its node's.
    pub fn add_to(&mut self, laterals: &mut [f64], network: &Network, time: f64) {
        while self.until < time && !self.catchments.is_empty() {
            let middle = self.until + STEP / 2.0;
            let rain: Vec<_> = network.rain.iter().map(|rain| rain.held_at(middle)).collect();
            let evaporation =
                network.settings.evaporation[network.settings.calendar(middle).month0() as usize];
            let mut run_on = vec![0.0; self.catchments.len()];
            for (catchment, wetness) in network.catchments.iter().zip(&self.catchments) {
                if let Outlet::Catchment(below) = catchment.outlet {
                    run_on[below] += catchment.outflow(wetness);
                }
            }
            for ((catchment, wetness), run_on) in
                network.catchments.iter().zip(&mut self.catchments).zip(run_on)
            {
                catchment.step(wetness, rain[catchment.gauge], run_on, evaporation);
            }
            self.until += STEP;
        }
        for (catchment, wetness) in network.catchments.iter().zip(&self.catchments) {
            if let Outlet::Node(node) = catchment.outlet {
                laterals[node] += catchment.outflow(wetness);
            }
        }
    }
}
