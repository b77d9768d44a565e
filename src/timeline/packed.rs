//! Tiles, compressed: differences along each plane, sorted by byte, then LZ4.

use crate::base::grid::Grid;
use crate::base::tiles::{TILE_CELLS, Tiles};
use crate::solver::Water;
use rayon::prelude::*;

/// Frames keep depth to a tenth of a millimetre, and velocity to a centimetre a second.
const STEPS_PER_UNIT: [f32; 3] = [1e4, 100.0, 100.0];
/// A film thinner than this is not worth a place in a frame.
const THINNEST: f32 = 3e-4;
const PLANE_BYTES: usize = TILE_CELLS * 4;

#[derive(Debug, PartialEq)]
pub struct Packed(pub Box<[u8]>);

impl Packed {
    /// Keeps every bit.
    pub fn exact<const PLANES: usize>(tiles: &Tiles<PLANES>) -> Self {
        Self::from_words(tiles, |tile| Some(tile.map(|plane| plane.map(f32::to_bits))))
    }

    pub fn to_exact<const PLANES: usize>(&self, grid: Grid) -> Tiles<PLANES> {
        self.to_tiles(grid, |_, word| f32::from_bits(word))
    }

    /// Keeps what can be seen, and only the tiles that have any.
    pub fn rounded(water: &Water) -> Self {
        Self::from_words(water, |tile| {
            let round = |plane: usize, place: usize| {
                let steps = tile[plane][place] * STEPS_PER_UNIT[plane];
                if tile[0][place] < THINNEST {
                    0
                } else {
                    (steps + 0.5f32.copysign(steps)) as i32 as u32
                }
            };
            let is_wet = tile[0].iter().any(|&depth| depth >= THINNEST);
            is_wet.then(|| [0, 1, 2].map(|plane| std::array::from_fn(|place| round(plane, place))))
        })
    }

    pub fn to_water(&self, grid: Grid) -> Water {
        self.to_tiles(grid, from_steps)
    }

    /// One cell of a frame, without unpacking the rest.
    pub fn cell(&self, grid: Grid, cell: usize) -> [f32; 3] {
        let (wanted, place) = grid.tile_of(cell);
        let tile =
            self.tiles().find(|(id, _)| *id == wanted).map(|(_, bytes)| unpack(bytes, from_steps));
        tile.map_or([0.0; 3], |tile| tile.map(|plane| plane[place]))
    }

    /// Each tile is its id, its length, and its own LZ4 block.
    fn from_words<const PLANES: usize>(
        tiles: &Tiles<PLANES>,
        words_of: impl Fn(&[[f32; TILE_CELLS]; PLANES]) -> Option<[[u32; TILE_CELLS]; PLANES]> + Sync,
    ) -> Self {
        let pack_some = |(ids, data): (&[u32], &[_])| {
            let (mut bytes, mut block) = (
                Vec::new(),
                vec![0; lz4_flex::block::get_maximum_output_size(PLANES * PLANE_BYTES)],
            );
            for (&id, planes) in
                ids.iter().zip(data).filter_map(|(id, tile)| Some((id, words_of(tile)?)))
            {
                // The block has room for the worst case.
                let length = lz4_flex::block::compress_into(
                    planes.map(sort_bytes).as_flattened().as_flattened(),
                    &mut block,
                )
                .unwrap_or(0);
                bytes.extend([id, length as u32].map(u32::to_le_bytes).as_flattened());
                bytes.extend(&block[..length]);
            }
            bytes
        };
        let parts: Vec<Vec<u8>> =
            tiles.ids.par_chunks(32).zip(tiles.data.par_chunks(32)).map(pack_some).collect();
        Self(parts.concat().into())
    }

    fn tiles(&self) -> impl Iterator<Item = (u32, &[u8])> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let mut word = || Some(u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?));
            let (id, length) = (word()?, word()?);
            Some((id, rest.split_off(..length as usize)?))
        })
    }

    fn to_tiles<const PLANES: usize>(
        &self,
        grid: Grid,
        value: impl Fn(usize, u32) -> f32 + Copy,
    ) -> Tiles<PLANES> {
        let on_grid = self.tiles().filter(|(id, _)| (*id as usize) < grid.tile_count());
        let (ids, data) = on_grid.map(|(id, bytes)| (id, unpack(bytes, value))).unzip();
        Tiles { grid, ids, data }
    }
}

fn sort_bytes(words: [u32; TILE_CELLS]) -> [[u8; TILE_CELLS]; 4] {
    let mut changes = words;
    for (change, previous) in changes[1..].iter_mut().zip(words) {
        *change = change.wrapping_sub(previous);
    }
    // Small changes of either sign become small numbers.
    let changes = changes.map(|change| (change << 1) ^ (change as i32 >> 31) as u32);
    [0, 8, 16, 24].map(|shift| changes.map(|change| (change >> shift) as u8))
}

fn from_steps(plane: usize, word: u32) -> f32 {
    word as i32 as f32 / STEPS_PER_UNIT[plane]
}

fn unpack<const PLANES: usize>(
    block: &[u8],
    value: impl Fn(usize, u32) -> f32,
) -> [[f32; TILE_CELLS]; PLANES] {
    let mut sorted = [[0; PLANE_BYTES]; PLANES];
    // Stored runs are checksummed, so these are the bytes that were packed.
    let _ = lz4_flex::block::decompress_into(block, sorted.as_flattened_mut());
    std::array::from_fn(|plane| {
        let mut word = 0u32;
        std::array::from_fn(|place| {
            let change = u32::from_le_bytes(
                [0, 1, 2, 3].map(|byte| sorted[plane][byte * TILE_CELLS + place]),
            );
            word = word.wrapping_add((change >> 1) ^ (change & 1).wrapping_neg());
            value(plane, word)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn checkpoints_are_exact_and_frames_are_close_and_small() {
        let grid = Grid { origin: glam::DVec2::ZERO, cell: 1.0, columns: 70, rows: 40 };
        let water = Water::from_fn(grid, 0..grid.tile_count() as u32, |cell| {
            let at = grid.centre(cell).as_vec2();
            if at.x < 30.0 {
                [1.0 + (at.y / 9.0).sin(), -at.x / 7.0, 0.3]
            } else {
                [1e-5, 0.0, 0.0]
            }
        });
        assert_eq!(Packed::exact(&water).to_exact(grid), water);
        let frame = Packed::rounded(&water);
        let back = frame.to_water(grid);
        assert_eq!(back.ids.len(), 6);
        assert!(frame.0.len() * 5 < size_of_val(&back.data[..]));
        assert!(
            water.cells().all(|(cell, [depth, ..])| (back.get(cell)[0] - depth).abs() <= THINNEST)
        );
    }
}
