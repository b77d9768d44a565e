//! What the plan on show comes to, and how sure that is.

use super::{Pass, theme};
use crate::base::phrases::say;
use crate::experience::{Visit, effort_lines, verdict};
use crate::plan::Cost;
use egui::{RichText, Ui};

pub fn show(ui: &mut Ui, pass: &mut Pass) {
    let visit = &pass.session.visit;
    let (plan, results) = (visit.plans.shown(), &visit.results);
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.label(RichText::new(&visit.world.name).small().color(theme::FAINT));
    ui.label(
        RichText::new(if plan.measures.is_empty() {
            say!("No measures")
        } else {
            say!(&plan.name)
        })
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
            RichText::new(say!("Overtopped along {}", visit.world.units.length(length.ceil())))
                .color(theme::WARNING),
        );
    }
    if pass.session.guiding().is_none() {
        status(ui, visit);
        pass.session
            .notice()
            .into_iter()
            .for_each(|notice| drop(ui.label(RichText::new(notice).small())));
    }
}

/// Says so whenever what is on show is not the full run's own.
pub fn status(ui: &mut Ui, visit: &Visit) {
    let answer = &visit.answers.shown;
    let reached = answer.full.as_ref().and_then(|run| run.computed_until()).unwrap_or(0.0);
    let status = match &answer.error {
        Some(error) => say!("Stopped: {}", error),
        None if visit.results.outcome.is_none() => say!("Computing the flood…"),
        None if !answer.is_final() => say!(
            "Preview, from a coarse grid. The full run is at {} %.",
            (100.0 * reached / visit.world.duration).round()
        ),
        None if visit.results.is_preview => {
            say!("Preview, until the run without measures is done.")
        }
        None => return,
    };
    ui.add_space(4.0);
    ui.label(RichText::new(status).small().background_color(theme::ACCENT.gamma_multiply(0.5)));
}
