//! A picture to draw the scene into, and a way to stretch the part that was drawn over a window.

use crate::base::gpu::{Gpu, Resource, texture_descriptor, wgsl};
use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages, TextureView};

pub struct Stretch {
    gpu: Gpu,
    pipeline: wgpu::RenderPipeline,
    drawn: wgpu::Buffer,
    picture: Option<(TextureView, wgpu::BindGroup)>,
}

/// A target for the renderer, and a view of the same bytes for what does its own sRGB.
pub fn two_way_picture(gpu: &Gpu, size: UVec2) -> [TextureView; 2] {
    let formats = [Stretch::FORMAT, Stretch::FORMAT.remove_srgb_suffix()];
    let usage =
        TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
    let plain = texture_descriptor("two_way_picture", [size.x, size.y, 1], Stretch::FORMAT, usage);
    let texture = gpu.texture_as(&wgpu::TextureDescriptor { view_formats: &formats, ..plain });
    formats.map(|format| {
        texture.create_view(&wgpu::TextureViewDescriptor {
            format: Some(format),
            ..Default::default()
        })
    })
}

impl Stretch {
    pub const FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

    /// `format` is the window's, which is not an sRGB one.
    pub fn new(gpu: &Gpu, format: TextureFormat) -> Self {
        let module = &gpu.shader("Stretch::pipeline", wgsl!("render/stretch"));
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("Stretch::pipeline"),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        Self {
            gpu: gpu.clone(),
            pipeline,
            drawn: gpu.buffer("Stretch::drawn", 8, wgpu::BufferUsages::UNIFORM),
            picture: None,
        }
    }

    pub fn picture(&mut self, size: UVec2) -> TextureView {
        self.picture
            .take_if(|(view, _)| (view.texture().width(), view.texture().height()) != size.into());
        let make = || {
            let [target, bytes] = two_way_picture(&self.gpu, size);
            let linear = self.gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            });
            let resources = [Resource::View(bytes), (&linear).into(), (&self.drawn).into()];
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
        let whole = UVec2::new(picture.texture().width(), picture.texture().height());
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
