//! Real floods against what was measured in them.

use super::cases::Solver;
use super::files::{Row, table};
use super::{Project, Results, shared};
use std::path::{Path, PathBuf};

pub struct RealCase {
    pub folder: PathBuf,
    pub results: Results,
}

pub fn root_mean_square(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

impl RealCase {
    /// None if the case is not there.
    pub fn run(name: &str, solver: Solver) -> Option<Self> {
        let (folder, project) = (shared(&format!("cases/{name}"))?, Project::new());
        let mut scenario = folder.join("scenario.ron");
        if solver.scheme != "FiniteVolume" {
            for file in folder.read_dir().unwrap().flatten() {
                project.write(
                    &file.file_name().to_string_lossy(),
                    std::fs::read(file.path()).unwrap(),
                );
            }
            let text = std::fs::read_to_string(&scenario).unwrap();
            project.write(
                "scenario.ron",
                text.replace("duration:", &format!("scheme: {}, duration:", solver.scheme)),
            );
            scenario = Path::new("scenario.ron").into();
        }
        let results =
            project.simulate_file(&scenario, "out", &format!("--backend {}", solver.backend));
        Some(Self { folder, results })
    }

    /// Each row of a file of points, with a raster's value in the nearest cell that got wet.
    fn at_points(&self, file: &str, raster: &str) -> Vec<(Row, f64)> {
        let (depths, values) = (self.results.raster("max_depth"), self.results.raster(raster));
        let value_at = |row: Row| {
            let (east, north) = (row.number("x_m"), row.number("y_m"));
            let distances = depths
                .cells()
                .filter(|&(.., depth)| depth > 0.01)
                .map(|(x, y, _)| ((x - east).hypot(y - north), x, y));
            let (_, x, y) = distances.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            (row, values.at(x, y))
        };
        table(&self.folder.join(file)).into_iter().map(value_at).collect()
    }

    pub fn level_error(&self, file: &str, column: &str) -> f64 {
        root_mean_square(
            &self
                .at_points(file, "max_level")
                .iter()
                .map(|(row, level)| level - row.number(column))
                .collect::<Vec<_>>(),
        )
    }

    /// The worse relative error of the travel times from the first transformer to the others.
    pub fn travel_error(&self) -> f64 {
        let times: Vec<_> = self
            .at_points("transformers.csv", "arrival_time")
            .iter()
            .map(|(row, ours)| (row.number("arrival_time_s"), *ours))
            .collect();
        times[1..]
            .iter()
            .map(|(seen, ours)| ((ours - times[0].1) / (seen - times[0].0) - 1.0).abs())
            .fold(0.0, f64::max)
    }

    /// Of depth, over all gauges and output times.
    pub fn flume_error(&self) -> f64 {
        let measured = table(&self.folder.join("gauge_depths.csv"));
        let error = |ours: &Row| {
            let then =
                measured
                    .get(measured.partition_point(|row| {
                        row.number("time_s") < ours.number("time_s") - 1e-6
                    }))?;
            Some(ours.number("depth_m") - then.number(&format!("{}_m", ours.0["id"])))
        };
        root_mean_square(
            &self
                .results
                .table("gauges")
                .iter()
                .filter_map(error)
                .filter(|error| error.is_finite())
                .collect::<Vec<_>>(),
        )
    }

    /// The mean time step, over the one that the deepest water would allow if it stood still.
    pub fn step_ratio(&self, duration: f64) -> f64 {
        let depths = self.results.raster("max_depth");
        duration
            / self.results.figure("steps")
            / (depths.cell / (2.0 * (9.81 * depths.greatest(|_, _| true)).sqrt()))
    }
}
