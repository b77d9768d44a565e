//! The plan file.

use crate::base::error::{Error, Problems, Result};
use crate::formats::atomic;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::map::Map;
use crate::formats::ron_file::{self, RonFile};
use crate::scenario::{Measure, World};
use serde::{Deserialize, Serialize};
use std::path::Path;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub name: String,
    pub measures: Vec<Measure>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename = "Plan", deny_unknown_fields)]
struct PlanFile {
    version: u32,
    name: Option<String>,
    #[serde(default)]
    measures: Vec<Measure>,
}

impl Plan {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), measures: Vec::new() }
    }

    /// Without a world, all is checked but where the measures lie.
    pub fn load(path: &Path, world: Option<&World>) -> Result<Self> {
        Self::parse(&Input::read(path)?, &Folder::containing(path), world)
    }

    pub fn parse(input: &Input, folder: &Folder, world: Option<&World>) -> Result<Self> {
        let ron = RonFile::new(input);
        let file: PlanFile = ron.parse(VERSION)?;
        let mut problems = Problems::default();
        let resolve = |(index, measure): (usize, &Measure)| {
            problems.keep(measure.resolve(folder, world, ron.field("measures").item(index)))
        };
        let measures = file.measures.iter().enumerate().filter_map(resolve).collect();
        let stem = || input.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        problems.finish().map(|()| Self { name: file.name.unwrap_or_else(stem), measures })
    }

    pub fn to_ron(&self, map: &Map) -> Result<String> {
        let name = Some(self.name.clone());
        let file = PlanFile {
            version: VERSION,
            name,
            measures: self
                .measures
                .iter()
                .map(|measure| measure.moved(&|at| map.to_map(at)))
                .collect(),
        };
        let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
        let text = ron_file::options().to_string_pretty(&file, style).map_err(Error::new)?;
        Ok(format!("Plan{text}\n"))
    }

    pub fn save(&self, path: &Path, map: &Map) -> Result<()> {
        atomic::write(path, self.to_ron(map)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EVERY_KIND: &[u8] = br#"Plan(version: 1, name: "A \"plan\"", measures: [
        Sandbags(line: [(200.1, 80), (230, 84)], height: 0.8),
        Wall(line: [(10, 20), (90, 35)], crest: AboveGround(1.5), built_at: 600),
        Earthwork(line: [(0, 0), (80, 0)], width: 6, change: By(-1.5)),
        Basin(area: Circle(center: (50, 50), radius: 20), depth: 2),
        Breach(at: (150, 57), width: 12, starts_at: 900, takes: 60),
    ])"#;

    #[test]
    fn a_saved_plan_loads_exactly() {
        let plan =
            Plan::parse(&Input::embedded("a.ron", EVERY_KIND), &Folder::bundled(), None).unwrap();
        let folder = tempfile::tempdir().unwrap();
        plan.save(&folder.path().join("b.ron"), &Map::default()).unwrap();
        assert_eq!(plan.measures.len(), 5);
        assert_eq!(Plan::load(&folder.path().join("b.ron"), None), Ok(plan));
    }
}
