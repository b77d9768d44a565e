//! PIF-WENO3 (Parna et al. 2018, Castro 2022), streamed row by row.
//! Twin of shaders/solver/pif_weno.wgsl.

use super::band::{Band, Stencil, Step};
use super::flux::{Flux, Side, Sill, flux, spare_speed};
use super::lanes::*;
use super::update::{Net, update_row};
use crate::solver::{DRY, GRAVITY};

/// Rows past its own that a band reads.
pub const REACH: usize = 4;
/// Changes below this share of a flux's own scale count as smooth.
const SMOOTH: f32 = 1e-3;

lanes_struct! {
    /// A cell, and how it changes in half a step.
    Node { depth, bed, u, v, deepening, gain_x, gain_y, spare, clear_x, clear_y }
}

#[derive(Clone, Copy)]
struct Face<S: Simd> {
    low: Flux<S>,
    /// What the third-order flux has over the first-order one.
    extra: Flux<S>,
}

/// The last few rows of a stage. Strips that sleep read as zero.
struct Ring<T> {
    zero: T,
    rows: [Vec<T>; 4],
    written: [Vec<usize>; 4],
}

pub struct Scratch<S: Simd> {
    nodes: Ring<Node<S>>,
    east: Ring<Face<S>>,
    north: Ring<Face<S>>,
    /// The share of its extra outflow that each cell can afford.
    affordable: Ring<Lanes<S>>,
    strips: Vec<usize>,
    net: Vec<Net<S>>,
}

impl<T: Copy> Ring<T> {
    fn new(zero: T, stride: usize) -> Self {
        Self {
            zero,
            rows: std::array::from_fn(|_| vec![zero; stride]),
            written: Default::default(),
        }
    }

    fn row(&self, row: usize) -> &[T] {
        &self.rows[row % 4]
    }

    #[inline(always)]
    fn begin(&mut self, row: usize, strips: &[usize]) -> &mut [T] {
        let (values, written) = (&mut self.rows[row % 4], &mut self.written[row % 4]);
        for &strip in &*written {
            values[strip] = self.zero;
        }
        strips.clone_into(written);
        values
    }
}

impl<S: Simd> Scratch<S> {
    pub fn new(simd: S, stride: usize) -> Self {
        let face = Face { low: Flux::zero(simd), extra: Flux::zero(simd) };
        Self {
            nodes: Ring::new(Node::zero(simd), stride),
            east: Ring::new(face, stride),
            north: Ring::new(face, stride),
            affordable: Ring::new(Lanes::splat(simd, 0.0), stride),
            strips: Vec::new(),
            net: vec![Net::zero(simd); stride],
        }
    }
}

#[inline(always)]
pub fn sweep<S: Simd>(step: &Step<S>, band: &mut Band<S>, scratch: &mut Scratch<S>) {
    let first = band.rows.start;
    for row in first - 3..band.rows.end + 3 {
        list_bits(step.activity.row(row), &mut scratch.strips);
        let (window, sills) = (band.window(step, row), step.layout.row(&step.land.sills, row));
        let nodes = scratch.nodes.begin(row, &scratch.strips);
        for &strip in &scratch.strips {
            let one = Lanes::splat(step.simd, 1.0);
            let clear = sills[strip].as_deref().map_or([one; 2], |s| [s.clear_x, s.clear_y]);
            nodes[strip] = node(step, &window.stencil(strip), window.bed(strip), clear);
        }
        if row >= first {
            faces_of_row(step, row - 2, scratch);
        }
        if row >= first + 3 {
            blend_row(step, row - 3, scratch);
            update_row(step, band, row - 3, &scratch.strips, &mut scratch.net);
        }
    }
}

/// Castro's equation 22, by central differences, with the source in its well-balanced form.
#[inline(always)]
fn node<S: Simd>(
    step: &Step<S>,
    stencil: &Stencil<S>,
    bed: Lanes<S>,
    clear: [Lanes<S>; 2],
) -> Node<S> {
    let flow = stencil.centre;
    let depth = only(flow.depth.simd_gt(DRY), flow.depth);
    let slowing = flow.damping * depth * (step.dt / 2.0);
    let (mut deepening, mut gain) = (depth * 0.0, [-slowing * flow.u, -slowing * flow.v]);
    for axis in 0..2 {
        let [behind, ahead] = stencil.flows[axis];
        let all_wet = behind.depth.min(ahead.depth).min(depth).simd_gt(DRY);
        let scale = only(all_wet, clear[axis] * (step.ratio / 4.0));
        let q_behind = behind.depth * [behind.u, behind.v][axis];
        let q_ahead = ahead.depth * [ahead.u, ahead.v][axis];
        let rise = (ahead.depth - behind.depth) + (stencil.rises[axis][0] + stencil.rises[axis][1]);
        deepening -= scale * (q_ahead - q_behind);
        gain[0] -= scale * (q_ahead * ahead.u - q_behind * behind.u);
        gain[1] -= scale * (q_ahead * ahead.v - q_behind * behind.v);
        gain[axis] -= scale * rise * depth * GRAVITY;
    }
    let trust = (1.0 - flow.damping * step.dt).max(0.0);
    Node {
        depth,
        bed,
        u: flow.u,
        v: flow.v,
        deepening,
        gain_x: gain[0] * trust,
        gain_y: gain[1] * trust,
        spare: spare_speed(flow.u, flow.v, step.ratio.recip()),
        clear_x: clear[0],
        clear_y: clear[1],
    }
}

