//! Heights as rows of x, y and z: on a grid in any order, or scattered.

use super::columns::Columns;
use super::crs::Crs;
use super::input::Input;
use super::mesh::Mesh;
use super::raster::{Accept, Header, Raster};
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use glam::{DVec2, dvec2};

pub fn read(input: &Input, columns: &Columns, accept: Accept) -> Result<Raster> {
    let [x, y] = columns.position().unwrap_or([0, 1]);
    let z = columns
        .named(&["z", "elevation", "height"])
        .or((0..3).find(|column| ![x, y].contains(column)))
        .unwrap_or(2);
    let (points, heights): (Vec<_>, Vec<_>) = columns
        .rows()
        .map(|row| (dvec2(row[x], row[y]), row[z]))
        .filter(|(at, _)| at.abs().max_element() < 1e9 && at.is_finite())
        .unzip();
    let around = Bounds::around(points.iter().copied());
    let on_grid = spacing(&points, 0).zip(spacing(&points, 1)).map(DVec2::from);
    let on_grid = on_grid
        .filter(|step| (around.size() / *step).element_product() < 50.0 * points.len() as f64);
    let pixel = on_grid
        .unwrap_or(DVec2::splat((around.size().element_product() / points.len() as f64).sqrt()));
    let counts = ((around.size() / pixel).round() + 1.0).min(DVec2::splat(1e9));
    let min = around.min - pixel / 2.0;
    let header = Header {
        bounds: Bounds { min, max: min + counts * pixel },
        columns: counts.x as usize,
        rows: counts.y as usize,
    };
    header.check(input)?;
    accept(&header)?;
    let (columns, rows) = (header.columns, header.rows);
    let mut values = vec![f64::NAN; columns * rows];
    if on_grid.is_some() {
        for (point, height) in points.iter().zip(heights) {
            let cell = ((point - around.min) / pixel).round();
            values
                [(cell.y as usize).min(rows - 1) * columns + (cell.x as usize).min(columns - 1)] =
                height;
        }
    } else {
        let mesh = Mesh::between(points, false);
        for tap in mesh.taps(&Grid { origin: min, cell: pixel.x, columns, rows }) {
            values[tap.cell as usize] = tap.mix(|point| heights[point]);
        }
    }
    Ok(Raster::from_north(header, Crs::default(), |index| {
        values[(rows - 1 - index / columns) * columns + index % columns]
    }))
}

/// The step along an axis, if every point is a whole number of them from the first.
fn spacing(points: &[DVec2], axis: usize) -> Option<f64> {
    let mut places: Vec<_> = points.iter().map(|point| point[axis]).collect();
    places.sort_unstable_by(f64::total_cmp);
    places.dedup();
    let mut gaps: Vec<_> = places.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    // Coordinates are rounded, so the whole span gives the step more exactly than any gap.
    let usual = *gaps.get(gaps.len() / 2)?;
    let step = (places[places.len() - 1] - places[0])
        / gaps.iter().map(|gap| (gap / usual).round()).sum::<f64>();
    let is_on_it = |place: &f64| ((place - places[0]) / step + 0.1).fract() < 0.2;
    places.iter().all(is_on_it).then_some(step)
}
