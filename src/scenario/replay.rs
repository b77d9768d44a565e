//! Another model's results, laid on a grid so that they play as a run of our own does.

use super::file;
use super::site::Site;
use super::stencil::Stencil;
use super::terrain::{Land, Survey, round_up};
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::phrases::say;
use crate::formats::map::Way;
use crate::formats::mesh::Tap;
use crate::formats::raster::Raster;
use crate::formats::results::{Geometry, Hints, Results, Snapshot, is_real};
use crate::formats::ron_file::Place;
use std::sync::Arc;

/// About the most cells that a mesh's water is laid on. Its bed gets as many again, where it is finest.
const CELLS: f64 = 1.5e6;
const WET: f64 = 1e-4;
/// On another terrain than the model's own, water shallower than this keeps its depth and not its level.
const FILM: f64 = 0.05;

pub struct Replay {
    pub model: String,
    /// Seconds from the first frame.
    pub times: Vec<f64>,
    /// Differs whenever the files do.
    pub(super) stamp: String,
    results: Results,
    stencil: Stencil,
    taps: Vec<Tap>,
    /// Metres in a unit of its heights.
    unit: f64,
    is_on_own_bed: bool,
}

impl Replay {
    /// With the terrain, which is its own bed unless the scenario has another.
    pub(super) fn open(
        spec: &file::Results,
        survey: &mut Survey,
        place: Place,
    ) -> Result<(Self, Land)> {
        place.require(
            spec.interval.is_none_or(|seconds| (1e-3..1e8).contains(&seconds)),
            "`interval` is in seconds. Make it above 0",
        )?;
        let mut results = Results::open(
            survey.folder,
            &spec.file,
            &Hints { data: spec.data.clone(), interval: spec.interval },
        )?;
        let (first, has_terrain) = (results.frame(0)?, survey.spec.file.is_some());
        let mut notes = std::mem::take(&mut results.notes);
        if results.bed.is_empty() {
            results.bed =
                first.level.iter().zip(&first.depth).map(|(level, depth)| level - depth).collect();
        }
        if results.bed.is_empty() && !has_terrain {
            place.require(
                first.level.is_empty(),
                format!(
                    "{} has levels, and no bed under them. Give the scenario a `terrain`",
                    spec.file
                ),
            )?;
            notes.push(format!("{} has no bed, so its water is drawn on flat ground. Give the scenario a `terrain`", spec.file));
            results.bed = vec![0.0; results.count()];
        }
        notes.extend(
            (first.depth.is_empty() && first.level.is_empty())
                .then(|| format!("{} has no depth and no level, so it is drawn dry", spec.file)),
        );
        survey.warnings.extend(notes.iter().map(|note| place.error(note).to_string()));

        let (own, pixel) = match &results.geometry {
            Geometry::Raster(header) => (header.bounds, header.pixel().min_element()),
            Geometry::Mesh { nodes, cells, .. } => {
                let own = Bounds::around(cells.iter().flatten().map(|&node| nodes[node as usize]));
                (own, (own.size().element_product() / cells.len() as f64).sqrt())
            }
        };
        let given = has_terrain.then(|| survey.land()).transpose()?;
        let (crs, map) = match &given {
            Some(land) => (results.crs.clone(), land.map.clone()),
            None => survey
                .map(&results.crs, own, pixel, results.unit)
                .map(|(crs, map)| (crs, Arc::new(map)))?,
        };
        let unit = given.as_ref().map_or_else(
            || survey.height_unit(results.unit, &map),
            |land| results.unit.unwrap_or(land.height_unit),
        );
        let [forth, back] = map.ways(&crs);
        let stencil = Stencil::new(&results.geometry, &forth, |index| {
            results.bed.get(index).is_none_or(|&bed| is_real(bed))
        });
        let stamps = results
            .files
            .iter()
            .filter_map(|file| file.metadata().ok())
            .map(|about| (about.len(), about.modified().ok()));
        let stamp =
            format!("{:?}{:?}{:?}{unit}", results.files, stamps.collect::<Vec<_>>(), results.times);
        let times = results.times.iter().map(|time| time - results.times[0]).collect();
        let model = spec.model.clone().unwrap_or(results.model.clone());
        let mut replay = Self {
            model,
            times,
            stamp,
            results,
            stencil,
            taps: Vec::new(),
            unit,
            is_on_own_bed: !has_terrain,
        };
        let land = match given {
            Some(land) => {
                Site { folder: survey.folder, map: map.clone(), extent: land.grid.bounds() }
                    .require_overlap(&spec.file, [own, own.moved(&forth)], place)?;
                land
            }
            None => {
                let (grid, relief) = replay.grids(own.moved(&forth), survey, place)?;
                let datum = replay
                    .results
                    .bed
                    .iter()
                    .copied()
                    .filter(|&bed| is_real(bed))
                    .fold(f64::MAX, f64::min);
                let datum = (datum * unit).floor().max(0.0);
                let on = |grid: &Grid| Raster::on(grid, datum, replay.bed_on(grid, datum, &back));
                let (heights, relief) = (
                    on(&grid).values,
                    relief.map_or(Vec::new(), |finer| vec![on(&grid), on(&finer)]),
                );
                place.require(
                    heights.iter().any(|height| !height.is_nan()),
                    format!("{} covers no cell. Give `terrain` a smaller cell_size", spec.file),
                )?;
                Land { grid, datum, map: map.clone(), height_unit: unit, heights, relief }
            }
        };
        replay.taps = replay.stencil.taps(&land.grid, &back);
        Ok((replay, land))
    }

