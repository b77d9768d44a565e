//! Weirs, orifices, outlets and pumps, after the SWMM Reference Manual, volume II, chapter 6.

use super::GRAVITY;
use super::conduit::Passage;
use super::network::{Link, LinkKind, PumpCurve, Weir};
use crate::base::series::Series;

/// The rise of head over which a flow's slope is taken, in metres.
const NUDGE: f64 = 0.002;

/// `setting` is how far it is open, or how fast a pump runs.
pub fn pass(link: &Link, heads: [f64; 2], setting: f64) -> Passage {
    let (flow, depth) = flow_and_depth(link, heads, setting);
    let nudged =
        |by: [f64; 2]| flow_and_depth(link, [heads[0] + by[0], heads[1] + by[1]], setting).0;
    let gains = [nudged([NUDGE, 0.0]) - flow, flow - nudged([0.0, NUDGE])]
        .map(|gain| gain.max(0.0) / NUDGE);
    // Flow under water goes with a root of the head, on which tangents overshoot and secants do not.
    let drowned = if matches!(link.kind, LinkKind::Pump(_)) { 0.0 } else { gains[0].min(gains[1]) };
    Passage {
        flow,
        gains: gains.map(|gain| gain + drowned),
        depth,
        area: link.section.at(depth).area,
    }
}

fn flow_and_depth(link: &Link, heads: [f64; 2], setting: f64) -> (f64, f64) {
    let (crest, height) = (link.inverts[0], link.section.height);
    let [high, low] = [heads[0].max(heads[1]) - crest, heads[0].min(heads[1]) - crest];
    let (flow, depth) = match &link.kind {
        LinkKind::Pump(pump) => {
            let lift = (heads[1] - heads[0]).max(0.0);
            let flow = match &pump.curve {
                Some((PumpCurve::Head, curve)) => curve.at(lift),
                Some((PumpCurve::HeadAndSpeed, curve)) => curve.at(lift / (setting * setting)),
                Some((_, curve)) => curve.at(heads[0] - crest),
                None => 0.0,
            };
            return (setting * flow.max(0.0), 0.0);
        }
        _ if high <= 0.0 => (0.0, 0.0),
        &LinkKind::Orifice { is_in_floor, coefficient, .. } => {
            orifice(link, is_in_floor, coefficient, height * setting.min(1.0), [high, low])
        }
        LinkKind::Weir(weir) => {
            let raised = height * (1.0 - setting.min(1.0));
            let flow =
                weir.flow(height - raised, [high - raised, low - raised], heads[0] >= heads[1]);
            (flow, (high - raised).clamp(0.0, height))
        }
        LinkKind::Outlet { rating, is_by_head } => {
            let drop = high - low.max(0.0);
            let head = if *is_by_head { drop } else { high };
            // A rating may start above zero, and the flow must pass through it to turn round.
            (setting * rating.at(head) * (drop / 0.01).min(1.0), head)
        }
        LinkKind::Conduit(_) => (0.0, 0.0),
    };
    (flow.copysign(heads[0] - heads[1]), depth)
}

/// Villemonte's share of a weir's free flow that passes when its tail water is above the crest.
fn drowned([high, low]: [f64; 2], power: f64) -> f64 {
    if low > 0.0 { (1.0 - (low / high).powf(power)).max(0.0).powf(0.385) } else { 1.0 }
}

fn orifice(
    link: &Link,
    is_in_floor: bool,
    coefficient: f64,
    opening: f64,
    [high, low]: [f64; 2],
) -> (f64, f64) {
    let wetted = link.section.at(opening);
    // Below a critical depth it is a weir, which meets the orifice's law there.
    let (critical, centre) = if is_in_floor {
        (coefficient / 0.414 * wetted.radius(), 0.0)
    } else {
        (opening, opening / 2.0)
    };
    let head = high - low.max(centre);
    let covered = if is_in_floor { head } else { high } / critical.max(1e-9);
    let root = if covered < 1.0 {
        (critical - centre).sqrt() * covered.powf(1.5) * drowned([high, low], 1.5)
    } else {
        head.sqrt()
    };
    let depth = if is_in_floor { opening } else { opening * covered.min(1.0) };
    (coefficient * wetted.area * (2.0 * GRAVITY).sqrt() * root, depth)
}

impl Weir {
    fn flow(&self, opening: f64, [high, low]: [f64; 2], is_forwards: bool) -> f64 {
        let free = |head: f64| {
            let length = (self.length - 0.1 * self.contractions * head).max(0.0);
            let level = if self.is_sideways && is_forwards {
                length.powf(0.83) * head.powf(1.67)
            } else {
                length * head.powf(1.5)
            };
            [self.coefficients[0] * level, self.coefficients[1] * self.side_slope * head.powf(2.5)]
        };
        if high <= 0.0 {
            return 0.0;
        }
        if high >= opening && self.can_surcharge && !self.is_open_topped {
            let head = high - low.max(opening / 2.0);
            return free(opening).iter().sum::<f64>() * (2.0 * head / opening).sqrt();
        }
        let [level, sides] = free(if self.is_open_topped { high } else { high.min(opening) });
        let power = if self.is_sideways { 5.0 / 3.0 } else { 1.5 };
        level * drowned([high, low], power) + sides * drowned([high, low], 2.5)
    }
}

/// A stepped pump's flow: that of the first row above the value.
pub fn step_above(curve: &Series, value: f64) -> f64 {
    curve.0[curve.0.partition_point(|row| row.0 <= value).min(curve.0.len() - 1)].1
}
