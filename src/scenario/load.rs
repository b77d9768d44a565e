//! Reads a scenario, reporting every problem that does not hide behind another.

use super::drivers::{self, Action, Driver};
use super::file::{self, Gauges, Initial, ScenarioFile, Source, Zone};
use super::series::Quantity;
use super::site::Site;
use super::terrain::Survey;
use super::world::{Gauge, InitialWater, World};
use super::{ImpactRules, Replay, Scenery, Sewer, buildings, scenery, sewer};
use crate::base::error::{Problems, Result};
use crate::formats::dates::Moment;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::ron_file::{Place, RonFile};
use crate::formats::table::Table;
use glam::dvec2;

const DEFAULT_MANNING: f32 = 0.035;
const PAVED_BELOW_MANNING: f32 = 0.025;
const MAX_DURATION: f64 = 366.0 * 86400.0;
const MAX_OUTPUTS: f64 = 100_000.0;

/// What a scenario is loaded for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Showing,
    /// Leaves out what is only drawn, and refuses a grid of more cells than this.
    Solving(usize),
}

pub fn load(input: &Input, folder: &Folder, purpose: Purpose) -> Result<World> {
    let ron = RonFile::new(input);
    let mut spec: ScenarioFile = ron.parse(file::VERSION)?;
    if purpose != Purpose::Showing {
        (spec.imagery, spec.streets, spec.trees, spec.labels) = (None, None, None, None);
    }
    let mut problems = Problems::default();
    let ((mut world, height_unit, replay), at) =
        (bare_world(&spec, &ron, folder, purpose)?, |field| ron.field(field));
    let drawn = Site { extent: world.extent(), ..world.site(folder) };
    if let Some(layer) = &spec.buildings {
        world.buildings = problems
            .keep(buildings::load(layer, &mut world, &drawn, height_unit, at("buildings")))
            .unwrap_or_default();
    }
    for part in world.buildings.iter().flat_map(|building| &building.footprint) {
        world.grid.cells_inside(part).into_iter().for_each(|cell| world.solid[cell] = true);
    }
    let scenery = &mut world.scenery;
    scenery.streets = spec
        .streets
        .as_ref()
        .and_then(|layer| problems.keep(scenery::streets(layer, &drawn, at("streets"))))
        .unwrap_or_default();
    scenery.trees = spec
        .trees
        .as_ref()
        .and_then(|layer| problems.keep(scenery::trees(layer, &drawn, at("trees"))))
        .unwrap_or_default();
    scenery.labels = spec
        .labels
        .as_ref()
        .and_then(|layer| problems.keep(scenery::labels(layer, &drawn, at("labels"))))
        .unwrap_or_default();
    scenery.imagery = spec
        .imagery
        .as_ref()
        .and_then(|name| problems.keep(scenery::imagery(name, &drawn, at("imagery"))));
    for (index, zone) in spec.roughness.zones.iter().enumerate() {
        problems.keep(add_zone(&mut world, zone, folder, at("roughness").item(index)));
    }
    for (index, water) in spec.initial_water.iter().enumerate() {
        let water = initial_water(&world, water, folder, at("initial_water").item(index));
        world.initial_water.extend(problems.keep(water));
    }
    for (index, source) in spec.sources.iter().enumerate() {
        problems.keep(add_source(&mut world, source, folder, at("sources").item(index)));
    }
    for (index, boundary) in spec.boundaries.iter().enumerate() {
        problems.keep(drivers::add_boundary(
            &mut world,
            boundary,
            folder,
            at("boundaries").item(index),
        ));
    }
    if let Some(layer) = &spec.sewer {
        let laid = sewer::read(layer, folder, at("sewer"))
            .and_then(|read| Sewer::lay(read, layer, &mut world, folder, at("sewer")));
        world.sewer = problems.keep(laid);
    }
    for (index, defence) in spec.defences.iter().enumerate() {
        let defence = defence.resolve(folder, Some(&world), at("defences").item(index));
        world.defences.extend(problems.keep(defence));
    }
    if let Some(gauges) = &spec.gauges {
        world.gauges =
            problems.keep(load_gauges(&world, gauges, folder, at("gauges"))).unwrap_or_default();
    }
    if replay.is_some() {
        let is_passive =
            spec.sources.is_empty() && spec.boundaries.is_empty() && spec.initial_water.is_empty();
        problems.keep(at("results").require(is_passive, "results are replayed as they are. Remove `sources`, `boundaries` and `initial_water`, or else `results`"));
        let is_replayed = spec.sewer.as_ref().is_none_or(|sewer| sewer.results.is_some());
        problems.keep(at("sewer").require(
            is_replayed,
            "under another model's flood, the sewer needs SWMM's own `results`. Name its .out file",
        ));
    }
    world.replay = replay;
    problems.finish().map(|()| world)
}

