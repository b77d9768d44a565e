//! One OpenXR session, from its device to its last frame.

use super::actions::Actions;
use super::swapchain::{self, Swapchain};
use super::wearing::{self, NEAR, PIXELS_PER_POINT, Sight, Wearing};
use super::{Runtime, Wishes, failed, pose_of};
use crate::base::error::{Error, Result};
use crate::base::geometry::Bounds;
use crate::base::gpu::Gpu;
use crate::experience::Pose;
use crate::gamepad::Gamepads;
use crate::render::{Renderer, Settings};
use crate::session::{Session, lock};
use crate::ui::{ATLAS, Painter};
use glam::{DVec2, UVec2, dvec2, uvec2};
use openxr as xr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

pub const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
/// Of the 11 ms of a frame at 90 Hz, the compositor and the solver need some.
const BUDGET: Duration = Duration::from_millis(8);
const SOFTWARE_BUDGET: Duration = Duration::from_millis(400);
const PANEL_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// Fields are dropped in this order: what uses the images, the images, the session, the device.
pub struct Headset<'a> {
    renderer: Renderer,
    painter: Painter,
    panels: wgpu::Texture,
    colour: Swapchain,
    depth: Option<Swapchain>,
    pub actions: Actions,
    room: xr::Space,
    waiter: xr::FrameWaiter,
    stream: xr::FrameStream<xr::Vulkan>,
    pub session: xr::Session<xr::Vulkan>,
    gpu: Gpu,
    blend_mode: xr::EnvironmentBlendMode,
    wishes: &'a Wishes,
    wearing: Option<(Wearing, Sight)>,
}

impl<'a> Headset<'a> {
    pub fn open(
        runtime: &Runtime,
        system: xr::SystemId,
        shared: &Mutex<Session>,
        wishes: &'a Wishes,
    ) -> Result<Self> {
        let (instance, (gpu, binding)) = (&runtime.instance, runtime.open_gpu(system)?);
        // SAFETY: the handles are those of `gpu`, which outlives the session.
        let (session, waiter, stream) =
            unsafe { instance.create_session::<xr::Vulkan>(system, &binding) }.map_err(failed)?;
        let eyes = instance.enumerate_view_configuration_views(system, STEREO).map_err(failed)?;
        let size = eyes
            .first()
            .map(|eye| uvec2(eye.recommended_image_rect_width, eye.recommended_image_rect_height));
        let size = size.ok_or_else(|| Error::new("the headset has no eyes to draw for"))?;
        let colour = Swapchain::new(&session, &gpu, size, &swapchain::COLOUR)?;
        let takes_depth = instance.exts().khr_composition_layer_depth.is_some();
        let space = |kind| session.create_reference_space(kind, xr::Posef::IDENTITY);
        let blend_modes =
            instance.enumerate_environment_blend_modes(system, STEREO).map_err(failed)?;
        let settings = Settings::for_display(
            colour.format,
            wishes.quality,
            if gpu.is_software() { SOFTWARE_BUDGET } else { BUDGET },
        );
        let (landscape, atlas) = (lock(shared).visit.landscape().clone(), ATLAS * PIXELS_PER_POINT);
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING;
        let headset = Self {
            renderer: Renderer::new(
                &gpu,
                &landscape,
                2,
                Settings { without: wishes.without.clone(), ..settings },
            ),
            painter: Painter::new(&gpu, PANEL_FORMAT),
            panels: gpu.texture(
                "Headset::panels",
                [atlas.x as u32, atlas.y as u32, 1],
                PANEL_FORMAT,
                usage,
            ),
            colour,
            depth: takes_depth
                .then(|| Swapchain::new(&session, &gpu, size, &swapchain::DEPTH).ok())
                .flatten(),
            actions: Actions::new(&session, &wishes.config.bindings).map_err(failed)?,
            room: space(xr::ReferenceSpaceType::STAGE)
                .or_else(|_| space(xr::ReferenceSpaceType::LOCAL))
                .map_err(failed)?,
            waiter,
            stream,
            session,
            gpu,
            blend_mode: blend_modes.first().copied().unwrap_or(xr::EnvironmentBlendMode::OPAQUE),
            wishes,
            wearing: None,
        };
        let details = serde_json::json!({"multiview": headset.renderer.is_multiview(), "depth_layer": headset.depth.is_some()});
        lock(shared).log.write("headset_opened", details);
        Ok(headset)
    }

