//! The solver on a graphics card: two dispatches a step, many steps to a submission.

mod resources;

use super::forcing::Tap;
use super::{Backend, Clock, Domain, Forcing, State, Tally, Water};
use crate::base::error::{Error, Result};
use crate::base::gpu::{Gpu, wgsl};
use crate::base::grid::Grid;
use crate::base::tiles::{TILE_CELLS, Tiles};
use crate::plan::Ground;
use crate::scenario::Scheme;
use bytemuck::{Pod, Zeroable};
use resources::{CardClock, CardTap, CardTile, Leg, Resources, TRANSFER_TILES};
use std::sync::Arc;
use std::time::{Duration, Instant};

const SHARED_SOURCE: &str = wgsl!(
    "solver/common",
    "solver/clock",
    "solver/transfer",
    "solver/land",
    "solver/flux",
    "solver/taps",
    "solver/update"
);
/// How long a batch should keep the card: beside a 90 Hz display, and alone.
const SHARED_SLICE: Duration = Duration::from_millis(2);
const WHOLE_SLICE: Duration = Duration::from_millis(100);
const MAX_BATCH: f64 = 512.0;

/// A pipeline, with a bind group for each of the two flow textures that it may read.
struct Kernel {
    pipeline: wgpu::ComputePipeline,
    groups: [wgpu::BindGroup; 2],
}

pub struct GpuSolver {
    gpu: Gpu,
    domain: Arc<Domain>,
    resources: Resources,
    tick: Kernel,
    step: Kernel,
    wake: Kernel,
    pack: Kernel,
    shared: bool,
    batch: f64,
    leg: Leg,
    clock: CardClock,
    tap_count: usize,
    reached: Vec<bool>,
    tally: Tally,
}

const STEP_BINDINGS: &[u32] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

impl Kernel {
    fn new(
        gpu: &Gpu,
        pipeline: wgpu::ComputePipeline,
        resources: &Resources,
        bindings: &[u32],
    ) -> Self {
        Self {
            groups: [0, 1].map(|current| resources.bind(gpu, &pipeline, bindings, current)),
            pipeline,
        }
    }

    fn select(&self, pass: &mut wgpu::ComputePass, serial: u32) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.groups[serial as usize % 2], &[]);
    }
}

impl GpuSolver {
    pub fn new(gpu: &Gpu, domain: &Arc<Domain>, state: &State, shared: bool) -> Result<Self> {
        let (grid, longest) = (domain.grid, gpu.device.limits().max_texture_dimension_2d as usize);
        if grid.columns.max(grid.rows) > longest {
            let cure = "Use --backend cpu, or a larger cell_size";
            return Err(Error::new(format!(
                "this graphics card takes at most {longest} cells a side. {cure}"
            )));
        }
        let scheme = match domain.scheme {
            Scheme::FiniteVolume => wgsl!("solver/finite_volume"),
            Scheme::PifWeno => wgsl!("solver/pif_weno"),
        };
        let shader = gpu.shader("GpuSolver::shader", &[SHARED_SOURCE, scheme].concat());
        let resources = Resources::new(gpu, domain);
        let kernel = |entry, bindings: &[u32]| {
            Kernel::new(gpu, gpu.compute_pipeline(&shader, entry), &resources, bindings)
        };
        let unpack = kernel("unpack", &[0, 5, 6, 11, 12]);
        let mut solver = Self {
            gpu: gpu.clone(),
            domain: domain.clone(),
            tick: kernel("tick", &[0, 1, 10]),
            step: kernel("step_tile", STEP_BINDINGS),
            wake: kernel("wake_chosen", &[0, 1, 2, 3, 11]),
            pack: kernel("pack", &[0, 4, 6, 11, 12]),
            resources,
            shared,
            batch: 1.0,
            leg: Leg {
                size: [grid.columns as i32, grid.rows as i32],
                tiles: [grid.tile_columns() as i32, grid.tile_rows() as i32],
                cell: grid.cell as f32,
                reach: domain.reach(),
                ..Leg::zeroed()
            },
            clock: CardClock::zeroed(),
            tap_count: 0,
            reached: vec![false; grid.tile_count()],
            tally: Tally::default(),
        };
        solver.restore(state, &unpack);
        gpu.wait().map(|()| solver)
    }

