//! The maps that both eyes share: shadows, the canopy, the flow, foam, caustics and the cut.

use super::Quality;
use super::effects::Effects;
use super::pipelines::{DEPTH, Feed, Recipe, Workshop};
use super::store::{Growing, Store};
use crate::base::gpu::{Gpu, Resource, texture_descriptor};
use wgpu::{
    BindGroup, CommandEncoder, RenderPass, RenderPipeline, TextureFormat, TextureUsages,
    TextureView,
};

const CANOPY: TextureFormat = TextureFormat::Rg32Float;
const FLOW: TextureFormat = TextureFormat::Rgba16Float;
const AMOUNT: TextureFormat = TextureFormat::R16Float;
/// shaders/render/maps.wgsl counts on these.
const CAUSTIC_SIDE: u32 = 512;
const PHOTONS: u32 = 192;

/// The first two bind groups of every pass.
pub type Groups<'a> = [&'a BindGroup; 2];

struct Map {
    view: TextureView,
    pipeline: RenderPipeline,
}

pub struct Maps {
    /// All of them, for the views to read.
    pub group: BindGroup,
    shadow: Map,
    flow: Map,
    flow_group: BindGroup,
    foam: Map,
    caustics: Map,
    cut: Map,
    /// Each level, with a group that reads it.
    canopy_levels: Vec<(TextureView, BindGroup)>,
    canopy_depth: TextureView,
    /// For the ground, for what stands on it, and for each further level.
    canopy_pipelines: [RenderPipeline; 3],
}

pub fn begin<'a>(
    encoder: &'a mut CommandEncoder,
    colour: Option<wgpu::RenderPassColorAttachment>,
    depth: Option<&TextureView>,
    clears: bool,
    groups: &[&BindGroup],
) -> RenderPass<'a> {
    let is_multiview =
        depth.is_some_and(|view| view.texture().depth_or_array_layers() > 1) && colour.is_some();
    let load = if clears { wgpu::LoadOp::Clear(0.0) } else { wgpu::LoadOp::Load };
    let depth_ops = Some(wgpu::Operations { load, store: wgpu::StoreOp::Store });
    let colours = Vec::from_iter(colour.map(Some));
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colours,
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops,
            stencil_ops: None,
        }),
        multiview_mask: super::multiview::BOTH_EYES.filter(|_| is_multiview),
        ..Default::default()
    });
    (0..).zip(groups).for_each(|(slot, &group)| pass.set_bind_group(slot, group, &[]));
    pass
}

pub fn cleared(view: &TextureView) -> Option<wgpu::RenderPassColorAttachment<'_>> {
    Some(wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    })
}

