//! Reads a scenario, reporting every problem that does not hide behind another.

use super::area::outside;
use super::drivers::{self, Action, Driver};
use super::file::{self, Gauges, Initial, ScenarioFile, Source, Zone};
use super::series::Quantity;
use super::world::{Gauge, InitialWater, World};
use super::{ImpactRules, Scenery, Sewer, buildings, scenery, sewer, terrain};
use crate::base::error::{Problems, Result};
use crate::formats::crs::Map;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::raster::Raster;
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
        (spec.imagery, spec.streets, spec.trees) = (None, None, None);
    }
    let mut problems = Problems::default();
    let (mut world, at) = (bare_world(&spec, &ron, folder)?, |field| ron.field(field));
    let drawn = world.extent();

    if let Some(layer) = &spec.buildings {
        let loaded = buildings::load(layer, folder, drawn, at("buildings"));
        world.buildings = problems.keep(loaded).unwrap_or_default();
    }
    for part in world.buildings.iter().flat_map(|building| &building.footprint) {
        world.grid.cells_inside(part).into_iter().for_each(|cell| world.solid[cell] = true);
    }
    if let Some(layer) = &spec.streets {
        let loaded = scenery::streets(layer, folder, drawn, at("streets"));
        world.scenery.streets = problems.keep(loaded).unwrap_or_default();
    }
    if let Some(layer) = &spec.trees {
        let loaded = scenery::trees(layer, folder, drawn, at("trees"));
        world.scenery.trees = problems.keep(loaded).unwrap_or_default();
    }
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
            .and_then(|read| Sewer::lay(read, layer, &mut world, at("sewer")));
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
    for (field, given) in [("results", spec.results.is_some())] {
        let refusal =
            format!("this version cannot use `{field}`. Remove it to simulate the surface alone");
        problems.keep(at(field).require(!given, refusal));
    }
    if let Some(name) = &spec.imagery {
        world.scenery.imagery = problems.keep(scenery::imagery(name, folder, drawn, at("imagery")));
    }
    problems.finish().map(|()| world)
}

/// The terrain and the settings, which everything else is checked against.
fn bare_world(spec: &ScenarioFile, ron: &RonFile, folder: &Folder) -> Result<World> {
    let duration = spec.duration;
    let rule = "duration is in seconds. Make it above 0 and at most a year";
    ron.field("duration").require(duration > 0.0 && duration <= MAX_DURATION, rule)?;
    let output_interval = spec.output_interval.unwrap_or(duration / 100.0);
    let least = duration / MAX_OUTPUTS;
    let rule =
        format!("output_interval gives over 100,000 outputs. Make it at least {least} seconds");
    ron.field("output_interval").require(output_interval >= least, rule)?;
    let manning = spec.roughness.manning.unwrap_or(DEFAULT_MANNING);
    check_manning(manning, ron.field("roughness"))?;

    let mut warnings = Vec::new();
    let land = terrain::load(&spec.terrain, folder, ron.field("terrain"), &mut warnings)?;
    let stem = || ron.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(World {
        name: spec.name.clone().unwrap_or_else(stem),
        grid: land.grid,
        datum: land.datum,
        map: Map::of(&land.crs, land.grid.bounds()),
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
    })
}

fn check_manning(manning: f32, place: Place) -> Result<()> {
    let cure = "Give Manning's n, from 0 to 1, which is 1 divided by Strickler's number";
    place.require((0.0..=1.0).contains(&manning), format!("manning is {manning}. {cure}"))
}

fn add_zone(world: &mut World, zone: &Zone, folder: &Folder, place: Place) -> Result<()> {
    check_manning(zone.manning, place)?;
    let shape = zone.area.resolve(folder, world.grid.bounds(), place, "the roughness zone")?;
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
    let terrain = world.grid.bounds();
    match water {
        Initial::Level { level, area } => {
            place.require(level.abs() < 1e4, "a level is in metres, like the terrain")?;
            let shape =
                area.as_ref().map(|area| area.resolve(folder, terrain, place, "the initial water"));
            let cells = shape.transpose()?.map(|shape| shape.cells(&world.grid));
            Ok(InitialWater::Level { level: level - world.datum, cells })
        }
        Initial::Depth { file } => {
            let input = folder.read(file).map_err(|error| place.error(error))?;
            let raster = Raster::read(&input, folder, file, |header| {
                let missed = outside("the initial depth", header.bounds.centre(), terrain);
                place.require(header.bounds.overlaps(terrain), missed)
            })?;
            let depths = raster.resampled(&world.grid).into_iter();
            Ok(InitialWater::Depth(depths.map(|depth| depth + raster.datum as f32).collect()))
        }
    }
}

fn add_source(world: &mut World, source: &Source, folder: &Folder, place: Place) -> Result<()> {
    match source {
        Source::Inflow { area, discharge } => {
            let cells = drivers::open_cells(world, area, folder, place, "the inflow")?;
            let action = Action::Discharge(discharge.load(Quantity::Discharge, folder, place)?);
            world.drivers.push(Driver { edge: None, cells, action });
        }
        Source::Rain { mm_per_hour } => {
            world.rain.push(mm_per_hour.load(Quantity::Rain, folder, place)?)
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
    let gauge = |id: &str, at| match world.grid.cell_at(at) {
        Some(cell) => Ok(Gauge { id: id.to_owned(), at, cell }),
        None => Err(outside(&format!("the gauge `{id}`"), at, world.grid.bounds())),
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
