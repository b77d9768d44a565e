//! The water at the point that the visitor points at.

use super::Scene;
use crate::base::phrases::say;
use crate::base::words::{Units, clock, depth_on_body};
use glam::DVec2;

/// Points in the chart.
pub const CHART_POINTS: usize = 100;

pub struct Probe {
    pub depth: f32,
    pub speed: f32,
    pub units: Units,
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
    let units = scene.landscape.world.units;
    let way = if flow < -1e-3 { say!(", backwards") } else { String::new() };
    Some([
        say!("Pipe {}, {} high", link.id, units.length(link.section.height)),
        say!(
            "{} % full, {} litres a second, {}",
            full.round(),
            (1e3 * flow.abs()).round(),
            units.speed(speed.abs().into())
        ) + &way,
    ])
}

impl Probe {
    pub fn headline(&self) -> String {
        let words = depth_on_body(self.depth);
        let words: String = words
            .chars()
            .take(1)
            .flat_map(char::to_uppercase)
            .chain(words.chars().skip(1))
            .collect();
        if self.depth < 0.005 {
            words
        } else {
            format!(
                "{words}: {}, {}",
                self.units.length(self.depth.into()),
                self.units.speed(self.speed.into())
            )
        }
    }

    pub fn arrival_text(&self) -> String {
        match self.arrival {
            None => say!("Still computing"),
            Some(None) => say!("Never floods"),
            Some(Some(0.0)) => say!("Under water from the start"),
            Some(Some(time)) => say!("Water arrives at {}", clock(time.into())),
        }
    }
}
