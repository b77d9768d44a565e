use super::*;
use crate::scenario::{Measure, sample_world};
use crate::solver::Engine;
use glam::dvec2;
use std::time::Duration;

fn forecaster(duration: f64) -> Forecaster {
    let means =
        Means { engine: Engine::cpu(Some(1)).unwrap(), budget: DEFAULT_BUDGET, cache_folder: None };
    Forecaster::new(&sample_world(duration), means, None).unwrap()
}

fn bags(x: f64) -> [Measure; 1] {
    [Measure::Sandbags { line: vec![dvec2(x, 10.0), dvec2(x, 70.0)], height: 1.0, built_at: 0.0 }]
}

#[test]
fn the_budget_holds_for_a_ten_times_longer_event() {
    let budget = 200_000;
    for duration in [120.0, 1200.0] {
        let mut simulation = Simulation::full(
            &sample_world(duration),
            &[],
            &Engine::cpu(Some(1)).unwrap(),
            &[],
            Keep::within(budget),
        )
        .unwrap();
        simulation.advance(|_, run| run.bytes() <= budget).unwrap();
        let run = simulation.run;
        assert!(run.outcome.is_some() && run.bytes() <= budget && !run.checkpoints.is_empty());
        let longest_gap =
            run.frames.windows(2).map(|pair| pair[1].time - pair[0].time).fold(0.0, f64::max);
        assert!(run.computed_until() == Some(duration) && longest_gap <= duration / 8.0);
    }
}

#[test]
fn a_new_plan_stops_stale_work() {
    // Far too long to finish, so only cancelling lets the second plan start.
    let forecaster = forecaster(4e5);
    for plan in [bags(40.0), bags(50.0)] {
        forecaster.want(&[&plan]);
        while forecaster.answer(&plan).preview.is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
    assert!(!forecaster.answer(&bags(40.0)).has_preview());
}

#[test]
fn a_plan_shares_the_frames_from_before_the_water_reached_it() {
    let forecaster = forecaster(120.0);
    let [without, with] = [&[][..], &bags(80.0)].map(|plan| {
        forecaster.want(&[plan]);
        while !forecaster.answer(plan).is_final() {
            std::thread::sleep(Duration::from_millis(5));
        }
        forecaster.answer(plan).full.unwrap()
    });
    let shared = without
        .frames
        .iter()
        .zip(&with.frames)
        .take_while(|(a, b)| std::sync::Arc::ptr_eq(&a.water, &b.water))
        .count();
    assert!((8..with.frames.len()).contains(&shared), "{shared}");
}
