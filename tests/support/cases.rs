//! Cases with an exact answer. Tests hold them to their limits, and docs/validation.md lists them.

use super::files::Raster;
use super::{Project, exact};

#[derive(Clone, Copy)]
pub struct Solver {
    pub backend: &'static str,
    pub scheme: &'static str,
}

pub const CPU: Solver = Solver { backend: "cpu", scheme: "FiniteVolume" };
pub const GPU: Solver = Solver { backend: "gpu", ..CPU };
pub const CPU_WENO: Solver = Solver { scheme: "PifWeno", ..CPU };
pub const GPU_WENO: Solver = Solver { scheme: "PifWeno", ..GPU };

#[derive(Default)]
pub struct Finding {
    pub error: f64,
    /// Along one row: x, the computed level and the exact one.
    pub profile: Vec<[f64; 3]>,
}

impl Solver {
    pub fn run(self, project: &Project, fields: &str) -> super::Results {
        project
            .scenario(&format!("scheme: {}, {fields}", self.scheme))
            .simulate("out", &format!("--backend {}", self.backend))
    }
}

fn compare(
    depths: &Raster,
    bed: impl Fn(f64, f64) -> f64,
    exact: impl Fn(f64, f64) -> f64,
) -> Finding {
    let middle = depths.values.len() / depths.columns / 2 * depths.columns;
    let row = depths.cells().skip(middle).take(depths.columns);
    Finding {
        error: depths.error(&exact),
        profile: row.map(|(x, y, depth)| [x, bed(x, y) + depth, bed(x, y) + exact(x, y)]).collect(),
    }
}

fn dam_break(solver: Solver, downstream: f64) -> Finding {
    let (project, duration) = (Project::new(), 6.0 * 1000f64.sqrt());
    project.grid("terrain.asc", [400, 3], 25.0, |_, _| 0.0);
    project.grid("depth.asc", [400, 3], 25.0, |x, _| if x < 5000.0 { 5.0 } else { downstream });
    let fields = format!(
        "roughness: (manning: 0.0), initial_water: [Depth(file: \"depth.asc\")], duration: {duration}, output_interval: 50"
    );
    compare(
        &solver.run(&project, &fields).raster("final_depth"),
        |_, _| 0.0,
        |x, _| exact::dam_break(5.0, downstream, (x - 5000.0) / duration),
    )
}

pub fn stoker(solver: Solver) -> Finding {
    dam_break(solver, 1.0)
}

pub fn ritter(solver: Solver) -> Finding {
    dam_break(solver, 0.0)
}

pub fn bump(solver: Solver) -> Finding {
    let project = Project::new();
    project.grid("terrain.asc", [200, 2], 0.125, |x, _| exact::bump(x));
    let fields = "roughness: (manning: 0.0), initial_water: [Level(level: 0.33)], duration: 300, output_interval: 50,
        boundaries: [(edge: West, kind: Discharge(Constant(0.045))), (edge: East, kind: Level(Constant(0.33)))]";
    compare(
        &solver.run(&project, fields).raster("final_depth"),
        |x, _| exact::bump(x),
        |x, _| exact::over_bump(x),
    )
}

pub fn macdonald(solver: Solver) -> Finding {
    let project = Project::new();
    project.grid("terrain.asc", [200, 2], 5.0, |x, _| exact::channel_bed(x));
    let fields = format!(
        "roughness: (manning: 0.033), duration: 1800, output_interval: 300,
        boundaries: [(edge: West, kind: Discharge(Constant(20.0))), (edge: East, kind: Level(Constant({})))]",
        exact::channel_depth(1000.0)
    );
    compare(
        &solver.run(&project, &fields).raster("final_depth"),
        |_, _| 0.0,
        |x, _| exact::channel_depth(x),
    )
}

pub fn thacker(solver: Solver) -> Finding {
    let (project, duration) = (Project::new(), 3.0 * exact::bowl_period());
    project.grid("terrain.asc", [200; 2], 0.02, exact::bowl).grid(
        "depth.asc",
        [200; 2],
        0.02,
        exact::bowl_depth,
    );
    let fields = format!(
        "roughness: (manning: 0.0), initial_water: [Depth(file: \"depth.asc\")], duration: {duration}, output_interval: 1"
    );
    compare(&solver.run(&project, &fields).raster("final_depth"), exact::bowl, exact::bowl_depth)
}

/// Rough ground with islands, about 3,000 m up.
fn mountain(x: f64, y: f64) -> f64 {
    let roughness = fastrand::Rng::with_seed((x * 7919.0 + y * 104_729.0) as u64).f64();
    2999.0 + 1.4 * (x / 23.0).sin() * (y / 17.0).cos() + 0.8 * roughness
}

