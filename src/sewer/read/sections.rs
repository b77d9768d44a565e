//! Cross-sections: by shape, by survey, and of streets with their inlets.

use super::{Named, Reader};
use crate::base::error::Result;
use crate::formats::swmm_input::Row;
use crate::sewer::inlets::Inlet;
use crate::sewer::network::Link;
use crate::sewer::section::Section;
use crate::sewer::shapes;
use std::collections::HashMap;
use std::sync::Arc;

/// With the Manning's n that a survey or a street brings with it.
pub type Shaped = (Arc<Section>, Option<f64>);

impl<'a> Reader<'a> {
    /// For each link, its row and its section. Links of one size share theirs.
    pub(super) fn read_sections(&self) -> Result<Named<(&'a Row<'a>, Shaped)>> {
        let (surveys, streets) = (self.surveys()?, self.streets());
        let (mut sections, mut known) =
            (Named::new("cross-section of a link"), HashMap::<_, Shaped>::new());
        for row in self.sections.rows("XSECT") {
            let key = &row.words[1..row.words.len().min(6)];
            let shaped = match (known.get(key), row.capitals(1).as_str()) {
                (Some(shaped), _) => shaped.clone(),
                (_, "IRREGULAR") => surveys.get(row, 2)?.clone(),
                (_, "STREET") => self.street(streets.get(row, 2)?[0])?,
                (_, name) => (Arc::new(self.shape(row, name)?), None),
            };
            known.insert(key, shaped.clone());
            sections.items.insert(row.capitals(0), (row, shaped));
        }
        Ok(sections)
    }

    fn shape(&self, row: &Row, name: &str) -> Result<Section> {
        let unit = self.units.length;
        let section = match name {
            // It only passes water on.
            "DUMMY" => shapes::circle(3.0),
            "CUSTOM" => shapes::custom(row.positive(2, "height")? * unit, self.curve(row, 3)?),
            _ => {
                let sizes =
                    [row.positive(2, "height")?, row.amount(3)?, row.amount(4)?, row.amount(5)?];
                let section = shapes::named(name, sizes, unit);
                section.ok_or_else(|| {
                    row.unknown(1, "the shapes of SWMM 5.2, such as CIRCULAR or RECT_CLOSED")
                })?
            }
        };
        let is_sound = section.full().area > 1e-8 && section.height > 1e-4;
        let cure = "Give its height and width";
        if is_sound {
            Ok(section)
        } else {
            Err(row.error(format!("this cross-section has no area. {cure}")))
        }
    }

    /// HEC-2's rows: NC has the roughness, X1 starts a survey, and GR has its points.
    fn surveys(&self) -> Result<Named<Shaped>> {
        let (mut manning, mut drafts) = ([0.0; 3], Vec::new());
        for row in self.sections.rows("TRANSECT") {
            match (row.capitals(0).as_str(), drafts.last_mut()) {
                ("NC", _) => {
                    for (n, index) in manning.iter_mut().zip([1, 3, 2]) {
                        *n = Some(row.amount(index)?).filter(|&new| new > 0.0).unwrap_or(*n);
                    }
                    manning = manning.map(|n| if n > 0.0 { n } else { manning[1] });
                }
                ("X1", _) => drafts.push((row, manning, Vec::new())),
                ("GR", Some((_, _, points))) => {
                    for index in (1..row.words.len()).step_by(2) {
                        points.push((row.number(index + 1)?, row.number(index)?));
                    }
                }
                _ => return Err(row.unknown(0, "NC, X1, or GR after an X1")),
            }
        }
        let mut surveys = Named::new("transect");
        for (row, manning, points) in drafts {
            let factor =
                |index| row.amount(index).map(|factor| if factor > 0.0 { factor } else { 1.0 });
            let (winding, across) = (factor(7)?, factor(8)? * self.units.length);
            let points: Vec<_> = points
                .iter()
                .map(|(station, level)| (station * across, level * self.units.length))
                .collect();
            let banks = [row.number(3)? * across, row.number(4)? * across];
            let banks = if banks[1] > banks[0] { banks } else { [f64::MIN, f64::MAX] };
            let section = shapes::surveyed(&points, banks, manning).filter(|_| manning[1] > 0.0);
            let cure = "Give it an NC row before it, and GR rows that have width and depth";
            let section =
                section.ok_or_else(|| row.error(format!("this transect is empty. {cure}")))?;
            surveys
                .items
                .insert(row.capitals(1), (Arc::new(section), Some(manning[1] * winding.sqrt())));
        }
        Ok(surveys)
    }

