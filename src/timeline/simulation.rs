//! Takes a backend through a scenario's time, and records what it finds.

use super::board::Job;
use super::coupling::Coupling;
use super::outcome::highest_level;
use super::packed::Packed;
use super::preview::Coarse;
use super::replayer::Replayer;
use super::resume;
use super::run::{Checkpoint, Frame, Keep, Notes, Run};
use crate::base::error::{Error, Result};
use crate::plan::{Ground, Works};
use crate::scenario::{Measure, World};
use crate::solver::{Backend, DRY, Domain, Engine, Forcing, Sampled, State, Water};
use std::sync::Arc;

/// Checkpoints come this many times in a run, and besides whenever the flood has spread by a fifth.
const REGULAR_CHECKPOINTS: usize = 20;

pub struct Simulation {
    world: Arc<World>,
    works: Arc<Works>,
    domain: Arc<Domain>,
    engine: Engine,
    backend: Box<dyn Backend>,
    coupling: Option<Coupling>,
    first_bed: Sampled,
    first_depth: Sampled,
    bed: Vec<f32>,
    /// Times at which the ground has yet to change, latest first.
    changes: Vec<f64>,
    notes: Notes,
    keep: Keep,
    tiles_at_checkpoint: usize,
    pub run: Run,
    pub effort: Effort,
}

/// What a run took, and how it was computed.
#[derive(Clone, Default, serde::Deserialize, serde::Serialize)]
pub struct Effort {
    pub scheme: String,
    pub cell_size_m: f64,
    pub resumed_from_s: f64,
    pub steps: u64,
    pub cell_updates: u64,
}

impl Simulation {
    pub fn of(
        world: &Arc<World>,
        job: &Job,
        engine: &Engine,
        earlier: &[Arc<Run>],
        keep: Keep,
    ) -> Result<Self> {
        if job.is_preview && world.replay.is_none() {
            Self::preview(world, &job.measures, engine, keep)
        } else {
            Self::full(world, &job.measures, engine, earlier, keep)
        }
    }

    /// At full resolution, from the latest checkpoint among `earlier` that still holds.
    pub fn full(
        world: &Arc<World>,
        plan: &[Measure],
        engine: &Engine,
        earlier: &[Arc<Run>],
        keep: Keep,
    ) -> Result<Self> {
        let works = Arc::new(Works::new(world, plan));
        let usable = earlier
            .iter()
            .filter_map(|run| Some((run, resume::last_untouched(world, &works, run)?)));
        let mut run = Run::new(world.grid, plan);
        if let Some((source, checkpoint)) =
            usable.max_by_key(|(_, checkpoint)| checkpoint.notes.output)
        {
            let output = checkpoint.notes.output;
            run.frames =
                source.frames.iter().filter(|frame| frame.output <= output).cloned().collect();
            run.checkpoints =
                source.checkpoints.iter().filter(|c| c.notes.output <= output).cloned().collect();
            run.readings = source.readings[..=output].to_vec();
        }
        let ground = works.ground_at(0.0);
        let depth = world.initial_depth(&ground.bed);
        Self::start(world, works, Domain::of(world), (ground, depth), run, engine, keep)
    }

    /// The whole event on a coarse grid.
    pub fn preview(
        world: &Arc<World>,
        plan: &[Measure],
        engine: &Engine,
        keep: Keep,
    ) -> Result<Self> {
        let works = Arc::new(Works::new(world, plan));
        let coarse = Arc::new(Coarse::new(world, &works));
        let (domain, start) = (coarse.domain(), (coarse.ground_at(0.0), coarse.initial_depth()));
        let run = Run { coarse: Some(coarse), ..Run::new(world.grid, plan) };
        Self::start(world, works, domain, start, run, engine, Keep { checkpoints: 0, ..keep })
    }