impl<S: Simd> Node<S> {
    /// With x and y swapped, so that one function serves faces on both axes.
    #[inline(always)]
    fn turned(self) -> Self {
        let Self { u, v, gain_x, gain_y, clear_x, clear_y, .. } = self;
        Self {
            u: v,
            v: u,
            gain_x: gain_y,
            gain_y: gain_x,
            clear_x: clear_y,
            clear_y: clear_x,
            ..self
        }
    }

    #[inline(always)]
    fn side(&self, outward: Lanes<S>) -> Side<S> {
        let cap = self.depth * (outward.max(0.0) + self.spare);
        Side { depth: self.depth, along: self.u, across: self.v, bed: self.bed, cap }
    }
}

#[inline(always)]
fn faces_of_row<S: Simd>(step: &Step<S>, row: usize, scratch: &mut Scratch<S>) {
    list_bits(step.activity.row(row), &mut scratch.strips);
    let (nodes, sills) = (&scratch.nodes, step.layout.row(&step.land.sills, row));
    let (east, north) =
        (scratch.east.begin(row, &scratch.strips), scratch.north.begin(row, &scratch.strips));
    for &strip in &scratch.strips {
        let [before, own, after] =
            [strip - 1, strip, strip + 1].map(|strip| &nodes.row(row)[strip]);
        let along_row =
            [before.slide::<7>(own), *own, own.slide::<1>(after), own.slide::<2>(after)];
        let along_column = [
            nodes.row(row - 1)[strip].turned(),
            own.turned(),
            nodes.row(row + 1)[strip].turned(),
            nodes.row(row + 2)[strip].turned(),
        ];
        let sills = sills[strip].as_deref();
        east[strip] = face(&along_row, sills.map(|sills| &sills.east));
        north[strip] = face(&along_column, sills.map(|sills| &sills.north));
    }

    // Liang and Xu's limiter (Castro's appendix C): the first-order step leaves a depth that is
    // never negative, and the extra outflows may together take no more than that.
    let (east, north, south) =
        (scratch.east.row(row), scratch.north.row(row), scratch.north.row(row - 1));
    let affordable = scratch.affordable.begin(row, &scratch.strips);
    for &strip in &scratch.strips {
        let (before, own) = (&east[strip - 1], &east[strip]);
        let low = west(own.low.mass, before.low.mass) - own.low.mass + south[strip].low.mass
            - north[strip].low.mass;
        let wanted = own.extra.mass.max(0.0) - west(own.extra.mass, before.extra.mass).min(0.0)
            + (north[strip].extra.mass.max(0.0) - south[strip].extra.mass.min(0.0));
        let left = (nodes.row(row)[strip].depth / step.ratio + low).max(0.0);
        affordable[strip] = (left * 0.999 / (wanted + 1e-30)).min(1.0);
    }
}

/// The face between the middle two of four cells along x.
#[inline(always)]
fn face<S: Simd>(nodes: &[Node<S>; 4], sill: Option<&Sill<S>>) -> Face<S> {
    let [_, behind, ahead, _] = nodes;
    let low = flux(&behind.side(behind.u), &ahead.side(-ahead.u), sill);
    let zero = Lanes::splat(behind.depth.simd, 0.0);
    let (mut shallowest, mut deepest, mut roughest, mut alpha) = (behind.depth, zero, zero, zero);
    let [mut level, mut q_along, mut q_across] = [[zero; 4]; 3];
    let [mut mass, mut shear, mut push_behind, mut push_ahead, mut push_mean] = [[zero; 4]; 5];
    for (index, node) in nodes.iter().enumerate() {
        (shallowest, deepest) = (shallowest.min(node.depth), deepest.max(node.depth));
        roughest = roughest.max((node.bed - nodes[index.max(1) - 1].bed).abs());
        alpha = alpha.max(node.u.abs() + (node.depth * GRAVITY).sqrt());
        level[index] = (node.depth - behind.depth) + (node.bed - behind.bed);
        (q_along[index], q_across[index]) = (node.depth * node.u, node.depth * node.v);
        mass[index] = q_along[index] + node.gain_x;
        let carried = mass[index] - node.u * node.deepening;
        shear[index] = node.v * carried + node.u * node.gain_y;
        let momentum = node.u * (carried + node.gain_x);
        push_behind[index] = momentum + pressure(node, behind);
        push_ahead[index] = momentum + pressure(node, ahead);
        push_mean[index] = (push_behind[index] + push_ahead[index]) * 0.5;
    }
    // The scheme needs water that is deep beside the bed's steps, and no shore or barrier in reach.
    let holds = shallowest.simd_gt(roughest.max(deepest * 0.01).max(DRY))
        & (behind.clear_x * ahead.clear_x).simd_gt(0.0);
    let scale = alpha * deepest * SMOOTH + 1e-15;
    let push_weights = Weights::of(&push_mean, &q_along, alpha, scale * alpha + 1e-15);
    let high = Flux {
        mass: Weights::of(&mass, &level, alpha, scale).apply(&mass, &level, alpha),
        push_behind: push_weights.apply(&push_behind, &q_along, alpha),
        push_ahead: push_weights.apply(&push_ahead, &q_along, alpha),
        shear: Weights::of(&shear, &q_across, alpha, scale * alpha + 1e-15)
            .apply(&shear, &q_across, alpha),
    };
    let extra = Flux {
        mass: only(holds, high.mass - low.mass),
        push_behind: only(holds, high.push_behind - low.push_behind),
        push_ahead: only(holds, high.push_ahead - low.push_ahead),
        shear: only(holds, high.shear - low.shear),
    };
    Face { low, extra }
}

