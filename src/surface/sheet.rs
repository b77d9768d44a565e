//! The water's surface, without climbing, diving or leaking (Cornel et al. 2019, section 5).

use super::Landscape;
use super::filter::{both_ways, weighted, weights};
use super::paged::{Neighbourhood, PAGE, PAGE_TEXELS, Paged, Patch, cell_of};
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::tiles::TILE;
use crate::scenario::Reconstruction;
use crate::solver::Water;
use glam::{DVec2, IVec2, Vec2, dvec2, ivec2};
use std::sync::Arc;

/// Shallower water is not shown.
const THINNEST: f32 = 0.001;
/// Water this shallow, beside water ten times as deep, is the film on a shore. Its level is that
/// of the ground, and would make the deep water climb.
const FILM: f32 = 0.01;
/// Water is shown where the smoothed `wetness` is above this.
const SHORE: f32 = 0.44;
/// The `wetness` of a dry cell that stands above the water beside it. It lets the water reach as
/// far as that cell's centre, so that the ground itself draws the shoreline.
const BANK: f32 = 0.41;
const SOLID: f32 = -1.0;
/// The water pass covers the ground at any depth. This much leaves a margin for rough beds.
const OPAQUE_DEPTH: f32 = 1.0;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct WaterTexel {
    bed: f32,
    depth: f32,
    /// 1 in water, else `BANK`, 0 or `SOLID`.
    wetness: f32,
    /// In centimetres a second.
    velocity: [i16; 2],
}

/// One frame of water, ready to sample.
pub struct Sheet {
    pub field: Paged<WaterTexel>,
    pub deepest: f32,
    /// Running sums over the tiles of the table's window: those with water, and the opaque ones.
    sums: Vec<[u32; 2]>,
}

/// The water at one moment, between two frames.
#[derive(Clone)]
pub struct Flood {
    pub sheets: [Arc<Sheet>; 2],
    pub blend: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub level: f32,
    pub depth: f32,
    pub velocity: Vec2,
}

impl Sheet {
    pub fn new(water: &Water, landscape: &Landscape) -> Self {
        let grid = water.grid;
        let tiles = grid.with_neighbours(water.ids.iter().map(|&id| grid.tile_position(id)));
        let field = Paged::from_pages(grid, &tiles, |tile| {
            page(&grid, &Neighbourhood::new(water, tile), tile, landscape)
        });
        let (size, across) = (field.window_size, field.window_size.x as usize + 1);
        let mut sums = vec![[0; 2]; across * (size.y as usize + 1)];
        for at in (0..size.element_product()).map(|n| ivec2(n % size.x, n / size.x)) {
            let page = field.page(field.window_min + at);
            let own = [
                page.is_some(),
                page.is_some_and(|page| page.iter().all(|t| t.depth > OPAQUE_DEPTH)),
            ];
            let before = at.y as usize * across + at.x as usize;
            sums[before + across + 1] = [0, 1].map(|n| {
                u32::from(own[n]) + sums[before + 1][n] + sums[before + across][n] - sums[before][n]
            });
        }
        let deepest =
            water.data.iter().flat_map(|[depths, ..]| depths).copied().fold(0.0, f32::max);
        Self { field, deepest, sums }
    }

    pub fn depth_of_cell(&self, point: DVec2) -> f32 {
        self.field
            .cell(self.field.grid.lattice(point).round().as_ivec2())
            .map_or(0.0, |texel| texel.depth)
    }

    /// Whether any of the bounds has water, and whether all of it is opaque.
    fn covers(&self, bounds: Bounds) -> (bool, bool) {
        let (field, side) = (&self.field, self.field.grid.cell * TILE as f64);
        let first = ((bounds.min - field.grid.origin) / side).floor().as_ivec2();
        let end = ((bounds.max - field.grid.origin) / side).ceil().as_ivec2();
        let [low, high] = [first, end]
            .map(|tile| (tile - field.window_min).clamp(IVec2::ZERO, field.window_size));
        let sum = |x: i32, y: i32| self.sums[(y * (field.window_size.x + 1) + x) as usize];
        let [wet, opaque] = [0, 1].map(|n| {
            sum(high.x, high.y)[n] + sum(low.x, low.y)[n]
                - sum(low.x, high.y)[n]
                - sum(high.x, low.y)[n]
        });
        (wet > 0, i64::from(opaque) == (end - first).as_i64vec2().element_product())
    }
}

