//! What measures take to build.

use crate::base::geometry::{Polygon, length, segments, subdivide};
use crate::scenario::{Change, Measure, World};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost {
    pub bags: u64,
    pub sand_tonnes: f64,
    pub person_hours: f64,
    pub wall_metres: f64,
    pub earth_m3: f64,
}

impl Cost {
    pub fn of(measures: &[Measure], world: &World) -> Self {
        let (rule, mut cost) = (world.impact.sandbags, Self::default());
        for measure in measures {
            match *measure {
                Measure::Sandbags { ref line, height, .. } => {
                    cost.bags += rule.bags(length(line), height)
                }
                Measure::Wall { ref line, .. } => cost.wall_metres += length(line),
                Measure::Earthwork { ref line, width, change, .. } => {
                    for [from, to] in segments(&subdivide(line, world.grid.cell)) {
                        let ground = world.grid.interpolate(&world.terrain, from.midpoint(to));
                        let moved = match change {
                            Change::By(amount) => amount,
                            Change::To(level) => {
                                ground.map_or(0.0, |g| level - world.datum - f64::from(g))
                            }
                        };
                        cost.earth_m3 += moved.abs() * width * from.distance(to);
                    }
                }
                Measure::Basin { ref area, depth, .. } => {
                    cost.earth_m3 += depth * area.polygons().iter().map(Polygon::area).sum::<f64>();
                }
                Measure::Breach { .. }
                | Measure::BlockPipe { .. }
                | Measure::SealManhole { .. } => {}
            }
        }
        cost.sand_tonnes = cost.bags as f64 * rule.kg_per_bag / 1000.0;
        cost.person_hours = cost.bags as f64 / rule.bags_per_person_hour;
        cost
    }
}
