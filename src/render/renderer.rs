//! One frame: what both eyes share is prepared once, and then each view has its passes.

use super::attachments::{Attachments, Canvas};
use super::depth_copy::DepthCopy;
use super::detail::Detail;
use super::effects::{Effect, Effects};
use super::governor::{Governor, Stopwatch};
use super::maps::{self, Maps};
use super::passes::{Instances, Passes, Statistics};
use super::pipelines::{Pipelines, Workshop};
use super::pipework::Pipework;
use super::region::Region;
use super::store::Store;
use super::timer::Timer;
use super::uniforms::Camera;
use super::{Origin, Quality, models};
use crate::base::error::Result;
use crate::base::gpu::Gpu;
use crate::experience::{Layer, Lens, Scene, View};
use crate::surface::Landscape;
use glam::{DVec3, UVec2, Vec2};
use std::time::Duration;
use wgpu::BufferUsages as Use;

/// People and cars are drawn, and caustics are made, only from nearer than this, in metres.
const FIGURES_WITHIN: f64 = 400.0;
const CAUSTICS_WITHIN: f64 = 30.0;

#[derive(Clone, Copy)]
pub enum Pace {
    Fixed(Quality),
    /// Whatever quality and resolution keep a frame within this time.
    Within(Duration),
}

#[derive(Clone)]
pub struct Settings {
    /// An sRGB one.
    pub format: wgpu::TextureFormat,
    pub pace: Pace,
    /// White where the water pass draws, and black elsewhere.
    pub is_mask: bool,
    pub without: Vec<Effect>,
}

/// Part of the interface's picture, standing in the world.
pub struct Panel {
    /// Top left, top right, bottom left and bottom right.
    pub corners: [DVec3; 4],
    /// The top left and bottom right in the picture, from 0 to 1.
    pub uv: [Vec2; 2],
}

/// All that depends on the quality.
struct Outfit {
    quality: Quality,
    pipelines: Pipelines,
    maps: Maps,
    attachments: Option<Attachments>,
    depth_copy: Option<DepthCopy>,
    /// What the shadows and the canopy were last drawn for.
    region: Option<(Region, Effects)>,
}

pub struct Renderer {
    gpu: Gpu,
    settings: Settings,
    origin: Origin,
    workshop: Workshop,
    outfit: Outfit,
    pub(super) store: Store,
    instances: Instances,
    cameras: [(wgpu::Buffer, wgpu::BindGroup); 2],
    pacing: Option<(Governor, Option<Stopwatch>)>,
    pub(super) timer: Option<Timer>,
}

impl Settings {
    pub fn for_pictures(quality: Quality) -> Self {
        Self::for_display(super::Stretch::FORMAT, Some(quality), Duration::ZERO)
    }

    /// For a display whose frames may take `budget`, unless the user has chosen a quality.
    pub fn for_display(
        format: wgpu::TextureFormat,
        quality: Option<Quality>,
        budget: Duration,
    ) -> Self {
        Self {
            format,
            pace: quality.map_or(Pace::Within(budget), Pace::Fixed),
            is_mask: false,
            without: Vec::new(),
        }
    }
}

impl Outfit {
    fn new(gpu: &Gpu, workshop: &Workshop, settings: &Settings, quality: Quality) -> Self {
        // Only this one changes the pipelines. The rest are switched in the uniforms.
        let possible = Effects::of(quality)
            .limited(Effect::Multisampling, !settings.without.contains(&Effect::Multisampling));
        let pipelines = Pipelines::new(workshop, settings.format, possible, settings.is_mask);
        Self {
            quality,
            pipelines,
            maps: Maps::new(gpu, workshop, quality),
            attachments: None,
            depth_copy: None,
            region: None,
        }
    }
}

impl Renderer {
    pub fn new(gpu: &Gpu, landscape: &Landscape, views: usize, settings: Settings) -> Self {
        let is_multiview =
            views == 2 && gpu.has_multiview() && !settings.without.contains(&Effect::Multiview);
        let workshop = Workshop::new(gpu, !landscape.relief.rims.is_empty(), is_multiview);
        let camera = |()| {
            let buffer = gpu.buffer("Renderer::cameras", 2 * size_of::<Camera>(), Use::UNIFORM);
            let group = gpu.bind("Renderer::cameras", &workshop.camera, [(0, (&buffer).into())]);
            (buffer, group)
        };
        let (quality, pacing) = match settings.pace {
            Pace::Fixed(quality) => (quality, None),
            Pace::Within(budget) => {
                let governor = Governor::new(gpu, budget);
                (governor.quality, Some((governor, Stopwatch::new(gpu))))
            }
        };
        Self {
            gpu: gpu.clone(),
            origin: Origin::of(&landscape.world),
            outfit: Outfit::new(gpu, &workshop, &settings, quality),
            store: Store::new(gpu, landscape),
            instances: Instances::new(gpu),
            cameras: [(); 2].map(camera),
            pacing,
            timer: None,
            workshop,
            settings,
        }
    }