fn page(
    grid: &Grid,
    water: &Neighbourhood<3>,
    tile: IVec2,
    landscape: &Landscape,
) -> Option<[WaterTexel; PAGE_TEXELS]> {
    let (surface, solid) = (&landscape.surface, &landscape.world.solid);
    let is_smoothed = landscape.relief.filter == Reconstruction::BSpline;
    // Two more cells all round: a bank depends on its neighbours, and they on theirs.
    const SIDE: usize = PAGE + 4;
    let cell = |at: usize| {
        grid.clamped(cell_of(tile, 0) - 2 + ivec2((at % SIDE) as i32, (at / SIDE) as i32))
    };
    let flows: [[f32; 3]; SIDE * SIDE] = std::array::from_fn(|at| water.get(cell(at)));
    if flows.iter().all(|[depth, ..]| *depth < THINNEST) {
        return None;
    }
    let beds: [f32; SIDE * SIDE] = std::array::from_fn(|at| surface[grid.index_of(cell(at))]);
    let around = |at: usize| [at - SIDE, at, at + SIDE].into_iter().flat_map(|at| at - 1..=at + 1);
    let is_wet: [bool; SIDE * SIDE] = std::array::from_fn(|at| {
        let (depth, is_inner) = (flows[at][0], (SIDE + 1..SIDE * SIDE - SIDE - 1).contains(&at));
        is_inner
            && depth >= THINNEST
            && (depth >= FILM || around(at).all(|other| flows[other][0] < 10.0 * depth))
    });
    // The B-spline fills a narrow gully, and would bury the stream in it.
    let burial = |at: usize| {
        let taps = around(at).zip([1.0, 4.0, 1.0, 4.0, 16.0, 4.0, 1.0, 4.0, 1.0]);
        let raised: f32 =
            taps.map(|(other, weight)| weight * (beds[other] - beds[at]) / 36.0).sum();
        Some(raised).filter(|&raised| is_smoothed && raised > flows[at][0])
    };
    Some(std::array::from_fn(|texel| {
        let at = (texel / PAGE + 2) * SIDE + texel % PAGE + 2;
        let ([depth, u, v], bed) = (flows[at], beds[at]);
        if solid[grid.index_of(cell(at))] {
            return WaterTexel { wetness: SOLID, ..WaterTexel::default() };
        }
        if is_wet[at] {
            // Not the edge of wider water, which must stay level.
            let is_all_buried =
                |_: &f32| around(at).all(|other| !is_wet[other] || burial(other).is_some());
            let bed = bed + burial(at).filter(is_all_buried).unwrap_or(0.0);
            return WaterTexel {
                bed,
                depth,
                wetness: 1.0,
                velocity: [u, v].map(|speed| (speed * 100.0) as i16),
            };
        }
        let is_bank =
            around(at).any(|other| is_wet[other] && beds[other] + flows[other][0] <= bed + FILM);
        WaterTexel { bed, wetness: if is_bank { BANK } else { 0.0 }, ..WaterTexel::default() }
    }))
}

impl Flood {
    pub fn has_water(&self, bounds: Bounds) -> bool {
        self.sheets.iter().any(|sheet| sheet.covers(bounds).0)
    }

    pub fn hides_ground(&self, bounds: Bounds) -> bool {
        self.sheets.iter().all(|sheet| sheet.covers(bounds).1)
    }

    pub fn deepest(&self) -> f32 {
        self.sheets[0].deepest.max(self.sheets[1].deepest)
    }

