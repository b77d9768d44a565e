//! The same renderer, without a display.

use super::timer::Timer;
use super::{Look, Quality, Renderer};
use crate::base::error::{Error, Result};
use crate::base::gpu::Gpu;
use crate::experience::{Scene, View};
use crate::formats::picture::Picture;
use crate::surface::Landscape;
use glam::UVec2;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::time::Instant;
use wgpu::TextureUsages;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
const TIMED_FRAMES: usize = 5;

pub struct Offscreen {
    gpu: Gpu,
    pub(super) renderer: Renderer,
    targets: Vec<wgpu::TextureView>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl Offscreen {
    pub fn new(
        gpu: &Gpu,
        landscape: &Landscape,
        size: UVec2,
        views: usize,
        quality: Quality,
        look: Look,
    ) -> Result<Self> {
        let most = gpu.device.limits().max_texture_dimension_2d;
        if size.max_element() > most {
            return Err(Error::new(format!(
                "this graphics card draws at most {most} pixels a side. Choose a smaller --size"
            )));
        }
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        let target = |_| {
            gpu.texture("Offscreen::targets", [size.x, size.y, 1], FORMAT, usage)
                .create_view(&Default::default())
        };
        let renderer = Renderer::new(gpu, landscape, FORMAT, quality, look);
        Ok(Self { gpu: gpu.clone(), renderer, targets: (0..views).map(target).collect() })
    }

    pub fn draw(&mut self, scene: &Scene, views: &[View]) -> Result<super::Statistics> {
        self.renderer.draw(scene, views, &self.targets.iter().collect::<Vec<_>>())
    }

    /// The views side by side.
    pub fn picture(&mut self, scene: &Scene, views: &[View]) -> Result<Picture> {
        self.draw(scene, views)?;
        let first = self.read(&self.targets[0])?;
        self.targets[1..]
            .iter()
            .try_fold(first, |left, target| Ok(left.beside(&self.read(target)?)))
    }

    /// Medians of warm frames, as `--stats` writes them. Triangles are those of one view.
    pub fn measure(&mut self, scene: &Scene, views: &[View]) -> Result<Value> {
        let statistics = self.draw(scene, views)?;
        self.gpu.wait()?;
        let (mut frames, mut passes) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for _ in 0..TIMED_FRAMES {
            let began = Instant::now();
            self.renderer.timer = Some(Timer::default());
            self.draw(scene, views)?;
            frames.push(began.elapsed().as_secs_f64() * 1e3);
            let timed = self.renderer.timer.take().unwrap_or_default().milliseconds;
            timed.into_iter().for_each(|(name, time)| passes.entry(name).or_default().push(time));
        }
        Ok(json!({
            "version": 1,
            "triangles": statistics.triangles,
            "terrain_triangles": statistics.terrain_triangles,
            "water_triangles": statistics.water_triangles,
            "draw_calls": statistics.draw_calls,
            "water_upload_bytes": self.renderer.store.water_bytes_sent(),
            "frame_ms": median(frames),
            "passes_ms": passes.into_iter().map(|(name, times)| (name, median(times))).collect::<BTreeMap<_, _>>(),
        }))
    }

    fn read(&self, target: &wgpu::TextureView) -> Result<Picture> {
        let texture = target.texture();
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
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        let padded: Vec<[u8; 4]> = self.gpu.finish_and_read(encoder, &buffer, count)?;
        Ok(Picture {
            width,
            pixels: padded.chunks(stride).flat_map(|row| &row[..width]).copied().collect(),
        })
    }
}
