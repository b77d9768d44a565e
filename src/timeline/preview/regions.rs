//! Which fine cells each coarse cell stands for.
//!
//! A coarse cell grows its region from one seed, along links that water could take. So a region
//! never spans a wall, a building or a bank, and two regions touch only where water could pass.

use crate::base::grid::Grid;
use crate::plan::{Face, Ground, SOLID};
use std::collections::VecDeque;

/// Coarse cells are four fine ones wide, or up to six where that keeps them within this many metres.
const FINE_ENOUGH: f64 = 8.0;
pub const NONE: u32 = u32::MAX;
/// A region does not climb this far and go down again, in metres.
const BANK: f32 = 0.3;

pub struct Regions {
    pub fine: Grid,
    pub coarse: Grid,
    /// Fine cells along a coarse cell's side.
    pub factor: usize,
    /// For each fine cell, its coarse cell.
    pub owner: Vec<u32>,
    /// Each fine cell with the one that it was reached from, in the order of growth.
    pub growth: Vec<[u32; 2]>,
    /// The first this many entries of `growth` lie in their own coarse cell.
    pub members: usize,
    /// The next ones lie in another, and those after this many lie behind a wall or a bank.
    freely_reached: usize,
    /// For each fine cell, whether one of its faces has a sill.
    pub has_sill: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    OwnBlock,
    Open,
    OverBarriers,
}

impl Regions {
    pub fn new(fine: Grid, ground: &Ground) -> Self {
        let factor = ((FINE_ENOUGH / fine.cell) as usize).clamp(4, 6);
        let (columns, rows) = (fine.columns.div_ceil(factor), fine.rows.div_ceil(factor));
        let coarse = Grid { origin: fine.origin, cell: fine.cell * factor as f64, columns, rows };
        let mut has_sill = vec![false; fine.cells()];
        ground
            .sills
            .keys()
            .flat_map(|face| face.cells(&fine))
            .for_each(|cell| has_sill[cell] = true);
        let mut regions = Self {
            fine,
            coarse,
            factor,
            owner: Vec::new(),
            growth: Vec::new(),
            members: 0,
            freely_reached: 0,
            has_sill,
        };
        let mut seeds: Vec<_> =
            (0..coarse.cells()).map(|block| regions.seed(block, ground)).collect();
        regions.grow(&seeds, ground);
        let lost_ways = regions.lost_ways(ground);
        // Seeds move on to the ways that were lost. The first that claims a block has it.
        lost_ways.iter().rev().for_each(|&cell| seeds[regions.block_of(cell)] = Some(cell));
        if !lost_ways.is_empty() {
            regions.grow(&seeds, ground);
        }
        regions
    }

    pub fn block_of(&self, cell: usize) -> usize {
        let (column, row) = self.fine.column_and_row(cell);
        self.coarse.index(column / self.factor, row / self.factor)
    }

    /// The open cell nearest to the middle that is no higher than the mean, so not on a bank.
    fn seed(&self, block: usize, ground: &Ground) -> Option<usize> {
        let ((west, south), factor) = (self.coarse.column_and_row(block), self.factor);
        let places = (0..factor * factor).map(move |place| (place % factor, place / factor));
        let open = places.filter_map(move |(x, y)| {
            let (column, row) = (west * factor + x, south * factor + y);
            let cell = (column < self.fine.columns && row < self.fine.rows)
                .then(|| self.fine.index(column, row))?;
            let off_middle = (2 * x).abs_diff(factor - 1) + (2 * y).abs_diff(factor - 1);
            (ground.bed[cell] < SOLID).then_some((off_middle, cell))
        });
        let (sum, count) = open
            .clone()
            .fold((0.0, 0.0), |(sum, n), (_, cell)| (sum + f64::from(ground.bed[cell]), n + 1.0));
        open.filter(|&(_, cell)| f64::from(ground.bed[cell]) <= sum / count + 1e-3)
            .min()
            .map(|(_, cell)| cell)
    }

    pub fn is_barred(&self, from: usize, to: usize, ground: &Ground) -> bool {
        self.has_sill[from]
            && self.has_sill[to]
            && ground.sills.contains_key(&Face::between(from, to, &self.fine))
    }

