//! Subcatchments, with their surfaces and soils.

use super::{Named, Reader};
use crate::base::error::Result;
use crate::formats::dates::DAY;
use crate::formats::swmm_input::Row;
use crate::sewer::runoff::{Catchment, Outlet, Soil, Surface};

impl Reader<'_> {
    pub(super) fn read_catchments(
        &self,
        gauges: &Named<usize>,
        method: &str,
    ) -> Result<Vec<Catchment>> {
        let mut names = Named::new("node or subcatchment");
        for (index, row) in self.sections.rows("SUBCATCHMENT").enumerate() {
            names.add(row, index)?;
        }
        let subareas = Named::grouping("row of [SUBAREAS]", self.sections.rows("SUBAREA"));
        let soils = Named::grouping("soil", self.sections.rows("INFIL"));
        let catchment = |row: &Row| {
            let outlet = match self.nodes.get(row, 2) {
                Ok(&node) => Outlet::Node(node),
                Err(_) => Outlet::Catchment(*names.get(row, 2)?),
            };
            let (area, sealed) =
                (row.amount(3)? * self.units.land, (row.amount(4)? / 100.0).min(1.0));
            let conveying = row.amount(5)? * self.units.length * (row.amount(6)? / 100.0).sqrt();
            let parts = subareas.get(row, 0)?[0];
            let (bare, rerouted) = (
                (parts.amount(5)? / 100.0).min(1.0),
                (parts.number_or(7, 100.0)? / 100.0).clamp(0.0, 1.0),
            );
            let surface = |whole: f64, share: f64, manning: f64, hollows: f64| Surface {
                area: area * whole * share,
                hollows: hollows * self.units.rain,
                rate: if manning > 0.0 {
                    conveying / (area * whole * manning).max(1e-9)
                } else {
                    1e9
                },
            };
            Ok(Catchment {
                gauge: *gauges.get(row, 1)?,
                outlet,
                surfaces: [
                    surface(sealed, bare, parts.amount(1)?, 0.0),
                    surface(sealed, 1.0 - bare, parts.amount(1)?, parts.amount(3)?),
                    surface(1.0 - sealed, 1.0, parts.amount(2)?, parts.amount(4)?),
                ],
                rerouted: ["PERV", "IMPERV"].map(|to| {
                    rerouted
                        * f64::from(
                            parts.capitals(6).starts_with(to) && sealed > 0.0 && sealed < 1.0,
                        )
                }),
                soil: soils
                    .get(row, 0)
                    .map_or(Ok(Soil::Sealed), |rows| self.soil(rows[0], method))?,
            })
        };
        self.sections.rows("SUBCATCHMENT").map(catchment).collect()
    }

    fn soil(&self, row: &Row, usual_method: &str) -> Result<Soil> {
        let (last, mut row) = (row.words.len() - 1, row.clone());
        let own_method = row.capitals(last);
        let method = if row.number(last).is_ok() {
            usual_method
        } else {
            row.words.pop().map_or(usual_method, |_| &own_method)
        };
        let (depth, rate) = (self.units.rain, self.units.rain / 3600.0);
        Ok(if method.ends_with("GREEN_AMPT") {
            Soil::GreenAmpt {
                suction: row.amount(1)? * depth * row.amount(3)?,
                conductivity: row.amount(2)? * rate,
            }
        } else if method == "CURVE_NUMBER" {
            Soil::CurveNumber {
                retention: (1000.0 / row.number(1)?.clamp(10.0, 99.0) - 10.0) * 0.0254,
            }
        } else {
            Soil::Horton {
                first: row.amount(1)? * rate,
                last: row.amount(2)? * rate,
                decay: row.amount(3)? / 3600.0,
                dries_in: row.amount(4)?.max(1e-3) * DAY,
                most: Some(row.amount(5)? * depth).filter(|&most| most > 0.0).unwrap_or(f64::MAX),
            }
        })
    }
}
