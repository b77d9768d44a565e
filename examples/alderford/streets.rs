//! Streets, which run along the river, round the hills' contours, and between the two.

use crate::land::{BRIDGE_X, beside_river, height};
use glam::{DVec2, dvec2};

pub struct Street {
    pub name: &'static str,
    pub width: f64,
    /// Points a few metres apart.
    pub line: Vec<DVec2>,
    pub is_bridge: bool,
}

impl Street {
    fn nearest(&self, point: DVec2) -> DVec2 {
        let by_distance = |a: &&DVec2, b: &&DVec2| a.distance(point).total_cmp(&b.distance(point));
        self.line.iter().min_by(by_distance).copied().unwrap_or(point)
    }
}

/// A Catmull-Rom curve through the points.
fn curve(points: &[DVec2]) -> Vec<DVec2> {
    let at = |index: usize| points[index.clamp(1, points.len()) - 1];
    let mut line = vec![points[0]];
    for index in 0..points.len() - 1 {
        let [a, b, c, d] = [0, 1, 2, 3].map(|offset| at(index + offset));
        let steps = (b.distance(c) / 5.0).ceil();
        line.extend((1..=steps as usize).map(|step| {
            let t = step as f64 / steps;
            b + 0.5
                * t
                * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
        }));
    }
    line
}

/// Where the hillside reaches `level`, going from the river towards the edge at `edge_y`.
fn contour(level: f64, from_x: u32, to_x: u32, edge_y: f64) -> Vec<DVec2> {
    let point = |x: u32| {
        let (start, end) = (beside_river(x.into(), 0.0), dvec2(x.into(), edge_y));
        let outwards = (100..=1000).map(|step| start.lerp(end, f64::from(step) / 1000.0));
        outwards.rev().find(|&point| height(point) < level).unwrap_or(end)
    };
    (from_x..=to_x).step_by(50).map(point).collect()
}

pub fn lay_out() -> Vec<Street> {
    let street = |name, width, points: &[DVec2]| Street {
        name,
        width,
        line: curve(points),
        is_bridge: false,
    };
    let [north_end, south_end] = [19.0, -19.0].map(|north| beside_river(BRIDGE_X, north));
    let high = [
        north_end,
        dvec2(BRIDGE_X, 330.0),
        dvec2(578.0, 400.0),
        dvec2(548.0, 480.0),
        dvec2(560.0, 580.0),
        dvec2(620.0, 680.0),
        dvec2(640.0, 800.0),
    ];
    let south = [south_end, dvec2(BRIDGE_X, 165.0), dvec2(570.0, 90.0), dvec2(520.0, 0.0)];
    let quay = |from: u32, to: u32| {
        (from..=to).step_by(30).map(|x| beside_river(x.into(), 30.0)).collect::<Vec<_>>()
    };
    let mut streets = vec![
        street("High Street", 9.0, &high),
        street(
            "Valley Road",
            8.0,
            &[
                &[dvec2(0.0, 385.0), dvec2(100.0, 366.0)],
                &contour(43.6, 200, 850, 800.0)[..],
                &[dvec2(925.0, 362.0), dvec2(1000.0, 366.0)],
            ]
            .concat(),
        ),
        street("Beacon Road", 6.0, &contour(51.5, 200, 900, 800.0)),
        street("Orchard Way", 6.0, &contour(57.5, 300, 800, 800.0)),
        street("Southgate", 8.0, &south),
        street("Meadow Road", 6.0, &contour(44.4, 250, 900, 0.0)),
        street("Tanners' Quay", 6.0, &quay(250, 550)),
        street("Mill Quay", 6.0, &quay(630, 810)),
        Street { is_bridge: true, ..street("Alder Bridge", 9.0, &[south_end, north_end]) },
    ];
    // A lane starts on one earlier street and ends on another, near the points given.
    let mut lane = |name, from: usize, to: usize, points: &[(f64, f64)]| {
        let mut points: Vec<_> = points.iter().copied().map(DVec2::from).collect();
        let last = points.len() - 1;
        (points[0], points[last]) =
            (streets[from].nearest(points[0]), streets[to].nearest(points[last]));
        streets.push(street(name, 6.0, &points));
    };
    lane(
        "Water Lane",
        6,
        0,
        &[(310.0, 245.0), (345.0, 290.0), (400.0, 338.0), (480.0, 360.0), (585.0, 366.0)],
    );
    lane(
        "Market Street",
        0,
        1,
        &[(585.0, 366.0), (660.0, 372.0), (740.0, 352.0), (810.0, 352.0), (850.0, 385.0)],
    );
    lane("School Lane", 6, 1, &[(470.0, 270.0), (478.0, 320.0), (462.0, 385.0), (440.0, 470.0)]);
    lane("Ford Lane", 6, 1, &[(250.0, 250.0), (262.0, 310.0), (250.0, 380.0)]);
    lane("Dyers' Row", 6, 9, &[(545.0, 275.0), (538.0, 318.0), (528.0, 362.0)]);
    lane("Mill Lane", 7, 1, &[(690.0, 275.0), (684.0, 330.0), (700.0, 400.0), (690.0, 470.0)]);
    lane("Osier Walk", 7, 10, &[(810.0, 260.0), (790.0, 305.0), (784.0, 350.0)]);
    lane(
        "Church Lane",
        12,
        0,
        &[(260.0, 325.0), (325.0, 358.0), (385.0, 405.0), (470.0, 418.0), (570.0, 424.0)],
    );
    lane("Cooper's Yard", 0, 14, &[(570.0, 424.0), (630.0, 432.0), (700.0, 420.0)]);
    lane("Steep Hill", 1, 3, &[(360.0, 470.0), (375.0, 550.0), (350.0, 620.0), (370.0, 700.0)]);
    lane(
        "Shepherds' Rise",
        1,
        3,
        &[(770.0, 460.0), (762.0, 540.0), (775.0, 610.0), (745.0, 690.0)],
    );
    lane("West Bank", 1, 2, &[(150.0, 360.0), (160.0, 430.0), (200.0, 520.0)]);
    streets
}
