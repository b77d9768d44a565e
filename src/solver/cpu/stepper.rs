//! Owns the state, picks each time step, and shares the rows among threads.

use super::activity::{Activity, Wetness};
use super::balance::Balance;
use super::band::{Band, Halo, RowLedger, Step};
use super::lanes::*;
use super::layout::{Flow, Land, Layout, MARGIN, Record};
use super::vigil::{self, Vigil};
use super::{finite_volume, pif_weno};
use crate::base::error::Result;
use crate::base::tiles::{TILE_CELLS, Tiles};
use crate::plan::Ground;
use crate::scenario::Scheme;
use crate::solver::{Backend, Clock, DRY, Domain, Forcing, State, Tally, Water};
use rayon::prelude::*;
use std::sync::Arc;
use std::time::Instant;

/// Less work than this is not worth handing to another thread.
const STRIPS_PER_THREAD: u32 = 100;
/// A few milliseconds of work, after which the caller may cancel.
const UPDATES_PER_BATCH: u64 = 2_000_000;

enum Scratch<S: Simd> {
    FiniteVolume(finite_volume::Scratch<S>),
    PifWeno(Box<pif_weno::Scratch<S>>),
}

pub struct CpuSolver<S: Simd> {
    simd: S,
    pool: Arc<rayon::ThreadPool>,
    domain: Arc<Domain>,
    layout: Layout,
    land: Land<S>,
    flow: Vec<Flow<S>>,
    records: Vec<Record<S>>,
    wetness: Vec<Wetness>,
    ledger: Vec<RowLedger>,
    activity: Activity,
    workers: Vec<(Halo<S>, Scratch<S>)>,
    balance: Balance,
    vigil: Vigil,
    forcing: Forcing,
    first_tap: Vec<usize>,
    clock: Clock,
    tally: Tally,
}

impl<S: Simd> CpuSolver<S> {
    pub fn new(
        simd: S,
        domain: &Arc<Domain>,
        state: &State,
        pool: &Arc<rayon::ThreadPool>,
    ) -> Self {
        let layout = Layout::new(domain.grid);
        let scratch = || match domain.scheme {
            Scheme::FiniteVolume => {
                Scratch::FiniteVolume(finite_volume::Scratch::new(simd, layout.stride))
            }
            Scheme::PifWeno => {
                Scratch::PifWeno(Box::new(pif_weno::Scratch::new(simd, layout.stride)))
            }
        };
        let mut solver = Self {
            simd,
            pool: pool.clone(),
            domain: domain.clone(),
            layout,
            land: Land::new(simd, &layout, domain),
            flow: vec![Flow::zero(simd); layout.strips()],
            records: vec![Record::zero(simd); layout.strips()],
            wetness: vec![Wetness::default(); layout.rows * layout.words],
            ledger: vec![RowLedger::default(); layout.rows],
            activity: Activity::new(layout, domain),
            workers: (0..pool.current_num_threads())
                .map(|_| (Halo::new(simd, &layout), scratch()))
                .collect(),
            balance: Balance::new(pool.current_num_threads()),
            vigil: Vigil::default(),
            forcing: Forcing::default(),
            first_tap: Vec::new(),
            clock: Clock { elapsed: 0.0, fastest: state.fastest },
            tally: Tally::default(),
        };
        solver.restore(state);
        solver
    }

    fn restore(&mut self, state: &State) {
        let layout = self.layout;
        for (id, tile) in state.cells.iter() {
            for (strip, place) in layout.strips_of_tile(id) {
                let [depth, u, v, damping, carry, peak_depth, peak_speed, arrival] = tile
                    .each_ref()
                    .map(|plane| Lanes::from_slice(self.simd, &plane[place..place + LANES]));
                self.flow[strip] = Flow { depth, u, v, damping };
                self.records[strip] = Record { carry, peak_depth, peak_speed, arrival };
                let (row, bit) = (strip / layout.stride, strip % layout.stride);
                self.wetness[row * layout.words + bit / 64]
                    .note(bit % 64, depth.simd_gt(DRY).to_bitmask());
            }
        }
        self.activity.note_reached(&state.cells.ids);
    }

    fn gather<const PLANES: usize>(
        &self,
        planes_of: impl Fn(usize) -> [Lanes<S>; PLANES] + Sync,
    ) -> Tiles<PLANES> {
        let ids = self.activity.reached_tiles();
        let mut data = vec![[[0.0; TILE_CELLS]; PLANES]; ids.len()];
        data.par_iter_mut().zip(&ids).with_min_len(64).for_each(|(tile, &id)| {
            for (strip, place) in self.layout.strips_of_tile(id) {
                for (plane, lanes) in tile.iter_mut().zip(planes_of(strip)) {
                    lanes.store_slice(&mut plane[place..place + LANES]);
                }
            }
        });
        Tiles { grid: self.layout.grid, ids, data }.without_zeros()
    }