    /// Whether any water near a point stands above a level. It is far quicker than a sample.
    pub fn may_reach(&self, level: f32, point: DVec2) -> bool {
        let is_above = |texel: &WaterTexel| texel.depth > 0.0 && texel.bed + texel.depth > level;
        let mut patches = self.sheets.iter().filter_map(|sheet| sheet.field.patch(point));
        patches.any(|patch| patch.texels.iter().any(is_above))
    }

    fn patch(&self, point: DVec2) -> Option<Patch<WaterTexel>> {
        let [first, second] = self.sheets.each_ref().map(|sheet| sheet.field.patch(point));
        let known = first.as_ref().or(second.as_ref())?;
        let texel = |tap: usize| {
            let dry = WaterTexel {
                bed: known.texels[tap].bed,
                wetness: known.texels[tap].wetness.min(0.0),
                ..WaterTexel::default()
            };
            let [a, b] = [&first, &second]
                .map(|patch| patch.as_ref().map_or(dry, |patch| patch.texels[tap]));
            let mix = |a: f32, b: f32| a + (b - a) * self.blend;
            let velocity =
                [0, 1].map(|axis| mix(a.velocity[axis].into(), b.velocity[axis].into()) as i16);
            WaterTexel {
                bed: mix(a.bed, b.bed),
                depth: mix(a.depth, b.depth),
                wetness: mix(a.wetness, b.wetness),
                velocity,
            }
        };
        Some(Patch { texels: std::array::from_fn(texel), fraction: known.fraction })
    }

    /// None where no water is drawn.
    pub fn sample(&self, landscape: &Landscape, point: DVec2) -> Option<Sample> {
        let grid = &landscape.world.grid;
        let Patch { texels, fraction } =
            self.patch(point).filter(|_| grid.bounds().contains(point))?;
        // Only cells that water could run to from here have a say.
        let is_open: [bool; 16] = std::array::from_fn(|tap| {
            let inner = (tap / 4).clamp(1, 2) * 4 + (tap % 4).clamp(1, 2);
            let offset = dvec2((tap % 4) as f64, (tap / 4) as f64) - 1.0 - fraction.as_dvec2();
            texels[tap].wetness.min(texels[inner].wetness) >= 0.0
                && !landscape.barriers.parts(point, point + offset * grid.cell)
        });
        let smooth = both_ways(|t| weights(Reconstruction::BSpline, t), fraction);
        let mean = |weight: &dyn Fn(&WaterTexel) -> f32, value: &dyn Fn(&WaterTexel) -> f32| {
            let weight = |tap: usize| if is_open[tap] { weight(&texels[tap]) } else { 0.0 };
            weighted(&smooth, |tap| weight(tap) * value(&texels[tap])) / weighted(&smooth, weight)
        };
        let wet = |texel: &WaterTexel| if texel.depth > 0.0 { texel.wetness } else { 0.0 };
        // Dry and hidden cells take the level of the wet ones in sight, so the water lies flat.
        let (level, depth) = (mean(&wet, &|t| t.bed + t.depth), mean(&|_| 1.0, &|t| t.depth));
        let chosen = both_ways(|t| weights(landscape.relief.filter, t), fraction);
        let filtered = |change: &dyn Fn(&WaterTexel) -> f32| {
            weighted(&chosen, |tap| if is_open[tap] { change(&texels[tap]) } else { 0.0 })
        };
        let level = level + filtered(&|t| wet(t) * (t.bed + t.depth - level));
        let depth = (depth + filtered(&|t| t.depth - depth)).min(level - landscape.height(point));
        let velocity =
            Vec2::from([0, 1].map(|axis| mean(&wet, &|t| f32::from(t.velocity[axis]) / 100.0)));
        (level.is_finite() && depth >= THINNEST && mean(&|_| 1.0, &|t| t.wetness) >= SHORE)
            .then_some(Sample { level, depth, velocity })
    }
}
