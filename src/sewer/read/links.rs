//! Conduits, pumps, orifices, weirs and outlets.

use super::Reader;
use super::nodes::gate_index;
use super::options::Options;
use super::sections::Shaped;
use crate::base::error::Result;
use crate::base::series::Series;
use crate::formats::swmm_input::Row;
use crate::sewer::network::{Conduit, Link, LinkKind, Node, NodeKind, Pump, PumpCurve, Weir};
use crate::sewer::{GRAVITY, culvert, shapes};
use glam::dvec2;
use std::sync::Arc;

impl Reader<'_> {
    pub(super) fn read_links(
        &mut self,
        nodes: &mut [Node],
        options: &Options,
    ) -> Result<Vec<Link>> {
        let (sections, shapes, unit) = (self.sections, self.read_sections()?, self.units.length);
        let (mut links, no_section) = (Vec::new(), Arc::new(shapes::circle(0.3)));
        for name in ["CONDUIT", "PUMP", "ORIFICE", "WEIR", "OUTLET"] {
            for row in sections.rows(name) {
                self.links.add(row, links.len())?;
                let ends = [*self.nodes.get(row, 1)?, *self.nodes.get(row, 2)?];
                let level = |end: usize, index: usize| {
                    let floor = nodes[ends[end]].invert;
                    let above = if options.has_level_offsets {
                        row.number_or(index, -1e9)? * unit - floor
                    } else {
                        row.amount(index)? * unit
                    };
                    Result::<f64>::Ok(floor + above.max(0.0))
                };
                let shape = || shapes.get(row, 0);
                let (kind, inverts, gate) = match name {
                    "CONDUIT" => {
                        let sizes = shape()?.0;
                        let is_silted = sizes.is(1, "FILLED_CIRCULAR");
                        let silt = if is_silted { sizes.amount(3)? * unit } else { 0.0 };
                        let inverts = [level(0, 5)? + silt, level(1, 6)? + silt];
                        (
                            LinkKind::Conduit(self.conduit(row, shape()?, inverts, options)?),
                            inverts,
                            false,
                        )
                    }
                    "PUMP" => {
                        (LinkKind::Pump(self.pump(row)?), ends.map(|node| nodes[node].invert), true)
                    }
                    "ORIFICE" => {
                        let is_in_floor = row.choose(3, &[("BOTTOM", true), ("SIDE", false)])?;
                        let (coefficient, seconds_to_close) =
                            (row.positive(5, "discharge coefficient")?, row.amount(7)? * 3600.0);
                        (
                            LinkKind::Orifice { is_in_floor, coefficient, seconds_to_close },
                            [level(0, 4)?; 2],
                            row.is(6, "YES"),
                        )
                    }
                    "WEIR" => (
                        LinkKind::Weir(self.weir(row, shape()?.0)?),
                        [level(0, 4)?; 2],
                        row.is(6, "YES"),
                    ),
                    _ => (self.outlet(row)?, [level(0, 3)?; 2], row.is(row.words.len() - 1, "YES")),
                };
                let section = if matches!(name, "PUMP" | "OUTLET") {
                    no_section.clone()
                } else {
                    shape()?.1.0.clone()
                };
                // Water cannot leave a crest lower than the floor behind it.
                let inverts = if name == "CONDUIT" || name == "PUMP" {
                    inverts
                } else {
                    inverts.map(|crest| crest.max(nodes[ends[1]].invert))
                };
                links.push(Link {
                    id: row.word(0).into(),
                    kind,
                    ends,
                    inverts,
                    gates: [false, gate],
                    section,
                    bends: Vec::new(),
                });
            }
        }

        for row in sections.rows("LOSS") {
            let link = &mut links[*self.links.get(row, 0)?];
            if let LinkKind::Conduit(conduit) = &mut link.kind {
                (conduit.losses, link.gates[1]) =
                    ([row.amount(1)?, row.amount(2)?, row.amount(3)?], row.is(4, "YES"));
            }
            if row.amount(5)? > 0.0 {
                self.leave_out("seepage and evaporation from tanks and channels");
            }
        }
        for row in sections.rows("VERTICES") {
            if let Ok(&link) = self.links.get(row, 0) {
                links[link].bends.push(dvec2(row.number(1)?, row.number(2)?));
            }
        }
        let mut is_gated = vec![false; nodes.len()];
        for row in sections.rows("OUTFALL") {
            is_gated[*self.nodes.get(row, 0)?] = row.is(gate_index(row), "YES");
        }
        for link in &mut links {
            for end in 0..2 {
                link.gates[end] |= is_gated[link.ends[end]];
                // A manhole reaches at least to the top of its highest pipe.
                let node = &mut nodes[link.ends[end]];
                let has_crown = link.conduit().is_some()
                    || (end == 0
                        && matches!(
                            link.kind,
                            LinkKind::Weir(_) | LinkKind::Orifice { is_in_floor: false, .. }
                        ));
                if has_crown && !matches!(node.kind, NodeKind::Storage(_)) {
                    node.depth =
                        node.depth.max(link.inverts[end] + link.section.height - node.invert);
                }
            }
        }
        Ok(links)
    }

    fn conduit(
        &self,
        row: &Row,
        (shape, (section, own_manning)): &(&Row, Shaped),
        inverts: [f64; 2],
        options: &Options,
    ) -> Result<Conduit> {
        let length = row.positive(3, "length")? * self.units.length;
        let fall = (inverts[0] - inverts[1]).abs().max(3e-4);
        let run = if fall < length { (length * length - fall * fall).sqrt() } else { length };
        let (slope, full) = ((fall / run).max(options.least_slope), section.full());
        let is_force_main = shape.is(1, "FORCE_MAIN");
        let manning = match own_manning {
            Some(manning) => *manning,
            None if is_force_main && options.uses_darcy => {
                let friction = (2.0
                    * (14.8 * full.radius() / (shape.positive(3, "roughness")? * self.units.rain))
                        .log10())
                .powi(-2);
                (friction / (8.0 * GRAVITY)).sqrt() * full.radius().powf(1.0 / 6.0)
            }
            None if is_force_main => {
                1.12 / shape.positive(3, "roughness")? * (section.height / slope).powf(0.04)
            }
            None if shape.is(1, "DUMMY") => 0.01,
            None => row.positive(4, "roughness")?,
        };
        let code = shape.amount(7)? as usize;
        let unknown = || shape.unknown(7, "the culvert codes 1 to 57, or 0 for none");
        let mouth = (code > 0).then(|| culvert::rating(code, section, slope).ok_or_else(unknown));
        let depth = if section.is_closed { section.height } else { full.area / full.width };
        let speed =
            (GRAVITY * depth).sqrt() + full.radius().powf(2.0 / 3.0) * slope.sqrt() / manning;
        let stretch = (speed * options.lengthening_step / length).max(1.0);
        Ok(Conduit {
            length: length * stretch,
            manning: manning / stretch.sqrt(),
            slope: (slope / stretch).copysign(inverts[0] - inverts[1]),
            barrels: if own_manning.is_some() { 1.0 } else { shape.amount(6)?.max(1.0) },
            losses: [0.0; 3],
            initial_flow: row.number_or(7, 0.0)? * self.units.flow,
            greatest_flow: Some(row.amount(8)? * self.units.flow)
                .filter(|&most| most > 0.0)
                .unwrap_or(f64::MAX),
            mouth: mouth.transpose()?,
            is_force_main,
        })
    }

    fn pump(&self, row: &Row) -> Result<Pump> {
        let length = self.units.length;
        let curve = || {
            let (kind, curve) = self.curves.get(row, 3)?;
            let (kind, unit) = match kind.as_str() {
                "PUMP1" => (PumpCurve::VolumeSteps, length.powi(3)),
                "PUMP2" => (PumpCurve::DepthSteps, length),
                "PUMP3" => (PumpCurve::Head, length),
                "PUMP4" => (PumpCurve::Depth, length),
                "PUMP5" => (PumpCurve::HeadAndSpeed, length),
                _ => {
                    return Err(row.error(format!(
                        "the curve `{}` is no pump's. Make its type PUMP1 to PUMP5",
                        row.word(3)
                    )));
                }
            };
            Ok((kind, curve.scaled(unit, self.units.flow)))
        };
        Ok(Pump {
            curve: (!matches!(row.word(3), "" | "*")).then(curve).transpose()?,
            starts_on: !row.is(4, "OFF"),
            switches: [row.amount(5)? * length, row.amount(6)? * length],
        })
    }

    fn weir(&self, row: &Row, shape: &Row) -> Result<Weir> {
        let kinds = ["TRANSVERSE", "SIDEFLOW", "V-NOTCH", "TRAPEZOIDAL", "ROADWAY"]
            .map(|kind| (kind, kind));
        let (kind, unit) = (row.choose(3, &kinds)?, self.units.length);
        let (width, coefficient) = (shape.amount(3)?, row.amount(5)? * unit.sqrt());
        let (length, side_slope, of_sides) = match kind {
            "V-NOTCH" => (0.0, width / 2.0 / shape.number(2)?, coefficient),
            "TRAPEZOIDAL" => {
                (width, shape.amount(4)?.midpoint(shape.amount(5)?), row.amount(8)? * unit.sqrt())
            }
            _ => (width, 0.0, 0.0),
        };
        if row.words.len() > 12 {
            self.leave_out("weir coefficients that vary with the head");
        }
        Ok(Weir {
            length: length * unit,
            side_slope,
            coefficients: [coefficient, of_sides],
            contractions: row.amount(7)?,
            is_sideways: kind == "SIDEFLOW",
            can_surcharge: !row.is(9, "NO"),
            is_open_topped: kind == "ROADWAY",
        })
    }

    fn outlet(&self, row: &Row) -> Result<LinkKind> {
        let kind = row.capitals(4);
        let rating = if kind.starts_with("TABULAR") {
            self.curve(row, 5)?.clone()
        } else if kind.starts_with("FUNCTIONAL") {
            let (factor, power) = (row.amount(5)?, row.amount(6)?.min(10.0));
            let heads = (0..=200).map(|step| 300.0 * (f64::from(step) / 200.0).powi(4));
            Series(heads.map(|head| (head, factor * head.powf(power))).collect())
        } else {
            return Err(
                row.unknown(4, "TABULAR/DEPTH, TABULAR/HEAD, FUNCTIONAL/DEPTH, FUNCTIONAL/HEAD")
            );
        };
        Ok(LinkKind::Outlet {
            rating: rating.scaled(self.units.length, self.units.flow),
            is_by_head: kind.ends_with("HEAD"),
        })
    }
}
