//! MUSCL-Hancock, streamed row by row. Twin of shaders/solver/finite_volume.wgsl.

use super::band::{Band, Stencil, Step};
use super::flux::{Flux, Side, flux, spare_speed};
use super::lanes::*;
use super::layout::Sills;
use super::update::{Net, update_row};
use crate::solver::{DRY, GRAVITY};

/// Rows past its own that a band reads.
pub const REACH: usize = 2;
/// Of the generalised minmod limiter: 1 is the most diffusive, 2 the least.
const THETA: f32 = 1.3;

/// Each cell's water at its faces, half a step on.
#[derive(Clone, Copy)]
struct Sides<S: Simd> {
    west: Side<S>,
    east: Side<S>,
    south: Side<S>,
}

/// What is kept of a row until the next has been predicted.
struct Row<S: Simd> {
    strips: Vec<usize>,
    north: Vec<Side<S>>,
    net: Vec<Net<S>>,
}

pub struct Scratch<S: Simd> {
    sides: Vec<Sides<S>>,
    rows: [Row<S>; 2],
}

impl<S: Simd> Scratch<S> {
    pub fn new(simd: S, stride: usize) -> Self {
        let side = Side::zero(simd);
        let row = || Row {
            strips: Vec::new(),
            north: vec![side; stride],
            net: vec![Net::zero(simd); stride],
        };
        Self {
            sides: vec![Sides { west: side, east: side, south: side }; stride],
            rows: [row(), row()],
        }
    }
}

#[inline(always)]
pub fn sweep<S: Simd>(step: &Step<S>, band: &mut Band<S>, scratch: &mut Scratch<S>) {
    let (sides, [below, here]) = (&mut scratch.sides[..], &mut scratch.rows);
    let (mut below, mut here) = (below, here);
    for row in band.rows.start - 1..=band.rows.end {
        list_bits(step.activity.row(row), &mut here.strips);
        predict_row(step, band, row, sides, here);
        if band.rows.contains(&row) {
            cross_columns(step, row, sides, here);
        }
        if row >= band.rows.start {
            cross_rows(step, row, sides, below, here);
        }
        if row > band.rows.start {
            update_row(step, band, row - 1, &below.strips, &mut below.net);
        }
        std::mem::swap(&mut below, &mut here);
    }
}

/// Half of the limited change across a cell, over θ/2.
#[inline(always)]
fn limited<S: Simd>(behind: Lanes<S>, ahead: Lanes<S>) -> Lanes<S> {
    let central = (behind + ahead) * (0.5 / THETA);
    central.min(behind.min(ahead).max(0.0)).max(behind.max(ahead).min(0.0))
}

lanes_struct! {
    /// From a cell's centre to its face ahead.
    Slopes { depth, level, u, v }
}

#[inline(always)]
fn slopes<S: Simd>(stencil: &Stencil<S>, axis: usize, clear: Option<Lanes<S>>) -> Slopes<S> {
    let (centre, [behind, ahead], rises) =
        (&stencil.centre, &stencil.flows[axis], stencil.rises[axis]);
    // A dry cell has no level, and a barrier's two sides have nothing to do with each other.
    let all_wet = behind.depth.min(ahead.depth).min(centre.depth).simd_gt(DRY);
    let mut scale = only(all_wet, Lanes::splat(centre.depth.simd, THETA / 2.0));
    if let Some(clear) = clear {
        scale *= clear;
    }
    let deepening = [centre.depth - behind.depth, ahead.depth - centre.depth];
    Slopes {
        depth: scale * limited(deepening[0], deepening[1]),
        level: scale * limited(deepening[0] + rises[0], deepening[1] + rises[1]),
        u: scale * limited(centre.u - behind.u, ahead.u - centre.u),
        v: scale * limited(centre.v - behind.v, ahead.v - centre.v),
    }
}

