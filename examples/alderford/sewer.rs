//! A combined sewer under the streets north of the river, as a SWMM input file.
//!
//! It falls to a pump, which serves dry weather. Two storm overflows lead to the river, and have no
//! flap gates, so a high river runs backwards through them.

use crate::land::{bank_level, beside_river, height, north_of_river};
use crate::streets::Street;
use glam::DVec2;
use std::fmt::Write;

const MANHOLES_APART: f64 = 34.0;
const COVER: f64 = 1.2;
const LEAST_FALL: f64 = 0.0012;
const OVERFLOWS: [(&str, f64); 2] = [("Tanners", 470.0), ("Mill", 690.0)];

#[derive(Clone, Default)]
struct Point {
    at: DVec2,
    neighbours: Vec<usize>,
    /// The next point on the way to the pump.
    below: Option<usize>,
    /// Metres of street that drain through it.
    served: f64,
    feeders: usize,
    /// Metres since the last manhole above it, or 0 at a manhole.
    run: f64,
    invert: f64,
}

fn nearest(points: &[Point], to: DVec2, is_wanted: impl Fn(&Point) -> bool) -> usize {
    let distance = |index: &usize| points[*index].at.distance(to);
    (0..points.len())
        .filter(|&index| is_wanted(&points[index]))
        .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        .unwrap_or(0)
}

fn diameter(served: f64) -> f64 {
    ((3.0 + 0.11 * served.sqrt()).round() / 10.0).min(1.0)
}

fn street_points(streets: &[Street]) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for street in streets.iter().filter(|street| !street.is_bridge) {
        let mut before = None;
        for &at in street.line.iter().filter(|at| {
            north_of_river(**at) > 24.0 && (200.0..880.0).contains(&at.x) && at.y < 700.0
        }) {
            let index =
                points.iter().position(|point| point.at.distance(at) < 3.0).unwrap_or(points.len());
            if index == points.len() {
                points.push(Point { at, invert: f64::MAX, ..Point::default() });
            }
            if let Some(other) = before
                .replace(index)
                .filter(|&other| other != index && points[other].at.distance(at) < 12.0)
            {
                points[index].neighbours.push(other);
                points[other].neighbours.push(index);
            }
        }
    }
    points
}

/// Joins each point to the pump by its shortest way downhill. Returns them from the pump upwards.
fn drain(points: &mut [Point], pump: usize) -> Vec<usize> {
    let (mut costs, mut order) = (vec![f64::MAX; points.len()], Vec::new());
    costs[pump] = 0.0;
    let mut waiting = vec![pump];
    while let Some(next) =
        (0..waiting.len()).min_by(|&a, &b| costs[waiting[a]].total_cmp(&costs[waiting[b]]))
    {
        let here = waiting.swap_remove(next);
        order.push(here);
        for other in points[here].neighbours.clone() {
            let [low, high] = [here, other].map(|index| points[index].at);
            let cost =
                costs[here] + low.distance(high) + 400.0 * (height(low) - height(high)).max(0.0);
            if cost < costs[other] {
                waiting.extend((costs[other] == f64::MAX).then_some(other));
                (costs[other], points[other].below) = (cost, Some(here));
            }
        }
    }
    order
}

pub fn network(streets: &[Street]) -> Result<String, std::fmt::Error> {
    let mut points = street_points(streets);
    let pump = nearest(&points, beside_river(810.0, 30.0), |_| true);
    let order = drain(&mut points, pump);
    for &index in order.iter().rev() {
        let point = &mut points[index];
        if point.feeders != 1 || point.run >= MANHOLES_APART || index == pump {
            point.run = 0.0;
        }
        point.invert = point.invert.min(height(point.at) - COVER - diameter(point.served));
        let point = point.clone();
        if let Some(below) = point.below.map(|below| &mut points[below]) {
            let length = point.at.distance(below.at);
            (below.served, below.feeders, below.run) =
                (below.served + point.served + length, below.feeders + 1, point.run + length);
            below.invert = below.invert.min(point.invert - LEAST_FALL * length);
        }
    }

    let manholes: Vec<_> = order.into_iter().filter(|&index| points[index].run == 0.0).collect();
    let number =
        |index: usize| manholes.iter().position(|&manhole| manhole == index).unwrap_or(0) + 1;
    let [
        mut junctions,
        mut conduits,
        mut shapes,
        mut flows,
        mut places,
        mut bends,
        mut outfalls,
        mut weirs,
    ] = [const { String::new() }; 8];
    for &index in &manholes {
        let (point, id) = (&points[index], number(index));
        writeln!(junctions, "M{id} {:.2} {:.2}", point.invert, height(point.at) - point.invert)?;
        writeln!(places, "M{id} {:.1} {:.1}", point.at.x, point.at.y)?;
        writeln!(flows, "M{id} FLOW 0.0004")?;
        let Some(mut next) = point.below else { continue };
        let mut length = point.at.distance(points[next].at);
        for passed in 1.. {
            let Some(below) = points[next].below.filter(|_| points[next].run > 0.0) else { break };
            if passed % 3 == 0 {
                writeln!(bends, "P{id} {:.1} {:.1}", points[next].at.x, points[next].at.y)?;
            }
            (length, next) = (length + points[next].at.distance(points[below].at), below);
        }
        writeln!(conduits, "P{id} M{id} M{} {length:.1} 0.013 0 0", number(next))?;
        writeln!(shapes, "P{id} CIRCULAR {:.1} 0 0 0", diameter(point.served + 150.0))?;
    }
    for (name, x) in OVERFLOWS {
        let chamber = nearest(&points, beside_river(x, 30.0), |point| {
            point.run == 0.0 && point.below.is_some()
        });
        let (mouth, crest) = (beside_river(points[chamber].at.x, 11.0), bank_level(x) - 0.45);
        writeln!(outfalls, "{name}Outfall {:.2} FREE NO", crest - 0.4)?;
        writeln!(places, "{name}Outfall {:.1} {:.1}", mouth.x, mouth.y)?;
        writeln!(
            weirs,
            "{name}Overflow M{} {name}Outfall SIDE {:.2} 0.65 NO",
            number(chamber),
            crest - points[chamber].invert
        )?;
        writeln!(shapes, "{name}Overflow RECT_CLOSED 0.45 1.1 0 0")?;
    }
    Ok(format!(
        "[TITLE]\nAlderford, an invented town\n\n\
         [OPTIONS]\nFLOW_UNITS CMS\nFLOW_ROUTING DYNWAVE\nSTART_DATE 06/01/2020\nEND_DATE 06/01/2020\nEND_TIME 00:40\n\
         REPORT_STEP 00:01\nROUTING_STEP 8\n\n\
         [JUNCTIONS]\n{junctions}\n[OUTFALLS]\n{outfalls}Works 45 FREE NO\n\n[CONDUITS]\n{conduits}\n\
         [PUMPS]\nPump M1 Works PumpCurve ON\n\n[ORIFICES]\n{weirs}\n[XSECTIONS]\n{shapes}\n[DWF]\n{flows}\n\
         [CURVES]\nPumpCurve PUMP4 0 0\nPumpCurve 0.5 0.25\n\n[COORDINATES]\n{places}\n[VERTICES]\n{bends}"
    ))
}
