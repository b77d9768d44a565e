//! The palette of measures.

use super::Pass;
use crate::base::words::clock;
use crate::experience::{Intent, Tool};
use egui::{Button, Ui, vec2};

pub fn show(ui: &mut Ui, pass: &mut Pass) {
    let visit = &pass.session.visit;
    let size = vec2((ui.available_width() - ui.spacing().item_spacing.x) / 2.0, 28.0);
    for pair in Tool::offered(&visit.world).chunks(2) {
        ui.horizontal(|ui| {
            for &tool in pair {
                if ui
                    .add_sized(
                        size,
                        Button::new(format!("{tool:?}")).selected(visit.editor.tool == tool),
                    )
                    .clicked()
                {
                    pass.intents.push(Intent::ChooseTool(tool));
                }
            }
        });
    }
    let measure = visit.editor.size_text(&visit.plans.active().measures);
    ui.horizontal(|ui| {
        pass.button(ui, " − ", measure.is_some(), Intent::Resize(-1));
        pass.button(ui, " + ", measure.is_some(), Intent::Resize(1));
        ui.label(measure.unwrap_or_default());
    });
    let (mut builds_now, now) = (visit.builds_now, clock(visit.playback.time.floor()));
    if ui.checkbox(&mut builds_now, format!("Build it late, at {now}")).changed() {
        pass.intents.push(Intent::BuildNow(builds_now));
    }
    ui.horizontal(|ui| {
        pass.button(ui, "Undo", visit.plans.history().can_undo(), Intent::Undo);
        pass.button(ui, "Redo", visit.plans.history().can_redo(), Intent::Redo);
        if visit.editor.selected.is_some() {
            pass.button(ui, "Delete", true, Intent::EraseSelected);
        }
    });
}