    fn step(&mut self) {
        let (forcing, layout, elapsed) = (&self.forcing, &self.layout, self.clock.elapsed);
        // Equal steps to the leg's end, so that no sliver of a step is left over.
        let remaining = forcing.length - elapsed;
        let count =
            (remaining / forcing.longest_step.min(self.domain.reach() / self.clock.fastest)).ceil();
        let dt = remaining / count;
        self.clock.elapsed = if count <= 1.0 { forcing.length } else { elapsed + dt };

        let (activity, wetness) = (&mut self.activity, &self.wetness);
        let active = self.simd.vectorize(
            #[inline(always)]
            || activity.update(wetness),
        );
        self.tally.steps += 1;
        self.tally.cell_updates += u64::from(active) * LANES as u64;
        let step = Step {
            simd: self.simd,
            layout,
            land: &self.land,
            activity: &self.activity,
            forcing,
            first_tap: &self.first_tap,
            dt,
            ratio: dt / layout.grid.cell as f32,
            middle: elapsed + dt / 2.0,
            end: forcing.start as f32 + self.clock.elapsed,
        };

        let threads = (active / STRIPS_PER_THREAD).clamp(1, self.workers.len() as u32);
        self.vigil.keep(threads as usize);
        let balance = &self.balance;
        let cut = |part: u32| match part {
            0 => step.activity.rows.start,
            _ if part == threads => step.activity.rows.end,
            _ => step.activity.row_after((balance.before(part, threads) * active as f32) as u32),
        };
        for (part, (halo, scratch)) in (0..threads).zip(&mut self.workers) {
            halo.fill(&step, &self.flow, &(cut(part)..cut(part + 1)), scratch.reach());
        }
        let mut flow = &mut self.flow[cut(0) * layout.stride..];
        let mut records = &mut self.records[cut(0) * layout.stride..];
        let mut wetness = &mut self.wetness[cut(0) * layout.words..];
        let mut ledger = &mut self.ledger[cut(0)..];
        let mut bands = Vec::with_capacity(threads as usize);
        for (part, (halo, scratch)) in (0..threads).zip(&mut self.workers) {
            let rows = cut(part)..cut(part + 1);
            let band = Band {
                flow: take(&mut flow, rows.len() * layout.stride),
                records: take(&mut records, rows.len() * layout.stride),
                wetness: take(&mut wetness, rows.len() * layout.words),
                ledger: take(&mut ledger, rows.len()),
                stride: layout.stride,
                rows,
                halo,
                fastest: 0,
                finished: None,
            };
            bands.push((band, scratch));
        }
        self.clock.fastest = f32::from_bits(sweep_all(&step, &mut bands));
        self.balance.learn(bands.iter().filter_map(|(band, _)| band.finished));
    }
}

fn take<'a, T>(rest: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    rest.split_off_mut(..count).unwrap_or_default()
}

/// Returns the bits of the fastest signal.
fn sweep_all<S: Simd>(step: &Step<S>, bands: &mut [(Band<S>, &mut Scratch<S>)]) -> u32 {
    if let [(band, scratch)] = bands {
        match scratch {
            Scratch::FiniteVolume(scratch) => {
                step.simd.vectorize(
                    #[inline(always)]
                    || finite_volume::sweep(step, band, scratch),
                );
            }
            Scratch::PifWeno(scratch) => {
                step.simd.vectorize(
                    #[inline(always)]
                    || pif_weno::sweep(step, band, scratch),
                );
            }
        }
        band.finished = Some(Instant::now());
        return band.fastest;
    }
    let (lower, upper) = bands.split_at_mut(bands.len() / 2);
    let (lower, upper) = vigil::join(|| sweep_all(step, lower), || sweep_all(step, upper));
    lower.max(upper)
}

impl<S: Simd> Scratch<S> {
    fn reach(&self) -> usize {
        match self {
            Self::FiniteVolume(_) => finite_volume::REACH,
            Self::PifWeno(_) => pif_weno::REACH,
        }
    }
}

impl<S: Simd> Backend for CpuSolver<S> {
    fn set_ground(&mut self, ground: &Ground) -> Result<()> {
        self.land.set_ground(self.simd, &self.layout, ground);
        Ok(())
    }

    fn begin_leg(&mut self, forcing: &Forcing) -> Result<()> {
        let taps = &forcing.taps;
        if self.first_tap.is_empty() {
            let first_cell = |row: usize| row.saturating_sub(MARGIN) * self.layout.grid.columns;
            let first_tap = |row| taps.partition_point(|tap| (tap.cell as usize) < first_cell(row));
            self.first_tap = (0..=self.layout.rows).map(first_tap).collect();
        }
        for &cell in &self.domain.manholes {
            self.ledger[self.layout.place(cell).0].exchanged.push((0.0, 0.0));
        }
        let wetting = taps.iter().filter(|tap| tap.can_wet()).map(|tap| tap.cell as usize);
        self.activity.force(wetting, forcing.wakes_all);
        (self.forcing, self.clock.elapsed) = (forcing.clone(), 0.0);
        Ok(())
    }

    fn advance(&mut self, pause_at: f32) -> Result<Clock> {
        let enough = self.tally.cell_updates + UPDATES_PER_BATCH;
        self.pool.clone().install(|| {
            vigil::working(|| {
                while self.clock.elapsed < pause_at
                    && !self.clock.has_blown_up()
                    && self.tally.cell_updates < enough
                {
                    self.step();
                }
            })
        });
        Ok(self.clock)
    }

    fn end_leg(&mut self) -> Result<Tally> {
        let (mut tally, area) = (std::mem::take(&mut self.tally), self.layout.grid.cell_area());
        for row in self.ledger.iter_mut().map(std::mem::take) {
            tally.inflow += row.inflow * area;
            tally.outflow += row.outflow * area;
            tally.surface_gain += row.surface_gain * area;
            tally
                .exchanged
                .extend(row.exchanged.iter().map(|&(added, depth)| (added * area, depth)));
        }
        Ok(tally)
    }

    fn water(&mut self) -> Result<Water> {
        Ok(self.gather(|strip| [self.flow[strip].depth, self.flow[strip].u, self.flow[strip].v]))
    }

    fn state(&mut self) -> Result<State> {
        let cells = self.gather(|strip| {
            let (Flow { depth, u, v, damping }, record) = (self.flow[strip], self.records[strip]);
            [
                depth,
                u,
                v,
                damping,
                record.carry,
                record.peak_depth,
                record.peak_speed,
                record.arrival,
            ]
        });
        Ok(State { cells, fastest: self.clock.fastest })
    }
}