/// Pressure and bed source at a node, as `cell` feels them. This is Xing and Shu's splitting with
/// heights measured from the cell's own level, which f32 can hold at any altitude.
#[inline(always)]
fn pressure<S: Simd>(node: &Node<S>, cell: &Node<S>) -> Lanes<S> {
    let above =
        (node.depth - cell.depth) + (node.bed - cell.bed) + (node.deepening - cell.deepening);
    above * (node.depth + node.deepening - above * 0.5) * GRAVITY
}

/// The weights of the outer stencils, for the flux that runs forward and the one that runs back.
struct Weights<S: Simd>([Lanes<S>; 2]);

impl<S: Simd> Weights<S> {
    /// Lax-Friedrichs splitting: each part as the cell upwind of its own, its own, and the next.
    #[inline(always)]
    fn split(f: &[Lanes<S>; 4], q: &[Lanes<S>; 4], alpha: Lanes<S>) -> [[Lanes<S>; 3]; 2] {
        [
            [f[0] + alpha * q[0], f[1] + alpha * q[1], f[2] + alpha * q[2]],
            [f[3] - alpha * q[3], f[2] - alpha * q[2], f[1] - alpha * q[1]],
        ]
    }

    #[inline(always)]
    fn of(f: &[Lanes<S>; 4], q: &[Lanes<S>; 4], alpha: Lanes<S>, scale: Lanes<S>) -> Self {
        let mut weights = [alpha; 2];
        for (weight, [upwind, own, next]) in weights.iter_mut().zip(Self::split(f, q, alpha)) {
            let (outer, inner) = (own - upwind, next - own);
            let (outer, inner) = (outer * outer + scale * scale, inner * inner + scale * scale);
            let ratio = (outer / inner).min(1e9);
            *weight = 1.0 / (ratio * ratio * 2.0 + 1.0);
        }
        Self(weights)
    }

    #[inline(always)]
    fn apply(&self, f: &[Lanes<S>; 4], q: &[Lanes<S>; 4], alpha: Lanes<S>) -> Lanes<S> {
        let mut sum = Lanes::splat(alpha.simd, 0.0);
        for (weight, [upwind, own, next]) in self.0.into_iter().zip(Self::split(f, q, alpha)) {
            sum += own + (weight * (own - upwind) + (1.0 - weight) * (next - own)) * 0.5;
        }
        sum * 0.5
    }
}

impl<S: Simd> Face<S> {
    /// The cell that the extra water would leave decides how much of it goes.
    #[inline(always)]
    fn blended(&self, behind: Lanes<S>, ahead: Lanes<S>) -> Flux<S> {
        let (low, extra) = (&self.low, &self.extra);
        let theta = extra.mass.simd_gt(0.0).select(behind, ahead);
        Flux {
            mass: low.mass + theta * extra.mass,
            push_behind: low.push_behind + theta * extra.push_behind,
            push_ahead: low.push_ahead + theta * extra.push_ahead,
            shear: low.shear + theta * extra.shear,
        }
    }
}

#[inline(always)]
fn blend_row<S: Simd>(step: &Step<S>, row: usize, scratch: &mut Scratch<S>) {
    list_bits(step.activity.row(row), &mut scratch.strips);
    let [below, own, above] = [row - 1, row, row + 1].map(|row| scratch.affordable.row(row));
    let mut previous = Flux::zero(step.simd);
    for &strip in &scratch.strips {
        let to_east =
            scratch.east.row(row)[strip].blended(own[strip], east(own[strip], own[strip + 1]));
        let from_west = previous.slide::<7>(&to_east);
        let to_north = scratch.north.row(row)[strip].blended(own[strip], above[strip]);
        let from_south = scratch.north.row(row - 1)[strip].blended(below[strip], own[strip]);
        scratch.net[strip] = Net {
            mass: (from_west.mass - to_east.mass) + (from_south.mass - to_north.mass),
            x: (from_west.push_ahead - to_east.push_behind) + (from_south.shear - to_north.shear),
            y: (from_west.shear - to_east.shear) + (from_south.push_ahead - to_north.push_behind),
        };
        previous = to_east;
    }
}
