//! The window's surface. The scene is drawn at a size that the card can keep up with, and the
//! interface over it always at full size.

use crate::base::error::{Error, Result};
use crate::base::gpu::{self, Gpu};
use crate::experience::{Scene, View};
use crate::render::{Quality, Renderer, Settings, Stretch};
use crate::scenario::World;
use crate::surface::Landscape;
use crate::ui::Painter;
use glam::UVec2;
use std::sync::Arc;
use std::time::{Duration, Instant};
use wgpu::{CurrentSurfaceTexture, TextureFormat};
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

/// A software card is slow at any resolution, and shares the processor with the solver.
const BUDGET: Duration = Duration::from_millis(14);
const SPECTATORS_BUDGET: Duration = Duration::from_millis(2);
const SOFTWARE_BUDGET: Duration = Duration::from_millis(130);

pub struct Screen {
    surface: wgpu::Surface<'static>,
    configuration: wgpu::SurfaceConfiguration,
    gpu: Gpu,
    /// With the world that it is for, and whether that is beside a headset.
    renderer: Option<(Renderer, Arc<World>, bool)>,
    quality: Option<Quality>,
    painter: Painter,
    stretch: Stretch,
    pub input: egui_winit::State,
    pub window: Arc<Window>,
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the window could not be opened: {error}"))
}

impl Screen {
    pub fn open(
        events: &ActiveEventLoop,
        title: &str,
        is_kiosk: bool,
        context: &egui::Context,
        quality: Option<Quality>,
    ) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title(title)
            .with_fullscreen(is_kiosk.then_some(winit::window::Fullscreen::Borderless(None)))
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
            renderer: None,
            quality,
            painter: Painter::new(&gpu, format),
            stretch: Stretch::new(&gpu, format),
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

    pub fn world(&self) -> Option<&Arc<World>> {
        Some(&self.renderer.as_ref()?.1)
    }

    pub fn prepare(&mut self, landscape: &Landscape, is_beside_headset: bool) {
        self.renderer.take_if(|(_, world, beside)| {
            !Arc::ptr_eq(world, &landscape.world) || *beside != is_beside_headset
        });
        let budget = if is_beside_headset {
            SPECTATORS_BUDGET
        } else if self.gpu.is_software() {
            SOFTWARE_BUDGET
        } else {
            BUDGET
        };
        self.renderer.get_or_insert_with(|| {
            let settings = Settings::for_display(
                Stretch::FORMAT,
                self.quality.filter(|_| !is_beside_headset),
                budget,
            );
            (
                Renderer::new(&self.gpu, landscape, 1, settings),
                landscape.world.clone(),
                is_beside_headset,
            )
        });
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
        let (Some(frame), Some((renderer, ..))) = (frame, &mut self.renderer) else {
            self.painter.keep_textures(output.textures_delta);
            return self.gpu.check().map(|()| None);
        };
        // With nothing moving there is time for every pixel.
        let view = View {
            size: if is_still && self.gpu.is_software() {
                size
            } else {
                renderer.fitting_size(size)
            },
            ..view
        };
        renderer.draw(scene, &[view], &self.stretch.picture(size))?;
        let target = frame.texture.create_view(&Default::default());
        self.stretch.show(view.size, &target);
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
}
