//! The window, with its mouse, keyboard and gamepad.

mod controls;
mod gamepad;
mod keys;
mod screen;

use crate::base::error::{Error, Result};
use crate::render::Quality;
use crate::session::Session;
use crate::ui::Interface;
use controls::Controls;
use gamepad::Gamepads;
use screen::Screen;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

/// How often a hidden window, which is never asked to draw, looks at the clock.
const HEARTBEAT: Duration = Duration::from_millis(100);

struct App<'a> {
    session: &'a mut Session,
    quality: Option<Quality>,
    interface: Interface,
    gamepads: Gamepads,
    open: Option<(Screen, Controls)>,
    has_drawn: bool,
    next_frame: Instant,
    result: Result<()>,
}

/// Returns when the window is closed, or the session's time is up.
pub fn run(session: &mut Session, quality: Option<Quality>) -> Result<()> {
    let events = EventLoop::new().map_err(|_| {
        Error::new("there is no display to open a window on. `floodwalk render` and `floodwalk simulate` need none")
    })?;
    let (interface, gamepads, next_frame) = (Interface::new(), Gamepads::new(), Instant::now());
    let mut app = App {
        session,
        quality,
        interface,
        gamepads,
        open: None,
        has_drawn: false,
        next_frame,
        result: Ok(()),
    };
    events.run_app(&mut app).map_err(|error| Error::new(format!("the window failed: {error}")))?;
    app.result
}

impl App<'_> {
    fn frame(&mut self) -> Result<()> {
        let Some((screen, controls)) = &mut self.open else { return Ok(()) };
        let mut input = screen.input.take_egui_input(&screen.window);
        input.events.extend(controls.use_gamepad(
            self.gamepads.poll(),
            self.session,
            &self.interface,
        ));
        controls.aim(self.session, &self.interface);
        self.session.tick();
        let view = controls.view(self.session);
        let (mut output, intents) =
            self.interface.window(input, self.session, &view, controls.pad_cursor());
        screen
            .input
            .handle_platform_output(&screen.window, std::mem::take(&mut output.platform_output));
        intents.into_iter().for_each(|intent| self.session.act(intent));

        let visit = &self.session.visit;
        let is_solving = !visit.answers.shown.is_final();
        let is_still = !visit.playback.is_playing && controls.is_idle();
        let rest = screen.draw(&visit.scene, view, &self.interface.context, output, is_still)?;
        self.next_frame =
            Instant::now() + rest.filter(|_| is_solving || is_still).unwrap_or_default();
        if rest.is_some() && !std::mem::replace(&mut self.has_drawn, true) {
            self.session.display_is_up("desktop");
        }
        Ok(())
    }

    fn stop_unless(&mut self, result: Result<()>, events: &ActiveEventLoop) {
        if result.is_err() {
            self.result = result;
            events.exit();
        }
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.open.is_none() {
            let opened = Screen::open(
                events,
                self.session.visit.landscape(),
                &self.interface.context,
                self.quality,
            )
            .map(|screen| {
                let controls = Controls::new(self.session, screen.size());
                self.open = Some((screen, controls));
            });
            self.stop_unless(opened, events);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((screen, controls)) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::RedrawRequested => {
                let drawn = self.frame();
                self.stop_unless(drawn, events);
            }
            _ => {
                // Tab flips between plans, and must not move egui's focus as well.
                if !keys::is_tab(&event) {
                    let _ = screen.input.on_window_event(&screen.window, &event);
                }
                controls.handle(&event, self.session, &self.interface);
                self.next_frame = self.next_frame.min(Instant::now() + HEARTBEAT);
            }
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.session.time_is_up() {
            events.exit();
        }
        let now = Instant::now();
        if let Some((screen, _)) = self.open.as_ref().filter(|_| now >= self.next_frame) {
            screen.window.request_redraw();
        }
        let wake = if self.next_frame > now {
            self.next_frame.min(now + HEARTBEAT)
        } else {
            now + HEARTBEAT
        };
        events.set_control_flow(ControlFlow::WaitUntil(wake));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface must go before the connection to the display does.
        self.open = None;
    }
}
