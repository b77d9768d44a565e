//! One frame: what both eyes share is prepared once, and then each view has its passes.

use super::detail::{self, Detail, PATCH};
use super::pipelines::{DEPTH, Layouts, Pipelines};
use super::shadow::ShadowFit;
use super::store::{Growing, Store};
use super::timer::Timer;
use super::uniforms::{Camera, SUN};
use super::{Origin, Quality, models};
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::gpu::{Gpu, texture_descriptor};
use crate::experience::{Layer, Scene, View};
use crate::surface::Landscape;
use glam::{DVec3, UVec2, Vec2};
use wgpu::{BufferUsages as Use, TextureUsages, TextureView};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    Scene,
    /// White where the water pass draws, and black elsewhere.
    WaterMask,
}

/// Part of the interface's picture, standing in the world.
pub struct Panel {
    /// Top left, top right, bottom left and bottom right.
    pub corners: [DVec3; 4],
    /// The top left and bottom right in the picture, from 0 to 1.
    pub uv: [Vec2; 2],
}

/// Of one view.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub triangles: u32,
    pub terrain_triangles: u32,
    pub water_triangles: u32,
    pub draw_calls: u32,
}

struct Attachments {
    size: UVec2,
    depth: TextureView,
    multisampled: Option<TextureView>,
}

pub struct Renderer {
    gpu: Gpu,
    format: wgpu::TextureFormat,
    quality: Quality,
    look: Look,
    origin: Origin,
    layouts: Layouts,
    pipelines: Pipelines,
    pub(super) store: Store,
    cameras: [(wgpu::Buffer, wgpu::BindGroup); 2],
    patch_indices: wgpu::Buffer,
    ground: Growing,
    water: Growing,
    sides: Growing,
    shadow_map: TextureView,
    shadow_group: wgpu::BindGroup,
    shadow_fit: Option<ShadowFit>,
    panel_vertices: Growing,
    panel_group: Option<wgpu::BindGroup>,
    attachments: Option<Attachments>,
    pub(super) timer: Option<Timer>,
}

type Pass = fn(&Renderer, &mut wgpu::RenderPass, &mut Statistics);

const PATCH_INDICES: u32 = (6 * PATCH * PATCH) as u32;

fn samples(quality: Quality, look: Look) -> u32 {
    if quality == Quality::Low || look == Look::WaterMask { 1 } else { 4 }
}

impl Renderer {
    /// `format` must be an sRGB one.
    pub fn new(
        gpu: &Gpu,
        landscape: &Landscape,
        format: wgpu::TextureFormat,
        quality: Quality,
        look: Look,
    ) -> Self {
        let layouts = Layouts::new(gpu);
        let camera = |()| {
            let buffer = gpu.buffer("Renderer::cameras", size_of::<Camera>(), Use::UNIFORM);
            let group = gpu.bind("Renderer::cameras", &layouts.camera, [(0, (&buffer).into())]);
            (buffer, group)
        };
        let row = PATCH as u16 + 1;
        let corners = (0..row * (row - 1)).filter(|corner| corner % row != row - 1);
        let indices: Vec<_> =
            corners.flat_map(|at| [at, at + 1, at + row + 1, at, at + row + 1, at + row]).collect();
        let side = 1024 << quality as u32;
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let shadow_map = gpu.texture("Renderer::shadow_map", [side, side, 1], DEPTH, usage);
        let comparing = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        Self {
            gpu: gpu.clone(),
            format,
            quality,
            look,
            origin: Origin::of(&landscape.world),
            pipelines: Pipelines::new(gpu, &layouts, format, samples(quality, look), look),
            store: Store::new(gpu, landscape),
            cameras: [(); 2].map(camera),
            patch_indices: gpu.buffer_with("Renderer::patch_indices", &indices, Use::INDEX),
            ground: Growing::new(gpu, "Renderer::ground", Use::VERTEX),
            water: Growing::new(gpu, "Renderer::water", Use::VERTEX),
            sides: Growing::new(gpu, "Renderer::sides", Use::VERTEX),
            shadow_group: gpu.bind(
                "Renderer::shadow",
                &layouts.shadow,
                [(0, (&shadow_map).into()), (1, (&comparing).into())],
            ),
            shadow_map: shadow_map.create_view(&Default::default()),
            shadow_fit: None,
            panel_vertices: Growing::new(gpu, "Renderer::panel_vertices", Use::VERTEX),
            panel_group: None,
            attachments: None,
            timer: None,
            layouts,
        }
    }

    /// `picture` is the same texture in every frame.
    pub fn show_panels(&mut self, picture: &wgpu::Texture, panels: &[Panel]) {
        self.panel_group.get_or_insert_with(|| {
            self.gpu.bind("Renderer::panel", &self.layouts.panel, [(2, picture.into())])
        });
        let vertex = |panel: &Panel, corner: usize| {
            let at = self.origin.local(panel.corners[corner]);
            [at.x, at.y, at.z, panel.uv[corner % 2].x, panel.uv[corner / 2].y]
        };
        let vertices: Vec<_> = panels
            .iter()
            .flat_map(|panel| [0, 2, 1, 1, 2, 3].map(|corner| vertex(panel, corner)))
            .collect();
        self.panel_vertices.set(&self.gpu, &vertices);
    }

