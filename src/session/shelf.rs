//! The library of plans, with a thread that writes the open ones so that no frame waits for a disk.

use crate::base::error::{Error, Result};
use crate::plan::{Library, Plan};
use crate::scenario::World;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;

pub struct Shelf {
    pub library: Library,
    pub saved: Vec<Plan>,
    /// What the writer was last given.
    latest: Option<Vec<Plan>>,
    writer: Option<(Sender<Vec<Plan>>, JoinHandle<()>)>,
    pub failures: Receiver<Error>,
}

impl Shelf {
    pub fn new(library: Library) -> Self {
        let ((orders, to_write), (report, failures), own) =
            (channel::<Vec<Plan>>(), channel(), library.clone());
        let write = move || {
            for plans in &to_write {
                let written = own.keep_in_progress(&to_write.try_iter().last().unwrap_or(plans));
                written.err().into_iter().for_each(|error| drop(report.send(error)));
            }
        };
        Self {
            library,
            saved: Vec::new(),
            latest: None,
            writer: Some((orders, std::thread::spawn(write))),
            failures,
        }
    }

    pub fn keep(&mut self, plans: Vec<Plan>) {
        if let Some((orders, _)) =
            self.writer.as_ref().filter(|_| self.latest.as_ref() != Some(&plans))
        {
            self.latest = Some(plans.clone());
            drop(orders.send(plans));
        }
    }

    pub fn in_progress(&self, world: &World) -> Result<Vec<Plan>> {
        self.latest.clone().map_or_else(|| self.library.in_progress(world), Ok)
    }
}

impl Drop for Shelf {
    fn drop(&mut self) {
        if let Some((orders, writer)) = self.writer.take() {
            drop(orders);
            drop(writer.join());
        }
    }
}
