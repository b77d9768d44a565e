//! The pipelines, which last as long as the renderer.

use super::effects::{Effect, Effects};
use super::models::Vertex;
use super::{multiview, opaque};
use crate::base::gpu::{Gpu, wgsl};
use wgpu::{
    BindGroupLayout, BindingType, BlendState, RenderPipeline, TextureFormat, TextureSampleType,
    VertexStepMode, vertex_attr_array,
};

pub const DEPTH: TextureFormat = TextureFormat::Depth32Float;

const SOURCE: &str = wgsl!(
    "common/fields",
    "common/water",
    "render/scene",
    "render/light",
    "render/sky",
    "render/patches",
    "render/terrain",
    "render/waves",
    "render/optics",
    "render/water",
    "render/sides",
    "render/models",
    "render/maps",
    "render/particles",
    "render/cutaway",
    "render/sewer",
    "render/panel"
);

/// What is needed to make any pipeline.
pub struct Workshop {
    gpu: Gpu,
    shader: wgpu::ShaderModule,
    has_holes: bool,
    /// Where views are drawn two at a time.
    for_both_eyes: Option<wgpu::ShaderModule>,
    pub camera: BindGroupLayout,
    pub scene: BindGroupLayout,
    /// The third group is one of these.
    pub all_maps: BindGroupLayout,
    pub one_picture: BindGroupLayout,
    pub canopy_level: BindGroupLayout,
}

/// What a pipeline's vertices come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Feed {
    Nothing,
    Patches,
    Sides,
    Models,
    Panel,
    Pieces,
}

#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub feed: Feed,
    pub vertex: &'a str,
    pub fragment: Option<(&'a str, TextureFormat)>,
    pub third_group: Option<&'a BindGroupLayout>,
    pub blend: Option<BlendState>,
    pub has_depth: bool,
    pub samples: u32,
    pub effects: Effects,
}

/// Those that draw into a view.
pub struct Pipelines {
    pub samples: u32,
    pub terrain: RenderPipeline,
    pub earth_sides: RenderPipeline,
    pub underside: RenderPipeline,
    pub water_sides: RenderPipeline,
    pub models: RenderPipeline,
    pub driftwood: RenderPipeline,
    pub sky: RenderPipeline,
    pub water: RenderPipeline,
    pub rain: RenderPipeline,
    pub panel: RenderPipeline,
    /// For the opened ground, the pipes and the shafts. They are made when first needed.
    pub cutaway: Option<[RenderPipeline; 3]>,
    format: TextureFormat,
    effects: Effects,
    is_mask: bool,
}

pub fn depth_state(writes: bool, compare: wgpu::CompareFunction) -> wgpu::DepthStencilState {
    let (stencil, bias) = Default::default();
    wgpu::DepthStencilState {
        format: DEPTH,
        depth_write_enabled: Some(writes),
        depth_compare: Some(compare),
        stencil,
        bias,
    }
}

/// The start of a pipeline whose shader has one vertex stage, for a triangle over everything.
pub fn whole_screen<'a>(
    label: &'a str,
    module: &'a wgpu::ShaderModule,
) -> wgpu::RenderPipelineDescriptor<'a> {
    wgpu::RenderPipelineDescriptor {
        label: Some(label),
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
        fragment: None,
        multiview_mask: None,
        cache: None,
    }
}

impl Feed {
    fn layout(self) -> Option<wgpu::VertexBufferLayout<'static>> {
        const MODEL: &[wgpu::VertexAttribute] = &vertex_attr_array![0 => Float32x3, 1 => Snorm8x4, 2 => Unorm8x4, 3 => Float32x4, 4 => Float32x4, 5 => Uint32];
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
            Self::Pieces => (
                96,
                VertexStepMode::Instance,
                &const {
                    vertex_attr_array![0 => Float32x4, 1 => Float32x4, 2 => Float32x4, 3 => Float32x4, 4 => Float32x4, 5 => Float32x4]
                },
            ),
            Self::Models => (size_of::<Vertex>(), VertexStepMode::Vertex, MODEL),
        };
        Some(wgpu::VertexBufferLayout { array_stride: stride as u64, step_mode, attributes })
    }
}

