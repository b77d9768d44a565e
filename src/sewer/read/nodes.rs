//! Junctions, tanks and outfalls, with their inflows and places.

use super::Reader;
use crate::base::error::Result;
use crate::base::series::Series;
use crate::formats::swmm_input::Row;
use crate::sewer::network::{Inflow, Node, NodeKind, Stage};
use crate::sewer::section::Tank;
use glam::dvec2;
use std::f64::consts::PI;

impl Reader<'_> {
    pub(super) fn read_nodes(&mut self) -> Result<Vec<Node>> {
        let (mut nodes, sections) = (Vec::new(), self.sections);
        for section in ["JUNC", "OUTFALL", "DIVIDER", "STORAGE"] {
            for row in sections.rows(section) {
                self.nodes.add(row, nodes.len())?;
                nodes.push(self.node(section, row)?);
            }
        }
        // SWMM's own editor leaves the places of deleted nodes behind.
        for row in sections.rows("COORDINATE") {
            if let Ok(&node) = self.nodes.get(row, 0) {
                nodes[node].at = Some(dvec2(row.number(1)?, row.number(2)?));
            }
        }
        let patterns = self.patterns()?;
        let patterns_from = |row: &Row, first: usize| {
            let named = (first..row.words.len()).filter(|&index| !row.word(index).is_empty());
            named.map(|index| patterns.get(row, index).cloned()).collect::<Result<Vec<_>>>()
        };
        for row in sections.rows("INFLOW").filter(|row| row.is(1, "FLOW")) {
            let series = (!row.word(2).is_empty()).then(|| self.series(row, 2)).transpose()?;
            let scale = row.number_or(5, 1.0)? * self.units.flow;
            nodes[*self.nodes.get(row, 0)?].inflows.push(Inflow {
                series: series.map(|series| series.scaled(1.0, scale)),
                baseline: row.number_or(6, 0.0)? * self.units.flow,
                patterns: patterns_from(row, 7)?,
            });
        }
        for row in sections.rows("DWF").filter(|row| row.is(1, "FLOW")) {
            let (baseline, patterns) = (row.number(2)? * self.units.flow, patterns_from(row, 3)?);
            nodes[*self.nodes.get(row, 0)?].inflows.push(Inflow {
                series: None,
                baseline,
                patterns,
            });
        }
        Ok(nodes)
    }

    fn node(&self, section: &str, row: &Row) -> Result<Node> {
        let unit = self.units.length;
        let length = |index: usize| row.amount(index).map(|length| length * unit);
        // A divider is a plain junction to a dynamic wave.
        let first = match (section, row.capitals(3).as_str()) {
            ("DIVIDER", "OVERFLOW") => 4,
            ("DIVIDER", "WEIR") => 7,
            ("DIVIDER", _) => 5,
            _ => 2,
        };
        let mut node = Node {
            id: row.word(0).into(),
            kind: NodeKind::Junction,
            at: None,
            invert: row.number(1)? * unit,
            depth: 0.0,
            surcharge: 0.0,
            ponded_area: 0.0,
            initial_depth: 0.0,
            inflows: Vec::new(),
        };
        if section == "OUTFALL" {
            return Ok(Node { kind: NodeKind::Outfall(self.stage(row)?), ..node });
        }
        (node.depth, node.initial_depth) = (length(first)?, length(first + 1)?);
        if section == "STORAGE" {
            let after = if row.is(4, "TABULAR") { 6 } else { 8 };
            (node.kind, node.surcharge) = (NodeKind::Storage(self.tank(row)?), length(after)?);
            if (after + 1..row.words.len())
                .any(|index| row.amount(index).is_ok_and(|value| value > 0.0))
            {
                self.leave_out("seepage and evaporation from tanks and channels");
            }
        } else {
            (node.surcharge, node.ponded_area) = (length(first + 2)?, length(first + 3)? * unit);
        }
        Ok(node)
    }

    fn stage(&self, row: &Row) -> Result<Stage> {
        if !row.word(gate_index(row) + 1).is_empty() {
            self.leave_out("outfalls that drain on to subcatchments");
        }
        Ok(match row.capitals(2).as_str() {
            "FREE" => Stage::Free,
            "NORMAL" => Stage::Normal,
            "FIXED" => Stage::Level(Series(vec![(0.0, row.number(3)? * self.units.length)])),
            "TIDAL" => Stage::Tide(self.curve(row, 3)?.scaled(3600.0, self.units.length)),
            "TIMESERIES" => Stage::Level(self.series(row, 3)?.scaled(1.0, self.units.length)),
            _ => return Err(row.unknown(2, "FREE, NORMAL, FIXED, TIDAL, TIMESERIES")),
        })
    }

    fn tank(&self, row: &Row) -> Result<Tank> {
        let (unit, top, shape) = (self.units.length, row.amount(2)?, row.capitals(4));
        let areas: Vec<_> = if shape == "TABULAR" {
            let mut rows = self.curve(row, 5)?.0.clone();
            // Past its last row the curve goes on as it went, unless it was closing.
            if let [.., (from, before), (to, last)] = rows[..]
                && top > to
                && to > from
            {
                rows.push((top, last + (last - before).max(0.0) * (top - to) / (to - from)));
            }
            rows
        } else {
            let [a, b, c] = [row.number(5)?, row.number(6)?, row.number_or(7, 0.0)?];
            let area = |depth: f64| {
                Ok(match shape.as_str() {
                    "FUNCTIONAL" => c + a * depth.powf(b.max(0.0)),
                    "CYLINDRICAL" => PI / 4.0 * a * b,
                    "CONICAL" => PI / 4.0 * (a + 2.0 * c * depth).powi(2) * b / a,
                    "PARABOLIC" | "PARABOLOID" => PI / 4.0 * a * b * depth / c,
                    "PYRAMIDAL" => (a + 2.0 * c * depth) * (b + 2.0 * c * depth),
                    _ => {
                        return Err(row.unknown(
                            4,
                            "TABULAR, FUNCTIONAL, CYLINDRICAL, CONICAL, PARABOLIC, PYRAMIDAL",
                        ));
                    }
                })
            };
            let depths = (0..=32).map(|step| top * (f64::from(step) / 32.0).powi(2));
            depths.map(|depth| Ok((depth, area(depth)?))).collect::<Result<_>>()?
        };
        Ok(Tank::new(areas.into_iter().map(|(depth, area)| (depth * unit, area * unit * unit))))
    }
}

/// Where an outfall's row says whether it has a flap gate.
pub(super) fn gate_index(row: &Row) -> usize {
    if row.is(2, "FREE") || row.is(2, "NORMAL") { 3 + usize::from(row.word(3) == "*") } else { 4 }
}