    fn start(
        world: &Arc<World>,
        works: Arc<Works>,
        mut domain: Domain,
        (first_ground, depths): (Ground, Vec<f32>),
        run: Run,
        engine: &Engine,
        keep: Keep,
    ) -> Result<Self> {
        let (mut state, mut notes) = match run.checkpoints.last() {
            Some(checkpoint) => (checkpoint.state(domain.grid), checkpoint.notes.clone()),
            None => (State::at_rest(domain.grid, &depths), Notes::default()),
        };
        let resumed_from = world.output_time(notes.output);
        let mut coupling =
            world.sewer.as_ref().filter(|sewer| sewer.recording.is_none()).map(|sewer| {
                let cell_of =
                    |cell| run.coarse.as_ref().map_or(Some(cell), |coarse| coarse.cell_of(cell));
                Coupling::new(
                    sewer,
                    works.measures(),
                    cell_of,
                    &depths,
                    domain.grid.cell_area(),
                    world.datum,
                )
            });
        if let Some(coupling) = &mut coupling {
            notes.sewer.take().into_iter().for_each(|kept| coupling.restore(kept));
            (notes.in_sewer, domain.manholes) = (coupling.volume(), coupling.cells.clone());
        }
        let mut replayer = world
            .replay
            .as_ref()
            .map(|_| Replayer::new(world, &state, resumed_from))
            .transpose()?;
        if let Some(replayer) = &mut replayer {
            state = replayer.state()?;
        }
        if notes.output == 0 {
            notes.volumes.initial = state.volume() + notes.in_sewer;
        }
        let domain = Arc::new(domain);
        let first_bed = domain.sample(&first_ground.bed);
        let first_depth = domain.sample(&depths);
        drop(depths);
        let ground = if notes.output == 0 {
            first_ground
        } else {
            works.ground_at(resumed_from.next_down())
        };
        let mut backend = replayer
            .map_or_else(|| engine.start(&domain, &state), |replayer| Ok(Box::new(replayer)))?;
        backend.set_ground(&ground)?;
        let (scheme, cell_size_m) = (format!("{:?}", domain.scheme), domain.grid.cell);
        let mut simulation = Self {
            effort: Effort {
                scheme,
                cell_size_m,
                resumed_from_s: resumed_from,
                ..Effort::default()
            },
            changes: works
                .changes()
                .into_iter()
                .rev()
                .filter(|&time| time >= resumed_from)
                .collect(),
            world: world.clone(),
            works,
            domain,
            engine: engine.clone(),
            backend,
            coupling,
            first_bed,
            first_depth,
            bed: ground.bed,
            notes,
            keep,
            tiles_at_checkpoint: state.cells.ids.len(),
            run,
        };
        if simulation.run.readings.is_empty() {
            simulation.record(&state.water());
        } else if simulation.run.computed_until().is_some_and(|time| time < resumed_from) {
            simulation.add_frame(&state.water());
        }
        Ok(simulation)
    }

    fn time(&self) -> f64 {
        self.world.output_time(self.notes.output)
    }

    /// Runs until the outcome is known, or `go_on` says no. It is asked every few milliseconds,
    /// with the time reached. A simulation that was stopped can be resumed only from its run.
    pub fn advance(&mut self, go_on: impl FnMut(f64, &Run) -> bool + Send) -> Result<()> {
        self.engine.clone().install(|| self.run_outputs(go_on))
    }

    fn run_outputs(&mut self, mut go_on: impl FnMut(f64, &Run) -> bool) -> Result<()> {
        while self.notes.output + 1 < self.world.output_count() {
            let (mut time, target) = (self.time(), self.world.output_time(self.notes.output + 1));
            while time < target {
                let end = if self.world.replay.is_some() {
                    target
                } else {
                    self.domain.leg_end(time, target)
                };
                let spills = self
                    .coupling
                    .as_mut()
                    .map(|coupling| coupling.begin_leg([time, end], &self.bed));
                let spills = spills.transpose()?.unwrap_or_default();
                let forcing =
                    self.domain.forcing([time, end], &self.first_bed, &self.first_depth, &spills);
                if !self.run_leg(&forcing, end, &mut go_on)? {
                    return Ok(());
                }
                time = end;
            }
            self.notes.output += 1;
            let water = self.backend.water()?;
            self.record(&water);
            self.checkpoint_if_due(water.ids.len())?;
        }
        self.finish()
    }

    fn run_leg(
        &mut self,
        forcing: &Forcing,
        end: f64,
        go_on: &mut impl FnMut(f64, &Run) -> bool,
    ) -> Result<bool> {
        self.backend.begin_leg(forcing)?;
        let mut elapsed = 0.0;
        loop {
            let next_change = self.changes.last().copied().filter(|&time| time < end);
            let pause_at = next_change.map_or(forcing.length, |time| (time - forcing.start) as f32);
            match next_change {
                Some(time) if elapsed >= pause_at => self.change_ground(time)?,
                None if elapsed >= pause_at => break,
                _ if !go_on(forcing.start + f64::from(elapsed), &self.run) => return Ok(false),
                _ => {
                    let clock = self.backend.advance(pause_at)?;
                    if clock.has_blown_up() || clock.elapsed <= elapsed {
                        return Err(self.blow_up(forcing.start + f64::from(clock.elapsed))?);
                    }
                    elapsed = clock.elapsed;
                }
            }
        }
        let tally = self.backend.end_leg()?;
        let soaked = if forcing.infiltration > 0.0 {
            (forcing.rain_volume - tally.surface_gain).max(0.0)
        } else {
            0.0
        };
        self.notes.volumes.inflow += tally.inflow + (tally.surface_gain + soaked);
        self.notes.volumes.outflow += tally.outflow + soaked;
        if let Some(coupling) = &mut self.coupling {
            coupling.end_leg(&tally.exchanged, &mut self.notes.volumes);
            self.notes.in_sewer = coupling.volume();
        }
        self.effort.steps += tally.steps;
        self.effort.cell_updates += tally.cell_updates;
        Ok(true)
    }