/// The terrain and the settings, which everything else is checked against. With the terrain's unit of
/// height, and any results to replay.
fn bare_world(
    spec: &ScenarioFile,
    ron: &RonFile,
    folder: &Folder,
    purpose: Purpose,
) -> Result<(World, f64, Option<Replay>)> {
    let (mut warnings, most_cells) =
        (Vec::new(), if let Purpose::Solving(most) = purpose { most } else { usize::MAX });
    let mut survey = Survey {
        spec: &spec.terrain,
        folder,
        most_cells,
        place: ron.field("terrain"),
        warnings: &mut warnings,
    };
    survey.check()?;
    let (replay, replayed_land) = spec
        .results
        .as_ref()
        .map(|results| Replay::open(results, &mut survey, ron.field("results")))
        .transpose()?
        .unzip();
    let recorded = replay
        .as_ref()
        .map(|replay| replay.times[replay.times.len() - 1])
        .map(|last| if last > 0.0 { last } else { 1.0 });
    let duration = spec.duration.or(recorded).ok_or_else(|| {
        ron.field("duration")
            .error("`duration` is missing. Add it, in seconds, like `duration: 3600,`")
    })?;
    let rule = "duration is in seconds. Make it above 0 and at most a year";
    ron.field("duration").require(duration > 0.0 && duration <= MAX_DURATION, rule)?;
    let output_interval = spec
        .output_interval
        .or(replay.as_ref().map(|replay| usual_step(&replay.times, duration)))
        .unwrap_or(duration / 100.0);
    let least = duration / MAX_OUTPUTS;
    let rule =
        format!("output_interval gives over 100,000 outputs. Make it at least {least} seconds");
    ron.field("output_interval").require(output_interval >= least, rule)?;
    let manning = spec.roughness.manning.unwrap_or(DEFAULT_MANNING);
    check_manning(manning, ron.field("roughness"))?;

    let start = spec
        .start
        .as_deref()
        .map(|text| Moment::read(text).and_then(|moment| moment.seconds(false)));
    ron.field("start").require(start != Some(None), "write `start` like \"2024-05-31 18:00\"")?;
    let land = replayed_land.map_or_else(|| survey.land(), Ok)?;
    let stem = || ron.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let world = World {
        name: spec.name.clone().unwrap_or_else(stem),
        grid: land.grid,
        datum: land.datum,
        map: land.map,
        start: start.flatten(),
        replay: None,
        units: spec.units,
        solid: land.heights.iter().map(|height| height.is_nan()).collect(),
        terrain: land.heights,
        relief: land.relief,
        manning: vec![manning; land.grid.cells()],
        buildings: Vec::new(),
        scenery: Scenery::default(),
        initial_water: Vec::new(),
        drivers: Vec::new(),
        rain: Vec::new(),
        infiltration: 0.0,
        defences: Vec::new(),
        sewer: None,
        gauges: Vec::new(),
        impact: ImpactRules::load(&spec.impact, folder, ron.field("impact"))?,
        duration,
        output_interval: output_interval.min(duration),
        scheme: spec.scheme,
        reconstruction: spec.reconstruction,
        warnings,
    };
    Ok((world, land.height_unit, replay))
}

