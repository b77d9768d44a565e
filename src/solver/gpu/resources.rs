//! What the solver keeps on the card. shaders/solver/ declares the same layouts.

use crate::base::gpu::{Gpu, Resource};
use crate::base::grid::Grid;
use crate::base::tiles::TILE_CELLS;
use crate::plan::{Ground, SOLID};
use crate::solver::Domain;
use crate::solver::forcing::Tap;
use bytemuck::{Pod, Zeroable};
use std::collections::BTreeMap;
use wgpu::{BufferUsages as Use, TextureFormat, TextureUsages};

/// Tiles that move to or from the card at once.
pub const TRANSFER_TILES: usize = 2048;
/// Rows of land that are uploaded at once.
const UPLOAD_ROWS: usize = 256;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Leg {
    pub size: [i32; 2],
    pub tiles: [i32; 2],
    pub cell: f32,
    pub reach: f32,
    pub start: f32,
    pub length: f32,
    pub pause_at: f32,
    pub longest_step: f32,
    pub rain: f32,
    pub infiltration: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CardClock {
    pub elapsed: f32,
    pub fastest: f32,
    pub serial: u32,
    pub tile_updates: u32,
    lists_and_step: [u32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CardTile {
    stamp: u32,
    pub reached: u32,
    pub gain: [f32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct CardTap {
    pub tap: Tap,
    pub added: [f32; 2],
    pub taken: [f32; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Extra {
    sills: [[f32; 2]; 2],
    taps: [u32; 2],
}

const BLANK: Extra = Extra { sills: [[-SOLID, 1.0]; 2], taps: [0; 2] };

pub struct Resources {
    pub leg: wgpu::Buffer,
    pub clock: wgpu::Buffer,
    pub tiles: wgpu::Buffer,
    lists: wgpu::Buffer,
    flow: [wgpu::Texture; 2],
    records: wgpu::Texture,
    land: wgpu::Texture,
    extras: wgpu::Buffer,
    pub taps: wgpu::Buffer,
    pub dispatch: wgpu::Buffer,
    pub chosen: wgpu::Buffer,
    pub packed: wgpu::Buffer,
    pub staging: wgpu::Buffer,
}

impl Resources {
    pub fn new(gpu: &Gpu, domain: &Domain) -> Self {
        let Grid { columns, rows, .. } = domain.grid;
        let tiles = domain.grid.tile_count();
        let tap_bytes = domain.tapped().count() * size_of::<CardTap>();
        let tile_bytes = tiles * size_of::<CardTile>();
        let packed_bytes = tiles.min(TRANSFER_TILES) * 8 * TILE_CELLS * size_of::<f32>();
        let readable = Use::STORAGE | Use::COPY_SRC;
        let texture = |label, layers, format, usage| {
            gpu.texture(label, [columns as u32, rows as u32, layers], format, usage)
        };
        let (sampled, stored) = (TextureUsages::TEXTURE_BINDING, TextureUsages::STORAGE_BINDING);
        Self {
            leg: gpu.buffer("Resources::leg", size_of::<Leg>(), Use::STORAGE),
            clock: gpu.buffer("Resources::clock", size_of::<CardClock>(), readable),
            tiles: gpu.buffer("Resources::tiles", tile_bytes, readable),
            lists: gpu.buffer("Resources::lists", 2 * tiles * size_of::<u32>(), Use::STORAGE),
            flow: [(); 2].map(|()| {
                texture("Resources::flow", 1, TextureFormat::Rgba32Float, sampled | stored)
            }),
            records: texture("Resources::records", 4, TextureFormat::R32Float, stored),
            land: texture(
                "Resources::land",
                1,
                TextureFormat::Rgba32Float,
                sampled | TextureUsages::COPY_DST,
            ),
            extras: gpu.buffer("Resources::extras", 0, Use::STORAGE),
            taps: gpu.buffer("Resources::taps", tap_bytes, readable),
            dispatch: gpu.buffer("Resources::dispatch", 12, Use::STORAGE | Use::INDIRECT),
            chosen: gpu.buffer("Resources::chosen", (2 + tiles) * size_of::<u32>(), Use::STORAGE),
            packed: gpu.buffer("Resources::packed", packed_bytes, readable),
            staging: gpu.buffer(
                "Resources::staging",
                packed_bytes.max(tap_bytes).max(tile_bytes),
                Use::MAP_READ,
            ),
        }
    }

    /// Binds what a kernel uses. `current` says which of the two flow textures it reads.
    pub fn bind(
        &self,
        gpu: &Gpu,
        pipeline: &wgpu::ComputePipeline,
        bindings: &[u32],
        current: usize,
    ) -> wgpu::BindGroup {
        let resource = |binding| -> Resource {
            match binding {
                0 => (&self.leg).into(),
                1 => (&self.clock).into(),
                2 => (&self.tiles).into(),
                3 => (&self.lists).into(),
                4 => (&self.flow[current]).into(),
                5 => (&self.flow[1 - current]).into(),
                6 => (&self.records).into(),
                7 => (&self.land).into(),
                8 => (&self.extras).into(),
                9 => (&self.taps).into(),
                10 => (&self.dispatch).into(),
                11 => (&self.chosen).into(),
                _ => (&self.packed).into(),
            }
        };
        let resources = bindings.iter().map(|&binding| (binding, resource(binding)));
        gpu.bind("Resources::bind", &pipeline.get_bind_group_layout(0), resources)
    }

    /// Makes a new buffer of extras, so the step's bind groups must be made again.
    pub fn set_ground(&mut self, gpu: &Gpu, domain: &Domain, ground: &Ground) {
        let (grid, mut extras) = (&domain.grid, BTreeMap::new());
        for (face, sill) in &ground.sills {
            let (axis, [behind, ahead]) = (face.axis as usize, face.cells(grid));
            extras.entry(ahead).or_insert((BLANK, 0)).1 |= 1 << axis;
            let (extra, barred_axes) = extras.entry(behind).or_insert((BLANK, 0));
            extra.sills[axis] = [sill.crest - ground.bed[behind], sill.width];
            *barred_axes |= 1 << axis;
        }
        let mut tapped: Vec<_> = domain.tapped().collect();
        tapped.sort_unstable();
        let mut first = 0;
        for taps in tapped.chunk_by(|a, b| a == b) {
            extras.entry(*taps[0]).or_insert((BLANK, 0)).0.taps =
                [first, first + taps.len() as u32];
            first += taps.len() as u32;
        }
        let list: Vec<_> =
            [BLANK].into_iter().chain(extras.values().map(|(extra, _)| *extra)).collect();
        self.extras = gpu.buffer_with("Resources::extras", &list, Use::STORAGE);

        let mut numbered = extras.iter().zip(1u32..).peekable();
        for south in (0..grid.rows).step_by(UPLOAD_ROWS) {
            let cells = grid.index(0, south)..grid.index(0, grid.rows.min(south + UPLOAD_ROWS));
            let texel = |cell: usize| {
                let extra = numbered.next_if(|((key, _), _)| **key == cell);
                let extra =
                    extra.map_or(0, |((_, (_, barred_axes)), number)| 4 * number + barred_axes);
                [ground.bed[cell], domain.friction[cell], domain.rain_share[cell], extra as f32]
            };
            gpu.write_texels(
                &self.land,
                [0, south as u32, 0],
                grid.columns,
                &cells.map(texel).collect::<Vec<_>>(),
            );
        }
    }
}
