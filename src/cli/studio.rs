//! Pictures without a display, with the interface drawn over them.

use crate::base::error::Result;
use crate::base::gpu::Gpu;
use crate::experience::{Scene, View};
use crate::formats::picture::Picture;
use crate::render::{Offscreen, Settings, Stretch};
use crate::ui::{Interface, Painter};

pub struct Studio {
    pub offscreen: Offscreen,
    interface: Interface,
    painter: Painter,
}

impl Studio {
    pub fn new(gpu: &Gpu, scene: &Scene, views: &[View], settings: Settings) -> Result<Self> {
        let offscreen = Offscreen::new(gpu, &scene.landscape, views, settings)?;
        Ok(Self {
            offscreen,
            interface: Interface::new(),
            painter: Painter::new(gpu, Stretch::FORMAT.remove_srgb_suffix()),
        })
    }

    pub fn take(
        &mut self,
        scene: &Scene,
        views: &[View],
        overlay: impl Fn(&mut Interface, View) -> Option<egui::FullOutput>,
    ) -> Result<Picture> {
        self.offscreen.draw(scene, views)?;
        for (&view, target) in views.iter().zip(&self.offscreen.overlays) {
            if let Some(output) = overlay(&mut self.interface, view) {
                self.painter.paint(&self.interface.context, output, target, wgpu::LoadOp::Load);
            }
        }
        self.offscreen.picture()
    }
}
