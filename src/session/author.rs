//! `edit`: changes go into the tour's own text, and changes made elsewhere come in from it.

use super::Session;
use crate::base::error::{Error, Result};
use crate::experience::{Guidance, Visit};
use crate::formats::atomic;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::scenario::{self, Purpose, World};
use crate::timeline::Forecaster;
use crate::tour::{Change, Tour};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

const LOOK_EVERY: f64 = 0.3;

#[derive(Clone, Debug)]
pub enum Authoring {
    Go(usize),
    PlayFromHere,
    /// To the stop with the first index. The one with the second is shown after.
    Change(usize, Change, usize),
    Undo,
    Redo,
}

/// Files as they were when last read.
#[derive(Default)]
struct Watch(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

pub struct Author {
    path: PathBuf,
    /// Why the file on disk is not the tour that is running.
    pub broken: Option<Error>,
    /// What `check` would say, or why the last change was not made.
    pub remarks: Vec<Error>,
    pub undone: Vec<String>,
    pub done: Vec<String>,
    tour_files: Watch,
    world_files: Watch,
    world: Option<Arc<World>>,
    since_look: f64,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Watch {
    fn of(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        Self(
            paths
                .into_iter()
                .map(|path| (stamp(&path), path))
                .map(|(stamp, path)| (path, stamp))
                .collect(),
        )
    }

    fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path) != *known)
    }
}

impl Author {
    pub fn open(path: &Path) -> Result<(Self, Arc<Tour>)> {
        let (undone, done, remarks, tour_files, world_files) = Default::default();
        let mut author = Self {
            path: path.into(),
            broken: None,
            remarks,
            undone,
            done,
            tour_files,
            world_files,
            world: None,
            since_look: 0.0,
        };
        let tour = author.load(None)?;
        Ok((author, tour))
    }

    /// From the text, or else from the disk. The world is kept while its files stay the same.
    fn load(&mut self, text: Option<&str>) -> Result<Arc<Tour>> {
        let (own, folder) = (Watch::of([self.path.clone()]), Folder::containing(&self.path));
        let input = text.map_or_else(
            || Input::read(&self.path),
            |text| Ok(Input { path: self.path.clone(), bytes: text.as_bytes().to_vec().into() }),
        );
        let open_world = |scenario: &Input, beside: &Folder| {
            let is_same = self.world_files.0.iter().any(|(path, _)| *path == scenario.path)
                && !self.world_files.has_changed();
            if let Some(world) = self.world.clone().filter(|_| is_same) {
                return Ok(world);
            }
            let world = scenario::load(scenario, beside, Purpose::Showing).map(Arc::new);
            (self.world, self.world_files) =
                (world.clone().ok(), Watch::of(beside.paths_asked_for()));
            world
        };
        let tour = input.and_then(|input| Tour::load(&input, &folder, open_world));
        self.tour_files =
            Watch(own.0.into_iter().chain(Watch::of(folder.paths_asked_for()).0).collect());
        self.remarks = tour.iter().flat_map(|tour| tour.review().concat()).collect();
        tour.map(Arc::new)
    }

    /// Saves the text only if it is a sound tour, and with the line ends that the file had.
    fn save(&mut self, text: &str) -> Result<Arc<Tour>> {
        if self.broken.is_some() || self.tour_files.has_changed() {
            return Err(Error::in_file(
                &self.path,
                "has been changed elsewhere. Mend it there first, so that nothing is lost",
            ));
        }
        let tour = self.load(Some(text))?;
        let is_from_windows = std::fs::read(&self.path).is_ok_and(|old| old.contains(&b'\r'));
        atomic::write(
            &self.path,
            if is_from_windows { text.replace('\n', "\r\n") } else { text.into() },
        )?;
        self.tour_files.0[0].1 = stamp(&self.path);
        Ok(tour)
    }
}

impl Session {
    pub fn edit(&mut self, authoring: Authoring) {
        let (Some(author), Some(player)) = (&mut self.author, &mut self.player) else { return };
        let (tour, here) = (player.tour.clone(), player.index);
        let (text, index) = match &authoring {
            Authoring::Go(index) => return self.show(&tour, *index),
            Authoring::PlayFromHere => return player.enter(here, &mut self.visit),
            Authoring::Change(changed, change, next) => (tour.rewritten(*changed, change), *next),
            Authoring::Undo => (author.done.last().cloned(), here),
            Authoring::Redo => (author.undone.last().cloned(), here),
        };
        match text.map(|text| author.save(&text)) {
            Some(Ok(new)) => {
                let (from, to) = if matches!(authoring, Authoring::Undo) {
                    (&mut author.done, &mut author.undone)
                } else {
                    (&mut author.undone, &mut author.done)
                };
                from.truncate(if matches!(authoring, Authoring::Change(..)) {
                    0
                } else {
                    from.len() - 1
                });
                to.push(tour.file.text.clone());
                self.show(&new, index);
            }
            Some(Err(error)) => author.remarks = vec![error],
            None => {}
        }
    }

    /// It stands still at the stop, until the author plays it.
    fn show(&mut self, tour: &Arc<Tour>, index: usize) {
        if !Arc::ptr_eq(&tour.world, &self.visit.world) {
            match Forecaster::new(&tour.world, self.means.clone(), None) {
                Ok(forecaster) => self.forecaster = forecaster,
                Err(error) => return self.tell(error),
            }
            self.visit = Visit::new(&tour.world, Vec::new(), tour.world.reconstruction);
        }
        self.is_exploring = false;
        self.player.iter_mut().for_each(|player| player.replace(tour, index, &mut self.visit));
        self.guide(Guidance::Pause);
        self.expect_the_tours_plans(false);
        self.carry_out_effects();
    }

    pub(super) fn watch_the_files(&mut self, seconds: f64) {
        let (Some(author), Some(player)) = (&mut self.author, &self.player) else { return };
        author.since_look = (author.since_look + seconds).min(LOOK_EVERY) % LOOK_EVERY;
        if author.since_look > 0.0
            || !(author.tour_files.has_changed() || author.world_files.has_changed())
        {
            return;
        }
        let loaded = author.load(None);
        author.broken = loaded.as_ref().err().cloned();
        self.log.write(
            "reloaded",
            serde_json::json!({"error": author.broken.as_ref().map(Error::to_string)}),
        );
        match loaded {
            Ok(tour) => {
                author.done.extend(
                    (tour.file.text != player.tour.file.text)
                        .then(|| player.tour.file.text.clone()),
                );
                let index = tour.stop_named(&player.stop().spec.id).unwrap_or(player.index);
                self.show(&tour, index);
            }
            Err(error) => eprintln!("error: {error}"),
        }
    }
}
