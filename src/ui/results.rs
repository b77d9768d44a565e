//! What the plan on show comes to, and how sure that is.

use super::{Pass, theme};
use crate::experience::{Visit, effort_lines, verdict};
use crate::plan::Cost;
use egui::{RichText, Ui};

pub fn show(ui: &mut Ui, pass: &mut Pass) {
    let visit = &pass.session.visit;
    let (plan, results) = (visit.plans.shown(), &visit.results);
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.label(RichText::new(&visit.world.name).small().color(theme::FAINT));
    ui.label(
        RichText::new(if plan.measures.is_empty() { "No measures" } else { &plan.name })
            .color(theme::FAINT),
    );
    if let Some(outcome) = &results.outcome {
        let without = results.without_measures.as_deref().filter(|_| !plan.measures.is_empty());
        for (index, line) in verdict(&visit.world, outcome, without).into_iter().enumerate() {
            let text = RichText::new(line.text).color(theme::of(line.tone));
            ui.label(if index == 0 { text.heading() } else { text });
        }
    }
    for line in effort_lines(&Cost::of(&plan.measures, &visit.world)) {
        ui.label(RichText::new(line).color(theme::FAINT));
    }
    if !visit.scene.spills.is_empty() {
        let length: f64 =
            visit.scene.spills.iter().map(|spill| spill.ends[0].distance(spill.ends[1])).sum();
        ui.label(
            RichText::new(format!("Overtopped along {:.0} m", length.ceil())).color(theme::WARNING),
        );
    }
    if let Some(status) = status(visit) {
        ui.add_space(4.0);
        ui.label(RichText::new(status).small().background_color(theme::ACCENT.gamma_multiply(0.5)));
    }
    if let Some(notice) = pass.session.notice() {
        ui.label(RichText::new(notice).small());
    }
}

fn status(visit: &Visit) -> Option<String> {
    let answer = &visit.answers.shown;
    let reached = answer.full.as_ref().and_then(|run| run.computed_until()).unwrap_or(0.0);
    let progress = format!("The full run is at {:.0} %.", 100.0 * reached / visit.world.duration);
    match &answer.error {
        Some(error) => Some(format!("Stopped: {error}")),
        None if visit.results.outcome.is_none() => Some("Computing the flood…".into()),
        None if !answer.is_final() => Some(format!("Preview, from a coarse grid. {progress}")),
        None => visit
            .results
            .is_preview
            .then(|| "Preview, until the run without measures is done.".into()),
    }
}