/// The middle one of the gaps between frames.
fn usual_step(times: &[f64], duration: f64) -> f64 {
    let mut gaps: Vec<_> =
        times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() / 2).copied().unwrap_or(duration).max(duration / MAX_OUTPUTS)
}

fn check_manning(manning: f32, place: Place) -> Result<()> {
    let cure = "Give Manning's n, from 0 to 1, which is 1 divided by Strickler's number";
    place.require((0.0..=1.0).contains(&manning), format!("manning is {manning}. {cure}"))
}

fn add_zone(world: &mut World, zone: &Zone, folder: &Folder, place: Place) -> Result<()> {
    check_manning(zone.manning, place)?;
    let shape = zone.area.resolve(&world.site(folder), place, "the roughness zone")?;
    shape.cells(&world.grid).into_iter().for_each(|cell| world.manning[cell] = zone.manning);
    if zone.manning < PAVED_BELOW_MANNING {
        world.scenery.paving.extend(shape.polygons());
    }
    Ok(())
}

fn initial_water(
    world: &World,
    water: &Initial,
    folder: &Folder,
    place: Place,
) -> Result<InitialWater> {
    let site = world.site(folder);
    match water {
        Initial::Level { level, area } => {
            place.require(level.abs() < 1e4, "a level is in metres, like the terrain")?;
            let shape = area.as_ref().map(|area| area.resolve(&site, place, "the initial water"));
            let cells = shape.transpose()?.map(|shape| shape.cells(&world.grid));
            Ok(InitialWater::Level { level: level - world.datum, cells })
        }
        Initial::Depth { file } => {
            let mut raster = site.raster(file, place)?;
            raster.scale(raster.height_unit.unwrap_or(1.0));
            let depths = raster.resampled(&world.grid).into_iter();
            Ok(InitialWater::Depth(depths.map(|depth| depth + raster.datum as f32).collect()))
        }
    }
}

fn add_source(world: &mut World, source: &Source, folder: &Folder, place: Place) -> Result<()> {
    match source {
        Source::Inflow { area, discharge } => {
            let cells = drivers::open_cells(world, area, folder, place, "the inflow")?;
            let action = Action::Discharge(discharge.load(
                Quantity::Discharge,
                folder,
                &mut world.start,
                place,
            )?);
            world.drivers.push(Driver { edge: None, cells, action });
        }
        Source::Rain { mm_per_hour } => {
            world.rain.push(mm_per_hour.load(Quantity::Rain, folder, &mut world.start, place)?)
        }
        Source::Infiltration { mm_per_hour } => {
            place.require(
                (0.0..=1e5).contains(mm_per_hour),
                "infiltration is 0 or more mm an hour",
            )?;
            world.infiltration += mm_per_hour;
        }
    }
    Ok(())
}

fn load_gauges(
    world: &World,
    gauges: &Gauges,
    folder: &Folder,
    place: Place,
) -> Result<Vec<Gauge>> {
    let site = world.site(folder);
    let gauge = |id: &str, own: glam::DVec2| {
        let at = site.way(&Default::default(), crate::base::geometry::Bounds::around([own]))(own);
        world
            .grid
            .cell_at(at)
            .map(|cell| Gauge { id: id.to_owned(), at, cell })
            .ok_or_else(|| site.outside(&format!("the gauge `{id}`"), at))
    };
    match gauges {
        Gauges::Points(points) => (points.iter().enumerate())
            .map(|(index, point)| {
                gauge(&point.id, point.at).map_err(|e| place.item(index).error(e))
            })
            .collect(),
        Gauges::Csv(name) => {
            let input = folder.read(name).map_err(|error| place.error(error))?;
            let table = Table::read(&input, 1..3, "an id, then x and y")?;
            let at = |row| dvec2(table.number(row, 1), table.number(row, 2));
            (table.rows.iter())
                .map(|row| gauge(&row.cells[0], at(row)).map_err(|e| table.error(row, e)))
                .collect()
        }
    }
}
