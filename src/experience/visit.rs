//! One visitor's time with one flood.

use super::editor::{Edit, Editor};
use super::plans::Plans;
use super::playback::Playback;
use super::probe::{CHART_POINTS, Probe, pipe_text};
use super::whereabouts::Whereabouts;
use super::{Effect, Intent, Layer, Marks, Results, Scene, Stage, Style, Tool};
use crate::plan::Plan;
use crate::scenario::{Reconstruction, World};
use crate::surface::Landscape;
use crate::timeline::{Answer, Run};
use glam::DVec2;
use std::sync::Arc;

/// What is known so far about the plan on show, the one behind it, and no plan at all.
#[derive(Clone, Default)]
pub struct Answers {
    pub shown: Answer,
    pub hidden: Answer,
    pub without_measures: Answer,
}

pub struct Visit {
    pub world: Arc<World>,
    pub plans: Plans,
    pub editor: Editor,
    pub playback: Playback,
    pub style: Style,
    pub builds_now: bool,
    pub answers: Answers,
    pub results: Results,
    pub scene: Scene,
    pub probe: Option<Probe>,
    pub whereabouts: Whereabouts,
    pub marks: Marks,
    stage: Stage,
    /// The cell and the run that the probe's chart is of.
    charted: Option<(usize, Arc<Run>)>,
    /// Whether the preview and the full run of the plan on show have been announced.
    announced: [bool; 2],
    effects: Vec<Effect>,
}

impl Visit {
    pub fn new(world: &Arc<World>, plans: Vec<Plan>, filter: Reconstruction) -> Self {
        let (mut stage, plans) = (Stage::new(world, filter), Plans::new(plans));
        Self {
            world: world.clone(),
            scene: stage.scene(
                &plans.shown().measures,
                0.0,
                None,
                &Results::default(),
                Style::default(),
            ),
            plans,
            editor: Editor::new(world),
            playback: Playback::new(world.duration),
            style: Style::default(),
            builds_now: false,
            answers: Answers::default(),
            results: Results::default(),
            probe: None,
            whereabouts: Whereabouts::default(),
            marks: Marks::default(),
            stage,
            charted: None,
            announced: [false; 2],
            effects: Vec::new(),
        }
    }

    pub fn landscape(&self) -> &Arc<Landscape> {
        self.stage.landscape()
    }

    /// In place of all open plans and their histories.
    pub fn begin_with(&mut self, plans: Vec<Plan>) {
        self.change_plans(|open| *open = Plans::new(plans));
    }

    pub fn close_plan(&mut self) {
        self.change_plans(Plans::close);
    }

    pub fn can_stand_at(&self, at: DVec2) -> bool {
        self.landscape().relief.has_ground(at)
            && !self.world.buildings.iter().any(|building| building.contains(at))
    }