    /// How much of a target the next frame should fill, from its top left corner.
    pub fn fitting_size(&self, target: UVec2) -> UVec2 {
        let scale = self.pacing.as_ref().map_or(1.0, |(governor, _)| governor.scale);
        (target.as_dvec2() * scale).ceil().as_uvec2().min(target)
    }

    /// `picture` is the same texture in every frame.
    pub fn show_panels(&mut self, picture: &wgpu::Texture, panels: &[Panel]) {
        let bind =
            || self.gpu.bind("Renderer::panel", &self.workshop.one_picture, [(2, picture.into())]);
        self.instances.panel_group.get_or_insert_with(bind);
        let vertex = |panel: &Panel, corner: usize| {
            let at = self.origin.local(panel.corners[corner]);
            [at.x, at.y, at.z, panel.uv[corner % 2].x, panel.uv[corner / 2].y]
        };
        let vertices: Vec<_> = panels
            .iter()
            .flat_map(|panel| [0, 2, 1, 1, 2, 3].map(|corner| vertex(panel, corner)))
            .collect();
        self.instances.panel_vertices.set(&self.gpu, &vertices);
    }

    pub fn is_multiview(&self) -> bool {
        self.workshop.is_multiview()
    }

    /// Of the last frame, into a layer for each view.
    pub fn copy_depth(&mut self, target: &wgpu::Texture) {
        let Outfit { attachments: Some(attachments), depth_copy, pipelines, .. } = &mut self.outfit
        else {
            return;
        };
        depth_copy.get_or_insert_with(|| DepthCopy::new(&self.gpu, pipelines.samples > 1)).run(
            &self.gpu,
            attachments,
            target,
        );
    }

    /// Views of the same size, each into its layer of the target.
    pub fn draw(
        &mut self,
        scene: &Scene,
        views: &[View],
        target: &wgpu::Texture,
    ) -> Result<Statistics> {
        self.keep_pace();
        let (effects, is_new_region) = self.prepare(scene, views);
        self.outfit.attachments.take_if(|known| known.size != target.size());
        let fresh = || {
            Attachments::new(
                &self.gpu,
                target,
                self.outfit.pipelines.samples,
                self.workshop.is_multiview(),
            )
        };
        let attachments = self.outfit.attachments.get_or_insert_with(fresh);
        let (canvases, detour) = (attachments.canvases(target), attachments.detour.clone());
        let scene_group = self.store.bind_group(&self.gpu, &self.workshop.scene);
        let (gpu, store, Outfit { maps, pipelines, .. }) = (&self.gpu, &self.store, &self.outfit);
        let (mut encoder, groups) = (gpu.encoder(), [&self.cameras[0].1, &scene_group]);
        // A timed frame draws even what could be kept, to show its cost.
        let (is_new_region, mut timer) =
            (is_new_region || self.timer.is_some(), self.timer.as_mut());
        let mut pass = |name, is_needed: bool, draw: &mut dyn FnMut(&mut wgpu::CommandEncoder)| {
            if is_needed {
                draw(&mut encoder);
            }
            timer
                .as_mut()
                .filter(|_| is_needed)
                .map_or(Ok(()), |timer| timer.finish_pass(gpu, name, &mut encoder))
        };
        let any = |wanted: &[Effect]| wanted.iter().any(|&effect| effects.has(effect));
        let has_water = self.instances.water.count > 0;
        let trails_foam = has_water && effects.has(Effect::FineLighting);
        pass("shadow", is_new_region && any(&[Effect::Shadows]), &mut |e| {
            maps.draw_shadows(e, groups, store, effects.has(Effect::Figures))
        })?;
        pass(
            "canopy",
            is_new_region && any(&[Effect::Reflection, Effect::Refraction]),
            &mut |e| maps.draw_canopy(e, groups, store),
        )?;
        pass("flow", trails_foam || any(&[Effect::Arrows]), &mut |e| maps.draw_flow(e, groups))?;
        pass("cut", any(&[Effect::Cutaway]), &mut |e| {
            maps.draw_cut(e, groups, &self.instances.pieces)
        })?;
        pass("foam", trails_foam, &mut |e| maps.draw_foam(e, groups))?;
        pass("caustics", any(&[Effect::Caustics]), &mut |e| maps.draw_caustics(e, groups))?;

        let (instances, is_mask) = (&self.instances, self.settings.is_mask);
        let mut passes = Passes {
            pipelines,
            store,
            instances,
            effects,
            is_mask,
            statistics: Statistics::default(),
        };
        for (Canvas { depth, multisampled, target }, (_, camera)) in
            canvases.iter().zip(&self.cameras)
        {
            passes.statistics = Statistics::default();
            for (index, name) in ["town", "terrain", "water"].into_iter().enumerate() {
                pass(name, true, &mut |encoder| {
                    let load = if index == 0 {
                        wgpu::LoadOp::Clear(wgpu::Color::BLACK)
                    } else {
                        wgpu::LoadOp::Load
                    };
                    let colour = wgpu::RenderPassColorAttachment {
                        view: multisampled.as_ref().unwrap_or(target),
                        depth_slice: None,
                        resolve_target: (index == 2 && multisampled.is_some()).then_some(target),
                        ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
                    };
                    let mut pass = maps::begin(
                        encoder,
                        Some(colour),
                        Some(depth),
                        index == 0,
                        &[camera, &scene_group, &maps.group],
                    );
                    pass.set_viewport(
                        0.0,
                        0.0,
                        views[0].size.x as f32,
                        views[0].size.y as f32,
                        0.0,
                        1.0,
                    );
                    [Passes::town, Passes::terrain, Passes::water][index](&mut passes, &mut pass);
                })?;
            }
        }
        detour.iter().for_each(|detour| detour.deliver(&mut encoder, target));
        match &mut self.pacing {
            Some((_, Some(stopwatch))) => stopwatch.submit(
                gpu,
                encoder,
                f64::from(views[0].size.x) / f64::from(target.width()),
            ),
            _ => drop(gpu.queue.submit([encoder.finish()])),
        }
        gpu.check().map(|()| passes.statistics)
    }