    fn streets(&self) -> Named<Vec<&'a Row<'a>>> {
        Named::grouping("street", self.sections.rows("STREET"))
    }

    fn street(&self, row: &Row) -> Result<Shaped> {
        let length = |index| row.amount(index).map(|length| length * self.units.length);
        let (half, kerb, slope, manning) = (
            length(1)?,
            length(2)?,
            row.positive(3, "cross slope")? / 100.0,
            row.positive(4, "roughness")?,
        );
        let (lowered, gutter, behind) = (length(5)?, length(6)?, length(8)?);
        let (back, crown) =
            (lowered + kerb + behind * row.amount(9)? / 100.0, lowered + half * slope);
        let mut points = vec![
            (-behind, back),
            (0.0, lowered + kerb),
            (0.0, 0.0),
            (gutter, lowered + gutter * slope),
            (half, crown),
        ];
        let mut banks = [-1e-9, f64::MAX];
        if row.number_or(7, 2.0)? > 1.0 {
            points.extend(
                points.clone().iter().rev().map(|&(station, level)| (2.0 * half - station, level)),
            );
            banks[1] = 2.0 * half + 1e-9;
        }
        let rough = row.amount(10)?.max(manning);
        let section = shapes::surveyed(&points, banks, [rough, manning, rough]);
        Ok((
            Arc::new(section.ok_or_else(|| row.error("this street has no width. Give it one"))?),
            Some(manning),
        ))
    }

    pub(super) fn read_inlets(&self, links: &[Link]) -> Result<Vec<Inlet>> {
        let (designs, streets) =
            (Named::grouping("inlet", self.sections.rows("INLETS")), self.streets());
        let shapes = Named::grouping("cross-section of a link", self.sections.rows("XSECT"));
        let unit = self.units.length;
        let inlet = |row: &Row| {
            let (link, shape) = (*self.links.get(row, 0)?, shapes.get(row, 0)?[0]);
            let street = streets.get(shape, 2).ok().map(|rows| rows[0]);
            let (mut grate, mut kerb) = ([0.0; 2], [0.0; 2]);
            for part in designs.get(row, 1)? {
                match part.capitals(1).as_str() {
                    "GRATE" | "DROP_GRATE" => {
                        grate = [part.amount(2)? * unit, part.amount(3)? * unit]
                    }
                    "CURB" | "DROP_CURB" | "SLOTTED" => {
                        kerb = [part.amount(2)? * unit, part.amount(3)? * unit]
                    }
                    _ => self.leave_out("inlets with their own curves"),
                }
            }
            let lower = links[link].ends[1];
            let is_lowest = !links.iter().any(|next| next.ends[0] == lower);
            Ok(Inlet {
                link,
                drain: *self.nodes.get(row, 2)?,
                grate,
                kerb,
                count: row.number_or(3, 1.0)?.min(100.0) as usize,
                sides: street.map_or(Ok(1.0), |street| street.number_or(7, 2.0))?.max(1.0),
                cross_slope: street.map_or(Ok(1.0), |street| street.number(3))? / 100.0,
                depression: [row.amount(6)? * unit, row.amount(7)? * unit],
                unclogged: (1.0 - row.amount(4)? / 100.0).max(0.0),
                greatest_flow: Some(row.amount(5)? * self.units.flow)
                    .filter(|&most| most > 0.0)
                    .unwrap_or(f64::MAX),
                is_in_sag: row.is(8, "ON_SAG") || (is_lowest && !row.is(8, "ON_GRADE")),
            })
        };
        self.sections.rows("INLET_USAGE").map(inlet).collect()
    }
}
