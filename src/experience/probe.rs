//! The water at the point that the visitor points at.

use crate::base::words::{clock, depth_on_body};

/// Points in the chart.
pub const CHART_POINTS: usize = 100;

pub struct Probe {
    pub depth: f32,
    pub speed: f32,
    /// None while it is not known yet, and then None inside where water never arrives.
    pub arrival: Option<Option<f32>>,
    /// Time and depth.
    pub chart: Vec<(f64, f32)>,
}

impl Probe {
    pub fn headline(&self) -> String {
        let words = depth_on_body(self.depth);
        let words = words[..1].to_uppercase() + &words[1..];
        if self.depth < 0.005 {
            words
        } else {
            format!("{words}: {:.2} m, {:.1} m/s", self.depth, self.speed)
        }
    }

    pub fn arrival_text(&self) -> String {
        match self.arrival {
            None => "Still computing".into(),
            Some(None) => "Never floods".into(),
            Some(Some(0.0)) => "Under water from the start".into(),
            Some(Some(time)) => format!("Water arrives at {}", clock(time.into())),
        }
    }
}
