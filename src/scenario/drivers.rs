//! Where water enters and leaves: inflows, and boundaries on edges and in areas.

use super::Series;
use super::area::Area;
use super::file::{Boundary, BoundaryKind, Side};
use super::series::Quantity;
use super::world::World;
use crate::base::error::Result;
use crate::base::grid::Grid;
use crate::formats::folder::Folder;
use crate::formats::ron_file::Place;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    East,
    North,
    West,
    South,
}

#[derive(Clone, Debug)]
pub struct Driver {
    /// With an edge it acts through the cells' outer faces, and without one on the cells.
    pub edge: Option<Edge>,
    pub cells: Vec<usize>,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub enum Action {
    Drain,
    /// Metres above the world's datum.
    Level(Series),
    Discharge(Series),
}

impl Edge {
    pub fn cells(self, grid: &Grid) -> Vec<usize> {
        match self {
            Self::West => (0..grid.rows).map(|row| grid.index(0, row)).collect(),
            Self::East => (0..grid.rows).map(|row| grid.index(grid.columns - 1, row)).collect(),
            Self::South => (0..grid.columns).collect(),
            Self::North => (grid.cells() - grid.columns..grid.cells()).collect(),
        }
    }

    /// Which map coordinate runs along it: 0 for x, 1 for y.
    fn along(self) -> usize {
        usize::from(matches!(self, Self::East | Self::West))
    }
}

impl Driver {
    pub fn series(&self) -> Option<&Series> {
        match &self.action {
            Action::Drain => None,
            Action::Level(series) | Action::Discharge(series) => Some(series),
        }
    }
}

pub fn open_cells(
    world: &World,
    area: &Area,
    folder: &Folder,
    place: Place,
    what: &str,
) -> Result<Vec<usize>> {
    let shape = area.resolve(&world.site(folder), place, what)?;
    let mut cells = shape.cells(&world.grid);
    if cells.is_empty() {
        // An area smaller than a cell must not lose its water.
        cells.extend(world.grid.cell_at(shape.bounds().centre()));
    }
    cells.retain(|&cell| !world.solid[cell]);
    let cure = "covers only buildings or nodata. Move it, or make it larger";
    place.require(!cells.is_empty(), format!("{what} {cure}"))?;
    Ok(cells)
}

/// A later boundary takes over the cells that it shares with an earlier one.
pub fn add_boundary(
    world: &mut World,
    boundary: &Boundary,
    folder: &Folder,
    place: Place,
) -> Result<()> {
    let edge = boundary.edge.and_then(|side| {
        [Edge::East, Edge::North, Edge::West, Edge::South].get(side as usize).copied()
    });
    let cells = match (edge, &boundary.area) {
        (None, None) if boundary.edge == Some(Side::Nodata) => {
            let is_on_the_brink = |&cell: &usize| {
                !world.solid[cell]
                    && world.grid.neighbours(cell).any(|other| world.terrain[other].is_nan())
            };
            let cells: Vec<_> = (0..world.grid.cells()).filter(is_on_the_brink).collect();
            if cells.is_empty() {
                return Ok(());
            }
            cells
        }
        (Some(edge), None) => edge_cells(world, edge, boundary, place)?,
        (None, Some(area))
            if boundary.from.or(boundary.to).is_none() && boundary.edge.is_none() =>
        {
            open_cells(world, area, folder, place, "the boundary's area")?
        }
        _ => {
            let forms = "either an `edge`, perhaps with `from` and `to`, or an `area`";
            return Err(place.error(format!("a boundary needs {forms}")));
        }
    };
    let action = match &boundary.kind {
        BoundaryKind::Wall if boundary.edge.is_none() => {
            return Err(
                place.error("only an edge can be a Wall. Inside the terrain, use `defences`")
            );
        }
        BoundaryKind::Wall => None,
        BoundaryKind::Open => Some(Action::Drain),
        BoundaryKind::Level(source) => {
            let mut series = source.load(Quantity::Level, folder, &mut world.start, place)?;
            series.0.iter_mut().for_each(|row| row.1 -= world.datum);
            Some(Action::Level(series))
        }
        BoundaryKind::Discharge(source) => Some(Action::Discharge(source.load(
            Quantity::Discharge,
            folder,
            &mut world.start,
            place,
        )?)),
    };
    if edge.is_some() {
        for earlier in world.drivers.iter_mut().filter(|earlier| earlier.edge == edge) {
            earlier.cells.retain(|cell| cells.binary_search(cell).is_err());
        }
        world.drivers.retain(|driver| !driver.cells.is_empty());
    }
    world.drivers.extend(action.map(|action| Driver { edge, cells, action }));
    Ok(())
}

fn edge_cells(world: &World, edge: Edge, boundary: &Boundary, place: Place) -> Result<Vec<usize>> {
    let (grid, axis) = (&world.grid, edge.along());
    let mut on_edge = world.map.to_map(grid.centre(edge.cells(grid)[0]));
    let mut in_metres = |along: f64| {
        on_edge[axis] = along;
        world.map.to_metres(on_edge)[axis]
    };
    let (from, to) =
        (boundary.from.map_or(f64::MIN, &mut in_metres), boundary.to.map_or(f64::MAX, in_metres));
    let (middle, reach) = (from / 2.0 + to / 2.0, (to / 2.0 - from / 2.0).abs());
    let mut cells = edge.cells(grid);
    cells.retain(|&cell| {
        let at = grid.centre(cell)[axis];
        (from.min(to)..=from.max(to)).contains(&at)
            || (reach < grid.cell / 2.0 && (at - middle).abs() <= grid.cell / 2.0)
    });
    let name = ["x", "y"][axis];
    let off = format!(
        "`from` and `to` are {name} coordinates, and miss the terrain ({})",
        world.map.describe(grid.bounds())
    );
    place.require(!cells.is_empty(), off)?;
    cells.retain(|&cell| !world.solid[cell]);
    let needs_cells = matches!(boundary.kind, BoundaryKind::Level(_) | BoundaryKind::Discharge(_));
    let cure = "Give the boundary an `area` inside the terrain instead of an `edge`";
    let closed = format!("the {edge:?} edge has only nodata or buildings here. {cure}");
    place.require(!cells.is_empty() || !needs_cells, closed)?;
    Ok(cells)
}
