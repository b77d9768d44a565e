//! Where a node meets the water on the surface.

use super::GRAVITY;

/// Below this drop the law is a straight line, since a root is infinitely steep at zero.
const LINEAR_BELOW: f64 = 0.02;
/// Water this deep over a buried outfall has reached it, in metres.
const UNBURIED: f64 = 0.5;

/// The surface at one node, as it stands for one leg of a run.
#[derive(Clone, Copy)]
pub struct Opening {
    pub ground: f64,
    /// The ground, unless that lies below the top of a pipe.
    pub rim: f64,
    pub depth: f64,
    /// Of the hole, in m². A sealed manhole has none.
    pub area: f64,
    /// What the node may take from the surface, in m³/s.
    pub supply: f64,
    /// How far the surface would rise in a leg for each m³/s, if nothing ran off.
    pub compliance: f64,
}

impl Opening {
    /// The flow out of a manhole, and its slope with the head. `before` is the last step's.
    pub(super) fn outflow(&self, head: f64, before: f64) -> (f64, f64) {
        let rim = self.rim;
        let [below, above] =
            [head - rim, self.ground + self.depth - rim].map(|level| level.max(0.0));
        let (drop, high) = ((below - above).abs(), below.max(above));
        // Over the rim as a weir, drowned or not, until the hole runs full as an orifice.
        let perimeter = 2.0 * (std::f64::consts::PI * self.area).sqrt();
        let throat = (0.385 * perimeter * high).min(0.67 * self.area);
        let conductance = throat * (2.0 * GRAVITY / drop.max(LINEAR_BELOW)).sqrt();
        let (flow, slope) =
            (conductance * (below - above), if head > rim { conductance } else { 0.0 });
        // The surface answers a change only in the next leg. Allowing for that now stops it ringing.
        let eased = 1.0 / (1.0 + slope * self.compliance);
        let flow = before + (flow - before) * eased;
        if flow < -self.supply { (-self.supply, 0.0) } else { (flow, slope * eased) }
    }

    /// The level that an outfall feels. A survey may show a river's surface in place of its bed.
    pub(super) fn stage(&self, invert: f64) -> f64 {
        let buried = (self.ground - invert).max(0.0) * (1.0 - self.depth / UNBURIED).max(0.0);
        self.ground + self.depth - buried
    }
}
