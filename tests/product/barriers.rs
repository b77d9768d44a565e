//! Barriers are exact: watertight below their crest, and weirs above it.

use crate::seeded;
use crate::support::cases::{CPU, CPU_WENO, GPU, GPU_WENO, Solver};
use crate::support::files::polygons;
use crate::support::{Project, Results};
use glam::{DVec2, dvec2};
use proptest::prelude::*;

const MIDDLE: DVec2 = dvec2(30.0, 30.0);
const CELLS: [f64; 5] = [1.0, 1.5, 2.0, 3.7, 5.0];

fn line(points: &[DVec2]) -> String {
    format!(
        "[{}]",
        points
            .iter()
            .map(|point| format!("({}, {})", point.x, point.y))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

fn is_inside(ring: &[DVec2], point: DVec2) -> bool {
    let edges = (0..ring.len()).map(|index| (ring[index], ring[(index + 1) % ring.len()]));
    let crosses = |(a, b): &(DVec2, DVec2)| {
        (a.y > point.y) != (b.y > point.y)
            && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    edges.filter(crosses).count() % 2 == 1
}

/// Water rises from the west to a metre, against defences that are half a metre higher.
fn besiege(
    solver: Solver,
    cell: f64,
    project: &Project,
    fields: &str,
    enclosed: &[DVec2],
) -> Results {
    project.grid("terrain.asc", [(60.0 / cell) as usize; 2], cell, |x, y| {
        0.1 * (x / 7.0).sin() * (y / 5.0).cos()
    });
    let flood = "boundaries: [(edge: West, kind: Level(Table([(0, 0), (60, 0.7)])))], roughness: (manning: 0.08), duration: 150, output_interval: 30";
    let results = solver.run(project, &format!("{flood}, {fields}"));
    let depths = results.raster("max_depth");
    // A centre right on the line may fall to either side.
    let is_enclosed = |x, y| {
        [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]
            .iter()
            .all(|nudge| is_inside(enclosed, dvec2(x, y) + nudge * 1e-4))
    };
    assert_eq!(depths.greatest(is_enclosed), 0.0);
    assert!(depths.at(54.0, 4.0) > 0.2);
    results
}

fn ring_holds(solver: Solver, cell: f64, turn: f64, radii: &[f64], is_on_lattice: bool) {
    let corner = |(index, radius): (usize, &f64)| {
        let point = MIDDLE
            + DVec2::from_angle(turn + std::f64::consts::TAU * index as f64 / radii.len() as f64)
                * radius;
        // Corners on cell centres and faces are where a rule for ties would fail.
        if is_on_lattice { (point / cell * 2.0).round() * cell / 2.0 } else { point }
    };
    let ring: Vec<_> = radii.iter().enumerate().map(corner).collect();
    let defence = format!(
        "defences: [Sandbags(line: {}, height: 1.5)]",
        line(&[&ring[..], &ring[..1]].concat())
    );
    besiege(solver, cell, &Project::new(), &defence, &ring);
}

/// Three sides of a yard, whose fourth is a building that may be thinner than a cell.
fn yard_holds(solver: Solver, cell: f64, turn: f64, thickness: f64) {
    let place = |x: f64, y: f64| MIDDLE + DVec2::from_angle(turn).rotate(dvec2(x, y));
    let shed = [
        place(-13.0, 8.0),
        place(13.0, 8.0),
        place(13.0, 8.0 + thickness),
        place(-13.0, 8.0 + thickness),
    ];
    let yard = [place(-10.0, 8.0), place(-11.0, -9.0), place(9.0, -10.0), place(12.0, 8.0)];
    let project = Project::new();
    project.write(
        "shed.geojson",
        polygons(&[(&shed.map(|corner| corner.to_array()), serde_json::json!({}))]),
    );
    let fields = format!(
        "buildings: (file: \"shed.geojson\"), defences: [Wall(line: {}, crest: Level(1.5))]",
        line(&yard)
    );
    besiege(solver, cell, &project, &fields, &yard);
}

/// A wall across a channel 24 m wide, slanted by `skew` metres.
fn spills_as_a_weir(solver: Solver, cell: f64, skew: f64, discharge: f64) {
    let project = Project::new();
    project.grid("terrain.asc", [(72.0 / cell) as usize, (24.0 / cell) as usize], cell, |_, _| 0.0);
    let (from, to) = (dvec2(40.0 - skew / 2.0, 0.0), dvec2(40.0 + skew / 2.0, 24.0));
    let fields = format!(
        "defences: [Wall(line: {}, crest: Level(1.5))], roughness: (manning: 0.015), duration: 260, output_interval: 20,
        initial_water: [Level(level: 1.5, area: Polygon([(0, 0), ({}, 0), ({}, 24), (0, 24)]))],
        boundaries: [(edge: West, kind: Discharge(Table([(0, 0), (60, {})]))), (edge: East, kind: Open)]",
        line(&[from, to]),
        from.x,
        to.x,
        discharge * from.distance(to),
    );
    let head = solver.run(&project, &fields).raster("final_depth").at(16.0, 12.0) - 1.5;
    let expected = (discharge / 1.705).powf(2.0 / 3.0);
    assert!((head / expected - 1.0).abs() < 0.1, "{head} against {expected}");
}

macro_rules! on_solvers {
    ($name:ident, $solvers:expr, $cases:expr) => {
        mod $name {
            use super::*;
            use proptest::sample::select;

            proptest! {
                #![proptest_config(seeded($cases))]

                #[test]
                fn a_closed_ring_lets_in_nothing(solver in 0..2usize, cell in select(&CELLS[..]), turn in 0.0..6.3, radii in prop::collection::vec(12.0..22.0, 3..9), on_lattice: bool) {
                    ring_holds($solvers[solver], cell, turn, &radii, on_lattice);
                }

                #[test]
                fn a_line_against_a_building_lets_in_nothing(solver in 0..2usize, cell in select(&CELLS[..]), turn in 0.0..6.3, thickness in 0.5..8.0) {
                    yard_holds($solvers[solver], cell, turn, thickness);
                }

                #[test]
                fn an_overtopped_wall_is_a_weir(solver in 0..2usize, cell in select(&[1.5, 2.0, 4.0][..]), skew in -26.0..26.0, discharge in 0.05..1.0) {
                    spills_as_a_weir($solvers[solver], cell, skew, discharge);
                }
            }
        }
    };
}

on_solvers!(cpu, [CPU, CPU_WENO], 60);
on_solvers!(gpu, [GPU, GPU_WENO], 4);

#[test]
fn lines_that_meet_end_to_side_hold_together() {
    let defences = "defences: [Wall(line: [(20, 10), (24, 50)], crest: Level(2)),
        Sandbags(line: [(21, 20), (44, 23), (41, 42), (23.1, 39)], height: 2)]";
    for cell in CELLS {
        besiege(
            CPU,
            cell,
            &Project::new(),
            defences,
            &[(21.0, 20.0), (44.0, 23.0), (41.0, 42.0), (23.1, 39.0), (22.9, 39.0)]
                .map(DVec2::from),
        );
    }
}
