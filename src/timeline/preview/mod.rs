//! A coarse copy of the world, for a first answer in a moment, and the way back to fine cells.

mod refine;
mod regions;

use crate::base::grid::Grid;
use crate::plan::{Face, Ground, SOLID, Sill, Works};
use crate::scenario::{Driver, Scheme, World};
use crate::solver::Domain;
use regions::{NONE, Regions};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// A way that rises less than this above both coarse beds is no obstacle, in metres.
const LEAST_SILL: f32 = 0.05;

pub struct Coarse {
    pub grid: Grid,
    world: Arc<World>,
    works: Arc<Works>,
    changes: Vec<f64>,
    regions: Regions,
    latest: Mutex<Option<(usize, Arc<Epoch>)>>,
}

/// The ground between two of its changes.
struct Epoch {
    coarse: Ground,
    fine_bed: Vec<f32>,
    /// For each fine cell, the level that water needs to get there from its region's seed.
    summit: Vec<f32>,
    /// For each coarse cell, whether water runs freely through its east and north faces.
    is_free: Vec<[bool; 2]>,
}

/// The fine links between two regions.
#[derive(Clone, Copy)]
struct Border {
    lowest: f32,
    lowest_is_sill: bool,
    open_links: f32,
    sill_width: f32,
}

impl Coarse {
    pub fn new(world: &Arc<World>, works: &Arc<Works>) -> Self {
        // Regions stay the same all through a run, so they respect whatever stands at any time.
        let (changes, mut ever) = (works.changes(), works.ground_at(0.0));
        for built_at in
            works.measures().iter().map(|measure| measure.starts_at()).filter(|&time| time > 0.0)
        {
            let ground = works.ground_at(built_at);
            ever.bed
                .iter_mut()
                .zip(ground.bed)
                .for_each(|(highest, bed)| *highest = highest.max(bed));
            ever.sills.extend(ground.sills);
        }
        let regions = Regions::new(world.grid, &ever);
        Self {
            grid: regions.coarse,
            world: world.clone(),
            works: works.clone(),
            changes,
            regions,
            latest: Mutex::default(),
        }
    }

    pub fn ground_at(&self, time: f64) -> Ground {
        self.epoch(time).coarse.clone()
    }

    /// The coarse cell that a fine one's water is part of.
    pub fn cell_of(&self, fine: usize) -> Option<usize> {
        Some(self.regions.owner[fine]).filter(|&owner| owner != NONE).map(|owner| owner as usize)
    }