    /// At the cursor, or as near to it as there is no wall in one's face.
    fn stand_at_cursor(&mut self) {
        let Some(cursor) = self.editor.cursor().map(glam::DVec3::truncate) else { return };
        let spiral = (0..400).map(|step| {
            cursor + DVec2::from_angle(2.4 * f64::from(step)) * 2.0 * f64::from(step).sqrt()
        });
        let has_room = |at: &DVec2| {
            [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]
                .iter()
                .all(|side| self.can_stand_at(at + side))
        };
        if let Some(at) = spiral.into_iter().find(has_room) {
            self.editor.cancel();
            self.whereabouts.stand(at);
        }
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    pub fn act(&mut self, intent: Intent) {
        self.editor.built_at = if self.builds_now { self.playback.time.floor() } else { 0.0 };
        let (editor, plan) = (&mut self.editor, &self.plans.active().measures);
        let mut edit = None;
        match intent {
            Intent::Point(pointer) => editor.point(pointer, self.stage.landscape()),
            Intent::Press if editor.tool == Tool::Stand => self.stand_at_cursor(),
            Intent::StandHere => self.stand_at_cursor(),
            Intent::ToModel => self.whereabouts.leave_street(),
            Intent::Return => self.whereabouts.go_home(self.whereabouts.home, 0.0),
            Intent::Recentre => self.whereabouts.recentrings += 1,
            Intent::Sit(is_seated) => {
                self.whereabouts.is_seated = is_seated;
                self.whereabouts.recentrings += 1;
            }
            Intent::Guide(_) => {}
            Intent::Press if self.plans.is_flipped => {
                self.change_plans(|plans| plans.is_flipped = false);
                self.act(Intent::Press);
            }
            Intent::Press => edit = editor.press(plan),
            Intent::Release => edit = editor.release(plan),
            Intent::Finish => edit = editor.finish(plan),
            Intent::Cancel => editor.cancel(),
            Intent::ChooseTool(tool) if !Tool::offered(&self.world).contains(&tool) => {}
            Intent::ChooseTool(tool) => {
                editor.cancel();
                self.style.cutaway |= matches!(tool, Tool::Block | Tool::Seal);
                editor.tool = tool;
            }
            Intent::CycleTool(by) => {
                let tools = Tool::offered(&self.world);
                let index = tools.iter().position(|&tool| tool == editor.tool).unwrap_or(0) as i32;
                self.act(Intent::ChooseTool(
                    tools[index.saturating_add(by).rem_euclid(tools.len() as i32) as usize],
                ));
            }
            Intent::Resize(steps) => edit = editor.resize(steps, plan),
            Intent::BuildNow(now) => self.builds_now = now,
            Intent::EraseSelected => edit = editor.selected.map(Edit::Remove),
            // Undo first takes back the line that is being drawn.
            Intent::Undo if editor.is_busy() => editor.cancel(),
            Intent::Undo => self.change_plans(|plans| plans.edit().undo()),
            Intent::Redo => self.change_plans(|plans| plans.edit().redo()),

            Intent::TogglePlay => self.playback.toggle(),
            Intent::Seek(time) => self.playback.seek(time),
            Intent::Scrub(share) => {
                self.playback.seek(self.playback.time + share * self.world.duration)
            }
            Intent::Faster(doublings) => self.playback.faster(doublings),

            Intent::NewPlan => self.change_plans(Plans::add_new),
            Intent::DuplicatePlan => self.change_plans(|plans| plans.add(plans.active().clone())),
            Intent::RenamePlan(name) => self.change_plans(|plans| plans.rename(&name)),
            Intent::ChoosePlan(index) => self.change_plans(|plans| plans.choose(index)),
            Intent::ClosePlan if plan.is_empty() => self.close_plan(),
            Intent::ClosePlan => {
                self.effects.push(Effect::SaveAndClose(self.plans.active().clone()))
            }
            Intent::OpenPlan(plan) => self.change_plans(|plans| plans.open(plan)),
            Intent::SavePlan => self.effects.push(Effect::Save(self.plans.active().clone())),
            Intent::ExportPlan => self.effects.push(Effect::Export(self.plans.active().clone())),
            Intent::CompareWith(other) => self.change_plans(|plans| plans.compare_with(other)),
            Intent::Flip => self.change_plans(|plans| plans.is_flipped = !plans.is_flipped),
            Intent::Show(style) => self.style = style,
            Intent::ToggleCutaway => {
                self.style.cutaway = !self.style.cutaway && self.world.sewer.is_some()
            }
            Intent::ToggleDifference if self.style.layer == Layer::Difference => {
                self.style.layer = Layer::Scene
            }
            Intent::ToggleDifference => self.style.layer = Layer::Difference,
        }
        if let Some(edit) = edit {
            self.apply(edit);
        }
    }

    fn apply(&mut self, edit: Edit) {
        let (added, still_selected) = match &edit {
            Edit::Add(measure) => (Some(measure.kind()), None),
            Edit::Replace(index, _) => (None, Some(*index)),
            Edit::Remove(_) => (None, None),
        };
        self.change_plans(|plans| edit.apply(plans.edit()));
        self.editor.selected = still_selected;
        self.effects.extend(added.map(Effect::MeasureAdded));
    }

    fn change_plans(&mut self, change: impl FnOnce(&mut Plans)) {
        let before = self.plans.shown().measures.clone();
        change(&mut self.plans);
        self.editor.cancel();
        if self.plans.shown().measures != before {
            self.announced = [false; 2];
        }
        self.effects.push(Effect::PlansChanged);
    }

    /// Moves on by `seconds` of the viewer's time, and builds the scene.
    pub fn tick(&mut self, seconds: f64, answers: Answers) {
        self.answers = answers;
        let shown = &self.answers.shown;
        let news = [
            (shown.has_preview() && !self.announced[1], Effect::PreviewReady),
            (shown.is_final(), Effect::RunFinished),
        ];
        for ((is_ready, effect), announced) in news.into_iter().zip(&mut self.announced) {
            self.effects
                .extend((is_ready && !std::mem::replace(announced, true)).then_some(effect));
        }
        self.playback.tick(
            seconds,
            shown.run_at(f64::MAX).and_then(|run| run.computed_until()).unwrap_or(0.0),
        );
        self.results = results(&self.answers, &self.world);

        let (plan, run) = (&self.plans.shown().measures, self.run_on_show().cloned());
        let scene =
            self.stage.scene(plan, self.playback.time, run.as_deref(), &self.results, self.style);
        self.scene = Scene {
            ghost: self.editor.ghost(&self.plans.active().measures),
            selected: self.editor.selected.and_then(|index| plan.get(index).cloned()),
            cursor: self.editor.cursor(),
            marks: self.marks.clone(),
            seconds: self.scene.seconds + seconds,
            ..scene
        };
        self.probe = self.take_probe();
    }

    /// None while no run has come as far as the time on show.
    pub fn run_on_show(&self) -> Option<&Arc<Run>> {
        let time = self.playback.time;
        self.answers.shown.run_at(time).filter(|run| run.computed_until() >= Some(time))
    }

    fn take_probe(&mut self) -> Option<Probe> {
        let at = self.editor.cursor().filter(|_| !self.editor.is_busy())?.truncate();
        let (cell, run) =
            (self.world.grid.cell_at(at)?, self.answers.shown.run_at(f64::MAX)?.clone());
        let known = self
            .charted
            .as_ref()
            .is_some_and(|known| known.0 == cell && Arc::ptr_eq(&known.1, &run));
        let chart = self
            .probe
            .take()
            .filter(|_| known)
            .map_or_else(|| run.depths_at(cell, CHART_POINTS), |probe| probe.chart);
        self.charted = Some((cell, run));
        let water =
            self.scene.flood.as_ref().and_then(|flood| flood.sample(&self.scene.landscape, at));
        Some(Probe {
            depth: water.map_or(0.0, |water| water.depth),
            speed: water.map_or(0.0, |water| water.velocity.length()),
            arrival: self.results.outcome.as_ref().map(|outcome| outcome.peak(cell).arrival()),
            chart,
            units: self.world.units,
            pipe: self.editor.reach().and_then(|reach| pipe_text(&self.scene, at, reach)),
        })
    }
}

/// A preview's own errors must not count as the plan's doing.
fn results(answers: &Answers, world: &World) -> Results {
    let all = [&answers.shown, &answers.without_measures, &answers.hidden];
    let outcome = |run: &Option<Arc<Run>>| run.as_ref()?.outcome.clone();
    let (full, coarse) =
        (all.map(|answer| outcome(&answer.full)), all.map(|answer| outcome(&answer.preview)));
    let is_preview =
        full[0].is_none() || (full[1].is_none() && coarse[0].is_some() && coarse[1].is_some());
    let [mut outcome, mut without_measures, other_plan] =
        if is_preview { coarse } else { full.clone() };
    if let (true, Some(own), Some(coarse), Some(full)) =
        (is_preview, &outcome, &without_measures, &full[1])
    {
        (outcome, without_measures) =
            (Some(Arc::new(own.corrected(coarse, full, world))), Some(full.clone()));
    }
    Results { outcome, without_measures, other_plan, is_preview }
}