    /// One view or two, of the same size, each into its target.
    pub fn draw(
        &mut self,
        scene: &Scene,
        views: &[View],
        targets: &[&TextureView],
    ) -> Result<Statistics> {
        let shadows_are_stale = self.prepare(scene, views);
        let scene_group = self.store.bind_group(&self.gpu, &self.layouts.scene);
        let mut encoder = self.gpu.encoder();
        let mut timer = self.timer.take();
        let mut lap = |name, encoder: &mut _| {
            timer.as_mut().map_or(Ok(()), |timer| timer.finish_pass(&self.gpu, name, encoder))
        };
        if shadows_are_stale && self.look == Look::Scene {
            self.shadow_pass(&mut encoder, &scene_group);
        }
        lap("shadow", &mut encoder)?;
        let mut statistics = Statistics::default();
        for (target, (_, camera)) in targets.iter().zip(&self.cameras) {
            statistics = Statistics::default();
            let passes: [(_, Pass); 3] = [
                ("town", Self::town_pass),
                ("terrain", Self::terrain_pass),
                ("water", Self::water_pass),
            ];
            for (index, (name, draw)) in passes.into_iter().enumerate() {
                let mut pass =
                    self.begin(&mut encoder, target, index == 0, index + 1 == passes.len());
                for (slot, group) in (0..).zip([camera, &scene_group, &self.shadow_group]) {
                    pass.set_bind_group(slot, group, &[]);
                }
                draw(self, &mut pass, &mut statistics);
                drop(pass);
                lap(name, &mut encoder)?;
            }
        }
        self.timer = timer;
        self.gpu.queue.submit([encoder.finish()]);
        self.gpu.check().map(|()| statistics)
    }

    /// Says whether the shadow map must be drawn again.
    fn prepare(&mut self, scene: &Scene, views: &[View]) -> bool {
        let (gpu, landscape, origin) = (&self.gpu, &scene.landscape, self.origin);
        let is_new_landscape = self.store.update(gpu, scene);
        self.store.sketch.set(gpu, &models::sketch(scene, &views[0]));
        let layer = scene.overlay.as_ref().map_or(Layer::Scene, |overlay| overlay.layer);
        let detail = Detail::new(landscape, views, self.quality);
        let selection = detail.select(
            scene.flood.as_ref().filter(|_| layer == Layer::Scene),
            self.look == Look::Scene,
        );
        self.ground.set(gpu, &selection.ground);
        self.water.set(gpu, &selection.water);
        self.sides.set(gpu, &selection.sides);

        let fit = ShadowFit::new(
            landscape,
            &views[0],
            detail.clearance,
            self.shadow_map.texture().width(),
        );
        let (extent, uniform) = (landscape.relief.extent, &mut self.store.uniform);
        let corners = |bounds: Bounds| [bounds.min, bounds.max].map(|corner| origin.flat(corner));
        (uniform.shadow_from_world, uniform.shadow_texel, uniform.sun) =
            (fit.shadow_from_world, fit.texel, SUN);
        (uniform.extent, uniform.flood_grid) =
            (corners(extent), corners(landscape.world.grid.bounds()));
        (uniform.detail, uniform.viewer, uniform.quad_per_metre) =
            (detail.morphs(), detail.viewer(), detail.quad_per_metre());
        (uniform.base, uniform.heights) =
            (detail::base(landscape) as f32, landscape.relief.range(extent));
        uniform.blend = scene.flood.as_ref().map_or(0.0, |flood| flood.blend);
        // Wrapped after a whole number of ripple cycles, before f32 gets coarse.
        uniform.seconds = (scene.seconds % 2400.0) as f32;
        uniform.haze_distance =
            (2.5 * extent.size().length()).max(2500.0) as f32 + 25.0 * detail.clearance as f32;
        uniform.has_holes = (!landscape.relief.rims.is_empty()).into();
        (uniform.finest_cell, uniform.layer) =
            (landscape.relief.finest_cell() as f32, layer as u32);
        gpu.write(&self.store.uniform_buffer, &[*uniform]);
        for (view, (buffer, _)) in views.iter().zip(&self.cameras) {
            gpu.write(buffer, &[Camera::new(view, origin)]);
        }
        if self.attachments.as_ref().is_none_or(|attachments| attachments.size != views[0].size) {
            self.attachments = Some(self.make_attachments(views[0].size));
        }
        self.shadow_fit.replace(fit) != Some(fit) || is_new_landscape
    }

