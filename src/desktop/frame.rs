//! One frame of the window, as a visitor's or as a spectator's.

use super::controls::Controls;
use super::screen::Screen;
use crate::base::error::Result;
use crate::experience::{Scene, View};
use crate::gamepad::PadInput;
use crate::render::Quality;
use crate::session::{Headset, Session, lock};
use crate::ui::{Interface, Role, Seen};
use glam::DVec3;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use winit::event_loop::ActiveEventLoop;

/// A spectator gets 30 frames a second, and leaves the rest of the card to the headset.
const SPECTATORS_REST: Duration = Duration::from_millis(30);
/// In which the steadied view makes up most of a turn of the wearer's head.
const STEADYING_SECONDS: f64 = 0.35;
const SPECTATORS_TANGENT: f64 = 0.6;

pub struct Open {
    pub screen: Screen,
    pub controls: Controls,
    pub interface: Interface,
    /// The way that the steadied view looks.
    gaze: Option<DVec3>,
    last_frame: Instant,
}

impl Open {
    pub fn new(
        events: &ActiveEventLoop,
        shared: &Mutex<Session>,
        quality: Option<Quality>,
    ) -> Result<Self> {
        let (title, is_kiosk) = {
            let session = lock(shared);
            (format!("Floodwalk: {}", session.visit.world.name), session.kiosk.is_some())
        };
        let interface = Interface::new();
        let screen = Screen::open(events, &title, is_kiosk, &interface.context, quality)?;
        Ok(Self {
            controls: Controls::new(&lock(shared), screen.size()),
            screen,
            interface,
            gaze: None,
            last_frame: Instant::now(),
        })
    }

    /// Returns how long to rest before the next. The session is not held while the card is used.
    pub fn frame(&mut self, shared: &Mutex<Session>, pad: PadInput) -> Result<Duration> {
        let mut input = self.screen.input.take_egui_input(&self.screen.window);
        let (began, mut session) = (Instant::now(), lock(shared));
        let seconds =
            (began - std::mem::replace(&mut self.last_frame, began)).as_secs_f64().min(1.0);
        if self.screen.world().is_some_and(|world| !Arc::ptr_eq(world, &session.visit.world)) {
            self.controls = Controls::new(&session, self.screen.size());
        }
        let leads = matches!(session.headset, Headset::Absent);
        self.controls.is_spectating = !leads;
        input.events.extend(self.controls.use_gamepad(pad, &mut session, &self.interface));
        self.controls.aim(&mut session, &self.interface);
        if leads {
            session.tick();
        }
        self.controls.camera.tick(seconds, &session.visit);
        let (scene, view) = self.sight(&session, seconds);
        self.controls.view = view;
        if leads {
            session.listen(&view);
        }
        let role = if leads || session.is_attracting() { Role::Visitor } else { Role::Spectator };
        let seen = Seen {
            role,
            view,
            viewpoint: self.controls.camera.viewpoint(&session.visit),
            pad_cursor: self.controls.pad_cursor(),
        };
        let (mut output, asked) = self.interface.window(input, &session, &seen);
        asked.intents.into_iter().for_each(|intent| self.controls.send(intent, &mut session));
        asked.edits.into_iter().for_each(|edit| session.edit(edit));
        let is_solving = !session.visit.answers.shown.is_final();
        let is_still = leads && !session.visit.playback.is_playing && self.controls.is_idle();
        let work = began.elapsed();
        drop(session);

        self.screen.input.handle_platform_output(
            &self.screen.window,
            std::mem::take(&mut output.platform_output),
        );
        self.screen.prepare(&scene.landscape, !leads);
        let Some(rest) =
            self.screen.draw(&scene, view, &self.interface.context, output, is_still)?
        else {
            return Ok(SPECTATORS_REST);
        };
        if !leads {
            return Ok(SPECTATORS_REST + 2 * rest);
        }
        lock(shared).has_shown("desktop", work);
        Ok(if is_solving || is_still { rest } else { Duration::ZERO })
    }

    fn sight(&mut self, session: &Session, seconds: f64) -> (Scene, View) {
        let (visit, camera, mut scene) =
            (&session.visit, &self.controls.camera, session.visit.scene.clone());
        let view = match &session.headset {
            Headset::Worn(wearer) if session.is_attracting() || self.interface.has_free_camera => {
                scene.beams =
                    if session.is_attracting() { Vec::new() } else { wearer.body.clone() };
                camera.view(visit)
            }
            Headset::Worn(wearer) => {
                let (eye, ahead) = (wearer.head.eye, wearer.head.forward());
                let gaze = self.gaze.map_or(ahead, |gaze| {
                    ahead.lerp(gaze, (-seconds / STEADYING_SECONDS).exp()).normalize_or(ahead)
                });
                self.gaze = Some(gaze);
                // The first is the head.
                scene.beams = wearer.body.iter().skip(1).copied().collect();
                View::looking_at(eye, eye + gaze, camera.size).widened(SPECTATORS_TANGENT)
            }
            _ if self.interface.previews_headset => camera.as_in_headset(visit),
            _ => camera.view(visit),
        };
        (scene, view)
    }
}