    fn keep_pace(&mut self) {
        let Some((governor, Some(stopwatch))) = &mut self.pacing else { return };
        if let Some((time, scale)) = stopwatch.take(&self.gpu) {
            governor.observe(time, scale);
        }
        if governor.quality != self.outfit.quality {
            self.outfit = Outfit::new(&self.gpu, &self.workshop, &self.settings, governor.quality);
        }
    }

    /// Returns the frame's effects, and whether the shadows and the canopy must be drawn again.
    fn prepare(&mut self, scene: &Scene, views: &[View]) -> (Effects, bool) {
        let (gpu, landscape, style) = (&self.gpu, &scene.landscape, scene.style);
        let is_new_landscape = self.store.update(gpu, scene);
        self.store.sketch.set(gpu, &models::sketch(scene, &views[0]));
        let detail = Detail::new(landscape, views, self.outfit.quality);
        let pipework = if self.settings.is_mask {
            Pipework::default()
        } else {
            Pipework::new(scene, views, detail.clearance)
        };
        let is_cut = !pipework.pieces.is_empty();
        if is_cut {
            self.outfit.pipelines.prepare_cutaway(&self.workshop);
            self.store.uniform.cut_region = pipework.square;
        }
        let selection = detail.select(
            scene.flood.as_ref().filter(|_| scene.overlay.is_none()),
            !self.settings.is_mask && !is_cut,
        );
        self.instances.set(gpu, &selection, &pipework);

        let has_water = !selection.water.is_empty();
        let is_natural = matches!(style.layer, Layer::Scene)
            && matches!(views[0].lens, Lens::Perspective { .. });
        let lasting = if self.settings.is_mask {
            Effects::default()
        } else {
            Effects::of(self.outfit.quality)
        }
        .without(&self.settings.without)
        .limited(Effect::Figures, detail.clearance < FIGURES_WITHIN && !is_cut);
        let effects = lasting
            .limited(Effect::Caustics, has_water && detail.clearance < CAUSTICS_WITHIN)
            .limited(Effect::Driftwood, has_water && is_natural && !is_cut)
            .limited(Effect::Cutaway, is_cut)
            .limited(Effect::Rain, is_natural)
            .limited(Effect::Imagery, landscape.world.scenery.imagery.is_some())
            .limited(Effect::Arrows, style.arrows)
            .limited(Effect::Contours, style.contours);
        let region = Region::new(landscape, &views[0], detail.clearance);
        self.store.uniform.describe(
            scene,
            &views[0],
            &detail,
            &region,
            self.outfit.maps.shadow_size(),
            effects,
        );
        gpu.write(&self.store.uniform_buffer, &[self.store.uniform]);
        // The first buffer has both, for drawing both eyes at once.
        let cameras: Vec<_> = views.iter().map(|view| Camera::new(view, self.origin)).collect();
        for (eye, (buffer, _)) in self.cameras.iter().enumerate().take(views.len()) {
            gpu.write(buffer, &cameras[eye..]);
        }
        (
            effects,
            self.outfit.region.replace((region, lasting)) != Some((region, lasting))
                || is_new_landscape,
        )
    }
}
