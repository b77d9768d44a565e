//! How another model's values, wherever it keeps them, are read off at the cells of a grid.

use crate::base::grid::Grid;
use crate::formats::map::Way;
use crate::formats::mesh::{Mesh, Tap};
use crate::formats::raster::Header;
use crate::formats::results::Geometry;
use glam::{DVec2, dvec2};
use std::collections::HashMap;

/// The middle of a cell, out to this share of the way to its sides, has exactly its value.
const PLATEAU: f32 = 0.3;

pub struct Stencil {
    /// Its first points are the model's own values. With values on cells, their corners follow.
    pub mesh: Mesh,
    /// For each of those corners, the cells that meet there.
    pub meetings: Vec<Vec<u32>>,
    raster: Option<Header>,
}

impl Stencil {
    pub fn new(geometry: &Geometry, way: &Way, is_real: impl Fn(usize) -> bool) -> Self {
        let mut stencil = Self { mesh: Mesh::default(), meetings: Vec::new(), raster: None };
        match geometry {
            Geometry::Raster(header) => stencil.raster = Some(Header { ..*header }),
            Geometry::Mesh { nodes, cells, is_on_cells: false } => {
                let whole =
                    cells.iter().filter(|cell| cell.iter().all(|&node| is_real(node as usize)));
                let triangles = whole.flat_map(|cell| {
                    (2..cell.len()).map(|last| [cell[0], cell[last - 1], cell[last]])
                });
                stencil.mesh = Mesh {
                    points: nodes.iter().map(|&at| way(at)).collect(),
                    triangles: triangles.collect(),
                };
            }
            Geometry::Mesh { nodes, cells, .. } => {
                stencil.fan(&nodes.iter().map(|&at| way(at)).collect::<Vec<_>>(), cells, is_real)
            }
        }
        let Mesh { points, triangles } = &mut stencil.mesh;
        triangles
            .retain(|triangle| triangle.iter().all(|&point| points[point as usize].is_finite()));
        stencil
    }

    /// Each cell becomes a fan round its middle.
    fn fan(&mut self, nodes: &[DVec2], cells: &[Vec<u32>], is_real: impl Fn(usize) -> bool) {
        let middle = |cell: &Vec<u32>| {
            cell.iter().map(|&node| nodes[node as usize]).sum::<DVec2>() / cell.len() as f64
        };
        self.mesh.points = cells.iter().map(middle).collect();
        // Some models give each cell corners of its own.
        let mut known = HashMap::new();
        for (index, cell) in
            (0..).zip(cells).filter(|(index, cell)| cell.len() >= 3 && is_real(*index as usize))
        {
            let mut corner = |node: &u32| {
                let at = nodes[*node as usize];
                let corner =
                    *known.entry((at * 1e3).round().as_i64vec2()).or_insert(self.meetings.len());
                if corner == self.meetings.len() {
                    self.meetings.push(Vec::new());
                    self.mesh.points.push(at);
                }
                self.meetings[corner].push(index);
                (cells.len() + corner) as u32
            };
            let corners: Vec<_> = cell.iter().map(&mut corner).collect();
            self.mesh.triangles.extend(
                (0..corners.len())
                    .map(|side| [index, corners[side], corners[(side + 1) % corners.len()]]),
            );
        }
    }

    /// `back` leads from metres to the model's own coordinates.
    pub fn taps(&self, grid: &Grid, back: &Way) -> Vec<Tap> {
        if let Some(header) = &self.raster {
            let pixels =
                Grid { origin: DVec2::ZERO, cell: 1.0, columns: header.columns, rows: header.rows };
            let tap = |cell: usize| {
                let pixel = pixels.cell_at(
                    (back(grid.centre(cell)) - header.bounds.min) / header.bounds.size()
                        * dvec2(header.columns as f64, header.rows as f64),
                )?;
                Some(Tap { cell: cell as u32, points: [pixel as u32; 3], weights: [1.0, 0.0, 0.0] })
            };
            return (0..grid.cells()).filter_map(tap).collect();
        }
        let mut taps = self.mesh.taps(grid);
        for Tap { weights, .. } in taps.iter_mut().filter(|_| !self.meetings.is_empty()) {
            let out = weights[1] + weights[2];
            let keep = ((out - PLATEAU) / (1.0 - PLATEAU)).max(0.0) / out.max(1e-9);
            *weights = [1.0 - out * keep, weights[1] * keep, weights[2] * keep];
        }
        taps
    }

    /// Adds the corners' values: the mean of those that meet there and are known.
    pub fn extend(&self, values: &mut Vec<f64>) {
        for cells in self.meetings.iter().filter(|_| !values.is_empty()).collect::<Vec<_>>() {
            let known =
                cells.iter().map(|&cell| values[cell as usize]).filter(|value| !value.is_nan());
            let sum: DVec2 = known.map(|value| dvec2(value, 1.0)).sum();
            values.push(sum.x / sum.y);
        }
    }
}
