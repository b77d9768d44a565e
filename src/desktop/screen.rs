//! The window's surface. The scene is drawn at a size that the card can keep up with, and the
//! interface over it always at full size.

use crate::base::error::{Error, Result};
use crate::base::gpu::{self, Gpu, texture_descriptor};
use crate::experience::{Scene, View};
use crate::render::{Look, Quality, Renderer};
use crate::surface::Landscape;
use crate::ui::Painter;
use glam::UVec2;
use std::sync::Arc;
use std::time::{Duration, Instant};
use wgpu::{CurrentSurfaceTexture, TextureFormat, TextureUsages, TextureView};
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

const SCENE_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;
/// A software card draws a moving scene at this share of the window's size.
const SOFTWARE_SCALE: f64 = 0.5;

pub struct Screen {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    gpu: Gpu,
    renderer: Renderer,
    painter: Painter,
    blitter: wgpu::util::TextureBlitter,
    /// The scene's picture as it is drawn, and as its bytes are read.
    picture: Option<[TextureView; 2]>,
    scales: bool,
    pub input: egui_winit::State,
    pub window: Arc<Window>,
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the window could not be opened: {error}"))
}

impl Screen {
    pub fn open(
        events: &ActiveEventLoop,
        landscape: &Landscape,
        context: &egui::Context,
        quality: Option<Quality>,
    ) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title(format!("Floodwalk: {}", landscape.world.name))
            .with_inner_size(winit::dpi::LogicalSize::new(1280, 720))
            .with_min_inner_size(winit::dpi::LogicalSize::new(640, 480));
        let window = Arc::new(events.create_window(attributes).map_err(failed)?);
        let instance = gpu::instance();
        let surface = instance.create_surface(window.clone()).map_err(|_| gpu::no_driver())?;
        let adapter = gpu::adapter(&instance, Some(&surface))?;
        let gpu = Gpu::open(&adapter)?;
        let formats = surface.get_capabilities(&adapter).formats;
        let format = [TextureFormat::Bgra8Unorm, TextureFormat::Rgba8Unorm]
            .into_iter()
            .find(|format| formats.contains(format));
        let configuration = surface.get_default_config(&adapter, 1, 1).zip(format);
        let (configuration, format) = configuration
            .ok_or_else(|| failed("the graphics card offers no 8-bit colour for it"))?;
        Ok(Self {
            surface,
            configuration: wgpu::SurfaceConfiguration {
                format,
                width: 0,
                present_mode: wgpu::PresentMode::AutoVsync,
                ..configuration
            },
            renderer: Renderer::new(
                &gpu,
                landscape,
                SCENE_FORMAT,
                quality.unwrap_or(Quality::suiting(&gpu)),
                Look::Scene,
            ),
            painter: Painter::new(&gpu, format),
            blitter: wgpu::util::TextureBlitterBuilder::new(&gpu.device, format)
                .sample_type(wgpu::FilterMode::Linear)
                .build(),
            picture: None,
            scales: quality.is_none() && gpu.is_software(),
            input: egui_winit::State::new(
                context.clone(),
                egui::ViewportId::ROOT,
                &window,
                None,
                None,
                None,
            ),
            gpu,
            window,
        })
    }

    pub fn size(&self) -> UVec2 {
        UVec2::from(<[u32; 2]>::from(self.window.inner_size())).max(UVec2::ONE)
    }

    /// Returns None if nothing could be shown, and else how long to rest if the solver needs the
    /// processor that a software card has just used.
    pub fn draw(
        &mut self,
        scene: &Scene,
        view: View,
        context: &egui::Context,
        output: egui::FullOutput,
        is_still: bool,
    ) -> Result<Option<Duration>> {
        let (began, size) = (Instant::now(), self.size());
        let frame = self.acquire(size);
        let scale = if self.scales && !is_still { SOFTWARE_SCALE } else { 1.0 };
        let view = View { size: (size.as_dvec2() * scale).ceil().as_uvec2(), ..view };
        let Some(frame) = frame else {
            self.painter.keep_textures(output.textures_delta);
            return Ok(None);
        };
        let [drawn, read] = self.picture(view.size);
        self.renderer.draw(scene, &[view], &[&drawn])?;
        let (target, mut encoder) =
            (frame.texture.create_view(&Default::default()), self.gpu.encoder());
        self.blitter.copy(&self.gpu.device, &mut encoder, &read, &target);
        self.gpu.queue.submit([encoder.finish()]);
        self.painter.paint(context, output, &target, wgpu::LoadOp::Load);
        self.window.pre_present_notify();
        self.gpu.queue.present(frame);
        if self.gpu.is_software() {
            return self.gpu.wait().map(|()| Some(began.elapsed().min(Duration::from_secs(1))));
        }
        self.gpu.check().map(|()| Some(Duration::ZERO))
    }

    fn acquire(&mut self, size: UVec2) -> Option<wgpu::SurfaceTexture> {
        if (self.configuration.width, self.configuration.height) != size.into() {
            (self.configuration.width, self.configuration.height) = size.into();
            self.surface.configure(&self.gpu.device, &self.configuration);
        }
        match self.surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                Some(frame)
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => None,
            _ => {
                self.configuration.width = 0;
                None
            }
        }
    }

    fn picture(&mut self, size: UVec2) -> [TextureView; 2] {
        self.picture
            .take_if(|[view, _]| (view.texture().width(), view.texture().height()) != size.into());
        let make = || {
            let formats = [SCENE_FORMAT, SCENE_FORMAT.remove_srgb_suffix()];
            let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
            let plain =
                texture_descriptor("Screen::picture", [size.x, size.y, 1], SCENE_FORMAT, usage);
            let texture = self
                .gpu
                .device
                .create_texture(&wgpu::TextureDescriptor { view_formats: &formats, ..plain });
            formats.map(|format| {
                texture.create_view(&wgpu::TextureViewDescriptor {
                    format: Some(format),
                    ..Default::default()
                })
            })
        };
        self.picture.get_or_insert_with(make).clone()
    }
}
