//! Draws a scene for one view or two. docs/rendering.md has the methods.

mod attachments;
mod depth_copy;
mod detail;
mod effects;
mod fields;
mod governor;
mod imagery;
mod maps;
mod models;
mod multiview;
mod noise;
mod offscreen;
mod opaque;
mod paint;
mod passes;
mod pipelines;
mod pipework;
mod region;
mod renderer;
mod store;
mod stretch;
mod timer;
mod uniforms;

#[cfg(test)]
mod tests;

pub use effects::Effect;
pub use offscreen::Offscreen;
pub use renderer::{Panel, Renderer, Settings};
pub use stretch::Stretch;

use crate::scenario::World;
use glam::{DVec2, DVec3, Vec2, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, clap::ValueEnum)]
pub enum Quality {
    Low,
    Medium,
    High,
}

/// The middle of the flood's grid. The card works in f32 from here, never in map coordinates.
#[derive(Clone, Copy)]
struct Origin(DVec2);

impl Origin {
    fn of(world: &World) -> Self {
        Self(world.grid.bounds().centre())
    }

    fn flat(self, point: DVec2) -> Vec2 {
        (point - self.0).as_vec2()
    }

    fn local(self, point: DVec3) -> Vec3 {
        self.flat(point.truncate()).extend(point.z as f32)
    }
}
