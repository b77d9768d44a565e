//! The tour or the scenario that a command was given. Without one, the bundled tour.

use crate::base::error::{Error, Result};
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::plan::Plan;
use crate::scenario::{self, Purpose, World};
use crate::tour::Tour;
use std::path::Path;
use std::sync::Arc;

pub struct Opened {
    pub world: Arc<World>,
    /// The scenario's file, and where the names in it lead.
    pub scenario: Input,
    pub folder: Folder,
    tour: Option<(Input, Folder)>,
}

pub fn world(scenario: &Input, folder: &Folder) -> Result<Arc<World>> {
    let world = scenario::load(scenario, folder, Purpose::Showing)?;
    world.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(Arc::new(world))
}

impl Opened {
    pub fn new(path: Option<&Path>) -> Result<Self> {
        let folder = path.map_or_else(Folder::bundled, Folder::containing);
        let input = path.map_or_else(|| folder.read("tour.ron"), Input::read)?;
        let ((scenario, folder), tour) = if Tour::is_one(&input) {
            (Tour::scenario_of(&input, &folder)?, Some((input, folder)))
        } else {
            ((input, folder), None)
        };
        Ok(Self { world: world(&scenario, &folder)?, scenario, folder, tour })
    }

    /// With the index of the language. None for a scenario.
    pub fn tour(&self, language: Option<&str>) -> Result<Option<(Arc<Tour>, usize)>> {
        let Some((input, folder)) = &self.tour else {
            return language.map_or(Ok(None), |_| {
                Err(self
                    .scenario
                    .error("is a scenario, and only a tour has languages. Leave out --language"))
            });
        };
        let tour = Tour::load(input, folder, |_, _| Ok(self.world.clone()))?;
        let language = tour.language(language)?;
        Ok(Some((Arc::new(tour), language)))
    }

    pub fn needed_tour(&self, language: Option<&str>) -> Result<(Arc<Tour>, usize)> {
        self.tour(language)?.ok_or_else(|| not_a_tour(&self.scenario.path))
    }

    pub fn plan(&self, path: Option<&Path>) -> Result<Option<Plan>> {
        path.map(|path| Plan::load(path, Some(&self.world))).transpose()
    }
}

pub fn not_a_tour(path: &Path) -> Error {
    Error::in_file(
        path,
        "is no tour. Name a file that starts with `Tour(`, such as the one that `floodwalk new` writes",
    )
}
