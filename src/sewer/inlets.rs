//! Gullies that take water from a street's gutter, after HEC-22, chapter 4.

use super::{FOOT, GRAVITY};

pub struct Inlet {
    /// The street, and the node that gets the water.
    pub link: usize,
    pub drain: usize,
    /// Length and width.
    pub grate: [f64; 2],
    /// Length and height of an opening in the kerb.
    pub kerb: [f64; 2],
    pub count: usize,
    pub sides: f64,
    pub cross_slope: f64,
    /// How far the gutter is lowered at the inlet, and over what width.
    pub depression: [f64; 2],
    pub unclogged: f64,
    pub greatest_flow: f64,
    pub is_in_sag: bool,
}

impl Inlet {
    /// `flow` passes along a street of this slope and Manning's n, and stands `depth` deep.
    pub fn capture(&self, flow: f64, depth: f64, slope: f64, manning: f64) -> f64 {
        let limited = |flow: f64| (flow * self.unclogged).min(self.greatest_flow);
        if self.is_in_sag {
            return self.sides * self.count as f64 * limited(self.in_sag(depth));
        }
        let mut passing = flow / self.sides;
        for _ in 0..self.count {
            passing -= limited(self.on_grade(passing, slope, manning));
        }
        flow - passing * self.sides
    }

    fn on_grade(&self, flow: f64, slope: f64, manning: f64) -> f64 {
        let spread = |flow: f64| {
            (flow * manning / (0.376 * self.cross_slope.powf(1.67) * slope.sqrt())).powf(0.375)
        };
        let frontal = |width: f64, flow: f64| {
            1.0 - (1.0 - width / spread(flow).max(1e-9)).max(0.0).powf(2.67)
        };
        let ([length, width], [lowered, over]) = (self.grate, self.depression);
        // Only the part of the kerb's opening that is ahead of the grate takes water.
        let cross = self.cross_slope + lowered / over.max(1e-9) * frontal(over, flow);
        let needed = 0.817 * flow.powf(0.42) * slope.powf(0.3) * (manning * cross).powf(-0.6);
        let passing =
            flow * (1.0 - (self.kerb[0] - length).max(0.0) / needed.max(1e-9)).max(0.0).powf(1.8);
        if length <= 0.0 || passing <= 0.0 {
            return flow - passing;
        }
        let speed = passing / (0.5 * self.cross_slope * spread(passing).powi(2));
        let splash = (2.0 + 3.0 * length / FOOT).min(12.0) * FOOT;
        let head_on = (1.0 - 0.295 * (speed - splash).max(0.0)).max(0.0);
        let from_side =
            1.0 / (1.0 + 0.0828 * speed.powf(1.8) / (self.cross_slope * length.powf(2.3)));
        let share = frontal(width, passing);
        flow - passing * (1.0 - head_on * share - from_side * (1.0 - share))
    }

    fn in_sag(&self, depth: f64) -> f64 {
        let ([length, width], [opening, height]) = (self.grate, self.kerb);
        let weir = 1.66 * (length + 2.0 * width + (opening - length).max(0.0)) * depth.powf(1.5);
        weir.min(0.67 * (0.9 * length * width + opening * height) * (2.0 * GRAVITY * depth).sqrt())
    }
}
