//! The rows that one thread advances, in place, and what all threads read in a step.

use super::activity::{Activity, Wetness};
use super::lanes::*;
use super::layout::{Flow, Land, Layout, MARGIN, Record};
use crate::solver::Forcing;
use std::ops::Range;

pub struct Step<'a, S: Simd> {
    pub simd: S,
    pub layout: &'a Layout,
    pub land: &'a Land<S>,
    pub activity: &'a Activity,
    pub forcing: &'a Forcing,
    /// For each row, where its taps begin.
    pub first_tap: &'a [usize],
    pub dt: f32,
    /// dt over the cell size.
    pub ratio: f32,
    /// Seconds into the leg at the middle of the step.
    pub middle: f32,
    /// Seconds into the run at the end of the step.
    pub end: f32,
}

/// Summed by row, and the rows in order, so that the thread count cannot change the sum.
#[derive(Clone, Default)]
pub struct RowLedger {
    pub inflow: f64,
    pub outflow: f64,
    pub surface_gain: f64,
    /// For each of the row's manholes: the depth that it has added, and the depth that it last saw.
    pub exchanged: Vec<(f64, f32)>,
}

/// The neighbours' rows as they were before the step.
pub struct Halo<S: Simd> {
    below: Vec<Flow<S>>,
    above: Vec<Flow<S>>,
}

pub struct Band<'a, S: Simd> {
    pub rows: Range<usize>,
    pub stride: usize,
    pub flow: &'a mut [Flow<S>],
    pub records: &'a mut [Record<S>],
    pub wetness: &'a mut [Wetness],
    pub ledger: &'a mut [RowLedger],
    pub halo: &'a Halo<S>,
    /// The bits of the fastest signal, which order as numbers do, with NaN above all.
    pub fastest: u32,
    pub finished: Option<std::time::Instant>,
}

impl<S: Simd> Halo<S> {
    pub fn new(simd: S, layout: &Layout) -> Self {
        let rows = vec![Flow::zero(simd); MARGIN * layout.stride];
        Self { below: rows.clone(), above: rows }
    }

    /// Copies what a scheme that reads `reach` rows past the band will look at.
    pub fn fill(&mut self, step: &Step<S>, flow: &[Flow<S>], rows: &Range<usize>, reach: usize) {
        let stride = step.layout.stride;
        let below = step.activity.span(rows.start - reach..rows.start + 1);
        let above = step.activity.span(rows.end - 1..rows.end + reach);
        for out in 0..reach {
            let source = step.layout.row(flow, rows.start - 1 - out);
            self.below[out * stride..][below.clone()].copy_from_slice(&source[below.clone()]);
            let source = step.layout.row(flow, rows.end + out);
            self.above[out * stride..][above.clone()].copy_from_slice(&source[above.clone()]);
        }
    }
}

/// A strip with its four neighbours, each lined up lane for lane.
pub struct Stencil<S: Simd> {
    pub centre: Flow<S>,
    /// West and east, then south and north.
    pub flows: [[Flow<S>; 2]; 2],
    /// How the bed rises to the centre from behind, and from the centre to the cell ahead.
    pub rises: [[Lanes<S>; 2]; 2],
}

/// Three rows of flow and bed.
pub struct Window<'a, S: Simd> {
    flow: [&'a [Flow<S>]; 3],
    bed: [&'a [Lanes<S>]; 3],
}

impl<S: Simd> Band<'_, S> {
    #[inline(always)]
    fn flow_row(&self, row: usize) -> &[Flow<S>] {
        let (strips, index): (&[Flow<S>], _) = match row {
            _ if row < self.rows.start => (&self.halo.below, self.rows.start - 1 - row),
            _ if row >= self.rows.end => (&self.halo.above, row - self.rows.end),
            _ => (self.flow, row - self.rows.start),
        };
        &strips[index * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn window<'a>(&'a self, step: &Step<'a, S>, row: usize) -> Window<'a, S> {
        let (layout, bed) = (step.layout, &step.land.bed);
        Window {
            flow: [self.flow_row(row - 1), self.flow_row(row), self.flow_row(row + 1)],
            bed: [layout.row(bed, row - 1), layout.row(bed, row), layout.row(bed, row + 1)],
        }
    }
}

impl<S: Simd> Window<'_, S> {
    #[inline(always)]
    pub fn bed(&self, strip: usize) -> Lanes<S> {
        self.bed[1][strip]
    }

    #[inline(always)]
    pub fn stencil(&self, strip: usize) -> Stencil<S> {
        let (flow, beds) =
            (&self.flow[1][strip - 1..strip + 2], &self.bed[1][strip - 1..strip + 2]);
        let bed = beds[1];
        Stencil {
            centre: flow[1],
            flows: [
                [flow[0].slide::<7>(&flow[1]), flow[1].slide::<1>(&flow[2])],
                [self.flow[0][strip], self.flow[2][strip]],
            ],
            rises: [
                [bed - west(bed, beds[0]), east(bed, beds[2]) - bed],
                [bed - self.bed[0][strip], self.bed[2][strip] - bed],
            ],
        }
    }
}