    fn make_attachments(&self, size: UVec2) -> Attachments {
        let sample_count = samples(self.quality, self.look);
        let make = |label, format| {
            let plain = texture_descriptor(
                label,
                [size.x, size.y, 1],
                format,
                TextureUsages::RENDER_ATTACHMENT,
            );
            self.gpu
                .device
                .create_texture(&wgpu::TextureDescriptor { sample_count, ..plain })
                .create_view(&Default::default())
        };
        let multisampled =
            (sample_count > 1).then(|| make("Attachments::multisampled", self.format));
        Attachments { size, depth: make("Attachments::depth", DEPTH), multisampled }
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        target: &TextureView,
        is_first: bool,
        is_last: bool,
    ) -> wgpu::RenderPass<'a> {
        let multisampled =
            self.attachments.as_ref().and_then(|attachments| attachments.multisampled.as_ref());
        let load =
            if is_first { wgpu::LoadOp::Clear(wgpu::Color::BLACK) } else { wgpu::LoadOp::Load };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: multisampled.unwrap_or(target),
                depth_slice: None,
                resolve_target: (is_last && multisampled.is_some()).then_some(target),
                ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
            })],
            depth_stencil_attachment: self
                .attachments
                .as_ref()
                .map(|attachments| depth(&attachments.depth, is_first)),
            ..Default::default()
        })
    }

    fn shadow_pass(&self, encoder: &mut wgpu::CommandEncoder, scene_group: &wgpu::BindGroup) {
        let depth_stencil_attachment = Some(depth(&self.shadow_map, true));
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment,
            ..Default::default()
        });
        pass.set_pipeline(&self.pipelines.shadow);
        pass.set_bind_group(0, &self.cameras[0].1, &[]);
        pass.set_bind_group(1, scene_group, &[]);
        self.store.town.draw(&mut pass);
        self.store.barriers.draw(&mut pass);
    }

    fn town_pass(&self, pass: &mut wgpu::RenderPass, statistics: &mut Statistics) {
        pass.set_pipeline(&self.pipelines.models);
        // A mask shows the water right up to a barrier's line.
        let meshes = [&self.store.town, &self.store.barriers, &self.store.sketch];
        for mesh in &meshes[..if self.look == Look::Scene { 3 } else { 1 }] {
            statistics.add(mesh.draw(pass));
        }
    }

    fn terrain_pass(&self, pass: &mut wgpu::RenderPass, statistics: &mut Statistics) {
        statistics.terrain_triangles =
            self.draw_patches(pass, &self.pipelines.terrain, &self.ground);
        statistics.add(statistics.terrain_triangles);
        let has_water = self.water.count > 0;
        for pipeline in [&self.pipelines.earth_sides]
            .into_iter()
            .chain(has_water.then_some(&self.pipelines.water_sides))
        {
            pass.set_pipeline(pipeline);
            for sides in [&self.sides, &self.store.rims] {
                pass.set_vertex_buffer(0, sides.buffer.slice(..));
                pass.draw(0..4, 0..sides.count);
                statistics.add(2 * sides.count);
            }
        }
        for (pipeline, vertices) in [(&self.pipelines.underside, 4), (&self.pipelines.sky, 3)] {
            pass.set_pipeline(pipeline);
            pass.draw(0..vertices, 0..1);
            statistics.add(vertices - 2);
        }
    }

    fn water_pass(&self, pass: &mut wgpu::RenderPass, statistics: &mut Statistics) {
        statistics.water_triangles = self.draw_patches(pass, &self.pipelines.water, &self.water);
        statistics.add(statistics.water_triangles);
        if let Some(group) = &self.panel_group {
            pass.set_pipeline(&self.pipelines.panel);
            pass.set_bind_group(2, group, &[]);
            pass.set_vertex_buffer(0, self.panel_vertices.buffer.slice(..));
            pass.draw(0..self.panel_vertices.count, 0..1);
            statistics.add(self.panel_vertices.count / 3);
        }
    }

    fn draw_patches(
        &self,
        pass: &mut wgpu::RenderPass,
        pipeline: &wgpu::RenderPipeline,
        patches: &Growing,
    ) -> u32 {
        pass.set_pipeline(pipeline);
        pass.set_index_buffer(self.patch_indices.slice(..), wgpu::IndexFormat::Uint16);
        pass.set_vertex_buffer(0, patches.buffer.slice(..));
        pass.draw_indexed(0..PATCH_INDICES, 0, 0..patches.count);
        patches.count * PATCH_INDICES / 3
    }
}

impl Statistics {
    fn add(&mut self, triangles: u32) {
        self.triangles += triangles;
        self.draw_calls += u32::from(triangles > 0);
    }
}

fn depth(view: &TextureView, clears: bool) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let load = if clears { wgpu::LoadOp::Clear(0.0) } else { wgpu::LoadOp::Load };
    wgpu::RenderPassDepthStencilAttachment {
        view,
        depth_ops: Some(wgpu::Operations { load, store: wgpu::StoreOp::Store }),
        stencil_ops: None,
    }
}
