//! From fluxes to the new state: sources, friction and records. Twin of shaders/solver/update.wgsl.

use super::activity::Wetness;
use super::band::{Band, Step};
use super::lanes::*;
use super::layout::{END_MARGIN, Flow, MARGIN, Record, Surface};
use super::taps::{self, TappedCell};
use crate::solver::forcing::Tap;
use crate::solver::{ARRIVAL_DEPTH, DRY, GRAVITY};
use fearless_simd::{i32x8, u32x8};
use glam::vec2;

/// Adding and taking away this speed rounds off values too small to matter, before they turn
/// subnormal and slow the processor down.
const ROUND_OFF: f32 = 1.0 / 1024.0;
/// Keeps the predictor from launching a film that is at rest, in m/s.
const CREEP: f32 = 0.003;

lanes_struct! {
    /// The sum of all fluxes into a cell: mass, and momentum along each axis.
    Net { mass, x, y }
}

/// Three short loops, not one long one: each has a chain of slow operations, and the processor can
/// overlap the chains of several strips only when their loop is short.
#[inline(always)]
pub fn update_row<S: Simd>(
    step: &Step<S>,
    band: &mut Band<S>,
    row: usize,
    strips: &[usize],
    net: &mut [Net<S>],
) {
    if step.first_tap[row] < step.first_tap[row + 1] {
        apply_taps(step, band, row, net);
    }
    let (own, stride, words) = (row - band.rows.start, band.stride, step.layout.words);
    let mut cells = Cells {
        strips,
        flow: &mut band.flow[own * stride..][..stride],
        records: &mut band.records[own * stride..][..stride],
        net: &mut net[..stride],
        surface: step.layout.row(&step.land.surface, row),
    };
    let (gained, faults) = cells.move_water(step, &mut band.wetness[own * words..][..words]);
    cells.find_drag();
    band.fastest = band.fastest.max(cells.apply_friction(step)).max(faults);
    band.ledger[own].surface_gain += f64::from(gained);
}

struct Cells<'a, S: Simd> {
    strips: &'a [usize],
    flow: &'a mut [Flow<S>],
    records: &'a mut [Record<S>],
    net: &'a mut [Net<S>],
    surface: &'a [Surface<S>],
}

impl<S: Simd> Cells<'_, S> {
    /// Sets the new depth, and leaves in `net` the velocity before friction and the depth that
    /// friction acts on. Returns rain less infiltration, and bits that show any NaN.
    #[inline(always)]
    fn move_water(&mut self, step: &Step<S>, wetness: &mut [Wetness]) -> (f32, u32) {
        let (ratio, now) = (step.ratio, Lanes::splat(step.simd, step.end));
        let (rain, infiltration) =
            (step.forcing.rain * step.dt, step.forcing.infiltration * step.dt);
        let (mut gained, mut carried) =
            (Lanes::splat(step.simd, 0.0), Lanes::splat(step.simd, 0.0));
        wetness.fill(Wetness::default());
        for &strip in self.strips {
            let (flow, record, net) =
                (&mut self.flow[strip], &mut self.records[strip], &mut self.net[strip]);
            let (before, flowed) = (flow.depth, net.mass * ratio);
            let weather = self.surface[strip].rain_share.mul_add(rain, -infiltration);
            // A cell that nothing touches stays exactly as it is, awake or not.
            let live = before.simd_gt(DRY) | flowed.simd_ne(0.0) | weather.simd_gt(0.0);
            let after_flow = before + flowed;
            let weather = only(live, weather.max(-after_flow.max(0.0)));
            let owed = only(live, record.carry);
            let change = flowed + weather + owed;
            let depth = (before + change).max(0.0);
            // Sums, not selects: those become masked stores, which are slow on some processors.
            record.carry = (record.carry - owed) + (change - (depth - before));
            (gained, carried) = (gained + weather, carried + change);

            let arrives = depth.simd_gt(ARRIVAL_DEPTH) & record.peak_depth.simd_le(ARRIVAL_DEPTH);
            record.arrival += only(arrives, now);
            record.peak_depth = record.peak_depth.max(depth);
            let wet = depth.simd_gt(DRY);
            wetness[strip / 64].note(strip % 64, wet.to_bitmask());

            // A cell that nearly emptied does not pass all its momentum to the little that is left.
            let moving = (after_flow + weather.max(0.0)).max(before * 0.25).max(DRY);
            let per_depth = only(wet, 1.0 / moving);
            let (q_x, q_y) =
                (net.x.mul_add(ratio, before * flow.u), net.y.mul_add(ratio, before * flow.v));
            *net = Net { mass: moving, x: q_x * per_depth, y: q_y * per_depth };
            flow.depth = depth;
        }
        let total = carried.reduce_sum();
        (gained.reduce_sum(), if total.is_finite() { 0 } else { total.abs().to_bits() })
    }

    /// Leaves g n² / h^(4/3) in `damping`, and the speed before friction in `mass`.
    #[inline(always)]
    fn find_drag(&mut self) {
        for &strip in self.strips {
            let net = &mut self.net[strip];
            let root = inverse_cube_root(net.mass);
            let squared = root * root;
            self.flow[strip].damping = self.surface[strip].friction * (squared * squared);
            net.mass = net.x.mul_add(net.x, net.y.mul_add(net.y, 1e-30)).sqrt();
        }
    }

    /// Manning friction, implicit and in closed form. Returns the bits of the fastest signal.
    #[inline(always)]
    fn apply_friction(&mut self, step: &Step<S>) -> u32 {
        let mut fastest = u32x8::splat(step.simd, 0);
        for &strip in self.strips {
            let (flow, net) = (&mut self.flow[strip], &self.net[strip]);
            let (drag, wet) = (flow.damping, flow.depth.simd_gt(DRY));
            let kept = 1.0 / ((drag * net.mass).mul_add(step.dt, 0.25).sqrt() + 0.5);
            flow.u = net.x.mul_add(kept, ROUND_OFF) - ROUND_OFF;
            flow.v = net.y.mul_add(kept, ROUND_OFF) - ROUND_OFF;
            let speed = net.mass.mul_add(kept, ROUND_OFF) - ROUND_OFF;
            flow.damping = only(wet, drag * (speed + CREEP));
            self.records[strip].peak_speed = self.records[strip].peak_speed.max(speed);
            let signal =
                only(wet, (flow.depth * (4.0 * GRAVITY)).sqrt()) + (flow.u.abs() + flow.v.abs());
            fastest = fastest.max(signal.to_bits());
        }
        fastest.reduce_max()
    }
}

