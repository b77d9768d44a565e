//! Draws a scene for one view or two. docs/rendering.md has the methods.

mod detail;
mod fields;
mod models;
mod noise;
mod offscreen;
mod paint;
mod pipelines;
mod renderer;
mod shadow;
mod store;
mod timer;
mod uniforms;

#[cfg(test)]
mod tests;

pub use offscreen::Offscreen;
pub use renderer::{Look, Panel, Renderer, Statistics};

use crate::base::gpu::Gpu;
use crate::scenario::World;
use glam::{DVec2, DVec3, Vec2, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Quality {
    Low,
    Medium,
    High,
}

impl Quality {
    pub fn suiting(gpu: &Gpu) -> Self {
        match gpu.info.device_type {
            wgpu::DeviceType::DiscreteGpu => Self::High,
            wgpu::DeviceType::Cpu => Self::Low,
            _ => Self::Medium,
        }
    }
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
