//! The depth buffers and multisampled pictures behind a target.

use super::pipelines::DEPTH;
use crate::base::gpu::{Gpu, layer_of, texture_descriptor};
use wgpu::{Texture, TextureUsages, TextureView};

pub struct Attachments {
    pub size: wgpu::Extent3d,
    /// One for both eyes, or one for each.
    passes: Vec<(Texture, Option<Texture>)>,
    pub detour: Option<Detour>,
}

/// Where the second eye is resolved, on a driver that cannot resolve into a second layer.
#[derive(Clone)]
pub struct Detour(Texture);

impl Detour {
    pub fn deliver(&self, encoder: &mut wgpu::CommandEncoder, target: &Texture) {
        let origin = wgpu::Origin3d { x: 0, y: 0, z: 1 };
        let second = wgpu::TexelCopyTextureInfo { origin, ..target.as_image_copy() };
        encoder.copy_texture_to_texture(self.0.as_image_copy(), second, self.0.size());
    }
}

/// What one pass draws into.
pub struct Canvas {
    pub depth: TextureView,
    pub multisampled: Option<TextureView>,
    pub target: TextureView,
}

impl Attachments {
    pub fn new(gpu: &Gpu, target: &Texture, sample_count: u32, is_multiview: bool) -> Self {
        let (size, eyes) = (target.size(), target.depth_or_array_layers());
        let (layers, passes) = if is_multiview { (eyes, 1) } else { (1, eyes) };
        let make = |label, format, usage| {
            let plain = texture_descriptor(
                label,
                [size.width, size.height, layers],
                format,
                TextureUsages::RENDER_ATTACHMENT | usage,
            );
            gpu.texture_as(&wgpu::TextureDescriptor { sample_count, ..plain })
        };
        let pass = |_| {
            let multisampled = (sample_count > 1).then(|| {
                make("Attachments::multisampled", target.format(), TextureUsages::empty())
            });
            (make("Attachments::depth", DEPTH, TextureUsages::TEXTURE_BINDING), multisampled)
        };
        let needs_detour = passes > 1
            && sample_count > 1
            && gpu.is_old_software()
            && target.usage().contains(TextureUsages::COPY_DST);
        let detour = needs_detour.then(|| {
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
            Detour(gpu.texture(
                "Attachments::detour",
                [size.width, size.height, 1],
                target.format(),
                usage,
            ))
        });
        Self { size, passes: (0..passes).map(pass).collect(), detour }
    }

    pub fn canvases(&self, target: &Texture) -> Vec<Canvas> {
        let canvas = |(pass, (depth, multisampled)): (usize, &(Texture, Option<Texture>))| Canvas {
            depth: layer_of(depth, None),
            multisampled: multisampled.as_ref().map(|picture| layer_of(picture, None)),
            target: match &self.detour {
                Some(Detour(picture)) if pass == 1 => layer_of(picture, None),
                _ => layer_of(target, (self.passes.len() > 1).then_some(pass)),
            },
        };
        self.passes.iter().enumerate().map(canvas).collect()
    }

    pub fn depth_of(&self, eye: usize) -> TextureView {
        let (pass, layer) = if self.passes.len() > 1 { (eye, 0) } else { (0, eye) };
        layer_of(&self.passes[pass].0, Some(layer))
    }
}