    fn restore(&mut self, state: &State, unpack: &Kernel) {
        self.clock.fastest = state.fastest;
        self.gpu.write(&self.resources.clock, &[self.clock]);
        self.gpu.write(&self.resources.leg, &[self.leg]);
        let (ids, grid) = (&state.cells.ids, self.domain.grid);
        for (ids, data) in ids.chunks(TRANSFER_TILES).zip(state.cells.data.chunks(TRANSFER_TILES)) {
            self.gpu.write(&self.resources.packed, data);
            // Into both flow textures, which agree wherever a tile sleeps.
            for serial in [0, 1] {
                self.gpu.queue.submit([self.run_on(unpack, serial, ids, 8, ids.len()).finish()]);
            }
        }
        ids.iter().for_each(|&id| self.reached[id as usize] = true);
        let tiles = Grid { columns: grid.tile_columns(), rows: grid.tile_rows(), ..grid };
        let near = ids.iter().flat_map(|&id| tiles.neighbours(id as usize).chain([id as usize]));
        self.wake(near.map(|id| id as u32).collect());
    }

    fn run_on(
        &self,
        kernel: &Kernel,
        serial: u32,
        ids: &[u32],
        planes: usize,
        groups: usize,
    ) -> wgpu::CommandEncoder {
        self.gpu.write(&self.resources.chosen, &[&[ids.len() as u32, planes as u32], ids].concat());
        let mut encoder = self.gpu.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        kernel.select(&mut pass, serial);
        pass.dispatch_workgroups(groups as u32, 1, 1);
        drop(pass);
        encoder
    }

    fn wake(&self, mut ids: Vec<u32>) {
        ids.sort_unstable();
        ids.dedup();
        self.gpu
            .queue
            .submit([self.run_on(&self.wake, 0, &ids, 0, ids.len().div_ceil(256)).finish()]);
    }

    fn read<T: Pod>(
        &self,
        mut encoder: wgpu::CommandEncoder,
        buffer: &wgpu::Buffer,
        count: usize,
    ) -> Result<Vec<T>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        encoder.copy_buffer_to_buffer(
            buffer,
            0,
            &self.resources.staging,
            0,
            (count * size_of::<T>()) as u64,
        );
        self.gpu.finish_and_read(encoder, &self.resources.staging, count)
    }

    fn read_tiles(&mut self) -> Result<Vec<CardTile>> {
        let tiles: Vec<CardTile> =
            self.read(self.gpu.encoder(), &self.resources.tiles, self.reached.len())?;
        self.reached
            .iter_mut()
            .zip(&tiles)
            .for_each(|(reached, tile)| *reached |= tile.reached != 0);
        Ok(tiles)
    }

    fn gather<const PLANES: usize>(&self) -> Result<Tiles<PLANES>> {
        let reached: Vec<u32> =
            (0..).zip(&self.reached).filter_map(|(id, &yes)| yes.then_some(id)).collect();
        let mut tiles = Tiles::empty(self.domain.grid);
        for ids in reached.chunks(TRANSFER_TILES) {
            let encoder = self.run_on(&self.pack, self.clock.serial, ids, PLANES, ids.len());
            let planes: Vec<[f32; TILE_CELLS]> =
                self.read(encoder, &self.resources.packed, ids.len() * PLANES)?;
            ids.iter()
                .zip(planes.as_chunks().0)
                .for_each(|(&id, tile)| tiles.push_unless_zero(id, tile));
        }
        Ok(tiles)
    }
}

fn exact([sum, error]: [f32; 2]) -> f64 {
    f64::from(sum) + f64::from(error)
}