    /// Returns whether it drew anything.
    pub fn frame(
        &mut self,
        shared: &Mutex<Session>,
        gamepads: &mut Gamepads,
        is_worn: bool,
    ) -> Result<bool> {
        let state = self.waiter.wait().map_err(failed)?;
        self.stream.begin().map_err(failed)?;
        let time = state.predicted_display_time;
        let (flags, located) =
            self.session.locate_views(STEREO, time, &self.room).map_err(failed)?;
        let is_tracked = flags
            .contains(xr::ViewStateFlags::POSITION_VALID | xr::ViewStateFlags::ORIENTATION_VALID);
        let poses: Vec<_> = located.iter().filter_map(|eye| pose_of(eye.pose)).collect();
        let (&[left, right], true) = (&poses[..], is_tracked && state.should_render && is_worn)
        else {
            return self.stream.end(time, self.blend_mode, &[]).map(|()| false).map_err(failed);
        };
        let head = Pose {
            position: left.position.midpoint(right.position),
            rotation: left.rotation.slerp(right.rotation, 0.5),
        };
        let hands =
            self.actions.read(&self.session, &self.room, time, head.position).map_err(failed)?;

        // While the window has the session, the last scene is drawn from the new pose.
        let (began, free) = (
            Instant::now(),
            if self.wearing.is_some() { shared.try_lock().ok() } else { Some(lock(shared)) },
        );
        if let Some(mut session) = free {
            let fresh = || {
                Wearing::new(
                    head,
                    &session,
                    self.wishes.config.comfort,
                    self.wishes.shows_test_card,
                )
            };
            let mut wearing = self.wearing.take().map_or_else(fresh, |(wearing, _)| wearing);
            let seconds = session.tick();
            let sight = wearing.update(&mut session, head, hands, gamepads.poll(), seconds);
            self.wearing = Some((wearing, sight));
        }
        let work = began.elapsed();
        let size = self.draw([left, right], &located)?;
        self.submit(time, &located, size).map_err(failed)?;
        shared.try_lock().into_iter().for_each(|mut session| session.has_shown("headset", work));
        Ok(true)
    }

    /// Returns how much of the images it filled.
    fn draw(&mut self, poses: [Pose; 2], located: &[xr::View]) -> Result<UVec2> {
        let size = self.renderer.fitting_size(self.colour.size);
        let Some((wearing, sight)) = &mut self.wearing else { return Ok(size) };
        sight.tick.take().into_iter().for_each(|side| self.actions.tick(&self.session, side));
        if let Some(picture) = sight.picture.take() {
            let clear = wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT);
            self.painter.paint(
                &wearing.interface.context,
                picture,
                &self.panels.create_view(&Default::default()),
                clear,
            );
        }
        let views =
            [0, 1].map(|eye| wearing::view(&sight.rig, poses[eye], window(located[eye].fov), size));
        self.renderer.show_panels(&self.panels, &sight.panels);
        self.colour.draw(|target| self.renderer.draw(&sight.scene, &views, target).map(drop))?;
        if let Some(depth) = &mut self.depth {
            depth.draw(|target| {
                self.renderer.copy_depth(target);
                Ok(())
            })?;
        }
        Ok(size)
    }

    fn submit(&mut self, time: xr::Time, located: &[xr::View], size: UVec2) -> xr::Result<()> {
        // Depth is reversed, and has no far plane.
        let depths = [0, 1].map(|eye| {
            self.depth.as_ref().map(|depth| xr::sys::CompositionLayerDepthInfoKHR {
                ty: xr::sys::CompositionLayerDepthInfoKHR::TYPE,
                next: std::ptr::null(),
                sub_image: depth.eye(eye, size).into_raw(),
                min_depth: 0.0,
                max_depth: 1.0,
                near_z: f32::INFINITY,
                far_z: NEAR as f32,
            })
        });
        let eyes = [0, 1].map(|eye| {
            let view = xr::CompositionLayerProjectionView::new()
                .pose(located[eye].pose)
                .fov(located[eye].fov)
                .sub_image(self.colour.eye(eye, size));
            let next = depths[eye]
                .as_ref()
                .map_or(std::ptr::null(), |depth| std::ptr::from_ref(depth).cast());
            // SAFETY: `next` is null or one of `depths`, which outlive the call below.
            unsafe {
                xr::CompositionLayerProjectionView::from_raw(
                    xr::sys::CompositionLayerProjectionView { next, ..view.into_raw() },
                )
            }
        });
        self.stream.end(
            time,
            self.blend_mode,
            &[&xr::CompositionLayerProjection::new().space(&self.room).views(&eyes)],
        )
    }
}

fn window(fov: xr::Fovf) -> Bounds {
    let tangents = |across: f32, up: f32| DVec2::map(dvec2(across.into(), up.into()), f64::tan);
    Bounds {
        min: tangents(fov.angle_left, fov.angle_down),
        max: tangents(fov.angle_right, fov.angle_up),
    }
}

impl Drop for Headset<'_> {
    fn drop(&mut self) {
        // The card must be done with the runtime's images before they go. If it has failed, it is.
        let _ = self.gpu.wait();
    }
}