impl Workshop {
    pub fn new(gpu: &Gpu, has_holes: bool, is_multiview: bool) -> Self {
        let layout = |label, first: u32, types: &[BindingType]| {
            let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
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
        let [picture, heights] =
            [true, false].map(|filterable| texture(TextureSampleType::Float { filterable }));
        let [filtering, comparing] =
            [wgpu::SamplerBindingType::Filtering, wgpu::SamplerBindingType::Comparison]
                .map(BindingType::Sampler);
        let scene = [
            &[uniform; 2][..],
            &[texture(TextureSampleType::Uint); 8],
            &[picture; 4],
            &[filtering; 2],
        ]
        .concat();
        let source = if gpu.is_old_software() { &opaque::source(SOURCE) } else { SOURCE };
        Self {
            gpu: gpu.clone(),
            shader: gpu.shader("Workshop::shader", source),
            has_holes,
            for_both_eyes: is_multiview
                .then(|| gpu.shader("Workshop::for_both_eyes", &multiview::source(SOURCE))),
            camera: layout("Workshop::camera", 0, &[uniform]),
            scene: layout("Workshop::scene", 0, &scene),
            all_maps: layout(
                "Workshop::all_maps",
                0,
                &[
                    texture(TextureSampleType::Depth),
                    comparing,
                    picture,
                    heights,
                    picture,
                    picture,
                    picture,
                ],
            ),
            one_picture: layout("Workshop::one_picture", 2, &[picture]),
            canopy_level: layout("Workshop::canopy_level", 3, &[heights]),
        }
    }

    pub fn is_multiview(&self) -> bool {
        self.for_both_eyes.is_some()
    }

    /// One that draws a map, which both eyes share.
    pub fn make(&self, recipe: Recipe) -> RenderPipeline {
        self.make_with(recipe, None)
    }

    fn make_for_views(&self, recipe: Recipe) -> RenderPipeline {
        self.make_with(recipe, self.for_both_eyes.as_ref())
    }

    fn make_with(
        &self,
        recipe: Recipe,
        for_both_eyes: Option<&wgpu::ShaderModule>,
    ) -> RenderPipeline {
        let (device, label) = (&self.gpu.device, Some(recipe.vertex));
        let groups: Vec<_> =
            [&self.camera, &self.scene].into_iter().chain(recipe.third_group).map(Some).collect();
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &groups,
            immediate_size: 0,
        });
        let constants =
            [("POSSIBLE_EFFECTS", recipe.effects.0.into()), ("HAS_HOLES", self.has_holes.into())];
        let options =
            || wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let target = |(_, format)| wgpu::ColorTargetState {
            format,
            blend: recipe.blend,
            write_mask: wgpu::ColorWrites::ALL,
        };
        let (targets, buffers) =
            ([recipe.fragment.map(target)], Vec::from_iter(recipe.feed.layout().map(Some)));
        let topology = match recipe.feed {
            Feed::Nothing | Feed::Sides | Feed::Pieces => wgpu::PrimitiveTopology::TriangleStrip,
            _ => wgpu::PrimitiveTopology::TriangleList,
        };
        let module = for_both_eyes.unwrap_or(&self.shader);
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: label,
                compilation_options: options(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState {
                topology,
                // A box's far side is there even when the eye is inside it.
                cull_mode: (recipe.feed == Feed::Pieces && recipe.has_depth)
                    .then_some(wgpu::Face::Front),
                ..Default::default()
            },
            depth_stencil: recipe
                .has_depth
                .then(|| depth_state(recipe.blend.is_none(), wgpu::CompareFunction::GreaterEqual)),
            multisample: wgpu::MultisampleState { count: recipe.samples, ..Default::default() },
            fragment: recipe.fragment.map(|(entry, _)| wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: options(),
                targets: &targets,
            }),
            multiview_mask: for_both_eyes.and(multiview::BOTH_EYES),
            cache: None,
        })
    }
}

impl Pipelines {
    pub fn new(
        workshop: &Workshop,
        format: TextureFormat,
        effects: Effects,
        is_mask: bool,
    ) -> Self {
        let samples = if effects.has(Effect::Multisampling) && !is_mask { 4 } else { 1 };
        let make = |feed, vertex, [scene, mask]: [&str; 2], blends: bool| {
            workshop.make_for_views(Recipe {
                feed,
                vertex,
                fragment: Some((if is_mask { mask } else { scene }, format)),
                third_group: Some(if feed == Feed::Panel {
                    &workshop.one_picture
                } else {
                    &workshop.all_maps
                }),
                blend: blends.then_some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                has_depth: true,
                samples,
                effects,
            })
        };
        Self {
            samples,
            terrain: make(
                Feed::Patches,
                "terrain_vertex",
                ["terrain_fragment", "terrain_mask"],
                false,
            ),
            earth_sides: make(
                Feed::Sides,
                "earth_side_vertex",
                ["earth_side_fragment", "black"],
                false,
            ),
            underside: make(
                Feed::Nothing,
                "underside_vertex",
                ["earth_side_fragment", "black"],
                false,
            ),
            water_sides: make(
                Feed::Sides,
                "water_side_vertex",
                ["water_side_fragment", "black"],
                false,
            ),
            models: make(Feed::Models, "model_vertex", ["model_fragment", "black"], false),
            driftwood: make(Feed::Nothing, "driftwood_vertex", ["model_fragment", "black"], false),
            sky: make(Feed::Nothing, "sky_vertex", ["sky_fragment", "black"], false),
            water: make(Feed::Patches, "water_vertex", ["water_fragment", "water_mask"], true),
            rain: make(Feed::Nothing, "rain_vertex", ["rain_fragment", "black"], true),
            panel: make(Feed::Panel, "panel_vertex", ["panel_fragment"; 2], true),
            cutaway: None,
            format,
            effects,
            is_mask,
        }
    }

    pub fn prepare_cutaway(&mut self, workshop: &Workshop) {
        let make = |(feed, vertex, fragment)| {
            let fragment = Some((fragment, self.format));
            let (samples, effects, third_group) =
                (self.samples, self.effects, Some(&workshop.all_maps));
            workshop.make_for_views(Recipe {
                feed,
                vertex,
                fragment,
                third_group,
                blend: None,
                has_depth: true,
                samples,
                effects,
            })
        };
        if self.cutaway.is_none() && !self.is_mask {
            let recipes = [
                (Feed::Patches, "terrain_vertex", "cut_terrain_fragment"),
                (Feed::Pieces, "piece_vertex", "pipe_fragment"),
                (Feed::Pieces, "piece_vertex", "shaft_fragment"),
            ];
            self.cutaway = Some(recipes.map(make));
        }
    }
}
