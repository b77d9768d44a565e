//! Draws egui's output into a texture that does not convert to sRGB, as egui prefers.

use crate::base::gpu::Gpu;

pub struct Painter {
    gpu: Gpu,
    renderer: egui_wgpu::Renderer,
    /// Textures that the last frame was the last to use.
    unused: Vec<egui::TextureId>,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        Self {
            gpu: gpu.clone(),
            renderer: egui_wgpu::Renderer::new(&gpu.device, format, Default::default()),
            unused: Vec::new(),
        }
    }

    /// Takes in new glyphs, which later frames need even if this one is never shown.
    pub fn keep_textures(&mut self, mut delta: egui::TexturesDelta) {
        self.unused.drain(..).for_each(|id| self.renderer.free_texture(&id));
        for (id, changes) in std::mem::take(&mut delta.set) {
            changes.iter().for_each(|change| {
                self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, change)
            });
        }
        self.unused.extend(std::mem::take(&mut delta.free));
    }

    pub fn paint(
        &mut self,
        context: &egui::Context,
        output: egui::FullOutput,
        target: &wgpu::TextureView,
        load: wgpu::LoadOp<wgpu::Color>,
    ) {
        self.keep_textures(output.textures_delta);
        let Gpu { device, queue, .. } = &self.gpu;
        let jobs = context.tessellate(output.shapes, output.pixels_per_point);
        let size_in_pixels = [target.texture().width(), target.texture().height()];
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels,
            pixels_per_point: output.pixels_per_point,
        };
        let mut encoder = self.gpu.encoder();
        let uploads = self.renderer.update_buffers(device, queue, &mut encoder, &jobs, &screen);
        let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
        let attachment = wgpu::RenderPassColorAttachment {
            view: target,
            depth_slice: None,
            resolve_target: None,
            ops,
        };
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        };
        self.renderer.render(
            &mut encoder.begin_render_pass(&descriptor).forget_lifetime(),
            &jobs,
            &screen,
        );
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
    }
}
