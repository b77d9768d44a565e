//! A small world for tests: 100 × 80 m, flat, with one house, and water that rises from the west.

use super::{Purpose, World};
use crate::formats::folder::Folder;
use std::sync::Arc;

pub fn sample_world(duration: f64) -> Arc<World> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write(
        "land.asc",
        &format!("ncols 50\nnrows 40\nxllcorner 0\nyllcorner 0\ncellsize 2\n{}", "0 ".repeat(2000)),
    );
    write(
        "house.geojson",
        r#"{"type": "Polygon", "coordinates": [[[60, 35], [70, 35], [70, 45], [60, 45]]]}"#,
    );
    let scenario = format!(
        "Scenario(version: 1, terrain: (file: \"land.asc\"), buildings: (file: \"house.geojson\"), duration: {duration},
        output_interval: 5, boundaries: [(edge: West, kind: Level(Table([(0, 0), (60, 0.4)]))), (edge: East, kind: Open)])"
    );
    write("scenario.ron", &scenario);
    let folder = Folder::containing(&folder.path().join("scenario.ron"));
    Arc::new(super::load(&folder.read("scenario.ron").unwrap(), &folder, Purpose::Showing).unwrap())
}