/// x^(−1/3) to five digits: a guess from the exponent's bits, and two rounds of Newton's method.
#[inline(always)]
fn inverse_cube_root<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let bits: Lanes<S> = x.to_bits().cast_signed().to_float();
    let guess: i32x8<S> = bits.mul_add(-1.0 / 3.0, 0x54a2_1d2a as f32).to_int();
    let (mut root, third) = (Lanes::from_bits(guess.cast_unsigned()), x * (-1.0 / 3.0));
    for _ in 0..2 {
        root *= (root * root).mul_add(third * root, 4.0 / 3.0);
    }
    root
}

fn apply_taps<S: Simd>(step: &Step<S>, band: &mut Band<S>, row: usize, net: &mut [Net<S>]) {
    let (own, row_start) = (row - band.rows.start, (row - MARGIN) * step.layout.grid.columns);
    let mut manholes = band.ledger[own].exchanged.iter_mut();
    let (mut inflow, mut outflow) = (0.0, 0.0);
    for tap in &step.forcing.taps[step.first_tap[row]..step.first_tap[row + 1]] {
        let column = tap.cell as usize - row_start;
        let (strip, lane) = (column / LANES + END_MARGIN, column % LANES);
        let (flow, net) = (&band.flow[own * band.stride + strip], &mut net[strip]);
        let mut exchanged = (tap.action == Tap::EXCHANGE).then(|| manholes.next()).flatten();
        exchanged.iter_mut().for_each(|(_, seen)| *seen = flow.depth[lane]);
        if !tap.can_wet() && flow.depth[lane] <= DRY {
            continue;
        }
        let cell = TappedCell {
            depth: flow.depth[lane],
            velocity: vec2(flow.u[lane], flow.v[lane]),
            bed: step.land.bed[row * band.stride + strip][lane],
            gain: net.mass[lane],
        };
        let added = taps::apply(tap, &cell, step.middle, step.ratio);
        net.x[lane] += added.x;
        net.y[lane] += added.y;
        net.mass[lane] += added.z;
        let depth = f64::from(added.z * step.ratio);
        match exchanged {
            Some((sum, _)) => *sum += depth,
            None => (inflow, outflow) = (inflow + depth.max(0.0), outflow - depth.min(0.0)),
        }
    }
    band.ledger[own].inflow += inflow;
    band.ledger[own].outflow += outflow;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cube_root_holds_from_a_film_to_an_ocean() {
        for depth in (-50..40).map(|tenth| 10f32.powf(tenth as f32 / 10.0)) {
            let root = fearless_simd::dispatch!(
                fearless_simd::Level::new(),
                simd => inverse_cube_root(Lanes::splat(simd, depth))[0]
            );
            assert!((root * depth.cbrt() - 1.0).abs() < 3e-5, "{depth}");
        }
    }
}