#[inline(always)]
fn predict_row<S: Simd>(
    step: &Step<S>,
    band: &Band<S>,
    row: usize,
    sides: &mut [Sides<S>],
    out: &mut Row<S>,
) {
    let (window, sills) = (band.window(step, row), step.layout.row(&step.land.sills, row));
    let (sides, north, net) =
        (&mut sides[..sills.len()], &mut out.north[..sills.len()], &mut out.net[..sills.len()]);
    let (stride, band_start) = (band.stride, band.rows.start * band.stride);
    let (dt, ratio, cells_per_step) = (step.dt, step.ratio, step.ratio.recip());
    let half_rain = (step.forcing.rain - step.forcing.infiltration).max(0.0) * dt / 2.0;
    for &strip in &out.strips {
        let (at, own) = (row * stride + strip, (row * stride + strip).wrapping_sub(band_start));
        prefetch(band.flow, own.wrapping_add(2 * stride));
        prefetch(&step.land.bed, at + 2 * stride);
        prefetch(&step.land.sills, at + 2 * stride);
        prefetch(band.records, own);
        prefetch(&step.land.surface, at);
        let (stencil, sills): (_, Option<&Sills<S>>) =
            (window.stencil(strip), sills[strip].as_deref());
        let x = slopes(&stencil, 0, sills.map(|sills| sills.clear_x));
        let y = slopes(&stencil, 1, sills.map(|sills| sills.clear_y));
        let flow = stencil.centre;
        let is_wet = flow.depth.simd_gt(DRY);
        let depth = only(is_wet, flow.depth);

        // Hancock's half step. Where friction is stiff, the last implicit step left it in balance
        // with the slope, and the velocity travels as a kinematic wave, at 5/3 of itself.
        let spreading = flow.u.mul_add(x.depth, flow.v.mul_add(y.depth, depth * (x.u + y.v)));
        let h = spreading.mul_add(-ratio, only(is_wet, depth + half_rain));
        let slowing = flow.damping * (dt / 2.0);
        let trust = slowing.mul_add(-2.0, 1.0).max(0.0);
        let travel = trust.mul_add(ratio * 2.0 / 3.0, ratio * -5.0 / 3.0);
        let force_u = x.level.mul_add(GRAVITY * ratio, slowing * flow.u);
        let force_v = y.level.mul_add(GRAVITY * ratio, slowing * flow.v);
        let u = flow.u.mul_add(x.u, flow.v * y.u).mul_add(travel, force_u.mul_add(-trust, flow.u));
        let v = flow.u.mul_add(x.v, flow.v * y.v).mul_add(travel, force_v.mul_add(-trust, flow.v));

        // Each face's beds are measured from the centre of the cell ahead of it.
        let (lift_x, lift_y) = (x.level - x.depth, y.level - y.depth);
        let spare = spare_speed(flow.u, flow.v, cells_per_step) * depth;
        let (q_x, q_y) = (depth * flow.u, depth * flow.v);
        let (cap_east, cap_north) = (q_x.max(0.0) + spare, q_y.max(0.0) + spare);
        sides[strip] = Sides {
            west: Side {
                depth: (h - x.depth).max(0.0),
                along: u - x.u,
                across: v - x.v,
                bed: -lift_x,
                cap: cap_east - q_x,
            },
            east: Side {
                depth: (h + x.depth).max(0.0),
                along: u + x.u,
                across: v + x.v,
                bed: lift_x - stencil.rises[0][1],
                cap: cap_east,
            },
            south: Side {
                depth: (h - y.depth).max(0.0),
                along: v - y.v,
                across: u - y.u,
                bed: -lift_y,
                cap: cap_north - q_y,
            },
        };
        north[strip] = Side {
            depth: (h + y.depth).max(0.0),
            along: v + y.v,
            across: u + y.u,
            bed: lift_y - stencil.rises[1][1],
            cap: cap_north,
        };
        // Pressure and bed slope inside the cell, together: −g h ∇η.
        let weight = h * (-2.0 * GRAVITY);
        net[strip] =
            Net { mass: Lanes::splat(step.simd, 0.0), x: weight * x.level, y: weight * y.level };
    }
}

#[inline(always)]
fn cross_columns<S: Simd>(step: &Step<S>, row: usize, sides: &[Sides<S>], here: &mut Row<S>) {
    let sills = step.layout.row(&step.land.sills, row);
    let (sides, nets) = (&sides[..sills.len()], &mut here.net[..sills.len()]);
    let mut previous = Flux::zero(step.simd);
    for (index, &strip) in here.strips.iter().enumerate() {
        // Across a gap in the list both cells are dry, so any listed strip will do as the next.
        let next = &sides[*here.strips.get(index + 1).unwrap_or(&0)].west;
        let sill = sills[strip].as_deref().map(|sills| &sills.east);
        let east = flux(&sides[strip].east, &sides[strip].west.slide::<1>(next), sill);
        let west = previous.slide::<7>(&east);
        let net = &mut nets[strip];
        net.mass = west.mass - east.mass;
        net.x += west.push_ahead - east.push_behind;
        net.y += west.shear - east.shear;
        previous = east;
    }
}

#[inline(always)]
fn cross_rows<S: Simd>(
    step: &Step<S>,
    row: usize,
    sides: &[Sides<S>],
    below: &mut Row<S>,
    here: &mut Row<S>,
) {
    let sills = step.layout.row(&step.land.sills, row - 1);
    let (sides, north) = (&sides[..sills.len()], &below.north[..sills.len()]);
    let (nets_below, nets_here) = (&mut below.net[..sills.len()], &mut here.net[..sills.len()]);
    let masks = step.activity.row(row - 1).iter().zip(step.activity.row(row));
    for (word, (first, second)) in masks.enumerate() {
        // If either strip sleeps, both are dry.
        for bit in Bits(first & second) {
            let strip = word * 64 + bit;
            let sill = sills[strip].as_deref().map(|sills| &sills.north);
            let face = flux(&north[strip], &sides[strip].south, sill);
            let net = &mut nets_below[strip];
            (net.mass, net.x, net.y) =
                (net.mass - face.mass, net.x - face.shear, net.y - face.push_behind);
            let net = &mut nets_here[strip];
            (net.mass, net.x, net.y) =
                (net.mass + face.mass, net.x + face.shear, net.y + face.push_ahead);
        }
    }
}
