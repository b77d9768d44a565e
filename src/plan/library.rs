//! The folder in which a scenario's plans are kept, one file each.

use super::{Plan, to_geojson};
use crate::base::error::{Error, Result};
use crate::formats::atomic;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::map::Map;
use crate::scenario::World;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Written at every edit, so that a killed process loses nothing.
const IN_PROGRESS: &str = "in-progress.txt";

#[derive(Clone)]
pub struct Library {
    folder: PathBuf,
    map: Arc<Map>,
}

impl Library {
    /// Plans belong to a place, and stay with it when its storm or its name is changed.
    pub fn for_world(world: &World, data_folder: &Path) -> Self {
        let bounds = world.grid.bounds();
        let mut hasher = blake3::Hasher::new();
        hasher.update(format!("{bounds}").as_bytes()).update(bytemuck::cast_slice(&world.terrain));
        Self {
            map: world.map.clone(),
            folder: data_folder.join("plans").join(&hasher.finalize().to_hex()[..12]),
        }
    }

    pub fn save(&self, plan: &Plan, world: &World) -> Result<PathBuf> {
        // Two names may come down to one file name; neither plan may replace the other.
        let numbered = (1..).map(|number| match number {
            1 => self.folder.join(format!("{}.ron", file_stem(&plan.name))),
            _ => self.folder.join(format!("{}-{number}.ron", file_stem(&plan.name))),
        });
        let is_ours = |path: &PathBuf| {
            !path.exists()
                || Plan::load(path, Some(world)).is_ok_and(|saved| saved.name == plan.name)
        };
        let path = numbered.take(10_000).find(is_ours);
        let path =
            path.ok_or_else(|| Error::in_file(&self.folder, "is full. Remove some plans"))?;
        plan.save(&path, &self.map).map(|()| path)
    }

    pub fn export(&self, plan: &Plan, world: &World) -> Result<PathBuf> {
        let path = self.save(plan, world)?.with_extension("geojson");
        atomic::write(&path, to_geojson(plan, world)).map(|()| path)
    }

    /// Every saved plan, or why its file cannot be used.
    pub fn saved(&self, world: &World) -> Vec<Result<Plan>> {
        ron_files(&self.folder).iter().map(|path| Plan::load(path, Some(world))).collect()
    }

    /// Replaces the record of the open plans. The one being edited comes first.
    pub fn keep_in_progress(&self, plans: &[Plan]) -> Result<()> {
        // One file for them all, so that a kill cannot fall between two.
        let texts: Result<Vec<_>> = plans.iter().map(|plan| plan.to_ron(&self.map)).collect();
        atomic::write(&self.folder.join(IN_PROGRESS), texts?.join(SEPARATOR))
    }

    /// The plans that were open last time. A record that cannot be read is set aside, not lost.
    pub fn in_progress(&self, world: &World) -> Result<Vec<Plan>> {
        let path = self.folder.join(IN_PROGRESS);
        let Ok(bytes) = std::fs::read(&path) else { return Ok(Vec::new()) };
        let parse = |text: &str| {
            let input = Input { path: path.clone(), bytes: text.as_bytes().to_vec().into() };
            Plan::parse(&input, &Folder::containing(&path), Some(world))
        };
        let plans: Result<_> =
            String::from_utf8_lossy(&bytes).split(SEPARATOR).map(parse).collect();
        plans.or_else(|error| {
            let aside = path.with_extension(format!("{}.txt", &blake3::hash(&bytes).to_hex()[..8]));
            atomic::write(&aside, &bytes)?;
            Err(Error::new(format!("{error}. The unfinished work was kept as {}", aside.display())))
        })
    }
}

/// Cannot occur inside a plan, whose strings escape their line ends.
const SEPARATOR: &str = "\n// The next plan\n";

fn ron_files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ron"));
    paths.sort();
    paths
}

/// Letters and digits only, behind a prefix, so that no name is a path or a Windows device.
fn file_stem(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let words = words.map(str::to_lowercase).skip_while(|word| word == "plan");
    let stem = ["plan".to_owned()].into_iter().chain(words).collect::<Vec<_>>().join("-");
    stem.chars().take(60).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_never_becomes_a_path() {
        assert_eq!(super::file_stem("../../CON: Schule"), "plan-con-schule");
        assert_eq!(super::file_stem("Plan A"), "plan-a");
    }
}
