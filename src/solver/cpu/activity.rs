//! Which strips need work. A strip wakes when water touches it, and sleeps as soon as none does.

use super::lanes::{LANES, list_bits};
use super::layout::{END_MARGIN, Layout, MARGIN};
use crate::base::tiles::TILE;
use crate::solver::Domain;
use std::ops::Range;

/// One bit a strip: whether any of its cells is wet, and whether its end cells are.
#[derive(Clone, Copy, Default)]
pub struct Wetness {
    pub any: u64,
    pub west_end: u64,
    pub east_end: u64,
}

pub struct Activity {
    layout: Layout,
    /// Strips with a cell that is not solid, which rain may wet.
    open: Vec<u64>,
    /// Strips that a source may wet.
    forced: Vec<u64>,
    forced_rows: Range<usize>,
    active: Vec<u64>,
    /// Strips that were ever active.
    reached: Vec<u64>,
    /// No row outside these has an active strip.
    pub rows: Range<usize>,
    /// For each word of `active`, the active strips in it and before it.
    running_count: Vec<u32>,
}

impl Wetness {
    #[inline(always)]
    pub fn note(&mut self, bit: usize, wet_lanes: u64) {
        self.any |= u64::from(wet_lanes != 0) << bit;
        self.west_end |= (wet_lanes & 1) << bit;
        self.east_end |= (wet_lanes >> 7) << bit;
    }
}

impl Activity {
    pub fn new(layout: Layout, domain: &Domain) -> Self {
        let none = vec![0; layout.rows * layout.words];
        let mut open = none.clone();
        for (strip, shares) in layout.chunks(&domain.rain_share) {
            let (row, bit) = (strip / layout.stride, strip % layout.stride);
            let is_open = shares.iter().any(|&share| share > 0.0);
            open[row * layout.words + bit / 64] |= u64::from(is_open) << (bit % 64);
        }
        Self {
            layout,
            open,
            forced: none.clone(),
            forced_rows: 0..0,
            reached: none.clone(),
            running_count: vec![0; none.len()],
            active: none,
            rows: MARGIN..layout.rows - MARGIN,
        }
    }

    pub fn note_reached(&mut self, tiles: &[u32]) {
        for &id in tiles {
            let (west, south) = self.layout.grid.tile_corner(id);
            let (row, bit, _) = self.layout.place(self.layout.grid.index(west, south));
            self.reached[row * self.layout.words + bit / 64] |= 1 << (bit % 64);
        }
    }

    /// The tiles that may hold anything, ascending.
    pub fn reached_tiles(&self) -> Vec<u32> {
        let (words, grid) = (self.layout.words, &self.layout.grid);
        let rows = &self.reached[MARGIN * words..(MARGIN + grid.rows) * words];
        let (mut tiles, mut strips) = (Vec::new(), Vec::new());
        for (tile_row, masks) in rows.chunks(TILE * words).enumerate() {
            let any_row =
                |word| masks[word..].iter().step_by(words).fold(0, |all, mask| all | mask);
            list_bits(&(0..words).map(any_row).collect::<Vec<_>>(), &mut strips);
            let columns = strips.iter().filter_map(|strip| strip.checked_sub(END_MARGIN));
            let columns =
                columns.map(|strip| strip * LANES / TILE).filter(|&c| c < grid.tile_columns());
            tiles.extend(columns.map(|column| (tile_row * grid.tile_columns() + column) as u32));
        }
        tiles.dedup();
        tiles
    }

    pub fn force(&mut self, cells: impl Iterator<Item = usize>, everywhere: bool) {
        if everywhere {
            self.forced.copy_from_slice(&self.open)
        } else {
            self.forced.fill(0)
        }
        let all = MARGIN..self.layout.rows - MARGIN;
        self.forced_rows = if everywhere { all } else { all.end..all.start };
        for (row, strip, _) in cells.map(|cell| self.layout.place(cell)) {
            self.forced[row * self.layout.words + strip / 64] |= 1 << (strip % 64);
            self.forced_rows = self.forced_rows.start.min(row)..self.forced_rows.end.max(row + 1);
        }
    }

    /// Returns how many strips are active.
    #[inline(always)]
    pub fn update(&mut self, wetness: &[Wetness]) -> u32 {
        let words = self.layout.words;
        let first = (self.rows.start - 1).min(self.forced_rows.start).max(MARGIN - 1);
        let end = (self.rows.end + 1).max(self.forced_rows.end).min(self.layout.rows - MARGIN + 1);
        let range = first * words..end * words;
        let shifted = |by: isize| &wetness[range.start.wrapping_add_signed(by)..][..range.len()];
        let (here, before, after) = (shifted(0), shifted(-1), shifted(1));
        let (below, above) = (shifted(-(words as isize)), shifted(words as isize));
        let (active, reached) = (&mut self.active[range.clone()], &mut self.reached[range.clone()]);
        for (at, forced) in self.forced[range.clone()].iter().enumerate() {
            // The margin's strips are never wet, so nothing carries from row to row.
            let beside = here[at].west_end >> 1
                | after[at].west_end << 63
                | here[at].east_end << 1
                | before[at].east_end >> 63;
            active[at] = here[at].any | beside | below[at].any | above[at].any | forced;
            reached[at] |= active[at];
        }
        let (mut count, counts) = (0, &mut self.running_count[range.clone()]);
        for (running, word) in counts.iter_mut().zip(&*active) {
            count += word.count_ones();
            *running = count;
        }
        let row_reaching =
            |strips: u32| first + counts.partition_point(|&running| running < strips) / words;
        self.rows =
            if count == 0 { first..first } else { row_reaching(1)..row_reaching(count) + 1 };
        count
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.active[row * self.layout.words..][..self.layout.words]
    }

    /// The row that has about `strips` active strips before it.
    pub fn row_after(&self, strips: u32) -> usize {
        let words = self.layout.words;
        let counts = &self.running_count[self.rows.start * words..self.rows.end * words];
        self.rows.start + counts.partition_point(|&count| count <= strips) / words
    }

    /// The strips that hold every active one of these rows, and one more at each end.
    pub fn span(&self, rows: Range<usize>) -> Range<usize> {
        let mut span = self.layout.stride..0;
        for row in rows {
            for (index, &word) in self.row(row).iter().enumerate().filter(|(_, word)| **word != 0) {
                span.start = span.start.min(index * 64 + word.trailing_zeros() as usize - 1);
                span.end = span.end.max(index * 64 + 65 - word.leading_zeros() as usize);
            }
        }
        span.start.min(span.end)..span.end
    }
}