    /// The water's, and a finer one for the bed where the mesh has more to show.
    fn grids(&self, extent: Bounds, survey: &Survey, place: Place) -> Result<(Grid, Option<Grid>)> {
        let (mesh, fitting) = (&self.stencil.mesh, |bounds: Bounds| {
            (bounds.size().element_product() / survey.spec.cells.unwrap_or(CELLS)).sqrt()
        });
        if let Geometry::Raster(header) = &self.results.geometry {
            return Ok((
                survey.covering(
                    extent,
                    survey.spec.cell_size.unwrap_or(extent.size().x / header.columns as f64),
                )?,
                None,
            ));
        }
        let mut sizes: Vec<_> = mesh
            .triangles
            .iter()
            .map(|&triangle| mesh.size_of(triangle))
            .filter(|&size| size > 0.0)
            .collect();
        sizes.sort_by(f64::total_cmp);
        let fine = *sizes.get(sizes.len() / 10).ok_or_else(|| {
            place.error("the results' mesh has no area. Have the model write it again")
        })?;
        let bounds = mesh.bounds();
        let cell = round_up(
            (fine / 4.0)
                .min(bounds.size().max_element() / 200.0)
                .max(fitting(bounds))
                .max(bounds.size().max_element() / 8000.0),
        );
        let grid = survey.covering(bounds, survey.spec.cell_size.unwrap_or(cell))?;
        let small =
            mesh.triangles.iter().filter(|&&triangle| mesh.size_of(triangle) < 2.0 * grid.cell);
        let detailed = Bounds::around(small.flat_map(|&triangle| mesh.corners(triangle)));
        let finer = [8.0, 4.0, 2.0]
            .into_iter()
            .map(|parts| grid.cell / parts)
            .find(|&cell| detailed.size().min_element() > cell && cell >= fitting(detailed) / 2.0);
        Ok((grid, finer.map(|cell| Grid::covering(detailed, cell))))
    }

    fn bed_on(&self, grid: &Grid, datum: f64, back: &Way) -> Vec<f32> {
        let mut bed: Vec<_> =
            self.results.bed.iter().map(|&bed| if is_real(bed) { bed } else { f64::NAN }).collect();
        self.stencil.extend(&mut bed);
        let mut heights = vec![f32::NAN; grid.cells()];
        self.stencil.taps(grid, back).iter().for_each(|tap| {
            heights[tap.cell as usize] = (tap.mix(|point| bed[point]) * self.unit - datum) as f32
        });
        heights
    }

    /// Says whose result this is.
    pub fn credit(&self) -> String {
        say!("Computed by {}, and replayed. A sketch needs a live scenario.", self.model)
    }

    /// The wet cells of a frame, in their order: depth, and velocity to the east and north.
    pub fn water(&self, frame: usize, terrain: &[f32], datum: f64) -> Result<Vec<(u32, [f32; 3])>> {
        let (Snapshot { mut depth, mut level, mut velocity }, bed) =
            (self.results.frame(frame)?, &self.results.bed);
        if depth.is_empty() {
            depth = level.iter().zip(bed).map(|(level, bed)| level - bed).collect();
        }
        depth.iter_mut().for_each(|depth| *depth = depth.max(0.0));
        if !bed.is_empty() && !depth.is_empty() {
            level = depth.iter().zip(bed).map(|(depth, bed)| bed + depth).collect();
        }
        // Only wet points have a say in the level, or the water would climb the shore.
        level
            .iter_mut()
            .zip(&depth)
            .filter(|(_, depth)| **depth <= WET)
            .for_each(|(level, _)| *level = f64::NAN);
        let [u, v] = &mut velocity;
        [&mut depth, &mut level, u, v].into_iter().for_each(|values| self.stencil.extend(values));
        let known = |values: &[f64], tap: &Tap| {
            let weights = [0, 1, 2].map(|corner| {
                if values.get(tap.points[corner] as usize).is_some_and(|value| !value.is_nan()) {
                    tap.weights[corner]
                } else {
                    0.0
                }
            });
            Tap { weights, ..*tap }.mix(|point| values[point]) * self.unit
        };
        let water = |tap: &Tap| {
            let ground = Some(terrain[tap.cell as usize]).filter(|ground| !ground.is_nan())?;
            let (own, above) = (known(&depth, tap), known(&level, tap) - datum - f64::from(ground));
            let depth = if self.is_on_own_bed || own < FILM || above.is_nan() {
                own.min(above)
            } else {
                above
            };
            let [u, v] = velocity.each_ref().map(|values| {
                Some(known(values, tap) as f32).filter(|speed| speed.abs() < 300.0).unwrap_or(0.0)
            });
            (depth > WET).then_some((tap.cell, [depth as f32, u, v]))
        };
        Ok(self.taps.iter().filter_map(water).collect())
    }
}
