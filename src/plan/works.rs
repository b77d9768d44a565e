//! The ground and its barriers at any moment, from a scenario's defences and a plan's measures.

use super::barriers::{self, Face, Sill, Span};
use super::breach::Breach;
use super::earthworks;
use crate::base::geometry::{segments, subdivide};
use crate::scenario::{Crest, Measure, World};
use glam::DVec2;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The bed of a building or of nodata: higher than any water.
pub const SOLID: f32 = 1e6;

/// What the water runs over.
#[derive(Clone, Debug, PartialEq)]
pub struct Ground {
    pub bed: Vec<f32>,
    pub sills: BTreeMap<Face, Sill>,
}

pub struct Works {
    world: Arc<World>,
    measures: Vec<Measure>,
    /// Each with its measure's start.
    breaches: Vec<(f64, Breach)>,
}

impl Works {
    pub fn new(world: &Arc<World>, plan: &[Measure]) -> Self {
        let measures = [&world.defences, plan].concat();
        let mut works = Self { world: world.clone(), measures, breaches: Vec::new() };
        let breaches =
            works.measures.iter().filter(|measure| matches!(measure, Measure::Breach { .. }));
        let open = |measure: &Measure| {
            let bed = works.earth_at(measure.starts_at());
            Some((measure.starts_at(), Breach::new(measure, &works.measures, &bed, world)?))
        };
        works.breaches = breaches.filter_map(open).collect();
        works
    }

    /// The scenario's defences, then the plan's measures.
    pub fn measures(&self) -> &[Measure] {
        &self.measures
    }

    /// The moments after the start at which something changes, ascending.
    pub fn changes(&self) -> Vec<f64> {
        let stages = self.breaches.iter().flat_map(|(_, breach)| breach.stage_times());
        let mut times: Vec<_> = self
            .measures
            .iter()
            .filter(|measure| !measure.is_in_sewer())
            .map(Measure::starts_at)
            .chain(stages)
            .collect();
        times.retain(|&time| time > 0.0);
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    fn built_by(&self, time: f64) -> impl Iterator<Item = (usize, &Measure)> + Clone {
        self.measures.iter().enumerate().filter(move |(_, measure)| measure.starts_at() <= time)
    }

    fn earth_at(&self, time: f64) -> Vec<f32> {
        let mut bed = self.world.terrain.clone();
        self.built_by(time)
            .for_each(|(_, measure)| earthworks::reshape(&mut bed, measure, &self.world));
        bed
    }

    /// The terrain with its earthworks. Nodata is NaN, and buildings are not raised.
    pub fn surface_at(&self, time: f64) -> Vec<f32> {
        let mut bed = self.earth_at(time);
        self.breaches.iter().for_each(|(_, breach)| breach.lower_ground(&mut bed, time));
        bed
    }

    pub fn ground_at(&self, time: f64) -> Ground {
        let (world, mut bed) = (&*self.world, self.surface_at(time));
        let mut sills = BTreeMap::new();
        let mut raise = |face: Face, sill: Sill| {
            let cells = face.cells(&world.grid);
            if cells.iter().all(|&cell| !world.solid[cell] && sill.crest > bed[cell]) {
                let standing = sills.entry(face).or_insert(sill);
                *standing = if sill.crest > standing.crest { sill } else { *standing };
            }
        };
        let barriers = self.built_by(time).filter_map(|(index, m)| Some((index, m.barrier()?)));
        let mut all_pieces = Vec::new();
        for (index, (line, crest)) in barriers.clone() {
            let others =
                barriers.clone().filter(|other| other.0 != index).map(|(_, (line, _))| line);
            let pieces: Vec<_> =
                segments(line).chain(barriers::joints(line, others, world)).collect();
            for crossing in pieces.iter().flat_map(|&piece| barriers::crossings(&world.grid, piece))
            {
                let crest = self.crest_at(index, crest, crossing.at, &bed, time);
                crest
                    .into_iter()
                    .for_each(|crest| raise(crossing.face, Sill { crest, width: crossing.width }));
            }
            all_pieces.extend(pieces);
        }
        for edge in barriers::buildings_met(&all_pieces, world).iter().flat_map(|b| b.edges()) {
            for crossing in barriers::crossings(&world.grid, edge) {
                raise(crossing.face, Sill { crest: SOLID, width: 1.0 });
            }
        }
        bed.iter_mut()
            .zip(&world.solid)
            .filter(|(_, solid)| **solid)
            .for_each(|(bed, _)| *bed = SOLID);
        Ground { bed, sills }
    }

    /// The barriers that stand at `time` on `surface`, in pieces no longer than `step`.
    pub fn spans_at(&self, time: f64, surface: &[f32], step: f64) -> Vec<Span> {
        let mut spans = Vec::new();
        for (measure, (line, crest)) in
            self.built_by(time).filter_map(|(i, m)| Some((i, m.barrier()?)))
        {
            for ends in segments(&subdivide(line, step)) {
                let crests = ends.map(|end| self.crest_at(measure, crest, end, surface, time));
                if let [Some(first), Some(second)] = crests
                    && self.world.grid.bounds().contains(ends[0].midpoint(ends[1]))
                {
                    spans.push(Span { ends, crests: [first, second], measure });
                }
            }
        }
        spans
    }

    /// None where a breach has left nothing, or there is no ground.
    fn crest_at(
        &self,
        index: usize,
        crest: Crest,
        at: DVec2,
        bed: &[f32],
        time: f64,
    ) -> Option<f32> {
        let ground = self.world.grid.interpolate(bed, at)?;
        let whole = match crest {
            Crest::AboveGround(height) => ground + height as f32,
            Crest::Level(level) => (level - self.world.datum) as f32,
        };
        // A barrier built after a breach began repairs it.
        let later =
            self.breaches.iter().filter(|(start, _)| *start >= self.measures[index].starts_at());
        let slack = 0.71 * self.world.grid.cell;
        let remains =
            later.map(|(_, breach)| breach.remains_at(at, slack, time)).fold(1.0, f32::min);
        (remains > 0.0).then_some(whole - (1.0 - remains) * (whole - ground))
    }
}
