//! The land with what stands on it at one moment of one plan.

use super::barrier_index::BarrierIndex;
use super::filter::{both_ways, weighted, weights};
use super::{Paged, Relief};
use crate::base::geometry::Bounds;
use crate::base::tiles::Tiles;
use crate::plan::{Span, Works};
use crate::scenario::{Measure, World};
use glam::{DVec2, DVec3};
use std::sync::Arc;

/// x and y on the map, and z above the world's datum.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
}

pub struct Landscape {
    pub world: Arc<World>,
    pub relief: Arc<Relief>,
    /// The scenario's defences, then the plan's measures.
    pub measures: Vec<Measure>,
    /// The solver's ground.
    pub surface: Vec<f32>,
    /// What earthworks add to the relief. Kept apart, so that they hold their shape from afar.
    pub edits: Paged<f32>,
    /// The deepest cut, and the highest fill.
    pub edit_range: [f32; 2],
    pub spans: Vec<Span>,
    pub barriers: BarrierIndex,
}

impl Landscape {
    pub fn new(world: &Arc<World>, relief: &Arc<Relief>, works: &Works, time: f64) -> Self {
        let (grid, surface) = (world.grid, works.surface_at(time));
        let change = |cell: usize| {
            Some(surface[cell] - world.terrain[cell]).filter(|by| !by.is_nan()).unwrap_or(0.0)
        };
        let moves_earth = works
            .measures()
            .iter()
            .any(|measure| measure.barrier().is_none() && !measure.is_in_sewer());
        let edits = Tiles::from_fn(
            grid,
            0..if moves_earth { grid.tile_count() as u32 } else { 0 },
            |cell| [change(cell)],
        );
        let all_edits = edits.data.as_flattened().as_flattened().iter();
        let spans = works.spans_at(
            time,
            &surface,
            (grid.cell / 2.0).max(grid.bounds().size().max_element() / 4000.0),
        );
        Self {
            world: world.clone(),
            relief: relief.clone(),
            measures: works.measures().to_vec(),
            edit_range: all_edits.fold([0.0; 2], |[low, high], &by| [by.min(low), by.max(high)]),
            edits: Paged::from_tiles(&edits),
            barriers: BarrierIndex::new(grid, &spans),
            surface,
            spans,
        }
    }

    pub fn height(&self, point: DVec2) -> f32 {
        let edit = self
            .edits
            .patch(point)
            .filter(|_| self.world.grid.bounds().contains(point))
            .map_or(0.0, |patch| {
                weighted(&both_ways(|t| weights(self.relief.filter, t), patch.fraction), |tap| {
                    patch.texels[tap]
                })
            });
        self.relief.height(point) + edit
    }

    pub fn on_ground(&self, point: DVec2) -> DVec3 {
        point.extend(self.height(point).into())
    }

    pub fn range(&self, bounds: Bounds) -> [f32; 2] {
        let [low, high] = self.relief.range(bounds);
        [low + self.edit_range[0], high + self.edit_range[1]]
    }

    /// Where a ray first meets the ground from above.
    pub fn pick(&self, ray: Ray) -> Option<DVec3> {
        let (extent, direction) = (self.relief.extent, ray.direction.try_normalize()?);
        let [low, high] = self.range(extent).map(f64::from);
        let [first, second] = [extent.min.extend(low - 1.0), extent.max.extend(high + 1.0)]
            .map(|c| (c - ray.origin) / direction);
        let (mut near, far) =
            (first.min(second).max_element().max(0.0), first.max(second).min_element());
        let at = |distance: f64| ray.origin + direction * distance;
        let is_below =
            |distance: f64| at(distance).z <= self.height(at(distance).truncate()).into();
        while near < far {
            let mut step = (self.relief.finest_cell() / 2.0).max(near / 1000.0);
            if is_below(near + step) && !is_below(near) {
                for _ in 0..20 {
                    step /= 2.0;
                    near += if is_below(near + step) { 0.0 } else { step };
                }
                if self.relief.has_ground(at(near).truncate()) {
                    return Some(at(near));
                }
                step *= 4.0;
            }
            near += step;
        }
        None
    }
}
