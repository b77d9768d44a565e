//! A visit, stepped by hand.

use super::*;
use crate::base::geometry::{distance_to, length};
use crate::plan::Plan;
use crate::scenario::{Measure, Reconstruction, Shape, World, sample_world};
use crate::solver::Engine;
use crate::surface::Ray;
use crate::timeline::{Answer, Keep, Simulation};
use glam::{DVec2, DVec3, dvec2};
use std::sync::Arc;

fn visit() -> Visit {
    Visit::new(&sample_world(120.0), Vec::new(), Reconstruction::BSpline)
}

impl Visit {
    /// From 100 m up, with a tremor of half a metre.
    fn point_at(&mut self, x: f64, y: f64) {
        let ray = Ray { origin: dvec2(x, y).extend(100.0), direction: DVec3::NEG_Z };
        self.act(Intent::Point(Some(Pointer { ray, tremor: 0.005 })));
    }

    fn drag(&mut self, points: &[(f64, f64)]) {
        self.point_at(points[0].0, points[0].1);
        self.act(Intent::Press);
        points.iter().for_each(|&(x, y)| self.point_at(x, y));
        self.act(Intent::Release);
    }

    fn measures(&self) -> &[Measure] {
        &self.plans.active().measures
    }

    fn line(&self, index: usize) -> Vec<DVec2> {
        self.measures()[index].outlines().remove(0)
    }

    fn answer(&mut self, with_full_run: bool) {
        let (shown, hidden) = (&self.plans.shown().measures, &self.plans.hidden().measures);
        let answers = Answers {
            shown: answer(&self.world, shown, with_full_run),
            hidden: answer(&self.world, hidden, true),
            without_measures: answer(&self.world, &[], true),
        };
        self.tick(0.0, answers);
    }
}

fn answer(world: &Arc<World>, measures: &[Measure], with_full_run: bool) -> Answer {
    let (engine, keep) = (Engine::cpu(Some(1)).unwrap(), Keep::within(1 << 26));
    let finish = |mut simulation: Simulation| {
        simulation.advance(|_, _| true).unwrap();
        Arc::new(simulation.run)
    };
    let full = with_full_run
        .then(|| finish(Simulation::full(world, measures, &engine, &[], keep).unwrap()));
    Answer {
        preview: Some(finish(Simulation::preview(world, measures, &engine, keep).unwrap())),
        full,
        error: None,
    }
}

const ROUND_THE_HOUSE: [(f64, f64); 5] =
    [(54.0, 28.0), (76.0, 28.0), (76.0, 52.0), (54.0, 52.0), (54.5, 29.0)];

#[test]
fn a_trembling_sweep_becomes_a_straight_line() {
    let (mut visit, mut random) = (visit(), fastrand::Rng::with_seed(3));
    visit.drag(
        &(0..200)
            .map(|step| (10.0 + 0.2 * f64::from(step), 10.0 + 0.6 * (random.f64() - 0.5)))
            .collect::<Vec<_>>(),
    );
    assert!(
        visit.line(0).len() <= 4 && (length(&visit.line(0)) - 39.8).abs() < 0.2,
        "{:?}",
        visit.line(0)
    );
    assert!(visit.take_effects().contains(&Effect::MeasureAdded("sandbags")));
}

#[test]
fn the_ghost_says_what_it_would_take() {
    let mut visit = visit();
    visit.point_at(10.0, 10.0);
    visit.act(Intent::Press);
    visit.point_at(30.0, 10.0);
    visit.tick(0.0, Answers::default());
    assert_eq!(
        visit.editor.describe(visit.scene.ghost.as_ref().unwrap()),
        "20 m long, 0.8 m high, 929 bags"
    );
    visit.act(Intent::Cancel);
    visit.act(Intent::Release);
    assert!(visit.measures().is_empty());
}

#[test]
fn clicks_place_corners_and_a_second_click_ends_the_line() {
    let mut visit = visit();
    [(10.0, 10.0), (30.0, 10.0), (30.0, 20.0), (30.0, 20.0)]
        .iter()
        .for_each(|&corner| visit.drag(&[corner]));
    assert_eq!(visit.line(0), [dvec2(10.0, 10.0), dvec2(30.0, 10.0), dvec2(30.0, 20.0)]);
}

#[test]
fn ends_snap_to_buildings_barriers_and_the_start() {
    let mut visit = visit();
    visit.drag(&[(30.0, 10.0), (30.0, 60.0)]);
    visit.drag(&[(31.2, 40.0), (58.7, 40.0)]);
    assert_eq!(visit.line(1)[0].x, 30.0);
    assert!(distance_to(visit.world.buildings[0].edges(), *visit.line(1).last().unwrap()) < 1e-9);
    visit.drag(&ROUND_THE_HOUSE);
    assert_eq!(visit.line(2).first(), visit.line(2).last());
}

