//! A height field whose cells differ in size (Cornel et al. 2019, section 4).
//!
//! Each size is a sparse regular grid. What a level lacks is worked out once, when the field is
//! built, so sampling is a plain bicubic on each level that has a say, and a blend between them.

use super::filter::{both_ways, hermite, weighted, weights};
use super::paged::{APRON, PAGE, PAGE_TEXELS, Paged, cell_of};
use crate::base::grid::Grid;
use crate::base::tiles::TILE;
use crate::scenario::Reconstruction;
use glam::{DVec2, IVec2, Vec2, ivec2};

/// A height whose two lowest bits are flags.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Texel(u32);

impl Texel {
    /// The cell exists on its level, as a leaf or as the parent of finer cells.
    const KNOWN: u32 = 1;
    /// It is not nodata.
    const VALID: u32 = 2;

    /// NaN is nodata.
    pub fn leaf(height: f32) -> Self {
        if height.is_nan() {
            Self(Self::KNOWN)
        } else {
            Self(height.to_bits() | Self::KNOWN | Self::VALID)
        }
    }

    pub fn height(self) -> f32 {
        f32::from_bits(self.0 & !3)
    }

    pub fn is_known(self) -> bool {
        self.0 & Self::KNOWN != 0
    }

    pub fn is_valid(self) -> bool {
        self.0 & Self::VALID != 0
    }

    fn with_height(self, height: f32) -> Self {
        Self(height.to_bits() & !3 | self.0 & 3)
    }
}

/// The leaves of one level: the tiles that have any, and each cell's value.
pub struct Leaves<'a> {
    pub tiles: Vec<IVec2>,
    pub texel: Box<dyn Fn(IVec2) -> Texel + Sync + 'a>,
}

pub struct AdaptiveField {
    /// The finest first. Each has cells twice as wide as the one before, down to a single tile.
    pub levels: Vec<Paged<Texel>>,
}

fn mean(texels: impl Iterator<Item = Texel>) -> Option<f32> {
    let valid = texels.filter(|texel| texel.is_valid());
    let (sum, count) =
        valid.fold((0.0, 0.0), |(sum, count), texel| (sum + texel.height(), count + 1.0));
    (count > 0.0).then(|| sum / count)
}

impl AdaptiveField {
    /// `leaves` are by level, the finest first. Together they must cover the grid.
    pub fn new(finest: Grid, leaves: &[Leaves]) -> Self {
        let mut levels: Vec<Paged<Texel>> = Vec::new();
        let mut grid = finest;
        while levels.len() < leaves.len()
            || levels.last().is_none_or(|level| level.grid.tile_count() > 1)
        {
            let (own, finer) = (leaves.get(levels.len()), levels.last());
            let parents = finer.iter().flat_map(|finer| &finer.tiles).map(|tile| tile / 2);
            let tiles = grid.with_neighbours(
                own.iter().flat_map(|own| own.tiles.iter().copied()).chain(parents),
            );
            let texel = |cell| {
                let leaf = || own.map_or(Texel::default(), |own| (own.texel)(cell));
                finer.and_then(|finer| downsample(finer, cell)).unwrap_or_else(leaf)
            };
            levels.push(Paged::from_cells(grid, &tiles, texel));
            grid = Grid {
                cell: grid.cell * 2.0,
                columns: grid.columns.div_ceil(2),
                rows: grid.rows.div_ceil(2),
                ..grid
            };
        }
        for index in (0..levels.len()).rev() {
            let (finer, coarser) = levels.split_at_mut(index + 1);
            fill_gaps(&mut finer[index], coarser.first());
        }
        Self { levels }
    }

    pub fn height(&self, point: DVec2, filter: Reconstruction) -> f32 {
        self.blend(point, |texels, fraction| {
            // From a nearby height, so that rounding does not grow with the altitude.
            let base = texels[5].height();
            base + weighted(&both_ways(|t| weights(filter, t), fraction), |tap| {
                texels[tap].height() - base
            })
        })
    }

    /// False in nodata.
    pub fn has_ground(&self, point: DVec2) -> bool {
        let linear = |fraction| both_ways(|t| weights(Reconstruction::Bilinear, t), fraction);
        let share = self.blend(point, |texels, fraction| {
            weighted(&linear(fraction), |tap| {
                f32::from(texels[tap].is_valid() || !texels[tap].is_known())
            })
        });
        share >= 0.5
    }

    /// Cornel's equation 3, with the Hermite step taken along each axis before the two are
    /// multiplied. On a straight border that is his blend, and it stays C1 around corners too.
    fn blend(&self, point: DVec2, value: impl Fn(&[Texel; 16], Vec2) -> f32) -> f32 {
        let (mut sum, mut remaining) = (0.0, 1.0);
        for (index, level) in self.levels.iter().enumerate() {
            let Some(patch) = level.patch(point) else { continue };
            let is_last = index + 1 == self.levels.len();
            let lacking = weighted(&both_ways(hermite, patch.fraction), |tap| {
                f32::from(!is_last && !patch.texels[tap].is_known())
            });
            sum += remaining * (1.0 - lacking) * value(&patch.texels, patch.fraction);
            remaining *= lacking;
            if remaining == 0.0 {
                break;
            }
        }
        sum
    }
}

fn downsample(finer: &Paged<Texel>, cell: IVec2) -> Option<Texel> {
    let [a, b, c, d] =
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|corner| finer.cell(cell * 2 + corner));
    let children = [a?, b?, c?, d?];
    children
        .iter()
        .all(|child| child.is_known())
        .then(|| Texel::leaf(mean(children.into_iter()).unwrap_or(f32::NAN)))
}

