//! A picture to draw the scene into, and a way to stretch the part that was drawn over a window.

use crate::base::gpu::{Gpu, Resource, one_layer, texture_descriptor, wgsl};
use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages, TextureView};

pub struct Stretch {
    gpu: Gpu,
    pipeline: wgpu::RenderPipeline,
    drawn: wgpu::Buffer,
    picture: Option<(wgpu::Texture, wgpu::BindGroup)>,
}

/// A target for the renderer, with a layer for each view, and each layer's bytes for what does its
/// own sRGB.
pub fn two_way_picture(gpu: &Gpu, size: UVec2, layers: u32) -> (wgpu::Texture, Vec<TextureView>) {
    let format = Stretch::FORMAT.remove_srgb_suffix();
    let usage = TextureUsages::RENDER_ATTACHMENT
        | TextureUsages::TEXTURE_BINDING
        | TextureUsages::COPY_SRC
        | TextureUsages::COPY_DST;
    let plain =
        texture_descriptor("two_way_picture", [size.x, size.y, layers], Stretch::FORMAT, usage);
    let texture = gpu.texture_as(&wgpu::TextureDescriptor { view_formats: &[format], ..plain });
    let bytes = |layer| {
        texture
            .create_view(&wgpu::TextureViewDescriptor { format: Some(format), ..one_layer(layer) })
    };
    let bytes = (0..layers).map(bytes).collect();
    (texture, bytes)
}

impl Stretch {
    pub const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

    /// `format` is the window's, which is not an sRGB one.
    pub fn new(gpu: &Gpu, format: TextureFormat) -> Self {
        let module = &gpu.shader("Stretch::pipeline", wgsl!("render/stretch"));
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            ..super::pipelines::whole_screen("Stretch::pipeline", module)
        });
        Self {
            gpu: gpu.clone(),
            pipeline,
            drawn: gpu.buffer("Stretch::drawn", 8, wgpu::BufferUsages::UNIFORM),
            picture: None,
        }
    }

    pub fn picture(&mut self, size: UVec2) -> wgpu::Texture {
        self.picture.take_if(|(picture, _)| (picture.width(), picture.height()) != size.into());
        let make = || {
            let (target, bytes) = two_way_picture(&self.gpu, size, 1);
            let linear = self.gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            });
            let resources =
                [Resource::View(bytes[0].clone()), (&linear).into(), (&self.drawn).into()];
            (
                target,
                self.gpu.bind(
                    "Stretch::picture",
                    &self.pipeline.get_bind_group_layout(0),
                    (0..).zip(resources),
                ),
            )
        };
        self.picture.get_or_insert_with(make).0.clone()
    }

    pub fn show(&self, drawn: UVec2, target: &TextureView) {
        let Some((picture, group)) = &self.picture else { return };
        let whole = UVec2::new(picture.width(), picture.height());
        self.gpu.write(&self.drawn, &[drawn.as_vec2() / whole.as_vec2()]);
        let mut encoder = self.gpu.encoder();
        let mut pass =
            super::maps::begin(&mut encoder, super::maps::cleared(target), None, true, &[group]);
        pass.set_pipeline(&self.pipeline);
        pass.draw(0..3, 0..1);
        drop(pass);
        self.gpu.queue.submit([encoder.finish()]);
    }
}
