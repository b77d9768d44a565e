//! The water at the point that the visitor points at.

use super::Scene;
use crate::base::words::{clock, depth_on_body};
use glam::DVec2;

/// Points in the chart.
pub const CHART_POINTS: usize = 100;

pub struct Probe {
    pub depth: f32,
    pub speed: f32,
    /// None while it is not known yet, and then None inside where water never arrives.
    pub arrival: Option<Option<f32>>,
    /// Time and depth.
    pub chart: Vec<(f64, f32)>,
    /// The pipe there, if it can be seen: its name and size, and its water.
    pub pipe: Option<[String; 2]>,
}

pub fn pipe_text(scene: &Scene, at: DVec2, reach: f64) -> Option<[String; 2]> {
    let sewer = scene.landscape.world.sewer.as_ref().filter(|_| scene.style.cutaway)?;
    let (index, _) = sewer.link_near(at).filter(|(_, distance)| *distance <= reach.max(3.0))?;
    let link = &sewer.network.links[index];
    let [flow, depth, speed] = scene.sewer.as_ref()?[sewer.network.nodes.len() + index];
    let full = 100.0 * (f64::from(depth) / link.section.height).min(1.0);
    let way = if flow < -1e-3 { ", backwards" } else { "" };
    Some([
        format!("Pipe {}, {:.2} m high", link.id, link.section.height),
        format!(
            "{full:.0} % full, {:.0} litres a second, {:.1} m/s{way}",
            1e3 * flow.abs(),
            speed.abs()
        ),
    ])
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
