//! The same renderer, without a display.

use super::passes::Statistics;
use super::stretch::two_way_picture;
use super::timer::Timer;
use super::{Renderer, Settings};
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::experience::{Scene, View};
use crate::formats::picture::Picture;
use crate::surface::Landscape;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::time::Instant;

const TIMED_FRAMES: usize = 3;

pub struct Offscreen {
    gpu: Gpu,
    renderer: Renderer,
    target: wgpu::Texture,
    /// Each view's picture, for drawing the interface over.
    pub overlays: Vec<wgpu::TextureView>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl Offscreen {
    pub fn new(
        gpu: &Gpu,
        landscape: &Landscape,
        views: &[View],
        settings: Settings,
    ) -> Result<Self> {
        let most = gpu.device.limits().max_texture_dimension_2d;
        if views[0].size.max_element() > most {
            return Err(Error::new(format!(
                "this graphics card draws at most {most} pixels a side. Choose a smaller --size"
            )));
        }
        let (target, overlays) = two_way_picture(gpu, views[0].size, views.len() as u32);
        Ok(Self {
            gpu: gpu.clone(),
            renderer: Renderer::new(gpu, landscape, views.len(), settings),
            target,
            overlays,
        })
    }

    pub fn draw(&mut self, scene: &Scene, views: &[View]) -> Result<Statistics> {
        self.renderer.draw(scene, views, &self.target)
    }

    /// What was last drawn, with the views side by side.
    pub fn picture(&self) -> Result<Picture> {
        (1..self.overlays.len() as u32)
            .try_fold(self.read(0)?, |left, layer| Ok(left.beside(&self.read(layer)?)))
    }

    /// Medians of warm frames, as `--stats` writes them. Triangles are those of one view.
    pub fn measure(&mut self, scene: &Scene, views: &[View]) -> Result<Value> {
        let (made, mut statistics) = (self.gpu.resources_made(), Statistics::default());
        let (mut frames, mut passes) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for _ in 0..TIMED_FRAMES {
            let began = Instant::now();
            statistics = self.draw(scene, views)?;
            self.gpu.wait()?;
            frames.push(began.elapsed().as_secs_f64() * 1e3);
            self.renderer.timer = Some(Timer::default());
            self.draw(scene, views)?;
            let timed = self.renderer.timer.take().unwrap_or_default().milliseconds;
            timed.into_iter().for_each(|(name, times)| passes.entry(name).or_default().push(times));
        }
        let total = |frames: &Vec<Vec<f64>>| {
            median(frames.iter().map(|times| times.iter().sum()).collect())
        };
        Ok(json!({
            "version": 1,
            "triangles": statistics.triangles,
            "terrain_triangles": statistics.terrain_triangles,
            "water_triangles": statistics.water_triangles,
            "draw_calls": statistics.draw_calls,
            "water_upload_bytes": self.renderer.store.water_bytes_sent(),
            "resources_made": self.gpu.resources_made() - made,
            "frame_ms": median(frames),
            "passes_ms": passes.iter().map(|(name, frames)| (name, total(frames))).collect::<BTreeMap<_, _>>(),
            "passes_run": passes.iter().map(|(name, frames)| (name, frames[0].len())).collect::<BTreeMap<_, _>>(),
        }))
    }

    fn read(&self, layer: u32) -> Result<Picture> {
        let texture = &self.target;
        let (width, stride) =
            (texture.width() as usize, (texture.width() as usize).next_multiple_of(64));
        let count = stride * texture.height() as usize;
        let buffer = self.gpu.buffer("Offscreen::read", 4 * count, wgpu::BufferUsages::MAP_READ);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * stride as u32),
            rows_per_image: None,
        };
        let mut encoder = self.gpu.encoder();
        encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x: 0, y: 0, z: layer },
                ..texture.as_image_copy()
            },
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() },
        );
        let padded: Vec<[u8; 4]> = self.gpu.finish_and_read(encoder, &buffer, count)?;
        Ok(Picture {
            width,
            pixels: padded.chunks(stride).flat_map(|row| &row[..width]).copied().collect(),
        })
    }
}