impl Backend for GpuSolver {
    fn set_ground(&mut self, ground: &Ground) -> Result<()> {
        self.resources.set_ground(&self.gpu, &self.domain, ground);
        self.step =
            Kernel::new(&self.gpu, self.step.pipeline.clone(), &self.resources, STEP_BINDINGS);
        self.gpu.check()
    }

    fn begin_leg(&mut self, forcing: &Forcing) -> Result<()> {
        let Forcing { length, longest_step, rain, infiltration, .. } = *forcing;
        self.leg = Leg {
            start: forcing.start as f32,
            length,
            longest_step,
            rain,
            infiltration,
            ..self.leg
        };
        self.clock.elapsed = 0.0;
        self.gpu.write(&self.resources.clock, &[self.clock.elapsed]);
        let taps: Vec<_> =
            forcing.taps.iter().map(|&tap| CardTap { tap, ..CardTap::zeroed() }).collect();
        self.gpu.write(&self.resources.taps, &taps);
        self.tap_count = taps.len();
        let wetting = forcing.taps.iter().filter(|tap| tap.can_wet());
        let tapped = wetting.map(|tap| self.domain.grid.tile_of(tap.cell as usize).0);
        self.wake(if forcing.wakes_all {
            (0..self.reached.len() as u32).collect()
        } else {
            tapped.collect()
        });
        self.gpu.check()
    }

    fn advance(&mut self, pause_at: f32) -> Result<Clock> {
        let began = Instant::now();
        self.gpu.write(&self.resources.leg, &[Leg { pause_at, ..self.leg }]);
        // Steps past the pause dispatch no tiles, so the count only needs to be about right.
        let step = self.leg.longest_step.min(self.leg.reach / self.clock.fastest);
        let steps =
            (f64::from((pause_at - self.clock.elapsed) / step) + 2.0).min(self.batch) as u32;
        let mut encoder = self.gpu.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for ahead in 0..steps {
            self.tick.select(&mut pass, 0);
            pass.dispatch_workgroups(1, 1, 1);
            self.step.select(&mut pass, self.clock.serial.wrapping_add(ahead));
            pass.dispatch_workgroups_indirect(&self.resources.dispatch, 0);
        }
        drop(pass);
        let (before, now): (_, CardClock) =
            (self.clock, self.read(encoder, &self.resources.clock, 1)?[0]);
        self.clock = now;
        self.tally.steps += u64::from(now.serial.wrapping_sub(before.serial));
        self.tally.cell_updates +=
            u64::from(now.tile_updates.wrapping_sub(before.tile_updates)) * TILE_CELLS as u64;

        let (spent, slice) =
            (began.elapsed(), if self.shared { SHARED_SLICE } else { WHOLE_SLICE });
        let fitting = f64::from(steps) * slice.div_duration_f64(spent);
        self.batch = fitting.min(2.0 * self.batch).clamp(1.0, MAX_BATCH);
        if self.shared {
            // Leaves the display at least half of the card's time.
            std::thread::sleep(spent);
        }
        Ok(Clock { elapsed: now.elapsed, fastest: now.fastest })
    }

    fn end_leg(&mut self) -> Result<Tally> {
        let (mut tally, area) = (std::mem::take(&mut self.tally), self.domain.grid.cell_area());
        for tap in self.read::<CardTap>(self.gpu.encoder(), &self.resources.taps, self.tap_count)? {
            if tap.tap.action == Tap::EXCHANGE {
                tally.exchanged.push((exact(tap.added) * area, tap.taken[0]));
            } else {
                tally.inflow += exact(tap.added) * area;
                tally.outflow += exact(tap.taken) * area;
            }
        }
        let mut tiles = self.read_tiles()?;
        for tile in &mut tiles {
            tally.surface_gain += exact(std::mem::take(&mut tile.gain)) * area;
        }
        self.gpu.write(&self.resources.tiles, &tiles);
        Ok(tally)
    }

    fn water(&mut self) -> Result<Water> {
        self.gather()
    }

    fn state(&mut self) -> Result<State> {
        self.read_tiles()?;
        Ok(State { cells: self.gather()?, fastest: self.clock.fastest })
    }
}