    fn change_ground(&mut self, time: f64) -> Result<()> {
        self.changes.pop();
        let ground = match &self.run.coarse {
            Some(coarse) => coarse.ground_at(time),
            None => self.works.ground_at(time),
        };
        if ground.bed != self.bed && !self.run.is_preview() {
            let state = self.backend.state()?;
            for index in (0..self.bed.len()).filter(|&index| self.bed[index] != ground.bed[index]) {
                let cell = state.cell(index);
                if cell.peak_depth > DRY {
                    let level =
                        highest_level(&cell, self.bed[index], self.notes.levels.get(&index));
                    self.notes.levels.insert(index, (level, cell.peak_depth));
                }
            }
        }
        self.backend.set_ground(&ground)?;
        self.bed = ground.bed;
        Ok(())
    }

    fn blow_up(&mut self, time: f64) -> Result<Error> {
        let at = self.domain.grid.centre(self.backend.state()?.wildest_cell().unwrap_or(0));
        Ok(Error::new(format!(
            "the simulation blew up at {time:.2} s, at ({:.1}, {:.1}). Look there for a spike or a pit \
             in the terrain, or a source far too strong for its area",
            at.x, at.y
        )))
    }

    fn record(&mut self, water: &Water) {
        let reading = |cell| match &self.run.coarse {
            Some(coarse) => coarse.reading(water, cell, self.time()),
            None => Some(water.get(cell)).filter(|[depth, ..]| *depth > DRY).unwrap_or_default(),
        };
        let gauges = self.world.gauges.iter().map(|gauge| reading(gauge.cell));
        let simulated = self.coupling.iter().flat_map(|coupling| coupling.flow.readings());
        let recording = self.world.sewer.as_ref().and_then(|sewer| sewer.recording.as_ref());
        let readings = gauges
            .chain(simulated)
            .chain(recording.into_iter().flat_map(|all| all.at(self.time())))
            .collect();
        self.run.readings.push(readings);
        if self.keep.frames > 0 {
            self.add_frame(water);
        }
    }

    fn add_frame(&mut self, water: &Water) {
        let water = Arc::new(Packed::rounded(water));
        self.run
            .add_frame(Frame { output: self.notes.output, time: self.time(), water }, self.keep);
    }

    fn checkpoint_if_due(&mut self, tiles: usize) -> Result<()> {
        let (output, last) = (self.notes.output, self.world.output_count() - 1);
        let is_regular =
            output.is_multiple_of(last.div_ceil(REGULAR_CHECKPOINTS)) || output == last;
        let has_spread = tiles * 5 > self.tiles_at_checkpoint * 6;
        // Just before something is built is the last moment that a plan without it shares.
        let next_output = self.world.output_time(output + 1);
        let before_change = self
            .works
            .measures()
            .iter()
            .any(|m| (self.time()..next_output).contains(&m.starts_at()));
        if self.keep.checkpoints > 0 && (is_regular || has_spread || before_change) {
            let state = self.backend.state()?;
            (self.notes.fastest, self.tiles_at_checkpoint) = (state.fastest, tiles);
            let checkpoint = Checkpoint {
                notes: Notes {
                    sewer: self.coupling.as_ref().map(Coupling::keep),
                    ..self.notes.clone()
                },
                cells: Arc::new(Packed::exact(&state.cells)),
            };
            self.run.add_checkpoint(checkpoint, self.keep);
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        let state = self.backend.state()?;
        self.run.conclude(&self.world, &self.works, state, &self.notes);
        Ok(())
    }

    /// What the outcome was made from.
    pub(super) fn ending(&mut self) -> Result<Checkpoint> {
        Ok(Checkpoint {
            notes: self.notes.clone(),
            cells: Arc::new(Packed::exact(&self.backend.state()?.cells)),
        })
    }
}
