//! The headset. This is the only module that knows OpenXR.

mod actions;
mod board;
mod config;
mod hands;
mod runtime;
mod swapchain;
mod table;

pub use config::Config;
pub use runtime::Runtime;

use crate::base::error::{Error, Result};
use crate::base::geometry::length;
use crate::base::gpu::Gpu;
use crate::experience::{Intent, Scene, View};
use crate::render::{Quality, Renderer, Settings};
use crate::session::Session;
use actions::Actions;
use board::Board;
use glam::uvec2;
use hands::Hands;
use openxr as xr;
use std::time::{Duration, Instant};
use swapchain::Swapchain;
use table::{Pose, Table};

const STEREO: xr::ViewConfigurationType = xr::ViewConfigurationType::PRIMARY_STEREO;
/// Of the 11 ms of a frame at 90 Hz, the compositor and the solver need some.
const BUDGET: Duration = Duration::from_millis(8);
const SOFTWARE_BUDGET: Duration = Duration::from_millis(400);
/// How long a runtime gets to agree that the session ends.
const PARTING: Duration = Duration::from_secs(2);

/// Fields are dropped in this order: what uses the images, the images, the session, the device.
struct Headset {
    renderer: Renderer,
    board: Board,
    swapchain: Swapchain,
    actions: Actions,
    stage: xr::Space,
    waiter: xr::FrameWaiter,
    stream: xr::FrameStream<xr::Vulkan>,
    session: xr::Session<xr::Vulkan>,
    gpu: Gpu,
    blend_mode: xr::EnvironmentBlendMode,
    config: Config,
    hands: Hands,
    table: Option<Table>,
    last_frame: Instant,
    has_drawn: bool,
    /// The ghost's length at the last haptic tick, in centimetres of the model.
    ticked_at: u32,
}

fn failed(error: xr::sys::Result) -> Error {
    Error::new(format!("the OpenXR runtime failed: {error}"))
}

