//! The pipelines, which last as long as the renderer.

use super::Look;
use super::models::Vertex;
use crate::base::gpu::{Gpu, wgsl};
use wgpu::{
    BindingType, PrimitiveTopology, RenderPipeline, TextureSampleType, VertexStepMode,
    vertex_attr_array,
};

pub const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

pub const SOURCE: &str = wgsl!(
    "common/fields",
    "common/water",
    "render/scene",
    "render/light",
    "render/sky",
    "render/patches",
    "render/terrain",
    "render/water",
    "render/sides",
    "render/models",
    "render/panel"
);

pub struct Layouts {
    pub camera: wgpu::BindGroupLayout,
    pub scene: wgpu::BindGroupLayout,
    pub shadow: wgpu::BindGroupLayout,
    pub panel: wgpu::BindGroupLayout,
}

pub struct Pipelines {
    pub shadow: RenderPipeline,
    pub terrain: RenderPipeline,
    pub earth_sides: RenderPipeline,
    pub underside: RenderPipeline,
    pub water_sides: RenderPipeline,
    pub models: RenderPipeline,
    pub sky: RenderPipeline,
    pub water: RenderPipeline,
    pub panel: RenderPipeline,
}

/// What a pipeline's vertices come from.
#[derive(Clone, Copy, PartialEq)]
enum Feed {
    Nothing,
    Patches,
    Sides,
    Models,
    Panel,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let layout = |label, first: u32, types: &[BindingType]| {
            let visibility = wgpu::ShaderStages::VERTEX_FRAGMENT | wgpu::ShaderStages::COMPUTE;
            let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty,
                count: None,
            };
            let entries: Vec<_> = (first..).zip(types).map(entry).collect();
            gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: Some(label),
                entries: &entries,
            })
        };
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let texture = |sample_type| BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let (list, picture) = (
            texture(TextureSampleType::Uint),
            texture(TextureSampleType::Float { filterable: true }),
        );
        let [filtering, comparing] =
            [wgpu::SamplerBindingType::Filtering, wgpu::SamplerBindingType::Comparison]
                .map(BindingType::Sampler);
        Self {
            camera: layout("Layouts::camera", 0, &[uniform]),
            scene: layout(
                "Layouts::scene",
                0,
                &[&[uniform; 2][..], &[list; 8], &[picture; 2], &[filtering; 2]].concat(),
            ),
            shadow: layout("Layouts::shadow", 0, &[texture(TextureSampleType::Depth), comparing]),
            panel: layout("Layouts::panel", 2, &[picture]),
        }
    }
}

impl Feed {
    fn layout(self) -> Option<wgpu::VertexBufferLayout<'static>> {
        let (stride, step_mode, attributes): (_, _, &[_]) = match self {
            Self::Nothing => return None,
            Self::Patches => {
                (12, VertexStepMode::Instance, &const { vertex_attr_array![0 => Sint32x3] })
            }
            Self::Sides => (
                20,
                VertexStepMode::Instance,
                &const { vertex_attr_array![0 => Float32x4, 1 => Float32] },
            ),
            Self::Panel => (
                20,
                VertexStepMode::Vertex,
                &const { vertex_attr_array![0 => Float32x3, 1 => Float32x2] },
            ),
            Self::Models => (
                size_of::<Vertex>(),
                VertexStepMode::Vertex,
                &const {
                    vertex_attr_array![0 => Float32x3, 1 => Snorm8x4, 2 => Unorm8x4, 3 => Float32x4, 4 => Float32x4, 5 => Uint32]
                },
            ),
        };
        Some(wgpu::VertexBufferLayout { array_stride: stride as u64, step_mode, attributes })
    }
}

impl Pipelines {
    pub fn new(
        gpu: &Gpu,
        layouts: &Layouts,
        format: wgpu::TextureFormat,
        samples: u32,
        look: Look,
    ) -> Self {
        let shader = gpu.shader("Pipelines::shader", SOURCE);
        // A pipeline without a fragment stage draws the shadow map.
        let make = |feed: Feed, vertex: &str, fragment: Option<&str>, blends: bool| {
            let third = fragment
                .map(|_| if feed == Feed::Panel { &layouts.panel } else { &layouts.shadow });
            let groups: Vec<_> =
                [&layouts.camera, &layouts.scene].into_iter().chain(third).map(Some).collect();
            let layout = wgpu::PipelineLayoutDescriptor {
                label: Some(vertex),
                bind_group_layouts: &groups,
                immediate_size: 0,
            };
            let blend = blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
            let targets = [Some(wgpu::ColorTargetState {
                format,
                blend,
                write_mask: wgpu::ColorWrites::ALL,
            })];
            let buffers = Vec::from_iter(feed.layout().map(Some));
            let is_strip = matches!(feed, Feed::Nothing | Feed::Sides);
            let topology = if is_strip {
                PrimitiveTopology::TriangleStrip
            } else {
                PrimitiveTopology::TriangleList
            };
            gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(vertex),
                layout: Some(&gpu.device.create_pipeline_layout(&layout)),
                vertex: wgpu::VertexState {
                    module: &shader,
                    entry_point: Some(vertex),
                    compilation_options: Default::default(),
                    buffers: &buffers,
                },
                primitive: wgpu::PrimitiveState { topology, ..Default::default() },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(!blends),
                    depth_compare: Some(wgpu::CompareFunction::GreaterEqual),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: wgpu::MultisampleState {
                    count: if fragment.is_some() { samples } else { 1 },
                    ..Default::default()
                },
                fragment: fragment.map(|entry| wgpu::FragmentState {
                    module: &shader,
                    entry_point: Some(entry),
                    compilation_options: Default::default(),
                    targets: &targets,
                }),
                multiview_mask: None,
                cache: None,
            })
        };
        let either = |scene, mask| Some(if look == Look::WaterMask { mask } else { scene });
        Self {
            shadow: make(Feed::Models, "model_shadow", None, false),
            terrain: make(
                Feed::Patches,
                "terrain_vertex",
                either("terrain_fragment", "terrain_mask"),
                false,
            ),
            earth_sides: make(
                Feed::Sides,
                "earth_side_vertex",
                either("earth_side_fragment", "black"),
                false,
            ),
            underside: make(
                Feed::Nothing,
                "underside_vertex",
                either("earth_side_fragment", "black"),
                false,
            ),
            water_sides: make(
                Feed::Sides,
                "water_side_vertex",
                either("water_side_fragment", "black"),
                false,
            ),
            models: make(Feed::Models, "model_vertex", either("model_fragment", "black"), false),
            sky: make(Feed::Nothing, "sky_vertex", either("sky_fragment", "black"), false),
            water: make(
                Feed::Patches,
                "water_vertex",
                either("water_fragment", "water_mask"),
                true,
            ),
            panel: make(Feed::Panel, "panel_vertex", Some("panel_fragment"), true),
        }
    }
}
