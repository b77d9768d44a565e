//! Coarse water laid back on the fine ground, so that shores and the sides of walls are true.

use super::regions::NONE;
use super::{Coarse, Epoch, LEAST_SILL};
use crate::base::tiles::{TILE, Tiles};
use crate::solver::{ARRIVAL_DEPTH, Cell, DRY, State, Water};
use glam::Vec2;

/// A film on uneven ground must not fill the hollows that the coarse bed smoothed away.
const MOST_OF_COARSE_DEPTH: f32 = 4.0;

/// A coarse cell's water surface.
#[derive(Clone, Copy, Default)]
struct Sheet {
    depth: f32,
    /// The rise of its level across one fine cell.
    slope: Vec2,
}

impl Coarse {
    pub fn refine_water(&self, water: &Water, time: f64) -> Water {
        let (epoch, depths) = (self.epoch(time.next_down()), water.dense(|[depth, ..]| depth));
        let (us, vs) = (water.dense(|[_, u, _]| u), water.dense(|[.., v]| v));
        let sheets = self.sheets(&epoch, &depths);
        Tiles::from_fn(self.world.grid, self.tiles_near(&depths), |cell| {
            let wet = self.fine_depth(&epoch, cell, |owner| sheets[owner]);
            wet.map_or([0.0; 3], |(owner, depth)| [depth, us[owner], vs[owner]])
        })
    }

    /// Depth, u and v of one fine cell.
    pub fn reading(&self, water: &Water, cell: usize, time: f64) -> [f32; 3] {
        let epoch = self.epoch(time.next_down());
        let wet = self
            .fine_depth(&epoch, cell, |owner| self.sheet(&epoch, owner, |cell| water.get(cell)[0]));
        wet.map_or([0.0; 3], |(owner, depth)| [depth, water.get(owner)[1], water.get(owner)[2]])
    }

    /// The state at the end of a run.
    pub fn refine_state(&self, state: &State) -> State {
        let epoch = self.epoch(self.world.duration.next_down());
        let mut coarse = vec![Cell::default(); self.grid.cells()];
        state.cells.cells().for_each(|(index, planes)| coarse[index] = planes.into());
        let (depths, peaks): (Vec<_>, Vec<_>) =
            coarse.iter().map(|cell| (cell.depth, cell.peak_depth)).unzip();
        let (last, highest) = (self.sheets(&epoch, &depths), self.sheets(&epoch, &peaks));
        let cells = Tiles::from_fn(self.world.grid, self.tiles_near(&peaks), |cell| {
            let Some((owner, peak_depth)) = self.fine_depth(&epoch, cell, |owner| highest[owner])
            else {
                return [0.0; 8];
            };
            let depth =
                self.fine_depth(&epoch, cell, |owner| last[owner]).map_or(0.0, |(_, depth)| depth);
            let arrival = self.arrival_near(&coarse, owner);
            bytemuck::cast(Cell {
                depth: depth.min(peak_depth),
                peak_depth,
                arrival,
                ..coarse[owner]
            })
        });
        State { cells, fastest: state.fastest }
    }

    /// A hollow can pass the arrival depth while its coarse cell never does.
    fn arrival_near(&self, coarse: &[Cell], owner: usize) -> f32 {
        let arrived = |&cell: &usize| coarse[cell].peak_depth > ARRIVAL_DEPTH;
        if arrived(&owner) {
            return coarse[owner].arrival;
        }
        let near = self.grid.around(owner, 1).filter(arrived).map(|cell| coarse[cell].arrival);
        near.reduce(f32::max).unwrap_or(self.world.duration as f32)
    }

    fn sheets(&self, epoch: &Epoch, depths: &[f32]) -> Vec<Sheet> {
        (0..depths.len()).map(|cell| self.sheet(epoch, cell, |cell| depths[cell])).collect()
    }

    fn sheet(&self, epoch: &Epoch, cell: usize, depth_of: impl Fn(usize) -> f32) -> Sheet {
        let depth = depth_of(cell);
        if depth <= DRY {
            return Sheet::default();
        }
        let level = |cell: usize| epoch.coarse.bed[cell] + depth_of(cell);
        let slope = |axis: usize| {
            let rise = |sign: isize| {
                let other =
                    self.grid.offset(cell, sign * (1 - axis as isize), sign * axis as isize)?;
                let joined = depth_of(other) > DRY && epoch.is_free[cell.min(other)][axis];
                joined.then(|| (level(other) - level(cell)) * sign as f32)
            };
            match (rise(-1), rise(1)) {
                (Some(behind), Some(ahead)) if behind * ahead <= 0.0 => 0.0,
                (Some(behind), Some(ahead)) => {
                    if behind.abs() < ahead.abs() {
                        behind
                    } else {
                        ahead
                    }
                }
                _ => 0.0,
            }
        };
        Sheet { depth, slope: Vec2::new(slope(0), slope(1)) / self.regions.factor as f32 }
    }

    /// A wet fine cell's coarse cell and depth.
    fn fine_depth(
        &self,
        epoch: &Epoch,
        cell: usize,
        sheet_of: impl Fn(usize) -> Sheet,
    ) -> Option<(usize, f32)> {
        let owner = Some(self.regions.owner[cell]).filter(|&owner| owner != NONE)? as usize;
        let sheet = Some(sheet_of(owner)).filter(|sheet| sheet.depth > 0.0)?;
        let offset =
            (self.world.grid.centre(cell) - self.grid.centre(owner)) / self.world.grid.cell;
        let (middle, bed) = (epoch.coarse.bed[owner] + sheet.depth, epoch.fine_bed[cell]);
        let level = middle + sheet.slope.dot(offset.as_vec2());
        let is_cut_off = epoch.summit[cell] > middle.max(bed).max(level) + LEAST_SILL;
        let depth = (level - bed).min(MOST_OF_COARSE_DEPTH * sheet.depth);
        (depth > DRY && !is_cut_off).then_some((owner, depth))
    }

    /// The fine tiles that wet coarse cells may reach into, ascending.
    fn tiles_near(&self, depths: &[f32]) -> impl Iterator<Item = u32> {
        let (fine, factor) = (self.world.grid, self.regions.factor);
        (0..fine.tile_count() as u32).filter(move |&id| {
            let (west, south) = fine.tile_corner(id);
            let middle = self.grid.index(west / factor, south / factor);
            let reach = -2..TILE.div_ceil(factor) as isize + 2;
            let near = reach.clone().flat_map(|north| reach.clone().map(move |east| (east, north)));
            near.filter_map(|(east, north)| self.grid.offset(middle, east, north))
                .any(|cell| depths[cell] > DRY)
        })
    }
}