impl Maps {
    pub fn new(gpu: &Gpu, workshop: &Workshop, quality: Quality) -> Self {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let view = |label, side, format| {
            gpu.texture(label, [side, side, 1], format, usage).create_view(&Default::default())
        };
        let (shadow_side, canopy_side, flow_side) = match quality {
            Quality::Low => (1024, 1u32, 256),
            Quality::Medium => (2048, 1024, 384),
            Quality::High => (4096, 1024, 512),
        };
        let whole = |fragment, format| Recipe {
            feed: Feed::Nothing,
            vertex: "map_vertex",
            fragment: Some((fragment, format)),
            third_group: None,
            blend: None,
            has_depth: false,
            samples: 1,
            effects: Effects::ALL,
        };
        let models = |vertex, fragment| Recipe {
            feed: Feed::Models,
            vertex,
            fragment,
            has_depth: true,
            ..whole("", CANOPY)
        };
        let from_flow = |recipe| Recipe { third_group: Some(&workshop.one_picture), ..recipe };
        let adding = wgpu::BlendComponent {
            dst_factor: wgpu::BlendFactor::One,
            ..wgpu::BlendComponent::REPLACE
        };
        let blend = Some(wgpu::BlendState { color: adding, alpha: adding });
        let map = |view, recipe| Map { view, pipeline: workshop.make(recipe) };
        let shadow = map(view("Maps::shadow", shadow_side, DEPTH), models("model_shadow", None));
        let flow = map(view("Maps::flow", flow_side, FLOW), whole("flow_fragment", FLOW));
        let foam =
            map(view("Maps::foam", flow_side, AMOUNT), from_flow(whole("foam_fragment", AMOUNT)));
        let photons = Recipe {
            vertex: "photon_vertex",
            blend,
            ..from_flow(whole("photon_fragment", AMOUNT))
        };
        let caustics = map(view("Maps::caustics", CAUSTIC_SIDE, AMOUNT), photons);

        let lowest = wgpu::BlendComponent { operation: wgpu::BlendOperation::Min, ..adding };
        let blend = Some(wgpu::BlendState { color: lowest, alpha: lowest });
        let trenches = Recipe {
            feed: Feed::Pieces,
            vertex: "trench_vertex",
            blend,
            ..whole("trench_fragment", FLOW)
        };
        let cut = map(view("Maps::cut", 2 * flow_side, FLOW), trenches);

        let (plain, levels) = (
            texture_descriptor("Maps::canopy", [canopy_side, canopy_side, 1], CANOPY, usage),
            canopy_side.ilog2() + 1,
        );
        let canopy = gpu.texture_as(&wgpu::TextureDescriptor { mip_level_count: levels, ..plain });
        let level = |base_mip_level| {
            let view = canopy.create_view(&wgpu::TextureViewDescriptor {
                base_mip_level,
                mip_level_count: Some(1),
                ..Default::default()
            });
            (
                view.clone(),
                gpu.bind(
                    "Maps::canopy_levels",
                    &workshop.canopy_level,
                    [(3, Resource::View(view))],
                ),
            )
        };
        let linear = wgpu::FilterMode::Linear;
        let compare = Some(wgpu::CompareFunction::GreaterEqual);
        let comparing = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: linear,
            min_filter: linear,
            compare,
            ..Default::default()
        });
        let read = |map: &Map| Resource::View(map.view.clone());
        let all = [
            read(&shadow),
            (&comparing).into(),
            read(&flow),
            (&canopy).into(),
            read(&foam),
            read(&caustics),
            read(&cut),
        ];
        Self {
            group: gpu.bind("Maps::group", &workshop.all_maps, (0..).zip(all)),
            flow_group: gpu.bind("Maps::flow_group", &workshop.one_picture, [(2, read(&flow))]),
            canopy_levels: (0..levels).map(level).collect(),
            canopy_depth: view("Maps::canopy_depth", canopy_side, DEPTH),
            canopy_pipelines: [
                Recipe { has_depth: true, ..whole("canopy_ground", CANOPY) },
                models("canopy_model_vertex", Some(("canopy_model", CANOPY))),
                Recipe {
                    third_group: Some(&workshop.canopy_level),
                    ..whole("canopy_maximum", CANOPY)
                },
            ]
            .map(|recipe| workshop.make(recipe)),
            shadow,
            flow,
            foam,
            caustics,
            cut,
        }
    }

    pub fn shadow_size(&self) -> u32 {
        self.shadow.view.texture().width()
    }

    pub fn draw_shadows(
        &self,
        encoder: &mut CommandEncoder,
        groups: Groups,
        store: &Store,
        with_figures: bool,
    ) {
        let mut pass = begin(encoder, None, Some(&self.shadow.view), true, &groups);
        pass.set_pipeline(&self.shadow.pipeline);
        for mesh in [&store.buildings, &store.scenery, &store.barriers]
            .into_iter()
            .chain(with_figures.then_some(&store.figures))
        {
            mesh.draw(&mut pass);
        }
    }

    pub fn draw_canopy(
        &self,
        encoder: &mut CommandEncoder,
        [camera, scene]: Groups,
        store: &Store,
    ) {
        let [ground, models, maximum] = &self.canopy_pipelines;
        let mut pass = begin(
            encoder,
            cleared(&self.canopy_levels[0].0),
            Some(&self.canopy_depth),
            true,
            &[camera, scene],
        );
        pass.set_pipeline(ground);
        pass.draw(0..3, 0..1);
        pass.set_pipeline(models);
        store.buildings.draw(&mut pass);
        store.barriers.draw(&mut pass);
        drop(pass);
        for pair in self.canopy_levels.windows(2) {
            let mut pass =
                begin(encoder, cleared(&pair[1].0), None, true, &[camera, scene, &pair[0].1]);
            pass.set_pipeline(maximum);
            pass.draw(0..3, 0..1);
        }
    }

    pub fn draw_cut(&self, encoder: &mut CommandEncoder, groups: Groups, pieces: &Growing) {
        let uncut = wgpu::LoadOp::Clear(wgpu::Color { r: 2000.0, g: 100.0, b: 100.0, a: 0.0 });
        let ops = wgpu::Operations { load: uncut, store: wgpu::StoreOp::Store };
        let target =
            cleared(&self.cut.view).map(|target| wgpu::RenderPassColorAttachment { ops, ..target });
        let mut pass = begin(encoder, target, None, true, &groups);
        pass.set_pipeline(&self.cut.pipeline);
        pass.set_vertex_buffer(0, pieces.buffer.slice(..));
        pass.draw(0..4, 0..pieces.count);
    }

    pub fn draw_flow(&self, encoder: &mut CommandEncoder, groups: Groups) {
        self.flow.draw(encoder, &groups, 3, 1);
    }

    pub fn draw_foam(&self, encoder: &mut CommandEncoder, [camera, scene]: Groups) {
        self.foam.draw(encoder, &[camera, scene, &self.flow_group], 3, 1);
    }

    pub fn draw_caustics(&self, encoder: &mut CommandEncoder, [camera, scene]: Groups) {
        self.caustics.draw(encoder, &[camera, scene, &self.flow_group], 2 * (PHOTONS + 1), PHOTONS);
    }
}

impl Map {
    fn draw(
        &self,
        encoder: &mut CommandEncoder,
        groups: &[&BindGroup],
        vertices: u32,
        instances: u32,
    ) {
        let mut pass = begin(encoder, cleared(&self.view), None, true, groups);
        pass.set_pipeline(&self.pipeline);
        pass.draw(0..vertices, 0..instances);
    }
}