/// The furthest that any cell's depth moves, in metres.
pub fn lake_at_rest(solver: Solver) -> Finding {
    let project = Project::new();
    project.grid("terrain.asc", [48; 2], 5.0, mountain);
    let results = solver.run(&project, "roughness: (manning: 0.0), initial_water: [Level(level: 3000.0)], duration: 600, output_interval: 100");
    let moves = |name| {
        results
            .raster(name)
            .cells()
            .map(|(x, y, depth)| (depth - (3000.0 - mountain(x, y)).max(0.0)).abs())
            .fold(0.0, f64::max)
    };
    Finding { error: moves("final_depth").max(moves("max_depth")), ..Finding::default() }
}

/// The worst of three slopes.
pub fn rain_on_slopes(solver: Solver) -> Finding {
    let on = |slope: f64| {
        let project = Project::new();
        project.grid("terrain.asc", [100, 2], 2.0, |x, _| 3000.0 + slope * (200.0 - x));
        let fields = "roughness: (manning: 0.03), sources: [Rain(mm_per_hour: Constant(100.0))], duration: 1500, output_interval: 300,
            boundaries: [(edge: East, kind: Open)]";
        compare(
            &solver.run(&project, fields).raster("final_depth"),
            |_, _| 0.0,
            |x, _| exact::rain_film(x, slope, 0.03, 100.0),
        )
    };
    [0.02, 0.1, 0.3].map(on).into_iter().max_by(|a, b| a.error.total_cmp(&b.error)).unwrap()
}

/// A dam break, an inflow and rain, against the volume in the last raster.
pub fn closed_basin(solver: Solver) -> Finding {
    let (project, start) = (Project::new(), |x: f64, _| if x < 60.0 { 3.0 } else { 0.0 });
    project.grid("terrain.asc", [48; 2], 5.0, mountain).grid("depth.asc", [48; 2], 5.0, start);
    let fields = "initial_water: [Depth(file: \"depth.asc\")], duration: 300, output_interval: 50, sources: [Rain(mm_per_hour: Constant(36.0)),
        Inflow(area: Circle(center: (180, 90), radius: 12), discharge: Table([(0, 0), (70, 20), (200, 0)]))]";
    let expected = 60.0 * 240.0 * 3.0 + 1e-5 * 300.0 * 240.0 * 240.0 + 2000.0;
    Finding {
        error: (solver.run(&project, fields).raster("final_depth").volume() / expected - 1.0).abs(),
        ..Finding::default()
    }
}

/// A low hump spreads over a smooth bed, on a square grid of `cells` a side.
fn spreading_hump(solver: Solver, cells: usize) -> Raster {
    let (project, cell) = (Project::new(), 100.0 / cells as f64);
    let bell = |x: f64, y: f64, width: f64| (-(x * x + y * y) / (width * width)).exp();
    let bed = move |x: f64, y: f64| 0.3 * bell(x - 58.0, y - 45.0, 14.0);
    project.grid("terrain.asc", [cells; 2], cell, bed);
    project.grid("depth.asc", [cells; 2], cell, |x, y| {
        1.0 - bed(x, y) + 0.05 * bell(x - 50.0, y - 50.0, 10.0)
    });
    let fields = "roughness: (manning: 0.02), initial_water: [Depth(file: \"depth.asc\")], duration: 5, output_interval: 5";
    solver.run(&project, fields).raster("final_depth")
}

/// The order of convergence, from grids of 50, 100 and 200 cells a side.
pub fn order(solver: Solver) -> f64 {
    let grids = [50, 100, 200].map(|cells| spreading_hump(solver, cells));
    let gap = |coarse: &Raster, fine: &Raster| {
        let quarter = fine.cell / 2.0;
        coarse.error(|x, y| {
            [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)]
                .iter()
                .map(|(a, b)| fine.at(x + a * quarter, y + b * quarter) / 4.0)
                .sum()
        })
    };
    (gap(&grids[0], &grids[1]) / gap(&grids[1], &grids[2])).log2()
}

/// A standing wave 2 mm high and 16 cells long, after five periods. The error is of the wave alone.
pub fn standing_wave(solver: Solver) -> Finding {
    let (project, wave) =
        (Project::new(), |x: f64, _| 0.001 * (std::f64::consts::TAU * x / 16.0).cos());
    project.grid("terrain.asc", [320, 2], 1.0, |_, _| 0.0).grid(
        "depth.asc",
        [320, 2],
        1.0,
        |x, y| 1.0 + wave(x, y),
    );
    let duration = 5.0 * 16.0 / 9.81f64.sqrt();
    let fields = format!(
        "roughness: (manning: 0.0), initial_water: [Depth(file: \"depth.asc\")], duration: {duration}, output_interval: 30"
    );
    let depths = solver.run(&project, &fields).raster("final_depth");
    // Clear of what the end walls have sent in.
    let profile: Vec<_> = depths
        .cells()
        .skip(128)
        .take(64)
        .map(|(x, y, depth)| [x, 1e3 * (depth - 1.0), 1e3 * wave(x, y)])
        .collect();
    let sum = |term: fn(&[f64; 3]) -> f64| profile.iter().map(term).sum::<f64>();
    Finding {
        error: sum(|[_, ours, exact]| (ours - exact).abs()) / sum(|[.., exact]| exact.abs()),
        profile,
    }
}
