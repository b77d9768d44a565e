//! Keeps the visit in the headset whenever there is one, through all that can happen to it.

use super::headset::{Headset, STEREO};
use super::{Runtime, Wishes, failed};
use crate::base::error::{Error, Result};
use crate::experience::Intent;
use crate::gamepad::Gamepads;
use crate::session::{Session, lock};
use openxr as xr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

const GLANCE: Duration = Duration::from_millis(20);
const LOOK_AGAIN: Duration = Duration::from_secs(2);
/// A headset that shows nothing for this long has been taken off. It has longer to start.
const ABSENCE: Duration = Duration::from_secs(2);
const START: Duration = Duration::from_secs(6);
/// How long a runtime gets to agree that the session ends.
const PARTING: Duration = Duration::from_secs(2);

/// Returns when the session is over. `first` is what the search at the start came to.
pub fn keep(shared: &Mutex<Session>, first: Result<Runtime>, wishes: &Wishes) {
    let (mut gamepads, mut told, mut runtime) =
        (Gamepads::new(), first.as_ref().err().cloned(), first.ok());
    while !lock(shared).is_over() {
        // A runtime that only lacks its headset is kept. One that has failed is let go.
        let found =
            runtime.take().map_or_else(Runtime::find, Ok).and_then(|found| match found.headset() {
                Ok(Some(system)) => wear(&found, system, shared, wishes, &mut gamepads),
                Ok(None) => {
                    runtime = Some(found);
                    Err(Runtime::no_headset())
                }
                Err(error) => Err(error),
            });
        let mut session = lock(shared);
        session.lose_the_headset();
        match found {
            // It was the wearer who left, through the runtime's own menu.
            Ok(()) => session.is_closing |= session.kiosk.is_none(),
            Err(why) if told.as_ref() != Some(&why) => {
                session.tell(format!("Waiting for the headset, because {}", told.insert(why)))
            }
            Err(_) => {}
        }
        drop(session);
        let began = Instant::now();
        while began.elapsed() < LOOK_AGAIN && !lock(shared).is_over() {
            std::thread::sleep(5 * GLANCE);
        }
    }
}

fn wear(
    runtime: &Runtime,
    system: xr::SystemId,
    shared: &Mutex<Session>,
    wishes: &Wishes,
    gamepads: &mut Gamepads,
) -> Result<()> {
    let (mut headset, mut events) =
        (Headset::open(runtime, system, shared, wishes)?, xr::EventDataBuffer::new());
    let (mut is_running, mut is_worn, mut leaving_since, mut absent_from) =
        (false, true, None, Some(Instant::now() + START));
    loop {
        while let Some(event) = runtime.instance.poll_event(&mut events).map_err(failed)? {
            match event {
                xr::Event::SessionStateChanged(change) => match change.state() {
                    xr::SessionState::READY => {
                        is_running = headset.session.begin(STEREO).map(|_| true).map_err(failed)?
                    }
                    xr::SessionState::STOPPING => {
                        is_running = headset.session.end().map(|_| false).map_err(failed)?
                    }
                    xr::SessionState::EXITING => return Ok(()),
                    xr::SessionState::LOSS_PENDING => {
                        return Err(Error::new("the headset was lost"));
                    }
                    _ => {}
                },
                xr::Event::InstanceLossPending(_) => {
                    return Err(Error::new("the OpenXR runtime is stopping"));
                }
                xr::Event::UserPresenceChangedEXT(change) => is_worn = change.is_user_present(),
                xr::Event::InteractionProfileChanged(_) => {
                    headset.actions.learn_names(&headset.session, &wishes.config.bindings)
                }
                xr::Event::ReferenceSpaceChangePending(_) => lock(shared).present(Intent::Recentre),
                _ => {}
            }
        }
        if leaving_since.is_none() && shared.try_lock().is_ok_and(|session| session.is_over()) {
            leaving_since = Some(Instant::now());
            if headset.session.request_exit().is_err() {
                return Ok(());
            }
        }
        if leaving_since.is_some_and(|since| since.elapsed() > PARTING) {
            return Ok(());
        }
        if is_running && headset.frame(shared, gamepads, is_worn)? {
            absent_from = Some(Instant::now() + ABSENCE);
        } else if absent_from.take_if(|from| *from < Instant::now()).is_some() {
            let mut session = lock(shared);
            session.lose_the_headset();
            session.headset_was_put_down();
            // Whoever puts it on next stands somewhere else.
            session.present(Intent::Recentre);
        } else if !is_running {
            std::thread::sleep(GLANCE);
        }
    }
}
