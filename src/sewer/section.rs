//! How much water a pipe or a tank holds at a depth.

use super::GRAVITY;

const STEPS: usize = 100;

/// A cross-section, tabled at equal steps of depth.
pub struct Section {
    pub height: f64,
    pub is_closed: bool,
    rows: Vec<Wetted>,
    /// At each step: A R^(2/3), and the critical flow. Neither falls again towards the crown.
    capacities: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Default)]
pub struct Wetted {
    pub width: f64,
    pub area: f64,
    pub perimeter: f64,
}

impl Wetted {
    pub fn radius(&self) -> f64 {
        self.area / self.perimeter.max(1e-9)
    }
}

impl Section {
    pub fn from_fn(height: f64, is_closed: bool, at: impl FnMut(f64) -> Wetted) -> Self {
        let depths = (0..=STEPS).map(|step| height * step as f64 / STEPS as f64);
        let rows: Vec<_> = depths.map(at).collect();
        let capacities = rows.iter().scan([0.0; 2], |most, row| {
            let critical = row.area * (GRAVITY * row.area / row.width.max(1e-6)).sqrt();
            *most = [(row.area * row.radius().powf(2.0 / 3.0)).max(most[0]), critical.max(most[1])];
            Some(*most)
        });
        Self { height, is_closed, capacities: capacities.collect(), rows }
    }

    /// A symmetrical one, from its width at each depth.
    pub fn from_widths(height: f64, is_closed: bool, width: impl Fn(f64) -> f64) -> Self {
        const PARTS: u32 = 8;
        let (mut reached, mut sum) =
            (0.0, Wetted { width: width(0.0), area: 0.0, perimeter: width(0.0) });
        Self::from_fn(height, is_closed, |depth| {
            let rise = (depth - reached) / f64::from(PARTS);
            for part in 1..=PARTS {
                let next = width(reached + rise * f64::from(part));
                sum.area += rise * sum.width.midpoint(next);
                sum.perimeter += (2.0 * rise).hypot(next - sum.width);
                sum.width = next;
            }
            reached = depth;
            let roof = if is_closed && depth >= height * 0.9999 { sum.width } else { 0.0 };
            Wetted { perimeter: sum.perimeter + roof, ..sum }
        })
    }

    pub fn at(&self, depth: f64) -> Wetted {
        let position = (depth / self.height).clamp(0.0, 1.0) * STEPS as f64;
        let step = (position as usize).min(STEPS - 1);
        let (below, above, share) = (self.rows[step], self.rows[step + 1], position - step as f64);
        let width = below.width + (above.width - below.width) * share;
        let filled = share * (below.width + width + 1e-12) / (below.width + above.width + 1e-12);
        Wetted {
            width,
            area: below.area + (above.area - below.area) * filled,
            perimeter: below.perimeter + (above.perimeter - below.perimeter) * share,
        }
    }

    pub fn full(&self) -> Wetted {
        self.rows[STEPS]
    }

    /// The lesser of the normal and the critical depth, at which water leaves a free end.
    /// `conveyance` is the flow over √slope / n.
    pub fn brink_depth(&self, flow: f64, conveyance: f64) -> f64 {
        self.depth_carrying(0, conveyance).min(self.depth_carrying(1, flow))
    }

    pub fn normal_depth(&self, conveyance: f64) -> f64 {
        self.depth_carrying(0, conveyance)
    }

    fn depth_carrying(&self, kind: usize, wanted: f64) -> f64 {
        let above = self.capacities.partition_point(|row| row[kind] < wanted);
        let steps = match above {
            0 => 0.0,
            1 => (wanted / self.capacities[1][kind]).sqrt(),
            _ if above > STEPS => STEPS as f64,
            _ => {
                let [low, high] = [above - 1, above].map(|step| self.capacities[step][kind]);
                above as f64 - (high - wanted) / (high - low)
            }
        };
        steps / STEPS as f64 * self.height
    }
}

/// Depth, surface area and volume, from the floor up. Above the last row its area holds.
pub struct Tank(Vec<[f64; 3]>);

impl Tank {
    pub fn new(areas: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut rows = vec![[0.0; 3]];
        for (depth, area) in areas {
            let ([below, area_below, volume], area) = (rows[rows.len() - 1], area.max(0.0));
            rows.push([
                depth.max(below),
                area,
                volume + (depth - below).max(0.0) * area.midpoint(area_below),
            ]);
        }
        Self(rows)
    }

    /// Its volume and its surface area.
    pub fn at(&self, depth: f64) -> (f64, f64) {
        let above = self.0.partition_point(|row| row[0] <= depth).max(1);
        let [from, first_area, volume] = self.0[above - 1];
        let area = self.0.get(above).map_or(first_area, |[to, last_area, _]| {
            first_area + (last_area - first_area) * (depth - from) / (to - from).max(1e-12)
        });
        (volume + (depth - from) * area.midpoint(first_area), area)
    }
}
