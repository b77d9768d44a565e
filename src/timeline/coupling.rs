//! Trades water between a sewer and the surface, once a leg.
//!
//! The sewer goes first, against the depths that the last leg left. The surface then gives or takes
//! the same volumes at an even rate. What a cell turns out not to hold, it owes.

use super::outcome::Volumes;
use crate::base::error::Result;
use crate::scenario::{Measure, Sewer};
use crate::sewer::{self, Flow, Opening};
use serde::{Deserialize, Serialize};

pub struct Coupling {
    pub flow: Flow,
    /// The cells that meet the sewer, ascending.
    pub cells: Vec<usize>,
    cell_area: f64,
    datum: f64,
    manholes: Vec<Manhole>,
    /// Each link that is blocked, and from when.
    blockages: Vec<(usize, f64)>,
    meetings: Vec<Meeting>,
}

struct Manhole {
    node: usize,
    /// Its place among the cells.
    slot: usize,
    lowest_rim: f64,
    opening: f64,
    sealed_from: f64,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
struct Meeting {
    depth: f32,
    /// In m³ that the sewer has, and the surface has yet to give up.
    owed: f64,
    /// How many nodes share the cell.
    nodes: u32,
}

/// What a checkpoint keeps.
#[derive(Clone, Deserialize, Serialize)]
pub struct Kept {
    state: sewer::State,
    meetings: Vec<Meeting>,
}

impl Coupling {
    /// `cell_of` leads from the world's grid to the solver's, which has `depths` at the start.
    pub fn new(
        sewer: &Sewer,
        measures: &[Measure],
        cell_of: impl Fn(usize) -> Option<usize>,
        depths: &[f32],
        cell_area: f64,
        datum: f64,
    ) -> Self {
        let network = &sewer.network;
        let met = || {
            (0..)
                .zip(&sewer.meetings)
                .filter_map(|(node, met)| Some((node, cell_of(met.as_ref()?.0)?, met.as_ref()?.1)))
        };
        let mut cells: Vec<_> = met().map(|(_, cell, _)| cell).collect();
        cells.sort_unstable();
        cells.dedup();
        let (mut blockages, mut sealed_from) =
            (Vec::new(), vec![f64::INFINITY; network.nodes.len()]);
        for measure in measures {
            match measure {
                Measure::BlockPipe { pipe, built_at, .. } => {
                    blockages.extend(network.link_named(pipe).map(|link| (link, *built_at)))
                }
                Measure::SealManhole { manhole, built_at, .. } => {
                    network
                        .node_named(manhole)
                        .into_iter()
                        .for_each(|node| sealed_from[node] = built_at.min(sealed_from[node]));
                }
                _ => {}
            }
        }
        let mut meetings: Vec<_> = cells
            .iter()
            .map(|&cell| Meeting { depth: depths[cell], ..Meeting::default() })
            .collect();
        let manhole = |(node, cell, lowest_rim): (usize, usize, f64)| {
            let slot = cells.partition_point(|&other| other < cell);
            meetings[slot].nodes += 1;
            Manhole {
                node,
                slot,
                lowest_rim,
                opening: sewer.opening,
                sealed_from: sealed_from[node],
            }
        };
        let manholes = met().map(manhole).collect();
        Self { flow: Flow::new(network), cells, cell_area, datum, manholes, blockages, meetings }
    }

    pub fn keep(&self) -> Kept {
        Kept { state: self.flow.state.clone(), meetings: self.meetings.clone() }
    }

    pub fn restore(&mut self, kept: Kept) {
        (self.flow.state, self.meetings) = (kept.state, kept.meetings);
    }

    pub fn volume(&self) -> f64 {
        self.flow.volume() - self.meetings.iter().map(|meeting| meeting.owed).sum::<f64>()
    }

    /// Takes the sewer through the leg, and returns the flow on to each cell.
    pub fn begin_leg(&mut self, [start, end]: [f64; 2], bed: &[f32]) -> Result<Vec<f64>> {
        let seconds = end - start;
        for manhole in &self.manholes {
            let Meeting { depth, owed, nodes } = self.meetings[manhole.slot];
            let (ground, share) =
                (self.datum + f64::from(bed[self.cells[manhole.slot]]), seconds * f64::from(nodes));
            self.flow.openings[manhole.node] = Some(Opening {
                ground,
                rim: ground.max(manhole.lowest_rim),
                depth: depth.into(),
                area: if start < manhole.sealed_from { manhole.opening } else { 0.0 },
                supply: (f64::from(depth) * self.cell_area - owed).max(0.0) / share,
                compliance: share / self.cell_area,
            });
        }
        self.blockages.iter().for_each(|&(link, from)| self.flow.is_blocked[link] |= start >= from);
        self.flow.advance_to(end)?;
        for manhole in &self.manholes {
            self.meetings[manhole.slot].owed -= std::mem::take(&mut self.flow.given[manhole.node]);
        }
        Ok(self.meetings.iter().map(|meeting| -meeting.owed / seconds).collect())
    }

    pub fn end_leg(&mut self, exchanged: &[(f64, f32)], volumes: &mut Volumes) {
        for (meeting, &(gained, depth)) in self.meetings.iter_mut().zip(exchanged) {
            (meeting.owed, meeting.depth) =
                (meeting.owed + gained, if depth > crate::solver::DRY { depth } else { 0.0 });
        }
        volumes.inflow += std::mem::take(&mut self.flow.state.inflow);
        volumes.outflow += std::mem::take(&mut self.flow.state.outflow);
    }
}