    fn epoch(&self, time: f64) -> Arc<Epoch> {
        let index = self.changes.partition_point(|&change| change <= time);
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(cached, _)| *cached != index);
        latest
            .get_or_insert_with(|| (index, Arc::new(self.coarsen(self.works.ground_at(time)))))
            .1
            .clone()
    }

    /// For each coarse cell, the mean over its own fine cells, where `value` gives one.
    fn mean(&self, value: impl Fn(usize) -> Option<f32>) -> Vec<Option<f32>> {
        let mut sums = vec![(0.0, 0.0); self.grid.cells()];
        for &[cell, _] in &self.regions.growth[..self.regions.members] {
            if let Some(value) = value(cell as usize) {
                let (sum, count) = &mut sums[self.regions.owner[cell as usize] as usize];
                (*sum, *count) = (*sum + f64::from(value), *count + 1.0);
            }
        }
        sums.into_iter().map(|(sum, count)| (count > 0.0).then(|| (sum / count) as f32)).collect()
    }

    fn coarsen(&self, fine: Ground) -> Epoch {
        let regions = &self.regions;
        let bed: Vec<_> = self
            .mean(|cell| Some(fine.bed[cell]))
            .into_iter()
            .map(|bed| bed.unwrap_or(SOLID))
            .collect();
        let sill_on = |a: usize, b: usize| {
            let possible = a != b && regions.has_sill[a] && regions.has_sill[b];
            possible.then(|| fine.sills.get(&Face::between(a, b, &regions.fine))).flatten()
        };
        let mut summit = fine.bed.clone();
        for [cell, from] in regions.growth.iter().map(|pair| pair.map(|cell| cell as usize)) {
            let crest = sill_on(from, cell).map_or(f32::MIN, |sill| sill.crest);
            summit[cell] = summit[cell].max(summit[from]).max(crest);
        }

        let shut =
            Border { lowest: SOLID, lowest_is_sill: false, open_links: 0.0, sill_width: 0.0 };
        let mut borders = vec![[shut; 2]; self.grid.cells()];
        for [a, b] in regions.borders() {
            let Some(face) = regions.face_between([a, b]) else { continue };
            let (border, sill) = (&mut borders[face.cell][face.axis as usize], sill_on(a, b));
            let height = summit[a].max(summit[b]).max(sill.map_or(f32::MIN, |sill| sill.crest));
            if height < border.lowest {
                (border.lowest, border.lowest_is_sill) = (height, sill.is_some());
            }
            match sill {
                Some(sill) => border.sill_width += sill.width,
                None => border.open_links += 1.0,
            }
        }

        let (mut sills, mut is_free) = (BTreeMap::new(), vec![[false; 2]; self.grid.cells()]);
        for cell in (0..self.grid.cells()).filter(|&cell| bed[cell] < SOLID) {
            let ahead = [self.grid.offset(cell, 1, 0), self.grid.offset(cell, 0, 1)];
            for next in ahead.into_iter().flatten().filter(|&next| bed[next] < SOLID) {
                let face = Face::between(cell, next, &self.grid);
                let border = borders[cell][face.axis as usize];
                let is_raised = border.lowest > bed[cell].max(bed[next]) + LEAST_SILL;
                let links =
                    if border.lowest_is_sill { border.sill_width } else { border.open_links };
                let width = (links / regions.factor as f32).min(1.0);
                is_free[cell][face.axis as usize] = !is_raised;
                if is_raised || width < 1.0 {
                    sills.insert(
                        face,
                        Sill { crest: if is_raised { border.lowest } else { -SOLID }, width },
                    );
                }
            }
        }
        Epoch { coarse: Ground { bed, sills }, fine_bed: fine.bed, summit, is_free }
    }

    pub fn domain(&self) -> Domain {
        let fine = Domain::of(&self.world);
        let friction =
            self.mean(|cell| Some(fine.friction[cell])).into_iter().map(Option::unwrap_or_default);
        let mut rain_share = vec![0.0; self.grid.cells()];
        for (&owner, share) in
            self.regions.owner.iter().zip(&fine.rain_share).filter(|(owner, _)| **owner != NONE)
        {
            rain_share[owner as usize] += share / self.regions.factor.pow(2) as f32;
        }
        let drivers = fine.drivers.iter().map(|driver| self.coarsen_driver(driver)).collect();
        Domain::new(
            &self.world,
            self.grid,
            Scheme::FiniteVolume,
            friction.collect(),
            rain_share,
            drivers,
        )
    }

    fn coarsen_driver(&self, driver: &Driver) -> Driver {
        let regions = &self.regions;
        let owners =
            driver.cells.iter().map(|&cell| regions.owner[cell]).filter(|&owner| owner != NONE);
        let mut cells: Vec<_> = owners.map(|owner| owner as usize).collect();
        if let Some(edge) = driver.edge {
            let on_edge = edge.cells(&self.grid);
            cells.retain(|cell| on_edge.binary_search(cell).is_ok());
        }
        if cells.is_empty() {
            cells.extend(driver.cells.iter().map(|&cell| regions.block_of(cell)));
        }
        cells.sort_unstable();
        cells.dedup();
        Driver { cells, ..driver.clone() }
    }

    /// A lake keeps its level, and water held by a dam keeps its volume.
    pub fn initial_depth(&self) -> Vec<f32> {
        let epoch = self.epoch(0.0);
        let (bed, depth) = (&epoch.fine_bed, self.world.initial_depth(&epoch.fine_bed));
        let level = self.mean(|cell| (depth[cell] > 0.0).then(|| bed[cell] + depth[cell]));
        let dry_bed = self.mean(|cell| (depth[cell] == 0.0).then(|| bed[cell]));
        let mean_depth = self.mean(|cell| Some(depth[cell]));
        let depth_of = |cell: usize| match (level[cell], dry_bed[cell]) {
            (Some(level), Some(shore)) if shore >= level => {
                (level - epoch.coarse.bed[cell]).max(0.0)
            }
            _ => mean_depth[cell].unwrap_or(0.0),
        };
        (0..self.grid.cells()).map(depth_of).collect()
    }
}