    fn grow(&mut self, seeds: &[Option<usize>], ground: &Ground) {
        let fine = self.fine;
        self.owner = vec![NONE; fine.cells()];
        self.growth.clear();
        // How high the way from the seed has been, above the seed.
        let mut summit = vec![0.0; fine.cells()];
        for (block, seed) in
            seeds.iter().enumerate().filter_map(|(block, seed)| Some((block, (*seed)?)))
        {
            (self.owner[seed], summit[seed]) = (block as u32, ground.bed[seed]);
            self.growth.push([seed as u32; 2]);
        }
        let mut frontier: VecDeque<_> =
            self.growth.iter().map(|&[cell, _]| cell as usize).collect();
        for reach in [Reach::OwnBlock, Reach::Open, Reach::OverBarriers] {
            let mut held_up = VecDeque::new();
            while let Some(from) = frontier.pop_front() {
                let owner = self.owner[from] as usize;
                let seed_bed = seeds[owner].map_or(0.0, |seed| ground.bed[seed]);
                for to in fine.neighbours(from) {
                    if self.owner[to] != NONE || ground.bed[to] >= SOLID {
                        continue;
                    }
                    let over_bank = summit[from] - ground.bed[to].max(seed_bed) > BANK;
                    let is_open = !over_bank && !self.is_barred(from, to, ground);
                    if reach == Reach::OverBarriers
                        || (is_open && (reach == Reach::Open || self.block_of(to) == owner))
                    {
                        (self.owner[to], summit[to]) =
                            (owner as u32, summit[from].max(ground.bed[to]));
                        self.growth.push([to as u32, from as u32]);
                        frontier.push_back(to);
                    } else {
                        held_up.push_back(from);
                    }
                }
            }
            frontier = held_up;
            match reach {
                Reach::OwnBlock => self.members = self.growth.len(),
                Reach::Open => self.freely_reached = self.growth.len(),
                Reach::OverBarriers => {}
            }
        }
    }

    /// Each pair of neighbouring fine cells in different regions.
    pub fn borders(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        let (columns, owner) = (self.fine.columns, &self.owner);
        let rows = (0..self.fine.cells()).step_by(columns);
        let east =
            rows.flat_map(move |start| (start..start + columns - 1).map(|cell| [cell, cell + 1]));
        let north = (columns..self.fine.cells()).map(move |cell| [cell - columns, cell]);
        east.chain(north)
            .filter(|&[a, b]| owner[a] != owner[b] && owner[a] != NONE && owner[b] != NONE)
    }

    /// The coarse face between the regions of two fine cells, if they share one.
    pub fn face_between(&self, cells: [usize; 2]) -> Option<Face> {
        let [first, second] = cells.map(|cell| self.owner[cell] as usize);
        let (low, high) = (first.min(second), first.max(second));
        let beside = high - low == 1 && high % self.coarse.columns != 0;
        (beside || high - low == self.coarse.columns)
            .then(|| Face::between(low, high, &self.coarse))
    }

    /// Cells on narrow ways that join two regions which the coarse grid does not join nearby.
    fn lost_ways(&self, ground: &Ground) -> Vec<usize> {
        let mut behind_barrier = vec![false; self.fine.cells()];
        self.growth[self.freely_reached..]
            .iter()
            .for_each(|&[cell, _]| behind_barrier[cell as usize] = true);
        let (mut open, mut apart) = (vec![[false; 2]; self.coarse.cells()], Vec::new());
        for [a, b] in self.borders() {
            match self.face_between([a, b]) {
                _ if behind_barrier[a] || behind_barrier[b] || self.is_barred(a, b, ground) => {}
                Some(face) => open[face.cell][face.axis as usize] = true,
                None => apart.push([a, b]),
            }
        }
        let is_open = |from: usize, to: usize| {
            let face = Face::between(from, to, &self.coarse);
            open[face.cell][face.axis as usize]
        };
        let joined_nearby = |[a, b]: [usize; 2]| {
            let mut reached = vec![self.owner[a] as usize];
            for _ in 0..4 {
                let steps = reached.iter().flat_map(|&from| {
                    self.coarse.neighbours(from).filter(move |&to| is_open(from, to))
                });
                reached = steps.chain(reached.iter().copied()).collect();
                reached.sort_unstable();
                reached.dedup();
            }
            reached.contains(&(self.owner[b] as usize))
        };
        let mut came_from = vec![0; self.fine.cells()];
        self.growth.iter().for_each(|&[cell, from]| came_from[cell as usize] = from as usize);
        let is_stray = |&cell: &usize| self.owner[cell] as usize != self.block_of(cell);
        let way_back = |cell| {
            std::iter::successors(Some(cell), |&cell| Some(came_from[cell])).take_while(is_stray)
        };
        apart
            .into_iter()
            .filter(|&pair| !joined_nearby(pair))
            .flatten()
            .flat_map(way_back)
            .collect()
    }
}
