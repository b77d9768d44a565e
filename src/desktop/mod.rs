//! The window, with its mouse, keyboard and gamepad.

mod controls;
mod frame;
mod keys;
mod screen;

use crate::base::contain::contained;
use crate::base::error::{Error, Result};
use crate::gamepad::Gamepads;
use crate::render::Quality;
use crate::session::{Headset, Session, lock};
use frame::Open;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

/// How often a hidden window, which is never asked to draw, looks at the clock.
const HEARTBEAT: Duration = Duration::from_millis(100);
/// A card that fails again this soon will not get better.
const RELAPSE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Wishes {
    pub quality: Option<Quality>,
    /// Whether the window stays open while the headset is worn.
    pub has_spectators: bool,
    /// Whether there is a headset to wait for, if there can be no window.
    pub can_do_without: bool,
}

struct App<'a> {
    session: &'a Mutex<Session>,
    wishes: Wishes,
    gamepads: Gamepads,
    open: Option<Open>,
    next_frame: Instant,
    last_failure: Option<Instant>,
    result: Result<()>,
}

/// Returns when the window is closed, or the session is over.
pub fn run(session: &Mutex<Session>, wishes: Wishes) -> Result<()> {
    match show(session, wishes) {
        Err(why) if wishes.can_do_without => eprintln!("There will be no window, because {why}"),
        result => return result,
    }
    while !lock(session).is_over() {
        Some(lock(session))
            .filter(|session| matches!(session.headset, Headset::Absent))
            .into_iter()
            .for_each(|mut session| session.tick_unseen());
        std::thread::sleep(HEARTBEAT);
    }
    Ok(())
}

fn event_loop() -> Result<EventLoop<()>> {
    // Where the keyboard's libraries are missing, they panic.
    let made = contained(EventLoop::new);
    let made = made.ok_or_else(|| Error::new("a library for windows is missing (Debian: apt install libxkbcommon-x11-0 libxcursor1 libxi6)"))?;
    made.map_err(|_| Error::new("there is no display to open a window on. `floodwalk render` and `floodwalk simulate` need none"))
}

fn show(session: &Mutex<Session>, wishes: Wishes) -> Result<()> {
    let events = event_loop()?;
    let mut app = App {
        session,
        wishes,
        gamepads: Gamepads::new(),
        open: None,
        next_frame: Instant::now(),
        last_failure: None,
        result: Ok(()),
    };
    events.run_app(&mut app).map_err(|error| Error::new(format!("the window failed: {error}")))?;
    app.result
}

impl App<'_> {
    /// The window is opened again with a new device, since the flood is not on the card.
    fn fail(&mut self, error: Error, events: &ActiveEventLoop) {
        let has_relapsed =
            self.last_failure.replace(Instant::now()).is_some_and(|last| last.elapsed() < RELAPSE);
        if self.open.take().is_none() || has_relapsed {
            self.result = Err(error);
            return events.exit();
        }
        lock(self.session).tell(format!("Opening the window again, because {error}"));
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested if lock(self.session).kiosk.is_none() => events.exit(),
            WindowEvent::RedrawRequested => match open.frame(self.session, self.gamepads.poll()) {
                Ok(rest) => self.next_frame = Instant::now() + rest,
                Err(error) => self.fail(error, events),
            },
            _ => {
                // Tab flips between plans, and must not move egui's focus as well.
                if !keys::is_tab(&event) {
                    let _ = open.screen.input.on_window_event(&open.screen.window, &event);
                }
                open.controls.handle(&event, &mut lock(self.session), &open.interface);
                self.next_frame = self.next_frame.min(Instant::now() + HEARTBEAT);
            }
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let (is_over, is_wanted) = {
            let session = lock(self.session);
            (
                session.is_over(),
                self.wishes.has_spectators || matches!(session.headset, Headset::Absent),
            )
        };
        if is_over || events.exiting() {
            return events.exit();
        }
        self.open.take_if(|_| !is_wanted);
        if is_wanted && self.open.is_none() {
            match Open::new(events, self.session, self.wishes.quality) {
                Ok(open) => self.open = Some(open),
                Err(error) => self.fail(error, events),
            }
        }
        let now = Instant::now();
        self.open
            .iter()
            .filter(|_| now >= self.next_frame)
            .for_each(|open| open.screen.window.request_redraw());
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