/// Returns when the runtime or the session's time says so.
pub fn run(
    runtime: &Runtime,
    config: Config,
    visit: &mut Session,
    quality: Option<Quality>,
) -> Result<()> {
    let mut headset = Headset::open(runtime, config, visit, quality)?;
    let (mut events, mut is_running, mut leaving_since) = (xr::EventDataBuffer::new(), false, None);
    loop {
        while let Some(event) = runtime.instance.poll_event(&mut events).map_err(failed)? {
            let xr::Event::SessionStateChanged(change) = event else { continue };
            match change.state() {
                xr::SessionState::READY => {
                    is_running = headset.session.begin(STEREO).map(|_| true).map_err(failed)?
                }
                xr::SessionState::STOPPING => {
                    is_running = headset.session.end().map(|_| false).map_err(failed)?
                }
                xr::SessionState::EXITING => return Ok(()),
                xr::SessionState::LOSS_PENDING => return Err(Error::new("the headset was lost")),
                _ => {}
            }
        }
        if visit.time_is_up() {
            if leaving_since.is_none() && headset.session.request_exit().is_err() {
                return Ok(());
            }
            if leaving_since.get_or_insert_with(Instant::now).elapsed() > PARTING {
                return Ok(());
            }
        }
        if is_running {
            headset.frame(visit)?;
        } else {
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

impl Headset {
    fn open(
        runtime: &Runtime,
        config: Config,
        visit: &Session,
        quality: Option<Quality>,
    ) -> Result<Self> {
        let (Runtime { instance, system }, (gpu, binding)) = (runtime, runtime.open_gpu()?);
        // SAFETY: the handles are those of `gpu`, which outlives the session.
        let (session, waiter, stream) =
            unsafe { instance.create_session::<xr::Vulkan>(*system, &binding) }.map_err(failed)?;
        let eyes = instance.enumerate_view_configuration_views(*system, STEREO).map_err(failed)?;
        let size = eyes
            .first()
            .map(|eye| uvec2(eye.recommended_image_rect_width, eye.recommended_image_rect_height));
        let swapchain = Swapchain::new(
            &session,
            &gpu,
            size.ok_or_else(|| Error::new("the headset has no eyes to draw for"))?,
        )?;
        let space = |kind| session.create_reference_space(kind, xr::Posef::IDENTITY);
        let blend_modes =
            instance.enumerate_environment_blend_modes(*system, STEREO).map_err(failed)?;
        let budget = if gpu.is_software() { SOFTWARE_BUDGET } else { BUDGET };
        Ok(Self {
            renderer: Renderer::new(
                &gpu,
                visit.visit.landscape(),
                Settings::for_display(swapchain.format, quality, budget),
            ),
            board: Board::new(&gpu),
            swapchain,
            actions: Actions::new(&session, &config.bindings)?,
            stage: space(xr::ReferenceSpaceType::STAGE)
                .or_else(|_| space(xr::ReferenceSpaceType::LOCAL))
                .map_err(failed)?,
            waiter,
            stream,
            session,
            gpu,
            blend_mode: blend_modes.first().copied().unwrap_or(xr::EnvironmentBlendMode::OPAQUE),
            config,
            hands: Hands::default(),
            table: None,
            last_frame: Instant::now(),
            has_drawn: false,
            ticked_at: 0,
        })
    }

    fn frame(&mut self, session: &mut Session) -> Result<()> {
        let state = self.waiter.wait().map_err(failed)?;
        self.stream.begin().map_err(failed)?;
        let time = state.predicted_display_time;
        let (flags, located) =
            self.session.locate_views(STEREO, time, &self.stage).map_err(failed)?;
        let is_tracked = flags
            .contains(xr::ViewStateFlags::POSITION_VALID | xr::ViewStateFlags::ORIENTATION_VALID);
        let poses: Vec<_> = located.iter().filter_map(|eye| Pose::from_xr(eye.pose)).collect();
        let (&[left, right], true) = (&poses[..], is_tracked && state.should_render) else {
            session.act(Intent::Release);
            session.tick();
            return self.stream.end(time, self.blend_mode, &[]).map_err(failed);
        };
        let head = Pose {
            position: left.position.midpoint(right.position),
            rotation: left.rotation.slerp(right.rotation, 0.5),
        };
        let table = *self.table.get_or_insert_with(|| {
            Table::before(head, session.visit.landscape(), &self.config.comfort)
        });
        let size = self.renderer.fitting_size(self.swapchain.size);
        let views = [0, 1].map(|eye| table.view(poses[eye], located[eye].fov, size));
        let scene = self.interact(session, &table, &views[0], time)?;

        self.renderer.show_panels(
            self.board.picture.texture(),
            &Board::panels(&table, &views, scene.cursor),
        );
        self.swapchain
            .draw(|[left, right]| self.renderer.draw(&scene, &views, &[left, right]).map(drop))?;
        let eye = |eye: usize| {
            xr::CompositionLayerProjectionView::new()
                .pose(located[eye].pose)
                .fov(located[eye].fov)
                .sub_image(self.swapchain.eye(eye, size))
        };
        let eyes = [eye(0), eye(1)];
        self.stream
            .end(
                time,
                self.blend_mode,
                &[&xr::CompositionLayerProjection::new().space(&self.stage).views(&eyes)],
            )
            .map_err(failed)?;
        if !std::mem::replace(&mut self.has_drawn, true) {
            session.display_is_up("headset");
        }
        Ok(())
    }

    fn interact(
        &mut self,
        session: &mut Session,
        table: &Table,
        view: &View,
        time: xr::Time,
    ) -> Result<Scene> {
        let seconds = std::mem::replace(&mut self.last_frame, Instant::now())
            .elapsed()
            .as_secs_f64()
            .min(0.5);
        let state = self.actions.read(&self.session, &self.stage, time).map_err(failed)?;
        let shown = self.hands.update(
            state,
            table,
            self.config.comfort.tremor.to_radians(),
            seconds,
            session,
            &self.board.interface,
        );
        session.tick();
        self.board.update(shown.board_events, session, view);

        let drawn = session
            .visit
            .scene
            .ghost
            .iter()
            .flat_map(|ghost| ghost.outlines())
            .map(|line| length(&line));
        let centimetres = (drawn.sum::<f64>() / table.scale * 100.0) as u32;
        if std::mem::replace(&mut self.ticked_at, centimetres) < centimetres {
            self.actions.tick(&self.session);
        }
        Ok(Scene { beams: shown.beams, ..session.visit.scene.clone() })
    }
}

impl Drop for Headset {
    fn drop(&mut self) {
        // The card must be done with the runtime's images before they go. If it has failed, it is.
        let _ = self.gpu.wait();
    }
}