#[test]
fn each_tool_makes_its_measure_at_the_chosen_time() {
    let mut visit = visit();
    visit.act(Intent::Seek(42.0));
    visit.act(Intent::BuildNow(true));
    for row in 0..6 {
        let y = 8.0 + 12.0 * f64::from(row);
        visit.drag(&[(10.0, y), (20.0, y)]);
        visit.act(Intent::CycleTool(1));
    }
    let kinds: Vec<_> = visit.measures().iter().map(Measure::kind).collect();
    assert_eq!(kinds, ["sandbags", "wall", "levee", "trench", "basin", "breach"]);
    assert!(visit.measures().iter().all(|measure| measure.starts_at() == 42.0));
    assert!(matches!(
        visit.measures()[4],
        Measure::Basin { area: Shape::Circle { radius: 10.0, .. }, .. }
    ));
}

#[test]
fn a_measure_is_moved_raised_erased_and_brought_back() {
    let mut visit = visit();
    visit.drag(&[(10.0, 10.0), (30.0, 10.0)]);
    let first = visit.measures().to_vec();
    visit.act(Intent::ChooseTool(Tool::Select));
    visit.drag(&[(20.0, 11.0), (20.0, 21.0)]);
    visit.act(Intent::Resize(2));
    assert_eq!(
        visit.measures(),
        [Measure::Sandbags {
            line: vec![dvec2(10.0, 20.0), dvec2(30.0, 20.0)],
            height: 1.0,
            built_at: 0.0
        }]
    );
    visit.act(Intent::ChooseTool(Tool::Erase));
    visit.drag(&[(15.0, 19.0)]);
    assert!(visit.measures().is_empty());
    (0..3).for_each(|_| visit.act(Intent::Undo));
    assert_eq!(visit.measures(), first);
}

#[test]
fn a_preview_is_labelled_and_then_replaced() {
    let mut visit = visit();
    visit.drag(&ROUND_THE_HOUSE);
    visit.act(Intent::Seek(120.0));
    visit.take_effects();
    for (is_full, effect) in [(false, Effect::PreviewReady), (true, Effect::RunFinished)] {
        visit.answer(is_full);
        assert_eq!((visit.results.is_preview, visit.take_effects()), (!is_full, vec![effect]));
        assert_eq!(visit.scene.buildings[0].mark, Mark::Saved);
    }
    let lines = verdict(
        &visit.world,
        visit.results.outcome.as_ref().unwrap(),
        visit.results.without_measures.as_deref(),
    );
    assert_eq!(
        [lines[0].text.as_str(), &lines[1].text],
        ["0 buildings flood", "1 building stays dry"]
    );
}

#[test]
fn flipping_shows_the_other_plan_at_the_same_moment() {
    let mut visit = visit();
    visit.drag(&ROUND_THE_HOUSE);
    visit.act(Intent::Seek(100.5));
    visit.point_at(56.5, 40.0);
    let mut seen = Vec::new();
    for _ in 0..2 {
        visit.answer(true);
        let probe = visit.probe.as_ref().unwrap();
        seen.push((
            visit.playback.time,
            probe.depth > 0.1,
            probe.arrival.unwrap().is_some(),
            probe.chart.last().unwrap().1 > 0.1,
        ));
        visit.act(Intent::Flip);
    }
    assert_eq!(seen, [(100.5, false, false, false), (100.5, true, true, true)]);
    visit.act(Intent::ToggleDifference);
    visit.answer(true);
    assert!(
        visit.scene.overlay.as_ref().unwrap().patch(dvec2(56.5, 40.0)).unwrap().texels[5] < -0.1
    );
}

#[test]
fn copies_and_closed_plans_are_kept_apart() {
    let mut visit = visit();
    visit.drag(&[(10.0, 10.0), (30.0, 10.0)]);
    visit.act(Intent::DuplicatePlan);
    visit.drag(&[(10.0, 20.0), (30.0, 20.0)]);
    visit.act(Intent::RenamePlan(" Two lines ".into()));
    let open: Vec<_> =
        visit.plans.all().map(|plan| (plan.name.as_str(), plan.measures.len())).collect();
    assert_eq!(open, [("Plan A", 1), ("Two lines", 2)]);
    let closing: Plan = visit.plans.active().clone();
    visit.act(Intent::ClosePlan);
    assert!(
        visit.take_effects().contains(&Effect::SaveAndClose(closing))
            && visit.measures().len() == 2
    );
}

#[test]
fn playing_waits_for_the_solver_and_water_changes_smoothly() {
    let mut visit = visit();
    visit.tick(5.0, Answers::default());
    assert_eq!(visit.playback.time, 0.0);
    visit.point_at(4.0, 40.0);
    let depths = [30.0, 32.5, 35.0].map(|time| {
        visit.act(Intent::Seek(time));
        visit.answer(true);
        visit.probe.as_ref().unwrap().depth
    });
    assert!(
        depths[0] < depths[2] && (depths[1] - depths[0].midpoint(depths[2])).abs() < 1e-3,
        "{depths:?}"
    );
}
