//! From a trembling hand to a line worth building.

use crate::base::geometry::{self, Bounds, nearest_of, nearest_on, segments};
use crate::scenario::{Measure, World};
use glam::DVec2;

/// A line being drawn.
#[derive(Clone, Debug)]
pub struct Stroke {
    points: Vec<DVec2>,
    tip: DVec2,
    /// How far the pointer may stray without meaning to, in metres on the ground.
    tremor: f64,
}

/// What the ends of a stroke are drawn to.
pub struct Snapper<'a> {
    pub world: &'a World,
    pub measures: &'a [Measure],
}

impl Stroke {
    pub fn begin(at: DVec2, tremor: f64) -> Self {
        Self { points: vec![at], tip: at, tremor }
    }

    fn start(&self) -> DVec2 {
        self.points[0]
    }

    /// Whether the pointer has clearly left the place where the stroke began.
    pub fn has_moved(&self) -> bool {
        self.points
            .iter()
            .chain([&self.tip])
            .any(|point| point.distance(self.start()) > 2.0 * self.tremor)
    }

    /// Freehand. The line is pulled along as if on a string, which slack movement does not tighten.
    pub fn sweep_to(&mut self, pointer: DVec2) {
        self.tip = pointer;
        let last = self.points[self.points.len() - 1];
        if last.distance(pointer) > 2.0 * self.tremor {
            self.points.push(pointer.move_towards(last, self.tremor));
        }
    }

    /// Point by point: shows where the next corner would be.
    pub fn aim_at(&mut self, pointer: DVec2) {
        self.tip = pointer;
    }

    /// Point by point. Says whether the line is finished: by a second click, or by closing it.
    pub fn place_corner(&mut self, at: DVec2) -> bool {
        let again = at.distance(self.points[self.points.len() - 1]) <= 2.0 * self.tremor;
        self.tip = at;
        if !again {
            self.points.push(at);
        }
        again || self.closes()
    }

    fn reach(&self) -> f64 {
        4.0 * self.tremor
    }

    fn closes(&self) -> bool {
        let roams = Bounds::around(self.points.iter().copied()).size().min_element() > self.tremor;
        let long = geometry::length(&self.points) > 3.0 * self.reach();
        roams && long && self.tip.distance(self.start()) <= self.reach()
    }

    /// The smoothed line with its ends snapped, or None while it is too short to mean anything.
    pub fn line(&self, snapper: &Snapper) -> Option<Vec<DVec2>> {
        let mut line = geometry::simplify(&[&self.points[..], &[self.tip]].concat(), self.tremor);
        // Whole centimetres keep plan files readable. Snapped ends are exact.
        line.iter_mut().for_each(|point| *point = (*point * 100.0).round() / 100.0);
        let last = line.len() - 1;
        if self.closes() {
            line[last] = line[0];
        } else {
            let reach = self.reach().min(geometry::length(&line) / 2.0);
            for end in [0, last] {
                line[end] = snapper.snap(line[end], reach);
            }
        }
        line.dedup();
        (self.has_moved() && line.len() >= 2).then_some(line)
    }
}

impl Snapper<'_> {
    fn snap(&self, point: DVec2, reach: f64) -> DVec2 {
        let near = self.world.buildings.iter().filter(|b| b.bounds.grown(reach).contains(point));
        let walls = near.filter_map(|building| nearest_on(building.edges(), point));
        within(walls.chain(self.on_barriers(point)), point, reach)
    }

    pub fn snap_to_barrier(&self, point: DVec2, reach: f64) -> DVec2 {
        within(self.on_barriers(point), point, reach)
    }

    fn on_barriers(&self, point: DVec2) -> impl Iterator<Item = DVec2> {
        let lines = self.world.defences.iter().chain(self.measures).filter_map(Measure::barrier);
        lines.filter_map(move |(line, _)| nearest_on(segments(line), point))
    }
}

fn within(targets: impl Iterator<Item = DVec2>, point: DVec2, reach: f64) -> DVec2 {
    nearest_of(targets, point).filter(|target| target.distance(point) <= reach).unwrap_or(point)
}