/// Extrapolates into nodata from the nearest cells, and upsamples whatever is still missing.
fn fill_gaps(level: &mut Paged<Texel>, coarser: Option<&Paged<Texel>>) {
    let fallback = mean(level.pages[0].iter().copied()).unwrap_or(0.0);
    for index in 0..level.pages.len() {
        let (tile, page) = (level.tiles[index], &level.pages[index]);
        let around = (0..9).filter_map(|n| level.page(tile + ivec2(n % 3, n / 3) - 1));
        if page.iter().all(|texel| texel.is_valid()) {
            continue;
        }
        let is_near_ground = around.flatten().any(|texel| texel.is_valid());
        let parent = coarser.and_then(|coarser| coarser.page(tile / 2));
        let filled = std::array::from_fn(|texel| {
            let (own, cell) = (page[texel], level.grid.clamped(cell_of(tile, texel)));
            let within = |reach: i32| {
                let side = 2 * reach + 1;
                mean(
                    (0..side * side)
                        .filter_map(|n| level.cell(cell + ivec2(n % side, n / side) - reach)),
                )
            };
            let extrapolated =
                || (own.is_known() && is_near_ground).then(|| within(1).or_else(|| within(2)))?;
            let upsampled = || {
                parent
                    .map_or(fallback, |parent| upsample(parent, cell - tile / 2 * 2 * TILE as i32))
            };
            if own.is_valid() {
                own
            } else {
                own.with_height(extrapolated().unwrap_or_else(upsampled))
            }
        });
        level.pages[index] = filled;
    }
}

/// `cell` is counted from the first fine cell under the parent's tile.
fn upsample(parent: &[Texel; PAGE_TEXELS], cell: IVec2) -> f32 {
    let nearest = cell.div_euclid(IVec2::splat(2)) + APRON as i32;
    let next = nearest + (cell & 1) * 2 - 1;
    let height = |x: i32, y: i32| parent[y as usize * PAGE + x as usize].height();
    let row = |y| 0.75 * height(nearest.x, y) + 0.25 * height(next.x, y);
    0.75 * row(nearest.y) + 0.25 * row(next.y)
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use glam::dvec2;
    use std::collections::HashMap;

    const SIDE: usize = 64;
    const GRID: Grid = Grid { origin: DVec2::ZERO, cell: 1.0, columns: SIDE, rows: SIDE };

    /// Four levels over 64 m, with random heights and some nodata. The corner up to 24 m is all
    /// of the finest level.
    pub fn random_quadtree(seed: u64) -> AdaptiveField {
        let (mut random, mut cells) = (fastrand::Rng::with_seed(seed), vec![HashMap::new(); 4]);
        let mut open: Vec<_> = (0..64).map(|n| (3, ivec2(n % 8, n / 8))).collect();
        while let Some((level, cell)) = open.pop() {
            let in_corner = (cell << level as i32).max_element() < 24;
            if level > 0 && (in_corner || random.bool()) {
                open.extend((0..4).map(|n| (level - 1, cell * 2 + ivec2(n % 2, n / 2))));
            } else {
                let is_hole = !in_corner && random.u8(..20) == 0;
                cells[level]
                    .insert(cell, Texel::leaf(if is_hole { f32::NAN } else { random.f32() }));
            }
        }
        let leaves: Vec<_> = (cells.into_iter())
            .map(|cells: HashMap<IVec2, Texel>| Leaves {
                tiles: cells.keys().map(|cell| cell / TILE as i32).collect(),
                texel: Box::new(move |cell| cells.get(&cell).copied().unwrap_or_default()),
            })
            .collect();
        AdaptiveField::new(GRID, &leaves)
    }

    #[test]
    fn slopes_are_continuous_across_every_change_of_level() {
        const STEP: f64 = 2e-3;
        for (seed, filter) in
            (0..8).zip([Reconstruction::BSpline, Reconstruction::CatmullRom].into_iter().cycle())
        {
            let (field, mut random) = (random_quadtree(seed), fastrand::Rng::with_seed(seed));
            for _ in 0..4000 {
                // Every patch of every level ends on a multiple of half a metre.
                let on_seam = dvec2(f64::from(random.u8(2..126)) / 2.0, 1.0 + random.f64() * 62.0);
                for (point, step) in [(on_seam, DVec2::X), (dvec2(on_seam.y, on_seam.x), DVec2::Y)]
                {
                    let [before, at, after] =
                        [-STEP, 0.0, STEP].map(|by| field.height(point + step * by, filter));
                    let kink = f64::from((after - at) - (at - before)).abs() / STEP;
                    assert!(kink < 0.02, "{filter:?} has a kink of {kink} at {point}");
                }
            }
        }
    }

    #[test]
    fn uniform_ground_is_plain_bicubic() {
        let (field, mut random) = (random_quadtree(9), fastrand::Rng::with_seed(9));
        let basis = |x: f64| {
            if x < 1.0 {
                2.0 / 3.0 - x * x + x.powi(3) / 2.0
            } else {
                (2.0 - x).max(0.0).powi(3) / 6.0
            }
        };
        for _ in 0..200 {
            let point = dvec2(random.f64(), random.f64()) * 20.0 + 2.0;
            let term = |cell: IVec2| {
                let apart = (cell.as_dvec2() + 0.5 - point).abs();
                basis(apart.x)
                    * basis(apart.y)
                    * f64::from(field.levels[0].cell(cell).unwrap().height())
            };
            let plain: f64 = (0..24 * 24).map(|n| term(ivec2(n % 24, n / 24))).sum();
            assert!((f64::from(field.height(point, Reconstruction::BSpline)) - plain).abs() < 1e-5);
        }
    }
}
