//! Copies a frame's depth for a compositor, which reprojects better with it.

use super::attachments::Attachments;
use super::maps;
use super::pipelines::DEPTH;
use crate::base::gpu::{Gpu, Resource, layer_of, wgsl};

pub struct DepthCopy {
    pipeline: wgpu::RenderPipeline,
    is_multisampled: bool,
}

impl DepthCopy {
    pub fn new(gpu: &Gpu, is_multisampled: bool) -> Self {
        let module = &gpu.shader("DepthCopy::pipeline", wgsl!("render/depth_copy"));
        let entry_point = Some(if is_multisampled { "from_multisampled" } else { "from_plain" });
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            depth_stencil: Some(super::pipelines::depth_state(true, wgpu::CompareFunction::Always)),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point,
                compilation_options: Default::default(),
                targets: &[],
            }),
            ..super::pipelines::whole_screen("DepthCopy::pipeline", module)
        });
        Self { pipeline, is_multisampled }
    }

    /// `target` has a layer for each eye.
    pub fn run(&self, gpu: &Gpu, attachments: &Attachments, target: &wgpu::Texture) {
        debug_assert_eq!(target.format(), DEPTH);
        let mut encoder = gpu.encoder();
        for eye in 0..target.depth_or_array_layers() as usize {
            let source = [(self.is_multisampled.into(), Resource::View(attachments.depth_of(eye)))];
            let group =
                gpu.bind("DepthCopy::source", &self.pipeline.get_bind_group_layout(0), source);
            let mut pass = maps::begin(
                &mut encoder,
                None,
                Some(&layer_of(target, Some(eye))),
                true,
                &[&group],
            );
            pass.set_pipeline(&self.pipeline);
            pass.draw(0..3, 0..1);
        }
        gpu.queue.submit([encoder.finish()]);
    }
}
